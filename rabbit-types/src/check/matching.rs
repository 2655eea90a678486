//! Matches the argument of a template against its signature (rules 2.23 to 2.31).

use rabbit_syntax::ast::{Ident, Sort};
use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Checker;
use super::convert::{bind, kind_name};
use super::modules::Template;
use super::names::{Binding, Domain, Entry, Env, Extent, Namespace, similar};
use super::substitution::{Substitution, View};
use crate::codes;
use crate::ir::*;
use crate::rewrite::{Entity, has_node_and_index, pivot};

/// The matching of one application's arguments.
pub struct Matcher<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    pub template: &'c Template,
    pub substitution: Substitution,
    /// The argument at hand.
    pub span: Span,
}

impl Matcher<'_, '_> {
    pub fn argument(&mut self, expected: &Env, actual: &Env) {
        let error_count = self.checker.error_count;
        self.members("domain", &expected.domains, &actual.domains, Self::domain);
        // The types of the other members are made of the domains.
        if self.checker.error_count == error_count {
            self.members("value", &expected.values, &actual.values, Self::value);
            self.members(
                "constructor",
                &expected.constructors,
                &actual.constructors,
                Self::constructor,
            );
        }
    }

    /// Matches each name of a signature with the argument's. On a mismatch, `matches` describes
    /// what was expected and what was found.
    fn members<T>(
        &mut self,
        noun: &str,
        expected: &Namespace<T>,
        actual: &Namespace<T>,
        matches: fn(&mut Self, &T, &T) -> Result<(), [String; 2]>,
    ) {
        for (name, wanted) in expected.iter() {
            let error = match actual.get(&name.text) {
                Some(Entry { meaning: None, .. }) => None,
                Some(Entry { meaning: Some(found), name: declared }) => {
                    match matches(self, wanted, found) {
                        Ok(()) => continue,
                        Err(types) => Some(self.mismatch(name, declared, types)),
                    }
                }
                None => {
                    let error = Diagnostic::error(
                        codes::MISSING_MEMBER,
                        format!("this argument has no {noun} named `{}`", name.text),
                    )
                    .at(self.span, "does not match its signature")
                    .also(name.span, "required here");
                    Some(match similar(&name.text, actual.names()) {
                        Some(other) => error.help(format!("it has one named `{other}`")),
                        None => error,
                    })
                }
            };
            match error {
                Some(error) => self.checker.report(error),
                None => self.checker.error_count += 1,
            }
        }
    }

    fn mismatch(
        &self,
        name: &Ident,
        declared: &Ident,
        [expected, found]: [String; 2],
    ) -> Diagnostic {
        Diagnostic::error(
            codes::MISMATCHED_MEMBER,
            format!("`{}` should be {expected}, but is {found}", name.text),
        )
        .at(self.span, "does not match its signature")
        .also(name.span, "required here")
        .also(declared.span, "declared here")
    }

    fn domain(&mut self, wanted: &Domain, found: &Domain) -> Result<(), [String; 2]> {
        let world = &self.checker.world;
        let is_of_sort = if wanted.sort == Sort::Set {
            world.is_set(found.ty)
        } else {
            world.is_lattice(found.ty)
        };
        let actual = format!("`{}`", world.spelled_out(found.ty).text);
        if !is_of_sort {
            return Err([
                if wanted.sort == Sort::Set { "a set" } else { "a lattice" }.to_owned(),
                actual,
            ]);
        }
        if !self.types(wanted.ty, found.ty) {
            let expected = match self.checker.abstract_kinds.get(&wanted.ty) {
                Some(&kind) => format!("of the kind `{}`", kind_name(kind)),
                None => format!("`{}`", self.checker.world.spelled_out(wanted.ty).text),
            };
            return Err([expected, actual]);
        }
        if let Some(set) = wanted.constraints {
            let right_sides =
                |set| self.checker.scheduler.systems.right_sides.get(&set).map_or(0, Vec::len);
            let other = found.constraints.filter(|&other| right_sides(other) >= right_sides(set));
            let other = other.ok_or(["a constraint set with this `rhs`".to_owned(), actual])?;
            self.substitution
                .entities
                .insert(Entity::ConstraintSet(set), Entity::ConstraintSet(other));
        }
        self.extent(wanted, found);
        Ok(())
    }

