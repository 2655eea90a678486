//! Equations that the runtime's solvers solve: their definitions, calls and look-ups.

use rabbit_syntax::Span;
use rabbit_types::ir::{self as typed, Coordinate, Layout};

use super::builder::Heading;
use super::control::Exit;
use super::state::{Lowering, Pending, slot, ty};
use crate::dependencies::Vertex;
use crate::ir::*;
use crate::syntax::{has_state, is_id, is_solved_everywhere, pivot};

impl Lowering<'_> {
    pub fn equation(&mut self, id: typed::EquationId) -> EquationId {
        if let Some(&known) = self.lowered.equations.get(&id) {
            return known;
        }
        let equation = &self.spec.equations[id];
        let (point, state) = match &equation.definition {
            typed::Definition::Constant(_) => (None, None),
            typed::Definition::Function { parameter, pivot: None, .. } => (Some(*parameter), None),
            typed::Definition::Function { pivot: Some(pivot), .. } => {
                (Some(pivot.point), pivot.state)
            }
        };
        let has_lattice_result = self.spec.is_lattice(equation.result);
        let dependencies = &self.analysis.dependencies;
        let lowered = Equation {
            name: equation.name.text.clone(),
            place: self.place(equation.name.span),
            point: self.or_unit(point),
            state: self.or_unit(state),
            output: if has_lattice_result {
                ty(equation.result)
            } else {
                self.intern(Type::Flat(ty(equation.result)))
            },
            body: self.reserve(),
            group: equation.group.index() as u32,
            stratum: self.analysis.solving[id].stratum as u32,
            properties: self.properties(id, point),
            state_hooks: self.hooks(equation.group, state),
            output_hooks: self.hooks(
                equation.group,
                Some(equation.result)
                    .filter(|_| has_lattice_result && self.analysis.solving[id].widened),
            ),
            growing_tables: dependencies
                .growing_sets(&dependencies.reach([Vertex::Equation(id)]))
                .map(ty)
                .collect(),
            division: None,
        };
        let lowered = self.plan.equations.push(lowered);
        self.lowered.equations.insert(id, lowered);
        self.pending.push_back(Pending::Equation(id));
        lowered
    }

    fn properties(&self, id: typed::EquationId, point: Option<typed::TypeId>) -> Vec<Property> {
        let equation = &self.spec.equations[id];
        let solving = self.analysis.solving[id];
        let is_greatest =
            self.spec.groups[equation.group].greatest && self.spec.is_lattice(equation.result);
        let is_sensitive = self.analysis.is_order_sensitive(Vertex::Equation(id));
        let properties = [
            (Property::HasState, has_state(self.spec, id)),
            (Property::General, solving.general && !has_state(self.spec, id)),
            (Property::Greatest, is_greatest),
            (Property::NotRecursive, !solving.recursive),
            (Property::TailCalls, solving.tail_calls),
            (Property::OrderSensitive, is_sensitive && !solving.general),
            (Property::DensePoints, point.is_some_and(|point| is_id(self.spec, point))),
            (Property::FinitePoints, solving.finite_points),
            (Property::FiniteHeight, solving.finite_height),
        ];
        properties.into_iter().filter_map(|(property, holds)| holds.then_some(property)).collect()
    }

    pub fn define_equation(&mut self, id: typed::EquationId) {
        let equation = &self.spec.equations[id];
        let lowered = self.equation(id);
        let Equation { body, output, place, .. } = self.plan.equations[lowered];
        let heading =
            Heading::new(format!("{} body", equation.name.text), Outcome::Value(output)).at(place);
        self.group = Some(equation.group);
        self.plan.procedures[body] = self.build(heading, |this| {
            let argument = this.equation_parameters(id);
            let evaluate = |this: &mut Self, exit| match &equation.definition {
                typed::Definition::Constant(body) => this.exit(body, exit),
                typed::Definition::Function { body, .. } => this.clauses(argument, body, exit),
            };
            if output == ty(equation.result) {
                return evaluate(this, Exit::Return);
            }
            let result = this.computed("result", ty(equation.result), |this, label| {
                evaluate(this, Exit::Leave(label))
            });
            this.push(Statement::Return(ExprKind::Cast(0, result.into()).of(output)));
        });
        self.group = None;
    }

    /// Adds parameters for the point and the state of an equation, and gives its whole argument.
    pub fn equation_parameters(&mut self, id: typed::EquationId) -> Expr {
        let lowered = self.equation(id);
        let Equation { point, state, .. } = self.plan.equations[lowered];
        let [point, state] = [point, state].map(|ty| self.parameter(&self.noun(ty), ty));
        let Some(pivot) = pivot(self.spec, id) else { return point };
        let leaves = leaves(&pivot.layout);
        let states = leaves.iter().filter(|leaf| ***leaf == Layout::State).count();
        let point = self.spread(point, leaves.len() - states);
        let mut state = self.spread(state, states).into_iter();
        self.assemble(&pivot.layout, &point, &mut state)
    }

    /// An argument of the shape `layout`. The `point` is a node, an index, or both in that order.
    fn assemble(
        &mut self,
        layout: &Layout,
        point: &[Expr],
        state: &mut dyn Iterator<Item = Expr>,
    ) -> Expr {
        match layout {
            Layout::Node => point[0].clone(),
            Layout::Index => point[point.len() - 1].clone(),
            Layout::State => state.next().expect("the state has a part for each leaf"),
            Layout::Pair(first, second) => {
                let first = self.assemble(first, point, state);
                let second = self.assemble(second, point, state);
                self.pair(first, second)
            }
        }
    }

    /// The point and the state in `argument`. The point is evaluated first.
    pub fn point_and_state(
        &mut self,
        id: typed::EquationId,
        argument: Expr,
    ) -> (Expr, Option<Expr>) {
        let Some(pivot) = pivot(self.spec, id) else { return (argument, None) };
        let mut parts = Vec::new();
        let mut pending = vec![(&pivot.layout, argument)];
        while let Some((layout, value)) = pending.pop() {
            if let Layout::Pair(left, right) = layout {
                let (first, second) = self.halves_in_order(value, &mut parts);
                pending.extend([(&**right, second), (left, first)]);
            } else {
                parts.push(value);
            }
        }
        let leaves = leaves(&pivot.layout);
        let of_kind = |kind: Layout| {
            let chosen = leaves.iter().zip(&parts).filter(|(leaf, _)| ***leaf == kind);
            Vec::from_iter(chosen.map(|(_, part)| part.clone()))
        };
        let point = self.tuple([of_kind(Layout::Node), of_kind(Layout::Index)].concat());
        (point, pivot.state.map(|_| self.tuple(of_kind(Layout::State))))
    }

    pub fn call_equation(&mut self, id: typed::EquationId, argument: Expr, span: Span) -> Expr {
        let (point, state) = self.point_and_state(id, argument);
        self.solve(id, point, state, span)
    }

    pub fn solve(
        &mut self,
        id: typed::EquationId,
        point: Expr,
        state: Option<Expr>,
        span: Span,
    ) -> Expr {
        let state = state.unwrap_or_else(|| self.unit());
        let output = ExprKind::Solve(self.equation(id), point.into(), state.into());
        self.result_in(id, output, span)
    }

    /// The result in an `output` of an equation. The solvers hold what is no lattice as a flat one.
    pub fn result_in(&mut self, id: typed::EquationId, output: ExprKind, span: Span) -> Expr {
        let equation = self.equation(id);
        let output = output.of(self.plan.equations[equation].output);
        let result = ty(self.spec.equations[id].result);
        if output.ty == result {
            return output;
        }
        ExprKind::Defined(equation, output.into(), self.place(span)).of(result)
    }

    pub fn look_up(
        &mut self,
        side: Side,
        id: typed::EquationId,
        coordinate: Coordinate,
        key: Expr,
        span: Span,
    ) -> Expr {
        let equation = self.equation(id);
        let mut projection = |half| self.plan.projections.push(Projection { equation, half });
        let found = match coordinate {
            Coordinate::Point if !has_state(self.spec, id) => {
                return self.solve(id, key, None, span);
            }
            Coordinate::Point => ExprKind::Unknown(side, equation, key.into()),
            Coordinate::Node => ExprKind::Projected(side, projection(Half::First), key.into()),
            Coordinate::Index => ExprKind::Projected(side, projection(Half::Second), key.into()),
        };
        match side {
            Side::Pre => found.of(self.plan.equations[equation].state),
            Side::Post => self.result_in(id, found, span),
        }
    }

    /// Whether showing or querying `id` means solving it at every point. If so, this decides
    /// whether threads may share that work.
    pub fn prepare_everywhere(&mut self, id: typed::EquationId) -> bool {
        let equation = self.equation(id);
        let is_total = is_solved_everywhere(self.spec, id);
        if is_total && let Some((equations, values)) = self.analysis.division(id) {
            let equations = equations.into_iter().map(|id| self.equation(id)).collect();
            let slots = values.into_iter().map(slot).collect();
            self.plan.equations[equation].division = Some(Division { slots, equations });
        }
        is_total
    }
}

fn leaves(layout: &Layout) -> Vec<&Layout> {
    match layout {
        Layout::Pair(first, second) => [leaves(first), leaves(second)].concat(),
        leaf => vec![leaf],
    }
}
