//! Analyses, signatures and what they declare.
//!
//! A `doc` is the comment just above a declaration, without its markers, or else is empty.

use super::{Binder, Clause, Escape, Expr, Ident, Kind, Path, Pattern, Phrase, Type};
use crate::Span;

#[derive(Clone, Debug)]
pub struct Item {
    pub name: Ident,
    pub doc: String,
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Analysis(Analysis),
    /// `analysis T(A : S, …) = …`, with at least one parameter.
    Template(Vec<(Ident, Signature)>, Analysis),
    Signature(Signature),
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub kind: AnalysisKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum AnalysisKind {
    /// `ana … end`.
    Body(Vec<Declaration>),
    /// A template and its arguments.
    Apply(Ident, Vec<Analysis>),
    Name(Ident),
}

#[derive(Clone, Debug)]
pub enum Signature {
    /// `sig … end`. `set A, B` gives a description for each name.
    Body(Vec<Description>),
    Name(Ident),
}

#[derive(Clone, Debug)]
pub struct Description {
    pub name: Ident,
    pub kind: DescriptionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DescriptionKind {
    /// `set S` or `set S : kind`, and the same for a lattice.
    Abstract(Sort, Option<(Kind, Span)>),
    /// `set S = …` or `lattice L = …`.
    Domain(Sort, Type),
    Val(Type),
    Eqn(Type),
    Query(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Set,
    Lattice,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub doc: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DeclarationKind {
    /// `set S = …` or `lattice L = …`.
    Domain(Sort, Ident, Type),
    Widen(Path, Vec<Clause>),
    Narrow(Path, Vec<Clause>),
    /// `input name : ty with /reader/`.
    Input(Ident, Type, Option<Escape>),
    Values(Values),
    /// `eqn … and …`. A `rec` changes nothing, and is dropped.
    Equations {
        greatest: bool,
        equations: Vec<Equation>,
    },
    Flow(Path, Expr),
    /// `ccr … | …`.
    Rules(Vec<Rule>),
    /// `cim … | …`.
    Images(Vec<Image>),
    /// `query … and …`.
    Queries(Vec<Query>),
}

/// The declarations that a `let` may hold too. Each has the bindings that `and` joins.
#[derive(Clone, Debug)]
pub enum Values {
    Val { recursive: bool, bindings: Vec<Binding> },
    Fun(Vec<Function>),
    Map(Vec<MapDefinition>),
}

/// `pattern = value`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    pub doc: String,
}

/// `f p = e | f q = e'`. Each clause's span starts at its repetition of the name.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Ident,
    pub clauses: Vec<Clause>,
    pub doc: String,
}

/// `map m k = v | m k' = v'`.
#[derive(Clone, Debug)]
pub struct MapDefinition {
    pub name: Ident,
    /// An `ExprKind::Map`.
    pub value: Expr,
    pub doc: String,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub name: Ident,
    /// For `eqn E p = e | E q = e'`, an `ExprKind::Fn`.
    pub body: Expr,
    pub doc: String,
}

/// `premises ----- conclusions`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub premises: Vec<Premise>,
    /// Each is an `ExprKind::Constraint`.
    pub conclusions: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Premise {
    /// `X@p <- right`. The left side is a `PatternKind::Name` or a `PatternKind::Indexed`.
    /// `X <- a + b` gives a premise for each summand.
    Constraint(Pattern, RightSide<Pattern>),
    /// `a in e`: a generator if `a` is a pattern with new variables, else a guard.
    In(Phrase, Expr),
    Guard(Expr),
}

/// What follows `<-`.
#[derive(Clone, Debug)]
pub enum RightSide<T> {
    /// A variable without an index, or a constructor without an argument.
    Name(Path),
    /// `X @ index`.
    Indexed(Path, T),
    /// A constructor and its argument.
    Term(Path, T),
}

/// `constructor pattern = value`.
#[derive(Clone, Debug)]
pub struct Image {
    pub constructor: Path,
    pub pattern: Option<Pattern>,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub name: Ident,
    pub binder: Binder,
    pub doc: String,
}
