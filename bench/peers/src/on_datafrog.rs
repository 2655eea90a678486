//! The workloads as Datafrog iterations. Each relation has its join key first.

use datafrog::{Iteration, Relation, RelationLeaper, ValueFilter, Variable};

use crate::Swapped;
use crate::facts::{Facts, NO_ID, Pair, swapped};

/// Applies `rule` to a relation that starts as `seed`, until it adds nothing.
fn saturate(seed: impl Iterator<Item = Pair>, mut rule: impl FnMut(&Variable<Pair>)) -> Vec<Pair> {
    let mut iteration = Iteration::new();
    let result = iteration.variable("result");
    result.extend(seed);
    while iteration.changed() {
        rule(&result);
    }
    result.complete().elements
}

pub fn liveness(facts: &Facts) -> Vec<Pair> {
    let predecessors = Relation::from_iter(swapped(&facts.edge));
    let writers = Relation::from_iter(swapped(&facts.def));
    saturate(facts.uses.iter().copied(), |live| {
        let step_back = predecessors.extend_with(|&(next, _)| next);
        let unless_written = writers.extend_anti(|&(_, var)| var);
        live.from_leapjoin(live, (step_back, unless_written), |&(_, var), &here| (here, var));
    })
}

/// It relies on a node writing at most one variable.
pub fn reaching(facts: &Facts) -> Vec<Pair> {
    let successors = Relation::from_vec(facts.edge.clone());
    let mut written = vec![NO_ID; facts.size()];
    facts.def.iter().for_each(|&(site, var)| written[site as usize] = var);
    saturate(facts.def.iter().map(|&(site, _)| (site, site)), |reaches| {
        let step = successors.extend_with(|&(here, _)| here);
        let unless_overwritten = ValueFilter::from(|&(_, site): &Pair, &next: &u32| {
            written[next as usize] != written[site as usize]
        });
        reaches
            .from_leapjoin(reaches, (step, unless_overwritten), |&(_, site), &next| (next, site));
    })
}

pub fn closure(facts: &Facts) -> Swapped {
    let callees = Relation::from_vec(facts.call.clone());
    Swapped(saturate(swapped(&facts.call), |called_by| {
        called_by.from_join(called_by, &callees, |_, &caller, &callee| (callee, caller));
    }))
}

/// A load or a store through a known cell becomes a copy, which keeps the joins binary.
pub fn points_to(facts: &Facts) -> Vec<Pair> {
    let loads = Relation::from_iter(swapped(&facts.load));
    let stores = Relation::from_vec(facts.store.clone());
    let mut iteration = Iteration::new();
    let points = iteration.variable("points");
    let copied_to = iteration.variable("copied_to");
    points.extend(&facts.addr);
    copied_to.extend(swapped(&facts.copy));
    while iteration.changed() {
        copied_to.from_join(&points, &loads, |_, &cell, &to| (cell, to));
        copied_to.from_join(&points, &stores, |_, &cell, &from| (from, cell));
        points.from_join(&points, &copied_to, |_, &object, &to| (to, object));
    }
    points.complete().elements
}
