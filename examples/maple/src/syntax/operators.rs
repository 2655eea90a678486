//! The operators, and what they do to machine integers.

use std::cmp::Ordering;

use super::Prim;

/// An operator on one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named for its opcode")]
pub enum UnaryOp {
    Abs,
    Bnot,
    Neg,
    Recip,
    Sqrt,
    Ceil,
    Floor,
    Trunc,
}

impl UnaryOp {
    /// The result on an integer of type `prim`, if there is one.
    pub fn apply(self, prim: Prim, a: i128) -> Option<i128> {
        Some(prim.wrap(match self {
            UnaryOp::Abs => a.abs(),
            UnaryOp::Bnot => !a,
            UnaryOp::Neg => -a,
            UnaryOp::Recip => 1_i128.checked_div(a)?,
            UnaryOp::Sqrt => a.checked_isqrt()?,
            UnaryOp::Ceil | UnaryOp::Floor | UnaryOp::Trunc => a,
        }))
    }
}

/// An operator on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named for its opcode")]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Band,
    Bior,
    Bxor,
    Shl,
    Ashr,
    Lshr,
    Min,
    Max,
}

impl BinaryOp {
    /// The result on integers of type `prim`, or `None` for a division by zero. Results wrap, and
    /// a shift is by its count modulo the width.
    pub fn apply(self, prim: Prim, a: i128, b: i128) -> Option<i128> {
        let shift = b.rem_euclid(prim.bits().into());
        Some(prim.wrap(match self {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a.wrapping_mul(b),
            BinaryOp::Div => a.checked_div(b)?,
            BinaryOp::Rem => a.checked_rem(b)?,
            BinaryOp::Band => a & b,
            BinaryOp::Bior => a | b,
            BinaryOp::Bxor => a ^ b,
            BinaryOp::Shl => a << shift,
            BinaryOp::Ashr => prim.with_sign(true).wrap(a) >> shift,
            BinaryOp::Lshr => prim.with_sign(false).wrap(a) >> shift,
            BinaryOp::Min => a.min(b),
            BinaryOp::Max => a.max(b),
        }))
    }
}

/// A comparison. The first six give 0 or 1; the others give -1, 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named for its opcode")]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Cmp,
    Cmpg,
    Cmpl,
}

impl Comparison {
    /// How integers are related if the result is not zero.
    pub fn when_true(self) -> Comparison {
        match self {
            Comparison::Cmp | Comparison::Cmpg | Comparison::Cmpl => Comparison::Ne,
            relation => relation,
        }
    }

    /// How integers are related if the result is zero.
    pub fn when_false(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
            Comparison::Ne | Comparison::Cmp | Comparison::Cmpg | Comparison::Cmpl => {
                Comparison::Eq
            }
        }
    }

    /// The same relation, seen from its second operand.
    pub fn swapped(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            symmetric => symmetric,
        }
    }

    /// The result for operands in this order. `None` means that they are unordered.
    pub fn apply(self, order: Option<Ordering>) -> i128 {
        match self {
            Comparison::Eq => order.is_some_and(Ordering::is_eq).into(),
            Comparison::Ne => order.is_none_or(Ordering::is_ne).into(),
            Comparison::Lt => order.is_some_and(Ordering::is_lt).into(),
            Comparison::Le => order.is_some_and(Ordering::is_le).into(),
            Comparison::Gt => order.is_some_and(Ordering::is_gt).into(),
            Comparison::Ge => order.is_some_and(Ordering::is_ge).into(),
            Comparison::Cmp | Comparison::Cmpg => order.unwrap_or(Ordering::Greater) as i128,
            Comparison::Cmpl => order.unwrap_or(Ordering::Less) as i128,
        }
    }
}
