//! Random constraint systems: stated constraints, closure rules and images.

use super::domains::{Shape, Ty};
use super::{Generator, Variable};

/// A constraint set.
#[derive(Clone)]
pub struct System {
    index: Option<Ty>,
    element: Ty,
    families: [String; 2],
    /// Of an element, of nothing, two of a variable, and of a variable and an element.
    constructors: [String; 5],
}

impl Generator {
    pub(super) fn constraints(&mut self) -> String {
        let (ty, element) = self.power_type();
        let index = match self.below(8) {
            0 => None,
            1 => self.some_type(|g, ty| {
                matches!(g.shape(ty), Shape::Pair(..) | Shape::Sum(..)) && !g.is_lattice(ty)
            }),
            _ => Some(self.scalar()),
        };
        let families = ["X", "Y"].map(|stem| self.fresh(stem));
        let constructors =
            ["one", "none", "wrap", "unwrap", "both"].map(|stem| self.any_name(stem));
        let system = System { index, element, families, constructors };
        let [x, y] = &system.families;
        let [one, none, wrap, unwrap, both] = &system.constructors;
        let index = index.map(|index| format!(" index {}", self.name(index))).unwrap_or_default();
        let name = self.fresh("T");
        let element = self.name(element);
        let mut text = format!(
            "  set {name} = power {element} constraint var = {{{x}, {y}}}{index}\n    \
             rhs = var | {one}({element}) : atomic | {none} : atomic | {wrap}(var) : atomic \
             | {unwrap}(var) | {both}(var, {element})\n"
        );
        text += &self.statements(&system, 8);
        text += &self.rules(&system, 3);
        if self.chance(15) {
            return text;
        }
        text += &self.images(ty, &system);
        let family = |name| Variable { text: format!("#{name}"), ty, at: system.index };
        self.scope.extend(system.families.iter().map(family));
        self.system = Some(system);
        text
    }

    /// What a later analysis adds to the first one's `system`. Only then can it look variables up.
    pub(super) fn extension(&mut self, system: &System) -> String {
        let names = system.families.clone().map(|name| format!("{}{name}", self.prefix));
        let (families, others): (Vec<_>, _) =
            self.scope.drain(..).partition(|variable| names.contains(&variable.text));
        self.scope = others;
        let mut text = self.statements(system, 2);
        if self.chance(40) {
            text += &self.rules(system, 1);
        }
        let Variable { text: family, at, .. } = self.pick::<Variable>(&families);
        let at = at.map(|index| format!(" @ ({})", self.expr(index, 0))).unwrap_or_default();
        self.scope.extend(families);
        format!("{text}  val {} = {family}{at}\n", self.fresh("v"))
    }

    /// Equations whose values are constraints.
    fn statements(&mut self, system: &System, count: usize) -> String {
        let listed = Vec::from_iter((0..count).map(|_| self.constraint(system))).join(", ");
        let name = self.fresh("u");
        let ty = self.scalar();
        if self.chance(50) {
            return self.scoped(|g| {
                let qualifiers = g.qualifiers(1);
                let drawn = g.constraint(system);
                format!("  eqn {name} = {{ {listed} }} + {{ {drawn} | {qualifiers} }}\n")
            });
        }
        let function = self.fresh("f");
        let argument = self.annotated(ty, 0);
        let clauses = self.clauses(ty, 1, |g| g.constraint(system));
        let clauses =
            clauses.iter().map(|(head, body)| format!("{function} {head} = {{ {body} }}"));
        let clauses = Vec::from_iter(clauses).join("\n    | ");
        format!("  eqn {clauses}\n  eqn {name} = {{ {listed} }} + {function} {argument}\n")
    }

    /// A variable or a term, whose index and elements `part` makes.
    fn side(&mut self, system: &System, left: bool, part: fn(&mut Self, Ty) -> String) -> String {
        let variable = |g: &mut Self| {
            let index = system.index.map(|index| format!(" @ ({})", part(g, index)));
            let family = &system.families[g.below(3) / 2];
            format!("{}{family}{}", g.prefix, index.unwrap_or_default())
        };
        let [one, none, wrap, unwrap, both] =
            system.constructors.clone().map(|name| format!("{}{name}", self.prefix));
        match if left { 0 } else { self.below(10) } {
            0..=2 => variable(self),
            3..=5 => format!("{one}({})", part(self, system.element)),
            6 => none,
            7 => format!("{wrap}({})", variable(self)),
            8 => format!("{unwrap}({})", variable(self)),
            _ => format!("{both}({}, {})", variable(self), part(self, system.element)),
        }
    }

    fn constraint(&mut self, system: &System) -> String {
        let part = |g: &mut Self, ty| g.expr(ty, 0);
        format!("{} <- {}", self.side(system, true, part), self.side(system, false, part))
    }

    fn rules(&mut self, system: &System, most: usize) -> String {
        format!("  ccr {}\n", self.several(most, "\n    | ", |g| g.scoped(|g| g.rule(system))))
    }

    fn rule(&mut self, system: &System) -> String {
        let outer = self.scope.len();
        let mut premises = Vec::new();
        for _ in 0..=self.below(3) {
            let first = self.scope.len();
            let part = |g: &mut Self, ty| match g.below(12) {
                0 => g.constant(ty),
                1 => "_".to_owned(),
                _ => g.local(ty),
            };
            let mut premise =
                format!("{} <- {}", self.side(system, true, part), self.side(system, false, part));
            self.share_variable(&mut premise, outer, first);
            premises.push(premise);
        }
        if self.chance(30) {
            premises.push(self.condition(1));
        }
        if self.chance(15) {
            let (set, element) = self.power_type();
            let set = self.annotated(set, 0);
            premises.push(format!("{} in {set}", self.local(element)));
        }
        format!("{} ----- {}", premises.join(", "), self.several(2, ", ", |g| g.constraint(system)))
    }

    /// Joins a premise, whose variables start at `first`, with those that start at `outer`.
    fn share_variable(&mut self, premise: &mut String, outer: usize, first: usize) {
        let pairs =
            (first..self.scope.len()).flat_map(|new| (outer..first).map(move |old| (new, old)));
        let pairs: Vec<_> =
            pairs.filter(|&(new, old)| self.scope[new].ty == self.scope[old].ty).collect();
        if let Some((new, old)) = self.try_pick(&pairs) {
            let new = self.scope.remove(new).text;
            let old = &self.scope[old].text;
            for before in ["(", " "] {
                *premise = premise.replace(&format!("{before}{new})"), &format!("{before}{old})"));
            }
        }
    }

    fn images(&mut self, ty: Ty, system: &System) -> String {
        let [one, none, wrap, _, both] = &system.constructors;
        let element = self.fresh("x");
        let mut text =
            format!("  cim {one}({element}) = {{{element}}} | {none} = {}", self.annotated(ty, 0));
        text +=
            &self.scoped(|g| format!("\n    | {wrap}({}) = {}", g.moving(ty), g.monotone(ty, 1)));
        if self.chance(50) {
            text += &self.scoped(|g| {
                let set = g.moving(ty);
                let element = g.local(system.element);
                format!("\n    | {both}({set}, {element}) = {}", g.monotone(ty, 1))
            });
        }
        text + "\n"
    }
}
