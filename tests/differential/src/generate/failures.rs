//! Specs with one expression that fails on some rows of the input.
//!
//! Several rows may fail with different messages, so the engines must also visit them in one order.

use super::Generator;
use super::domains::Shape;
use super::widenings::Graph;

impl Generator {
    /// The body of an analysis whose result needs the risky expression at every weight.
    pub(super) fn failing(&mut self) -> String {
        let graph = self.graph();
        let risky = self.risky(&graph);
        let Graph { point, edges, weights, declarations } = graph;
        let point = self.name(point);
        let own = format!("{{ {risky} | q => w from {weights}, q = p }}");
        let all = format!("{{ {risky} | p => w from {weights} }}");
        let body = match self.below(8) {
            0 => format!("val result = {all}"),
            1 => format!("val result = {{ (p, {risky}) | p => w from {weights} }}"),
            2 => format!("val result = ! p => w from {weights} . {risky} <> 77"),
            3 => format!(
                "fun risk (p : {point}, w : int) = {risky}\n  \
                 val result = {{ r | (p, r) from {edges}, q => w from {weights}, q = p, \
                 risk (p, w) <> 77 }}"
            ),
            4 => format!(
                "eqn result = {{0}} + {{ w + 1 | w from result, w < 4 }}\n    \
                 + {{ {risky} | w from result, w >= 0, w < 5, p => _ from {weights} }}"
            ),
            5 => format!(
                "eqn Result (p : {point} : index) = {own}\n    \
                 + (+{{ Result q | (q, r) from {edges}, r = p }})"
            ),
            6 => format!(
                "eqn Flow (p : {point} : index, s : power int) = s + {own}\n    \
                 + (+{{ Flow (q, s) | (r, q) from {edges}, r = p }})\n  \
                 val result = +{{ Flow (p, {{w}}) | p => w from {weights} }}"
            ),
            _ => format!("val result = size {all}"),
        };
        format!("{declarations}  {body}\n")
    }

    /// An integer made of the point `p` and its weight `w`, which is from 0 to 4.
    fn risky(&mut self, graph: &Graph) -> String {
        let int = self.domain(Shape::Int);
        let numbers = self.domain(Shape::Power(int));
        let numbers = self.name(numbers);
        let by_number = self.domain(Shape::Table(int, int));
        let by_number = self.name(by_number);
        let by_point = self.domain(Shape::Table(graph.point, int));
        let by_point = self.name(by_point);
        let weights = &graph.weights;
        let greatest = i64::MAX;
        let choices = [
            "case (p, w) of (_, 0) => 1 | (_, 1) => 0".to_owned(),
            "(fn {n} => n) {w, 1}".to_owned(),
            "let val (0, n) = (w, 3) in n end".to_owned(),
            format!("{} + w", greatest - 1),
            format!("w * {}", greatest / 2 + 1),
            format!("0 - {greatest} - w"),
            format!("+{{{}, w}}", greatest - 1),
            format!("({{0 => 1, 1 => 2}} : {by_number}) w"),
            format!("({{ k => n | k => n from {weights}, n < 2 }} : {by_point}) p"),
            format!("size ({{ p => n | n from {{w, 1}} }} : {by_point})"),
            format!("size ({{ 0 => n | _ => n from {weights}, n <= w }} : {by_number})"),
            format!("size (if w < 2 then {{w}} else (top : {numbers}) - {{w}})"),
            format!("+{{ n | n from (if w < 2 then {{w}} else (top : {numbers})) }}"),
        ];
        format!("(({}) : int)", self.pick(&choices))
    }
}
