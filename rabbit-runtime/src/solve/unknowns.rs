//! The table of one equation's points and values.

use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::cells::Cells;
use crate::Value;
use crate::numbers::NONE;

/// The unknowns of one equation. An empty table allocates nothing.
#[derive(Debug)]
pub struct Unknowns<Point, State, Output> {
    /// The equation's number in the solver, once it has one.
    pub(super) equation: Cell<u32>,
    pub(super) evaluations: Cell<u64>,
    /// How many states it has been given from outside its group.
    pub(super) outside_calls: Cell<u64>,
    pub(super) points: RefCell<Numbering<Point>>,
    pub(super) states: RefCell<Cells<State>>,
    pub(super) outputs: RefCell<Cells<Output>>,
}

impl<Point, State, Output> Default for Unknowns<Point, State, Output> {
    fn default() -> Self {
        let points = Numbering {
            points: Vec::new(),
            marks: Vec::new(),
            by_index: Vec::new(),
            by_hash: HashTable::new(),
        };
        Self {
            equation: Cell::new(NONE),
            evaluations: Cell::new(0),
            outside_calls: Cell::new(0),
            points: RefCell::new(points),
            states: RefCell::default(),
            outputs: RefCell::default(),
        }
    }
}

/// What is kept beside each point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// For the demand solver, the point's progress. For the general one, its node. `NONE` at first.
    pub tag: u32,
    /// Whether the demand solver has seen it called from outside its group.
    pub entered: bool,
}

/// Numbers points in the order they are met.
#[derive(Debug)]
pub(super) struct Numbering<Point> {
    pub points: Vec<Point>,
    pub marks: Vec<Mark>,
    by_index: Vec<u32>,
    by_hash: HashTable<u32>,
}

impl<Point: Value> Numbering<Point> {
    #[inline]
    pub fn find(&self, point: &Point, dense: bool) -> Option<u32> {
        if dense {
            return self.by_index.get(point.route() as usize).copied().filter(|&n| n != NONE);
        }
        let is_it = |&number: &u32| self.points[number as usize] == *point;
        self.by_hash.find(FxBuildHasher.hash_one(point), is_it).copied()
    }

    #[inline]
    pub fn intern(&mut self, point: Point, dense: bool) -> u32 {
        self.find(&point, dense).unwrap_or_else(|| self.add(point, dense))
    }

    fn add(&mut self, point: Point, dense: bool) -> u32 {
        let number = self.points.len() as u32;
        if dense {
            let index = point.route() as usize;
            if index >= self.by_index.len() {
                self.by_index.resize((index + 1).next_power_of_two(), NONE);
            }
            self.by_index[index] = number;
        } else {
            let rehash = |&number: &u32| FxBuildHasher.hash_one(&self.points[number as usize]);
            self.by_hash.insert_unique(FxBuildHasher.hash_one(&point), number, rehash);
        }
        self.points.push(point);
        self.marks.push(Mark { tag: NONE, entered: false });
        number
    }
}
