//! Finds the sums and products of integers whose terms may be equal.
//!
//! A fold is over a set, so equal terms count once. That is harmless if different ways to satisfy
//! the qualifiers always give different terms. This module tries to prove so, by working back from
//! the term to the variables that it determines.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::ir::*;

/// Adds up the second components of a set of pairs.
const TOTAL: &str = "fun total {} = 0 | total (s as {p ...}) = p.2 + total (s - {p})";
const PRODUCT: &str = "fun total {} = 1 | total (s as {p ...}) = p.2 * total (s - {p})";

/// The warnings about `exprs`, in which parents come first. `actions` define the values in scope.
pub fn equal_terms<'a>(
    spec: &'a Spec,
    exprs: &[&'a Expr],
    actions: impl Iterator<Item = &'a Action>,
) -> Vec<Diagnostic> {
    if !exprs.iter().any(|expr| integer_fold(spec, expr).is_some()) {
        return Vec::new();
    }
    let mut sums = Sums::new(spec, actions);
    exprs.iter().filter_map(|expr| sums.inspect(expr)).collect()
}

fn integer_fold<'a>(spec: &Spec, expr: &'a Expr) -> Option<(Operator, &'a Expr)> {
    match &expr.kind {
        ExprKind::Fold(operator, set) if spec.types[expr.ty] == Type::Int => Some((*operator, set)),
        _ => None,
    }
}

/// Follows a fold's operand through the names that it is given.
struct Sums<'a> {
    spec: &'a Spec,
    /// The expression that each variable of a `val` or a `let` names.
    values: FxHashMap<ValueId, &'a Expr>,
    locals: FxHashMap<LocalId, &'a Expr>,
}

impl<'a> Sums<'a> {
    fn new(spec: &'a Spec, actions: impl Iterator<Item = &'a Action>) -> Self {
        let mut values = FxHashMap::default();
        for action in actions {
            if let Action::Val { pattern, expr, values: bound } = action
                && let (PatternKind::Bind(_), [(_, value)]) = (&pattern.kind, &bound[..])
            {
                values.insert(*value, expr);
            }
        }
        Self { spec, values, locals: FxHashMap::default() }
    }

    /// The warning about one expression. Those around it must have been seen before.
    fn inspect(&mut self, expr: &'a Expr) -> Option<Diagnostic> {
        self.note_let(expr);
        let (operator, set) = integer_fold(self.spec, expr)?;
        let mut followed = FxHashSet::default();
        let mut pending = vec![set];
        while let Some(source) = pending.pop() {
            if !followed.insert(std::ptr::from_ref(source)) {
                continue;
            }
            if let ExprKind::Set(terms, qualifiers) = &source.kind
                && let Some(cause) = repetition(self, terms, qualifiers)
            {
                return Some(warning(operator, expr.span, cause, qualifiers.is_empty()));
            }
            self.note_let(source);
            pending.extend(self.sources(source));
        }
        None
    }

    fn note_let(&mut self, expr: &'a Expr) {
        if let ExprKind::Case(value, body) = &expr.kind
            && let [(Pattern { kind: PatternKind::Bind(local), .. }, _)] = &body.clauses[..]
        {
            self.locals.insert(*local, value);
        }
    }

