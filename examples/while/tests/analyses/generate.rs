//! Programs drawn at random.

use fastrand::Rng;

/// What a generated program is like.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// It has at least this many statements, and not many more.
    pub statements: usize,
    /// How many variables it has besides the counters of its loops. This is at least one.
    pub variables: usize,
    /// How deep its blocks may nest.
    pub depth: usize,
}

/// The text of a program, with one statement a line. The same seed gives the same text.
pub fn random_program(shape: Shape, seed: u64) -> String {
    let mut generator =
        Generator { shape, rng: Rng::with_seed(seed), text: String::new(), count: 0 };
    while generator.count < shape.statements {
        generator.statement(0);
    }
    generator.text
}

struct Generator {
    shape: Shape,
    rng: Rng,
    text: String,
    count: usize,
}

impl Generator {
    fn statement(&mut self, depth: usize) {
        let may_nest = depth < self.shape.depth && self.count < self.shape.statements;
        match self.rng.u8(if may_nest { 0 } else { 5 }..24) {
            0 | 1 => {
                let bound = self.rng.u8(1..12);
                self.line(depth, &format!("i{depth} := 0;"));
                self.line(depth, &format!("while i{depth} < {bound} {{"));
                self.block(depth);
                self.line(depth + 1, &format!("i{depth} := i{depth} + 1;"));
                self.close(depth, "}");
            }
            2 => {
                // The input makes sure that the loop can be left, and what follows it is reached.
                let variable = self.variable();
                self.line(depth, &format!("while {variable} < input {{"));
                self.block(depth);
                self.close(depth, "}");
            }
            3 | 4 => {
                let test = self.condition();
                self.line(depth, &format!("if {test} {{"));
                self.block(depth);
                self.close(depth, "} else {");
                self.block(depth);
                self.close(depth, "}");
            }
            5 => {
                let value = self.expression(1);
                self.line(depth, &format!("print {value};"));
            }
            _ => {
                let variable = self.variable();
                let value = self.expression(2);
                self.line(depth, &format!("{variable} := {value};"));
            }
        }
    }

    fn block(&mut self, depth: usize) {
        (0..self.rng.u8(..5)).for_each(|_| self.statement(depth + 1));
    }

    fn condition(&mut self) -> String {
        let operator = ["<", "<=", ">", ">=", "==", "!="][self.rng.usize(..6)];
        format!("{} {operator} {}", self.variable(), self.expression(1))
    }

    fn expression(&mut self, height: u8) -> String {
        match self.rng.u8(..if height == 0 { 20 } else { 30 }) {
            0..13 => self.rng.i8(-5..15).to_string(),
            13..19 => self.variable(),
            19 => "input".to_owned(),
            choice => {
                let operator = ["+", "+", "+", "-", "*"][usize::from(choice % 5)];
                let a = self.expression(height - 1);
                let b = self.expression(height - 1);
                format!("({a} {operator} {b})")
            }
        }
    }

    fn variable(&mut self) -> String {
        format!("v{}", self.rng.usize(..self.shape.variables))
    }

    fn line(&mut self, depth: usize, statement: &str) {
        self.count += 1;
        self.close(depth, statement);
    }

    fn close(&mut self, depth: usize, text: &str) {
        self.text.extend(std::iter::repeat_n("  ", depth).chain([text, "\n"]));
    }
}
