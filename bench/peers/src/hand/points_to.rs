//! Andersen's analysis by wave propagation.
//!
//! The constraints are simplified first. Each wave then merges the cycles of the copy graph, pushes
//! sets through it once, and turns loads and stores into copies for the objects that are new. Equal
//! sets are stored once, and accesses with equal news share one relay node.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bits;
use super::graph::{self, Lists};
use crate::Solution;
use crate::facts::{Facts, NO_ID, Pair, swapped};

pub struct PointsTo {
    /// Pointers that have one object and are only dereferenced. They stay out of the graph.
    direct: Vec<Pair>,
    /// Each location's set.
    set_of: Vec<u32>,
    sets: Sets,
    /// Each bit's location.
    objects: Vec<u32>,
}

pub fn solve(facts: &Facts) -> PointsTo {
    let Constraints { direct, addr, copies, mut accesses, class } = Constraints::simplify(facts);
    let mut node_of_class = vec![NO_ID; facts.size()];
    let mut nodes = 0;
    let mut node = |location: u32| {
        let node = &mut node_of_class[class[location as usize] as usize];
        if *node == NO_ID {
            (*node, nodes) = (nodes, nodes + 1);
        }
        *node
    };
    let mut objects: Vec<u32> = addr.iter().map(|&(_, object)| object).collect();
    objects.sort_unstable();
    objects.dedup();
    let cells = objects.iter().map(|&object| node(object)).collect();
    let seeds: Vec<Pair> = addr.iter().map(|&(pointer, object)| (node(pointer), object)).collect();
    let copies = copies.iter().map(|&(to, from)| (node(to), node(from))).collect();
    for access in &mut accesses {
        (access.pointer, access.value) = (node(access.pointer), node(access.value));
    }

    let mut graph = Graph::new(nodes as usize, cells, copies);
    for (pointer, object) in seeds {
        let set = &mut graph.set_of[pointer as usize];
        *set = graph.sets.with(*set, objects.partition_point(|&other| other < object));
    }
    graph.wave();
    while graph.expand(&mut accesses) {
        graph.wave();
    }
    let set_of = class.iter().map(|&class| match node_of_class[class as usize] {
        NO_ID => EMPTY,
        node => graph.set(node),
    });
    PointsTo { direct, set_of: set_of.collect(), sets: graph.sets, objects }
}

impl Solution for PointsTo {
    fn count(&self) -> usize {
        let sizes: Vec<_> = self.sets.rows.iter().map(|row| bits::size(row)).collect();
        self.set_of.iter().fold(self.direct.len(), |sum, &set| sum + sizes[set as usize])
    }

