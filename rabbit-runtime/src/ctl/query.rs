//! Queries about the solution of an equation: its points, their paths, and answers that are kept.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::{Checker, Graph, Path, Point};
use crate::report::Form;
use crate::solve::{self, Context, Equation, Points};
use crate::{Result, Set, Show, Store};

/// The points of `F`'s equation.
pub type PointOf<F, C> = <<F as Flow<C>>::Equation as Equation<C>>::Point;

/// The points that `Q` is about.
type Subject<Q, C> = PointOf<<Q as Query<C>>::Flow, C>;

/// How paths run through the points of an equation. Implement it for a unit struct.
pub trait Flow<C> {
    /// The equation.
    type Equation: Equation<C>;

    /// The place in the context that belongs to this flow alone.
    fn cache(cx: &C) -> &Cache<Arc<Paths<PointOf<Self, C>>>>;

    /// A number that changes whenever the points or their successors may have.
    fn version(cx: &C) -> u64;

    /// Calls a total equation at all of its points.
    fn complete(_cx: &C) -> Result<()> {
        Ok(())
    }

    /// The successors of `points`: see [`stated`] and [`Tracer::derive`](super::Tracer::derive).
    fn graph(cx: &C, points: &Points<PointOf<Self, C>>) -> Result<Graph>;
}

/// A formula that is true or false at each point of a flow. Implement it for a unit struct.
pub trait Query<C> {
    /// Its paths.
    type Flow: Flow<C>;

    /// The place in the context that belongs to this query alone.
    fn cache(cx: &C) -> &Cache<Scope<PointOf<Self::Flow, C>>>;

    /// A number that changes whenever a state that the formula reads may have.
    fn version(_cx: &C) -> u64 {
        0
    }

    /// Its truth at a point.
    fn formula(cx: &C, scope: &Scope<PointOf<Self::Flow, C>>, here: Point) -> Result<bool>;
}

/// Keeps a value for as long as the version that it was made for is current.
pub struct Cache<T>(Cell<Option<(u64, T)>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T> Cache<T> {
    fn take(&self, version: u64) -> Option<T> {
        self.0.take().filter(|(made_for, _)| *made_for == version).map(|(_, value)| value)
    }

    fn keep(&self, version: u64, value: T) {
        self.0.set(Some((version, value)));
    }
}

/// The reached points of an equation, and their graph.
pub struct Paths<P> {
    pub(super) points: Points<P>,
    pub(super) graph: Arc<Graph>,
}

impl<P> Paths<P> {
    fn position<E: Equation<C, Point = P>, C: Context>(&self, cx: &C, point: &P) -> Option<Point> {
        position::<E, C>(cx, &self.points, point)
    }
}

fn position<E: Equation<C>, C: Context>(
    cx: &C,
    points: &Points<E::Point>,
    point: &E::Point,
) -> Option<Point> {
    Some(points.position(solve::find::<E, C>(cx, point)?)? as Point)
}

/// What a formula is evaluated with. It is a [`Checker`] that knows the points themselves.
pub struct Scope<P> {
    paths: Arc<Paths<P>>,
    checker: Checker,
    satisfying: OnceCell<Vec<Point>>,
}

impl<P> Scope<P> {
    pub(super) fn new(paths: Arc<Paths<P>>) -> Self {
        Self { checker: Checker::new(Arc::clone(&paths.graph)), paths, satisfying: OnceCell::new() }
    }

    /// The point at a position in the graph.
    pub fn point(&self, at: Point) -> &P {
        &self.paths.points.as_slice()[at as usize]
    }
}

impl<P> std::ops::Deref for Scope<P> {
    type Target = Checker;

    fn deref(&self) -> &Checker {
        &self.checker
    }
}

/// The graph in which `successors` states those of each point. It leaves out unreached points.
pub fn stated<E: Equation<C, Point: Show<C>>, C: Context, S: Store<Element = E::Point>>(
    cx: &C,
    points: &Points<E::Point>,
    successors: impl Fn(&E::Point) -> Result<Set<S>>,
) -> Result<Graph> {
    let (all, mut graph) = (points.as_slice(), Graph::default());
    for point in all {
        let set = successors(point)?;
        if set.is_finite() && set.rows(cx)? <= all.len() as u64 {
            let next = set.each(cx, &E::INFO.place)?;
            graph.push(next.filter_map(|next| position::<E, C>(cx, points, &next)), false);
        } else {
            let next = (0..).zip(all).filter(|(_, next)| set.contains(next));
            graph.push(next.map(|(position, _)| position), false);
        }
    }
    Ok(graph)
}

fn paths<F: Flow<C>, C: Context>(cx: &C) -> Result<Arc<Paths<PointOf<F, C>>>> {
    let paths = match F::cache(cx).take(F::version(cx)) {
        Some(paths) => paths,
        None => {
            F::complete(cx)?;
            over::<F, C>(cx, solve::points::<F::Equation, C>(cx))?
        }
    };
    F::cache(cx).keep(F::version(cx), Arc::clone(&paths));
    Ok(paths)
}

/// The paths with their points in printing order, on which no order of the input's rows shows.
pub(super) fn sorted_paths<F, C>(cx: &C) -> Result<Arc<Paths<PointOf<F, C>>>>
where
    F: Flow<C, Equation: Equation<C, Point: Show<C>>>,
    C: Context,
{
    F::complete(cx)?;
    over::<F, C>(cx, solve::sorted_points::<F::Equation, C>(cx)?)
}

fn over<F: Flow<C>, C>(cx: &C, points: Points<PointOf<F, C>>) -> Result<Arc<Paths<PointOf<F, C>>>> {
    Ok(Arc::new(Paths { graph: Arc::new(F::graph(cx, &points)?), points }))
}

/// Lends the query's scope, with all that it has learnt. A failure discards it.
fn with_scope<Q: Query<C>, C: Context, T>(
    cx: &C,
    work: impl FnOnce(&Scope<Subject<Q, C>>) -> Result<T>,
) -> Result<T> {
    let version = || Q::version(cx).wrapping_add(Q::Flow::version(cx));
    let scope = match Q::cache(cx).take(version()) {
        Some(scope) => scope,
        None => Scope::new(paths::<Q::Flow, C>(cx)?),
    };
    let result = work(&scope)?;
    Q::cache(cx).keep(version(), scope);
    Ok(result)
}

/// Whether `Q` holds at `point`. It does not at a point that its equation never reached.
pub fn holds<Q: Query<C>, C: Context>(cx: &C, point: &Subject<Q, C>) -> Result<bool> {
    with_scope::<Q, C, _>(cx, |scope| {
        let here = scope.paths.position::<<Q::Flow as Flow<C>>::Equation, C>(cx, point);
        here.map_or(Ok(false), |here| Q::formula(cx, scope, here))
    })
}

/// The points where `Q` holds, in printing order.
pub fn satisfying<Q, C>(cx: &C) -> Result<Vec<Subject<Q, C>>>
where
    Q: Query<C, Flow: Flow<C, Equation: Equation<C, Point: Show<C>>>>,
    C: Context,
{
    let keyed = select::<Q, C>(cx)?.into_iter();
    let keyed = keyed.map(|point| Ok((point.view(Form::Notation, cx)?, point)));
    let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
    keyed.sort_unstable();
    Ok(keyed.into_iter().map(|(_, point)| point).collect())
}

/// The number of points where `Q` holds.
pub fn count<Q: Query<C>, C: Context>(cx: &C) -> Result<usize> {
    with_scope::<Q, C, _>(cx, |scope| Ok(positions::<Q, C>(cx, scope)?.len()))
}

/// The points where `Q` holds, in the order they were first called.
pub(super) fn select<Q: Query<C>, C: Context>(cx: &C) -> Result<Vec<Subject<Q, C>>> {
    with_scope::<Q, C, _>(cx, |scope| {
        Ok(positions::<Q, C>(cx, scope)?.iter().map(|&at| scope.point(at).clone()).collect())
    })
}

/// Where `Q` holds in the graph of its `scope`.
pub(super) fn positions<'s, Q: Query<C>, C>(
    cx: &C,
    scope: &'s Scope<Subject<Q, C>>,
) -> Result<&'s [Point]> {
    if let Some(known) = scope.satisfying.get() {
        return Ok(known);
    }
    let mut found = Vec::new();
    for here in scope.paths.graph.points() {
        found.extend(Q::formula(cx, scope, here)?.then_some(here));
    }
    Ok(scope.satisfying.get_or_init(|| found))
}

