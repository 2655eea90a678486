//! Expressions, apart from collections, functions and branches.

use rabbit_types::ir as typed;

use super::builder::{logic, not};
use super::state::{Lowering, slot, ty};
use crate::ir::*;

impl Lowering<'_> {
    pub fn expr(&mut self, expr: &typed::Expr) -> Expr {
        use typed::ExprKind as E;
        let kind = match &expr.kind {
            E::Int(value) => ExprKind::Int(*value),
            E::Bool(value) => ExprKind::Bool(*value),
            E::Element(position) => ExprKind::Element(*position as u32),
            E::Text(text) => ExprKind::Literal(self.literal(text, ty(expr.ty))),
            E::Top => ExprKind::Top,
            E::Bottom => ExprKind::Bottom,
            E::Local(local) => return self.local(*local),
            E::Value(value) => ExprKind::Slot(slot(*value)),
            E::Equation(id) if self.analysis.snapshots.contains_key(id) => {
                let point = self.unit();
                return self.solve(*id, point, None, expr.span);
            }
            E::Function(_) | E::Lambda(_) | E::Equation(_) => return self.function_value(expr),
            E::Escape(escape) => self.escape(escape, expr.span),
            E::Cast(summand, inner) => ExprKind::Cast(*summand, self.expr(inner).into()),
            E::Pair(first, second) => {
                let [first, second] = self.operands([first, second]);
                ExprKind::Pair(first, second)
            }
            E::First(pair) => return self.part(Half::First, pair),
            E::Second(pair) => return self.part(Half::Second, pair),
            E::Binary(..) if self.is_union_of_many(expr) => return self.set(expr),
            E::Binary(operator, left, right) => {
                let [left, right] = self.operands([left, right]);
                match self.spec.types[expr.ty] {
                    typed::Type::Int => {
                        ExprKind::Arithmetic(*operator, left, right, self.place(expr.span))
                    }
                    _ => ExprKind::Combine(*operator, left, right),
                }
            }
            E::Compare(comparison, left, right) => {
                let [left, right] = self.operands([left, right]);
                return self.compare(*comparison, *left, *right);
            }
            E::In(element, set) => self.membership(element, set),
            E::Not(operand) => return not(self.expr(operand)),
            E::And(left, right) => return self.connective(Connective::And, expr, left, right),
            E::Or(left, right) => return self.connective(Connective::Or, expr, left, right),
            E::Quantified(quantifier, qualifiers, body) => {
                return self.quantified(*quantifier, qualifiers, body);
            }
            E::If(..) | E::Case(..) | E::Recursive(..) => return self.branching(expr),
            E::Apply(function, argument) => return self.application(function, argument, expr),
            E::Universe | E::Range(..) | E::Set(..) => return self.set(expr),
            E::Fold(operator, set) => return self.fold(*operator, set, expr),
            E::Size(collection) => {
                ExprKind::Size(self.expr(collection).into(), self.place(expr.span))
            }
            E::Map(base, rules) => return self.map(base.as_deref(), rules, expr),
            E::MapComprehension(entries, qualifiers) => {
                return self.map_comprehension(entries, qualifiers, expr);
            }
            E::Lookup(side, equation, coordinate, key) => {
                let key = self.expr(key);
                return self.look_up(*side, *equation, *coordinate, key, expr.span);
            }
            E::Constraint(left, right) => {
                let mut left = [self.expr(left)];
                let right = self.after(&mut left, |this| this.right_side(right));
                let [left] = left;
                ExprKind::Constraint(left.into(), right.into(), self.place(expr.span))
            }
            E::Variable(family, index) => {
                ExprKind::Member(*family, self.expr_or_unit(index.as_deref()).into())
            }
            E::Solution(system, family, index) => {
                ExprKind::Solution(*system, *family, self.expr_or_unit(index.as_deref()).into())
            }
            E::Here => ExprKind::Here,
            E::Temporal(quantifier, modality, operands) => {
                self.temporal(*quantifier, *modality, operands)
            }
            E::ApplyQuery(query, argument) => {
                let argument = self.expr(argument);
                return self.apply_query(*query, argument);
            }
            E::Holds(query, point) => ExprKind::Holds(self.query(*query), self.expr(point).into()),
            E::Trace(trace, operands) => return self.trace(*trace, operands, ty(expr.ty)),
        };
        kind.of(ty(expr.ty))
    }

    pub fn expr_or_unit(&mut self, expr: Option<&typed::Expr>) -> Expr {
        match expr {
            Some(expr) => self.expr(expr),
            None => self.unit(),
        }
    }

    /// The values of `exprs`, which are evaluated from left to right.
    pub fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e typed::Expr>) -> Vec<Expr> {
        let mut values = Vec::new();
        for expr in exprs {
            let value = self.after(&mut values, |this| this.expr(expr));
            values.push(value);
        }
        values
    }

    pub fn operands<const N: usize>(&mut self, exprs: [&typed::Expr; N]) -> [Box<Expr>; N] {
        let mut values = self.values(exprs).into_iter().map(Box::new);
        exprs.map(|_| values.next().expect("each has a value"))
    }

    /// Evaluates `first` now, if it would otherwise be evaluated after `second` and that could show.
    pub fn ahead_of(&mut self, first: Expr, second: &Expr) -> Expr {
        if second.is_trivial() { first } else { self.settle(first, "operand") }
    }

    fn part(&mut self, half: Half, pair: &typed::Expr) -> Expr {
        let pair = self.expr(pair);
        let pair =
            if let ExprKind::Pair(..) = pair.kind { self.settle(pair, "part") } else { pair };
        let (first, second) = match pair.kind {
            ExprKind::Pair(first, second) => (*first, *second),
            _ => {
                let (first, second) = self.plan.types.halves(pair.ty);
                return ExprKind::Part(half, pair.into()).of(if half == Half::First {
                    first
                } else {
                    second
                });
            }
        };
        if half == Half::First { first } else { second }
    }

    pub fn compare(&mut self, comparison: Comparison, left: Expr, right: Expr) -> Expr {
        use Comparison as C;
        let is_int = self.plan.types[left.ty] == Type::Int;
        let kind = match (comparison, &right.kind) {
            (C::Equal, ExprKind::Bottom) if self.plan.types.info(left.ty).is_lattice => {
                ExprKind::IsBottom(left.into())
            }
            (C::Equal, ExprKind::Top) => ExprKind::IsTop(left.into()),
            (C::Unequal, ExprKind::Bottom | ExprKind::Top) => {
                return not(self.compare(C::Equal, left, right));
            }
            (C::Equal | C::Unequal, &ExprKind::Bool(truth)) => {
                return if truth == (comparison == C::Equal) { left } else { not(left) };
            }
            (C::Less | C::AtMost, _) if !is_int => ExprKind::Below {
                strict: comparison == C::Less,
                low: left.into(),
                high: right.into(),
            },
            (C::Greater | C::AtLeast, _) if !is_int => {
                let high = self.ahead_of(left, &right).into();
                ExprKind::Below { strict: comparison == C::Greater, low: right.into(), high }
            }
            _ => ExprKind::Compare(comparison, left.into(), right.into()),
        };
        self.boolean(kind)
    }

    fn connective(
        &mut self,
        connective: Connective,
        whole: &typed::Expr,
        left: &typed::Expr,
        right: &typed::Expr,
    ) -> Expr {
        let first = self.expr(left);
        if self.is_formula(whole) {
            let second = self.formula_operand(right);
            return self.boolean(ExprKind::Connect(connective, first.into(), second));
        }
        let (statements, second) = self.apart(|this| this.expr(right));
        if statements.is_empty() {
            return logic(connective, first, second);
        }
        self.computed("holds", first.ty, |this, label| {
            let undecided = this.block(|this| {
                this.frame.open = statements;
                this.push(Statement::Leave(label, Some(second)));
            });
            let decided =
                vec![Statement::Leave(label, Some(this.truth(connective == Connective::Or)))];
            this.push(match connective {
                Connective::And => Statement::If(Test::True(first), undecided, decided),
                Connective::Or => Statement::If(Test::True(first), decided, undecided),
            });
        })
    }
}