    fn for_each(&self, visit: &mut dyn FnMut(Pair)) {
        self.direct.for_each(visit);
        for (pointer, &set) in (0..).zip(&self.set_of) {
            let members = bits::members(&self.sets.rows[set as usize]);
            members.for_each(|bit| visit((pointer, self.objects[bit])));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Load,
    Store,
}

impl Direction {
    /// The copy, as (to, from), between a value and the cell that it is loaded from or stored in.
    fn copy(self, value: u32, cell: u32) -> Pair {
        if self == Self::Load { (value, cell) } else { (cell, value) }
    }
}

struct Access {
    direction: Direction,
    pointer: u32,
    value: u32,
    /// The pointer's objects for which there are copies already.
    done: u32,
}

struct Constraints {
    direct: Vec<Pair>,
    addr: Vec<Pair>,
    copies: Vec<Pair>,
    accesses: Vec<Access>,
    /// Locations of one class are sure to get the same set.
    class: Vec<u32>,
}

impl Constraints {
    fn simplify(facts: &Facts) -> Self {
        // How many constraints feed each location. Stores may feed an object without bound.
        let mut inflow = vec![0u8; facts.size()];
        let feed = |inflow: &mut [u8], to: u32, amount| {
            inflow[to as usize] = inflow[to as usize].saturating_add(amount)
        };
        facts.addr.iter().for_each(|&(_, object)| feed(&mut inflow, object, 2));
        [&facts.addr, &facts.copy, &facts.load]
            .into_iter()
            .flatten()
            .for_each(|&(to, _)| feed(&mut inflow, to, 1));
        let mut only_object = vec![NO_ID; facts.size()];
        for &(pointer, object) in facts.addr.iter().filter(|it| inflow[it.0 as usize] == 1) {
            only_object[pointer as usize] = object;
        }

        let mut copies = facts.copy.clone();
        let mut accesses = Vec::new();
        let loads = swapped(&facts.load).map(|access| (Direction::Load, access));
        let stores = facts.store.iter().map(|&access| (Direction::Store, access));
        for (direction, (pointer, value)) in loads.chain(stores) {
            match only_object[pointer as usize] {
                NO_ID => accesses.push(Access { direction, pointer, value, done: EMPTY }),
                cell => copies.push(direction.copy(value, cell)),
            }
        }
        for &(_, passed_on) in facts.copy.iter().chain(&facts.store) {
            only_object[passed_on as usize] = NO_ID;
        }
        let (direct, addr): (Vec<_>, Vec<_>) =
            facts.addr.iter().partition(|it| only_object[it.0 as usize] != NO_ID);

        // Now only objects whose address is passed on can be stored into unseen.
        inflow.fill(0);
        addr.iter()
            .flat_map(|&(pointer, object)| [pointer, object])
            .for_each(|it| feed(&mut inflow, it, 2));
        accesses
            .iter()
            .filter(|it| it.direction == Direction::Load)
            .for_each(|it| feed(&mut inflow, it.value, 2));
        copies.iter().for_each(|&(to, _)| feed(&mut inflow, to, 1));
        let aliases = copies.extract_if(.., |&mut (to, _)| inflow[to as usize] == 1);
        let class = graph::classes(facts.size(), aliases);
        Self { direct, addr, copies, accesses, class }
    }
}

/// The copy graph. Its nodes keep their numbers; the groups that cycles merge them into do not.
struct Graph {
    group_of: Vec<u32>,
    /// Each bit's node.
    cells: Vec<u32>,
    /// Between groups, as (to, from).
    copies: Vec<Pair>,
    set_of: Vec<u32>,
    /// The groups that have a copy which no wave has seen.
    is_stale: Vec<bool>,
    relays: FxHashMap<(Direction, u32), u32>,
    sets: Sets,
}

impl Graph {
    fn new(nodes: usize, cells: Vec<u32>, copies: Vec<Pair>) -> Self {
        Self {
            group_of: (0..nodes as u32).collect(),
            sets: Sets::new(cells.len()),
            cells,
            copies,
            set_of: vec![EMPTY; nodes],
            is_stale: vec![true; nodes],
            relays: FxHashMap::default(),
        }
    }

    fn set(&self, node: u32) -> u32 {
        self.set_of[self.group_of[node as usize] as usize]
    }

    fn wave(&mut self) {
        let sources = Lists::new(self.set_of.len(), self.copies.iter().copied());
        let (merged, members) = sources.components();
        let mut set_of = Vec::new();
        let mut has_grown = Vec::<bool>::new();
        let mut last_target = vec![NO_ID; members.keys()];
        let mut parts = Vec::new();
        self.copies.clear();
        for (group, members) in (0..).zip(members.iter()) {
            let is_stale = members.len() > 1 || self.is_stale[members[0] as usize];
            parts.clear();
            parts.extend(members.iter().map(|&member| self.set_of[member as usize]));
            last_target[group as usize] = group;
            for &source in members.iter().flat_map(|&member| &sources[member]) {
                let source = merged[source as usize] as usize;
                if std::mem::replace(&mut last_target[source], group) != group {
                    self.copies.push((group, source as u32));
                    parts.extend((is_stale || has_grown[source]).then(|| set_of[source]));
                }
            }
            let set = self.sets.union(&mut parts);
            has_grown.push(members.iter().any(|&member| self.set_of[member as usize] != set));
            set_of.push(set);
        }
        self.group_of.iter_mut().for_each(|group| *group = merged[*group as usize]);
        (self.is_stale, self.set_of) = (vec![false; set_of.len()], set_of);
    }

    /// Adds the copies that accesses make through new objects, and tells whether there were any.
    fn expand(&mut self, accesses: &mut [Access]) -> bool {
        let before = self.copies.len();
        for access in accesses {
            let objects = self.set(access.pointer);
            if objects != access.done {
                let news = self.sets.difference(objects, access.done);
                let relay = self.relay(access.direction, news);
                self.add_copy(access.direction.copy(access.value, relay));
                access.done = objects;
            }
        }
        self.copies.len() > before
    }

    /// A node that is loaded from, or stored into, every object of a set.
    fn relay(&mut self, direction: Direction, objects: u32) -> u32 {
        let fresh = self.group_of.len() as u32;
        let relay = *self.relays.entry((direction, objects)).or_insert(fresh);
        if relay == fresh {
            self.group_of.push(self.set_of.len() as u32);
            self.set_of.push(EMPTY);
            self.is_stale.push(true);
            for bit in bits::members(&Rc::clone(&self.sets.rows[objects as usize])) {
                self.add_copy(direction.copy(relay, self.cells[bit]));
            }
        }
        relay
    }

    fn add_copy(&mut self, (to, from): Pair) {
        let to = self.group_of[to as usize];
        let from = self.group_of[from as usize];
        if to != from {
            self.is_stale[to as usize] = true;
            self.copies.push((to, from));
        }
    }
}

const EMPTY: u32 = 0;

/// Sets of objects, each stored once.
struct Sets {
    rows: Vec<Rc<[u64]>>,
    numbers: FxHashMap<Rc<[u64]>, u32>,
    differences: FxHashMap<Pair, u32>,
    draft: Vec<u64>,
}

impl Sets {
    fn new(objects: usize) -> Self {
        let draft = vec![0; bits::words_for(objects)];
        let empty = Rc::<[u64]>::from(&draft[..]);
        let numbers = FxHashMap::from_iter([(Rc::clone(&empty), EMPTY)]);
        Self { rows: vec![empty], numbers, differences: FxHashMap::default(), draft }
    }

    /// The number of the set that `change` makes of a copy of `set`.
    fn derive(&mut self, set: u32, change: impl FnOnce(&mut [u64], &[Rc<[u64]>])) -> u32 {
        self.draft.copy_from_slice(&self.rows[set as usize]);
        change(&mut self.draft, &self.rows);
        self.numbers.get(&self.draft[..]).copied().unwrap_or_else(|| {
            let number = self.rows.len() as u32;
            self.rows.push(self.draft[..].into());
            self.numbers.insert(Rc::clone(&self.rows[number as usize]), number);
            number
        })
    }

    fn with(&mut self, set: u32, bit: usize) -> u32 {
        self.derive(set, |draft, _| bits::set(draft, bit))
    }

    fn union(&mut self, parts: &mut Vec<u32>) -> u32 {
        parts.sort_unstable();
        parts.dedup();
        match parts.strip_prefix(&[EMPTY]).unwrap_or(parts) {
            [] => EMPTY,
            [only] => *only,
            [first, others @ ..] => self.derive(*first, |draft, rows| {
                others.iter().for_each(|&other| bits::add_all(draft, &rows[other as usize]));
            }),
        }
    }

    fn difference(&mut self, set: u32, less: u32) -> u32 {
        if let Some(&known) = self.differences.get(&(set, less)) {
            return known;
        }
        let rest = self.derive(set, |draft, rows| {
            draft.iter_mut().zip(&*rows[less as usize]).for_each(|(word, less)| *word &= !less);
        });
        self.differences.insert((set, less), rest);
        rest
    }
}
