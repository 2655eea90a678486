//! Loops.

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, Result, Set, in_printing_order, solve};

use super::compiler::{Compiler, bind, bind_parts, control};
use crate::machine::{self, Ambient, Flow, Frame, Run, Sink, Unknown};
use crate::values::{Datum, Representation, by_storage};

/// The binder and the block of a loop.
struct Body(Binder, machine::Block);

impl Body {
    /// Runs it for each of the `items`, until it leaves the loop.
    #[inline]
    fn over(
        &self,
        items: impl Iterator<Item = Datum>,
        frame: &mut Frame<'_, '_>,
        sink: &mut Sink,
    ) -> Result<Flow> {
        for item in items {
            bind(&self.0, item, frame);
            if let Some(flow) = self.turn(frame, sink)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    /// Runs it once, and tells where control goes if that is out of the loop.
    #[inline]
    fn turn(&self, frame: &mut Frame<'_, '_>, sink: &mut Sink) -> Result<Option<Flow>> {
        frame.machine.spend()?;
        Ok(Some(self.1.run(frame, sink)?).filter(|&flow| flow != Flow::Next))
    }
}

impl Compiler<'_> {
    pub fn for_loop(self, each: &Loop) -> Run {
        let body = Body(each.binder.clone(), self.block(&each.body));
        match &each.source {
            Source::Elements(set, visit, place) => {
                by_storage!(self.set(set.ty).0, S => self.over_elements::<S>(set, *visit, *place, body))
            }
            Source::Entries(map, visit, place) => self.over_entries(map, *visit, *place, body),
            Source::Indexed { index, set, key, visit, place } => {
                by_storage!(self.set(set.ty).0, S => self.over_index::<S>(*index, [set, key], *visit, *place, body))
            }
            &Source::Points(equation) => control(move |frame, sink| {
                let points = solve::points(Unknown(equation), frame.machine);
                body.over(points.as_slice().iter().cloned(), frame, sink)
            }),
            #[cfg(feature = "cli")]
            Source::Rows => Self::over_rows(body.1),
            #[cfg(not(feature = "cli"))]
            Source::Rows => super::compiler::needs_command_line(),
        }
    }

    fn over_elements<S: Representation>(
        self,
        set: &Expr,
        visit: Visit,
        place: PlaceId,
        body: Body,
    ) -> Run {
        let (_, element) = self.set(set.ty);
        let at = self.place(place);
        let set = self.expr(set);
        control(move |frame, sink| {
            set.during(frame, |set, frame| {
                let Some(set) = S::peek(set) else { return Ok(Flow::Next) };
                match visit {
                    Visit::Stored => {
                        body.over(set.each(&*element, &at)?.map(S::value), frame, sink)
                    }
                    Visit::Printed => body.over(
                        set.in_order(&*element, &at)?.into_iter().map(S::value),
                        frame,
                        sink,
                    ),
                }
            })
        })
    }

    fn over_entries(self, map: &Expr, visit: Visit, place: PlaceId, body: Body) -> Run {
        let domain = self.domain(map.ty);
        let at = self.place(place);
        let map = self.expr(map);
        control(move |frame, sink| {
            let left = domain.maps().find(
                &map.value(frame)?,
                visit == Visit::Printed,
                &at,
                |key, value| {
                    if let Binder::Pair(first, second) = &body.0 {
                        bind_parts([first, second], [key, value], frame);
                    }
                    body.turn(frame, sink)
                },
            );
            Ok(left?.unwrap_or(Flow::Next))
        })
    }

    fn over_index<S: Representation>(
        self,
        index: IndexId,
        [set, key]: [&Expr; 2],
        visit: Visit,
        place: PlaceId,
        body: Body,
    ) -> Run {
        let (_, element) = self.set(set.ty);
        let at = self.place(place);
        let key_of = self.plan.indexes[index].key_of;
        let [set, key] = [set, key].map(|operand| self.expr(operand));
        let groups = rt::Index::<Set<S>, Datum>::default();
        control(move |frame, sink| {
            let machine = frame.machine;
            let key_of = |element: &S::Element| {
                machine.call(key_of, Ambient::Plain, [S::value(element.clone())])
            };
            let found = set.with_both(&key, frame, |set, key| {
                groups.select(&S::set(set), key, key_of, &*element, &at)
            })?;
            match visit {
                Visit::Stored => body.over(found.map(S::value), frame, sink),
                Visit::Printed => {
                    let sorted = in_printing_order(found.collect(), |element| element, &*element)?;
                    body.over(sorted.into_iter().map(S::value), frame, sink)
                }
            }
        })
    }
}
