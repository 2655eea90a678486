//! The places of expressions and patterns, and what is left to decide there once types are known.

use rabbit_syntax::Span;
use rabbit_syntax::ast::Ident;

use crate::infer::{GoalId, Var};
use crate::ir::{Expr, ExprKind, Pattern, PatternKind};

/// The types at the place of an expression or a pattern, inside and outside the cast that may stand
/// there.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The type of what is written there.
    pub own: Var,
    /// The type that its surroundings want, which `own` is or casts into.
    pub wanted: Var,
    pub span: Span,
}

impl Slot {
    /// A place where no cast can stand.
    pub fn exact(ty: Var, span: Span) -> Self {
        Self { own: ty, wanted: ty, span }
    }

    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr { kind, ty: self.own.placeholder(), span: self.span }
    }

    pub fn pattern(self, kind: PatternKind) -> Pattern {
        Pattern { kind, ty: self.own.placeholder(), span: self.span }
    }
}

/// What stands at a place where a cast may.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// An expression or a pattern.
    Written,
    /// A pattern that would match everything without the cast.
    Narrowing,
    /// A node that desugaring made, and which has no text of its own.
    Implied,
}

/// A place where a cast may stand.
pub struct Place {
    pub goal: GoalId,
    pub span: Span,
    pub role: Role,
    /// Whether an annotation around it already names the type that it is cast into.
    pub is_annotated: bool,
    /// How many of the unit's domains are in scope there.
    pub domains: usize,
}

/// Something that only the final types decide. Until then the core holds a `Cast` in its place,
/// whose position is [`PENDING`] plus its own among the unit's.
pub enum Pending {
    Cast {
        goal: GoalId,
        /// Whether an annotation names the type that it goes into.
        is_annotated: bool,
    },
    /// `e.Name`.
    Component(Ident),
}

pub const PENDING: usize = 1 << 31;
