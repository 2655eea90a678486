//! Patterns as trees of constructors, which is all that coverage needs to know of them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::extremes::{End, Extreme, extreme};
use crate::ir::*;
use crate::world::World;

/// What a place in a pattern ranges over.
#[derive(Clone, Copy)]
pub enum Column {
    Type(TypeId),
    /// The size of a set or a map, in unary, with its bound if it has one.
    Size(Option<u64>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    Int(i64),
    Text(Rc<str>),
    /// An element, or a boolean.
    Element(usize),
    Pair,
    Cast(usize),
    Added(End),
    /// A set or a map, with its size.
    Sized,
    Zero,
    Successor,
}

/// How sure it is that a pattern matches what its shape does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    /// It tests what coverage cannot see, such as a host pattern. It hides no later clause, and no
    /// value is called missing on its account.
    Opaque,
    /// It has a guard, so it may match nothing.
    Guarded,
}

pub enum Shape {
    Any,
    Tagged(Tag, Vec<Shape>),
    Either(Box<[Shape; 2]>),
    Doubtful(Doubt, Box<Shape>),
}

impl Shape {
    fn leaf(tag: Tag) -> Self {
        Self::Tagged(tag, Vec::new())
    }

    fn doubtful(self, doubt: Doubt) -> Self {
        Self::Doubtful(doubt, Box::new(self))
    }

    /// A set or map of so many members, or of at least so many.
    fn sized(members: usize, open: bool) -> Self {
        let rest = if open { Self::Any } else { Self::leaf(Tag::Zero) };
        let size = (0..members.min(LONGEST))
            .fold(rest, |size, _| Self::Tagged(Tag::Successor, vec![size]));
        if members > LONGEST {
            Self::Any.doubtful(Doubt::Opaque)
        } else {
            Self::Tagged(Tag::Sized, vec![size])
        }
    }

    fn is_irrefutable(&self) -> bool {
        match self {
            Self::Any => true,
            Self::Tagged(Tag::Pair, parts) => parts.iter().all(Self::is_irrefutable),
            _ => false,
        }
    }
}

/// Sizes beyond this are not told apart.
const LONGEST: usize = 64;

pub struct Shapes<'a> {
    world: &'a World,
    extremes: FxHashMap<(OrderId, End), Extreme>,
}

impl<'a> Shapes<'a> {
    pub fn new(world: &'a World) -> Self {
        Self { world, extremes: FxHashMap::default() }
    }

    /// A shape that matches all that the pattern does.
    pub fn of(&mut self, pattern: &Pattern) -> Shape {
        use PatternKind as P;
        match &pattern.kind {
            P::Wildcard | P::Bind(_) => Shape::Any,
            P::As(_, inner) => self.of(inner),
            P::Constant(constant) => match &constant.kind {
                ExprKind::Int(number) => Shape::leaf(Tag::Int(*number)),
                ExprKind::Bool(truth) => Shape::leaf(Tag::Element((*truth).into())),
                ExprKind::Element(position) => Shape::leaf(Tag::Element(*position)),
                ExprKind::Text(text) => Shape::leaf(Tag::Text(text.as_str().into())),
                ExprKind::Top => self.extreme(pattern.ty, End::Top),
                _ => self.extreme(pattern.ty, End::Bottom),
            },
            P::Pair(a, b) => Shape::Tagged(Tag::Pair, vec![self.of(a), self.of(b)]),
            P::Cast(position, inner) => {
                let mut shape = self.of(inner);
                if matches!(self.world.ty(pattern.ty), Type::LatticeSum(_)) {
                    // No value comes from a summand's bottom, so none is missing there.
                    let bottom = self.extreme(inner.ty, End::Bottom).doubtful(Doubt::Opaque);
                    shape = Shape::Either(Box::new([shape, bottom]));
                }
                Shape::Tagged(Tag::Cast(*position), vec![shape])
            }
            P::Set { elements, open } => self.members(elements.iter(), elements.len(), *open),
            P::Map { entries, open } => {
                self.members(entries.iter().flat_map(|(k, v)| [k, v]), entries.len(), *open)
            }
            P::Range(..) => Shape::sized(1, true).doubtful(Doubt::Guarded),
            P::Guard(inner, _) => self.of(inner).doubtful(Doubt::Guarded),
            P::Or(a, b) => Shape::Either(Box::new([self.of(a), self.of(b)])),
            P::Host(_) | P::Variable(..) => Shape::Any.doubtful(Doubt::Opaque),
        }
    }

