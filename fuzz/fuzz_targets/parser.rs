//! Any bytes give a tree or errors, never both, and every error can be drawn. The text is also
//! translated as each kind of escape.

#![no_main]

use rabbit_syntax::{Format, Sources, ast, escape};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::new();
    let mut errors = Vec::from_iter(sources.add("spec.rbt", bytes).err());
    if let Some((_, span)) = sources.files().next() {
        let tree = rabbit_syntax::parse(&sources, &mut errors);
        assert_eq!(tree.is_some(), errors.is_empty());

        if let Some(text) = sources.text(span).split('/').nth(1) {
            let escape = ast::Escape { text: text.to_owned(), span };
            errors.extend(escape::ty(&escape).err());
            errors.extend(escape::pattern(&escape).err());
            errors.extend(escape::expr(&escape, &|name| name.len() % 2 == 0).err());
        }
    }
    for error in errors {
        assert_eq!(error.render(&sources, Format::Short).lines().count(), 1);
        error.render(&sources, Format::Json);
        error.render(&sources, Format::Human { color: false });
    }
});
