//! Templates (rules 2.7 and 2.32).
//!
//! A template is checked once, with abstract types and undefined items for its parameters. An
//! application copies its part of the core, and puts the arguments' types and items in their place.

use std::rc::Rc;

use rabbit_syntax::ast::{self, Ident};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::errors::too_large;
use super::matching::Matcher;
use super::modules::Template;
use super::names::Env;
use super::substitution::Substitution;
use crate::codes;
use crate::ir::*;
use crate::passes::{Event, audit, isolate};
use crate::rewrite::{Entity, Visit, Visitor, Watermark, exprs, nodes, pivot};

/// Applications of templates may copy this many entities in all. Templates that apply each other
/// can otherwise double at every level.
const COPIED_ENTITIES: usize = 200_000;

impl<'a> Checker<'a> {
    pub(super) fn declare_template(
        &mut self,
        name: &Ident,
        parameters: &'a [(Ident, ast::Signature)],
        body: &ast::Analysis,
    ) {
        let error_count = self.error_count;
        self.require_distinct(parameters.iter().map(|(name, _)| name));
        self.in_template = true;
        let (template, mut facts) =
            self.hypothetically(|checker| checker.template(name, parameters, body));
        self.in_template = false;
        let template = template.filter(|_| self.error_count == error_count).map(
            |(template, described_facts)| {
                facts.drain(..described_facts);
                Rc::new(Template { facts, ..template })
            },
        );
        self.modules.templates.insert(name, template);
    }

    /// Gives the template without its facts, and how many facts are about its parameters.
    fn template(
        &mut self,
        name: &Ident,
        written: &'a [(Ident, ast::Signature)],
        body: &ast::Analysis,
    ) -> Option<(Template, usize)> {
        let start = Watermark::of(&self.world.spec);
        let first_type = self.world.type_count();
        let time = self.world.now();
        let error_count = self.error_count;
        let mut parameters = Vec::new();
        for (name, signature) in written {
            let env = self
                .signature(signature)
                .map(|signature| self.describe_parameter(name, &signature));
            self.modules.analyses.insert(name, env.clone());
            parameters.extend(env);
        }
        let described = start.since(&self.world.spec).into_iter().collect();
        let body_start = Watermark::of(&self.world.spec);
        let described_facts = self.world.now() - time;
        let env = self.analysis(body).filter(|_| self.error_count == error_count)?;
        let events = std::mem::take(&mut self.events);
        let mut found = Vec::new();
        audit(&mut self.world, body_start, &events, &mut found);
        found.into_iter().for_each(|diagnostic| self.report(diagnostic));
        let entities = body_start.since(&self.world.spec);
        let types = first_type..self.world.type_count();
        for &entity in &entities {
            if let Entity::Order(id) = entity {
                self.template_orders.extend(isolate(&self.world, id, &events));
            }
        }
        let template = Template {
            name: name.span,
            parameters,
            described,
            entities,
            types,
            facts: Vec::new(),
            events,
            env,
        };
        Some((template, described_facts))
    }

    pub(super) fn apply_template(
        &mut self,
        name: &Ident,
        arguments: &[ast::Analysis],
        span: Span,
    ) -> Option<Rc<Env>> {
        let error_count = self.error_count;
        let envs: Vec<_> = arguments.iter().map(|argument| self.analysis(argument)).collect();
        let template = self.module(name, "a template", |modules| &modules.templates)?;
        let wanted = template.parameters.len();
        let given = arguments.len();
        if wanted != given {
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            let error = Diagnostic::error(
                codes::ARGUMENT_COUNT,
                format!("`{}` takes {wanted} {noun}, not {given}", name.text),
            );
            return self.fail(error.at(span, "applied here").also(template.name, "declared here"));
        }
        let mut matcher = Matcher {
            checker: self,
            template: &template,
            substitution: Substitution::default(),
            span,
        };
        for ((expected, actual), argument) in template.parameters.iter().zip(envs).zip(arguments) {
            matcher.span = argument.span;
            matcher.argument(expected, &*actual?);
        }
        let substitution = matcher.substitution;
        (self.error_count == error_count)
            .then(|| self.instantiate(&template, substitution, span))?
    }

