//! Generic traversal: the operands of each form, and the blocks within a statement.

use super::expr::{Call, Expr, ExprKind};
use super::statement::{
    Addition, Binder, Block, Collector, Failure, Source, Statement, Test, Trace, Wait,
};

/// What a form does with the value of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// It keeps or changes the value.
    Owned,
    /// It only looks at the value.
    Borrowed,
}

use Passing::{Borrowed, Owned};

type Operands<'e> = Vec<(&'e mut Expr, Passing)>;

fn all(exprs: &mut [Expr], passing: Passing) -> Operands<'_> {
    exprs.iter_mut().map(|expr| (expr, passing)).collect()
}

fn then_call<'e>(mut earlier: Operands<'e>, call: &'e mut Call) -> Operands<'e> {
    earlier.extend(all(&mut call.arguments, Borrowed));
    earlier
}

impl Expr {
    /// Its operands, in order of evaluation.
    pub(crate) fn operands(&mut self) -> Operands<'_> {
        use ExprKind as E;
        match &mut self.kind {
            E::Unit | E::Int(_) | E::Bool(_) | E::Element(_) | E::Literal(_) => Vec::new(),
            E::Bottom | E::Top | E::Variable(_) | E::Take(_) | E::Slot(_) => Vec::new(),
            E::Universe(_) | E::Keep(_) | E::Here | E::Feeds(_) => Vec::new(),
            E::Verifying | E::Cell(_) | E::CellAsSymbol(_) => Vec::new(),
            E::Cast(_, a) | E::Not(a) | E::Constant(a) | E::Defined(_, a, _) => vec![(a, Owned)],
            E::Member(_, a) | E::Term(_, a) | E::AsSide(a) | E::SolutionSoFar(a) => {
                vec![(a, Owned)]
            }
            E::Part(_, a) | E::IsBottom(a) | E::IsTop(a) | E::Size(a, _) | E::IsFinite(a) => {
                vec![(a, Borrowed)]
            }
            E::Listed(a, _) | E::Firsts(a, _) | E::Unknown(.., a) | E::Projected(.., a) => {
                vec![(a, Borrowed)]
            }
            E::Solution(.., a) | E::Least(.., a) | E::Holds(_, a) => vec![(a, Borrowed)],
            E::Pair(a, b) | E::Arithmetic(_, a, b, _) | E::Logic(_, a, b) | E::Range(a, b) => {
                vec![(a, Owned), (b, Owned)]
            }
            E::Solve(_, a, b) | E::Constraint(a, b, _) => vec![(a, Owned), (b, Owned)],
            E::Combine(_, a, b) => vec![(a, Owned), (b, Borrowed)],
            E::Compare(_, a, b) | E::Below { low: a, high: b, .. } | E::Contains(a, b) => {
                vec![(a, Borrowed), (b, Borrowed)]
            }
            E::Slice(_, a, b) | E::Get(a, b) | E::At(a, b, _) | E::Pointwise(_, a, b) => {
                vec![(a, Borrowed), (b, Borrowed)]
            }
            E::Apply(a, b, _) | E::HostHook(_, a, b) => vec![(a, Borrowed), (b, Borrowed)],
            E::With { map, key, value, .. } => vec![(map, Owned), (key, Owned), (value, Owned)],
            E::SetOf(elements) | E::Closure(_, elements) => all(elements, Owned),
            E::Among(choices, element) => {
                let mut operands = all(choices, Owned);
                operands.push((element, Borrowed));
                operands
            }
            E::Call(call) => then_call(Vec::new(), call),
            E::Transitive { relation: a, step: call, .. } | E::Connect(_, a, call) => {
                then_call(vec![(a, Borrowed)], call)
            }
            E::Temporal(formula) => {
                formula.operands.iter_mut().fold(vec![(&mut formula.outer, Borrowed)], then_call)
            }
            E::Escape(escape) => {
                let lent = escape.uses.iter_mut();
                let values =
                    lent.flat_map(|lent| [&mut lent.value].into_iter().chain(&mut lent.origin));
                values.map(|value| (value, Borrowed)).collect()
            }
        }
    }
}

