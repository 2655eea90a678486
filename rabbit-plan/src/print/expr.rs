//! Expressions as text.

use super::names::{Detail, Scope};
use crate::ir::*;

impl Scope<'_> {
    pub fn expr(&self, expr: &Expr) -> String {
        use ExprKind as E;
        let plan = self.plan;
        let applied = |name: &str, operands: &[&Expr]| {
            format!("{name}({})", self.list(operands.iter().copied()))
        };
        let infix = |left: &Expr, sign: &str, right: &Expr| {
            format!("{} {sign} {}", self.operand(left), self.operand(right))
        };
        let equation = |id: &EquationId| plan.equations[*id].name.as_str();
        match &expr.kind {
            E::Unit => "()".to_owned(),
            E::Int(value) => value.to_string(),
            E::Bool(value) => value.to_string(),
            E::Element(position) => match plan.types[expr.ty] {
                Type::Enum(id) => plan.enumerations[id].elements[*position as usize].clone(),
                _ => unreachable!("an element is of an enumeration"),
            },
            E::Literal(id) => {
                let table = plan.tables.iter().find(|table| table.ty == expr.ty);
                format!("{:?}", table.expect("a literal has a table").literals[*id as usize])
            }
            E::Bottom if matches!(plan.types[expr.ty], Type::Set(..)) => "{}".to_owned(),
            E::Bottom => "bottom".to_owned(),
            E::Top => "top".to_owned(),
            E::Variable(variable) => self.variables[*variable].clone(),
            E::Take(variable) => format!("move {}", self.variables[*variable]),
            E::Slot(slot) => plan.slots[*slot].name.clone(),
            E::Pair(first, second) => applied("", &[first, second]),
            E::Part(half, pair) => {
                format!("{}.{}", self.operand(pair), if *half == Half::First { 1 } else { 2 })
            }
            E::Cast(position, inner) => applied(&self.names.cast(expr.ty, *position), &[inner]),
            E::Arithmetic(operator, a, b, _) | E::Combine(operator, a, b) => {
                infix(a, operator_name(*operator), b)
            }
            E::Compare(comparison, a, b) => infix(a, comparison_name(*comparison), b),
            E::Below { strict, low, high } => infix(low, if *strict { "<" } else { "<=" }, high),
            E::IsBottom(value) => applied("is_bottom", &[value]),
            E::IsTop(value) => applied("is_top", &[value]),
            E::Not(operand) => format!("not {}", self.operand(operand)),
            E::Logic(connective, a, b) => infix(a, connective_name(*connective), b),
            E::Universe(_) => format!("every {}", self.names.part(plan.types[expr.ty].parts()[0])),
            E::Range(low, high) => format!("{{{}}}", infix(low, "...", high)),
            E::SetOf(elements) => format!("{{{}}}", self.list(elements)),
            E::Contains(set, element) => infix(element, "in", set),
            E::Among(choices, element) => {
                format!("{} in [{}]", self.operand(element), self.list(choices))
            }
            E::Size(collection, _) => applied("size", &[collection]),
            E::IsFinite(collection) => applied("is_finite", &[collection]),
            E::Listed(set, _) if self.names.detail == Detail::Brief => self.operand(set),
            E::Listed(set, _) => applied("listed", &[set]),
            E::Slice(half, relation, key) => applied(half_name(*half), &[relation, key]),
            E::Firsts(relation, _) => applied("firsts", &[relation]),
            E::Transitive { half, relation, step, .. } => {
                let parts = if *half == Half::First { "firsts" } else { "seconds" };
                format!("close the {parts} of {} under {}", self.operand(relation), self.call(step))
            }
            E::Get(map, key) | E::At(map, key, _) => {
                format!("{}[{}]", self.operand(map), self.expr(key))
            }
            E::Constant(value) => format!("{{_ => {}}}", self.expr(value)),
            E::With { map, key, value, .. } => {
                format!("{}[{} => {}]", self.operand(map), self.expr(key), self.expr(value))
            }
            E::Pointwise(id, old, new) => {
                applied(&format!("pointwise {}", self.names.procedures[*id]), &[old, new])
            }
            E::Call(call) => self.call(call),
            E::Closure(id, captured) => format!(
                "closure {}({})",
                self.names.procedures[plan.closures[*id].procedure],
                self.list(captured)
            ),
            E::Apply(function, argument, _) => applied("apply", &[function, argument]),
            E::Solve(id, point, state) => {
                applied(&format!("solve {}", equation(id)), &[point, state])
            }
            E::Unknown(side, id, point) => {
                applied(&format!("{} {}", side_name(*side), equation(id)), &[point])
            }
            E::Projected(side, id, key) => applied(
                &format!(
                    "joined {} {}",
                    side_name(*side),
                    equation(&plan.projections[*id].equation)
                ),
                &[key],
            ),
            E::Keep(id) => format!("final {}", equation(id)),
            E::Defined(_, output, _) => applied("defined", &[output]),
            E::Constraint(left, right, _) => infix(left, "<-", right),
            E::Member(family, index) => {
                format!("{}@{}", plan.families[*family].name, self.operand(index))
            }
            E::Term(id, argument) => applied(&plan.constructors[*id].name, &[argument]),
            E::AsSide(variable) => self.expr(variable),
            E::Solution(_, family, index) => {
                format!("solution {}@{}", plan.families[*family].name, self.operand(index))
            }
            E::SolutionSoFar(variable) => applied("solution", &[variable]),
            E::Here => "here".to_owned(),
            E::Temporal(formula) => {
                let paths = if formula.quantifier == Quantifier::All { 'A' } else { 'E' };
                let operands = Vec::from_iter(formula.operands.iter().map(|call| self.call(call)));
                format!("{paths}{}({})", formula.modality.letter(), operands.join(", "))
            }
            E::Connect(connective, left, right) => format!(
                "{} {} {}",
                self.operand(left),
                connective_name(*connective),
                self.call(right)
            ),
            E::Least(cycle, position, argument) => {
                let (_, body) = plan.query_cycles[*cycle].members[*position];
                applied(&format!("least {}", self.names.procedures[body]), &[argument])
            }
            E::Holds(id, point) => applied(&format!("holds {}", plan.queries[*id].name), &[point]),
            E::Feeds(feeds) => format!("feeds {feeds:?}").to_lowercase(),
            E::Verifying => "verifying".to_owned(),
            E::Cell(column) | E::CellAsSymbol(column) => format!("column {column}"),
            E::Escape(escape) => format!("/{}/", escape.rust),
            E::HostHook(acceleration, old, new) => {
                applied(&format!("host {acceleration:?}").to_lowercase(), &[old, new])
            }
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        use ExprKind as E;
        let is_infix = matches!(
            expr.kind,
            E::Arithmetic(..)
                | E::Combine(..)
                | E::Compare(..)
                | E::Below { .. }
                | E::Logic(..)
                | E::Contains(..)
                | E::Among(..)
                | E::Constraint(..)
                | E::Connect(..)
                | E::Take(_)
        );
        if is_infix { format!("({})", self.expr(expr)) } else { self.expr(expr) }
    }

    /// The expressions that are not `Unit`, with commas between.
    pub fn list<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        let given = exprs.into_iter().filter(|expr| self.plan.types[expr.ty] != Type::Unit);
        Vec::from_iter(given.map(|expr| self.expr(expr))).join(", ")
    }

    pub fn call(&self, call: &Call) -> String {
        format!("{}({})", self.names.procedures[call.procedure], self.list(&call.arguments))
    }
}

pub fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Plus => "+",
        Operator::Times => "*",
        Operator::Minus => "-",
    }
}

/// What a slice of a relation is called if it has this half fixed.
pub fn half_name(half: Half) -> &'static str {
    match half {
        Half::First => "row",
        Half::Second => "column",
    }
}

fn comparison_name(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::Unequal => "<>",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}

fn connective_name(connective: Connective) -> &'static str {
    match connective {
        Connective::And => "and",
        Connective::Or => "or",
    }
}

fn side_name(side: Side) -> &'static str {
    match side {
        Side::Pre => "pre",
        Side::Post => "post",
    }
}
