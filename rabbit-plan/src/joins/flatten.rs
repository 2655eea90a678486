//! Moves guards and intricate patterns out of premises, into qualifiers of their own.
//!
//! What is left of a premise can be matched without knowing any variable, and cannot fail.

use rabbit_types::ir::{
    Expr, ExprKind, Node, NodeMut, Pattern, PatternKind, Premise, Qualifier, Spec, Type,
};

use super::premises::{Fresh, patterns, patterns_mut, variables};
use crate::roots::{of_premise, of_premise_mut};
use crate::syntax::{Vars, conjuncts};

pub fn flatten(spec: &mut Spec, premises: Vec<Premise>) -> Vec<Premise> {
    let mut flat = Vec::new();
    let mut known = Vars::new();
    for mut premise in premises {
        if let Premise::Qualifier(Qualifier::Guard(guard)) = premise {
            flat.extend(conjuncts(guard).into_iter().map(Qualifier::Guard).map(Premise::Qualifier));
            continue;
        }
        let own = variables(&premise);
        let searches = patterns(of_premise(&premise)).any(searches);
        let mut hoister = Hoister { spec, known: &known, searches, parts: vec![], after: vec![] };
        patterns_mut(of_premise_mut(&mut premise)).for_each(|pattern| hoister.hoist(pattern));
        hoister.match_parts();
        flat.push(premise);
        flat.extend(hoister.after.into_iter().map(Premise::Qualifier));
        known.extend(own);
    }
    flat
}

struct Hoister<'s> {
    spec: &'s mut Spec,
    /// The variables of the premises that are written earlier.
    known: &'s Vars,
    /// Whether the premise can match in several ways. A guard then picks the way, so its parts are
    /// matched all at once.
    searches: bool,
    /// The patterns that have been taken out, each with the variable that is in its place.
    parts: Vec<(Pattern, Expr)>,
    after: Vec<Qualifier>,
}

impl Hoister<'_> {
    fn hoist(&mut self, pattern: &mut Pattern) {
        use PatternKind as P;
        let is_order = matches!(self.spec.types[pattern.ty], Type::Order(_));
        match &pattern.kind {
            P::Guard(inner, guard) if !self.searches => {
                let guard = (**guard).clone();
                *pattern = (**inner).clone();
                self.hoist(pattern);
                self.after.extend(conjuncts(guard).into_iter().map(Qualifier::Guard));
            }
            P::Cast(..) if is_order => self.take_out(pattern),
            P::Guard(..)
            | P::Set { .. }
            | P::Map { .. }
            | P::Range(..)
            | P::Or(..)
            | P::Host(_) => {
                self.take_out(pattern);
            }
            _ => patterns_mut(NodeMut::Pattern(pattern).children()).for_each(|it| self.hoist(it)),
        }
    }

    fn take_out(&mut self, pattern: &mut Pattern) {
        let local = self.fresh().variable_for(pattern);
        let Pattern { ty, span, .. } = &*pattern;
        let value = Expr { kind: ExprKind::Local(local), ty: *ty, span: *span };
        let kind = std::mem::replace(&mut pattern.kind, PatternKind::Bind(local));
        self.parts.push((Pattern { kind, ..*pattern }, value));
        if !self.searches {
            self.match_parts();
        }
    }

    /// Adds one qualifier that matches all the `parts`.
    fn match_parts(&mut self) {
        let pair = |(rest, values): (Pattern, Expr), (first, value): (Pattern, Expr)| {
            let ty = self.spec.types.intern(Type::Pair(first.ty, rest.ty));
            let span = first.span;
            let pattern = PatternKind::Pair(Box::new(first), Box::new(rest));
            let value = ExprKind::Pair(Box::new(value), Box::new(values));
            (Pattern { kind: pattern, ty, span }, Expr { kind: value, ty, span })
        };
        let known = self.known;
        let Some((mut pattern, value)) = self.parts.drain(..).rev().reduce(pair) else { return };
        for twins in self.fresh().rename_known(&mut pattern, known) {
            let guard = self.fresh().equality(twins, &pattern);
            let Pattern { ty, span, .. } = pattern;
            let kind = PatternKind::Guard(Box::new(pattern), Box::new(guard));
            pattern = Pattern { kind, ty, span };
        }
        let ty = self.spec.types.intern(Type::Power(value.ty));
        let span = value.span;
        let single = Expr { kind: ExprKind::Set(vec![value], Vec::new()), ty, span };
        self.after.push(Qualifier::Each(pattern, single));
    }

    fn fresh(&mut self) -> Fresh<'_> {
        let bool = self.spec.types.intern(Type::Bool);
        Fresh { types: &self.spec.types, locals: &mut self.spec.locals, bool }
    }
}

/// Whether `pattern` may match one value in several ways.
fn searches(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Set { .. } | PatternKind::Map { .. } | PatternKind::Or(..))
        || patterns(Node::Pattern(pattern).children()).any(searches)
}
