//! Queries about the solution of an equation: its points, their paths, and answers that are kept.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::checker::Checker;
use super::graph::{Graph, Point};
use super::witness::Path;
use crate::report::Form;
use crate::solve::{self, Context, Definition, Points, Printable};
use crate::{Place, Result, Set, Show, Store};

/// The points of `F`'s equation.
pub type PointOf<F, C> = <<F as Flow<C>>::Equation as Definition<C>>::Point;

/// The points that `Q` is about.
type Subject<Q, C> = PointOf<<Q as Query<C>>::Flow, C>;

/// Names one way for paths to run through the points of an equation.
pub trait Flow<C>: Copy {
    /// The type of that equation.
    type Equation: Printable<C>;

    /// The equation.
    fn equation(self, cx: &C) -> Self::Equation;

    /// Where the context caches this flow's graph. No other flow may use it.
    fn cache(self, cx: &C) -> &Cache<Arc<Paths<PointOf<Self, C>>>>;

    /// A number that changes whenever the points or their successors may have.
    fn version(self, cx: &C) -> u64;

    /// Calls a total equation at all of its points.
    fn complete(self, _cx: &C) -> Result<()> {
        Ok(())
    }

    /// The successors of `points`: see [`stated`] and [`Tracer::derive`](super::Tracer::derive).
    fn graph(self, cx: &C, points: &Points<PointOf<Self, C>>) -> Result<Graph>;
}

/// Names a formula that is true or false at each point of a flow.
pub trait Query<C>: Copy {
    /// The type of that flow.
    type Flow: Flow<C>;

    /// Its paths.
    fn flow(self, cx: &C) -> Self::Flow;

    /// Where the context caches this query's labels. No other query may use it.
    fn cache(self, cx: &C) -> &Cache<Scope<PointOf<Self::Flow, C>>>;

    /// A number that changes whenever a state that the formula reads may have.
    fn version(self, _cx: &C) -> u64 {
        0
    }

