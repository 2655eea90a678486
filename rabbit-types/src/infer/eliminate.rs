//! The exact search: bucket elimination (Dechter, 1999) over tables whose cells are types.
//!
//! Each goal gives a table. To eliminate a variable is to join the tables that mention it and keep,
//! for each typing of the other variables, the best row. Taking the variable with the fewest
//! neighbours first keeps tables narrow, since a spec is mostly trees. Rows join by unification, so
//! a row can speak of types that are never written down.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{Best, Cell, Cells, Cost, Decision, DecisionId, Row, Rows, Score, Table};
use super::terms::{Terms, Var};
use super::{Choice, Goal, GoalId, GoalKind};
use crate::world::{Head, World};

/// The rows that a search may try, plus so many for each of its goals.
const BUDGET: usize = 1_000_000;
const BUDGET_PER_GOAL: usize = 500;

pub enum Stop {
    NoTyping,
    /// The budget ran out at this variable.
    TooHard(Var),
}

/// The cheapest typing, and perhaps another as cheap.
pub struct Optimum {
    pub decisions: Vec<Decision>,
    pub rival: Option<Vec<Decision>>,
}

struct Exhausted;

pub struct Search<'a> {
    world: &'a World,
    terms: &'a mut Terms,
    /// Whether the meaning of some text depends on a variable.
    is_marked: &'a dyn Fn(Var) -> bool,
    cells: Cells,
    decisions: Vec<Decision>,
    budget: usize,
}

impl<'a> Search<'a> {
    pub fn new(world: &'a World, terms: &'a mut Terms, is_marked: &'a dyn Fn(Var) -> bool) -> Self {
        Self {
            world,
            terms,
            is_marked,
            cells: Cells::default(),
            decisions: Vec::new(),
            budget: BUDGET,
        }
    }

    /// Meets the goals in `part`, which is not empty. Leaves the terms as they were.
    pub fn run(mut self, goals: &[Goal], part: &[GoalId]) -> Result<Optimum, Stop> {
        self.budget += BUDGET_PER_GOAL * part.len();
        let tables = part.iter().map(|&id| self.table_of(id, &goals[id]));
        let mut buckets = Buckets::new(tables.collect::<Result<_, _>>()?);
        while let Some((var, tables)) = buckets.next() {
            let table = self.eliminate(var, tables).map_err(|Exhausted| Stop::TooHard(var))?;
            if table.rows.is_empty() {
                return Err(Stop::NoTyping);
            }
            buckets.add(table);
        }
        let mut answers = buckets.tables.into_iter().flatten().map(|table| table.rows[0].best);
        let first = answers.next().expect("a part has a goal");
        let best = answers.fold(first, |all, next| self.both(all, next));
        Ok(Optimum {
            decisions: self.list(best.decision),
            rival: best.rival.map(|id| self.list(id)),
        })
    }

    fn table_of(&mut self, id: GoalId, goal: &Goal) -> Result<Table, Stop> {
        let vars = goal.unknowns(self.terms).map_err(|_| Stop::NoTyping)?;
        let mut rows = Rows::default();
        for choice in goal.choices(self.world, self.terms) {
            let before = self.terms.checkpoint();
            let chosen = goal.choose(self.world, self.terms, choice);
            if let Ok(cells) = chosen.and_then(|()| self.cells.capture(self.terms, &vars)) {
                let decision = self.decide(Decision::Choose(id, choice));
                rows.offer(
                    cells,
                    Best { score: score(self.world, goal, choice), decision, rival: None },
                );
            }
            self.terms.rollback(before);
        }
        Some(rows.over(vars)).filter(|table| !table.rows.is_empty()).ok_or(Stop::NoTyping)
    }

    fn eliminate(&mut self, var: Var, mut tables: Vec<Table>) -> Result<Table, Exhausted> {
        tables.sort_by_key(|table| (table.vars.len(), table.rows.len()));
        let mut tables = tables.into_iter();
        let first = tables.next().expect("a variable comes from a table");
        let joined = tables.try_fold(first, |joined, table| self.join(&joined, &table))?;

        let column = joined.vars.iter().position(|&v| v == var).expect("the table mentions it");
        let rest: Vec<_> = joined.vars.iter().copied().filter(|&v| v != var).collect();
        let mut rows = Rows::default();
        for row in &joined.rows {
            self.spend()?;
            if row.is_known() {
                let mut cells = row.cells.to_vec();
                let head = self.cells.head(cells.remove(column));
                rows.offer(cells.into(), self.with_meaning(row.best, var, head));
            } else {
                self.drop_from_open_row(var, &joined.vars, row, &rest, &mut rows);
            }
        }
        Ok(rows.over(rest))
    }

