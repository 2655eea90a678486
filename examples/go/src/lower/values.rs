//! What the text says about a value that is stored or returned, without types.

use gosyn::ast::{Expression, FieldList};

use super::syntax::{as_name, unparenthesised};

/// What is known about a value that is stored.
#[derive(Clone, Copy)]
pub struct Value {
    /// See [`Store::deliberate`](crate::graph::Store::deliberate).
    pub deliberate: bool,
    /// The value, if that is `true` or `false`.
    pub flag: Option<bool>,
    pub may_be_array: bool,
}

impl Value {
    /// An argument, or the zero value of a bare declaration.
    pub const DEFAULT: Self = Self { deliberate: false, flag: None, may_be_array: true };
    pub const COMPUTED: Self = Self { deliberate: true, ..Self::DEFAULT };

    /// The same value, in a variable whose type is written out.
    pub fn of_type(self, ty: &Expression) -> Self {
        Self { may_be_array: may_be_array_type(ty), ..self }
    }
}

/// A type that has a name may be anything.
pub fn may_be_array_type(ty: &Expression) -> bool {
    !matches!(
        unparenthesised(ty),
        Expression::TypeSlice(_)
            | Expression::TypeMap(_)
            | Expression::TypePointer(_)
            | Expression::Ellipsis(_)
    )
}

/// How a function's last result tells whether it has succeeded.
#[derive(Clone, Copy, Default)]
pub enum Signal {
    /// By `true`.
    Bool,
    /// By `nil`.
    Error,
    /// By anything but `nil`.
    #[default]
    Other,
}

impl Signal {
    pub fn of(results: &FieldList) -> Self {
        let last = results.list.last().and_then(|field| as_name(&field.typ));
        match last.map(|name| name.name.as_str()) {
            Some("bool") => Self::Bool,
            Some("error") => Self::Error,
            _ => Self::Other,
        }
    }

    /// Whether a result means success. `builtin` is the built-in name that it is, if it is one.
    pub fn succeeds(self, builtin: Option<&str>) -> Option<bool> {
        match self {
            Self::Bool => builtin?.parse().ok(),
            Self::Error => Some(builtin == Some("nil")),
            Self::Other => Some(builtin != Some("nil")),
        }
    }
}
