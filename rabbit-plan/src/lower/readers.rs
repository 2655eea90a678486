//! Inputs, and the procedures that make their values from rows.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Lowering, declared, slot, ty};
use crate::ir::*;

/// The columns of one input, as they are found.
struct Layout {
    columns: Vec<Column>,
    place: PlaceId,
}

impl Lowering<'_> {
    pub fn add_inputs(&mut self, are_read: bool) {
        for step in &self.spec.steps {
            let typed::Action::Input { value, reader } = &step.action else { continue };
            let typed::Value { name, ty: input } = &self.spec.values[*value];
            let place = self.place_of_rust(name.span);
            let reading = are_read.then(|| match (reader, &self.spec.types[*input]) {
                (Some((path, span)), _) => Reading::With(path.clone(), self.place_of_rust(*span)),
                (None, typed::Type::Host(_)) => Reading::FromStr,
                (None, _) => self.reader(&name.text, ty(*input), place),
            });
            self.plan.inputs.push(Input {
                declared: declared(name),
                place,
                slot: slot(*value),
                reading,
            });
        }
    }

    fn reader(&mut self, name: &str, input: TypeId, place: PlaceId) -> Reading {
        let mut layout = Layout { columns: Vec::new(), place };
        let mut fits_rows = false;
        let heading = Heading::new(format!("read {name}"), Outcome::Value(input));
        let reader = self.build(heading.at(place).within(Setting::Reader), |this| {
            if let Some(value) = this.all_rows(input, &mut layout) {
                this.push(Statement::Return(value));
                fits_rows = true;
            }
        });
        if fits_rows {
            Reading::Rows(layout.columns, self.plan.procedures.push(reader))
        } else {
            Reading::Impossible
        }
    }

    /// The value of type `whole` that all the rows make together, if rows can hold one.
    fn all_rows(&mut self, whole: TypeId, layout: &mut Layout) -> Option<Expr> {
        let types = &self.plan.types;
        let place = layout.place;
        let (each_row, found) = match types[whole] {
            Type::Lift(inner) if matches!(types[inner], Type::Set(..) | Type::Map(..)) => {
                return Some(ExprKind::Cast(0, self.all_rows(inner, layout)?.into()).of(whole));
            }
            Type::Set(_, element) => self.apart(|this| {
                Some((Collector::Set, Addition::Element(this.cells(element, layout)?)))
            }),
            Type::Map(MapKind::Pointwise, key, set) if let Type::Set(_, element) = types[set] => {
                self.apart(|this| {
                    Some((
                        Collector::Rows,
                        Addition::Entry(this.cells(key, layout)?, this.cells(element, layout)?),
                    ))
                })
            }
            Type::Map(MapKind::Table, key, value) => self.apart(|this| {
                let key = this.cells(key, layout)?;
                let collector = Collector::TableRows(layout.columns.len(), place);
                Some((collector, Addition::Entry(key, this.cells(value, layout)?)))
            }),
            Type::Map(_, key, value) => self.apart(|this| {
                Some((
                    Collector::Entries(place),
                    Addition::Entry(this.one_row(key, layout)?, this.one_row(value, layout)?),
                ))
            }),
            _ => {
                self.push(Statement::SingleRow);
                return self.cells(whole, layout);
            }
        };
        let (collector, addition) = found?;
        Some(self.collected("items", whole, collector, |this| {
            this.each(Binder::Ignored, Source::Rows);
            this.frame.open.extend(each_row);
            this.push(Statement::Add(addition));
        }))
    }

    /// The part of a value of type `whole` that the rest of one row gives.
    fn one_row(&mut self, whole: TypeId, layout: &mut Layout) -> Option<Expr> {
        let kind = match self.plan.types[whole] {
            Type::Set(_, element) => ExprKind::SetOf(vec![self.cells(element, layout)?]),
            Type::Map(MapKind::Pointwise | MapKind::Atomic, key, value) => ExprKind::With {
                map: ExprKind::Bottom.of(whole).into(),
                key: self.one_row(key, layout)?.into(),
                value: self.one_row(value, layout)?.into(),
                place: layout.place,
            },
            _ => return self.cells(whole, layout),
        };
        Some(kind.of(whole))
    }

    /// A scalar or a tuple of them, from the next cells of the row.
    fn cells(&mut self, whole: TypeId, layout: &mut Layout) -> Option<Expr> {
        let types = &self.plan.types;
        let cell = match types[whole] {
            Type::Pair(first, rest) => {
                let first = self.cells(first, layout)?;
                let rest = self.cells(rest, layout)?;
                return Some(self.pair(first, rest));
            }
            Type::Flat(base) | Type::Order(_, base) if let Type::Pair(..) = types[base] => {
                return Some(ExprKind::Cast(0, self.cells(base, layout)?.into()).of(whole));
            }
            Type::Int => Cell::Int,
            Type::Bool => Cell::Bool,
            Type::Enum(id) => Cell::Element(id),
            Type::Symbol => Cell::Symbol(whole),
            _ if self.fits_a_cell(whole) => Cell::Text,
            _ => return None,
        };
        let TypeInfo { name, title, .. } = self.plan.types.info(whole).clone();
        let column = layout.columns.len();
        layout.columns.push(Column { name: name.unwrap_or_else(|| title.to_lowercase()), cell });
        let Cell::Text = cell else { return Some(ExprKind::Cell(column).of(whole)) };
        Some(self.computed("cell", whole, |this, label| {
            if !this.try_readings(whole, column, &[], label) {
                this.push(Statement::Fail(Failure::BadCell(
                    column,
                    format!("a value of `{title}`"),
                )));
            }
        }))
    }

    fn fits_a_cell(&self, ty: TypeId) -> bool {
        let is_structured = |ty: &Type| {
            matches!(
                ty,
                Type::Pair(..)
                    | Type::Set(..)
                    | Type::Map(..)
                    | Type::Function(..)
                    | Type::Constraint
            )
        };
        !self.plan.types.contains(ty, is_structured)
    }

    /// Tries each way to read a column as a value of type `part`. The first that fits leaves
    /// `label`, after the `casts` from the innermost on. Tells whether one always fits.
    fn try_readings(
        &mut self,
        part: TypeId,
        column: usize,
        casts: &[(usize, TypeId)],
        label: Label,
    ) -> bool {
        let leave = |this: &mut Self, value: Expr| {
            let value = casts
                .iter()
                .fold(value, |value, &(summand, ty)| ExprKind::Cast(summand, value.into()).of(ty));
            this.push(Statement::Leave(label, Some(value)));
        };
        let mut parts = Vec::from_iter(self.plan.types[part].parts().into_iter().enumerate());
        if parts.is_empty() {
            return self.scope(|this| {
                if this.plan.types[part] == Type::Symbol {
                    return leave(this, ExprKind::CellAsSymbol(column).of(part));
                }
                let variable = this.variable("value", part, Holding::Owned);
                this.when(Test::CellSpells(column, variable));
                leave(this, ExprKind::Variable(variable).of(part));
            });
        }
        if self.plan.types.info(part).is_lattice {
            for (word, extreme) in [("bottom", ExprKind::Bottom), ("top", ExprKind::Top)] {
                self.scope(|this| {
                    this.when(Test::CellIs(column, word));
                    leave(this, extreme.of(part));
                });
            }
        }
        // Any text is a symbol, so the other summands are tried first.
        parts.sort_by_key(|&(_, ty)| matches!(self.plan.types[ty], Type::Symbol | Type::Host(_)));
        parts.into_iter().any(|(summand, inner)| {
            self.try_readings(inner, column, &[&[(summand, part)], casts].concat(), label)
        })
    }
}
