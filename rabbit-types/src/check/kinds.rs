//! The marks `index` and `syntree`, which divide an argument into a point and a state (rules 2.117
//! to 2.120).

use rabbit_syntax::ast::{self, Kind};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::annotations::Mark;
use super::convert::kind_name;
use super::slots::Slot;
use crate::codes;
use crate::infer::Var;
use crate::ir::{Layout, Pivot, TypeId};
use crate::world::{Head, TYPE_SIZE};

/// `index` or `syntree`, on a part of an argument.
#[derive(Clone)]
pub struct MarkedPart {
    kind: Kind,
    /// The path to that part through nested pairs: 0 for the first, 1 for the second.
    path: Vec<usize>,
    span: Span,
}

impl Checker<'_> {
    /// Divides an argument into a point and a state.
    pub(super) fn pivot(&mut self, parameter: Var, marks: &[MarkedPart]) -> Option<Pivot> {
        let marks = self.consistent(marks);
        let span = marks.first()?.span;
        let mut parts = Vec::new();
        let layout = self.layout(parameter, &marks, &[], &mut parts);
        let mut tuple = |roles: &[Layout]| {
            let of_role =
                |role| parts.iter().filter(move |(it, _)| it == role).map(|&(_, var)| var);
            let vars: Vec<_> = roles.iter().flat_map(of_role).collect();
            vars.into_iter()
                .rev()
                .reduce(|rest, first| self.shape(Head::Pair, &[first, rest], span))
        };
        let point = tuple(&[Layout::Node, Layout::Index])?;
        let state = tuple(&[Layout::State]);
        Some(Pivot {
            layout,
            point: point.placeholder(),
            state: state.map(Var::placeholder),
            flow: None,
        })
    }

    /// Keeps at most one part for each mark, neither within the other, and reports the rest. A part
    /// with both marks counts as a `syntree`.
    fn consistent(&mut self, marks: &[MarkedPart]) -> Vec<MarkedPart> {
        let nodes_first =
            [Kind::Syntree, Kind::Index].map(|kind| marks.iter().filter(move |it| it.kind == kind));
        let mut kept: Vec<MarkedPart> = Vec::new();
        for new in nodes_first.into_iter().flatten() {
            let overlaps = |old: &&MarkedPart| {
                old.kind == new.kind
                    || old.path.starts_with(&new.path)
                    || new.path.starts_with(&old.path)
            };
            if kept.iter().any(|old| old.path == new.path) {
                continue;
            }
            let Some(old) = kept.iter().find(overlaps) else {
                kept.push(new.clone());
                continue;
            };
            let help = "one part may be `syntree` and another `index`; \
                for an index of several values, annotate their tuple";
            let error =
                Diagnostic::error(codes::CONFLICTING_KINDS, "these kinds do not mark one point")
                    .at(new.span, format!("`{}` here", kind_name(new.kind)))
                    .also(old.span, format!("`{}` here", kind_name(old.kind)))
                    .help(help);
            self.report(error);
        }
        kept
    }

    /// The layout of the part `ty` at `path`. Its leaves are added to `parts`.
    fn layout(
        &mut self,
        ty: Var,
        marks: &[MarkedPart],
        path: &[usize],
        parts: &mut Vec<(Layout, Var)>,
    ) -> Layout {
        let role = match marks.iter().find(|it| it.path.starts_with(path)) {
            Some(within) if within.path != path => {
                let halves = self.pair(Slot::exact(ty, within.span), [within.span; 2]);
                let [first, second] = [0, 1].map(|half| {
                    Box::new(self.layout(halves[half], marks, &[path, &[half]].concat(), parts))
                });
                return Layout::Pair(first, second);
            }
            Some(here) if here.kind == Kind::Syntree => Layout::Node,
            Some(_) => Layout::Index,
            None => Layout::State,
        };
        parts.push((role.clone(), ty));
        role
    }

    /// Where no pattern has a mark, an annotation in the body marks the part that has its type.
    pub(super) fn pivot_from_body(&mut self, parameter: Var) -> Option<Pivot> {
        let mut marks = Vec::new();
        for Mark { kind, types, span } in std::mem::take(&mut self.unit.marks) {
            let mut found = types.into_iter().map(|ty| self.parts_of_type(parameter, ty));
            let paths = found.find(|paths| !paths.is_empty()).unwrap_or_default();
            match &paths[..] {
                [path] => marks.push(MarkedPart { kind, path: path.clone(), span }),
                // `syntree` also says of a host set that it is made of nodes.
                _ if kind == Kind::Syntree => {}
                _ => self.report(
                    Diagnostic::error(
                        codes::CONFLICTING_KINDS,
                        "this `index` marks no one part of the equation's argument",
                    )
                    .at(span, "marked here")
                    .help("annotate that part in a clause's pattern"),
                ),
            }
        }
        self.pivot(parameter, &marks)
    }

    /// The paths to the parts of a tuple that can have the type `ty`.
    fn parts_of_type(&self, tuple: Var, ty: TypeId) -> Vec<Vec<usize>> {
        let terms = &self.unit.inference.terms;
        let mut paths = Vec::new();
        let mut pending = vec![(tuple, Vec::new())];
        for _ in 0..TYPE_SIZE {
            let Some((part, path)) = pending.pop() else { break };
            if terms.heads(part).is_some() && terms.may_be(&self.world, part, ty) {
                paths.push(path);
            } else if let Some((Head::Pair, halves)) = terms.structure(part) {
                pending.extend([0, 1].map(|half| (halves[half], [&path[..], &[half]].concat())));
            }
        }
        paths
    }
}

pub fn marks_in_pattern(pattern: &ast::Pattern, mut path: Vec<usize>, marks: &mut Vec<MarkedPart>) {
    use ast::PatternKind as P;
    match &pattern.kind {
        P::Tuple(parts) => {
            for (position, part) in parts.iter().enumerate() {
                let is_last = position + 1 == parts.len();
                marks_in_pattern(
                    part,
                    [&path[..], if is_last { &[] } else { &[0] }].concat(),
                    marks,
                );
                path.push(1);
            }
        }
        P::Annotated(inner, ty) => {
            marks_in_type(ty, path.clone(), marks);
            marks_in_pattern(inner, path, marks);
        }
        P::With(inner, _) | P::Relation(_, inner, _) | P::As(_, inner) => {
            marks_in_pattern(inner, path, marks)
        }
        P::Or(left, right) => {
            [left, right].iter().for_each(|it| marks_in_pattern(it, path.clone(), marks))
        }
        _ => {}
    }
}

pub fn marks_in_function_type(ty: &ast::Type, marks: &mut Vec<MarkedPart>) {
    if let ast::TypeKind::Arrow(parameter, _) = &ty.kind {
        marks_in_type(parameter, Vec::new(), marks);
    }
}

fn marks_in_type(ty: &ast::Type, path: Vec<usize>, marks: &mut Vec<MarkedPart>) {
    match &ty.kind {
        ast::TypeKind::Product(first, second) => {
            marks_in_type(first, [&path[..], &[0]].concat(), marks);
            marks_in_type(second, [&path[..], &[1]].concat(), marks);
        }
        ast::TypeKind::Kinded(inner, kind, span) => {
            if matches!(kind, Kind::Index | Kind::Syntree) {
                marks.push(MarkedPart {
                    kind: *kind,
                    path: path.clone(),
                    span: inner.span.to(*span),
                });
            }
            marks_in_type(inner, path, marks);
        }
        _ => {}
    }
}
