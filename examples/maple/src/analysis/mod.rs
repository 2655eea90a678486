//! Runs the analyses in `specs/`. Their escapes resolve in this module.

mod messages;
mod range;

use rabbit_runtime::{ErrorKind, Options, Result};
pub use range::Range;

use crate::Finding;
use crate::syntax::BinaryOp::{Add, Div, Rem, Sub};
use crate::syntax::Comparison::{Cmp, Cmpg, Cmpl, Eq, Gt, Lt, Ne};
use crate::syntax::Expr::{
    Address, And, Binary, Compare, Convert, Element, Int, Not, Or, Read, Select, Unary,
};
use crate::syntax::StmtKind::{
    Allocate, Assign, Call, Decref, Free, Goto, If, Incref, Return, Switch, Throw, Try, While,
};
use crate::syntax::{
    Allocator, BinaryOp, Callee, Comparison, Evaluation, Expr, FuncId, Handler, Label, Place, Prim,
    Program, Selector, Stmt, StmtKind, Storage, Type, TypeId, UnaryOp, VarId,
};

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

impl Precision {
    /// The settings that [`Analysis::new`] tries, in order.
    pub const LADDER: [Precision; 4] = [
        Precision { ticks: 160, forks: 4, careful: true },
        Precision { ticks: 0, forks: 2, careful: true },
        Precision { ticks: 0, forks: 0, careful: true },
        Precision { ticks: 0, forks: 0, careful: false },
    ];
}

/// What is predicted of every run of a program.
pub struct Analysis<'p>(checks::Checks<'p>);

impl<'p> Analysis<'p> {
    /// Analyses a program with the finest precision that takes a number of steps in proportion to
    /// its size.
    pub fn new(program: &'p Program) -> Result<Self> {
        let [finer @ .., coarsest] = Precision::LADDER;
        let mut options = Options::default();
        options.max_steps = Some(30_000 + 16 * program.statements().count() as u64);
        for precision in finer {
            match Self::solve(program, precision, &options) {
                Err(error) if error.kind() == ErrorKind::Runaway => {}
                outcome => return outcome,
            }
        }
        Self::with(program, coarsest)
    }

    /// Analyses a program with the given precision, whatever it costs.
    pub fn with(program: &'p Program, precision: Precision) -> Result<Self> {
        let mut options = Options::default();
        options.max_steps = Some(u64::MAX);
        Self::solve(program, precision, &options)
    }

    fn solve(program: &'p Program, precision: Precision, options: &Options) -> Result<Self> {
        let Precision { ticks, forks, careful } = precision;
        let (ticks, forks) = (ticks.into(), forks.min(32).into());
        checks::Checks::solve_with(checks::Inputs { program, ticks, forks, careful }, options)
            .map(Self)
    }

    /// The bugs, in the order of the text, with one of each check at a statement.
    pub fn findings(&self) -> Result<Vec<Finding>> {
        Ok(in_order(self.0.verdict()?.0))
    }

    /// The findings, and every other fault that cannot be ruled out.
    pub fn suspicions(&self) -> Result<Vec<Finding>> {
        let (findings, doubts) = self.0.verdict()?;
        Ok(in_order(findings.into_iter().chain(doubts)))
    }

    /// The functions that a call may call, by the points-to analysis alone.
    pub fn call_graph(&self, call: &'p Stmt) -> Result<Vec<FuncId>> {
        Ok(self.0.points_to_callees(call)?.into_iter().copied().collect())
    }

    /// Those of them that the values which reach the call leave possible.
    pub fn callees(&self, call: &'p Stmt) -> Result<Vec<FuncId>> {
        Ok(self.0.bounds_callees(call)?.into_iter().copied().collect())
    }

    /// The `throw` and the class of each exception that may leave a function.
    pub fn escapes(&self, function: FuncId) -> Result<Vec<(&Stmt, TypeId)>> {
        Ok(self.0.exceptions_escapes(&function)?.into_iter().map(|(throw, &class, _)| (throw, class)).collect())
    }

    /// The integers that an assignment may assign.
    pub fn assigned(&self, assignment: &'p Stmt) -> Result<Range> {
        self.0.bounds_assigned(assignment)
    }
}

fn in_order<'f>(findings: impl IntoIterator<Item = &'f Finding>) -> Vec<Finding> {
    let mut findings: Vec<_> = findings.into_iter().cloned().collect();
    findings.sort_by_key(|finding| (finding.position, finding.check));
    findings.dedup_by_key(|finding| (finding.position, finding.check));
    findings
}