    fn members<'p>(
        &mut self,
        mut parts: impl Iterator<Item = &'p Pattern>,
        size: usize,
        open: bool,
    ) -> Shape {
        let is_plain = parts.all(|part| self.of(part).is_irrefutable());
        Shape::sized(size, open).doubtful(if is_plain { Doubt::None } else { Doubt::Opaque })
    }

    fn extreme(&mut self, ty: TypeId, end: End) -> Shape {
        match (self.world.ty(ty), end) {
            (&Type::Pair(a, b), _) => {
                Shape::Tagged(Tag::Pair, vec![self.extreme(a, end), self.extreme(b, end)])
            }
            (&Type::Lift(inner), End::Top) => {
                Shape::Tagged(Tag::Cast(0), vec![self.extreme(inner, end)])
            }
            (Type::Power(_) | Type::Map(..), End::Bottom) => Shape::sized(0, false),
            (Type::Flat(_) | Type::Lift(_) | Type::LatticeSum(_), _) => {
                Shape::leaf(Tag::Added(end))
            }
            (&Type::Order(id), _) => self.extreme_of_order(id, end),
            (&Type::Power(element), End::Top) => match self.world.spec.count(element) {
                Some(count) => Shape::sized(count as usize, false).doubtful(Doubt::Opaque),
                None => Shape::Any.doubtful(Doubt::Guarded),
            },
            (&Type::Map(_, key, _), End::Top) if self.world.spec.count(key).is_some() => {
                Shape::Any.doubtful(Doubt::Opaque)
            }
            _ => Shape::Any.doubtful(Doubt::Guarded),
        }
    }

    fn extreme_of_order(&mut self, id: OrderId, end: End) -> Shape {
        let spec = &self.world.spec;
        match *self.extremes.entry((id, end)).or_insert_with(|| extreme(spec, id, end)) {
            Extreme::Element(position) => {
                Shape::Tagged(Tag::Cast(0), vec![Shape::leaf(Tag::Element(position))])
            }
            Extreme::Added => Shape::leaf(Tag::Added(end)),
            Extreme::Unknown => Shape::Any.doubtful(Doubt::Opaque),
        }
    }

    /// The constructors of a column, unless there are infinitely many.
    pub fn tags(&mut self, column: Column) -> Option<Vec<Tag>> {
        let ty = match column {
            Column::Size(Some(0)) => return Some(vec![Tag::Zero]),
            Column::Size(_) => return Some(vec![Tag::Zero, Tag::Successor]),
            Column::Type(ty) => ty,
        };
        let casts = (0..self.world.spec.parts(ty).len()).map(Tag::Cast);
        Some(match self.world.ty(ty) {
            Type::Bool | Type::Enum(_) => {
                (0..self.world.spec.count(ty)? as usize).map(Tag::Element).collect()
            }
            Type::Pair(..) => vec![Tag::Pair],
            Type::Power(_) | Type::Map(..) => vec![Tag::Sized],
            Type::Sum(_) => casts.collect(),
            Type::Lift(_) => casts.chain([Tag::Added(End::Bottom)]).collect(),
            Type::Flat(_) | Type::LatticeSum(_) | Type::Order(_) => {
                let is_added =
                    |&end: &End| matches!(self.extreme(ty, end), Shape::Tagged(Tag::Added(_), _));
                casts
                    .chain([End::Bottom, End::Top].into_iter().filter(is_added).map(Tag::Added))
                    .collect()
            }
            _ => return None,
        })
    }

    /// The columns of a constructor's parts.
    pub fn parts(&self, column: Column, tag: &Tag) -> Vec<Column> {
        let spec = &self.world.spec;
        match (column, tag) {
            (Column::Type(ty), Tag::Pair) => spec.parts(ty).into_iter().map(Column::Type).collect(),
            (Column::Type(ty), Tag::Cast(position)) => {
                vec![Column::Type(spec.parts(ty)[*position])]
            }
            (Column::Type(ty), Tag::Sized) => vec![Column::Size(spec.count(spec.parts(ty)[0]))],
            (Column::Size(bound), Tag::Successor) => {
                vec![Column::Size(bound.map(|it| it.saturating_sub(1)))]
            }
            _ => Vec::new(),
        }
    }

    /// A shape without alternatives, as a pattern for values of `ty`.
    pub fn show(&self, shape: &Shape, ty: TypeId) -> String {
        let Shape::Tagged(tag, parts) = shape else { return "_".to_owned() };
        let spec = &self.world.spec;
        let types = spec.parts(ty);
        match tag {
            Tag::Int(number) => number.to_string(),
            Tag::Text(text) => format!("{text:?}"),
            Tag::Element(position) => match spec.types[ty] {
                Type::Enum(id) => spec.enumerations[id].elements[*position].clone(),
                _ => (*position == 1).to_string(),
            },
            Tag::Added(End::Bottom) => "bottom".to_owned(),
            Tag::Added(End::Top) => "top".to_owned(),
            Tag::Pair => {
                let [first, rest] = [0, 1].map(|half| self.show(&parts[half], types[half]));
                match parts[1] {
                    Shape::Tagged(Tag::Pair, _) => format!("({first}, {}", &rest[1..]),
                    _ => format!("({first}, {rest})"),
                }
            }
            Tag::Cast(position) => match &parts[0] {
                Shape::Any => format!("_ : {}", self.world.show(types[*position])),
                inner => self.show(inner, types[*position]),
            },
            Tag::Sized | Tag::Zero | Tag::Successor => {
                let mut members = Vec::new();
                let mut size = &parts[0];
                while let Shape::Tagged(Tag::Successor, rest) = size {
                    members.push(if types.len() == 1 { "_" } else { "_ => _" });
                    size = &rest[0];
                }
                let more =
                    if matches!(size, Shape::Any) && !members.is_empty() { " ..." } else { "" };
                format!("{{{}{more}}}", members.join(", "))
            }
        }
    }
}
