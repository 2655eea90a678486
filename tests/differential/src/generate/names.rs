//! Names and comments, some of which generated Rust could trip over.

use super::Generator;

const SMALL: &str = "type self match crate gen loop super async dyn mod ref x' x'' x_ x__ x_prime \
    값 cx rt std core here at value main new solve checker key fooBar foo_bar foobar foo_Bar \
    options solver inputs clone default drop into from_str len old point state total entries \
    closure argument i64 u8 str verify report run steps x_2 x2 %% $ && ~";

const CAPITAL: &str = "Option Vec Result Context Self Box Set Map Flat Inputs Error Some None Ok \
    Err Bottom Top Value Default Clone T T' T1 T_1 String Lattice Id FooBar Foo_Bar FOO_BAR \
    Foobar Std Rt Iterator IntoIterator From Into Fn Drop Copy Send Show Closure Sum Tuple Int \
    Options Solution Symbol Analyzer Point State Output Order Main STEPS _X";

const COMMENTS: [&str; 6] = [
    "(* ```\n  no rust\n  ``` *)",
    "// [x] <b> http://example.com \"\\",
    "(* - a list\n  that goes on\n\n      indented(); *)",
    "// fooBar_baz */ {0} $crate",
    "(* 1. one\n > two\n # three (* four *) *)",
    "//\t값\ttab",
];

impl Generator {
    /// A name that the spec does not have yet, with the case of `stem`.
    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let awkward = if stem.starts_with(char::is_uppercase) { CAPITAL } else { SMALL };
        let awkward = self.pick(&Vec::from_iter(awkward.split_whitespace())).to_owned();
        let plain = format!("{stem}{}", self.names.len() + 3);
        let is_awkward = self.chance(self.awkwardness) && !self.names.contains(&awkward);
        let name = if is_awkward { awkward } else { plain };
        self.names.insert(name.clone());
        name
    }

    /// The same, in either case.
    pub(super) fn any_name(&mut self, stem: &str) -> String {
        if self.chance(30) { self.fresh(&stem.to_uppercase()) } else { self.fresh(stem) }
    }

    /// Perhaps a comment, on lines of its own.
    pub(super) fn comment(&mut self) -> String {
        match self.chance(self.awkwardness / 2) {
            true => format!("  {}\n", self.pick(&COMMENTS)),
            false => String::new(),
        }
    }
}
