//! Turns a closure rule into stages, each of which waits for one constraint.
//!
//! Premises are first [flattened](flatten), so that they only bind variables. They are then put in
//! an [order](order) in which each is found by what is known, however the rule was worded. Last,
//! the [sides](sharing) of conclusions that do not depend on atoms are set apart.

mod flatten;
mod order;
mod sharing;

use rabbit_types::ir::{
    Comparison, ConstructorId, Expr, ExprKind, FamilyId, Local, LocalId, Node, NodeMut, Pattern,
    PatternKind, Premise, Qualifier, Rhs, Rule, Spec, Type, TypeId,
};

use super::Graph;
use super::syntax::{Var, Vars, bound, mentioned};

#[derive(Debug)]
pub struct RulePlan {
    /// What runs before the first stage.
    pub start: Vec<Qualifier>,
    pub stages: Vec<Stage>,
    pub conclusions: Vec<Conclusion>,
}

/// One constraint premise, and the qualifiers that follow it. No variable is bound twice.
#[derive(Debug)]
pub struct Stage {
    pub source: Source,
    /// The plain patterns that the two sides must match, where the source leaves that open.
    pub left: Option<Pattern>,
    pub right: Option<Rhs<Pattern>>,
    /// Variables of those patterns, each with an earlier one that it must equal.
    pub keys: Vec<(LocalId, LocalId)>,
    pub qualifiers: Vec<Qualifier>,
    /// The earlier variables that it and later stages use.
    pub captures: Vec<Var>,
}

/// Where a stage finds its constraints. Each is a `Premise` of the runtime.
#[derive(Debug)]
pub enum Source {
    Edges(FamilyId, FamilyId),
    Terms(FamilyId, ConstructorId),
    Variables(FamilyId),
    Atoms(FamilyId, ConstructorId),
    /// The atoms of the variable that this expression gives.
    Probe(Expr, ConstructorId),
}

#[derive(Debug)]
pub struct Conclusion {
    pub left: Expr,
    pub right: Rhs<Box<Expr>>,
    /// A side that is evaluated just before the probe at this position, and passed on from there.
    pub end: Option<(End, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Left,
    Right,
}

impl RulePlan {
    pub fn new(spec: &mut Spec, graph: &Graph, rule: Rule) -> Self {
        let premises = flatten::flatten(spec, rule.premises);
        let (start, stages) = order::order(spec, graph, premises);
        let conclusion = |expr: Expr| match expr.kind {
            ExprKind::Constraint(left, right) => Conclusion { left: *left, right, end: None },
            _ => unreachable!("a conclusion is a constraint"),
        };
        let conclusions = rule.conclusions.into_iter().map(conclusion).collect();
        let mut plan = Self { start, stages, conclusions };
        sharing::share(spec, &mut plan);
        plan
    }

    /// The variables that its qualifiers and probes use.
    pub fn mentioned(&self) -> Vars {
        let stages = self.stages.iter();
        let qualifiers = self.start.iter().chain(stages.clone().flat_map(|it| &it.qualifiers));
        mentioned(qualifiers.flat_map(Node::of_qualifier).chain(stages.filter_map(Stage::probed)))
    }
}

impl Stage {
    fn probed(&self) -> Option<Node<'_>> {
        match &self.source {
            Source::Probe(variable, _) => Some(Node::Expr(variable)),
            _ => None,
        }
    }
}

/// The expression or pattern in a right side, if it has one.
fn operand<T>(right: &Rhs<T>) -> Option<&T> {
    match right {
        Rhs::Variable(operand) => Some(operand),
        Rhs::Term(_, operand) => operand.as_ref(),
    }
}

fn nodes(premise: &Premise) -> Vec<Node<'_>> {
    match premise {
        Premise::Qualifier(qualifier) => Node::of_qualifier(qualifier),
        Premise::Constraint(left, right) => {
            [left].into_iter().chain(operand(right)).map(Node::Pattern).collect()
        }
    }
}

fn patterns<'p>(nodes: impl IntoIterator<Item = Node<'p>>) -> impl Iterator<Item = &'p Pattern> {
    nodes.into_iter().filter_map(|node| match node {
        Node::Pattern(pattern) => Some(pattern),
        Node::Expr(_) => None,
    })
}

fn patterns_mut(nodes: Vec<NodeMut<'_>>) -> impl Iterator<Item = &mut Pattern> {
    nodes.into_iter().filter_map(|node| match node {
        NodeMut::Pattern(pattern) => Some(pattern),
        NodeMut::Expr(_) => None,
    })
}

/// The variables that `premise` binds.
fn variables(premise: &Premise) -> Vars {
    patterns(nodes(premise)).flat_map(bound).collect()
}

/// Makes `pattern` bind a new variable in place of each that is `known`. Gives the new with the old.
fn rename_known(spec: &mut Spec, pattern: &mut Pattern, known: &Vars) -> Vec<(LocalId, LocalId)> {
    let twin = |var: &Var| match *var {
        Var::Local(old) => Some((spec.locals.push(spec.locals[old].clone()), old)),
        Var::Host(_) => None,
    };
    let twins = Vec::from_iter(bound(pattern).intersection(known).filter_map(twin));
    let mut pending = vec![pattern];
    while let Some(part) = pending.pop() {
        if let PatternKind::Bind(local) | PatternKind::As(local, _) = &mut part.kind {
            *local = twins.iter().find(|twin| twin.1 == *local).map_or(*local, |twin| twin.0);
        }
        pending.extend(patterns_mut(NodeMut::Pattern(part).children()));
    }
    twins
}

/// A new variable for what `pattern` matches, named after its type.
fn new_local(spec: &mut Spec, pattern: &Pattern) -> LocalId {
    let name = match spec.types[pattern.ty] {
        Type::Variable(_) => "variable",
        _ => spec.types.name(pattern.ty).unwrap_or("part"),
    };
    spec.locals.push(Local { name: name.to_owned(), ty: pattern.ty })
}

/// The guard that two variables are equal, at the place of `pattern`.
fn equality(spec: &mut Spec, (a, b): (LocalId, LocalId), pattern: &Pattern) -> Expr {
    let at = |kind, ty: TypeId| Expr { kind, ty, span: pattern.span };
    let [a, b] = [a, b].map(|local| Box::new(at(ExprKind::Local(local), spec.locals[local].ty)));
    at(ExprKind::Compare(Comparison::Equal, a, b), spec.types.intern(Type::Bool))
}

/// `pattern from {value}`.
fn matching(spec: &mut Spec, pattern: Pattern, value: Expr) -> Qualifier {
    let (ty, span) = (spec.types.intern(Type::Power(value.ty)), value.span);
    Qualifier::Each(pattern, Expr { kind: ExprKind::Set(vec![value], Vec::new()), ty, span })
}
