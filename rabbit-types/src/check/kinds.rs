//! The aired kinds of an equation, which divide its argument (rules 2.117 to 2.120).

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
pub struct Aired {
    kind: Kind,
    /// The way to that part through nested pairs: 0 for the first, 1 for the second.
    path: Vec<usize>,
    span: Span,
}

impl Checker<'_> {
    /// Divides an argument into a point and a state.
    pub(super) fn pivot(&mut self, parameter: Var, aired: &[Aired]) -> Option<Pivot> {
        let aired = self.consistent(aired);
        let span = aired.first()?.span;
        let mut parts = Vec::new();
        let layout = self.layout(parameter, &aired, &[], &mut parts);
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

    /// At most one place for each kind, neither within the other. A node is its own index.
    fn consistent(&mut self, aired: &[Aired]) -> Vec<Aired> {
        let nodes_first =
            [Kind::Syntree, Kind::Index].map(|kind| aired.iter().filter(move |it| it.kind == kind));
        let mut kept: Vec<Aired> = Vec::new();
        for new in nodes_first.into_iter().flatten() {
            let overlaps = |old: &&Aired| {
                old.kind == new.kind
                    || old.path.starts_with(&new.path)
                    || new.path.starts_with(&old.path)
            };
            match kept.iter().find(|old| old.path == new.path).or_else(|| kept.iter().find(overlaps)) {
                Some(old) if old.path == new.path => {}
                Some(old) => self.report(
                    Diagnostic::error(codes::CONFLICTING_KINDS, "these kinds do not mark one point")
                        .at(new.span, format!("`{}` here", kind_name(new.kind)))
                        .also(old.span, format!("`{}` here", kind_name(old.kind)))
                        .help("one part may be `syntree` and another `index`; for an index of several values, annotate their tuple"),
                ),
                None => kept.push(new.clone()),
            }
        }
        kept
    }

    /// The layout of the part `ty` at `path`. Its leaves are added to `parts`.
    fn layout(
        &mut self,
        ty: Var,
        aired: &[Aired],
        path: &[usize],
        parts: &mut Vec<(Layout, Var)>,
    ) -> Layout {
        let role = match aired.iter().find(|it| it.path.starts_with(path)) {
            Some(within) if within.path != path => {
                let halves = self.pair(Slot::exact(ty, within.span), [within.span; 2]);
                let [first, second] = [0, 1].map(|half| {
                    Box::new(self.layout(halves[half], aired, &[path, &[half]].concat(), parts))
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

    /// Where no pattern airs a kind, an annotation in the body airs it for the part of that type.
    pub(super) fn pivot_from_body(&mut self, parameter: Var) -> Option<Pivot> {
        let mut aired = Vec::new();
        for Mark { kind, types, span } in std::mem::take(&mut self.unit.aired) {
            let mut found = types.into_iter().map(|ty| self.parts_of_type(parameter, ty));
            let paths = found.find(|paths| !paths.is_empty()).unwrap_or_default();
            match &paths[..] {
                [path] => aired.push(Aired { kind, path: path.clone(), span }),
                // `syntree` also says of a host set that it is made of nodes.
                _ if kind == Kind::Syntree => {}
                _ => self.report(
                    Diagnostic::error(
                        codes::CONFLICTING_KINDS,
                        "this `index` marks no one part of the equation's argument",
                    )
                    .at(span, "aired here")
                    .help("annotate that part in a clause's pattern"),
                ),
            }
        }
        self.pivot(parameter, &aired)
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

pub fn aired_by_pattern(pattern: &ast::Pattern, mut path: Vec<usize>, aired: &mut Vec<Aired>) {
    use ast::PatternKind as P;
    match &pattern.kind {
        P::Tuple(parts) => {
            for (position, part) in parts.iter().enumerate() {
                let is_last = position + 1 == parts.len();
                aired_by_pattern(
                    part,
                    [&path[..], if is_last { &[] } else { &[0] }].concat(),
                    aired,
                );
                path.push(1);
            }
        }
        P::Annotated(inner, ty) => {
            aired_by_type(ty, path.clone(), aired);
            aired_by_pattern(inner, path, aired);
        }
        P::With(inner, _) | P::Relation(_, inner, _) | P::As(_, inner) => {
            aired_by_pattern(inner, path, aired)
        }
        P::Or(left, right) => {
            [left, right].iter().for_each(|it| aired_by_pattern(it, path.clone(), aired))
        }
        _ => {}
    }
}

pub fn aired_by_function_type(ty: &ast::Type, aired: &mut Vec<Aired>) {
    if let ast::TypeKind::Arrow(parameter, _) = &ty.kind {
        aired_by_type(parameter, Vec::new(), aired);
    }
}

fn aired_by_type(ty: &ast::Type, path: Vec<usize>, aired: &mut Vec<Aired>) {
    match &ty.kind {
        ast::TypeKind::Product(first, second) => {
            aired_by_type(first, [&path[..], &[0]].concat(), aired);
            aired_by_type(second, [&path[..], &[1]].concat(), aired);
        }
        ast::TypeKind::Kinded(inner, kind, span) => {
            if matches!(kind, Kind::Index | Kind::Syntree) {
                aired.push(Aired { kind: *kind, path: path.clone(), span: inner.span.to(*span) });
            }
            aired_by_type(inner, path, aired);
        }
        _ => {}
    }
}
