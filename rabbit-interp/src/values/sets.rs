//! Sets, in whichever of the runtime's stores the plan has chosen.

use std::borrow::Cow;
use std::convert::identity;
use std::sync::Arc;

use rabbit_plan::ir::Operator;
use rabbit_runtime::closure::{Constraint, Trie};
use rabbit_runtime::{
    BitStore, Id, IntStore, Lattice, PairStore, Pointed, Result, Set, SetBuilder, Show,
    SortedStore, Store,
};

use super::datum::{Atom, Datum, First, Second, mistyped};
use super::domain::{Domain, Keyed, Shape};

/// A store of the runtime, as the interpreter holds it.
pub trait Representation: Store<Element: Show<Domain> + Show<Keyed>> {
    /// A set that is not empty, as a value.
    fn wrap(set: Set<Self>) -> Datum;

    /// The set that `value` is, unless it is empty.
    fn peek(value: &Datum) -> Option<&Set<Self>>;
    fn peek_mut(value: &mut Datum) -> Option<&mut Set<Self>>;

    fn element(value: Datum) -> Self::Element;
    fn value(element: Self::Element) -> Datum;

    fn new_builder() -> Builder;
    fn builder(builder: &mut Builder) -> &mut SetBuilder<Self>;

    /// The set that `value` is.
    #[inline]
    fn set(value: &Datum) -> Cow<'_, Set<Self>> {
        Self::peek(value).map_or_else(Cow::default, Cow::Borrowed)
    }

    /// Any set whose elements are of the domain `element`, as a value.
    #[inline]
    fn finish(mut set: Set<Self>, element: &Domain) -> Datum {
        set.normalize_in(element);
        if set.is_bottom() { Datum::Bottom } else { Self::wrap(set) }
    }

    /// Joins, meets or subtracts in place. For a join or a meet, tells whether that changed `value`.
    #[inline]
    fn combine(
        operator: Operator,
        value: &mut Datum,
        other: &Datum,
        element: &Domain,
    ) -> Result<bool> {
        let (set, operand) = match (Self::peek_mut(value), Self::peek(other), operator) {
            (Some(set), Some(operand), _) => (set, operand),
            (None, Some(_), Operator::Plus) | (Some(_), None, Operator::Times) => {
                value.clone_from(other);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        let changed = match operator {
            Operator::Plus => set.join(operand, element)?,
            Operator::Times => set.meet(operand, element)?,
            Operator::Minus => set.subtract(operand, element).map(|()| true)?,
        };
        set.normalize_in(element);
        if set.is_bottom() {
            *value = Datum::Bottom;
        }
        Ok(changed)
    }
}

macro_rules! representations {
    ($($variant:ident($store:ty, $builder:ident, $wrap:expr, $unique:expr) { $element:expr, $value:expr })+) => {
        /// Gathers a set in any store.
        pub enum Builder {
            $($variant($builder<SetBuilder<$store>>),)+
        }

        $(impl Representation for $store {
            #[inline]
            fn wrap(set: Set<Self>) -> Datum {
                Datum::$variant($wrap(set))
            }

            #[inline]
            fn peek(value: &Datum) -> Option<&Set<Self>> {
                if let Datum::$variant(set) = value { Some(set) } else { None }
            }

            #[inline]
            fn peek_mut(value: &mut Datum) -> Option<&mut Set<Self>> {
                if let Datum::$variant(set) = value { Some($unique(set)) } else { None }
            }

            #[inline]
            fn element(value: Datum) -> Self::Element {
                $element(value)
            }

            #[inline]
            fn value(element: Self::Element) -> Datum {
                $value(element)
            }

            #[inline]
            fn new_builder() -> Builder {
                Builder::$variant(Default::default())
            }

            #[inline]
            fn builder(builder: &mut Builder) -> &mut SetBuilder<Self> {
                if let Builder::$variant(builder) = builder { builder } else { mistyped() }
            }
        })+
    };
}

/// The commonest builder is not boxed. The others are, which keeps all quick to move.
type Inline<T> = T;

representations! {
    Bits(BitStore<Atom>, Inline, identity, identity) { into_id, Datum::of_id }
    Rows(PairStore<First, Second>, Box, Arc::new, Arc::make_mut) { into_ids, of_ids }
    Ranges(IntStore, Box, Arc::new, Arc::make_mut) { into_int, Datum::Int }
    Trie(Trie, Box, Arc::new, Arc::make_mut) { into_id::<Constraint>, Datum::of_id }
    Sorted(SortedStore<Datum>, Box, Arc::new, Arc::make_mut) { identity, identity }
}

#[inline]
fn into_id<T: Id>(value: Datum) -> T {
    value.as_id()
}

#[inline]
fn into_int(value: Datum) -> i64 {
    value.int()
}

#[inline]
fn into_ids(value: Datum) -> (First, Second) {
    let Datum::Ids(first, second) = value else { mistyped() };
    (First::from_index(first), Second::from_index(second))
}

#[inline]
fn of_ids((first, second): (First, Second)) -> Datum {
    Datum::Ids(first.index(), second.index())
}

/// Evaluates an expression with a type name that stands for the [`Representation`] of a storage.
macro_rules! by_storage {
    ($storage:expr, $store:ident => $body:expr) => {{
        use rabbit_plan::ir::Storage;
        use rabbit_runtime as rt;
        use $crate::values;
        match $storage {
            Storage::Bits => {
                type $store = rt::BitStore<values::Atom>;
                $body
            }
            Storage::Rows => {
                type $store = rt::PairStore<values::First, values::Second>;
                $body
            }
            Storage::Ranges => {
                type $store = rt::IntStore;
                $body
            }
            Storage::Trie => {
                type $store = rt::closure::Trie;
                $body
            }
            Storage::Sorted => {
                type $store = rt::SortedStore<values::Datum>;
                $body
            }
        }
    }};
}

pub(crate) use by_storage;

impl Domain {
    /// A value of this type of sets.
    pub fn set_of(&self, elements: impl Iterator<Item = Datum>) -> Datum {
        let Shape::Set(storage, element) = &self.shape else { mistyped() };
        by_storage!(storage, S => S::finish(elements.map(S::element).collect(), element))
    }
}
