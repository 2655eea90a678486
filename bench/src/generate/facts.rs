//! Facts about an imaginary C program.
//!
//! It consists of libraries that neither call nor point into each other, so every result grows in
//! step with the input. A node reads or writes at most one variable.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use fastrand::Rng;

const RELATIONS: [&str; 10] =
    ["edge", "entry", "exit", "def", "use", "call", "addr", "copy", "load", "store"];
const NODES_IN_LIBRARY: usize = 10_000;
const GLOBALS: usize = 8;

pub fn write(folder: &Path, size: usize) -> io::Result<()> {
    let files = RELATIONS.iter().map(|&name| Ok((name, super::create(folder, name)?)));
    let mut files = files.collect::<io::Result<BTreeMap<_, _>>>()?;
    let mut rng = Rng::with_seed(1);
    for (library, done) in (0..size).step_by(NODES_IN_LIBRARY).enumerate() {
        let sizes = function_sizes(&mut rng, NODES_IN_LIBRARY.min(size - done));
        for (number, &nodes) in sizes.iter().enumerate() {
            let mut function = Function {
                name: format!("lib{library}_f{number}"),
                library,
                number,
                siblings: sizes.len(),
                slots: 2 + nodes.isqrt(),
                nodes: 0,
                rows: Vec::new(),
                rng: &mut rng,
            };
            function.body(nodes);
            let mut written = BTreeSet::new();
            for row in function.rows.iter().filter(|&row| written.insert(row)) {
                writeln!(files.get_mut(row.0).expect("it is a relation"), "{}", row.1)?;
            }
        }
    }
    files.values_mut().try_for_each(Write::flush)
}

/// Most functions are small and a few are large.
fn function_sizes(rng: &mut Rng, mut nodes: usize) -> Vec<usize> {
    let mut sizes = Vec::new();
    while nodes > 0 {
        let most = if rng.u8(..25) == 0 { 1200 } else { 90 };
        let size = rng.usize(5..most).min(nodes);
        sizes.push(size);
        nodes -= size;
    }
    sizes
}

struct Function<'a> {
    name: String,
    library: usize,
    number: usize,
    /// How many functions its library has.
    siblings: usize,
    slots: usize,
    nodes: usize,
    rows: Vec<(&'static str, String)>,
    rng: &'a mut Rng,
}

impl Function<'_> {
    fn add(&mut self, relation: &'static str, left: &str, right: &str) {
        self.rows.push((relation, format!("{left}\t{right}")));
    }

    fn body(&mut self, nodes: usize) {
        let entry = self.node(&[]);
        let last = self.block(entry.clone(), nodes.saturating_sub(2));
        let exit = self.node(&[&last]);
        self.rows.extend([("entry", entry), ("exit", exit)]);
        let first = self.pointer();
        let returned = self.pointer();
        self.add("copy", &first, &format!("{}%argument", self.name));
        self.add("copy", &format!("{}%result", self.name), &returned);
    }

    fn node(&mut self, predecessors: &[&str]) -> String {
        let node = format!("{}:{}", self.name, self.nodes);
        self.nodes += 1;
        predecessors.iter().for_each(|before| self.add("edge", before, &node));
        node
    }

    /// Adds about `nodes` nodes after `last`, and gives the last of them.
    fn block(&mut self, mut last: String, nodes: usize) -> String {
        let end = self.nodes + nodes;
        while self.nodes < end {
            let inner = self.rng.usize(..=(end - self.nodes) / 3);
            let node = self.node(&[&last]);
            last = match self.rng.u8(..20) {
                0 if inner > 0 => {
                    let back = self.block(node.clone(), inner);
                    self.add("edge", &back, &node);
                    node
                }
                1..4 if inner > 0 => {
                    let yes = self.block(node.clone(), inner);
                    let no = self.block(node, inner / 2);
                    self.node(&[&yes, &no])
                }
                _ => {
                    self.instruction(&node);
                    node
                }
            };
        }
        last
    }

    fn instruction(&mut self, node: &str) {
        let slot = format!("{}&v{}", self.name, self.rng.usize(..self.slots));
        let left = self.pointer();
        let right = self.pointer();
        match self.rng.u8(..100) {
            0..20 => self.add("def", node, &slot),
            20..65 => self.add("use", node, &slot),
            65..72 => self.call(&left, &right),
            72..74 => self.add("addr", &left, &node.replace(':', "#")),
            74..75 => {
                let global = format!("&lib{}_g{}", self.library, self.rng.usize(..GLOBALS));
                self.add("addr", &left, &global);
            }
            75..87 => self.add("copy", &left, &right),
            87..97 => self.add("load", &left, &right),
            _ => self.add("store", &left, &right),
        }
    }

    fn pointer(&mut self) -> String {
        format!("{}%p{}", self.name, self.rng.usize(..2 * self.slots))
    }

    /// Calls go to earlier functions, but for a few that make recursion.
    fn call(&mut self, result: &str, argument: &str) {
        let last = if self.rng.u8(..30) == 0 { self.siblings - 1 } else { self.number };
        let callee = format!("lib{}_f{}", self.library, self.rng.usize(..=last));
        self.add("call", &self.name.clone(), &callee);
        self.add("copy", &format!("{callee}%argument"), argument);
        self.add("copy", result, &format!("{callee}%result"));
    }
}
