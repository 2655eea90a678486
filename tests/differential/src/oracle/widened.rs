//! Checks a solution that was widened, which the language does not fix.
//!
//! The evaluator takes the printed values as its start, and solves from there. It only ever joins,
//! so nothing changes exactly if they are a post-fixpoint. They must also be above the least
//! solution, where that is found in time.

use std::collections::BTreeMap;

use rabbit_types::ir::{Action, Item, Spec, Type, TypeId};

use super::equations::Unknown;
use super::value::Val;
use super::{NoResult, Oracle, shown};
use crate::generate::Case;
use crate::run::difference;

/// The fuel for the least solution, which often does not exist.
const FUEL_FOR_LEAST: u64 = 60_000;

/// How a sound solution compares with the least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Height {
    Least,
    AboveLeast,
    /// Plain iteration did not end.
    LeastIsUnknown,
}

/// Checks what an engine `printed` for a case of the family of widenings, or says what is wrong.
pub fn judge(spec: &Spec, case: &Case, printed: &str) -> Result<Height, String> {
    let stopped = |reason: NoResult| format!("the evaluator stops on the solution: {reason:?}");
    let mut claim = Oracle::new(spec);
    claim.adopt(printed).ok_or("the evaluator cannot read the solution")?;
    let claimed_values = claim.values.clone();
    claim.perform_all(case).map_err(stopped)?;
    for (group, _) in spec.groups.iter() {
        claim.solve(group).map_err(stopped)?;
    }
    // A `val` keeps what a call gave at the time, which the final states no longer tell.
    for step in &spec.steps {
        if let Action::Val { values, .. } = &step.action {
            for (_, id) in values {
                claim.values.extend(claimed_values.get(id).map(|value| (*id, value.clone())));
            }
        }
    }
    let settled = claim.report().map_err(stopped)?;
    if let Some(difference) = difference(&settled, printed) {
        return Err(format!("the solution is no post-fixpoint\n{difference}"));
    }

    let mut least = Oracle { fuel: FUEL_FOR_LEAST, ..Oracle::new(spec) };
    let Ok(least_text) = least.perform_all(case).and_then(|()| least.report()) else {
        return Ok(Height::LeastIsUnknown);
    };
    if !claim.is_above(&least).map_err(stopped)? {
        return Err(format!("the solution is not above the least one, which is\n{least_text}"));
    }
    Ok(if least_text == printed { Height::Least } else { Height::AboveLeast })
}

impl Oracle<'_> {
    /// Takes the values of equations and of `val`s from the text format.
    fn adopt(&mut self, printed: &str) -> Option<()> {
        let items = BTreeMap::from_iter(shown(self.spec));
        for line in printed.lines() {
            let (head, mut text) = line.split_once(" = ")?;
            let Some((head, mut point)) = head.split_once(" @ ") else {
                self.adopt_whole(*items.get(head)?, text)?;
                continue;
            };
            let (side, name) = head.split_once(' ')?;
            let Item::Equation(id) = *items.get(name)? else { return None };
            let pivot = self.pivot(id)?;
            let point = self.parse(pivot.point, &mut point)?;
            let ty = if side == "pre" { pivot.state? } else { self.spec.equations[id].result };
            let value = self.parse(ty, &mut text)?;
            let unknown = self.unknowns.entry((id, Some(point))).or_default();
            let place = if side == "pre" { &mut unknown.pre } else { &mut unknown.post };
            *place = Some(value);
        }
        Some(())
    }

    fn adopt_whole(&mut self, item: Item, mut text: &str) -> Option<()> {
        match item {
            Item::Value(id) => {
                let value = self.parse(self.spec.values[id].ty, &mut text)?;
                self.values.insert(id, value);
            }
            Item::Equation(id) => {
                let post = Some(self.parse(self.spec.equations[id].result, &mut text)?);
                self.unknowns.insert((id, None), Unknown { post, ..Unknown::default() });
            }
            _ => return None,
        }
        Some(())
    }

    /// Reads a value from the start of `text`. It knows only the types of this family.
    fn parse(&self, ty: TypeId, text: &mut &str) -> Option<Val> {
        match self.spec.types[ty] {
            Type::Order(_) if eat(text, "top") => Some(Val::Top),
            Type::Order(_) if eat(text, "bottom") => Some(Val::Bottom),
            Type::Order(id) => Some(self.parse(self.spec.orders[id].base, text)?.cast(0)),
            Type::Pair(first, second) => {
                eat(text, "(").then_some(())?;
                let first = self.parse(first, text)?;
                eat(text, ", ").then_some(())?;
                let second = self.parse(second, text)?;
                eat(text, ")").then(|| Val::pair(first, second))
            }
            Type::Power(of) => {
                let elements = braced(text, |text| self.parse(of, text))?;
                Some(Val::Set(elements.into_iter().collect()))
            }
            Type::Map(_, key, value) => {
                let entries = braced(text, |text| {
                    let key = self.parse(key, text)?;
                    eat(text, " => ").then_some(())?;
                    Some((key, self.parse(value, text)?))
                })?;
                Some(Val::Map(entries.into_iter().collect(), None))
            }
            _ => self.parse_scalar(ty, text),
        }
    }

    fn parse_scalar(&self, ty: TypeId, text: &mut &str) -> Option<Val> {
        let end = text.find([',', ')', '}', '=']).unwrap_or(text.len());
        let word = text[..end].trim_end();
        *text = &text[word.len()..];
        match self.spec.types[ty] {
            Type::Int => word.parse().ok().map(Val::Int),
            _ => self.elements(ty, true)?.into_iter().find(|value| self.show(ty, value) == word),
        }
    }

    /// Whether each unknown and each `val` of `least` is at most what it is here.
    fn is_above(&mut self, least: &Oracle) -> super::Result<bool> {
        let mut pairs = Vec::new();
        for (key, low) in &least.unknowns {
            let Some(high) = self.unknowns.get(key) else { return Ok(false) };
            let state = self.pivot(key.0).and_then(|pivot| pivot.state);
            pairs.extend(state.map(|ty| (ty, low.pre.clone(), high.pre.clone())));
            pairs.push((self.spec.equations[key.0].result, low.post.clone(), high.post.clone()));
        }
        for (id, low) in &least.values {
            let ty = self.spec.values[*id].ty;
            // A set of results is not monotone in them.
            let holds_results =
                matches!(self.spec.types[ty], Type::Power(of) if self.spec.is_lattice(of));
            if self.spec.is_lattice(ty) && !holds_results {
                pairs.push((ty, Some(low.clone()), self.values.get(id).cloned()));
            }
        }
        for (ty, low, high) in pairs {
            let Some((low, high)) = low.zip(high) else { return Ok(false) };
            if !self.leq(ty, &low, &high)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Takes `prefix` off `text`, if it is there.
fn eat(text: &mut &str, prefix: &str) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

/// Reads the items between braces.
fn braced<T>(text: &mut &str, item: impl Fn(&mut &str) -> Option<T>) -> Option<Vec<T>> {
    eat(text, "{").then_some(())?;
    let mut items = Vec::new();
    while !eat(text, "}") {
        items.push(item(text)?);
        eat(text, ", ");
    }
    Some(items)
}
