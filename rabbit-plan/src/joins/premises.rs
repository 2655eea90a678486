//! The parts of a premise, and new variables for them.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, IdVec, Local, LocalId, Node, NodeMut, Pattern, PatternKind,
    Premise, Rhs, Type, TypeId, Types,
};

use crate::roots::of_premise;
use crate::syntax::{Var, Vars, bound};

/// The expression or pattern in a right side, if it has one.
pub fn operand<T>(right: &Rhs<T>) -> Option<&T> {
    match right {
        Rhs::Variable(operand) => Some(operand),
        Rhs::Term(_, operand) => operand.as_ref(),
    }
}

pub fn patterns<'p>(
    nodes: impl IntoIterator<Item = Node<'p>>,
) -> impl Iterator<Item = &'p Pattern> {
    nodes.into_iter().filter_map(|node| match node {
        Node::Pattern(pattern) => Some(pattern),
        Node::Expr(_) => None,
    })
}

pub fn patterns_mut(nodes: Vec<NodeMut<'_>>) -> impl Iterator<Item = &mut Pattern> {
    nodes.into_iter().filter_map(|node| match node {
        NodeMut::Pattern(pattern) => Some(pattern),
        NodeMut::Expr(_) => None,
    })
}

/// The variables that `premise` binds.
pub fn variables(premise: &Premise) -> Vars {
    patterns(of_premise(premise)).flat_map(bound).collect()
}

/// Makes new variables.
pub struct Fresh<'s> {
    pub types: &'s Types,
    pub locals: &'s mut IdVec<LocalId, Local>,
    pub bool: TypeId,
}

impl Fresh<'_> {
    /// Makes `pattern` bind a twin in place of each variable that is `known`. Gives each twin with
    /// its original.
    pub(super) fn rename_known(
        &mut self,
        pattern: &mut Pattern,
        known: &Vars,
    ) -> Vec<(LocalId, LocalId)> {
        let twin = |var: &Var| match *var {
            Var::Local(old) => Some((self.locals.push(self.locals[old].clone()), old)),
            Var::Host(_) => None,
        };
        let twins = Vec::from_iter(bound(pattern).intersection(known).filter_map(twin));
        let mut pending = vec![pattern];
        while let Some(part) = pending.pop() {
            if let PatternKind::Bind(local) | PatternKind::As(local, _) = &mut part.kind
                && let Some(&(twin, _)) = twins.iter().find(|(_, old)| old == local)
            {
                *local = twin;
            }
            pending.extend(patterns_mut(NodeMut::Pattern(part).children()));
        }
        twins
    }

    /// A new variable for what `pattern` matches, named after its type.
    pub(super) fn variable_for(&mut self, pattern: &Pattern) -> LocalId {
        let name = match self.types[pattern.ty] {
            Type::Variable(_) => "variable",
            _ => self.types.name(pattern.ty).unwrap_or("part"),
        };
        self.locals.push(Local { name: name.to_owned(), ty: pattern.ty })
    }

    /// The guard that two variables are equal, at the place of `pattern`.
    pub(super) fn equality(&self, (a, b): (LocalId, LocalId), pattern: &Pattern) -> Expr {
        let at = |kind, ty: TypeId| Expr { kind, ty, span: pattern.span };
        let [a, b] =
            [a, b].map(|local| Box::new(at(ExprKind::Local(local), self.locals[local].ty)));
        at(ExprKind::Compare(Comparison::Equal, a, b), self.bool)
    }
}
