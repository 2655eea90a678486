//! Runs the analyses in `specs/`. Their escapes resolve in this module.

mod messages;
mod range;

use rabbit_runtime::{ErrorKind, Options, Result};
use std::collections::HashSet;

pub use range::Range;

use crate::syntax::BinaryOp::{Add, Div, Rem, Sub};
use crate::syntax::Comparison::{Cmp, Cmpg, Cmpl, Eq, Gt, Lt, Ne};
use crate::syntax::Expr::{
    Address, And, Binary, Compare, Convert, Element, Int, Not, Or, Read, Select, Unary,
};
use crate::syntax::StmtKind::{
    Allocate, Assign, Call, Decref, Free, Goto, If, Incref, Return, Switch, Throw, Try, While,
};
use crate::syntax::{
    Allocator, BinaryOp, Callee, Comparison, Evaluation, Expr, FuncId, Handler, Label, Place,
    Position, Prim, Program, Selector, Stmt, StmtKind, Storage, Type, TypeId, UnaryOp, VarId,
};
use crate::{Check, Finding};

rabbit_runtime::include_spec!(checks);

/// How finely the analysis tells paths apart. Each setting is sound.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// For how many rounds of loops and calls a run is followed one by one.
    pub ticks: u16,
    /// How many of the first undecided branches keep their two sides apart.
    pub forks: u8,
    /// Whether paths are told apart by the blocks that they hold, and calls by three callers.
    pub careful: bool,
}

/// The settings to try, in order, before [`COARSEST`].
const LADDER: [Precision; 3] = [
    Precision { ticks: 160, forks: 3, careful: true },
    Precision { ticks: 30, forks: 1, careful: true },
    Precision { ticks: 0, forks: 0, careful: true },
];
const COARSEST: Precision = Precision { ticks: 0, forks: 0, careful: false };

/// What is predicted of every run of a program.
pub struct Analysis<'p> {
    solution: checks::Checks<'p>,
    /// The faults that a second solution cannot rule out either, if there is one.
    confirmed: Option<HashSet<(Position, Check)>>,
}

impl<'p> Analysis<'p> {
    /// Analyses a program with the finest precision that takes a number of steps in proportion to
    /// its size.
    pub fn new(program: &'p Program) -> Result<Self> {
        let (mut analysis, precision) = Self::first_of(program, &LADDER)?;
        // A clock that stops inside nested loops has an outer counter widened at the inner loop,
        // where no test narrows it again. Without a clock that cannot happen.
        if precision.ticks > 0 && analysis.suspicions()?.iter().any(is_never_missed) {
            let faults = Self::first_of(program, &LADDER[2..])?.0.suspicions()?;
            analysis.confirmed =
                Some(faults.iter().map(|fault| (fault.position, fault.check)).collect());
        }
        Ok(analysis)
    }

    fn first_of(program: &'p Program, ladder: &[Precision]) -> Result<(Self, Precision)> {
        let steps = 10_000 + 16 * program.statements().count() as u64;
        for &precision in ladder {
            match Self::with(program, precision, steps) {
                Err(error) if error.kind() == ErrorKind::Runaway => {}
                outcome => return Ok((outcome?, precision)),
            }
        }
        Ok((Self::with(program, COARSEST, u64::MAX)?, COARSEST))
    }

    /// Analyses a program with the given precision, and fails if that takes more than `steps`.
    pub fn with(program: &'p Program, precision: Precision, steps: u64) -> Result<Self> {
        let Precision { ticks, forks, careful } = precision;
        let inputs =
            checks::Inputs { program, ticks: ticks.into(), forks: forks.min(32).into(), careful };
        let mut options = Options::default();
        options.max_steps = Some(steps);
        Ok(Self { solution: checks::Checks::solve_with(inputs, &options)?, confirmed: None })
    }

    /// The bugs, in the order of the text, with one of each check at a statement.
    pub fn findings(&self) -> Result<Vec<Finding>> {
        Ok(self.sift(self.solution.verdict()?.0))
    }

    /// The findings, and every other fault that cannot be ruled out.
    pub fn suspicions(&self) -> Result<Vec<Finding>> {
        let (findings, doubts) = self.solution.verdict()?;
        Ok(self.sift([findings, doubts].concat()))
    }

    fn sift(&self, mut findings: Vec<&Finding>) -> Vec<Finding> {
        let key = |finding: &Finding| (finding.position, finding.check);
        if let Some(confirmed) = &self.confirmed {
            findings
                .retain(|finding| !is_never_missed(finding) || confirmed.contains(&key(finding)));
        }
        findings.sort_by_key(|finding| key(finding));
        findings.dedup_by_key(|finding| key(finding));
        findings.into_iter().cloned().collect()
    }

    /// The functions that a call may call, by the points-to analysis alone.
    pub fn call_graph(&self, call: &'p Stmt) -> Result<Vec<FuncId>> {
        Ok(self.solution.points_to_callees(call)?.into_iter().copied().collect())
    }

    /// Those of them that the values which reach the call leave possible.
    pub fn callees(&self, call: &'p Stmt) -> Result<Vec<FuncId>> {
        Ok(self.solution.bounds_callees(call)?.into_iter().copied().collect())
    }

    /// The `throw` and the class of each exception that may leave a function.
    pub fn escapes(&self, function: FuncId) -> Result<Vec<(&Stmt, TypeId)>> {
        Ok(self
            .solution
            .exceptions_escapes(&function)?
            .into_iter()
            .map(|(throw, &class, _)| (throw, class))
            .collect())
    }

    /// The integers that an assignment may assign.
    pub fn assigned(&self, assignment: &'p Stmt) -> Result<Range> {
        self.solution.bounds_assigned(assignment)
    }
}

/// Whether every precision suspects each fault of this kind that a run can meet.
fn is_never_missed(finding: &Finding) -> bool {
    !matches!(finding.check, Check::Leak | Check::UnbalancedRefcount)
}
