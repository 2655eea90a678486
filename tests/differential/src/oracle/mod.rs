//! A deliberately naive evaluator of the typed core.
//!
//! It follows the language's definitions word for word, on trees and ordered sets, and uses nothing
//! of the runtime. Every fixpoint is found by evaluating everything again until nothing changes.
//! It ignores `widen` and `narrow`, so it gives the least solution of monotone equations. A solution
//! that was widened cannot be predicted, and is checked by [`judge`].

mod collections;
mod constraints;
mod equations;
mod expr;
mod lattice;
mod pattern;
mod print;
mod queries;
mod value;
mod widened;

use std::collections::{BTreeMap, BTreeSet};

use rabbit_types::ir::{
    Action, EquationId, GroupId, MapKind, Operator, QueryId, Spec, SystemId, Type, TypeId, ValueId,
};

use crate::generate::{Case, SYMBOLS};
use equations::{Trace, Unknown};
use expr::Closure;
pub use print::shown;
use value::{Env, Val};
pub use widened::{Height, judge};

/// How many expressions one spec may evaluate, and how deep they may nest.
const FUEL: u64 = 300_000;
const DEPTH: usize = 300;

/// Why a spec has no result to compare.
#[derive(Clone, Copy, Debug)]
pub enum NoResult {
    /// It stops with an error.
    Fails(Failure),
    /// This evaluator cannot tell what it does, for this reason.
    Unknown(&'static str),
}

/// An error that stops a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    /// No clause matches a value.
    NoMatch,
    /// An integer does not fit in 64 bits.
    Overflow,
    /// A table has no entry for a key.
    MissingKey,
    /// A table is given two values for one key.
    ConflictingEntries,
    /// An infinite set or map is listed.
    InfiniteSet,
}

impl Failure {
    /// Every kind.
    pub const ALL: [Self; 5] = [
        Self::NoMatch,
        Self::Overflow,
        Self::MissingKey,
        Self::ConflictingEntries,
        Self::InfiniteSet,
    ];

    /// The code under which an engine reports it.
    pub fn code(self) -> &'static str {
        match self {
            Self::NoMatch => "R0901",
            Self::Overflow => "R0902",
            Self::MissingKey => "R0903",
            Self::ConflictingEntries => "R0904",
            Self::InfiniteSet => "R0905",
        }
    }
}

type Result<T> = std::result::Result<T, NoResult>;

/// What an analyzer must print for `spec`, which is the checked text of `case`, if nothing widens.
pub fn evaluate(spec: &Spec, case: &Case) -> Result<String> {
    let mut oracle = Oracle::new(spec);
    oracle.perform_all(case)?;
    oracle.report()
}

struct Oracle<'s> {
    spec: &'s Spec,
    fuel: u64,
    depth: usize,
    values: BTreeMap<ValueId, Val>,
    closures: Vec<Closure<'s>>,
    unknowns: BTreeMap<(EquationId, Option<Val>), Unknown>,
    /// Equations without an argument, as they were when their group was solved.
    constants: BTreeMap<EquationId, Val>,
    solving: Vec<GroupId>,
    trace: Trace,
    solutions: BTreeMap<SystemId, BTreeMap<Val, Val>>,
    /// The applications of queries that are being evaluated, with their argument and point.
    assumed: Vec<(QueryId, Val, Val)>,
}

impl<'s> Oracle<'s> {
    fn new(spec: &'s Spec) -> Self {
        Self {
            spec,
            fuel: FUEL,
            depth: 0,
            values: BTreeMap::new(),
            closures: Vec::new(),
            unknowns: BTreeMap::new(),
            constants: BTreeMap::new(),
            solving: Vec::new(),
            trace: Trace::default(),
            solutions: BTreeMap::new(),
            assumed: Vec::new(),
        }
    }

    fn perform_all(&mut self, case: &Case) -> Result<()> {
        self.spec.steps.iter().try_for_each(|step| self.perform(&step.action, case))
    }

