//! Random domains. Each has one name, and is declared when it is first needed.

use super::{Generator, SYMBOLS};

/// A position in the generator's list of domains.
pub type Ty = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Int,
    Bool,
    /// With a number that tells it from others.
    Enum(usize),
    Symbol,
    Pair(Ty, Ty),
    Sum(Ty, Ty, Option<Ty>),
    Power(Ty),
    Flat(Ty),
    Lift(Ty),
    LatticeSum(Ty, Ty, Option<Ty>),
    Order(Ty),
    Map(Ty, Ty),
    Atomic(Ty, Ty),
    Table(Ty, Ty),
    /// Has no name.
    Function(Ty, Ty),
}

pub struct Domain {
    shape: Shape,
    name: String,
    elements: Vec<String>,
}

impl Generator {
    pub(super) fn choose_domains(&mut self) {
        let depth = if self.small { self.pick(&[0, 1, 1]) } else { 2 };
        self.favourites = vec![self.new_lattice(depth)];
        if !self.small {
            let others = [self.new_lattice(1), self.new_set(1)];
            self.favourites.extend(others);
        }
    }

    pub(super) fn shape(&self, ty: Ty) -> Shape {
        self.domains[ty].shape
    }

    pub(super) fn name(&self, ty: Ty) -> String {
        let built_in = matches!(self.shape(ty), Shape::Int | Shape::Bool);
        format!("{}{}", if built_in { "" } else { &self.prefix }, self.domains[ty].name)
    }

    pub(super) fn elements(&self, ty: Ty) -> Vec<String> {
        self.domains[ty].elements.iter().map(|name| format!("{}{name}", self.prefix)).collect()
    }

    pub(super) fn domain(&mut self, shape: Shape) -> Ty {
        if let Some(known) = self.domains.iter().position(|domain| domain.shape == shape) {
            return known;
        }
        let count = match shape {
            Shape::Enum(2) => 7,
            Shape::Enum(_) => self.pick(&[1, 2, 2, 3, 3, 3, 4, 4]),
            _ => 0,
        };
        let elements = (0..count).map(|_| self.any_name("e")).collect();
        let name = match shape {
            Shape::Int => "int".to_owned(),
            Shape::Bool => "bool".to_owned(),
            _ => self.fresh("T"),
        };
        let ty = self.domains.len();
        self.domains.push(Domain { shape, name, elements });
        let prefix = std::mem::take(&mut self.prefix);
        if let Some(definition) = self.definition(ty) {
            let keyword = if self.is_lattice(ty) { "lattice" } else { "set" };
            let comment = self.comment();
            self.header += &format!("{comment}  {keyword} {} = {definition}\n", self.name(ty));
        }
        if shape == Shape::Symbol {
            let all = SYMBOLS.map(|text| format!("({text:?} : {})", self.name(ty)));
            self.header += &format!(
                "  val symbols = ({})\n",
                all.map(|text| format!("{text} = {text}")).join(" and ")
            );
        }
        self.prefix = prefix;
        ty
    }

    fn definition(&mut self, ty: Ty) -> Option<String> {
        let name = |ty| self.name(ty);
        Some(match self.shape(ty) {
            Shape::Int | Shape::Bool | Shape::Function(..) => return None,
            Shape::Enum(_) => format!("{{{}}}", self.elements(ty).join(", ")),
            Shape::Symbol => "symbol".to_owned(),
            Shape::Pair(a, b) => format!("{} * {}", name(a), name(b)),
            Shape::Sum(..) | Shape::LatticeSum(..) => {
                Vec::from_iter(self.summands(ty).into_iter().map(name)).join(" + ")
            }
            Shape::Power(of) => format!("power {}", name(of)),
            Shape::Flat(of) => format!("flat {}", name(of)),
            Shape::Lift(of) => format!("lift {}", name(of)),
            Shape::Order(of) => format!("order {} with {}", name(of), self.operations(of)),
            Shape::Map(key, value) if let Shape::Power(of) = self.shape(key) => {
                format!("power {} -> {}", name(of), name(value))
            }
            Shape::Map(a, b) | Shape::Atomic(a, b) | Shape::Table(a, b) => {
                format!("{} -> {}", name(a), name(b))
            }
        })
    }

    /// The operations of a lattice over `int` or an enumeration.
    fn operations(&mut self, base: Ty) -> String {
        let join = "join (a, b) => if a < b then b else a";
        let meet = "meet (a, b) => if a < b then a else b";
        match (self.elements(base).first(), self.below(5)) {
            (Some(_), 0) => join.to_owned(),
            (Some(_), 1) => meet.to_owned(),
            (Some(first), 2) => format!("join (a, b) => if a = b then a else {first}"),
            (Some(first), 3) => format!("meet (a, b) => if a = b then a else {first}"),
            _ => format!("{join} {meet}"),
        }
    }

