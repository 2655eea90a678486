//! Declarations of values, at the top level and in a `let` (rules 2.33 to 2.40, 2.95 and 2.151 to
//! 2.156).

use rabbit_syntax::ast::{self, DeclarationKind as D, Ident, Path, Values};
use rabbit_syntax::{Diagnostic, Span, escape};

use super::Checker;
use super::binder::Binder;
use super::convert::{bind, helper_name, name, written_name};
use super::errors::too_large;
use super::names::{Binding, VariableId, declared_twice};
use super::slots::Slot;
use crate::codes;
use crate::infer::{GoalKind, Var};
use crate::ir::*;
use crate::passes::Event;
use crate::rewrite::Entity;
use crate::world::Head;

/// A function with a name, however it was written.
struct NamedFunction<'a> {
    name: &'a Ident,
    doc: &'a str,
    clauses: &'a [ast::Clause],
    annotations: Vec<&'a ast::Type>,
}

impl<'a> NamedFunction<'a> {
    fn of_fun(function: &'a ast::Function) -> Self {
        Self {
            name: &function.name,
            doc: &function.doc,
            clauses: &function.clauses,
            annotations: Vec::new(),
        }
    }

    /// `f = fn …`, with any annotations on either side.
    fn of_val(binding: &'a ast::Binding) -> Option<Self> {
        let mut pattern = &binding.pattern;
        let mut annotations = Vec::new();
        while let ast::PatternKind::Annotated(inner, ty) = &pattern.kind {
            annotations.push(&**ty);
            pattern = inner;
        }
        let ast::PatternKind::Name(Path { analysis: None, name }) = &pattern.kind else {
            return None;
        };
        let clauses = as_function(&binding.value, &mut annotations)?;
        Some(Self { name, doc: &binding.doc, clauses, annotations })
    }
}

/// The clauses of `fn …`. The annotations around it are added to `annotations`.
pub fn as_function<'a>(
    expr: &'a ast::Expr,
    annotations: &mut Vec<&'a ast::Type>,
) -> Option<&'a [ast::Clause]> {
    match &expr.kind {
        ast::ExprKind::Fn(clauses) => Some(clauses),
        ast::ExprKind::Annotated(inner, ty) => {
            as_function(inner, annotations).inspect(|_| annotations.push(ty))
        }
        _ => None,
    }
}

/// What a `let` declares, in the core.
enum LocalDeclaration {
    Val(Pattern, Expr),
    Recursive(Vec<(LocalId, Match)>),
}

