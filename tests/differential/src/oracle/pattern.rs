//! Patterns. Matching gives every way to match, in the order in which they are tried.

use rabbit_types::ir::{Pattern, PatternKind};

use super::value::{Env, Val};
use super::{NoResult, Oracle, Result};

impl<'s> Oracle<'s> {
    pub(super) fn first_match(
        &mut self,
        p: &'s Pattern,
        v: &Val,
        env: &Env,
    ) -> Result<Option<Env>> {
        Ok(self.matches(p, v, env)?.into_iter().next())
    }

    pub(super) fn match_all(
        &mut self,
        pairs: &[(&'s Pattern, &Val)],
        env: &Env,
    ) -> Result<Vec<Env>> {
        let mut envs = vec![env.clone()];
        for (pattern, value) in pairs {
            for env in std::mem::take(&mut envs) {
                envs.extend(self.matches(pattern, value, &env)?);
            }
        }
        Ok(envs)
    }

    fn matches(&mut self, pattern: &'s Pattern, value: &Val, env: &Env) -> Result<Vec<Env>> {
        use PatternKind as P;
        self.spend(1)?;
        let only_if = |condition: bool| condition.then(|| env.clone()).into_iter().collect();
        Ok(match (&pattern.kind, value) {
            (P::Wildcard, _) => only_if(true),
            (P::Bind(local), _) => match env.locals.get(local) {
                Some((joined, _)) => only_if(joined == value),
                None => vec![env.with(*local, value.clone())],
            },
            (P::As(local, inner), _) => {
                self.matches(inner, value, &env.with(*local, value.clone()))?
            }
            (P::Constant(constant), _) => only_if(self.eval(constant, env)? == *value),
            (P::Pair(p, q), Val::Pair(a, b)) => self.match_all(&[(p, a), (q, b)], env)?,
            (P::Cast(side, inner), Val::Cast(from, value)) if side == from => {
                self.matches(inner, value, env)?
            }
            // An infinite collection has more members than any pattern names.
            (P::Set { open: false, .. }, Val::AllBut(_))
            | (P::Map { open: false, .. }, Val::Map(_, Some(_))) => Vec::new(),
            (P::Set { elements, open: true }, _) if elements.is_empty() => only_if(true),
            (P::Map { entries, open: true }, _) if entries.is_empty() => only_if(true),
            (P::Set { elements, open }, _) => {
                let set = self.members(pattern.ty, value)?;
                let patterns: Vec<_> = elements.iter().map(|element| vec![element]).collect();
                let items: Vec<_> = set.iter().map(|element| vec![element]).collect();
                self.assign(&patterns, &items, *open, env)?
            }
            (P::Map { entries, open }, _) => {
                let map = self.entries(pattern.ty, value)?;
                let patterns: Vec<_> =
                    entries.iter().map(|(key, value)| vec![key, value]).collect();
                let items: Vec<_> = map.iter().map(|(key, value)| vec![key, value]).collect();
                self.assign(&patterns, &items, *open, env)?
            }
            (P::Range(p, q), Val::Set(set)) => match (set.first(), set.last()) {
                (Some(low), Some(high)) if high.int().abs_diff(low.int()) < set.len() as u64 => {
                    self.match_all(&[(p, low), (q, high)], env)?
                }
                _ => Vec::new(),
            },
            (P::Guard(inner, guard), _) => {
                let mut passed = Vec::new();
                for env in self.matches(inner, value, env)? {
                    if self.test(guard, &env)? {
                        passed.push(env);
                    }
                }
                passed
            }
            (P::Or(p, q), _) => {
                [self.matches(p, value, env)?, self.matches(q, value, env)?].concat()
            }
            (P::Variable(family, index), Val::Variable(of, at)) if family == of => {
                self.match_optional(index.as_deref(), at.as_deref(), env)?
            }
            (P::Host(_), _) => return Err(NoResult::Unknown("an escape")),
            _ => Vec::new(),
        })
    }

    pub(super) fn match_optional(
        &mut self,
        pattern: Option<&'s Pattern>,
        value: Option<&Val>,
        env: &Env,
    ) -> Result<Vec<Env>> {
        self.match_all(pattern.zip(value).as_slice(), env)
    }

    /// Gives each row of patterns a different item.
    fn assign(
        &mut self,
        patterns: &[Vec<&'s Pattern>],
        items: &[Vec<&Val>],
        open: bool,
        env: &Env,
    ) -> Result<Vec<Env>> {
        let Some((first, rest)) = patterns.split_first() else {
            return Ok((open || items.is_empty()).then(|| env.clone()).into_iter().collect());
        };
        let mut envs = Vec::new();
        for position in 0..items.len() {
            let mut others = items.to_vec();
            let pairs: Vec<_> = first.iter().copied().zip(others.remove(position)).collect();
            for env in self.match_all(&pairs, env)? {
                envs.extend(self.assign(rest, &others, open, &env)?);
            }
        }
        Ok(envs)
    }
}
