//! Equations without a state, which have a value at every point whether it is called or not.

use super::access::enter;
use super::{Context, Equation};
use crate::{Result, Show};

/// Calls `E` at every element of its index set, also at those that this makes.
pub fn everywhere<E, C>(cx: &C) -> Result<()>
where
    E: Equation<C, Point: Show<C>, State = ()>,
    C: Context,
{
    let mut solved = 0;
    while let Some(points) = E::Point::all(cx).filter(|points| points.len() > solved) {
        if solved > 0 {
            cx.solver().meter().round(E::INFO.name, &E::INFO.place, points.len() as u64)?;
        }
        solved = points.len();
        points.into_iter().try_for_each(|point| enter::<E, C>(cx, point, ()).map(drop))?;
    }
    Ok(())
}
