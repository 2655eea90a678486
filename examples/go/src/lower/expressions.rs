//! Expressions: what they read, where they branch, and which term they spell.

use gosyn::ast::{Element, Expression, LiteralValue, Operation};
use gosyn::token::Operator;

use super::Lowerer;
use super::body::Frontier;
use super::scopes::Binding;
use super::syntax::{as_name, start, unparenthesised};
use crate::graph::{Fact, Op, Pos, Way};
use crate::terms::{Shape, Term};

/// An expression that is nested more deeply has no term.
const DEEPEST_TERM: u32 = 8;

impl<'a> Lowerer<'a> {
    pub(super) fn expressions(&mut self, expressions: &'a [Expression]) {
        expressions.iter().for_each(|expression| self.expression(expression));
    }

    pub(super) fn expression(&mut self, expression: &'a Expression) {
        match expression {
            Expression::Ident(name) => {
                if let Some(variable) = self.variable(&name.name) {
                    self.mention(variable, false);
                }
            }
            Expression::Call(call) => self.call(call),
            Expression::FuncLit(literal) => drop(self.literal(literal)),
            Expression::Operation(operation) => self.operation(expression, operation),
            Expression::Selector(selector) => {
                // Without types, any selector may be a method that takes its receiver's address.
                self.addressed(&selector.x);
                self.body.may_panic = true;
                if let Some(mutex) = self.unlocker(expression) {
                    self.body.add(Op::UnlockLater(mutex), start(expression));
                } else if suggests_unlocking(&selector.sel.name)
                    && let Some(owner) = self.term(&selector.x)
                {
                    self.body.add(Op::MayUnlock(owner), start(expression));
                }
            }
            Expression::Slice(slice) => {
                self.addressed(&slice.left);
                slice.index.iter().flatten().for_each(|bound| self.expression(bound));
                self.body.may_panic = true;
            }
            Expression::Index(index) => {
                self.expression(&index.left);
                self.checked(&index.index);
            }
            Expression::IndexList(index) => {
                self.expression(&index.left);
                self.expressions(&index.indices);
            }
            Expression::TypeAssert(assertion) => self.checked(&assertion.left),
            Expression::Star(star) => self.checked(&star.right),
            Expression::Paren(inner) => self.expression(&inner.expr),
            Expression::Range(range) => self.expression(&range.right),
            Expression::List(list) => self.expressions(list),
            Expression::CompositeLit(literal) => {
                self.expression(&literal.typ);
                self.elements(&literal.val, Some(&literal.typ));
            }
            Expression::TypeArray(array) => self.expression(&array.len),
            Expression::BasicLit(_)
            | Expression::Ellipsis(_)
            | Expression::TypeMap(_)
            | Expression::TypeSlice(_)
            | Expression::TypeFunction(_)
            | Expression::TypeStruct(_)
            | Expression::TypeChannel(_)
            | Expression::TypePointer(_)
            | Expression::TypeInterface(_) => {}
        }
    }

    /// An operand of something that can panic.
    fn checked(&mut self, operand: &'a Expression) {
        self.expression(operand);
        self.body.may_panic = true;
    }

    /// An operand whose address may be taken.
    pub(super) fn addressed(&mut self, operand: &'a Expression) {
        if let Some(variable) = self.named_variable(operand) {
            self.mention(variable, true);
        } else if let Expression::Index(element) = unparenthesised(operand)
            && self.may_hold_elements(&element.left)
        {
            self.addressed(&element.left);
            self.checked(&element.index);
        } else {
            self.expression(operand);
        }
    }

    fn named_variable(&self, expression: &Expression) -> Option<Term> {
        self.variable(&as_name(expression)?.name)
    }

    /// Whether a pointer to one of its elements may point into it.
    fn may_hold_elements(&self, indexed: &Expression) -> bool {
        let local = self.named_variable(indexed).and_then(|it| self.file.terms.local(it));
        local.is_none_or(|local| local.may_be_array)
    }

    /// `ty` is the literal's type, unless that is left out.
    fn elements(&mut self, literal: &'a LiteralValue, ty: Option<&'a Expression>) {
        for keyed in &literal.values {
            // Without types, a field's name cannot be told from a variable that is a map's key.
            for element in keyed.key.iter().chain([&keyed.val]) {
                match element {
                    Element::Expr(expression) => self.expression(expression),
                    Element::LitValue(inner) => self.elements(inner, None),
                }
            }
            self.body.may_panic |=
                keyed.key.as_ref().is_some_and(|key| self.may_be_unhashable(key, ty));
        }
    }

