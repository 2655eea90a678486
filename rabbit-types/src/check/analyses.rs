//! The top level of a spec: analyses, and the names of signatures and templates (rules 2.1 to 2.6).

use std::rc::Rc;

use rabbit_syntax::ast::{self, AnalysisKind, Ident, ItemKind, Path};
use rabbit_syntax::{Diagnostic, Sources, Span};

use super::convert::name;
use super::modules::Modules;
use super::names::{Binding, Env, Namespace, Upcoming, misused, similar, suggest};
use super::{Checker, Unit};
use crate::checked::Checked;
use crate::codes;
use crate::ir::*;
use crate::lint::lint_spec;
use crate::passes::{audit, compact};
use crate::rewrite::Watermark;
use crate::world::{Fact, Shown};

/// Gives the checked spec unless there is an error, and all diagnostics.
pub fn check_spec(spec: &ast::Spec, sources: &Sources) -> (Option<Checked>, Vec<Diagnostic>) {
    let mut checker = Checker::new(sources);
    let mut last = None;
    for item in &spec.items {
        match &item.kind {
            ItemKind::Analysis(analysis) => last = Some(checker.declare_analysis(item, analysis)),
            ItemKind::Signature(signature) => checker.declare_signature(&item.name, signature),
            ItemKind::Template(parameters, body) => {
                checker.declare_template(&item.name, parameters, body)
            }
        }
    }
    let mut missing_analysis = None;
    if last.is_none() {
        // The core always has an analysis, so an empty one stands in.
        let span = spec.items.last().map(|item| item.name.span).unwrap_or_default();
        let name = Name { text: "Empty".to_owned(), span, doc: String::new() };
        checker.world.spec.analyses.push(Analysis { name, exports: Vec::new() });
        last = Some(Some(Rc::default()));
        missing_analysis = Some(no_analysis(span));
    }
    let checked = last.flatten().filter(|_| checker.error_count == 0).map(|env| Checked {
        types: checker.value_types(&env),
        spec: compact(&checker.world, &checker.dead),
        template_orders: std::mem::take(&mut checker.template_orders),
        casts: std::mem::take(&mut checker.casts),
        missing_analysis,
    });
    if let Some(checked) = &checked {
        checker.diagnostics.extend(lint_spec(&checker.world, &checked.spec));
    }
    (checked, checker.diagnostics)
}

fn no_analysis(last_item: Span) -> Diagnostic {
    let help =
        "apply a template, as in `analysis Main = T(A)`, or write `analysis Main = ana … end`";
    Diagnostic::error(codes::NO_ANALYSIS, "this spec has no analysis to run")
        .at(last_item, "its last declaration")
        .help(help)
}

impl<'a> Checker<'a> {
    fn declare_analysis(&mut self, item: &ast::Item, analysis: &ast::Analysis) -> Option<Rc<Env>> {
        let start = Watermark::of(&self.world.spec);
        let error_count = self.error_count;
        let mut env = self.analysis(analysis);
        let events = std::mem::take(&mut self.events);
        if let Some(env) = env.as_ref().filter(|_| self.error_count == error_count) {
            let mut found = Vec::new();
            audit(&mut self.world, start, &events, &mut found);
            let id = self
                .world
                .spec
                .analyses
                .push(Analysis { name: name(&item.name, &item.doc), exports: Vec::new() });
            let systems = self.scheduler.schedule(&mut self.world, id, start, events, &mut found);
            self.world.spec.analyses[id].exports = self.exports(env, &systems);
            found.into_iter().for_each(|diagnostic| self.report(diagnostic));
        } else {
            env = env.map(salvage);
        }
        self.modules.analyses.insert(&item.name, env.clone());
        env
    }

    /// Checks an analysis expression, and adds its declarations to the events.
    pub(super) fn analysis(&mut self, analysis: &ast::Analysis) -> Option<Rc<Env>> {
        match &analysis.kind {
            AnalysisKind::Name(name) => self.analysis_named(name),
            AnalysisKind::Apply(template, arguments) => {
                self.apply_template(template, arguments, analysis.span)
            }
            AnalysisKind::Body(declarations) => {
                self.world.begin_analysis();
                for declaration in declarations.iter().rev() {
                    let recursive_keyword = recursive_keyword(declaration);
                    for name in declared_names(declaration) {
                        let upcoming = Upcoming { span: name.span, recursive_keyword };
                        self.unit.upcoming.insert(name.text.clone(), upcoming);
                    }
                }
                Some(self.in_unit(|checker| {
                    for declaration in declarations {
                        checker.unit.recursive_keyword = recursive_keyword(declaration);
                        checker.declaration(declaration);
                    }
                }))
            }
        }
    }

    /// Runs `declare` in a unit of its own, and gives the names that it declared.
    pub(super) fn in_unit(&mut self, declare: impl FnOnce(&mut Self)) -> Rc<Env> {
        let start = Watermark::of(&self.world.spec);
        let first_event = self.events.len();
        let error_count = self.error_count;
        declare(self);
        self.finish(start, first_event, error_count);
        let Unit { env, .. } = std::mem::take(&mut self.unit);
        if self.error_count == error_count { Rc::new(env) } else { salvage(Rc::new(env)) }
    }

    pub(super) fn analysis_named(&mut self, name: &Ident) -> Option<Rc<Env>> {
        let env = self.module(name, "an analysis", |modules| &modules.analyses);
        // An analysis that is missing is reported once, not at each of its members.
        if env.is_none() && self.modules.noun(&name.text).is_none() {
            self.modules.analyses.insert(name, None);
        }
        env
    }

