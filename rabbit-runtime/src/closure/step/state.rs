//! The state of a run of the rules.
//!
//! These types refer to each other: a [`Step`] holds the waiting functions, and each of those takes
//! the step.

use std::any::Any;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::closure::budget::Budget;
use crate::closure::graph::Graph;
use crate::closure::pool::Atoms;
use crate::closure::premise::{Key, Premise};
use crate::closure::provenance::{Cause, Log};
use crate::closure::store::{Fact, Side, Store, Term, Variable};
use crate::{Place, Result};

pub(super) type Body<'c> = Rc<dyn Fn(&mut Step<'c>, Fact) -> Result<()> + 'c>;
pub(super) type Start<'c> = Rc<dyn Fn(&mut Step<'c>) -> Result<()> + 'c>;

/// What a rule can do when its premises so far have matched.
pub struct Step<'c> {
    pub(super) store: &'c Store,
    pub(super) graph: Graph,
    /// The start of each rule, followed by its premises.
    pub(super) stages: Vec<Stage<'c>>,
    pub(super) starts: Vec<(u32, Start<'c>)>,
    /// By family: the stages that its constraints may match.
    pub(super) listeners: Vec<Vec<u32>>,
    /// The families on the two sides of each premise between variables.
    pub(super) edge_premises: Vec<(u32, u32)>,
    /// By constructor: whether it has an image. Its terms then flow even if it is not atomic,
    /// unseen by premises.
    pub(super) has_image: Vec<bool>,
    /// Whether some stage ranges over the variables of a family.
    pub(super) ranges_over_variables: bool,
    /// By variable: whether it has been given to the stages that range over its family.
    pub(super) announced: Vec<bool>,
    /// By term: whether it flows in this system.
    pub(super) flows: Vec<bool>,
    /// The conclusions that some premise asks for.
    pub(super) concluded: FxHashSet<Fact>,
    pub(super) joins: Joins<'c>,
    pub(super) watchers: Watchers<'c>,
    /// The stage whose function is running, and the constraints that led there.
    pub(super) stage: u32,
    pub(super) cause: Cause,
    pub(super) log: Option<Log>,
    pub(super) budget: Budget,
}

pub(super) struct Stage<'c> {
    pub(super) rule: Place,
    pub(super) premise: Premise<'c>,
    /// For a probe, its groups by key. Only the rule knows the type of the key.
    pub(super) groups: Option<Box<dyn Any>>,
}

#[derive(Default)]
pub(super) struct Joins<'c> {
    /// By stage and key.
    pub(super) positions: FxHashMap<(u32, Key), usize>,
    pub(super) buckets: Vec<Bucket<'c>>,
    /// The constraints and functions that have not yet been joined, each with its stage.
    pub(super) delta: Vec<(u32, Arrival<'c>)>,
}

#[derive(Default)]
pub(super) struct Bucket<'c> {
    pub(super) facts: Vec<Fact>,
    pub(super) waiting: Vec<(Body<'c>, Cause)>,
}

pub(super) enum Arrival<'c> {
    Fact(Fact),
    Waiting(Key, Body<'c>, Cause),
}

/// One side of a conclusion that does not depend on the atoms of a probe. The conclusion's
/// other side is not an end, and its right side is a variable or an atomic term.
#[derive(Clone, Copy, Debug)]
pub enum End {
    /// The left side, which [`Step::left`] gives back.
    Left(Variable),
    /// The right side, which [`Step::right`] gives back.
    Right(Side),
}

#[derive(Default)]
pub(super) struct Watchers<'c> {
    pub(super) all: Vec<Watcher>,
    /// The worklist: the watchers whose variable may have atoms that they have not seen.
    pub(super) due: Vec<u32>,
    pub(super) groups: Vec<Group<'c>>,
    pub(super) ends: Vec<End>,
    /// Where the ends of the running function start.
    pub(super) current_ends: u32,
    /// The deltas that each group has handled, and where the hubs for them start in `ends`.
    /// There are none if no atom was of the right constructor.
    pub(super) handled: FxHashMap<(u32, Atoms), Option<u32>>,
    /// Scratch space for the atoms of a delta.
    pub(super) atoms: Vec<Term>,
}

#[derive(Clone, Copy)]
pub(super) struct Watcher {
    pub(super) variable: Variable,
    pub(super) seen: Atoms,
    pub(super) group: u32,
    /// Where its ends start.
    pub(super) ends: u32,
    pub(super) cause: Cause,
}

#[derive(Clone)]
pub(super) struct Group<'c> {
    pub(super) stage: u32,
    /// The function that is called with each atom. Without one, atoms go to the stage's hash join.
    pub(super) body: Option<Body<'c>>,
    /// How many ends each watcher has.
    pub(super) ends: u32,
}
