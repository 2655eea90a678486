//! The requirements that unification alone cannot settle, and the ways to meet each of them.

use rabbit_syntax::Span;

use super::terms::{Clash, Outcome, Terms, Var};
use crate::ir::{Type, TypeId};
use crate::world::{Classes, Head, Route, Time, World};

/// Propagation lists the heads of a variable only while there are this few. Otherwise each integer
/// in a spec would list every domain with `int` in it.
const LISTED_HEADS: usize = 24;

#[derive(Clone, Debug)]
pub struct Goal {
    pub kind: GoalKind,
    pub span: Span,
    /// The goal can use only the domains that were declared before this time.
    pub time: Time,
}

#[derive(Clone, Debug)]
pub enum GoalKind {
    Cast(Site),
    /// The callee is a function or a declared map, from the argument to the result.
    Apply {
        callee: Var,
        argument: Var,
        result: Var,
    },
    /// The variable is one of the options. Other things being equal, the first.
    OneOf(Var, Vec<Var>),
}

/// A place where a cast may stand: `from` is `to`, or casts into it.
#[derive(Clone, Debug)]
pub struct Site {
    pub from: Var,
    pub to: Var,
    /// Whether a cast here narrows a pattern that would otherwise match everything.
    pub narrows: bool,
    /// The name that the value was annotated with, which picks among equal summands.
    pub summand: Option<String>,
}

/// One way to meet a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// No cast, with this head on both sides if one is given.
    Same(Option<Head>),
    /// The cast at this position among the routes into this type.
    Cast(TypeId, usize),
    Function,
    Map(TypeId),
    Option(usize),
}

impl Choice {
    pub fn route(self, world: &World) -> Option<&Route> {
        match self {
            Self::Cast(target, position) => Some(&world.routes(target)[position]),
            _ => None,
        }
    }
}

/// What is left of a goal after propagation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// It is met, at no cost.
    Met,
    Open,
}

impl Goal {
    /// The unknown variables that it mentions.
    pub fn unknowns(&self, terms: &Terms) -> Result<Vec<Var>, Clash> {
        let mut found = Vec::new();
        let mut add = |vars: &[Var]| vars.iter().try_for_each(|&v| terms.unknowns(v, &mut found));
        match &self.kind {
            GoalKind::Cast(site) => add(&[site.from, site.to])?,
            GoalKind::Apply { callee, argument, result } => add(&[*callee, *argument, *result])?,
            GoalKind::OneOf(var, options) => add(&[*var]).and_then(|()| add(options))?,
        }
        Ok(found)
    }

    /// Draws the conclusions that hold whichever way the goal is met.
    pub fn propagate(&self, world: &World, terms: &mut Terms) -> Result<Progress, Clash> {
        let choices = match &self.kind {
            GoalKind::Cast(site) => return site.propagate(world, terms, self.time),
            GoalKind::Apply { .. } | GoalKind::OneOf(..) => self.choices(world, terms),
        };
        match (&self.kind, &choices[..]) {
            (_, &[only]) => return self.choose(world, terms, only).map(|()| Progress::Met),
            (GoalKind::Apply { .. }, []) if world.maps(self.time).is_empty() => {
                return Err(Clash::NoMap);
            }
            (_, []) => return Err(Clash::Mismatch),
            (GoalKind::Apply { callee, .. }, _) if choices.len() <= LISTED_HEADS => {
                let head = |choice: &Choice| match choice {
                    Choice::Map(map) => Head::Atom(*map),
                    _ => Head::Function,
                };
                terms.restrict(world, *callee, &sorted(choices.iter().map(head)))?;
            }
            (GoalKind::OneOf(var, options), _) => {
                let heads: Option<Vec<_>> = options.iter().map(|&v| terms.heads(v)).collect();
                if let Some(heads) = heads {
                    terms.restrict(world, *var, &sorted(heads.concat()))?;
                }
            }
            _ => {}
        }
        Ok(Progress::Open)
    }

    /// The ways that may still meet the goal.
    pub fn choices(&self, world: &World, terms: &mut Terms) -> Vec<Choice> {
        match self.kind {
            GoalKind::Cast(ref site) => site.choices(world, terms, self.time),
            GoalKind::Apply { callee, argument, result } => {
                let fits = |map: &TypeId| match *world.ty(*map) {
                    Type::Map(_, key, value) => {
                        terms.may_be(world, callee, *map)
                            && terms.may_be(world, argument, key)
                            && terms.may_be(world, result, value)
                    }
                    _ => false,
                };
                let maps = match terms.heads(callee) {
                    Some(heads) => atoms(heads).collect(),
                    None => world.maps(self.time).to_vec(),
                };
                let function =
                    terms.admits(world, callee, Head::Function).then_some(Choice::Function);
                function.into_iter().chain(maps.into_iter().filter(fits).map(Choice::Map)).collect()
            }
            GoalKind::OneOf(_, ref options) => {
                let possible = |choice: &Choice| {
                    let before = terms.checkpoint();
                    let outcome = self.choose(world, terms, *choice);
                    terms.rollback(before);
                    outcome.is_ok()
                };
                (0..options.len()).map(Choice::Option).filter(possible).collect()
            }
        }
    }

