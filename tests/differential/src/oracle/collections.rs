//! Comprehensions, folds and maps.

use std::collections::BTreeMap;

use rabbit_types::ir::{Expr, MapKind, MapRule, Operator, Qualifier, Type, TypeId};

use super::value::{Env, Val};
use super::{Failure, NoResult, Oracle, Result};

const INFINITE: NoResult = NoResult::Fails(Failure::InfiniteSet);

impl<'s> Oracle<'s> {
    /// The environments that pass all `qualifiers`.
    pub(super) fn qualify(&mut self, qualifiers: &'s [Qualifier], env: &Env) -> Result<Vec<Env>> {
        let mut envs = vec![env.clone()];
        for qualifier in qualifiers {
            for env in std::mem::take(&mut envs) {
                envs.extend(self.pass(qualifier, &env)?);
            }
        }
        Ok(envs)
    }

    pub(super) fn pass(&mut self, qualifier: &'s Qualifier, env: &Env) -> Result<Vec<Env>> {
        let collection = match qualifier {
            Qualifier::Guard(guard) => {
                return Ok(self.test(guard, env)?.then(|| env.clone()).into_iter().collect());
            }
            Qualifier::Each(_, collection) | Qualifier::Entry(_, _, collection) => collection,
        };
        let (value, feeds) = self.apart(|oracle| oracle.eval(collection, env))?;
        self.trace.feeds.extend(feeds.iter().cloned());
        let mut passed = Vec::new();
        let feeds = [feeds];
        if let Qualifier::Each(pattern, _) = qualifier {
            for element in self.members(collection.ty, &value)? {
                passed.extend(
                    self.first_match(pattern, &element, env)?.map(|env| env.fed(pattern, &feeds)),
                );
            }
        } else if let Qualifier::Entry(key, value_pattern, _) = qualifier {
            for (k, v) in self.entries(collection.ty, &value)? {
                let all = self.match_all(&[(key, &k), (value_pattern, &v)], env)?;
                passed.extend(
                    all.into_iter()
                        .take(1)
                        .map(|env| env.fed(key, &feeds).fed(value_pattern, &feeds)),
                );
            }
        }
        Ok(passed)
    }

    pub(super) fn members(&self, ty: TypeId, set: &Val) -> Result<Vec<Val>> {
        if let Val::Set(members) = set {
            return Ok(members.iter().cloned().collect());
        }
        let all = self.elements(self.spec.parts(ty)[0], true).ok_or(INFINITE)?;
        Ok(all.into_iter().filter(|element| set.contains(element)).collect())
    }

    pub(super) fn fold(&mut self, op: Operator, ty: TypeId, values: &[Val]) -> Result<Val> {
        let meet = op == Operator::Times;
        let mut whole = match self.spec.types[ty] {
            Type::Int => Val::Int(i64::from(meet)),
            _ => self.extreme(ty, meet)?,
        };
        for value in values {
            whole = self.operate(op, ty, &whole, value)?;
        }
        Ok(whole)
    }

    fn map_type(&self, ty: TypeId) -> (MapKind, TypeId, TypeId) {
        let Type::Map(kind, key, value) = self.spec.types[ty] else { panic!("not a map type") };
        (kind, key, value)
    }

    /// Every key that can have an entry, as for [`Oracle::elements`].
    fn keys(&self, ty: TypeId, known: bool) -> Option<Vec<Val>> {
        let (kind, key, _) = self.map_type(ty);
        if kind != MapKind::Atomic {
            return self.elements(key, known);
        }
        let atom = |element: Val| match self.spec.types[key] {
            Type::Power(_) => Val::Set([element].into()),
            _ => element.cast(0),
        };
        Some(self.elements(self.spec.parts(key)[0], known)?.into_iter().map(atom).collect())
    }

    /// The keys that `key` stands for: itself, or the atoms below it.
    fn covered(&mut self, ty: TypeId, key: Val) -> Result<Vec<Val>> {
        Ok(match (self.map_type(ty).0, key) {
            (MapKind::Atomic, Val::Bottom) => Vec::new(),
            (MapKind::Atomic, Val::Set(set)) => {
                set.into_iter().map(|element| Val::Set([element].into())).collect()
            }
            (MapKind::Atomic, Val::Top | Val::AllBut(_)) => self.keys(ty, false).ok_or(INFINITE)?,
            (_, key) => vec![key],
        })
    }

