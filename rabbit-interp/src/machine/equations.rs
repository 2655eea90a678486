//! Equations, as the runtime's solvers see them.

use std::sync::Arc;

use rabbit_plan::ir::*;
use rabbit_runtime::Result;
use rabbit_runtime::solve::{self, Ascent, Definition, Info, Unknowns};

use super::declarations::Lane;
use super::state::{Ambient, Machine};

use crate::values::Datum;

/// Names an equation.
#[derive(Clone, Copy)]
pub struct Unknown(pub EquationId);

impl solve::Context for Machine {
    #[inline]
    fn solver(&self) -> &solve::Solver<Self> {
        &self.solver
    }
}

impl Definition<Machine> for Unknown {
    type Domain = Lane;
    type Point = Datum;
    type State = Datum;
    type Output = Datum;

    fn tag(self) -> u32 {
        self.0.index() as u32
    }

    #[inline]
    fn from_tag(tag: u32) -> Self {
        Self(EquationId::new(tag as usize))
    }

    #[inline]
    fn info(self, machine: &Machine) -> &'static Info {
        machine.equations[self.0].info
    }

    #[inline]
    fn unknowns(self, machine: &Machine) -> &Unknowns<Datum, Datum, Datum> {
        &machine.equations[self.0].unknowns
    }

    fn point_domain(self, machine: &Machine) -> &Lane {
        &machine.equations[self.0].point
    }

    #[inline]
    fn states(self, machine: &Machine) -> Ascent<'_, Datum, Lane> {
        let equation = &machine.equations[self.0];
        equation.ascent(&equation.state)
    }

    #[inline]
    fn outputs(self, machine: &Machine) -> Ascent<'_, Datum, Lane> {
        let equation = &machine.equations[self.0];
        equation.ascent(&equation.output)
    }

    #[inline]
    fn body(self, machine: &Machine, point: &Datum, state: &Datum) -> Result<Datum> {
        machine.apply(machine.plan.equations[self.0].body, Ambient::Plain, [point, state])
    }

    fn universe_size(self, machine: &Machine) -> usize {
        machine.table_sizes(&machine.plan.equations[self.0].growing_tables)
    }
}

impl Machine {
    /// Calls a total equation at every point, on several threads if the plan and the options allow.
    pub fn solve_everywhere(&self, id: EquationId) -> Result<()> {
        if let Some(Division { slots, equations }) = &self.plan.equations[id].division {
            let take = |fork: &Self| {
                equations.iter().map(|&it| solve::solved(Unknown(it), fork)).collect()
            };
            solve::in_parallel(Unknown(id), self, &self.options, &|| self.fork(slots), &take)?;
        }
        solve::everywhere(Unknown(id), self)
    }

    /// Makes, on another thread, a machine that has all the symbols and the values in `slots`.
    fn fork(&self, slots: &[SlotId]) -> solve::Fork<'static, Self> {
        let plan = Arc::clone(&self.plan);
        let tables = plan
            .tables
            .iter()
            .map(|table| self.symbols(table.ty).cloned().unwrap_or_default())
            .collect();
        let values =
            Vec::from_iter(slots.iter().map(|&slot| (slot, self.slots[slot].get().clone())));
        let compiler = self.compiler;
        Box::new(move |options| {
            let fork = Self::new(plan, options, tables, compiler);
            values.into_iter().for_each(|(slot, value)| fork.slots[slot].set(value));
            fork
        })
    }
}
