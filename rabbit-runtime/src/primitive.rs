//! Integers, truth values and tuples as values, and the operations on them that can fail.

use crate::report::Form;
use crate::value::{MOST_LISTED, extend_route};
use crate::{
    Bounded, Error, ErrorKind, Id, Lattice, Ordered, Place, Pointed, Result, Show, Value, View,
    count,
};

/// `a + b`, or an error at `at` if that overflows.
#[inline]
pub fn add(a: i64, b: i64, at: &Place) -> Result<i64> {
    a.checked_add(b).ok_or_else(|| overflow(a, '+', b, at))
}

/// `a - b`, or an error at `at` if that overflows.
#[inline]
pub fn subtract(a: i64, b: i64, at: &Place) -> Result<i64> {
    a.checked_sub(b).ok_or_else(|| overflow(a, '-', b, at))
}

/// `a * b`, or an error at `at` if that overflows.
#[inline]
pub fn multiply(a: i64, b: i64, at: &Place) -> Result<i64> {
    a.checked_mul(b).ok_or_else(|| overflow(a, '*', b, at))
}

/// Runs `part` as a function of its own. A long literal is built in parts, since the time that
/// rustc takes grows faster than a function's length.
#[doc(hidden)]
#[inline(never)]
pub fn apart(part: impl FnOnce() -> Result<()>) -> Result<()> {
    part()
}

#[cold]
fn overflow(a: i64, operator: char, b: i64, at: &Place) -> Error {
    let message = format!("integer overflow: {a} {operator} {b} does not fit 64 bits");
    Error::new(ErrorKind::Overflow, message).at(at)
}

/// Whether `a < b`: below it, and not equal.
#[inline]
pub fn less<C, T: Ordered<C> + Eq>(a: &T, b: &T, cx: &C) -> Result<bool> {
    Ok(a != b && a.leq(b, cx)?)
}

/// The error for a value that no clause of the match at `at` accepts.
#[cold]
pub fn no_match<C>(value: &impl Show<C>, cx: &C, at: &Place) -> Error {
    Error::new(ErrorKind::NoMatch, format!("no pattern matches {}", quoted(value, cx)))
        .at(at)
        .with_help("add a clause for it, or a last clause `_`")
}

/// A value as an error message shows it.
pub(crate) fn quoted<C>(value: &impl Show<C>, cx: &C) -> String {
    clipped(value.view(Form::Notation, cx))
}

fn clipped(view: Result<View<'_>>) -> String {
    const MOST_CHARACTERS: usize = 200;
    let Ok(view) = view else { return "a value that cannot be shown".to_owned() };
    let text = view.to_string();
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

impl Value for i64 {
    #[inline]
    fn route(&self) -> u64 {
        self.cast_unsigned()
    }
}

impl<C> Ordered<C> for i64 {
    fn leq(&self, other: &Self, _: &C) -> Result<bool> {
        Ok(self <= other)
    }
}

impl<C> Show<C> for i64 {
    fn view<'c>(&self, _: Form, _: &'c C) -> Result<View<'c>> {
        Ok(View::Int(*self))
    }
}

impl Value for bool {
    const COUNT: Option<u64> = Some(2);

    fn nth(position: u64) -> Option<Self> {
        (position < 2).then_some(position == 1)
    }

    #[inline]
    fn route(&self) -> u64 {
        u64::from(*self)
    }
}

impl Id for bool {
    #[inline]
    fn from_index(index: u32) -> Self {
        index != 0
    }

    #[inline]
    fn index(self) -> u32 {
        self.into()
    }
}

impl<C> Ordered<C> for bool {
    fn leq(&self, other: &Self, _: &C) -> Result<bool> {
        Ok(self <= other)
    }
}

impl<C> Show<C> for bool {
    fn view<'c>(&self, _: Form, _: &'c C) -> Result<View<'c>> {
        Ok(View::Bool(*self))
    }
}

impl Value for () {
    const COUNT: Option<u64> = Some(1);

    fn nth(position: u64) -> Option<Self> {
        (position == 0).then_some(())
    }

    fn route(&self) -> u64 {
        0
    }

    fn is_unit(&self) -> bool {
        true
    }
}

impl Pointed for () {
    fn bottom() {}

