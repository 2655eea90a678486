//! Equations without a state, which have a value at every point whether it is called or not.

use super::access::enter;
use super::equation::{Definition, is_general};
use super::solver::Context;
use crate::{Pointed, Result, Show, in_printing_order};

/// Calls `equation` at every element of its index set, also at those that this makes.
///
/// Where the order of the calls can reach the result, it is the printing order.
pub fn everywhere<E, C>(equation: E, cx: &C) -> Result<()>
where
    E: Definition<C, Point: Show<E::Domain>>,
    C: Context,
{
    let info = equation.info(cx);
    let domain = equation.point_domain(cx);
    let mut solved = 0;
    while let Some(mut points) = E::Point::all(domain).filter(|points| points.len() > solved) {
        if solved > 0 {
            cx.solver().meter().round(info.name, &info.place, points.len() as u64)?;
        }
        solved = points.len();
        if is_general(equation, cx) || info.order_sensitive {
            points = in_printing_order(points, |point| point, domain)
                .map_err(|error| error.or_at(&info.place))?;
        }
        for point in points {
            enter(equation, cx, point, E::State::bottom())?;
        }
    }
    Ok(())
}
