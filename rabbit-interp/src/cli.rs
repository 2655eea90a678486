//! Runs a plan as an analyzer's command line does.

use std::ffi::OsString;
use std::sync::Arc;

use rabbit_plan::ir::*;
use rabbit_runtime::cli::{self, Manifest, Session};
use rabbit_runtime::report::{Shape, Showable};
use rabbit_runtime::{self as rt, Result};

use crate::compile::compile;
use crate::forever;
use crate::machine::{Ambient, Machine};

/// Runs a plan that was made for a command line, with the flags of an analyzer. The first of the
/// `words` is the name of the program. Success and wrong usage end the process.
///
/// # Panics
///
/// If the plan has Rust in it.
pub fn run_command_line(plan: Plan, words: Vec<OsString>) -> Result<()> {
    assert!(plan.first_rust.is_none(), "only compiled code can run Rust");
    let manifest = Box::leak(Box::new(manifest(&plan)));
    let plan = Arc::new(plan);
    cli::embedded(manifest, words, &|session| run(&plan, session))
}

fn run(plan: &Arc<Plan>, session: &mut Session) -> Result<()> {
    let mut readers = Vec::new();
    for (position, input) in plan.inputs.iter().enumerate() {
        match &input.reading {
            Some(Reading::Rows(_, reader)) => readers.push((input.slot, *reader)),
            _ => return Err(session.refuse_file(position)),
        }
    }
    let mut tables = Machine::new_tables(plan);
    let inputs = session.read_all_rows(&mut Vec::from_iter(&mut tables))?;
    let machine = Machine::new(Arc::clone(plan), &session.options(), tables, compile);
    for ((slot, reader), rows) in readers.into_iter().zip(inputs) {
        machine.slots[slot].set(machine.value_of(reader, Ambient::Reader(&rows, None), [])?);
    }
    session.finish(&*machine)
}

/// A process has one command line, so what describes it may live as long as the process.
fn manifest(plan: &Plan) -> Manifest {
    Manifest {
        name: forever::text(&plan.title.name),
        about: forever::text(plan.title.doc.trim()),
        results: Vec::from_iter(plan.results.iter().map(|it| showable(plan, it))).leak(),
        inputs: Vec::from_iter(plan.inputs.iter().map(|it| input(plan, it))).leak(),
        sorts_rows: plan.sorts_rows,
    }
}

fn showable(plan: &Plan, shown: &Shown) -> Showable {
    let shape = match shown.report {
        Report::Slot(_) => Shape::Value,
        Report::Arguments(_) => Shape::Arguments,
        Report::Points(_) => Shape::Points,
        Report::Query(_) => Shape::Query,
        Report::Variables(_) => Shape::Variables,
    };
    Showable {
        analysis: forever::text(&shown.analysis),
        name: forever::text(&shown.name),
        place: place(plan, shown.place),
        last: shown.is_last,
        by_default: shown.by_default,
        shape,
    }
}

fn place(plan: &Plan, id: PlaceId) -> rt::Place {
    let Place { file, line, column, .. } = &plan.places[id];
    rt::Place::new(forever::text(file), *line, *column)
}

fn input(plan: &Plan, input: &Input) -> cli::Input {
    let columns = match &input.reading {
        Some(Reading::Rows(columns, _)) => {
            Some(&*Vec::from_iter(columns.iter().map(|it| column(plan, it))).leak())
        }
        _ => None,
    };
    cli::Input {
        name: forever::text(&input.declared.name),
        place: place(plan, input.place),
        columns,
    }
}

fn column(plan: &Plan, column: &Column) -> cli::Column {
    let cell = match column.cell {
        Cell::Int => cli::Cell::Int,
        Cell::Bool => cli::Cell::Word(&["false", "true"]),
        Cell::Element(id) => {
            let names = plan.enumerations[id].elements.iter().map(|name| forever::text(name));
            cli::Cell::Word(Vec::from_iter(names).leak())
        }
        Cell::Symbol(ty) => cli::Cell::Symbol(plan.tables.partition_point(|table| table.ty < ty)),
        Cell::Text => cli::Cell::Text,
    };
    cli::Column { name: forever::text(&column.name), cell }
}
