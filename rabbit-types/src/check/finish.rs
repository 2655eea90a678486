//! Ends a unit: solves its inference, and writes the types and casts into its part of the core.

use rabbit_syntax::ast::Ident;
use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::{all_integers, too_large};
use super::slots::{PENDING, Pending};
use super::unsolved::OVERLOADED;
use super::{Checker, Unit};
use crate::codes;
use crate::infer::{Failure, GoalId, Var};
use crate::ir::*;
use crate::lint::lint_unit;
use crate::rewrite::{Visit, Visitor, Watermark, has_node_and_index, pivot};
use crate::world::{Step, World};

impl Checker<'_> {
    pub(super) fn defer(&mut self, pending: Pending) -> usize {
        self.unit.pending.push(pending);
        PENDING + self.unit.pending.len() - 1
    }

    /// Solves the inference of the unit, whose entities are those since `start` and whose events
    /// begin at `first_event`. `error_count` is the number of errors before the unit began.
    pub(super) fn finish(&mut self, start: Watermark, first_event: usize, error_count: usize) {
        let is_sound = self.error_count == error_count;
        for failure in self.unit.inference.solve(&mut self.world) {
            // After an error, a requirement is missing that might have settled an ambiguity. So
            // only a conflict outside the faulty declarations is reported then.
            let is_apart = |at: Span| self.unit.faulty.iter().all(|it| it.to(at) != *it);
            let is_new = matches!(failure, Failure::NoTyping(at) if is_apart(at));
            if is_sound || is_new && !self.unit.lacks_domain {
                self.report(self.unsolved(failure));
            }
        }
        if self.error_count != error_count {
            return;
        }
        self.apply_defaults();
        let types = self.final_types();
        if self.error_count != error_count {
            return;
        }
        self.fill_in(start, first_event, &types);
        for id in std::mem::take(&mut self.unit.accelerators) {
            self.complete_accelerator(id);
        }
        self.casts.extend(self.inferred_casts());
        if self.error_count == error_count {
            let events = &self.events[first_event..];
            let spell = |ty| self.spell(ty).text;
            let warnings = lint_unit(&self.world, start, events, &self.unit.unannotated, &spell);
            self.diagnostics.extend(warnings);
        }
    }

    /// Replaces the placeholders in the unit's part of the core with the final types and casts.
    fn fill_in(&mut self, start: Watermark, first_event: usize, types: &[Option<TypeId>]) {
        let mut findings = Findings::default();
        for entity in start.since(&self.world.spec) {
            let mut finisher =
                Finisher { world: &self.world, unit: &self.unit, types, findings: &mut findings };
            let record = entity.rewritten(&self.world.spec, &mut finisher);
            entity.set(&mut self.world.spec, record);
        }
        let mut finisher =
            Finisher { world: &self.world, unit: &self.unit, types, findings: &mut findings };
        self.events[first_event..].iter_mut().for_each(|event| event.visit(&mut finisher));
        self.unit.unannotated.casts = findings.cast_integers;
        findings.errors.into_iter().for_each(|error| self.report(error));
    }

    /// Gives a default to each type that inference left open, if just one declared domain fits.
    fn apply_defaults(&mut self) {
        let world = &self.world;
        let terms = &mut self.unit.inference.terms;
        let mut only = FxHashMap::default();
        let attempt = |terms: &mut crate::infer::Terms, a, b| {
            let before = terms.checkpoint();
            terms.unify(world, a, b).unwrap_or_else(|_| terms.rollback(before));
        };
        self.unit.likely.iter().for_each(|&(a, b)| attempt(terms, a, b));
        for var in terms.vars() {
            let classes = terms.classes(var);
            if classes.overlaps(OVERLOADED)
                && let Some(ty) =
                    *only.entry(classes).or_insert_with(|| match world.named(classes)[..] {
                        [only] => Some(only),
                        _ => None,
                    })
            {
                let named = terms.import(world, ty);
                attempt(terms, var, named);
            }
        }
    }

    /// The type of each variable. Reports those that are unknown or too large.
    fn final_types(&mut self) -> Vec<Option<TypeId>> {
        let terms = &self.unit.inference.terms;
        let mut exported = FxHashMap::default();
        let types: Vec<_> =
            terms.vars().map(|var| terms.export(&mut self.world, var, &mut exported)).collect();
        let is_too_large = |ty: Option<TypeId>| ty.is_some_and(|ty| self.world.is_too_large(ty));
        if let Some(&(_, span, _)) =
            self.unit.typed.iter().find(|(var, ..)| is_too_large(types[var.index()]))
        {
            self.report(too_large(span));
            return types;
        }
        let mut unknown = std::mem::take(&mut self.unit.typed);
        unknown.retain(|(var, ..)| types[var.index()].is_none());
        let mut reported = FxHashSet::default();
        for declaration in unknown.chunk_by(|a, b| a.2 == b.2) {
            let is_new = |&&(var, ..): &&(Var, Span, usize)| {
                let mut within = Vec::new();
                let _ = self.unit.inference.terms.unknowns(var, &mut within);
                within.iter().any(|it| !reported.contains(it))
            };
            let smallest = declaration
                .iter()
                .filter(is_new)
                .min_by_key(|(_, span, _)| (span.end - span.start, span.start));
            let Some(&(var, span, _)) = smallest else { continue };
            for &(var, ..) in declaration {
                let mut within = Vec::new();
                let _ = self.unit.inference.terms.unknowns(var, &mut within);
                reported.extend(within);
            }
            let error = self.undetermined(var, span);
            self.report(error);
        }
        types
    }

    /// Adds the last clause of a `widen` or `narrow`, which returns the new value.
    fn complete_accelerator(&mut self, id: FunctionId) {
        let Function { parameter, result, name: Name { span, .. }, .. } =
            self.world.spec.functions[id];
        let local = self.local("new", result);
        let pattern = |kind, ty| Pattern { kind, ty, span };
        let mut new = pattern(PatternKind::Bind(local), result);
        if parameter != result {
            new = pattern(
                PatternKind::Pair(Box::new(pattern(PatternKind::Wildcard, result)), Box::new(new)),
                parameter,
            );
        }
        let value = Expr { kind: ExprKind::Local(local), ty: result, span };
        self.world.spec.functions[id].body.clauses.push((new, value));
    }
}

