//! Runs the specs on a function, and puts what they find into words.

use rabbit_runtime::Result;
use rabbit_runtime::ctl::Verdict;

use self::lint::Lint;
use crate::graph::{File, Function, NodeId, Op};
use crate::source::{Place, Source};
use crate::terms::{Shape, Term};

rabbit_runtime::include_spec!(lint);

/// A message names at most this many lines of a path.
const MOST_LINES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    DeadStore,
    LostCancel,
    LockHeld,
    ClosedChannel,
}

impl Check {
    pub const ALL: [Self; 4] =
        [Self::DeadStore, Self::LostCancel, Self::LockHeld, Self::ClosedChannel];

    pub fn name(self) -> &'static str {
        match self {
            Self::DeadStore => "dead-store",
            Self::LostCancel => "lost-cancel",
            Self::LockHeld => "lock-held",
            Self::ClosedChannel => "closed-channel",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::DeadStore => "A value is assigned and never read",
            Self::LostCancel => "A context's cancel function is discarded, or unused on some path",
            Self::LockHeld => "A path returns with a mutex locked, and other paths unlock it",
            Self::ClosedChannel => "A channel is sent on or closed after the function closed it",
        }
    }
}

pub struct Finding {
    pub place: Place,
    pub check: Check,
    pub message: String,
    /// The witness, in the order in which it runs.
    pub path: Vec<Step>,
}

pub struct Step {
    pub place: Place,
    pub event: String,
    /// The line of source around the place, and how many of those characters come before it.
    pub excerpt: (String, usize),
}

/// What all checks have found in one function. The findings keep their steps only if the output
/// `shows_steps`.
pub fn findings(
    source: &Source,
    file: &File<'_>,
    graph: &Function<'_>,
    solution: &Lint<'_>,
    shows_steps: bool,
) -> Result<Vec<Finding>> {
    let reporter = Reporter { source, file, graph, solution, shows_steps };
    let mut findings = Vec::new();
    for store in solution.dead_stores()? {
        findings.push(reporter.dead_store(store)?);
    }
    for made in solution.lost_cancels()? {
        findings.push(reporter.lost_cancel(made)?);
    }
    for lock in solution.held_locks()? {
        findings.push(reporter.lock_held(lock)?);
    }
    for used in solution.closed_channels()? {
        findings.push(reporter.closed_channel(used)?);
    }
    Ok(findings)
}

/// Turns the nodes that the specs have found into findings.
struct Reporter<'w, 'a> {
    source: &'w Source,
    file: &'w File<'w>,
    graph: &'w Function<'w>,
    solution: &'w Lint<'a>,
    shows_steps: bool,
}

impl Reporter<'_, '_> {
    fn dead_store(&self, store: NodeId) -> Result<Finding> {
        let variable = self.name(self.graph[store].written());
        let mut path = vec![self.step(store, format!("`{variable}` is assigned"))];
        if self.shows_steps {
            let overwriters = self.solution.dead_store_overwriters(store)?.into_iter();
            path.extend(overwriters.map(|node| self.step(node, "it may next be overwritten here")));
        }
        let message = format!("the value assigned to `{variable}` is never read");
        Ok(self.finding(path[0].place, Check::DeadStore, message, path))
    }

    fn lost_cancel(&self, made: NodeId) -> Result<Finding> {
        let Op::Cancel { maker, variable } = self.graph[made].op else {
            unreachable!("only a context loses its cancel function");
        };
        let (path, message) = if variable.is_none() {
            let message = format!("the cancel function from `context.{maker}` is discarded");
            (vec![self.step(made, "the context can never be cancelled")], message)
        } else {
            let name = self.name(variable);
            let nodes = points(self.solution.lost_cancel_lost_why(made)?);
            let path = self.path(&nodes, format!("`{name}` is set"), "it returns without using it");
            let message = format!("`{name}` from `context.{maker}` is not used on every path");
            let message = with_lines(message, &path);
            (path, message)
        };
        Ok(self.finding(path[0].place, Check::LostCancel, message, path))
    }

    fn lock_held(&self, lock: NodeId) -> Result<Finding> {
        let mutex = self.graph[lock].locked().map(|method| match self.file.terms.shape(method) {
            Shape::Field(mutex, _) => mutex,
            _ => method,
        });
        let name = self.name(mutex);
        let nodes = points(self.solution.lock_held_held_why(lock)?);
        let path = self.path(&nodes, format!("`{name}` is locked"), "it returns without unlocking");
        let message = with_lines(format!("`{name}` is still locked at a return"), &path);
        Ok(self.finding(path[0].place, Check::LockHeld, message, path))
    }

    fn closed_channel(&self, used: NodeId) -> Result<Finding> {
        let node = &self.graph[used];
        let name = self.name(node.closed().or(node.sent_on()));
        let mut nodes = points(self.solution.closed_channel_closed_why(used)?);
        nodes.reverse();
        let (message, event) = match node.op {
            Op::Close(_) => (format!("second close of `{name}`"), "closing it again panics"),
            _ => (format!("send on `{name}` after it is closed"), "sending on it panics"),
        };
        let path = self.path(&nodes, format!("`{name}` is closed"), event);
        let place = self.source.place(node.pos);
        let message = with_lines(message, &path);
        Ok(self.finding(place, Check::ClosedChannel, message, path))
    }

    fn finding(&self, place: Place, check: Check, message: String, path: Vec<Step>) -> Finding {
        Finding { place, check, message, path: if self.shows_steps { path } else { Vec::new() } }
    }

    /// The two ends of a path, and the choices between them.
    fn path(&self, nodes: &[NodeId], first: String, last: &str) -> Vec<Step> {
        let mut path = vec![self.step(nodes[0], first)];
        for &node in nodes.iter().take(nodes.len() - 1).skip(1) {
            match self.graph[node].op {
                Op::Branch(way, _) => path.push(self.step(node, way.describe())),
                Op::Return { .. } => {
                    path.push(self.step(node, "it returns, and deferred calls run"))
                }
                Op::Panic => path.push(self.step(node, "it panics, and deferred calls run")),
                _ => {}
            }
        }
        path.push(self.step(nodes[nodes.len() - 1], last));
        path
    }

    fn step(&self, node: NodeId, event: impl Into<String>) -> Step {
        let place = self.source.place(self.graph[node].pos);
        let excerpt = if self.shows_steps { self.source.excerpt(place) } else { <_>::default() };
        Step { place, event: event.into(), excerpt }
    }

    fn name(&self, term: Option<Term>) -> String {
        self.file.terms.show(term.expect("a finding is about a term")).to_string()
    }
}

fn points(verdict: Option<Verdict<NodeId>>) -> Vec<NodeId> {
    verdict.expect("the query holds at a finding").path.points
}

fn with_lines(message: String, path: &[Step]) -> String {
    let mut lines = Vec::from_iter(path.iter().map(|step| step.place.line));
    let last = lines.pop();
    lines.dedup();
    let mut lines = Vec::from_iter(lines.into_iter().chain(last).map(|line| line.to_string()));
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES / 2..lines.len() - MOST_LINES / 2, ["...".to_owned()]);
    }
    format!("{message} (path: lines {})", lines.join(", "))
}