    /// Binds the hidden value for the elements of a signature's set to the elements of the
    /// argument's.
    fn extent(&mut self, wanted: &Domain, found: &Domain) {
        let Extent::Listed(listed) = &wanted.extent else { return };
        let whole = self.checker.listing(found.ty, &Extent::Whole, listed.span);
        if let ExprKind::Value(hidden) = listed.kind
            && let Some(elements) =
                self.checker.listing(found.ty, &found.extent, listed.span).or(whole)
        {
            self.substitution.values.entry(hidden).or_insert(elements);
        }
    }

    /// Whether `found` is an instance of the signature's type. Binds its abstract types.
    fn types(&mut self, wanted: TypeId, found: TypeId) -> bool {
        if wanted.index() < self.template.types.start {
            return wanted == found;
        }
        if let Some(&bound) = self.substitution.types.get(&wanted) {
            return bound == found;
        }
        let world = &self.checker.world;
        let entities = &mut self.substitution.entities;
        let mut same = |ours: Entity, theirs: Entity| {
            theirs
                == if self.template.described.contains(&ours) {
                    *entities.entry(ours).or_insert(theirs)
                } else {
                    ours
                }
        };
        let fits = match (world.ty(wanted), world.ty(found)) {
            (&Type::Host(host), _) if world.is_abstract(host) => {
                let kind = self.checker.abstract_kinds.get(&wanted);
                let is_of_sort = if world.is_lattice(wanted) {
                    world.is_lattice(found)
                } else {
                    world.is_set(found)
                };
                is_of_sort && kind.is_none_or(|&kind| self.checker.has_kind(found, kind))
            }
            (&Type::Enum(ours), &Type::Enum(theirs)) => {
                let elements = |id| &world.spec.enumerations[id].elements;
                elements(ours) == elements(theirs) && same(Entity::Enum(ours), Entity::Enum(theirs))
            }
            (&Type::Symbol(ours), &Type::Symbol(theirs)) => {
                same(Entity::SymbolSet(ours), Entity::SymbolSet(theirs))
            }
            // A signature's `order` is matched by any on the same set, whatever its operations are.
            (&Type::Order(ours), &Type::Order(theirs)) => {
                let bases = [ours, theirs].map(|id| world.spec.orders[id].base);
                same(Entity::Order(ours), Entity::Order(theirs)) && self.types(bases[0], bases[1])
            }
            (&Type::Variable(ours), &Type::Variable(theirs)) => {
                same(Entity::ConstraintSet(ours), Entity::ConstraintSet(theirs))
            }
            (ours, theirs) => {
                let is_atomic = |ty: &Type| matches!(ty, Type::Map(MapKind::Atomic, ..));
                let parts = world.spec.parts(wanted);
                let others = world.spec.parts(found);
                let is_alike = std::mem::discriminant(ours) == std::mem::discriminant(theirs)
                    && is_atomic(ours) == is_atomic(theirs)
                    && parts.len() == others.len()
                    && !parts.is_empty();
                wanted == found
                    || is_alike && parts.into_iter().zip(others).all(|(a, b)| self.types(a, b))
            }
        };
        if fits {
            self.substitution.types.insert(wanted, found);
        }
        fits
    }

    fn optional_types(&mut self, wanted: Option<TypeId>, found: Option<TypeId>) -> bool {
        wanted.zip(found).map_or(wanted.is_none() && found.is_none(), |(a, b)| self.types(a, b))
    }

    fn constructor(
        &mut self,
        &wanted: &ConstructorId,
        &found: &ConstructorId,
    ) -> Result<(), [String; 2]> {
        let [ours, theirs] =
            [wanted, found].map(|id| self.checker.world.spec.constructors[id].clone());
        self.substitution.entities.insert(Entity::Constructor(wanted), Entity::Constructor(found));
        if self.same_set(ours.set, theirs.set)
            && self.optional_types(ours.argument, theirs.argument)
        {
            return Ok(());
        }
        let world = &self.checker.world;
        Err([ours, theirs].map(|it| {
            let argument =
                it.argument.map_or("nothing".to_owned(), |ty| format!("`{}`", world.show(ty)));
            format!(
                "a constructor of `{}` from {argument}",
                world.spec.constraint_sets[it.set].name.text
            )
        }))
    }

    fn same_set(&self, wanted: ConstraintSetId, found: ConstraintSetId) -> bool {
        self.substitution.entities.get(&Entity::ConstraintSet(wanted))
            == Some(&Entity::ConstraintSet(found))
    }

