//! Random expressions. Each is atomic or in parentheses, so that it can stand anywhere.

use super::domains::{Shape, Ty};
use super::{Generator, SYMBOLS};

impl Generator {
    pub(super) fn annotated(&mut self, ty: Ty, depth: usize) -> String {
        let expr = self.expr(ty, depth);
        self.annotate(expr, ty)
    }

    /// An expression or a pattern with its type, which a loose spec may leave out.
    pub(super) fn annotate(&mut self, text: String, ty: Ty) -> String {
        let suffix = format!(" : {})", self.name(ty));
        if text.ends_with(&suffix) {
            return text;
        }
        if self.loose && self.chance(35) { format!("({text})") } else { format!("({text}{suffix}") }
    }

    pub(super) fn expr(&mut self, ty: Ty, depth: usize) -> String {
        if self.chance(if depth == 0 { 70 } else { 15 })
            && let Some(variable) = self.variable(ty)
        {
            return variable;
        }
        let general = (depth > 0 && self.chance(50)).then(|| self.general(ty, depth - 1));
        general.flatten().unwrap_or_else(|| self.particular(ty, depth))
    }

    /// Prefers those that were bound last.
    fn variable(&mut self, ty: Ty) -> Option<String> {
        let fitting: Vec<_> = self.scope.iter().filter(|v| v.ty == ty).cloned().collect();
        let skipped = if self.chance(50) { fitting.len().saturating_sub(2) } else { 0 };
        let variable = self.try_pick(&fitting[skipped..])?;
        let text = variable.text.replace('#', "");
        let Some(point) = variable.at else { return Some(text) };
        let plain = self.scope.iter().filter(|variable| variable.at.is_none()).cloned().collect();
        let all = std::mem::replace(&mut self.scope, plain);
        let point = self.expr(point, 0);
        self.scope = all;
        Some(format!("({text} @ ({point}))"))
    }

    /// A form that many types have.
    fn general(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let named = !matches!(self.shape(ty), Shape::Function(..));
        let numeric = self.is_lattice(ty) || self.shape(ty) == Shape::Int;
        Some(match self.below(13) {
            0 => {
                let condition = self.condition(depth);
                format!(
                    "(if {condition} then {} else {})",
                    self.expr(ty, depth),
                    self.expr(ty, depth)
                )
            }
            1 | 2 => {
                let of = self.any_type();
                format!("(case {} of {})", self.annotated(of, depth), self.arms(of, ty, depth))
            }
            3 => self.scoped(|g| {
                let a = g.any_type();
                let b = g.any_type();
                let of = if g.chance(40) { g.domain(Shape::Function(a, b)) } else { a };
                let value = g.expr(of, depth);
                let hidden = g.visible(of).filter(|_| g.chance(30));
                let name = hidden.unwrap_or_else(|| g.local(of));
                format!("(let val {name} = {value} in {} end)", g.expr(ty, depth + 1))
            }),
            4 => {
                let known =
                    self.scope.iter().filter_map(|variable| match self.shape(variable.ty) {
                        Shape::Function(parameter, result) if result == ty => Some(parameter),
                        _ => None,
                    });
                let parameter =
                    self.try_pick(&known.collect::<Vec<_>>()).unwrap_or(self.any_type());
                let function = self.domain(Shape::Function(parameter, ty));
                format!("({} {})", self.expr(function, depth), self.expr(parameter, depth))
            }
            5 if named => self.repetition(ty, depth),
            6 | 7 => self.part(ty, depth)?,
            8 if numeric => {
                let set = self.scoped(|g| {
                    let qualifiers = g.qualifiers(depth);
                    format!("{{ {} | {qualifiers} }}", g.annotated(ty, depth))
                });
                format!("( {}{set})", self.pick(&["+", "+", "*"]))
            }
            _ if numeric => {
                let operator = self.pick(&["+", "+", "*", "-"]);
                format!("({} {operator} {})", self.expr(ty, depth), self.expr(ty, depth))
            }
            _ => return None,
        })
    }

    /// Local functions that take a step several times: by recursion, or as a higher-order function.
    fn repetition(&mut self, ty: Ty, depth: usize) -> String {
        let function = self.domain(Shape::Function(ty, ty));
        let step = self.expr(function, depth);
        let start = self.annotated(ty, depth);
        let [f, g, n, x] = ["f", "g", "n", "x"].map(|stem| self.fresh(stem));
        let times = self.below(4);
        match self.below(3) {
            0 => format!("(let fun {f} {g} = fn {x} => {g} ({g} {x}) in {f} {step} {start} end)"),
            1 => format!(
                "(let fun {f} 0 = {start} | {f} {n} = {step} ({f} ({n} - 1)) in {f} {times} end)"
            ),
            _ => format!(
                "(let fun {f} (0, {x}) = {x} | {f} ({n}, {x}) = {g} ({n} - 1, {x}) \
                 and {g} ({n}, {x}) = {f} ({n}, {step} {x}) in {f} ({times}, {start}) end)"
            ),
        }
    }

