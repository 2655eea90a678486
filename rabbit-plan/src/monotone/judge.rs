//! Finds the trend of an expression, as an abstract interpreter would.

use rabbit_types::ir::{
    Comparison, Definition, EquationId, Expr, ExprKind, Layout, LocalId, MapRule, Node, Operator,
    Qualifier, Quantifier, Spec, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{Text, is_constant, is_same};
use super::trend::{Closure, Fall, Read, Reversal, Trend, Trends};

/// The calls that are followed for one equation. One with more is not known to be monotone.
const MOST_CALLS: usize = 2_000;

pub struct Judge<'s> {
    pub spec: &'s Spec,
    pub text: &'s Text<'s>,
    pub cycle: FxHashSet<EquationId>,
    pub locals: FxHashMap<LocalId, Trends<'s>>,
    /// The calls that are being followed, outermost first.
    pub calls: Vec<OpenCall<'s>>,
    calls_left: usize,
}

pub struct OpenCall<'s> {
    pub closure: Closure<'s>,
    pub argument: Trends<'s>,
    /// What is assumed of its result, once it has been found to call itself.
    pub assumed: Option<Trends<'s>>,
}

impl<'s> Judge<'s> {
    pub fn new(spec: &'s Spec, text: &'s Text<'s>, cycle: FxHashSet<EquationId>) -> Self {
        Self { spec, text, cycle, locals: FxHashMap::default(), calls: Vec::new(), calls_left: 0 }
    }

    /// Counts a call, and tells whether it may be followed.
    pub fn spend(&mut self) -> bool {
        self.calls_left = self.calls_left.saturating_sub(1);
        self.calls_left > 0
    }

    pub fn equation(&mut self, id: EquationId) -> Trend {
        self.calls_left = MOST_CALLS;
        self.locals.clear();
        match &self.spec.equations[id].definition {
            Definition::Constant(body) => self.whole(body),
            Definition::Function { body, .. } => self.clauses(body, &Trends::fixed()).whole(),
        }
    }

    /// Where an equation passes on less as its own state rises. That its result falls with its
    /// state is no fault, since only a state goes round the cycle again.
    pub fn state(&mut self, id: EquationId) -> Option<Fall> {
        let equation = &self.spec.equations[id];
        let Definition::Function { body, pivot: Some(pivot), .. } = &equation.definition else {
            return None;
        };
        pivot.state?;
        self.calls_left = MOST_CALLS;
        let read = Read { equation: id, span: equation.name.span };
        let argument = rising_states(&pivot.layout, read);
        self.clauses(body, &argument).whole().falls.filter(|fall| fall.is_passed_on)
    }

    pub fn whole(&mut self, expr: &'s Expr) -> Trend {
        self.trends(expr).whole()
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'s Expr>) -> Trend {
        exprs.into_iter().fold(Trend::default(), |trend, expr| trend.and(self.whole(expr)))
    }

