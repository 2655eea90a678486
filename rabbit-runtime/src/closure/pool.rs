//! Hash-consed sets of atoms. Equal sets are stored once, so most unions are a look-up.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bits::ones;
use super::store::Term;
use crate::numbers::{NONE, slot, to_id};

/// A set in a [`Pool`]. The empty set and sets of one atom take no space there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atoms(u32);

impl Atoms {
    pub(super) const EMPTY: Self = Self(0);
    const SINGLE: u32 = 1 << 31;

    pub(super) fn of(atom: Term) -> Self {
        Self(atom.0 | Self::SINGLE)
    }

    pub(super) fn single(self) -> Option<Term> {
        self.0.checked_sub(Self::SINGLE).map(Term)
    }
}

/// Sixty-four bits of a set, not all zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Block {
    index: u32,
    bits: u64,
}

pub(super) struct Pool {
    /// An id is never used again after its set is freed, so a stale id equals no other.
    sets: Vec<Box<[Block]>>,
    ids: HashTable<(u64, Atoms)>,
    /// An atom gets a bit when it is first in a set with another. Many never are, which keeps the
    /// bits of the rest dense.
    bit_of: Vec<u32>,
    atom_of: Vec<Term>,
    unions: FxHashMap<(Atoms, Atoms), Atoms>,
    differences: FxHashMap<(Atoms, Atoms), Atoms>,
    /// A dense bit set in which a result is built, all zero between operations, and the indexes of
    /// its words that are in use.
    words: Vec<u64>,
    touched: Vec<u32>,
    result: Vec<Block>,
    /// How many blocks all sets have, and at how many the next garbage collection happens.
    held: usize,
    allowance: usize,
    /// The blocks that operations have read.
    pub(super) work: u64,
}

/// Fewer blocks than this are not worth a garbage collection. It changes no result.
const LEAST_ALLOWANCE: usize = if cfg!(test) { 4 } else { 1 << 19 };

impl Pool {
    pub(super) fn new() -> Self {
        Self {
            sets: vec![Box::default()],
            ids: HashTable::new(),
            bit_of: Vec::new(),
            atom_of: Vec::new(),
            unions: FxHashMap::default(),
            differences: FxHashMap::default(),
            words: Vec::new(),
            touched: Vec::new(),
            result: Vec::new(),
            held: 0,
            allowance: LEAST_ALLOWANCE,
            work: 0,
        }
    }

    pub(super) fn atoms(&self, set: Atoms) -> impl Iterator<Item = Term> {
        set.single().into_iter().chain(self.blocks(set).iter().flat_map(|&b| self.atoms_in(b)))
    }

    /// The blocks of a set. A set of one atom has none.
    pub(super) fn blocks(&self, set: Atoms) -> &[Block] {
        self.sets.get(set.0 as usize).map_or(&[], |blocks| blocks)
    }

    pub(super) fn atoms_in(&self, block: Block) -> impl Iterator<Item = Term> {
        ones(block.bits).map(move |bit| self.atom_of[(block.index * 64 + bit) as usize])
    }

    pub(super) fn contains(&self, set: Atoms, atom: Term) -> bool {
        if let Some(only) = set.single() {
            return only == atom;
        }
        let bit = self.bit_of.get(atom.0 as usize).copied().unwrap_or(NONE);
        let blocks = self.blocks(set);
        let found = blocks.binary_search_by_key(&(bit / 64), |block| block.index);
        found.is_ok_and(|position| blocks[position].bits >> (bit % 64) & 1 == 1)
    }

    /// The union of `parts`, none of which is empty.
    pub(super) fn union(&mut self, parts: &mut Vec<Atoms>) -> Atoms {
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Atoms::EMPTY,
            [only] => only,
            [a, b] if b.single().is_some_and(|atom| self.contains(a, atom)) => a,
            [a, b] => self.unions.get(&(a, b)).copied().unwrap_or_else(|| {
                let union = self.merge(parts);
                self.unions.insert((a, b), union);
                union
            }),
            _ => self.merge(parts),
        }
    }

    /// `new` without `old`, which is a subset of it.
    pub(super) fn difference(&mut self, new: Atoms, old: Atoms) -> Atoms {
        if old == Atoms::EMPTY {
            return new;
        }
        if let Some(&difference) = self.differences.get(&(new, old)) {
            return difference;
        }
        self.load(new);
        let single = old.single().map(|atom| self.block_of(atom));
        for block in single.iter().chain(self.sets.get(old.0 as usize).into_iter().flatten()) {
            self.words[block.index as usize] &= !block.bits;
        }
        let difference = self.intern();
        self.differences.insert((new, old), difference);
        difference
    }

    /// Frees the sets that are not `live`, once enough have piled up to pay for finding out.
    pub(super) fn collect(&mut self, live: impl Iterator<Item = Atoms>) {
        if self.held < self.allowance {
            return;
        }
        let mut is_live = vec![false; self.sets.len()];
        let mut roots = 0;
        for set in live {
            roots += 1;
            if let Some(mark) = is_live.get_mut(set.0 as usize) {
                *mark = true;
            }
        }
        self.ids.retain(|&mut (_, set)| {
            let keep = is_live[set.0 as usize];
            if !keep {
                self.held -= std::mem::take(&mut self.sets[set.0 as usize]).len();
            }
            keep
        });
        self.unions.clear();
        self.differences.clear();
        self.allowance = 2 * self.held + LEAST_ALLOWANCE.max(roots / 8);
    }

    fn merge(&mut self, parts: &[Atoms]) -> Atoms {
        parts.iter().for_each(|&part| self.load(part));
        self.touched.sort();
        self.intern()
    }

    /// Adds a set to `words`.
    fn load(&mut self, set: Atoms) {
        let blocks: &[Block] = match set.single() {
            Some(atom) => &[self.block_of(atom)],
            None => &self.sets[set.0 as usize],
        };
        self.work += blocks.len() as u64;
        for block in blocks {
            let word = &mut self.words[block.index as usize];
            if *word == 0 {
                self.touched.push(block.index);
            }
            *word |= block.bits;
        }
    }

    fn block_of(&mut self, atom: Term) -> Block {
        let bit = slot(&mut self.bit_of, atom.0, NONE);
        if *bit == NONE {
            *bit = to_id(self.atom_of.len());
            self.atom_of.push(atom);
            self.words.resize(self.atom_of.len().div_ceil(64), 0);
        }
        Block { index: *bit / 64, bits: 1 << (*bit % 64) }
    }

    /// Interns the set that is in `words`, and clears them. `touched` must be sorted.
    fn intern(&mut self) -> Atoms {
        let blocks = self
            .touched
            .drain(..)
            .map(|index| Block { index, bits: std::mem::take(&mut self.words[index as usize]) });
        self.result.clear();
        self.result.extend(blocks.filter(|block| block.bits != 0));
        self.work += self.result.len() as u64;
        match self.result[..] {
            [] => return Atoms::EMPTY,
            [Block { index, bits }] if bits.is_power_of_two() => {
                return Atoms::of(self.atom_of[(index * 64 + bits.trailing_zeros()) as usize]);
            }
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(&self.result);
        let is_result = |&(_, set): &(u64, Atoms)| *self.sets[set.0 as usize] == *self.result;
        if let Some(&(_, set)) = self.ids.find(hash, is_result) {
            return set;
        }
        let set = Atoms(to_id(self.sets.len()));
        self.sets.push(self.result[..].into());
        self.held += self.result.len();
        self.ids.insert_unique(hash, (hash, set), |&(hash, _)| hash);
        set
    }
}
