//! Finds which functions are methods, and which of them override each other.
//!
//! Functions have global names, so a method's name includes its class: `A|run|()V`, the same with
//! `_7C` for the bar, or `A_run`. What is left is its selector.

use super::Reader;
use crate::syntax::{FuncId, Method, Selector, TypeId};

impl Reader<'_> {
    /// Lists the members of composites, and the functions whose names say whose they are.
    pub(super) fn find_methods(&mut self) {
        for (owner, name) in std::mem::take(&mut self.types.members) {
            let function = self.function_named(name);
            self.add_method(owner, function);
        }
        for function in self.program.functions() {
            let class = split_mangled(&self.program[function].name).map(|(class, _)| class);
            let owner = class.and_then(|class| self.types.get(&format!("${class}")));
            if let Some(owner) = owner
                && !self.methods.contains_key(&function)
            {
                self.add_method(owner, function);
            }
        }
    }

    fn add_method(&mut self, owner: TypeId, function: FuncId) {
        let selector = self.selector(function, Some(owner));
        self.methods.insert(function, selector);
        self.program.methods.push(Method { owner, selector, function });
    }

    pub(super) fn selector(&mut self, function: FuncId, owner: Option<TypeId>) -> Selector {
        if let Some(&selector) = self.methods.get(&function) {
            return selector;
        }
        let name = &self.program[function].name;
        let class = owner.and_then(|owner| self.program.types.name(owner));
        let short = split_mangled(name).map(|(_, rest)| rest);
        let short = short.or_else(|| without_class(name, &class?[1..])).unwrap_or(name);
        let fresh = Selector(self.selectors.len());
        *self.selectors.entry(short.into()).or_insert(fresh)
    }
}

fn split_mangled(name: &str) -> Option<(&str, &str)> {
    name.split_once('|').or_else(|| name.split_once("_7C"))
}

/// `run`, from `Job_run`, `job.run` or `run_Job`.
fn without_class<'n>(name: &'n str, class: &str) -> Option<&'n str> {
    const JOINERS: [char; 4] = ['_', '.', '$', '@'];
    let after = name
        .split_at_checked(class.len())
        .filter(|(start, rest)| start.eq_ignore_ascii_case(class) && rest.starts_with(JOINERS));
    let before = name
        .split_at_checked(name.len().checked_sub(class.len())?)
        .filter(|(rest, end)| end.eq_ignore_ascii_case(class) && rest.ends_with(JOINERS));
    Some(after.map(|(_, rest)| rest).or(before.map(|(rest, _)| rest))?.trim_matches(JOINERS))
}
