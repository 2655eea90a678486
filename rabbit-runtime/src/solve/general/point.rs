//! Brings one node to rest: its `pre` covers its sites, and its `post` covers its body's output.

use super::Run;
use super::graph::{Flags, Kind};
use crate::Result;
use crate::solve::cells::{Op, Side, Slot};
use crate::solve::{Info, NONE, PointId};

/// How a node's solving begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// From its values so far, unless what they came from has fallen.
    Resume,
    /// From its entry state, whatever has changed.
    Afresh,
}

/// What the last step did to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Its `pre` moved, so the next output is a new one and not a step round a cycle.
    Moved,
    /// Its output may have risen for a reason outside its own cycle.
    Woken,
    Continued,
    Rested,
}

/// One node, while it is solved.
#[derive(Clone, Copy)]
pub(super) struct Solving<'r> {
    pub run: Run<'r>,
    pub node: u32,
    point: PointId,
    pub info: &'static Info,
    widens: bool,
    /// How many nodes of its component were queued when it began.
    mark: usize,
}

impl Run<'_> {
    /// Solves a node, and tells its callers if its `post` changes.
    pub(super) fn solve(&self, node: u32, start: Start) -> Result<()> {
        let mut graph = self.graph();
        graph.renew(node);
        let is = &mut graph.node(node).is;
        (is.solving, is.queued) = (true, false);
        let is = *is;
        let equation = graph.equation_of(node);
        let (info, widens) = (equation.info, equation.widens);
        let mark = graph.pending[info.component as usize].len();
        let solving = Solving { run: *self, node, point: graph.point(node), info, widens, mark };
        drop(graph);
        let states_first =
            info.tail_calls && (is.new_input || !is.evaluated || start == Start::Afresh);
        self.shared.meter.descend(info, || {
            if states_first { solving.advance(start) } else { solving.iterate(start) }
        })
    }
}

