//! Queries and the graphs of equations, as they are reported.

use std::marker::PhantomData;

use super::query::{Paths, count, positions, select, sorted_paths, verdict};
use super::{Flow, Graph, Query, Scope};
use crate::report::{Entry, Explanation, Form, Picture, Report};
use crate::solve::{self, Context, Equation};
use crate::{Result, Show, View};

/// An equation whose points and states can be printed.
pub trait Printable<C>: Equation<C, Point: Show<C>, State: Show<C>, Output: Show<C>> {}

impl<E, C> Printable<C> for E where E: Equation<C, Point: Show<C>, State: Show<C>, Output: Show<C>> {}

/// The report of a query: the points where it holds, its picture and its explanations.
pub fn report<'c, Q, C>(cx: &'c C) -> Box<dyn Report + 'c>
where
    Q: Query<C, Flow: Flow<C, Equation: Printable<C>>> + 'c,
    C: Context,
{
    Box::new(Answers::<Q, C> { cx, query: PhantomData })
}

/// The report of an indexed equation, with a picture of `F`.
pub fn pictured<'c, F, C>(cx: &'c C, states: Box<dyn Report + 'c>) -> Box<dyn Report + 'c>
where
    F: Flow<C, Equation: Printable<C>> + 'c,
    C: Context,
{
    Box::new(Pictured::<F, C> { cx, states, flow: PhantomData })
}

struct Answers<'c, Q, C> {
    cx: &'c C,
    query: PhantomData<Q>,
}

type EquationOf<Q, C> = <<Q as Query<C>>::Flow as Flow<C>>::Equation;

impl<Q: Query<C, Flow: Flow<C, Equation: Printable<C>>>, C: Context> Report for Answers<'_, Q, C> {
    fn count(&self) -> Result<u64> {
        Ok(count::<Q, C>(self.cx)? as u64)
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        let points = select::<Q, C>(self.cx)?;
        let views = points.iter().map(|point| point.view(form, self.cx));
        let mut views = views.collect::<Result<Vec<_>>>()?;
        views.sort_unstable();
        visit(Entry { key: None, pre: None, value: View::Set(views) })
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        let paths = sorted_paths::<Q::Flow, C>(self.cx)?;
        let mut picture = picture::<EquationOf<Q, C>, C>(self.cx, &paths)?;
        let scope = Scope::new(paths);
        picture.holds =
            Some(positions::<Q, C>(self.cx, &scope)?.iter().map(|&at| at as usize).collect());
        Ok(Some(picture))
    }

    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        Q::Flow::complete(self.cx)?;
        let points = solve::sorted_points::<EquationOf<Q, C>, C>(self.cx)?;
        points
            .as_slice()
            .iter()
            .map(|point| point.view(Form::Notation, self.cx).map(Some))
            .collect()
    }

    fn explain(&self, subject: usize) -> Result<Option<Explanation<'_>>> {
        let scope = Scope::new(sorted_paths::<Q::Flow, C>(self.cx)?);
        let entry = |point| solve::entry::<EquationOf<Q, C>, C>(self.cx, &point, Form::Notation);
        let shown = verdict::<Q, C>(self.cx, &scope, subject as u32)?.try_map(entry)?;
        let (steps, loops_to) = (shown.path.points, shown.path.loops_to);
        Ok(Some(Explanation::Path { holds: shown.holds, steps, loops_to }))
    }
}

struct Pictured<'c, F, C> {
    cx: &'c C,
    states: Box<dyn Report + 'c>,
    flow: PhantomData<F>,
}

impl<F: Flow<C, Equation: Printable<C>>, C: Context> Report for Pictured<'_, F, C> {
    fn count(&self) -> Result<u64> {
        self.states.count()
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        self.states.entries(form, visit)
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        picture::<F::Equation, C>(self.cx, &*sorted_paths::<F, C>(self.cx)?).map(Some)
    }
}

fn picture<'c, E: Printable<C>, C: Context>(
    cx: &'c C,
    paths: &Paths<E::Point>,
) -> Result<Picture<'c>> {
    let Paths { points, graph } = paths;
    let entries =
        points.as_slice().iter().map(|point| solve::entry::<E, C>(cx, point, Form::Notation));
    Ok(draw(E::INFO.name, entries.collect::<Result<_>>()?, graph))
}

fn draw<'c>(equation: &'static str, points: Vec<Entry<'c>>, graph: &Graph) -> Picture<'c> {
    let edges = |from| graph.successors(from).iter().map(move |&to| (from as usize, to as usize));
    Picture {
        equation,
        points,
        edges: graph.points().flat_map(edges).collect(),
        last: graph.points().map(|point| graph.is_last(point)).collect(),
        holds: None,
    }
}
