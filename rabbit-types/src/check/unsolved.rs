//! The errors for a typing that is missing, ambiguous or incomplete. Each help names an annotation
//! that settles the matter, in a spelling that is valid in the current analysis.

use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use crate::codes;
use crate::infer::{Failure, Meaning, Reading, Var};
use crate::ir::TypeId;
use crate::world::{Classes, Head, Shown, Step};

/// The classes of `top`, of a string and of a host pattern, which take a declared domain as their
/// type where nothing else gives them one.
pub const OVERLOADED: Classes = Classes::LATTICE.with(Classes::TEXT).with(Classes::HOST);

/// An example of a type spells out this many parts.
const EXAMPLE_PARTS: usize = 40;

impl Checker<'_> {
    pub(super) fn unsolved(&self, failure: Failure) -> Diagnostic {
        match failure {
            Failure::NoTyping(span) => {
                Diagnostic::error(codes::MISMATCH, "no casts make this fit what comes before it")
                    .at(span, "with this, there is no typing")
                    .help("annotate the variables involved, to see which types conflict")
            }
            Failure::TooHard(span) => {
                let help = "annotating the arguments and results of functions splits the search \
                    into small parts";
                Diagnostic::error(codes::SEARCH_TOO_LARGE, "there are too many ways to place casts")
                    .at(span, "annotate this with its type")
                    .help(help)
            }
            Failure::AmbiguousType(span, meaning, readings) => {
                let help = self.how_to_pick_type(meaning, &readings);
                ambiguous(span, readings.map(|it| format!("on {}", it.description))).help(help)
            }
            Failure::AmbiguousCast(span, routes) => {
                let help = self.how_to_pick_cast(&routes);
                ambiguous(span, routes.map(|steps| self.describe_cast(&steps))).help(help)
            }
        }
    }

    /// An annotation says what a value is after its casts. So one around an operator would leave
    /// the choice open, and the operands must be annotated.
    fn how_to_pick_type(&self, meaning: Meaning, readings: &[Reading; 2]) -> String {
        let example = |ty: TypeId| {
            let spelled = self.spell(ty);
            let text = &spelled.text;
            match meaning {
                Meaning::Value => format!("`(… : {text})`"),
                Meaning::Operator => format!("`((a : {text}) … (b : {text}) : {text})`"),
                Meaning::Fold => format!("`(… : {})`", Shown::prefixed("power", spelled).text),
                Meaning::Order => format!("`(a : {text}) … (b : {text})`"),
            }
        };
        let what = match meaning {
            Meaning::Value => "it",
            Meaning::Operator => "the operands and the result",
            Meaning::Fold => "the set that is folded",
            Meaning::Order => "both operands",
        };
        let examples: Vec<_> = readings.iter().filter_map(|it| it.ty).map(example).collect();
        if examples.is_empty() {
            return format!("annotate {what} with the domain that you mean");
        }
        format!("annotate {what}, as in {}", examples.join(" or "))
    }

    /// Names the first step at which the two casts part.
    fn how_to_pick_cast(&self, [ours, theirs]: &[Vec<Step>; 2]) -> String {
        let shared = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let steps: Vec<_> = [ours, theirs].into_iter().filter_map(|it| it.get(shared)).collect();
        let names: Option<Vec<String>> = match steps[..] {
            [(a, i), (b, j)] if a == b => {
                [i, j].map(|&it| self.summand_name(*a, it)).into_iter().collect()
            }
            _ => Some(steps.iter().map(|(target, _)| self.spell(*target).text).collect()),
        };
        match names {
            Some(names) if names.first() != names.get(1) => {
                let examples: Vec<_> = names.iter().map(|it| format!("`(… : {it})`")).collect();
                format!("annotate it, as in {}", examples.join(" or "))
            }
            _ => "declare each summand under a name of its own, and annotate it with one".into(),
        }
    }

    fn describe_cast(&self, steps: &[Step]) -> String {
        let step = |&(target, position): &Step| {
            let parts = self.world.spec.parts(target);
            let shown = self.world.show(target);
            match parts.iter().filter(|&&part| part == parts[position]).count() {
                1 => format!("`{shown}`"),
                _ => format!("summand {} of `{shown}`", position + 1),
            }
        };
        match steps {
            [] => "not cast".to_owned(),
            _ => format!("cast into {}", steps.iter().map(step).collect::<Vec<_>>().join(" then ")),
        }
    }

    pub(super) fn undetermined(&mut self, var: Var, span: Span) -> Diagnostic {
        let classes = self.unit.inference.terms.classes(var);
        let candidates =
            if classes.overlaps(OVERLOADED) { self.world.named(classes) } else { Vec::new() };
        let message = match candidates[..] {
            [first, second, ..] => {
                let [first, second] = [first, second].map(|ty| self.world.show(ty));
                format!("nothing determines whether this is `{first}` or `{second}`")
            }
            _ => "nothing determines the type of this".to_owned(),
        };
        let help = match self.example_of(var, &mut { EXAMPLE_PARTS }) {
            Some(example) => format!("add an annotation, as in `(… : {})`", example.text),
            None if classes.contains(Classes::TEXT) => {
                "declare a set for it, as in `set Name = symbol`".to_owned()
            }
            None => "declare a domain for it, and annotate it with that".to_owned(),
        };
        Diagnostic::error(codes::UNDETERMINED, message)
            .at(span, format!("this could be {}", self.describe(var)))
            .help(help)
    }

    /// A type that `var` can be, if one can be written.
    fn example_of(&self, var: Var, fuel: &mut usize) -> Option<Shown> {
        *fuel = fuel.checked_sub(1)?;
        let terms = &self.unit.inference.terms;
        if let Some((head, parts)) = terms.structure(var) {
            let mut part = |position: usize| self.example_of(parts[position], fuel);
            return Some(match head {
                Head::Atom(ty) => self.spell(ty),
                Head::Pair => Shown::product(part(0)?, part(1)?),
                Head::Power => Shown::prefixed("power", part(0)?),
                Head::Function => Shown::arrow(part(0)?, part(1)?),
            });
        }
        let classes = terms.classes(var);
        let needs_declaration = Classes::TEXT | Classes::HOST | Classes::MAP;
        if classes.overlaps(OVERLOADED | needs_declaration) {
            let mut named = self.world.named(classes).into_iter();
            if let Some(ty) = named.find(|&ty| terms.may_be(&self.world, var, ty)) {
                return Some(self.spell(ty));
            }
        }
        if classes.overlaps(Classes::TEXT | Classes::MAP) {
            return None;
        }
        Some(Shown::atom(if classes.contains(Classes::HOST) {
            "/Type/"
        } else if classes.overlaps(Classes::LATTICE | Classes::COLLECTION) {
            "power int"
        } else {
            "int"
        }))
    }
}

fn ambiguous(span: Span, [first, second]: [String; 2]) -> Diagnostic {
    Diagnostic::error(codes::AMBIGUOUS, format!("this has two readings: {first}, and {second}"))
        .at(span, "both take equally few casts")
}
