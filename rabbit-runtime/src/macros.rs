//! Macros that declare the value types particular to a spec.

/// Declares a type of ids: numbers that stand for the entries of a table.
///
/// It is a [`Value`](crate::Value) and an [`Id`](crate::Id). Whoever has the table implements
/// [`Show`](crate::Show).
///
/// ```
/// use rabbit_runtime::prelude::*;
///
/// rabbit_runtime::id! {
///     /// A basic block.
///     struct Block;
/// }
/// assert_eq!(Block::from_index(7).index(), 7);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! id {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(::core::primitive::u32);

        impl $crate::Value for $name {
            const HAS_OWN_ROUTE: ::core::primitive::bool = true;

            #[inline]
            fn route(&self) -> ::core::primitive::u64 {
                self.0.into()
            }
        }

        impl $crate::Id for $name {
            #[inline]
            fn from_index(index: ::core::primitive::u32) -> Self {
                Self(index)
            }

            #[inline]
            fn index(self) -> ::core::primitive::u32 {
                self.0
            }
        }
    };
}

/// Declares a finite set of named elements, ordered as they are listed.
///
/// ```
/// rabbit_runtime::enumeration! {
///     /// How a variable is touched.
///     pub enum Access { Read = "read", Write = "write" }
/// }
/// assert_eq!(Access::Write.to_string(), "write");
/// assert_eq!(Access::NAMES, ["read", "write"]);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! enumeration {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident { $($variant:ident = $text:literal),+ $(,)? }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name {
            $(#[doc = ::core::concat!("The element `", $text, "`.")] $variant,)+
        }

        const _: () = {
            use ::core::option::Option;
            use ::core::primitive::{bool, str, u32, u64, usize};

            const __NAMES: &[&str] = &[$($text),+];
            const __ELEMENTS: &[$name] = &[$($name::$variant),+];

            impl $name {
                /// The elements' names in the spec, in order.
                pub const NAMES: &'static [&'static str] = __NAMES;
            }

            impl $crate::Value for $name {
                const COUNT: Option<u64> = Option::Some(__ELEMENTS.len() as u64);

                fn nth(position: u64) -> Option<Self> {
                    __ELEMENTS.get(position as usize).copied()
                }

                #[inline]
                fn route(&self) -> u64 {
                    *self as u64
                }
            }

            impl $crate::Id for $name {
                #[inline]
                fn from_index(index: u32) -> Self {
                    __ELEMENTS[index as usize]
                }

                #[inline]
                fn index(self) -> u32 {
                    self as u32
                }
            }

            impl<__C> $crate::Ordered<__C> for $name {
                fn leq(&self, other: &Self, _: &__C) -> $crate::Result<bool> {
                    $crate::Result::Ok(self <= other)
                }
            }

            impl<__C> $crate::Show<__C> for $name {
                fn view<'c>(
                    &self,
                    _: $crate::report::Form,
                    _: &'c __C,
                ) -> $crate::Result<$crate::View<'c>> {
                    let name = __NAMES[*self as usize];
                    $crate::Result::Ok($crate::View::Word(*self as u32, name.into()))
                }
            }

            impl ::core::fmt::Display for $name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.pad(__NAMES[*self as usize])
                }
            }
        };
    };
}

