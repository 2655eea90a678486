//! Running the steps of a plan, and reporting its results.

use rabbit_plan::ir::{Report as Shown, Type};
use rabbit_runtime::report::{Analyzer, Report, Statistic};
use rabbit_runtime::{self as rt, Operations, Result, ctl, solve};

use super::equations::Unknown;

use super::queries::{Formula, Paths};
use super::state::{Ambient, Machine};
use crate::forever;

impl Machine {
    /// Runs the `wanted` steps and all that they need.
    pub fn run_steps(
        &self,
        wanted: &mut dyn Iterator<Item = &usize>,
        started: &dyn Fn(&'static str),
    ) -> Result<Vec<Statistic>> {
        let steps = self
            .plan
            .steps
            .iter()
            .map(|step| rt::Step { name: forever::text(&step.name), needs: &step.needs });
        rt::run_steps(self, &Vec::from_iter(steps), wanted, started)
    }

    /// Tries the laws of the lattices that have not been proved, and then every equation once more.
    fn verify(&self) -> Result<()> {
        for (id, ty) in self.plan.types.iter() {
            if let Type::Order(order, base) = *ty
                && !self.plan.orders[order].proved
            {
                self.domains[id].order().verify_laws(&*self.domains[base])?;
            }
        }
        self.plan.equations.ids().try_for_each(|id| solve::verify(Unknown(id), self))
    }
}

impl rt::Steps for Machine {
    fn run(&self, step: usize) -> Result<()> {
        self.call(self.plan.steps[step].procedure, Ambient::Plain, []).map(drop)
    }

    fn effort(&self) -> (u64, u64) {
        let (rules, variables) = self.world.store.effort();
        let mut evaluations = self.evaluations.get() + rules;
        let mut unknowns = variables;
        for effort in self.plan.equations.ids().map(|id| solve::effort(Unknown(id), self)) {
            evaluations += effort.evaluations;
            unknowns += effort.unknowns;
        }
        (evaluations, unknowns)
    }
}

impl Analyzer for Machine {
    fn solve(&self, results: &[usize], started: &dyn Fn(&'static str)) -> Result<Vec<Statistic>> {
        let mut wanted = results.iter().flat_map(|&result| &self.plan.results[result].needs);
        let statistics = self.run_steps(&mut wanted, started)?;
        if self.options.verify {
            self.verify()?;
        }
        Ok(statistics)
    }

    fn report(&self, result: usize) -> Result<Box<dyn Report + '_>> {
        Ok(match self.plan.results[result].report {
            Shown::Slot(slot) => self.slots[slot].report(&*self.domains[self.plan.slots[slot].ty]),
            Shown::Arguments(equation) => solve::report(Unknown(equation), self),
            Shown::Points(flow) => ctl::pictured(Paths(flow), self),
            Shown::Query(query) => ctl::report(Formula(query), self),
            Shown::Variables(variables) => self.report_variables(variables),
        })
    }
}
