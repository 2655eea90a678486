//! Two small graph algorithms, over nodes that are numbered from 0.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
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
        let a = self.find(a);
        let b = self.find(b);
        self.0[a.max(b)] = a.min(b);
    }

    /// `nodes` by their sets, in order of first appearance.
    pub fn groups(&mut self, nodes: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups = Vec::<Vec<usize>>::new();
        let mut positions = FxHashMap::default();
        for node in nodes {
            let position = *positions.entry(self.find(node)).or_insert(groups.len());
            groups.resize_with(groups.len().max(position + 1), Vec::new);
            groups[position].push(node);
        }
        groups
    }
}

/// Labels each node so that two have one label exactly if each reaches the other.
pub fn cycles(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes = Vec::from_iter(successors.iter().map(|_| graph.add_node(())));
    for (&from, targets) in nodes.iter().zip(successors) {
        graph.extend_with_edges(targets.iter().map(|&to| (from, nodes[to])));
    }
    let mut labels = vec![0; nodes.len()];
    for (label, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| labels[node.index()] = label);
    }
    labels
}
