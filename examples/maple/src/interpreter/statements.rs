//! The steps from a normal state.

use super::memory::{Origin, Value};
use super::{Continuation, Event, Exception, Fault, Machine, Result, State};
use crate::Check;
use crate::syntax::{Allocator, Expr, Label, Place, Stmt, StmtKind, TypeId, deeper};

impl<'p> Machine<'p, '_> {
    pub(super) fn execute(&mut self, statements: &'p [Stmt]) -> Result<State<'p>> {
        let Some((stmt, rest)) = statements.split_first() else {
            return Ok(State::Normal(match self.stack.pop() {
                Some(Continuation::Sequence(statements)) => statements,
                Some(Continuation::Try(_)) => &[],
                _ => unreachable!("a body ends with a return"),
            }));
        };
        self.position = stmt.position;
        match &stmt.kind {
            StmtKind::Label(_) => {}
            StmtKind::Assign(place, value) => self.assign(place, value)?,
            StmtKind::Allocate(place, allocator, size) => self.allocate(place, *allocator, size)?,
            StmtKind::If(condition, yes, no) => {
                return Ok(self.descend(if self.test(condition)? { yes } else { no }, rest));
            }
            StmtKind::While(condition, body) if self.test(condition)? => {
                return Ok(self.descend(body, statements));
            }
            StmtKind::While(..) => {}
            StmtKind::Goto(label) => return Ok(self.jump(*label)),
            StmtKind::Switch(value, cases, default) => {
                let value = self.integer(value)?;
                let case = cases.iter().find(|(tag, _)| *tag == value);
                return Ok(self.jump(case.map_or(*default, |(_, label)| *label)));
            }
            StmtKind::Return(values) => {
                let values = self.evaluate_all(values)?;
                self.leave();
                return Ok(State::Return(values));
            }
            StmtKind::Call(callee, arguments, results) => {
                return self.call(callee, arguments, results, rest);
            }
            StmtKind::Try(handlers, body) => {
                self.stack.extend([Continuation::Sequence(rest), Continuation::Try(handlers)]);
                return Ok(State::Normal(std::slice::from_ref(body)));
            }
            StmtKind::Throw(value, ty) => return self.throw(value, *ty),
            StmtKind::Free(pointer) => {
                self.nullable(pointer)?.map_or(Ok(()), |p| self.memory.free(p))?
            }
            StmtKind::Incref(pointer) => self.count(pointer, true)?,
            StmtKind::Decref(pointer) => self.count(pointer, false)?,
            StmtKind::Eval(value) => self.evaluate(value).map(drop)?,
        }
        Ok(State::Normal(rest))
    }

    fn descend(&mut self, block: &'p [Stmt], after: &'p [Stmt]) -> State<'p> {
        self.stack.push(Continuation::Sequence(after));
        State::Normal(block)
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Result<()> {
        let value = self.evaluate(value)?.convert(place.field().prim);
        if let Value::Int(n) = value {
            (self.observe)(Event::Assign(self.position, n));
        }
        self.write(place, value)
    }

    fn allocate(&mut self, place: &Place, allocator: Allocator, size: &Expr) -> Result<()> {
        let size = i64::try_from(self.integer(size)?).ok().filter(|&size| size >= 0);
        let size = size.ok_or_else(|| Fault::stuck("the size is negative"))?;
        let zeroed = matches!(allocator, Allocator::Counted(_));
        let pointer =
            self.memory.allocate(Origin::Allocated(allocator, self.position), size, zeroed);
        self.write(place, Value::Pointer(pointer))
    }

    /// A count of zero stays at zero, and null has no count.
    fn count(&mut self, pointer: &Expr, up: bool) -> Result<()> {
        let Some(pointer) = self.nullable(pointer)? else { return Ok(()) };
        let references = self.memory.references(pointer)?;
        if up {
            references.push(self.position);
        } else if references.pop().is_none() {
            (self.observe)(Event::Bug(self.position, Check::UnbalancedRefcount));
        }
        Ok(())
    }

    fn throw(&self, value: &Expr, ty: TypeId) -> Result<State<'p>> {
        let value = self.evaluate(value)?;
        let class = self.class_of(&value)?.unwrap_or(ty);
        Ok(State::Exception(Exception { value, class, position: self.position }))
    }

    /// Replaces the current function's continuations with those of the label.
    pub(super) fn jump(&mut self, label: Label) -> State<'p> {
        self.drop_continuations();
        let body = &self.program[self.frame.function].body;
        let path = self.labels.entry(label).or_insert_with(|| {
            let inside_out = find_label(label, body).expect("the reader resolves every label");
            inside_out.into_iter().rev().collect()
        });
        self.stack.extend(path.iter().copied().map(Continuation::Sequence));
        State::Normal(&[])
    }

    pub(super) fn drop_continuations(&mut self) {
        while self.stack.pop_if(|top| !matches!(top, Continuation::Call(..))).is_some() {}
    }
}

/// What follows the label in each block around it, innermost first.
fn find_label(label: Label, block: &[Stmt]) -> Option<Vec<&[Stmt]>> {
    block.iter().enumerate().find_map(|(index, stmt)| {
        let inside = |block| deeper(|| find_label(label, block));
        let (mut path, next) = match &stmt.kind {
            StmtKind::Label(found) if *found == label => (Vec::new(), index + 1),
            StmtKind::If(_, yes, no) => (inside(yes).or_else(|| inside(no))?, index + 1),
            StmtKind::While(_, body) => (inside(body)?, index),
            _ => return None,
        };
        path.push(&block[next..]);
        Some(path)
    })
}
