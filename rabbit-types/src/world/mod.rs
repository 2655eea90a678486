//! What is known about types: the core under construction, and the domains declared so far.
//!
//! Casts and map literals can only produce declared domains, so inference asks this module which
//! there are. Declarations are kept as a log of [`Fact`]s. A place in the spec sees a prefix of the
//! log, and a template's facts are taken off it and replayed for each application.

mod classes;
mod show;

pub use classes::{Classes, Head};
pub use show::Shown;

use rabbit_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Host, HostId, HostKind, Id, MapKind, Spec, Type, TypeId};

/// The most parts that a type may have, counted as a tree.
pub const TYPE_SIZE: usize = 2000;
/// The deepest that a type may nest. rustc gives up at 128.
pub const TYPE_DEPTH: usize = 100;
/// The levels that a set, map or function counts for, since its Rust type has layers of its own.
pub const COLLECTION_DEPTH: usize = 4;

/// A position in the log of facts. A place in the spec sees the facts before its time.
pub type Time = usize;

#[derive(Clone, Debug)]
pub enum Fact {
    /// The type is a declared domain, or a part of one.
    Declared(TypeId),
    /// The type was given this name.
    Named(TypeId, String),
    /// In a sum or product, the part at this path of positions was written as this name.
    Part(TypeId, String, Vec<usize>),
    /// The keys of a map type, where an interval bounds them.
    Keys(TypeId, Expr),
}

/// One step of a cast: into this type, at this position if it is a sum.
pub type Step = (TypeId, usize);

/// A chain of casts, innermost first. Never empty.
#[derive(Clone, Debug)]
pub struct Route {
    pub source: TypeId,
    pub steps: Vec<Step>,
}

impl Route {
    pub fn target(&self) -> TypeId {
        self.steps[self.steps.len() - 1].0
    }
}

#[derive(Clone, Copy)]
struct Measures {
    size: usize,
    depth: usize,
    classes: Classes,
}

#[derive(Default)]
pub struct World {
    pub spec: Spec,
    measures: Vec<Measures>,
    hosts: FxHashMap<String, HostId>,
    /// The hosts that stand for a signature's unknown domains.
    abstract_hosts: FxHashSet<HostId>,
    facts: Vec<Fact>,
    index: FactIndex,
    /// When the current analysis began. Its names for types are preferred to older ones.
    analysis_start: Time,
    near: FxHashSet<TypeId>,
}

#[derive(Default)]
struct FactIndex {
    declared: FxHashMap<TypeId, Time>,
    names: FxHashMap<TypeId, (Time, String)>,
    parts: FxHashMap<(TypeId, String), Vec<Vec<usize>>>,
    keys: FxHashMap<TypeId, Expr>,
    maps: Vec<TypeId>,
    /// Every cast, by its target type.
    routes: FxHashMap<TypeId, Vec<Route>>,
    /// For each type, those that it casts into, in order of declaration.
    targets: FxHashMap<TypeId, Vec<TypeId>>,
    /// The types that cast into something, by their heads.
    sources: FxHashMap<Head, Vec<TypeId>>,
}

impl World {
    pub fn ty(&self, id: TypeId) -> &Type {
        &self.spec.types[id]
    }

    pub fn type_count(&self) -> usize {
        self.measures.len()
    }

    pub fn intern(&mut self, ty: Type) -> TypeId {
        let id = self.spec.types.intern(ty);
        if id.index() == self.measures.len() {
            let mut measures = Measures { size: 1, depth: 1, classes: self.classify(id) };
            let levels = match self.ty(id) {
                Type::Power(_) | Type::Map(..) | Type::Function(..) => COLLECTION_DEPTH,
                _ => 1,
            };
            for part in self.spec.parts(id) {
                let part = self.measures[part.index()];
                measures.size = measures.size.saturating_add(part.size);
                measures.depth = measures.depth.max(part.depth + levels);
            }
            self.measures.push(measures);
        }
        id
    }

    pub fn is_too_large(&self, ty: TypeId) -> bool {
        let Measures { size, depth, .. } = self.measures[ty.index()];
        size > TYPE_SIZE || depth > TYPE_DEPTH
    }

