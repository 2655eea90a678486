//! Reads what stands in braces as an expression: a set, a range, a map or a comprehension.

use super::expr::split_constraints;
use super::reader::{Parts, Reader, misplaced};
use super::{Pair, Result, Rule};
use crate::ast::{ExprKind, MapRule, Qualifier};

/// The parts of a pair of braces, before it is known what they make.
pub struct Braces<'i> {
    pub entries: Vec<Pair<'i>>,
    /// Whether the first entry has `=>`.
    pub is_map: bool,
    pub ending: Ending<'i>,
}

pub enum Ending<'i> {
    Closed,
    /// `...` and nothing after it.
    Open(Pair<'i>),
    /// `...` between the one element and this bound.
    Range(Pair<'i>),
    Qualifiers(Pair<'i>),
}

impl Reader<'_> {
    pub fn split_braces<'i>(&self, pair: Pair<'i>) -> Result<Braces<'i>> {
        let mut parts = Parts::of(pair);
        let entries: Vec<_> = std::iter::from_fn(|| parts.optional(Rule::entry)).collect();
        let is_map = entries.first().is_some_and(|entry| Parts::of(entry.clone()).count() == 2);
        let ending = match parts.next() {
            None => Ending::Closed,
            Some(last) if last.as_rule() == Rule::qualifiers => Ending::Qualifiers(last),
            Some(dots) => match Parts::of(dots.clone()).next() {
                None => Ending::Open(dots),
                Some(high) if entries.len() == 1 && !is_map => Ending::Range(high),
                Some(_) => {
                    return Err(misplaced(self.span(&dots), "a range has one bound on each side")
                        .help("join a range and other elements: `{0} + {5 ... 9}`"));
                }
            },
        };
        Ok(Braces { entries, is_map, ending })
    }

    /// The one phrase of a set's entry.
    pub fn element<'i>(&self, entry: Pair<'i>) -> Result<Pair<'i>> {
        let span = self.span(&entry);
        let mut parts = Parts::of(entry);
        match (parts.first(), parts.next()) {
            (element, None) => Ok(element),
            _ => Err(misplaced(span, "a rule of a map stands among the elements of a set")),
        }
    }

    /// The two phrases of a map's entry.
    pub fn key_and_value<'i>(&self, entry: Pair<'i>) -> Result<(Pair<'i>, Pair<'i>)> {
        let span = self.span(&entry);
        let mut parts = Parts::of(entry);
        match (parts.first(), parts.next()) {
            (key, Some(value)) => Ok((key, value)),
            _ => Err(misplaced(span, "expected a rule of a map, `key => value`")),
        }
    }

    pub fn braces(&mut self, pair: Pair) -> Result<ExprKind> {
        let Braces { entries, is_map, ending } = self.split_braces(pair)?;
        let mut entries = entries.into_iter();
        let qualifiers = match ending {
            Ending::Closed if entries.len() == 0 => return Ok(ExprKind::Empty),
            Ending::Closed if is_map => return self.map_rules(entries).map(ExprKind::Map),
            Ending::Closed => None,
            Ending::Qualifiers(qualifiers) => Some(qualifiers),
            Ending::Open(dots) => {
                return Err(misplaced(self.span(&dots), "this range has no upper bound"));
            }
            Ending::Range(high) => {
                let low = self.element(entries.next().expect("a range has one entry"))?;
                return Ok(ExprKind::Range(Box::new(self.expr(low)?), Box::new(self.expr(high)?)));
            }
        };
        let qualifiers = qualifiers.into_iter().flat_map(Parts::of);
        if is_map {
            let rules = entries.map(|entry| {
                let (key, value) = self.key_and_value(entry)?;
                Ok((self.expr(key)?, self.expr(value)?))
            });
            let rules = rules.collect::<Result<_>>()?;
            return Ok(ExprKind::MapComprehension(rules, self.qualifiers(qualifiers)?));
        }
        let elements =
            entries.map(|entry| self.expr(self.element(entry)?)).collect::<Result<_>>()?;
        Ok(ExprKind::Set(split_constraints(elements), self.qualifiers(qualifiers)?))
    }

    pub fn map_rules<'i>(
        &mut self,
        entries: impl Iterator<Item = Pair<'i>>,
    ) -> Result<Vec<MapRule>> {
        let rules = entries.map(|entry| {
            let (key, value) = self.key_and_value(entry)?;
            Ok(MapRule { key: self.phrase(key)?, value: self.expr(value)? })
        });
        rules.collect()
    }

    pub fn qualifiers<'i>(
        &mut self,
        pairs: impl Iterator<Item = Pair<'i>>,
    ) -> Result<Vec<Qualifier>> {
        self.chain(pairs, |reader, qualifier| {
            let mut parts = Parts::of(qualifier);
            Ok(match (parts.first(), parts.next(), parts.next()) {
                (guard, None, _) => Qualifier::Guard(reader.expr(guard)?),
                (element, Some(set), None) => {
                    Qualifier::Each(reader.pattern(element)?, reader.expr(set)?)
                }
                (key, Some(value), Some(map)) => Qualifier::Entry(
                    reader.pattern(key)?,
                    reader.pattern(value)?,
                    reader.expr(map)?,
                ),
            })
        })
    }
}
