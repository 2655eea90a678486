//! Tests of the parser, through its public interface.

mod errors;
mod escapes;
mod files;
mod grammar;
mod limits;

use rabbit_syntax::ast::{AnalysisKind, Declaration, ItemKind, Spec};
use rabbit_syntax::{Format, Sources};

/// The tree, or the errors in a format.
fn parse_as(bytes: impl AsRef<[u8]>, format: Format) -> Result<Spec, String> {
    let mut sources = Sources::new();
    sources.add("spec.rbt", bytes).map_err(|error| error.render(&sources, format))?;
    let mut errors = Vec::new();
    let spec = rabbit_syntax::parse(&sources, &mut errors);
    assert_eq!(spec.is_some(), errors.is_empty());
    spec.ok_or_else(|| errors.iter().map(|error| error.render(&sources, format)).collect())
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<Spec, String> {
    parse_as(bytes, Format::Short)
}

fn analysis(declarations: &str) -> String {
    format!("analysis A = ana\n{declarations}\nend\n")
}

#[track_caller]
fn declarations(text: &str) -> Vec<Declaration> {
    let mut spec = parse(analysis(text)).unwrap_or_else(|errors| panic!("{text}\n{errors}"));
    let ItemKind::Analysis(analysis) = spec.items.remove(0).kind else { unreachable!() };
    let AnalysisKind::Body(declarations) = analysis.kind else { unreachable!() };
    declarations
}

/// A tree's debug text without its spans.
fn shape(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let pieces = text.split("Span {").enumerate();
    pieces
        .map(|(index, piece)| if index == 0 { piece } else { piece.split_once('}').unwrap().1 })
        .collect()
}