    /// A map panics on a key that is an interface with a slice, a map or a function in it.
    fn may_be_unhashable(&self, key: &'a Element, ty: Option<&Expression>) -> bool {
        use Expression::{TypeArray, TypeMap, TypeSlice, TypeStruct};
        match (key, ty) {
            (_, Some(TypeArray(_) | TypeSlice(_) | TypeStruct(_))) => false,
            (Element::Expr(key), Some(TypeMap(_))) => !self.is_literal(key),
            // A name that nothing here declares is taken for a field's.
            (Element::Expr(key), _) => !self.is_literal(key) && self.builtin(key).is_none(),
            (Element::LitValue(_), _) => true,
        }
    }

    /// Whether a binary operator, or the assignment that is made with it, may panic.
    pub(super) fn may_panic(
        &self,
        op: Operator,
        left: &'a Expression,
        right: &'a Expression,
    ) -> bool {
        use Operator::{
            Equal, NotEqual, Quo, QuoAssign, Rem, RemAssign, Shl, ShlAssign, Shr, ShrAssign,
        };
        match op {
            // Two interfaces may hold a type that cannot be compared.
            Equal | NotEqual => !self.is_literal(left) && !self.is_literal(right),
            // A divisor may be zero, and the count of a shift may be negative.
            Quo | QuoAssign | Rem | RemAssign | Shl | ShlAssign | Shr | ShrAssign => {
                !self.is_literal(right)
            }
            _ => false,
        }
    }

    fn is_literal(&self, expression: &'a Expression) -> bool {
        matches!(unparenthesised(expression), Expression::BasicLit(_))
            || matches!(self.builtin(expression), Some("nil" | "true" | "false"))
    }

    fn operation(&mut self, whole: &'a Expression, Operation { op, x, y, .. }: &'a Operation) {
        match (op, &**x, y) {
            (Operator::AndAnd | Operator::OrOr, ..) => {
                let block = self.body.block;
                let pos = self.body.pos;
                let (yes, no) = self.condition(whole);
                self.body.join(yes);
                self.body.join(no);
                self.body.block = block;
                self.body.pos = pos;
            }
            (Operator::And, Expression::Index(element), None) => {
                self.addressed(&element.left);
                self.checked(&element.index);
            }
            (Operator::And, _, None) => self.addressed(x),
            (Operator::Star, _, None) => self.checked(x),
            (Operator::Arrow, _, None) => {
                self.expression(x);
                self.body.synchronises = true;
            }
            (_, _, None) => self.expression(x),
            (_, _, Some(y)) => {
                self.expression(x);
                self.expression(y);
                self.body.may_panic |= self.may_panic(*op, x, y);
            }
        }
    }

    /// Lowers a condition, and gives the edges on which it is true and on which it is false.
    ///
    /// Its first node reads all that the rest do: `go vet` counts a mention in any operand as a
    /// use, and since no expression assigns, liveness is the same.
    pub(super) fn condition(&mut self, condition: &'a Expression) -> (Frontier, Frontier) {
        let first = self.body.graph.nodes.len();
        let outcomes = self.short_circuit(condition);
        if let [first, rest @ ..] = &mut self.body.graph.nodes[first..] {
            first.reads.extend(rest.iter().flat_map(|node| node.reads.iter().copied()));
        }
        outcomes
    }

    fn short_circuit(&mut self, condition: &'a Expression) -> (Frontier, Frontier) {
        match unparenthesised(condition) {
            Expression::Operation(Operation { op: Operator::Not, x, .. }) => {
                let (yes, no) = self.short_circuit(x);
                (no, yes)
            }
            Expression::Operation(Operation { op: Operator::AndAnd, x, y: Some(y), .. }) => {
                let (first, mut no) = self.short_circuit(x);
                self.body.join(first);
                let (yes, second) = self.short_circuit(y);
                no.extend(second);
                (yes, no)
            }
            Expression::Operation(Operation { op: Operator::OrOr, x, y: Some(y), .. }) => {
                let (mut yes, first) = self.short_circuit(x);
                self.body.join(first);
                let (second, no) = self.short_circuit(y);
                yes.extend(second);
                (yes, no)
            }
            test => {
                let pos = start(test);
                self.body.pos = pos;
                self.expression(test);
                let fact = self.fact(test);
                let (mut yes, no) = self.fork(Way::Condition, fact, pos);
                if let Some(mutex) = self.tried_lock(test) {
                    self.body.join(yes);
                    self.body.add(Op::Lock(mutex), pos);
                    yes = self.body.take();
                }
                (yes, no)
            }
        }
    }

