//! Questions about expressions and patterns that need no more than the spec's types.

use std::collections::BTreeSet;

use rabbit_types::ir::{
    Action, Comparison, Definition, EquationId, Expr, ExprKind, HostKind, HostVariableId, LocalId,
    MapKind, Node, NodeMut, Operator, Pattern, PatternKind, Pivot, Qualifier, Spec, SystemId, Type,
    TypeId, Used,
};

/// A variable of a Rabbit pattern or of a host pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    Local(LocalId),
    Host(HostVariableId),
}

pub type Vars = BTreeSet<Var>;

/// The variables that are used within `nodes`.
pub fn mentioned<'s>(nodes: impl IntoIterator<Item = Node<'s>>) -> Vars {
    let mut vars = Vars::new();
    for expr in expressions(nodes) {
        match &expr.kind {
            ExprKind::Local(local) => vars.extend([Var::Local(*local)]),
            ExprKind::Escape(escape) => {
                vars.extend(escape.uses.iter().filter_map(|(_, used)| match used {
                    Used::Host(variable) => Some(Var::Host(*variable)),
                    Used::Rabbit(_) => None,
                }));
            }
            _ => {}
        }
    }
    vars
}

/// The variables that are used within `nodes` and bound outside them.
pub fn free<'s>(nodes: impl IntoIterator<Item = Node<'s>> + Clone) -> Vars {
    let mut vars = mentioned(nodes.clone());
    for node in nodes.into_iter().flat_map(Node::descendants) {
        for var in bound_at(node) {
            vars.remove(&var);
        }
    }
    vars
}

/// The variables that `pattern` binds.
pub fn bound(pattern: &Pattern) -> Vars {
    let mut vars = Vars::from_iter(bound_at(Node::Pattern(pattern)));
    for child in Node::Pattern(pattern).children() {
        if let Node::Pattern(part) = child {
            vars.extend(bound(part));
        }
    }
    vars
}

fn bound_at(node: Node<'_>) -> Vec<Var> {
    match node {
        Node::Pattern(Pattern { kind, .. }) => match kind {
            PatternKind::Bind(local) | PatternKind::As(local, _) => vec![Var::Local(*local)],
            PatternKind::Host(host) => host.binds.iter().map(|bind| Var::Host(bind.1)).collect(),
            _ => Vec::new(),
        },
        Node::Expr(Expr { kind: ExprKind::Recursive(functions, _), .. }) => {
            functions.iter().map(|function| Var::Local(function.0)).collect()
        }
        Node::Expr(_) => Vec::new(),
    }
}

/// Every expression within `nodes`.
pub fn expressions<'s>(
    nodes: impl IntoIterator<Item = Node<'s>>,
) -> impl Iterator<Item = &'s Expr> {
    nodes.into_iter().flat_map(Node::descendants).filter_map(|node| match node {
        Node::Expr(expr) => Some(expr),
        Node::Pattern(_) => None,
    })
}

/// Lets `change` at every expression within `node`, children first.
pub fn rewrite(node: NodeMut<'_>, change: &mut impl FnMut(&mut Expr)) {
    match node {
        NodeMut::Expr(expr) => {
            NodeMut::Expr(expr).children().into_iter().for_each(|child| rewrite(child, change));
            change(expr);
        }
        pattern => pattern.children().into_iter().for_each(|child| rewrite(child, change)),
    }
}

/// Whether evaluating `expr` is sure to succeed, at once and without calling anything. Such an
/// expression may be evaluated earlier, later or more often than it is written.
pub fn is_total(spec: &Spec, expr: &Expr) -> bool {
    use ExprKind as E;
    expressions([Node::Expr(expr)]).all(|expr| match &expr.kind {
        E::Int(_) | E::Bool(_) | E::Element(_) | E::Text(_) | E::Top | E::Bottom => true,
        E::Local(_) | E::Value(_) | E::Pair(..) | E::First(_) | E::Second(_) => true,
        E::In(..) | E::Not(_) | E::And(..) | E::Or(..) | E::Range(..) | E::Variable(..) => true,
        E::Set(_, qualifiers) => qualifiers.is_empty(),
        E::Cast(..) => !matches!(spec.types[expr.ty], Type::Order(_)),
        E::Apply(map, _) => matches!(spec.types[map.ty], Type::Map(MapKind::Pointwise, ..)),
        E::Compare(comparison, operand, _) => {
            matches!(comparison, Comparison::Equal | Comparison::Unequal)
                || spec.types[operand.ty] == Type::Int
        }
        _ => false,
    })
}

