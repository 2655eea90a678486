//! The variables, terms and constraints that an analysis has made, each as a small number.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::marker::PhantomData;

use super::table::Table;
use crate::numbers::{NONE, slot, to_id};
use crate::{Id, Place, Value};

crate::id! {
    /// A constraint variable: a family with an index.
    pub struct Variable;
}

crate::id! {
    /// A constraint, as a value.
    pub struct Constraint;
}

/// A constructor with its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

/// The right side of a constraint: a variable or a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(u32);

impl Side {
    const TERM: u32 = 1 << 31;

    #[inline]
    pub(super) fn unpack(self) -> Unpacked {
        match self.0.checked_sub(Self::TERM) {
            Some(term) => Unpacked::Term(Term(term)),
            None => Unpacked::Variable(Variable(self.0)),
        }
    }
}

impl Value for Side {}

impl Id for Side {
    #[inline]
    fn from_index(index: u32) -> Self {
        Self(index)
    }

    #[inline]
    fn index(self) -> u32 {
        self.0
    }
}

impl From<Variable> for Side {
    #[inline]
    fn from(variable: Variable) -> Self {
        Self(variable.0)
    }
}

impl From<Term> for Side {
    #[inline]
    fn from(term: Term) -> Self {
        Self(term.0 | Self::TERM)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Unpacked {
    Variable(Variable),
    Term(Term),
}

/// The two sides of `left <- right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    /// The variable that is bounded from below.
    pub left: Variable,
    /// Its bound.
    pub right: Side,
}

impl Value for Fact {
    /// Most variables have just one constraint.
    #[inline]
    fn route(&self) -> u64 {
        self.left.0.into()
    }
}

/// Variables with indexes of type `I`, which is `()` for a lone variable.
pub struct Family<I> {
    pub(super) tag: u32,
    pub(super) name: &'static str,
    index: PhantomData<I>,
}

impl<I> Family<I> {
    /// The families of one [`Store`] have distinct, small tags.
    pub const fn new(tag: u32, name: &'static str) -> Self {
        Self { tag, name, index: PhantomData }
    }
}

/// Makes terms from arguments of type `A`, which is `()` for a constant.
pub struct Constructor<A> {
    pub(super) tag: u32,
    pub(super) name: &'static str,
    atomic: bool,
    argument: PhantomData<A>,
}

impl<A> Constructor<A> {
    /// One whose terms stay with the variable that they bound. The constructors of one [`Store`]
    /// have distinct, small tags.
    pub const fn new(tag: u32, name: &'static str) -> Self {
        Self { tag, name, atomic: false, argument: PhantomData }
    }

    /// One whose terms flow from variable to variable.
    pub const fn atomic(tag: u32, name: &'static str) -> Self {
        Self { tag, name, atomic: true, argument: PhantomData }
    }
}

/// Interns variables, terms and constraints. All the systems of one run share a store.
///
/// An empty one allocates nothing.
#[derive(Default)]
pub struct Store {
    variables: RefCell<Registry>,
    terms: RefCell<Registry>,
    /// By constructor.
    atomic: RefCell<Vec<bool>>,
    constraints: RefCell<Table<Fact>>,
    /// Where each constraint was first stated, if provenance is asked for.
    places: OnceCell<RefCell<Vec<Place>>>,
    /// The weight of all indexes and arguments.
    weight: Cell<u64>,
    /// How often closures have evaluated a rule.
    pub(super) evaluations: Cell<u64>,
}

impl Store {
    /// Makes the store remember where constraints are stated, and its systems how they were
    /// derived, for [`Report::explain`](crate::report::Report::explain).
    ///
    /// # Panics
    ///
    /// If it has made a constraint already.
    pub fn keep_provenance(&self) {
        assert!(self.constraints.borrow().values().is_empty(), "provenance is kept from the start");
        self.places.get_or_init(RefCell::default);
    }

    /// How often rules have been evaluated, and how many variables there are.
    pub fn effort(&self) -> (u64, u64) {
        let variables = self.variables.borrow();
        let named = variables.entries.iter().filter(|entry| entry.tag != NONE);
        (self.evaluations.get(), named.count() as u64)
    }

    /// The variable `family @ index`.
    #[inline]
    pub fn variable<I: Value>(&self, family: &Family<I>, index: I) -> Variable {
        Variable(self.variables.borrow_mut().intern(family.tag, index, &self.weight))
    }

    /// The variable `family @ index`, if it has been made.
    pub fn find<I: Value>(&self, family: &Family<I>, index: &I) -> Option<Variable> {
        let variables = self.variables.borrow();
        let kind = variables.kind::<I>(family.tag)?;
        kind.table.find(index).map(|position| Variable(kind.ids[position as usize]))
    }

    /// The variables of `family` that have been made, with their indexes.
    pub fn members<I: Value>(&self, family: &Family<I>) -> Vec<(I, Variable)> {
        self.variables.borrow().kind::<I>(family.tag).map_or_else(Vec::new, |kind| {
            let variables = kind.ids.iter().map(|&id| Variable(id));
            kind.table.values().iter().cloned().zip(variables).collect()
        })
    }

