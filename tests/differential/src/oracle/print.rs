//! The text format.

use std::collections::BTreeSet;

use rabbit_types::ir::{Definition, EquationId, FamilyId, Item, Spec, SystemId, Type, TypeId};

use super::value::Val;
use super::{Oracle, Result};

/// Every result of every analysis that has a notation, with the name that `--show` takes.
pub fn shown(spec: &Spec) -> Vec<(String, Item)> {
    let mut shown = Vec::new();
    for (position, analysis) in spec.analyses.values().enumerate() {
        let is_last = position + 1 == spec.analyses.len();
        let prefix = if is_last { String::new() } else { format!("{}.", analysis.name.text) };
        for (name, item) in &analysis.exports {
            if can_show(spec, *item) {
                shown.push((format!("{prefix}{name}"), *item));
            }
        }
    }
    shown
}

fn can_show(spec: &Spec, item: Item) -> bool {
    match item {
        Item::Value(id) => has_notation(spec, spec.values[id].ty),
        Item::Equation(id) => {
            let equation = &spec.equations[id];
            !matches!(equation.definition, Definition::Function { pivot: None, .. })
                && has_notation(spec, equation.result)
        }
        Item::Query(_) | Item::Family(..) => true,
        Item::Function(_) => false,
    }
}

fn has_notation(spec: &Spec, ty: TypeId) -> bool {
    !matches!(spec.types[ty], Type::Function(..) | Type::Constraint)
        && spec.parts(ty).into_iter().all(|part| has_notation(spec, part))
}

impl Oracle<'_> {
    /// The text of all that is [`shown`].
    pub(super) fn report(&mut self) -> Result<String> {
        let mut text = String::new();
        for (name, item) in shown(self.spec) {
            text.extend(self.lines(&name, item)?.into_iter().map(|line| line + "\n"));
        }
        Ok(text)
    }

    fn lines(&mut self, name: &str, item: Item) -> Result<Vec<String>> {
        let (ty, value) = match item {
            Item::Value(id) => (self.spec.values[id].ty, self.values[&id].clone()),
            Item::Equation(id) => match &self.spec.equations[id].definition {
                Definition::Constant(body) => (body.ty, self.constants[&id].clone()),
                Definition::Function { .. } => return self.states(name, id),
            },
            Item::Query(id) => {
                let pivot = self.pivot(self.spec.queries[id].equation).expect("it is indexed");
                let points = self.satisfying(id)?;
                let points = self.braces(pivot.point, points.listed());
                return Ok(vec![format!("{name} = {points}")]);
            }
            Item::Family(system, family) => return Ok(self.variables(name, system, family)),
            Item::Function(_) => return Ok(Vec::new()),
        };
        Ok(vec![format!("{name} = {}", self.show(ty, &value))])
    }

    fn states(&mut self, name: &str, equation: EquationId) -> Result<Vec<String>> {
        let result = self.spec.equations[equation].result;
        let pivot = self.pivot(equation).expect("it is indexed");
        let mut lines = Vec::new();
        for point in self.points(equation)? {
            let at = self.show(pivot.point, &point);
            let unknown = &self.unknowns[&(equation, Some(point))];
            let sides = [("pre", pivot.state, &unknown.pre), ("post", Some(result), &unknown.post)];
            for (side, ty, value) in sides {
                let value = ty.zip(value.as_ref()).map(|(ty, value)| self.show(ty, value));
                lines.extend(value.map(|value| format!("{side} {name} @ {at} = {value}")));
            }
        }
        Ok(lines)
    }

    fn variables(&self, name: &str, system: SystemId, id: FamilyId) -> Vec<String> {
        let family = &self.spec.families[id];
        let line = |(variable, value): (&Val, &Val)| {
            let Val::Variable(of, index) = variable else { return None };
            (*of == id && *value != Val::Set([].into())).then(|| {
                let index = family.index.zip(index.as_deref());
                let at = index.map(|(ty, index)| format!(" @ {}", self.show(ty, index)));
                let ty = self.spec.constraint_sets[family.set].ty;
                let value = match self.spec.systems[system].images.is_empty() {
                    true => {
                        let terms = BTreeSet::from_iter(
                            value.listed().iter().map(|term| self.show(ty, term)),
                        );
                        format!("{{{}}}", Vec::from_iter(terms).join(", "))
                    }
                    false => self.show(ty, value),
                };
                format!("{name}{} = {value}", at.unwrap_or_default())
            })
        };
        self.solutions[&system].iter().filter_map(line).collect()
    }

    pub(super) fn show(&self, ty: TypeId, value: &Val) -> String {
        let parts = self.spec.parts(ty);
        match (value, &self.spec.types[ty]) {
            (Val::Bottom, _) => "bottom".to_owned(),
            (Val::Top, _) => "top".to_owned(),
            (Val::Int(number), _) => number.to_string(),
            (Val::Bool(truth), _) => truth.to_string(),
            (Val::Element(at), Type::Enum(id)) => self.spec.enumerations[*id].elements[*at].clone(),
            (Val::Symbol(text), _) if text.chars().all(char::is_alphabetic) => text.clone(),
            (Val::Symbol(text), _) => format!("{text:?}"),
            (Val::Cast(side, inner), _) => self.show(parts[*side], inner),
            (Val::Pair(first, second), _) => {
                let first = self.show(parts[0], first);
                let rest = self.show(parts[1], second);
                match rest.strip_prefix('(') {
                    Some(flat) => format!("({first}, {flat}"),
                    None => format!("({first}, {rest})"),
                }
            }
            (Val::Set(elements), _) => self.braces(parts[0], elements),
            (Val::AllBut(missing), _) if missing.is_empty() => "top".to_owned(),
            (Val::AllBut(missing), _) => format!("top - {}", self.braces(parts[0], missing)),
            (Val::Map(entries, default), _) => {
                let keyed = entries.iter().map(|(key, value)| (self.show(parts[0], key), value));
                let all = keyed.chain(default.as_deref().map(|value| ("_".to_owned(), value)));
                let all =
                    all.map(|(key, value)| format!("{key} => {}", self.show(parts[1], value)));
                format!("{{{}}}", all.collect::<Vec<_>>().join(", "))
            }
            (Val::Variable(family, index), _) => {
                let family = &self.spec.families[*family];
                let index = family
                    .index
                    .zip(index.as_deref())
                    .map(|(ty, index)| format!("@{}", self.show(ty, index)));
                format!("{}{}", family.name.text, index.unwrap_or_default())
            }
            (Val::Term(constructor, argument), _) => {
                let constructor = &self.spec.constructors[*constructor];
                let name = &constructor.name.text;
                match constructor
                    .argument
                    .zip(argument.as_deref())
                    .map(|(ty, of)| self.show(ty, of))
                {
                    Some(tuple) if tuple.starts_with('(') => format!("{name}{tuple}"),
                    Some(argument) => format!("{name}({argument})"),
                    None => name.clone(),
                }
            }
            other => panic!("{other:?} has no notation"),
        }
    }

    fn braces<'v>(&self, ty: TypeId, elements: impl IntoIterator<Item = &'v Val>) -> String {
        let shown: Vec<_> = elements.into_iter().map(|element| self.show(ty, element)).collect();
        format!("{{{}}}", shown.join(", "))
    }
}
