//! A value as it is printed. Analyses never compute with views; they make one to report a value.

use std::borrow::Cow;

/// A value with its casts dropped and its ids resolved.
///
/// Views of one type are ordered as they are printed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum View<'a> {
    /// A lattice's least element.
    Bottom,
    /// An integer.
    Int(i64),
    /// A truth value.
    Bool(bool),
    /// A symbol or a host string: bare if it looks like a name, else quoted. The number is its
    /// rank in its set, or 0 throughout a set that is ordered by the text itself.
    Symbol(u32, &'a str),
    /// An element, a host value, a constraint or a function, which is printed as it is. The number
    /// is its rank, as for a symbol.
    Word(u32, Cow<'a, str>),
    /// A value from the summand at this position. The position orders it, and is not printed.
    Summand(u32, Box<View<'a>>),
    /// A tuple, flat on the right.
    Tuple(Vec<View<'a>>),
    /// A set's elements, in order.
    Set(Vec<View<'a>>),
    /// An infinite set less these elements, which are in order.
    AllBut(Vec<View<'a>>),
    /// A map's entries in order, and the value of all other keys unless that is bottom.
    Map(Vec<(View<'a>, View<'a>)>, Option<Box<View<'a>>>),
    /// A lattice's greatest element.
    Top,
}
