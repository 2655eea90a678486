//! `rabbitc explain`.

/// A section for each code that is not the checker's, which starts `## CODE: title`.
const EXPLANATIONS: &str = include_str!("explanations.md");

/// Takes a code in either case, with or without its letter and its zeros.
pub fn explain(code: &str) -> Option<String> {
    let number: u16 = code.trim_start_matches(['R', 'r']).parse().ok()?;
    let code = format!("R{number:04}");
    let own = EXPLANATIONS.split("## ").find(|section| section.starts_with(&code));
    own.or_else(|| rabbit_types::explain(&code)).map(|text| format!("{}\n", text.trim()))
}
