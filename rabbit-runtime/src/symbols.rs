//! Interned strings.
//!
//! Most names arrive in bulk before solving starts. They are packed into one buffer that clones
//! share. The few that an analysis makes while others are borrowed are kept one by one beside it.

use std::fmt;
use std::hash::Hasher;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHasher};

use crate::View;
use crate::report::Form;

/// A table of strings, numbered from 0 in the order in which they were first interned.
///
/// A clone keeps the ids, and grows on its own from there.
///
/// ```
/// let names = rabbit_runtime::Symbols::new();
/// let pear = names.intern("pear");
/// let apple = names.intern("apple");
/// assert_eq!(names.name(pear), "pear");
/// assert_eq!(names.find("apple"), Some(apple));
/// assert!(names.rank(apple) < names.rank(pear));
/// ```
#[derive(Default)]
pub struct Symbols {
    packed: Arc<Packed>,
    /// The names interned through a shared reference. Their ids follow those of the packed ones.
    late: boxcar::Vec<Arc<str>>,
    late_ids: Mutex<FxHashMap<Arc<str>, u32>>,
    /// Each id's rank. Stale when it is shorter than the table.
    ranks: Mutex<Arc<[u32]>>,
}

impl Symbols {
    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many names it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.packed.len() + self.late.count()
    }

    /// Whether it has no names.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The id of `name`, which is added if it is new.
    pub fn intern(&self, name: &str) -> u32 {
        if let Some(id) = self.packed.find(name) {
            return id;
        }
        let mut late_ids = lock(&self.late_ids);
        if let Some(&id) = late_ids.get(name) {
            return id;
        }
        let name = Arc::<str>::from(name);
        let id = to_id(self.packed.len() + self.late.push(Arc::clone(&name)));
        late_ids.insert(name, id);
        id
    }

    /// Does what [`Symbols::intern`] does, faster and in less memory. Use it to load many names.
    pub fn insert(&mut self, name: &str) -> u32 {
        self.packed_mut().insert(name, hash(name.as_bytes()))
    }

    /// The id of `name`, if it has been interned.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.packed.find(name).or_else(|| lock(&self.late_ids).get(name).copied())
    }

    /// The name that has this id.
    ///
    /// # Panics
    ///
    /// If the table has no such id.
    #[inline]
    pub fn name(&self, id: u32) -> &str {
        match (id as usize).checked_sub(self.packed.len()) {
            None => self.packed.name(id),
            Some(position) => &self.late[position],
        }
    }

    /// The position of this id's name when all names are sorted, which is how they are printed.
    /// Ranks change when the table grows.
    ///
    /// # Panics
    ///
    /// If the table has no such id.
    pub fn rank(&self, id: u32) -> u32 {
        self.current_ranks()[id as usize]
    }

    /// The symbol with this id as it is printed.
    #[inline]
    pub fn view(&self, id: u32, form: Form) -> View<'_> {
        let rank = if form == Form::Comparison { 0 } else { self.rank(id) };
        View::Symbol(rank, self.name(id))
    }

    /// The rank of every id, for a loop that needs many.
    pub fn ranks(&self) -> Arc<[u32]> {
        Arc::clone(&self.current_ranks())
    }

    fn current_ranks(&self) -> MutexGuard<'_, Arc<[u32]>> {
        let mut ranks = lock(&self.ranks);
        if ranks.len() != self.len() {
            // The names that were ranked before are one sorted run, which the sort only merges.
            let mut order = inverse(&ranks);
            order.extend(to_id(ranks.len())..to_id(self.len()));
            order.sort_by_key(|&id| self.name(id));
            *ranks = inverse(&order).into();
        }
        ranks
    }

    /// The packed names, after moving the late ones there.
    pub(crate) fn packed_mut(&mut self) -> &mut Packed {
        let packed = Arc::make_mut(&mut self.packed);
        if !self.late.is_empty() {
            for name in std::mem::take(&mut self.late) {
                packed.insert(&name, hash(name.as_bytes()));
            }
            self.late_ids = Mutex::default();
        }
        packed
    }
}

impl Clone for Symbols {
    fn clone(&self) -> Self {
        // Ranks first: another thread may add a name, and they must not be longer than the table.
        let ranks = Arc::clone(&lock(&self.ranks));
        let late_ids = lock(&self.late_ids);
        Self {
            packed: Arc::clone(&self.packed),
            late: self.late.clone(),
            late_ids: Mutex::new(late_ids.clone()),
            ranks: Mutex::new(ranks),
        }
    }
}

impl fmt::Debug for Symbols {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..to_id(self.len())).map(|id| self.name(id))).finish()
    }
}

/// Names in one buffer, with an index.
///
/// Loading waits mostly for the index to come from memory. It is a plain array with linear probing,
/// rather than a library's table, so that a loader can fetch many slots at once: see
/// [`Packed::prefetch`].
#[derive(Clone)]
pub(crate) struct Packed {
    text: String,
    /// Where each name starts, and where the last one ends.
    bounds: Vec<usize>,
    /// The hash table. Its length is a power of two, and it is never more than three quarters full.
    slots: Vec<Slot>,
}

