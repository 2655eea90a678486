//! From tokens to text, with a map from the spec's own Rust back to the spec.

use std::collections::HashSet;
use std::fmt::Write;
use std::mem;
use std::ops::Range;

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use rabbit_syntax::Span;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprBreak, ExprParen};

/// What each stand-in starts with.
pub const MARK_PREFIX: &str = "__rabbit_mark_";

/// Pieces of text that belong to a place in the spec.
///
/// The printer reflows lines and drops comments, so each piece is printed as a stand-in and put
/// in afterwards.
#[derive(Debug, Default)]
pub struct Marks(Vec<Mark>);

#[derive(Debug)]
struct Mark {
    text: String,
    span: Span,
    /// The file and line, for a comment.
    origin: String,
}

impl Marks {
    /// A stand-in for `text`, which is an operand, a pattern or a type.
    pub fn add(&mut self, text: String, span: Span, origin: String) -> Ident {
        self.0.push(Mark { text, span, origin });
        format_ident!("{MARK_PREFIX}{}_", self.0.len() - 1)
    }

    /// The text of `items` after `header`, and where the marks are in it. Each line that has one ends in a
    /// comment that tells its origin.
    pub fn print(
        &self,
        header: &str,
        items: Vec<TokenStream>,
    ) -> (String, Vec<(Range<usize>, Span)>) {
        let mut text = header.to_owned();
        let mut places = Vec::new();
        for item in items.into_iter().filter(|item| !item.is_empty()) {
            let mut previous = "";
            for line in join_attributes(&unparse(item)).lines() {
                if previous == "    }" && line != "}" {
                    text.push('\n');
                }
                self.print_line(line, &mut text, &mut places);
                previous = line;
            }
            text.push('\n');
        }
        text.pop();
        (text, places)
    }

    fn print_line(&self, line: &str, text: &mut String, places: &mut Vec<(Range<usize>, Span)>) {
        let mut origins: Vec<&str> = Vec::new();
        let mut rest = line;
        while let Some((before, mark, after)) = self.next_mark(rest) {
            text.push_str(before);
            places.push((text.len()..text.len() + mark.text.len(), mark.span));
            text.push_str(&mark.text);
            if !origins.contains(&mark.origin.as_str()) {
                origins.push(&mark.origin);
            }
            rest = after;
        }
        text.push_str(rest);
        if !origins.is_empty() {
            _ = write!(text, " // {}", origins.join(", "));
        }
        text.push('\n');
    }

    /// Splits `line` at its first stand-in. What looks like one in a string or a comment is not.
    fn next_mark<'l>(&self, line: &'l str) -> Option<(&'l str, &Mark, &'l str)> {
        let mut quoted = false;
        let mut escaped = false;
        for (offset, c) in line.char_indices() {
            let rest = &line[offset..];
            if !quoted && rest.starts_with("//") {
                break;
            }
            if !quoted
                && let Some((digits, after)) =
                    rest.strip_prefix(MARK_PREFIX).and_then(|r| r.split_once('_'))
            {
                return Some((&line[..offset], self.0.get(digits.parse::<usize>().ok()?)?, after));
            }
            quoted ^= c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
        }
        None
    }
}

/// Sees to the parentheses that the printer would miss.
struct Parentheses;

impl VisitMut for Parentheses {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // The invisible groups round operands have shaped the tree. Left in, they hide an
        // operand's precedence from some of the printer's rules.
        while let Expr::Group(group) = expr {
            *expr = mem::replace(&mut group.expr, Expr::PLACEHOLDER);
        }
        visit_mut::visit_expr_mut(self, expr);
        // `break 'label { … }` draws a warning that no attribute inside the crate can allow.
        if let Expr::Break(ExprBreak { expr: Some(value), .. }) = expr
            && let Expr::Block(_) = **value
        {
            let expr = Box::new(mem::replace(&mut **value, Expr::PLACEHOLDER));
            **value =
                Expr::Paren(ExprParen { attrs: Vec::new(), paren_token: Default::default(), expr });
        }
    }
}

fn unparse(items: TokenStream) -> String {
    match syn::parse2(items.clone()) {
        Ok(mut file) => {
            Parentheses.visit_file_mut(&mut file);
            prettyplease::unparse(&file)
        }
        Err(error) => panic!("generated code is not Rust: {error}\n{items}"),
    }
}

/// `text`, with the lints of each long `allow` on full lines instead of a line for each.
fn join_attributes(text: &str) -> String {
    const LINTS_TO_A_LINE: usize = 3;
    let mut joined = String::new();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        _ = writeln!(joined, "{line}");
        if line == "#[allow(" {
            let lints =
                Vec::from_iter(lines.by_ref().map(str::trim).take_while(|line| *line != ")]"));
            lints
                .chunks(LINTS_TO_A_LINE)
                .for_each(|some| _ = writeln!(joined, "    {}", some.join(" ")));
            joined += ")]\n";
        }
    }
    joined
}