/// Declares a disjoint union of sets, ordered by summand first.
///
/// ```
/// rabbit_runtime::sum! {
///     /// A number or a flag.
///     pub enum Operand<A, B> { Number(A), Flag(B) }
/// }
/// assert!(rabbit_runtime::less(&Operand::Number(9), &Operand::Flag(false), &())?);
/// # Ok::<(), rabbit_runtime::Error>(())
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! sum {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident<$($parameter:ident),+ $(,)?> {
            $($variant:ident($payload:ident)),+ $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name<$($parameter),+> {
            $(
                #[doc = ::core::concat!("A value of `", ::core::stringify!($variant), "`.")]
                $variant($payload),
            )+
        }

        const _: () = {
            use ::core::option::Option;
            use ::core::primitive::{bool, u32, u64};

            #[derive(PartialEq, PartialOrd)]
            enum __Side {
                $($variant,)+
            }

            fn side<$($parameter),+>(value: &$name<$($parameter),+>) -> __Side {
                match value {
                    $($name::$variant(_) => __Side::$variant,)+
                }
            }

            impl<$($parameter: $crate::Value),+> $crate::Value for $name<$($parameter),+> {
                const COUNT: Option<u64> =
                    $crate::count::sum(&[$(<$payload as $crate::Value>::COUNT),+]);

                fn nth(position: u64) -> Option<Self> {
                    let mut rest = position;
                    $(
                        let count = <$payload as $crate::Value>::COUNT?;
                        if rest < count {
                            return <$payload as $crate::Value>::nth(rest).map(Self::$variant);
                        }
                        rest -= count;
                    )+
                    let _past_the_end = rest;
                    Option::None
                }

                fn route(&self) -> u64 {
                    let route = match self {
                        $(Self::$variant(value) => $crate::Value::route(value),)+
                    };
                    $crate::summand_route(side(self) as u32, route)
                }

                fn weight(&self) -> u64 {
                    match self {
                        $(Self::$variant(value) => $crate::Value::weight(value),)+
                    }
                }
            }

            impl<__C, $($parameter: $crate::Ordered<__C>),+> $crate::Ordered<__C>
                for $name<$($parameter),+>
            {
                fn leq(&self, other: &Self, cx: &__C) -> $crate::Result<bool> {
                    match (self, other) {
                        $((Self::$variant(a), Self::$variant(b)) => $crate::Ordered::leq(a, b, cx),)+
                        _ => $crate::Result::Ok(side(self) < side(other)),
                    }
                }
            }

            impl<__C, $($parameter: $crate::Show<__C>),+> $crate::Show<__C>
                for $name<$($parameter),+>
            {
                fn view<'c>(
                    &self,
                    form: $crate::report::Form,
                    cx: &'c __C,
                ) -> $crate::Result<$crate::View<'c>> {
                    let view = match self {
                        $(Self::$variant(value) => $crate::Show::view(value, form, cx)?,)+
                    };
                    $crate::Result::Ok($crate::View::Summand(side(self) as u32, view.into()))
                }

                fn rows(&self, cx: &__C) -> $crate::Result<u64> {
                    match self {
                        $(Self::$variant(value) => $crate::Show::rows(value, cx),)+
                    }
                }

                fn all(cx: &__C) -> Option<::std::vec::Vec<Self>> {
                    let mut all = ::std::vec::Vec::new();
                    $(
                        let values = <$payload as $crate::Show<__C>>::all(cx)?;
                        all.extend(values.into_iter().map(Self::$variant));
                    )+
                    Option::Some(all)
                }
            }
        };
    };
}

