//! Watches the final evaluation of each body in a group, to see how the state flows.
//!
//! The bodies are copies that tell the [`Tracer`] what they do. This is dynamic dependence
//! tracking: the state or a call's result *feeds* a value if the value was computed from it. The
//! tracer keeps a stack of such sets, the innermost for the expression that is being evaluated. A
//! finished set gets a number, which the body keeps beside the value.

use std::cell::RefCell;
use std::mem;

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::passages::{Feed, Passages};
use crate::Result;
use crate::solve::{self, Context, Definition, PointId, Points};

/// Names what feeds a value. It is an `i64` so that a body can hold it like any integer.
pub type Feeds = i64;

/// Derives successors from the flow of the state. It allocates nothing until it is used.
#[derive(Default)]
pub struct Tracer(RefCell<Trace>);

#[derive(Default)]
struct Trace {
    numbers: FxHashMap<PointId, u32>,
    passages: Passages,
    /// The unknown whose body is being evaluated.
    current: u32,
    open: Vec<Vec<Feed>>,
    closed: Vec<Vec<Feed>>,
    /// What feeds each part of the argument of the function that is about to start.
    passed: Vec<Feeds>,
    /// Whether that function has not yet read `passed`. One that is not traced never does.
    unclaimed: bool,
    /// `passed` and `unclaimed` of the applications that enclose this one.
    enclosing: Vec<(Vec<Feeds>, bool)>,
}

impl Trace {
    fn number(&mut self, id: PointId) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(id).or_insert(next)
    }

    fn union(&self, parts: &[Feeds]) -> Vec<Feed> {
        parts.iter().flat_map(|&part| &self.closed[part as usize]).copied().collect()
    }

    fn add(&mut self, feeds: Vec<Feed>) {
        self.open.last_mut().expect("a body has a collector").extend(feeds);
    }

    fn name(&mut self, mut feeds: Vec<Feed>) -> Feeds {
        feeds.sort_unstable();
        feeds.dedup();
        self.closed.push(feeds);
        self.closed.len() as Feeds - 1
    }
}

impl Tracer {
    /// What feeds the state of the body's own point.
    pub const STATE: Feeds = 0;
    /// What feeds a value that comes from neither the state nor a call.
    pub const NOTHING: Feeds = 1;

    /// The graph of `points`, given `work` that calls [`Tracer::watch`] for each equation of the
    /// group.
    pub fn derive<E: Definition<C>, C: Context>(
        &self,
        equation: E,
        cx: &C,
        points: &Points<E::Point>,
        work: impl FnOnce() -> Result<()>,
    ) -> Result<Graph> {
        // A body may ask an earlier query, which has successors of its own to derive.
        let outer = self.0.take();
        let outcome = work();
        let mut trace = self.0.replace(outer);
        outcome?;
        let ids = points.as_slice().iter().filter_map(|point| solve::find(equation, cx, point));
        let unknowns: Vec<_> = ids.map(|id| trace.number(id)).collect();
        Ok(trace.passages.graph(&unknowns))
    }

    /// Runs the traced `body` of `equation` at each of its reached points.
    pub fn watch<E: Definition<C>, C: Context, T>(
        &self,
        equation: E,
        cx: &C,
        body: impl Fn(&E::Point, &E::State) -> Result<T>,
    ) -> Result<()> {
        let points = solve::points(equation, cx);
        for (position, point) in points.as_slice().iter().enumerate() {
            let Some(id) = solve::find(equation, cx, point) else { continue };
            self.begin(id, points.is_entered(position));
            solve::replay(equation, cx, point, |state| body(point, state))?;
            let feeds = self.close();
            let trace = &mut *self.0.borrow_mut();
            trace.passages.result(trace.current, &trace.closed[feeds as usize]);
        }
        Ok(())
    }

    fn begin(&self, id: PointId, entered: bool) {
        let trace = &mut *self.0.borrow_mut();
        trace.current = trace.number(id);
        trace.closed = vec![vec![Feed::State], Vec::new()];
        trace.open.push(Vec::new());
        if entered {
            trace.passages.called_from_outside(trace.current);
        }
    }

    /// Starts a new set for what feeds a subexpression.
    pub fn open(&self) {
        self.0.borrow_mut().open.push(Vec::new());
    }

    /// Ends that subexpression, and tells what feeds it.
    pub fn close(&self) -> Feeds {
        let mut trace = self.0.borrow_mut();
        let feeds = trace.open.pop().expect("a collector is open");
        trace.name(feeds)
    }

    /// Notes the use of variables that these feed.
    pub fn feed(&self, feeds: &[Feeds]) {
        let trace = &mut *self.0.borrow_mut();
        trace.add(trace.union(feeds));
    }

    /// Notes that `callee` has been called, with a state that these feed.
    pub fn called(&self, callee: Option<PointId>, feeds: &[Feeds]) {
        let trace = &mut *self.0.borrow_mut();
        if let Some(callee) = callee.map(|id| trace.number(id)) {
            trace.passages.call(trace.current, callee, &trace.union(feeds));
            trace.add(vec![Feed::Result(callee)]);
        }
    }

    /// Starts to apply a function to a tuple whose parts these feed.
    pub fn pass(&self, parts: &[Feeds]) {
        let trace = &mut *self.0.borrow_mut();
        let passed = mem::replace(&mut trace.passed, parts.to_vec());
        let unclaimed = mem::replace(&mut trace.unclaimed, true);
        trace.enclosing.push((passed, unclaimed));
    }

    /// Ends that application. If the function was not a traced one, all the parts feed its result.
    pub fn returned(&self) {
        let trace = &mut *self.0.borrow_mut();
        if trace.unclaimed {
            trace.add(trace.union(&trace.passed));
        }
        (trace.passed, trace.unclaimed) = trace.enclosing.pop().expect("a function was applied");
    }

    /// In a function, what feeds the part of its argument at `position`, or the `rest` from there.
    pub fn passed(&self, position: usize, rest: bool) -> Feeds {
        let mut trace = self.0.borrow_mut();
        trace.unclaimed = false;
        let parts = &trace.passed[position.min(trace.passed.len().saturating_sub(1))..];
        let feeds = trace.union(if rest { parts } else { &parts[..parts.len().min(1)] });
        trace.name(feeds)
    }
}
