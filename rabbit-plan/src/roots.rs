//! The outermost expressions and patterns of a spec.

use rabbit_types::ir::{
    Action, Definition, EquationId, FunctionId, Id, ImageId, Node, NodeMut, Premise, QueryId, Rhs,
    RuleId, Spec,
};

/// What a root belongs to.
#[derive(Clone, Copy)]
pub enum Owner {
    Step(usize),
    Function(FunctionId),
    Equation(EquationId),
    Query(QueryId),
    Rule(RuleId),
    Image(ImageId),
}

/// Defines the same traversals for `&` and for `&mut`.
macro_rules! traversals {
    ($roots:ident, $of_definition:ident, $of_premise:ident, $node:ident, $values:ident $(, $mutable:tt)?) => {
        /// Each root, with what it belongs to.
        pub fn $roots(spec: &$($mutable)? Spec) -> Vec<(Owner, $node<'_>)> {
            let mut roots = Vec::new();
            let mut add = |owner: Owner, nodes: Vec<_>| {
                roots.extend(nodes.into_iter().map(|node| (owner, node)));
            };
            for (position, step) in IntoIterator::into_iter(&$($mutable)? spec.steps).enumerate() {
                if let Action::Val { pattern, expr, .. } = &$($mutable)? step.action {
                    add(Owner::Step(position), vec![$node::Expr(expr), $node::Pattern(pattern)]);
                }
            }
            for (index, function) in spec.functions.$values().enumerate() {
                add(Owner::Function(Id::new(index)), $node::of_match(&$($mutable)? function.body));
            }
            for (index, equation) in spec.equations.$values().enumerate() {
                let nodes = $of_definition(&$($mutable)? equation.definition);
                add(Owner::Equation(Id::new(index)), nodes);
            }
            for (index, query) in spec.queries.$values().enumerate() {
                let parts = [&$($mutable)? query.source, &$($mutable)? query.body];
                add(Owner::Query(Id::new(index)), parts.map($node::Expr).into());
            }
            for (index, rule) in spec.rules.$values().enumerate() {
                let premises = IntoIterator::into_iter(&$($mutable)? rule.premises);
                let conclusions = IntoIterator::into_iter(&$($mutable)? rule.conclusions);
                let nodes = premises.flat_map($of_premise).chain(conclusions.map($node::Expr));
                add(Owner::Rule(Id::new(index)), nodes.collect());
            }
            for (index, image) in spec.images.$values().enumerate() {
                add(Owner::Image(Id::new(index)), vec![$node::Expr(&$($mutable)? image.body)]);
            }
            roots
        }

        pub fn $of_definition(definition: &$($mutable)? Definition) -> Vec<$node<'_>> {
            match definition {
                Definition::Constant(body) => vec![$node::Expr(body)],
                Definition::Function { body, .. } => $node::of_match(body),
            }
        }

        pub fn $of_premise(premise: &$($mutable)? Premise) -> Vec<$node<'_>> {
            match premise {
                Premise::Qualifier(qualifier) => $node::of_qualifier(qualifier),
                Premise::Constraint(left, Rhs::Term(_, None)) => vec![$node::Pattern(left)],
                Premise::Constraint(left, Rhs::Variable(right) | Rhs::Term(_, Some(right))) => {
                    vec![$node::Pattern(left), $node::Pattern(right)]
                }
            }
        }
    };
}

traversals!(roots, of_definition, of_premise, Node, values);
traversals!(roots_mut, of_definition_mut, of_premise_mut, NodeMut, values_mut, mut);
