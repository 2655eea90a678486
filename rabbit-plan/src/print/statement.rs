//! Procedures and statements as text.

use std::fmt::{self, Formatter};

use super::expr::{half_name, operator_name};
use super::names::{Detail, Scope};
use crate::ir::*;

impl Scope<'_> {
    pub fn write_procedure(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let procedure = &self.plan.procedures[self.id];
        let parameters = procedure
            .parameters
            .iter()
            .filter(|&&it| self.plan.types[procedure.variables[it].ty] != Type::Unit);
        let parameters = parameters.map(|&it| {
            format!("{} : {}", self.variables[it], self.names.ty(procedure.variables[it].ty))
        });
        write!(f, "{}({})", self.names.procedures[self.id], Vec::from_iter(parameters).join(", "))?;
        if let Outcome::Value(ty) | Outcome::Key(ty) = procedure.result {
            write!(f, " : {}", self.names.ty(ty))?;
        }
        if procedure.recursion.is_some() {
            write!(f, ", recursive")?;
        }
        if let Some(origin) = procedure.origin {
            write!(f, "  // {}", self.names.place(origin))?;
        }
        writeln!(f)?;
        self.write_block(&procedure.body, 1, f)
    }

    fn write_block(&self, block: &Block, depth: usize, f: &mut Formatter<'_>) -> fmt::Result {
        let indent = "  ".repeat(depth);
        let is_shown = |it: &&Statement| self.names.detail == Detail::Full || !is_bookkeeping(it);
        for statement in block.iter().filter(is_shown) {
            let (line, body) = self.statement(statement);
            writeln!(f, "{indent}{line}")?;
            body.map_or(Ok(()), |body| self.write_block(body, depth + 1, f))?;
            if let Statement::If(_, _, otherwise) = statement
                && !otherwise.is_empty()
            {
                writeln!(f, "{indent}else")?;
                self.write_block(otherwise, depth + 1, f)?;
            }
        }
        Ok(())
    }

    /// The first line of `statement`, and the block under it.
    fn statement<'s>(&self, statement: &'s Statement) -> (String, Option<&'s Block>) {
        let equation = |id: &EquationId| &self.plan.equations[*id].name;
        let line = match statement {
            Statement::If(test, then, _) => return (format!("if {}", self.test(test)), Some(then)),
            Statement::For(Loop { binder, source, body }) => {
                return (
                    format!("for {} in {}", self.binder(binder), self.source(source)),
                    Some(body),
                );
            }
            Statement::Repeat(label, body) => {
                return (format!("repeat @{}", label.index()), Some(body));
            }
            Statement::Scope(body) => return ("do".to_owned(), Some(body)),
            Statement::Labelled { label, result, body } => {
                let binding = result
                    .as_ref()
                    .map_or(String::new(), |it| format!("let {} = ", self.binder(it)));
                return (format!("{binding}block @{}", label.index()), Some(body));
            }
            Statement::Collect { result, collector, body } => {
                let ty = self.names.ty(self.plan.procedures[self.id].variables[*result].ty);
                return (
                    format!(
                        "let {} : {ty} = {}",
                        self.variables[*result],
                        self.collector(collector)
                    ),
                    Some(body),
                );
            }
            Statement::Let(Binder::Ignored, value) => self.expr(value),
            Statement::Let(binder, value) => {
                format!("let {} = {}", self.binder(binder), self.expr(value))
            }
            Statement::Assign(variable, value) => {
                format!("{} := {}", self.variables[*variable], self.expr(value))
            }
            Statement::Update(variable, operator, value) => format!(
                "{} {}= {}",
                self.variables[*variable],
                operator_name(*operator),
                self.expr(value)
            ),
            Statement::Store(slot, value) => {
                format!("store {} = {}", self.plan.slots[*slot].name, self.expr(value))
            }
            Statement::Leave(label, None) => format!("leave @{}", label.index()),
            Statement::Leave(label, Some(value)) => {
                format!("leave @{} with {}", label.index(), self.expr(value))
            }
            Statement::Return(value) => format!("return {}", self.expr(value)),
            Statement::Fail(Failure::NoMatch(value, _)) => {
                format!("fail: nothing matches {}", self.expr(value))
            }
            Statement::Fail(Failure::Unstable(name, _)) => format!("fail: {name} is not stable"),
            Statement::Fail(Failure::BadCell(column, what)) => {
                format!("fail: column {column} is not {what}")
            }
            Statement::Fail(Failure::Rematch) => "unreachable".to_owned(),
            Statement::Add(Addition::Element(element)) => format!("add {}", self.expr(element)),
            Statement::Add(Addition::Set(set)) => format!("add all {}", self.expr(set)),
            Statement::Add(Addition::Slice(half, key, set)) => {
                format!("add {} {} = {}", half_name(*half), self.expr(key), self.expr(set))
            }
            Statement::Add(Addition::Entry(key, value)) => {
                format!("add {} => {}", self.expr(key), self.expr(value))
            }
            Statement::SolveEverywhere(id) => format!("solve {} at every point", equation(id)),
            Statement::Verify(id) => format!("verify {}", equation(id)),
            Statement::Decide(id) => {
                format!("decide {} at every point", self.plan.queries[*id].name)
            }
            Statement::Count(evaluations) => format!("count {evaluations}"),
            Statement::Charge(charge) => format!("charge a round to {}", charge.equation),
            Statement::Close(system, stated) => {
                format!("close {} from {}", self.plan.systems[*system].name, self.list(stated))
            }
            Statement::Conclude(left, right) => {
                format!("conclude {} <- {}", self.expr(left), self.expr(right))
            }
            Statement::Wait(wait, next) => format!("{}, then {}", self.wait(wait), self.call(next)),
            Statement::Trace(Trace::Open) => "trace open".to_owned(),
            Statement::Trace(Trace::Feed(feeds)) => format!("trace feed {}", self.list(feeds)),
            Statement::Trace(Trace::Pass(feeds)) => format!("trace pass {}", self.list(feeds)),
            Statement::Trace(Trace::Returned) => "trace returned".to_owned(),
            Statement::Trace(Trace::Called(id, point, feeds)) => format!(
                "trace call {}({}) fed by [{}]",
                equation(id),
                self.expr(point),
                self.list(feeds)
            ),
            Statement::Cover(..) => "have rustc look for missing variants".to_owned(),
            Statement::SingleRow => "take the only row".to_owned(),
        };
        (line, None)
    }

    fn binder(&self, binder: &Binder) -> String {
        match binder {
            Binder::Ignored => "_".to_owned(),
            Binder::Variable(variable) => self.variables[*variable].clone(),
            Binder::Pair(first, second) => {
                format!("({}, {})", self.binder(first), self.binder(second))
            }
        }
    }

    fn test(&self, test: &Test) -> String {
        let (value, pattern) = match test {
            Test::True(condition) => return self.expr(condition),
            Test::CellIs(column, word) => return format!("column {column} is {word:?}"),
            Test::CellSpells(column, variable) => {
                return format!("column {column} spells {}", self.variables[*variable]);
            }
            Test::Summand(position, value, binder) => (
                value,
                format!("{}({})", self.names.cast(value.ty, *position), self.binder(binder)),
            ),
            Test::Range(value, binder) => (value, format!("range{}", self.binder(binder))),
            Test::Member(family, value, binder) => {
                (value, format!("{}@{}", self.plan.families[*family].name, self.binder(binder)))
            }
            Test::Term(id, value, binder) => {
                (value, format!("{}({})", self.plan.constructors[*id].name, self.binder(binder)))
            }
            Test::Host(host) => (&host.subject, format!("/{}/", host.rust)),
        };
        format!("{} is {pattern}", self.expr(value))
    }

    fn source(&self, source: &Source) -> String {
        let (items, visit) = match source {
            Source::Elements(set, visit, _) => (self.expr(set), visit),
            Source::Entries(map, visit, _) => (format!("entries {}", self.expr(map)), visit),
            Source::Indexed { index, set, key, visit, .. } => {
                let indexed = self.names.within(self.plan.indexes[*index].key_of).key();
                let set = self.expr(set);
                (format!("{set} where {indexed} = {}, by an index", self.expr(key)), visit)
            }
            Source::Points(id) => return format!("points {}", self.plan.equations[*id].name),
            Source::Rows => return "rows".to_owned(),
        };
        if *visit == Visit::Printed { format!("{items}, in printing order") } else { items }
    }

    /// The key that this procedure of an index returns, in the words of the spec.
    fn key(&self) -> String {
        let mut block = &self.plan.procedures[self.id].body;
        loop {
            match block.last() {
                Some(Statement::Return(key)) => return self.expr(key),
                Some(Statement::If(_, then, _)) => block = then,
                _ => return self.names.procedures[self.id].clone(),
            }
        }
    }

    fn collector(&self, collector: &Collector) -> String {
        match collector {
            Collector::Set | Collector::Constraints(_) => "collect".to_owned(),
            Collector::Arithmetic(operator, _) | Collector::Fold(operator) => {
                format!("fold with {}", operator_name(*operator))
            }
            Collector::Entries(_) | Collector::TableRows(..) => "collect entries".to_owned(),
            Collector::Rows => "collect rows".to_owned(),
            Collector::Updates(base, _) => format!("{} updated with", self.expr(base)),
        }
    }

    fn wait(&self, wait: &Wait) -> String {
        match wait {
            Wait::Join(None) => "wait for any".to_owned(),
            Wait::Join(Some(key)) => format!("wait for key {}", self.expr(key)),
            Wait::Probe(variable, ends) if ends.is_empty() => {
                format!("probe {}", self.expr(variable))
            }
            Wait::Probe(variable, ends) => format!(
                "probe {} on behalf of {}",
                self.expr(variable),
                self.list(ends.iter().map(|(_, side)| side))
            ),
        }
    }
}

/// Whether `statement` only counts or verifies.
fn is_bookkeeping(statement: &Statement) -> bool {
    match statement {
        Statement::Count(_) | Statement::Charge(_) => true,
        Statement::If(Test::True(condition), _, otherwise) => {
            matches!(condition.kind, ExprKind::Verifying) && otherwise.is_empty()
        }
        _ => false,
    }
}
