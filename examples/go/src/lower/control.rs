//! Statements that branch, loop and jump.

use gosyn::ast::{
    BranchStmt, CaseBlock, Expression, ForStmt, IfStmt, LabeledStmt, RangeStmt, SelectStmt,
    Statement, SwitchStmt, TypeSwitchStmt,
};
use gosyn::token::{Keyword, Operator};
use smallvec::smallvec;

use super::Lowerer;
use super::body::{Breakable, Edge, Frontier};
use super::syntax::{as_name, start, unparenthesised};
use super::values::Value;
use crate::graph::{NodeId, Op, Pos, Way};

impl<'a> Lowerer<'a> {
    pub(super) fn labelled(&mut self, statement: &'a LabeledStmt) {
        let label = statement.name.name.as_str();
        let node = self.head("label", statement.name.pos);
        self.body.labels.insert(label, node);
        self.statement(&statement.stmt, Some(label));
    }

    pub(super) fn jump(&mut self, jump: &'a BranchStmt) {
        // A `fallthrough` is the last statement of its clause, and the switch deals with it.
        if jump.key == Keyword::FallThrough {
            return;
        }
        let edges = self.body.take();
        let label = jump.ident.as_ref().map(|it| it.name.as_str());
        if jump.key == Keyword::Goto {
            return self.body.gotos.extend(label.map(|label| (label, edges)));
        }
        let breaks = jump.key == Keyword::Break;
        let mut around = self.body.breakables.iter_mut().rev();
        match around.find(|it| (breaks || it.is_loop) && (label.is_none() || it.label == label)) {
            Some(target) if breaks => target.breaks.extend(edges),
            Some(target) => target.continues.extend(edges),
            None => {}
        }
    }

    pub(super) fn if_chain(&mut self, mut choice: &'a IfStmt) {
        let mut done = Frontier::new();
        loop {
            self.optional(&choice.init);
            let (yes, no) = self.condition(&choice.cond);
            self.body.join(yes);
            self.block(&choice.body.list);
            done.extend(self.body.take());
            self.body.join(no);
            match choice.else_.as_deref() {
                Some(Statement::If(next)) => choice = next,
                _ => break self.optional(&choice.else_),
            }
        }
        self.body.join(done);
    }

    pub(super) fn for_loop(&mut self, repeat: &'a ForStmt, label: Option<&'a str>) {
        self.optional(&repeat.init);
        let head = self.head("for", repeat.pos);
        let (yes, no) = match repeat.cond.as_deref() {
            Some(Statement::Expr(condition)) => self.condition(&condition.expr),
            _ => (self.body.take(), smallvec![Edge::OnlyInText(head)]),
        };
        self.body.join(yes);
        let breaks = self.breakable(label, true, |this| this.block(&repeat.body.list));
        self.optional(&repeat.post);
        self.close_loop(head, no, breaks);
    }

    pub(super) fn range_loop(&mut self, repeat: &'a RangeStmt, label: Option<&'a str>) {
        self.body.pos = repeat.pos.0;
        self.expression(&repeat.expr);
        let targets = repeat.key.iter().chain(&repeat.value);
        let mut operator = repeat.op.map(|(_, operator)| operator);
        if self.shares_loop_variables && operator == Some(Operator::Define) {
            for name in targets.clone().filter_map(as_name) {
                self.declare(name, None, Value::DEFAULT);
            }
            operator = Some(Operator::Assign);
        }
        // Each pass may call an iterator function, or go through a nil pointer to an array.
        let head = self.head("range", repeat.pos.0);
        self.body.graph[head].may_panic = true;
        let (yes, no) = self.fork(Way::Range, None, repeat.pos.0);
        self.body.join(yes);
        if let Some(operator) = operator {
            self.targets(targets, operator, &[]);
        }
        let breaks = self.breakable(label, true, |this| this.block(&repeat.body.list));
        self.close_loop(head, no, breaks);
    }

    /// Adds a node that later ones can jump back to.
    fn head(&mut self, word: &'static str, pos: Pos) -> NodeId {
        self.body.join(Frontier::new());
        self.body.add(Op::Pass(word), pos)
    }

    fn close_loop(&mut self, head: NodeId, ends: Frontier, breaks: Frontier) {
        let again = self.body.take();
        self.body.connect(again, head);
        self.body.join(ends);
        self.body.join(breaks);
    }

    /// Lowers the inside of a statement, joins each `continue` to its end, and gives each `break`.
    fn breakable(
        &mut self,
        label: Option<&'a str>,
        is_loop: bool,
        inside: impl FnOnce(&mut Self),
    ) -> Frontier {
        self.body.breakables.push(Breakable {
            label,
            is_loop,
            breaks: Frontier::new(),
            continues: Frontier::new(),
        });
        inside(self);
        let Breakable { breaks, continues, .. } = self.body.breakables.pop().expect("just pushed");
        self.body.join(continues);
        breaks
    }