/// `pattern`, on one line.
pub fn pattern_text(pattern: &impl ToTokens) -> String {
    let text = unparse(quote!(fn f() { if let #pattern = x {} }));
    between(&text, "if let ", "= x").unwrap_or_else(|| pattern.to_token_stream().to_string())
}

/// `ty`, on one line.
pub fn type_text(ty: &impl ToTokens) -> String {
    let text = unparse(quote!(type T = #ty;));
    between(&text, "= ", ";").unwrap_or_else(|| ty.to_token_stream().to_string())
}

fn between(text: &str, start: &str, end: &str) -> Option<String> {
    let inner = text.split_once(start)?.1.rsplit_once(end)?.0.trim();
    (!inner.contains('\n')).then(|| inner.to_owned())
}

/// Doc comments that say `summary` and then quote a spec's `comment`, which stays plain text: it
/// has no links, markup or code to be tested.
pub fn docs(summary: &str, comment: &str) -> TokenStream {
    let mut lines = vec![format!(" {summary}")];
    if !comment.trim().is_empty() {
        lines.push(String::new());
        lines.extend(comment.trim().lines().map(plain));
    }
    quote!(#(#[doc = #lines])*)
}

/// `line` as rustdoc shows it unchanged, after a space.
pub fn plain(line: &str) -> String {
    let mut text = String::new();
    let mut leading = true;
    for c in line.trim().chars() {
        if text.is_empty() {
            text.push(' ');
        }
        let opens_list = leading && "+-.)=".contains(c);
        if opens_list || "\\`*_[]<>#~|&".contains(c) || (c == '/' && text.ends_with(':')) {
            text.push('\\');
        }
        leading &= c.is_ascii_digit();
        // Rust refuses characters that change the direction of a comment.
        let hidden =
            c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        text.push(if hidden { ' ' } else { c });
    }
    text
}

/// Rewrites the identifiers in `tokens` that are not after a `.` or `::`.
pub fn identifiers(tokens: TokenStream, visit: &mut impl FnMut(Ident) -> Ident) -> TokenStream {
    let mut before = [' ', ' '];
    let rewrite = |token| {
        let qualified = before == [':', ':'] || (before[1] == '.' && before[0] != '.');
        before = [before[1], if let TokenTree::Punct(p) = &token { p.as_char() } else { ' ' }];
        match token {
            TokenTree::Ident(ident) if !qualified => visit(ident).into(),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), identifiers(group.stream(), visit)).into()
            }
            other => other,
        }
    };
    tokens.into_iter().map(rewrite).collect()
}

/// The identifiers in `tokens` that are not after a `.` or `::`.
pub fn mentioned(tokens: &TokenStream) -> HashSet<Ident> {
    let mut names = HashSet::new();
    identifiers(tokens.clone(), &mut |name| {
        names.insert(name.clone());
        name
    });
    names
}

/// The parameter `name: ty`, marked as unused if `body` has no use for it.
pub fn parameter(name: &str, ty: TokenStream, body: &TokenStream) -> TokenStream {
    let name = format_ident!("{name}");
    let name = if mentioned(body).contains(&name) { name } else { format_ident!("_{name}") };
    quote!(#name: #ty)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rust::code::grouped;

    #[test]
    fn marks_are_found_again_but_not_in_strings() {
        let mut marks = Marks::default();
        let span = Span { start: 3, end: 9 };
        let mark = marks.add("tree.len()".into(), span, "a.rbt:2".into());
        let decoy = format!("\" {mark}");
        let (text, places) = marks.print("", vec![quote!(const A: T = f(#decoy, #mark);)]);
        assert_eq!(text, "const A: T = f(\"\\\" __rabbit_mark_0_\", tree.len()); // a.rbt:2\n");
        assert_eq!((&text[places[0].0.clone()], places[0].1), ("tree.len()", span));
    }

    #[test]
    fn operands_get_parentheses_where_needed() {
        let either = grouped(quote!(a || b));
        let value = grouped(quote!(*x));
        let text = unparse(quote!(const A: T = f(#either && !#either, #either, #value.g());));
        assert_eq!(text, "const A: T = f((a || b) && !(a || b), a || b, (*x).g());\n");
        let equal = grouped(quote!(#value == f()?));
        assert_eq!(
            unparse(quote!(const A: T = !#equal || c;)),
            "const A: T = !(*x == f()?) || c;\n"
        );
    }

    #[test]
    fn a_block_after_a_label_is_in_parentheses() {
        let block = grouped(quote!({
            use y::*;
            x
        }));
        assert!(unparse(quote!(fn f() { break 'a #block; })).contains("break 'a ({"));
    }

    #[test]
    fn comments_stay_text() {
        assert_eq!(plain("    ```"), " \\`\\`\\`");
        assert_eq!(plain("1. see [x] at http://y"), " 1\\. see \\[x\\] at http:\\//y");
    }
}
