//! The variables of the function that is being written, and how they get into another one.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{HostVariableId, LocalId, TypeId};

use super::Emitter;
use crate::plan::syntax::{Var, Vars};
use crate::rust::{Code, Names, Step, Steps, nest, snake};

#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub names: Names,
    pub locals: HashMap<LocalId, Code>,
    /// The locals that have a variable to themselves, and so could move out of it.
    pub owners: HashSet<LocalId>,
    pub hosts: HashMap<HostVariableId, HostBinding>,
    /// Whether the function is a shared conversion, which has its place as the parameter `at`.
    pub converts: bool,
}

/// A variable of a host pattern.
#[derive(Clone, Debug)]
pub(crate) struct HostBinding {
    pub name: Ident,
    /// The value that the pattern matched.
    pub origin: Code,
    pub origin_type: TypeId,
}

impl Emitter<'_> {
    /// Runs `write` for a new function, in which the names `taken` are in use.
    pub fn detached<T>(&mut self, taken: &[&str], write: impl FnOnce(&mut Self) -> T) -> T {
        let names = Names::new(self.vocabulary.free_names(), &[taken, &["cx", "rt"]].concat());
        let outer = std::mem::replace(&mut self.scope, Scope { names, ..Scope::default() });
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Runs `write` for statements whose variables nothing after them uses.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let names = self.scope.names.clone();
        let written = write(self);
        self.scope.names = names;
        written
    }

    /// What another function must be passed if it uses the variables `free`.
    pub fn captures(&self, free: Vars) -> Vec<Var> {
        let needed = free.into_iter().flat_map(|var| match var {
            Var::Local(local) if let Some(captures) = self.captures_of(local) => captures.to_vec(),
            _ => vec![var],
        });
        Vec::from_iter(Vars::from_iter(needed))
    }

    /// The value that stands for `var` when it is captured, and its type. Only rustc knows the
    /// type of a host variable, so the value that its pattern matched stands for it.
    pub fn captured(&self, var: Var) -> (Code, TypeId) {
        let code = match var {
            Var::Local(local) => &self.scope.locals[&local],
            Var::Host(variable) => &self.scope.hosts[&variable].origin,
        };
        (code.clone(), self.capture_type(var))
    }

    pub fn capture_type(&self, var: Var) -> TypeId {
        match var {
            Var::Local(local) => self.spec.locals[local].ty,
            Var::Host(variable) => self.plan.host_patterns[&variable][0].ty,
        }
    }

    /// The arguments for the parameters that [`Self::receive`] makes.
    pub fn pass(&self, captures: &[Var]) -> Vec<TokenStream> {
        let values = captures.iter().map(|&var| self.captured(var));
        values.map(|(code, ty)| self.argument(&code, ty)).collect()
    }

    /// Parameters for `captures`, and statements after which those are in scope.
    pub fn receive(&mut self, captures: &[Var]) -> (Vec<TokenStream>, Steps) {
        let (mut parameters, mut steps) = (Vec::new(), Steps::new());
        for &var in captures {
            let wanted = match var {
                Var::Local(local) => snake(&self.spec.locals[local].name),
                Var::Host(variable) => {
                    format!("{}_origin", snake(&self.spec.host_variables[variable]))
                }
            };
            let (name, ty) = (self.scope.names.fresh(&wanted), self.capture_type(var));
            let rust = self.parameter_type(ty);
            parameters.push(quote!(#name: #rust));
            self.restore(var, self.parameter(&name, ty), &mut steps);
        }
        (parameters, steps)
    }

    /// Brings `var` back into scope from the `value` that stands for it, which is trivial.
    pub fn restore(&mut self, var: Var, value: Code, steps: &mut Steps) {
        let variable = match var {
            Var::Local(local) => return drop(self.scope.locals.insert(local, value)),
            Var::Host(variable) => variable,
        };
        let (others, label) = (self.scope.hosts.clone(), self.scope.names.label("matched"));
        let patterns = &self.plan.host_patterns[&variable];
        let rematch = |pattern| {
            self.scoped(|this| {
                let mut steps = Steps::new();
                this.pattern(pattern, value.clone(), &mut steps);
                let found = &this.scope.hosts[&variable].name;
                nest(&steps, quote!(break #label #found;))
            })
        };
        let tries: TokenStream = patterns.iter().map(rematch).collect();
        let name = self.scope.names.fresh(&snake(&self.spec.host_variables[variable]));
        steps.push(Step::Do(
            quote!(let #name = #label: { #tries unreachable!("it has matched before") };),
        ));
        self.scope.hosts = others;
        let origin_type = self.capture_type(var);
        self.scope.hosts.insert(variable, HostBinding { name, origin: value, origin_type });
    }
}
