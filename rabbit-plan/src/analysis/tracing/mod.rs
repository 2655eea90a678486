//! Copies the bodies of equations, so that they report how the state flows through them.
//!
//! Where no `flow` is stated, the successors of points come from one more evaluation of each body
//! against the solution. The copies are ordinary functions with [`Trace`] expressions in them, so
//! the solver's own bodies pay nothing. Beside each variable that the state or a call can feed, a
//! copy keeps an `int` that names those feeds. A condition feeds nothing.

mod bindings;
mod survey;

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use rabbit_syntax::Span;
use rabbit_types::ir::{
    Definition, EquationId, Expr, ExprKind, Function, FunctionId, Layout, LocalId, Match, Name,
    NodeMut, Pattern, PatternKind, Qualifier, Spec, Trace, Type, TypeId,
};

use super::solvers::{Method, Stratum};
use crate::syntax::{Var, bound, pivot};
use bindings::{Binding, enclose, take};

/// Adds a traced copy for each equation with unknowns in a group whose successors must be derived:
/// for a query, or for `pictures`. The copy of an equation without an argument takes a `bool`.
pub fn add_traced_bodies(
    spec: &mut Spec,
    strata: &[Stratum],
    pictures: bool,
) -> BTreeMap<EquationId, FunctionId> {
    let queried = spec.queries.values().filter(|query| query.flow.is_none());
    let is_drawn =
        |&id: &EquationId| pictures && pivot(spec, id).is_some_and(|pivot| pivot.flow.is_none());
    let wanted = queried.map(|query| query.equation).chain(spec.equations.ids().filter(is_drawn));
    let groups = BTreeSet::from_iter(wanted.map(|id| spec.equations[id].group));

    let solved = strata.iter().filter(|stratum| matches!(stratum.method, Method::Solver));
    let solved = BTreeSet::from_iter(solved.flat_map(|stratum| &stratum.equations));
    let mut traced = BTreeMap::new();
    for group in groups {
        let members = Vec::from_iter(
            spec.groups[group].equations.iter().copied().filter(|id| solved.contains(id)),
        );
        let int = spec.types.intern(Type::Int);
        let mut copier = Copier {
            spec,
            members: &members,
            int,
            feeds: BTreeMap::new(),
            copies: BTreeMap::new(),
        };
        traced.extend(members.iter().map(|&id| (id, copier.equation(id))));
    }
    traced
}

/// What feeds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Feed {
    State,
    /// Whatever this variable names.
    Named(LocalId),
}

/// What feeds each part of a tuple.
enum Fed {
    Whole(Option<Feed>),
    Pair(Box<Fed>, Box<Fed>),
}

impl Fed {
    fn of_parameter(layout: &Layout) -> Self {
        match layout {
            Layout::Pair(a, b) => {
                Self::Pair(Self::of_parameter(a).into(), Self::of_parameter(b).into())
            }
            leaf => Self::Whole((*leaf == Layout::State).then_some(Feed::State)),
        }
    }

    fn leaves(&self) -> Vec<Option<Feed>> {
        match self {
            Self::Whole(feed) => vec![*feed],
            Self::Pair(first, second) => [first.leaves(), second.leaves()].concat(),
        }
    }
}

struct Copier<'c> {
    spec: &'c mut Spec,
    members: &'c [EquationId],
    int: TypeId,
    feeds: BTreeMap<Var, BTreeSet<Feed>>,
    /// The copies of top-level functions that take functions.
    copies: BTreeMap<FunctionId, FunctionId>,
}