    pub fn is_lattice(&self, ty: TypeId) -> bool {
        self.classes(ty).contains(Classes::LATTICE)
    }

    pub fn classes(&self, ty: TypeId) -> Classes {
        self.measures[ty.index()].classes
    }

    /// Whether `ty` can be written as a set expression.
    pub fn is_set(&self, ty: TypeId) -> bool {
        match self.ty(ty) {
            Type::Flat(_) | Type::Lift(_) | Type::Order(_) | Type::LatticeSum(_) => false,
            Type::Map(MapKind::Atomic, ..) | Type::Function(..) => false,
            Type::Host(_) => !self.is_lattice(ty),
            _ => self.spec.parts(ty).into_iter().all(|part| self.is_set(part)),
        }
    }

    /// Whether `ty` or one of its parts, at any depth, passes the test.
    pub fn mentions(&self, ty: TypeId, test: &impl Fn(&Type) -> bool) -> bool {
        test(self.ty(ty)) || self.spec.parts(ty).into_iter().any(|part| self.mentions(part, test))
    }

    /// The maps from a set: pointwise if `value` is a lattice, else a table.
    pub fn map_from_set(&mut self, key: TypeId, value: TypeId) -> TypeId {
        let kind = if self.is_lattice(value) { MapKind::Pointwise } else { MapKind::Table };
        self.intern(Type::Map(kind, key, value))
    }

    /// The host type with this text. Its first mention decides its kind.
    pub fn host(&mut self, rust: String, kind: HostKind, span: Span) -> TypeId {
        let hosts = &mut self.spec.hosts;
        let new = |rust: &String| hosts.push(Host { rust: rust.clone(), kind, span });
        let host = *self.hosts.entry(rust).or_insert_with_key(new);
        self.intern(Type::Host(host))
    }

    /// A new type of which nothing is known but whether it is a lattice.
    pub fn abstract_type(&mut self, name: String, kind: HostKind, span: Span) -> TypeId {
        let host = self.spec.hosts.push(Host { rust: name, kind, span });
        self.abstract_hosts.insert(host);
        self.intern(Type::Host(host))
    }

    pub fn is_abstract(&self, host: HostId) -> bool {
        self.abstract_hosts.contains(&host)
    }

    /// Makes `ty` a set of nodes if it is a host set, and likewise each summand if it is a sum.
    pub fn mark_syntree(&mut self, ty: TypeId) {
        match self.ty(ty).clone() {
            Type::Host(host) if !self.is_lattice(ty) => self.spec.hosts[host].kind = HostKind::Node,
            Type::Sum(summands) => summands.into_iter().for_each(|part| self.mark_syntree(part)),
            _ => {}
        }
    }

    pub fn now(&self) -> Time {
        self.facts.len()
    }

    pub fn begin_analysis(&mut self) {
        self.analysis_start = self.now();
        self.near = FxHashSet::default();
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// Declares `ty` and its parts.
    pub fn declare(&mut self, ty: TypeId) {
        self.mention(ty);
        if !self.index.declared.contains_key(&ty) {
            self.spec.parts(ty).into_iter().for_each(|part| self.declare(part));
            self.record(Fact::Declared(ty));
        }
    }

    pub fn record(&mut self, fact: Fact) {
        let now = self.now();
        match &fact {
            Fact::Declared(ty) if self.index.declared.contains_key(ty) => return,
            Fact::Declared(ty) => self.index_domain(*ty),
            Fact::Named(ty, name) => {
                if self.index.names.get(ty).is_none_or(|(time, _)| *time < self.analysis_start) {
                    self.index.names.insert(*ty, (now, name.clone()));
                }
            }
            Fact::Part(ty, name, path) => {
                let paths = self.index.parts.entry((*ty, name.clone())).or_default();
                if !paths.contains(path) {
                    paths.push(path.clone());
                }
            }
            Fact::Keys(ty, keys) => {
                self.index.keys.insert(*ty, keys.clone());
            }
        }
        self.facts.push(fact);
    }

    /// Forgets the facts since `time`, and returns them.
    pub fn retract(&mut self, time: Time) -> Vec<Fact> {
        let retracted = self.facts.split_off(time);
        self.index = FactIndex::default();
        self.analysis_start = 0;
        std::mem::take(&mut self.facts).into_iter().for_each(|fact| self.record(fact));
        retracted
    }

    fn index_domain(&mut self, ty: TypeId) {
        self.index.declared.insert(ty, self.now());
        match self.ty(ty) {
            Type::Map(..) => self.index.maps.push(ty),
            Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_) => {
                self.index_target(ty);
            }
            _ => {}
        }
    }

