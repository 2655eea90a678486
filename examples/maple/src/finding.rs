//! What is reported about a program.

use std::fmt;

use crate::syntax::Position;

/// A kind of bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// An exception leaves the function that the program started in.
    UncaughtException,
    /// A block is read or written after `free`.
    UseAfterFree,
    /// A block is freed twice.
    DoubleFree,
    /// A block from `malloc` is lost before it is freed.
    Leak,
    /// A count of zero is lowered, or an object is lost while its count is above zero.
    UnbalancedRefcount,
    /// An integer `div` or `rem` has a zero divisor.
    DivisionByZero,
    /// An index of `array` is outside the array, or an access is outside its block.
    IndexOutOfBounds,
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Check::UncaughtException => "uncaught-exception",
            Check::UseAfterFree => "use-after-free",
            Check::DoubleFree => "double-free",
            Check::Leak => "leak",
            Check::UnbalancedRefcount => "unbalanced-refcount",
            Check::DivisionByZero => "division-by-zero",
            Check::IndexOutOfBounds => "index-out-of-bounds",
        })
    }
}

/// A bug at a statement. It is shown as `LINE:COLUMN: CHECK: message`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Finding {
    /// The offending statement.
    pub position: Position,
    /// The kind of bug.
    pub check: Check,
    /// The particulars.
    pub message: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.position, self.check, self.message)
    }
}
