//! Evaluates the operations of `order` lattices before any run, with a bound on the work.

use std::rc::Rc;
use std::sync::Arc;

use rabbit_plan::ir::{Plan, ProcedureId, Trial, Type};
use rabbit_runtime::report::Form;
use rabbit_runtime::{ErrorKind, Options, Result};

use crate::compile::compile;
use crate::machine::{Ambient, Machine};
use crate::values::{Datum, Domain, Representation, Runner, Shape, by_storage};

/// The calls and turns of loops that one trial may take: some hundred for each pair of elements.
const FUEL: u64 = 10_000_000;
/// How deeply its calls may nest.
const DEPTH: u64 = 4_000;

/// Runs the trials of a plan that was made for them.
pub struct Evaluator(Rc<Machine>);

/// An element of the base of an `order`.
#[derive(Clone)]
pub struct Element(Datum, Rc<Domain>);

impl Evaluator {
    /// An evaluator on which nothing has run yet.
    pub fn new(plan: Arc<Plan>) -> Self {
        let mut options = Options::default();
        options.max_steps = Some(DEPTH);
        let tables = Machine::new_tables(&plan);
        Self(Machine::new(plan, &options, tables, compile))
    }

    /// Starts a trial, and gives the elements to try, in printing order. `None` if they cannot be
    /// found, or are too many.
    pub fn elements(&self, trial: &Trial) -> Option<Vec<Element>> {
        let machine = &*self.0;
        machine.fuel.set(FUEL);
        machine.run_steps(&mut trial.needs.iter(), &|_| {}).ok()?;
        let set = machine.value_of(trial.elements, Ambient::Plain, []).ok()?;
        let ty = machine.plan.procedures[trial.elements].result.ty()?;
        let Shape::Set(storage, base) = &machine.domains[ty].shape else { return None };
        // The runtime also counts the tables that lack some keys, which a spec does not mean.
        if machine
            .plan
            .types
            .contains(ty, |part| matches!(part, Type::Map(rabbit_plan::ir::MapKind::Table, ..)))
        {
            return None;
        }
        let at = &machine.places[machine.plan.orders[trial.order].place];
        by_storage!(storage, S => {
            let set = S::set(&set);
            set.size(&**base, at).ok().filter(|&size| size as u64 <= Trial::MOST_ELEMENTS)?;
            let elements = set.in_order(&**base, at).ok()?.into_iter();
            Some(elements.map(|element| Element(S::value(element), Rc::clone(base))).collect())
        })
    }

    /// Calls a `join` or a `meet`. `None` if that takes too much, so that only a run can tell.
    pub fn operate(
        &self,
        operation: ProcedureId,
        a: &Element,
        b: &Element,
    ) -> Result<Option<Element>> {
        match self.0.operate(operation, &a.0, &b.0) {
            Ok(value) => Ok(Some(Element(value, Rc::clone(&a.1)))),
            Err(error) if matches!(error.kind(), ErrorKind::Runaway | ErrorKind::InfiniteSet) => {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// An element as it is printed.
    pub fn show(&self, element: &Element) -> String {
        element
            .1
            .view(&element.0, Form::Notation)
            .map_or_else(|_| "…".to_owned(), |view| view.to_string())
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Element {}

impl std::hash::Hash for Element {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
