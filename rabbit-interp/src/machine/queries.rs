//! Flows and queries, as the runtime's CTL checker sees them.

use std::sync::Arc;

use rabbit_plan::ir::{FlowId, QueryId, Storage, Successors, Version};
use rabbit_runtime::ctl::{self, Cache, Graph, Point, PointSet, Scope};
use rabbit_runtime::solve::{self, Points};
use rabbit_runtime::{Place, Result};

use super::declarations::Lane;
use super::equations::Unknown;

use super::state::{Ambient, Machine};
use crate::values::{Datum, Describes, Representation, Shape, by_storage};

/// Names a flow.
#[derive(Clone, Copy)]
pub struct Paths(pub FlowId);

/// Names a query.
#[derive(Clone, Copy)]
pub struct Formula(pub QueryId);

impl ctl::Flow<Machine> for Paths {
    type Equation = Unknown;

    fn equation(self, machine: &Machine) -> Unknown {
        Unknown(machine.plan.flows[self.0].equation)
    }

    fn cache(self, machine: &Machine) -> &Cache<Arc<ctl::Paths<Datum>>> {
        &machine.paths[self.0]
    }

    fn version(self, machine: &Machine) -> u64 {
        version(&machine.plan.flows[self.0].version, machine)
    }

    fn complete(self, machine: &Machine) -> Result<()> {
        if machine.plan.flows[self.0].is_total {
            solve::everywhere(self.equation(machine), machine)
        } else {
            Ok(())
        }
    }

    fn graph(self, machine: &Machine, points: &Points<Datum>) -> Result<Graph> {
        let equation = self.equation(machine);
        match &machine.plan.flows[self.0].successors {
            &Successors::Stated(procedure) => {
                let result =
                    machine.plan.procedures[procedure].result.ty().expect("it gives a set");
                let Shape::Set(storage, _) = machine.domains[result].shape else {
                    unreachable!("it gives a set")
                };
                let next = |point: &Datum| {
                    Ok(Next(storage, machine.apply(procedure, Ambient::Plain, [point])?))
                };
                ctl::stated(equation, machine, points, next)
            }
            Successors::Derived(bodies) => machine.tracer.derive(equation, machine, points, || {
                bodies.iter().try_for_each(|&(member, body)| {
                    let traced = |point: &Datum, state: &Datum| {
                        machine.call(body, Ambient::Plain, [point.clone(), state.clone()])
                    };
                    machine.tracer.watch(Unknown(member), machine, traced)
                })
            }),
        }
    }
}

impl ctl::Query<Machine> for Formula {
    type Flow = Paths;

    fn flow(self, machine: &Machine) -> Paths {
        Paths(machine.plan.queries[self.0].flow)
    }

    fn cache(self, machine: &Machine) -> &Cache<Scope<Datum>> {
        &machine.labels[self.0]
    }

    fn version(self, machine: &Machine) -> u64 {
        version(&machine.plan.queries[self.0].version, machine)
    }

    fn formula(self, machine: &Machine, scope: &Scope<Datum>, here: Point) -> Result<bool> {
        let formula = machine.plan.queries[self.0].formula;
        Ok(machine.apply::<u32>(formula, Ambient::Formula(scope, here), [])? != 0)
    }
}

fn version(version: &Version, machine: &Machine) -> u64 {
    let equations = version.equations.iter().map(|&id| solve::version(Unknown(id), machine));
    equations.sum::<u64>() + machine.table_sizes(&version.tables) as u64
}

/// The set of a point's successors.
struct Next(Storage, Datum);

impl PointSet<Datum, Lane> for Next {
    fn visit(
        &self,
        most: u64,
        mut visit: impl FnMut(Datum),
        lane: &Lane,
        at: &Place,
    ) -> Result<bool> {
        by_storage!(self.0, S => S::set(&self.1).visit(most, |point| visit(S::value(point)), lane.domain(), at))
    }

    fn has(&self, point: &Datum) -> bool {
        by_storage!(self.0, S => S::set(&self.1).contains(&S::element(point.clone())))
    }
}
