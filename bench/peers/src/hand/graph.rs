//! Graphs over dense ids.

use std::ops::Index;

use crate::facts::{NO_ID, Pair};

/// A list of ids for each id. The lists lie end to end, each in the order of its pairs.
pub struct Lists {
    bounds: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new(keys: usize, pairs: impl Iterator<Item = Pair> + Clone) -> Self {
        // While the items are placed, `bounds[key + 1]` is where the key's next one goes.
        let mut bounds = vec![0; keys + 2];
        for (key, _) in pairs.clone() {
            bounds[key as usize + 2] += 1;
        }
        for key in 2..bounds.len() {
            bounds[key] += bounds[key - 1];
        }
        let mut items = vec![0; bounds.pop().unwrap_or(0) as usize];
        for (key, item) in pairs {
            let next = &mut bounds[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { bounds, items }
    }

    pub fn keys(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.keys() as u32).map(|key| &self[key])
    }

    /// Searches the lists as a graph, depth first and from each node in turn.
    fn search(&self, mut visit: impl FnMut(Step)) {
        let mut seen = vec![false; self.keys()];
        let mut stack = Vec::new();
        for root in 0..self.keys() as u32 {
            let mut unseen = (!seen[root as usize]).then_some(root);
            loop {
                if let Some(node) = unseen.take() {
                    seen[node as usize] = true;
                    visit(Step::Enter(node));
                    stack.push((node, self[node].iter()));
                }
                let Some((node, successors)) = stack.last_mut() else { break };
                match successors.next() {
                    Some(&next) if seen[next as usize] => visit(Step::Meet(next)),
                    Some(&next) => unseen = Some(next),
                    None => {
                        visit(Step::Leave(*node));
                        stack.pop();
                    }
                }
            }
        }
    }

    pub fn postorder(&self) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.keys());
        self.search(|step| {
            if let Step::Leave(node) = step {
                order.push(node);
            }
        });
        order
    }

    /// Each node's strongly connected component, and each component's nodes, by the path-based
    /// algorithm. Edges lead only to the same component or an earlier one.
    pub fn components(&self) -> (Vec<u32>, Lists) {
        let mut component = vec![NO_ID; self.keys()];
        let mut depth = vec![0; self.keys()];
        let mut open = Vec::new();
        let mut boundaries = Vec::new();
        let mut members = Lists { bounds: vec![0], items: Vec::with_capacity(self.keys()) };
        self.search(|step| match step {
            Step::Enter(node) => {
                depth[node as usize] = open.len() as u32;
                boundaries.push(open.len() as u32);
                open.push(node);
            }
            Step::Meet(node) if component[node as usize] == NO_ID => {
                while boundaries.pop_if(|start| *start > depth[node as usize]).is_some() {}
            }
            Step::Meet(_) => {}
            Step::Leave(node) => {
                if let Some(start) = boundaries.pop_if(|start| *start == depth[node as usize]) {
                    let number = members.keys() as u32;
                    open[start as usize..].iter().for_each(|&it| component[it as usize] = number);
                    members.items.extend(open.drain(start as usize..));
                    members.bounds.push(members.items.len() as u32);
                }
            }
        });
        (component, members)
    }
}

enum Step {
    Enter(u32),
    /// An edge leads to a node that has been entered before.
    Meet(u32),
    Leave(u32),
}

impl Index<u32> for Lists {
    type Output = [u32];

    fn index(&self, key: u32) -> &[u32] {
        &self.items[self.bounds[key as usize] as usize..self.bounds[key as usize + 1] as usize]
    }
}

/// For each id, the least id that the pairs connect it with.
pub fn classes(size: usize, pairs: impl Iterator<Item = Pair>) -> Vec<u32> {
    let mut parent: Vec<u32> = (0..size as u32).collect();
    for (mut left, mut right) in pairs {
        // Rem's algorithm: the side with the larger parent climbs, and is spliced onto the other.
        while parent[left as usize] != parent[right as usize] {
            if parent[left as usize] < parent[right as usize] {
                std::mem::swap(&mut left, &mut right);
            }
            let smaller = parent[right as usize];
            left = std::mem::replace(&mut parent[left as usize], smaller);
        }
    }
    for id in 0..size {
        parent[id] = parent[parent[id] as usize];
    }
    parent
}
