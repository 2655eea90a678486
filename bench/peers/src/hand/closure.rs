//! Transitive calls. Functions that call each other share a row of bits, and callees come first.

use super::bits;
use super::graph::Lists;
use crate::Solution;
use crate::facts::{Facts, Pair};

pub struct Reachable {
    groups: Lists,
    rows: Vec<u64>,
    width: usize,
}

pub fn solve(facts: &Facts) -> Reachable {
    let callees = Lists::new(facts.size(), facts.call.iter().copied());
    let (group_of, groups) = callees.components();
    let width = bits::words_for(facts.size()).max(1);
    let mut rows = vec![0; groups.keys() * width];
    for (group, functions) in groups.iter().enumerate() {
        let (earlier, row) = rows[..(group + 1) * width].split_at_mut(group * width);
        for &callee in functions.iter().flat_map(|&function| &callees[function]) {
            bits::set(row, callee as usize);
            bits::add_all(row, &earlier[group_of[callee as usize] as usize * width..]);
        }
    }
    Reachable { groups, rows, width }
}

impl Reachable {
    fn groups(&self) -> impl Iterator<Item = (&[u32], &[u64])> {
        self.groups.iter().zip(self.rows.chunks(self.width))
    }
}

impl Solution for Reachable {
    fn count(&self) -> usize {
        self.groups().map(|(functions, row)| functions.len() * bits::size(row)).sum()
    }

    fn for_each(&self, visit: &mut dyn FnMut(Pair)) {
        for (functions, row) in self.groups() {
            for callee in bits::members(row) {
                functions.iter().for_each(|&caller| visit((caller, callee as u32)));
            }
        }
    }
}
