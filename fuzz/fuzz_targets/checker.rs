//! A spec that parses is either compiled or has an error, and what is reported can be drawn.

#![no_main]

use libfuzzer_sys::Corpus;
use rabbit_codegen::Target;
use rabbit_syntax::{Diagnostic, Format, Sources, limits};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    let mut sources = Sources::new();
    let mut diagnostics = Vec::new();
    let tree = sources
        .add("spec.rbt", bytes)
        .ok()
        .and_then(|()| rabbit_syntax::parse(&sources, &mut diagnostics));
    let Some(tree) = tree else { return Corpus::Reject };

    let checked = rabbit_types::check(&tree, &sources, &mut diagnostics);
    assert_eq!(checked.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    if let Some(checked) = checked {
        checked.types_listing();
        checked.with_casts(&sources);
        let target = Target { runtime_path: "::rabbit_runtime".into(), command_line: true };
        limits::with_stack(|| rabbit_codegen::generate(&checked.spec, &sources, &target));
    }
    for diagnostic in diagnostics {
        diagnostic.render(&sources, Format::Human { color: false });
        assert!(rabbit_types::explain(diagnostic.code()).is_some() || diagnostic.code() < "R0100");
    }
    Corpus::Keep
});
