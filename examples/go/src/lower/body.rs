//! A graph under construction.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::values::Signal;
use crate::graph::{Function, Node, NodeId, Op, Pos, Store};
use crate::terms::Term;

/// The edges that will lead to the next node, once that has been added.
pub type Frontier = SmallVec<[Edge; 2]>;

#[derive(Clone, Copy)]
pub enum Edge {
    From(NodeId),
    /// No run takes it: see [`Node::follows`].
    OnlyInText(NodeId),
}

/// A statement that `break` can leave.
pub struct Breakable<'a> {
    pub label: Option<&'a str>,
    pub is_loop: bool,
    pub breaks: Frontier,
    pub continues: Frontier,
}

/// A `defer` statement, and what its call does when it runs.
pub struct Deferred<'a> {
    pub statement: NodeId,
    pub in_loop: bool,
    pub call: DeferredCall<'a>,
}

pub enum DeferredCall<'a> {
    Simple(Op<'a>, Pos),
    /// The function literal with this number.
    Literal(usize),
}

#[derive(Default)]
pub struct Body<'a> {
    pub graph: Function<'a>,
    pub captured: Vec<Term>,
    pub recovers: bool,
    pub signal: Signal,
    /// How many literals it has had.
    pub literals: usize,
    /// The place of the statement being lowered.
    pub pos: Pos,
    /// The number of the current basic block.
    pub block: u32,
    pub breakables: Vec<Breakable<'a>>,
    pub labels: FxHashMap<&'a str, NodeId>,
    pub gotos: Vec<(&'a str, Frontier)>,
    pub deferred: Vec<Deferred<'a>>,
    /// This and the next three are for the next node.
    pub may_panic: bool,
    pub synchronises: bool,
    reads: SmallVec<[Term; 4]>,
    escapes: SmallVec<[Term; 4]>,
    frontier: Frontier,
    /// The returns and panics.
    leaving: Frontier,
}

impl<'a> Body<'a> {
    pub fn new(number: usize, name: String, pos: Pos) -> Self {
        let mut body =
            Self { graph: Function { number, name, ..Function::default() }, ..Self::default() };
        body.add(Op::Pass("entry"), pos);
        body
    }

    /// Stands for a package-level variable, whose initialiser may hold function literals.
    pub fn outside(name: &str) -> Self {
        Self::new(usize::MAX, name.to_owned(), 0)
    }

    /// Notes a read for the next node.
    pub fn read(&mut self, variable: Term, escapes: bool) {
        self.reads.push(variable);
        if escapes {
            self.escapes.push(variable);
        }
    }

    /// Adds a node after the frontier, which it becomes.
    pub fn add(&mut self, op: Op<'a>, pos: Pos) -> NodeId {
        self.graph.nodes.push(Node {
            pos,
            reads: std::mem::take(&mut self.reads),
            escapes: std::mem::take(&mut self.escapes),
            may_panic: std::mem::take(&mut self.may_panic),
            synchronises: std::mem::take(&mut self.synchronises),
            op,
            next: SmallVec::new(),
            previous: SmallVec::new(),
            follows: Vec::new(),
            block: self.block,
            deferred_by: None,
        });
        let id = self.graph.exit();
        let before = std::mem::replace(&mut self.frontier, smallvec![Edge::From(id)]);
        self.connect(before, id);
        id
    }

    pub fn connect(&mut self, edges: Frontier, to: NodeId) {
        for edge in edges {
            match edge {
                Edge::From(from) => {
                    self.graph[from].next.push(to);
                    self.graph[to].previous.push(from);
                }
                Edge::OnlyInText(from) => self.graph[to].follows.push(from),
            }
        }
    }

    /// Gives a node to what has been evaluated since the last one.
    pub fn flush(&mut self) {
        if self.may_panic || self.synchronises || !self.reads.is_empty() {
            self.add(Op::Pass("evaluate"), self.pos);
        }
    }

    /// Takes the frontier away, so that what comes next is unreachable.
    pub fn take(&mut self) -> Frontier {
        self.flush();
        self.block += 1;
        std::mem::take(&mut self.frontier)
    }

    /// Makes `edges` lead to what comes next as well.
    pub fn join(&mut self, edges: Frontier) {
        self.flush();
        self.block += 1;
        self.frontier.extend(edges);
    }

    pub fn falls_through(&self) -> bool {
        !self.frontier.is_empty()
    }

    /// Adds a return or a panic.
    pub fn leave(&mut self, op: Op<'a>, pos: Pos) {
        let node = self.add(op, pos);
        self.leaving.push(Edge::From(node));
        self.frontier.clear();
        if let Op::Panic = op {
            self.frontier.push(Edge::OnlyInText(node));
        }
    }

    /// Adds the jumps, then the deferred calls, last first, and then the exit.
    ///
    /// All ways out share these nodes, so each call can be skipped. The specs work out which
    /// `defer` statements a path has passed.
    pub fn finish(&mut self, end: Pos, functions: &[Function<'a>]) {
        for (label, edges) in std::mem::take(&mut self.gotos) {
            if let Some(&target) = self.labels.get(label) {
                self.connect(edges, target);
            }
        }
        self.frontier = std::mem::take(&mut self.leaving);
        for deferred in std::mem::take(&mut self.deferred).into_iter().rev() {
            let head = self.add(Op::Pass("unwind"), self.graph[deferred.statement].pos);
            match deferred.call {
                DeferredCall::Simple(op, pos) => drop(self.add(op, pos)),
                DeferredCall::Literal(number) => self.splice(&functions[number]),
            }
            for node in &mut self.graph.nodes[head as usize..] {
                node.deferred_by = Some(deferred.statement);
            }
            if deferred.in_loop {
                let again = self.take();
                self.connect(again, head);
            }
            self.join(smallvec![Edge::From(head)]);
        }
        self.add(Op::Pass("exit"), end);
    }

    /// Adds a copy of a literal's graph, with only what bears on this function's channels.
    fn splice(&mut self, literal: &Function<'a>) {
        let before = self.take();
        let first = self.graph.exit() + 1;
        let block = self.block;
        for node in &literal.nodes {
            let op = match node.op {
                Op::Branch(..) | Op::Call(_) | Op::Close(_) | Op::Send(_) | Op::StillOpen(_) => {
                    node.op
                }
                Op::Store(store) => Op::Store(Store { deliberate: false, ..store }),
                _ => Op::Pass("deferred code"),
            };
            self.frontier.clear();
            self.block = block + node.block;
            self.add(op, node.pos);
        }
        self.connect(before, first);
        for (to, node) in (first..).zip(&literal.nodes) {
            self.connect(node.previous.iter().map(|from| Edge::From(first + from)).collect(), to);
        }
    }
}
