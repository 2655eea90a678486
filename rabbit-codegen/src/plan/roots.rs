//! The outermost expressions and patterns of a spec.

use rabbit_types::ir::{Action, Definition, Id, Node, NodeMut, Premise, Rhs, Spec};

use super::Thing;

/// Each of them, with what it belongs to.
pub fn roots(spec: &mut Spec) -> Vec<(Thing, NodeMut<'_>)> {
    let mut roots = Vec::new();
    let mut add =
        |owner: Thing, nodes: Vec<_>| roots.extend(nodes.into_iter().map(|node| (owner, node)));
    for (position, step) in spec.steps.iter_mut().enumerate() {
        if let Action::Val { pattern, expr, .. } = &mut step.action {
            add(Thing::Step(position), vec![NodeMut::Expr(expr), NodeMut::Pattern(pattern)]);
        }
    }
    for (index, function) in spec.functions.values_mut().enumerate() {
        add(Thing::Function(Id::new(index)), NodeMut::of_match(&mut function.body));
    }
    for (index, equation) in spec.equations.values_mut().enumerate() {
        add(Thing::Equation(Id::new(index)), of_definition(&mut equation.definition));
    }
    for (index, query) in spec.queries.values_mut().enumerate() {
        let parts = vec![NodeMut::Expr(&mut query.source), NodeMut::Expr(&mut query.body)];
        add(Thing::Query(Id::new(index)), parts);
    }
    for (index, rule) in spec.rules.values_mut().enumerate() {
        let premises = rule.premises.iter_mut().flat_map(of_premise);
        let conclusions = rule.conclusions.iter_mut().map(NodeMut::Expr);
        add(Thing::Rule(Id::new(index)), premises.chain(conclusions).collect());
    }
    for (index, image) in spec.images.values_mut().enumerate() {
        add(Thing::Image(Id::new(index)), vec![NodeMut::Expr(&mut image.body)]);
    }
    roots
}

pub fn of_definition(definition: &mut Definition) -> Vec<NodeMut<'_>> {
    match definition {
        Definition::Constant(body) => vec![NodeMut::Expr(body)],
        Definition::Function { body, .. } => NodeMut::of_match(body),
    }
}

pub fn of_premise(premise: &mut Premise) -> Vec<NodeMut<'_>> {
    match premise {
        Premise::Qualifier(qualifier) => NodeMut::of_qualifier(qualifier),
        Premise::Constraint(left, Rhs::Term(_, None)) => vec![NodeMut::Pattern(left)],
        Premise::Constraint(left, Rhs::Variable(right) | Rhs::Term(_, Some(right))) => {
            vec![NodeMut::Pattern(left), NodeMut::Pattern(right)]
        }
    }
}

/// `node`, to be read only.
pub fn shared(node: NodeMut<'_>) -> Node<'_> {
    match node {
        NodeMut::Expr(expr) => Node::Expr(expr),
        NodeMut::Pattern(pattern) => Node::Pattern(pattern),
    }
}
