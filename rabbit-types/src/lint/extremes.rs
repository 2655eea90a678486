//! Finds which elements of an `order` are its `bottom` and its `top`, as coverage must know.
//!
//! This is constant folding, not evaluation. It reads an order on `bool` or on an enumeration whose
//! operation only matches and compares elements. Of any other finite order it knows nothing, and
//! coverage then claims nothing about its extremes.

use rustc_hash::FxHashMap;

use crate::ir::*;

/// The largest order whose extremes are looked for. It takes about two foldings for each element.
const MOST_ELEMENTS: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    Bottom,
    Top,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extreme {
    /// The element at this position of the order's set.
    Element(usize),
    /// The set has no such element, so the lattice adds one.
    Added,
    Unknown,
}

pub fn extreme(spec: &Spec, id: OrderId, end: End) -> Extreme {
    let order = &spec.orders[id];
    let Some(count) = spec.count(order.base) else { return Extreme::Added };
    if count > MOST_ELEMENTS || !matches!(spec.types[order.base], Type::Bool | Type::Enum(_)) {
        return Extreme::Unknown;
    }
    search(spec, order, count as usize, end).unwrap_or(Extreme::Unknown)
}

fn search(spec: &Spec, order: &Order, count: usize, end: End) -> Option<Extreme> {
    let is_beyond = |a, b| match end {
        End::Top => is_at_most(spec, order, b, a),
        End::Bottom => is_at_most(spec, order, a, b),
    };
    let mut best = 0;
    for element in 0..count {
        if is_beyond(element, best)? {
            best = element;
        }
    }
    for element in 0..count {
        if !is_beyond(best, element)? {
            return Some(Extreme::Added);
        }
    }
    Some(Extreme::Element(best))
}

fn is_at_most(spec: &Spec, order: &Order, low: usize, high: usize) -> Option<bool> {
    let operation = order.join.or(order.meet)?;
    let expected = if order.join.is_some() { high } else { low };
    let argument = Constant::pair(Constant::Element(low), Constant::Element(high));
    let result = Folder::default().select(&spec.functions[operation].body, &argument)?;
    Some(result == Constant::Element(expected))
}

#[derive(Clone, PartialEq, Eq)]
enum Constant {
    /// An element or a truth value, by its position.
    Element(usize),
    Pair(Box<[Constant; 2]>),
}

impl Constant {
    fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new([first, second]))
    }

    fn truth(holds: bool) -> Self {
        Self::Element(holds.into())
    }
}

/// Each method gives `None` at a form that it does not fold. No call is folded, so all of them end.
#[derive(Default)]
struct Folder {
    locals: FxHashMap<LocalId, Constant>,
}

impl Folder {
    fn select(&mut self, body: &Match, value: &Constant) -> Option<Constant> {
        for (pattern, result) in &body.clauses {
            if self.matches(pattern, value)? {
                return self.fold(result);
            }
        }
        None
    }

    fn matches(&mut self, pattern: &Pattern, value: &Constant) -> Option<bool> {
        use PatternKind as P;
        Some(match (&pattern.kind, value) {
            (P::Wildcard, _) => true,
            (P::Bind(local), _) => {
                self.locals.insert(*local, value.clone());
                true
            }
            (P::As(local, inner), _) => {
                self.locals.insert(*local, value.clone());
                self.matches(inner, value)?
            }
            (P::Constant(constant), _) => self.fold(constant)? == *value,
            (P::Pair(a, b), Constant::Pair(parts)) => {
                self.matches(a, &parts[0])? && self.matches(b, &parts[1])?
            }
            (P::Or(a, b), _) => self.matches(a, value)? || self.matches(b, value)?,
            (P::Guard(inner, guard), _) => self.matches(inner, value)? && self.holds(guard)?,
            _ => return None,
        })
    }

    fn holds(&mut self, guard: &Expr) -> Option<bool> {
        Some(self.fold(guard)? == Constant::truth(true))
    }

    fn position(&mut self, expr: &Expr) -> Option<usize> {
        match self.fold(expr)? {
            Constant::Element(position) => Some(position),
            Constant::Pair(_) => None,
        }
    }

    fn fold(&mut self, expr: &Expr) -> Option<Constant> {
        use ExprKind as E;
        Some(match &expr.kind {
            E::Bool(truth) => Constant::truth(*truth),
            E::Element(position) => Constant::Element(*position),
            E::Local(local) => self.locals.get(local)?.clone(),
            // Only flat pairs are built, so that no chain of `let`s doubles a constant's size.
            E::Pair(a, b) => Constant::pair(
                Constant::Element(self.position(a)?),
                Constant::Element(self.position(b)?),
            ),
            E::Not(operand) => Constant::truth(!self.holds(operand)?),
            E::And(a, b) => Constant::truth(self.holds(a)? && self.holds(b)?),
            E::Or(a, b) => Constant::truth(self.holds(a)? || self.holds(b)?),
            E::Compare(comparison, a, b) => {
                let ordering = self.position(a)?.cmp(&self.position(b)?);
                Constant::truth(match comparison {
                    Comparison::Equal => ordering.is_eq(),
                    Comparison::Unequal => ordering.is_ne(),
                    Comparison::Less => ordering.is_lt(),
                    Comparison::AtMost => ordering.is_le(),
                    Comparison::Greater => ordering.is_gt(),
                    Comparison::AtLeast => ordering.is_ge(),
                })
            }
            E::If(condition, yes, no) => {
                let branch = if self.holds(condition)? { yes } else { no };
                self.fold(branch)?
            }
            E::Case(scrutinee, body) => {
                let value = self.fold(scrutinee)?;
                self.select(body, &value)?
            }
            _ => return None,
        })
    }
}
