//! Builds procedures, a statement at a time.

use std::mem;

use super::state::{Enclosure, Frame, Lowering};
use crate::ir::*;
use crate::liveness;

/// What a procedure is, apart from its parameters and its body.
pub struct Heading {
    pub name: String,
    pub origin: Option<PlaceId>,
    pub setting: Setting,
    pub result: Outcome,
}

impl Heading {
    pub fn new(name: impl Into<String>, result: Outcome) -> Self {
        Self { name: name.into(), origin: None, setting: Setting::Plain, result }
    }

    pub fn at(self, origin: PlaceId) -> Self {
        Self { origin: Some(origin), ..self }
    }

    pub fn within(self, setting: Setting) -> Self {
        Self { setting, ..self }
    }
}

impl Lowering<'_> {
    /// The procedure whose parameters and statements `write` adds.
    pub fn build(&mut self, heading: Heading, write: impl FnOnce(&mut Self)) -> Procedure {
        let Heading { name, origin, setting, result } = heading;
        let outer = mem::replace(&mut self.frame, Frame { setting, ..Frame::default() });
        write(self);
        let Frame { parameters, variables, recursion, open, .. } =
            mem::replace(&mut self.frame, outer);
        let body = nest(open, Block::new());
        let mut procedure =
            Procedure { name, origin, setting, parameters, result, recursion, variables, body };
        liveness::mark_last_uses(&mut procedure, &self.plan.types);
        procedure
    }

    /// The same, added to the plan.
    pub fn procedure(&mut self, heading: Heading, write: impl FnOnce(&mut Self)) -> ProcedureId {
        let id = self.reserve();
        self.plan.procedures[id] = self.build(heading, write);
        id
    }

    /// The id of a procedure that is built later.
    pub fn reserve(&mut self) -> ProcedureId {
        let empty = self.build(Heading::new("", Outcome::Nothing), |_| {});
        self.plan.procedures.push(empty)
    }

    pub fn variable(&mut self, name: &str, ty: TypeId, holding: Holding) -> VariableId {
        let is_copied = self.plan.types.info(ty).is_copy && holding != Holding::Mutable;
        let holding = if is_copied { Holding::Owned } else { holding };
        self.frame.variables.push(Variable { name: name.to_owned(), ty, holding, is_read: false })
    }

    /// A binder for a new variable, and the value of that.
    pub fn binder(&mut self, name: &str, ty: TypeId, holding: Holding) -> (Binder, Expr) {
        let variable = self.variable(name, ty, holding);
        (Binder::Variable(variable), ExprKind::Variable(variable).of(ty))
    }

    pub fn parameter(&mut self, name: &str, ty: TypeId) -> Expr {
        let variable = self.variable(name, ty, Holding::Borrowed(None));
        self.frame.parameters.push(variable);
        ExprKind::Variable(variable).of(ty)
    }

    pub fn label(&mut self) -> Label {
        self.frame.labels.push(())
    }

    pub fn push(&mut self, statement: Statement) {
        self.frame.open.push(Enclosure::Do(statement));
    }

    /// What follows runs only if `test` passes.
    pub fn when(&mut self, test: Test) {
        self.frame.open.push(Enclosure::If(test));
    }

    /// What follows runs for each item of `source`.
    pub fn each(&mut self, binder: Binder, source: Source) {
        self.frame.open.push(Enclosure::For(binder, source));
    }

    /// What `write` opens, kept apart from the procedure.
    pub fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Enclosure>, T) {
        let outer = mem::take(&mut self.frame.open);
        let written = write(self);
        (mem::replace(&mut self.frame.open, outer), written)
    }

    pub fn block(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        nest(self.apart(write).0, Block::new())
    }

    /// Adds what `write` does, and closes all that it opens. Tells whether that never ends.
    pub fn scope(&mut self, write: impl FnOnce(&mut Self)) -> bool {
        let block = self.block(write);
        let is_final = diverges(&block);
        scoped(block).into_iter().for_each(|statement| self.push(statement));
        is_final
    }

    /// What follows runs only for the first way through what `search` opens.
    pub fn once(&mut self, search: impl FnOnce(&mut Self)) {
        let (ways, ()) = self.apart(search);
        if ways.iter().any(repeats) {
            let label = self.label();
            self.frame.open.push(Enclosure::Once(label, ways));
        } else {
            self.frame.open.extend(ways);
        }
    }

    /// The value with which `write` leaves the label that it is given.
    pub fn computed(
        &mut self,
        name: &str,
        ty: TypeId,
        write: impl FnOnce(&mut Self, Label),
    ) -> Expr {
        let label = self.label();
        let body = self.block(|this| write(this, label));
        let (binder, value) = self.binder(name, ty, Holding::Owned);
        self.push(Statement::Labelled { label, result: Some(binder), body });
        self.frame.temporary = value.root();
        value
    }

    /// What `collector` makes of the additions of `write`.
    pub fn collected(
        &mut self,
        name: &str,
        ty: TypeId,
        collector: Collector,
        write: impl FnOnce(&mut Self),
    ) -> Expr {
        let body = self.block(write);
        let result = self.variable(name, ty, Holding::Owned);
        self.push(Statement::Collect { result, collector, body });
        self.frame.temporary = Some(result);
        ExprKind::Variable(result).of(ty)
    }

    /// Whether there is a way through `search`.
    pub fn found(&mut self, search: Vec<Enclosure>) -> Expr {
        if let Some(condition) = self.as_condition(&search) {
            return condition;
        }
        let [yes, no] = [true, false].map(|truth| self.truth(truth));
        self.computed("found", yes.ty, |this, label| {
            let is_sure = this.scope(|this| {
                this.frame.open = search;
                this.push(Statement::Leave(label, Some(yes)));
            });
            if !is_sure {
                this.push(Statement::Leave(label, Some(no)));
            }
        })
    }

    /// `search` as one expression, if it is made of conditions alone.
    fn as_condition(&self, search: &[Enclosure]) -> Option<Expr> {
        let conditions = search.iter().map(|enclosure| match enclosure {
            Enclosure::If(Test::True(condition)) => Some(condition.clone()),
            Enclosure::Either(ways) => {
                let ways: Option<Vec<_>> = ways.iter().map(|way| self.as_condition(way)).collect();
                ways?.into_iter().reduce(|a, b| logic(Connective::Or, a, b))
            }
            _ => None,
        });
        let conditions = conditions.collect::<Option<Vec<_>>>()?.into_iter();
        Some(conditions.reduce(|a, b| logic(Connective::And, a, b)).unwrap_or(self.truth(true)))
    }

    /// `value` as a trivial expression, with `name` if it needs one.
    pub fn settle(&mut self, value: Expr, name: &str) -> Expr {
        match value.kind {
            _ if value.is_trivial() => value,
            ExprKind::Pair(first, second) => {
                let first = self.settle(*first, name);
                ExprKind::Pair(first.into(), self.settle(*second, name).into()).of(value.ty)
            }
            _ => self.named(value, name),
        }
    }

    /// A new variable that holds `value`, or refers to it.
    pub fn named(&mut self, value: Expr, name: &str) -> Expr {
        let holding =
            if value.is_stored() { Holding::Borrowed(value.root()) } else { Holding::Owned };
        self.held(value, name, holding)
    }

    pub fn held(&mut self, value: Expr, name: &str, holding: Holding) -> Expr {
        let (binder, variable) = self.binder(name, value.ty, holding);
        self.push(Statement::Let(binder, value));
        variable
    }

    /// The two parts of the pair `value`, which get the `names` if they need any.
    pub fn halves(&mut self, value: Expr, names: [&str; 2]) -> (Expr, Expr) {
        let (first, second) = self.plan.types.halves(value.ty);
        match value.kind {
            ExprKind::Pair(first, second) => (*first, *second),
            _ if value.is_stored() => {
                let pair = Box::new(self.settle(value, "pair"));
                (
                    ExprKind::Part(Half::First, pair.clone()).of(first),
                    ExprKind::Part(Half::Second, pair).of(second),
                )
            }
            _ => {
                let (first_binder, first) = self.binder(names[0], first, Holding::Owned);
                let (second_binder, second) = self.binder(names[1], second, Holding::Owned);
                self.push(Statement::Let(
                    Binder::Pair(first_binder.into(), second_binder.into()),
                    value,
                ));
                (first, second)
            }
        }
    }

    /// The first `count` - 1 components of a tuple, and the rest of it.
    pub fn spread(&mut self, mut tuple: Expr, count: usize) -> Vec<Expr> {
        let mut parts = Vec::new();
        for _ in 1..count {
            let (first, rest) = self.halves_in_order(tuple, &mut parts);
            parts.push(first);
            tuple = rest;
        }
        parts.push(tuple);
        parts
    }

    /// Like [`Self::halves`], where the `earlier` values are still to be evaluated, and come first.
    pub fn halves_in_order(&mut self, value: Expr, earlier: &mut [Expr]) -> (Expr, Expr) {
        self.after(earlier, |this| this.halves(value, ["first", "rest"]))
    }

    /// Runs `write`. If that adds statements, the `earlier` values are evaluated before those.
    pub fn after<T>(&mut self, earlier: &mut [Expr], write: impl FnOnce(&mut Self) -> T) -> T {
        let (added, written) = self.apart(write);
        if !added.is_empty() {
            for value in earlier.iter_mut().filter(|value| !value.is_trivial()) {
                *value = self.settle(value.clone(), "operand");
            }
            self.frame.open.extend(added);
        }
        written
    }
}

