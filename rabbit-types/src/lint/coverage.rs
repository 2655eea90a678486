//! Finds the values that no clause matches, and the clauses that no value reaches, by splitting a
//! matrix of patterns on its first column (Maranget, 2007).

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::shapes::{Column, Doubt, Shape, Shapes, Tag};
use crate::codes;
use crate::ir::{Expr, Match, Pattern};
use crate::world::World;

/// The cells that the search of one match may copy, plus so many for each clause. The problem is
/// NP-hard, and a match that needs more draws no warning.
const BUDGET: usize = 200_000;
const BUDGET_PER_CLAUSE: usize = 200;

#[derive(Clone)]
struct Row<'s> {
    /// In reverse order, so that the first column can be popped.
    cells: Vec<&'s Shape>,
    clause: usize,
    doubt: Doubt,
}

struct Exhausted;

/// A witness that no row matches: a value for each column, in reverse order.
type Missing = Option<Vec<Shape>>;

pub struct Coverage<'a> {
    shapes: Shapes<'a>,
    pub warnings: Vec<Diagnostic>,
    /// For each clause of the current match, whether some value reaches it.
    is_reached: Vec<bool>,
    budget: usize,
}

impl<'a> Coverage<'a> {
    pub fn new(world: &'a World) -> Self {
        let shapes = Shapes::new(world);
        Self { shapes, warnings: Vec::new(), is_reached: Vec::new(), budget: 0 }
    }

    pub fn of_match(&mut self, body: &Match) {
        let patterns: Vec<_> = body.clauses.iter().map(|(pattern, _)| pattern).collect();
        // The equation of a signature has no clauses.
        if let Some(first) = patterns.first() {
            self.exhaustive(&patterns, first.span);
        }
    }

    pub fn of_val(&mut self, pattern: &Pattern) {
        self.exhaustive(&[pattern], pattern.span);
    }

    /// Warns of the clauses that are never reached, and at `span` of a value that none matches.
    fn exhaustive(&mut self, patterns: &[&Pattern], span: Span) {
        let Some(missing) = self.search(patterns) else { return };
        let label = if patterns.len() == 1 { "the only pattern" } else { "the first pattern" };
        let message = match self.shapes.show(&missing, patterns[0].ty).as_str() {
            "_" => "some values match no pattern".to_owned(),
            value => format!("no pattern is sure to match `{value}`"),
        };
        // One pattern may be that of a `val`, which takes no further clause.
        let help = if patterns.len() == 1 {
            "such a value would stop the run; add a clause for it, in a `case` if this is a `val`"
        } else {
            "such a value would stop the run; add a clause for it, without a guard"
        };
        let warning =
            Diagnostic::warning(codes::NOT_EXHAUSTIVE, message).at(span, label).help(help);
        self.warnings.push(warning);
    }

    /// Warns only of the clauses that are never reached.
    pub fn reachable(&mut self, clauses: &[(Pattern, Expr)]) {
        self.search(&clauses.iter().map(|(pattern, _)| pattern).collect::<Vec<_>>());
    }

    fn search(&mut self, patterns: &[&Pattern]) -> Option<Shape> {
        let shapes: Vec<_> = patterns.iter().map(|pattern| self.shapes.of(pattern)).collect();
        let row = |(clause, shape)| Row { cells: vec![shape], clause, doubt: Doubt::None };
        self.is_reached = vec![false; patterns.len()];
        self.budget = BUDGET + BUDGET_PER_CLAUSE * patterns.len();
        let rows = shapes.iter().enumerate().map(row).collect();
        let missing = self.explore(rows, &[Column::Type(patterns.first()?.ty)]).ok()?;

        let catch_all = shapes.iter().position(|shape| matches!(shape, Shape::Any));
        for clause in (0..patterns.len()).filter(|&clause| !self.is_reached[clause]) {
            let warning = Diagnostic::warning(codes::UNREACHABLE, "this clause is never reached")
                .at(patterns[clause].span, "no value is left for this pattern");
            self.warnings.push(match catch_all.filter(|&first| first < clause) {
                Some(first) => warning.also(patterns[first].span, "this one matches every value"),
                None => warning,
            });
        }
        missing?.pop()
    }

