//! Values as trees, and the variables that hold them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use rabbit_types::ir::{
    ConstructorId, EquationId, FamilyId, FunctionId, LocalId, Node, Pattern, PatternKind,
};

use super::equations::Feeds;

/// Each value has one form. Values of one type are ordered as they are printed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Val {
    /// The extremes that `flat`, `lift`, `order` and `+` add.
    Bottom,
    Int(i64),
    Bool(bool),
    Element(usize),
    Symbol(String),
    Cast(usize, Box<Val>),
    Pair(Box<Val>, Box<Val>),
    Set(BTreeSet<Val>),
    /// Only over an infinite set.
    AllBut(BTreeSet<Val>),
    /// The entries that differ from the default, which is there only over an infinite key set.
    Map(BTreeMap<Val, Val>, Option<Box<Val>>),
    Top,
    Function(FunctionId),
    Equation(EquationId),
    Closure(usize),
    Variable(FamilyId, Option<Box<Val>>),
    Term(ConstructorId, Option<Box<Val>>),
    /// A variable, and a variable or a term.
    Constraint(Box<Val>, Box<Val>),
}

impl Val {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new(first), Box::new(second))
    }

    pub fn tuple(components: Vec<Self>) -> Self {
        let nested = components.into_iter().rev().reduce(|rest, part| Self::pair(part, rest));
        nested.expect("a tuple has components")
    }

    /// Undoes [`Self::tuple`].
    pub fn components(&self, count: usize) -> Vec<Self> {
        match count {
            1 => vec![self.clone()],
            _ => [vec![self.parts().0.clone()], self.parts().1.components(count - 1)].concat(),
        }
    }

    pub fn cast(self, side: usize) -> Self {
        Self::Cast(side, Box::new(self))
    }

    pub fn int(&self) -> i64 {
        let Self::Int(number) = self else { panic!("{self:?} is not an integer") };
        *number
    }

    pub fn parts(&self) -> (&Self, &Self) {
        let Self::Pair(first, second) = self else { panic!("{self:?} is not a pair") };
        (first, second)
    }

    pub fn contains(&self, element: &Self) -> bool {
        matches!(self, Self::Set(_)) == self.listed().contains(element)
    }

    /// The elements that a set has, or that it lacks.
    pub fn listed(&self) -> &BTreeSet<Self> {
        let (Self::Set(listed) | Self::AllBut(listed)) = self else { panic!("{self:?} is no set") };
        listed
    }

    pub fn map(&self) -> (&BTreeMap<Self, Self>, Option<&Self>) {
        let Self::Map(entries, default) = self else { panic!("{self:?} is not a map") };
        (entries, default.as_deref())
    }
}

/// The variables in scope, each with what feeds it.
#[derive(Clone, Debug, Default)]
pub struct Env {
    pub locals: BTreeMap<LocalId, (Val, Feeds)>,
    /// In a query, its paths and the current point.
    pub here: Option<(std::rc::Rc<super::queries::Paths>, Val)>,
}

impl Env {
    pub fn with(&self, local: LocalId, value: Val) -> Self {
        let mut env = self.clone();
        env.locals.insert(local, (value, Feeds::new()));
        env
    }

    /// Notes what feeds the variables of `pattern`, given what feeds each part of its tuple.
    pub fn fed(mut self, pattern: &Pattern, parts: &[Feeds]) -> Self {
        if let (PatternKind::Pair(first, rest), [_, _, ..]) = (&pattern.kind, parts) {
            return self.fed(first, &parts[..1]).fed(rest, &parts[1..]);
        }
        if let PatternKind::Bind(local) | PatternKind::As(local, _) = pattern.kind
            && let Some(binding) = self.locals.get_mut(&local)
        {
            binding.1 = parts.iter().flatten().cloned().collect();
        }
        Node::Pattern(pattern).children().into_iter().fold(self, |env, child| match child {
            Node::Pattern(inner) => env.fed(inner, parts),
            Node::Expr(_) => env,
        })
    }
}

impl Index<LocalId> for Env {
    type Output = (Val, Feeds);

    fn index(&self, local: LocalId) -> &Self::Output {
        &self.locals[&local]
    }
}
