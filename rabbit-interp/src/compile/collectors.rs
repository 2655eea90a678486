//! Collectors, and the statements that add to them.

use std::mem;

use rabbit_plan::ir::*;
use rabbit_runtime::closure::Trie;
use rabbit_runtime::{self as rt, Map, Result};

use super::compiler::{Compiler, control};
use super::expr::arithmetic;
use super::sets::{Bits, Relation};
use crate::machine::{Flow, Frame, Run, Sink};
use crate::values::{Builder, Datum, Key, Representation, by_storage};

/// Takes the contents out of a [`Sink`] that is known to be of this variant.
macro_rules! contents {
    ($sink:expr, $variant:ident) => {
        match $sink {
            Sink::$variant(contents) => contents,
            _ => unreachable!("an addition fits its collector"),
        }
    };
}

#[cfg(feature = "cli")]
pub(super) use contents;

impl<'p> Compiler<'p> {
    pub fn collect(self, result: VariableId, collector: &Collector, body: &Block) -> Run {
        let ty = self.procedure.variables[result].ty;
        let domain = self.domain(ty);
        let body = Compiler { collector: Some((collector, ty)), ..self }.block(body);
        let collection = Collection { result, body };
        match *collector {
            Collector::Set => {
                let (storage, element) = self.set(ty);
                by_storage!(storage, S => collection.run(|| Sink::Set(S::new_builder()), move |sink| {
                    Ok(S::finish(S::builder(contents!(sink, Set)).take(), &element))
                }))
            }
            Collector::Constraints(_) => collection.run(
                || Sink::Constraints(Box::default()),
                move |sink| {
                    Ok(Trie::finish(
                        mem::take(contents!(sink, Constraints)).finish(),
                        domain.part(0),
                    ))
                },
            ),
            Collector::Arithmetic(operator, _) => {
                let start = i64::from(operator == Operator::Times);
                collection.run(move || Sink::Total(Datum::Int(start)), total)
            }
            Collector::Fold(Operator::Plus) => collection.run(|| Sink::Total(Datum::Bottom), total),
            Collector::Fold(Operator::Times | Operator::Minus) => {
                collection.run(move || Sink::Total(domain.top().clone()), total)
            }
            Collector::Entries(place) => {
                let at = self.place(place);
                collection.run(no_entries, move |sink| {
                    domain.maps().collect(mem::take(contents!(sink, Entries)), &at)
                })
            }
            Collector::Rows => self.rows(ty, collection),
            Collector::Updates(ref base, place) => {
                let base = self.expr(base);
                let at = self.place(place);
                control(move |frame, _| {
                    let mut map = base.value(frame)?;
                    let mut sink = Sink::Entries(Vec::new());
                    collection.body.run(frame, &mut sink)?;
                    // The first entry for a key wins, so it is applied last.
                    for (Key(key), value) in contents!(sink, Entries).into_iter().rev() {
                        map = domain.maps().with(map, key, value, &at)?;
                    }
                    frame.variables[result.index()] = map;
                    Ok(Flow::Next)
                })
            }
            #[cfg(feature = "cli")]
            Collector::TableRows(_, place) => self.table_rows(ty, place, collection),
            #[cfg(not(feature = "cli"))]
            Collector::TableRows(..) => super::compiler::needs_command_line(),
        }
    }

    fn has_rows_of_ids(self, map: TypeId) -> bool {
        let (key, set) = self.plan.types.halves(map);
        self.domain(key).is_id() && self.set(set).0 == Storage::Bits
    }

    /// Collects a map to sets.
    fn rows(self, map: TypeId, collection: Collection) -> Run {
        let (storage, element) = self.set(self.plan.types.halves(map).1);
        if self.has_rows_of_ids(map) {
            return collection.run(
                || Sink::Ids(Vec::new()),
                move |sink| {
                    let rows = contents!(sink, Ids);
                    Ok(Datum::of_map(Map::grouped(rows, |row| {
                        Bits::finish(row.map(rt::Id::from_index).collect(), &element)
                    })))
                },
            );
        }
        by_storage!(storage, S => collection.run(no_entries, move |sink| {
            let rows = contents!(sink, Entries);
            Ok(Datum::of_map(Map::grouped(rows, |row| S::finish(row.map(S::element).collect(), &element))))
        }))
    }