impl Statement {
    /// The expressions that it evaluates itself, in order.
    pub(crate) fn operands(&mut self) -> Operands<'_> {
        match self {
            Self::Let(_, a) | Self::Assign(_, a) | Self::Store(_, a) | Self::Return(a) => {
                vec![(a, Owned)]
            }
            Self::Leave(_, value) => value.iter_mut().map(|value| (value, Owned)).collect(),
            Self::Update(.., a) | Self::Cover(a, ..) | Self::Fail(Failure::NoMatch(a, _)) => {
                vec![(a, Borrowed)]
            }
            Self::If(test, ..) => match test {
                Test::True(a) | Test::Summand(_, a, _) | Test::Range(a, _) => vec![(a, Borrowed)],
                Test::Member(_, a, _) | Test::Term(_, a, _) => vec![(a, Borrowed)],
                Test::Host(host) => vec![(&mut host.subject, Borrowed)],
                Test::CellIs(..) | Test::CellSpells(..) => Vec::new(),
            },
            Self::For(each) => match &mut each.source {
                Source::Elements(a, ..) | Source::Entries(a, ..) => vec![(a, Borrowed)],
                Source::Indexed { set, key, .. } => vec![(set, Borrowed), (key, Borrowed)],
                Source::Points(_) | Source::Rows => Vec::new(),
            },
            Self::Collect { collector: Collector::Updates(base, _), .. } => vec![(base, Owned)],
            // A fold only looks at its elements, but loses nothing if it is given them.
            Self::Add(Addition::Element(a)) => vec![(a, Owned)],
            Self::Add(Addition::Set(a)) => vec![(a, Borrowed)],
            Self::Add(Addition::Slice(_, a, b)) => vec![(a, Owned), (b, Borrowed)],
            Self::Add(Addition::Entry(a, b)) | Self::Conclude(a, b) => vec![(a, Owned), (b, Owned)],
            Self::Charge(charge) => {
                charge.weighed.iter_mut().map(|(value, _)| (value, Borrowed)).collect()
            }
            Self::Close(_, exprs) | Self::Trace(Trace::Feed(exprs) | Trace::Pass(exprs)) => {
                all(exprs, Borrowed)
            }
            Self::Trace(Trace::Called(_, point, feeds)) => {
                let mut operands = vec![(point, Borrowed)];
                operands.extend(all(feeds, Borrowed));
                operands
            }
            Self::Wait(Wait::Join(key), call) => then_call(all(key.as_mut_slice(), Borrowed), call),
            Self::Wait(Wait::Probe(variable, ends), call) => {
                let sides = ends.iter_mut().map(|(_, side)| side);
                then_call(
                    [variable].into_iter().chain(sides).map(|side| (side, Owned)).collect(),
                    call,
                )
            }
            Self::Repeat(..) | Self::Scope(_) | Self::Labelled { .. } | Self::Collect { .. } => {
                Vec::new()
            }
            Self::Fail(_) | Self::SolveEverywhere(_) | Self::Verify(_) | Self::Decide(_) => {
                Vec::new()
            }
            Self::Count(_) | Self::SingleRow | Self::Trace(Trace::Open | Trace::Returned) => {
                Vec::new()
            }
        }
    }

    /// The blocks directly within it.
    pub(crate) fn blocks(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::For(each) => vec![&mut each.body],
            Self::Repeat(_, body) | Self::Scope(body) => vec![body],
            Self::Labelled { body, .. } | Self::Collect { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

impl Test {
    pub(crate) fn binders(&mut self) -> Vec<&mut Binder> {
        match self {
            Self::Summand(.., binder) | Self::Range(_, binder) => vec![binder],
            Self::Member(.., binder) | Self::Term(.., binder) => vec![binder],
            Self::Host(host) => host.binds.iter_mut().map(|(_, binder)| binder).collect(),
            Self::True(_) | Self::CellIs(..) | Self::CellSpells(..) => Vec::new(),
        }
    }
}