    fn has_components_by_name(&self, a: Ty, b: Ty) -> bool {
        let is_named = |ty| !matches!(self.shape(ty), Shape::Int | Shape::Bool | Shape::Pair(..));
        a != b && is_named(a) && is_named(b)
    }

    /// A projection of a pair, or the image under a map.
    fn part(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let whole = self.some_type(|g, whole| match g.shape(whole) {
            Shape::Pair(a, b) => a == ty || b == ty,
            Shape::Map(_, value) | Shape::Atomic(_, value) | Shape::Table(_, value) => value == ty,
            _ => false,
        })?;
        let value = self.annotated(whole, depth);
        Some(match self.shape(whole) {
            Shape::Pair(a, b) if self.has_components_by_name(a, b) && self.chance(50) => {
                format!("({value}.{})", self.name(ty))
            }
            Shape::Pair(first, _) => format!("({value}.{})", if first == ty { 1 } else { 2 }),
            Shape::Map(key, _) | Shape::Atomic(key, _) | Shape::Table(key, _) => {
                format!("({value} {})", self.expr(key, depth))
            }
            _ => return None,
        })
    }

    pub(super) fn arms(&mut self, parameter: Ty, result: Ty, depth: usize) -> String {
        let clauses = self.clauses(parameter, depth, |g| g.expr(result, depth));
        let arms = clauses.iter().map(|(pattern, body)| format!("{pattern} => {body}"));
        arms.collect::<Vec<_>>().join(" | ")
    }

    /// A form that builds a value of this very type.
    pub(super) fn particular(&mut self, ty: Ty, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let built = match self.shape(ty) {
            _ if self.is_lattice(ty) && self.chance(12) => {
                self.pick(&["top", "bottom", "^", "__"]).to_owned()
            }
            Shape::Int => return self.integer(depth),
            Shape::Bool if depth > 0 => return self.relation(inner),
            Shape::Bool => return self.chance(50).to_string(),
            Shape::Enum(_) => return self.pick(&self.elements(ty)),
            Shape::Function(a, b) => return format!("(fn {})", self.arms(a, b, inner)),
            Shape::Pair(a, b) => {
                return format!("({}, {})", self.expr(a, inner), self.expr(b, inner));
            }
            Shape::Symbol => format!("{:?}", self.pick(&SYMBOLS)),
            Shape::Sum(..) | Shape::LatticeSum(..) => {
                let side = self.pick(&self.summands(ty));
                self.annotated(side, inner)
            }
            Shape::Flat(of) | Shape::Lift(of) | Shape::Order(of) => self.annotated(of, inner),
            Shape::Power(of) => self.set(of, depth),
            Shape::Map(key, value) | Shape::Atomic(key, value) => self.map(ty, key, value, depth),
            Shape::Table(key, value) if depth > 0 && self.chance(40) => {
                format!("{}[{}]", self.annotated(ty, inner), self.map_rule(ty, key, value, inner))
            }
            Shape::Table(key, value) if depth > 0 && self.chance(15) => self.scoped(|g| {
                let keys = g.domain(Shape::Power(key));
                let keys = g.annotated(keys, 0);
                let name = g.local(key);
                format!("{{ {name} => {} | {name} from {keys} }}", g.expr(value, inner))
            }),
            Shape::Table(key, value) => {
                let rule = self.map_rule(ty, key, value, inner);
                format!("{{{rule}, _ => {}}}", self.expr(value, inner))
            }
        };
        self.annotate(built, ty)
    }

    fn integer(&mut self, depth: usize) -> String {
        let sized = |g: &Self, ty| {
            matches!(g.shape(ty), Shape::Power(_) | Shape::Map(..) | Shape::Table(..))
        };
        match self.some_type(sized) {
            Some(of) if depth > 0 && self.chance(40) => {
                format!("(size {})", self.annotated(of, depth - 1))
            }
            _ if self.chance(10) => format!("({})", self.pick(&[-1, -3, 64, 1000, 1_i64 << 33])),
            _ => self.below(5).to_string(),
        }
    }

    pub(super) fn condition(&mut self, depth: usize) -> String {
        let bool = self.domain(Shape::Bool);
        if self.chance(75) {
            self.relation(depth.saturating_sub(1))
        } else {
            self.expr(bool, depth)
        }
    }