    pub fn addition(self, addition: &Addition) -> Run {
        let (collector, ty) = self.collector.expect("an addition is within a collector");
        match addition {
            Addition::Element(element) => self.add_element(collector, ty, element),
            Addition::Set(set) => self.add_set(collector, set),
            &Addition::Slice(half, ref key, ref others) => {
                let [key, others] = [key, others].map(|operand| self.expr(operand));
                adding(move |frame, sink| {
                    key.with_both(&others, frame, |key, others| {
                        add_slice(contents!(sink, Set), half, key, others);
                        Ok(())
                    })
                })
            }
            Addition::Entry(key, value) => {
                let [key, value] = [key, value].map(|operand| self.expr(operand));
                #[cfg(feature = "cli")]
                if let Collector::TableRows(column, _) = *collector {
                    return Self::add_table_row(key, value, column);
                }
                if matches!(collector, Collector::Rows) && self.has_rows_of_ids(ty) {
                    return adding(move |frame, sink| {
                        let row = (rt::Id::from_index(key.id(frame)?), value.id(frame)?);
                        contents!(sink, Ids).push(row);
                        Ok(())
                    });
                }
                adding(move |frame, sink| {
                    let entry = (Key(key.value(frame)?), value.value(frame)?);
                    contents!(sink, Entries).push(entry);
                    Ok(())
                })
            }
        }
    }

    fn add_element(self, collector: &Collector, collected: TypeId, element: &Expr) -> Run {
        let element = self.expr(element);
        match *collector {
            Collector::Arithmetic(operator, place) => {
                let operate = arithmetic(operator, self.place(place));
                adding(move |frame, sink| {
                    let total = contents!(sink, Total);
                    *total = Datum::Int(operate(total.int(), element.value(frame)?.int())?);
                    Ok(())
                })
            }
            Collector::Fold(operator) => {
                let domain = self.domain(collected);
                adding(move |frame, sink| {
                    element.with(frame, |term| {
                        domain.combine(operator, contents!(sink, Total), term).map(drop)
                    })
                })
            }
            Collector::Constraints(_) => adding(move |frame, sink| {
                element
                    .value(frame)
                    .map(|constraint| contents!(sink, Constraints).insert(constraint.as_id()))
            }),
            _ if self.set(collected).0 == Storage::Bits => adding(move |frame, sink| {
                element
                    .id(frame)
                    .map(|id| Bits::builder(contents!(sink, Set)).push(rt::Id::from_index(id)))
            }),
            _ => by_storage!(self.set(collected).0, S => adding(move |frame, sink| {
                element.value(frame).map(|element| S::builder(contents!(sink, Set)).push(S::element(element)))
            })),
        }
    }

    fn add_set(self, collector: &Collector, set: &Expr) -> Run {
        let (storage, _) = self.set(set.ty);
        let set = self.expr(set);
        if let Collector::Constraints(place) = *collector {
            let at = self.place(place);
            return adding(move |frame, sink| {
                set.with(frame, |set| contents!(sink, Constraints).add(&Trie::set(set), &at))
            });
        }
        by_storage!(storage, S => adding(move |frame, sink| set.with(frame, |set| {
            if let Some(set) = S::peek(set) {
                S::builder(contents!(sink, Set)).add(set);
            }
            Ok(())
        })))
    }
}

/// The block of a collector, and the variable for what it makes.
pub struct Collection {
    result: VariableId,
    body: crate::machine::Block,
}

impl Collection {
    pub fn run(
        self,
        start: impl Fn() -> Sink + 'static,
        finish: impl Fn(&mut Sink) -> Result<Datum> + 'static,
    ) -> Run {
        control(move |frame, _| {
            let mut sink = start();
            self.body.run(frame, &mut sink)?;
            frame.variables[self.result.index()].set(finish(&mut sink)?);
            Ok(Flow::Next)
        })
    }
}

pub fn adding(add: impl Fn(&mut Frame<'_, '_>, &mut Sink) -> Result<()> + 'static) -> Run {
    control(move |frame, sink| add(frame, sink).map(|()| Flow::Next))
}

fn no_entries() -> Sink {
    Sink::Entries(Vec::new())
}

fn total(sink: &mut Sink) -> Result<Datum> {
    Ok(mem::take(contents!(sink, Total)))
}

fn add_slice(builder: &mut Builder, half: Half, key: &Datum, others: &Datum) {
    let Some(others) = Bits::peek(others).cloned() else { return };
    match half {
        Half::First => Relation::builder(builder).push_row(key.as_id(), &others.relabelled()),
        Half::Second => Relation::builder(builder).push_column(&others.relabelled(), key.as_id()),
    }
}
