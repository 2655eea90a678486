//! The copies of equations' bodies that tell the runtime's tracer what they do.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::control::Exit;
use super::state::{Lowering, ty};
use crate::ir::*;

impl Lowering<'_> {
    /// The traced body of an equation, if it has unknowns. It takes the point and the state.
    pub fn traced_body(&mut self, id: typed::EquationId) -> Option<(EquationId, ProcedureId)> {
        let function = &self.spec.functions[*self.analysis.traced.get(&id)?];
        let equation = self.equation(id);
        if let Some(&known) = self.lowered.traced_bodies.get(&id) {
            return Some((equation, known));
        }
        let heading = Heading::new(&function.name.text, Outcome::Value(ty(function.result)));
        let outer = self.group.replace(self.spec.equations[id].group);
        let procedure = self.procedure(heading.at(self.plan.equations[equation].place), |this| {
            let argument = this.equation_parameters(id);
            this.clauses(argument, &function.body, Exit::Return);
        });
        self.group = outer;
        self.lowered.traced_bodies.insert(id, procedure);
        Some((equation, procedure))
    }

    pub fn trace(&mut self, trace: typed::Trace, operands: &[typed::Expr], result: TypeId) -> Expr {
        let feeds = self.values(operands.iter().skip(1));
        let named = match trace {
            typed::Trace::State => Feeds::State,
            typed::Trace::Nothing => Feeds::Nothing,
            typed::Trace::Passed { position, rest } => Feeds::Passed { position, rest },
            typed::Trace::Feed => {
                self.push(Statement::Trace(Trace::Feed(feeds)));
                return self.expr(&operands[0]);
            }
            typed::Trace::Apart => {
                self.push(Statement::Trace(Trace::Open));
                let value = self.evaluated(&operands[0]);
                let (_, int) = self.plan.types.halves(result);
                let feeds = self.named(ExprKind::Feeds(Feeds::Collected).of(int), "feeds");
                return self.pair(value, feeds);
            }
            typed::Trace::Pass => {
                self.push(Statement::Trace(Trace::Pass(feeds)));
                let value = self.evaluated(&operands[0]);
                self.push(Statement::Trace(Trace::Returned));
                return value;
            }
            typed::Trace::Call => {
                let value = self.evaluated(&operands[0]);
                let (equation, point) = self.callee_of(&operands[0]);
                self.push(Statement::Trace(Trace::Called(equation, point, feeds)));
                return value;
            }
        };
        ExprKind::Feeds(named).of(result)
    }

    fn evaluated(&mut self, expr: &typed::Expr) -> Expr {
        let value = self.expr(expr);
        self.settle(value, "result")
    }

    /// The unknown that `call` has called. Its argument is made of variables.
    fn callee_of(&mut self, call: &typed::Expr) -> (EquationId, Expr) {
        let (id, point) = match &call.kind {
            typed::ExprKind::Equation(id) => (*id, self.unit()),
            typed::ExprKind::Lookup(_, id, _, point) => (*id, self.expr(point)),
            typed::ExprKind::Apply(callee, argument)
                if let typed::ExprKind::Equation(id) = callee.kind =>
            {
                let argument = self.expr(argument);
                (id, self.point_and_state(id, argument).0)
            }
            _ => unreachable!("only these call an equation"),
        };
        (self.equation(id), point)
    }
}
