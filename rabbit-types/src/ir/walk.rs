//! Generic traversal: the children of an expression or pattern, in order of evaluation.

use super::{Expr, ExprKind, MapRule, Match, Pattern, PatternKind, Qualifier, Rhs, Used};

/// Defines a reference to a node, and the one table of children, for `&` and for `&mut`.
macro_rules! traversal {
    ($(#[$meta:meta])* $node:ident $(, $mutable:tt)?) => {
        $(#[$meta])*
        pub enum $node<'a> {
            Expr(&'a $($mutable)? Expr),
            Pattern(&'a $($mutable)? Pattern),
        }

        impl<'a> $node<'a> {
            /// The expressions and patterns directly inside this one. A pattern comes before the
            /// expressions that can see its variables.
            pub fn children(self) -> Vec<Self> {
                let mut nodes = Vec::new();
                self.push_children(&mut nodes);
                nodes
            }

            fn push_children(self, nodes: &mut Vec<Self>) {
                match self {
                    Self::Expr(expr) => Self::push_of_expr(expr, nodes),
                    Self::Pattern(pattern) => nodes.extend(Self::of_pattern(pattern)),
                }
            }

            pub fn of_match(body: &'a $($mutable)? Match) -> Vec<Self> {
                let mut nodes = Vec::new();
                for (pattern, expr) in &$($mutable)? body.clauses {
                    nodes.extend([Self::Pattern(pattern), Self::Expr(expr)]);
                }
                nodes
            }

            pub fn of_qualifier(qualifier: &'a $($mutable)? Qualifier) -> Vec<Self> {
                match qualifier {
                    Qualifier::Each(pattern, set) => vec![Self::Expr(set), Self::Pattern(pattern)],
                    Qualifier::Entry(key, value, map) => {
                        vec![Self::Expr(map), Self::Pattern(key), Self::Pattern(value)]
                    }
                    Qualifier::Guard(guard) => vec![Self::Expr(guard)],
                }
            }

            fn of_qualifiers(qualifiers: &'a $($mutable)? [Qualifier]) -> Vec<Self> {
                IntoIterator::into_iter(qualifiers).flat_map(Self::of_qualifier).collect()
            }

            fn push_of_expr(expr: &'a $($mutable)? Expr, nodes: &mut Vec<Self>) {
                use ExprKind as E;
                match &$($mutable)? expr.kind {
                    E::Int(_) | E::Bool(_) | E::Element(_) | E::Text(_) | E::Top | E::Bottom => {}
                    E::Local(_) | E::Value(_) | E::Function(_) | E::Equation(_) => {}
                    E::Universe | E::Here => {}
                    E::Escape(escape) => {
                        for (_, used) in &$($mutable)? escape.uses {
                            if let Used::Rabbit(variable) = used {
                                nodes.push(Self::Expr(variable));
                            }
                        }
                    }
                    E::Cast(_, a) | E::First(a) | E::Second(a) | E::Not(a) | E::Fold(_, a)
                    | E::Size(a) | E::Lookup(.., a) | E::ApplyQuery(_, a) | E::Holds(_, a) => {
                        nodes.push(Self::Expr(a));
                    }
                    E::Pair(a, b) | E::Binary(_, a, b) | E::Compare(_, a, b) | E::In(a, b)
                    | E::And(a, b) | E::Or(a, b) | E::Apply(a, b) | E::Range(a, b) => {
                        nodes.extend([Self::Expr(a), Self::Expr(b)]);
                    }
                    E::If(a, b, c) => nodes.extend([Self::Expr(a), Self::Expr(b), Self::Expr(c)]),
                    E::Quantified(_, qualifiers, body) => {
                        nodes.extend(Self::of_qualifiers(qualifiers));
                        nodes.push(Self::Expr(body));
                    }
                    E::Case(scrutinee, body) => {
                        nodes.push(Self::Expr(scrutinee));
                        nodes.extend(Self::of_match(body));
                    }
                    E::Recursive(functions, body) => {
                        for (_, function) in functions {
                            nodes.extend(Self::of_match(function));
                        }
                        nodes.push(Self::Expr(body));
                    }
                    E::Lambda(body) => nodes.extend(Self::of_match(body)),
                    E::Set(heads, qualifiers) => {
                        nodes.extend(Self::of_qualifiers(qualifiers));
                        nodes.extend(IntoIterator::into_iter(heads).map(Self::Expr));
                    }
                    E::Map(base, rules) => {
                        if let Some(base) = base {
                            nodes.push(Self::Expr(base));
                        }
                        for rule in rules {
                            match rule {
                                MapRule::Key(key, value) => {
                                    nodes.extend([Self::Expr(key), Self::Expr(value)]);
                                }
                                MapRule::Pattern { key, keys, value } => nodes.extend([
                                    Self::Expr(keys),
                                    Self::Pattern(key),
                                    Self::Expr(value),
                                ]),
                                MapRule::Otherwise(value) => nodes.push(Self::Expr(value)),
                            }
                        }
                    }
                    E::MapComprehension(entries, qualifiers) => {
                        nodes.extend(Self::of_qualifiers(qualifiers));
                        for (key, value) in entries {
                            nodes.extend([Self::Expr(key), Self::Expr(value)]);
                        }
                    }
                    E::Constraint(lhs, rhs) => {
                        nodes.push(Self::Expr(lhs));
                        if let Rhs::Variable(part) | Rhs::Term(_, Some(part)) = rhs {
                            nodes.push(Self::Expr(part));
                        }
                    }
                    E::Variable(_, index) | E::Solution(_, _, index) => {
                        if let Some(index) = index {
                            nodes.push(Self::Expr(index));
                        }
                    }
                    E::Temporal(_, _, operands) | E::Trace(_, operands) => {
                        nodes.extend(IntoIterator::into_iter(operands).map(Self::Expr));
                    }
                }
            }

            fn of_pattern(pattern: &'a $($mutable)? Pattern) -> Vec<Self> {
                use PatternKind as P;
                match &$($mutable)? pattern.kind {
                    P::Wildcard | P::Bind(_) | P::Host(_) | P::Variable(_, None) => vec![],
                    P::Constant(constant) => vec![Self::Expr(constant)],
                    P::As(_, a) | P::Cast(_, a) | P::Variable(_, Some(a)) => vec![Self::Pattern(a)],
                    P::Pair(a, b) | P::Range(a, b) | P::Or(a, b) => {
                        vec![Self::Pattern(a), Self::Pattern(b)]
                    }
                    P::Guard(a, guard) => vec![Self::Pattern(a), Self::Expr(guard)],
                    P::Set { elements, .. } => {
                        IntoIterator::into_iter(elements).map(Self::Pattern).collect()
                    }
                    P::Map { entries, .. } => IntoIterator::into_iter(entries)
                        .flat_map(|(key, value)| [Self::Pattern(key), Self::Pattern(value)])
                        .collect(),
                }
            }
        }
    };
}

traversal! {
    /// An expression or a pattern.
    #[derive(Clone, Copy, Debug)]
    Node
}

traversal! {
    /// An expression or a pattern that can be changed.
    #[derive(Debug)]
    NodeMut, mut
}

impl<'a> Node<'a> {
    /// This node and all the nodes within it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        Self::descendants_of_all(vec![self])
    }

    /// The descendants of each of the nodes in turn.
    pub fn descendants_of_all(nodes: Vec<Self>) -> impl Iterator<Item = Node<'a>> {
        // A stack, so the next node is last.
        let mut pending = nodes;
        pending.reverse();
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            let first_child = pending.len();
            node.push_children(&mut pending);
            pending[first_child..].reverse();
            Some(node)
        })
    }
}
