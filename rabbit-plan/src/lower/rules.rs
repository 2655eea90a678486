//! Closure rules. Each stage is a procedure, which concludes or leaves the next stage waiting.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::Lowering;
use crate::ir::*;
use crate::joins::{self, Conclusion, Freedom, StagedRule, Waiting};

/// A rule that is being lowered.
struct Staging<'r> {
    rule: &'r StagedRule,
    /// The procedure of each stage.
    stages: Vec<ProcedureId>,
    is_ordered: bool,
}

/// For each conclusion, the parameter that holds its end, once that has been evaluated.
type Ends = Vec<Option<Expr>>;

impl Lowering<'_> {
    pub fn rule(&mut self, id: typed::RuleId) -> RuleId {
        if let Some(&known) = self.lowered.rules.get(&id) {
            return known;
        }
        let written = &self.spec.rules[id];
        let joins = self.planner(Freedom::All).plan(written.premises.iter().cloned());
        let rule = joins::stage(self.spec, joins, &written.conclusions);
        let is_ordered = self.analysis.is_order_sensitive(crate::dependencies::Vertex::Rule(id));
        let staging = Staging {
            rule: &rule,
            stages: rule.stages.iter().map(|_| self.reserve()).collect(),
            is_ordered,
        };

        let place = self.place(written.span);
        let title = format!("rule {}", id.index() + 1);
        let heading =
            |name: String| Heading::new(name, Outcome::Nothing).at(place).within(Setting::Rule);
        let start = self.procedure(heading(format!("{title} start")), |this| {
            this.joins(&rule.start, is_ordered);
            this.proceed(&staging, 0, &vec![None; rule.conclusions.len()]);
        });
        let mut premises = Vec::new();
        for (position, stage) in rule.stages.iter().enumerate() {
            let name = format!("{title} stage {}", position + 1);
            premises.push(Premise {
                source: stage.wait.source,
                key_of: self.premise_key(&name, &stage.wait),
            });
            self.plan.procedures[staging.stages[position]] =
                self.build(heading(name), |this| this.stage(&staging, position));
        }
        let lowered = self.plan.rules.push(Rule { place, premises, start });
        self.lowered.rules.insert(id, lowered);
        lowered
    }

    fn premise_key(&mut self, name: &str, wait: &Waiting) -> Option<ProcedureId> {
        if wait.probed.is_some() {
            return None;
        }
        let earlier =
            wait.keys.iter().map(|&(_, earlier)| super::state::ty(self.locals[earlier].ty));
        let key = Vec::from_iter(earlier)
            .into_iter()
            .rev()
            .reduce(|rest, part| self.intern(Type::Pair(part, rest)))?;
        Some(self.procedure(Heading::new(format!("{name} key"), Outcome::Key(key)), |this| {
            this.receive_constraint(wait);
            let key = this.join_key(wait.keys.iter().map(|&(twin, _)| twin));
            this.push(Statement::Return(key));
        }))
    }

    fn join_key(&mut self, locals: impl Iterator<Item = typed::LocalId>) -> Expr {
        let parts = locals.map(|local| self.local(local)).collect();
        self.tuple(parts)
    }

    /// Adds parameters for the two sides of a constraint. What follows runs if they match.
    fn receive_constraint(&mut self, wait: &Waiting) {
        let [left, right] = [End::Left, End::Right].map(|end| self.side_parameter("", end));
        if let Some(pattern) = &wait.left {
            self.pattern(pattern, left);
        }
        match &wait.right {
            Some(typed::Rhs::Variable(pattern)) => self.pattern(pattern, right),
            Some(typed::Rhs::Term(constructor, Some(argument))) => {
                self.operand_pattern(Some(argument), |binder| {
                    Test::Term(*constructor, right, binder)
                });
            }
            Some(typed::Rhs::Term(_, None)) | None => {}
        }
    }

    fn side_parameter(&mut self, prefix: &str, end: End) -> Expr {
        let (name, ty) = match end {
            End::Left => ("left", Type::Variable),
            End::Right => ("right", Type::Side),
        };
        let ty = self.intern(ty);
        self.parameter(&format!("{prefix}{name}"), ty)
    }

    fn stage(&mut self, staging: &Staging<'_>, position: usize) {
        let stage = &staging.rule.stages[position];
        self.receive(&stage.captures);
        let end = |conclusion: &Conclusion| {
            Some(self.side_parameter("concluded ", conclusion.end_at(position)?))
        };
        let ends = staging.rule.conclusions.iter().map(end).collect();
        self.receive_constraint(&stage.wait);
        self.joins(&stage.joins, staging.is_ordered);
        self.proceed(staging, position + 1, &ends);
    }

    /// Waits for the stage at `next`, or concludes if there is none.
    fn proceed(&mut self, staging: &Staging<'_>, next: usize, ends: &Ends) {
        let conclusions = staging.rule.conclusions.iter().zip(ends);
        let Some(stage) = staging.rule.stages.get(next) else {
            for (conclusion, end) in conclusions {
                let mut left = [self.side(conclusion, End::Left, end)];
                let right = self.after(&mut left, |this| this.side(conclusion, End::Right, end));
                let [left] = left;
                self.push(Statement::Conclude(left, right));
            }
            return;
        };
        let mut arguments = self.pass(&stage.captures);
        let wait = if let Some(variable) = &stage.wait.probed {
            let given = conclusions
                .filter_map(|(conclusion, end)| Some((conclusion, conclusion.end_at(next)?, end)));
            let variable = self.expr(variable);
            Wait::Probe(
                variable,
                given
                    .map(|(conclusion, side, end)| (side, self.side(conclusion, side, end)))
                    .collect(),
            )
        } else {
            arguments.extend(ends.iter().flatten().cloned());
            let keys = &stage.wait.keys;
            Wait::Join(
                (!keys.is_empty()).then(|| self.join_key(keys.iter().map(|&(_, earlier)| earlier))),
            )
        };
        self.push(Statement::Wait(wait, Call { procedure: staging.stages[next], arguments }));
    }

    /// One side of a conclusion, whose `end` may have been evaluated.
    fn side(&mut self, conclusion: &Conclusion, side: End, end: &Option<Expr>) -> Expr {
        match (end, side) {
            (Some(value), _) if conclusion.end.is_some_and(|(end, _)| end == side) => value.clone(),
            (_, End::Left) => self.expr(&conclusion.left),
            (_, End::Right) => self.right_side(&conclusion.right),
        }
    }
}
