//! Reads blocks, labels, branches, loops and the ranges of `javatry`.

use super::expressions::{Typed, binary};
use super::tree::{Node, Parts, Rule, error, position};
use super::{Reader, Result, literals};
use crate::syntax::{
    BinaryOp, Comparison, Dimension, Expr, Handler, Label, Place, Position, Prim, Stmt, StmtKind,
    Type, TypeId,
};

/// The roots of Java's hierarchy of exceptions, as the front ends spell them.
const CATCH_ALL: [&str; 2] = ["$Ljava_2Flang_2FThrowable_3B", "$Ljava/lang/Throwable;"];

impl<'i> Reader<'i> {
    /// Finds the labels among all the nodes of a body, and what the handlers after them catch.
    pub(super) fn declare_labels(&mut self, nodes: &[Node<'i>]) -> Result<()> {
        for block in nodes.iter().filter(|node| node.as_rule() == Rule::block) {
            let mut waiting = Vec::new();
            for node in Parts::of(block.clone()) {
                match node.as_rule() {
                    Rule::label => waiting.push(self.declare_label(&node)?),
                    Rule::catch => {
                        let caught = self.caught_types(node)?;
                        let entries =
                            waiting.drain(..).filter_map(|label| Some((label, caught.clone()?)));
                        self.body.catches.extend(entries);
                    }
                    Rule::remark | Rule::variable | Rule::try_range => {}
                    _ if node.as_str().starts_with("endtry") => {}
                    _ => waiting.clear(),
                }
            }
        }
        Ok(())
    }

    fn declare_label(&mut self, node: &Node<'i>) -> Result<Label> {
        let label = self.fresh_label();
        match self.body.labels.insert(node.as_str(), label) {
            None => Ok(label),
            Some(_) => Err(error(node, format!("the label `{}` is defined twice", node.as_str()))),
        }
    }

    fn fresh_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count)
    }

    fn label(&self, node: &Node) -> Result<Label> {
        let label = self.body.labels.get(node.as_str()).copied();
        label.ok_or_else(|| error(node, format!("this function has no label `{}`", node.as_str())))
    }

    /// The types in a `javacatch`, or `None` if it catches everything.
    fn caught_types(&mut self, node: Node<'i>) -> Result<Option<Vec<TypeId>>> {
        let mut caught = Vec::new();
        for ty in Parts::of(node) {
            let ty = self.ty(ty)?;
            caught.push(self.pointee(ty));
        }
        let types = &self.program.types;
        let catches_all = |&ty: &TypeId| {
            matches!(types[ty], Type::Prim(Prim::Void | Prim::Address(_)))
                || types.name(ty).is_some_and(|name| CATCH_ALL.contains(&name))
        };
        Ok((!caught.is_empty() && !caught.iter().any(catches_all)).then_some(caught))
    }

    pub(super) fn emit(&mut self, position: Position, kind: StmtKind) {
        self.body.block.push(Stmt { position, kind });
    }

    /// Emits a statement that can throw, inside the handlers whose range it is in. A range is text:
    /// it may start and end in different blocks, so it has no node of its own.
    pub(super) fn emit_guarded(&mut self, position: Position, kind: StmtKind) {
        if self.body.ranges.is_empty() {
            return self.emit(position, kind);
        }
        let register = self.variable_named("%%thrownval", Prim::Any);
        let handler =
            |&label| Handler { label, catches: self.body.catches.get(&label).cloned(), register };
        let handlers = self.body.ranges.iter().rev().flatten().map(handler).collect();
        self.emit(position, StmtKind::Try(handlers, Box::new(Stmt { position, kind })));
    }

    /// Emits the statements of a block into the current one.
    pub(super) fn statements(&mut self, block: Node<'i>) -> Result<()> {
        Parts::of(block).try_for_each(|node| match node.as_rule() {
            Rule::instruction => self.instruction(node),
            Rule::variable => self.initialise(node),
            Rule::remark | Rule::type_declaration | Rule::catch => Ok(()),
            _ => self.control(node),
        })
    }

    fn block(&mut self, block: Node<'i>) -> Result<Vec<Stmt>> {
        let outer = std::mem::take(&mut self.body.block);
        self.statements(block)?;
        Ok(std::mem::replace(&mut self.body.block, outer))
    }

    fn control(&mut self, node: Node<'i>) -> Result<()> {
        let position = position(&node);
        let mut parts = Parts::of(node.clone());
        let kind = match node.as_rule() {
            Rule::label => StmtKind::Label(self.label(&node)?),
            Rule::conditional => {
                let condition = self.expression(parts.first())?;
                let yes = self.block(parts.first())?;
                let no = parts.next().map_or(Ok(Vec::new()), |block| self.block(block))?;
                StmtKind::If(condition.expr, yes, no)
            }
            Rule::while_loop => {
                StmtKind::While(self.expression(parts.first())?.expr, self.block(parts.first())?)
            }
            Rule::do_while => {
                let start = self.fresh_label();
                self.emit(position, StmtKind::Label(start));
                self.statements(parts.first())?;
                branch(position, self.expression(parts.first())?.expr, start)
            }
            Rule::counted_loop if parts.first().as_str() == "doloop" => {
                self.do_loop(position, parts)?
            }
            Rule::counted_loop => self.for_each(position, parts)?,
            Rule::jump => self.jump(position, parts)?,
            Rule::switch => self.switch(position, parts)?,
            _ => {
                let handlers = parts.map(|label| self.label(&label)).collect::<Result<_>>()?;
                self.body.ranges.push(handlers);
                return Ok(());
            }
        };
        self.emit(position, kind);
        Ok(())
    }

    fn jump(&mut self, position: Position, mut parts: Parts<'i>) -> Result<StmtKind> {
        let kind = parts.accept(&[Rule::branch_kind]);
        let target = self.label(&parts.first())?;
        let Some(kind) = kind else { return Ok(StmtKind::Goto(target)) };
        let test = self.expression(parts.first())?.expr;
        let test = if kind.as_str() == "brtrue" { test } else { Expr::Not(test.into()) };
        Ok(branch(position, test, target))
    }

    /// `multiway` has expressions for its cases, and becomes a run of branches.
    fn switch(&mut self, position: Position, mut parts: Parts<'i>) -> Result<StmtKind> {
        let value = self.expression(parts.first())?;
        let default = self.label(&parts.first())?;
        let prim = value.prim;
        let mut constants = Vec::new();
        let mut computed = Vec::new();
        for mut case in parts.map(Parts::of) {
            let tag = case.first();
            let target = self.label(&case.first())?;
            match tag.as_rule() {
                Rule::expression => computed.push((self.expression(tag)?.to(prim), target)),
                _ => constants.push((prim.wrap(literals::integer(&tag)?), target)),
            }
        }
        if computed.is_empty() {
            return Ok(StmtKind::Switch(value.expr, constants, default));
        }
        let saved = self.save(position, vec![value.expr])[0];
        for (tag, target) in computed {
            let value = Expr::Read(self.whole(saved));
            let test = Expr::Compare(Comparison::Eq, prim, value.into(), tag.into());
            self.emit(position, branch(position, test, target));
        }
        Ok(StmtKind::Switch(Expr::Read(self.whole(saved)), constants, default))
    }

    /// The third operand is the amount to add, or the next value if it starts from the counter.
    fn do_loop(&mut self, position: Position, mut parts: Parts<'i>) -> Result<StmtKind> {
        let name = parts.first().as_str();
        let [start, condition, step] = self.operands(&mut parts)?;
        let counter = self.variable_named(name, start.prim);
        let prim = start.prim;
        let reads_counter =
            |expr: &&Expr| matches!(expr, Expr::Read(Place::Var(id, _)) if *id == counter);
        let next = if step.expr.operands().iter().any(reads_counter) {
            step.expr
        } else {
            binary(BinaryOp::Add, prim, Typed::read(self.whole(counter)).to(prim), step.to(prim))
        };
        self.emit(position, StmtKind::Assign(self.whole(counter), start.expr));
        let mut body = self.block(parts.first())?;
        body.push(Stmt { position, kind: StmtKind::Assign(self.whole(counter), next) });
        Ok(StmtKind::While(condition.expr, body))
    }

    fn for_each(&mut self, position: Position, mut parts: Parts<'i>) -> Result<StmtKind> {
        const COUNTER: Prim = Prim::Signed(64);
        let element = self.variable_named(parts.first().as_str(), Prim::Any);
        let array = self.variable_named(parts.need(&[Rule::name])?.as_str(), Prim::Aggregate(0));
        let counter = self.local("a counter", COUNTER);
        let index = || Box::new(Expr::Read(self.whole(counter)));
        let (condition, value) = match self.program.types[self.program[array].ty] {
            Type::Array(ty, length @ Some(count)) => {
                let dimension =
                    Dimension { length, stride: self.program.types.size(ty), checked: true };
                let address =
                    Expr::Element(dimension, Expr::Address(self.whole(array)).into(), index());
                let field = self.field(ty, 0, self.program[element].prim);
                let test =
                    Expr::Compare(Comparison::Lt, COUNTER, index(), Expr::Int(count.into()).into());
                (test, Expr::Read(Place::Deref(address.into(), field)))
            }
            _ => (Expr::Unknown(Prim::Bool, Vec::new()), Expr::Unknown(Prim::Any, Vec::new())),
        };
        let next = binary(BinaryOp::Add, COUNTER, *index(), Expr::Int(1));
        self.emit(position, StmtKind::Assign(self.whole(counter), Expr::Int(0)));
        let mut body = vec![Stmt { position, kind: StmtKind::Assign(self.whole(element), value) }];
        body.append(&mut self.block(parts.first())?);
        body.push(Stmt { position, kind: StmtKind::Assign(self.whole(counter), next) });
        Ok(StmtKind::While(condition, body))
    }
}

fn branch(position: Position, condition: Expr, target: Label) -> StmtKind {
    StmtKind::If(condition, vec![Stmt { position, kind: StmtKind::Goto(target) }], Vec::new())
}
