//! Iterates one node to a local fixpoint: its `pre` covers the states at its sites, and its `post`
//! covers its body's output. A junction is widened on the way, and a loop head is then narrowed.

use super::run::Run;
use super::status::{Activity, Input, Kind, Reads, Status};
use crate::Result;
use crate::numbers::NONE;
use crate::solve::cells::{Op, Side, Slot};
use crate::solve::info::Info;
use crate::solve::system::PointId;

/// How a node's solving begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// From its values so far, unless what they came from has fallen.
    Resume,
    /// From its entry state, whatever has changed.
    Restart,
}

/// Where the last step has left a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Its `pre` has changed. The next output is a first one for that state, and is not widened.
    NewState,
    /// Something outside its own cycle has changed, so the next output is not widened either.
    NewReads,
    /// It is going round its cycle, so an output that rises is widened.
    Iterating,
    /// It is at a local fixpoint.
    Stable,
}

/// How a junction's entry state compares with the last one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    Same,
    Risen,
    Fallen,
}

/// One node, while it is solved.
#[derive(Clone, Copy)]
pub(super) struct Solving<'r> {
    pub run: Run<'r>,
    pub node: u32,
    point: PointId,
    pub info: &'static Info,
    widens: bool,
    /// How long its component's worklist was when it began. The nodes after that are its to solve.
    worklist_start: usize,
}

impl Run<'_> {
    /// Solves a node, and tells its callers if its `post` changes.
    pub(super) fn solve(&self, node: u32, start: Start) -> Result<()> {
        let mut graph = self.graph();
        graph.renew_budget(node);
        graph.node(node).status.activity = Activity::Solving;
        let status = graph.status(node);
        let equation = graph.equation_of(node);
        let info = equation.info;
        let solving = Solving {
            run: *self,
            node,
            point: graph.point(node),
            info,
            widens: equation.widens,
            worklist_start: graph.worklists[info.component as usize].len(),
        };
        drop(graph);
        let states_first = info.tail_calls
            && (status.has_new_input() || !status.is_evaluated || start == Start::Restart);
        self.meter.descend(info, || {
            if states_first { solving.iterate_state(start) } else { solving.iterate(start) }
        })
    }
}

