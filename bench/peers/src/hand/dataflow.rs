//! Gen/kill problems. Each connected part of the graph, which is one function, is solved on its
//! own, with a bit for just the items that it generates.

use super::bits;
use super::graph::{self, Lists};
use crate::Solution;
use crate::facts::{Facts, Pair, swapped};

pub fn liveness(facts: &Facts) -> Functions {
    solve(facts, swapped(&facts.edge), &facts.uses, |_, variable| variable)
}

/// It relies on a node writing at most one variable.
pub fn reaching(facts: &Facts) -> Functions {
    solve(facts, facts.edge.iter().copied(), &facts.def, |node, _| node)
}

pub struct Functions(Vec<Function>);

struct Function {
    nodes: Vec<u32>,
    /// For each bit, its variable and its item. Those of one variable are adjacent.
    items: Vec<Pair>,
    /// The bits after each node.
    rows: Vec<u64>,
}

/// A node that touches a variable in `generating` makes an item, and one that writes a variable
/// first kills all items of it. Items flow along `edges`.
fn solve(
    facts: &Facts,
    edges: impl Iterator<Item = Pair> + Clone,
    generating: &[Pair],
    item: fn(u32, u32) -> u32,
) -> Functions {
    let size = facts.size();
    let sources = Lists::new(size, edges.clone().map(|(from, to)| (to, from)));
    let function_of = graph::classes(size, edges.clone());
    let order = Lists::new(size, edges).postorder();
    let functions =
        Lists::new(size, order.iter().rev().map(|&node| (function_of[node as usize], node)));
    let mut solver = Solver {
        sources,
        generated: Lists::new(size, generating.iter().copied()),
        written: Lists::new(size, facts.def.iter().copied()),
        item,
        position: function_of,
        bits_of: vec![(0, 0); facts.variables.list.len()],
    };
    Functions(functions.iter().filter_map(|nodes| solver.solve(nodes)).collect())
}

struct Solver {
    sources: Lists,
    generated: Lists,
    written: Lists,
    item: fn(u32, u32) -> u32,
    /// Each node's position in its function.
    position: Vec<u32>,
    /// The range of each variable's bits in the current function.
    bits_of: Vec<(usize, usize)>,
}

impl Solver {
    fn solve(&mut self, nodes: &[u32]) -> Option<Function> {
        let mut made = Vec::new();
        for (position, &node) in (0..).zip(nodes) {
            self.position[node as usize] = position;
            made.extend(
                self.generated[node].iter().map(|&var| ((var, (self.item)(node, var)), position)),
            );
        }
        if made.is_empty() {
            return None;
        }
        made.sort_unstable_by_key(|&(item, _)| item);
        let makers = || made.chunk_by(|left, right| left.0 == right.0);
        let items: Vec<Pair> = makers().map(|makers| makers[0].0).collect();
        let width = bits::words_for(items.len());
        let mut rows = vec![0; nodes.len() * width];
        for (bit, makers) in makers().enumerate() {
            let range = &mut self.bits_of[items[bit].0 as usize];
            *range = (if range.1 == 0 { bit } else { range.0 }, bit + 1);
            makers.iter().for_each(|&(_, at)| bits::set(&mut rows[at as usize * width..], bit));
        }
        self.iterate(nodes, &mut rows, width);
        items.iter().for_each(|&(var, _)| self.bits_of[var as usize] = (0, 0));
        Some(Function { nodes: nodes.to_vec(), items, rows })
    }

    /// Sweeps in reverse postorder. A node is looked at if a source has grown since its last turn.
    fn iterate(&self, nodes: &[u32], rows: &mut [u64], width: usize) {
        let mut grown_at = vec![nodes.len(); nodes.len()];
        let mut incoming = vec![0; width];
        let mut last_growth = nodes.len();
        let mut clock = nodes.len();
        for (position, &node) in nodes.iter().enumerate().cycle() {
            clock += 1;
            let last_turn = clock - nodes.len();
            if last_growth < last_turn {
                return;
            }
            let mut news = self.sources[node].iter().map(|&it| self.position[it as usize] as usize);
            let Some(first) = news.find(|&source| grown_at[source] >= last_turn) else { continue };
            incoming.copy_from_slice(&rows[first * width..][..width]);
            news.for_each(|source| bits::add_all(&mut incoming, &rows[source * width..]));
            for &var in &self.written[node] {
                if let (start, end @ 1..) = self.bits_of[var as usize] {
                    bits::clear(&mut incoming, start, end);
                }
            }
            let row = &mut rows[position * width..][..width];
            if row.iter().zip(&incoming).fold(0, |news, (old, new)| news | new & !old) != 0 {
                bits::add_all(row, &incoming);
                (grown_at[position], last_growth) = (clock, clock);
            }
        }
    }
}

impl Solution for Functions {
    fn count(&self) -> usize {
        self.0.iter().map(|function| bits::size(&function.rows)).sum()
    }

    fn for_each(&self, visit: &mut dyn FnMut(Pair)) {
        for Function { nodes, items, rows } in &self.0 {
            for (&node, row) in nodes.iter().zip(rows.chunks(bits::words_for(items.len()))) {
                bits::members(row).for_each(|bit| visit((node, items[bit].1)));
            }
        }
    }
}
