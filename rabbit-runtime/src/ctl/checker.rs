//! The temporal operators, and the evidence that they leave when asked to explain.
//!
//! A [`Checker`] decides formulas on a [`Graph`], on demand. It remembers each subformula's truth
//! at each point that it visits, so a formula costs time linear in the graph, once for each value
//! of the outer variables that it mentions.
//!
//! ```
//! use rabbit_runtime::ctl::{Checker, Graph};
//!
//! // 0 -> 1 -> 2, and 1 may repeat.
//! let checker = Checker::new(Graph::new(3, [(0, 1), (1, 1), (1, 2)]).into());
//! let finishes = |at| checker.af(checker.formula(0, &()), at, |at| Ok(at == 2));
//!
//! let (holds, path) = checker.explain(0, finishes)?;
//! assert!(!holds);
//! assert_eq!((path.points, path.loops_to), (vec![0, 1], Some(1)));
//! # Ok::<(), rabbit_runtime::Error>(())
//! ```

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::fixpoint::{Recursion, Unknown};
use super::formulas::{Formula, Formulas, Outer};
use super::graph::{Graph, Point};
use super::labels::Label;
use super::search::{PathKind, Role, Search};
use super::witness::{self, Path};
use crate::Result;

/// Decides formulas at the points of a graph.
///
/// Each operator takes its [`Formula`], the point, and its operands as functions of a point. The
/// operands of one `Formula` must always give the same answers. After an error, make a new checker.
pub struct Checker {
    graph: Arc<Graph>,
    pub(super) formulas: RefCell<Formulas>,
    pub(super) recursion: RefCell<Recursion>,
    /// Counts how often a recursive query has read its own value. Such a value may yet change, so a
    /// label is final only if this stayed the same while it was computed.
    pub(super) provisional_reads: Cell<u64>,
    searches: RefCell<Vec<Search>>,
    pub(super) explaining: Cell<bool>,
    /// While explaining, what supports the value of the formula that was evaluated last.
    pub(super) evidence: Cell<Option<Evidence>>,
}

pub(super) struct Evidence {
    pub path: Path,
    /// The application of a recursive query whose own evidence continues the path.
    pub resumes: Option<Unknown>,
}

type Operand<'o> = &'o dyn Fn(Point) -> Result<bool>;

impl Checker {
    /// A checker that knows nothing yet. It allocates nothing until it is used.
    pub fn new(graph: Arc<Graph>) -> Self {
        Self {
            graph,
            formulas: RefCell::default(),
            recursion: RefCell::default(),
            provisional_reads: Cell::new(0),
            searches: RefCell::default(),
            explaining: Cell::new(false),
            evidence: Cell::new(None),
        }
    }

    /// Names a subformula: `site` is a small number for its place in the text, and `outer` holds
    /// the values of the outer variables that it mentions.
    ///
    /// # Panics
    /// If `site` has been used with another type.
    pub fn formula<T: Outer>(&self, site: u32, outer: &T) -> Formula {
        self.formulas.borrow_mut().intern(site, outer)
    }

    /// The values that `formula` was made with.
    ///
    /// # Panics
    /// If they have another type.
    pub fn outer<T: Outer>(&self, formula: Formula) -> T {
        self.formulas.borrow().outer(formula)
    }

    /// Whether `p` holds at some successor.
    pub fn ex(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        self.next(f, at, &p)
    }

    /// Whether `p` holds at every successor.
    pub fn ax(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        Ok(!self.next(f, at, &|at| Ok(!p(at)?))?)
    }

    /// Whether `p` holds somewhere on some path.
    pub fn ef(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        self.eu(f, at, |_| Ok(true), p)
    }

    /// Whether `p` holds somewhere on every path.
    pub fn af(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        self.au(f, at, |_| Ok(true), p)
    }

    /// Whether `p` holds all along some path.
    pub fn eg(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        Ok(!self.af(f, at, |at| Ok(!p(at)?))?)
    }

    /// Whether `p` holds all along every path.
    pub fn ag(&self, f: Formula, at: Point, p: impl Fn(Point) -> Result<bool>) -> Result<bool> {
        Ok(!self.ef(f, at, |at| Ok(!p(at)?))?)
    }

    /// Whether on some path `q` holds somewhere, and `p` until then.
    pub fn eu(
        &self,
        f: Formula,
        at: Point,
        p: impl Fn(Point) -> Result<bool>,
        q: impl Fn(Point) -> Result<bool>,
    ) -> Result<bool> {
        let role = |at| match q(at)? {
            true => Ok(Role::Goal),
            false => Ok(if p(at)? { Role::Through } else { Role::Blocked }),
        };
        self.has_path(f, at, PathKind { graph: &self.graph, role: &role, endless: false }, &q)
    }

    /// Whether on every path `q` holds somewhere, and `p` until then.
    pub fn au(
        &self,
        f: Formula,
        at: Point,
        p: impl Fn(Point) -> Result<bool>,
        q: impl Fn(Point) -> Result<bool>,
    ) -> Result<bool> {
        let role = |at| match q(at)? {
            true => Ok(Role::Blocked),
            false => Ok(if self.graph.is_last(at) || !p(at)? { Role::Goal } else { Role::Through }),
        };
        let wanted = PathKind { graph: &self.graph, role: &role, endless: true };
        Ok(!self.has_path(f, at, wanted, &|at| Ok(!p(at)?))?)
    }

