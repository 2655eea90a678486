//! Random equations, which are monotone in their unknowns and states.

use super::domains::{Shape, Ty};
use super::{Generator, Variable};

/// Something that moves while a group is solved: a state, an unknown or a call.
#[derive(Clone)]
pub struct Source {
    name: String,
    ty: Ty,
    /// The type of its point or argument.
    argument: Option<Ty>,
    /// The parts of its state, and how many of them come before the point.
    state: Vec<Ty>,
    before: usize,
}

impl Source {
    pub fn plain(name: String, ty: Ty) -> Self {
        Self { name, ty, argument: None, state: Vec::new(), before: 0 }
    }

    /// The name, applied to `point` and to what `part` makes for each part of the state.
    fn applied(&self, point: String, part: impl FnMut(Ty) -> String) -> String {
        let mut parts = Vec::from_iter(self.state.iter().copied().map(part));
        parts.insert(self.before, point);
        format!("{} ({})", self.name, parts.join(", "))
    }
}

impl Generator {
    /// A group of equations without an index, with and without arguments.
    pub(super) fn plain_equations(&mut self) -> String {
        let ty = self.lattice_type();
        let members: Vec<_> = (0..=self.below(3)).map(|_| self.plain_member(ty)).collect();
        let mut text = self.group(&members, false);
        for member in members {
            let Some(argument) = member.argument else {
                self.declare(&member.name, member.ty);
                continue;
            };
            let argument_text = self.annotated(argument, 1);
            text += &format!("  val {} = {} {argument_text}\n", self.fresh("v"), member.name);
            let function = self.domain(Shape::Function(argument, member.ty));
            self.declare(&member.name, function);
        }
        text
    }

    fn plain_member(&mut self, usual: Ty) -> Source {
        let ty = if self.chance(65) { usual } else { self.lattice_type() };
        let argument = self.chance(35).then(|| self.any_type());
        Source { argument, ..Source::plain(self.fresh("u"), ty) }
    }

    /// A group of indexed equations, the calls that start it, and perhaps queries.
    pub(super) fn indexed_equations(&mut self) -> String {
        let ty = self.lattice_type();
        let state = match self.below(10) {
            0..=2 => Vec::new(),
            3 => vec![self.lattice_type()],
            4 => vec![ty, self.lattice_type()],
            _ => vec![ty],
        };
        let point = match self.below(7) {
            0 => self.domain(Shape::Symbol),
            1 if !state.is_empty() => {
                self.some_type(|g, ty| !g.is_lattice(ty)).unwrap_or(self.scalar())
            }
            2 => self.domain(Shape::Enum(2)),
            _ => self.enumeration(),
        };
        let member = |g: &mut Self| Source {
            argument: Some(point),
            state: state.clone(),
            before: if g.chance(30) { g.below(state.len() + 1) } else { 0 },
            ..Source::plain(g.any_name("g"), ty)
        };
        let members: Vec<_> = (0..=self.below(3) / 2).map(|_| member(self)).collect();
        let mut text = self.group(&members, true);
        let state = (!state.is_empty()).then(|| self.tuple(&state));
        if state.is_some() {
            self.flow = Some(members[0].clone());
            text += &self.several(2, "", |g| g.later_call(&members[0]));
        }
        let mut views = Vec::new();
        for Source { name, .. } in &members {
            views.push((format!("post #{name}"), ty));
            views.extend(state.map(|state| (format!("pre #{name}"), state)));
        }
        if self.chance(70) {
            text += &self.queries(&members[0].name, point, &views);
        }
        self.scope.extend(views.into_iter().map(|(text, ty)| Variable {
            text,
            ty,
            at: Some(point),
        }));
        text
    }

    /// A declaration that calls an equation of the first analysis with a state.
    pub(super) fn later_call(&mut self, callee: &Source) -> String {
        let point = self.annotated(callee.argument.expect("it is indexed"), 0);
        let name = self.fresh("u");
        let call = callee.applied(point, |ty| self.annotated(ty, 1));
        self.declare(&name, callee.ty);
        format!("  {} {name} = {}{call}\n", self.pick(&["eqn", "val"]), self.prefix)
    }

    fn group(&mut self, members: &[Source], indexed: bool) -> String {
        let greatest = self.chance(20);
        self.conditional_calls = !greatest || members[0].state.is_empty();
        let equations = self.scoped(|g| {
            g.sources.extend_from_slice(members);
            members.iter().map(|member| g.equation(member, indexed)).collect::<Vec<_>>()
        });
        let accelerators = self.accelerators(members[0].ty);
        let greatest = if greatest { " greatest" } else { "" };
        format!("{accelerators}  eqn{greatest} {}\n", equations.join("\n  and "))
    }

    /// Widenings that widen nothing. They choose another solver, which must find the same solution.
    fn accelerators(&mut self, ty: Ty) -> String {
        let ty = if self.chance(50) { ty } else { self.lattice_type() };
        let name = self.name(ty);
        let kinds = ["widen", "narrow"];
        let count = if self.prefix.is_empty() { self.below(6).saturating_sub(3) } else { 0 };
        let declare = |kind| match (self.fresh("x"), self.chance(50)) {
            (x, true) => format!("  {kind} {name} with (_ : {name}, {x} : {name}) => {x}\n"),
            (x, false) => format!("  {kind} {name} with ({x} : {name}) => {x}\n"),
        };
        kinds[..count].iter().map(declare).collect()
    }

