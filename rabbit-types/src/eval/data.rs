//! Values at compile time, and how many there are of a type.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::ir::{FunctionId, Spec, Type, TypeId};

/// A value. Two of one type are equal exactly when they mean the same, and sort as they print.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Datum {
    /// The bottom that a `flat`, a `lift`, a sum or an `order` adds.
    Bottom,
    Int(i64),
    Bool(bool),
    Element(usize),
    Text(Rc<str>),
    Pair(Rc<[Datum; 2]>),
    Cast(usize, Rc<Datum>),
    Set(Rc<BTreeSet<Datum>>),
    /// Without the entries that are bottom.
    Map(Rc<BTreeMap<Datum, Datum>>),
    Function(FunctionId),
    /// By its position among the closures of its evaluator.
    Closure(usize),
    /// The top that a `flat`, a sum or an `order` adds.
    Top,
}

impl Datum {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new([first, second]))
    }

    pub fn set(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::Set(Rc::new(elements.into_iter().collect()))
    }

    pub fn cast(position: usize, inner: Self) -> Self {
        Self::Cast(position, Rc::new(inner))
    }

    /// It in Rabbit's notation, as a value of `ty`.
    pub fn show(&self, spec: &Spec, ty: TypeId) -> String {
        let parts = spec.parts(ty);
        let braces = |items: Vec<String>| format!("{{{}}}", items.join(", "));
        match (self, &spec.types[ty]) {
            (Self::Bottom, _) => "bottom".to_owned(),
            (Self::Top, _) => "top".to_owned(),
            (Self::Int(number), _) => number.to_string(),
            (Self::Bool(truth), _) => truth.to_string(),
            (Self::Text(text), _) => format!("{text:?}"),
            (Self::Element(position), &Type::Enum(id)) => {
                spec.enumerations[id].elements[*position].clone()
            }
            (Self::Pair(pair), _) => {
                format!("({}, {})", pair[0].show(spec, parts[0]), pair[1].show(spec, parts[1]))
            }
            (Self::Cast(position, inner), _) => inner.show(spec, parts[*position]),
            (Self::Set(set), _) => braces(set.iter().map(|it| it.show(spec, parts[0])).collect()),
            (Self::Map(map), _) => {
                let entry = |(key, value): (&Self, &Self)| {
                    format!("{} => {}", key.show(spec, parts[0]), value.show(spec, parts[1]))
                };
                braces(map.iter().map(entry).collect())
            }
            (Self::Element(_) | Self::Function(_) | Self::Closure(_), _) => "_".to_owned(),
        }
    }
}