impl Solving<'_> {
    fn iterate(&self, start: Start) -> Result<()> {
        let mut step = self.enter(start)?;
        while step != Step::Stable {
            self.solve_loop_body()?;
            let status = self.status();
            if step == Step::NewState || status.is_dirty() {
                self.evaluate(step)?;
                if self.status().is_simple() {
                    step = self.follow_output()?;
                    continue;
                }
                self.output(Op::Swap(self.last_output(), Slot::SCRATCH))?;
                self.solve_loop_body()?;
            } else if !status.is_loop_head() && !status.has_new_input() {
                break;
            }
            step = self.next_step(step)?;
        }
        self.leave()
    }

    /// Applies the transfer function, which leaves its output in the scratch slot.
    pub fn evaluate(&self, step: Step) -> Result<()> {
        let mut graph = self.run.graph();
        if step == Step::NewState {
            graph.notify_watchers(self.node, Reads::Risen);
        }
        let interrupted = graph.begin_evaluation(self.node);
        drop(graph);
        let result = self.run.system.evaluate(self.point);
        self.run.graph().end_evaluation(self.node, interrupted);
        result.map(drop)
    }

    /// Brings `pre` up to date with the forward sites, by resuming or by restarting the iteration.
    #[inline(never)]
    pub fn enter(&self, start: Start) -> Result<Step> {
        let status = self.status();
        self.run.graph().node(self.node).status.input = Input::Unchanged;
        if status.is_simple() {
            let is_new = status.has_new_input() || !status.is_evaluated;
            return Ok(if is_new { Step::NewState } else { Step::Iterating });
        }

        let entry = if status.has_new_input() { self.update_entry()? } else { Entry::Same };
        let may_be_cyclic = self.may_be_cyclic(entry, status);
        // A loop head without a state has no entry to compare, so a fall shows only in its reads.
        let reads_have_fallen =
            !self.info.has_state && status.is_loop_head() && status.reads == Reads::Fallen;
        let gains_by_restart = entry == Entry::Fallen || may_be_cyclic || reads_have_fallen;
        let must_restart =
            !status.is_evaluated || status.input == Input::Overwritten || start == Start::Restart;
        if must_restart || (gains_by_restart && self.spend_fuel()) {
            return self.restart();
        }
        if entry != Entry::Same && self.raise_to_entry(may_be_cyclic, status)? {
            return Ok(Step::NewState);
        }
        if !(status.is_loop_head() && status.is_dirty() && self.spend_patience()) {
            return Ok(Step::Iterating);
        }
        if status.reads == Reads::Fallen {
            self.forget_output()?;
        }
        Ok(Step::NewReads)
    }

    /// Joins the forward sites into the entry state.
    fn update_entry(&self) -> Result<Entry> {
        let entry = self.previous();
        self.join_sites(|kind| kind == Kind::Forward)?;
        if self.state(Op::IsEqual(entry, Slot::SCRATCH))? {
            return Ok(Entry::Same);
        }
        let rose = self.state(Op::IsBelow(entry, Slot::SCRATCH))?;
        self.state(Op::Swap(entry, Slot::SCRATCH))?;
        Ok(if rose { Entry::Risen } else { Entry::Fallen })
    }

    /// Whether a new entry state has to be treated as a step round a cycle. A join point cannot
    /// tell that from a new caller. With tail calls, nearly every cycle has a loop head that widens
    /// it, so a rise is trusted for as long as the node's patience lasts.
    fn may_be_cyclic(&self, entry: Entry, status: Status) -> bool {
        if entry == Entry::Same || !status.is_join_point() || !self.widens {
            return false;
        }
        !(entry == Entry::Risen && self.info.tail_calls && self.spend_patience())
    }

    /// Makes `pre` cover the entry state, and tells whether it had to rise.
    fn raise_to_entry(&self, widen: bool, status: Status) -> Result<bool> {
        let raise = if widen { Op::Widen } else { Op::Join };
        if !self.state(raise(self.unknown(), self.previous()))? {
            return Ok(false);
        }
        if status.is_join_point() {
            self.count_rise(Side::State)?;
        } else {
            self.run.graph().node(self.node).rises = 0;
        }
        Ok(true)
    }

    /// Sets `pre` back to the entry state, which undoes any widening.
    fn restart(&self) -> Result<Step> {
        self.state(Op::Copy(self.unknown(), self.previous()))?;
        self.run.graph().node(self.node).rises = 0;
        self.forget_output()
    }

    /// Resets a loop head's `post` after its `pre` has fallen. Its call to itself would otherwise
    /// keep giving it the old value.
    fn forget_output(&self) -> Result<Step> {
        if self.status().is_loop_head() && self.output(Op::Clear(self.unknown()))? {
            self.notify_cycle(Reads::Fallen);
        }
        Ok(Step::NewState)
    }

    /// A simple node takes the output in the scratch slot as it is.
    #[inline(never)]
    fn follow_output(&self) -> Result<Step> {
        self.output(Op::Swap(self.unknown(), Slot::SCRATCH))?;
        self.notify_callers(Slot::SCRATCH)?;
        Ok(if self.status().is_dirty() { Step::Iterating } else { Step::Stable })
    }

    /// Takes the first step that applies to a junction: states before outputs, and widening before
    /// narrowing.
    #[inline(never)]
    fn next_step(&self, last: Step) -> Result<Step> {
        let status = self.status();
        let post = self.unknown();
        let output = self.last_output();
        if self.widen_state()? {
            return Ok(Step::NewState);
        }
        if status.is_loop_head() || !self.replace_output(last)? {
            let raise = if last == Step::Iterating { Op::Widen } else { Op::Join };
            if self.output(raise(post, output))? {
                self.notify_cycle(Reads::Risen);
                self.count_rise(Side::Output)?;
            } else if status.is_loop_head() && !status.is_dirty() {
                return self.narrow();
            }
        }
        let goes_on = status.is_loop_head() || self.status().is_dirty();
        Ok(if goes_on { Step::Iterating } else { Step::Stable })
    }

    /// Widens `pre` to cover all sites, and tells whether it had to. For a loop head, the join of
    /// the sites is left in the scratch slot.
    pub fn widen_state(&self) -> Result<bool> {
        let status = self.status();
        if !self.info.has_state || !(status.is_loop_head() || status.has_new_input()) {
            return Ok(false);
        }
        self.join_sites(|kind| kind != Kind::Watch)?;
        let rose = self.state(Op::Widen(self.unknown(), Slot::SCRATCH))?;
        if rose {
            self.count_rise(Side::State)?;
        }
        Ok(rose)
    }

    /// Lets a join point take its output as it is, unless that might go on for ever. Tells whether
    /// it did.
    fn replace_output(&self, last: Step) -> Result<bool> {
        let post = self.unknown();
        let output = self.last_output();
        if self.output(Op::IsEqual(post, output))? {
            return Ok(true);
        }
        let rose = self.output(Op::IsBelow(post, output))?;
        let is_acyclic = last == Step::NewState || !self.info.recursive;
        if !(is_acyclic || (rose && !self.widens) || self.spend_fuel()) {
            return Ok(false);
        }
        self.output(Op::Copy(post, output))?;
        self.notify_cycle(Reads::after(rose));
        if last != Step::NewState {
            self.count_rise(Side::Output)?;
        }
        Ok(true)
    }

    /// Narrows the `post` of a loop head that has stopped rising, or else its `pre`.
    fn narrow(&self) -> Result<Step> {
        if !self.widens {
            return Ok(Step::Stable);
        }
        let post = self.unknown();
        self.output(Op::Copy(Slot::SCRATCH, self.last_output()))?;
        if self.output(Op::Narrow(Slot::SCRATCH, post))? && self.spend_fuel() {
            self.output(Op::Swap(post, Slot::SCRATCH))?;
            self.notify_cycle(Reads::Fallen);
            return Ok(Step::Iterating);
        }
        self.narrow_state()
    }

    /// Narrows a loop head's `pre` by the join of its sites, which [`Self::widen_state`] has left
    /// in the scratch slot.
    pub fn narrow_state(&self) -> Result<Step> {
        let pre = self.unknown();
        if self.info.has_state && self.state(Op::Narrow(Slot::SCRATCH, pre))? && self.spend_fuel() {
            self.state(Op::Swap(pre, Slot::SCRATCH))?;
            return self.forget_output();
        }
        Ok(Step::Stable)
    }

    /// Ends the solving, and tells the callers of a junction of its new `post`.
    #[inline(never)]
    pub fn leave(&self) -> Result<()> {
        if !self.status().is_simple() {
            let known_to_callers = self.previous();
            self.notify_callers(known_to_callers)?;
            self.output(Op::Copy(known_to_callers, self.unknown()))?;
        }
        let mut graph = self.run.graph();
        let postorder = graph.finished_nodes;
        let node = graph.node(self.node);
        node.status.activity = Activity::Idle;
        // This solving has dealt with any fall.
        node.status.reads = node.status.reads.min(Reads::Risen);
        if node.postorder == NONE {
            node.postorder = postorder;
            graph.finished_nodes += 1;
        }
        Ok(())
    }

    /// Tells the callers that are on a cycle with this node that its `post` has changed.
    fn notify_cycle(&self, change: Reads) {
        self.run.graph().notify(self.node, change, |site| site.is_in_cycle);
    }

    /// Tells the other callers, if `post` differs from the `old` value that they have.
    fn notify_callers(&self, old: Slot) -> Result<()> {
        let graph = self.run.graph();
        let has_readers =
            graph.sites_to(self.node).any(|(_, it)| !it.is_in_cycle && graph.has_answered(it));
        drop(graph);
        if has_readers && !self.output(Op::IsEqual(old, self.unknown()))? {
            let rose = self.output(Op::IsBelow(old, self.unknown()))?;
            self.run.graph().notify(self.node, Reads::after(rose), |site| !site.is_in_cycle);
        }
        Ok(())
    }

    /// Joins the states of the live sites that `select` picks into the scratch slot.
    fn join_sites(&self, select: fn(Kind) -> bool) -> Result<()> {
        self.state(Op::Clear(Slot::SCRATCH))?;
        let mut cursor = self.run.graph().node(self.node).first_in;
        loop {
            let Some(site) = self.run.graph().next_site_to(&mut cursor) else { return Ok(()) };
            if site.is_live() && select(site.kind) {
                self.state(Op::Join(Slot::SCRATCH, Slot::latest(site.slot)))?;
            }
        }
    }

    /// At a loop head, solves the nodes that its iteration has queued, so that an inner loop is
    /// stable before the outer one takes a step.
    fn solve_loop_body(&self) -> Result<()> {
        if self.status().is_loop_head() {
            self.run.drain_worklist(self.info.component, self.worklist_start)?;
        }
        Ok(())
    }

    /// Reports a rise to the meter, which fails if the node seems to rise for ever.
    fn count_rise(&self, side: Side) -> Result<()> {
        let mut graph = self.run.graph();
        let evaluations = graph.evaluations - graph.metered;
        graph.metered = graph.evaluations;
        let node = graph.node(self.node);
        node.rises = node.rises.saturating_add(1);
        let rises = node.rises;
        drop(graph);
        let weight = || self.run.system.weight(self.point, side);
        self.run.meter.rise(self.info, rises, evaluations, weight)
    }

    fn spend_fuel(&self) -> bool {
        self.run.graph().spend_fuel(self.node)
    }

    fn spend_patience(&self) -> bool {
        self.run.graph().spend_patience(self.node)
    }

    pub fn status(&self) -> Status {
        self.run.graph().status(self.node)
    }

    /// The node's `pre` among the states, and its `post` among the outputs.
    fn unknown(&self) -> Slot {
        Slot::unknown(self.point.number)
    }

    /// The output of a junction's last evaluation.
    fn last_output(&self) -> Slot {
        Slot::latest(self.run.graph().node(self.node).junction)
    }

    /// A junction's entry state among the states. Among the outputs, the `post` that all its
    /// callers know.
    fn previous(&self) -> Slot {
        Slot::previous(self.run.graph().node(self.node).junction)
    }

    fn state(&self, op: Op) -> Result<bool> {
        self.run.on_state(self.point, op)
    }

    fn output(&self, op: Op) -> Result<bool> {
        self.run.on_output(self.point, op)
    }
}
