//! Evaluates expressions, and reads and writes places.

use super::memory::{Pointer, Value};
use super::{Fault, Machine, Result};
use crate::Check;
use crate::syntax::{
    BinaryOp, Comparison, Dimension, Evaluation, Expr, Place, Prim, Storage, UnaryOp, deeper,
};

impl Machine<'_, '_> {
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value> {
        deeper(|| {
            Ok(match expr {
                &Expr::Int(n) => Value::Int(n),
                &Expr::Float(x) => Value::Float(x),
                &Expr::Function(function) => Value::Function(function),
                Expr::Read(place) => self.read(place)?,
                Expr::Address(place) => Value::Pointer(self.address(place)?),
                Expr::Convert(prim, a) => self.evaluate(a)?.convert(*prim),
                Expr::Unary(op, prim, a) => unary(*op, *prim, self.evaluate(a)?),
                Expr::Binary(op, prim, a, b) => {
                    binary(*op, *prim, self.evaluate(a)?, self.evaluate(b)?)?
                }
                Expr::Compare(op, _, a, b) => compare(*op, self.evaluate(a)?, self.evaluate(b)?),
                Expr::Not(a) => Value::Int((!self.test(a)?).into()),
                Expr::And(when, a, b) => self.logical(false, *when, a, b)?,
                Expr::Or(when, a, b) => self.logical(true, *when, a, b)?,
                Expr::Select(condition, a, b) => {
                    self.evaluate(if self.test(condition)? { a } else { b })?
                }
                Expr::Element(dimension, base, index) => self.element(*dimension, base, index)?,
                Expr::Unknown(_, operands) => {
                    self.evaluate_all(operands).map(|_| Value::Undefined)?
                }
            })
        })
    }

    pub(super) fn evaluate_all(&self, exprs: &[Expr]) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(super) fn test(&self, condition: &Expr) -> Result<bool> {
        match self.evaluate(condition)?.convert(Prim::Bool) {
            Value::Int(n) => Ok(n != 0),
            _ => Err(Fault::stuck("the condition is undefined")),
        }
    }

    pub(super) fn integer(&self, expr: &Expr) -> Result<i128> {
        match self.evaluate(expr)? {
            Value::Int(n) => Ok(n),
            other => Err(Fault::stuck(format!("an integer is needed, but the value is {other}"))),
        }
    }

    /// The value of an address that may be null.
    pub(super) fn nullable(&self, expr: &Expr) -> Result<Option<Pointer>> {
        match self.evaluate(expr)? {
            Value::Pointer(pointer) => Ok(Some(pointer)),
            Value::Int(0) => Ok(None),
            other => Err(Fault::stuck(format!("an address is needed, but the value is {other}"))),
        }
    }

    fn pointer(&self, expr: &Expr) -> Result<Pointer> {
        self.nullable(expr)?.ok_or_else(|| Fault::stuck("the pointer is null"))
    }

    /// `decisive` is the value of either operand that makes it the result.
    fn logical(&self, decisive: bool, when: Evaluation, a: &Expr, b: &Expr) -> Result<Value> {
        let decided = self.test(a)? == decisive;
        let skipped = decided && when == Evaluation::ShortCircuit;
        let second = if skipped { decisive } else { self.test(b)? };
        Ok(Value::Int(if decided { decisive } else { second }.into()))
    }

    fn element(&self, dimension: Dimension, base: &Expr, index: &Expr) -> Result<Value> {
        let base = self.pointer(base)?;
        let index = self.integer(index)?;
        let stride = i128::from(dimension.stride);
        if dimension.checked {
            let room =
                (i128::from(self.memory.size(base)) - i128::from(base.offset)).checked_div(stride);
            let length = room.into_iter().chain(dimension.length.map(i128::from)).min();
            if let Some(length) = length.filter(|&length| !(0..length).contains(&index)) {
                let message = format!("the index is {index}, and the length is {length}");
                return Err(Fault::bug(Check::IndexOutOfBounds, message));
            }
        }
        Ok(Value::Pointer(base.moved(index.wrapping_mul(stride))))
    }

