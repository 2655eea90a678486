//! The forms that read the rows of an input.

use std::mem;

use rabbit_plan::ir::*;
use rabbit_runtime::cli::{Row, TableRows};

use super::collectors::{Collection, adding, contents};
use super::compiler::{Compiler, computed, control, effect, needs_rust};
use super::statement::Passes;
use crate::machine::{self, Ambient, Flow, Frame, Operand, Run, Sink};
use crate::values::{Datum, Key, Shape};

impl Compiler<'_> {
    pub fn over_rows(body: machine::Block) -> Run {
        control(move |frame, sink| {
            let Ambient::Reader(rows, _) = frame.ambient else { unreachable!("it is in a reader") };
            for row in rows.iter() {
                frame.ambient = Ambient::Reader(rows, Some(row));
                body.run(frame, sink)?;
            }
            Ok(Flow::Next)
        })
    }

    pub fn single_row() -> Run {
        effect(|frame| {
            let Ambient::Reader(rows, _) = frame.ambient else { unreachable!("it is in a reader") };
            frame.ambient = Ambient::Reader(rows, Some(rows.single()?));
            Ok(())
        })
    }

    pub fn cell(self, column: usize, ty: TypeId) -> Operand {
        match self.plan.types[ty] {
            Type::Int => computed(move |frame| Ok(Datum::Int(row(frame).int(column)))),
            Type::Symbol => Operand::Id(Box::new(move |frame| Ok(row(frame).symbol(column)))),
            _ => Operand::Id(Box::new(move |frame| Ok(row(frame).word(column)))),
        }
    }

    pub fn cell_as_symbol(self, column: usize, ty: TypeId) -> Operand {
        computed(move |frame| {
            let symbols = frame.machine.symbols(ty).expect("it is a symbol set");
            Ok(Datum::Id(symbols.intern(row(frame).text(column))))
        })
    }

    pub fn cell_is(column: usize, word: &'static str) -> Passes {
        Box::new(move |frame| Ok(row(frame).text(column) == word))
    }

    pub fn cell_spells(self, column: usize, variable: VariableId) -> Passes {
        let domain = self.domain(self.procedure.variables[variable].ty);
        Box::new(move |frame| {
            let value = match &domain.shape {
                Shape::Int => row(frame).parsed(column).map(Datum::Int),
                Shape::Bool => row(frame).parsed::<bool>(column).map(Datum::of_id),
                Shape::Enum(names) => row(frame).named(column, names).map(Datum::Id),
                _ => needs_rust(),
            };
            Ok(value.map(|value| frame.variables[variable.index()] = value).is_some())
        })
    }

    pub fn bad_cell(column: usize, expected: String) -> Run {
        effect(move |frame| Err(row(frame).unexpected(column, &expected)))
    }

    pub fn table_rows(self, table: TypeId, place: PlaceId, collection: Collection) -> Run {
        let domain = self.domain(table);
        let at = self.place(place);
        collection.run(
            || Sink::TableRows(TableRows::default()),
            move |sink| domain.maps().collect(mem::take(contents!(sink, TableRows)).finish(), &at),
        )
    }

    pub fn add_table_row(key: Operand, value: Operand, column: usize) -> Run {
        adding(move |frame, sink| {
            contents!(sink, TableRows).insert(
                Key(key.value(frame)?),
                value.value(frame)?,
                row(frame),
                column,
            )
        })
    }
}

#[inline]
fn row<'f>(frame: &Frame<'_, 'f>) -> Row<'f> {
    let Ambient::Reader(_, Some(row)) = frame.ambient else {
        unreachable!("a cell is read in a row")
    };
    row
}
