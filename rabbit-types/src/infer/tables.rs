//! Tables of partial typings: for each way to type some variables, the cheapest way to meet some
//! goals.

use std::collections::hash_map::Entry;
use std::ops::Add;

use rustc_hash::FxHashMap;

use super::terms::{Clash, Outcome, Terms, Var};
use super::{Choice, GoalId};
use crate::world::{Classes, Head, TYPE_SIZE, World};

/// What is minimised: first the uses of domains that are not [near](World::is_near), then the
/// patterns that are narrowed, then the casts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub far: u32,
    pub narrowed: u32,
    pub casts: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub cost: Cost,
    /// Breaks ties: it is greater where casts stand later and further out.
    pub lateness: u128,
    /// A fingerprint of what the typing means. Two that differ only in where their casts stand have
    /// the same one.
    pub meaning: u64,
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let far = self.cost.far + other.cost.far;
        let narrowed = self.cost.narrowed + other.cost.narrowed;
        Self {
            cost: Cost { far, narrowed, casts: self.cost.casts + other.cost.casts },
            lateness: self.lateness + other.lateness,
            meaning: self.meaning.wrapping_add(other.meaning),
        }
    }
}

/// The decisions behind a row, as a tree in an arena.
#[derive(Clone, Copy, Debug)]
pub enum Decision {
    Choose(GoalId, Choice),
    Restrict(Var, Head),
    Both(DecisionId, DecisionId),
}

pub type DecisionId = u32;

/// An interned type, whose unknown parts are numbered within their row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    id: u32,
    pub is_known: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Content {
    Unknown(usize, Classes),
    Shape(Head, [Option<Cell>; 2]),
}

#[derive(Default)]
pub struct Cells {
    contents: Vec<Content>,
    ids: FxHashMap<Content, Cell>,
}

impl Cells {
    /// The present types of `vars`.
    pub fn capture(&mut self, terms: &Terms, vars: &[Var]) -> Result<Box<[Cell]>, Clash> {
        let mut unknowns = Vec::new();
        vars.iter().map(|&var| self.cell(terms, var, &mut unknowns, &mut { TYPE_SIZE })).collect()
    }

    fn cell(
        &mut self,
        terms: &Terms,
        var: Var,
        unknowns: &mut Vec<Var>,
        fuel: &mut usize,
    ) -> Result<Cell, Clash> {
        *fuel = fuel.checked_sub(1).ok_or(Clash::TooLarge)?;
        let root = terms.root(var);
        let (content, is_known) = if let Some((head, parts)) = terms.structure(root) {
            let mut cells = [None; 2];
            for (cell, &part) in cells.iter_mut().zip(parts) {
                *cell = Some(self.cell(terms, part, unknowns, fuel)?);
            }
            (Content::Shape(head, cells), cells.iter().flatten().all(|cell| cell.is_known))
        } else {
            let number = unknowns.iter().position(|&seen| seen == root).unwrap_or_else(|| {
                unknowns.push(root);
                unknowns.len() - 1
            });
            (Content::Unknown(number, terms.classes(root)), false)
        };
        Ok(*self.ids.entry(content).or_insert_with(|| {
            self.contents.push(content);
            Cell { id: self.contents.len() as u32 - 1, is_known }
        }))
    }

    /// Gives `vars` the types that were captured.
    pub fn restore(
        &self,
        world: &World,
        terms: &mut Terms,
        vars: &[Var],
        cells: &[Cell],
    ) -> Outcome {
        let mut unknowns = Vec::new();
        vars.iter().zip(cells).try_for_each(|(&var, &cell)| {
            let captured = self.term(terms, cell, &mut unknowns);
            terms.unify(world, var, captured)
        })
    }

    fn term(&self, terms: &mut Terms, cell: Cell, unknowns: &mut Vec<Var>) -> Var {
        match self.contents[cell.id as usize] {
            Content::Unknown(number, classes) => {
                if number == unknowns.len() {
                    unknowns.push(terms.fresh(classes));
                }
                unknowns[number]
            }
            Content::Shape(head, cells) => {
                let parts =
                    cells.into_iter().flatten().map(|part| self.term(terms, part, unknowns));
                let parts: Vec<_> = parts.collect();
                terms.shape(head, &parts)
            }
        }
    }

    pub fn head(&self, cell: Cell) -> Option<Head> {
        match self.contents[cell.id as usize] {
            Content::Shape(head, _) => Some(head),
            Content::Unknown(..) => None,
        }
    }
}

/// The cheapest known choices that give the types of a row.
#[derive(Clone, Copy, Debug)]
pub struct Best {
    pub score: Score,
    pub decision: DecisionId,
    /// Other choices, as cheap, with a different fingerprint of meaning.
    pub rival: Option<DecisionId>,
}

impl Best {
    fn improve(&mut self, other: Self) {
        if other.score.cost != self.score.cost {
            *self = if other.score.cost < self.score.cost { other } else { *self };
            return;
        }
        let (winner, loser) = if other.score.lateness > self.score.lateness {
            (other, *self)
        } else {
            (*self, other)
        };
        let differs = winner.score.meaning != loser.score.meaning;
        let rival = winner.rival.or(if differs { Some(loser.decision) } else { loser.rival });
        *self = Self { rival, ..winner };
    }
}

pub struct Row {
    pub cells: Box<[Cell]>,
    pub best: Best,
}

impl Row {
    pub fn is_known(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_known)
    }
}

#[derive(Default)]
pub struct Table {
    pub vars: Vec<Var>,
    pub rows: Vec<Row>,
}

/// Collects rows, and keeps the best of those with the same types.
#[derive(Default)]
pub struct Rows {
    rows: Vec<Row>,
    positions: FxHashMap<Box<[Cell]>, usize>,
}

impl Rows {
    pub fn offer(&mut self, cells: Box<[Cell]>, best: Best) {
        match self.positions.entry(cells) {
            Entry::Occupied(position) => self.rows[*position.get()].best.improve(best),
            Entry::Vacant(position) => {
                self.rows.push(Row { cells: position.key().clone(), best });
                position.insert(self.rows.len() - 1);
            }
        }
    }

    pub fn over(self, vars: Vec<Var>) -> Table {
        Table { vars, rows: self.rows }
    }
}
