//! The Rust name of everything in a plan. They are all given out before any code is written.

mod spaces;
mod types;
mod vocabulary;

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::Ident;
use rabbit_plan::ir::*;

use crate::rust::{Names, camel, shout, snake};
pub use spaces::Namespaces;
pub use types::{Declaration, TypeNames};
pub use vocabulary::Vocabulary;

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
const METHODS: &[&str] = &[
    "new", "verify", "admit", "load", "solver", "store", "text", "run", "effort", "solve", "report",
];
const FIELDS: &[&str] = &["options", "solver", "inputs", "evaluations", "store", "tracer"];

/// What stands for an equation, a flow or a query.
pub struct Marker {
    /// A type that implements the runtime's trait for it.
    pub ty: Ident,
    /// The field of the context that holds what has been found.
    pub field: Ident,
}

pub struct EquationNames {
    pub marker: Marker,
    /// The constant that the solvers take.
    pub constant: Ident,
    /// The method that has threads solve it at every point.
    pub share: Ident,
}

pub struct Naming {
    pub vocabulary: Vocabulary,
    /// The type of the API.
    pub solution: Ident,
    pub types: IdVec<TypeId, TypeNames>,
    // Constants.
    pub places: IdVec<PlaceId, Ident>,
    pub literals: HashMap<TypeId, Vec<Ident>>,
    pub families: IdVec<FamilyId, Ident>,
    pub constructors: IdVec<ConstructorId, Ident>,
    // Variants.
    pub closures: IdVec<ClosureId, Ident>,
    // Fields.
    pub slots: IdVec<SlotId, Ident>,
    pub indexes: IdVec<IndexId, Ident>,
    pub projections: IdVec<ProjectionId, Ident>,
    pub systems: IdVec<SystemId, Ident>,
    // Methods.
    pub procedures: IdVec<ProcedureId, Ident>,
    pub query_cycles: IdVec<QueryCycleId, Ident>,
    pub rules: IdVec<RuleId, Ident>,
    pub images: IdVec<ImageId, Ident>,

    pub equations: IdVec<EquationId, EquationNames>,
    pub flows: IdVec<FlowId, Marker>,
    pub queries: IdVec<QueryId, Marker>,
}

impl Naming {
    /// Also gives the names that are left.
    pub fn new(plan: &Plan) -> (Self, Namespaces) {
        let mut vocabulary = Vocabulary::new(plan, RESERVED);
        let mut spaces = Namespaces {
            items: Names::new(vocabulary.free_names(), RESERVED),
            methods: Names::new(Rc::default(), METHODS),
            fields: Names::new(Rc::default(), FIELDS),
        };
        // Public names are given out before the private ones that could take them.
        let solution = spaces.items.fresh_or(&camel(&plan.title.name), "Analysis");
        let enums = types::name_enums(plan, &mut vocabulary, &mut spaces.items);
        // A variable of an escape must not be taken for a constant.
        vocabulary.variables().for_each(|name| spaces.items.take(name));
        let types = types::name_types(plan, enums, &mut spaces);

        let Namespaces { items, methods, fields } = &mut spaces;
        let mut variants = Names::new(vocabulary.displaced(), &[]);
        let naming = Self {
            places: places(plan, items),
            literals: plan
                .tables
                .iter()
                .map(|table| (table.ty, literals(plan, table, items)))
                .collect(),
            families: each(&plan.families, |it| {
                items.fresh(&format!("{}_FAMILY", shout(&it.name)))
            }),
            constructors: each(&plan.constructors, |it| {
                items.fresh(&format!("{}_CONSTRUCTOR", shout(&it.name)))
            }),
            closures: each(&plan.closures, |it| {
                variants.fresh(&camel(&plan.procedures[it.procedure].name))
            }),
            slots: each(&plan.slots, |it| fields.fresh(&snake(&it.name))),
            indexes: each(&plan.indexes, |_| fields.fresh("index")),
            projections: each(&plan.projections, |_| fields.fresh("projection")),
            systems: each(&plan.systems, |it| fields.fresh(&format!("{}_system", snake(&it.name)))),
            procedures: each(&plan.procedures, |it| methods.fresh(&snake(&it.name))),
            query_cycles: each(&plan.query_cycles, |it| {
                methods.fresh(&format!("least_{}", snake(&it.name)))
            }),
            rules: each(&plan.rules, |_| methods.fresh("add_rule")),
            images: each(&plan.images, |_| methods.fresh("add_image")),
            equations: each(&plan.equations, |it| spaces.equation(&it.name)),
            flows: each(&plan.flows, |it| {
                spaces.marker(&plan.equations[it.equation].name, "Flow", "paths")
            }),
            queries: each(&plan.queries, |it| spaces.marker(&it.name, "Query", "labels")),
            vocabulary,
            solution,
            types,
        };
        (naming, spaces)
    }
}

impl Namespaces {
    fn marker(&mut self, name: &str, kind: &str, findings: &str) -> Marker {
        Marker {
            ty: self.items.fresh(&format!("{}{kind}", camel(name))),
            field: self.fields.fresh(&format!("{}_{findings}", snake(name))),
        }
    }

    fn equation(&mut self, name: &str) -> EquationNames {
        EquationNames {
            marker: self.marker(name, "Equation", "unknowns"),
            constant: self.items.fresh(&format!("{}_EQUATION", shout(name))),
            share: self.methods.fresh(&format!("share_{}", snake(name))),
        }
    }
}

fn each<I: Id, T, N>(items: &IdVec<I, T>, name: impl FnMut(&T) -> N) -> IdVec<I, N> {
    items.values().map(name).collect()
}

/// Places that start at one character have one name.
fn places(plan: &Plan, items: &mut Names) -> IdVec<PlaceId, Ident> {
    let mut known = HashMap::new();
    let name = |place: &Place| {
        let fresh = || items.fresh(&format!("AT_{}_{}", place.line, place.column));
        known.entry(place.span.start).or_insert_with(fresh).clone()
    };
    each(&plan.places, name)
}

fn literals(plan: &Plan, table: &Table, items: &mut Names) -> Vec<Ident> {
    let title = &plan.types.info(table.ty).title;
    let name = |text: &String| {
        let start = String::from_iter(text.chars().take(24));
        items.fresh(&shout(&format!("{title} {start}")))
    };
    table.literals.iter().map(name).collect()
}