    fn equation(&mut self, member: &Source, indexed: bool) -> String {
        let name = &member.name;
        let result = self.name(member.ty);
        let Some(argument) = member.argument else {
            return format!("{name} = ({} : {result})", self.monotone(member.ty, 3));
        };
        let kind = if indexed { " : index" } else { "" };
        let refutable = if indexed { 1 + self.below(3) } else { self.below(2) };
        let clause = |position| {
            self.scoped(|g| {
                let pattern = match position < refutable {
                    true if g.chance(75) => g.constant(argument),
                    true => g.pattern(argument, 1),
                    false => g.local(argument),
                };
                let point = format!("{pattern} : {}{kind}", g.name(argument));
                let head = member.applied(point, |ty| format!("{} : {}", g.moving(ty), g.name(ty)));
                format!("{head} = ({} : {result})", g.monotone(member.ty, 2))
            })
        };
        (0..=refutable).map(clause).collect::<Vec<_>>().join("\n    | ")
    }

    /// A new variable that may be used only monotonically.
    pub(super) fn moving(&mut self, ty: Ty) -> String {
        let name = self.fresh("s");
        self.sources.push(Source::plain(name.clone(), ty));
        name
    }

    /// The parameter and body of a monotone function.
    pub(super) fn step(&mut self, ty: Ty) -> String {
        let name = self.name(ty);
        self.scoped(|g| format!("({} : {name}) = ({} : {name})", g.moving(ty), g.monotone(ty, 2)))
    }

    pub(super) fn monotone(&mut self, ty: Ty, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            let fitting = self.sources.iter().filter(|source| source.ty == ty);
            let source = self.try_pick(&fitting.cloned().collect::<Vec<_>>());
            return match source.filter(|_| self.chance(80)) {
                Some(source) => self.consult(&source),
                None => self.annotated(ty, 0),
            };
        };
        match self.below(13) {
            0 | 1 => format!("({} + {})", self.annotated(ty, 1), self.monotone(ty, inner)),
            2 | 3 => format!("({} + {})", self.monotone(ty, inner), self.monotone(ty, inner)),
            4 => format!("({} * {})", self.monotone(ty, inner), self.monotone(ty, inner)),
            5 => format!("({} - {})", self.monotone(ty, inner), self.annotated(ty, 0)),
            6 => {
                let condition = self.condition(1);
                let yes = self.monotone(ty, inner);
                format!("(if {condition} then {yes} else {})", self.monotone(ty, inner))
            }
            7 => self.scoped(|g| {
                let value = g.monotone(ty, inner);
                format!("(let val {} = {value} in {} end)", g.moving(ty), g.monotone(ty, inner))
            }),
            8 => self.scoped(|g| {
                let qualifiers = g.qualifiers(0);
                format!(
                    "( {}{{ {} | {qualifiers} }})",
                    g.pick(&["+", "+", "*"]),
                    g.monotone(ty, inner)
                )
            }),
            9 => self.assembled(ty, inner),
            _ => self.converted(ty, inner),
        }
    }

    fn consult(&mut self, source: &Source) -> String {
        let Some(argument) = source.argument else { return source.name.clone() };
        let point = self.annotated(argument, 0);
        // Calls nest in the state, but not always, so that the nesting ends.
        let all = self.sources.clone();
        if self.chance(60) {
            self.sources.retain(|source| source.state.is_empty());
        }
        let depth = self.below(4) / 3;
        let call = source.applied(point, |ty| self.monotone(ty, depth));
        self.sources = all;
        format!("({call})")
    }

    /// Built from monotone parts.
    fn assembled(&mut self, ty: Ty, depth: usize) -> String {
        let built = match self.shape(ty) {
            Shape::Pair(a, b) => {
                format!("({}, {})", self.monotone(a, depth), self.monotone(b, depth))
            }
            Shape::Lift(of) | Shape::LatticeSum(of, ..) => {
                format!("({} : {})", self.monotone(of, depth), self.name(of))
            }
            Shape::Map(key, value) | Shape::Atomic(key, value) => {
                let map = format!("({} : {})", self.monotone(ty, depth), self.name(ty));
                format!("{map}[{} => {}]", self.key(key, 0), self.monotone(value, depth + 1))
            }
            _ => return self.converted(ty, depth),
        };
        format!("({built} : {})", self.name(ty))
    }

    /// Computed from a source of any type.
    fn converted(&mut self, ty: Ty, depth: usize) -> String {
        let Some(source) = self.try_pick(&self.sources.clone()) else {
            return self.annotated(ty, 1);
        };
        let value = format!("({} : {})", self.consult(&source), self.name(source.ty));
        let dependent = |g: &mut Self| match g.conditional_calls {
            true => g.monotone(ty, depth),
            false => g.annotated(ty, 1),
        };
        let built = match (self.shape(source.ty), self.shape(ty)) {
            (Shape::Pair(first, _), _) if first == ty => format!("{value}.1"),
            (Shape::Pair(_, second), _) if second == ty => format!("{value}.2"),
            (Shape::Map(key, of), _) if of == ty => format!("({value} {})", self.expr(key, 0)),
            (Shape::Power(element), target) if self.chance(80) => self.scoped(|g| {
                let mut qualifiers = format!("{} from {value}", g.binder(element));
                if g.chance(50) {
                    qualifiers += &format!(", {}", g.qualifiers(0));
                }
                match target {
                    Shape::Power(of) if g.chance(70) => {
                        format!("{{ {} | {qualifiers} }}", g.expr(of, 1))
                    }
                    _ => format!("(+{{ {} | {qualifiers} }})", dependent(g)),
                }
            }),
            _ => {
                let threshold = self.annotated(source.ty, 0);
                format!("(if {value} <= {threshold} then bottom else {})", dependent(self))
            }
        };
        format!("({built} : {})", self.name(ty))
    }
}