    fn perform(&mut self, action: &'s Action, case: &Case) -> Result<()> {
        match action {
            Action::Input { value, .. } => {
                let input = &self.spec.values[*value];
                let read = self.read(input.ty, &case.inputs[&input.name.text])?;
                self.values.insert(*value, read);
            }
            Action::Val { pattern, expr, values } => {
                let whole = self.eval(expr, &Env::default())?;
                let env = self.first_match(pattern, &whole, &Env::default())?;
                let env = env.ok_or(NoResult::Fails(Failure::NoMatch))?;
                let bound = values.iter().map(|&(local, value)| (value, env[local].0.clone()));
                self.values.extend(bound);
            }
            Action::Solve(group) => self.solve_constants(*group)?,
            Action::Close(system) => self.close(*system)?,
        }
        Ok(())
    }

    /// Reads tab-separated rows as a set or a map.
    fn read(&mut self, ty: TypeId, rows: &str) -> Result<Val> {
        let rows = rows.lines().map(|row| self.read_row(ty, &mut row.split('\t')));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        match self.spec.types[ty] {
            Type::Map(..) => {
                self.collect_map(ty, rows.iter().flat_map(|row| row.map().0.clone()).collect())
            }
            _ => self.fold(Operator::Plus, ty, &rows),
        }
    }

    fn read_row(&mut self, ty: TypeId, fields: &mut std::str::Split<'_, char>) -> Result<Val> {
        let malformed = NoResult::Unknown("a malformed row");
        let mut field = || fields.next().ok_or(malformed);
        match self.spec.types[ty] {
            Type::Int => field()?.parse().map(Val::Int).map_err(|_| malformed),
            Type::Bool => field()?.parse().map(Val::Bool).map_err(|_| malformed),
            Type::Symbol(_) => Ok(Val::Symbol(field()?.to_owned())),
            Type::Enum(id) => {
                let name = field()?;
                let elements = &self.spec.enumerations[id].elements;
                elements.iter().position(|e| e == name).map(Val::Element).ok_or(malformed)
            }
            Type::Pair(a, b) => Ok(Val::pair(self.read_row(a, fields)?, self.read_row(b, fields)?)),
            Type::Power(of) => Ok(Val::Set(BTreeSet::from([self.read_row(of, fields)?]))),
            Type::Map(_, key, value) => {
                let entry = (self.read_row(key, fields)?, self.read_row(value, fields)?);
                Ok(Val::Map(BTreeMap::from([entry]), None))
            }
            _ => Err(malformed),
        }
    }

    /// Every value of `ty`, in order, if they are few. Symbols count only if `known` ones will do.
    fn elements(&self, ty: TypeId, known: bool) -> Option<Vec<Val>> {
        let mut all: Vec<Val> = match &self.spec.types[ty] {
            Type::Bool => vec![Val::Bool(false), Val::Bool(true)],
            Type::Enum(id) => {
                (0..self.spec.enumerations[*id].elements.len()).map(Val::Element).collect()
            }
            Type::Symbol(_) if known => SYMBOLS.map(|text| Val::Symbol(text.to_owned())).into(),
            Type::Pair(a, b) => {
                let a = self.elements(*a, known)?;
                let b = self.elements(*b, known)?;
                a.iter().flat_map(|a| b.iter().map(|b| Val::pair(a.clone(), b.clone()))).collect()
            }
            Type::Sum(summands) => {
                let mut all = Vec::new();
                for (side, &summand) in summands.iter().enumerate() {
                    all.extend(self.elements(summand, known)?.into_iter().map(|v| v.cast(side)));
                }
                all
            }
            Type::Power(of) => {
                let of = self.elements(*of, known).filter(|of| of.len() < 10)?;
                let subset = |mask: u32| (0..of.len()).filter(move |bit| mask >> bit & 1 == 1);
                let subset = |mask| Val::Set(subset(mask).map(|bit| of[bit].clone()).collect());
                (0..1 << of.len()).map(subset).collect()
            }
            Type::Map(MapKind::Table, key, value) => {
                let keys = self.elements(*key, known)?;
                let values = self.elements(*value, known)?;
                let mut tables = vec![BTreeMap::new()];
                for key in keys {
                    for table in tables.clone() {
                        let with = |value: &Val| {
                            table
                                .clone()
                                .into_iter()
                                .chain([(key.clone(), value.clone())])
                                .collect()
                        };
                        tables.extend(values.iter().map(with));
                    }
                    if tables.len() > 5000 {
                        return None;
                    }
                }
                tables.into_iter().map(|table| Val::Map(table, None)).collect()
            }
            _ => return None,
        };
        all.sort();
        Some(all)
    }
}