    fn address(&self, place: &Place) -> Result<Pointer> {
        let start = match place {
            Place::Deref(pointer, _) => self.pointer(pointer)?,
            Place::Var(id, _) => {
                self.frame.blocks.get(id).copied().unwrap_or_else(|| self.globals[id])
            }
        };
        Ok(start.moved(place.field().offset.into()))
    }

    fn read(&self, place: &Place) -> Result<Value> {
        match place {
            Place::Var(id, _) if self.program[*id].storage == Storage::Register => {
                Ok(self.frame.registers.get(id).cloned().unwrap_or_default())
            }
            _ => self.memory.load(self.address(place)?, place.field().prim),
        }
    }

    pub(super) fn write(&mut self, place: &Place, value: Value) -> Result<()> {
        let prim = place.field().prim;
        match place {
            Place::Var(id, _) if self.program[*id].storage == Storage::Register => {
                self.frame.registers.insert(*id, value.convert(prim));
                Ok(())
            }
            _ => self.memory.store(self.address(place)?, prim, value),
        }
    }
}

fn unary(op: UnaryOp, prim: Prim, a: Value) -> Value {
    let result = match (op, a) {
        (_, Value::Int(a)) => return op.apply(prim, a).map_or(Value::Undefined, Value::Int),
        (UnaryOp::Abs, Value::Float(x)) => x.abs(),
        (UnaryOp::Neg, Value::Float(x)) => -x,
        (UnaryOp::Recip, Value::Float(x)) => x.recip(),
        (UnaryOp::Sqrt, Value::Float(x)) => x.sqrt(),
        (UnaryOp::Ceil, Value::Float(x)) => x.ceil(),
        (UnaryOp::Floor, Value::Float(x)) => x.floor(),
        (UnaryOp::Trunc, Value::Float(x)) => x.trunc(),
        _ => return Value::Undefined,
    };
    Value::Float(result).convert(prim)
}

fn binary(op: BinaryOp, prim: Prim, a: Value, b: Value) -> Result<Value> {
    let distance = |n| prim.with_sign(true).wrap(n);
    Ok(match (op, a, b) {
        (BinaryOp::Div | BinaryOp::Rem, _, Value::Int(0)) => {
            return Err(Fault::bug(Check::DivisionByZero, "the divisor is zero"));
        }
        (_, Value::Int(a), Value::Int(b)) => {
            op.apply(prim, a, b).map_or(Value::Undefined, Value::Int)
        }
        (_, Value::Float(x), Value::Float(y)) => floating(op, x, y).convert(prim),
        (BinaryOp::Add, Value::Pointer(p), Value::Int(n))
        | (BinaryOp::Add, Value::Int(n), Value::Pointer(p)) => Value::Pointer(p.moved(distance(n))),
        (BinaryOp::Sub, Value::Pointer(p), Value::Int(n)) => Value::Pointer(p.moved(-distance(n))),
        (BinaryOp::Sub, Value::Pointer(p), Value::Pointer(q)) if p.block == q.block => {
            Value::Int(prim.wrap(i128::from(p.offset) - i128::from(q.offset)))
        }
        _ => Value::Undefined,
    })
}

fn floating(op: BinaryOp, x: f64, y: f64) -> Value {
    Value::Float(match op {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x * y,
        BinaryOp::Div => x / y,
        BinaryOp::Rem => x % y,
        BinaryOp::Min => x.min(y),
        BinaryOp::Max => x.max(y),
        _ => return Value::Undefined,
    })
}

fn compare(op: Comparison, a: Value, b: Value) -> Value {
    let is_address =
        |value: &Value| matches!(value, Value::Pointer(_) | Value::Function(_) | Value::Int(0));
    let order = match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(&b)),
        (Value::Float(x), Value::Float(y)) => x.partial_cmp(&y),
        (Value::Pointer(p), Value::Pointer(q)) if p.block == q.block => {
            Some(p.offset.cmp(&q.offset))
        }
        (a, b)
            if is_address(&a)
                && is_address(&b)
                && matches!(op, Comparison::Eq | Comparison::Ne) =>
        {
            (a == b).then_some(std::cmp::Ordering::Equal)
        }
        _ => return Value::Undefined,
    };
    Value::Int(op.apply(order))
}
