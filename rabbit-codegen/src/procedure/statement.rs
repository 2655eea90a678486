//! Statements and tests.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use rabbit_plan::ir::*;

use crate::rust::number;
use crate::writer::Writer;

/// What the value of a block is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tail {
    Nothing,
    /// It is the result of the procedure.
    Return,
    /// It is that of the block with this label.
    Of(Label),
}

impl<'p> Writer<'p> {
    /// `statements`, whose variables stay in scope.
    pub fn statements(&mut self, statements: &'p [Statement]) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement, Tail::Nothing)).collect()
    }

    /// The inside of a block.
    pub(super) fn block(&mut self, block: &'p [Statement], tail: Tail) -> TokenStream {
        let Some((last, earlier)) = block.split_last() else { return TokenStream::new() };
        self.scoped(|this| {
            let mut tokens = this.statements(earlier);
            tokens.extend(this.statement(last, tail));
            tokens
        })
    }

    fn statement(&mut self, statement: &'p Statement, tail: Tail) -> TokenStream {
        let names = self.names;
        match statement {
            Statement::Let(Binder::Ignored, call) if self.plan.is_unit(call.ty) => {
                let call = self.owned(call);
                quote!(#call;)
            }
            Statement::Let(binder, value) => {
                let value = self.expr(value);
                let value = if self.is_borrowed(binder) { value.borrowed() } else { value.owned() };
                let pattern = self.binder(binder);
                if let Binder::Ignored = binder {
                    quote!(_ = #value;)
                } else {
                    quote!(let #pattern = #value;)
                }
            }
            Statement::Assign(variable, value) => {
                let value = self.owned(value);
                let variable = self.scope.variables[variable].place();
                quote!(#variable = #value;)
            }
            Statement::Update(variable, operator, other) => {
                let other = self.borrowed(other);
                update(&self.scope.variables[variable].receiver(), *operator, &other)
            }
            Statement::Store(slot, value) => {
                let slot = &names.slots[*slot];
                let value = self.owned(value);
                quote!(self.#slot.set(#value);)
            }

            Statement::If(test, then, otherwise) => self.branch(test, then, otherwise, tail),
            Statement::For(each) => self.scoped(|this| {
                let items = this.source(&each.source);
                let pattern = if let Source::Rows = each.source {
                    quote!(row)
                } else {
                    this.binder(&each.binder)
                };
                let body = this.block(&each.body, Tail::Nothing);
                quote!(for #pattern in #items { #body })
            }),
            Statement::Repeat(label, body) => {
                let (label, body) = self.labelled(*label, "rounds", body, Tail::Nothing);
                quote!(#label loop { #body })
            }
            Statement::Scope(body) => {
                let body = self.block(body, Tail::Nothing);
                quote!({ #body })
            }
            Statement::Labelled { label, result: None, body } => {
                let (label, body) = self.labelled(*label, "once", body, Tail::Nothing);
                quote!(#label { #body })
            }
            Statement::Labelled { label, result: Some(binder), body } => {
                let (label, body) = self.labelled(*label, "value", body, Tail::Of(*label));
                let pattern = self.binder(binder);
                quote!(let #pattern = #label { #body };)
            }
            Statement::Leave(label, Some(value)) if tail == Tail::Of(*label) => self.owned(value),
            Statement::Leave(label, value) => {
                let value = value.as_ref().map(|value| self.owned(value));
                self.scope.left.insert(*label);
                let label = &self.scope.labels[label];
                quote!(break #label #value;)
            }
            Statement::Return(value) => {
                let value = self.expr(value);
                let is_key =
                    self.scope.procedure.is_some_and(|it| matches!(it.result, Outcome::Key(_)));
                let key = value.owned();
                finish(if is_key { quote!(Ok(Some(#key))) } else { value.result() }, tail)
            }
            Statement::Cover(subject, patterns, place) => self.coverage(subject, patterns, *place),
            Statement::Fail(failure) => self.failure(failure, tail),

            Statement::Collect { result, collector, body } => {
                self.collect(*result, collector, body)
            }
            Statement::Add(addition) => self.addition(addition),

            Statement::SolveEverywhere(equation) => self.solve_everywhere(*equation),
            Statement::Verify(equation) => {
                let equation = &names.equations[*equation].constant;
                quote!(rt::solve::verify(#equation, self)?;)
            }
            Statement::Decide(query) => {
                let query = &names.queries[*query].ty;
                quote!(rt::ctl::count(#query, self)?;)
            }
            Statement::Count(more) => {
                let more = Literal::u64_unsuffixed(*more);
                quote!(self.evaluations.update(|count| count + #more);)
            }
            Statement::Charge(charge) => self.charge(charge),

            Statement::Close(system, stated) => self.close(*system, stated),
            Statement::Conclude(left, right) => {
                let [left, right] = [left, right].map(|side| self.owned(side));
                quote!(step.conclude(#left, #right);)
            }
            Statement::Wait(wait, next) => self.wait(wait, next),
            Statement::Trace(trace) => self.trace(trace),
            Statement::SingleRow => quote!(let row = rows.single()?;),
        }
    }

    /// The label as it stands before a block, if anything names it, and the inside of that block.
    fn labelled(
        &mut self,
        label: Label,
        name: &str,
        body: &'p Block,
        tail: Tail,
    ) -> (Option<TokenStream>, TokenStream) {
        self.scoped(|this| {
            let name = this.scope.names.label(name);
            this.scope.labels.insert(label, name.clone());
            let body = this.block(body, tail);
            (this.scope.left.remove(&label).then(|| quote!(#name:)), body)
        })
    }

    fn branch(
        &mut self,
        test: &'p Test,
        then: &'p Block,
        otherwise: &'p Block,
        tail: Tail,
    ) -> TokenStream {
        let tail = if otherwise.is_empty() { Tail::Nothing } else { tail };
        let first = self.scoped(|this| {
            if let Test::Host(host) = test {
                return this.host_test(host, |this| this.block(then, tail));
            }
            let (condition, bindings) = this.test(test);
            let then = this.block(then, tail);
            quote!(if #condition { #bindings #then })
        });
        let second = self.block(otherwise, tail);
        match otherwise.as_slice() {
            [] => first,
            [Statement::If(Test::True(_), ..)] => quote!(#first else #second),
            _ => quote!(#first else { #second }),
        }
    }

    /// The condition of an `if`, and statements that start its block.
    fn test(&mut self, test: &'p Test) -> (TokenStream, Option<TokenStream>) {
        let (found, binder) = match test {
            Test::True(condition) => return (self.owned(condition), None),
            Test::Summand(_, value, binder)
                if matches!(self.plan.types[value.ty], Type::Order(..)) =>
            {
                let order = self.receiver(value);
                (quote!(#order.base(self)?), binder)
            }
            Test::Summand(position, value, binder) => {
                let subject = self.expr(value);
                let subject =
                    if self.is_borrowed(binder) { subject.borrowed() } else { subject.place() };
                let variant = self.variant(*position, value.ty);
                let pattern = self.binder(binder);
                return (quote!(let #variant(#pattern) = #subject), None);
            }
            Test::Range(set, binder) => {
                let set = self.receiver(set);
                (quote!(#set.as_range()), binder)
            }
            Test::Member(family, side, binder) => {
                let family = &self.names.families[*family];
                let side = self.owned(side);
                (quote!(self.store.index(#family, #side)), binder)
            }
            Test::Term(constructor, side, binder) => {
                let constructor = &self.names.constructors[*constructor];
                let side = self.owned(side);
                (quote!(self.store.argument(#constructor, #side)), binder)
            }
            Test::CellIs(column, word) => {
                let column = number(*column);
                return (quote!(row.text(#column) == #word), None);
            }
            Test::CellSpells(column, variable) => return self.cell_spells(*column, *variable),
            Test::Host(_) => unreachable!("a host pattern is no single condition"),
        };
        let pattern = self.binder(binder);
        (
            if let Binder::Ignored = binder {
                quote!(#found.is_some())
            } else {
                quote!(let Some(#pattern) = #found)
            },
            None,
        )
    }

    fn cell_spells(
        &mut self,
        column: usize,
        variable: VariableId,
    ) -> (TokenStream, Option<TokenStream>) {
        let column = number(column);
        let ty = self.variable(variable).ty;
        let name = self.binder(&Binder::Variable(variable));
        let rust = self.ty(ty);
        let found = match self.plan.types[ty] {
            Type::Enum(_) => quote!(row.named(#column, #rust::NAMES).map(#rust::from_index)),
            Type::Host(host) => {
                let place = self
                    .scope
                    .procedure
                    .and_then(|reader| reader.origin)
                    .expect("a reader has an input");
                let parse = self.parser(host, place);

                let parsed = match self.plan.hosts[host].kind {
                    HostKind::Node => quote!(Box::leak(Box::new(#name))),
                    HostKind::Value => quote!(&#name),
                    HostKind::Lattice => name.clone(),
                };
                let value = self.import(parsed, ty, &self.plain_origin(place)).owned();
                return (
                    quote!(let Ok(#name) = #parse(row.text(#column))),
                    Some(quote!(let #name = #value;)),
                );
            }
            _ => quote!(row.parsed::<#rust>(#column)),
        };
        (quote!(let Some(#name) = #found), None)
    }

    fn source(&mut self, source: &'p Source) -> TokenStream {
        match source {
            Source::Elements(collection, visit, place)
            | Source::Entries(collection, visit, place) => {
                let collection = self.receiver(collection);
                let at = self.at(*place);
                match (visit, source) {
                    (Visit::Printed, _) => quote!(#collection.in_order(self, #at)?),
                    (Visit::Stored, Source::Elements(..)) => quote!(#collection.each(self, #at)?),
                    (Visit::Stored, _) => quote!(#collection.entries(self, #at)?),
                }
            }
            Source::Indexed { index, set, key, visit, place } => {
                let field = &self.names.indexes[*index];
                let key_of = self.plan.indexes[*index].key_of;
                let method = &self.names.procedures[key_of];
                let element = self.forward(key_of, &[quote!(element)]);
                let [set, key] = [set, key].map(|operand| self.borrowed(operand));
                let at = self.at(*place);
                let found = quote!(self.#field.select(#set, #key, |element| self.#method(#(#element)*), self, #at)?);
                match visit {
                    Visit::Stored => found,
                    Visit::Printed => {
                        quote!(rt::in_printing_order(#found.collect(), |element| element, self)?)
                    }
                }
            }
            Source::Points(equation) => {
                let equation = &self.names.equations[*equation].constant;
                quote!(rt::solve::points(#equation, self).as_slice().to_vec())
            }
            Source::Rows => quote!(rows.iter()),
        }
    }

    fn failure(&mut self, failure: &'p Failure, tail: Tail) -> TokenStream {
        let error = match failure {
            Failure::NoMatch(value, place) => {
                let value = self.borrowed(value);
                let at = self.at(*place);
                quote!(rt::no_match(#value, self, #at))
            }
            Failure::Unstable(name, place) => {
                let at = self.at(*place);
                quote!(rt::unstable(#name, #at))
            }
            Failure::BadCell(column, expected) => {
                let column = number(*column);
                quote!(row.unexpected(#column, #expected))
            }
            Failure::Rematch => return quote!(unreachable!("it has matched before")),
        };
        finish(quote!(Err(#error)), tail)
    }

    pub fn solve_everywhere(&self, id: EquationId) -> TokenStream {
        let names = &self.names.equations[id];
        let constant = &names.constant;
        let share = self.plan.equations[id].division.iter().map(|_| &names.share);
        quote!(#(self.#share()?;)* rt::solve::everywhere(#constant, self)?;)
    }

    fn charge(&mut self, charge: &'p Charge) -> TokenStream {
        let weigh = |(value, share): &'p (Expr, u64)| {
            let value = self.receiver(value);
            let share = (*share > 1).then(|| Literal::u64_unsuffixed(*share)).into_iter();
            quote!(#value.weight() #(/ #share)*)
        };
        let price = charge.weighed.iter().map(weigh).reduce(|sum, term| quote!(#sum + #term));
        let price = price.unwrap_or_else(|| quote!(0));
        let name = &charge.equation;
        let at = self.at(charge.place);
        let pay = quote!(self.solver.meter().round(#name, #at, #price)?;);
        if charge.is_finite { quote!(if self.solver.meter().is_explicit() { #pay }) } else { pay }
    }

    fn trace(&mut self, trace: &'p Trace) -> TokenStream {
        match trace {
            Trace::Open => quote!(self.tracer.open();),
            Trace::Returned => quote!(self.tracer.returned();),
            Trace::Feed(feeds) => {
                let feeds = self.all_owned(feeds);
                quote!(self.tracer.feed(&[#(#feeds),*]);)
            }
            Trace::Pass(feeds) => {
                let feeds = self.all_owned(feeds);
                quote!(self.tracer.pass(&[#(#feeds),*]);)
            }
            Trace::Called(equation, point, feeds) => {
                let equation = &self.names.equations[*equation].constant;
                let point = self.borrowed(point);
                let feeds = self.all_owned(feeds);
                quote!(self.tracer.called(rt::solve::find(#equation, self, #point), &[#(#feeds),*]);)
            }
        }
    }
}

/// Ends the procedure with `result`.
fn finish(result: TokenStream, tail: Tail) -> TokenStream {
    if tail == Tail::Return { result } else { quote!(return #result;) }
}

/// Joins, meets or subtracts in place.
pub fn update(variable: &TokenStream, operator: Operator, other: &TokenStream) -> TokenStream {
    match operator {
        Operator::Plus => quote!(#variable.join(#other, self)?;),
        Operator::Times => quote!(#variable.meet(#other, self)?;),
        Operator::Minus => quote!(#variable.subtract(#other, self)?;),
    }
}
