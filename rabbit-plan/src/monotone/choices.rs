//! Comparisons, patterns, and the choices between branches that they make.

use rabbit_syntax::Span;
use rabbit_types::ir::{Comparison, Expr, ExprKind, Match, Node, Pattern, PatternKind, Type};

use super::judge::Judge;
use super::text::is_same;
use super::trend::{Reversal, Trend, Trends};

impl<'s> Judge<'s> {
    pub fn comparison(
        &mut self,
        span: Span,
        comparison: Comparison,
        left: &'s Expr,
        right: &'s Expr,
    ) -> Trend {
        let a = self.whole(left);
        let b = self.whole(right);
        let is_equal = match comparison {
            Comparison::Less | Comparison::AtMost => {
                return a.reversed(span, Reversal::Bound).and(b);
            }
            Comparison::Greater | Comparison::AtLeast => {
                return a.and(b.reversed(span, Reversal::Bound));
            }
            Comparison::Equal => true,
            Comparison::Unequal => false,
        };
        let both = a.and(b);
        let reversed = both.reversed(span, Reversal::Equality);
        // Being the least value can only stop holding, and being the greatest can only start to.
        if self.tested_for_least(left, right).is_some() {
            if is_equal { reversed } else { both }
        } else if self.text.is_greatest(left) || self.text.is_greatest(right) {
            if is_equal { both } else { reversed }
        } else if self.may_be_extreme(left, a) || self.may_be_extreme(right, b) {
            both.obscured()
        } else {
            both.and(reversed)
        }
    }