    fn index_target(&mut self, target: TypeId) {
        let mut routes = Vec::new();
        for (position, part) in self.spec.parts(target).into_iter().enumerate() {
            let direct = Route { source: part, steps: Vec::new() };
            for mut route in std::iter::once(direct).chain(self.routes(part).iter().cloned()) {
                route.steps.push((target, position));
                routes.push(route);
            }
        }
        for route in &routes {
            let head = self.head(route.source);
            let targets = self.index.targets.entry(route.source).or_default();
            if targets.is_empty() {
                self.index.sources.entry(head).or_default().push(route.source);
            }
            if targets.last() != Some(&target) {
                targets.push(target);
            }
        }
        self.index.routes.insert(target, routes);
    }

    pub fn is_declared(&self, ty: TypeId, time: Time) -> bool {
        self.index.declared.get(&ty).is_some_and(|&declared| declared < time)
    }

    fn visible<'a>(&self, types: &'a [TypeId], time: Time) -> &'a [TypeId] {
        &types[..types.partition_point(|&ty| self.is_declared(ty, time))]
    }

    /// The map types that were declared before `time`.
    pub fn maps(&self, time: Time) -> &[TypeId] {
        self.visible(&self.index.maps, time)
    }

    /// The types declared before `time` that `source` casts into.
    pub fn targets(&self, source: TypeId, time: Time) -> &[TypeId] {
        self.index.targets.get(&source).map_or(&[], |targets| self.visible(targets, time))
    }

    /// The types with this head that cast into something.
    pub fn sources(&self, head: Head) -> &[TypeId] {
        self.index.sources.get(&head).map_or(&[], Vec::as_slice)
    }

    /// Every type that casts into something.
    pub fn all_sources(&self) -> Vec<TypeId> {
        let mut sources: Vec<_> = self.index.targets.keys().copied().collect();
        sources.sort_unstable();
        sources
    }

    /// Every cast into `target`.
    pub fn routes(&self, target: TypeId) -> &[Route] {
        self.index.routes.get(&target).map_or(&[], Vec::as_slice)
    }

    /// The paths at which the declarations of a sum or product wrote `name`.
    pub fn parts_named(&self, ty: TypeId, name: &str) -> &[Vec<usize>] {
        self.index.parts.get(&(ty, name.to_owned())).map_or(&[], Vec::as_slice)
    }

    pub fn keys(&self, map: TypeId) -> Option<&Expr> {
        self.index.keys.get(&map)
    }

    pub fn name(&self, ty: TypeId) -> Option<&str> {
        self.index.names.get(&ty).map(|(_, name)| name.as_str())
    }

    /// The types in all of `classes` that have a name: only the [near](Self::is_near) ones, if
    /// there are any.
    pub fn named(&self, classes: Classes) -> Vec<TypeId> {
        let names = self.index.names.keys().copied();
        let mut found: Vec<_> = names.filter(|&ty| self.classes(ty).contains(classes)).collect();
        if found.iter().any(|&ty| self.is_near(ty)) {
            found.retain(|&ty| self.is_near(ty));
        }
        found.sort_unstable();
        found
    }

    /// Notes that the current analysis mentions `ty`, and so its parts too.
    pub fn mention(&mut self, ty: TypeId) {
        if self.near.insert(ty) {
            self.spec.parts(ty).into_iter().for_each(|part| self.mention(part));
        }
    }

    /// Whether the current analysis declares or mentions `ty`. A domain that only an earlier one
    /// knows is a last resort, so that it changes no typing of an analysis that has one without it.
    pub fn is_near(&self, ty: TypeId) -> bool {
        self.near.contains(&ty)
    }
}
