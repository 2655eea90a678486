//! The nodes from which every definition is followed by a use on every path.

use super::graph::Lists;
use crate::facts::{Facts, NO_ID, Pair, swapped};

/// Each node comes paired with [`NO_ID`].
pub fn solve(facts: &Facts) -> Vec<Pair> {
    let predecessors = Lists::new(facts.size(), swapped(&facts.edge));
    let mut successor_count = vec![0; facts.size()];
    facts.edge.iter().for_each(|&(node, _)| successor_count[node as usize] += 1);

    let uses = facts.uses.iter().map(|&(node, _)| node);
    let must_use = spread_back(&predecessors, uses, successor_count);
    let unused = facts.def.iter().map(|&(node, _)| node).filter(|&node| !must_use[node as usize]);
    let is_unsafe = spread_back(&predecessors, unused, vec![1; facts.size()]);
    (0..)
        .zip(is_unsafe)
        .filter(|&(_, is_unsafe)| !is_unsafe)
        .map(|(node, _)| (node, NO_ID))
        .collect()
}

/// Marks the seeds, and then each node once `needed` of its successors are marked.
fn spread_back(
    predecessors: &Lists,
    seeds: impl Iterator<Item = u32>,
    mut needed: Vec<i32>,
) -> Vec<bool> {
    let mut marked = vec![false; needed.len()];
    let mut pending = Vec::from_iter(seeds);
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut marked[node as usize], true) {
            continue;
        }
        for &before in &predecessors[node] {
            needed[before as usize] -= 1;
            if needed[before as usize] == 0 {
                pending.push(before);
            }
        }
    }
    marked
}
