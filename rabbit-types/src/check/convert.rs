//! Small conversions from the syntax tree, and to the core, that need no state.

use rabbit_syntax::ast::{self, Ident, Kind, TypeKind as A};

use crate::ir::{Expr, ExprKind, Match, Name, Pattern, Quantifier};

pub fn name(ident: &ast::Ident, doc: &str) -> Name {
    Name { text: ident.text.clone(), span: ident.span, doc: doc.to_owned() }
}

/// The name of a function that the spec gives none, such as `widen_Interval`.
pub fn helper_name(word: &str, owner: &Ident) -> Name {
    Name { text: format!("{word}_{}", owner.text), span: owner.span, doc: String::new() }
}

/// The domain name that a type is written as, if it is just that.
pub fn written_name(written: &ast::Type) -> Option<String> {
    match &written.kind {
        A::Name(path) => Some(path.name.text.clone()),
        A::Int => Some("int".to_owned()),
        A::Bool => Some("bool".to_owned()),
        A::Kinded(inner, ..) => written_name(inner),
        _ => None,
    }
}

pub fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Syntree => "syntree",
        Kind::Index => "index",
        Kind::Integer => "integer",
        Kind::Power => "power",
        Kind::Sum => "sum",
        Kind::Product => "product",
        Kind::Arrow => "arrow",
    }
}

pub fn quantifier(quantifier: ast::Quantifier) -> Quantifier {
    match quantifier {
        ast::Quantifier::All => Quantifier::All,
        ast::Quantifier::Some => Quantifier::Some,
    }
}

/// `let val pattern = value in body end`.
pub fn bind(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let ty = body.ty;
    let span = pattern.span.to(body.span);
    let matching = Match { span: pattern.span, clauses: vec![(pattern, body)] };
    Expr { kind: ExprKind::Case(Box::new(value), matching), ty, span }
}