    /// Adds the two outcomes of a choice. `fact` holds after the first, and fails after the second.
    pub(super) fn fork(
        &mut self,
        way: fn(bool) -> Way,
        fact: Option<Fact>,
        pos: Pos,
    ) -> (Frontier, Frontier) {
        let before = self.body.take();
        let mut outcome = |taken, fact| {
            self.body.join(before.clone());
            self.body.add(Op::Branch(way(taken), fact), pos);
            self.body.take()
        };
        (outcome(true, fact), outcome(false, fact.map(|(test, holds)| (test, !holds))))
    }

    /// What is known when `test` is true. `a != b` denies `a == b`, and so on.
    fn fact(&mut self, test: &'a Expression) -> Option<Fact> {
        if let Expression::Operation(Operation { op, x, y: Some(y), .. }) = test {
            let (operator, holds) = match op {
                Operator::NotEqual => (Operator::Equal, false),
                Operator::GreaterEqual => (Operator::Less, false),
                Operator::LessEqual => (Operator::Greater, false),
                _ => (*op, true),
            };
            let left = self.term(x)?;
            let right = self.term(y)?;
            return Some((self.file.terms.binary(left, operator, right), holds));
        }
        Some((self.term(test)?, true))
    }

    /// The term that `expression` spells. `&x` has the term of `x`.
    pub(super) fn term(&mut self, expression: &'a Expression) -> Option<Term> {
        self.term_within(expression, DEEPEST_TERM)
    }

    fn term_within(&mut self, expression: &'a Expression, depth: u32) -> Option<Term> {
        let depth = depth.checked_sub(1)?;
        let mut part = |inner: &'a Expression| self.term_within(inner, depth);
        let shape = match unparenthesised(expression) {
            Expression::Ident(name) => match self.variable(&name.name) {
                Some(variable) => return Some(variable),
                None => Shape::Word(&name.name),
            },
            Expression::BasicLit(literal) => Shape::Word(&literal.value),
            Expression::Selector(selector) => Shape::Field(part(&selector.x)?, &selector.sel.name),
            Expression::Index(index) => Shape::Index(part(&index.left)?, part(&index.index)?),
            Expression::Call(call) => match call.args.as_slice() {
                [] => Shape::Call(part(&call.func)?, None),
                [argument] => Shape::Call(part(&call.func)?, Some(part(argument)?)),
                _ => return None,
            },
            Expression::Operation(Operation { op, x, y, .. }) => match (op, y) {
                (_, Some(y)) => Shape::Binary(part(x)?, op.into(), part(y)?),
                (Operator::Star, None) => Shape::Deref(part(x)?),
                (Operator::And, None) => return part(x),
                _ => return None,
            },
            _ => return None,
        };
        Some(self.file.terms.intern(shape))
    }

    /// The term of a channel. One that a call returns may be new each time, and has none.
    pub(super) fn channel(&mut self, channel: &'a Expression) -> Option<Term> {
        let term = self.term(channel)?;
        let terms = &self.file.terms;
        let calls = |&part: &Term| matches!(terms.shape(part), Shape::Call(..));
        (!terms.parts(term).iter().any(calls)).then_some(term)
    }

    /// The name that `expression` is, if it is not known to be declared.
    pub(super) fn builtin(&self, expression: &'a Expression) -> Option<&'a str> {
        let name = as_name(expression)?.name.as_str();
        self.scopes.find(name).is_none().then_some(name)
    }

    /// The path of the imported package that `expression` names.
    pub(super) fn package(&self, expression: &Expression) -> Option<&'a str> {
        match self.scopes.find(&as_name(expression)?.name)? {
            Binding::Package(path) => Some(path),
            _ => None,
        }
    }

    /// Where the methods of the type `ty` are: see [`Callee`](crate::graph::Callee).
    pub(super) fn home(&self, ty: &'a Expression) -> Option<&'a str> {
        match unparenthesised(ty) {
            Expression::Ident(name) => Some(&name.name),
            Expression::Selector(selector) => self.package(&selector.x),
            Expression::TypePointer(pointer) => self.home(&pointer.typ),
            Expression::Index(generic) => self.home(&generic.left),
            _ => None,
        }
    }
}

/// `unlockAll` does, and `isUnlocked` does not.
fn suggests_unlocking(name: &str) -> bool {
    name.contains('k') && name.contains("nlock") && !name.contains("nlocked")
}
