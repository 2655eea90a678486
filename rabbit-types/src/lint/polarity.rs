//! Finds the unknowns that their own cycle reads under a negation or on the right of `-`.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::check::{cycles_of, read_by};
use crate::codes;
use crate::ir::*;
use crate::rewrite::{Entity, nodes};

/// A place where an unknown is read.
#[derive(Clone, Copy)]
struct Read {
    /// By its position in the group.
    equation: usize,
    span: Span,
}

/// The first read of each polarity within some text.
#[derive(Clone, Copy, Default)]
struct Reads {
    plain: Option<Read>,
    /// With the expression that negates it.
    negated: Option<(Read, Span)>,
}

impl Reads {
    fn and(self, other: Self) -> Self {
        Self { plain: self.plain.or(other.plain), negated: self.negated.or(other.negated) }
    }

    fn under(self, negation: Span) -> Self {
        Self {
            plain: self.negated.map(|(read, _)| read),
            negated: self.plain.map(|read| (read, negation)),
        }
    }
}

struct Search<'a> {
    group: &'a [EquationId],
    cycles: &'a [Option<usize>],
    cycle: usize,
    /// What the variables of a `let` or a `case` were computed from.
    locals: FxHashMap<LocalId, Reads>,
}

/// At most one warning for each equation of the group.
pub fn negated(spec: &Spec, group: GroupId) -> Vec<Diagnostic> {
    let group = &spec.groups[group].equations;
    let cycles = cycles_of(spec, group);
    let warning = |(&id, &cycle): (&EquationId, &Option<usize>)| {
        let mut search =
            Search { group, cycles: &cycles, cycle: cycle?, locals: Default::default() };
        let (read, negation) = search.all(nodes(spec, Entity::Equation(id))).negated?;
        let name = &spec.equations[group[read.equation]].name.text;
        let message = format!("`{name}` is negated or subtracted within its own cycle");
        let warning = Diagnostic::warning(codes::NOT_MONOTONE, message)
            .at(read.span, "as this grows")
            .also(negation, "this shrinks")
            .help("the result is stable, but may not be the least; solve it in an earlier `eqn`");
        Some(warning)
    };
    group.iter().zip(&cycles).filter_map(warning).collect()
}

impl Search<'_> {
    fn all(&mut self, nodes: Vec<Node<'_>>) -> Reads {
        nodes.into_iter().fold(Reads::default(), |reads, node| reads.and(self.node(node)))
    }

    fn node(&mut self, node: Node<'_>) -> Reads {
        let Node::Expr(expr) = node else { return self.all(node.children()) };
        let equation = read_by(expr, self.group).filter(|&it| self.cycles[it] == Some(self.cycle));
        let own = Reads {
            plain: equation.map(|equation| Read { equation, span: expr.span }),
            negated: None,
        };
        match &expr.kind {
            ExprKind::Local(local) => self.locals.get(local).copied().unwrap_or_default(),
            ExprKind::Not(operand) => self.node(Node::Expr(operand)).under(expr.span),
            ExprKind::Binary(Operator::Minus, left, right) => {
                self.node(Node::Expr(left)).and(self.node(Node::Expr(right)).under(expr.span))
            }
            ExprKind::Case(scrutinee, body) => {
                let reads =
                    self.bind(&body.clauses.iter().map(|it| &it.0).collect::<Vec<_>>(), scrutinee);
                reads.and(self.all(Node::of_match(body)))
            }
            _ => own.and(self.all(node.children())),
        }
    }

    /// Notes what the variables of the patterns are computed from, and gives the reads of `value`.
    fn bind(&mut self, patterns: &[&Pattern], value: &Expr) -> Reads {
        if let ExprKind::Pair(first, second) = &value.kind {
            let halves = patterns.iter().filter_map(|pattern| match &pattern.kind {
                PatternKind::Pair(first, second) => Some((&**first, &**second)),
                _ => None,
            });
            let (firsts, seconds): (Vec<_>, Vec<_>) = halves.unzip();
            return self.bind(&firsts, first).and(self.bind(&seconds, second));
        }
        let reads = self.node(Node::Expr(value));
        // A variable within a cast or a set does not grow with the value.
        let mut pending = patterns.to_vec();
        while let Some(pattern) = pending.pop() {
            match &pattern.kind {
                PatternKind::Bind(local) | PatternKind::As(local, _) => {
                    _ = self.locals.insert(*local, reads)
                }
                PatternKind::Pair(a, b) | PatternKind::Or(a, b) => pending.extend([&**a, &**b]),
                PatternKind::Guard(inner, _) => pending.push(inner),
                _ => {}
            }
        }
        reads
    }
}