impl Copier<'_> {
    fn equation(&mut self, id: EquationId) -> FunctionId {
        let equation = self.spec.equations[id].clone();
        let (parameter, layout, mut body) = match equation.definition {
            Definition::Function { parameter, body, .. } => (parameter, self.layout(id), body),
            Definition::Constant(body) => {
                let ty = self.spec.types.intern(Type::Bool);
                let span = body.span;
                let ignored = Pattern { kind: PatternKind::Wildcard, ty, span };
                (ty, Layout::Index, Match { clauses: vec![(ignored, body)], span })
            }
        };
        self.clauses(&mut body, &Fed::of_parameter(&layout));
        let name = traced_name(&equation.name);
        self.spec.functions.push(Function { name, parameter, result: equation.result, body })
    }

    /// Where a function equation's state is. If nothing is aired, its lattices are.
    fn layout(&self, id: EquationId) -> Layout {
        fn lattices(spec: &Spec, ty: TypeId) -> Layout {
            match spec.types[ty] {
                _ if spec.is_lattice(ty) => Layout::State,
                Type::Pair(a, b) => {
                    Layout::Pair(lattices(spec, a).into(), lattices(spec, b).into())
                }
                _ => Layout::Index,
            }
        }
        match &self.spec.equations[id].definition {
            Definition::Function { pivot: Some(pivot), .. } => pivot.layout.clone(),
            Definition::Function { parameter, .. } => lattices(self.spec, *parameter),
            Definition::Constant(_) => Layout::Index,
        }
    }

    /// Makes `expr` report its calls, and what feeds it.
    fn value(&mut self, expr: &mut Expr) {
        use ExprKind as E;
        let feeds = self.feeds_within(expr);
        if matches!(expr.kind, E::Local(_) | E::Escape(_)) || self.is_straight(expr) {
            if !feeds.is_empty() {
                self.wrap(Trace::Feed, expr, feeds.into_iter().map(Some));
            }
            return;
        }
        if feeds.is_empty() && !self.is_active(expr) {
            return;
        }
        if let Some(callee) = self.callee(expr) {
            return self.call(callee, expr);
        }
        match &mut expr.kind {
            E::If(condition, yes, no) => {
                self.condition(condition);
                self.value(yes);
                self.value(no);
            }
            E::Case(subject, clauses) => {
                let mut bindings = Vec::new();
                let fed = self.take_apart(subject, None, &mut bindings);
                self.clauses(clauses, &fed);
                enclose(bindings, expr);
            }
            E::Lambda(clauses) => self.function(clauses),
            E::Recursive(functions, body) => {
                functions.iter_mut().for_each(|(_, clauses)| self.function(clauses));
                self.value(body);
            }
            E::Function(id) => *id = self.copy(*id),
            E::Equation(_) => self.expand(expr),
            E::Apply(function, _) if self.is_function(function.ty) && self.is_active(function) => {
                self.apply(expr)
            }
            E::Set(heads, qualifiers) => {
                self.qualifiers(qualifiers);
                heads.iter_mut().for_each(|head| self.value(head));
            }
            E::MapComprehension(entries, qualifiers) => {
                self.qualifiers(qualifiers);
                entries
                    .iter_mut()
                    .flat_map(|(key, value)| [key, value])
                    .for_each(|part| self.value(part));
            }
            E::Quantified(_, qualifiers, body) => {
                self.qualifiers(qualifiers);
                self.value(body);
            }
            _ => self.children(NodeMut::Expr(expr)),
        }
    }

    fn children(&mut self, node: NodeMut<'_>) {
        let in_pattern = matches!(node, NodeMut::Pattern(_));
        for child in node.children() {
            match child {
                NodeMut::Expr(guard) if in_pattern => self.condition(guard),
                NodeMut::Expr(part) => self.value(part),
                pattern => self.children(pattern),
            }
        }
    }

    fn condition(&mut self, expr: &mut Expr) {
        if self.is_active(expr) {
            let ty = expr.ty;
            let span = expr.span;
            let pair = self.apart(take(expr));
            *expr = Expr { kind: ExprKind::First(Box::new(pair)), ty, span };
        }
    }

    fn clauses(&mut self, clauses: &mut Match, fed: &Fed) {
        for (pattern, body) in &mut clauses.clauses {
            self.assign(pattern, fed);
            self.children(NodeMut::Pattern(pattern));
            self.value(body);
        }
    }

    /// Notes what feeds the variables of `pattern`.
    fn assign(&mut self, pattern: &Pattern, fed: &Fed) {
        let feeds = BTreeSet::from_iter(fed.leaves().into_iter().flatten());
        self.feeds.extend(bound(pattern).into_iter().map(|var| (var, feeds.clone())));
        if let (Some((p, q)), Fed::Pair(first, second)) = (halves(pattern), fed) {
            self.assign(p, first);
            self.assign(q, second);
        }
    }

    /// The clauses of a function, which ask what feeds their argument.
    fn function(&mut self, clauses: &mut Match) {
        for (pattern, body) in &mut clauses.clauses {
            self.children(NodeMut::Pattern(pattern));
            let mut bindings = Vec::new();
            let fed = self.receive(pattern, &mut bindings);
            self.assign(pattern, &fed);
            self.value(body);
            enclose(bindings, body);
        }
    }

    fn receive(&mut self, pattern: &Pattern, bindings: &mut Vec<Binding>) -> Fed {
        let rest = halves(pattern).map(|(_, rest)| rest);
        let passed = Trace::Passed { position: bindings.len(), rest: rest.is_none() };
        let (name, binder) = self.variable("feeds", self.int, pattern.span);
        bindings.push(Binding {
            pattern: binder,
            value: self.leaf(passed, pattern.span),
            is_state: false,
        });
        let first = Fed::Whole(Some(Feed::Named(name)));
        match rest {
            Some(rest) => Fed::Pair(Box::new(first), Box::new(self.receive(rest, bindings))),
            None => first,
        }
    }

    fn copy(&mut self, id: FunctionId) -> FunctionId {
        if !self.copies.contains_key(&id) {
            let mut function = self.spec.functions[id].clone();
            function.name = traced_name(&function.name);
            let copy = self.spec.functions.push(function.clone());
            self.copies.insert(id, copy);
            self.function(&mut function.body);
            self.spec.functions[copy] = function;
        }
        self.copies[&id]
    }

    /// Turns an equation that is used as a function value into a `fn` that calls it.
    fn expand(&mut self, expr: &mut Expr) {
        let ty = expr.ty;
        let span = expr.span;
        let parts = self.spec.parts(expr.ty);
        let ExprKind::Equation(id) = expr.kind else { return };
        let (pattern, argument) = self.parameter(&self.layout(id), parts[0], span);
        let call = Expr {
            kind: ExprKind::Apply(Box::new(take(expr)), Box::new(argument)),
            ty: parts[1],
            span,
        };
        *expr = Expr {
            kind: ExprKind::Lambda(Match { clauses: vec![(pattern, call)], span }),
            ty,
            span,
        };
        self.value(expr);
    }

    /// A pattern with a variable for each leaf of `layout`, and the tuple of those variables.
    fn parameter(&mut self, layout: &Layout, ty: TypeId, span: Span) -> (Pattern, Expr) {
        let (Layout::Pair(left, right), Type::Pair(a, b)) = (layout, self.spec.types[ty].clone())
        else {
            let (name, pattern) = self.variable("part", ty, span);
            return (pattern, Expr { kind: ExprKind::Local(name), ty, span });
        };
        let (p, x) = self.parameter(left, a, span);
        let (q, y) = self.parameter(right, b, span);
        let pattern = Pattern { kind: PatternKind::Pair(Box::new(p), Box::new(q)), ty, span };
        (pattern, Expr { kind: ExprKind::Pair(Box::new(x), Box::new(y)), ty, span })
    }

    fn call(&mut self, callee: EquationId, call: &mut Expr) {
        let mut bindings = Vec::new();
        let fed = match &mut call.kind {
            ExprKind::Apply(_, argument) => {
                self.take_apart(argument, Some(&self.layout(callee)), &mut bindings)
            }
            ExprKind::Lookup(.., point) => {
                self.take_apart(point, Some(&Layout::Index), &mut bindings)
            }
            _ => Fed::Whole(None),
        };
        bindings.sort_by_key(|binding| binding.is_state);
        self.wrap(Trace::Call, call, fed.leaves().into_iter().filter(Option::is_some));
        enclose(bindings, call);
    }

    fn apply(&mut self, application: &mut Expr) {
        let ExprKind::Apply(function, argument) = &mut application.kind else { return };
        let mut bindings = Vec::new();
        self.value(function);
        if !matches!(function.kind, ExprKind::Local(_) | ExprKind::Function(_)) {
            self.hoist(function, &mut bindings);
        }
        let fed = self.take_apart(argument, None, &mut bindings);
        self.wrap(Trace::Pass, application, fed.leaves());
        enclose(bindings, application);
    }

    /// A generator's collection feeds both its variables and the whole comprehension.
    fn qualifiers(&mut self, qualifiers: &mut Vec<Qualifier>) {
        for mut qualifier in mem::take(qualifiers) {
            let (patterns, collection) = match &mut qualifier {
                Qualifier::Each(pattern, set) => (vec![pattern], set),
                Qualifier::Entry(key, value, map) => (vec![key, value], map),
                Qualifier::Guard(guard) => {
                    self.condition(guard);
                    qualifiers.push(qualifier);
                    continue;
                }
            };
            let mut bindings = Vec::new();
            let feeds = self.feeds_within(collection);
            let is_evident = self.is_straight(collection) && feeds.len() < 2;
            let fed = match is_evident || feeds.is_empty() && !self.is_active(collection) {
                true => Fed::Whole(feeds.first().copied()),
                false => self.take_apart(collection, None, &mut bindings),
            };
            for Binding { pattern, value, .. } in bindings {
                let ty = self.spec.types.intern(Type::Power(value.ty));
                let span = value.span;
                let single = Expr { kind: ExprKind::Set(vec![value], Vec::new()), ty, span };
                qualifiers.push(Qualifier::Each(pattern, single));
            }
            self.value(collection);
            for pattern in patterns {
                self.assign(pattern, &fed);
                self.children(NodeMut::Pattern(pattern));
            }
            qualifiers.push(qualifier);
        }
    }
}

fn traced_name(name: &Name) -> Name {
    Name { text: format!("traced {}", name.text), ..name.clone() }
}

/// The two parts of a pattern for pairs.
fn halves(pattern: &Pattern) -> Option<(&Pattern, &Pattern)> {
    match &pattern.kind {
        PatternKind::Pair(first, second) => Some((first, second)),
        PatternKind::As(_, inner) | PatternKind::Guard(inner, _) | PatternKind::Or(inner, _) => {
            halves(inner)
        }
        _ => None,
    }
}
