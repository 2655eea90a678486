//! The names that each type needs.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::Ident;
use rabbit_plan::ir::*;

use super::spaces::Namespaces;
use super::vocabulary::Vocabulary;
use crate::rust::{Names, camel, snake};

pub struct TypeNames {
    /// The name that generated code has for it, if it is not spelled out.
    pub alias: Option<Ident>,
    pub declaration: Declaration,
}

/// What a module declares for a type.
pub enum Declaration {
    Nothing,
    /// The public enum of an enumeration or a sum.
    Enum {
        name: Ident,
        variants: Vec<Ident>,
    },
    /// The type of its ids, and the field that gives them out.
    Table {
        id: Ident,
        field: Ident,
    },
    /// For a host lattice, the field that keeps values for `--verify`.
    Samples {
        field: Ident,
    },
    /// The type that has its operations, and the field that remembers their results.
    Order {
        rules: Ident,
        memo: Ident,
    },
    /// The enum of its functions, and the method that applies one.
    Closures {
        name: Ident,
        apply: Ident,
    },
}

pub fn name_enums(
    plan: &Plan,
    vocabulary: &mut Vocabulary,
    items: &mut Names,
) -> HashMap<TypeId, Declaration> {
    let title = |ty: TypeId| camel(&plan.types.info(ty).title);
    let mut enums = HashMap::new();
    for (id, ty) in plan.types.iter() {
        let (wanted, taken): (Vec<_>, &[&str]) = match ty {
            Type::Enum(id) => {
                (plan.enumerations[*id].elements.iter().map(|it| camel(it)).collect(), &[])
            }
            Type::Sum(summands) | Type::LatticeSum(summands) => {
                (summands.iter().copied().map(title).collect(), &["Bottom", "Top"])
            }
            _ => continue,
        };
        // Escapes may name a generated enum, so it gives way only to host types and patterns.
        let name =
            vocabulary.lend(&title(id)).unwrap_or_else(|| items.fresh_or(&title(id), "Enum"));
        let mut names = Names::new(vocabulary.displaced(), taken);
        let variants = wanted.iter().map(|variant| names.fresh(variant)).collect();
        enums.insert(id, Declaration::Enum { name, variants });
    }
    enums
}

pub fn name_types(
    plan: &Plan,
    mut enums: HashMap<TypeId, Declaration>,
    spaces: &mut Namespaces,
) -> IdVec<TypeId, TypeNames> {
    let Namespaces { items, methods, fields } = spaces;
    let held = held_types(plan);
    let name = |(id, ty): (TypeId, &Type)| {
        let info = plan.types.info(id);
        let title = camel(&info.title);
        let declaration = match ty {
            Type::Host(_) if info.is_lattice => {
                Declaration::Samples { field: fields.fresh(&format!("{}_samples", snake(&title))) }
            }
            Type::Symbol | Type::Host(_) => Declaration::Table {
                id: items.fresh(&format!("{title}Id")),
                field: fields.fresh(&format!("{}_table", snake(&title))),
            },
            Type::Order(..) => Declaration::Order {
                rules: items.fresh(&format!("{title}Rules")),
                memo: fields.fresh(&format!("{}_memo", snake(&title))),
            },
            Type::Function(..) if held.contains(&id) => Declaration::Closures {
                name: items.fresh("Closure"),
                apply: methods.fresh("apply"),
            },
            _ => enums.remove(&id).unwrap_or(Declaration::Nothing),
        };
        let has_alias = match ty {
            Type::Sum(_) | Type::LatticeSum(_) => true,
            Type::Function(..) => false,
            _ => info.name.is_some() && (info.is_lattice || !ty.parts().is_empty()),
        };
        TypeNames { alias: has_alias.then(|| items.fresh_or(&title, "Value")), declaration }
    };
    plan.types.iter().map(name).collect()
}

/// The types of all that is stored, passed or returned, and their parts. The type of a function
/// that is only ever called is not among them.
fn held_types(plan: &Plan) -> BTreeSet<TypeId> {
    let mut held = BTreeSet::from_iter(plan.slots.values().map(|slot| slot.ty));
    held.extend(plan.closures.values().map(|closure| closure.ty));
    held.extend(plan.equations.values().map(|equation| equation.output));
    held.extend(
        plan.types.iter().map(|(id, _)| id).filter(|&id| plan.types.info(id).name.is_some()),
    );
    for procedure in plan.procedures.values() {
        held.extend(procedure.variables.values().map(|variable| variable.ty));
        held.extend(procedure.result.ty());
    }
    held.into_iter().flat_map(|ty| plan.types.within(ty)).collect()
}