    /// Meets the goal in one of the ways that [`Goal::choices`] gave.
    pub fn choose(&self, world: &World, terms: &mut Terms, choice: Choice) -> Outcome {
        match (&self.kind, choice) {
            (GoalKind::Cast(site), Choice::Same(head)) => {
                terms.unify(world, site.from, site.to)?;
                head.map_or(Ok(()), |head| terms.restrict(world, site.to, &[head]))
            }
            (GoalKind::Cast(site), Choice::Cast(target, position)) => {
                terms.unify_with(world, site.to, target)?;
                terms.unify_with(world, site.from, world.routes(target)[position].source)
            }
            (&GoalKind::Apply { callee, argument, result }, Choice::Function) => {
                let function = terms.shape(Head::Function, &[argument, result]);
                terms.unify(world, callee, function)
            }
            (&GoalKind::Apply { callee, argument, result }, Choice::Map(map)) => {
                let parts = world.spec.parts(map);
                terms.unify_with(world, callee, map)?;
                terms.unify_with(world, argument, parts[0])?;
                terms.unify_with(world, result, parts[1])
            }
            (GoalKind::OneOf(var, options), Choice::Option(position)) => {
                terms.unify(world, *var, options[position])
            }
            _ => unreachable!("a choice is used for the goal that gave it"),
        }
    }
}

impl Site {
    fn propagate(&self, world: &World, terms: &mut Terms, time: Time) -> Result<Progress, Clash> {
        if terms.root(self.from) == terms.root(self.to) {
            return Ok(Progress::Met);
        }
        let Some(shared) = self.shared_heads(world, terms) else {
            // No type in these classes is the target of a cast, so the two sides must be equal.
            let never_a_target =
                Classes::COLLECTION | Classes::CALLABLE | Classes::HOST | Classes::TEXT;
            if terms.classes(self.to).overlaps(never_a_target) {
                return terms.unify(world, self.from, self.to).map(|()| Progress::Met);
            }
            return Ok(Progress::Open);
        };
        let Some(casts) = self.casts(world, terms, time, LISTED_HEADS) else {
            return Ok(Progress::Open);
        };
        if casts.is_empty() {
            return terms.unify(world, self.from, self.to).map(|()| Progress::Met);
        }
        let targets = casts.iter().map(|&(_, target)| Head::Atom(target));
        terms.restrict(world, self.to, &sorted(targets.chain(shared.iter().copied())))?;
        let sources = casts.iter().map(|&(source, _)| world.head(source));
        terms.restrict(world, self.from, &sorted(sources.chain(shared.iter().copied())))?;
        if shared.is_empty() && casts.iter().all(|&(source, _)| source == casts[0].0) {
            terms.unify_with(world, self.from, casts[0].0)?;
        }
        Ok(Progress::Open)
    }

    /// The heads that both sides can have. `None` if neither side has a list of possible heads.
    fn shared_heads(&self, world: &World, terms: &Terms) -> Option<Vec<Head>> {
        let heads = terms.heads(self.from).or_else(|| terms.heads(self.to))?;
        let shared =
            |&head: &Head| [self.from, self.to].iter().all(|&v| terms.admits(world, v, head));
        Some(heads.iter().copied().filter(shared).collect())
    }

    /// The sources and targets of the possible casts. Gives up if `to` has no list of heads and
    /// there are more than `limit`.
    fn casts(
        &self,
        world: &World,
        terms: &Terms,
        time: Time,
        limit: usize,
    ) -> Option<Vec<(TypeId, TypeId)>> {
        let possible = |source: &TypeId| terms.may_be(world, self.from, *source);
        let mut casts = Vec::new();
        if let Some(heads) = terms.heads(self.to) {
            for target in atoms(heads).filter(|&target| world.is_declared(target, time)) {
                let sources =
                    world.routes(target).iter().map(|route| route.source).filter(possible);
                casts.extend(sorted(sources).into_iter().map(|source| (source, target)));
            }
            return Some(casts);
        }
        let mut add = |sources: &[TypeId]| {
            for source in sources.iter().copied().filter(possible) {
                for &target in world.targets(source, time) {
                    if terms.may_be(world, self.to, target) {
                        casts.push((source, target));
                    }
                    (casts.len() <= limit).then_some(())?;
                }
            }
            Some(())
        };
        match terms.heads(self.from) {
            Some(heads) => heads.iter().try_for_each(|&head| add(world.sources(head)))?,
            None => add(&world.all_sources())?,
        }
        Some(casts)
    }

    fn choices(&self, world: &World, terms: &Terms, time: Time) -> Vec<Choice> {
        let mut choices = match self.shared_heads(world, terms) {
            Some(heads) => heads.into_iter().map(|head| Choice::Same(Some(head))).collect(),
            None => vec![Choice::Same(None)],
        };
        for (source, target) in self.casts(world, terms, time, usize::MAX).unwrap_or_default() {
            choices.extend(self.shortest_routes(world, source, target));
        }
        choices
    }

    fn shortest_routes(&self, world: &World, source: TypeId, target: TypeId) -> Vec<Choice> {
        let named = |route: &Route| {
            let (sum, position) = route.steps[0];
            let picks =
                |name: &String| world.parts_named(sum, name).iter().any(|p| p == &[position]);
            self.summand.as_ref().is_some_and(picks)
        };
        let routes = world.routes(target).iter().enumerate().filter(|(_, r)| r.source == source);
        let rank = |route: &Route| (!named(route), route.steps.len());
        let best = routes.clone().map(|(_, route)| rank(route)).min();
        let best = routes.filter(|(_, route)| Some(rank(route)) == best);
        best.map(|(position, _)| Choice::Cast(target, position)).collect()
    }
}

fn atoms(heads: &[Head]) -> impl Iterator<Item = TypeId> {
    heads.iter().filter_map(|head| match head {
        Head::Atom(ty) => Some(*ty),
        _ => None,
    })
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
