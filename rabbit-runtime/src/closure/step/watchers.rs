//! Premises that ask for the atoms of one variable.
//!
//! A watcher remembers the set that it has seen, and is given only the delta. Watchers that
//! would do the same with an atom form a group, which handles each delta once. Where they
//! differ only in one side of a conclusion, which is called an [`End`], the group concludes with a
//! fresh variable on that side, a *hub*, and each watcher links its own end to the hub. So `k`
//! watchers of `n` atoms cost `k + n` edges, not `k * n`.

use std::rc::Rc;

use super::state::{End, Group, Step, Watcher, Watchers};
use crate::closure::graph::Graph;
use crate::closure::pool::Atoms;
use crate::closure::premise::Source;
use crate::closure::provenance::Cause;
use crate::closure::store::{Fact, Side, Term, Unpacked, Variable};
use crate::closure::table::Table;
use crate::numbers::to_id;
use crate::{Result, Value};

/// The groups of one stage.
struct Groups<K> {
    keys: Table<K>,
    ids: Vec<u32>,
}

impl<'c> Watchers<'c> {
    pub(super) fn seen(&self) -> impl Iterator<Item = Atoms> {
        self.all.iter().map(|watcher| watcher.seen)
    }

    /// Sends the atoms of `variable` to the join at `stage`.
    pub(super) fn feed(&mut self, stage: u32, variable: Variable, graph: &mut Graph) {
        let group = self.add_group(Group { stage, body: None, ends: 0 });
        self.add(variable, group, &[], Cause::NONE, graph);
    }

    fn add_group(&mut self, group: Group<'c>) -> u32 {
        self.groups.push(group);
        to_id(self.groups.len() - 1)
    }

    fn add(
        &mut self,
        variable: Variable,
        group: u32,
        ends: &[End],
        cause: Cause,
        graph: &mut Graph,
    ) {
        let id = to_id(self.all.len());
        let start = to_id(self.ends.len());
        self.all.push(Watcher { variable, seen: Atoms::EMPTY, group, ends: start, cause });
        self.ends.extend_from_slice(ends);
        graph.watch(variable, id);
        if graph.atoms(variable) != Atoms::EMPTY {
            self.due.push(id);
        }
    }
}

impl<'c> Step<'c> {
    /// Calls `body` with every atom of `variable`, now or later, that the next premise asks for.
    ///
    /// Calls with equal keys share their work. So what `body` does may depend only on `key`, on the
    /// right side of its fact, and on `ends`, which it gets from [`Step::left`] and
    /// [`Step::right`].
    pub fn probe<K: Value>(
        &mut self,
        variable: Variable,
        key: K,
        ends: &[End],
        body: impl Fn(&mut Self, Fact) -> Result<()> + 'c,
    ) {
        let stage = self.stage + 1;
        let groups: &mut Groups<K> = self.stages[stage as usize]
            .groups
            .get_or_insert_with(|| Box::new(Groups::<K> { keys: Table::default(), ids: vec![] }))
            .downcast_mut()
            .expect("a premise has one type of key");
        let position = groups.keys.find(&key).unwrap_or_else(|| {
            let group = Group { stage, body: Some(Rc::new(body)), ends: to_id(ends.len()) };
            groups.ids.push(self.watchers.add_group(group));
            groups.keys.push(key)
        });
        let group = groups.ids[position as usize];
        self.watchers.add(variable, group, ends, self.cause, &mut self.graph);
    }

    /// What stands for the [`End::Left`] at this position.
    ///
    /// # Panics
    ///
    /// If that end is not a left one.
    #[inline]
    pub fn left(&self, position: usize) -> Variable {
        match self.watchers.ends[self.watchers.current_ends as usize + position] {
            End::Left(variable) => variable,
            End::Right(_) => panic!("end {position} is a right side"),
        }
    }

    /// What stands for the [`End::Right`] at this position.
    #[inline]
    pub fn right(&self, position: usize) -> Side {
        match self.watchers.ends[self.watchers.current_ends as usize + position] {
            End::Left(variable) => variable.into(),
            End::Right(side) => side,
        }
    }