    fn explore(
        &mut self,
        mut rows: Vec<Row<'_>>,
        columns: &[Column],
    ) -> Result<Missing, Exhausted> {
        let cost = (rows.len() + 1) * (columns.len() + 1);
        self.budget = self.budget.checked_sub(cost).ok_or(Exhausted)?;
        let is_total = |row: &Row<'_>| {
            row.doubt == Doubt::None && row.cells.iter().all(|it| matches!(it, Shape::Any))
        };
        rows.truncate(rows.iter().position(is_total).map_or(rows.len(), |last| last + 1));
        let Some((&column, rest)) = columns.split_last() else {
            rows.iter().for_each(|row| self.is_reached[row.clause] = true);
            return Ok(rows.iter().all(|row| row.doubt == Doubt::Guarded).then(Vec::new));
        };

        // Groups the rows by the constructor in their first column. A row with a wildcard there
        // belongs to every group.
        let mut tags = Vec::new();
        let mut tagged = FxHashMap::default();
        let mut untagged = Vec::new();
        let rows = expand(rows);
        for (position, row) in rows.iter().enumerate() {
            match row.cells.last() {
                Some(Shape::Tagged(tag, _)) => {
                    let new = || {
                        tags.push(tag);
                        Vec::new()
                    };
                    tagged.entry(tag).or_insert_with(new).push(position);
                }
                _ => untagged.push(position),
            }
        }
        let mut missing = None;
        for &tag in &tags {
            if matches!((column, tag), (Column::Size(Some(0)), Tag::Successor)) {
                continue;
            }
            let parts = self.shapes.parts(column, tag);
            let mut positions = [&tagged[tag][..], &untagged].concat();
            positions.sort_unstable();
            let inner = positions.into_iter().map(|it| rows[it].opened(parts.len())).collect();
            let columns: Vec<_> = rest.iter().chain(parts.iter().rev()).copied().collect();
            let found = self.explore(inner, &columns)?;
            missing = missing.or(found.map(|mut values| {
                let parts = values.drain(rest.len()..).rev().collect();
                values.push(Shape::Tagged(tag.clone(), parts));
                values
            }));
        }
        let other = match if tags.is_empty() { None } else { self.shapes.tags(column) } {
            Some(all) => all.into_iter().find(|tag| !tagged.contains_key(tag)).map(|tag| {
                let parts = self.shapes.parts(column, &tag).iter().map(|_| Shape::Any).collect();
                Shape::Tagged(tag, parts)
            }),
            None if matches!(tags.first(), Some(Tag::Int(_))) => (0..)
                .map(Tag::Int)
                .find(|tag| !tagged.contains_key(tag))
                .map(|it| Shape::Tagged(it, Vec::new())),
            None => Some(Shape::Any),
        };
        if let Some(other) = other {
            let found =
                self.explore(untagged.iter().map(|&it| rows[it].opened(0)).collect(), rest)?;
            missing = missing.or(found.map(|values| values.into_iter().chain([other]).collect()));
        }
        Ok(missing)
    }
}

impl Row<'_> {
    /// Specialises the row: its first pattern is replaced by its sub-patterns, or by `parts`
    /// wildcards if it is a wildcard.
    fn opened(&self, parts: usize) -> Self {
        let mut row = self.clone();
        match row.cells.pop() {
            Some(Shape::Tagged(_, parts)) => row.cells.extend(parts.iter().rev()),
            Some(any) => row.cells.extend(std::iter::repeat_n(any, parts)),
            None => {}
        }
        row
    }
}

/// The same rows, with a constructor or a wildcard at the head of each.
fn expand(mut pending: Vec<Row<'_>>) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    pending.reverse();
    while let Some(mut row) = pending.pop() {
        let head = row.cells.len() - 1;
        match row.cells[head] {
            Shape::Either(sides) => pending.extend(sides.iter().rev().map(|side| {
                row.cells[head] = side;
                row.clone()
            })),
            Shape::Doubtful(doubt, inner) => {
                row.cells[head] = inner;
                row.doubt = row.doubt.max(*doubt);
                pending.push(row);
            }
            Shape::Any | Shape::Tagged(..) => rows.push(row),
        }
    }
    rows
}