    /// The index of `side`, if it is a variable of `family`.
    #[inline]
    pub fn index<I: Value>(&self, family: &Family<I>, side: impl Into<Side>) -> Option<I> {
        match side.into().unpack() {
            Unpacked::Variable(variable) => self.variables.borrow().get(family.tag, variable.0),
            Unpacked::Term(_) => None,
        }
    }

    /// The term `constructor(argument)`.
    #[inline]
    pub fn term<A: Value>(&self, constructor: &Constructor<A>, argument: A) -> Term {
        if constructor.atomic {
            *slot(&mut self.atomic.borrow_mut(), constructor.tag, false) = true;
        }
        Term(self.terms.borrow_mut().intern(constructor.tag, argument, &self.weight))
    }

    /// The argument of `side`, if it is a term of `constructor`.
    #[inline]
    pub fn argument<A: Value>(
        &self,
        constructor: &Constructor<A>,
        side: impl Into<Side>,
    ) -> Option<A> {
        match side.into().unpack() {
            Unpacked::Term(term) => self.terms.borrow().get(constructor.tag, term.0),
            Unpacked::Variable(_) => None,
        }
    }

    /// The constraint `left <- right`, which the expression `at` states.
    #[inline]
    pub fn constraint(&self, left: Variable, right: impl Into<Side>, at: &Place) -> Constraint {
        let fact = Fact { left, right: right.into() };
        let mut constraints = self.constraints.borrow_mut();
        Constraint(constraints.find(&fact).unwrap_or_else(|| {
            if let Some(places) = self.places.get() {
                places.borrow_mut().push(*at);
            }
            constraints.push(fact)
        }))
    }

    /// The sides of a constraint.
    #[inline]
    pub fn sides(&self, constraint: Constraint) -> Fact {
        self.constraints.borrow().values()[constraint.0 as usize]
    }

    pub(super) fn keeps_provenance(&self) -> bool {
        self.places.get().is_some()
    }

    pub(super) fn place(&self, constraint: Constraint) -> Option<Place> {
        self.places.get().map(|places| places.borrow()[constraint.0 as usize])
    }

    /// A new variable of no family, which no pattern matches and no result shows.
    pub(super) fn hub(&self) -> Variable {
        Variable(self.variables.borrow_mut().add(NONE, NONE))
    }

    pub(super) fn is_hub(&self, variable: Variable) -> bool {
        self.family_of(variable) == NONE
    }

    #[inline]
    pub(super) fn family_of(&self, variable: Variable) -> u32 {
        self.variables.borrow().entries[variable.0 as usize].tag
    }

    #[inline]
    pub(super) fn constructor_of(&self, term: Term) -> u32 {
        self.terms.borrow().entries[term.0 as usize].tag
    }

    #[inline]
    pub(super) fn is_atomic(&self, term: Term) -> bool {
        self.atomic.borrow().get(self.constructor_of(term) as usize) == Some(&true)
    }

    pub(super) fn variable_count(&self) -> usize {
        self.variables.borrow().entries.len()
    }

    /// A measure of the variables and terms made so far.
    #[inline]
    pub(super) fn weight(&self) -> u64 {
        self.weight.get()
    }
}

/// Gives the values of several tables, each with a type of its own, one run of ids.
#[derive(Default)]
struct Registry {
    /// A [`Kind`] for each tag.
    kinds: Vec<Option<Box<dyn Any + Send>>>,
    entries: Vec<Entry>,
}

struct Kind<T> {
    table: Table<T>,
    ids: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    tag: u32,
    position: u32,
}

impl Registry {
    #[inline]
    fn kind<T: Value>(&self, tag: u32) -> Option<&Kind<T>> {
        self.kinds.get(tag as usize)?.as_ref()?.downcast_ref()
    }

    #[inline]
    fn get<T: Value>(&self, tag: u32, id: u32) -> Option<T> {
        let entry = Some(self.entries[id as usize]).filter(|entry| entry.tag == tag)?;
        Some(self.kind::<T>(tag)?.table.values()[entry.position as usize].clone())
    }

    #[inline]
    fn intern<T: Value>(&mut self, tag: u32, value: T, weight: &Cell<u64>) -> u32 {
        if self.kinds.len() <= tag as usize {
            self.kinds.resize_with(tag as usize + 1, || None);
        }
        let kind: &mut Kind<T> = self.kinds[tag as usize]
            .get_or_insert_with(|| Box::new(Kind::<T> { table: Table::default(), ids: Vec::new() }))
            .downcast_mut()
            .expect("a tag belongs to one family or constructor");
        if let Some(position) = kind.table.find(&value) {
            return kind.ids[position as usize];
        }
        weight.set(weight.get().saturating_add(value.weight().max(1)));
        kind.ids.push(to_id(self.entries.len()));
        let position = kind.table.push(value);
        self.add(tag, position)
    }

    #[inline]
    fn add(&mut self, tag: u32, position: u32) -> u32 {
        self.entries.push(Entry { tag, position });
        to_id(self.entries.len() - 1)
    }
}