    fn relation(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 5 } else { 9 }) {
            0..=3 => {
                let recent =
                    self.scope.last().map(|variable| variable.ty).filter(|_| self.chance(60));
                let ty = self.some_type(|_, ty| Some(ty) == recent).unwrap_or(self.any_type());
                let operators =
                    &["=", "<>", "<", "<=", ">", ">="][..if self.is_ordered(ty) { 6 } else { 2 }];
                format!(
                    "({} {} {})",
                    self.expr(ty, depth),
                    self.pick(operators),
                    self.expr(ty, depth)
                )
            }
            4 => {
                let (set, element) = self.power_type();
                format!("({} in {})", self.expr(element, depth), self.expr(set, depth))
            }
            5 => format!("(not {})", self.condition(depth)),
            6 => format!(
                "({} {} {})",
                self.condition(depth),
                self.pick(&["and", "or"]),
                self.condition(depth)
            ),
            _ => self.scoped(|g| {
                format!(
                    "({} {} . {})",
                    g.pick(&["!", "?"]),
                    g.generator(depth - 1),
                    g.condition(depth)
                )
            }),
        }
    }

    fn set(&mut self, of: Ty, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 10 }) {
            0 if self.shape(of) == Shape::Int && self.chance(30) => self.interval(),
            0 if self.shape(of) == Shape::Int => {
                format!("{{{} ... {}}}", self.expr(of, 0), self.below(7))
            }
            0 if self.is_listable(of) => self.name(of),
            1 if self.chance(30) => "{}".to_owned(),
            0..=4 => format!("{{{}}}", self.several(4, ", ", |g| g.expr(of, inner))),
            5 => {
                let (set, element) = self.power_type();
                let function = self.domain(Shape::Function(element, of));
                format!("(map {} {})", self.expr(function, inner), self.annotated(set, inner))
            }
            _ => self.scoped(|g| {
                let qualifiers = g.qualifiers(inner);
                format!("{{ {} | {qualifiers} }}", g.several(2, ", ", |g| g.expr(of, inner)))
            }),
        }
    }

    fn map(&mut self, ty: Ty, key: Ty, value: Ty, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 3 } else { 7 }) {
            0 if self.chance(30) => {
                format!("(mp {})", self.several(2, " | ", |g| g.map_rule(ty, key, value, inner)))
            }
            0..=2 => {
                let rules = self.several(3, ", ", |g| g.map_rule(ty, key, value, inner));
                let rest = self.chance(20).then(|| format!(", _ => {}", self.expr(value, inner)));
                format!("{{{rules}{}}}", rest.unwrap_or_default())
            }
            3 | 4 => {
                format!("{}[{}]", self.annotated(ty, inner), self.map_rule(ty, key, value, inner))
            }
            _ => self.scoped(|g| {
                let qualifiers = g.qualifiers(inner);
                format!("{{ {} => {} | {qualifiers} }}", g.expr(key, inner), g.expr(value, inner))
            }),
        }
    }

    fn map_rule(&mut self, ty: Ty, key: Ty, value: Ty, depth: usize) -> String {
        let ranges = !matches!(self.shape(ty), Shape::Atomic(..)) && self.is_listable(key);
        self.scoped(|g| {
            let key = if ranges && g.chance(15) { g.local(key) } else { g.key(key, depth) };
            format!("{key} => {}", g.expr(value, depth))
        })
    }

    /// A new variable in a map within a key would make a pattern of the whole key.
    pub(super) fn key(&mut self, ty: Ty, depth: usize) -> String {
        let known = self.names.len();
        let key = self.expr(ty, depth);
        if self.names.len() > known && key.contains("=>") {
            format!("(case {key} of k => k)")
        } else {
            key
        }
    }

    /// Generators and guards, whose variables stay in scope.
    pub(super) fn qualifiers(&mut self, depth: usize) -> String {
        let mut qualifiers = vec![self.generator(depth)];
        for _ in 0..self.below(3) {
            qualifiers.push(match self.below(3) {
                0 => self.generator(0),
                1 => self.condition(depth),
                _ => self.join(),
            });
        }
        qualifiers.join(", ")
    }

    pub(super) fn generator(&mut self, depth: usize) -> String {
        let map = self.some_type(|g, ty| {
            matches!(g.shape(ty), Shape::Map(..) | Shape::Atomic(..) | Shape::Table(..))
        });
        if let Some(map) = map.filter(|_| self.chance(35))
            && let Shape::Map(key, value) | Shape::Atomic(key, value) | Shape::Table(key, value) =
                self.shape(map)
        {
            let map = self.annotated(map, depth);
            return format!("{} => {} from {map}", self.binder(key), self.binder(value));
        }
        let (set, element) = self.power_type();
        let set = self.annotated(set, depth);
        format!("{} from {set}", self.binder(element))
    }

    /// A generator with an equality guard, which is compiled to a look-up.
    fn join(&mut self) -> String {
        let (set, element) = self.power_type();
        let set = self.annotated(set, 0);
        let Shape::Pair(first, second) = self.shape(element) else {
            let key = self.expr(element, 0);
            let name = self.local(element);
            return format!("{name} from {set}, {name} = {key}");
        };
        let on_first = self.chance(50);
        let key = self.expr(if on_first { first } else { second }, 0);
        let a = self.local(first);
        let b = self.local(second);
        format!("({a}, {b}) from {set}, {key} = {}", if on_first { &a } else { &b })
    }
}