/// The hash is kept so that a probe rarely reads a name in vain, and growth never reads one.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    id: u32,
}

const VACANT: Slot = Slot { hash: 0, id: u32::MAX };

impl Default for Packed {
    fn default() -> Self {
        Self { text: String::new(), bounds: vec![0], slots: vec![VACANT; 8] }
    }
}

impl Packed {
    #[inline]
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Interns `name`, whose [`hash`] the caller has worked out, perhaps on another thread.
    #[inline]
    pub(crate) fn insert(&mut self, name: &str, hash: u32) -> u32 {
        self.probe(name, hash).unwrap_or_else(|vacancy| {
            let id = to_id(self.len());
            self.slots[vacancy] = Slot { hash, id };
            self.text.push_str(name);
            self.bounds.push(self.text.len());
            if self.len() * 4 > self.slots.len() * 3 {
                self.grow();
            }
            id
        })
    }

    /// Brings the slots for these hashes into the cache. No load here depends on another, so the
    /// processor waits for them all together.
    #[cfg(feature = "cli")]
    pub(crate) fn prefetch(&self, hashes: impl Iterator<Item = u32>) {
        std::hint::black_box(hashes.fold(0, |sum, hash| sum ^ self.slots[self.home(hash)].id));
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.probe(name, hash(name.as_bytes())).ok()
    }

    /// The id of `name`, or else the slot where it belongs.
    #[inline]
    fn probe(&self, name: &str, hash: u32) -> Result<u32, usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot.id == VACANT.id {
                return Err(at);
            }
            if slot.hash == hash && self.text.as_bytes()[self.span(slot.id)] == *name.as_bytes() {
                return Ok(slot.id);
            }
            at = self.next(at);
        }
    }

    /// The first slot to probe. It comes from the hash's high bits, so slots are nearly in order of
    /// hash, and growing the table is one sequential pass.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn next(&self, at: usize) -> usize {
        (at + 1) & (self.slots.len() - 1)
    }

    #[cold]
    fn grow(&mut self) {
        // A larger factor saves rehashing, and wastes little while the index is small.
        let factor = if self.slots.len() < 1 << 19 { 4 } else { 2 };
        let larger = vec![VACANT; self.slots.len() * factor];
        let old = std::mem::replace(&mut self.slots, larger);
        for slot in old.into_iter().filter(|slot| slot.id != VACANT.id) {
            let mut at = self.home(slot.hash);
            while self.slots[at].id != VACANT.id {
                at = self.next(at);
            }
            self.slots[at] = slot;
        }
    }

    #[inline]
    fn name(&self, id: u32) -> &str {
        &self.text[self.span(id)]
    }

    #[inline]
    fn span(&self, id: u32) -> Range<usize> {
        self.bounds[id as usize]..self.bounds[id as usize + 1]
    }
}

/// The hash that [`Packed::insert`] takes.
#[inline]
pub(crate) fn hash(name: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(name);
    hasher.finish() as u32
}

#[inline]
fn to_id(position: usize) -> u32 {
    u32::try_from(position).expect("memory runs out before a table has 2^32 names")
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (position, &target) in (0..).zip(permutation) {
        inverse[target as usize] = position;
    }
    inverse
}

/// A panic cannot leave what these locks guard half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_name_stays_borrowed_while_others_are_added() {
        let mut symbols = Symbols::new();
        let early = symbols.insert("early");
        let late = symbols.intern("late");
        let borrowed = [symbols.name(early), symbols.name(late)];
        for number in 0..1000 {
            assert_eq!(symbols.intern(&number.to_string()), number + 2);
        }
        assert_eq!(borrowed, ["early", "late"]);
    }

    #[test]
    fn a_clone_grows_on_its_own() {
        let mut original = Symbols::new();
        original.insert("a");
        original.intern("b");
        let mut clone = original.clone();
        assert_eq!((clone.insert("c"), original.intern("d")), (2, 2));
        assert_eq!(format!("{original:?} {clone:?}"), r#"["a", "b", "d"] ["a", "b", "c"]"#);
    }

    proptest! {
            #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

            #[test]
            fn agrees_with_a_list(steps in prop::collection::vec(("[ab가]{0,3}", any::<bool>()), 0..40)) {
                let mut symbols = Symbols::new();
    let mut list = Vec::new();
                for (name, packed) in &steps {
                    let known = list.iter().position(|other| other == &name).map(to_id);
                    prop_assert_eq!(symbols.find(name), known);
                    let id = if *packed { symbols.insert(name) } else { symbols.intern(name) };
                    prop_assert_eq!(id, known.unwrap_or(to_id(list.len())));
                    list.extend(known.is_none().then_some(name));
                    prop_assert_eq!(symbols.len(), list.len());
                    for (id, &name) in (0..).zip(&list) {
                        prop_assert_eq!(symbols.name(id), name);
                        let smaller = list.iter().filter(|&&other| other < name).count();
                        prop_assert_eq!(symbols.rank(id), to_id(smaller));
                    }
                }
            }
        }
}