    fn value(&mut self, &wanted: &Binding, &found: &Binding) -> Result<(), [String; 2]> {
        let spec = &self.checker.world.spec;
        let fits = match (wanted, found) {
            (Binding::Element(ours, i), Binding::Element(theirs, j)) => {
                i == j && self.types(ours, theirs)
            }
            (Binding::Value(id), _) => self.as_expr(found).is_some_and(|expr| {
                let fits = self.types(self.checker.world.spec.values[id].ty, expr.ty);
                self.substitution.values.insert(id, expr);
                fits
            }),
            (Binding::Equation(ours), Binding::Equation(theirs)) => self.equation(ours, theirs),
            (Binding::Query(ours), Binding::Query(theirs)) => {
                self.substitution.entities.insert(Entity::Query(ours), Entity::Query(theirs));
                let [ours, theirs] =
                    [ours, theirs].map(|id| spec.locals[spec.queries[id].binder].ty);
                self.types(ours, theirs)
            }
            (Binding::Query(ours), Binding::Function(theirs))
                if self.checker.plain_queries.contains_key(&theirs) =>
            {
                let expected = spec.locals[spec.queries[ours].binder].ty;
                let actual = spec.functions[theirs].parameter;
                let function = self.as_expr(found);
                self.substitution.plain_queries.0.extend(function.map(|it| (ours, it)));
                self.types(expected, actual)
            }
            (Binding::Family(ours), Binding::Family(theirs)) => {
                self.substitution.entities.insert(Entity::Family(ours), Entity::Family(theirs));
                let [ours, theirs] = [ours, theirs].map(|id| spec.families[id].clone());
                self.same_set(ours.set, theirs.set) && self.optional_types(ours.index, theirs.index)
            }
            _ => false,
        };
        self.substitution.bindings.insert(wanted, found);
        if fits { Ok(()) } else { Err([wanted, found].map(|binding| self.describe(binding))) }
    }

    fn describe(&self, binding: Binding) -> String {
        let world = &self.checker.world;
        let ty = self
            .checker
            .type_of(binding)
            .map_or(String::new(), |ty| format!(" of type `{}`", ty.text));
        let points = match binding {
            Binding::Equation(id) => {
                pivot(&world.spec, id).map(|it| format!(" with points `{}`", world.show(it.point)))
            }
            _ => None,
        };
        format!("{}{ty}{}", binding.noun(), points.unwrap_or_default())
    }

    fn as_expr(&mut self, binding: Binding) -> Option<Expr> {
        let (kind, parameter, result) = self.checker.item_type(binding)?;
        let ty =
            parameter.map_or(result, |it| self.checker.world.intern(Type::Function(it, result)));
        Some(Expr { kind, ty, span: self.span })
    }

    fn equation(&mut self, wanted: EquationId, found: EquationId) -> bool {
        let spec = &self.checker.world.spec;
        let [ours, theirs] = [wanted, found].map(|id| pivot(spec, id).cloned());
        let Some([expected, actual]) = self
            .as_expr(Binding::Equation(wanted))
            .zip(self.as_expr(Binding::Equation(found)))
            .map(<[_; 2]>::from)
        else {
            return false;
        };
        let mut view = View { equation: found, callee: Some(actual.clone()), by_index: false };
        let fits = match (ours, theirs) {
            (None, _) => self.types(expected.ty, actual.ty),
            (Some(_), None) => false,
            (Some(ours), Some(theirs)) => {
                let only_index = !has_node(&ours.layout);
                view.by_index = only_index && has_node_and_index(&theirs.layout);
                let point = if view.by_index {
                    self.checker.world.spec.parts(theirs.point)[1]
                } else {
                    theirs.point
                };
                let results =
                    [wanted, found].map(|id| self.checker.world.spec.equations[id].result);
                let fits = (only_index
                    || has_node(&theirs.layout)
                        && has_node_and_index(&ours.layout) == has_node_and_index(&theirs.layout))
                    && self.types(ours.point, point)
                    && self.optional_types(ours.state, theirs.state)
                    && self.types(results[0], results[1]);
                view.callee = (fits && !view.by_index)
                    .then(|| self.checker.rearranged(&ours, &theirs, actual));
                fits
            }
        };
        self.substitution.equations.insert(wanted, view);
        fits
    }
}

fn has_node(layout: &Layout) -> bool {
    match layout {
        Layout::Pair(first, second) => has_node(first) || has_node(second),
        _ => *layout == Layout::Node,
    }
}