/// The operands of a sum, from left to right.
pub fn terms(expr: &Expr) -> Vec<&Expr> {
    let mut terms = Vec::new();
    let mut waiting = vec![expr];
    while let Some(expr) = waiting.pop() {
        match &expr.kind {
            ExprKind::Binary(Operator::Plus, left, right) => waiting.extend([&**right, &**left]),
            _ => terms.push(expr),
        }
    }
    terms
}

/// `e`, if `set` is the literal `{e}`.
pub fn only_element(set: &Expr) -> Option<&Expr> {
    match &set.kind {
        ExprKind::Set(elements, rest) if elements.len() == 1 && rest.is_empty() => elements.first(),
        _ => None,
    }
}

/// Whether matching `pattern` is like evaluating a total expression.
pub fn is_plain(spec: &Spec, pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Constant(_) => true,
        PatternKind::As(_, inner) => is_plain(spec, inner),
        PatternKind::Pair(first, second) => is_plain(spec, first) && is_plain(spec, second),
        PatternKind::Cast(_, inner) => {
            !matches!(spec.types[pattern.ty], Type::Order(_)) && is_plain(spec, inner)
        }
        _ => false,
    }
}

/// Whether `pattern` matches every value.
pub fn is_irrefutable(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) => true,
        PatternKind::As(_, inner) => is_irrefutable(inner),
        PatternKind::Pair(first, second) => is_irrefutable(first) && is_irrefutable(second),
        _ => false,
    }
}

/// Whether the values of `ty` are small numbers, so that a set of them is a set of bits.
pub fn is_id(spec: &Spec, ty: TypeId) -> bool {
    match spec.types[ty] {
        Type::Bool | Type::Enum(_) | Type::Symbol(_) | Type::Variable(_) => true,
        Type::Host(host) => spec.hosts[host].kind != HostKind::Lattice,
        _ => false,
    }
}

/// Whether a set of `element`s is held as rows of bits.
pub fn is_id_pair(spec: &Spec, element: TypeId) -> bool {
    matches!(spec.types[element], Type::Pair(a, b) if is_id(spec, a) && is_id(spec, b))
}

/// `ty` and all the types that it is made of.
pub fn types_within(spec: &Spec, ty: TypeId) -> BTreeSet<TypeId> {
    let mut within = BTreeSet::new();
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        if within.insert(ty) {
            pending.extend(spec.parts(ty));
        }
    }
    within
}

/// How the argument of `equation` divides, if it is indexed.
pub fn pivot(spec: &Spec, equation: EquationId) -> Option<&Pivot> {
    match &spec.equations[equation].definition {
        Definition::Function { pivot, .. } => pivot.as_ref(),
        Definition::Constant(_) => None,
    }
}

/// The system that gathers the constraints of `equation`. Those that extend it get the same ones.
pub fn first_system(spec: &Spec, equation: EquationId) -> Option<SystemId> {
    spec.steps.iter().find_map(|step| match step.action {
        Action::Close(id) if spec.systems[id].equations.contains(&equation) => Some(id),
        _ => None,
    })
}

pub fn has_state(spec: &Spec, equation: EquationId) -> bool {
    pivot(spec, equation).is_some_and(|pivot| pivot.state.is_some())
}

/// Whether `equation` is total, over an index set whose elements can all be listed.
pub fn is_solved_everywhere(spec: &Spec, equation: EquationId) -> bool {
    let is_listed = |ty: TypeId| match spec.types[ty] {
        Type::Int | Type::Constraint | Type::Variable(_) => false,
        Type::Host(host) => spec.hosts[host].kind == HostKind::Value,
        _ => true,
    };
    pivot(spec, equation).is_some_and(|pivot| {
        pivot.state.is_none() && types_within(spec, pivot.point).into_iter().all(is_listed)
    })
}

/// Whether `expr` is the variable that `pattern` consists of.
pub fn is_whole(expr: &Expr, pattern: &Pattern) -> bool {
    matches!((&expr.kind, &pattern.kind), (ExprKind::Local(a), PatternKind::Bind(b)) if a == b)
}

/// Whether `qualifier` can run at another time, or not at all, without a visible change.
pub fn is_movable(spec: &Spec, qualifier: &Qualifier) -> bool {
    Node::of_qualifier(qualifier).into_iter().all(|node| match node {
        Node::Expr(expr) => is_total(spec, expr),
        Node::Pattern(pattern) => is_plain(spec, pattern),
    })
}

/// The operands of a conjunction, from left to right.
pub fn conjuncts(guard: Expr) -> Vec<Expr> {
    match guard.kind {
        ExprKind::And(left, right) => [conjuncts(*left), conjuncts(*right)].concat(),
        _ => vec![guard],
    }
}