impl Solving<'_> {
    fn iterate(&self, start: Start) -> Result<()> {
        let mut step = self.enter(start)?;
        while step != Step::Rested {
            self.drain_if_head()?;
            let is = self.is();
            if step == Step::Moved || is.dirty {
                self.evaluate(step)?;
                if self.is().simple() {
                    step = self.follow_output()?;
                    continue;
                }
                self.output(Op::Swap(self.out(), Slot::SCRATCH))?;
                self.drain_if_head()?;
            } else if !is.head && !is.new_input {
                break;
            }
            step = self.next_step(step)?;
        }
        self.leave()
    }

    pub fn evaluate(&self, step: Step) -> Result<()> {
        let mut graph = self.run.graph();
        if step == Step::Moved {
            graph.notify_watchers(self.node, false);
        }
        let interrupted = graph.begin_evaluation(self.node);
        drop(graph);
        let result = self.run.system.evaluate(self.point);
        self.run.graph().end_evaluation(self.node, interrupted);
        result.map(drop)
    }

    /// Brings `pre` up to date with the forward sites.
    #[inline(never)]
    pub fn enter(&self, start: Start) -> Result<Step> {
        let is = self.is();
        self.run.graph().node(self.node).is = Flags { new_input: false, moved: false, ..is };
        if is.simple() {
            return Ok(if is.new_input || !is.evaluated { Step::Moved } else { Step::Continued });
        }

        let (changed, grew) = if is.new_input { self.update_entry()? } else { (false, true) };
        // A shared point cannot tell a new caller from a step round a cycle, so it counts both.
        let suspect = changed && is.shared && self.widens;
        let suspect = suspect && !(grew && self.info.tail_calls && self.tolerate());
        // Without a state, only what a head has read can show that its entry has fallen.
        let warm = grew && !suspect && (self.info.has_state || !is.head || !is.undercut);
        if !is.evaluated || is.moved || start == Start::Afresh || (!warm && self.spend()) {
            return self.restart();
        }
        let (pre, entry) = (self.unknown(), self.previous());
        let raise = if suspect { Op::Widen(pre, entry) } else { Op::Join(pre, entry) };
        if changed && self.state(raise)? {
            if is.shared {
                self.count_rise(Side::State)?;
            } else {
                self.run.graph().node(self.node).rises = 0;
            }
            return Ok(Step::Moved);
        }
        if !(is.head && is.dirty && self.tolerate()) {
            return Ok(Step::Continued);
        }
        if is.undercut {
            self.forget_output()?;
        }
        Ok(Step::Woken)
    }

    /// Joins the forward sites into the entry state. Tells whether that differs from the last one,
    /// and whether it covers it.
    fn update_entry(&self) -> Result<(bool, bool)> {
        let entry = self.previous();
        self.gather(|kind| kind == Kind::Forward)?;
        if self.state(Op::IsEqual(entry, Slot::SCRATCH))? {
            return Ok((false, true));
        }
        let grew = self.state(Op::IsBelow(entry, Slot::SCRATCH))?;
        self.state(Op::Swap(entry, Slot::SCRATCH))?;
        Ok((true, grew))
    }

    fn restart(&self) -> Result<Step> {
        self.state(Op::Copy(self.unknown(), self.previous()))?;
        self.run.graph().node(self.node).rises = 0;
        self.forget_output()
    }

    /// After `pre` has fallen: a head's call to itself would sustain the old `post` for ever.
    fn forget_output(&self) -> Result<Step> {
        if self.is().head && self.output(Op::Clear(self.unknown()))? {
            self.tell_cycle(true);
        }
        Ok(Step::Moved)
    }

    /// A simple node takes the output in the scratch slot as it is.
    #[inline(never)]
    fn follow_output(&self) -> Result<Step> {
        self.output(Op::Swap(self.unknown(), Slot::SCRATCH))?;
        self.tell_callers(Slot::SCRATCH)?;
        Ok(if self.is().dirty { Step::Continued } else { Step::Rested })
    }

    /// Takes the first step that applies to a head or a shared node: states before outputs, and
    /// rising before narrowing.
    #[inline(never)]
    fn next_step(&self, last: Step) -> Result<Step> {
        let (is, unknown, out) = (self.is(), self.unknown(), self.out());
        if self.widen_state()? {
            return Ok(Step::Moved);
        }
        if is.head || !self.replace_output(last)? {
            let widen = last == Step::Continued;
            if self.output(if widen { Op::Widen(unknown, out) } else { Op::Join(unknown, out) })? {
                self.tell_cycle(false);
                self.count_rise(Side::Output)?;
            } else if is.head && !is.dirty {
                return self.narrow();
            }
        }
        Ok(if is.head || self.is().dirty { Step::Continued } else { Step::Rested })
    }

    /// Raises `pre` to cover all sites, and tells whether it had to. For a head, the join of the
    /// sites is left in the scratch slot.
    pub fn widen_state(&self) -> Result<bool> {
        let is = self.is();
        if !self.info.has_state || !(is.head || is.new_input) {
            return Ok(false);
        }
        self.gather(|kind| kind != Kind::Watch)?;
        let rose = self.state(Op::Widen(self.unknown(), Slot::SCRATCH))?;
        if rose {
            self.count_rise(Side::State)?;
        }
        Ok(rose)
    }

    /// Lets a shared node take its output as it is, unless that might go on for ever.
    fn replace_output(&self, last: Step) -> Result<bool> {
        let (post, out) = (self.unknown(), self.out());
        if self.output(Op::IsEqual(post, out))? {
            return Ok(true);
        }
        let rose = self.output(Op::IsBelow(post, out))?;
        let is_new = last == Step::Moved || !self.info.recursive;
        if !(is_new || (rose && !self.widens) || self.spend()) {
            return Ok(false);
        }
        self.output(Op::Copy(post, out))?;
        self.tell_cycle(!rose);
        if last != Step::Moved {
            self.count_rise(Side::Output)?;
        }
        Ok(true)
    }

    /// Narrows the `post` of a stable head, or else its `pre`.
    fn narrow(&self) -> Result<Step> {
        if !self.widens {
            return Ok(Step::Rested);
        }
        let unknown = self.unknown();
        self.output(Op::Copy(Slot::SCRATCH, self.out()))?;
        if self.output(Op::Narrow(Slot::SCRATCH, unknown))? && self.spend() {
            self.output(Op::Swap(unknown, Slot::SCRATCH))?;
            self.tell_cycle(true);
            return Ok(Step::Continued);
        }
        self.narrow_state()
    }

    /// Narrows a head's `pre` towards the join that [`Self::widen_state`] has found it to cover.
    pub fn narrow_state(&self) -> Result<Step> {
        let pre = self.unknown();
        if self.info.has_state && self.state(Op::Narrow(Slot::SCRATCH, pre))? && self.spend() {
            self.state(Op::Swap(pre, Slot::SCRATCH))?;
            return self.forget_output();
        }
        Ok(Step::Rested)
    }

    #[inline(never)]
    pub fn leave(&self) -> Result<()> {
        if !self.is().simple() {
            let told = self.previous();
            self.tell_callers(told)?;
            self.output(Op::Copy(told, self.unknown()))?;
        }
        let mut graph = self.run.graph();
        let ended = graph.ended;
        let node = graph.node(self.node);
        (node.is.solving, node.is.undercut) = (false, false);
        if node.ended == NONE {
            node.ended = ended;
            graph.ended += 1;
        }
        Ok(())
    }

    /// Tells those who take part in solving this node that its `post` has changed.
    fn tell_cycle(&self, fell: bool) {
        self.run.graph().notify(self.node, fell, |site| site.eager);
    }

    /// Tells the other callers, if `post` differs from the `old` value that they have.
    fn tell_callers(&self, old: Slot) -> Result<()> {
        let graph = self.run.graph();
        let heard = graph.sites_to(self.node).any(|(_, site)| !site.eager && graph.listens(site));
        drop(graph);
        if heard && !self.output(Op::IsEqual(old, self.unknown()))? {
            let rose = self.output(Op::IsBelow(old, self.unknown()))?;
            self.run.graph().notify(self.node, !rose, |site| !site.eager);
        }
        Ok(())
    }

    /// Joins the states of the live sites that `select` picks into the scratch slot.
    fn gather(&self, select: fn(Kind) -> bool) -> Result<()> {
        self.state(Op::Clear(Slot::SCRATCH))?;
        let mut cursor = self.run.graph().node(self.node).first_in;
        loop {
            let Some(site) = self.run.graph().next_site_to(&mut cursor) else { return Ok(()) };
            if site.live && select(site.kind) {
                self.state(Op::Join(Slot::SCRATCH, Slot::latest(site.slot)))?;
            }
        }
    }

    fn drain_if_head(&self) -> Result<()> {
        if self.is().head { self.run.drain(self.info.component, self.mark) } else { Ok(()) }
    }

    fn count_rise(&self, side: Side) -> Result<()> {
        let mut graph = self.run.graph();
        let evaluations = graph.evaluations - graph.metered;
        graph.metered = graph.evaluations;
        let node = graph.node(self.node);
        node.rises = node.rises.saturating_add(1);
        let rises = node.rises;
        drop(graph);
        let weight = || self.run.system.weight(self.point, side);
        self.run.shared.meter.rise(self.info, rises, evaluations, weight)
    }

    fn spend(&self) -> bool {
        self.run.graph().spend(self.node)
    }

    fn tolerate(&self) -> bool {
        self.run.graph().tolerate(self.node)
    }

    pub fn is(&self) -> Flags {
        self.run.graph().is(self.node)
    }

    fn unknown(&self) -> Slot {
        Slot::unknown(self.point.number)
    }

    fn out(&self) -> Slot {
        Slot::latest(self.run.graph().node(self.node).junction)
    }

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
