//! Variables, terms and constraints as text.

use super::store::{Constraint, Constructor, Fact, Family, Side, Store, Variable};
use crate::report::Form;
use crate::{Result, Show, View};

/// A context that knows the types of its families and constructors, and so can print them.
pub trait Notation: Sized {
    /// The store that made the context's variables and terms.
    fn store(&self) -> &Store;

    /// The text of `side`, from [`Family::text`] or [`Constructor::text`] of whichever made it.
    fn text(&self, side: Side) -> Option<Result<String>>;
}

impl<I> Family<I> {
    /// `X@index`, if `side` is a variable of this family.
    pub fn text<C: Notation>(&self, side: Side, cx: &C) -> Option<Result<String>>
    where
        I: Show<C>,
    {
        Some(view_of(&cx.store().index(self, side)?, cx).map(|view| match view {
            Some(index) => format!("{}@{index}", self.name),
            None => self.name.to_owned(),
        }))
    }
}

impl<A> Constructor<A> {
    /// `c(argument)`, if `side` is a term of this constructor.
    pub fn text<C: Notation>(&self, side: Side, cx: &C) -> Option<Result<String>>
    where
        A: Show<C>,
    {
        Some(view_of(&cx.store().argument(self, side)?, cx).map(|view| match view {
            Some(tuple @ View::Tuple(_)) => format!("{}{tuple}", self.name),
            Some(argument) => format!("{}({argument})", self.name),
            None => self.name.to_owned(),
        }))
    }
}

/// `()` stands for no index or argument, and has no view.
pub(super) fn view_of<'c, T: Show<C>, C>(value: &T, cx: &'c C) -> Result<Option<View<'c>>> {
    (!value.is_unit()).then(|| value.view(Form::Notation, cx)).transpose()
}

pub(super) fn side_text(side: impl Into<Side>, cx: &impl Notation) -> Result<String> {
    cx.text(side.into()).expect("a context knows all its families and constructors")
}

pub(super) fn fact_text(fact: Fact, cx: &impl Notation) -> Result<String> {
    Ok(format!("{} <- {}", side_text(fact.left, cx)?, side_text(fact.right, cx)?))
}

impl<C: Notation> Show<C> for Variable {
    fn view<'c>(&self, _form: Form, cx: &'c C) -> Result<View<'c>> {
        Ok(View::Word(0, side_text(*self, cx)?.into()))
    }
}

impl<C: Notation> Show<C> for Constraint {
    fn view<'c>(&self, _form: Form, cx: &'c C) -> Result<View<'c>> {
        Ok(View::Word(0, fact_text(cx.store().sides(*self), cx)?.into()))
    }
}
