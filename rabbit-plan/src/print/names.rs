//! Names for the types, procedures and variables of a plan, each unlike the others.

use rustc_hash::FxHashMap;

use crate::ir::*;

/// How much of a plan is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Without what is routine.
    Brief,
    Full,
}

pub struct Names<'p> {
    pub plan: &'p Plan,
    pub detail: Detail,
    pub procedures: IdVec<ProcedureId, String>,
}

/// The names within one procedure.
pub struct Scope<'n> {
    pub plan: &'n Plan,
    pub names: &'n Names<'n>,
    pub id: ProcedureId,
    pub variables: IdVec<VariableId, String>,
}

impl<'p> Names<'p> {
    pub fn new(plan: &'p Plan, detail: Detail) -> Self {
        let procedures = distinct(plan.procedures.values().map(|it| it.name.clone()));
        Self { plan, detail, procedures }
    }

    pub fn place(&self, id: PlaceId) -> String {
        let place = &self.plan.places[id];
        format!("{}:{}", place.file, place.line)
    }

    /// The cast into `ty`. That into a sum has the position of its summand, from 1.
    pub fn cast(&self, ty: TypeId, position: usize) -> String {
        match self.plan.types[ty] {
            Type::Sum(_) | Type::LatticeSum(_) => format!("{}.{}", self.part(ty), position + 1),
            _ => self.part(ty),
        }
    }

    pub fn within(&self, id: ProcedureId) -> Scope<'_> {
        let variables = self.plan.procedures[id].variables.values();
        Scope {
            plan: self.plan,
            names: self,
            id,
            variables: distinct(variables.map(|it| uncapitalized(&it.name))),
        }
    }

    /// A type by its name, and a set or a map with how it is stored.
    pub fn ty(&self, ty: TypeId) -> String {
        let info = self.plan.types.info(ty);
        match info.ty {
            Type::Set(storage, element) => {
                let storage = match storage {
                    Storage::Bits => "bits",
                    Storage::Rows => "rows",
                    Storage::Ranges => "ranges",
                    Storage::Trie => "trie",
                    Storage::Sorted => "sorted",
                };
                let elements = match self.plan.types[element] {
                    Type::Pair(..) => self.components(element),
                    _ => self.part(element),
                };
                format!("{storage}<{elements}>")
            }
            Type::Map(_, key, value) => format!("{} -> {}", self.part(key), self.part(value)),
            _ => self.part(ty),
        }
    }

    /// A type by its name alone, if it has one.
    pub fn part(&self, ty: TypeId) -> String {
        let info = self.plan.types.info(ty);
        match info.ty {
            Type::Int | Type::Bool | Type::Unit => info.title.to_lowercase(),
            _ if info.name.is_some() => info.title.clone(),
            Type::Pair(..) => format!("({})", self.components(ty)),
            Type::Set(..) => self.ty(ty),
            Type::Flat(base) => format!("flat {}", self.part(base)),
            _ => info.title.clone(),
        }
    }

    fn components(&self, tuple: TypeId) -> String {
        let parts = self.plan.types.components(tuple).into_iter().map(|it| self.part(it));
        Vec::from_iter(parts).join(", ")
    }

    pub fn premise(&self, premise: &Premise) -> String {
        let family = |id: FamilyId| &self.plan.families[id].name;
        let constructor = |id: ConstructorId| &self.plan.constructors[id].name;
        let how = if premise.key_of.is_some() { "hash join on" } else { "scan of" };
        match premise.source {
            PremiseSource::Edges(left, right) => {
                format!("{how} {} <- {}", family(left), family(right))
            }
            PremiseSource::Terms(left, id) => {
                format!("{how} {} <- {}", family(left), constructor(id))
            }
            PremiseSource::Variables(id) => format!("{how} the variables {}", family(id)),
            PremiseSource::Atoms(left, id) => {
                format!("{how} all atoms {} <- {}", family(left), constructor(id))
            }
            PremiseSource::Probe(id) => format!("probe for {}", constructor(id)),
        }
    }
}

/// The names with `_` for spaces, and with a number after each that has occurred before.
fn distinct<I: Id>(names: impl Iterator<Item = String>) -> IdVec<I, String> {
    let mut counts = FxHashMap::<String, usize>::default();
    let number = |name: String| {
        let name = name.replace(' ', "_");
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name}#{count}") }
    };
    names.map(number).collect()
}

/// A variable may be named after its type, from which a small first letter tells it apart.
fn uncapitalized(name: &str) -> String {
    let mut letters = name.chars();
    let first = letters.next().into_iter().flat_map(char::to_lowercase);
    first.chain(letters).collect()
}
