//! Random patterns. Their variables stay in scope.

use super::domains::{Shape, Ty};
use super::{Generator, SYMBOLS};

impl Generator {
    /// Patterns and bodies, of which the last pattern matches everything.
    pub(super) fn clauses(
        &mut self,
        ty: Ty,
        depth: usize,
        mut body: impl FnMut(&mut Self) -> String,
    ) -> Vec<(String, String)> {
        let refutable = self.below(depth.min(2) + 2);
        let clause = |position| {
            self.scoped(|g| {
                let pattern = if position < refutable { g.pattern(ty, 2) } else { g.local(ty) };
                (g.annotate(pattern, ty), body(g))
            })
        };
        (0..=refutable).map(clause).collect()
    }

    /// The pattern of a generator.
    pub(super) fn binder(&mut self, ty: Ty) -> String {
        if self.chance(70) { self.local(ty) } else { self.pattern(ty, 1) }
    }

    pub(super) fn pattern(&mut self, ty: Ty, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 16 }) {
            0 if depth == 0 => "_".to_owned(),
            1..=3 if depth == 0 => self.local(ty),
            5 => {
                let pattern = self.taken_apart(ty, inner);
                format!("({} as {pattern})", self.local(ty))
            }
            6 | 7 => format!("({} with {})", self.pattern(ty, inner), self.condition(1)),
            8 => {
                let operator =
                    self.pick(&["=", "<>", "<", ">="][..if self.is_ordered(ty) { 4 } else { 2 }]);
                let other = self.expr(ty, 0);
                format!("({} {operator} {other})", self.local(ty))
            }
            9 => {
                let set = self.several(3, ", ", |g| g.annotated(ty, 0));
                format!("({} in {{{set}}})", self.local(ty))
            }
            10 => self.alternatives(ty),
            _ => self.taken_apart(ty, inner),
        }
    }

    fn alternatives(&mut self, ty: Ty) -> String {
        match self.shape(ty) {
            Shape::Pair(first, second) => {
                let a = self.constant(first);
                let b = self.constant(first);
                let name = self.local(second);
                format!("(({a}, {name}) or ({b}, {name}))")
            }
            _ => format!("({} or {})", self.constant(ty), self.constant(ty)),
        }
    }

    /// A pattern without variables.
    pub(super) fn constant(&mut self, ty: Ty) -> String {
        match self.shape(ty) {
            Shape::Int => self.below(5).to_string(),
            Shape::Bool => self.chance(50).to_string(),
            Shape::Enum(_) => self.pick(&self.elements(ty)),
            Shape::Symbol => format!("{:?}", self.pick(&SYMBOLS)),
            _ if self.is_lattice(ty) => {
                format!("({} : {})", self.pick(&["top", "bottom"]), self.name(ty))
            }
            _ => "_".to_owned(),
        }
    }

    /// A pattern that looks into a value of this very type.
    fn taken_apart(&mut self, ty: Ty, depth: usize) -> String {
        let rest = if self.chance(60) { " ..." } else { "" };
        let side = match self.shape(ty) {
            _ if self.chance(15) => return self.constant(ty),
            Shape::Pair(a, b) => {
                return format!("({}, {})", self.pattern(a, depth), self.pattern(b, depth));
            }
            Shape::Power(_) | Shape::Map(..) if self.chance(10) => return "{}".to_owned(),
            Shape::Power(of) if self.shape(of) == Shape::Int && self.chance(30) => {
                return format!("{{{} ... {}}}", self.local(of), self.pattern(of, 0));
            }
            Shape::Power(of) => {
                return format!("{{{}{rest}}}", self.several(2, ", ", |g| g.pattern(of, depth)));
            }
            Shape::Map(key, value) | Shape::Atomic(key, value) | Shape::Table(key, value) => {
                let entry =
                    |g: &mut Self| format!("{} => {}", g.pattern(key, 0), g.pattern(value, depth));
                return format!("{{{}{rest}}}", self.several(2, ", ", entry));
            }
            Shape::Sum(..) | Shape::LatticeSum(..) => self.pick(&self.summands(ty)),
            Shape::Flat(of) | Shape::Lift(of) | Shape::Order(of) => of,
            _ => return self.constant(ty),
        };
        let pattern = self.pattern(side, depth);
        self.annotate(pattern, side)
    }
}
