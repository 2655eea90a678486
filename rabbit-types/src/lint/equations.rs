//! Finds the cycles that have no base case, and the `widen` or `narrow` that comes too late.

use rabbit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::ir::*;
use crate::passes::Event;
use crate::recursion::cycles_of;
use crate::rewrite::{Entity, exprs, nodes, pivot};
use crate::world::World;

/// A warning for each cycle of a group whose least solution is bottom whatever the data are. A
/// cycle that reads nothing outside itself is an exercise, and may well have bottom as its answer.
pub fn without_base_case(spec: &Spec, group: GroupId) -> Vec<Diagnostic> {
    let group = &spec.groups[group];
    if group.greatest {
        return Vec::new();
    }
    let mut cycles = FxHashMap::<usize, Vec<EquationId>>::default();
    for (&id, cycle) in group.equations.iter().zip(cycles_of(spec, &group.equations)) {
        if let Some(cycle) = cycle {
            cycles.entry(cycle).or_default().push(id);
        }
    }
    let mut warnings = Vec::new();
    for cycle in cycles.values() {
        let strictness = Strictness { spec, unknowns: cycle.iter().copied().collect() };
        if cycle.iter().all(|&id| strictness.stays_bottom(id))
            && cycle.iter().any(|&id| strictness.reads_outside(id))
        {
            let name = &spec.equations[cycle[0]].name;
            let message = format!("`{}` has no base case, so it is always bottom", name.text);
            let warning = Diagnostic::warning(codes::NO_BASE_CASE, message)
                .at(name.span, "all that it gives comes from its own cycle")
                .help("join what it starts from, as in `start + …`, or write `eqn greatest`");
            warnings.push(warning);
        }
    }
    warnings
}

/// Tells which expressions are bottom as long as the unknowns are.
struct Strictness<'a> {
    spec: &'a Spec,
    unknowns: FxHashSet<EquationId>,
}

impl Strictness<'_> {
    /// An equation with a state is never said to, since its pre-states are results too.
    fn stays_bottom(&self, id: EquationId) -> bool {
        match &self.spec.equations[id].definition {
            Definition::Constant(body) => self.is_bottom(body),
            Definition::Function { pivot: Some(Pivot { state: Some(_), .. }), .. } => false,
            Definition::Function { body, .. } => self.gives_bottom(body),
        }
    }

    fn reads_outside(&self, id: EquationId) -> bool {
        exprs(nodes(self.spec, Entity::Equation(id))).any(|expr| match expr.kind {
            ExprKind::Value(_) | ExprKind::Function(_) => true,
            ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => !self.unknowns.contains(&id),
            _ => false,
        })
    }

    fn gives_bottom(&self, body: &Match) -> bool {
        body.clauses.iter().all(|(_, result)| self.is_bottom(result))
    }

    fn is_bottom(&self, expr: &Expr) -> bool {
        use ExprKind as E;
        match &expr.kind {
            E::Equation(id) | E::Lookup(_, id, ..) => self.unknowns.contains(id),
            E::Apply(callee, _) => self.is_bottom(callee),
            E::Bottom => true,
            E::Binary(Operator::Plus, a, b) | E::If(_, a, b) => {
                self.is_bottom(a) && self.is_bottom(b)
            }
            E::Binary(Operator::Times, a, b) => self.is_bottom(a) || self.is_bottom(b),
            E::Binary(Operator::Minus, a, _) => self.is_bottom(a),
            E::Case(_, body) => self.gives_bottom(body),
            E::Set(_, qualifiers) | E::MapComprehension(_, qualifiers) => {
                qualifiers.iter().any(|qualifier| match qualifier {
                    Qualifier::Each(_, source) | Qualifier::Entry(.., source) => {
                        self.is_bottom(source)
                    }
                    Qualifier::Guard(_) => false,
                })
            }
            E::Fold(Operator::Plus, set) => match &set.kind {
                E::Set(terms, _) if terms.iter().all(|term| self.is_bottom(term)) => true,
                _ => self.is_bottom(set),
            },
            _ => false,
        }
    }
}

/// Warns of each first `widen` or `narrow` of a type that stands below all the cycles over it.
pub fn late_accelerators(world: &World, events: &[Event]) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let mut warnings = Vec::new();
    for (position, event) in events.iter().enumerate() {
        let (word, ty, function) = match *event {
            Event::Widen(ty, function) => ("widen", ty, function),
            Event::Narrow(ty, function) => ("narrow", ty, function),
            _ => continue,
        };
        let (above, below) = events.split_at(position);
        if !seen.insert((word, ty)) || cycle_over(world, ty, below).is_some() {
            continue;
        }
        let Some(equation) = cycle_over(world, ty, above) else { continue };
        let message = format!("this `{word}` comes too late to apply to `{}`", equation.text);
        let warning = Diagnostic::warning(codes::LATE_ACCELERATOR, message)
            .at(world.spec.functions[function].name.span, "it applies to the equations below it")
            .also(equation.span, "this is above it")
            .help(format!("move the `{word}` above the equation"));
        warnings.push(warning);
    }
    warnings
}

/// The first recursive equation among the events whose result or state has `ty` in it.
fn cycle_over<'a>(world: &'a World, ty: TypeId, events: &[Event]) -> Option<&'a Name> {
    let spec = &world.spec;
    let has_type = |id: EquationId| {
        let state = pivot(spec, id).and_then(|pivot| pivot.state);
        let mut types = state.into_iter().chain([spec.equations[id].result]);
        types.any(|whole| world.mentions(whole, &|part| part == world.ty(ty)))
    };
    events.iter().find_map(|event| {
        let &Event::Step(Action::Solve(group)) = event else { return None };
        let equations = &spec.groups[group].equations;
        if !equations.iter().any(|&id| has_type(id)) {
            return None;
        }
        let mut members = equations.iter().zip(cycles_of(spec, equations));
        let (&id, _) = members.find(|&(&id, cycle)| cycle.is_some() && has_type(id))?;
        Some(&spec.equations[id].name)
    })
}
