//! Turns procedures into closures, with one short function for each form of the plan.

mod collectors;
mod compiler;
mod constraints;
mod expr;
mod formulas;
mod loops;
#[cfg(feature = "cli")]
mod readers;
mod sets;
mod statement;

use compiler::Compiler;
use rabbit_plan::ir::{Id, IdVec, Procedure, ProcedureId, Statement, VariableId};

use crate::machine::{self, Machine};

pub fn compile(machine: &Machine) -> IdVec<ProcedureId, machine::Procedure> {
    machine.plan.procedures.values().map(|procedure| compile_one(machine, procedure)).collect()
}

fn compile_one(machine: &Machine, procedure: &Procedure) -> machine::Procedure {
    let positions =
        |variables: &[VariableId]| variables.iter().map(|variable| variable.index()).collect();
    let compiler = Compiler { machine, plan: &machine.plan, procedure, collector: None };
    let (body, last) = match procedure.body.split_last() {
        Some((Statement::Return(value), earlier)) => (earlier, Some(compiler.expr(value))),
        _ => (&*procedure.body, None),
    };
    machine::Procedure {
        parameters: positions(&procedure.parameters),
        variables: procedure.variables.len(),
        recursion: procedure
            .recursion
            .as_ref()
            .map(|it| (it.name.clone(), machine.places[it.place], positions(&it.weighed))),
        body: compiler.block(body),
        last,
    }
}
