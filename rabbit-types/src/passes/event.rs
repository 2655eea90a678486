//! The declarations of an analysis, in the order of the text.

use crate::ir::*;
use crate::rewrite::{Entity, Visit, Visitor, nodes};

/// A declaration, as far as the order of declarations matters.
#[derive(Clone, Debug)]
pub enum Event {
    Step(Action),
    /// A function, query, constraint set, rule or image.
    Item(Entity),
    Widen(TypeId, FunctionId),
    Narrow(TypeId, FunctionId),
    Flow(EquationId, FunctionId),
}

impl Event {
    pub fn action(&self) -> Option<&Action> {
        match self {
            Self::Step(action) => Some(action),
            _ => None,
        }
    }

    /// The expressions and patterns of the declaration.
    pub fn nodes<'a>(&'a self, spec: &'a Spec) -> Vec<Node<'a>> {
        match self {
            Self::Step(action) => action_nodes(spec, action),
            Self::Item(entity) => nodes(spec, *entity),
            Self::Widen(..) | Self::Narrow(..) | Self::Flow(..) => Vec::new(),
        }
    }
}

pub fn action_nodes<'a>(spec: &'a Spec, action: &'a Action) -> Vec<Node<'a>> {
    match action {
        Action::Val { pattern, expr, .. } => vec![Node::Pattern(pattern), Node::Expr(expr)],
        Action::Solve(group) => nodes(spec, Entity::Group(*group)),
        Action::Input { .. } | Action::Close(_) => Vec::new(),
    }
}

impl Visit for Event {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        match self {
            Self::Step(action) => action.visit(visitor),
            Self::Item(entity) => entity.visit(visitor),
            Self::Widen(ty, function) | Self::Narrow(ty, function) => {
                ty.visit(visitor);
                function.visit(visitor);
            }
            Self::Flow(equation, function) => {
                equation.visit(visitor);
                function.visit(visitor);
            }
        }
    }
}
