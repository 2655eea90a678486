//! Two small graph algorithms, over nodes that are numbered from 0.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// The connected components of a graph whose edges are added one at a time.
pub struct Components(UnionFind<usize>);

impl Components {
    pub fn new(nodes: usize) -> Self {
        Self(UnionFind::new(nodes))
    }

    pub fn merge(&mut self, a: usize, b: usize) {
        self.0.union(a, b);
    }

    /// `nodes` by their components, in order of first appearance.
    pub fn groups(&mut self, nodes: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups = Vec::<Vec<usize>>::new();
        let mut positions = FxHashMap::default();
        for node in nodes {
            let position = *positions.entry(self.0.find_mut(node)).or_insert(groups.len());
            groups.resize_with(groups.len().max(position + 1), Vec::new);
            groups[position].push(node);
        }
        groups
    }
}

/// Labels each node with its strongly connected component (SCC).
pub fn scc_labels(successors: &[Vec<usize>]) -> Vec<usize> {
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