    /// Projects `var` out of a row that has unknown types. A row does not record the heads that
    /// those can have, so if `var` is still unknown, each of its possible heads gives a row.
    fn drop_from_open_row(
        &mut self,
        var: Var,
        vars: &[Var],
        row: &Row,
        rest: &[Var],
        rows: &mut Rows,
    ) {
        let before = self.terms.checkpoint();
        if self.cells.restore(self.world, self.terms, vars, &row.cells).is_ok() {
            let heads: Vec<_> = match self.terms.heads(var) {
                Some(heads) => heads.iter().copied().map(Some).collect(),
                None => vec![None],
            };
            for head in heads {
                let unsplit = self.terms.checkpoint();
                let mut best = self.with_meaning(row.best, var, head);
                let mut outcome = Ok(());
                if let Some(head) = head {
                    outcome = self.terms.restrict(self.world, var, &[head]);
                    let decision = self.decide(Decision::Restrict(var, head));
                    best = self.both(best, Best { score: Score::default(), decision, rival: None });
                }
                if let Ok(cells) = outcome.and_then(|()| self.cells.capture(self.terms, rest)) {
                    rows.offer(cells, best);
                }
                self.terms.rollback(unsplit);
            }
        }
        self.terms.rollback(before);
    }

    fn with_meaning(&self, mut best: Best, var: Var, head: Option<Head>) -> Best {
        if let Some(Head::Atom(ty)) = head.filter(|_| (self.is_marked)(var)) {
            best.score.meaning = best.score.meaning.wrapping_add(hash((var, ty)));
        }
        best
    }

    fn join(&mut self, left: &Table, right: &Table) -> Result<Table, Exhausted> {
        let in_left = |var: &Var| left.vars.iter().position(|other| other == var);
        let (in_left, shared): (Vec<_>, Vec<_>) =
            right.vars.iter().enumerate().filter_map(|(i, var)| Some((in_left(var)?, i))).unzip();
        let added: Vec<_> = (0..right.vars.len()).filter(|i| !shared.contains(i)).collect();
        let vars: Vec<_> =
            left.vars.iter().copied().chain(added.iter().map(|&i| right.vars[i])).collect();

        // Rows that know all the shared types are found by them. The others may fit any row.
        let mut by_key: FxHashMap<Option<Vec<Cell>>, Vec<&Row>> = FxHashMap::default();
        for row in &right.rows {
            by_key.entry(key(row, &shared)).or_default().push(row);
        }
        let filed = |key: &Option<Vec<Cell>>| by_key.get(key).into_iter().flatten().copied();

        let mut rows = Rows::default();
        for a in &left.rows {
            let key = key(a, &in_left);
            let partners: Vec<_> = match key {
                Some(_) => filed(&key).chain(filed(&None)).collect(),
                None => right.rows.iter().collect(),
            };
            for b in partners {
                self.spend()?;
                let cells = if key.is_some() && b.is_known() {
                    Some(a.cells.iter().copied().chain(added.iter().map(|&i| b.cells[i])).collect())
                } else {
                    self.unify_rows([(left, a), (right, b)], &vars)
                };
                if let Some(cells) = cells {
                    rows.offer(cells, self.both(a.best, b.best));
                }
            }
        }
        Ok(rows.over(vars))
    }

    fn unify_rows(&mut self, rows: [(&Table, &Row); 2], vars: &[Var]) -> Option<Box<[Cell]>> {
        let before = self.terms.checkpoint();
        let restored = rows.iter().try_for_each(|(table, row)| {
            self.cells.restore(self.world, self.terms, &table.vars, &row.cells)
        });
        let cells = restored.and_then(|()| self.cells.capture(self.terms, vars));
        self.terms.rollback(before);
        cells.ok()
    }

