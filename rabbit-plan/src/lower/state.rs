//! What lowering keeps track of.

use std::collections::VecDeque;

use rabbit_syntax::{Sources, Span};
use rabbit_types::ir as typed;
use rustc_hash::FxHashMap;

use crate::analysis::Analysis;
use crate::ir::*;
use crate::syntax::Var;

pub struct Lowering<'s> {
    pub analysis: &'s Analysis,
    pub spec: &'s typed::Spec,
    sources: &'s Sources,
    /// The spec's variables, and those that the join planner adds.
    pub locals: IdVec<typed::LocalId, typed::Local>,
    pub plan: Plan,
    pub frame: Frame,
    /// The group of the equation whose body is being lowered.
    pub group: Option<typed::GroupId>,
    /// What has been asked for, and has no body yet.
    pub pending: VecDeque<Pending>,
    pub lowered: Lowered,
}

#[derive(Clone, Copy)]
pub enum Pending {
    Function(typed::FunctionId),
    Equation(typed::EquationId),
    Query(typed::QueryId),
}

/// What each item of the spec has become.
#[derive(Default)]
pub struct Lowered {
    places: FxHashMap<u32, PlaceId>,
    pub literals: FxHashMap<(TypeId, String), u32>,
    pub functions: FxHashMap<typed::FunctionId, Callee>,
    pub local_functions: FxHashMap<typed::LocalId, Callee>,
    pub function_values: FxHashMap<ProcedureId, ClosureId>,
    pub equations: FxHashMap<typed::EquationId, EquationId>,
    pub traced_bodies: FxHashMap<typed::EquationId, ProcedureId>,
    pub hooks: FxHashMap<Hook, ProcedureId>,
    pub flows: FxHashMap<(typed::EquationId, Option<typed::FunctionId>), FlowId>,
    pub queries: FxHashMap<typed::QueryId, QueryId>,
    pub query_bodies: FxHashMap<typed::QueryId, ProcedureId>,
    pub query_cycles: FxHashMap<typed::QueryId, (QueryCycleId, usize)>,
    /// How many path formulas have been numbered.
    pub path_formulas: u32,
    pub rules: FxHashMap<typed::RuleId, RuleId>,
    pub images: FxHashMap<typed::ImageId, ImageId>,
    /// The constraints of each function equation, as they were when its first system was closed.
    pub stated: FxHashMap<typed::EquationId, SlotId>,
    /// Where each of the spec's steps is in the plan.
    pub steps: FxHashMap<usize, usize>,
}

/// A function, as far as its callers need to know it.
#[derive(Clone, Debug)]
pub struct Callee {
    pub procedure: ProcedureId,
    /// They are its first parameters.
    pub captures: Vec<Var>,
    /// How many parameters the components of its argument are spread over.
    pub arity: usize,
}

/// The widening or the narrowing of one lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hook {
    pub group: typed::GroupId,
    pub ty: typed::TypeId,
    pub acceleration: Acceleration,
    /// Whether the lattice is a part of one that is widened as a whole.
    pub inside_widened: bool,
}

/// The procedure that is being built.
#[derive(Default)]
pub struct Frame {
    pub setting: Setting,
    pub parameters: Vec<VariableId>,
    pub variables: IdVec<VariableId, Variable>,
    /// The last variable that was made for an intermediate value. A `let` may give it a better name.
    pub temporary: Option<VariableId>,
    pub labels: IdVec<Label, ()>,
    pub recursion: Option<Recursion>,
    /// Whether the variables of its patterns become values of the spec.
    pub binds_values: bool,
    /// What encloses the next statement.
    pub open: Vec<Enclosure>,
    /// A trivial expression for each variable of the spec that is in scope.
    pub locals: FxHashMap<typed::LocalId, Expr>,
    pub host_variables: FxHashMap<typed::HostVariableId, HostBinding>,
}

/// Patterns and joins lower to a list of these, each of which encloses those after it.
#[derive(Clone)]
pub enum Enclosure {
    Do(Statement),
    If(Test),
    For(Binder, Source),
    /// Each alternative in turn. They bind the same variables.
    Either(Vec<Vec<Enclosure>>),
    /// Only the first way through these.
    Once(Label, Vec<Enclosure>),
}

/// A variable of a host pattern.
#[derive(Clone)]
pub struct HostBinding {
    pub value: Expr,
    /// The value that the pattern matched.
    pub origin: Expr,
}

impl<'s> Lowering<'s> {
    pub fn new(analysis: &'s Analysis, sources: &'s Sources) -> Self {
        Self {
            analysis,
            spec: &analysis.spec,
            sources,
            locals: analysis.spec.locals.clone(),
            plan: Plan::default(),
            frame: Frame::default(),
            group: None,
            pending: VecDeque::new(),
            lowered: Lowered::default(),
        }
    }

    /// The place where `span` starts.
    pub fn place(&mut self, span: Span) -> PlaceId {
        *self.lowered.places.entry(span.start).or_insert_with(|| {
            let location = self.sources.locate(span);
            let file = location.file.rsplit(['/', '\\']).next().unwrap_or_default();
            let file = file.replace(char::is_control, "?");
            self.plan.places.push(Place {
                file,
                line: location.line,
                column: location.column,
                span,
            })
        })
    }

    /// The same, for a piece of Rust, whose whole extent matters.
    pub fn place_of_rust(&mut self, span: Span) -> PlaceId {
        let start = self.place(span);
        self.plan.places.push(Place { span, ..self.plan.places[start].clone() })
    }
}

/// The plan's id for a type of the spec.
pub fn ty(ty: typed::TypeId) -> TypeId {
    TypeId::new(ty.index())
}

/// The slot of a value of the spec.
pub fn slot(value: typed::ValueId) -> SlotId {
    SlotId::new(value.index())
}

pub fn declared(name: &typed::Name) -> Declared {
    Declared { name: name.text.clone(), doc: name.doc.clone() }
}
