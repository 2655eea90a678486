//! A symmetric hash join between the constraints of a premise and the functions that wait for it.

use std::rc::Rc;

use super::state::{Arrival, Body, Bucket, Joins, Step};
use crate::Result;
use crate::closure::premise::Key;
use crate::closure::provenance::Cause;
use crate::closure::store::Fact;

impl Joins<'_> {
    pub(super) fn is_idle(&self) -> bool {
        self.delta.is_empty()
    }

    pub(super) fn announce(&mut self, stage: u32, fact: Fact) {
        self.delta.push((stage, Arrival::Fact(fact)));
    }

    fn bucket(&mut self, stage: u32, key: Key) -> usize {
        *self.positions.entry((stage, key)).or_insert_with(|| {
            self.buckets.push(Bucket::default());
            self.buckets.len() - 1
        })
    }
}

impl<'c> Step<'c> {
    /// Calls `body` with every constraint, now or later, that the next premise files under `key`.
    pub fn join(&mut self, key: Key, body: impl Fn(&mut Self, Fact) -> Result<()> + 'c) {
        let arrival = Arrival::Waiting(key, Rc::new(body), self.cause);
        self.joins.delta.push((self.stage + 1, arrival));
    }

    #[inline]
    pub(super) fn join_delta(&mut self) -> Result<()> {
        while let Some((stage, arrival)) = self.joins.delta.pop() {
            match arrival {
                Arrival::Fact(fact) => self.join_new_fact(stage, fact)?,
                Arrival::Waiting(key, body, cause) => {
                    self.join_new_function(stage, key, body, cause)?
                }
            }
        }
        Ok(())
    }

    pub(super) fn join_new_fact(&mut self, stage: u32, fact: Fact) -> Result<()> {
        let key_of = self.stages[stage as usize].premise.key.as_ref();
        let Some(key) = key_of.map_or(Ok(Some(Key::default())), |key_of| key_of(fact))? else {
            return Ok(());
        };
        let bucket = self.joins.bucket(stage, key);
        self.joins.buckets[bucket].facts.push(fact);
        for position in 0..self.joins.buckets[bucket].waiting.len() {
            let (body, cause) = self.joins.buckets[bucket].waiting[position].clone();
            self.fire(stage, &body, cause, fact)?;
        }
        Ok(())
    }

    fn join_new_function(
        &mut self,
        stage: u32,
        key: Key,
        body: Body<'c>,
        cause: Cause,
    ) -> Result<()> {
        let bucket = self.joins.bucket(stage, key);
        for position in 0..self.joins.buckets[bucket].facts.len() {
            self.fire(stage, &body, cause, self.joins.buckets[bucket].facts[position])?;
        }
        self.joins.buckets[bucket].waiting.push((body, cause));
        Ok(())
    }
}
