//! Finds the results in which two different keys print alike.
//!
//! A value of a sum prints without its side. If two summands can print the same text, the rows
//! that `-D` writes for them cannot be told apart, and whoever reads the file merges them.

use rabbit_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use crate::codes;
use crate::ir::*;
use crate::rewrite::pivot;
use crate::world::{Classes, World};

/// The warnings about the results that are shown by default, at most one for each sum. `literals`
/// are the spec's strings.
pub fn alike_keys(world: &World, literals: &FxHashSet<&str>) -> Vec<Diagnostic> {
    let spec = &world.spec;
    let Some(analysis) = spec.analyses.values().last() else { return Vec::new() };
    let printing = Printing { world, literals };
    let mut seen = FxHashSet::default();
    let mut warnings = Vec::new();
    for &(_, item) in &analysis.exports {
        let Some((name, mut pending)) = shown_keys(spec, item) else { continue };
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            pending.extend(spec.parts(ty));
            if let Some([first, second]) = printing.alike_summands(ty) {
                warnings.push(warning(world, name, ty, [first, second]));
            }
        }
    }
    warnings
}

fn warning(world: &World, result: &Name, sum: TypeId, summands: [TypeId; 2]) -> Diagnostic {
    let sum = world.spelled_out(sum).text;
    let [first, second] = summands.map(|it| world.show(it));
    let message = format!("different keys of `{}` can print alike", result.text);
    Diagnostic::warning(codes::ALIKE_KEYS, message)
        .at(result.span, format!("a value of `{sum}` prints without its side"))
        .help(format!(
            "`-D` would merge their rows; tag one side, as in `{first} + {{tag}} * {second}`"
        ))
}

/// For a result that is shown by default, its name and the types that tell its rows apart.
fn shown_keys(spec: &Spec, item: Item) -> Option<(&Name, Vec<TypeId>)> {
    let (name, point, value) = match item {
        Item::Value(_) | Item::Function(_) => return None,
        Item::Query(id) => {
            let query = &spec.queries[id];
            (&query.name, Some(pivot(spec, query.equation)?.point), None)
        }
        Item::Family(_, id) => {
            let family = &spec.families[id];
            (&family.name, family.index, Some(spec.constraint_sets[family.set].ty))
        }
        Item::Equation(id) => {
            let equation = &spec.equations[id];
            let point = match &equation.definition {
                Definition::Constant(_) => None,
                Definition::Function { pivot, .. } => Some(pivot.as_ref()?.point),
            };
            (&equation.name, point, Some(equation.result))
        }
    };
    let mut keys = Vec::from_iter(point);
    let mut pending = Vec::from_iter(value);
    while let Some(ty) = pending.pop() {
        match spec.types[ty] {
            Type::Power(element) => keys.push(element),
            Type::Map(_, key, value) => {
                keys.push(key);
                pending.push(value);
            }
            _ => pending.extend(spec.parts(ty)),
        }
    }
    Some((name, keys))
}

struct Printing<'a> {
    world: &'a World,
    literals: &'a FxHashSet<&'a str>,
}

impl Printing<'_> {
    fn alike_summands(&self, ty: TypeId) -> Option<[TypeId; 2]> {
        let Type::Sum(summands) = self.world.ty(ty) else { return None };
        summands.iter().enumerate().find_map(|(position, &second)| {
            let first = summands[..position].iter().find(|&&it| self.are_alike(it, second))?;
            Some([*first, second])
        })
    }

    /// Whether a value of one type and a value of the other can print the same text.
    ///
    /// Any symbol could be spelled as an element or a number is. That counts only if a literal of
    /// the spec is, since sums such as `{entry} + Node` are common and right.
    fn are_alike(&self, a: TypeId, b: TypeId) -> bool {
        let is_text = |ty| self.world.classes(ty).contains(Classes::TEXT);
        let elements = |id: EnumId| &self.world.spec.enumerations[id].elements;
        match (self.world.ty(a), self.world.ty(b)) {
            _ if a == b || is_text(a) && is_text(b) => true,
            (Type::Sum(summands), _) => summands.iter().any(|&it| self.are_alike(it, b)),
            (_, Type::Sum(summands)) => summands.iter().any(|&it| self.are_alike(a, it)),
            (&Type::Pair(a, b), &Type::Pair(c, d)) => self.are_alike(a, c) && self.are_alike(b, d),
            (Type::Power(_), Type::Power(_)) => true,
            (&Type::Enum(a), &Type::Enum(b)) => {
                let names: FxHashSet<_> = elements(a).iter().collect();
                elements(b).iter().any(|name| names.contains(name))
            }
            _ if is_text(a) => self.is_spelled_by_literal(b),
            _ if is_text(b) => self.is_spelled_by_literal(a),
            _ => false,
        }
    }

    fn is_spelled_by_literal(&self, ty: TypeId) -> bool {
        match *self.world.ty(ty) {
            Type::Enum(id) => {
                let elements = &self.world.spec.enumerations[id].elements;
                elements.iter().any(|name| self.literals.contains(name.as_str()))
            }
            Type::Bool => self.literals.contains("true") || self.literals.contains("false"),
            Type::Int => self.literals.iter().any(|text| text.parse::<i64>().is_ok()),
            _ => false,
        }
    }
}