/// Declares a sum of lattices: they share one bottom, and a new top lies above them all.
///
/// Call `normal` on a value made from a variant, so that a summand's bottom becomes the sum's.
///
/// ```
/// use rabbit_runtime::{Flat, prelude::*};
///
/// rabbit_runtime::lattice_sum! {
///     /// A known number or a known flag.
///     pub enum Constant<A, B> { Number(A), Flag(B) }
/// }
/// let number = Constant::Number(Flat::Value(1)).normal();
/// let flag = Constant::Flag(Flat::Value(true)).normal();
/// assert_eq!(number.plus(&flag, &())?, Constant::Top);
/// # Ok::<(), rabbit_runtime::Error>(())
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! lattice_sum {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident<$($parameter:ident),+ $(,)?> {
            $($variant:ident($payload:ident)),+ $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name<$($parameter),+> {
            /// The least value, which every summand shares.
            Bottom,
            $(
                #[doc = ::core::concat!(
                    "A value of `", ::core::stringify!($variant), "` other than its bottom."
                )]
                $variant($payload),
            )+
            /// The greatest value, above every summand.
            Top,
        }

        const _: () = {
            use ::core::primitive::{bool, u32, u64};

            enum __Side {
                $($variant,)+
            }

            impl<$($parameter: $crate::Pointed),+> $name<$($parameter),+> {
                /// The same value, with a summand's bottom written as the sum's.
                #[must_use]
                pub fn normal(self) -> Self {
                    match &self {
                        $(Self::$variant(value) if $crate::Pointed::is_bottom(value) => Self::Bottom,)+
                        _ => self,
                    }
                }
            }

            impl<$($parameter: $crate::Value),+> $crate::Value for $name<$($parameter),+> {
                fn route(&self) -> u64 {
                    match self {
                        Self::Bottom => 0,
                        $(Self::$variant(value) => {
                            let route = $crate::Value::route(value);
                            $crate::summand_route(__Side::$variant as u32, route)
                        })+
                        Self::Top => u64::MAX,
                    }
                }

                fn weight(&self) -> u64 {
                    match self {
                        $(Self::$variant(value) => $crate::Value::weight(value),)+
                        Self::Bottom | Self::Top => 1,
                    }
                }
            }

            impl<$($parameter: $crate::Value),+> $crate::Pointed for $name<$($parameter),+> {
                fn bottom() -> Self {
                    Self::Bottom
                }

                fn is_top(&self) -> bool {
                    ::core::matches!(self, Self::Top)
                }
            }

            impl<$($parameter: $crate::Value),+> $crate::Bounded for $name<$($parameter),+> {

                fn top() -> Self {
                    Self::Top
                }
            }

            impl<__C, $($parameter: $crate::Ordered<__C>),+> $crate::Ordered<__C>
                for $name<$($parameter),+>
            {
                fn leq(&self, other: &Self, cx: &__C) -> $crate::Result<bool> {
                    match (self, other) {
                        $((Self::$variant(a), Self::$variant(b)) => $crate::Ordered::leq(a, b, cx),)+
                        (Self::Bottom, _) | (_, Self::Top) => $crate::Result::Ok(true),
                        _ => $crate::Result::Ok(false),
                    }
                }
            }

            impl<__C, $($parameter: $crate::Lattice<__C>),+> $crate::Lattice<__C>
                for $name<$($parameter),+>
            {
                fn join(&mut self, other: &Self, cx: &__C) -> $crate::Result<bool> {
                    *self = match (&mut *self, other) {
                        $((Self::$variant(a), Self::$variant(b)) => {
                            return $crate::Lattice::join(a, b, cx);
                        })+
                        (Self::Top, _) | (_, Self::Bottom) => return $crate::Result::Ok(false),
                        (Self::Bottom, _) => other.clone(),
                        _ => Self::Top,
                    };
                    $crate::Result::Ok(true)
                }

                fn meet(&mut self, other: &Self, cx: &__C) -> $crate::Result<bool> {
                    *self = match (&mut *self, other) {
                        $((Self::$variant(a), Self::$variant(b)) => {
                            let changed = $crate::Lattice::meet(a, b, cx)?;
                            if !$crate::Pointed::is_bottom(a) {
                                return $crate::Result::Ok(changed);
                            }
                            Self::Bottom
                        })+
                        (Self::Bottom, _) | (_, Self::Top) => return $crate::Result::Ok(false),
                        (Self::Top, _) => other.clone(),
                        _ => Self::Bottom,
                    };
                    $crate::Result::Ok(true)
                }
            }

            impl<__C, $($parameter: $crate::Show<__C>),+> $crate::Show<__C>
                for $name<$($parameter),+>
            {
                fn view<'c>(
                    &self,
                    form: $crate::report::Form,
                    cx: &'c __C,
                ) -> $crate::Result<$crate::View<'c>> {
                    $crate::Result::Ok(match self {
                        Self::Bottom => $crate::View::Bottom,
                        $(Self::$variant(value) => {
                            let view = $crate::Show::view(value, form, cx)?;
                            $crate::View::Summand(__Side::$variant as u32, view.into())
                        })+
                        Self::Top => $crate::View::Top,
                    })
                }

                fn rows(&self, cx: &__C) -> $crate::Result<u64> {
                    match self {
                        $(Self::$variant(value) => $crate::Show::rows(value, cx),)+
                        Self::Bottom | Self::Top => $crate::Result::Ok(1),
                    }
                }
            }
        };
    };
}
