//! What a run holds, and what one call within it does. Each refers to the other.

use std::cell::{Cell, OnceCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use rabbit_plan::ir::{
    ConstructorId, EquationId, FamilyId, FlowId, Id, IdVec, Label, PlaceId, Plan, ProcedureId,
    QueryId, SlotId, SystemId, Table, TypeId,
};
use rabbit_runtime::{self as rt, Options, Place, Result, Symbols};

use rabbit_runtime::closure::{Gathered, Step, System};
use rabbit_runtime::ctl::{Point, Scope};

use super::declarations::{ConstructorState, EquationState, FamilyState};
use super::domains::{domains, places};
use crate::values::{Atom, Builder, Datum, Domain, Key, Shape, World};

/// Turns the procedures of a machine's plan into closures.
pub type Compiler = fn(&Machine) -> IdVec<ProcedureId, Procedure>;

pub struct Machine {
    pub plan: Arc<Plan>,
    pub options: Options,
    pub places: IdVec<PlaceId, rt::Place>,
    pub domains: IdVec<TypeId, Rc<Domain>>,
    pub world: Rc<World>,
    pub slots: IdVec<SlotId, rt::Slot<Datum>>,
    pub(super) compiler: Compiler,
    pub(super) procedures: IdVec<ProcedureId, Procedure>,

    pub solver: rt::solve::Solver<Self>,
    pub(super) equations: IdVec<EquationId, EquationState>,
    /// Those of equations that need no solver.
    pub evaluations: Cell<u64>,
    /// How many more calls and turns of loops the run may take.
    pub fuel: Cell<u64>,

    pub(super) paths: IdVec<FlowId, rt::ctl::Cache<Arc<rt::ctl::Paths<Datum>>>>,
    pub(super) labels: IdVec<QueryId, rt::ctl::Cache<rt::ctl::Scope<Datum>>>,
    pub tracer: rt::ctl::Tracer,

    pub families: IdVec<FamilyId, FamilyState>,
    pub constructors: IdVec<ConstructorId, ConstructorState>,
    pub(super) systems: IdVec<SystemId, OnceCell<rt::closure::System>>,
}

impl Machine {
    /// A table for each of the plan's, with its literals.
    pub fn new_tables(plan: &Plan) -> Vec<Symbols> {
        let with_literals = |table: &Table| {
            let mut symbols = Symbols::new();
            table.literals.iter().for_each(|literal| _ = symbols.insert(literal));
            symbols
        };
        plan.tables.iter().map(with_literals).collect()
    }

    /// A machine on which nothing has run yet.
    pub fn new(
        plan: Arc<Plan>,
        options: &Options,
        tables: Vec<Symbols>,
        compiler: Compiler,
    ) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            let world = Rc::new(World { store: Default::default(), runner: this.clone() });
            if options.provenance {
                world.store.keep_provenance();
            }
            let places = places(&plan);
            let domains = domains(&plan, &places, tables, &world, options);
            let mut machine = Self {
                options: options.clone(),
                slots: defaults(&plan.slots),
                compiler,
                procedures: IdVec::default(),
                solver: rt::solve::Solver::new(options),
                equations: plan
                    .equations
                    .values()
                    .map(|it| EquationState::new(it, &places, &domains))
                    .collect(),
                evaluations: Cell::new(0),
                fuel: Cell::new(u64::MAX),
                paths: defaults(&plan.flows),
                labels: defaults(&plan.queries),
                tracer: Default::default(),
                families: plan
                    .families
                    .iter()
                    .map(|(id, it)| FamilyState::new(id, it, &plan, &domains))
                    .collect(),
                constructors: plan
                    .constructors
                    .iter()
                    .map(|(id, it)| ConstructorState::new(id, it, &domains))
                    .collect(),
                systems: defaults(&plan.systems),
                plan,
                places,
                domains,
                world,
            };
            machine.procedures = compiler(&machine);
            machine
        })
    }

    /// The table of a symbol set.
    pub fn symbols(&self, ty: TypeId) -> Option<&Symbols> {
        if let Shape::Symbol(symbols) = &self.domains[ty].shape { Some(symbols) } else { None }
    }

    /// The total size of some tables.
    pub(super) fn table_sizes(&self, tables: &[TypeId]) -> usize {
        tables.iter().filter_map(|&ty| self.symbols(ty)).map(Symbols::len).sum()
    }

    /// Counts a call, or a turn of a loop.
    #[inline]
    pub fn spend(&self) -> Result<()> {
        let left = self.fuel.get().checked_sub(1).ok_or_else(rt::exhausted)?;
        self.fuel.set(left);
        Ok(())
    }
}

fn defaults<I: Id, T, D: Default>(items: &IdVec<I, T>) -> IdVec<I, D> {
    items.values().map(|_| D::default()).collect()
}

/// One call of a procedure.
pub struct Frame<'m, 'f> {
    pub machine: &'m Machine,
    pub variables: &'f mut [Datum],
    pub ambient: Ambient<'m, 'f>,
    /// The value that a `Return` or a `Leave` is carrying out.
    pub result: Datum,
}

/// What the setting of a procedure lets it reach.
pub enum Ambient<'m, 'f> {
    Plain,
    Formula(&'f Scope<Datum>, Point),
    Rule(&'f mut Step<'m>),
    Image(&'f System),
    /// The rows of an input, and the current one.
    #[cfg(feature = "cli")]
    Reader(&'f rabbit_runtime::cli::Rows, Option<rabbit_runtime::cli::Row<'f>>),
}

/// Where control goes after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    Leave(Label),
    Return,
}

/// What the innermost collector has been given so far.
pub enum Sink {
    None,
    Set(Builder),
    Constraints(Box<Gathered>),
    Total(Datum),
    Entries(Vec<(Key, Datum)>),
    /// Entries whose keys and values are ids, which take less room so.
    Ids(Vec<(Atom, u32)>),
    #[cfg(feature = "cli")]
    TableRows(rabbit_runtime::cli::TableRows<Key, Datum>),
}

pub type Run = Box<dyn Fn(&mut Frame<'_, '_>, &mut Sink) -> Result<Flow>>;

pub struct Block(pub Vec<Run>);

impl Block {
    #[inline]
    pub fn run(&self, frame: &mut Frame<'_, '_>, sink: &mut Sink) -> Result<Flow> {
        for statement in &self.0 {
            let flow = statement(frame, sink)?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }
}

pub type Evaluate<T> = Box<dyn Fn(&mut Frame<'_, '_>) -> Result<T>>;

/// An expression. The simplest need no call, and can lend their value.
pub enum Operand {
    Constant(Datum),
    Variable(usize),
    Take(usize),
    Slot(SlotId),
    /// The value at a key, in a variable, of the pointwise map in a slot.
    Entry(SlotId, usize),
    /// It gives an id or a truth value, which so stays in a register.
    Id(Evaluate<u32>),
    Computed(Evaluate<Datum>),
}

pub struct Procedure {
    /// The position of each parameter among the variables.
    pub parameters: Vec<usize>,
    pub variables: usize,
    /// If it is recursive: its name, its place, and the parameters that are weighed.
    pub recursion: Option<(String, Place, Vec<usize>)>,
    pub body: Block,
    /// What it gives if `body` runs to its end.
    pub last: Option<Operand>,
}