    /// Looks up a top-level name, which `noun` describes with its article.
    pub(super) fn module<T: Clone>(
        &mut self,
        name: &Ident,
        noun: &str,
        namespace: for<'m> fn(&'m Modules<'a>) -> &'m Namespace<T>,
    ) -> Option<T> {
        let modules = &self.modules;
        let text = name.text.as_str();
        if let Some(entry) = namespace(modules).get(text) {
            return entry.meaning.clone().or_else(|| self.fail_silently());
        }
        let error = match modules.noun(text) {
            Some(actual) => misused(&Path { analysis: None, name: name.clone() }, actual, noun),
            None => {
                let error = Diagnostic::error(
                    codes::UNKNOWN_NAME,
                    format!("`{text}` is not the name of {noun}"),
                );
                suggest(
                    error
                        .at(name.span, "not declared")
                        .help("if another file declares it, name that file first"),
                    similar(text, namespace(modules).names()),
                )
            }
        };
        self.fail(error)
    }

    fn exports(&self, env: &Env, systems: &[SystemId]) -> Vec<(String, Item)> {
        let spec = &self.world.spec;
        let item = |binding| match binding {
            Binding::Element(..) => None,
            Binding::Value(id) => Some(Item::Value(id)),
            Binding::Function(id) => Some(match self.plain_queries.get(&id) {
                Some(&verdict) => Item::Equation(verdict),
                None => Item::Function(id),
            }),
            Binding::Equation(id) => Some(Item::Equation(id)),
            Binding::Query(id) => Some(Item::Query(id)),
            Binding::Family(id) => {
                Some(Item::Family(self.scheduler.systems.home(spec.families[id].set)?, id))
            }
        };
        let named = env
            .values
            .iter()
            .filter_map(|(name, &binding)| Some((name.text.clone(), item(binding)?)));
        let mut exports: Vec<_> = named.collect();
        // The variables of another analysis have a solution here too, if this one extends them.
        for &system in systems {
            for (id, family) in
                spec.families.iter().filter(|(_, it)| spec.systems[system].sets.contains(&it.set))
            {
                if exports.iter().all(|(name, _)| *name != family.name.text) {
                    exports.push((family.name.text.clone(), Item::Family(system, id)));
                }
            }
        }
        exports
    }

    /// The name and the type of each value in `env`.
    fn value_types(&mut self, env: &Env) -> Vec<(String, String)> {
        self.world.begin_analysis();
        for (name, domain) in env.domains.iter() {
            self.world.record(Fact::Named(domain.ty, name.text.clone()));
        }
        let line =
            |(name, &binding): (&Ident, _)| Some((name.text.clone(), self.type_of(binding)?.text));
        env.values.iter().filter_map(line).collect()
    }

    /// The type of a name from a finished unit, as text. An element has none worth telling.
    pub(super) fn type_of(&self, binding: Binding) -> Option<Shown> {
        let spec = &self.world.spec;
        let shown = |ty| self.world.shown(ty);
        let (parameter, result) = match binding {
            Binding::Element(..) => return None,
            Binding::Value(_) | Binding::Function(_) | Binding::Equation(_) => {
                self.item_type(binding).map(|(_, parameter, result)| (parameter, shown(result)))?
            }
            Binding::Query(id) => {
                (Some(spec.locals[spec.queries[id].binder].ty), Shown::atom("bool"))
            }
            Binding::Family(id) => {
                (spec.families[id].index, shown(spec.constraint_sets[spec.families[id].set].ty))
            }
        };
        Some(match parameter {
            Some(parameter) => Shown::arrow(shown(parameter), result),
            None => result,
        })
    }
}

/// Keeps what later analyses can still use of one with an error. That is its domains, but not its
/// values, whose types may not be known.
fn salvage(mut env: Rc<Env>) -> Rc<Env> {
    for binding in Rc::make_mut(&mut env).values.meanings_mut() {
        binding.take_if(|binding| !matches!(binding, Binding::Element(..) | Binding::Family(_)));
    }
    env
}

fn recursive_keyword(declaration: &ast::Declaration) -> Option<&'static str> {
    use ast::{DeclarationKind as D, Values};
    match &declaration.kind {
        D::Values(Values::Fun(_)) => Some("fun"),
        D::Values(Values::Val { recursive: true, .. }) => Some("val rec"),
        D::Equations { greatest: true, .. } => Some("eqn greatest"),
        D::Equations { greatest: false, .. } => Some("eqn"),
        D::Queries(_) => Some("query"),
        _ => None,
    }
}

/// The names that a declaration binds, but for those within a `val`'s pattern.
fn declared_names(declaration: &ast::Declaration) -> Vec<&Ident> {
    use ast::{DeclarationKind as D, Values};
    match &declaration.kind {
        D::Domain(_, name, _) | D::Input(name, ..) => vec![name],
        D::Values(Values::Fun(functions)) => functions.iter().map(|it| &it.name).collect(),
        D::Values(Values::Map(maps)) => maps.iter().map(|it| &it.name).collect(),
        D::Values(Values::Val { bindings, .. }) => {
            let names = bindings.iter().filter_map(|binding| match &binding.pattern.kind {
                ast::PatternKind::Name(path) => Some(&path.name),
                _ => None,
            });
            names.collect()
        }
        D::Equations { equations, .. } => equations.iter().map(|it| &it.name).collect(),
        D::Queries(queries) => queries.iter().map(|it| &it.name).collect(),
        D::Widen(..) | D::Narrow(..) | D::Flow(..) | D::Rules(_) | D::Images(_) => Vec::new(),
    }
}
