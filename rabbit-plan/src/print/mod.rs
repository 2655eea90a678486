//! The plan as text for people: the solver of each equation, and then every procedure.

mod expr;
mod names;
mod statement;

use std::fmt::{self, Display, Formatter};

use names::Names;

use crate::ir::*;

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names = Names::new(self);
        for stratum in &self.strata {
            write_stratum(self, stratum, f)?;
        }
        for equation in self.equations.values().filter(|it| it.division.is_some()) {
            writeln!(f, "threads can share the points of {}", equation.name)?;
        }
        for rule in self.rules.values() {
            let premises = rule.premises.iter().map(|premise| names.premise(premise));
            let place = &self.places[rule.place];
            writeln!(
                f,
                "rule at {}:{}: {}",
                place.file,
                place.line,
                Vec::from_iter(premises).join(", then ")
            )?;
        }
        for input in &self.inputs {
            writeln!(f, "input {} : {}", input.declared.name, names.ty(self.slots[input.slot].ty))?;
        }
        // How rows become a value is the same for every input of a type.
        for (id, _) in self.procedures.iter().filter(|(_, it)| it.setting != Setting::Reader) {
            writeln!(f)?;
            names.within(id).write_procedure(f)?;
        }
        Ok(())
    }
}

fn write_stratum(plan: &Plan, stratum: &Stratum, f: &mut Formatter<'_>) -> fmt::Result {
    let (solver, faster) = match stratum.solver {
        Solver::Once => ("one evaluation", ""),
        Solver::Transitive => ("one pass in topological order", ""),
        Solver::SemiNaive => ("semi-naive rounds", "not in one pass"),
        Solver::OnDemand => ("the demand solver", "not semi-naive"),
        Solver::General => ("the general solver", "not the demand solver"),
    };
    let place = &plan.places[stratum.place];
    writeln!(f, "eqn {} at {}:{}: {solver}", stratum.equations.join(", "), place.file, place.line)?;
    if let Some(reason) = &stratum.reason {
        writeln!(f, "  {faster}: {reason}")?;
    }
    if !stratum.is_monotone && stratum.solver != Solver::General {
        writeln!(f, "  in printing order, on one thread: it is not known to be monotone")?;
    }
    Ok(())
}
