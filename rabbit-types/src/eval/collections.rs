//! Sets, maps and comprehensions at compile time.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{Datum, End, Evaluator, Halt, Result, Scope};
use crate::ir::*;

/// The most elements that are listed for a type or a range.
const MOST_LISTED: u64 = 4_096;

type Entries = BTreeMap<Datum, Datum>;

impl<'a> Evaluator<'a> {
    pub(super) fn collection(&mut self, expr: &'a Expr, scope: &Scope) -> Result<Datum> {
        use ExprKind as E;
        Ok(match &expr.kind {
            E::Universe => self.extreme(expr.ty, End::Top)?,
            E::Range(low, high) => match (self.eval(low, scope)?, self.eval(high, scope)?) {
                (Datum::Int(low), Datum::Int(high))
                    if high.saturating_sub(low) < MOST_LISTED as i64 =>
                {
                    self.spend((low..=high).count())?;
                    Datum::set((low..=high).map(Datum::Int))
                }
                _ => return Err(Halt::Declined),
            },
            E::In(element, set) => {
                let element = self.eval(element, scope)?;
                Datum::Bool(self.members(set, scope)?.contains(&element))
            }
            E::Size(collection) => match self.eval(collection, scope)? {
                Datum::Set(set) => Datum::Int(set.len() as i64),
                Datum::Map(map) => Datum::Int(map.len() as i64),
                _ => return Err(Halt::Declined),
            },
            E::Set(heads, qualifiers) => {
                let mut elements = Vec::new();
                for scope in self.scopes(qualifiers, scope)? {
                    for head in heads {
                        elements.push(self.eval(head, &scope)?);
                    }
                }
                Datum::set(elements)
            }
            E::Quantified(quantifier, qualifiers, body) => {
                let decisive = *quantifier == Quantifier::Some;
                // A run stops at the first witness, and so may never meet what fails here.
                for scope in self.scopes(qualifiers, scope).map_err(|_| Halt::Declined)? {
                    if self.holds(body, &scope)? == decisive {
                        return Ok(Datum::Bool(decisive));
                    }
                }
                Datum::Bool(!decisive)
            }
            E::Fold(operator, set) => {
                let is_product = *operator == Operator::Times;
                let unit = match self.spec.types[expr.ty] {
                    Type::Int => Datum::Int(is_product.into()),
                    _ => self.extreme(expr.ty, if is_product { End::Top } else { End::Bottom })?,
                };
                let members = self.members(set, scope)?;
                members
                    .iter()
                    .try_fold(unit, |all, it| self.arithmetic(*operator, expr, &all, it))?
            }
            E::Map(base, rules) => self.map_literal(expr.ty, base.as_deref(), rules, scope)?,
            E::MapComprehension(entries, qualifiers) => {
                self.map_comprehension(expr, entries, qualifiers, scope)?
            }
            _ => return Err(Halt::Declined),
        })
    }

    fn members(&mut self, set: &'a Expr, scope: &Scope) -> Result<Rc<BTreeSet<Datum>>> {
        match self.eval(set, scope)? {
            Datum::Set(set) => Ok(set),
            _ => Err(Halt::Declined),
        }
    }

    fn entries(&mut self, map: &'a Expr, scope: &Scope) -> Result<Rc<Entries>> {
        match self.eval(map, scope)? {
            Datum::Map(map) => Ok(map),
            _ => Err(Halt::Declined),
        }
    }

    /// A scope for each way to satisfy the qualifiers.
    fn scopes(&mut self, qualifiers: &'a [Qualifier], scope: &Scope) -> Result<Vec<Scope>> {
        let mut scopes = vec![scope.clone()];
        for qualifier in qualifiers {
            for scope in std::mem::take(&mut scopes) {
                match qualifier {
                    Qualifier::Guard(guard) => {
                        scopes.extend(self.holds(guard, &scope)?.then_some(scope));
                    }
                    Qualifier::Each(pattern, set) => {
                        for element in self.members(set, &scope)?.iter() {
                            scopes.extend(self.bind(pattern, element, &scope)?);
                        }
                    }
                    Qualifier::Entry(key, value, map) => {
                        for entry in self.entries(map, &scope)?.iter() {
                            if let Some(scope) = self.bind(key, entry.0, &scope)? {
                                scopes.extend(self.bind(value, entry.1, &scope)?);
                            }
                        }
                    }
                }
                if scopes.len() as u64 > MOST_LISTED * 16 {
                    return Err(Halt::Declined);
                }
            }
        }
        Ok(scopes)
    }

