//! The Rust type of each Rabbit type. A type is declared when it is first asked for.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{EnumId, HostKind, MapKind, OrderId, Type, TypeId};

use super::Emitter;
use crate::plan::syntax::{is_id, is_id_pair};
use crate::rust::{Code, Names, camel, docs, snake};

/// A generated enum.
#[derive(Clone, Debug)]
pub(crate) struct Variants {
    pub name: Ident,
    pub variants: Vec<Ident>,
}

impl Emitter<'_> {
    /// The type that holds a `ty` inside the analyzer.
    pub fn ty(&mut self, ty: TypeId) -> TokenStream {
        if let Some(known) = self.types.get(&ty) {
            return known.clone();
        }
        let spelled = self.spell(ty);
        let is_name = spelled.clone().into_iter().nth(1).is_none();
        let tokens = match self.alias_for(ty) {
            Some(alias) if !is_name && !self.types.contains_key(&ty) => {
                let alias = self.type_name(&alias, "Value");
                self.declare(
                    quote!(#[allow(dead_code, clippy::type_complexity)] type #alias = #spelled;),
                );
                quote!(#alias)
            }
            _ => spelled,
        };
        self.types.entry(ty).or_insert(tokens).clone()
    }

    /// The same, where `::function()` follows.
    pub fn type_path(&mut self, ty: TypeId) -> TokenStream {
        let tokens = self.ty(ty);
        let is_tuple =
            matches!(tokens.clone().into_iter().next(), Some(proc_macro2::TokenTree::Group(_)));
        if is_tuple { quote!(<#tokens>) } else { tokens }
    }

    fn alias_for(&self, ty: TypeId) -> Option<String> {
        match self.spec.types[ty] {
            Type::Sum(_) | Type::LatticeSum(_) => Some(self.title(ty)),
            _ => self.spec.types.name(ty).map(camel),
        }
    }

    fn spell(&mut self, ty: TypeId) -> TokenStream {
        match &self.spec.types[ty] {
            Type::Int => quote!(i64),
            Type::Bool => quote!(bool),
            Type::Enum(id) => {
                let name = self.enumeration(*id, ty).name;
                quote!(#name)
            }
            Type::Host(host) if self.spec.hosts[*host].kind == HostKind::Lattice => {
                let host = self.host_type(*host);
                quote!(rt::Hosted::<#host>)
            }
            Type::Symbol(_) | Type::Host(_) => {
                let id = self.table(ty).id;
                quote!(#id)
            }
            Type::Pair(first, second) => {
                let (first, second) = (self.ty(*first), self.ty(*second));
                quote!((#first, #second))
            }
            Type::Sum(summands) | Type::LatticeSum(summands) => {
                let name = self.sum(ty).name;
                self.applied(quote!(#name), summands)
            }
            Type::Power(element) => self.set_type(*element),
            Type::Flat(base) => self.applied(quote!(rt::Flat), &[*base]),
            Type::Lift(base) => self.applied(quote!(rt::Lift), &[*base]),
            Type::Order(order) => self.order(*order, ty),
            Type::Map(kind, key, value) => {
                let map = match kind {
                    MapKind::Pointwise => quote!(rt::Map),
                    MapKind::Atomic => quote!(rt::AtomMap),
                    MapKind::Table => quote!(rt::Table),
                };
                self.applied(map, &[*key, *value])
            }
            Type::Function(..) => {
                let name = self.closure_type(ty);
                quote!(#name)
            }
            Type::Constraint | Type::Variable(_) => self.constraint_type(ty),
        }
    }

    fn applied(&mut self, generic: TokenStream, arguments: &[TypeId]) -> TokenStream {
        let arguments = Vec::from_iter(arguments.iter().map(|&argument| self.ty(argument)));
        quote!(#generic::<#(#arguments),*>)
    }

    fn set_type(&mut self, element: TypeId) -> TokenStream {
        match self.spec.types[element] {
            Type::Int => quote!(rt::IntSet),
            Type::Constraint => self.constraint_set_type(),
            Type::Pair(first, second) if is_id_pair(self.spec, element) => {
                self.applied(quote!(rt::PairSet), &[first, second])
            }
            _ if is_id(self.spec, element) => self.applied(quote!(rt::BitSet), &[element]),
            _ => self.applied(quote!(rt::SortedSet), &[element]),
        }
    }

    /// A name for `ty` in camel case: the declared one, or else one that describes it.
    pub fn title(&self, ty: TypeId) -> String {
        let spec = self.spec;
        camel(match (&spec.types[ty], spec.types.name(ty)) {
            (Type::Int, _) => "Int",
            (Type::Bool, _) => "Bool",
            (_, Some(name)) => name,
            (Type::Enum(id), _) => match spec.enumerations[*id].elements.as_slice() {
                [only] => only,
                _ => return camel(&spec.enumerations[*id].declared_in) + "Element",
            },
            (Type::Symbol(id), _) => &spec.symbol_sets[*id].name,
            (Type::Host(id), _) => {
                let path = spec.hosts[*id].rust.split('<').next().unwrap_or_default();
                let last = path.rsplit([':', ' ']).find(|word| word.contains(char::is_alphabetic));
                return camel(last.unwrap_or("Host"))
                    + if path.contains('[') { "Slice" } else { "" };
            }
            (Type::Pair(..), _) => "Tuple",
            (Type::Sum(_) | Type::LatticeSum(_), _) => "Sum",
            (Type::Power(_), _) => "Set",
            (Type::Flat(_), _) => "Flat",
            (Type::Lift(_), _) => "Lifted",
            (Type::Order(_), _) => "Order",
            (Type::Map(..), _) => "Map",
            (Type::Function(..), _) => "Closure",
            (Type::Constraint, _) => "Constraint",
            (Type::Variable(_), _) => "Variable",
        })
    }

    /// A new module-level name: `wanted`, or with `suffix` if that is not free.
    pub fn type_name(&mut self, wanted: &str, suffix: &str) -> Ident {
        if self.items.is_free(wanted) {
            return self.items.fresh(wanted);
        }
        self.items.fresh(&format!("{wanted}{suffix}"))
    }

    pub fn enumeration(&mut self, id: EnumId, ty: TypeId) -> Variants {
        if let Some(known) = self.enums.get(&ty) {
            return known.clone();
        }
        let source = &self.spec.enumerations[id];
        let name = self.public_type_name(ty);
        let mut names = Names::new(self.vocabulary.displaced(), &[]);
        let variants = Vec::from_iter(source.elements.iter().map(|text| names.fresh(&camel(text))));
        let (texts, docs) = (&source.elements, docs("An enumeration of the spec.", &source.doc));
        self.declare(quote!(rt::enumeration! { #docs pub enum #name { #(#variants = #texts),* } }));
        self.enums.entry(ty).or_insert(Variants { name, variants }).clone()
    }

    /// The enum of a sum. It is generic in its summands, so that it also serves the typed API.
    pub fn sum(&mut self, ty: TypeId) -> Variants {
        if let Some(known) = self.enums.get(&ty) {
            return known.clone();
        }
        let is_lattice = matches!(self.spec.types[ty], Type::LatticeSum(_));
        let name = self.public_type_name(ty);
        let mut names = Names::new(self.vocabulary.displaced(), &["Bottom", "Top"]);
        let summands = self.spec.parts(ty);
        let variants = Vec::from_iter(summands.iter().map(|&part| names.fresh(&self.title(part))));
        let mut parameters = Names::new(Default::default(), &[&name.to_string()]);
        let payloads = Vec::from_iter(
            (1..=variants.len()).map(|number| parameters.fresh(&format!("T{number}"))),
        );
        let declare = if is_lattice { quote!(rt::lattice_sum!) } else { quote!(rt::sum!) };
        let docs = docs("A sum of the spec. Its parameters are the types of its summands.", "");
        self.declare(quote! {
            #declare { #docs pub enum #name<#(#payloads),*> { #(#variants(#payloads)),* } }
        });
        self.enums.entry(ty).or_insert(Variants { name, variants }).clone()
    }

    /// Escapes may name a generated enum, so it gives way only to host types and patterns.
    fn public_type_name(&mut self, ty: TypeId) -> Ident {
        let title = self.title(ty);
        self.vocabulary.lend(&title).unwrap_or_else(|| self.type_name(&title, "Enum"))
    }

    fn order(&mut self, id: OrderId, ty: TypeId) -> TokenStream {
        let order = &self.spec.orders[id];
        let title = self.title(ty);
        let rules = self.items.fresh(&format!("{title}Rules"));
        let (base, place) = (self.ty(order.base), self.place(order.span));
        let memo = self.field(&snake(&title), quote!(rt::OrderMemo<#base>));
        let [join, meet] = [order.join, order.meet].map(|function| match function {
            Some(function) => {
                let operand = |this: &Self, name| this.reference(name, order.base);
                let pair = Code::pair(operand(self, quote!(a)), operand(self, quote!(b)));
                let call =
                    self.detached(&["a", "b"], |this| this.call_on(quote!(cx), function, pair));
                quote!(Some(|cx, a, b| #call))
            }
            None => quote!(None),
        });
        self.declare(quote! {
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
            struct #rules;
        });
        self.declare(quote!(impl rt::OrderBase for #rules { type Base = #base; }));
        let allow = super::allow_spec_lints();
        self.declare(quote! {
            #allow
            impl<'a> rt::OrderRules<Context<'a>> for #rules {
                const PLACE: &'static rt::Place = #place;
                const JOIN: Option<fn(&Context<'a>, &#base, &#base) -> rt::Result<#base>> = #join;
                const MEET: Option<fn(&Context<'a>, &#base, &#base) -> rt::Result<#base>> = #meet;

                fn memo<'c>(cx: &'c Context<'a>) -> &'c rt::OrderMemo<#base> {
                    &cx.#memo
                }
            }
        });
        if !order.proved {
            self.on_start.push(quote!(if cx.options.verify { cx.#memo.sample(); }));
            self.laws.push(quote!(rt::Order::<#rules>::verify_laws(self)?;));
        }
        quote!(rt::Order::<#rules>)
    }

    /// Whether a `ty` is passed by value.
    pub fn is_copy(&self, ty: TypeId) -> bool {
        self.plan.copy.contains(&ty)
    }

    /// The type of a parameter that takes a `ty`.
    pub fn parameter_type(&mut self, ty: TypeId) -> TokenStream {
        let tokens = self.ty(ty);
        if self.is_copy(ty) { tokens } else { quote!(&#tokens) }
    }

    /// The parameter `name`, of type `ty`.
    pub fn parameter(&self, name: &Ident, ty: TypeId) -> Code {
        if self.is_copy(ty) { Code::Copy(quote!(#name)) } else { Code::Ref(quote!(#name)) }
    }

    /// `code`, for a parameter that takes a `ty`.
    pub fn argument(&self, code: &Code, ty: TypeId) -> TokenStream {
        if self.is_copy(ty) { code.owned() } else { code.borrowed() }
    }

    /// The `ty` that the expression `tokens` refers to.
    pub fn reference(&self, tokens: TokenStream, ty: TypeId) -> Code {
        let tokens = crate::rust::grouped(tokens);
        if self.is_copy(ty) { Code::Copy(quote!(*#tokens)) } else { Code::Ref(tokens) }
    }

    /// The `ty` at the place `tokens`.
    pub fn stored(&self, tokens: TokenStream, ty: TypeId) -> Code {
        if self.is_copy(ty) { Code::Copy(tokens) } else { Code::Place(tokens) }
    }

    /// The `ty` that the expression `tokens` makes.
    pub fn made(&self, tokens: TokenStream, ty: TypeId) -> Code {
        if self.is_copy(ty) { Code::Copy(tokens) } else { Code::Value(tokens) }
    }

    /// The two parts of a pair, map or function type.
    pub fn parts_of(&self, ty: TypeId) -> (TypeId, TypeId) {
        let parts = self.spec.parts(ty);
        (parts[0], parts[1])
    }

    /// The components of `ty` as a flat tuple: just `ty`, if it is no pair.
    pub fn components(&self, mut ty: TypeId) -> Vec<TypeId> {
        let mut components = Vec::new();
        while let Type::Pair(first, rest) = self.spec.types[ty] {
            components.push(first);
            ty = rest;
        }
        components.push(ty);
        components
    }
}
