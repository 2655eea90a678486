//! Values as they are printed, and the elements of sets as the runtime lists them.

use rabbit_runtime::closure::{Constraint, Variable};
use rabbit_runtime::report::Form;
use rabbit_runtime::{Id, Result, Show, View, pair_view};

use super::datum::{Atom, Datum, First, Key, Second, mistyped};
use super::domain::{Describes, Domain, Keyed, Shape};
use super::sets::{Representation, by_storage};

impl Domain {
    pub fn view(&self, value: &Datum, form: Form) -> Result<View<'_>> {
        Ok(match &self.shape {
            Shape::Unit => View::Bottom,
            Shape::Int => View::Int(value.int()),
            Shape::Bool => View::Bool(value.as_id()),
            Shape::Enum(names) => {
                View::Word(value.id(), names[value.id() as usize].as_str().into())
            }
            Shape::Symbol(symbols) => symbols.view(value.id(), form),
            Shape::Ids([first, second]) | Shape::Pair([first, second]) => {
                pair_view(first.view(&value.part(0), form)?, second.view(&value.part(1), form)?)
            }
            Shape::Sum(_)
            | Shape::LatticeSum(_)
            | Shape::Flat(_)
            | Shape::Lift(_)
            | Shape::Order(_) => {
                let Some((position, inner)) = self.within(value)? else {
                    return Ok(if *value == Datum::Top { View::Top } else { View::Bottom });
                };
                let view = self.part(position).view(&inner, form)?;
                match self.shape {
                    Shape::Sum(_) | Shape::LatticeSum(_) => {
                        View::Summand(position as u32, view.into())
                    }
                    _ => view,
                }
            }
            Shape::Set(storage, element) => {
                by_storage!(storage, S => S::set(value).view(form, &**element)?)
            }
            Shape::Map(map) => value.map().view(form, map)?,
            Shape::AtomMap(map, lattice) => value.map().view_with_keys(
                &|atom| lattice.view(&lattice.of_atom(atom), form),
                form,
                map,
            )?,
            Shape::Table(map) => value.table().view(form, map)?,
            Shape::Function => View::Word(0, "fn".into()),
            Shape::Constraint => value.as_id::<Constraint>().view(form, self)?,
            Shape::Variable => value.as_id::<Variable>().view(form, self)?,
            Shape::Opaque => mistyped(),
        })
    }

    /// The number of rows that `value` is written as.
    pub fn rows(&self, value: &Datum) -> Result<u64> {
        match &self.shape {
            Shape::Sum(_)
            | Shape::LatticeSum(_)
            | Shape::Flat(_)
            | Shape::Lift(_)
            | Shape::Order(_) => self
                .within(value)?
                .map_or(Ok(1), |(position, inner)| self.part(position).rows(&inner)),
            Shape::Set(storage, element) => {
                by_storage!(storage, S => S::set(value).rows(&**element))
            }
            Shape::Map(map) | Shape::AtomMap(map, _) => value.map().rows(map),
            Shape::Table(map) => value.table().rows(map),
            Shape::Unit | Shape::Int | Shape::Bool | Shape::Enum(_) | Shape::Symbol(_) => Ok(1),
            Shape::Ids(_) | Shape::Pair(_) | Shape::Function => Ok(1),
            Shape::Constraint | Shape::Variable | Shape::Opaque => Ok(1),
        }
    }

    /// The part that `value` was cast from, and its value there.
    fn within(&self, value: &Datum) -> Result<Option<(usize, Datum)>> {
        let position = match (&self.shape, value) {
            (Shape::Sum(_) | Shape::LatticeSum(_), Datum::Summand(position, _)) => {
                *position as usize
            }
            _ => 0,
        };
        Ok(self.uncast(position, value)?.map(|inner| (position, inner)))
    }
}

/// Implements `Show` for a Rust type that stands for the values of the domain that its context gives.
macro_rules! shown {
    ($([$($generics:tt)*] $ty:ty, $context:ty, |$cx:ident| $domain:expr, |$own:ident| $value:expr, $from:expr;)+) => {$(
        impl<$($generics)*> Show<$context> for $ty {
            fn view<'c>(&self, form: Form, $cx: &'c $context) -> Result<View<'c>> {
                let $own = self;
$domain.view($value, form)
            }

            fn rows(&self, $cx: &$context) -> Result<u64> {
                let $own = self;
$domain.rows($value)
            }

            #[inline]
            fn count_in($cx: &$context) -> Option<u64> {
                $domain.count
            }

            fn nth_in(position: u64, $cx: &$context) -> Option<Self> {
                $domain.nth(position).map($from)
            }

            fn all($cx: &$context) -> Option<Vec<Self>> {
                Some($domain.all()?.into_iter().map($from).collect())
            }
        }
    )+};
}

shown! {
    [C: Describes] Datum, C, |cx| cx.domain(), |value| value, std::convert::identity;
    [] Key, Keyed, |cx| cx.key, |key| &key.0, Key;
    [C: Describes] Atom, C, |cx| cx.domain(), |id| &Datum::of_id(*id), into_id;
    [C: Describes] First, C, |cx| cx.domain().part(0), |id| &Datum::of_id(*id), into_id;
    [C: Describes] Second, C, |cx| cx.domain().part(1), |id| &Datum::of_id(*id), into_id;
}

fn into_id<T: Id>(value: Datum) -> T {
    value.as_id()
}