struct Finisher<'a> {
    world: &'a World,
    unit: &'a Unit,
    types: &'a [Option<TypeId>],
    findings: &'a mut Findings,
}

#[derive(Default)]
struct Findings {
    errors: Vec<Diagnostic>,
    /// The integers that are cast with no annotation.
    cast_integers: FxHashSet<Span>,
}

impl<'a> Finisher<'a> {
    fn pending(&self, position: usize) -> Option<&'a Pending> {
        self.unit.pending.get(position.checked_sub(PENDING)?)
    }

    fn steps(&self, goal: GoalId) -> &'a [Step] {
        let route = self.unit.inference.choice(goal).and_then(|choice| choice.route(self.world));
        route.map_or(&[], |route| &route.steps)
    }

    fn resolved(&mut self, pending: &Pending, inner: Expr, ty: TypeId, span: Span) -> Expr {
        match pending {
            Pending::Cast { goal, is_annotated } => {
                let steps = self.steps(*goal);
                if !steps.is_empty() && !is_annotated && self.may_be_integer(inner.ty) {
                    self.findings.cast_integers.insert(inner.span);
                }
                steps.iter().fold(inner, |inner, &(ty, position)| cast(inner, ty, position))
            }
            Pending::Component(name) => {
                let path = self.component(inner.ty, name, ty).unwrap_or_default();
                path.into_iter().fold(inner, |tuple, half| {
                    let ty = self.world.spec.parts(tuple.ty)[half];
                    let project = if half == 0 { ExprKind::First } else { ExprKind::Second };
                    Expr { kind: project(Box::new(tuple)), ty, span }
                })
            }
        }
    }

    fn may_be_integer(&self, ty: TypeId) -> bool {
        match self.world.ty(ty) {
            Type::Sum(summands) => summands.iter().any(|&it| self.may_be_integer(it)),
            other => *other == Type::Int,
        }
    }

    /// The path to the component that was declared under `name`, or else to the only one of type
    /// `ty`. Each step is 0 for the first of a pair and 1 for the second.
    fn component(&mut self, tuple: TypeId, name: &Ident, ty: TypeId) -> Option<Vec<usize>> {
        let mut paths = Vec::new();
        let mut rest = tuple;
        let mut path = Vec::new();
        while let Type::Pair(first, second) = *self.world.ty(rest) {
            paths.extend((first == ty).then(|| [&path[..], &[0]].concat()));
            path.push(1);
            paths.extend((second == ty).then(|| path.clone()));
            rest = second;
        }
        let named = self.world.parts_named(tuple, &name.text);
        if paths.iter().any(|path| named.contains(path)) {
            paths.retain(|path| named.contains(path));
        }
        if paths.len() == 1 {
            return paths.pop();
        }
        let count = if paths.is_empty() { "no" } else { "more than one" };
        let message = format!(
            "`{}` has {count} component `{}`",
            self.world.spelled_out(tuple).text,
            name.text
        );
        self.findings.errors.push(
            Diagnostic::error(codes::NO_COMPONENT, message)
                .at(name.span, "")
                .help("`.1` and `.2` pick by position"),
        );
        None
    }

    /// `/x/` is just `x`, where `x` is a variable of the spec that already has the right type.
    fn plain_variable(&self, escape: &Escape, ty: TypeId) -> Option<Expr> {
        let [(name, Used::Rabbit(variable))] = &escape.uses[..] else { return None };
        match self.world.ty(ty) {
            _ if *name != escape.rust => None,
            _ if variable.ty == ty => Some(variable.clone()),
            Type::Sum(summands)
                if summands.iter().filter(|&&it| it == variable.ty).count() == 1 =>
            {
                Some(cast(variable.clone(), ty, summands.iter().position(|&it| it == variable.ty)?))
            }
            _ => None,
        }
    }

    /// Sets the keys that the pattern of a map's rule ranges over, or reports that they cannot be
    /// listed.
    fn bound_keys(&mut self, map: TypeId, keys: &mut Expr) {
        if let Some(declared) = self.world.keys(map) {
            *keys = declared.clone();
        } else if self.world.mentions(keys.ty, &|ty| *ty == Type::Int) {
            self.findings.errors.push(all_integers(keys.span).help(
                "a key with a new variable stands for every key; use `_`, or a comprehension",
            ));
        } else if let Type::Map(MapKind::Atomic, ..) = self.world.ty(map) {
            let error = Diagnostic::error(
                codes::NOT_ENUMERABLE,
                "a key with a new variable cannot range over a lattice",
            );
            self.findings.errors.push(error.at(keys.span, "").help("use `_`, or a comprehension"));
        }
    }

    fn coordinate(&mut self, equation: EquationId, argument: TypeId) -> Coordinate {
        let both =
            pivot(&self.world.spec, equation).filter(|pivot| has_node_and_index(&pivot.layout));
        match both.map(|pivot| self.world.ty(self.ty(pivot.point))) {
            Some(&Type::Pair(_, index)) if argument == index => Coordinate::Index,
            Some(&Type::Pair(node, _)) if argument == node => Coordinate::Node,
            _ => Coordinate::Point,
        }
    }
}

