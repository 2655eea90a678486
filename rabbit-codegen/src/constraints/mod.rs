//! Set constraints, on top of the runtime's `closure` module.

mod results;
mod rules;
mod systems;

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{
    ConstructorId, EquationId, Expr, ExprKind, FamilyId, Id, IdVec, ImageId, Pattern, Rhs, RuleId,
    SystemId, Type, TypeId,
};

use crate::emit::{Emitter, allow_spec_lints};
use crate::rust::{Code, Step, Steps, number, shout, snake};

/// The Rust names that belong to a spec's constraints.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    /// Fields of the context.
    store: Option<Ident>,
    systems: IdVec<SystemId, Ident>,
    /// Constants.
    families: IdVec<FamilyId, Ident>,
    constructors: IdVec<ConstructorId, Ident>,
    /// Methods that add something to a closure, which several systems may call.
    rules: HashMap<RuleId, Ident>,
    images: HashMap<ImageId, Ident>,
    equations: HashMap<EquationId, Ident>,
}

impl Emitter<'_> {
    /// Declares the store, the families, the constructors and a place for each solved system.
    pub fn define_constraints(&mut self) {
        let spec = self.spec;
        if spec.constraint_sets.is_empty() {
            return;
        }
        let store = self.field("store", quote!(rt::closure::Store));
        self.on_start.push(quote!(if cx.options.provenance { cx.#store.keep_provenance(); }));
        self.efforts.push(quote!(self.#store.effort()));
        self.constraints.store = Some(store.clone());
        for system in spec.systems.values() {
            let name = format!("{}_system", snake(&spec.constraint_sets[system.sets[0]].name.text));
            let field = self.field(&name, quote!(rt::Slot<rt::closure::System>));
            self.constraints.systems.push(field);
        }
        for (id, family) in spec.families.iter() {
            let kind = ("FAMILY", quote!(Family), quote!(new));
            let name = self.tagged(kind, id.index(), &family.name.text, family.index);
            self.constraints.families.push(name);
        }
        for (id, constructor) in spec.constructors.iter() {
            let new = if constructor.atomic { quote!(atomic) } else { quote!(new) };
            let kind = ("CONSTRUCTOR", quote!(Constructor), new);
            let name = self.tagged(kind, id.index(), &constructor.name.text, constructor.argument);
            self.constraints.constructors.push(name);
        }
        let all = self.constraints.families.values().chain(self.constraints.constructors.values());
        let allow = allow_spec_lints();
        let notation = quote! {
            #allow
            impl rt::closure::Notation for Context<'_> {
                fn store(&self) -> &rt::closure::Store {
                    &self.#store
                }

                fn text(&self, side: rt::closure::Side) -> Option<rt::Result<::std::string::String>> {
                    #(if let Some(text) = #all.text(side, self) { return Some(text); })*
                    None
                }
            }
        };
        self.declare(notation);
    }

    /// Declares the constant for a family or a constructor.
    fn tagged(
        &mut self,
        (suffix, kind, new): (&str, TokenStream, TokenStream),
        tag: usize,
        text: &str,
        operand: Option<TypeId>,
    ) -> Ident {
        let (name, tag) = (self.items.fresh(&format!("{}_{suffix}", shout(text))), number(tag));
        let (operand, allow) = (operand.map_or(quote!(()), |ty| self.ty(ty)), allow_spec_lints());
        self.declare(quote! {
            #allow
            const #name: &rt::closure::#kind<#operand> = &rt::closure::#kind::#new(#tag, #text);
        });
        name
    }

    fn constraint_store(&self) -> TokenStream {
        let store = &self.constraints.store;
        quote!(self.#store)
    }

    fn closed(&self, system: SystemId) -> TokenStream {
        let field = &self.constraints.systems[system];
        quote!(self.#field.get())
    }

    /// The type of a constraint, or of a constraint variable.
    pub fn constraint_type(&mut self, ty: TypeId) -> TokenStream {
        match self.spec.types[ty] {
            Type::Constraint => quote!(rt::closure::Constraint),
            _ => quote!(rt::closure::Variable),
        }
    }

    pub fn constraint_set_type(&mut self) -> TokenStream {
        quote!(rt::closure::Constraints)
    }

    /// A constraint, a variable, or a variable's solution.
    pub fn constraint_expr(&mut self, expr: &Expr) -> TokenStream {
        let store = self.constraint_store();
        match &expr.kind {
            ExprKind::Constraint(left, right) => {
                let (left, right) = (self.expr(left).owned(), self.right_side(right));
                let at = self.place(expr.span);
                quote!(#store.constraint(#left, #right, #at))
            }
            ExprKind::Variable(family, index) => {
                let index = self.value_or_unit(index.as_deref());
                let family = &self.constraints.families[*family];
                quote!(#store.variable(#family, #index))
            }
            ExprKind::Solution(system, family, index) => {
                let index = index.as_ref().map(|index| self.expr(index));
                self.solution(*system, *family, index)
            }
            _ => unreachable!("it is not about constraints"),
        }
    }

    fn value_or_unit(&mut self, expr: Option<&Expr>) -> TokenStream {
        expr.map_or(quote!(()), |expr| self.expr(expr).owned())
    }

    /// A variable or a term.
    fn right_side(&mut self, right: &Rhs<Box<Expr>>) -> TokenStream {
        match right {
            Rhs::Variable(variable) => self.expr(variable).owned(),
            Rhs::Term(constructor, argument) => {
                let (store, argument) =
                    (self.constraint_store(), self.value_or_unit(argument.as_deref()));
                let constructor = &self.constraints.constructors[*constructor];
                quote!(#store.term(#constructor, #argument))
            }
        }
    }

    /// The variable `family @ index`, if it has been made.
    fn find_variable(&self, family: FamilyId, index: Option<Code>) -> TokenStream {
        let (store, family) = (self.constraint_store(), &self.constraints.families[family]);
        let index = index.map_or(quote!(&()), |index| index.borrowed());
        quote!(#store.find(#family, #index))
    }

    fn solution(&mut self, system: SystemId, family: FamilyId, index: Option<Code>) -> TokenStream {
        let ty = self.ty(self.solution_type(family));
        let (system, variable) = (self.closed(system), self.find_variable(family, index));
        quote!(#system.solution::<#ty>(#variable))
    }

    fn solution_type(&self, family: FamilyId) -> TypeId {
        self.spec.constraint_sets[self.spec.families[family].set].ty
    }

    /// Adds the steps that match `value`, a variable or a right side, against `family @ index`.
    pub fn variable_pattern(
        &mut self,
        family: FamilyId,
        index: Option<&Pattern>,
        value: &Code,
        steps: &mut Steps,
    ) {
        let (store, value) = (self.constraint_store(), value.owned());
        let family = &self.constraints.families[family];
        self.operand_pattern(index, quote!(#store.index(#family, #value)), steps);
    }

    /// Matches the optional index or argument that `found` gives.
    fn operand_pattern(&mut self, part: Option<&Pattern>, found: TokenStream, steps: &mut Steps) {
        let Some(part) = part else { return steps.push(Step::If(quote!(#found.is_some()))) };
        let name = self.name_for(part);
        steps.push(Step::IfLet(quote!(Some(#name)), found));
        self.pattern(part, self.stored(quote!(#name), part.ty), steps);
    }
}
