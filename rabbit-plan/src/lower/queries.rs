//! CTL queries: their formulas, and the paths that they follow.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::control::Exit;
use super::state::{Lowering, Pending, ty};
use crate::dependencies::{Vertex, showing};
use crate::ir::*;
use crate::syntax::{conjuncts, expressions, free, has_state, is_solved_everywhere, pivot};

impl Lowering<'_> {
    pub fn query(&mut self, id: typed::QueryId) -> QueryId {
        if let Some(&known) = self.lowered.queries.get(&id) {
            return known;
        }
        let query = &self.spec.queries[id];
        let lowered = Query {
            name: query.name.text.clone(),
            flow: self.flow(query.equation, query.flow),
            formula: self.reserve(),
            version: self.version(None, [Vertex::Query(id)]),
        };
        let lowered = self.plan.queries.push(lowered);
        self.lowered.queries.insert(id, lowered);
        self.pending.push_back(Pending::Query(id));
        lowered
    }

    pub fn define_query(&mut self, id: typed::QueryId) {
        let query = &self.spec.queries[id];
        let lowered = self.query(id);
        let formula = self.plan.queries[lowered].formula;
        let heading = self.formula_heading(id, "holds");
        self.plan.procedures[formula] = self.build(heading, |this| {
            let source = this.expr(&query.source);
            let truth = this.apply_query(id, source);
            this.push(Statement::Return(truth));
        });
    }

    fn formula_heading(&mut self, id: typed::QueryId, role: &str) -> Heading {
        let query = &self.spec.queries[id];
        let point =
            pivot(self.spec, query.equation).expect("paths run through an indexed equation").point;
        let heading = Heading::new(
            format!("{} {role}", query.name.text),
            Outcome::Value(ty(self.analysis.bool)),
        );
        heading.at(self.place(query.name.span)).within(Setting::Formula(ty(point)))
    }

    /// The procedure that evaluates the body of a query, given the value of its binder.
    fn query_body(&mut self, id: typed::QueryId) -> ProcedureId {
        if let Some(&known) = self.lowered.query_bodies.get(&id) {
            return known;
        }
        let query = &self.spec.queries[id];
        let body = self.reserve();
        self.lowered.query_bodies.insert(id, body);
        let heading = self.formula_heading(id, "formula");
        self.plan.procedures[body] = self.build(heading, |this| {
            this.receive(&[crate::syntax::Var::Local(query.binder)]);
            this.exit(&query.body, Exit::Return);
        });
        body
    }

    /// The truth of a query at the current point, with its binder set to `argument`.
    pub fn apply_query(&mut self, id: typed::QueryId, argument: Expr) -> Expr {
        let kind = if self.analysis.dependencies.is_recursive(Vertex::Query(id)) {
            let (cycle, position) = self.query_cycle(id);
            ExprKind::Least(cycle, position, argument.into())
        } else {
            ExprKind::Call(Call { procedure: self.query_body(id), arguments: vec![argument] })
        };
        self.boolean(kind)
    }

    /// The cycle of a recursive query, and its position there.
    fn query_cycle(&mut self, id: typed::QueryId) -> (QueryCycleId, usize) {
        if !self.lowered.query_cycles.contains_key(&id) {
            let mut components = self.analysis.dependencies.components.iter();
            let vertices =
                components.find(|it| it.contains(&Vertex::Query(id))).into_iter().flatten();
            let members = Vec::from_iter(vertices.filter_map(|vertex| match vertex {
                Vertex::Query(member) => Some(*member),
                _ => None,
            }));
            let name = &self.spec.queries[members[0]].name;
            let place = self.place(name.span);
            let cycle = self.plan.query_cycles.push(QueryCycle {
                name: name.text.clone(),
                place,
                members: Vec::new(),
            });
            self.lowered
                .query_cycles
                .extend(members.iter().zip(0..).map(|(&member, at)| (member, (cycle, at))));
            self.plan.query_cycles[cycle].members =
                members.into_iter().map(|it| (it.index() as u32, self.query_body(it))).collect();
        }
        self.lowered.query_cycles[&id]
    }

    pub fn temporal(
        &mut self,
        quantifier: Quantifier,
        modality: Modality,
        operands: &[typed::Expr],
    ) -> ExprKind {
        // The first sites are those of the queries themselves.
        let site = self.spec.queries.len() as u32 + self.lowered.path_formulas;
        self.lowered.path_formulas += 1;
        let outer = self.pass(&self.captures(free(operands.iter().map(typed::Node::Expr))));
        let outer = self.tuple(outer);
        let operands = operands.iter().map(|operand| self.formula_operand(operand)).collect();
        ExprKind::Temporal(Box::new(Temporal { quantifier, modality, site, outer, operands }))
    }

    /// A call that evaluates `formula`, at whichever point the checker makes the current one.
    pub fn formula_operand(&mut self, formula: &typed::Expr) -> Call {
        let heading = Heading::new("subformula", Outcome::Value(ty(formula.ty)));
        let heading = heading.at(self.place(formula.span)).within(self.frame.setting);
        self.outlined(heading, free([typed::Node::Expr(formula)]), |this| {
            this.exit(formula, Exit::Return)
        })
    }

    /// Whether the connective `expr` has to tell which of its operands' paths is the evidence.
    pub fn is_formula(&self, expr: &typed::Expr) -> bool {
        matches!(self.frame.setting, Setting::Formula(_)) && is_temporal(expr)
    }

    /// Makes the temporal guards that end the search of a `!` or `?` one operand of an `or`. The
    /// path for one element then never explains the verdict on another. Tells whether there are any.
    pub fn isolate_cases(&self, search: &mut Vec<typed::Qualifier>) -> bool {
        let mut guards = Vec::new();
        while let Some(typed::Qualifier::Guard(guard)) =
            search.pop_if(|it| matches!(it, typed::Qualifier::Guard(_)))
        {
            guards.splice(..0, conjuncts(guard));
        }
        let temporal = guards.split_off(guards.iter().take_while(|it| !is_temporal(it)).count());
        let connect = |kind: fn(_, _) -> _, left: typed::Expr, right: typed::Expr| {
            let typed::Expr { ty, span, .. } = right;
            typed::Expr { kind: kind(Box::new(left), Box::new(right)), ty, span }
        };
        let case =
            temporal.into_iter().reduce(|left, right| connect(typed::ExprKind::And, left, right));
        let has_paths = case.is_some();
        guards.extend(case.map(|case| {
            connect(
                typed::ExprKind::Or,
                typed::Expr { kind: typed::ExprKind::Bool(false), ..case },
                case,
            )
        }));
        search.extend(guards.into_iter().map(typed::Qualifier::Guard));
        has_paths
    }

    /// The paths of `equation`, with the `stated` successors or else derived ones.
    pub fn flow(
        &mut self,
        equation: typed::EquationId,
        stated: Option<typed::FunctionId>,
    ) -> FlowId {
        if let Some(&known) = self.lowered.flows.get(&(equation, stated)) {
            return known;
        }
        let siblings = &self.spec.groups[self.spec.equations[equation].group].equations;
        let mut reads = showing(self.spec, equation);
        reads.extend(stated.map(Vertex::Function));
        reads.extend(siblings.iter().copied().map(Vertex::Equation));
        let successors = match stated {
            Some(function) => Successors::Stated(self.of_whole_point(function)),
            None => Successors::Derived(
                siblings.iter().filter_map(|&member| self.traced_body(member)).collect(),
            ),
        };
        let flow = Flow {
            equation: self.equation(equation),
            is_total: is_solved_everywhere(self.spec, equation),
            successors,
            version: self.version(Some(equation), reads),
        };
        let flow = self.plan.flows.push(flow);
        self.lowered.flows.insert((equation, stated), flow);
        flow
    }

    /// The function of a `flow`, as a procedure of one parameter.
    fn of_whole_point(&mut self, id: typed::FunctionId) -> ProcedureId {
        let function = &self.spec.functions[id];
        let callee = self.callee(id);
        if callee.arity == 1 {
            return callee.procedure;
        }
        self.procedure(Heading::new("successors", Outcome::Value(ty(function.result))), |this| {
            let point = this.parameter("point", ty(function.parameter));
            let next = this.call_function(id, point);
            this.push(Statement::Return(next));
        })
    }

    /// What changes with the `own` equation, and with each state and set that can still grow and
    /// that `reads` lead to.
    fn version(
        &mut self,
        own: Option<typed::EquationId>,
        reads: impl IntoIterator<Item = Vertex>,
    ) -> Version {
        let dependencies = &self.analysis.dependencies;
        let reached = dependencies.reach(reads);
        let with_state = reached.iter().filter_map(|vertex| match *vertex {
            Vertex::Equation(id) if has_state(self.spec, id) && own != Some(id) => Some(id),
            _ => None,
        });
        let equations = Vec::from_iter(own.into_iter().chain(with_state));
        Version {
            equations: equations.into_iter().map(|id| self.equation(id)).collect(),
            tables: dependencies.growing_sets(&reached).map(ty).collect(),
        }
    }
}

/// Whether a path may be part of the evidence for `formula`.
fn is_temporal(formula: &typed::Expr) -> bool {
    let mut parts = expressions([typed::Node::Expr(formula)]);
    parts.any(|expr| {
        matches!(expr.kind, typed::ExprKind::Temporal(..) | typed::ExprKind::ApplyQuery(..))
    })
}
