//! Two small graph algorithms, over nodes that are numbered from 0.

use rustc_hash::FxHashMap;

/// Disjoint sets.
pub struct Partition(Vec<usize>);

impl Partition {
    pub fn new(nodes: usize) -> Self {
        Self((0..nodes).collect())
    }

    /// The least node in the same set.
    pub fn find(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    pub fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// `nodes` by their sets, in order of first appearance.
    pub fn groups(&mut self, nodes: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let (mut groups, mut positions) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for node in nodes {
            let position = *positions.entry(self.find(node)).or_insert(groups.len());
            groups.resize_with(groups.len().max(position + 1), Vec::new);
            groups[position].push(node);
        }
        groups
    }
}

/// Labels each node so that two have one label exactly if each reaches the other (Kosaraju).
pub fn cycles(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    let (mut finished, mut seen) = (Vec::new(), vec![false; successors.len()]);
    let mut pending: Vec<_> = (0..successors.len()).map(|node| (node, false)).collect();
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            pending.push((node, true));
            for &next in &successors[node] {
                predecessors[next].push(node);
                pending.push((next, false));
            }
        }
    }
    let mut labels = vec![None; successors.len()];
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if labels[node].is_none() {
                labels[node] = Some(root);
                pending.extend(&predecessors[node]);
            }
        }
    }
    labels.into_iter().flatten().collect()
}