    pub(super) fn run_due_watchers(&mut self) -> Result<()> {
        let mut due = std::mem::take(&mut self.watchers.due);
        // Watchers that were made one after another are close in memory, and so are their
        // variables.
        due.sort_unstable();
        for id in due {
            let watcher = self.watchers.all[id as usize];
            let set = self.graph.atoms(watcher.variable);
            if set != watcher.seen {
                self.watchers.all[id as usize].seen = set;
                let delta = self.graph.pool.difference(set, watcher.seen);
                self.run_watcher(watcher, delta)?;
            }
        }
        Ok(())
    }

    fn run_watcher(&mut self, watcher: Watcher, delta: Atoms) -> Result<()> {
        let Group { ref body, ends: count, .. } = self.watchers.groups[watcher.group as usize];
        if body.is_none() || delta.single().is_some() || !self.can_use_hubs(watcher, count) {
            return self.deliver(watcher, delta);
        }
        let hubs = match self.watchers.handled.get(&(watcher.group, delta)) {
            Some(&hubs) => hubs,
            None => self.run_group(watcher, delta, count)?,
        };
        if let Some(hubs) = hubs {
            self.link(watcher, hubs, count);
        }
        Ok(())
    }

    /// Whether hubs may stand for the watcher's ends: a premise between two variables must see
    /// each concluded edge itself.
    fn can_use_hubs(&self, watcher: Watcher, count: u32) -> bool {
        let ends = &self.watchers.ends[watcher.ends as usize..][..count as usize];
        self.edge_premises.iter().all(|&(left, right)| {
            ends.iter().all(|end| match *end {
                End::Left(variable) => self.store.family_of(variable) != left,
                End::Right(side) => match side.unpack() {
                    Unpacked::Variable(variable) => self.store.family_of(variable) != right,
                    Unpacked::Term(_) => true,
                },
            })
        })
    }

    /// Runs the group's function on `delta`, with new hubs in place of the ends, and gives where
    /// those start.
    fn run_group(&mut self, watcher: Watcher, delta: Atoms, count: u32) -> Result<Option<u32>> {
        let is_wanted = self.wanted_by(watcher);
        let any = self.graph.pool.atoms(delta).any(is_wanted);
        let hubs = any.then(|| to_id(self.watchers.ends.len()));
        self.watchers.handled.insert((watcher.group, delta), hubs);
        if let Some(ends) = hubs {
            // A variable can stand for either side.
            self.watchers.ends.extend((0..count).map(|_| End::Left(self.store.hub())));
            self.deliver(Watcher { ends, ..watcher }, delta)?;
        }
        Ok(hubs)
    }

    /// Connects the watcher's own ends to the hubs that stood for them.
    fn link(&mut self, watcher: Watcher, hubs: u32, count: u32) {
        self.stage = self.watchers.groups[watcher.group as usize].stage;
        if let Some(log) = &mut self.log {
            let any_atom = Fact { left: watcher.variable, right: watcher.variable.into() };
            self.cause = log.extend(watcher.cause, any_atom);
        }
        self.watchers.current_ends = hubs;
        for position in 0..count as usize {
            match self.watchers.ends[watcher.ends as usize + position] {
                End::Left(left) => self.conclude(left, self.right(position)),
                End::Right(right) => self.conclude(self.left(position), right),
            }
        }
    }

    /// Gives the watcher each atom of `delta` that its premise asks for.
    fn deliver(&mut self, watcher: Watcher, delta: Atoms) -> Result<()> {
        let Group { stage, body, .. } = self.watchers.groups[watcher.group as usize].clone();
        let is_wanted = self.wanted_by(watcher);
        let mut atoms = std::mem::take(&mut self.watchers.atoms);
        atoms.extend(self.graph.pool.atoms(delta).filter(|&atom| is_wanted(atom)));
        self.watchers.current_ends = watcher.ends;
        for atom in atoms.drain(..) {
            let fact = Fact { left: watcher.variable, right: atom.into() };
            match &body {
                Some(body) => self.fire(stage, body, watcher.cause, fact)?,
                None => self.join_new_fact(stage, fact)?,
            }
        }
        self.watchers.atoms = atoms;
        Ok(())
    }

    fn wanted_by(&self, watcher: Watcher) -> impl Fn(Term) -> bool + use<'c> {
        let stage = self.watchers.groups[watcher.group as usize].stage;
        let wanted = match self.stages[stage as usize].premise.source {
            Source::Probe { constructor } | Source::Atoms { constructor, .. } => Some(constructor),
            _ => None,
        };
        let store = self.store;
        move |atom| Some(store.constructor_of(atom)) == wanted
    }
}