impl Checker<'_> {
    /// `callee`, whose argument is laid out as in `actual`, as a function of one laid out as in
    /// `expected`. Both have the same points and states.
    fn rearranged(&mut self, expected: &Pivot, actual: &Pivot, callee: Expr) -> Expr {
        let [ours, theirs] = [expected, actual]
            .map(|pivot| Shape::of(&pivot.layout, has_node_and_index(&pivot.layout), &mut 0));
        if ours == theirs {
            return callee;
        }
        let span = callee.span;
        let result = self.world.spec.parts(callee.ty)[1];
        let mut parts = Parts { checker: self, span, leaves: FxHashMap::default() };
        parts.split(
            actual.point,
            if has_node_and_index(&actual.layout) { 2 } else { 1 },
            Shape::Point,
        );
        let state = actual.state.map(|state| {
            let whole = parts.split(state, ours.states(), Shape::State);
            (parts.expr(&whole), state)
        });
        let parameter = parts.pattern(&ours);
        let state = state.map(|(value, ty)| {
            let whole = parts.split(ty, theirs.states(), Shape::State);
            (parts.pattern(&whole), value)
        });
        let kind = ExprKind::Apply(Box::new(callee), Box::new(parts.expr(&theirs)));
        let mut body = Expr { kind, ty: result, span };
        if let Some((pattern, value)) = state {
            body = bind(pattern, value, body);
        }
        let ty = self.world.intern(Type::Function(parameter.ty, result));
        Expr { kind: ExprKind::Lambda(Match { clauses: vec![(parameter, body)], span }), ty, span }
    }
}

/// A layout whose leaves are numbered within the point and within the state.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Point(usize),
    State(usize),
    Pair(Box<Shape>, Box<Shape>),
}

impl Shape {
    fn of(layout: &Layout, has_both: bool, states: &mut usize) -> Self {
        match layout {
            Layout::Node => Self::Point(0),
            Layout::Index => Self::Point(has_both.into()),
            Layout::State => Self::State(std::mem::replace(states, *states + 1)),
            Layout::Pair(a, b) => Self::Pair(
                Self::of(a, has_both, states).into(),
                Self::of(b, has_both, states).into(),
            ),
        }
    }

    fn states(&self) -> usize {
        match self {
            Self::Point(_) => 0,
            Self::State(_) => 1,
            Self::Pair(first, second) => first.states() + second.states(),
        }
    }
}

/// A local variable for each leaf of a shape.
struct Parts<'c, 'a> {
    checker: &'c mut Checker<'a>,
    span: Span,
    leaves: FxHashMap<Shape, (LocalId, TypeId)>,
}

impl Parts<'_, '_> {
    /// Makes variables for the `count` components of a tuple, and gives the tuple's shape.
    fn split(&mut self, mut ty: TypeId, count: usize, leaf: fn(usize) -> Shape) -> Shape {
        for position in 0..count {
            let mut part = ty;
            if position + 1 < count
                && let Type::Pair(first, rest) = *self.checker.world.ty(ty)
            {
                part = first;
                ty = rest;
            }
            self.leaves.insert(leaf(position), (self.checker.local("part", part), part));
        }
        (0..count - 1).rfold(leaf(count - 1), |rest, position| {
            Shape::Pair(leaf(position).into(), rest.into())
        })
    }

    fn pattern(&mut self, shape: &Shape) -> Pattern {
        let Shape::Pair(first, second) = shape else {
            let (local, ty) = self.leaves[shape];
            return Pattern { kind: PatternKind::Bind(local), ty, span: self.span };
        };
        let first = self.pattern(first);
        let second = self.pattern(second);
        let ty = self.checker.world.intern(Type::Pair(first.ty, second.ty));
        Pattern { kind: PatternKind::Pair(first.into(), second.into()), ty, span: self.span }
    }

    fn expr(&mut self, shape: &Shape) -> Expr {
        let Shape::Pair(first, second) = shape else {
            let (local, ty) = self.leaves[shape];
            return Expr { kind: ExprKind::Local(local), ty, span: self.span };
        };
        let first = self.expr(first);
        let second = self.expr(second);
        let ty = self.checker.world.intern(Type::Pair(first.ty, second.ty));
        Expr { kind: ExprKind::Pair(first.into(), second.into()), ty, span: self.span }
    }
}
