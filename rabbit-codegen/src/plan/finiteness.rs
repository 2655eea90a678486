//! Finds the equations that are sure to end, which the default limit on growth leaves alone.
//!
//! An equation that only moves values about meets no more of them than it is given, even if their
//! type is `int` or `String`. It can run away only by computing new ones from those it has.

use std::collections::BTreeSet;

use rabbit_types::ir::{
    ExprKind, HostKind, HostVariableId, Node, Pattern, PatternKind, Spec, Type, TypeId, Used,
};

use super::Thing;
use super::syntax::types_within;

/// What is finite while one equation is solved.
pub struct Finiteness<'s> {
    pub spec: &'s Spec,
    /// All that the equation can lead to.
    pub reached: BTreeSet<Thing>,
}

impl Finiteness<'_> {
    /// Whether it meets only finitely many values of `ty`.
    pub fn has_few(&self, ty: TypeId) -> bool {
        types_within(self.spec, ty).into_iter().all(|part| match self.spec.types[part] {
            Type::Constraint | Type::Variable(_) | Type::Function(..) => false,
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Node => true,
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Lattice => false,
            _ => !self.reached.contains(&Thing::Computes(part)),
        })
    }

    /// Whether a value of the lattice `ty` can rise only finitely often.
    pub fn has_finite_height(&self, ty: TypeId) -> bool {
        match self.spec.types[ty] {
            Type::Flat(_) => true,
            Type::Map(_, key, value) => self.has_few(key) && self.has_finite_height(value),
            Type::Pair(..) | Type::LatticeSum(_) | Type::Lift(_) => {
                self.spec.parts(ty).into_iter().all(|part| self.has_finite_height(part))
            }
            _ => self.has_few(ty),
        }
    }
}

fn is_node(spec: &Spec, ty: TypeId) -> bool {
    matches!(spec.types[ty], Type::Host(host) if spec.hosts[host].kind == HostKind::Node)
}

/// The variables of the host patterns that match nodes.
pub fn parts_of_nodes<'s>(
    spec: &Spec,
    roots: impl Iterator<Item = Node<'s>>,
) -> BTreeSet<HostVariableId> {
    let binds = roots.flat_map(Node::descendants).filter_map(|node| match node {
        Node::Pattern(Pattern { kind: PatternKind::Host(host), ty, .. }) if is_node(spec, *ty) => {
            Some(&host.binds)
        }
        _ => None,
    });
    binds.flatten().map(|bind| bind.1).collect()
}

/// The integer, symbol and host types of which `node` itself may compute ever new values.
pub fn computed_types(
    spec: &Spec,
    node: Node<'_>,
    parts_of_nodes: &BTreeSet<HostVariableId>,
) -> Vec<TypeId> {
    let is_given = |(_, used): &(String, Used)| match used {
        Used::Host(variable) => parts_of_nodes.contains(variable),
        Used::Rabbit(variable) => {
            is_node(spec, variable.ty) || matches!(variable.kind, ExprKind::Value(_))
        }
    };
    let ty = match node {
        // The ends of what a difference leaves are new integers.
        Node::Pattern(Pattern { kind: PatternKind::Range(..), ty, .. }) => *ty,
        Node::Pattern(_) => return Vec::new(),
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Binary(..) | ExprKind::Fold(..) if spec.types[expr.ty] == Type::Int => {
                expr.ty
            }
            ExprKind::Size(_) | ExprKind::Range(..) => expr.ty,
            ExprKind::Escape(escape) if !escape.uses.iter().all(is_given) => expr.ty,
            _ => return Vec::new(),
        },
    };
    let is_open =
        |&ty: &TypeId| matches!(spec.types[ty], Type::Int | Type::Symbol(_) | Type::Host(_));
    types_within(spec, ty).into_iter().filter(is_open).collect()
}
