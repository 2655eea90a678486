//! Widening and narrowing, lifted through products, sums and maps.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_types::ir::{Accelerator, EquationId, GroupId, Type, TypeId};

use super::Emitter;
use crate::plan::has_hook;
use crate::rust::{Code, snake};

/// A method that takes the old and the new value of a lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hook {
    group: GroupId,
    ty: TypeId,
    narrows: bool,
    /// Whether the lattice is a part of one that is widened as a whole.
    inside_widened: bool,
}

impl Emitter<'_> {
    /// The constants that give an equation's hooks to the solver.
    pub(super) fn hooks_of(&mut self, id: EquationId) -> TokenStream {
        let (equation, state) = (&self.spec.equations[id], self.equation(id).state);
        let is_in_cycles = self.plan.solving[id].widened && self.spec.is_lattice(equation.result);
        let mut constants = TokenStream::new();
        for (part, ty) in [("STATE", state), ("OUTPUT", is_in_cycles.then_some(equation.result))] {
            let Some(ty) = ty else { continue };
            for (verb, narrows) in [("WIDEN", false), ("NARROW", true)] {
                let hook = Hook { group: equation.group, ty, narrows, inside_widened: false };
                if self.has(Hook { narrows: false, ..hook }) && self.has(hook) {
                    let (name, method, ty) =
                        (format_ident!("{verb}_{part}"), self.hook(hook), self.ty(ty));
                    constants.extend(quote!(const #name: rt::solve::Hook<#ty, Context<'a>> = Some(Context::#method);));
                }
            }
        }
        constants
    }

    fn declared(&self, hook: Hook) -> Option<Accelerator> {
        let group = &self.spec.groups[hook.group];
        let declared = if hook.narrows { &group.narrowings } else { &group.widenings };
        declared.iter().find(|declared| declared.ty == hook.ty).copied()
    }

    /// Whether the lattice, or a part of it, has such a hook of its own.
    fn has(&self, hook: Hook) -> bool {
        let group = &self.spec.groups[hook.group];
        has_hook(
            self.spec,
            group,
            if hook.narrows { &group.narrowings } else { &group.widenings },
            hook.ty,
        )
    }

    fn hook(&mut self, hook: Hook) -> Ident {
        if let Some(known) = self.hooks.get(&hook) {
            return known.clone();
        }
        let verb = if hook.narrows { "narrow" } else { "widen" };
        let name = self.members.fresh(&format!("{verb}_{}", snake(&self.title(hook.ty))));
        self.hooks.insert(hook, name.clone());
        let (body, ty) =
            (self.detached(&["old", "new"], |this| this.hook_body(hook)), self.ty(hook.ty));
        self.methods
            .push(quote!(fn #name(&self, old: &#ty, new: &#ty) -> rt::Result<#ty> { #body }));
        name
    }

    fn hook_body(&mut self, hook: Hook) -> TokenStream {
        let ty = hook.ty;
        if let Some(Accelerator { function, binary, .. }) = self.declared(hook) {
            let [old, new] = [quote!(old), quote!(new)].map(|name| self.reference(name, ty));
            let call = self.call_on(
                quote!(self),
                function,
                if binary { Code::pair(old, new) } else { new },
            );
            return quote!(if old == new { return Ok(old.clone()); } #call);
        }
        let inside_widened = hook.narrows
            && (hook.inside_widened || self.declared(Hook { narrows: false, ..hook }).is_some());
        let part = |this: &mut Self, ty, old, new| {
            this.on_part(Hook { ty, inside_widened, ..hook }, old, new)
        };
        match self.spec.types[ty] {
            Type::Host(_) if hook.narrows => {
                quote!(Ok(rt::Hosted(rt::HostLattice::narrow(&old.0, &new.0))))
            }
            Type::Host(_) => quote!(Ok(rt::Hosted(rt::HostLattice::widen(&old.0, &new.0)))),
            Type::Pair(first, second) => {
                let first = part(self, first, quote!(&old.0), quote!(&new.0));
                let second = part(self, second, quote!(&old.1), quote!(&new.1));
                quote!(Ok((#first, #second)))
            }
            Type::Map(_, _, value) => {
                let value = part(self, value, quote!(old), quote!(new));
                quote!(old.combine(new, |old, new| Ok(#value)))
            }
            _ => {
                let arms = Vec::from_iter(self.spec.parts(ty).into_iter().enumerate().map(
                    |(position, side)| {
                        let (variant, value) = (
                            self.variant(position, ty),
                            part(self, side, quote!(old), quote!(new)),
                        );
                        let value = self.cast(position, value, ty);
                        quote!((#variant(old), #variant(new)) => #value,)
                    },
                ));
                quote!(Ok(match (old, new) { #(#arms)* _ => new.clone() }))
            }
        }
    }

    /// What `hook` makes of the references `old` and `new`.
    fn on_part(&mut self, hook: Hook, old: TokenStream, new: TokenStream) -> TokenStream {
        if self.has(hook) {
            let method = self.hook(hook);
            return quote!(self.#method(#old, #new)?);
        }
        // What is widened and has no narrowing keeps its widened value.
        let is_kept =
            hook.narrows && (hook.inside_widened || self.has(Hook { narrows: false, ..hook }));
        Code::Ref(if is_kept { old } else { new }).owned()
    }
}
