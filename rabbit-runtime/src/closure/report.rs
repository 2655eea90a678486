//! The variables of one family as a result.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::explain::Explainer;
use super::notation::{Notation, fact_text, side_text, view_of};
use super::pool::Atoms;
use super::store::{Constructor, Family, Term, Variable};
use super::system::{Solution, System};
use crate::listing::in_printing_order;
use crate::report::{Entry, Explanation, Form, Link, Report};
use crate::{Error, ErrorKind, Result, Show, View};

/// Variables with the same atoms print alike, so their views are cached, up to this many elements.
const KEPT_ELEMENTS: usize = 1 << 18;

impl System {
    /// The variables of `family`, shown as their solutions.
    pub fn report<'a, S, I, C>(&'a self, family: &'a Family<I>, cx: &'a C) -> Box<dyn Report + 'a>
    where
        S: Solution + Show<C>,
        I: Show<C>,
        C: Notation,
    {
        Box::new(Variables {
            system: self,
            family,
            cx,
            view: |system, atoms, form, cx| system.image_of::<S>(atoms).view(form, cx),
            rows: |system, atoms, cx| system.image_of::<S>(atoms).rows(cx),
        })
    }

    /// The variables of `family`, shown as their atomic terms.
    pub fn report_terms<'a, I: Show<C>, C: Notation>(
        &'a self,
        family: &'a Family<I>,
        cx: &'a C,
    ) -> Box<dyn Report + 'a> {
        Box::new(Variables {
            system: self,
            family,
            cx,
            view: |system, atoms, _, cx| {
                let texts = term_texts(system, atoms, cx)?.into_iter();
                Ok(View::Set(texts.map(|text| View::Word(0, text.into())).collect()))
            },
            rows: |system, atoms, cx| Ok(atomic_terms(system, atoms, cx).count() as u64),
        })
    }

    /// The atomic terms that reach `variable`, in Rabbit's notation and in printing order.
    pub fn terms(&self, variable: Option<Variable>, cx: &impl Notation) -> Result<Vec<String>> {
        term_texts(self, variable.map_or(Atoms::EMPTY, |variable| self.atoms(variable)), cx)
    }

    /// The arguments of the terms of `constructor` that reach `variable`, in printing order.
    pub fn arguments<A: Show<C>, C: Notation>(
        &self,
        constructor: &Constructor<A>,
        variable: Option<Variable>,
        cx: &C,
    ) -> Result<Vec<A>> {
        let terms = variable.into_iter().flat_map(|variable| self.pool.atoms(self.atoms(variable)));
        let arguments = terms.filter_map(|term| cx.store().argument(constructor, term));
        in_printing_order(arguments.collect(), |argument| argument, cx)
    }

    /// The indexes of the variables of `family` that some term reaches, in printing order.
    pub fn indexes<I: Show<C>, C: Notation>(&self, family: &Family<I>, cx: &C) -> Result<Vec<I>> {
        let members = cx.store().members(family).into_iter();
        let reached = members.filter(|&(_, variable)| self.atoms(variable) != Atoms::EMPTY);
        in_printing_order(reached.map(|(index, _)| index).collect(), |index| index, cx)
    }
}

/// Each element of the variable at `index` in `report`, as text, with how it got there.
///
/// # Errors
///
/// If the run did not [keep provenance](crate::Options::provenance).
pub fn derivations<I: Show<C>, C: Notation>(
    report: &dyn Report,
    index: &I,
    cx: &C,
) -> Result<Vec<(String, Vec<Link>)>> {
    if !cx.store().keeps_provenance() {
        let error = Error::new(ErrorKind::UnknownName, "this run has kept no derivations");
        return Err(error.with_help("solve it with `Options::provenance` set"));
    }
    let subject = report.subjects()?.binary_search(&view_of(index, cx)?).ok();
    let Some(Explanation::Elements(elements)) =
        subject.map(|subject| report.explain(subject)).transpose()?.flatten()
    else {
        return Ok(Vec::new());
    };
    Ok(elements.into_iter().map(|(element, links)| (element.to_string(), links)).collect())
}