impl Checker<'_> {
    pub(super) fn declaration(&mut self, declaration: &ast::Declaration) {
        self.unit.declarations += 1;
        self.unit.last_quantified.clear();
        self.unit.has_mismatch = false;
        let doc = &declaration.doc;
        let error_count = self.error_count;
        match &declaration.kind {
            D::Domain(sort, name, ty) => self.declare_domain(*sort, name, doc, ty),
            D::Widen(path, clauses) => self.accelerator("widen", Event::Widen, path, clauses),
            D::Narrow(path, clauses) => self.accelerator("narrow", Event::Narrow, path, clauses),
            D::Input(name, ty, reader) => self.input(name, doc, ty, reader.as_ref()),
            D::Values(values) => self.values(values),
            D::Equations { greatest, equations } => self.equations(*greatest, equations),
            D::Flow(path, successors) => self.flow(path, successors),
            D::Rules(rules) => rules.iter().for_each(|rule| self.rule(rule)),
            D::Images(images) => self.images(images),
            D::Queries(queries) => self.queries(queries),
        }
        self.unit.faulty.extend((self.error_count != error_count).then_some(declaration.span));
    }

    fn input(
        &mut self,
        ident: &Ident,
        doc: &str,
        written: &ast::Type,
        reader: Option<&ast::Escape>,
    ) {
        if self.in_template {
            let error =
                Diagnostic::error(codes::INPUT_IN_TEMPLATE, "a template cannot have an input")
                    .at(ident.span, "declared in a template")
                    .help("declare it in an argument, and list it as a `val` in the signature");
            self.report(error);
        } else if let Some(first) = self.inputs.insert(ident.text.clone(), ident.span) {
            self.report(
                declared_twice(ident, first)
                    .help("inputs are named on one command line, so all must differ"),
            );
        }
        let ty = self.input_type(written);
        self.unit.lacks_domain |= ty.is_none();
        let ty = self.known_unless_broken(ty, written.span);
        let reader =
            reader.and_then(|it| Some((self.accept(escape::expr(it, &|_| false))?.rust, it.span)));
        let value = self.define_value(ident, doc, ty.placeholder(), written_name(written));
        self.events.push(Event::Step(Action::Input { value, reader }));
    }

    pub(super) fn define_value(
        &mut self,
        ident: &Ident,
        doc: &str,
        ty: TypeId,
        summand: Option<String>,
    ) -> ValueId {
        let id = self.world.spec.values.push(Value { name: name(ident, doc), ty });
        self.unit.env.values.insert(ident, Some(Binding::Value(id)));
        self.summands.extend(summand.map(|summand| (id, summand)));
        id
    }

    fn values(&mut self, values: &Values) {
        if let Some(functions) = self.recursive_functions(values) {
            for broken in std::mem::take(&mut self.unit.scope) {
                self.unit.env.values.insert(&broken.name, None);
            }
            let ids: Vec<_> =
                functions.iter().map(|function| self.declare_function(function)).collect();
            for (function, &id) in functions.iter().zip(&ids) {
                self.unit.env.values.insert(function.name, Some(Binding::Function(id)));
            }
            return functions
                .iter()
                .zip(ids)
                .for_each(|(it, id)| self.define_function(id, it.clauses));
        }
        // No binding sees the others, so the names enter only when all have been checked.
        let bindings = plain_bindings(values);
        let mut variables = Vec::new();
        let mut functions = Vec::new();
        let mut steps = Vec::new();
        for binding in bindings.iter() {
            self.unit.has_mismatch = false;
            if let Some(function) = NamedFunction::of_val(binding) {
                let id = self.declare_function(&function);
                self.define_function(id, function.clauses);
                functions.push((function.name, id));
            } else {
                let (pattern, expr) = self.val_binding(binding);
                self.events.push(Event::Step(Action::Val { pattern, expr, values: Vec::new() }));
                steps.push((self.events.len() - 1, &binding.doc, self.unit.scope.len()));
                variables.append(&mut self.unit.scope);
            }
        }
        self.require_distinct(
            variables.iter().map(|it| &it.name).chain(functions.iter().map(|it| it.0)),
        );
        let mut variables = variables.into_iter();
        for (position, doc, count) in steps {
            for variable in variables.by_ref().take(count) {
                self.export_variable(variable, doc, position);
            }
        }
        for (name, id) in functions {
            self.unit.env.values.insert(name, Some(Binding::Function(id)));
        }
    }

    /// Makes a top-level value of a variable. `position` is that of its `val` among the events.
    fn export_variable(&mut self, variable: super::Variable, doc: &str, position: usize) {
        let VariableId::Local(local) = variable.id else {
            self.unit.env.values.insert(&variable.name, None);
            let error = Diagnostic::error(
                codes::UNDETERMINED,
                format!("only Rust knows the type of `{}`", variable.name.text),
            )
            .at(variable.name.span, "a host pattern's variable cannot be a top-level value")
            .help("match with `case`, and annotate the result");
            return self.report(error);
        };
        let value = self.define_value(
            &variable.name,
            doc,
            self.world.spec.locals[local].ty,
            variable.summand,
        );
        if let Event::Step(Action::Val { values, .. }) = &mut self.events[position] {
            values.push((local, value));
        }
    }

    /// Checks `pattern = value`, and leaves the pattern's variables in scope.
    fn val_binding(&mut self, binding: &ast::Binding) -> (Pattern, Expr) {
        let start = self.unit.scope.len();
        let ty = self.unknown_type(binding.pattern.span);
        // The pattern goes first, so that a mismatch with its annotation is found in the value.
        let pattern = self.pattern(&binding.pattern, ty, &mut Binder::declaring(start));
        let mut variables = self.unit.scope.split_off(start);
        let value = self.expr(&binding.value, ty);
        if let (PatternKind::Bind(_), [variable]) = (&pattern.kind, &mut variables[..]) {
            variable.summand = variable.summand.take().or_else(|| self.summand_of(&binding.value));
        }
        self.unit.scope.append(&mut variables);
        (pattern, value)
    }

    /// The functions of a `fun` or a `val rec`.
    fn recursive_functions<'v>(&mut self, values: &'v Values) -> Option<Vec<NamedFunction<'v>>> {
        let functions: Vec<_> = match values {
            Values::Fun(functions) => functions.iter().map(NamedFunction::of_fun).collect(),
            Values::Val { recursive: true, bindings } => {
                let function = |binding| {
                    NamedFunction::of_val(binding).or_else(|| self.recursive_value(binding))
                };
                bindings.iter().filter_map(function).collect()
            }
            Values::Val { .. } | Values::Map(_) => return None,
        };
        self.require_distinct(functions.iter().map(|function| function.name));
        Some(functions)
    }

    /// Reports a `val rec` that is not a function, and leaves its variables in scope.
    fn recursive_value<T>(&mut self, binding: &ast::Binding) -> Option<T> {
        let start = self.unit.scope.len();
        let ty = self.unknown_type(binding.pattern.span);
        self.pattern(&binding.pattern, ty, &mut Binder::new(start));
        let error = Diagnostic::error(codes::RECURSIVE_VALUE, "`val rec` can only name a function")
            .at(binding.value.span, "expected `fn …`")
            .help("for the least solution of a recursive definition, use `eqn`");
        self.fail(error)
    }

    /// Unknown types for a function's parameter and result, made to fit its annotations.
    pub(super) fn annotated_function(
        &mut self,
        clauses: &[ast::Clause],
        annotations: &[&ast::Type],
    ) -> (Var, Var) {
        let (parameter, result) = self.function_type(clauses);
        for annotation in annotations {
            let annotated = self.annotation(annotation);
            let function = self.shape(Head::Function, &[parameter, result], clauses[0].span);
            self.constrain(Slot::exact(annotated, clauses[0].span), function);
        }
        (parameter, result)
    }

    fn declare_function(&mut self, function: &NamedFunction<'_>) -> FunctionId {
        let (parameter, result) = self.annotated_function(function.clauses, &function.annotations);
        self.new_function(name(function.name, function.doc), parameter, result)
    }

    /// A function that has no clauses yet.
    pub(super) fn new_function(&mut self, name: Name, parameter: Var, result: Var) -> FunctionId {
        let body = Match { clauses: Vec::new(), span: name.span };
        let parameter = parameter.placeholder();
        let result = result.placeholder();
        let id = self.world.spec.functions.push(Function { name, parameter, result, body });
        self.events.push(Event::Item(Entity::Function(id)));
        id
    }

    pub(super) fn define_function(&mut self, id: FunctionId, clauses: &[ast::Clause]) {
        let Function { parameter, result, .. } = self.world.spec.functions[id];
        let [parameter, result] = [parameter, result].map(|ty| self.var(ty, clauses[0].span));
        self.world.spec.functions[id].body = self.clauses(clauses, parameter, result);
    }

    fn accelerator(
        &mut self,
        word: &str,
        event: fn(TypeId, FunctionId) -> Event,
        path: &Path,
        clauses: &[ast::Clause],
    ) {
        let Some(lattice) = self.lattice_named(path) else { return };
        let span = path.span();
        let ty = self.var(lattice, span);
        let pair = self.shape(Head::Pair, &[ty, ty], span);
        let takes_pair =
            clauses.iter().any(|it| matches!(it.pattern.kind, ast::PatternKind::Tuple(_)));
        let parameter = self.unknown_type(span);
        let options = if takes_pair { vec![pair, ty] } else { vec![ty, pair] };
        self.one_of(parameter, options, span);
        let id = self.new_function(helper_name(word, &path.name), parameter, ty);
        self.define_function(id, clauses);
        self.unit.accelerators.push(id);
        self.events.push(event(lattice, id));
    }

    /// States that `var`, of which nothing is known yet, is one of the options.
    pub(super) fn one_of(&mut self, var: Var, options: Vec<Var>, span: Span) {
        if self.add_goal(GoalKind::OneOf(var, options), span).is_err() {
            self.report_mismatch(too_large(span));
        }
    }

    pub(super) fn let_in(&mut self, declarations: &[Values], body: &ast::Expr, slot: Slot) -> Expr {
        let start = self.unit.scope.len();
        let declared: Vec<_> = declarations.iter().flat_map(|it| self.local_values(it)).collect();
        let body = self.form(body, Slot { span: body.span, ..slot });
        self.leave(start);
        declared.into_iter().rfold(body, |body, declaration| match declaration {
            LocalDeclaration::Val(pattern, value) => bind(pattern, value, body),
            LocalDeclaration::Recursive(functions) => {
                slot.expr(ExprKind::Recursive(functions, Box::new(body)))
            }
        })
    }

    fn local_values(&mut self, values: &Values) -> Vec<LocalDeclaration> {
        if let Some(functions) = self.recursive_functions(values) {
            let declare = |function: &NamedFunction<'_>| {
                let (parameter, result) =
                    self.annotated_function(function.clauses, &function.annotations);
                let ty = self.shape(Head::Function, &[parameter, result], function.name.span);
                let local = self.local(&function.name.text, ty.placeholder());
                self.enter(
                    function.name,
                    VariableId::Local(local),
                    &Binder::new(self.unit.scope.len()),
                );
                (local, parameter, result)
            };
            let declared: Vec<_> = functions.iter().map(declare).collect();
            let define = |(function, (local, parameter, result)): (&NamedFunction<'_>, _)| {
                (local, self.clauses(function.clauses, parameter, result))
            };
            return vec![LocalDeclaration::Recursive(
                functions.iter().zip(declared).map(define).collect(),
            )];
        }
        let start = self.unit.scope.len();
        let mut variables = Vec::new();
        let declare = |binding| {
            let (pattern, value) = self.val_binding(binding);
            variables.extend(self.unit.scope.drain(start..));
            LocalDeclaration::Val(pattern, value)
        };
        let bindings = plain_bindings(values);
        let declared = bindings.iter().map(declare).collect();
        self.require_distinct(variables.iter().map(|variable| &variable.name));
        self.unit.scope.append(&mut variables);
        declared
    }
}

/// The bindings of a `val`, or those that a `map` stands for.
fn plain_bindings(values: &Values) -> std::borrow::Cow<'_, [ast::Binding]> {
    let binding = |map: &ast::MapDefinition| {
        let kind = ast::PatternKind::Name(Path { analysis: None, name: map.name.clone() });
        ast::Binding {
            pattern: ast::Pattern { kind, span: map.name.span },
            value: map.value.clone(),
            doc: map.doc.clone(),
        }
    };
    match values {
        Values::Val { bindings, .. } => bindings.into(),
        Values::Map(maps) => maps.iter().map(binding).collect(),
        Values::Fun(_) => Vec::new().into(),
    }
}
