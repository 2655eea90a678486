//! From a plan to Rust.
//!
//! A spec becomes one struct, `Context`, which holds its tables, values and unknowns. Every
//! function, equation and declaration is a small method of it that returns a `Result`.

mod api;
mod command;
mod context;
mod convert;
mod equations;
mod escape;
mod expr;
mod functions;
mod host_pattern;
mod loops;
mod maps;
mod pattern;
mod rounds;
mod rows;
mod scope;
mod sets;
mod steps;
mod tables;
mod threads;
mod types;
mod vocabulary;
mod widening;

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use rabbit_syntax::{Sources, Span};
use rabbit_types::ir::{EquationId, FunctionId, HostId, LocalId, Spec, TypeId, ValueId};

pub(crate) use command::Showing;
pub(crate) use functions::joined;
use scope::{HostBinding, Scope};
use tables::Table;
use types::Variants;

use crate::plan::Plan;
use crate::rust::{Marks, Names, identifiers};
use crate::{Module, Target};

/// Module-level names that generated code relies on.
const RESERVED: &[&str] = &[
    "rt",
    "Context",
    "Inputs",
    "SpecContext",
    "SpecInputs",
    "MANIFEST",
    "STEPS",
    "NEEDS",
    "Box",
    "Clone",
    "Default",
    "Err",
    "Fn",
    "Iterator",
    "None",
    "Ok",
    "Option",
    "Result",
    "Some",
    "String",
    "Vec",
    "Copy",
    "Debug",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Send",
    "Sized",
    "Sync",
];

pub(crate) struct Emitter<'s> {
    pub spec: &'s Spec,
    pub plan: &'s Plan,
    pub target: &'s Target,
    sources: &'s Sources,
    vocabulary: vocabulary::Vocabulary,

    /// Names at module level, of the context's methods and of its fields.
    pub items: Names,
    pub members: Names,
    field_names: Names,
    pub scope: Scope,

    /// What has been written so far.
    marks: Marks,
    constants: Vec<TokenStream>,
    declarations: Vec<TokenStream>,
    fields: Vec<(Ident, TokenStream)>,
    /// Methods of the context.
    pub methods: Vec<TokenStream>,
    /// Statements that prepare a new context, `cx`.
    pub on_start: Vec<TokenStream>,
    /// Statements that `--verify` runs at the end.
    pub laws: Vec<TokenStream>,
    /// Expressions for the evaluations and unknowns so far, each as a pair of `u64`s.
    pub efforts: Vec<TokenStream>,
    api: api::Api,
    pub queries: crate::queries::Queries,
    pub constraints: crate::constraints::Declared,

    /// The Rust names of things that have been declared.
    places: BTreeMap<(String, u32, u32), Ident>,
    types: HashMap<TypeId, TokenStream>,
    enums: HashMap<TypeId, Variants>,
    tables: HashMap<TypeId, Table>,
    /// Each string literal's id, and the constant that holds it.
    literals: HashMap<(TypeId, String), (u32, Ident)>,
    samples: HashMap<HostId, Ident>,
    pickers: HashMap<TypeId, Ident>,
    slots: HashMap<ValueId, Ident>,
    functions: HashMap<FunctionId, functions::Callee>,
    lifted: HashMap<LocalId, functions::Callee>,
    closures: BTreeMap<TypeId, functions::Closures>,
    equations: HashMap<EquationId, equations::Unknowns>,
    hooks: HashMap<widening::Hook, Ident>,
    sharers: HashMap<EquationId, Ident>,
}

pub(crate) fn emit(plan: &Plan, sources: &Sources, target: &Target) -> Module {
    let vocabulary = vocabulary::Vocabulary::new(&plan.spec);
    let mut emitter = Emitter {
        spec: &plan.spec,
        plan,
        target,
        sources,
        items: Names::new(vocabulary.free_names(), RESERVED),
        vocabulary,
        members: Names::new(
            Default::default(),
            &["new", "verify", "load", "solver", "run", "steps", "effort", "solve", "report"],
        ),
        field_names: Names::new(
            Default::default(),
            &["options", "solver", "inputs", "evaluations"],
        ),
        scope: Scope::default(),
        marks: Marks::default(),
        constants: Vec::new(),
        declarations: Vec::new(),
        fields: Vec::new(),
        methods: Vec::new(),
        on_start: Vec::new(),
        laws: Vec::new(),
        efforts: Vec::new(),
        api: api::Api::default(),
        queries: Default::default(),
        constraints: Default::default(),
        places: BTreeMap::new(),
        types: HashMap::new(),
        enums: HashMap::new(),
        tables: HashMap::new(),
        literals: HashMap::new(),
        samples: HashMap::new(),
        pickers: HashMap::new(),
        slots: HashMap::new(),
        functions: HashMap::new(),
        lifted: HashMap::new(),
        closures: BTreeMap::new(),
        equations: HashMap::new(),
        hooks: HashMap::new(),
        sharers: HashMap::new(),
    };
    let items = emitter.module();
    let items = items.into_iter().map(|item| emitter.vocabulary.make_way(item)).collect();
    let (text, escapes) = emitter.marks.print(items);
    Module { text, escapes }
}

impl Emitter<'_> {
    /// Adds an item to the module.
    pub fn declare(&mut self, item: TokenStream) {
        self.declarations.push(item);
    }

    /// Adds a field to the context, which starts as its type's default.
    pub fn field(&mut self, wanted: &str, ty: TokenStream) -> Ident {
        let name = self.field_names.fresh(wanted);
        self.fields.push((name.clone(), ty));
        name
    }

    /// The name of the file that `span` is in, without its folders, and its line and column.
    fn locate(&self, span: Span) -> (String, u32, u32) {
        let location = self.sources.locate(span);
        let file = location.file.rsplit(['/', '\\']).next().unwrap_or_default();
        (file.replace(char::is_control, "?"), location.line, location.column)
    }

    /// A constant of type `&rt::Place` for the start of `span`.
    pub fn place(&mut self, span: Span) -> Ident {
        let key = self.locate(span);
        if !self.places.contains_key(&key) {
            let name = self.items.fresh(&format!("AT_{}_{}", key.1, key.2));
            self.places.insert(key.clone(), name);
        }
        self.places[&key].clone()
    }

    /// The constants for places that the `items` mention.
    fn place_constants(&self, items: &[TokenStream]) -> TokenStream {
        let mut used = HashSet::new();
        for item in items {
            identifiers(item.clone(), &mut |name| {
                used.insert(name.clone());
                name
            });
        }
        let constant = |((file, line, column), name): (&(String, u32, u32), &Ident)| {
            let [line, column] = [line, column].map(|number| Literal::u32_unsuffixed(*number));
            quote!(const #name: &rt::Place = &rt::Place::new(#file, #line, #column);)
        };
        self.places.iter().filter(|(_, name)| used.contains(*name)).map(constant).collect()
    }

    /// A stand-in for `text`, which rustc's errors are traced back from to `span`.
    fn mark(&mut self, text: String, span: Span) -> Ident {
        let (file, line, _) = self.locate(span);
        self.marks.add(text, span, format!("{file}:{line}"))
    }
}

/// The attribute for code that follows the spec's own expressions and types. What a lint finds
/// there, such as `x = x` or an unused variable, is for Rabbit's checker to report.
pub(crate) fn allow_spec_lints() -> TokenStream {
    quote!(#[allow(unused, irrefutable_let_patterns, for_loops_over_fallibles, nonstandard_style, private_interfaces, clippy::all)])
}