    pub(super) fn switch(&mut self, switch: &'a SwitchStmt, label: Option<&'a str>) {
        self.optional(&switch.init);
        let Some(tag) = &switch.tag else {
            return self.clauses(&switch.block, label, Self::condition);
        };
        self.body.pos = switch.pos;
        self.expression(tag);
        let tag_term = self.term(tag);
        self.clauses(&switch.block, label, |this, case| {
            this.body.pos = start(case);
            this.expression(case);
            this.body.may_panic |= this.may_panic(Operator::Equal, tag, case);
            let sides = tag_term.zip(this.term(case));
            let test = sides.map(|(tag, case)| this.file.terms.binary(tag, Operator::Equal, case));
            this.fork(Way::Case, test.map(|test| (test, true)), start(case))
        });
    }

    pub(super) fn type_switch(&mut self, switch: &'a TypeSwitchStmt, label: Option<&'a str>) {
        self.optional(&switch.init);
        self.scoped(|this| {
            this.optional(&switch.tag);
            this.clauses(&switch.block, label, |this, case| {
                this.fork(Way::Case, None, start(case))
            });
        });
    }

    /// Tries the cases in order, and then the default, wherever that stands.
    fn clauses(
        &mut self,
        block: &'a CaseBlock,
        label: Option<&'a str>,
        mut test: impl FnMut(&mut Self, &'a Expression) -> (Frontier, Frontier),
    ) {
        let breaks = self.breakable(label, false, |this| {
            let mut unmatched = this.body.take();
            let mut falling = Frontier::new();
            let mut done = Frontier::new();
            let mut default = None;
            for clause in &block.body {
                let mut entering = std::mem::take(&mut falling);
                for case in &clause.list {
                    this.body.join(unmatched);
                    let (yes, no) = test(this, case);
                    entering.extend(yes);
                    unmatched = no;
                }
                this.body.join(entering);
                if clause.tok == Keyword::Default {
                    default = Some(this.body.add(Op::Pass("default"), clause.pos.0));
                }
                this.block(&clause.body);
                let after = if falls_through(&clause.body) { &mut falling } else { &mut done };
                after.extend(this.body.take());
            }
            match default {
                Some(default) => this.body.connect(unmatched, default),
                None => done.extend(unmatched),
            }
            done.extend(falling);
            this.body.join(done);
        });
        self.body.join(breaks);
    }

    /// Evaluates every channel and every value to send, and then takes one clause.
    pub(super) fn select(&mut self, select: &'a SelectStmt, label: Option<&'a str>) {
        self.body.pos = select.pos;
        let mut sources = Vec::new();
        for clause in &select.body.body {
            let receive = match clause.comm.as_deref() {
                Some(Statement::Assign(receive)) => &receive.right[0],
                Some(Statement::Expr(receive)) => &receive.expr,
                Some(Statement::Send(send)) => {
                    self.expression(&send.chan);
                    self.expression(&send.value);
                    continue;
                }
                _ => continue,
            };
            self.expression(receive);
            if let Expression::Operation(receive) = unparenthesised(receive) {
                sources.extend(self.channel(&receive.x));
            }
        }
        let head = self.body.add(Op::Pass("select"), select.pos);
        self.body.take();
        let mut done = Frontier::new();
        if select.body.body.iter().all(|clause| clause.comm.is_some()) {
            done.push(Edge::OnlyInText(head));
        }
        let breaks = self.breakable(label, false, |this| {
            for clause in &select.body.body {
                this.body.join(smallvec![Edge::From(head)]);
                this.body.add(Op::Branch(Way::Select, None), clause.pos.0);
                this.scoped(|this| {
                    match clause.comm.as_deref() {
                        Some(Statement::Assign(to)) => this.targets(to.left.iter(), to.op, &[]),
                        Some(Statement::Send(send)) => this.send(&send.chan),
                        Some(_) => {}
                        None => sources.iter().for_each(|&source| {
                            this.body.add(Op::StillOpen(source), clause.pos.0);
                        }),
                    }
                    this.statements(&clause.body);
                });
                done.extend(this.body.take());
            }
        });
        self.body.join(done);
        self.body.join(breaks);
    }
}

fn falls_through(clause: &[Statement]) -> bool {
    let mut last = clause.iter().rfind(|statement| !matches!(statement, Statement::Empty(_)));
    while let Some(Statement::Label(labelled)) = last {
        last = Some(&labelled.stmt);
    }
    matches!(last, Some(Statement::Branch(BranchStmt { key: Keyword::FallThrough, .. })))
}
