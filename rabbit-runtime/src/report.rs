//! What a solved analysis offers to the command line, with its types erased.

use std::time::Duration;

use crate::{Place, Result, View};

/// Something that `--show` can name.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Showable {
    /// The analysis that has it.
    pub analysis: &'static str,
    /// Its name there.
    pub name: &'static str,
    /// Where that name is declared. An error in listing it points here, if it has no other place.
    pub place: Place,
    /// Whether that analysis is the last one, so that the name alone is enough.
    pub last: bool,
    /// Whether it is shown when nothing is named.
    pub by_default: bool,
    /// What it is.
    pub shape: Shape,
}

/// The kinds of result.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One entry, without a key: `x = v`.
    Value,
    /// An indexed equation, with an entry for each point: `pre E @ p = s` and `post E @ p = v`.
    Points,
    /// A function equation, with an entry for each argument that was demanded: `E a = v`.
    Arguments,
    /// Constraint variables that are not empty: `X @ i = v`, or without an index `X = v`.
    Variables,
    /// One entry, without a key: the set of points where the query holds.
    Query,
}

/// How a result is going to be written.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As one value, which can say `top` and `_ => v`.
    Notation,
    /// As rows. `top` and `_ => v` are spelled out where the elements are known; `pre` is left out.
    Rows,
    /// Not at all: it is only compared with other values. That needs no ranks for symbols.
    Comparison,
}

/// One part of a result.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    /// The point, argument or index.
    pub key: Option<View<'a>>,
    /// The pre-state, if the equation has a state.
    pub pre: Option<View<'a>>,
    /// The value or post-state.
    pub value: View<'a>,
}

/// The points of an indexed equation, and how control flows between them.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Picture<'a> {
    /// The equation's name.
    pub equation: &'static str,
    /// The points, in order.
    pub points: Vec<Entry<'a>>,
    /// Positions in `points`, in order.
    pub edges: Vec<(usize, usize)>,
    /// For each point, whether a path may end there.
    pub last: Vec<bool>,
    /// For a query, the positions in `points` where it holds.
    pub holds: Option<Vec<usize>>,
}

/// Why a query has its truth value at a point, or how a variable got its elements.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Explanation<'a> {
    /// A witness if the query holds, else a counterexample.
    Path {
        /// Whether the query holds at the first point.
        holds: bool,
        /// The points and their states. Just the first, if no single path proves the claim.
        steps: Vec<Entry<'a>>,
        /// The step that the last one leads back to, if the path never ends.
        loops_to: Option<usize>,
    },
    /// Each element, and the constraints that brought it.
    Elements(Vec<(View<'a>, Vec<Link>)>),
}

/// One constraint in a derivation.
#[derive(Clone, Debug)]
pub struct Link {
    /// 0 for the chain from the variable to the element. The links one deeper that follow a
    /// concluded constraint derive its rule's premises.
    pub depth: usize,
    /// The constraint, in Rabbit's notation.
    pub constraint: String,
    /// Whether a rule concluded it. If not, an equation stated it.
    pub concluded: bool,
    /// The rule, or the expression that stated it.
    pub place: Place,
}

/// The cost of one declaration.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Statistic {
    /// What it declares.
    pub name: &'static str,
    /// The time that it took.
    pub time: Duration,
    /// How often an equation's body or a rule was evaluated.
    pub evaluations: u64,
    /// How many unknowns or constraint variables it made.
    pub unknowns: u64,
}

/// A spec with its inputs loaded. Results are named by their position in the spec's list of
/// [`Showable`]s.
#[doc(hidden)]
pub trait Analyzer {
    /// Does the work that can change the given results, and tells `started` what it is busy with.
    fn solve(&self, results: &[usize], started: &dyn Fn(&'static str)) -> Result<Vec<Statistic>>;

    /// A result that has been solved.
    fn report(&self, result: usize) -> Result<Box<dyn Report + '_>>;
}

/// One solved result.
#[doc(hidden)]
pub trait Report {
    /// The number of its rows, without making them.
    fn count(&self) -> Result<u64>;

    /// Visits its entries, in order.
    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()>;

    /// The graph of an indexed equation or of a query.
    fn picture(&self) -> Result<Option<Picture<'_>>> {
        Ok(None)
    }

    /// The points of a query or the indexes of a variable, in order, that [`Report::explain`]
    /// takes. A variable without an index has one, `None`. Other results have none.
    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        Ok(Vec::new())
    }

    /// Explains the subject at this position. Only queries and variables have explanations.
    fn explain(&self, _subject: usize) -> Result<Option<Explanation<'_>>> {
        Ok(None)
    }
}
