//! What is known while a module is written, and how its code refers to what the plan declares.

use std::collections::{HashMap, HashSet};
use std::mem;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use rabbit_plan::ir::*;
use syn::Lifetime;

use crate::names::{Declaration, Namespaces, Naming};
use crate::rust::{Code, Marks, Names, host_type_text, snake};

/// Names that methods of the context have for what they get beside their parameters.
const AMBIENT: &[&str] = &["cx", "rt", "scope", "here", "step", "fact", "system", "rows", "row"];

pub struct Writer<'p> {
    pub plan: &'p Plan,
    pub names: &'p Naming,
    pub marks: Marks,
    pub helpers: Helpers,
    pub scope: Scope<'p>,
}

/// The conversions to and from Rust values that code has asked for. All else is in the plan.
pub struct Helpers {
    pub spaces: Namespaces,
    pub known: HashMap<(Helper, TypeId), Ident>,
    pub items: Vec<TokenStream>,
    pub methods: Vec<TokenStream>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    PlainAlias,
    Export,
    Import,
    Picker,
}

/// The function that is being written.
#[derive(Default)]
pub struct Scope<'p> {
    pub procedure: Option<&'p Procedure>,
    pub names: Names,
    pub variables: HashMap<VariableId, Code>,
    pub labels: HashMap<Label, Lifetime>,
    /// The labels that a `break` names.
    pub left: HashSet<Label>,
    /// The innermost collector, and its variable.
    pub collector: Option<(&'p Collector, Ident)>,
}

impl<'p> Writer<'p> {
    pub fn new(plan: &'p Plan, names: &'p Naming, spaces: Namespaces) -> Self {
        let helpers =
            Helpers { spaces, known: HashMap::new(), items: Vec::new(), methods: Vec::new() };
        Self { plan, names, marks: Marks::default(), helpers, scope: Scope::default() }
    }

    /// Runs `write` for a new function, in which the names `taken` are in use.
    pub fn function<T>(&mut self, taken: &[&str], write: impl FnOnce(&mut Self) -> T) -> T {
        let names = Names::new(self.names.vocabulary.free_names(), &[taken, AMBIENT].concat());
        let outer = mem::replace(&mut self.scope, Scope { names, ..Scope::default() });
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Runs `write` for code whose variables nothing after it uses.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let names = self.scope.names.clone();
        let written = write(self);
        self.scope.names = names;
        written
    }

    /// A new variable.
    pub fn local(&mut self, words: &str) -> Ident {
        self.scope.names.fresh(&snake(words))
    }

    /// A new variable for a `ty`.
    pub fn local_for(&mut self, ty: TypeId) -> Ident {
        self.local(&self.plan.types.info(ty).title)
    }

