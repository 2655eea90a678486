//! The lattice laws of an `order`, tried on every case of a small set (rule 2.67).

use rabbit_syntax::{Diagnostic, Span};

use super::Event;
use crate::codes;
use crate::eval::{Datum, Evaluator, Halt};
use crate::ir::{FunctionId, Order, OrderId, Spec};

/// The largest set whose every case is tried.
const MOST_ELEMENTS: usize = 256;

/// An operation, by the positions of its operands and its results among the elements.
struct Table {
    name: &'static str,
    clauses: Span,
    results: Vec<Vec<usize>>,
}

struct Trial<'a> {
    spec: &'a Spec,
    order: &'a Order,
    evaluator: Evaluator<'a>,
    /// Sorted.
    elements: Vec<Datum>,
}

/// Whether the laws hold of an `order`: `false` if only a run can tell.
pub fn prove(spec: &Spec, id: OrderId, events: &[Event]) -> Result<bool, Diagnostic> {
    let order = &spec.orders[id];
    let mut evaluator = Evaluator::new(spec, events);
    let is_small = spec.count(order.base).is_some_and(|it| it <= MOST_ELEMENTS as u64);
    // An interval is `int`, so its elements can refute the laws but not prove them.
    let mut elements = match order.elements.as_ref().map(|interval| evaluator.closed(interval)) {
        Some(Ok(Datum::Set(set))) if set.len() <= MOST_ELEMENTS => set.iter().cloned().collect(),
        _ if is_small => evaluator.elements(order.base).unwrap_or_default(),
        _ => return Ok(false),
    };
    elements.sort();
    let mut trial = Trial { spec, order, evaluator, elements };
    let mut tables = Vec::new();
    for (name, operation) in [("join", order.join), ("meet", order.meet)] {
        let Some(operation) = operation else { continue };
        let Some(table) = trial.tabulate(name, operation)? else { return Ok(false) };
        trial.associative(&table)?;
        tables.push(table);
    }
    if let [join, meet] = &tables[..] {
        trial.absorptive(join, meet)?;
        trial.absorptive(meet, join)?;
    }
    Ok(is_small && !trial.elements.is_empty())
}

impl Trial<'_> {
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.elements.len();
        (0..count).flat_map(move |a| (0..count).map(move |b| (a, b)))
    }

    fn show(&self, value: &Datum) -> String {
        value.show(self.spec, self.order.base)
    }

    fn element(&self, position: usize) -> String {
        self.show(&self.elements[position])
    }

    /// Checks that an operation is total, idempotent and commutative. Gives its table, unless it
    /// cannot be evaluated or leaves the elements.
    fn tabulate(
        &mut self,
        name: &'static str,
        id: FunctionId,
    ) -> Result<Option<Table>, Diagnostic> {
        let clauses = self.spec.functions[id].body.span;
        let mut values = vec![Vec::new(); self.elements.len()];
        let call =
            |trial: &Self, a, b| format!("{name} ({}, {})", trial.element(a), trial.element(b));
        for (a, b) in self.pairs() {
            match self.evaluator.operate(id, &self.elements[a], &self.elements[b]) {
                Ok(value) => values[a].push(value),
                Err(Halt::Declined) => return Ok(None),
                Err(Halt::Fails(span, reason)) => {
                    let case = format!("`{}` has no value", call(self, a, b));
                    return Err(self.broken(name, "total", &case).also(span, reason));
                }
            }
        }
        let equation =
            |a: usize, b: usize| format!("`{} = {}`", call(self, a, b), self.show(&values[a][b]));
        let table = Table { name, clauses, results: Vec::new() };
        if let Some(a) = (0..values.len()).find(|&a| values[a][a] != self.elements[a]) {
            return Err(self.broken_by(&table, "idempotent", &equation(a, a)));
        }
        if let Some((a, b)) = self.pairs().find(|&(a, b)| values[a][b] != values[b][a]) {
            let case = format!("{}, but {}", equation(a, b), equation(b, a));
            return Err(self.broken_by(&table, "commutative", &case));
        }
        let row =
            |row: &Vec<Datum>| row.iter().map(|it| self.elements.binary_search(it).ok()).collect();
        Ok(values.iter().map(row).collect::<Option<_>>().map(|results| Table { results, ..table }))
    }

    fn associative(&self, table: &Table) -> Result<(), Diagnostic> {
        let Table { name, results, .. } = table;
        for (a, b) in self.pairs() {
            let (of_a, of_b, of_both) = (&results[a], &results[b], &results[results[a][b]]);
            if let Some(c) = (0..results.len()).find(|&c| of_both[c] != of_a[of_b[c]]) {
                let [a, b, c, left, right] =
                    [a, b, c, of_both[c], of_a[of_b[c]]].map(|it| self.element(it));
                let left = format!("`{name} ({name} ({a}, {b}), {c}) = {left}`");
                let right = format!("`{name} ({a}, {name} ({b}, {c})) = {right}`");
                return Err(self.broken_by(table, "associative", &format!("{left}, but {right}")));
            }
        }
        Ok(())
    }

    fn absorptive(&self, outer: &Table, inner: &Table) -> Result<(), Diagnostic> {
        let result = |(a, b): (usize, usize)| outer.results[a][inner.results[a][b]];
        let Some((a, b)) = self.pairs().find(|&pair| result(pair) != pair.0) else { return Ok(()) };
        let [a, b, result] = [a, b, result((a, b))].map(|it| self.element(it));
        let case =
            format!("`{} ({a}, {} ({a}, {b})) = {result}`, not `{a}`", outer.name, inner.name);
        let error = self.broken_by(outer, "absorptive", &case);
        Err(error.also(inner.clauses, format!("in this {}", inner.name)))
    }

    fn broken_by(&self, table: &Table, law: &str, case: &str) -> Diagnostic {
        let error = self.broken(table.name, law, case);
        error.also(table.clauses, format!("in this {}", table.name))
    }

    fn broken(&self, operation: &str, law: &str, case: &str) -> Diagnostic {
        let name = &self.order.name;
        let start = self.order.span.start;
        let message = format!("the {operation} of `{name}` is not {law}: {case}");
        Diagnostic::error(codes::BROKEN_LAW, message)
            .at(Span { start, end: start + "order".len() as u32 }, "this is not a lattice")
    }
}