    fn instantiate(
        &mut self,
        template: &Template,
        mut substitution: Substitution,
        span: Span,
    ) -> Option<Rc<Env>> {
        self.copied += template.entities.len();
        if self.copied > COPIED_ENTITIES {
            let error = Diagnostic::error(
                codes::TOO_MANY_COPIES,
                "the applications of templates make this spec too large",
            );
            return self.fail(
                error.at(span, format!("this takes it past {COPIED_ENTITIES} copied names")),
            );
        }
        let copies: Vec<_> =
            template.entities.iter().map(|it| it.duplicate(&mut self.world.spec)).collect();
        substitution.entities.extend(template.entities.iter().copied().zip(copies.iter().copied()));
        for ty in template.types.clone().map(TypeId::new) {
            if self.substitute_type(ty, &mut substitution).is_none() {
                return self.fail(too_large(span));
            }
        }
        for (&original, &copy) in template.entities.iter().zip(&copies) {
            let record = original.rewritten(&self.world.spec, &mut substitution);
            copy.set(&mut self.world.spec, record);
            self.copy_side_tables(original, copy, &mut substitution);
        }
        let mut events = template.events.visited(&mut substitution);
        for event in &mut events {
            if let Event::Flow(equation, function) = event {
                substitution.points_of(equation, self.world.spec.functions[*function].name.span);
            }
        }
        self.events.append(&mut events);
        self.world.begin_analysis();
        template.facts.iter().for_each(|fact| self.world.record(substitution.fact(fact)));

        if let Some(&place) = substitution.needs_nodes.first() {
            let message = "this argument's equation has a `syntree` as well as an \
                `index`, so it can only be looked up";
            let error =
                Diagnostic::error(codes::MISMATCHED_MEMBER, message).at(span, "applied here");
            return self.fail(error.also(place, "this would need its nodes"));
        }
        if let Some(error) = copies.iter().find_map(|&copy| self.foreign_points(copy, span)) {
            return self.fail(error);
        }
        Some(Rc::new(substitution.env(&template.env)))
    }

    /// Adds what `ty` becomes to the substitution, which has its parts. Fails if that is too large.
    fn substitute_type(&mut self, ty: TypeId, substitution: &mut Substitution) -> Option<()> {
        let world = &mut self.world;
        if let Some(&argument) = substitution.types.get(&ty) {
            if let Type::Host(host) = *world.ty(ty)
                && world.spec.hosts[host].kind == HostKind::Node
            {
                world.mark_syntree(argument);
            }
            return Some(());
        }
        let new = match world.ty(ty).visited(substitution) {
            Type::Map(MapKind::Table, key, value) => world.map_from_set(key, value),
            Type::Order(id) => {
                world.spec.orders[id].base = substitution.ty(world.spec.parts(ty)[0]);
                world.intern(Type::Order(id))
            }
            new => world.intern(new),
        };
        substitution.types.insert(ty, new);
        (!world.is_too_large(new)).then_some(())
    }

    fn copy_side_tables(
        &mut self,
        original: Entity,
        copy: Entity,
        substitution: &mut Substitution,
    ) {
        match (original, copy) {
            (Entity::ConstraintSet(original), Entity::ConstraintSet(copy)) => {
                let right_sides = &mut self.scheduler.systems.right_sides;
                right_sides.insert(
                    copy,
                    right_sides.get(&original).map_or(Vec::new(), |it| it.visited(substitution)),
                );
            }
            (Entity::Value(original), Entity::Value(copy)) => {
                self.summands
                    .extend(self.summands.get(&original).cloned().map(|name| (copy, name)));
            }
            (Entity::Function(original), Entity::Function(copy)) => {
                if let Some(verdict) = self.plain_queries.get(&original) {
                    self.plain_queries.insert(copy, verdict.visited(substitution));
                }
            }
            (_, Entity::Query(copy)) => {
                let query = &mut self.world.spec.queries[copy];
                substitution.points_of(&mut query.equation, query.name.span);
            }
            _ => {}
        }
    }

    /// Reports a query that applies an argument's query whose points are of another type.
    fn foreign_points(&self, entity: Entity, span: Span) -> Option<Diagnostic> {
        let Entity::Query(id) = entity else { return None };
        let spec = &self.world.spec;
        let points = |id: QueryId| {
            (!self.opaque_queries.contains(&id))
                .then(|| pivot(spec, spec.queries[id].equation))?
                .map(|it| it.point)
        };
        exprs(nodes(spec, entity)).find_map(|expr| {
            let ExprKind::ApplyQuery(other, _) = expr.kind else { return None };
            let (ours, theirs) =
                points(id).zip(points(other)).filter(|(ours, theirs)| ours != theirs)?;
            let name = &spec.queries[other].name.text;
            let theirs = self.world.show(theirs);
            let error = Diagnostic::error(
                codes::MISMATCHED_MEMBER,
                format!("the points of `{name}` are `{theirs}`"),
            );
            Some(
                error.at(span, "applied here").also(
                    expr.span,
                    format!("it is applied at points of `{}`", self.world.show(ours)),
                ),
            )
        })
    }
}
