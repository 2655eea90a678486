//! Cycles that climb a lattice of infinite height, along a graph that is an input.
//!
//! The bodies are monotone. Most widenings depend on the steps by which a value rose, so the order
//! in which a set or a map is visited reaches the result. No body names a point, so a renaming of
//! the points changes nothing but that order.

use super::domains::{Shape, Ty};
use super::{Generator, SYMBOLS};

/// The inputs of a spec: a graph, and a small number for some of its points.
pub struct Graph {
    pub point: Ty,
    /// The name of a set of pairs of points.
    pub edges: String,
    /// The name of a table from points to integers.
    pub weights: String,
    pub declarations: String,
}

/// What the equations of a spec are written from.
struct Climb {
    graph: Graph,
    lattice: Ty,
    /// Whether every step stops at a limit, so that the least solution is finite.
    bounded: bool,
}

/// Widenings of `Bound`, the type of which is written `#`.
const WIDEN_BOUND: [&str; 6] = [
    "(before : int, after : int) => if after = before then (before : #) else top",
    "(before : int, after : int) => if after > 90 then top else ((3 * after - 2 * before : int) : #)",
    "(before : int, after : int) => if after > 90 then top else ((2 * after - before : int) : #)",
    "(before : int, after : int) => if after - before > 2 or after > 30 then top else (after : #)",
    "(before : int, after : int) => if after = before or after < 7 then (after : #) else top",
    "(after : int) => if after <= 4 then (4 : #) else if after <= 25 then (25 : #) else top",
];

const NARROW_BOUND: [&str; 3] = [
    "(top, better : #) => better | (kept : #, _) => kept",
    "(_ : #, better : #) => better",
    "(kept : #, better : #) => if kept <= (20 : #) then kept else better",
];

/// Widenings of a set of integers. They keep it finite, since the bodies list it.
const WIDEN_SET: [&str; 2] = [
    "(before : #, after : #) => if after = before then after else after + {0 ... 15}",
    "(before : #, after : #) => after + { n + 5 | n from after - before, n < 12 }",
];

const NARROW_SET: [&str; 2] = [
    "(_ : #, better : #) => better",
    "(kept : #, better : #) => better + { n | n from kept, n < 8 }",
];

impl Generator {
    pub(super) fn graph(&mut self) -> Graph {
        let shape = if self.chance(80) { Shape::Symbol } else { Shape::Enum(0) };
        let point = self.domain(shape);
        let int = self.domain(Shape::Int);
        let pair = self.tuple(&[point, point]);
        let relation = self.domain(Shape::Power(pair));
        let table = self.domain(Shape::Table(point, int));
        let (edges, edges_declaration) = self.input_of(relation);
        let (weights, weights_declaration) = self.input_of(table);
        let mut declarations = edges_declaration + &weights_declaration;
        if shape == Shape::Symbol {
            declarations += &self.symbols_as_input(point);
        }
        Graph { point, edges, weights, declarations }
    }

    /// Replaces the literals that list a symbol set by an input, so that the rows decide the ids.
    fn symbols_as_input(&mut self, ty: Ty) -> String {
        let lines = self.header.split_inclusive('\n');
        self.header = lines.filter(|line| !line.starts_with("  val symbols ")).collect();
        self.inputs.insert("symbols".to_owned(), SYMBOLS.join("\n") + "\n");
        format!("  input symbols : power {}\n", self.name(ty))
    }

    /// The body of an analysis with one group of equations over a tall lattice.
    pub(super) fn tall_cycles(&mut self, widens: bool) -> String {
        let graph = self.graph();
        let int = self.domain(Shape::Int);
        let has_sets = self.chance(20);
        let base = self.domain(if has_sets { Shape::Power(int) } else { Shape::Order(int) });
        let lattice = match self.below(5) {
            0 => self.domain(Shape::Pair(base, base)),
            1 => self.domain(Shape::Map(graph.point, base)),
            _ => base,
        };

        let mut text = graph.declarations.clone();
        if widens {
            text += &self.real_accelerators(base, has_sets);
        }
        if !has_sets {
            let bound = self.name(base);
            text += &format!(
                "  fun add (n : int, step : int) = ((n + step : int) : {bound})\n    \
                 | add (other : {bound}, _) = other\n"
            );
        }
        let climb = Climb { graph, lattice, bounded: !widens || self.chance(70) };
        text += &match self.below(6) {
            0 => self.climbing_constants(&climb),
            1 => self.climbing_total(&climb),
            _ => self.climbing_states(&climb),
        };
        text
    }

    fn real_accelerators(&mut self, base: Ty, has_sets: bool) -> String {
        let name = self.name(base);
        let widening = self.pick(if has_sets { &WIDEN_SET[..] } else { &WIDEN_BOUND[..] });
        let narrowing = self.pick(if has_sets { &NARROW_SET[..] } else { &NARROW_BOUND[..] });
        let mut text = format!("  widen {name} with {widening}\n");
        if self.chance(50) {
            text += &format!("  narrow {name} with {narrowing}\n");
        }
        text.replace('#', &name)
    }

