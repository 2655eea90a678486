//! Queries and the graphs of equations, as they are reported.

use super::graph::Graph;
use super::query::{Flow, Paths, Query, Scope, count, positions, select, sorted_paths, verdict};
use crate::report::{Entry, Explanation, Form, Picture, Report};
use crate::solve::{self, Context, Definition, Printable};
use crate::{Result, Show, View};

/// The report of a query: the points where it holds, its picture and its explanations.
pub fn report<'c, Q: Query<C> + 'c, C: Context>(query: Q, cx: &'c C) -> Box<dyn Report + 'c> {
    Box::new(Answers { query, cx })
}

/// The report of the indexed equation that `flow` runs through, with a picture.
pub fn pictured<'c, F: Flow<C> + 'c, C: Context>(flow: F, cx: &'c C) -> Box<dyn Report + 'c> {
    Box::new(Pictured { flow, cx, states: solve::report(flow.equation(cx), cx) })
}

struct Answers<'c, Q, C> {
    query: Q,
    cx: &'c C,
}

impl<Q: Query<C>, C: Context> Report for Answers<'_, Q, C> {
    fn count(&self) -> Result<u64> {
        Ok(count(self.query, self.cx)? as u64)
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        let &Self { query, cx } = self;
        let domain = query.flow(cx).equation(cx).point_domain(cx);
        let points = select(query, cx)?;
        let views = points.iter().map(|point| point.view(form, domain));
        let mut views = views.collect::<Result<Vec<_>>>()?;
        views.sort_unstable();
        visit(Entry { key: None, pre: None, value: View::Set(views) })
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        let &Self { query, cx } = self;
        let flow = query.flow(cx);
        let paths = sorted_paths(flow, cx)?;
        let mut picture = picture(flow.equation(cx), cx, &paths)?;
        let scope = Scope::new(paths);
        picture.holds = Some(positions(query, cx, &scope)?.iter().map(|&at| at as usize).collect());
        Ok(Some(picture))
    }

    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        let &Self { query, cx } = self;
        let equation = query.flow(cx).equation(cx);
        query.flow(cx).complete(cx)?;
        let points = solve::sorted_points(equation, cx)?;
        let points = points.as_slice().iter();
        points
            .map(|point| point.view(Form::Notation, equation.point_domain(cx)).map(Some))
            .collect()
    }

    fn explain(&self, subject: usize) -> Result<Option<Explanation<'_>>> {
        let &Self { query, cx } = self;
        let flow = query.flow(cx);
        let scope = Scope::new(sorted_paths(flow, cx)?);
        let entry = |point| solve::entry(flow.equation(cx), cx, &point, Form::Notation);
        let shown = verdict(query, cx, &scope, subject as u32)?.try_map(entry)?;
        Ok(Some(Explanation::Path {
            holds: shown.holds,
            steps: shown.path.points,
            loops_to: shown.path.loops_to,
        }))
    }
}

struct Pictured<'c, F, C> {
    flow: F,
    cx: &'c C,
    states: Box<dyn Report + 'c>,
}

impl<F: Flow<C>, C: Context> Report for Pictured<'_, F, C> {
    fn count(&self) -> Result<u64> {
        self.states.count()
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        self.states.entries(form, visit)
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        let &Self { flow, cx, .. } = self;
        picture(flow.equation(cx), cx, &*sorted_paths(flow, cx)?).map(Some)
    }
}

fn picture<'c, E: Printable<C> + 'c, C: Context>(
    equation: E,
    cx: &'c C,
    paths: &Paths<E::Point>,
) -> Result<Picture<'c>> {
    let Paths { points, graph } = paths;
    let entries =
        points.as_slice().iter().map(|point| solve::entry(equation, cx, point, Form::Notation));
    Ok(draw(equation.info(cx).name, entries.collect::<Result<_>>()?, graph))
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
