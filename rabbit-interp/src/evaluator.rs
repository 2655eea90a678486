//! Evaluates the operations of `order` lattices before any run, with a bound on the work.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use rabbit_plan::ir::{MapKind, Plan, ProcedureId, Trial, Type};
use rabbit_runtime::report::Form;
use rabbit_runtime::{ErrorKind, Options, Place, Result};

use crate::compile::compile;
use crate::machine::{Ambient, Machine};
use crate::values::{Datum, Domain, Key, Representation, Runner, Shape, by_storage};

/// The calls and turns of loops that one trial may take: about a hundred for each pair of elements.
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

    /// Starts a trial, and gives the elements to try. `None` if they cannot be found, or are too
    /// many.
    pub fn elements(&self, trial: &Trial) -> Option<Vec<Element>> {
        let machine = &*self.0;
        let plan = &machine.plan;
        machine.fuel.set(FUEL);
        machine.run_steps(&mut trial.needs.iter(), &|_| {}).ok()?;
        let ty = plan.procedures[trial.elements].result.ty()?;
        let Shape::Set(storage, base) = &machine.domains[ty].shape else { return None };
        let at = &machine.places[plan.orders[trial.order].place];
        let has_tables = plan.types.contains(ty, |it| matches!(it, Type::Map(MapKind::Table, ..)));
        let values = if has_tables {
            with_total_tables(base, at)?
        } else {
            let set = machine.value_of(trial.elements, Ambient::Plain, []).ok()?;
            by_storage!(storage, S => {
                let set = S::set(&set);
                set.size(&**base, at).ok().filter(|&size| size as u64 <= Trial::MOST_ELEMENTS)?;
                set.in_order(&**base, at).ok()?.into_iter().map(S::value).collect()
            })
        };
        Some(values.into_iter().map(|value| Element(value, Rc::clone(base))).collect())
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
        let Element(value, domain) = element;
        domain.view(value, Form::Notation).map_or_else(|_| "…".to_owned(), |view| view.to_string())
    }
}

/// The values of a small domain in which every table has all of its keys. The runtime's own list
/// also has the tables that lack some, on which no operation is expected to be total.
fn with_total_tables(domain: &Domain, at: &Place) -> Option<Vec<Datum>> {
    let part = |position| with_total_tables(domain.part(position), at);
    let mut values = Vec::new();
    match &domain.shape {
        Shape::Pair(_) => {
            let seconds = part(1)?;
            for first in part(0)? {
                values.extend(seconds.iter().map(|it| domain.pair(first.clone(), it.clone())));
            }
        }
        Shape::Sum(summands) => {
            for position in 0..summands.len() {
                values.extend(part(position)?.into_iter().map(|it| domain.inject(position, it)));
            }
        }
        Shape::Set(..) => {
            let mut subsets = vec![Vec::new()];
            for element in part(0)? {
                let mut larger = subsets.clone();
                larger.iter_mut().for_each(|subset| subset.push(element.clone()));
                subsets.append(&mut larger);
            }
            values.extend(subsets.into_iter().map(|subset| domain.set_of(subset.into_iter())));
        }
        Shape::Table(map) | Shape::Map(map) => {
            let images = with_total_tables(&map.value, at)?;
            let mut tables = vec![Vec::new()];
            for key in with_total_tables(&map.key, at)? {
                for entries in std::mem::take(&mut tables) {
                    for image in &images {
                        let mut entries = entries.clone();
                        entries.push((Key(key.clone()), image.clone()));
                        tables.push(entries);
                    }
                }
            }
            for entries in tables {
                values.push(domain.maps().collect(entries, at).ok()?);
            }
        }
        _ => return domain.all(),
    }
    Some(values)
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Element {}

impl Hash for Element {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
