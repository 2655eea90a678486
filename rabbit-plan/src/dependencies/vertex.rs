//! The vertices of the dependency graph, and those that one expression leads to.

use std::collections::BTreeSet;

use rabbit_types::ir::{
    Coordinate, EquationId, Expr, ExprKind, FunctionId, HostKind, HostVariableId, ImageId, MapRule,
    Node, Operator, Pattern, PatternKind, Qualifier, QueryId, RuleId, Spec, SystemId, Type, TypeId,
    Used, ValueId,
};

use crate::syntax::{expressions, has_state, types_within};

/// A declaration that can run, or an effect that running one can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Vertex {
    /// Running the step at this position.
    Step(usize),
    Function(FunctionId),
    /// Calling an equation.
    Equation(EquationId),
    Query(QueryId),
    Rule(RuleId),
    Image(ImageId),
    /// Working with a type, which can run the functions of an `order` in it.
    Type(TypeId),
    /// Reading a value.
    Value(ValueId),
    /// Reading the solution of a closed system.
    Solution(SystemId),
    /// Seeing which points of an equation have been called, or with what states.
    Points(EquationId),
    /// Making new elements of a symbol or host set.
    Makes(TypeId),
    /// Computing integers, symbols or host values from others, which can go on for ever. What an
    /// escape takes from the nodes of a tree is not computed: there is only so much of it.
    Computes(TypeId),
    /// Going through all the elements of a symbol or host set.
    Enumerates(TypeId),
    /// Running Rust code of the spec.
    Escape,
}

/// The symbol and host sets within `ty`.
pub(super) fn open_sets(spec: &Spec, ty: TypeId) -> impl Iterator<Item = TypeId> {
    types_within(spec, ty)
        .into_iter()
        .filter(|&ty| matches!(spec.types[ty], Type::Symbol(_) | Type::Host(_)))
}

/// The collection types of which a value may stand for "all elements".
pub(super) fn unbounded_types<'s>(
    spec: &Spec,
    roots: impl Iterator<Item = Node<'s>>,
) -> BTreeSet<TypeId> {
    let has_default = |rule: &_| matches!(rule, MapRule::Otherwise(_));
    let tops = expressions(roots).filter(|expr| match &expr.kind {
        ExprKind::Top | ExprKind::Fold(Operator::Times, _) => true,
        ExprKind::Map(_, rules) => rules.iter().any(has_default),
        _ => false,
    });
    let greatest = spec.equations.values().filter(|equation| spec.groups[equation.group].greatest);
    let types: BTreeSet<TypeId> =
        tops.map(|expr| expr.ty).chain(greatest.map(|equation| equation.result)).collect();
    types.into_iter().flat_map(|ty| types_within(spec, ty)).collect()
}

/// What `node` itself does, apart from its children.
pub(super) fn mentions(spec: &Spec, node: Node<'_>, unbounded: &BTreeSet<TypeId>) -> Vec<Vertex> {
    use ExprKind as E;
    let expr = match node {
        Node::Pattern(pattern) => return vec![Vertex::Type(pattern.ty)],
        Node::Expr(expr) => expr,
    };
    let mut vertices = vec![Vertex::Type(expr.ty)];
    let mut listed: Vec<&Expr> = Vec::new();
    match &expr.kind {
        E::Value(value) => vertices.push(Vertex::Value(*value)),
        E::Function(function) => vertices.push(Vertex::Function(*function)),
        E::Equation(equation) => vertices.push(Vertex::Equation(*equation)),
        E::Lookup(_, equation, coordinate, _) => {
            let is_call = *coordinate == Coordinate::Point && !has_state(spec, *equation);
            vertices.push(Vertex::Equation(*equation));
            vertices.extend((!is_call).then_some(Vertex::Points(*equation)));
        }
        E::ApplyQuery(query, _) | E::Holds(query, _) => vertices.push(Vertex::Query(*query)),
        E::Solution(system, ..) => vertices.push(Vertex::Solution(*system)),
        E::Escape(_) => {
            vertices.push(Vertex::Escape);
            vertices.extend(open_sets(spec, expr.ty).map(Vertex::Makes));
        }
        E::Universe => vertices.extend(open_sets(spec, expr.ty).map(Vertex::Enumerates)),
        E::Size(collection) | E::Fold(_, collection) => listed.push(collection),
        E::Set(_, qualifiers)
        | E::MapComprehension(_, qualifiers)
        | E::Quantified(_, qualifiers, _) => {
            listed.extend(qualifiers.iter().filter_map(|qualifier| match qualifier {
                Qualifier::Each(_, source) | Qualifier::Entry(_, _, source) => Some(source),
                Qualifier::Guard(_) => None,
            }));
        }
        _ => {}
    }
    for source in listed.into_iter().filter(|source| unbounded.contains(&source.ty)) {
        vertices.extend(open_sets(spec, spec.parts(source.ty)[0]).map(Vertex::Enumerates));
    }
    vertices
}

fn is_node(spec: &Spec, ty: TypeId) -> bool {
    matches!(spec.types[ty], Type::Host(host) if spec.hosts[host].kind == HostKind::Node)
}

/// The variables of the host patterns that match nodes.
pub(super) fn parts_of_nodes<'s>(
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
pub(super) fn computed_types(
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