    pub(super) fn summands(&self, ty: Ty) -> Vec<Ty> {
        match self.shape(ty) {
            Shape::Sum(a, b, c) | Shape::LatticeSum(a, b, c) => {
                [a, b].into_iter().chain(c).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn tuple(&mut self, parts: &[Ty]) -> Ty {
        let nested =
            parts.iter().copied().rev().reduce(|rest, part| self.domain(Shape::Pair(part, rest)));
        nested.expect("a tuple has parts")
    }

    /// The name of a new interval set.
    pub(super) fn interval(&mut self) -> String {
        let name = self.fresh("T");
        let low = self.below(3);
        let high = 2 + self.below(3);
        self.header += &format!("  set {name} = {{{low} ... {high}}}\n");
        format!("{}{name}", self.prefix)
    }

    pub(super) fn is_lattice(&self, ty: Ty) -> bool {
        use Shape::*;
        match self.shape(ty) {
            Pair(a, b) => self.is_lattice(a) && self.is_lattice(b),
            Power(_) | Flat(_) | Lift(_) | LatticeSum(..) | Order(_) | Map(..) | Atomic(..) => true,
            Int | Bool | Enum(_) | Symbol | Sum(..) | Table(..) | Function(..) => false,
        }
    }

    pub(super) fn is_ordered(&self, ty: Ty) -> bool {
        match self.shape(ty) {
            Shape::Int | Shape::Enum(_) => true,
            Shape::Pair(a, b) => self.is_ordered(a) && self.is_ordered(b),
            Shape::Sum(..) => self.summands(ty).into_iter().all(|side| self.is_ordered(side)),
            _ => self.is_lattice(ty),
        }
    }

    /// Whether its name can be enumerated.
    pub(super) fn is_listable(&self, ty: Ty) -> bool {
        match self.shape(ty) {
            Shape::Bool | Shape::Enum(_) | Shape::Symbol => true,
            Shape::Pair(a, b) => self.is_listable(a) && self.is_listable(b),
            Shape::Sum(..) => self.summands(ty).into_iter().all(|side| self.is_listable(side)),
            _ => false,
        }
    }

    pub(super) fn enumeration(&mut self) -> Ty {
        let number = if self.small { 0 } else { self.below(2) };
        self.domain(Shape::Enum(number))
    }

    pub(super) fn scalar(&mut self) -> Ty {
        let is_scalar =
            |g: &Self, ty| matches!(g.shape(ty), Shape::Int | Shape::Enum(_) | Shape::Symbol);
        if let Some(known) = self.some_type(is_scalar).filter(|_| self.small && self.chance(60)) {
            return known;
        }
        match self.below(10) {
            0..=2 => self.domain(Shape::Int),
            3 => self.domain(Shape::Bool),
            4 | 5 => self.domain(Shape::Symbol),
            _ => self.enumeration(),
        }
    }

    /// A set that is not a lattice.
    fn new_key(&mut self, depth: usize) -> Ty {
        let first = self.scalar();
        if depth == 0 || self.chance(45) {
            return first;
        }
        let second = self.new_set(depth - 1);
        if first == second || self.chance(60) {
            return self.domain(Shape::Pair(first, second));
        }
        let third = self.chance(40).then(|| self.scalar());
        self.domain(Shape::Sum(first, second, third.filter(|ty| ![first, second].contains(ty))))
    }

    fn new_set(&mut self, depth: usize) -> Ty {
        let shape = match self.below(8) {
            0 if depth > 0 => Shape::Power(self.scalar()),
            1 if depth > 0 => Shape::Table(self.enumeration(), self.new_key(depth - 1)),
            _ => return self.new_key(depth),
        };
        self.domain(shape)
    }

    fn new_lattice(&mut self, depth: usize) -> Ty {
        let inner = depth.saturating_sub(1);
        let shape = match self.below(if depth == 0 { 6 } else { 14 }) {
            0..=2 => Shape::Power(self.new_set(depth)),
            3 | 4 => Shape::Flat(self.new_key(depth)),
            5 if self.chance(30) => Shape::Order(self.domain(Shape::Int)),
            5 => Shape::Order(self.enumeration()),
            6 => Shape::Lift(self.new_lattice(inner)),
            7..=9 => match (self.new_lattice(inner), self.new_lattice(0)) {
                (a, b) if a != b && self.chance(50) => {
                    let third = self.chance(25).then(|| self.new_lattice(0));
                    Shape::LatticeSum(a, b, third.filter(|ty| ![a, b].contains(ty)))
                }
                (a, b) => Shape::Pair(a, b),
            },
            10 => {
                let of = self.scalar();
                let shape = self.pick(&[Shape::Power, Shape::Flat]);
                Shape::Atomic(self.domain(shape(of)), self.new_lattice(inner))
            }
            _ => Shape::Map(self.new_set(inner), self.new_lattice(inner)),
        };
        self.domain(shape)
    }

    /// One of the named domains that `fits`, if there is one.
    pub(super) fn some_type(&mut self, fits: impl Fn(&Self, Ty) -> bool) -> Option<Ty> {
        let named =
            (0..self.domains.len()).filter(|&ty| !matches!(self.shape(ty), Shape::Function(..)));
        let all: Vec<_> =
            named.chain(self.favourites.repeat(2)).filter(|&ty| fits(self, ty)).collect();
        self.try_pick(&all)
    }

    pub(super) fn any_type(&mut self) -> Ty {
        self.some_type(|_, _| true).expect("there are favourites")
    }

    pub(super) fn lattice_type(&mut self) -> Ty {
        self.some_type(Self::is_lattice).expect("a favourite is a lattice")
    }

    /// A power set and its element type.
    pub(super) fn power_type(&mut self) -> (Ty, Ty) {
        let known = self.some_type(|g, ty| matches!(g.shape(ty), Shape::Power(_)));
        let of = match known.map(|ty| self.shape(ty)) {
            Some(Shape::Power(of)) => of,
            _ => self.scalar(),
        };
        (self.domain(Shape::Power(of)), of)
    }

    /// A row of an input, or the fields in it that stand for a `ty`.
    pub(super) fn row(&mut self, ty: Ty) -> String {
        match self.shape(ty) {
            Shape::Power(of) => self.row(of),
            Shape::Pair(a, b) | Shape::Map(a, b) | Shape::Table(a, b) => {
                format!("{}\t{}", self.row(a), self.row(b))
            }
            Shape::Int => self.below(5).to_string(),
            Shape::Bool => self.chance(50).to_string(),
            Shape::Symbol => self.pick(&SYMBOLS).to_owned(),
            _ => self.pick(&self.domains[ty].elements.clone()),
        }
    }
}