    /// A constant of type `&rt::Place`.
    pub fn at(&self, place: PlaceId) -> &'p Ident {
        &self.names.places[place]
    }

    /// A stand-in for `text`, from which rustc's errors are traced back to `place`.
    pub fn mark(&mut self, text: String, place: PlaceId) -> Ident {
        let Place { file, line, span, .. } = &self.plan.places[place];
        self.marks.add(text, *span, format!("{file}:{line}"))
    }

    /// The Rust type of a host set.
    pub fn host_type(&mut self, host: HostId) -> Ident {
        let Host { rust, place, .. } = &self.plan.hosts[host];
        self.mark(host_type_text(rust), *place)
    }

    /// The type that holds a `ty` inside the analyzer.
    pub fn ty(&mut self, ty: TypeId) -> TokenStream {
        match &self.names.types[ty].alias {
            Some(alias) => quote!(#alias),
            None => self.spell(ty),
        }
    }

    /// The same, without its own alias.
    pub fn spell(&mut self, id: TypeId) -> TokenStream {
        let ty = &self.plan.types[id];
        let generic = match (ty, &self.names.types[id].declaration) {
            (Type::Unit, _) => return quote!(()),
            (Type::Int, _) => return quote!(i64),
            (Type::Bool, _) => return quote!(bool),
            (Type::Constraint, _) => return quote!(rt::closure::Constraint),
            (Type::Variable, _) => return quote!(rt::closure::Variable),
            (Type::Side, _) => return quote!(rt::closure::Side),
            (Type::Set(Storage::Ranges, _), _) => return quote!(rt::IntSet),
            (Type::Set(Storage::Trie, _), _) => return quote!(rt::closure::Constraints),
            (Type::Enum(_), Declaration::Enum { name, .. })
            | (_, Declaration::Table { id: name, .. } | Declaration::Closures { name, .. }) => {
                return quote!(#name);
            }
            (_, Declaration::Order { rules, .. }) => return quote!(rt::Order::<#rules>),
            (Type::Host(host), _) => {
                let host = self.host_type(*host);
                return quote!(rt::Hosted::<#host>);
            }
            (Type::Pair(..), _) => {
                let parts = self.all_types(ty.parts());
                return quote!((#(#parts),*));
            }
            (Type::Set(Storage::Rows, pair), _) => {
                let parts = self.all_types(self.plan.types[*pair].parts());
                return quote!(rt::PairSet::<#(#parts),*>);
            }
            (_, Declaration::Enum { name, .. }) => quote!(#name),
            (Type::Set(Storage::Bits, _), _) => quote!(rt::BitSet),
            (Type::Set(Storage::Sorted, _), _) => quote!(rt::SortedSet),
            (Type::Flat(_), _) => quote!(rt::Flat),
            (Type::Lift(_), _) => quote!(rt::Lift),
            (Type::Map(MapKind::Pointwise, ..), _) => quote!(rt::Map),
            (Type::Map(MapKind::Atomic, ..), _) => quote!(rt::AtomMap),
            (Type::Map(MapKind::Table, ..), _) => quote!(rt::Table),
            _ => unreachable!("no value of this type is held"),
        };
        let parts = self.all_types(ty.parts());
        quote!(#generic::<#(#parts),*>)
    }

    pub fn all_types(&mut self, types: impl IntoIterator<Item = TypeId>) -> Vec<TokenStream> {
        types.into_iter().map(|ty| self.ty(ty)).collect()
    }

    /// `Type::call`.
    pub fn associated(&mut self, ty: TypeId, call: TokenStream) -> TokenStream {
        let path = self.ty(ty);
        let is_tuple = matches!(path.clone().into_iter().next(), Some(TokenTree::Group(_)));
        if is_tuple { quote!(<#path>::#call) } else { quote!(#path::#call) }
    }

    /// The name of the public enum for `ty`, and its variants.
    pub fn public_enum(&self, ty: TypeId) -> (&'p Ident, &'p [Ident]) {
        let Declaration::Enum { name, variants } = &self.names.types[ty].declaration else {
            unreachable!("it is an enumeration or a sum")
        };
        (name, variants)
    }

    /// The type of the ids of a symbol set or a host set, and the field that gives them out.
    pub fn table(&self, ty: TypeId) -> (&'p Ident, &'p Ident) {
        let Declaration::Table { id, field } = &self.names.types[ty].declaration else {
            unreachable!("its values have ids")
        };
        (id, field)
    }

    /// How many elements the table of `ty` has in the context `cx`.
    pub fn table_size(&self, ty: TypeId) -> TokenStream {
        let (_, field) = self.table(ty);
        if self.plan.types[ty] == Type::Symbol {
            quote!(cx.#field.len())
        } else {
            quote!(cx.#field.count())
        }
    }

    /// The path of the variant at a position of an enumeration or a sum, or of the one that holds
    /// the base of a flat or lifted type.
    pub fn variant(&mut self, position: usize, ty: TypeId) -> TokenStream {
        match self.plan.types[ty] {
            Type::Flat(_) => quote!(rt::Flat::Value),
            Type::Lift(_) => quote!(rt::Lift::Value),
            _ => {
                let variant = &self.public_enum(ty).1[position];
                self.associated(ty, quote!(#variant))
            }
        }
    }

    /// The value `inner`, one step up in `ty`.
    pub fn cast(&mut self, summand: usize, inner: &Code, ty: TypeId) -> Code {
        let inner = inner.owned();
        if let Type::Order(..) = self.plan.types[ty] {
            return Code::Tried(self.associated(ty, quote!(new(#inner, self))));
        }
        let variant = self.variant(summand, ty);
        Code::Value(if let Type::LatticeSum(_) = self.plan.types[ty] {
            quote!(#variant(#inner).normal())
        } else {
            quote!(#variant(#inner))
        })
    }

    pub fn is_copy(&self, ty: TypeId) -> bool {
        self.plan.types.info(ty).is_copy
    }

    /// The `ty` at the place `tokens`.
    pub fn stored(&self, tokens: TokenStream, ty: TypeId) -> Code {
        if self.is_copy(ty) { Code::CopyPlace(tokens) } else { Code::Place(tokens) }
    }

    /// The `ty` that the expression `tokens` refers to.
    pub fn reference(&self, tokens: TokenStream, ty: TypeId) -> Code {
        if self.is_copy(ty) { Code::CopyRef(tokens) } else { Code::Ref(tokens) }
    }

    /// The type of a parameter that takes a `ty`.
    pub fn parameter_type(&mut self, ty: TypeId) -> TokenStream {
        let tokens = self.ty(ty);
        if self.is_copy(ty) { tokens } else { quote!(&#tokens) }
    }

    /// `code`, for a parameter that takes a `ty`.
    pub fn argument(&self, code: &Code, ty: TypeId) -> TokenStream {
        if self.is_copy(ty) { code.owned() } else { code.borrowed() }
    }

    /// The arguments of `procedure`, from the references with these `names`.
    pub fn forward(&self, procedure: ProcedureId, names: &[TokenStream]) -> Vec<TokenStream> {
        let types = self.plan.procedures[procedure].parameter_types();
        types
            .zip(names)
            .filter(|(ty, _)| !self.plan.is_unit(*ty))
            .map(|(ty, name)| self.argument(&self.reference(name.clone(), ty), ty))
            .collect()
    }
}