impl Visitor for Finisher<'_> {
    fn ty(&mut self, ty: TypeId) -> TypeId {
        Var::from_placeholder(ty)
            .map_or(ty, |var| self.types[var.index()].expect("an unknown type has been reported"))
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Cast(position, inner) => {
                if let Some(pending) = self.pending(*position) {
                    let inner = std::mem::replace(
                        &mut **inner,
                        Expr { kind: ExprKind::Top, ty: expr.ty, span: expr.span },
                    );
                    *expr = self.resolved(pending, inner, expr.ty, expr.span);
                }
            }
            ExprKind::Escape(escape) => {
                if let Some(variable) = self.plain_variable(escape, expr.ty) {
                    *expr = variable;
                }
            }
            ExprKind::Bottom if !self.world.is_lattice(expr.ty) => {
                expr.kind = ExprKind::Map(None, Vec::new())
            }
            ExprKind::Map(_, rules) => {
                for rule in rules {
                    if let MapRule::Pattern { keys, .. } = rule {
                        self.bound_keys(expr.ty, keys);
                    }
                }
            }
            ExprKind::Lookup(_, equation, coordinate, point) => {
                *coordinate = self.coordinate(*equation, point.ty)
            }
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        let span = pattern.span;
        match &mut pattern.kind {
            PatternKind::Cast(position, inner) => {
                if let Some(&Pending::Cast { goal, .. }) = self.pending(*position) {
                    let inner = std::mem::replace(
                        &mut **inner,
                        Pattern { kind: PatternKind::Wildcard, ty: pattern.ty, span },
                    );
                    let uncast = |inner, &(ty, position): &Step| Pattern {
                        kind: PatternKind::Cast(position, Box::new(inner)),
                        ty,
                        span,
                    };
                    *pattern = self.steps(goal).iter().fold(inner, uncast);
                }
            }
            PatternKind::Set { open, .. } if matches!(self.world.ty(pattern.ty), Type::Map(..)) => {
                pattern.kind = PatternKind::Map { entries: Vec::new(), open: *open };
            }
            _ => {}
        }
    }
}

fn cast(inner: Expr, ty: TypeId, position: usize) -> Expr {
    Expr { span: inner.span, kind: ExprKind::Cast(position, Box::new(inner)), ty }
}