    /// Its truth at a point.
    fn formula(self, cx: &C, scope: &Scope<PointOf<Self::Flow, C>>, here: Point) -> Result<bool>;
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

fn position<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    points: &Points<E::Point>,
    point: &E::Point,
) -> Option<Point> {
    Some(points.position(solve::find(equation, cx, point)?)? as Point)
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

/// A set of points of type `P`, whose operations take a `D` as their context.
pub trait PointSet<P, D> {
    /// Visits its elements, unless it is kept as a complement or has more than `most`. Tells
    /// whether it did.
    fn visit(&self, most: u64, visit: impl FnMut(P), domain: &D, at: &Place) -> Result<bool>;

    /// Whether it has this point.
    fn has(&self, point: &P) -> bool;
}

impl<S: Store<Element: Show<D>>, D> PointSet<S::Element, D> for Set<S> {
    fn visit(
        &self,
        most: u64,
        visit: impl FnMut(S::Element),
        domain: &D,
        at: &Place,
    ) -> Result<bool> {
        let is_small = self.as_store().is_some_and(|store| store.len() <= most);
        if is_small {
            self.each(domain, at)?.for_each(visit);
        }
        Ok(is_small)
    }

    fn has(&self, point: &S::Element) -> bool {
        self.contains(point)
    }
}

/// The graph in which `successors` states those of each point. It leaves out unreached points.
pub fn stated<E: Definition<C>, C: Context, S: PointSet<E::Point, E::Domain>>(
    equation: E,
    cx: &C,
    points: &Points<E::Point>,
    successors: impl Fn(&E::Point) -> Result<S>,
) -> Result<Graph> {
    let all = points.as_slice();
    let domain = equation.point_domain(cx);
    let mut graph = Graph::default();
    let mut next = Vec::new();
    for point in all {
        let set = successors(point)?;
        let note = |successor| next.extend(position(equation, cx, points, &successor));
        if !set.visit(all.len() as u64, note, domain, &equation.info(cx).place)? {
            next.extend((0..).zip(all).filter(|(_, other)| set.has(other)).map(|(at, _)| at));
        }
        graph.push(next.drain(..), false);
    }
    Ok(graph)
}

fn paths<F: Flow<C>, C: Context>(flow: F, cx: &C) -> Result<Arc<Paths<PointOf<F, C>>>> {
    let paths = match flow.cache(cx).take(flow.version(cx)) {
        Some(paths) => paths,
        None => {
            flow.complete(cx)?;
            over(flow, cx, solve::points(flow.equation(cx), cx))?
        }
    };
    flow.cache(cx).keep(flow.version(cx), Arc::clone(&paths));
    Ok(paths)
}

/// The paths with their points in printing order, so that they do not depend on the order of the
/// input's rows.
pub(super) fn sorted_paths<F: Flow<C>, C: Context>(
    flow: F,
    cx: &C,
) -> Result<Arc<Paths<PointOf<F, C>>>> {
    flow.complete(cx)?;
    over(flow, cx, solve::sorted_points(flow.equation(cx), cx)?)
}

fn over<F: Flow<C>, C>(
    flow: F,
    cx: &C,
    points: Points<PointOf<F, C>>,
) -> Result<Arc<Paths<PointOf<F, C>>>> {
    Ok(Arc::new(Paths { graph: Arc::new(flow.graph(cx, &points)?), points }))
}

/// Lends the query's scope, with the labels computed so far. After an error the scope is discarded,
/// since its labels may be incomplete.
fn with_scope<Q: Query<C>, C: Context, T>(
    query: Q,
    cx: &C,
    work: impl FnOnce(&Scope<Subject<Q, C>>) -> Result<T>,
) -> Result<T> {
    let version = || query.version(cx).wrapping_add(query.flow(cx).version(cx));
    let scope = match query.cache(cx).take(version()) {
        Some(scope) => scope,
        None => Scope::new(paths(query.flow(cx), cx)?),
    };
    let result = work(&scope)?;
    query.cache(cx).keep(version(), scope);
    Ok(result)
}

/// Whether `query` holds at `point`. It does not at a point that its equation never reached.
pub fn holds<Q: Query<C>, C: Context>(query: Q, cx: &C, point: &Subject<Q, C>) -> Result<bool> {
    with_scope(query, cx, |scope| {
        let here = position(query.flow(cx).equation(cx), cx, &scope.paths.points, point);
        here.map_or(Ok(false), |here| query.formula(cx, scope, here))
    })
}

/// The points where `query` holds, in printing order.
pub fn satisfying<Q: Query<C>, C: Context>(query: Q, cx: &C) -> Result<Vec<Subject<Q, C>>> {
    let equation = query.flow(cx).equation(cx);
    let domain = equation.point_domain(cx);
    let keyed = select(query, cx)?.into_iter();
    let keyed = keyed.map(|point| Ok((point.view(Form::Notation, domain)?, point)));
    let keyed = keyed.collect::<Result<Vec<_>>>();
    let mut keyed = keyed.map_err(|error| error.or_at(&equation.info(cx).place))?;
    keyed.sort_unstable();
    Ok(keyed.into_iter().map(|(_, point)| point).collect())
}

/// The number of points where `query` holds.
pub fn count<Q: Query<C>, C: Context>(query: Q, cx: &C) -> Result<usize> {
    with_scope(query, cx, |scope| Ok(positions(query, cx, scope)?.len()))
}

/// The points where `query` holds, in the order they were first called.
pub(super) fn select<Q: Query<C>, C: Context>(query: Q, cx: &C) -> Result<Vec<Subject<Q, C>>> {
    with_scope(query, cx, |scope| {
        Ok(positions(query, cx, scope)?.iter().map(|&at| scope.point(at).clone()).collect())
    })
}

/// Where `query` holds in the graph of its `scope`.
pub(super) fn positions<'s, Q: Query<C>, C>(
    query: Q,
    cx: &C,
    scope: &'s Scope<Subject<Q, C>>,
) -> Result<&'s [Point]> {
    if let Some(known) = scope.satisfying.get() {
        return Ok(known);
    }
    let mut found = Vec::new();
    for here in scope.paths.graph.points() {
        found.extend(query.formula(cx, scope, here)?.then_some(here));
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
    #[doc(hidden)]
    pub fn try_map<T>(self, convert: impl FnMut(P) -> Result<T>) -> Result<Successors<T>> {
        let points = self.points.into_iter().map(convert).collect::<Result<_>>()?;
        Ok(Successors { points, is_last: self.is_last })
    }
}

/// The successors of `point` on the paths of `query`. `None` if its equation never reached the
/// point.
pub fn successors<Q: Query<C>, C: Context>(
    query: Q,
    cx: &C,
    point: &Subject<Q, C>,
) -> Result<Option<Successors<Subject<Q, C>>>> {
    let paths = paths(query.flow(cx), cx)?;
    let here = position(query.flow(cx).equation(cx), cx, &paths.points, point);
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
    /// A witness if it does, else a counterexample.
    pub path: Path<P>,
}

impl<P> Verdict<P> {
    /// The same verdict, with each point converted.
    #[doc(hidden)]
    pub fn try_map<T>(self, convert: impl FnMut(P) -> Result<T>) -> Result<Verdict<T>> {
        let points = self.path.points.into_iter().map(convert).collect::<Result<_>>()?;
        Ok(Verdict { holds: self.holds, path: Path { points, loops_to: self.path.loops_to } })
    }
}

/// Why `query` holds at `point`, or does not. `None` if its equation never reached the point.
pub fn why<Q: Query<C>, C: Context>(
    query: Q,
    cx: &C,
    point: &Subject<Q, C>,
) -> Result<Option<Verdict<Subject<Q, C>>>> {
    with_scope(query, cx, |scope| {
        let here = position(query.flow(cx).equation(cx), cx, &scope.paths.points, point);
        here.map(|here| verdict(query, cx, scope, here)).transpose()
    })
}

pub(super) fn verdict<Q: Query<C>, C>(
    query: Q,
    cx: &C,
    scope: &Scope<Subject<Q, C>>,
    here: Point,
) -> Result<Verdict<Subject<Q, C>>> {
    let (holds, path) = scope.explain(here, |here| query.formula(cx, scope, here))?;
    Verdict { holds, path }.try_map(|at| Ok(scope.point(at).clone()))
}