    /// A value of `ty` to start from, made of the point `p` and its weight `w`.
    fn start(&mut self, ty: Ty) -> String {
        let value = match self.shape(ty) {
            Shape::Pair(first, second) => {
                format!("({}, {})", self.start(first), self.start(second))
            }
            Shape::Map(_, value) => format!("{{p => {}}}", self.start(value)),
            Shape::Power(_) => "{w}".to_owned(),
            _ => format!("(w * {} : int)", 1 + self.below(3)),
        };
        format!("({value} : {})", self.name(ty))
    }

    /// A monotone function of `value`, which makes its numbers greater.
    fn rise(&mut self, climb: &Climb, ty: Ty, value: &str) -> String {
        let name = self.name(ty);
        let step = 1 + self.below(3);
        let limit = self.pick(&[6, 10, 14, 22]);
        let risen = match self.shape(ty) {
            Shape::Pair(first, second) => {
                let first = self.rise(climb, first, &format!("({value}.2)"));
                format!("({first}, {})", self.rise(climb, second, &format!("({value}.1)")))
            }
            Shape::Map(_, of) => format!(
                "{{ target => {} | at => entry from {value}, (source, target) from {}, source = at }}",
                self.rise(climb, of, "entry"),
                climb.graph.edges
            ),
            Shape::Power(_) => format!("{{ n + {step} | n from {value}, n < {limit} }}"),
            _ if climb.bounded || self.chance(40) => {
                format!("(add ({value}, {step}) * ({limit} : {name}))")
            }
            _ => format!("add ({value}, {step})"),
        };
        format!("({risen} : {name})")
    }

    fn climbing_constants(&mut self, climb: &Climb) -> String {
        let ty = climb.lattice;
        let name = self.name(ty);
        let start = format!("(+{{ {} | p => w from {} }})", self.start(ty), climb.graph.weights);
        let names = Vec::from_iter((0..=self.below(3)).map(|_| self.fresh("u")));
        let equation = |own: &String| {
            let rises = self.several(2, " + ", |g| {
                let other = format!("({} : {name})", g.pick(&names));
                g.rise(climb, ty, &other)
            });
            format!("{own} = ({start} + {rises} : {name})")
        };
        format!("  eqn {}\n", Vec::from_iter(names.iter().map(equation)).join("\n  and "))
    }

    fn climbing_total(&mut self, climb: &Climb) -> String {
        let Graph { point, edges, weights, .. } = &climb.graph;
        let point = self.name(*point);
        let name = self.name(climb.lattice);
        let start = self.start(climb.lattice);
        let rise = self.rise(climb, climb.lattice, &format!("(Reach q : {name})"));
        format!(
            "  eqn Reach (p : {point} : index) = ((+{{ {start} | q => w from {weights}, q = p }})\n    \
             + (+{{ {rise} | (q, r) from {edges}, r = p }}) : {name})\n"
        )
    }

    /// An equation with a state, and the calls that start it.
    fn climbing_states(&mut self, climb: &Climb) -> String {
        let Graph { point, edges, weights, .. } = &climb.graph;
        let ty = climb.lattice;
        let name = self.name(ty);
        let calls = self.several(2, "\n    + ", |g| {
            let rise = g.rise(climb, ty, "s");
            let successors = match g.below(4) {
                0 => format!("q => _ from {weights}, (p, q) in {edges}"),
                1 => format!("q from {{ later | (r, later) from {edges}, r = p }}"),
                2 => format!("(q, r) from {edges}, r = p"),
                _ => format!("(r, q) from {edges}, r = p"),
            };
            format!("(+{{ Flow (q, {rise}) | {successors} }})")
        });
        let own = if self.chance(70) { "s".to_owned() } else { self.rise(climb, ty, "s") };
        let mut text = format!(
            "  eqn Flow (p : {} : index, s : {name}) = ({own}\n    + {calls} : {name})\n",
            self.name(*point)
        );
        for _ in 0..=self.below(2) {
            text += &self.starting_calls(climb);
        }
        text
    }

    /// A value that calls `Flow` once for each weight. Each call sees what the earlier ones left.
    fn starting_calls(&mut self, climb: &Climb) -> String {
        let Graph { point, edges, weights, .. } = &climb.graph;
        let call = format!("Flow (p, {})", self.start(climb.lattice));
        let qualifiers = match self.below(3) {
            0 => format!("(q, p) from {edges}, r => w from {weights}, r = q"),
            _ => format!("p => w from {weights}"),
        };
        let value = match self.below(3) {
            0 => format!("+{{ {call} | {qualifiers} }}"),
            1 => format!("{{ {call} | {qualifiers} }}"),
            _ => {
                let map = self.domain(Shape::Map(*point, climb.lattice));
                format!("({{ p => {call} | {qualifiers} }} : {})", self.name(map))
            }
        };
        format!("  val {} = {value}\n", self.fresh("v"))
    }
}