    /// What `expr` names, if it is a variable of a `val` or a `let`, and else `expr` itself.
    fn definition(&self, expr: &'a Expr) -> &'a Expr {
        let named = match &expr.kind {
            ExprKind::Local(id) => self.locals.get(id),
            ExprKind::Value(id) => self.values.get(id),
            _ => None,
        };
        named.copied().unwrap_or(expr)
    }

    /// Whether a map or a function is written out with another number for each key.
    fn is_injective_table(&self, table: &'a Expr) -> bool {
        match &self.definition(table).kind {
            ExprKind::Map(None, rules) => {
                let value = |rule: &'a MapRule| match rule {
                    MapRule::Key(_, value) => Some(value),
                    MapRule::Pattern { .. } | MapRule::Otherwise(_) => None,
                };
                are_distinct_numbers(rules.iter().map(value))
            }
            ExprKind::Function(id) => {
                let result = |(pattern, result): &'a (Pattern, Expr)| {
                    matches!(pattern.kind, PatternKind::Constant(_)).then_some(result)
                };
                are_distinct_numbers(self.spec.functions[*id].body.clauses.iter().map(result))
            }
            _ => false,
        }
    }

    /// The expressions that the elements of a set come from.
    fn sources(&self, set: &'a Expr) -> Vec<&'a Expr> {
        let results = |body: &'a Match| body.clauses.iter().map(|(_, result)| result).collect();
        match &set.kind {
            ExprKind::Local(id) => self.locals.get(id).copied().into_iter().collect(),
            ExprKind::Value(id) => self.values.get(id).copied().into_iter().collect(),
            ExprKind::Binary(Operator::Plus, a, b) | ExprKind::If(_, a, b) => vec![b, a],
            ExprKind::Case(_, body) => results(body),
            ExprKind::Recursive(_, body) => vec![body],
            ExprKind::Apply(callee, _) => match callee.kind {
                ExprKind::Function(id) => results(&self.spec.functions[id].body),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}

fn warning(operator: Operator, fold: Span, cause: Cause, is_literal: bool) -> Diagnostic {
    let (noun, sign, function) = match operator {
        Operator::Times => ("product", '*', PRODUCT),
        Operator::Plus | Operator::Minus => ("sum", '+', TOTAL),
    };
    let help = if is_literal {
        format!("to count each term, write `a {sign} b`")
    } else {
        format!("to count each term, collect pairs `(key, term)`, and pass them to `{function}`")
    };
    let (span, label) = match cause {
        Cause::Pattern(span) => (span, "this can vary while the term stays the same"),
        Cause::Term(span) => (span, "this may equal another term"),
    };
    let fold_sign = Span { end: fold.start + 1, ..fold };
    Diagnostic::warning(codes::EQUAL_TERMS, format!("this {noun} counts equal terms only once"))
        .at(fold_sign, "a fold is over a set")
        .also(span, label)
        .help(help)
}

/// Why a set may be given one element twice.
enum Cause {
    Pattern(Span),
    Term(Span),
}

fn repetition(names: &Sums<'_>, terms: &[Expr], qualifiers: &[Qualifier]) -> Option<Cause> {
    let [term] = terms else {
        return first_repeatable(terms).map(|term| Cause::Term(term.span));
    };
    let mut proof = Proof::new(names, qualifiers);
    proof.solve_for(term);
    // Each round but the last determines a variable.
    loop {
        let before = proof.varying.len();
        qualifiers.iter().for_each(|qualifier| proof.learn_from(qualifier));
        if proof.varying.len() == before {
            break;
        }
    }
    qualifiers.iter().find_map(|qualifier| proof.varying_part(qualifier)).map(Cause::Pattern)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Local(LocalId),
    Host(HostVariableId),
}

/// What is known to be *fixed*: the same whenever the term is.
struct Proof<'a> {
    spec: &'a Spec,
    names: &'a Sums<'a>,
    /// The generators' variables that are not known to be fixed.
    varying: FxHashSet<Variable>,
    /// The patterns that are fixed as a whole, their wildcards included.
    fixed_patterns: FxHashSet<Span>,
    /// The variables that range over an interval with no negative number in it.
    naturals: FxHashSet<LocalId>,
}

impl<'a> Proof<'a> {
    fn new(names: &'a Sums<'a>, qualifiers: &[Qualifier]) -> Self {
        let mut proof = Self {
            spec: names.spec,
            names,
            varying: FxHashSet::default(),
            fixed_patterns: FxHashSet::default(),
            naturals: FxHashSet::default(),
        };
        for qualifier in qualifiers {
            match qualifier {
                Qualifier::Each(pattern, set) => {
                    proof.varying.extend(variables(pattern));
                    if let (PatternKind::Bind(local), ExprKind::Range(low, _)) =
                        (&pattern.kind, &set.kind)
                        && matches!(low.kind, ExprKind::Int(0..))
                    {
                        proof.naturals.insert(*local);
                    }
                }
                Qualifier::Entry(key, value, _) => {
                    proof.varying.extend(variables(key).into_iter().chain(variables(value)));
                }
                Qualifier::Guard(_) => {}
            }
        }
        proof
    }

    fn is_fixed(&self, expr: &Expr) -> bool {
        let is_varying_host = |(_, used): &(String, Used)| match used {
            Used::Host(id) => self.varying.contains(&Variable::Host(*id)),
            Used::Rabbit(_) => false,
        };
        !Node::Expr(expr).descendants().any(|node| match node {
            Node::Expr(Expr { kind: ExprKind::Local(id), .. }) => {
                self.varying.contains(&Variable::Local(*id))
            }
            Node::Expr(Expr { kind: ExprKind::Escape(escape), .. }) => {
                escape.uses.iter().any(is_varying_host)
            }
            _ => false,
        })
    }

    /// Given that `expr` is fixed, fixes the variables in which it is injective.
    fn solve_for(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Local(id) => _ = self.varying.remove(&Variable::Local(*id)),
            ExprKind::Cast(_, inner) => self.solve_for(inner),
            ExprKind::Pair(first, second) => {
                self.solve_for(first);
                self.solve_for(second);
            }
            ExprKind::Apply(table, key) if self.names.is_injective_table(table) => {
                self.solve_for(key);
            }
            // A fixed factor of 0 is not injective, but then equal terms change nothing.
            ExprKind::Binary(_, a, b) if self.spec.types[expr.ty] == Type::Int => {
                if self.is_fixed(a) {
                    self.solve_for(b);
                } else if self.is_fixed(b) {
                    self.solve_for(a);
                } else if let Some(Some(id)) = self.grows_with(expr) {
                    self.varying.remove(&Variable::Local(id));
                }
            }
            _ => {}
        }
    }

    /// For a polynomial with positive coefficients in at most one natural number, that variable.
    fn grows_with(&self, expr: &Expr) -> Option<Option<LocalId>> {
        match &expr.kind {
            ExprKind::Int(1..) => Some(None),
            ExprKind::Local(id) if self.naturals.contains(id) => Some(Some(*id)),
            ExprKind::Binary(Operator::Plus | Operator::Times, a, b) => {
                match (self.grows_with(a)?, self.grows_with(b)?) {
                    (Some(a), Some(b)) if a != b => None,
                    (a, b) => Some(a.or(b)),
                }
            }
            _ => None,
        }
    }

    fn learn_from(&mut self, qualifier: &'a Qualifier) {
        match qualifier {
            Qualifier::Guard(guard) => self.learn_from_guard(guard),
            Qualifier::Each(pattern, set) => {
                self.learn_from_pattern(pattern);
                if let ExprKind::Set(rows, qualifiers) = &self.names.definition(set).kind
                    && qualifiers.is_empty()
                    && self.has_fixed_key_column(pattern, rows.iter().collect())
                {
                    self.fix(pattern);
                    self.fixed_patterns.insert(pattern.span);
                }
                if let Some(element) = only_element(set) {
                    if self.is_fixed(element) {
                        self.fix(pattern);
                    } else if self.varying_in(pattern).is_none() {
                        self.solve_for(element);
                    }
                }
            }
            Qualifier::Entry(key, value, map) => {
                self.learn_from_pattern(key);
                self.learn_from_pattern(value);
                if self.varying_in(key).is_none() && self.is_fixed(map) {
                    self.fix(value);
                }
                if self.varying_in(value).is_none() && self.names.is_injective_table(map) {
                    self.fix(key);
                    self.fixed_patterns.insert(key.span);
                }
            }
        }
    }

    /// Whether the pattern has a fixed part for which each of the `rows` has another number.
    fn has_fixed_key_column(&self, pattern: &Pattern, rows: Vec<&Expr>) -> bool {
        let PatternKind::Pair(first, second) = &pattern.kind else {
            return self.varying_in(pattern).is_none() && first_repeatable(rows).is_none();
        };
        let mut columns = [Vec::new(), Vec::new()];
        for row in rows {
            let ExprKind::Pair(a, b) = &row.kind else { return false };
            columns[0].push(&**a);
            columns[1].push(&**b);
        }
        let [firsts, seconds] = columns;
        self.has_fixed_key_column(first, firsts) || self.has_fixed_key_column(second, seconds)
    }

    fn learn_from_pattern(&mut self, pattern: &'a Pattern) {
        for node in Node::Pattern(pattern).descendants() {
            let Node::Pattern(part) = node else { continue };
            match &part.kind {
                PatternKind::Guard(_, guard) => self.learn_from_guard(guard),
                PatternKind::As(..) if self.varying_in(part).is_none() => self.fix(part),
                _ => {}
            }
        }
    }

    fn learn_from_guard(&mut self, guard: &'a Expr) {
        match &guard.kind {
            ExprKind::And(a, b) => {
                self.learn_from_guard(a);
                self.learn_from_guard(b);
            }
            ExprKind::Compare(Comparison::Equal, a, b) if self.is_fixed(a) => self.solve_for(b),
            ExprKind::Compare(Comparison::Equal, a, b) if self.is_fixed(b) => self.solve_for(a),
            _ => {}
        }
    }

    fn fix(&mut self, pattern: &Pattern) {
        for variable in variables(pattern) {
            self.varying.remove(&variable);
        }
    }

    /// A part of a generator's pattern that may match several values for one term.
    fn varying_part(&self, qualifier: &Qualifier) -> Option<Span> {
        match qualifier {
            Qualifier::Each(_, set) if only_element(set).is_some() => None,
            Qualifier::Each(pattern, _) | Qualifier::Entry(pattern, ..) => self.varying_in(pattern),
            Qualifier::Guard(_) => None,
        }
    }

    fn varying_in(&self, pattern: &Pattern) -> Option<Span> {
        use PatternKind as P;
        match &pattern.kind {
            _ if self.spec.count(pattern.ty) == Some(1) => None,
            _ if self.fixed_patterns.contains(&pattern.span) => None,
            P::Constant(_) => None,
            P::Bind(id) | P::As(id, _) if !self.varying.contains(&Variable::Local(*id)) => None,
            P::As(_, inner) | P::Cast(_, inner) | P::Guard(inner, _) => self.varying_in(inner),
            P::Pair(a, b) | P::Range(a, b) => self.varying_in(a).or_else(|| self.varying_in(b)),
            P::Set { elements, open: false } => elements.iter().find_map(|it| self.varying_in(it)),
            _ => Some(pattern.span),
        }
    }
}

/// The first term that is not a literal different from those before it.
fn first_repeatable<'a>(terms: impl IntoIterator<Item = &'a Expr>) -> Option<&'a Expr> {
    let mut seen = FxHashSet::default();
    terms.into_iter().find(|term| !matches!(term.kind, ExprKind::Int(n) if seen.insert(n)))
}

fn are_distinct_numbers<'a>(terms: impl Iterator<Item = Option<&'a Expr>>) -> bool {
    terms.collect::<Option<Vec<_>>>().is_some_and(|terms| first_repeatable(terms).is_none())
}

/// The `e` of `{e}`.
fn only_element(set: &Expr) -> Option<&Expr> {
    match &set.kind {
        ExprKind::Set(elements, qualifiers) if elements.len() == 1 && qualifiers.is_empty() => {
            elements.first()
        }
        _ => None,
    }
}

fn variables(pattern: &Pattern) -> Vec<Variable> {
    let mut found = Vec::new();
    let mut pending = vec![pattern];
    while let Some(part) = pending.pop() {
        match &part.kind {
            PatternKind::Bind(id) | PatternKind::As(id, _) => found.push(Variable::Local(*id)),
            PatternKind::Host(host) => {
                found.extend(host.binds.iter().map(|&(_, id)| Variable::Host(id)));
            }
            _ => {}
        }
        for child in Node::Pattern(part).children() {
            if let Node::Pattern(child) = child {
                pending.push(child);
            }
        }
    }
    found
}
