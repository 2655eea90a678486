//! A closure rule as stages, each of which waits for one constraint.

use rabbit_types::ir::{Expr, ExprKind, Rhs};

use super::join::{Join, Waiting};
use crate::ir::End;
use crate::syntax::Var;

#[derive(Debug)]
pub struct StagedRule {
    /// What runs before the first stage.
    pub start: Vec<Join>,
    pub stages: Vec<Stage>,
    pub conclusions: Vec<Conclusion>,
}

/// One constraint premise, and the steps that follow it.
#[derive(Debug)]
pub struct Stage {
    pub wait: Waiting,
    pub joins: Vec<Join>,
    /// The earlier variables that it and later stages use.
    pub captures: Vec<Var>,
}

#[derive(Debug)]
pub struct Conclusion {
    pub left: Expr,
    pub right: Rhs<Box<Expr>>,
    /// A side that is evaluated just before the probe at this position, and passed on from there.
    pub end: Option<(End, usize)>,
}

impl StagedRule {
    pub(super) fn new(joins: Vec<Join>, conclusions: &[Expr]) -> Self {
        let conclusion = |expr: &Expr| match expr.kind.clone() {
            ExprKind::Constraint(left, right) => Conclusion { left: *left, right, end: None },
            _ => unreachable!("a conclusion is a constraint"),
        };
        let conclusions = conclusions.iter().map(conclusion).collect();
        let mut rule = Self { start: Vec::new(), stages: Vec::new(), conclusions };
        for join in joins {
            match (join, rule.stages.last_mut()) {
                (Join::Constraint(wait), _) => {
                    rule.stages.push(Stage { wait, joins: Vec::new(), captures: Vec::new() })
                }
                (join, Some(stage)) => stage.joins.push(join),
                (join, None) => rule.start.push(join),
            }
        }
        rule
    }
}

impl Conclusion {
    /// Its end, if the stage at `position` is given that.
    pub fn end_at(&self, position: usize) -> Option<End> {
        self.end.filter(|&(_, from)| from <= position).map(|(end, _)| end)
    }
}
