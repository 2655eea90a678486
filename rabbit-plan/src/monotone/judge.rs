//! Finds the trend of an expression, as an abstract interpreter would.

use rabbit_types::ir::{
    Comparison, Definition, EquationId, Expr, ExprKind, FunctionId, LocalId, MapKind, MapRule,
    Match, Node, Operator, Pattern, PatternKind, Qualifier, Quantifier, Spec, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::trend::{Read, Reversal, Trend, Trends};
use crate::syntax::terms;

/// Calls are followed this deep. What lies beyond is not known to be monotone.
const DEEPEST_CALL: usize = 64;

pub struct Judge<'s> {
    spec: &'s Spec,
    cycle: FxHashSet<EquationId>,
    locals: FxHashMap<LocalId, Trends>,
    /// The variables that are known to be one function.
    local_functions: FxHashMap<LocalId, &'s Match>,
    /// The results of top-level functions, by the signature of their argument.
    results: FxHashMap<(FunctionId, Vec<Option<[bool; 3]>>), Trends>,
    /// The functions that are being followed, and whether each has called itself.
    calls: Vec<(&'s Match, bool)>,
}

impl<'s> Judge<'s> {
    pub fn new(spec: &'s Spec, cycle: FxHashSet<EquationId>) -> Self {
        let (locals, local_functions, results, calls) = Default::default();
        Self { spec, cycle, locals, local_functions, results, calls }
    }

    pub fn equation(&mut self, id: EquationId) -> Trend {
        match &self.spec.equations[id].definition {
            Definition::Constant(body) => self.whole(body),
            Definition::Function { body, .. } => {
                self.clauses(body, &Trend::default().into()).whole()
            }
        }
    }

    fn whole(&mut self, expr: &'s Expr) -> Trend {
        self.trends(expr).whole()
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'s Expr>) -> Trend {
        exprs.into_iter().fold(Trend::default(), |trend, expr| trend.and(self.whole(expr)))
    }

    fn trends(&mut self, expr: &'s Expr) -> Trends {
        use ExprKind as E;
        match &expr.kind {
            E::Local(local) => self.locals.get(local).cloned().unwrap_or(Trend::default().into()),
            E::Pair(first, second) => {
                Trends::Pair(self.trends(first).into(), self.trends(second).into())
            }
            E::First(pair) => self.trends(pair).halves().0.clone(),
            E::Second(pair) => self.trends(pair).halves().1.clone(),
            E::If(condition, yes, no) => self.choice(expr, condition, yes, no),
            E::Case(subject, body) => {
                if let (E::Lambda(function), [(pattern, _)]) = (&subject.kind, &body.clauses[..])
                    && let PatternKind::Bind(local) = pattern.kind
                {
                    self.local_functions.insert(local, function);
                }
                let subject = self.trends(subject);
                self.clauses(body, &subject)
            }
            E::Recursive(functions, body) => {
                self.local_functions.extend(functions.iter().map(|(local, body)| (*local, body)));
                let captured = functions.iter().map(|(_, body)| self.function_value(body));
                let captured = captured.fold(Trend::default(), Trend::and).obscured();
                self.locals.extend(functions.iter().map(|(local, _)| (*local, captured.into())));
                self.trends(body)
            }
            E::Apply(function, argument) => self.application(function, argument),
            _ => self.operation(expr).into(),
        }
    }

    fn operation(&mut self, expr: &'s Expr) -> Trend {
        use ExprKind as E;
        let ty = &self.spec.types[expr.ty];
        match &expr.kind {
            E::Equation(id) => self.read(*id, expr),
            E::Lookup(_, id, _, point) => self.read(*id, expr).and(self.whole(point).obscured()),
            E::Not(operand) => self.whole(operand).reversed(expr.span, Reversal::Negation),
            E::Binary(Operator::Minus, left, right) => {
                self.whole(left).and(self.whole(right).reversed(expr.span, Reversal::Negation))
            }
            E::Binary(Operator::Times, a, b) if *ty == Type::Int => self.all([&**a, b]).obscured(),
            E::Binary(_, a, b) | E::And(a, b) | E::Or(a, b) => self.all([&**a, b]),
            E::Compare(comparison, left, right) => self.comparison(expr, *comparison, left, right),
            E::In(element, set) => self.whole(element).obscured().and(self.whole(set)),
            E::Size(collection) => self.whole(collection),
            E::Cast(_, inner) if matches!(ty, Type::Lift(_) | Type::LatticeSum(_)) => {
                self.whole(inner)
            }
            E::Lambda(body) => self.function_value(body),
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

    fn comparison(
        &mut self,
        whole: &Expr,
        comparison: Comparison,
        left: &'s Expr,
        right: &'s Expr,
    ) -> Trend {
        let a = self.whole(left);
        let b = self.whole(right);
        let both = a.and(b);
        let reversed = both.reversed(whole.span, Reversal::Equality);
        let is_either = |test: fn(&Expr) -> bool| test(left) || test(right);
        let is_empty_size = |size: &Expr, zero: &Expr| {
            matches!((&size.kind, &zero.kind), (ExprKind::Size(_), ExprKind::Int(0)))
        };
        // Being the least value can only stop holding, and being the greatest can only start to.
        let tests_least =
            is_either(is_least) || is_empty_size(left, right) || is_empty_size(right, left);
        match comparison {
            Comparison::Less | Comparison::AtMost => a.reversed(whole.span, Reversal::Bound).and(b),
            Comparison::Greater | Comparison::AtLeast => {
                a.and(b.reversed(whole.span, Reversal::Bound))
            }
            Comparison::Equal if tests_least => reversed,
            Comparison::Unequal if tests_least => both,
            Comparison::Equal if is_either(is_greatest) => both,
            Comparison::Unequal if is_either(is_greatest) => reversed,
            Comparison::Equal | Comparison::Unequal => both.and(reversed),
        }
    }

    fn choice(&mut self, whole: &Expr, condition: &'s Expr, yes: &'s Expr, no: &'s Expr) -> Trends {
        let test = self.whole(condition);
        let branches = self.trends(yes).or(&self.trends(no));
        if test.is_fixed() {
            return branches;
        }
        let branches = branches.whole();
        // A test may guard against just the values at which a branch would fall.
        let guarded = branches.excused();
        if covers(yes, no) {
            test.and(guarded).into()
        } else if covers(no, yes) {
            test.reversed(whole.span, Reversal::Choice).and(guarded).into()
        } else {
            // Comparisons are how a monotone function on numbers or constants tells its cases apart.
            let is_equality = test.falls.is_some_and(|fall| fall.reversal == Reversal::Equality);
            let is_suspect = self.is_about_sets(condition)
                || is_equality && test.rises.is_some() && branches.is_fixed();
            if is_suspect { test } else { test.excused() }.obscured().and(guarded).into()
        }
    }

    /// Whether `condition` compares sets, maps or sizes.
    fn is_about_sets(&self, condition: &Expr) -> bool {
        let is_set = |operand: &Expr| {
            matches!(operand.kind, ExprKind::Size(_))
                || matches!(self.spec.types[operand.ty], Type::Power(_) | Type::Map(..))
        };
        match &condition.kind {
            ExprKind::Compare(_, left, right) => is_set(left) || is_set(right),
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                self.is_about_sets(a) || self.is_about_sets(b)
            }
            ExprKind::Not(operand) => self.is_about_sets(operand),
            _ => false,
        }
    }

    /// How the ways through `qualifiers` move.
    fn qualifiers(&mut self, qualifiers: &'s [Qualifier]) -> Trend {
        let fixed = Trend::default().into();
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
                let keys = self.whole(keys).and(self.pattern(key, &Trend::default().into()));
                keys.obscured().and(self.whole(value))
            }
            MapRule::Otherwise(value) => self.whole(value),
        }
    }

    /// Binds the variables of `pattern`, and tells how its matching `value` moves.
    fn pattern(&mut self, pattern: &'s Pattern, value: &Trends) -> Trend {
        // It matters that the value moves, but no fall of the value is one of the match.
        let obscure = Trend { is_obscure: !value.whole().is_fixed(), ..Trend::default() };
        match &pattern.kind {
            PatternKind::Wildcard => Trend::default(),
            PatternKind::Bind(local) => {
                self.locals.insert(*local, value.clone());
                Trend::default()
            }
            PatternKind::As(local, inner) => {
                self.locals.insert(*local, value.clone());
                self.pattern(inner, value)
            }
            PatternKind::Pair(first, second) => {
                let (a, b) = value.halves();
                self.pattern(first, a).and(self.pattern(second, b))
            }
            PatternKind::Guard(inner, guard) => self.pattern(inner, value).and(self.whole(guard)),
            PatternKind::Or(a, b) => self.pattern(a, value).and(self.pattern(b, value)),
            PatternKind::Cast(_, inner)
                if matches!(self.spec.types[pattern.ty], Type::Lift(_) | Type::LatticeSum(_)) =>
            {
                obscure.and(self.pattern(inner, value))
            }
            // A variable within a set, a flat value or an `order` does not rise with the whole.
            _ => {
                let parts =
                    Node::Pattern(pattern).children().into_iter().map(|child| match child {
                        Node::Pattern(part) => self.pattern(part, &obscure.into()),
                        Node::Expr(_) => Trend::default(),
                    });
                parts.fold(obscure, Trend::and)
            }
        }
    }

    fn clauses(&mut self, body: &'s Match, subject: &Trends) -> Trends {
        let mut choice = Trend::default();
        let mut results = Trends::from(Trend::default());
        for (pattern, result) in &body.clauses {
            choice = choice.and(self.pattern(pattern, subject));
            results = results.or(&self.trends(result));
        }
        if choice.is_fixed() {
            results
        } else {
            choice.obscured().and(results.whole()).excused().into()
        }
    }

    /// How a function moves through what it captures.
    fn function_value(&mut self, body: &'s Match) -> Trend {
        self.call(body, &Trend::default().into()).whole()
    }

    fn application(&mut self, function: &'s Expr, argument: &'s Expr) -> Trends {
        let argument = self.trends(argument);
        match function.kind {
            ExprKind::Function(_) if argument.whole().is_fixed() => Trend::default().into(),
            ExprKind::Function(id) => {
                let key = (id, argument.signature());
                if let Some(known) = self.results.get(&key) {
                    return known.clone();
                }
                let result = self.call(&self.spec.functions[id].body, &argument);
                self.results.insert(key, result.clone());
                result
            }
            // With a fixed argument, a function moves as its value was found to.
            ExprKind::Local(local)
                if !argument.whole().is_fixed()
                    && let Some(body) = self.local_functions.get(&local) =>
            {
                self.call(body, &argument)
            }
            _ => {
                let mut callee = self.whole(function);
                if let Type::Map(MapKind::Table, ..) = self.spec.types[function.ty] {
                    callee = callee.obscured();
                }
                callee.and(argument.whole().obscured()).into()
            }
        }
    }

    /// A call from a function to itself is taken to be monotone, which holds by induction if the
    /// function turns out to be so.
    fn call(&mut self, body: &'s Match, argument: &Trends) -> Trends {
        if let Some((_, recurses)) =
            self.calls.iter_mut().find(|(open, _)| std::ptr::eq(*open, body))
        {
            *recurses = true;
            return argument.whole().into();
        }
        if self.calls.len() == DEEPEST_CALL {
            return Trend { is_obscure: true, ..argument.whole() }.into();
        }
        self.calls.push((body, false));
        let result = self.clauses(body, argument);
        let recursed = self.calls.pop().is_some_and(|(_, recurses)| recurses);
        // The induction covers every part of the argument only if all of them rise.
        let all_rise =
            argument.signature().into_iter().flatten().all(|it| it == [true, false, false]);
        if recursed && !all_rise { result.whole().obscured().into() } else { result }
    }
}

