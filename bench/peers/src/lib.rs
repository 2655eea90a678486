//! The benchmark's workloads on Ascent, on Datafrog and solved by hand.

pub mod facts;
pub mod hand;
#[path = "../../specs/intervals/plain.rs"]
pub mod imp;
pub mod on_ascent;
pub mod on_datafrog;

use facts::Pair;

/// A solved relation between ids, in whatever form its solver left it.
pub trait Solution {
    fn count(&self) -> usize;
    fn for_each(&self, visit: &mut dyn FnMut(Pair));
}

impl Solution for Vec<Pair> {
    fn count(&self) -> usize {
        self.len()
    }

    fn for_each(&self, visit: &mut dyn FnMut(Pair)) {
        self.iter().copied().for_each(visit);
    }
}

/// A relation that is stored with its columns swapped.
pub struct Swapped(pub Vec<Pair>);

impl Solution for Swapped {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn for_each(&self, visit: &mut dyn FnMut(Pair)) {
        self.0.iter().for_each(|&(right, left)| visit((left, right)));
    }
}