    fn spend(&mut self) -> Result<(), Exhausted> {
        self.budget = self.budget.checked_sub(1).ok_or(Exhausted)?;
        Ok(())
    }

    fn decide(&mut self, decision: Decision) -> DecisionId {
        self.decisions.push(decision);
        self.decisions.len() as DecisionId - 1
    }

    fn both(&mut self, a: Best, b: Best) -> Best {
        let rival = match (a.rival, b.rival) {
            (Some(rival), _) => Some(Decision::Both(rival, b.decision)),
            (None, rival) => rival.map(|rival| Decision::Both(a.decision, rival)),
        };
        Best {
            score: a.score + b.score,
            decision: self.decide(Decision::Both(a.decision, b.decision)),
            rival: rival.map(|rival| self.decide(rival)),
        }
    }

    /// The leaves of a tree of decisions.
    fn list(&self, root: DecisionId) -> Vec<Decision> {
        let mut leaves = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match self.decisions[id as usize] {
                Decision::Both(a, b) => pending.extend([a, b]),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

/// The cells of `row` in these columns, if all of them are known.
fn key(row: &Row, columns: &[usize]) -> Option<Vec<Cell>> {
    columns.iter().map(|&column| Some(row.cells[column]).filter(|cell| cell.is_known)).collect()
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn score(world: &World, goal: &Goal, choice: Choice) -> Score {
    match (&goal.kind, choice, choice.route(world)) {
        (GoalKind::Cast(site), _, Some(route)) => {
            // Ties go to the cast that ends last, and then to the longest. That prefers a use to
            // its declaration, and an expression to those inside it.
            let place =
                u128::from(goal.span.end) << 32 | u128::from(goal.span.end - goal.span.start);
            Score {
                cost: Cost {
                    far: u32::from(!world.is_near(route.target())),
                    narrowed: site.narrows.into(),
                    casts: route.steps.len() as u32,
                },
                lateness: place * route.steps.len() as u128,
                meaning: route.steps.iter().map(hash).fold(0, u64::wrapping_add),
            }
        }
        (GoalKind::OneOf(_, options), Choice::Option(position), _) => {
            Score { lateness: ((options.len() - position) as u128) << 96, ..Score::default() }
        }
        (_, Choice::Map(map), _) if !world.is_near(map) => {
            Score { cost: Cost { far: 1, ..Cost::default() }, ..Score::default() }
        }
        _ => Score::default(),
    }
}

/// The tables that are left, and the order in which to eliminate their variables.
#[derive(Default)]
struct Buckets {
    tables: Vec<Option<Table>>,
    vars: FxHashMap<Var, Bucket>,
    /// Variables by their number of neighbours. An entry that is out of date is skipped.
    queue: BinaryHeap<Reverse<(usize, Var)>>,
}

#[derive(Default)]
struct Bucket {
    tables: Vec<usize>,
    neighbours: FxHashSet<Var>,
}

impl Buckets {
    fn new(tables: Vec<Table>) -> Self {
        let mut buckets = Self::default();
        tables.into_iter().for_each(|table| buckets.add(table));
        buckets
    }

    fn add(&mut self, table: Table) {
        for &var in &table.vars {
            let bucket = self.vars.entry(var).or_default();
            bucket.tables.push(self.tables.len());
            bucket.neighbours.extend(&table.vars);
            self.queue.push(Reverse((bucket.neighbours.len(), var)));
        }
        self.tables.push(Some(table));
    }

    /// Takes out the next variable, with the tables that mention it.
    fn next(&mut self) -> Option<(Var, Vec<Table>)> {
        loop {
            let Reverse((degree, var)) = self.queue.pop()?;
            if self.vars.get(&var).is_some_and(|bucket| bucket.neighbours.len() == degree) {
                let bucket = self.vars.remove(&var)?;
                for neighbour in &bucket.neighbours {
                    if let Some(neighbour) = self.vars.get_mut(neighbour) {
                        neighbour.neighbours.remove(&var);
                    }
                }
                let tables = bucket.tables.into_iter().filter_map(|id| self.tables[id].take());
                return Some((var, tables.collect()));
            }
        }
    }
}
