//! Lowers the typed core to the plan.
//!
//! Lowering an expression may add statements to the procedure that is being built, and gives an
//! expression that is valid after them. Procedures are lowered when something first asks for them.

mod accessors;
mod builder;
mod constraints;
mod control;
mod equations;
mod expr;
mod fixpoints;
mod functions;
mod hosts;
mod loops;
mod maps;
mod patterns;
mod queries;
mod readers;
mod results;
mod rules;
mod sets;
mod state;
mod steps;
mod traces;
mod trials;
mod types;
mod widening;

use rabbit_syntax::Sources;
use state::{Lowering, Pending};

use crate::analysis::Analysis;
use crate::ir::Plan;

/// What a plan is going to be used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Only to try the laws of its `order` lattices.
    Trials,
    /// A run with the flags of an analyzer.
    CommandLine,
    /// A Rust module, which may also have a command line.
    Module {
        /// Whether it does.
        command_line: bool,
    },
}

impl Purpose {
    pub(crate) fn has_command_line(self) -> bool {
        matches!(self, Self::CommandLine | Self::Module { command_line: true })
    }
}

pub fn lower(analysis: &Analysis, sources: &Sources, purpose: Purpose) -> Plan {
    let mut lowering = Lowering::new(analysis, sources);
    lowering.declare_types();
    lowering.declare_constraints();
    if purpose == Purpose::Trials {
        lowering.add_trials();
    } else {
        lowering.describe_strata();
        lowering.add_steps(|_| true);
        lowering.add_inputs(purpose.has_command_line());
        lowering.add_fragments();
        lowering.plan.sorts_rows = analysis.sorts_rows();
    }
    if purpose.has_command_line() {
        lowering.add_results();
    }
    if let Purpose::Module { .. } = purpose {
        lowering.add_accessors();
    }
    while let Some(pending) = lowering.pending.pop_front() {
        match pending {
            Pending::Function(id) => lowering.define_function(id),
            Pending::Equation(id) => lowering.define_equation(id),
            Pending::Query(id) => lowering.define_query(id),
        }
    }
    lowering.plan
}
