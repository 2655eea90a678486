//! Equations, look-ups and flows (rules 2.100, 2.101 and 2.157 to 2.160).

use rabbit_syntax::ast::{self, Path};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::convert::{helper_name, name};
use super::declarations::as_function;
use super::errors::no_pre_state;
use super::kinds::{MarkedPart, marks_in_function_type, marks_in_pattern};
use super::names::{Binding, misused};
use super::slots::Slot;
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::passes::Event;
use crate::recursion::recursive_equations;
use crate::rewrite::{has_node_and_index, pivot};
use crate::world::{Classes, Head};

impl Checker<'_> {
    pub(super) fn equations(&mut self, greatest: bool, equations: &[ast::Equation]) {
        self.require_distinct(equations.iter().map(|equation| &equation.name));
        let group = self.new_group(greatest);
        let error_count = self.error_count;
        let ids: Vec<_> = equations.iter().map(|it| self.declare_equation(it, group)).collect();
        let are_kinds_clear = self.error_count == error_count;
        for (equation, &id) in equations.iter().zip(&ids) {
            self.unit.has_mismatch = false;
            self.define_equation(equation, id);
        }
        self.unit.has_mismatch |= !are_kinds_clear;
        let recursive = recursive_equations(&self.world.spec, &ids);
        for ((equation, id), is_recursive) in equations.iter().zip(ids).zip(recursive) {
            self.require_lattices(id, equation, is_recursive);
        }
        self.events.push(Event::Step(Action::Solve(group)));
    }

    pub(super) fn new_group(&mut self, greatest: bool) -> GroupId {
        let group = Group {
            equations: Vec::new(),
            greatest,
            widenings: Vec::new(),
            narrowings: Vec::new(),
        };
        self.world.spec.groups.push(group)
    }

    /// Adds an equation without a body to its group and to the names in scope.
    pub(super) fn new_equation(
        &mut self,
        (ident, doc): (&ast::Ident, &str),
        group: GroupId,
        parameter: Option<(Var, Vec<MarkedPart>)>,
        result: Var,
    ) -> EquationId {
        let definition = match parameter {
            Some((parameter, marks)) => Definition::Function {
                parameter: parameter.placeholder(),
                pivot: self.pivot(parameter, &marks),
                body: Match { clauses: Vec::new(), span: ident.span },
            },
            None => Definition::Constant(Slot::exact(result, ident.span).expr(ExprKind::Bottom)),
        };
        let equation =
            Equation { name: name(ident, doc), group, result: result.placeholder(), definition };
        let id = self.world.spec.equations.push(equation);
        self.world.spec.groups[group].equations.push(id);
        self.unit.env.values.insert(ident, Some(Binding::Equation(id)));
        id
    }

    fn declare_equation(&mut self, equation: &ast::Equation, group: GroupId) -> EquationId {
        let mut annotations = Vec::new();
        let mut marks = Vec::new();
        let (parameter, result) = match as_function(&equation.body, &mut annotations) {
            Some(clauses) => {
                annotations.iter().for_each(|ty| marks_in_function_type(ty, &mut marks));
                clauses
                    .iter()
                    .for_each(|clause| marks_in_pattern(&clause.pattern, Vec::new(), &mut marks));
                let (parameter, result) = self.annotated_function(clauses, &annotations);
                (Some((parameter, marks)), result)
            }
            None => (None, self.unknown_type(equation.name.span)),
        };
        self.new_equation((&equation.name, &equation.doc), group, parameter, result)
    }

    fn define_equation(&mut self, equation: &ast::Equation, id: EquationId) {
        let span = equation.name.span;
        let Equation { result, definition, .. } = self.world.spec.equations[id].clone();
        let mut result = self.var(result, span);
        self.unit.marks.clear();
        let definition = match (definition, as_function(&equation.body, &mut Vec::new())) {
            (Definition::Function { parameter, pivot, .. }, Some(clauses)) => {
                let argument = self.var(parameter, span);
                let body = self.clauses(clauses, argument, result);
                self.function_equation(argument, pivot, body)
            }
            _ => {
                let value = self.expr(&equation.body, result);
                match self.unit.inference.terms.structure(result) {
                    // `eqn E = f` is `eqn E x = f x`.
                    Some((Head::Function, &[argument, image])) => {
                        result = image;
                        let body = self.applying(value, argument, image);
                        self.function_equation(argument, None, body)
                    }
                    _ => Definition::Constant(value),
                }
            }
        };
        self.require_data(result, "result", span);
        let equation = &mut self.world.spec.equations[id];
        equation.result = result.placeholder();
        equation.definition = definition;
    }

    fn function_equation(
        &mut self,
        argument: Var,
        pivot: Option<Pivot>,
        body: Match,
    ) -> Definition {
        self.require_data(argument, "argument", body.clauses[0].0.span);
        let pivot = pivot.or_else(|| self.pivot_from_body(argument));
        Definition::Function { parameter: argument.placeholder(), pivot, body }
    }

    /// The match `x => callee x`.
    fn applying(&mut self, callee: Expr, argument: Var, result: Var) -> Match {
        let span = callee.span;
        let local = self.local("argument", argument.placeholder());
        let slot = Slot::exact(argument, span);
        let call = ExprKind::Apply(Box::new(callee), Box::new(slot.expr(ExprKind::Local(local))));
        let clause = (slot.pattern(PatternKind::Bind(local)), Slot::exact(result, span).expr(call));
        Match { clauses: vec![clause], span }
    }

    pub(super) fn require_data(&mut self, ty: Var, role: &str, span: Span) {
        self.require(ty, Classes::DATA, span, |ty| {
            Diagnostic::error(
                codes::FUNCTION_AS_DATA,
                format!("the {role} of an equation cannot hold a function"),
            )
            .at(span, format!("the {role} is {ty}"))
            .help("the solver compares these values; use `fun` where nothing is to be solved")
        });
    }

    fn require_lattices(&mut self, id: EquationId, equation: &ast::Equation, is_recursive: bool) {
        let name = &equation.name.text;
        let span = equation.name.span;
        let pivot = pivot(&self.world.spec, id).cloned();
        let state = pivot.as_ref().and_then(|pivot| pivot.state);
        if let Some(state) = state {
            let pattern =
                as_function(&equation.body, &mut Vec::new()).map_or(span, |it| it[0].pattern.span);
            self.require_state(state, name, pattern);
        }
        let reason = match pivot {
            _ if is_recursive => "reaches itself",
            _ if state.is_some() => "has a state",
            Some(pivot) if has_node_and_index(&pivot.layout) => {
                "has both a `syntree` and an `index`"
            }
            _ => return,
        };
        let result = self.var(self.world.spec.equations[id].result, span);
        let help = if is_recursive && state.is_none() {
            "use `fun` for plain recursion, or declare a lattice that holds the result, with `flat`"
        } else {
            "give a set, or declare a lattice that holds the result, with `flat`"
        };
        self.require(result, Classes::LATTICE, span, |ty| {
            Diagnostic::error(
                codes::RESULT_NOT_A_LATTICE,
                format!("`{name}` {reason}, so its result must be a lattice"),
            )
            .at(span, format!("its result is {ty}"))
            .help(help)
        });
    }

    pub(super) fn require_state(&mut self, state: TypeId, name: &str, span: Span) {
        let state = self.var(state, span);
        self.require(state, Classes::LATTICE, span, |ty| {
            Diagnostic::error(
                codes::STATE_NOT_A_LATTICE,
                format!("the state of `{name}` must be a lattice"),
            )
            .at(span, format!("the state is {ty}"))
            .help(
                "what is not marked `index` or `syntree` is joined at \
                    each point; make it a lattice, or part of the index",
            )
        });
    }

    pub(super) fn lookup(
        &mut self,
        side: Option<ast::Side>,
        path: &Path,
        index: &ast::Expr,
        slot: Slot,
    ) -> Option<ExprKind> {
        if path.analysis.is_none() && self.variable(&path.name.text).is_some() {
            return self.fail(misused(path, "a local variable", "an equation"));
        }
        let binding = self.binding(path)?;
        if side == Some(ast::Side::Pre) && matches!(binding, Binding::Family(_) | Binding::Query(_))
        {
            return self.fail(no_pre_state(path, binding.noun()));
        }
        let id = match binding {
            Binding::Family(family) => return self.solution(family, path, Some(index), slot),
            Binding::Query(query) => return self.holds(query, path, index, slot),
            _ => self.indexed(binding, path)?,
        };
        let (side, ty) = self.side(id, side, path)?;
        self.constrain(slot, ty);
        let pivot = pivot(&self.world.spec, id)?.clone();
        let mut point = self.var(pivot.point, path.span());
        if has_node_and_index(&pivot.layout) {
            let [node, context] = self.pair(Slot::exact(point, index.span), [index.span; 2]);
            let options = vec![point, context, node];
            point = self.unknown_type(index.span);
            self.one_of(point, options, index.span);
        }
        Some(ExprKind::Lookup(side, id, Coordinate::Point, self.boxed(index, point)))
    }

    /// The indexed equation that `binding` must be.
    pub(super) fn indexed(&mut self, binding: Binding, path: &Path) -> Option<EquationId> {
        match binding {
            Binding::Equation(id) if pivot(&self.world.spec, id).is_some() => Some(id),
            Binding::Equation(id) => self.fail(
                Diagnostic::error(codes::NOT_INDEXED, format!("`{path}` has no points"))
                    .at(path.span(), "expected an indexed equation")
                    .also(
                        self.world.spec.equations[id].name.span,
                        "it has neither an `index` nor a `syntree`",
                    )
                    .help(
                        "mark the part of its argument that names a point, as in \
                        `(n : Node : index)`",
                    ),
            ),
            other => self.fail(misused(path, other.noun(), "an equation")),
        }
    }

    /// The side of an indexed equation that a look-up names, with its type.
    pub(super) fn side(
        &mut self,
        id: EquationId,
        side: Option<ast::Side>,
        path: &Path,
    ) -> Option<(Side, Var)> {
        if side != Some(ast::Side::Pre) {
            return Some((Side::Post, self.var(self.world.spec.equations[id].result, path.span())));
        }
        match pivot(&self.world.spec, id)?.state {
            Some(state) => Some((Side::Pre, self.var(state, path.span()))),
            None => self.fail(no_pre_state(path, "an equation without a state")),
        }
    }

    pub(super) fn flow(&mut self, path: &Path, successors: &ast::Expr) {
        let Some(id) = self.binding(path).and_then(|binding| self.indexed(binding, path)) else {
            return;
        };
        let Some(point) = pivot(&self.world.spec, id).map(|pivot| pivot.point) else { return };
        let span = successors.span;
        let point = self.var(point, path.span());
        let points = self.shape(Head::Power, &[point], path.span());
        let function = self.new_function(helper_name("flow", &path.name), point, points);
        let (callee, parameter, result) = self.callee(successors, span, span);
        self.constrain(Slot::exact(point, span), parameter);
        self.constrain(Slot::exact(points, span), result);
        self.world.spec.functions[function].body = self.applying(*callee, point, points);
        self.events.push(Event::Flow(id, function));
    }
}