fn is_least(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Bottom | ExprKind::Bool(false))
}

fn is_greatest(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Top | ExprKind::Bool(true) | ExprKind::Universe)
}

/// Whether `low <= high` is plain from their text.
fn covers(high: &Expr, low: &Expr) -> bool {
    let high_terms = terms(high);
    let has_element = |element: &Expr| {
        high_terms.iter().any(|term| matches!(&term.kind, ExprKind::Set(all, rest) if rest.is_empty() && all.iter().any(|it| is_same_name(it, element))))
    };
    let is_covered = |term: &Expr| match &term.kind {
        ExprKind::Set(elements, qualifiers) => {
            qualifiers.is_empty() && elements.iter().all(has_element)
        }
        _ => is_least(term) || high_terms.iter().any(|it| is_same_name(it, term)),
    };
    is_greatest(high) || terms(low).into_iter().all(is_covered)
}

fn is_same_name(a: &Expr, b: &Expr) -> bool {
    use ExprKind as E;
    match (&a.kind, &b.kind) {
        (E::Element(a), E::Element(b)) => a == b,
        (E::Text(a), E::Text(b)) => a == b,
        (E::Local(a), E::Local(b)) => a == b,
        (E::Value(a), E::Value(b)) => a == b,
        (E::Equation(a), E::Equation(b)) => a == b,
        _ => false,
    }
}
