//! A template over an abstract set and lattice, applied to random ones.

use super::domains::Shape;
use super::{Generator, Variable};

const SIGNATURE: &str = "signature GRAPH = sig
  set S
  lattice D
  val first : S
  val next : S -> power S
  val seed : D
  val step : D -> D
end
";

/// Each declares a `limit` in the lattice.
const BODIES: [&str; 4] = [
    "  eqn limit = G.seed + G.step limit\n",
    "  eqn reached = {G.first} + { q | p from reached, q from G.next p }
  val limit = if size reached > 1 then G.step G.seed else G.seed\n",
    "  lattice Marks = G.S -> G.D
  eqn marks = ({G.first => G.seed} : Marks) + { q => G.step d | p => d from marks, q from G.next p }
  val limit = +{ d | _ => d from marks }\n",
    "  eqn At (p : G.S : index, s : G.D) = s + +{ At (q, G.step s) | q from G.next p }
  eqn limit = At (G.first, G.seed)
  query Grows = x : pre At . EF (y : post At . y > x)\n",
];

impl Generator {
    /// A template and its applications, whose results come into scope.
    pub(super) fn template(&mut self) -> String {
        let name = self.fresh("A");
        let body = self.pick(&BODIES);
        let applications = self.several(2, "", |g| g.application(&name));
        format!("{SIGNATURE}analysis {name}(G : GRAPH) = ana\n{body}end\n{applications}")
    }

    fn application(&mut self, template: &str) -> String {
        let set = self.scalar();
        let lattice = self.lattice_type();
        let name = self.fresh("A");
        let first = self.annotated(set, 0);
        let seed = self.annotated(lattice, 1);
        let sets = self.domain(Shape::Power(set));
        let next = self.arms(set, sets, 0);
        let argument = format!(
            "ana\n  val first = {first}\n  val next = fn {next}\n  val seed = {seed}\n  \
             fun step {}\n  set S = {}\n  lattice D = {}\nend",
            self.step(lattice),
            self.name(set),
            self.name(lattice),
        );
        self.scope.push(Variable { text: format!("{name}.limit"), ty: lattice, at: None });
        format!("analysis {name} = {template}({argument})\n")
    }
}
