//! An equation's solution as it is reported.

use std::marker::PhantomData;

use super::cells::Slot;
use super::inspect::{arrange, reached};
use super::{Context, Equation, Points, post, pre};
use crate::report::{Entry, Form, Report};
use crate::{Result, Show, View};

/// The reached points of `E`, in printing order.
pub fn sorted_points<E, C>(cx: &C) -> Result<Points<E::Point>>
where
    E: Equation<C, Point: Show<C>>,
    C: Context,
{
    let point = |number: u32| E::unknowns(cx).points.borrow().points[number as usize].clone();
    let numbers = sort(reached::<E, C>(cx), &|number| point(number).view(Form::Notation, cx))?;
    Ok(arrange::<E, C>(cx, &numbers))
}

fn sort<'c>(numbers: Vec<u32>, view: &dyn Fn(u32) -> Result<View<'c>>) -> Result<Vec<u32>> {
    let keyed = numbers.into_iter().map(|number| Ok((view(number)?, number)));
    let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
    keyed.sort();
    Ok(keyed.into_iter().map(|(_, number)| number).collect())
}

/// A point of `E` with its states.
pub fn entry<'c, E, C>(cx: &'c C, point: &E::Point, form: Form) -> Result<Entry<'c>>
where
    E: Equation<C, Point: Show<C>, State: Show<C>, Output: Show<C>>,
    C: Context,
{
    let shows_pre = E::INFO.has_state && form == Form::Notation;
    Ok(Entry {
        key: Some(point.view(Form::Notation, cx)?),
        pre: shows_pre.then(|| pre::<E, C>(cx, point)?.view(form, cx)).transpose()?,
        value: post::<E, C>(cx, point)?.view(form, cx)?,
    })
}

/// The report of an indexed or function equation: an entry for each reached point.
pub fn report<'c, E, C>(cx: &'c C) -> Box<dyn Report + 'c>
where
    E: Equation<C, Point: Show<C>, State: Show<C>, Output: Show<C>> + 'c,
    C: Context,
{
    Box::new(Listing::<E, C> { cx, equation: PhantomData })
}

struct Listing<'c, E, C> {
    cx: &'c C,
    equation: PhantomData<E>,
}

impl<E, C> Report for Listing<'_, E, C>
where
    E: Equation<C, Point: Show<C>, State: Show<C>, Output: Show<C>>,
    C: Context,
{
    fn count(&self) -> Result<u64> {
        let outputs = &E::unknowns(self.cx).outputs;
        reached::<E, C>(self.cx).into_iter().try_fold(0, |count: u64, number| {
            let post = outputs.borrow().get(Slot::unknown(number), E::INFO.greatest);
            Ok(count.saturating_add(post.rows(self.cx)?))
        })
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        let points = sorted_points::<E, C>(self.cx)?;
        points.as_slice().iter().try_for_each(|point| visit(entry::<E, C>(self.cx, point, form)?))
    }
}