    /// `left && right()`. Where `left` is temporal, this keeps its path out of an explanation to
    /// which it does not matter.
    pub fn and(&self, left: bool, right: impl FnOnce() -> Result<bool>) -> Result<bool> {
        if left { self.second_operand(left, right) } else { Ok(false) }
    }

    /// `left || right()`, as for [`Checker::and`].
    pub fn or(&self, left: bool, right: impl FnOnce() -> Result<bool>) -> Result<bool> {
        if left { Ok(true) } else { self.second_operand(left, right) }
    }

    /// The truth of `formula` at a point, with a witness or a counterexample.
    ///
    /// The path is a shortest one for the outermost operator that decides the matter, and goes on
    /// with the path for its operand. If several operators are needed, it is that of the first. If
    /// the claim is about all paths, it is the point alone.
    pub fn explain(
        &self,
        at: Point,
        formula: impl Fn(Point) -> Result<bool>,
    ) -> Result<(bool, Path)> {
        let holds = self.with_explaining(true, || formula(at))?;
        let evidence = self.evidence.take();
        Ok((holds, evidence.map_or_else(|| Path::through(vec![at]), |evidence| evidence.path)))
    }

    /// Evaluates the second operand of `and` or `or`. If both are needed, the first one's evidence
    /// is kept.
    fn second_operand(&self, left: bool, right: impl FnOnce() -> Result<bool>) -> Result<bool> {
        if !self.explaining.get() {
            return right();
        }
        let first = self.evidence.take();
        let right = right()?;
        if right == left && first.is_some() {
            self.evidence.set(first);
        }
        Ok(right)
    }

    pub(super) fn with_explaining<T>(&self, explaining: bool, work: impl FnOnce() -> T) -> T {
        let before = self.explaining.replace(explaining);
        let result = work();
        self.explaining.set(before);
        result
    }

    /// `EX operand`.
    fn next(&self, formula: Formula, at: Point, operand: Operand<'_>) -> Result<bool> {
        let first = || {
            for &next in self.graph.successors(at) {
                if operand(next)? {
                    return Ok(Some(next));
                }
            }
            Ok(None)
        };
        if self.explaining.get() {
            let next = self.with_explaining(false, first)?;
            return self.record_evidence(next.map(|next| Path::through(vec![at, next])), operand);
        }
        if let Some(known) = self.formulas.borrow().known(formula, at) {
            return Ok(known);
        }
        let reads_before = self.provisional_reads.get();
        let found = first()?.is_some();
        if self.provisional_reads.get() == reads_before {
            let mut formulas = self.formulas.borrow_mut();
            let mut labels = formulas.take(formula);
            labels.set(at, Label::decided(found), self.graph.points().len());
            formulas.restore(formula, labels);
        }
        Ok(found)
    }

    /// Whether a path of the `wanted` kind starts at `at`. In an explanation, the path goes on with
    /// the evidence for `goal` if that holds at its end.
    fn has_path(
        &self,
        f: Formula,
        at: Point,
        wanted: PathKind<'_>,
        goal: Operand<'_>,
    ) -> Result<bool> {
        if self.explaining.get() {
            let path = self.with_explaining(false, || witness::shortest(wanted, at))?;
            return self.record_evidence(path, goal);
        }
        let known = self.formulas.borrow().known(f, at);
        let found = known.map_or_else(|| self.search(f, at, wanted), Ok)?;
        if self.formulas.borrow().is_recursive(f) {
            self.provisional_reads.update(|count| count + 1);
            self.recursion.borrow_mut().note_provisional(f);
        }
        Ok(found)
    }

    fn search(&self, formula: Formula, at: Point, wanted: PathKind<'_>) -> Result<bool> {
        let reads_before = self.provisional_reads.get();
        let mut labels = self.formulas.borrow_mut().take(formula);
        let mut search = self.searches.borrow_mut().pop().unwrap_or_default();
        let found = search.run(wanted, &mut labels, at)?;
        self.searches.borrow_mut().push(search);
        let mut formulas = self.formulas.borrow_mut();
        formulas.restore(formula, labels);
        if self.provisional_reads.get() != reads_before {
            formulas.mark_recursive(formula);
        }
        Ok(found)
    }

    /// Leaves `path` as the evidence, continued by that for `goal`. Tells whether there is a path.
    fn record_evidence(&self, path: Option<Path>, goal: Operand<'_>) -> Result<bool> {
        self.evidence.set(None);
        let Some(mut path) = path else { return Ok(false) };
        let continues = path.loops_to.is_none() && goal(path.end())?;
        let rest = self.evidence.take().filter(|_| continues);
        let resumes = rest.and_then(|rest| {
            path.append(&rest.path);
            rest.resumes
        });
        self.evidence.set(Some(Evidence { path, resumes }));
        Ok(true)
    }
}
