//! Random well-typed programs. They make no effort to be free of bugs, or to end.

const PRELUDE: &str = "
type $Node <struct {@value i32, @next ptr, @tag u8}>
type $I <interface {&I_run (ref, i32) i32}>
type $A <class {@field i32, &A_run virtual (ref, i32) i32, $I}>
type $B <class <$A> {&B_run virtual (ref, i32) i32}>
type $C <class <$B> {}>
type $D <class <$A> {}>
var $g i32 = 3
var $table <[4] i16> = [5, -1]
var $shared ptr = 0
var $hook ptr = addroffunc ptr &f1
";

/// Each function has these, after its parameters `%p` or `%o`, and `%x`.
const LOCALS: &str = "
var %y i32 = 2  var %b u8 = 250  var %c i8 = -3  var %w u64 = 1  var %m i32 = 1  var %i i32 = 0
var %q ptr  var %s <$Node> = [1= 4, 2= 0, 3= 9]  var %a <[4] i16> = [1, 2, 3, 4]
regassign i64 %1 (constval i64 7)
";

const VARIABLES: [&str; 9] = ["%x", "%x", "%y", "%b", "%c", "%w", "%m", "$g", "%s 1"];
const TYPES: [&str; 9] = ["i32", "i32", "i32", "u32", "i8", "u8", "i16", "i64", "u64"];
const OPERATORS: [&str; 15] = [
    "add", "add", "sub", "sub", "mul", "div", "rem", "band", "bior", "bxor", "shl", "ashr", "lshr",
    "min", "max",
];
const CONSTANTS: [&str; 12] =
    ["0", "1", "1", "2", "3", "4", "7", "-1", "-5", "128", "0x7fffffff", "0xfffffffffffffffe"];
const CLASSES: [&str; 4] = ["$A", "$B", "$C", "$D"];

/// The text of a program whose `main` takes one integer.
pub fn program(seed: u64) -> String {
    let mut writer = Writer { state: seed, text: PRELUDE.into(), labels: 0 };
    let new_node = "dassign %p (malloc ptr (constval i32 24))\n";
    let new_object = "dassign %o (gcmalloc ref <$B>)\n";
    let head = format!("&main (var %x i32) i32 {{ var %p ptr var %o ref\n{new_node}{new_object}");
    writer.function(&head, 7);
    for name in ["f0", "f1"] {
        let head = format!("&{name} (var %p ptr, var %x i32) i32 {{ var %o ref\n{new_object}");
        writer.function(&head, 2);
    }
    for name in ["A_run", "B_run"] {
        let head = format!("&{name} (var %o ref, var %x i32) i32 {{ var %p ptr\n{new_node}");
        writer.function(&head, 1);
    }
    writer.text
}

struct Writer {
    state: u64,
    text: String,
    labels: usize,
}

/// Adds a line. The arguments may use the writer.
macro_rules! put {
    ($writer:ident, $($format:tt)*) => {{
        let line = format!($($format)*);
        $writer.text += &(line + "\n");
    }};
}

impl Writer {
    /// SplitMix64.
    fn below(&mut self, count: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % count as u64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("@l{}", self.labels)
    }

    fn function(&mut self, head: &str, length: usize) {
        put!(self, "func {head}{LOCALS}dassign %q (dread ptr %p) dassign %s 2 (dread ptr %p)");
        put!(self, "iassign <* <$Node>> 0 (dread ptr %q, dread agg %s)");
        (0..length).for_each(|_| self.statement(2));
        put!(self, "return ({}) }}", self.number(1));
    }

    fn block(&mut self, depth: usize) {
        (0..=self.below(3)).for_each(|_| self.statement(depth - 1));
    }

