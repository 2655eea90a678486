//! Spells the inferred casts of a unit as annotations that could stand in their places.

use rustc_hash::FxHashMap;

use super::Checker;
use super::names::Env;
use super::slots::{Place, Role};
use crate::casts::Inferred;
use crate::ir::{Type, TypeId};
use crate::world::Shown;

struct Speller<'c, 'a> {
    checker: &'c Checker<'a>,
    /// The first name that the unit gives a type, with its position.
    own: FxHashMap<TypeId, (usize, &'c str)>,
    foreign: FxHashMap<TypeId, Option<String>>,
}

impl Checker<'_> {
    pub(super) fn inferred_casts(&self) -> Vec<Inferred> {
        let mut speller = self.speller();
        self.unit.places.iter().filter_map(|place| speller.cast(place)).collect()
    }

    /// The type as an annotation in the current analysis would have it, if one can.
    pub(super) fn spell(&self, ty: TypeId) -> Shown {
        self.speller().ty(ty, usize::MAX).unwrap_or_else(|| self.world.shown(ty))
    }

    /// The name that picks a summand, as an annotation in the current analysis would have it.
    pub(super) fn summand_name(&self, sum: TypeId, position: usize) -> Option<String> {
        let summand = self.world.spec.parts(sum)[position];
        let name_in = |env: &Env| {
            let picks = |name: &str| self.world.parts_named(sum, name) == [[position]];
            let mut domains = env.domains.iter();
            let (name, _) = domains.find(|(name, it)| it.ty == summand && picks(&name.text))?;
            Some(name.text.clone())
        };
        let mut analyses = self.modules.analyses.iter();
        name_in(&self.unit.env).or_else(|| {
            analyses
                .find_map(|(analysis, env)| Some(format!("{}.{}", analysis.text, name_in(env)?)))
        })
    }

    fn speller(&self) -> Speller<'_, '_> {
        let mut own = FxHashMap::default();
        for (position, (name, domain)) in self.unit.env.domains.iter().enumerate() {
            own.entry(domain.ty).or_insert((position, name.text.as_str()));
        }
        Speller { checker: self, own, foreign: FxHashMap::default() }
    }
}

impl Speller<'_, '_> {
    fn cast(&mut self, place: &Place) -> Option<Inferred> {
        let world = &self.checker.world;
        let route = self.checker.unit.inference.choice(place.goal)?.route(world)?;
        let source = (place.role == Role::Narrowing).then_some(route.source);
        let mut types: Vec<_> =
            source.into_iter().chain(route.steps.iter().map(|it| it.0)).collect();
        types.truncate(types.len() - usize::from(place.is_annotated));
        let spelled: Option<Vec<_>> =
            types.iter().map(|&ty| Some(self.ty(ty, place.domains)?.text)).collect();
        let spelled = spelled.filter(|_| place.role != Role::Implied);
        (!types.is_empty()).then(|| Inferred {
            span: place.span,
            is_writable: spelled.is_some(),
            types: spelled.unwrap_or_else(|| types.iter().map(|&ty| world.show(ty)).collect()),
        })
    }

    /// An annotation for `ty` that needs only so many of the unit's domains, if there is one.
    fn ty(&mut self, ty: TypeId, domains: usize) -> Option<Shown> {
        let Checker { world, modules, .. } = self.checker;
        if matches!(world.ty(ty), Type::Int | Type::Bool) {
            return Some(world.spelled_out(ty));
        }
        if let Some((_, name)) = self.own.get(&ty).filter(|(position, _)| *position < domains) {
            return Some(Shown::atom(*name));
        }
        let qualified = || {
            modules.analyses.iter().find_map(|(analysis, env)| {
                let (name, _) = env.domains.iter().find(|(_, domain)| domain.ty == ty)?;
                Some(format!("{}.{}", analysis.text, name.text))
            })
        };
        if let Some(name) = self.foreign.entry(ty).or_insert_with(qualified) {
            return Some(Shown::atom(name.as_str()));
        }
        let is_nameless = match *world.ty(ty) {
            Type::Host(host) => world.is_abstract(host),
            Type::Enum(_) | Type::Symbol(_) | Type::Order(_) | Type::Map(..) => true,
            _ => false,
        };
        let parts = world.spec.parts(ty).into_iter().map(|part| self.ty(part, domains));
        let parts = parts.collect::<Option<_>>().filter(|_| !is_nameless)?;
        Some(world.made_of(ty, parts))
    }
}
