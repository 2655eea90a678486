//! Expressions.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use crate::names::Declaration;
use crate::rust::Code::{self, Tried, Value};
use crate::rust::number;
use crate::writer::Writer;

/// The most entries of a literal that one function builds. rustc is slow on long functions.
pub const LONGEST_RUN: usize = 32;

impl<'p> Writer<'p> {
    pub fn expr(&mut self, expr: &'p Expr) -> Code {
        use ExprKind as E;
        let names = self.names;
        let ty = expr.ty;
        match &expr.kind {
            E::Unit => Value(quote!(())),
            E::Int(value) => Value(integer(*value)),
            E::Bool(truth) => Value(quote!(#truth)),
            E::Element(position) => Code::CopyPlace(self.variant(*position as usize, ty)),
            E::Literal(id) => {
                let constant = &names.literals[&ty][*id as usize];
                Code::CopyPlace(quote!(#constant))
            }
            E::Bottom if self.plan.types.info(ty).is_lattice => {
                Value(self.associated(ty, quote!(bottom())))
            }
            E::Bottom => Value(self.associated(ty, quote!(default()))),
            E::Top => Value(self.associated(ty, quote!(top()))),
            E::Variable(variable) => self.scope.variables[variable].clone(),
            E::Take(variable) => Value(self.scope.variables[variable].place()),
            E::Slot(slot) => {
                let field = &names.slots[*slot];
                self.reference(quote!(self.#field.get()), ty)
            }

            E::Pair(first, second) => {
                let [first, second] = [first, second].map(|part| self.owned(part));
                Value(quote!((#first, #second)))
            }
            E::Part(half, pair) => {
                let pair = self.expr(pair);
                self.part(&pair, *half, ty)
            }
            E::Cast(summand, inner) => {
                let inner = self.expr(inner);
                self.cast(*summand, &inner, ty)
            }

            E::Arithmetic(operator, left, right, place) => {
                Tried(arithmetic(*operator, &self.owned(left), &self.owned(right), self.at(*place)))
            }
            E::Combine(operator, left, right) => {
                let left = self.owned(left);
                let right = self.borrowed(right);
                Tried(match operator {
                    Operator::Plus => quote!(#left.plus(#right, self)),
                    Operator::Times => quote!(#left.times(#right, self)),
                    Operator::Minus => quote!(#left.minus(#right, self)),
                })
            }
            E::Compare(comparison, left, right) => {
                let [left, right] = [left, right].map(|operand| self.expr(operand).place());
                Value(match comparison {
                    Comparison::Equal => quote!(#left == #right),
                    Comparison::Unequal => quote!(#left != #right),
                    Comparison::Less => quote!(#left < #right),
                    Comparison::AtMost => quote!(#left <= #right),
                    Comparison::Greater => quote!(#left > #right),
                    Comparison::AtLeast => quote!(#left >= #right),
                })
            }
            E::Below { strict: true, low, high } => {
                let [low, high] = [low, high].map(|operand| self.borrowed(operand));
                Tried(quote!(rt::less(#low, #high, self)))
            }
            E::Below { strict: false, low, high } => {
                let low = self.receiver(low);
                let high = self.borrowed(high);
                Tried(quote!(#low.leq(#high, self)))
            }
            E::IsBottom(value) => Value(self.method(value, quote!(is_bottom()))),
            E::IsTop(value) => Value(self.method(value, quote!(is_top()))),
            E::Not(operand) => {
                let operand = self.owned(operand);
                Value(quote!(!#operand))
            }
            E::Logic(connective, left, right) => {
                let [left, right] = [left, right].map(|operand| self.owned(operand));
                Value(if *connective == Connective::And {
                    quote!(#left && #right)
                } else {
                    quote!(#left || #right)
                })
            }

            E::Universe(place) => {
                let at = self.at(*place);
                Tried(self.associated(ty, quote!(universe(self, #at))))
            }
            E::Range(low, high) => {
                let [low, high] = [low, high].map(|end| self.owned(end));
                Value(self.associated(ty, quote!(range(#low, #high))))
            }
            E::SetOf(elements) => {
                let values = self.all_owned(elements);
                // Borrowed constants are data, which rustc takes much faster than code.
                let is_data = elements.len() > LONGEST_RUN
                    && elements.iter().all(Expr::is_trivial)
                    && self.is_copy(elements[0].ty);
                Value(self.associated(
                    ty,
                    if is_data {
                        quote!(of([#(#values),*].iter().copied()))
                    } else {
                        quote!(of([#(#values),*]))
                    },
                ))
            }
            E::Contains(set, element) => {
                let set = self.receiver(set);
                let element = self.borrowed(element);
                Value(quote!(#set.contains(#element)))
            }
            E::Among(choices, element) => {
                let choices = self.all_owned(choices);
                let element = self.borrowed(element);
                Value(quote!([#(#choices),*].contains(#element)))
            }
            E::Size(collection, place) => self.fallible(collection, quote!(size), *place),
            E::IsFinite(collection) => Value(self.method(collection, quote!(is_finite()))),
            E::Listed(set, place) => self.fallible(set, quote!(spelled_out), *place),
            E::Firsts(relation, place) => self.fallible(relation, quote!(firsts), *place),
            E::Slice(half, relation, key) => {
                let relation = self.receiver(relation);
                let key = self.owned(key);
                Value(if *half == Half::First {
                    quote!(#relation.row(#key))
                } else {
                    quote!(#relation.column(#key))
                })
            }
            E::Transitive { half, relation, step, place } => {
                let relation = self.receiver(relation);
                let close =
                    if *half == Half::First { quote!(close_firsts) } else { quote!(close_seconds) };
                let from = self.scoped(|this| this.local("from"));
                let step = self.call(step, Some(&from));
                let at = self.at(*place);
                Tried(quote!(#relation.#close(&|#from| #step, self, #at)))
            }

            E::Get(map, key) => {
                let map = self.expr(map);
                let receiver = map.receiver();
                let key = self.borrowed(key);
                let value = self.reference(quote!(#receiver.get(#key)), ty);
                match value {
                    _ if map.is_stored() => value,
                    Code::CopyRef(reference) => Code::BriefCopyRef(reference),
                    _ => Value(value.owned()),
                }
            }
            E::At(map, key, place) => {
                let map = self.receiver(map);
                let key = self.borrowed(key);
                let at = self.at(*place);
                Tried(quote!(#map.at(#key, self, #at)))
            }
            E::Constant(value) => {
                let value = self.owned(value);
                Value(self.associated(ty, quote!(constant(#value))))
            }
            E::With { map, key, value, place } => {
                let [map, key, value] = [map, key, value].map(|operand| self.owned(operand));
                let at = self.at(*place);
                Tried(quote!(#map.with(#key, #value, self, #at)))
            }
            E::Pointwise(procedure, old, new) => {
                let old = self.receiver(old);
                let new = self.borrowed(new);
                let method = &names.procedures[*procedure];
                let arguments = self.forward(*procedure, &[quote!(a), quote!(b)]);
                Tried(quote!(#old.combine(#new, |a, b| self.#method(#(#arguments),*))))
            }

            E::Call(call) => Tried(self.call(call, None)),
            E::Closure(closure, captured) => {
                let variant = &names.closures[*closure];
                let path = self.associated(ty, quote!(#variant));
                let captured = self.all_owned(captured);
                Value(if captured.is_empty() {
                    path
                } else {
                    quote!(#path(::std::sync::Arc::new((#(#captured,)*))))
                })
            }
            E::Apply(function, argument, place) => {
                let Declaration::Closures { apply, .. } = &names.types[function.ty].declaration
                else {
                    unreachable!("it is held")
                };
                let function = self.borrowed(function);
                let argument = self.passed(argument);
                let at = self.at(*place);
                Tried(quote!(self.#apply(#function, #argument, #at)))
            }

            E::Solve(equation, point, state) => {
                let equation = &names.equations[*equation].constant;
                let [point, state] = [point, state].map(|operand| self.owned(operand));
                Tried(quote!(rt::solve::call(#equation, self, #point, #state)))
            }
            E::Unknown(side, equation, point) => {
                let side = look_up(*side);
                let equation = &names.equations[*equation].constant;
                let point = self.borrowed(point);
                Tried(quote!(rt::solve::#side(#equation, self, #point)))
            }
            E::Projected(side, projection, key) => {
                let side = look_up(*side);
                let field = &names.projections[*projection];
                let Projection { equation, half } = self.plan.projections[*projection];
                let equation = &names.equations[equation].constant;
                let part = self.part(&Code::Ref(quote!(point)), half, key.ty).owned();
                let key = self.borrowed(key);
                Tried(quote!(self.#field.#side(#equation, self, |point| #part, #key)))
            }
            E::Keep(equation) => {
                let equation = &names.equations[*equation].constant;
                Tried(quote!(rt::solve::keep(#equation, self, &())))
            }
            E::Defined(equation, output, place) => {
                let name = &self.plan.equations[*equation].name;
                let output = self.owned(output);
                let at = self.at(*place);
                Tried(quote!(rt::solve::defined(#output, #name, #at)))
            }

            E::Constraint(left, right, place) => {
                let [left, right] = [left, right].map(|side| self.owned(side));
                let at = self.at(*place);
                Value(quote!(self.store.constraint(#left, #right, #at)))
            }
            E::Member(family, index) => {
                let family = &names.families[*family];
                let index = self.owned(index);
                Value(quote!(self.store.variable(#family, #index)))
            }
            E::Term(constructor, argument) => {
                let constructor = &names.constructors[*constructor];
                let argument = self.owned(argument);
                Value(quote!(rt::closure::Side::from(self.store.term(#constructor, #argument))))
            }
            E::AsSide(variable) => {
                let variable = self.owned(variable);
                Value(quote!(rt::closure::Side::from(#variable)))
            }
            E::Solution(system, family, index) => {
                let system = &names.systems[*system];
                let family = &names.families[*family];
                let index = self.borrowed(index);
                let set = self.ty(ty);
                Value(quote!(self.#system.get().solution::<#set>(self.store.find(#family, #index))))
            }
            E::SolutionSoFar(variable) => {
                let variable = self.owned(variable);
                let set = self.ty(ty);
                Value(quote!(system.solution::<#set>(#variable)))
            }

            E::Here => self.reference(quote!(scope.point(here)), ty),
            E::Temporal(formula) => self.temporal(formula),
            E::Connect(connective, left, right) => {
                let method = if *connective == Connective::And { quote!(and) } else { quote!(or) };
                let left = self.owned(left);
                let right = self.call(right, None);
                Tried(quote!(scope.#method(#left, || #right)))
            }
            E::Least(cycle, position, argument) => {
                let method = &names.query_cycles[*cycle];
                let site =
                    Literal::u32_unsuffixed(self.plan.query_cycles[*cycle].members[*position].0);
                let argument = self.borrowed(argument);
                Tried(quote!(self.#method(scope, here, scope.formula(#site, #argument))))
            }
            E::Holds(query, point) => {
                let query = &names.queries[*query].ty;
                let point = self.borrowed(point);
                Tried(quote!(rt::ctl::holds(#query, self, #point)))
            }

            E::Feeds(Feeds::State) => Value(quote!(rt::ctl::Tracer::STATE)),
            E::Feeds(Feeds::Nothing) => Value(quote!(rt::ctl::Tracer::NOTHING)),
            E::Feeds(Feeds::Collected) => Value(quote!(self.tracer.close())),
            E::Feeds(Feeds::Passed { position, rest }) => {
                let position = number(*position);
                Value(quote!(self.tracer.passed(#position, #rest)))
            }
            E::Verifying => Value(quote!(self.options.verify)),
            E::Cell(column) => Value(self.cell(*column, ty)),
            E::CellAsSymbol(column) => {
                let (id, table) = self.table(ty);
                let column = number(*column);
                Value(quote!(#id(self.#table.intern(row.text(#column)))))
            }

            E::Escape(escape) => self.escape(escape, ty),
            E::HostHook(acceleration, old, new) => {
                let hook = if *acceleration == Acceleration::Widen {
                    quote!(widen)
                } else {
                    quote!(narrow)
                };
                let [old, new] = [old, new].map(|operand| self.receiver(operand));
                Value(quote!(rt::Hosted(rt::HostLattice::#hook(&#old.0, &#new.0))))
            }
        }
    }

    pub(super) fn owned(&mut self, expr: &'p Expr) -> TokenStream {
        self.expr(expr).owned()
    }

    pub(super) fn all_owned(&mut self, exprs: &'p [Expr]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.owned(expr)).collect()
    }

    pub(super) fn borrowed(&mut self, expr: &'p Expr) -> TokenStream {
        self.expr(expr).borrowed()
    }

    pub(super) fn receiver(&mut self, expr: &'p Expr) -> TokenStream {
        self.expr(expr).receiver()
    }

    /// `expr`, for a parameter.
    fn passed(&mut self, expr: &'p Expr) -> TokenStream {
        let code = self.expr(expr);
        self.argument(&code, expr.ty)
    }

    /// One half of `pair`, which is a `ty`.
    pub fn part(&self, pair: &Code, half: Half, ty: TypeId) -> Code {
        let whole = pair.receiver();
        let field = number(half as usize);
        if pair.is_stored() {
            self.stored(quote!(#whole.#field), ty)
        } else {
            Value(quote!(#whole.#field))
        }
    }

    fn method(&mut self, receiver: &'p Expr, call: TokenStream) -> TokenStream {
        let receiver = self.receiver(receiver);
        quote!(#receiver.#call)
    }

    /// Calls a `method` of a collection, which can fail at a `place`.
    fn fallible(&mut self, collection: &'p Expr, method: TokenStream, place: PlaceId) -> Code {
        let at = self.at(place);
        Tried(self.method(collection, quote!(#method(self, #at))))
    }

    /// The `Result` of a call, which may have a `last` argument beside those of the plan.
    fn call(&mut self, call: &'p Call, last: Option<&Ident>) -> TokenStream {
        let method = &self.names.procedures[call.procedure];
        let plan = self.plan;
        let is_formula = matches!(plan.procedures[call.procedure].setting, Setting::Formula(_));
        let ambient = is_formula.then(|| quote!(scope, here,));
        let arguments = Vec::from_iter(
            call.arguments
                .iter()
                .filter(|argument| !plan.is_unit(argument.ty))
                .map(|argument| self.passed(argument)),
        );
        quote!(self.#method(#ambient #(#arguments,)* #last))
    }

    fn temporal(&mut self, formula: &'p Temporal) -> Code {
        let quantifier = if formula.quantifier == Quantifier::All { "a" } else { "e" };
        let operator =
            format_ident!("{quantifier}{}", formula.modality.letter().to_lowercase().to_string());
        let site = Literal::u32_unsuffixed(formula.site);
        let outer = self.borrowed(&formula.outer);
        let operands =
            Vec::from_iter(formula.operands.iter().map(|operand| self.call(operand, None)));
        Tried(quote!(scope.#operator(scope.formula(#site, #outer), here, #(|here| #operands),*)))
    }

    fn cell(&mut self, column: usize, ty: TypeId) -> TokenStream {
        let column = number(column);
        match self.plan.types[ty] {
            Type::Int => quote!(row.int(#column)),
            Type::Symbol => {
                let (id, _) = self.table(ty);
                quote!(#id(row.symbol(#column)))
            }
            _ => self.associated(ty, quote!(from_index(row.word(#column)))),
        }
    }
}

/// The `Result` of an operation on integers.
pub fn arithmetic(
    operator: Operator,
    left: &TokenStream,
    right: &TokenStream,
    at: &Ident,
) -> TokenStream {
    match operator {
        Operator::Plus => quote!(rt::add(#left, #right, #at)),
        Operator::Times => quote!(rt::multiply(#left, #right, #at)),
        Operator::Minus => quote!(rt::subtract(#left, #right, #at)),
    }
}

/// A literal, whose digits are in groups if it has many.
fn integer(value: i64) -> TokenStream {
    let mut digits = value.unsigned_abs().to_string();
    if digits.len() > 4 {
        (1..=digits.len() - 3).rev().step_by(3).for_each(|position| digits.insert(position, '_'));
    }
    let sign = if value < 0 { "-" } else { "" };
    format!("{sign}{digits}_i64").parse().expect("it is a literal")
}

fn look_up(side: Side) -> TokenStream {
    if side == Side::Pre { quote!(pre) } else { quote!(post) }
}