    fn map_literal(
        &mut self,
        ty: TypeId,
        base: Option<&'a Expr>,
        rules: &'a [MapRule],
        scope: &Scope,
    ) -> Result<Datum> {
        let mut entries = Entries::new();
        for rule in rules {
            let (keys, pattern, value) = match rule {
                MapRule::Key(key, value) => (vec![self.eval(key, scope)?], None, value),
                MapRule::Pattern { key, keys, value } => {
                    (self.members(keys, scope)?.iter().cloned().collect(), Some(key), value)
                }
                MapRule::Otherwise(value) => (self.elements(self.spec.parts(ty)[0])?, None, value),
            };
            for key in keys {
                let scope = match pattern {
                    _ if entries.contains_key(&key) => None,
                    Some(pattern) => self.bind(pattern, &key, scope)?,
                    None => Some(scope.clone()),
                };
                if let Some(scope) = scope {
                    entries.insert(key, self.eval(value, &scope)?);
                }
            }
        }
        if let Some(base) = base {
            for (key, value) in self.entries(base, scope)?.iter() {
                entries.entry(key.clone()).or_insert_with(|| value.clone());
            }
        }
        self.map(ty, entries)
    }

    fn map_comprehension(
        &mut self,
        whole: &Expr,
        heads: &'a [(Expr, Expr)],
        qualifiers: &'a [Qualifier],
        scope: &Scope,
    ) -> Result<Datum> {
        let mut entries = Entries::new();
        for scope in self.scopes(qualifiers, scope)? {
            for (key, expr) in heads {
                let (key, value) = (self.eval(key, &scope)?, self.eval(expr, &scope)?);
                let value = match entries.get(&key) {
                    Some(old) if self.spec.is_lattice(expr.ty) => {
                        self.combine(Operator::Plus, expr.ty, old, &value)?
                    }
                    Some(old) if *old != value => {
                        return Err(Halt::Fails(whole.span, "this gives a key two values"));
                    }
                    _ => value,
                };
                entries.insert(key, value);
            }
        }
        self.map(whole.ty, entries)
    }

    /// The map of type `ty` with these entries.
    pub(super) fn map(&mut self, ty: TypeId, mut entries: Entries) -> Result<Datum> {
        self.spend(entries.len())?;
        match self.spec.types[ty] {
            Type::Map(MapKind::Table, ..) => {}
            Type::Map(MapKind::Pointwise, _, value) => {
                let bottom = self.extreme(value, End::Bottom)?;
                entries.retain(|_, value| *value != bottom);
            }
            _ => return Err(Halt::Declined),
        }
        Ok(Datum::Map(Rc::new(entries)))
    }

    /// What `map`, the value of `callee`, gives for a key.
    pub(super) fn image(&mut self, callee: &Expr, map: &Datum, key: &Datum) -> Result<Datum> {
        let (Datum::Map(map), &Type::Map(kind, _, value)) = (map, &self.spec.types[callee.ty])
        else {
            return Err(Halt::Declined);
        };
        match map.get(key) {
            Some(found) => Ok(found.clone()),
            None if kind == MapKind::Table => Err(Halt::Fails(callee.span, "this lacks the key")),
            None => self.extreme(value, End::Bottom),
        }
    }

    /// Every element of a small set.
    pub fn elements(&mut self, ty: TypeId) -> Result<Vec<Datum>> {
        let total = self.spec.count(ty).filter(|&it| it <= MOST_LISTED).ok_or(Halt::Declined)?;
        self.spend(total as usize)?;
        let parts = self.spec.parts(ty).into_iter().map(|part| self.elements(part));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(match self.spec.types[ty] {
            Type::Bool => [false, true].map(Datum::Bool).into(),
            Type::Enum(_) => (0..total as usize).map(Datum::Element).collect(),
            Type::Pair(..) => {
                let pair =
                    |n: usize| (&parts[0][n / parts[1].len()], &parts[1][n % parts[1].len()]);
                (0..total as usize)
                    .map(pair)
                    .map(|(a, b)| Datum::pair(a.clone(), b.clone()))
                    .collect()
            }
            Type::Sum(_) => {
                let casts = |(position, part): (_, Vec<_>)| {
                    part.into_iter().map(move |it| Datum::cast(position, it))
                };
                parts.into_iter().enumerate().flat_map(casts).collect()
            }
            Type::Power(_) => {
                let subset = |mask: u64| {
                    let chosen = parts[0].iter().zip(0..).filter(|(_, bit)| mask >> bit & 1 == 1);
                    Datum::set(chosen.map(|(element, _)| element.clone()))
                };
                (0..total).map(subset).collect()
            }
            _ => {
                // A map is a number, with a digit for each key.
                let map = |mut number: usize| {
                    let entry = |key: &Datum| {
                        let value = &parts[1][number % parts[1].len()];
                        number /= parts[1].len();
                        (key.clone(), value.clone())
                    };
                    self.map(ty, parts[0].iter().map(entry).collect())
                };
                (0..total as usize).map(map).collect::<Result<_>>()?
            }
        })
    }
}
