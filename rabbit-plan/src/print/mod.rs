//! The plan as text for people: a summary of its solvers, rules and inputs, then its procedures.
//!
//! `{:#}` also prints what is routine: the readers of inputs, the checks of `--verify`, the traced
//! copies of bodies, the procedures of indexes, and the counting of evaluations.

mod expr;
mod names;
mod statement;
mod summary;

use std::fmt::{self, Display, Formatter};

use names::{Detail, Names};
use rustc_hash::FxHashSet;

use crate::ir::*;

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let detail = if f.alternate() { Detail::Full } else { Detail::Brief };
        let names = Names::new(self, detail);
        let summary = summary::lines(&names);
        for line in &summary {
            writeln!(f, "{line}")?;
        }
        let mut aside = traced_bodies(self);
        aside.extend(self.indexes.values().map(|index| index.key_of));
        let mut is_first = summary.is_empty();
        for (id, procedure) in self.procedures.iter() {
            let is_aside = procedure.setting == Setting::Reader || aside.contains(&id);
            if is_aside && detail == Detail::Brief {
                continue;
            }
            if !std::mem::take(&mut is_first) {
                writeln!(f)?;
            }
            names.within(id).write_procedure(f)?;
        }
        Ok(())
    }
}

fn traced_bodies(plan: &Plan) -> FxHashSet<ProcedureId> {
    let mut traced = FxHashSet::default();
    for flow in plan.flows.values() {
        if let Successors::Derived(bodies) = &flow.successors {
            traced.extend(bodies.iter().map(|&(_, body)| body));
        }
    }
    traced
}
