//! Turns the declarations of a finished analysis into steps.
//!
//! This is where a declaration meets what is in force around it: widenings, flows, and the
//! constraint systems and equations of earlier analyses. A template's declarations come here once
//! for each application.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::event::Event;
use super::extend::extend;
use super::systems::Systems;
use crate::codes;
use crate::ir::*;
use crate::rewrite::{Entity, Watermark};
use crate::world::World;

#[derive(Default)]
pub struct Scheduler {
    pub systems: Systems,
    widenings: Vec<Accelerator>,
    narrowings: Vec<Accelerator>,
    flows: FxHashMap<EquationId, FunctionId>,
    /// The analysis that each entity belongs to.
    owners: FxHashMap<Entity, AnalysisId>,
}

impl Scheduler {
    /// Adds the steps of an analysis, whose entities are those since `start`. Returns its systems.
    pub fn schedule(
        &mut self,
        world: &mut World,
        analysis: AnalysisId,
        start: Watermark,
        mut events: Vec<Event>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<SystemId> {
        self.put_in_force(&mut world.spec, &events, diagnostics);
        let systems = self.systems.close(world, start, &mut events, diagnostics);
        let own = events.into_iter().filter_map(|event| match event {
            Event::Step(action) => Some(action),
            _ => None,
        });
        let spec = &mut world.spec;
        let actions = extend(spec, &self.owners, start, own.collect());
        spec.steps.extend(actions.into_iter().map(|action| Step { analysis, action }));
        self.owners.extend(start.since(spec).into_iter().map(|entity| (entity, analysis)));
        systems
    }

    fn put_in_force(
        &mut self,
        spec: &mut Spec,
        events: &[Event],
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut queried = FxHashMap::<EquationId, Span>::default();
        let mut groups = FxHashSet::default();
        for event in events {
            match *event {
                Event::Widen(ty, function) => replace(&mut self.widenings, spec, ty, function),
                Event::Narrow(ty, function) => replace(&mut self.narrowings, spec, ty, function),
                Event::Step(Action::Solve(group)) => {
                    spec.groups[group].widenings.clone_from(&self.widenings);
                    spec.groups[group].narrowings.clone_from(&self.narrowings);
                    groups.insert(group);
                }
                Event::Item(Entity::Query(id)) => {
                    let query = &mut spec.queries[id];
                    query.flow = self.flows.get(&query.equation).copied();
                    if query.flow.is_none() {
                        queried.entry(query.equation).or_insert(query.name.span);
                    }
                }
                Event::Flow(id, function) => {
                    self.flows.insert(id, function);
                    let equation = &mut spec.equations[id];
                    if let Definition::Function { pivot: Some(pivot), .. } =
                        &mut equation.definition
                        && groups.contains(&equation.group)
                    {
                        pivot.flow = Some(function);
                    }
                    let late = |query| late_flow(&spec.functions[function].name, query);
                    diagnostics.extend(queried.remove(&id).map(late));
                }
                Event::Step(_) | Event::Item(_) => {}
            }
        }
    }
}

fn replace(in_force: &mut Vec<Accelerator>, spec: &Spec, ty: TypeId, function: FunctionId) {
    in_force.retain(|accelerator| accelerator.ty != ty);
    in_force.push(Accelerator { ty, function, binary: spec.functions[function].parameter != ty });
}

fn late_flow(flow: &Name, query: Span) -> Diagnostic {
    Diagnostic::error(codes::LATE_FLOW, "this `flow` comes after a query that would follow it")
        .at(flow.span, "stated here")
        .also(query, "this query is about the same equation")
        .help("move the `flow` above the query")
}
