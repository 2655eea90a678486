//! The bodies of analyses: values, functions and inputs round one larger construct.

use std::collections::BTreeMap;

use super::Generator;
use super::domains::{Shape, Ty};

impl Generator {
    pub(super) fn declarations(&mut self) -> String {
        let mut text = String::new();
        if !self.small {
            text += &self.several(2, "", Self::auxiliary);
        }
        text += &self.comment();
        text += &match self.below(13) {
            0 | 1 => self.plain_equations(),
            2..=5 => self.indexed_equations(),
            6 | 7 => self.relations(),
            8 | 9 if self.prefix.is_empty() => self.constraints(),
            _ => self.auxiliary() + &self.value(),
        };
        if !self.small || self.chance(20) { text + &self.value() } else { text }
    }

    /// The body of a later analysis, which extends what the first one solved if it can.
    pub(super) fn sequel(&mut self) -> String {
        match (self.flow.clone(), self.system.clone()) {
            (Some(flow), _) => self.later_call(&flow) + &self.value(),
            (_, Some(system)) => self.extension(&system) + &self.value(),
            _ => self.auxiliary() + &self.value(),
        }
    }

    fn auxiliary(&mut self) -> String {
        self.comment()
            + &match self.below(9) {
                0 | 1 => self.input(),
                2..=5 => self.function(),
                6 => self.recursive_function(),
                _ => self.value(),
            }
    }

    fn value(&mut self) -> String {
        let ty = self.any_type();
        let value = self.annotated(ty, 3);
        let name = self.any_name("v");
        let hidden = self.visible(ty).filter(|_| self.chance(15));
        if let Shape::Pair(first, second) = self.shape(ty)
            && self.chance(50)
        {
            let other = self.fresh("v");
            self.declare(&name, first);
            self.declare(&other, second);
            return format!("  val ({name}, {other}) = {value}\n");
        }
        if let Some(name) = hidden {
            return format!("  val {name} = {value}\n");
        }
        self.declare(&name, ty);
        format!("  {} {name} = {value}\n", self.pick(&["val", "val", "val", "eqn"]))
    }

    /// The name of a variable of this type, which a new one may hide.
    pub(super) fn visible(&mut self, ty: Ty) -> Option<String> {
        let fitting =
            self.scope.iter().filter(|variable| variable.ty == ty && variable.at.is_none());
        let names = fitting.map(|variable| variable.text.replace('#', ""));
        self.try_pick(&Vec::from_iter(names.filter(|name| !name.contains('.'))))
    }

    /// A function, or an equation without a cycle, and a value that calls it.
    fn function(&mut self) -> String {
        let parameter = self.any_type();
        let result = self.any_type();
        let keyword = self.pick(&["fun", "fun", "eqn"]);
        let name = self.any_name("f");
        let clauses = self.clauses(parameter, 2, |g| g.annotated(result, 2));
        let clauses = clauses.iter().map(|(pattern, body)| format!("{name} {pattern} = {body}"));
        let clauses = clauses.collect::<Vec<_>>().join("\n    | ");
        let ty = self.domain(Shape::Function(parameter, result));
        let calls = self.several(3, ", ", |g| format!("{name} {}", g.annotated(parameter, 1)));
        self.declare(&name, ty);
        format!("  {keyword} {clauses}\n  val {} = ({calls})\n", self.fresh("v"))
    }

    /// A function that counts down, and a value that calls it.
    fn recursive_function(&mut self) -> String {
        let ty = self.any_type();
        let int = self.domain(Shape::Int);
        let name = self.fresh("f");
        let last = self.annotated(ty, 1);
        let (n, step) = self.scoped(|g| {
            let n = g.local(int);
            let rest = g.local(ty);
            (n.clone(), format!("let val {rest} = {name} ({n} - 1) in {} end", g.annotated(ty, 2)))
        });
        let definition = match self.chance(50) {
            true => format!("fun {name} 0 = {last} | {name} {n} = {step}"),
            false => format!("val rec {name} = fn 0 => {last} | {n} => {step}"),
        };
        format!("  {definition}\n  val {} = {name} {}\n", self.fresh("v"), self.below(4))
    }

    fn input(&mut self) -> String {
        let a = self.scalar();
        let b = self.scalar();
        let c = self.scalar();
        let shape = match self.below(7) {
            0 => Shape::Power(a),
            1 => Shape::Power(self.tuple(&[a, b])),
            2 => Shape::Power(self.tuple(&[a, b, c])),
            3 => Shape::Map(self.tuple(&[a, b]), self.domain(Shape::Power(c))),
            4 => Shape::Table(a, b),
            _ => Shape::Map(a, self.domain(Shape::Power(b))),
        };
        let ty = self.domain(shape);
        self.input_of(ty).1
    }

    /// The name and the declaration of a new input.
    pub(super) fn input_of(&mut self, ty: Ty) -> (String, String) {
        let mut rows = BTreeMap::new();
        for number in 0..self.below(12) {
            let row = self.row(ty);
            let key = match self.shape(ty) {
                Shape::Table(..) => row.split('\t').take(1).collect(),
                _ => number.to_string(),
            };
            rows.insert(key, row + "\n");
        }
        let name = self.fresh("i");
        self.inputs.insert(name.clone(), rows.into_values().collect());
        self.declare(&name, ty);
        let declaration = format!("  input {name} : {}\n", self.name(ty));
        (name, declaration)
    }
}