/// Where a path can go from a point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Successors<P> {
    /// The points that can come next, in the order they were first called.
    pub points: Vec<P>,
    /// Whether the path may end instead.
    pub is_last: bool,
}

impl<P> Successors<P> {
    /// The same successors, each converted.
    pub fn try_map<T>(self, convert: impl FnMut(P) -> Result<T>) -> Result<Successors<T>> {
        let points = self.points.into_iter().map(convert).collect::<Result<_>>()?;
        Ok(Successors { points, is_last: self.is_last })
    }
}

/// The successors of `point` on the paths of `Q`. `None` if its equation never reached the point.
pub fn successors<Q: Query<C>, C: Context>(
    cx: &C,
    point: &Subject<Q, C>,
) -> Result<Option<Successors<Subject<Q, C>>>> {
    let paths = paths::<Q::Flow, C>(cx)?;
    let here = paths.position::<<Q::Flow as Flow<C>>::Equation, C>(cx, point);
    Ok(here.map(|here| {
        let next = paths.graph.successors(here).iter();
        let points = next.map(|&next| paths.points.as_slice()[next as usize].clone()).collect();
        Successors { points, is_last: paths.graph.is_last(here) }
    }))
}

/// A query's truth at a point, and the path that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict<P> {
    /// Whether the query holds at the path's first point.
    pub holds: bool,
    /// A witness if it does, else a counterexample: see [`Checker::explain`].
    pub path: Path<P>,
}

impl<P> Verdict<P> {
    /// The same verdict, with each point converted.
    pub fn try_map<T>(self, convert: impl FnMut(P) -> Result<T>) -> Result<Verdict<T>> {
        let points = self.path.points.into_iter().map(convert).collect::<Result<_>>()?;
        Ok(Verdict { holds: self.holds, path: Path { points, loops_to: self.path.loops_to } })
    }
}

/// Why `Q` holds at `point`, or does not. `None` if its equation never reached the point.
pub fn why<Q: Query<C>, C: Context>(
    cx: &C,
    point: &Subject<Q, C>,
) -> Result<Option<Verdict<Subject<Q, C>>>> {
    with_scope::<Q, C, _>(cx, |scope| {
        let here = scope.paths.position::<<Q::Flow as Flow<C>>::Equation, C>(cx, point);
        here.map(|here| verdict::<Q, C>(cx, scope, here)).transpose()
    })
}

pub(super) fn verdict<Q: Query<C>, C>(
    cx: &C,
    scope: &Scope<Subject<Q, C>>,
    here: Point,
) -> Result<Verdict<Subject<Q, C>>> {
    let (holds, path) = scope.explain(here, |here| Q::formula(cx, scope, here))?;
    Verdict { holds, path }.try_map(|at| Ok(scope.point(at).clone()))
}
