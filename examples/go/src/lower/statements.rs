//! Statements that do not branch: declarations, assignments and sends.

use gosyn::ast::{AssignStmt, DeclStmt, Expression, Ident, ReturnStmt, Statement, VarSpec};
use gosyn::token::Operator;

use super::Lowerer;
use super::scopes::Binding;
use super::syntax::{as_name, start, unparenthesised};
use super::values::{Value, may_be_array_type};
use crate::graph::{Op, Store};
use crate::terms::{Local, Term};

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement, None));
    }

    pub(super) fn optional(&mut self, statement: &'a Option<Box<Statement>>) {
        statement.iter().for_each(|statement| self.statement(statement, None));
    }

    pub(super) fn statement(&mut self, statement: &'a Statement, label: Option<&'a str>) {
        match statement {
            Statement::Empty(_) => {}
            Statement::Block(block) => self.block(&block.list),
            Statement::Expr(statement) => self.expression_statement(&statement.expr),
            Statement::Assign(assignment) => self.assignment(assignment),
            Statement::IncDec(step) => {
                self.expression(&step.expr);
                self.assign(&step.expr, Value::COMPUTED);
            }
            Statement::Send(send) => {
                self.expression(&send.chan);
                self.expression(&send.value);
                self.send(&send.chan);
            }
            Statement::Declaration(DeclStmt::Variable(all)) => {
                all.specs.iter().for_each(|spec| self.variables(spec));
            }
            Statement::Declaration(DeclStmt::Const(all)) => {
                self.scopes.hide(all.specs.iter().flat_map(|spec| &spec.name));
            }
            Statement::Declaration(DeclStmt::Type(all)) => {
                self.scopes.hide(all.specs.iter().map(|spec| &spec.name));
            }
            Statement::Go(go) => {
                self.body.pos = go.pos;
                self.postponed(&go.call);
                self.body.synchronises = true;
                self.body.add(Op::Pass("go"), go.pos);
            }
            Statement::Defer(defer) => self.defer(defer),
            Statement::Return(statement) => self.return_statement(statement),
            Statement::Label(labelled) => self.labelled(labelled),
            Statement::Branch(jump) => self.jump(jump),
            Statement::If(choice) => self.scoped(|this| this.if_chain(choice)),
            Statement::For(repeat) => self.scoped(|this| this.for_loop(repeat, label)),
            Statement::Range(repeat) => self.scoped(|this| this.range_loop(repeat, label)),
            Statement::Switch(switch) => self.scoped(|this| this.switch(switch, label)),
            Statement::TypeSwitch(switch) => self.scoped(|this| this.type_switch(switch, label)),
            Statement::Select(select) => self.select(select, label),
        }
        self.body.flush();
    }

    pub(super) fn block(&mut self, statements: &'a [Statement]) {
        self.scoped(|this| this.statements(statements));
    }

    pub(super) fn send(&mut self, channel: &'a Expression) {
        self.body.may_panic = true;
        let op = self.channel(channel).map_or(Op::Pass("send"), Op::Send);
        self.body.add(op, start(channel));
    }

    fn return_statement(&mut self, statement: &'a ReturnStmt) {
        self.body.pos = statement.pos;
        self.expressions(&statement.ret);
        if statement.ret.is_empty() {
            for result in self.body.graph.results.clone() {
                self.body.read(result, false);
            }
        }
        let last = statement.ret.last();
        let succeeds = last.and_then(|last| self.body.signal.succeeds(self.builtin(last)));
        self.body.leave(Op::Return { succeeds }, statement.pos);
    }

    fn variables(&mut self, spec: &'a VarSpec) {
        self.body.pos = spec.name[0].pos;
        self.expressions(&spec.values);
        let maker = self.context_maker(&spec.values);
        let home = spec.typ.as_ref().and_then(|ty| self.home(ty));
        for (position, name) in spec.name.iter().enumerate() {
            let value = match spec.values.is_empty() {
                true => Value::DEFAULT,
                false => self.value(spec.values.get(position), false),
            };
            let value = spec.typ.as_ref().map_or(value, |ty| value.of_type(ty));
            self.declare(name, home, value);
        }
        self.cancel_function(maker, spec.name.get(1), spec.name[0].pos);
    }

    fn assignment(&mut self, assignment: &'a AssignStmt) {
        let AssignStmt { op, left, right, .. } = assignment;
        let pos = start(&left[0]);
        self.body.pos = pos;
        if !matches!(op, Operator::Assign | Operator::Define) {
            self.expressions(left);
            self.expressions(right);
            self.body.may_panic |= self.may_panic(*op, &left[0], &right[0]);
            return self.assign(&left[0], Value::COMPUTED);
        }
        self.expressions(right);
        let maker = self.context_maker(right);
        self.targets(left.iter(), *op, right);
        self.cancel_function(maker, left.get(1).and_then(as_name), pos);
    }

    /// The left side of `=` or `:=`. Its operands are evaluated before anything is stored.
    pub(super) fn targets(
        &mut self,
        targets: impl Iterator<Item = &'a Expression> + Clone,
        operator: Operator,
        values: &'a [Expression],
    ) {
        for target in targets.clone().filter(|target| as_name(target).is_none()) {
            self.expression(target);
        }
        let defines = operator == Operator::Define;
        for (position, target) in targets.enumerate() {
            let value = self.value(values.get(position), defines);
            match as_name(target) {
                Some(name) if defines && !self.scopes.is_in_innermost(&name.name) => {
                    self.declare(name, None, value);
                }
                _ => self.assign(target, value),
            }
        }
    }

    /// `x := 0` is how Go spells a declaration, so in a definition a zero is not deliberate.
    fn value(&self, value: Option<&'a Expression>, defines: bool) -> Value {
        let Some(value) = value else { return Value::COMPUTED };
        let flag = self.builtin(value).and_then(|name| name.parse().ok());
        let deliberate = !(defines && self.is_zero(value));
        Value { deliberate, flag, may_be_array: self.may_be_array(value) }
    }

    fn may_be_array(&self, value: &'a Expression) -> bool {
        match unparenthesised(value) {
            Expression::CompositeLit(literal) => may_be_array_type(&literal.typ),
            Expression::Call(call) => {
                let makes_slice = matches!(self.builtin(&call.func), Some("make" | "append"));
                !makes_slice && may_be_array_type(&call.func)
            }
            Expression::Operation(operation) => operation.op != Operator::And,
            Expression::Slice(_) => false,
            _ => true,
        }
    }

    /// Whether `value` is a literal zero, or looks like a conversion of one.
    fn is_zero(&self, value: &'a Expression) -> bool {
        let value = match value {
            Expression::Call(call) if call.args.len() == 1 => &call.args[0],
            _ => value,
        };
        match value {
            Expression::BasicLit(literal) => {
                matches!(literal.value.as_str(), "0" | "0.0" | "0." | ".0" | "\"\"")
            }
            _ => matches!(self.builtin(value), Some("false" | "nil")),
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &'a Ident,
        home: Option<&'a str>,
        Value { deliberate, flag, may_be_array }: Value,
    ) -> Option<Term> {
        if name.name == "_" {
            return None;
        }
        let target = self.file.terms.declare(Local {
            name: &name.name,
            owner: self.body.graph.number,
            home,
            may_be_array,
        });
        self.scopes.bind(&name.name, Binding::Variable(target));
        self.body.add(Op::Store(Store { target, declares: true, deliberate, flag }), name.pos);
        Some(target)
    }

    fn assign(&mut self, place: &'a Expression, Value { deliberate, flag, .. }: Value) {
        let name = as_name(place);
        if name.is_some_and(|name| name.name == "_") {
            return;
        }
        // In `n, m[k] = 1, 2`, a nil map panics only after `n` has been stored.
        self.body.may_panic |= name.is_none();
        let Some(target) = self.term(place) else { return };
        let is_own = self.owns(target);
        if !is_own && self.file.terms.local(target).is_some() {
            self.body.captured.push(target);
        }
        let store = Store { target, declares: false, deliberate: deliberate && is_own, flag };
        self.body.add(Op::Store(store), name.map_or_else(|| start(place), |name| name.pos));
    }
}
