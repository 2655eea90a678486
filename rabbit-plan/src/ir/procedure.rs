//! Procedures. Every function, body, step, formula and stage of a rule is one.

use super::ids::{IdVec, PlaceId, TypeId, VariableId};
use super::statement::Block;

#[derive(Clone, Debug)]
pub struct Procedure {
    /// Words that say what it is. Several procedures may have the same.
    pub name: String,
    pub origin: Option<PlaceId>,
    pub setting: Setting,
    pub parameters: Vec<VariableId>,
    pub result: Outcome,
    /// Set if it may call itself.
    pub recursion: Option<Recursion>,
    pub variables: IdVec<VariableId, Variable>,
    pub body: Block,
}

impl Procedure {
    pub fn parameter_types(&self) -> impl Iterator<Item = TypeId> {
        self.parameters.iter().map(|&parameter| self.variables[parameter].ty)
    }
}

/// What a procedure can reach beside its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Setting {
    #[default]
    Plain,
    /// The checker of a query and the current point, which has this type.
    Formula(TypeId),
    /// The closure that a rule adds to.
    Rule,
    /// The system that an image reads.
    Image,
    /// The rows of an input.
    Reader,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It runs to the end of its body, or to a `Return` of `Unit`.
    Nothing,
    /// Every path returns a value.
    Value(TypeId),
    /// It returns a key, or reaches the end of its body and has none.
    Key(TypeId),
}

impl Outcome {
    /// The type of the value or key, if there is one.
    pub fn ty(self) -> Option<TypeId> {
        match self {
            Self::Nothing => None,
            Self::Value(ty) | Self::Key(ty) => Some(ty),
        }
    }
}

/// What keeps a recursive function from going on for ever.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub name: String,
    pub place: PlaceId,
    /// The parameters that are sets, which may be larger with each call.
    pub weighed: Vec<VariableId>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    pub holding: Holding,
    /// Whether anything reads it.
    pub is_read: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    /// It has a value of its own. A variable of a type that is `is_copy` always does.
    Owned,
    /// The same, and statements change that value.
    Mutable,
    /// It refers to a value of the caller, of a slot, or of this other variable.
    Borrowed(Option<VariableId>),
}