fn term_texts(system: &System, atoms: Atoms, cx: &impl Notation) -> Result<Vec<String>> {
    let texts = atomic_terms(system, atoms, cx).map(|term| side_text(term, cx));
    let mut texts = texts.collect::<Result<Vec<_>>>()?;
    texts.sort_unstable();
    Ok(texts)
}

fn atomic_terms(system: &System, atoms: Atoms, cx: &impl Notation) -> impl Iterator<Item = Term> {
    system.pool.atoms(atoms).filter(|&term| cx.store().is_atomic(term))
}

struct Variables<'a, I, C> {
    system: &'a System,
    family: &'a Family<I>,
    cx: &'a C,
    view: fn(&System, Atoms, Form, &'a C) -> Result<View<'a>>,
    rows: fn(&System, Atoms, &C) -> Result<u64>,
}

impl<'a, I: Show<C>, C: Notation> Variables<'a, I, C> {
    /// The variables with their indexes, in printing order.
    fn in_order(&self) -> Result<Vec<(Option<View<'a>>, Variable)>> {
        let members = self.cx.store().members(self.family).into_iter();
        let keyed = members.map(|(index, variable)| Ok((view_of(&index, self.cx)?, variable)));
        let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
        keyed.sort_unstable();
        Ok(keyed)
    }

    /// Each element of a variable, with the first term that brings it.
    fn sources(&self, variable: Variable) -> Result<BTreeMap<View<'a>, Term>> {
        let mut terms: Vec<Term> = self.system.pool.atoms(self.system.atoms(variable)).collect();
        terms.sort_unstable();
        let mut sources = BTreeMap::new();
        for term in terms {
            let elements = match (self.view)(self.system, Atoms::of(term), Form::Notation, self.cx)?
            {
                View::Set(elements) => elements,
                endless => vec![endless],
            };
            for element in elements {
                sources.entry(element).or_insert(term);
            }
        }
        Ok(sources)
    }
}

impl<I: Show<C>, C: Notation> Report for Variables<'_, I, C> {
    fn count(&self) -> Result<u64> {
        let mut known = FxHashMap::default();
        let mut total = 0_u64;
        for (_, variable) in self.cx.store().members(self.family) {
            let atoms = self.system.atoms(variable);
            let rows = match known.get(&atoms) {
                Some(&rows) => rows,
                None => *known.entry(atoms).or_insert((self.rows)(self.system, atoms, self.cx)?),
            };
            total = total.saturating_add(rows);
        }
        Ok(total)
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        let mut kept = FxHashMap::default();
        let mut elements = 0;
        for (key, variable) in self.in_order()? {
            let atoms = self.system.atoms(variable);
            if elements > KEPT_ELEMENTS {
                kept = FxHashMap::default();
                elements = 0;
            }
            let value = match kept.get(&atoms) {
                Some(view) => View::clone(view),
                None => {
                    let view = (self.view)(self.system, atoms, form, self.cx)?;
                    elements += if let View::Set(items) = &view { items.len() } else { 1 };
                    kept.entry(atoms).or_insert(view).clone()
                }
            };
            if value != View::Set(Vec::new()) {
                visit(Entry { key, pre: None, value })?;
            }
        }
        Ok(())
    }

    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        Ok(self.in_order()?.into_iter().map(|(key, _)| key).collect())
    }

    fn explain(&self, subject: usize) -> Result<Option<Explanation<'_>>> {
        let variable = self.in_order()?.get(subject).map(|&(_, variable)| variable);
        let (Some(variable), Some(log)) = (variable, &self.system.log) else { return Ok(None) };
        let mut explainer = Explainer::new(log, self.system, self.cx.store());
        let mut explained = Vec::new();
        for (element, term) in self.sources(variable)? {
            let links = explainer.derive(variable, term).into_iter().map(|(depth, link)| {
                let constraint = fact_text(link.fact, self.cx)?;
                Ok(Link { depth, constraint, concluded: link.concluded, place: link.place })
            });
            explained.push((element, links.collect::<Result<_>>()?));
        }
        Ok(Some(Explanation::Elements(explained)))
    }
}
