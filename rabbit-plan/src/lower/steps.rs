//! The declarations that do work, each as a procedure that fills the slots of its values.

use std::collections::BTreeSet;

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Lowering, slot};
use crate::analysis::Method;
use crate::dependencies::Vertex;
use crate::ir::*;
use crate::recursion::Fixpoint;

impl Lowering<'_> {
    pub fn describe_strata(&mut self) {
        for stratum in &self.analysis.strata {
            let names = stratum.equations.iter().map(|&id| &self.spec.equations[id].name);
            let solving = stratum.equations.iter().map(|&id| self.analysis.solving[id]);
            let solver = match stratum.method {
                Method::Once => Solver::Once,
                Method::Fixpoint(Fixpoint::Transitive(..)) => Solver::Transitive,
                Method::Fixpoint(Fixpoint::SemiNaive(_)) => Solver::SemiNaive,
                Method::Solver if solving.clone().any(|it| it.general) => Solver::General,
                Method::Solver => Solver::OnDemand,
            };
            let is_monotone = solving.clone().all(|it| it.monotone);
            let equations = names.clone().map(|name| name.text.clone()).collect();
            let place = self.place(self.spec.equations[stratum.equations[0]].name.span);
            self.plan.strata.push(Stratum {
                equations,
                place,
                solver,
                reason: stratum.reason.clone(),
                is_monotone,
            });
        }
    }

    /// Adds the spec's steps whose positions are `wanted`, if they have work to do.
    pub fn add_steps(&mut self, wanted: impl Fn(usize) -> bool) {
        for (position, step) in self.spec.steps.iter().enumerate() {
            let Some(names) = self.declared_by(&step.action).filter(|_| wanted(position)) else {
                continue;
            };
            let heading = Heading::new(format!("solve {}", names[0]), Outcome::Nothing);
            let procedure = self.procedure(heading, |this| match &step.action {
                typed::Action::Input { .. } => {}
                typed::Action::Val { pattern, expr, values } => this.val(pattern, expr, values),
                typed::Action::Solve(group) => this.solve_group(*group),
                typed::Action::Close(system) => this.close(*system),
            });
            let needs = self.needs([Vertex::Step(position)]);
            self.lowered.steps.insert(position, self.plan.steps.len());
            self.plan.steps.push(Step {
                name: names.join(", "),
                procedure,
                needs,
                is_completion: false,
            });
        }
    }

    /// Of the steps that the plan has so far, those that can change what the `vertices` give.
    pub fn needs(&self, vertices: impl IntoIterator<Item = Vertex>) -> Vec<usize> {
        let needs = self.analysis.dependencies.needs(vertices);
        needs.iter().filter_map(|position| self.lowered.steps.get(position).copied()).collect()
    }

    /// The names that `action` gives values to. `None` if it has no work to do.
    fn declared_by(&self, action: &typed::Action) -> Option<Vec<String>> {
        let spec = self.spec;
        let names: Vec<&typed::Name> = match action {
            typed::Action::Input { .. } => return None,
            typed::Action::Val { values, .. } if values.is_empty() => {
                return Some(vec!["_".to_owned()]);
            }
            typed::Action::Val { values, .. } => {
                values.iter().map(|&(_, id)| &spec.values[id].name).collect()
            }
            typed::Action::Solve(group) => {
                self.constants(*group).map(|id| &spec.equations[id].name).collect()
            }
            typed::Action::Close(system) => spec.systems[*system]
                .sets
                .iter()
                .map(|&id| &spec.constraint_sets[id].name)
                .collect(),
        };
        (!names.is_empty()).then(|| names.into_iter().map(|name| name.text.clone()).collect())
    }

    /// The equations of `group` that have no argument.
    fn constants(&self, group: typed::GroupId) -> impl Iterator<Item = typed::EquationId> {
        let members = self.spec.groups[group].equations.iter().copied();
        members.filter(|id| self.analysis.snapshots.contains_key(id))
    }

    fn val(
        &mut self,
        pattern: &typed::Pattern,
        expr: &typed::Expr,
        values: &[(typed::LocalId, typed::ValueId)],
    ) {
        let value = self.expr(expr);
        if let (typed::PatternKind::Bind(_), [(_, only)]) = (&pattern.kind, values) {
            return self.push(Statement::Store(slot(*only), value));
        }
        let value = self.settle(value, "value");
        self.frame.binds_values = true;
        let always_matches = self.scope(|this| {
            this.pattern(pattern, value.clone());
            for &(local, id) in values {
                let part = this.local(local);
                this.push(Statement::Store(slot(id), part));
            }
            let nothing = this.unit();
            this.push(Statement::Return(nothing));
        });
        if !always_matches {
            let place = self.place(pattern.span);
            self.push(Statement::Fail(Failure::NoMatch(value, place)));
        }
    }

    /// Solves the equations of `group` that have no argument, callees first.
    fn solve_group(&mut self, group: typed::GroupId) {
        let analysis = self.analysis;
        let constants = Vec::from_iter(self.constants(group));
        let strata = BTreeSet::from_iter(constants.iter().map(|&id| analysis.solving[id].stratum));
        let is_alone = strata.len() == 1;
        for stratum in strata.into_iter().map(|position| &analysis.strata[position]) {
            let first = stratum.equations[0];
            let solve = |this: &mut Self| match &stratum.method {
                Method::Fixpoint(fixpoint) => this.fixpoint(fixpoint),
                _ => this.evaluate_once(first),
            };
            match stratum.method {
                Method::Solver => {}
                _ if is_alone => solve(self),
                // Each has a procedure of its own, since rustc is slow on one huge function.
                _ => {
                    let name = format!("find {}", self.spec.equations[first].name.text);
                    let procedure = self.procedure(Heading::new(name, Outcome::Nothing), solve);
                    let call = ExprKind::Call(Call { procedure, arguments: Vec::new() })
                        .of(self.intern(Type::Unit));
                    self.push(Statement::Let(Binder::Ignored, call));
                }
            }
        }
        let needs_solver = |id: &typed::EquationId| {
            matches!(analysis.strata[analysis.solving[*id].stratum].method, Method::Solver)
        };
        self.run_solvers(&Vec::from_iter(constants.into_iter().filter(needs_solver)));
    }

    fn evaluate_once(&mut self, id: typed::EquationId) {
        let typed::Definition::Constant(body) = &self.spec.equations[id].definition else {
            unreachable!("it has no argument")
        };
        self.push(Statement::Count(1));
        let value = self.expr(body);
        self.push(Statement::Store(slot(self.analysis.snapshots[&id]), value));
    }

    fn run_solvers(&mut self, constants: &[typed::EquationId]) {
        let equations = Vec::from_iter(constants.iter().map(|&id| self.equation(id)));
        for &equation in &equations {
            let call = ExprKind::Solve(equation, self.unit().into(), self.unit().into());
            self.push(Statement::Let(
                Binder::Ignored,
                call.of(self.plan.equations[equation].output),
            ));
        }
        if !equations.is_empty() {
            let checks = equations.iter().copied().map(Statement::Verify).collect();
            self.push(Statement::If(
                Test::True(self.boolean(ExprKind::Verifying)),
                checks,
                Block::new(),
            ));
        }
        for (&id, equation) in constants.iter().zip(equations) {
            let value =
                self.result_in(id, ExprKind::Keep(equation), self.spec.equations[id].name.span);
            self.push(Statement::Store(slot(self.analysis.snapshots[&id]), value));
        }
    }
}