    fn is_top(&self) -> bool {
        true
    }
}

impl Bounded for () {
    fn top() {}
}

impl<C> Ordered<C> for () {
    fn leq(&self, (): &Self, _: &C) -> Result<bool> {
        Ok(true)
    }
}

impl<C> Lattice<C> for () {
    fn join(&mut self, (): &Self, _: &C) -> Result<bool> {
        Ok(false)
    }

    fn meet(&mut self, (): &Self, _: &C) -> Result<bool> {
        Ok(false)
    }
}

impl<C> Show<C> for () {
    fn view<'c>(&self, _: Form, _: &'c C) -> Result<View<'c>> {
        Ok(View::Bottom)
    }
}

impl<A: Value, B: Value> Value for (A, B) {
    const COUNT: Option<u64> = count::product(A::COUNT, B::COUNT);

    fn nth(position: u64) -> Option<Self> {
        let seconds = B::COUNT?;
        Some((A::nth(position.checked_div(seconds)?)?, B::nth(position % seconds)?))
    }

    #[inline]
    fn route(&self) -> u64 {
        extend_route(self.0.route(), self.1.route())
    }

    fn weight(&self) -> u64 {
        self.0.weight().saturating_add(self.1.weight())
    }
}

impl<A: Pointed, B: Pointed> Pointed for (A, B) {
    fn bottom() -> Self {
        (A::bottom(), B::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom() && self.1.is_bottom()
    }

    fn is_top(&self) -> bool {
        self.0.is_top() && self.1.is_top()
    }
}

impl<A: Bounded, B: Bounded> Bounded for (A, B) {
    fn top() -> Self {
        (A::top(), B::top())
    }
}

impl<C, A: Ordered<C>, B: Ordered<C>> Ordered<C> for (A, B) {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        Ok(self.0.leq(&other.0, cx)? && self.1.leq(&other.1, cx)?)
    }
}

impl<C, A: Lattice<C>, B: Lattice<C>> Lattice<C> for (A, B) {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        Ok(self.0.join(&other.0, cx)? | self.1.join(&other.1, cx)?)
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        Ok(self.0.meet(&other.0, cx)? | self.1.meet(&other.1, cx)?)
    }

    fn subtract(&mut self, other: &Self, cx: &C) -> Result<()> {
        self.0.subtract(&other.0, cx)?;
        self.1.subtract(&other.1, cx)
    }
}

impl<C, A: Show<C>, B: Show<C>> Show<C> for (A, B) {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        Ok(pair_view(self.0.view(form, cx)?, self.1.view(form, cx)?))
    }

    #[inline]
    fn count_in(cx: &C) -> Option<u64> {
        count::product(A::count_in(cx), B::count_in(cx))
    }

    fn nth_in(position: u64, cx: &C) -> Option<Self> {
        let seconds = B::count_in(cx)?;
        Some((A::nth_in(position.checked_div(seconds)?, cx)?, B::nth_in(position % seconds, cx)?))
    }

    fn all(cx: &C) -> Option<Vec<Self>> {
        let firsts = A::all(cx)?;
        let seconds = B::all(cx)?;
        let pairs = firsts.iter().flat_map(|a| seconds.iter().map(|b| (a.clone(), b.clone())));
        (firsts.len() as u64 * seconds.len() as u64 <= MOST_LISTED).then(|| pairs.collect())
    }
}

/// The view of a pair, from those of its parts.
pub fn pair_view<'c>(first: View<'c>, second: View<'c>) -> View<'c> {
    let mut parts = Vec::with_capacity(2);
    parts.push(first);
    push_parts(second, &mut parts);
    View::Tuple(parts)
}

/// Casts do not show, so a tuple inside a summand is flattened too. The summand's position moves to
/// the tuple's first part, which keeps the order.
fn push_parts<'c>(view: View<'c>, parts: &mut Vec<View<'c>>) {
    match view {
        View::Tuple(rest) => parts.extend(rest),
        View::Summand(position, inner) => {
            let start = parts.len();
            push_parts(*inner, parts);
            let first = std::mem::replace(&mut parts[start], View::Bottom);
            parts[start] = View::Summand(position, Box::new(first));
        }
        _ => parts.push(view),
    }
}