    /// The value of a map at a key without an entry, unless it is a table.
    fn missing(&mut self, ty: TypeId) -> Result<Option<Val>> {
        let (kind, _, value) = self.map_type(ty);
        (kind != MapKind::Table).then(|| self.bottom(value)).transpose()
    }

    pub(super) fn make_map(
        &mut self,
        ty: TypeId,
        mut entries: BTreeMap<Val, Val>,
        mut default: Option<Val>,
    ) -> Result<Val> {
        if let Some(keys) = self.keys(ty, false)
            && let Some(default) = default.take()
        {
            for key in keys {
                entries.entry(key).or_insert_with(|| default.clone());
            }
        }
        let missing = self.missing(ty)?;
        entries.retain(|_, value| Some(&*value) != default.as_ref().or(missing.as_ref()));
        Ok(Val::Map(entries, default.filter(|value| Some(value) != missing.as_ref()).map(Box::new)))
    }

    pub(super) fn entries(&mut self, ty: TypeId, map: &Val) -> Result<Vec<(Val, Val)>> {
        let mut entries = map.map().0.clone();
        let default = map.map().1;
        if let Some(default) = default {
            for key in self.keys(ty, true).ok_or(INFINITE)? {
                entries.entry(key).or_insert_with(|| default.clone());
            }
        }
        let missing = self.missing(ty)?;
        Ok(entries.into_iter().filter(|(_, value)| Some(value) != missing.as_ref()).collect())
    }

    pub(super) fn image(&mut self, ty: TypeId, map: &Val, key: Val) -> Result<Val> {
        let (kind, _, of) = self.map_type(ty);
        let (entries, default) = map.map();
        let keys = self.covered(ty, key)?;
        let mut found = keys.iter().filter_map(|key| entries.get(key).or(default)).cloned();
        match kind {
            MapKind::Table => found.next().ok_or(NoResult::Fails(Failure::MissingKey)),
            _ => self.fold(Operator::Plus, of, &found.collect::<Vec<_>>()),
        }
    }

    pub(super) fn map_literal(
        &mut self,
        ty: TypeId,
        base: Option<&'s Expr>,
        rules: &'s [MapRule],
        env: &Env,
    ) -> Result<Val> {
        let base = base.map_or(Ok(Val::Map(BTreeMap::new(), None)), |base| self.eval(base, env))?;
        let mut entries = BTreeMap::new();
        for rule in rules {
            let mut given = Vec::new();
            match rule {
                MapRule::Key(key, value) => {
                    given.push((self.eval(key, env)?, self.eval(value, env)?))
                }
                MapRule::Pattern { key, keys, value } => {
                    let set = self.eval(keys, env)?;
                    for element in self.members(keys.ty, &set)? {
                        if let Some(env) = self.first_match(key, &element, env)? {
                            given.push((element, self.eval(value, &env)?));
                        }
                    }
                }
                MapRule::Otherwise(value) => {
                    let default = self.eval(value, env)?;
                    return self.make_map(ty, entries, Some(default));
                }
            }
            for (key, value) in given {
                for key in self.covered(ty, key)? {
                    entries.entry(key).or_insert_with(|| value.clone());
                }
            }
        }
        let mut all = base.map().0.clone();
        let default = base.map().1.cloned();
        all.extend(entries);
        self.make_map(ty, all, default)
    }

    pub(super) fn collect_map(&mut self, ty: TypeId, given: Vec<(Val, Val)>) -> Result<Val> {
        let (kind, _, of) = self.map_type(ty);
        let mut entries = BTreeMap::new();
        for (key, value) in given {
            for key in self.covered(ty, key)? {
                let merged = match entries.get(&key) {
                    Some(old) if kind != MapKind::Table => self.join(of, old, &value)?,
                    Some(old) if *old != value => {
                        return Err(NoResult::Fails(Failure::ConflictingEntries));
                    }
                    _ => value.clone(),
                };
                entries.insert(key, merged);
            }
        }
        self.make_map(ty, entries, None)
    }
}