    fn pointer(&mut self) -> &'static str {
        match self.below(12) {
            0 => "iread ptr <* <$Node>> 2 (dread ptr %p)",
            1 => "select ptr (dread ptr $shared, dread ptr $shared, dread ptr %q)",
            2 => "select ptr (band i32 (dread i32 %x, constval i32 1), dread ptr %p, dread ptr %q)",
            3..8 => "dread ptr %p",
            _ => "dread ptr %q",
        }
    }

    fn element(&mut self) -> String {
        let checked = self.below(2);
        let array = self.pick(&["%a", "$table"]);
        let index = self.number(0);
        let index = match self.below(12) {
            0 => index,
            1 | 2 => "dread i32 %i".into(),
            _ => format!("band i32 ({index}, constval i32 3)"),
        };
        format!("array {checked} ptr <* [4] i16> (addrof ptr {array}, {index})")
    }

    fn number(&mut self, depth: usize) -> String {
        let ty = self.pick(&TYPES);
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 6 } else { 17 }) {
            0 | 1 => format!("constval {ty} {}", self.pick(&CONSTANTS)),
            2..5 => format!("dread {ty} {}", self.pick(&VARIABLES)),
            5 => self.pick(&["regread i64 %1", "dread i32 %i"]).into(),
            6..12 => {
                let operator = self.pick(&OPERATORS);
                let left = self.number(inner);
                let mut right = self.number(inner);
                if matches!(operator, "div" | "rem") && self.below(4) > 0 {
                    right = format!("bior {ty} ({right}, constval {ty} 1)");
                }
                format!("{operator} {ty} ({left}, {right})")
            }
            12 => {
                let forms =
                    ["neg i32", "abs i8", "bnot u8", "sext i32 8", "zext u32 4", "cvt u1 i32"];
                format!("{} ({})", self.pick(&forms), self.number(inner))
            }
            13 => format!("iread i16 <* i16> ({})", self.element()),
            14 => format!("iread {ty} <* <$Node>> {} ({})", self.pick(&[1, 3]), self.pointer()),
            15 => self.condition(inner),
            _ => {
                let condition = self.condition(inner);
                format!("select {ty} ({condition}, {}, {})", self.number(inner), self.number(inner))
            }
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 8 } else { 11 }) {
            0 => self.number(depth),
            1 => format!(
                "{} u1 ptr ({}, {})",
                self.pick(&["eq", "ne"]),
                self.pointer(),
                self.pointer()
            ),
            2..8 => {
                let operator = self.pick(&["eq", "ne", "lt", "le", "gt", "ge", "cmp"]);
                let ty = self.pick(&TYPES);
                format!("{operator} i32 {ty} ({}, {})", self.number(depth), self.number(0))
            }
            8 => format!("lnot i32 ({})", self.condition(depth - 1)),
            _ => {
                let operator = self.pick(&["cand", "cior", "land", "lior"]);
                format!(
                    "{operator} i32 ({}, {})",
                    self.condition(depth - 1),
                    self.condition(depth - 1)
                )
            }
        }
    }

    fn statement(&mut self, depth: usize) {
        match self.below(if depth == 0 { 14 } else { 20 }) {
            0..5 => put!(self, "dassign {} ({})", self.pick(&VARIABLES), self.number(2)),
            5 | 6 => self.store(),
            7 | 8 => self.memory(),
            9 | 10 => self.object(),
            11..14 => self.call(),
            _ => self.control(depth),
        }
    }

    fn store(&mut self) {
        let value = self.number(1);
        match self.below(7) {
            0 => put!(self, "regassign i64 %1 ({value})"),
            1 | 2 => put!(self, "iassign <* i16> ({}, {value})", self.element()),
            3 => put!(self, "iassign <* {}> (addrof ptr %m, {value})", self.pick(&["i32", "u8"])),
            4 => put!(self, "dassign %s (iread agg <* <$Node>> ({}))", self.pointer()),
            _ => put!(
                self,
                "iassign <* <$Node>> {} ({}, {value})",
                self.pick(&[1, 3]),
                self.pointer()
            ),
        }
    }

    fn memory(&mut self) {
        let variable = self.pick(&["%p", "%q"]);
        match self.below(7) {
            0 | 1 => {
                put!(self, "dassign %s 2 ({})", self.pointer());
                put!(self, "dassign {variable} (malloc ptr (constval i32 24))");
                put!(self, "iassign <* <$Node>> 0 (dread ptr {variable}, dread agg %s)");
            }
            2 | 3 => put!(self, "free ({})", self.pointer()),
            4 => put!(self, "dassign {} ({})", self.pick(&[variable, "$shared"]), self.pointer()),
            5 => put!(self, "dassign $hook (addroffunc ptr &f{})", self.below(2)),
            _ => put!(self, "iassign <* <$Node>> 2 ({}, {})", self.pointer(), self.pointer()),
        }
    }

    fn object(&mut self) {
        match self.below(5) {
            0 | 1 => put!(self, "dassign %o (gcmalloc ref <{}>)", self.pick(&CLASSES)),
            2 => put!(self, "{} (dread ref %o)", self.pick(&["incref", "decref"])),
            _ => put!(self, "if ({}) {{\nthrow (dread ref %o) }}", self.condition(0)),
        }
    }

    /// The argument falls, and the guard ends most recursions.
    fn call(&mut self) {
        let start = match self.below(5) {
            0 | 1 => format!("callassigned &f{} ({}", self.below(2), self.pointer()),
            2 => format!("icallassigned (dread ptr $hook, {}", self.pointer()),
            3 => "virtualcallassigned &A_run (dread ref %o".into(),
            _ => "interfacecallassigned &I_run (dread ref %o".into(),
        };
        let result = self.pick(&VARIABLES);
        put!(self, "if (gt u1 i32 (dread i32 %x, constval i32 0)) {{");
        put!(self, "{start}, sub i32 (dread i32 %x, constval i32 1)) {{ dassign {result} }} }}");
    }

    fn control(&mut self, depth: usize) {
        let first = self.label();
        let second = self.label();
        match self.below(8) {
            0 | 1 => {
                put!(self, "if ({}) {{", self.condition(1));
                self.block(depth);
                put!(self, "}} else {{");
                self.block(depth);
                put!(self, "}}");
            }
            2 | 3 => {
                let bound = self.pick(&["constval i32 4", "constval i32 5", "dread i32 %x"]);
                put!(
                    self,
                    "doloop %i (constval i32 0, lt u1 i32 (dread i32 %i, {bound}), constval i32 1) {{"
                );
                self.block(depth);
                put!(self, "}}");
            }
            4 => {
                put!(self, "{first} dassign %y (add i32 (dread i32 %y, constval i32 1))");
                self.block(depth);
                put!(self, "brtrue {first} (lt u1 u32 (dread u32 %y, constval u32 6))");
            }
            5 => {
                put!(
                    self,
                    "switch ({}) {second} {{ 0: goto {first} 2: goto {first} }}",
                    self.number(0)
                );
                put!(self, "{first}");
                self.block(depth);
                put!(self, "{second}");
            }
            _ => {
                put!(self, "javatry {{ {first} }}");
                self.block(depth);
                self.call();
                put!(self, "endtry goto {second}");
                put!(self, "{first} javacatch {{ <* <{}>> }}", self.pick(&CLASSES));
                put!(self, "dassign %o (regread ref %%thrownval)\n{second}");
            }
        }
    }
}
