//! The wording of findings.

use super::Range;
use crate::syntax::{Stmt, StmtKind};
use crate::{Check, Finding};

fn at(stmt: &Stmt, check: Check, message: impl Into<String>) -> Finding {
    Finding { position: stmt.position, check, message: message.into() }
}

/// `is 3`, or `is in [0, 9]`.
fn is(range: &Range) -> String {
    if range.constant().is_some() { format!("is {range}") } else { format!("is in {range}") }
}

pub(super) fn division(stmt: &Stmt, divisor: &Range) -> Finding {
    at(stmt, Check::DivisionByZero, format!("the divisor {}", is(divisor)))
}

pub(super) fn index(stmt: &Stmt, index: &Range, length: i64) -> Finding {
    let message = format!("the index {}, and the length is {length}", is(index));
    at(stmt, Check::IndexOutOfBounds, message)
}

pub(super) fn negative_index(stmt: &Stmt, index: &Range) -> Finding {
    at(stmt, Check::IndexOutOfBounds, format!("the index {}", is(index)))
}

pub(super) fn stray(stmt: &Stmt, offset: &Range, size: &Range) -> Finding {
    let message = format!("the offset {}, and the block's size {}", is(offset), is(size));
    at(stmt, Check::IndexOutOfBounds, message)
}

pub(super) fn dangling(stmt: &Stmt) -> Finding {
    match stmt.kind {
        StmtKind::Free(_) => at(stmt, Check::DoubleFree, "the block may be freed already"),
        _ => at(stmt, Check::UseAfterFree, "this uses a block that may be freed"),
    }
}

pub(super) fn leak(stmt: &Stmt) -> Finding {
    at(stmt, Check::Leak, "this block may be lost without being freed")
}

pub(super) fn unmatched(stmt: &Stmt) -> Finding {
    at(stmt, Check::UnbalancedRefcount, "the object may be lost with no `decref` to match this")
}

pub(super) fn underflow(stmt: &Stmt) -> Finding {
    at(stmt, Check::UnbalancedRefcount, "the count may be zero already")
}

pub(super) fn uncaught(stmt: &Stmt, class: Option<&str>) -> Finding {
    let message = format!("nothing catches {}", class.unwrap_or("the exception"));
    at(stmt, Check::UncaughtException, message)
}
