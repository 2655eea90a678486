//! Queries, by the fixpoint definitions of their operators.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rabbit_types::ir::{EquationId, Expr, Modality, Quantifier, Query, QueryId};

use super::equations::{Feeds, Key};
use super::expr::quantify;
use super::value::{Env, Val};
use super::{Oracle, Result};

/// For each point, its successors and whether it is last.
pub type Paths = BTreeMap<Val, (BTreeSet<Val>, bool)>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Gate {
    Entry(Key),
    Exit(Key),
}

impl<'s> Oracle<'s> {
    /// The points where a query holds.
    pub(super) fn satisfying(&mut self, id: QueryId) -> Result<Val> {
        let query = &self.spec.queries[id];
        let paths = Rc::new(self.paths(query)?);
        let mut points = BTreeSet::new();
        for point in paths.keys() {
            let env = Env { here: Some((Rc::clone(&paths), point.clone())), ..Env::default() };
            let argument = self.eval(&query.source, &env)?;
            if self.apply_query(id, argument, &env)? {
                points.insert(point.clone());
            }
        }
        Ok(Val::Set(points))
    }

    /// An application that needs itself is false there, which gives the least solution.
    pub(super) fn apply_query(&mut self, id: QueryId, argument: Val, env: &Env) -> Result<bool> {
        let query = &self.spec.queries[id];
        let here = env.here.clone();
        let application = (id, argument.clone(), here.clone().expect("it is in a query").1);
        if self.assumed.contains(&application) {
            return Ok(false);
        }
        self.assumed.push(application);
        let holds =
            self.test(&query.body, &Env { here, ..Env::default() }.with(query.binder, argument));
        self.assumed.pop();
        holds
    }

    pub(super) fn temporal(
        &mut self,
        quantifier: Quantifier,
        modality: Modality,
        operands: &'s [Expr],
        env: &Env,
    ) -> Result<bool> {
        let (paths, here) = env.here.clone().expect("it is in a query");
        let mut sets = Vec::new();
        for operand in operands {
            let mut set = BTreeSet::new();
            for point in paths.keys() {
                let needed = modality != Modality::Next || paths[&here].0.contains(point);
                let env = Env { here: Some((Rc::clone(&paths), point.clone())), ..env.clone() };
                if needed && self.test(operand, &env)? {
                    set.insert(point);
                }
            }
            sets.push(set);
        }
        let all = quantifier == Quantifier::All;
        let step = |z: &BTreeSet<&Val>, at: &Val| {
            let (successors, last) = &paths[at];
            let next = |set: &BTreeSet<_>| {
                quantify(quantifier, successors.iter().map(|s| set.contains(s)))
            };
            let p = sets[0].contains(at);
            match modality {
                Modality::Next => next(&sets[0]),
                Modality::Finally => p || !(all && *last) && next(z),
                Modality::Globally => p && (!all && *last || next(z)),
                Modality::Until => sets[1].contains(at) || p && !(all && *last) && next(z),
            }
        };
        let mut z = paths.keys().filter(|_| modality == Modality::Globally).collect();
        for _ in 0..paths.len() {
            z = paths.keys().filter(|at| step(&z, at)).collect();
        }
        Ok(z.contains(&here))
    }

    fn paths(&mut self, query: &'s Query) -> Result<Paths> {
        let points = self.points(query.equation)?;
        let mut paths = Paths::new();
        for point in &points {
            let (successors, leaves) = match query.flow {
                Some(flow) => {
                    let set = self.call(flow, point)?;
                    (points.iter().filter(|next| set.contains(next)).cloned().collect(), false)
                }
                None => self.walk(query.equation, point),
            };
            let last = leaves || successors.is_empty();
            paths.insert(point.clone(), (successors, last));
        }
        Ok(paths)
    }

    /// The next entries of an equation after a point's, and whether the walk leaves the group.
    fn walk(&self, equation: EquationId, point: &Val) -> (BTreeSet<Val>, bool) {
        let passages = self.passages();
        let mut successors = BTreeSet::new();
        let mut leaves = false;
        let mut seen = BTreeSet::new();
        let mut pending = vec![Gate::Entry((equation, Some(point.clone())))];
        while let Some(gate) = pending.pop() {
            for (_, next) in
                passages.iter().filter(|(from, to)| *from == gate && seen.insert(to.clone()))
            {
                match next {
                    Gate::Entry((of, Some(point))) if *of == equation => {
                        successors.insert(point.clone());
                        continue;
                    }
                    Gate::Exit(key) => leaves |= self.unknowns[key].called_from_outside,
                    Gate::Entry(_) => {}
                }
                pending.push(next.clone());
            }
        }
        (successors, leaves)
    }

    fn passages(&self) -> Vec<(Gate, Gate)> {
        let mut passages = Vec::new();
        for (key, unknown) in &self.unknowns {
            let calls =
                unknown.trace.calls.iter().map(|(to, feeds)| (Gate::Entry(to.clone()), feeds));
            for (to, feeds) in calls.chain([(Gate::Exit(key.clone()), &unknown.trace.feeds)]) {
                for feed in if feeds.is_empty() { Feeds::from([None]) } else { feeds.clone() } {
                    passages.push((feed.map_or(Gate::Entry(key.clone()), Gate::Exit), to.clone()));
                }
            }
        }
        passages
    }
}