    /// If one side of an equality is the least value that the other can have, that other side.
    fn tested_for_least(&self, left: &'s Expr, right: &'s Expr) -> Option<&'s Expr> {
        [(left, right), (right, left)].into_iter().find_map(|(tested, other)| {
            match (&tested.kind, &other.kind) {
                (ExprKind::Size(collection), ExprKind::Int(0)) => Some(&**collection),
                _ => self.text.is_least(other).then_some(tested),
            }
        })
    }

    /// Whether a value may be the least or the greatest of its lattice though it does not look so,
    /// as `high` is in `order {low, high}`.
    fn may_be_extreme(&self, value: &Expr, trend: Trend) -> bool {
        let is_of_order = matches!(self.spec.types[value.ty], Type::Order(_));
        let is_lifted =
            matches!(&value.kind, ExprKind::Cast(_, inner) if self.text.is_greatest(inner));
        trend.is_fixed() && (is_of_order || is_lifted)
    }

    /// An `if`.
    pub fn choice(
        &mut self,
        span: Span,
        condition: &'s Expr,
        yes: &'s Expr,
        no: &'s Expr,
    ) -> Trends<'s> {
        let test = self.whole(condition);
        let branches = self.trends(yes).or(&self.trends(no));
        if test.is_fixed() {
            return branches;
        }
        let reversed = test.reversed(span, Reversal::Choice);
        let choice = if self.text.covers(yes, no) {
            self.unless_equal_at_the_turn(test, condition, yes, no)
        } else if self.text.covers(no, yes) {
            self.unless_equal_at_the_turn(reversed, condition, yes, no)
        } else if self.passes_on_least(condition, yes, no) {
            test.unexplained()
        } else if test.falls.is_some() {
            // Comparisons are how a monotone function on numbers or constants tells its cases apart.
            let is_suspect = self.is_about_sets(condition) || self.text.drops(yes, no);
            if is_suspect { test.obscured() } else { test.excused() }
        } else if self.text.drops(no, yes) {
            reversed.obscured()
        } else {
            test.unexplained()
        };
        // A test may guard against just the values at which a branch would fall.
        branches.map(&|branch| choice.and(branch.excused()))
    }

    /// An `if` between two different constants of a flat lattice, of which neither is above the
    /// other.
    pub fn flat_choice(&mut self, span: Span, condition: &'s Expr) -> Trend {
        let test = self.whole(condition);
        if test.falls.is_some() { test } else { test.reversed(span, Reversal::Choice) }.obscured()
    }

    /// `trend`, unless the branches agree where the test turns, as those of
    /// `if a <= b then b else a + b` do.
    fn unless_equal_at_the_turn(
        &self,
        trend: Trend,
        condition: &Expr,
        yes: &Expr,
        no: &Expr,
    ) -> Trend {
        let ExprKind::Compare(_, left, right) = &condition.kind else { return trend };
        let is_a_side = |branch| is_same(branch, left) || is_same(branch, right);
        let has_both = |branch| {
            matches!(branch, &Expr { kind: ExprKind::Binary(..), .. })
                && self.text.covers(branch, left)
                && self.text.covers(branch, right)
        };
        let agree = is_a_side(yes) && has_both(no) || is_a_side(no) && has_both(yes);
        if agree { trend.excused() } else { trend }
    }

    /// Whether the branch for a least value is that value, as in `if s = {} then s else …`.
    fn passes_on_least(&self, condition: &'s Expr, yes: &Expr, no: &Expr) -> bool {
        let (left, right, branch) = match &condition.kind {
            ExprKind::Compare(Comparison::Equal, left, right) => (left, right, yes),
            ExprKind::Compare(Comparison::Unequal, left, right) => (left, right, no),
            _ => return false,
        };
        self.tested_for_least(left, right).is_some_and(|tested| is_same(tested, branch))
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

    /// The clauses of a function or a `case`.
    pub fn clauses(&mut self, body: &'s Match, subject: &Trends<'s>) -> Trends<'s> {
        let mut choice = Trend::default();
        let mut results: Option<Trends> = None;
        for (position, (pattern, result)) in body.clauses.iter().enumerate() {
            let test = self.pattern(pattern, subject);
            // The first test that moves may guard against the values at which a later one falls.
            if choice.is_fixed() && !test.is_fixed() {
                choice = self.clause(test, pattern, result, &body.clauses[position + 1..]);
            }
            let result = self.trends(result);
            results = Some(results.map_or_else(|| result.clone(), |earlier| earlier.or(&result)));
        }
        let results = results.unwrap_or_else(Trends::fixed);
        if choice.is_fixed() { results } else { results.map(&|it| choice.and(it.excused())) }
    }

    /// How the choice between one clause and the `later` ones moves.
    fn clause(
        &self,
        test: Trend,
        pattern: &Pattern,
        result: &Expr,
        later: &[(Pattern, Expr)],
    ) -> Trend {
        let mut others = later.iter().map(|(_, other)| other);
        let trend = if later.is_empty() {
            test.unexplained()
        } else if test.falls.is_some() && others.clone().all(|it| self.text.drops(result, it)) {
            test
        } else if test.rises.is_some() && others.all(|it| self.text.drops(it, result)) {
            test.reversed(pattern.span, Reversal::Choice)
        } else {
            test.unexplained()
        };
        trend.obscured()
    }

    /// Binds the variables of `pattern`, and tells how its matching `value` moves.
    pub fn pattern(&mut self, pattern: &'s Pattern, value: &Trends<'s>) -> Trend {
        let whole = value.whole();
        let reversed = whole.reversed(pattern.span, Reversal::Equality);
        let unexplained = whole.unexplained();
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
                let [a, b] = value.halves();
                self.pattern(first, a).and(self.pattern(second, b))
            }
            PatternKind::Guard(inner, guard) => self.pattern(inner, value).and(self.whole(guard)),
            PatternKind::Or(a, b) => self.alternatives(a, b, value),
            PatternKind::Cast(_, inner)
                if matches!(self.spec.types[pattern.ty], Type::Lift(_) | Type::LatticeSum(_)) =>
            {
                unexplained.and(self.pattern(inner, value))
            }
            PatternKind::Constant(constant) if self.text.is_least(constant) => reversed,
            PatternKind::Constant(constant) if self.text.is_greatest(constant) => whole,
            // An integer that moves is a size, and none is below 0.
            PatternKind::Constant(constant) => match constant.kind {
                ExprKind::Int(0) => reversed.obscured(),
                ExprKind::Int(_) => whole.and(reversed),
                _ => unexplained,
            },
            PatternKind::Set { elements, open } => {
                let within = self.parts(pattern, unexplained);
                let is_full = self.text.is_all_of(pattern.ty, elements.len());
                let starts = if elements.is_empty() { Trend::default() } else { whole };
                let stops = if *open || is_full { Trend::default() } else { reversed };
                starts.and(stops).and(within)
            }
            _ => self.parts(pattern, unexplained),
        }
    }

    /// Two patterns that bind the same variables, each of which may then come from either.
    fn alternatives(&mut self, a: &'s Pattern, b: &'s Pattern, value: &Trends<'s>) -> Trend {
        let first = self.pattern(a, value);
        let mut bound = Vec::new();
        for node in Node::Pattern(a).descendants() {
            if let Node::Pattern(part) = node
                && let PatternKind::Bind(local) | PatternKind::As(local, _) = part.kind
            {
                bound.extend(self.locals.remove_entry(&local));
            }
        }
        let second = self.pattern(b, value);
        for (local, trends) in bound {
            self.locals.entry(local).and_modify(|it| *it = it.or(&trends)).or_insert(trends);
        }
        first.and(second).obscured()
    }

    /// Binds the variables within a set, a flat value or an `order`. They do not rise with the
    /// whole, so they get the `unexplained` trend.
    fn parts(&mut self, pattern: &'s Pattern, unexplained: Trend) -> Trend {
        let mut trend = unexplained;
        for child in Node::Pattern(pattern).children() {
            if let Node::Pattern(part) = child {
                trend = trend.and(self.pattern(part, &unexplained.into()));
            }
        }
        trend
    }
}
