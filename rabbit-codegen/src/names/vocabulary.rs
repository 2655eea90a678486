//! The names that a spec's escapes use, which generated names must not hide.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use rabbit_plan::ir::Plan;

use crate::rust::identifiers;

/// Names that all generated code uses, and what each becomes if an escape has it.
const FIXED: [(&str, &str); 3] =
    [("rt", "rabbit_rt"), ("Context", "SpecContext"), ("Inputs", "SpecInputs")];

#[derive(Debug, Default)]
pub struct Vocabulary {
    /// The names that escapes look for in the host module.
    free: Rc<HashSet<String>>,
    /// Those of them that only expressions have, and that may so mean a generated enum.
    lendable: HashSet<String>,
    /// Those that generated enums have taken.
    lent: HashSet<String>,
    /// The variables of the spec that escapes mention.
    variables: HashSet<String>,
}

impl Vocabulary {
    /// No enum can have one of the `reserved` names.
    pub fn new(plan: &Plan, reserved: &[&str]) -> Self {
        let mut in_expressions = HashSet::new();
        let mut elsewhere = HashSet::new();
        let mut variables = HashSet::new();
        for fragment in &plan.fragments {
            let found = if fragment.is_expression { &mut in_expressions } else { &mut elsewhere };
            found.extend(
                names(&fragment.rust).into_iter().filter(|name| !fragment.variables.contains(name)),
            );
            variables.extend(fragment.variables.iter().cloned());
        }
        let mut lendable = &in_expressions - &elsewhere;
        lendable.retain(|name| !reserved.contains(&name.as_str()));
        Self {
            free: Rc::new(&in_expressions | &elsewhere),
            lendable,
            lent: HashSet::new(),
            variables,
        }
    }

    pub fn free_names(&self) -> Rc<HashSet<String>> {
        Rc::clone(&self.free)
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    /// Whether any escape has `name`, in any role.
    pub fn has(&self, name: &str) -> bool {
        self.free.contains(name) || self.variables.contains(name)
    }

    /// `name` for a generated enum, if only expressions use it. They may mean that enum.
    pub fn lend(&mut self, name: &str) -> Option<Ident> {
        self.lent.insert(self.lendable.take(name)?);
        Some(format_ident!("{name}"))
    }

    pub fn names_an_enum(&self, rust: &str) -> bool {
        !self.lent.is_empty() && names(rust).iter().any(|name| self.lent.contains(name))
    }

    /// The fixed names that [`Self::make_way`] changes.
    pub fn displaced(&self) -> Rc<HashSet<String>> {
        Rc::new(
            FIXED
                .iter()
                .map(|fixed| fixed.0.to_owned())
                .filter(|name| self.free.contains(name))
                .collect(),
        )
    }

    /// `tokens`, with another name for each fixed one that an escape needs.
    pub fn make_way(&self, tokens: TokenStream) -> TokenStream {
        if self.displaced().is_empty() {
            return tokens;
        }
        identifiers(tokens, &mut |name| {
            let displaced =
                FIXED.iter().find(|fixed| name == fixed.0 && self.free.contains(fixed.0));
            displaced.map_or(name, |fixed| format_ident!("{}", fixed.1))
        })
    }
}

/// The names in `rust` that are not after a `.` or `::`.
fn names(rust: &str) -> Vec<String> {
    let mut names = Vec::new();
    identifiers(rust.parse().unwrap_or_default(), &mut |name| {
        names.push(name.to_string().trim_start_matches("r#").to_owned());
        name
    });
    names
}
