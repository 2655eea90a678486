//! The lattice laws of each `order`, tried on every case of a small set (rule 2.67).
//!
//! The operations run on the interpreter, so they mean here just what they mean in a run.

use std::sync::Arc;

use rabbit_interp::{Element, Evaluator};
use rabbit_plan::Purpose;
use rabbit_plan::ir::{self as plan, Plan, ProcedureId};
use rabbit_runtime::{ErrorKind, Location};
use rabbit_syntax::{Diagnostic, Sources, Span};
use rabbit_types::BROKEN_LAW;
use rabbit_types::ir::{Order, Spec};
use rustc_hash::FxHashMap;

/// Gives an error for each `order` that breaks a law, and marks those that are proved to keep all.
pub fn try_orders(spec: &mut Spec, sources: &Sources) -> Vec<Diagnostic> {
    if spec.orders.is_empty() {
        return Vec::new();
    }
    let plan = Arc::new(rabbit_plan::plan(spec, sources, Purpose::Trials));
    let evaluator = Evaluator::new(Arc::clone(&plan));
    let mut errors = Vec::new();
    for planned in &plan.trials {
        let Some(elements) = evaluator.elements(planned) else { continue };
        let order = &spec.orders[planned.order];
        let trial = Trial { spec, plan: &plan, evaluator: &evaluator, order, elements };
        match trial.run(&plan.orders[planned.order]) {
            // An interval is `int`, so its elements can refute the laws but not prove them.
            Ok(()) => spec.orders[planned.order].proved = planned.is_exhaustive,
            Err(Stop::Undecided) => {}
            Err(Stop::Broken(error)) => errors.push(error),
        }
    }
    errors
}

/// Why a trial has not shown that the laws hold of its elements.
enum Stop {
    /// An operation takes too long, or gives a value that is not among the elements.
    Undecided,
    Broken(Diagnostic),
}

#[derive(Clone, Copy)]
struct Operation {
    name: &'static str,
    clauses: Span,
    procedure: ProcedureId,
}

/// An operation, by the positions of its operands and its results among the elements.
struct Table {
    operation: Operation,
    results: Vec<Vec<usize>>,
}

struct Trial<'a> {
    spec: &'a Spec,
    plan: &'a Plan,
    evaluator: &'a Evaluator,
    order: &'a Order,
    elements: Vec<Element>,
}