pub fn logic(connective: Connective, left: Expr, right: Expr) -> Expr {
    let ty = left.ty;
    ExprKind::Logic(connective, left.into(), right.into()).of(ty)
}

pub fn not(operand: Expr) -> Expr {
    match operand.kind {
        ExprKind::Not(inner) => *inner,
        _ => {
            let ty = operand.ty;
            ExprKind::Not(operand.into()).of(ty)
        }
    }
}

/// Whether there may be several ways through `enclosure`.
fn repeats(enclosure: &Enclosure) -> bool {
    match enclosure {
        Enclosure::For(..) | Enclosure::Either(_) => true,
        Enclosure::If(Test::Host(host)) => host.rust.contains('|'),
        Enclosure::Do(_) | Enclosure::If(_) | Enclosure::Once(..) => false,
    }
}

/// Statements that run `inner` for each way through `enclosures`.
fn nest(enclosures: Vec<Enclosure>, inner: Block) -> Block {
    let mut reversed = inner;
    reversed.reverse();
    let mut enclosures = enclosures.into_iter().rev().peekable();
    while let Some(enclosure) = enclosures.next() {
        let mut body = || Vec::from_iter(reversed.drain(..).rev());
        let statements = match enclosure {
            Enclosure::Do(statement) => vec![statement],
            Enclosure::If(Test::True(last)) => {
                let mut conditions = vec![last];
                let is_condition = |it: &Enclosure| matches!(it, Enclosure::If(Test::True(_)));
                while let Some(Enclosure::If(Test::True(earlier))) =
                    enclosures.next_if(is_condition)
                {
                    conditions.push(earlier);
                }
                let all = conditions.into_iter().rev().reduce(|a, b| logic(Connective::And, a, b));
                vec![Statement::If(Test::True(all.expect("it has the last")), body(), Block::new())]
            }
            Enclosure::If(test) => vec![Statement::If(test, body(), Block::new())],
            Enclosure::For(binder, source) => {
                vec![Statement::For(Loop { binder, source, body: body() })]
            }
            Enclosure::Either(ways) => either(ways, &body()),
            Enclosure::Once(label, search) => once(label, search, body()),
        };
        reversed.extend(statements.into_iter().rev());
    }
    reversed.reverse();
    reversed
}

fn either(ways: Vec<Vec<Enclosure>>, body: &Block) -> Block {
    let mut statements = Block::new();
    for way in ways {
        if !diverges(&statements) {
            statements.extend(scoped(nest(way, body.clone())));
        }
    }
    statements
}

fn once(label: Label, search: Vec<Enclosure>, mut body: Block) -> Block {
    if diverges(&body) {
        return nest(search, body);
    }
    body.push(Statement::Leave(label, None));
    vec![Statement::Labelled { label, result: None, body: nest(search, body) }]
}

/// `block`, in a form that leaves no variable in scope. After one that never ends, that is moot.
fn scoped(block: Block) -> Block {
    if block.iter().any(Statement::binds) && !diverges(&block) {
        vec![Statement::Scope(block)]
    } else {
        block
    }
}
