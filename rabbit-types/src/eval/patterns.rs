//! Matching at compile time. A pattern may match in several ways, which are tried in turn.

use super::{Datum, Evaluator, Halt, Result, Scope};
use crate::ir::*;

/// What is left of a match. It tells whether it succeeded.
type Rest<'r, 'a> = &'r mut dyn FnMut(&mut Evaluator<'a>, &Scope) -> Result<bool>;

impl<'a> Evaluator<'a> {
    /// The value of the first clause that matches.
    pub(super) fn select(
        &mut self,
        body: &'a Match,
        value: &Datum,
        scope: &Scope,
    ) -> Result<Datum> {
        for (pattern, expr) in &body.clauses {
            if let Some(scope) = self.bind(pattern, value, scope)? {
                return self.eval(expr, &scope);
            }
        }
        Err(Halt::Fails(body.span, "no clause of this match fits"))
    }

    /// The scope after the first way to match, if there is one.
    pub(super) fn bind(
        &mut self,
        pattern: &'a Pattern,
        value: &Datum,
        scope: &Scope,
    ) -> Result<Option<Scope>> {
        let mut found = None;
        self.matches(pattern, value, scope, &mut |_, scope| {
            found = Some(scope.clone());
            Ok(true)
        })?;
        Ok(found)
    }

    fn matches(
        &mut self,
        pattern: &'a Pattern,
        value: &Datum,
        scope: &Scope,
        rest: Rest<'_, 'a>,
    ) -> Result<bool> {
        use PatternKind as P;
        self.nested(|this| match (&pattern.kind, value) {
            (P::Wildcard, _) => rest(this, scope),
            (P::Bind(local), _) => rest(this, &scope.with(*local, value.clone())),
            (P::As(local, inner), _) => {
                this.matches(inner, value, &scope.with(*local, value.clone()), rest)
            }
            (P::Constant(constant), _) => {
                Ok(this.closed(constant)? == *value && rest(this, scope)?)
            }
            (P::Pair(a, b), Datum::Pair(pair)) => this.all(&[a, b], &pair[..], scope, rest),
            (P::Cast(wanted, inner), Datum::Cast(position, part)) if wanted == position => {
                this.matches(inner, part, scope, rest)
            }
            (P::Guard(inner, guard), _) => this.matches(inner, value, scope, &mut |this, scope| {
                Ok(this.holds(guard, scope)? && rest(this, scope)?)
            }),
            (P::Or(a, b), _) => {
                Ok(this.matches(a, value, scope, rest)? || this.matches(b, value, scope, rest)?)
            }
            (P::Range(low, high), Datum::Set(set)) => match (set.first(), set.last()) {
                (Some(&Datum::Int(first)), Some(&Datum::Int(last)))
                    if first.abs_diff(last) == set.len() as u64 - 1 =>
                {
                    this.all(&[low, high], &[first, last].map(Datum::Int), scope, rest)
                }
                _ => Ok(false),
            },
            (P::Set { elements, open }, Datum::Set(set)) => {
                let patterns: Vec<_> = elements.iter().map(|it| vec![it]).collect();
                let members: Vec<_> = set.iter().map(|it| vec![it.clone()]).collect();
                this.assign(&patterns, &members, *open, scope, rest)
            }
            (P::Map { entries, open }, Datum::Map(map)) => {
                let patterns: Vec<_> = entries.iter().map(|(k, v)| vec![k, v]).collect();
                let members: Vec<_> = map.iter().map(|(k, v)| vec![k.clone(), v.clone()]).collect();
                this.assign(&patterns, &members, *open, scope, rest)
            }
            (P::Cast(..), _) => Ok(false),
            _ => Err(Halt::Declined),
        })
    }

    fn all(
        &mut self,
        patterns: &[&'a Pattern],
        values: &[Datum],
        scope: &Scope,
        rest: Rest<'_, 'a>,
    ) -> Result<bool> {
        let Some((first, others)) = patterns.split_first() else { return rest(self, scope) };
        self.matches(first, &values[0], scope, &mut |this, scope| {
            this.all(others, &values[1..], scope, rest)
        })
    }

    /// Gives each of the patterns a member of its own, in every way. Unless `open`, none is left.
    fn assign(
        &mut self,
        patterns: &[Vec<&'a Pattern>],
        members: &[Vec<Datum>],
        open: bool,
        scope: &Scope,
        rest: Rest<'_, 'a>,
    ) -> Result<bool> {
        if members.len() < patterns.len() || !open && members.len() > patterns.len() {
            return Ok(false);
        }
        let Some((first, others)) = patterns.split_first() else { return rest(self, scope) };
        for (position, member) in members.iter().enumerate() {
            let is_matched = self.all(first, member, scope, &mut |this, scope| {
                this.spend(members.len())?;
                let left = [&members[..position], &members[position + 1..]].concat();
                this.assign(others, &left, open, scope, rest)
            })?;
            if is_matched {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