impl Trial<'_> {
    fn run(&self, planned: &plan::Order) -> Result<(), Stop> {
        let operations =
            [("join", self.order.join, planned.join), ("meet", self.order.meet, planned.meet)];
        let mut tables = Vec::new();
        for (name, function, procedure) in operations {
            let Some(function) = function else { continue };
            let clauses = self.spec.functions[function].body.span;
            let procedure = procedure.ok_or(Stop::Undecided)?;
            let table = self.tabulate(Operation { name, clauses, procedure })?;
            self.associative(&table)?;
            tables.push(table);
        }
        if let [join, meet] = &tables[..] {
            self.absorptive(join, meet)?;
            self.absorptive(meet, join)?;
        }
        Ok(())
    }

    /// Checks that an operation is total, idempotent and commutative, and gives its table.
    fn tabulate(&self, operation: Operation) -> Result<Table, Stop> {
        let values = self.total(operation)?;
        let equation = |a: usize, b: usize| {
            format!("`{} = {}`", self.call(operation, a, b), self.evaluator.show(&values[a][b]))
        };
        if let Some(a) = (0..values.len()).find(|&a| values[a][a] != self.elements[a]) {
            return Err(Stop::Broken(self.broken_by(operation, "idempotent", &equation(a, a))));
        }
        if let Some((a, b)) = self.pairs().find(|&(a, b)| values[a][b] != values[b][a]) {
            let case = format!("{}, but {}", equation(a, b), equation(b, a));
            return Err(Stop::Broken(self.broken_by(operation, "commutative", &case)));
        }

        // What an element hashes and compares by never changes.
        #[allow(clippy::mutable_key_type)]
        let positions: FxHashMap<&Element, usize> = self.elements.iter().zip(0..).collect();
        let mut results = Vec::new();
        for row in &values {
            let row: Option<_> = row.iter().map(|value| positions.get(value).copied()).collect();
            results.push(row.ok_or(Stop::Undecided)?);
        }
        Ok(Table { operation, results })
    }

    /// The value of an operation for each pair of elements.
    fn total(&self, operation: Operation) -> Result<Vec<Vec<Element>>, Stop> {
        let mut values = vec![Vec::new(); self.elements.len()];
        for (a, b) in self.pairs() {
            let value =
                self.evaluator.operate(operation.procedure, &self.elements[a], &self.elements[b]);
            match value {
                Ok(value) => values[a].push(value.ok_or(Stop::Undecided)?),
                Err(failure) => {
                    let reason = reason_for(failure.kind()).ok_or(Stop::Undecided)?;
                    let span = self.span_of(failure.location()).unwrap_or(operation.clauses);
                    let case = format!("`{}` has no value", self.call(operation, a, b));
                    let error = self.broken(operation, "total", &case);
                    return Err(Stop::Broken(error.also(span, reason)));
                }
            }
        }
        Ok(values)
    }

    fn associative(&self, table: &Table) -> Result<(), Stop> {
        let Table { operation, results } = table;
        let name = operation.name;
        for (a, b) in self.pairs() {
            let of_a = &results[a];
            let of_b = &results[b];
            let of_both = &results[of_a[b]];
            if let Some(c) = (0..results.len()).find(|&c| of_both[c] != of_a[of_b[c]]) {
                let [a, b, c, left, right] =
                    [a, b, c, of_both[c], of_a[of_b[c]]].map(|it| self.element(it));
                let left = format!("`{name} ({name} ({a}, {b}), {c}) = {left}`");
                let right = format!("`{name} ({a}, {name} ({b}, {c})) = {right}`");
                let case = format!("{left}, but {right}");
                return Err(Stop::Broken(self.broken_by(*operation, "associative", &case)));
            }
        }
        Ok(())
    }

    fn absorptive(&self, outer: &Table, inner: &Table) -> Result<(), Stop> {
        let result = |a: usize, b: usize| outer.results[a][inner.results[a][b]];
        let Some((a, b)) = self.pairs().find(|&(a, b)| result(a, b) != a) else { return Ok(()) };
        let [a, b, result] = [a, b, result(a, b)].map(|it| self.element(it));
        let outer = outer.operation;
        let inner = inner.operation;
        let case =
            format!("`{} ({a}, {} ({a}, {b})) = {result}`, not `{a}`", outer.name, inner.name);
        let error = self.broken_by(outer, "absorptive", &case);
        Err(Stop::Broken(error.also(inner.clauses, format!("in this {}", inner.name))))
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.elements.len();
        (0..count).flat_map(move |a| (0..count).map(move |b| (a, b)))
    }

    fn element(&self, position: usize) -> String {
        self.evaluator.show(&self.elements[position])
    }

    fn call(&self, operation: Operation, a: usize, b: usize) -> String {
        format!("{} ({}, {})", operation.name, self.element(a), self.element(b))
    }

    /// The text that a run-time error points at.
    fn span_of(&self, location: Option<&Location>) -> Option<Span> {
        let Location::Spec(at) = location? else { return None };
        let is_there = |place: &&plan::Place| {
            place.file == at.file && place.line == at.line && place.column == at.column
        };
        self.plan.places.values().find(is_there).map(|place| place.span)
    }

    fn broken_by(&self, operation: Operation, law: &str, case: &str) -> Diagnostic {
        let error = self.broken(operation, law, case);
        error.also(operation.clauses, format!("in this {}", operation.name))
    }

    fn broken(&self, operation: Operation, law: &str, case: &str) -> Diagnostic {
        let start = self.order.span.start;
        let keyword = Span { start, end: start + "order".len() as u32 };
        let message =
            format!("the {} of `{}` is not {law}: {case}", operation.name, self.order.name);
        Diagnostic::error(BROKEN_LAW, message).at(keyword, "this is not a lattice")
    }
}

/// What to say at the place of a failure. `None` if it does not show that an operation is partial.
fn reason_for(failure: ErrorKind) -> Option<&'static str> {
    match failure {
        ErrorKind::NoMatch => Some("no clause of this match fits"),
        ErrorKind::Overflow => Some("this overflows"),
        ErrorKind::MissingKey => Some("this lacks the key"),
        ErrorKind::ConflictingEntries => Some("this gives a key two values"),
        _ => None,
    }
}
