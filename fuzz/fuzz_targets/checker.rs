//! A spec that parses is either compiled or has an error, and what is reported can be drawn.

#![no_main]

use libfuzzer_sys::Corpus;
use rabbit_codegen::Target;
use rabbit_driver::{File, Purpose};
use rabbit_syntax::{Diagnostic, Format, Sources, limits};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    let Some(text) = str::from_utf8(bytes).ok().filter(|text| parses(text)) else {
        return Corpus::Reject;
    };
    let file = File::Unsaved { name: "spec.rbt".to_owned(), text: text.to_owned() };
    let mut outcome = rabbit_driver::check([file]);
    assert_eq!(outcome.checked.is_none(), outcome.diagnostics.iter().any(Diagnostic::is_error));
    if let Some(checked) = &outcome.checked {
        checked.types_listing();
        checked.with_casts(&outcome.sources);
    }
    if let Some(plan) = outcome.plan(Purpose::Module { command_line: true }) {
        assert!(!limits::with_stack(|| plan.to_string()).is_empty());
        let target = Target { runtime_path: "::rabbit_runtime".into(), command_line: true };
        rabbit_codegen::generate(&plan, &target);
    }
    for diagnostic in &outcome.diagnostics {
        diagnostic.render(&outcome.sources, Format::Human { color: false });
        assert!(rabbit_types::explain(diagnostic.code()).is_some() || diagnostic.code() < "R0100");
    }
    Corpus::Keep
});

fn parses(text: &str) -> bool {
    let mut sources = Sources::new();
    sources.add("spec.rbt", text).is_ok()
        && rabbit_syntax::parse(&sources, &mut Vec::new()).is_some()
}
