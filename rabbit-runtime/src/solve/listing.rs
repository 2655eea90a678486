//! An equation's solution as it is reported.

use super::access::{post, pre};
use super::cells::Slot;
use super::equation::Definition;
use super::inspect::{Points, arrange, reached};
use super::solver::Context;
use crate::report::{Entry, Form, Report};
use crate::{Result, Show, View};

/// An equation whose points and values can be printed.
pub trait Printable<C>:
    Definition<C, Point: Show<Self::Domain>, State: Show<Self::Domain>, Output: Show<Self::Domain>>
{
}

impl<E, C> Printable<C> for E where
    E: Definition<C, Point: Show<E::Domain>, State: Show<E::Domain>, Output: Show<E::Domain>>
{
}

/// The reached points of `equation`, in printing order.
pub fn sorted_points<E: Printable<C>, C: Context>(equation: E, cx: &C) -> Result<Points<E::Point>> {
    let view = |number: u32| {
        let point = equation.unknowns(cx).points.borrow().points[number as usize].clone();
        point.view(Form::Notation, equation.point_domain(cx))
    };
    let place = &equation.info(cx).place;
    let numbers = sort(reached(equation, cx), &view).map_err(|error| error.or_at(place))?;
    Ok(arrange(equation, cx, &numbers))
}

fn sort<'c>(numbers: Vec<u32>, view: &dyn Fn(u32) -> Result<View<'c>>) -> Result<Vec<u32>> {
    let keyed = numbers.into_iter().map(|number| Ok((view(number)?, number)));
    let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
    keyed.sort();
    Ok(keyed.into_iter().map(|(_, number)| number).collect())
}

/// A point of `equation` with its states.
pub fn entry<'c, E, C>(equation: E, cx: &'c C, point: &E::Point, form: Form) -> Result<Entry<'c>>
where
    E: Printable<C> + 'c,
    C: Context,
{
    let shows_pre = equation.info(cx).has_state && form == Form::Notation;
    let view_pre = || pre(equation, cx, point)?.view(form, equation.states(cx).domain);
    Ok(Entry {
        key: Some(point.view(Form::Notation, equation.point_domain(cx))?),
        pre: shows_pre.then(view_pre).transpose()?,
        value: post(equation, cx, point)?.view(form, equation.outputs(cx).domain)?,
    })
}

/// The report of an indexed or function equation: an entry for each reached point.
pub fn report<'c, E: Printable<C> + 'c, C: Context>(
    equation: E,
    cx: &'c C,
) -> Box<dyn Report + 'c> {
    Box::new(Listing { equation, cx })
}

struct Listing<'c, E, C> {
    equation: E,
    cx: &'c C,
}

impl<E: Printable<C>, C: Context> Report for Listing<'_, E, C> {
    fn count(&self) -> Result<u64> {
        let &Self { equation, cx } = self;
        let ascent = equation.outputs(cx);
        let mut count: u64 = 0;
        for number in reached(equation, cx) {
            let post = equation.unknowns(cx).outputs.borrow().get(Slot::unknown(number), &ascent);
            count = count.saturating_add(post.rows(ascent.domain)?);
        }
        Ok(count)
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        let &Self { equation, cx } = self;
        let points = sorted_points(equation, cx)?;
        points.as_slice().iter().try_for_each(|point| visit(entry(equation, cx, point, form)?))
    }
}
