//! Expressions.

use std::cmp::Ordering;
use std::sync::Arc;

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, Flat, Pointed, Result, solve};

use super::compiler::{Compiler, computed, computed_id, needs_rust, values};
use crate::machine::{Ambient, Operand, Unknown};
use crate::values::Datum;

impl Compiler<'_> {
    pub fn expr(self, expr: &Expr) -> Operand {
        use ExprKind as E;
        let domain = self.domain(expr.ty);
        match &expr.kind {
            E::Unit => Operand::Constant(Datum::Unit),
            E::Int(number) => Operand::Constant(Datum::Int(*number)),
            E::Bool(truth) => Operand::Constant(Datum::of_id(*truth)),
            E::Element(id) | E::Literal(id) => Operand::Constant(Datum::Id(*id)),
            E::Bottom if domain.is_lattice => Operand::Constant(Datum::Bottom),
            E::Bottom => Operand::Constant(Datum::Table(Arc::default())),
            E::Top => computed(move |_| Ok(domain.top().clone())),
            E::Variable(variable) => Operand::Variable(variable.index()),
            E::Take(variable) => Operand::Take(variable.index()),
            E::Slot(slot) => Operand::Slot(*slot),

            E::Pair(first, second) => {
                self.of_owned([first, second], move |[a, b]| Ok(domain.pair(a, b)))
            }
            &E::Part(half, ref pair) => self.of_one(pair, move |pair| Ok(pair.part(half as usize))),
            &E::Cast(position, ref inner) => {
                self.of_owned([inner], move |[inner]| domain.cast(position, inner))
            }

            E::Arithmetic(operator, left, right, place) => {
                let operate = arithmetic(*operator, self.place(*place));
                self.of_two(left, right, move |a, b| operate(a.int(), b.int()).map(Datum::Int))
            }
            &E::Combine(operator, ref left, ref right) => {
                let [left, right] = [left, right].map(|operand| self.expr(operand));
                computed(move |frame| {
                    let mut result = left.value(frame);
                    if let Ok(value) = &mut result {
                        right.with(frame, |other| domain.combine(operator, value, other))?;
                    }
                    result
                })
            }
            E::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            &E::Below { strict, ref low, ref high } => {
                let domain = self.domain(low.ty);
                self.of_two(low, high, move |low, high| {
                    Ok(Datum::of_id(!(strict && low == high) && domain.leq(low, high)?))
                })
            }
            E::IsBottom(value) => {
                let value = self.expr(value);
                computed_id(move |frame| value.with(frame, |value| Ok(value.is_bottom())))
            }
            E::IsTop(value) => {
                let domain = self.domain(value.ty);
                self.of_one(value, move |value| Ok(Datum::of_id(value == domain.top())))
            }
            E::Not(operand) => {
                let operand = self.expr(operand);
                computed_id(move |frame| Ok(!operand.holds(frame)?))
            }
            E::Logic(connective, left, right) => {
                let decisive = *connective == Connective::Or;
                let [left, right] = [left, right].map(|operand| self.expr(operand));
                computed_id(move |frame| {
                    if left.holds(frame)? == decisive { Ok(decisive) } else { right.holds(frame) }
                })
            }

            E::Universe(place) => self.universe(expr.ty, *place),
            E::Range(low, high) => self.range(expr.ty, low, high),
            E::SetOf(elements) => self.set_of(expr.ty, elements),
            E::Contains(set, element) => self.contains(set, element),
            E::Among(choices, element) => self.among(choices, element),
            E::Size(collection, place) => self.size(collection, *place),
            E::IsFinite(collection) => self.is_finite(collection),
            E::Listed(set, place) => self.listed(set, *place),
            E::Slice(half, relation, key) => self.slice(expr.ty, *half, relation, key),
            E::Firsts(relation, place) => self.firsts(expr.ty, relation, *place),
            E::Transitive { half, relation, step, place } => {
                self.transitive(*half, relation, step, *place)
            }

            E::Get(map, key) => match (&map.kind, &key.kind) {
                (E::Slot(slot), E::Variable(key)) => Operand::Entry(*slot, key.index()),
                _ => self.of_two(map, key, |map, key| Ok(map.entry(key).copied())),
            },
            E::At(map, key, place) => {
                let domain = self.domain(map.ty);
                let at = self.place(*place);
                self.of_two(map, key, move |map, key| domain.maps().at(map, key, &at))
            }
            E::Constant(value) => {
                self.of_owned([value], move |[value]| Ok(domain.maps().constant(value)))
            }
            E::With { map, key, value, place } => {
                let at = self.place(*place);
                self.of_owned([map, key, value], move |[map, key, value]| {
                    domain.maps().with(map, key, value, &at)
                })
            }
            &E::Pointwise(procedure, ref old, ref new) => self.of_two(old, new, move |old, new| {
                let runner = domain.world.runner();
                old.map()
                    .combine(&new.map(), |old, new| runner.operate(procedure, old, new))
                    .map(Datum::of_map)
            }),

            &E::Call(Call { procedure, ref arguments }) => {
                let arguments = self.exprs(arguments);
                if domain.is_id() {
                    Operand::Id(Box::new(move |frame| {
                        frame.machine.call_from(procedure, frame, &arguments)
                    }))
                } else {
                    computed(move |frame| frame.machine.call_from(procedure, frame, &arguments))
                }
            }
            E::Closure(closure, captured) => {
                let closure = closure.index() as u32;
                let captured = self.exprs(captured);
                computed(move |frame| {
                    Ok(Datum::Closure(closure, Arc::new(values(&captured, frame)?)))
                })
            }
            E::Apply(function, argument, place) => self.apply(function, argument, *place),

            E::Solve(equation, point, state) => self.solve(*equation, point, state),
            &E::Unknown(side, equation, ref point) => {
                let look_up = if side == Side::Pre { solve::pre } else { solve::post };
                self.on_machine(point, move |machine, point| {
                    look_up(Unknown(equation), machine, point)
                })
            }
            E::Projected(side, projection, key) => self.projected(*side, *projection, key),
            &E::Keep(equation) => {
                computed(move |frame| solve::keep(Unknown(equation), frame.machine, &Datum::Unit))
            }
            E::Defined(equation, output, place) => {
                let name = self.plan.equations[*equation].name.clone();
                let at = self.place(*place);
                let flat = self.domain(output.ty);
                self.of_one(output, move |output| {
                    solve::defined(
                        flat.uncast(0, output)?.map_or(Flat::Bottom, Flat::Value),
                        &name,
                        &at,
                    )
                })
            }

            E::Constraint(left, right, place) => self.constraint(left, right, *place),
            E::Member(family, index) => self.member(*family, index),
            E::Term(constructor, argument) => self.term(*constructor, argument),
            E::AsSide(variable) => self.of_one(variable, |variable| {
                Ok(Datum::of_id(rt::closure::Side::from(variable.as_id::<rt::closure::Variable>())))
            }),
            &E::Solution(system, family, ref index) => self
                .on_machine(index, move |machine, index| {
                    Ok(machine.solution(system, family, index.clone()))
                }),
            E::SolutionSoFar(variable) => self.solution_so_far(expr.ty, variable),

            E::Here => Self::here(domain.is_id()),
            E::Temporal(formula) => self.temporal(formula),
            E::Connect(connective, left, right) => self.connect(*connective, left, right),
            E::Least(cycle, position, argument) => self.least(*cycle, *position, argument),
            E::Holds(query, point) => self.holds(*query, point),
            E::Feeds(feeds) => Self::feeds(*feeds),

            E::Verifying => Operand::Constant(Datum::of_id(self.machine.options.verify)),
            #[cfg(feature = "cli")]
            E::Cell(column) => self.cell(*column, expr.ty),
            #[cfg(feature = "cli")]
            E::CellAsSymbol(column) => self.cell_as_symbol(*column, expr.ty),
            #[cfg(not(feature = "cli"))]
            E::Cell(_) | E::CellAsSymbol(_) => super::compiler::needs_command_line(),
            E::Escape(_) | E::HostHook(..) => computed(|_| needs_rust()),
        }
    }

    pub fn exprs<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Operand> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    /// A function of one value, which it only looks at.
    pub fn of_one(
        self,
        operand: &Expr,
        make: impl Fn(&Datum) -> Result<Datum> + 'static,
    ) -> Operand {
        let operand = self.expr(operand);
        computed(move |frame| operand.with(frame, &make))
    }

    /// The same, of two.
    pub fn of_two(
        self,
        left: &Expr,
        right: &Expr,
        make: impl Fn(&Datum, &Datum) -> Result<Datum> + 'static,
    ) -> Operand {
        let [left, right] = [left, right].map(|operand| self.expr(operand));
        computed(move |frame| left.with_both(&right, frame, &make))
    }

    /// A test of two values.
    pub fn relation(
        self,
        left: &Expr,
        right: &Expr,
        test: impl Fn(&Datum, &Datum) -> bool + 'static,
    ) -> Operand {
        let [left, right] = [left, right].map(|operand| self.expr(operand));
        computed_id(move |frame| left.with_both(&right, frame, |a, b| Ok(test(a, b))))
    }

    /// A function of the machine and of one value.
    pub fn on_machine(
        self,
        operand: &Expr,
        make: impl Fn(&crate::machine::Machine, &Datum) -> Result<Datum> + 'static,
    ) -> Operand {
        let operand = self.expr(operand);
        computed(move |frame| {
            let machine = frame.machine;
            operand.with(frame, |value| make(machine, value))
        })
    }

    /// A function of values that it keeps.
    fn of_owned<const N: usize>(
        self,
        operands: [&Expr; N],
        make: impl Fn([Datum; N]) -> Result<Datum> + 'static,
    ) -> Operand {
        let operands = operands.map(|operand| self.expr(operand));
        computed(move |frame| {
            let mut values = [const { Datum::Unit }; N];
            for (value, operand) in values.iter_mut().zip(&operands) {
                *value = operand.value(frame)?;
            }
            make(values)
        })
    }

    fn comparison(self, comparison: Comparison, left: &Expr, right: &Expr) -> Operand {
        let accepts = match comparison {
            Comparison::Equal => {
                return self.relation(left, right, Datum::equals);
            }
            Comparison::Unequal => {
                return self.relation(left, right, |a, b| !a.equals(b));
            }
            Comparison::Less => Ordering::is_lt,
            Comparison::AtMost => Ordering::is_le,
            Comparison::Greater => Ordering::is_gt,
            Comparison::AtLeast => Ordering::is_ge,
        };
        self.relation(left, right, move |a, b| accepts(a.int().cmp(&b.int())))
    }

    fn apply(self, function: &Expr, argument: &Expr, place: PlaceId) -> Operand {
        let [function, argument] = [function, argument].map(|operand| self.expr(operand));
        let at = self.place(place);
        computed(move |frame| {
            let Datum::Closure(closure, captured) = function.value(frame)? else {
                unreachable!("a plan is well typed")
            };
            let machine = frame.machine;
            let procedure = machine.plan.closures[ClosureId::new(closure as usize)].procedure;
            let arguments = captured.iter().cloned().chain([argument.value(frame)?]);
            machine
                .solver
                .meter()
                .recurse("fn", &at, || machine.value_of(procedure, Ambient::Plain, arguments))
        })
    }

    fn solve(self, equation: EquationId, point: &Expr, state: &Expr) -> Operand {
        let is_id = self.domain(point.ty).is_id();
        let point = self.expr(point);
        let equation = Unknown(equation);
        // The solvers take the lack of a state for a lattice that has only its bottom.
        match (!self.plan.is_unit(state.ty)).then(|| self.expr(state)) {
            None if is_id => computed(move |frame| {
                solve::call(equation, frame.machine, Datum::Id(point.id(frame)?), Datum::Bottom)
            }),
            None => computed(move |frame| {
                solve::call(equation, frame.machine, point.value(frame)?, Datum::Bottom)
            }),
            Some(state) => computed(move |frame| {
                solve::call(equation, frame.machine, point.value(frame)?, state.value(frame)?)
            }),
        }
    }

    fn projected(self, side: Side, projection: ProjectionId, key: &Expr) -> Operand {
        let Projection { equation, half } = self.plan.projections[projection];
        let part: fn(&Datum) -> Datum = match half {
            Half::First => |point| point.part(0),
            Half::Second => |point| point.part(1),
        };
        let points = solve::Projection::default();
        self.on_machine(key, move |machine, key| match side {
            Side::Pre => points.pre(Unknown(equation), machine, part, key),
            Side::Post => points.post(Unknown(equation), machine, part, key),
        })
    }
}

/// An operation on integers, whose overflow is reported `at` a place.
pub fn arithmetic(operator: Operator, at: rt::Place) -> impl Fn(i64, i64) -> Result<i64> {
    move |a, b| match operator {
        Operator::Plus => rt::add(a, b, &at),
        Operator::Times => rt::multiply(a, b, &at),
        Operator::Minus => rt::subtract(a, b, &at),
    }
}
