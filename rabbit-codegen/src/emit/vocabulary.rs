//! The names that a spec's escapes use, which generated names must not hide.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use rabbit_types::ir::{Action, ExprKind, Node, PatternKind, Spec};

use crate::plan::roots::{roots, shared};
use crate::rust::identifiers;

/// Names that all generated code uses, and what each becomes if an escape has it.
const FIXED: [(&str, &str); 3] =
    [("rt", "rabbit_rt"), ("Context", "SpecContext"), ("Inputs", "SpecInputs")];

#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// The names that escapes look for in the host module.
    free: Rc<HashSet<String>>,
    /// Those of them that are in a type or a pattern.
    in_signatures: HashSet<String>,
    /// The variables of the spec that escapes mention.
    variables: HashSet<String>,
    /// The free names that generated enums have all the same.
    lent: HashSet<String>,
}

impl Vocabulary {
    pub fn new(spec: &Spec) -> Self {
        let mut this = Self::default();
        this.in_signatures.extend(spec.hosts.values().flat_map(|host| names(&host.rust)));
        for step in &spec.steps {
            if let Action::Input { reader: Some((path, _)), .. } = &step.action {
                this.in_signatures.extend(names(path));
            }
        }
        let (mut free, mut spec) = (HashSet::new(), spec.clone());
        for node in roots(&mut spec).into_iter().flat_map(|root| shared(root.1).descendants()) {
            let (rust, own, others): (_, Vec<&String>, _) = match node {
                Node::Expr(expr) if let ExprKind::Escape(escape) = &expr.kind => {
                    (&escape.rust, escape.uses.iter().map(|used| &used.0).collect(), &mut free)
                }
                Node::Pattern(pattern) if let PatternKind::Host(host) = &pattern.kind => (
                    &host.rust,
                    host.binds.iter().map(|bind| &bind.0).collect(),
                    &mut this.in_signatures,
                ),
                _ => continue,
            };
            others.extend(names(rust).into_iter().filter(|name| !own.contains(&name)));
            this.variables.extend(own.into_iter().cloned());
        }
        this.free = Rc::new(&free | &this.in_signatures);
        this
    }

    pub fn free_names(&self) -> Rc<HashSet<String>> {
        Rc::clone(&self.free)
    }

    /// Whether any escape has `name`, in any role.
    pub fn has(&self, name: &str) -> bool {
        self.free.contains(name) || self.variables.contains(name)
    }

    /// `name` for a generated enum, if only expressions use it. They may mean that enum.
    pub fn lend(&mut self, name: &str) -> Option<Ident> {
        let is_fixed = super::RESERVED.contains(&name);
        let can_lend = self.free.contains(name) && !self.in_signatures.contains(name) && !is_fixed;
        (can_lend && self.lent.insert(name.to_owned())).then(|| format_ident!("{name}"))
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
