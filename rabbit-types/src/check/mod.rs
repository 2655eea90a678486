//! Walks the syntax tree, builds the core, and states what inference must find.
//!
//! Each `ana … end` is a [`Unit`] with an inference of its own. While it is being walked, its part
//! of the core holds placeholders for types and casts, which [`finish`] then fills in. After an
//! error the walk goes on with an unknown type or a name without a meaning, neither of which
//! causes another error.

mod analyses;
mod annotations;
mod binder;
mod collections;
mod constraints;
mod convert;
mod declarations;
mod domains;
mod equations;
mod errors;
mod escapes;
mod exprs;
mod finish;
mod kinds;
mod matching;
mod modules;
mod names;
mod patterns;
mod queries;
mod query_functions;
mod rules;
mod signatures;
mod slots;
mod spelling;
mod substitution;
mod templates;
mod typing;
mod unsolved;

pub use analyses::check_spec;

use rabbit_syntax::{Diagnostic, Sources, Span, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::casts::Inferred;
use crate::infer::{Inference, Var};
use crate::ir::{ConstructorId, EquationId, FunctionId, QueryId, Spec, TypeId, ValueId};
use crate::lint::Unannotated;
use crate::passes::{Event, Scheduler};
use crate::rewrite::Entity;
use crate::world::World;
use modules::Modules;
use names::{Env, Upcoming, Variable};
use slots::{Pending, Place};

struct Checker<'a> {
    sources: &'a Sources,
    world: World,
    diagnostics: Vec<Diagnostic>,
    /// How many errors have been found. This also counts those that follow from an earlier one,
    /// which are not reported.
    error_count: usize,
    modules: Modules<'a>,
    scheduler: Scheduler,
    unit: Unit,
    /// The declarations so far of the current analysis or template.
    events: Vec<Event>,
    in_template: bool,
    /// The entities of templates and signatures, which are left out of the final core.
    dead: FxHashSet<Entity>,
    /// The queries of signatures, which have no points.
    opaque_queries: FxHashSet<QueryId>,
    /// For the function of each query without points, the equation that is its result.
    plain_queries: FxHashMap<FunctionId, EquationId>,
    /// The domain name that each value was annotated with, which picks among equal summands.
    summands: FxHashMap<ValueId, String>,
    inputs: FxHashMap<String, Span>,
    /// The kind, `sum` or `arrow`, that a signature gives an abstract type.
    abstract_kinds: FxHashMap<TypeId, ast::Kind>,
    /// How many entities the applications of templates have copied.
    copied: usize,
    casts: Vec<Inferred>,
    template_orders: Vec<Spec>,
}

/// The state of one `ana … end` or `sig … end`.
#[derive(Default)]
struct Unit {
    env: Env,
    /// Names that its declarations bind, whether or not they have been reached.
    upcoming: FxHashMap<String, Upcoming>,
    /// The keyword of the current declaration, if the bindings of such a one see each other.
    recursive_keyword: Option<&'static str>,
    /// The local variables, innermost last.
    scope: Vec<Variable>,
    /// The variables of the latest `!` or `?` in the current declaration, once its body has ended.
    last_quantified: Vec<String>,
    inference: Inference,
    pending: Vec<Pending>,
    places: Vec<Place>,
    /// The expression or pattern that the latest annotation is on.
    annotated: Option<Span>,
    unannotated: Unannotated,
    /// Every type variable that inference must resolve, with its place and the number of its
    /// declaration.
    typed: Vec<(Var, Span, usize)>,
    declarations: usize,
    /// Pairs of type variables that are unified as a last default, if that causes no conflict.
    likely: Vec<(Var, Var)>,
    /// The marks `index` and `syntree` that have been read in the current equation.
    marks: Vec<annotations::Mark>,
    accelerators: Vec<FunctionId>,
    /// Where each constructor was given its image.
    images: FxHashMap<ConstructorId, Span>,
    /// Within a query, the type of its points and the queries of its group.
    query: Option<(Var, Vec<QueryId>)>,
    in_plain_query: bool,
    /// The queries that have been used as functions, each with that function if it has one.
    query_functions: FxHashMap<QueryId, Option<FunctionId>>,
    /// Whether the current declaration or clause already has a type error. Only its first is
    /// reported.
    has_mismatch: bool,
    /// The declarations that have an error.
    faulty: Vec<Span>,
    /// Whether a domain is missing because of an error, so that casts may be missing too.
    lacks_domain: bool,
}

impl<'a> Checker<'a> {
    fn new(sources: &'a Sources) -> Self {
        Self {
            sources,
            world: World::default(),
            diagnostics: Vec::new(),
            error_count: 0,
            modules: Modules::default(),
            scheduler: Scheduler::default(),
            unit: Unit::default(),
            events: Vec::new(),
            in_template: false,
            dead: FxHashSet::default(),
            opaque_queries: FxHashSet::default(),
            plain_queries: FxHashMap::default(),
            summands: FxHashMap::default(),
            inputs: FxHashMap::default(),
            abstract_kinds: FxHashMap::default(),
            copied: 0,
            casts: Vec::new(),
            template_orders: Vec::new(),
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.error_count += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error, and gives `None` for the caller to return.
    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Gives `None` without a message, because the cause is an error that has been reported.
    fn fail_silently<T>(&mut self) -> Option<T> {
        self.error_count += 1;
        None
    }

    fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }
}
