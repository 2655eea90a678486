//! Finds the equations that only pass a state on, as when each node of a graph calls its successors.

use rabbit_types::ir::{Definition, Expr, ExprKind, Match, Node, Operator, Qualifier, Spec};

use crate::dependencies::Vertex;
use crate::syntax::{expressions, has_state};

/// Whether the equations of the cycle `vertices` have states, and do nothing with each other's
/// results but join or meet them. No result can then decide a call, or the state that it passes.
pub fn only_tail_calls(spec: &Spec, vertices: &[Vertex]) -> bool {
    let cycle = Cycle(vertices);
    vertices.iter().all(|vertex| match *vertex {
        Vertex::Function(id) => cycle.clauses_are_tail(&spec.functions[id].body),
        Vertex::Equation(id) => match &spec.equations[id].definition {
            Definition::Function { body, .. } => {
                has_state(spec, id) && cycle.clauses_are_tail(body)
            }
            Definition::Constant(_) => false,
        },
        _ => false,
    })
}

struct Cycle<'t>(&'t [Vertex]);

impl Cycle<'_> {
    fn has(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Function(id) => self.0.contains(&Vertex::Function(id)),
            ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => {
                self.0.contains(&Vertex::Equation(id))
            }
            _ => false,
        }
    }

    fn avoids(&self, node: Node<'_>) -> bool {
        !expressions([node]).any(|expr| self.has(expr))
    }

    fn is_tail(&self, expr: &Expr) -> bool {
        use ExprKind as E;
        let avoids = |expr: &Expr| self.avoids(Node::Expr(expr));
        match &expr.kind {
            E::Apply(callee, argument) if self.has(callee) => {
                !matches!(callee.kind, E::Lookup(..)) && avoids(argument)
            }
            E::Binary(Operator::Plus | Operator::Times, a, b) => self.is_tail(a) && self.is_tail(b),
            E::If(test, yes, no) => avoids(test) && self.is_tail(yes) && self.is_tail(no),
            E::Case(subject, body) => avoids(subject) && self.clauses_are_tail(body),
            E::Fold(_, set) if let E::Set(heads, qualifiers) = &set.kind => {
                self.avoid(qualifiers) && heads.iter().all(|head| self.is_tail(head))
            }
            _ => avoids(expr),
        }
    }

    fn avoid(&self, qualifiers: &[Qualifier]) -> bool {
        qualifiers.iter().flat_map(Node::of_qualifier).all(|node| self.avoids(node))
    }

    fn clauses_are_tail(&self, body: &Match) -> bool {
        let mut clauses = body.clauses.iter();
        clauses.all(|(pattern, result)| self.avoids(Node::Pattern(pattern)) && self.is_tail(result))
    }
}
