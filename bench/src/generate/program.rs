//! A While program of assignments, branches and counting loops.

use std::io::{self, Write};

use fastrand::Rng;

const DEEPEST_NESTING: usize = 3;

/// Writes statements that are drawn at random.
pub fn write(out: impl Write, statements: usize, variables: usize) -> io::Result<()> {
    let mut generator = Generator { out, rng: Rng::with_seed(1), statements: 0, variables };
    writeln!(generator.out, "{{")?;
    for variable in 0..variables {
        generator.line(format_args!("v{variable} := 0"))?;
    }
    while generator.statements < statements {
        generator.statement(0)?;
    }
    writeln!(generator.out, "}}")?;
    generator.out.flush()
}

/// Writes one nest of counting loops after another. Each loop also adds its counter to a total.
pub fn write_nests(mut out: impl Write, nests: usize, depth: usize) -> io::Result<()> {
    writeln!(out, "{{")?;
    for _ in 0..nests {
        writeln!(out, "total := 0")?;
        for level in 0..depth {
            writeln!(out, "i{level} := 0 while i{level} < {} {{", 10 + level)?;
        }
        for level in (0..depth).rev() {
            writeln!(out, "total := total + i{level} i{level} := i{level} + 1 }}")?;
        }
    }
    writeln!(out, "}}")?;
    out.flush()
}

struct Generator<W> {
    out: W,
    rng: Rng,
    statements: usize,
    variables: usize,
}

impl<W: Write> Generator<W> {
    fn line(&mut self, statement: std::fmt::Arguments<'_>) -> io::Result<()> {
        self.statements += 1;
        writeln!(self.out, "{statement}")
    }

    fn statement(&mut self, depth: usize) -> io::Result<()> {
        let [to, left, right] = [(); 3].map(|()| self.rng.usize(..self.variables));
        let small = self.rng.i32(-5..10);
        let limit = self.rng.i32(2..100);
        // Constants are common enough that sums never grow without bound outside a loop.
        match self.rng.u8(if depth < DEEPEST_NESTING { 0 } else { 3 }..20) {
            0 => {
                self.line(format_args!("i{depth} := 0"))?;
                self.line(format_args!("while i{depth} < {limit} {{"))?;
                self.statements_at(depth + 1)?;
                self.line(format_args!("i{depth} := i{depth} + 1 }}"))
            }
            1..3 => {
                self.line(format_args!("if v{to} < {limit} {{"))?;
                self.statements_at(depth + 1)?;
                writeln!(self.out, "}} {{")?;
                self.statements_at(depth + 1)?;
                writeln!(self.out, "}}")
            }
            3..11 => self.line(format_args!("v{to} := {small}")),
            11..18 => self.line(format_args!("v{to} := v{left} + {small}")),
            _ => self.line(format_args!("v{to} := v{left} + v{right}")),
        }
    }

    fn statements_at(&mut self, depth: usize) -> io::Result<()> {
        (0..self.rng.u8(1..6)).try_for_each(|_| self.statement(depth))
    }
}
