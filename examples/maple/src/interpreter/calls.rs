//! Dispatch, and the steps from call, return and exception states.

use super::memory::{Origin, Value};
use super::{Continuation, Event, Exception, Fault, Frame, Machine, Result, State};
use crate::syntax::{Callee, Expr, FuncId, Handler, Place, Selector, Stmt, Storage, TypeId};

/// The most continuations that a run may hold.
const DEEPEST: usize = 2_000_000;

impl<'p> Machine<'p, '_> {
    pub(super) fn call(
        &mut self,
        callee: &Callee,
        arguments: &[Expr],
        results: &'p [Place],
        rest: &'p [Stmt],
    ) -> Result<State<'p>> {
        let arguments = self.evaluate_all(arguments)?;
        let target = match callee {
            &Callee::Direct(function) => Some(function),
            Callee::Indirect(pointer) => match self.evaluate(pointer)? {
                Value::Function(function) => Some(function),
                other => return Err(Fault::stuck(format!("{other} is not a function's address"))),
            },
            &Callee::Method(selector, named) => {
                let receiver = arguments.first().filter(|value| matches!(value, Value::Pointer(_)));
                let receiver =
                    receiver.ok_or_else(|| Fault::stuck("the receiver is not an object"))?;
                let found =
                    self.class_of(receiver)?.and_then(|class| self.dispatch(class, selector));
                Some(found.unwrap_or(named))
            }
            Callee::Unknown => None,
        };
        if self.stack.len() > DEEPEST {
            return Err(Fault::stuck("the calls nest too deeply"));
        }
        let function = target.unwrap_or(self.frame.function);
        let caller = std::mem::replace(&mut self.frame, Frame::new(function));
        self.stack.extend([
            Continuation::Sequence(rest),
            Continuation::Call(self.position, results, caller),
        ]);
        let Some(target) = target else { return Ok(State::Return(Vec::new())) };
        (self.observe)(Event::Call(self.position, target));
        Ok(State::Call(target, arguments))
    }

    pub(super) fn class_of(&self, value: &Value) -> Result<Option<TypeId>> {
        match value {
            &Value::Pointer(pointer) => Ok(self.memory.block(pointer)?.class()),
            _ => Ok(None),
        }
    }

    /// A type, its superclasses from the nearest, and then their interfaces.
    fn ancestors(&self, class: TypeId) -> Vec<TypeId> {
        let types = &self.program.types;
        let mut found = vec![class];
        while let Some(parent) =
            types.parent(found[found.len() - 1]).filter(|ty| !found.contains(ty))
        {
            found.push(parent);
        }
        let mut next = 0;
        while let Some(&ty) = found.get(next) {
            let fresh: Vec<_> =
                types.interfaces(ty).iter().filter(|ty| !found.contains(ty)).collect();
            found.extend(fresh);
            next += 1;
        }
        found
    }

    fn dispatch(&self, class: TypeId, selector: Selector) -> Option<FuncId> {
        self.ancestors(class).into_iter().find_map(|owner| {
            let mut methods = self.program.methods.iter();
            Some(
                methods
                    .find(|method| method.owner == owner && method.selector == selector)?
                    .function,
            )
        })
    }

    pub(super) fn enter(&mut self, id: FuncId, arguments: Vec<Value>) -> Result<State<'p>> {
        let program = self.program;
        let function = &self.program[id];
        if function.body.is_empty() {
            return Ok(State::Return(Vec::new()));
        }
        for &local in function.locals.iter().filter(|&&id| program[id].storage == Storage::Stack) {
            let origin = Origin::Variable(program[local].ty);
            let size = program[local].size();
            self.frame.blocks.insert(local, self.memory.allocate(origin, size, false));
        }
        for (place, value) in function.parameters.iter().zip(arguments) {
            self.write(place, value)?;
        }
        Ok(State::Normal(&function.body))
    }

    /// Frees the current function's variables, and drops its continuations.
    pub(super) fn leave(&mut self) {
        self.frame.blocks.drain().for_each(|(_, block)| self.memory.release(block));
        self.drop_continuations();
    }

    pub(super) fn resume(&mut self, values: Vec<Value>) -> Result<State<'p>> {
        let Some(Continuation::Call(position, results, caller)) = self.stack.pop() else {
            unreachable!("a function returns to its call");
        };
        self.position = position;
        self.frame = caller;
        let mut values = values.into_iter();
        results
            .iter()
            .try_for_each(|place| self.write(place, values.next().unwrap_or_default()))?;
        Ok(State::Normal(&[]))
    }

    /// Goes to the current function's handler for the exception, or else leaves the function.
    pub(super) fn unwind(&mut self, exception: Exception) -> State<'p> {
        if let Some(handler) = self.find_handler(exception.class) {
            self.frame.registers.insert(handler.register, exception.value);
            return self.jump(handler.label);
        }
        (self.observe)(Event::Escape(exception.position, exception.class, self.frame.function));
        self.leave();
        match self.stack.pop() {
            Some(Continuation::Call(_, _, caller)) => self.frame = caller,
            _ => return State::Uncaught(exception),
        }
        State::Exception(exception)
    }

    fn find_handler(&self, class: TypeId) -> Option<&'p Handler> {
        let ancestors = self.ancestors(class);
        let catches = |handler: &&Handler| {
            handler
                .catches
                .as_ref()
                .is_none_or(|types| types.iter().any(|ty| ancestors.contains(ty)))
        };
        let own =
            self.stack.iter().rev().take_while(|entry| !matches!(entry, Continuation::Call(..)));
        own.flat_map(|entry| if let Continuation::Try(handlers) = entry { *handlers } else { &[] })
            .find(catches)
    }
}