    pub fn trends(&mut self, expr: &'s Expr) -> Trends<'s> {
        use ExprKind as E;
        match &expr.kind {
            E::Local(local) => self.locals.get(local).cloned().unwrap_or_else(Trends::fixed),
            E::Value(id) => self.value(*id, expr.ty),
            E::Function(id) => {
                let closure = Closure::top_level(&self.spec.functions[*id].body);
                Trends::Functions(vec![closure], Trend::default())
            }
            E::Lambda(body) => self.function(body, &[]),
            E::Pair(first, second) => Trends::pair(self.trends(first), self.trends(second)),
            E::First(pair) => self.trends(pair).halves()[0].clone(),
            E::Second(pair) => self.trends(pair).halves()[1].clone(),
            E::Binary(Operator::Plus | Operator::Times, a, b)
                if matches!(self.spec.types[expr.ty], Type::Pair(..)) =>
            {
                self.trends(a).or(&self.trends(b))
            }
            E::If(condition, yes, no) => self.choice(expr.span, condition, yes, no),
            E::Case(subject, body) => {
                let subject = self.trends(subject);
                self.clauses(body, &subject)
            }
            E::Recursive(functions, body) => {
                for (local, function) in functions {
                    let function = self.function(function, functions);
                    self.locals.insert(*local, function);
                }
                self.trends(body)
            }
            E::Apply(function, argument) => self.application(expr.ty, function, argument),
            _ => self.operation(expr).into(),
        }
    }

    fn operation(&mut self, expr: &'s Expr) -> Trend {
        use ExprKind as E;
        let ty = &self.spec.types[expr.ty];
        match &expr.kind {
            E::Equation(id) => self.read(*id, expr),
            E::Lookup(_, id, _, point) => self.read(*id, expr).and(self.whole(point).obscured()),
            E::Not(operand) => {
                // A negated comparison is the opposite comparison.
                let reversal = match operand.kind {
                    E::Compare(Comparison::Equal | Comparison::Unequal, ..) => Reversal::Equality,
                    E::Compare(..) => Reversal::Bound,
                    _ => Reversal::Negation,
                };
                self.whole(operand).reversed(expr.span, reversal)
            }
            E::Binary(Operator::Minus, left, right) => {
                self.whole(left).and(self.whole(right).reversed(expr.span, Reversal::Negation))
            }
            E::Binary(Operator::Times, a, b) if *ty == Type::Int => self.all([&**a, b]).obscured(),
            E::Binary(_, a, b) | E::And(a, b) | E::Or(a, b) => self.all([&**a, b]),
            E::Compare(comparison, left, right) => {
                self.comparison(expr.span, *comparison, left, right)
            }
            E::In(element, set) => self.whole(element).obscured().and(self.whole(set)),
            E::Size(collection) => self.whole(collection),
            E::Cast(_, inner) if matches!(ty, Type::Lift(_) | Type::LatticeSum(_)) => {
                self.whole(inner)
            }
            E::Cast(_, inner)
                if let (Type::Flat(_), E::If(condition, yes, no)) = (ty, &inner.kind)
                    && is_constant(yes)
                    && is_constant(no)
                    && !is_same(yes, no) =>
            {
                self.flat_choice(inner.span, condition)
            }
            E::Quantified(quantifier, qualifiers, body) => {
                let mut range = self.qualifiers(qualifiers);
                if *quantifier == Quantifier::All {
                    range = range.reversed(expr.span, Reversal::Universal);
                }
                range.and(self.whole(body))
            }
            E::Set(heads, qualifiers) => {
                self.qualifiers(qualifiers).and(self.all(heads).obscured())
            }
            E::Fold(operator, set) if *ty != Type::Int => {
                let (mut range, terms) = match &set.kind {
                    E::Set(heads, qualifiers) => (self.qualifiers(qualifiers), self.all(heads)),
                    _ => (self.whole(set), Trend::default()),
                };
                if *operator == Operator::Times {
                    range = range.reversed(expr.span, Reversal::Universal);
                }
                range.and(terms)
            }
            E::MapComprehension(entries, qualifiers) if self.spec.is_lattice(expr.ty) => {
                let range = self.qualifiers(qualifiers);
                let keys = self.all(entries.iter().map(|(key, _)| key));
                range.and(keys.obscured()).and(self.all(entries.iter().map(|(_, value)| value)))
            }
            E::Map(base, rules) if self.spec.is_lattice(expr.ty) => {
                let base = self.all(base.as_deref());
                rules.iter().fold(base, |trend, rule| trend.and(self.map_rule(rule)))
            }
            _ => self.unknown_operation(Node::Expr(expr)),
        }
    }

    fn unknown_operation(&mut self, node: Node<'s>) -> Trend {
        let operands = node.children().into_iter().map(|child| match child {
            Node::Expr(operand) => self.whole(operand),
            pattern => self.unknown_operation(pattern),
        });
        operands.fold(Trend::default(), Trend::and).obscured()
    }

    fn read(&self, equation: EquationId, expr: &Expr) -> Trend {
        let rises = self.cycle.contains(&equation).then_some(Read { equation, span: expr.span });
        Trend { rises, ..Trend::default() }
    }

    /// How the ways through `qualifiers` move.
    fn qualifiers(&mut self, qualifiers: &'s [Qualifier]) -> Trend {
        let fixed = Trends::fixed();
        let mut trend = Trend::default();
        for qualifier in qualifiers {
            trend = trend.and(match qualifier {
                Qualifier::Guard(guard) => self.whole(guard),
                Qualifier::Each(pattern, set) => self.whole(set).and(self.pattern(pattern, &fixed)),
                Qualifier::Entry(key, value, map) => {
                    let map = self.whole(map);
                    map.and(self.pattern(key, &fixed)).and(self.pattern(value, &map.into()))
                }
            });
        }
        trend
    }

    fn map_rule(&mut self, rule: &'s MapRule) -> Trend {
        match rule {
            MapRule::Key(key, value) => self.whole(key).obscured().and(self.whole(value)),
            MapRule::Pattern { key, keys, value } => {
                let keys = self.whole(keys).and(self.pattern(key, &Trends::fixed()));
                keys.obscured().and(self.whole(value))
            }
            MapRule::Otherwise(value) => self.whole(value),
        }
    }
}

/// An argument of this `layout` whose point is fixed, and whose state rises as `read` does.
fn rising_states<'s>(layout: &Layout, read: Read) -> Trends<'s> {
    match layout {
        Layout::Node | Layout::Index => Trends::fixed(),
        Layout::State => Trend { rises: Some(read), ..Trend::default() }.into(),
        Layout::Pair(a, b) => Trends::pair(rising_states(a, read), rising_states(b, read)),
    }
}
