//! What the command line can show, and the steps that each result needs.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Lowering, slot, ty};
use crate::dependencies::{Vertex, showing};
use crate::ir::*;
use crate::syntax::pivot;

/// How an item is shown.
struct Showing {
    report: Report,
    by_default: bool,
    /// What showing it reads or runs.
    reads: Vec<Vertex>,
    /// The work that is left when the spec's steps have run.
    completion: Option<Statement>,
}

impl Lowering<'_> {
    pub fn add_results(&mut self) {
        let analyses = &self.spec.analyses;
        for (id, analysis) in analyses.iter() {
            let is_last = id.index() + 1 == analyses.len();
            for (name, item) in &analysis.exports {
                let Some(Showing { report, by_default, reads, completion }) = self.showing(*item)
                else {
                    continue;
                };
                let mut needs = self.needs(reads);
                if let Some(work) = completion {
                    let heading = Heading::new(format!("complete {name}"), Outcome::Nothing);
                    let procedure = self.procedure(heading, |this| this.push(work));
                    self.plan.steps.push(Step {
                        name: name.clone(),
                        procedure,
                        needs,
                        is_completion: true,
                    });
                    needs = vec![self.plan.steps.len() - 1];
                }
                let analysis = analysis.name.text.clone();
                let place = self.place_of_declaration(*item);
                self.plan.results.push(Shown {
                    analysis,
                    name: name.clone(),
                    place,
                    is_last,
                    by_default: by_default && is_last,
                    needs,
                    report,
                });
            }
        }
    }

    fn place_of_declaration(&mut self, item: typed::Item) -> PlaceId {
        let name = match item {
            typed::Item::Value(id) => &self.spec.values[id].name,
            typed::Item::Function(id) => &self.spec.functions[id].name,
            typed::Item::Equation(id) => &self.spec.equations[id].name,
            typed::Item::Query(id) => &self.spec.queries[id].name,
            typed::Item::Family(_, id) => &self.spec.families[id].name,
        };
        self.place(name.span)
    }

    fn showing(&mut self, item: typed::Item) -> Option<Showing> {
        Some(match item {
            typed::Item::Function(_) => return None,
            typed::Item::Value(value) => self.show_value(value),
            typed::Item::Equation(id) => self.show_equation(id),
            typed::Item::Query(id) => {
                let query = self.query(id);
                Showing {
                    report: Report::Query(query),
                    by_default: true,
                    reads: vec![Vertex::Query(id)],
                    completion: Some(Statement::Decide(query)),
                }
            }
            typed::Item::Family(system, family) => {
                let solution = self.spec.constraint_sets[self.spec.families[family].set].ty;
                Showing {
                    report: Report::Variables(self.variables(system, family)),
                    by_default: true,
                    reads: vec![Vertex::Solution(system), Vertex::Type(solution)],
                    completion: None,
                }
            }
        })
    }

    pub fn variables(&self, system: SystemId, family: FamilyId) -> Variables {
        let are_solved = self.spec.systems[system].solved.contains(&self.spec.families[family].set);
        Variables { system, family, are_solved }
    }

    fn show_value(&self, value: typed::ValueId) -> Showing {
        let reads = vec![Vertex::Value(value), Vertex::Type(self.spec.values[value].ty)];
        Showing { report: Report::Slot(slot(value)), by_default: false, reads, completion: None }
    }

    fn show_equation(&mut self, id: typed::EquationId) -> Showing {
        let result = ty(self.spec.equations[id].result);
        let is_result = !self.plan.types.contains(result, |ty| *ty == Type::Constraint);
        if let Some(&value) = self.analysis.snapshots.get(&id) {
            return Showing { by_default: is_result, ..self.show_value(value) };
        }
        let equation = self.equation(id);
        let pivot = pivot(self.spec, id);
        Showing {
            report: pivot.map_or(Report::Arguments(equation), |pivot| {
                Report::Points(self.flow(id, pivot.flow))
            }),
            by_default: is_result && pivot.is_some(),
            reads: showing(self.spec, id),
            completion: self.prepare_everywhere(id).then_some(Statement::SolveEverywhere(equation)),
        }
    }
}
