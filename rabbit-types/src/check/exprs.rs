//! Expressions and guards (rules 2.75 to 2.104 and 2.144 to 2.150).

use rabbit_syntax::ast::{self, Constant, ExprKind as A, Ident, Operator as Op, Path};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::binder::Binder;
use super::convert::written_name;
use super::names::{Binding, VariableId};
use super::slots::{Pending, Role, Slot};
use crate::codes;
use crate::infer::{GoalKind, Meaning, Var};
use crate::ir::*;
use crate::world::{Classes, Head};

impl Checker<'_> {
    /// Checks an expression whose type must be `wanted`, or be cast into it.
    pub(super) fn expr(&mut self, expr: &ast::Expr, wanted: Var) -> Expr {
        let summand = self.summand_of(expr);
        let site = self.site(wanted, expr.span, summand, Role::Written);
        cast_at(site, self.form(expr, site.0))
    }

    pub(super) fn boxed(&mut self, expr: &ast::Expr, wanted: Var) -> Box<Expr> {
        Box::new(self.expr(expr, wanted))
    }

    /// An expression of type `found` that has no text of its own, and is, or is cast to, `wanted`.
    pub(super) fn implied(&mut self, kind: ExprKind, found: Var, wanted: Var, span: Span) -> Expr {
        let site = self.site(wanted, span, None, Role::Implied);
        self.constrain(site.0, found);
        cast_at(site, site.0.expr(kind))
    }

    /// A condition. A tuple cannot be one, so there `(a, b)` means `a and b`.
    pub(super) fn guard(&mut self, guard: &ast::Expr) -> Box<Expr> {
        let bool = self.known(Type::Bool, guard.span);
        let A::Tuple(parts) = &guard.kind else { return self.boxed(guard, bool) };
        let conjuncts: Vec<_> = parts.iter().map(|part| self.guard(part)).collect();
        let both = |first, rest| Slot::exact(bool, guard.span).expr(ExprKind::And(first, rest));
        conjuncts.into_iter().reduce(|all, next| both(all, next).into()).expect("a tuple has parts")
    }

    /// The domain name that an expression is annotated with, directly or where it was bound.
    pub(super) fn summand_of(&self, expr: &ast::Expr) -> Option<String> {
        match &expr.kind {
            A::Annotated(_, ty) => written_name(ty),
            A::Name(name) if self.variable(&name.text).is_some() => {
                self.variable(&name.text)?.summand.clone()
            }
            _ => match self.peek(&expr.to_path()?)? {
                Binding::Value(id) => self.summands.get(&id).cloned(),
                _ => None,
            },
        }
    }

    /// Checks an expression against `slot.own`. The caller adds any cast around it.
    pub(super) fn form(&mut self, expr: &ast::Expr, slot: Slot) -> Expr {
        let kind = match &expr.kind {
            A::Annotated(inner, ty) => {
                let annotated = self.annotation(ty);
                self.constrain(slot, annotated);
                self.unit.annotated = Some(inner.span);
                return self.expr(inner, annotated);
            }
            A::Let(declarations, body) => return self.let_in(declarations, body, slot),
            A::Constant(constant) => Some(self.constant(constant, slot)),
            A::Name(name) => self.name(&Path { analysis: None, name: name.clone() }, slot),
            A::Dot(left, name) => self.dot(expr, left, name, slot),
            A::First(pair) => Some(ExprKind::First(self.projected(pair, 0, slot))),
            A::Second(pair) => Some(ExprKind::Second(self.projected(pair, 1, slot))),
            A::Escape(escape) => self.escape(escape, slot),
            A::Tuple(parts) => Some(self.tuple(parts, slot)),
            A::Binary(operator, at, left, right) => {
                Some(self.binary(*operator, *at, left, right, slot))
            }
            A::Not(operand) => {
                self.constrain_to(slot, Type::Bool);
                Some(ExprKind::Not(self.guard(operand)))
            }
            A::FoldJoin(set) => Some(self.fold(Operator::Plus, set, slot)),
            A::FoldMeet(set) => Some(self.fold(Operator::Times, set, slot)),
            A::Quantified(quantifier, qualifiers, body) => {
                Some(self.quantified(*quantifier, qualifiers, body, slot))
            }
            A::Apply(callee, argument) => self.apply(callee, argument, slot),
            A::Fn(clauses) => Some(self.lambda(clauses, slot)),
            A::Case(scrutinee, clauses) => {
                let ty = self.unknown_type(scrutinee.span);
                Some(ExprKind::Case(self.boxed(scrutinee, ty), self.clauses(clauses, ty, slot.own)))
            }
            A::If(condition, yes, no) => Some(ExprKind::If(
                self.guard(condition),
                self.boxed(yes, slot.own),
                self.boxed(no, slot.own),
            )),
            A::Empty => {
                self.constrain_to_classes(slot, Classes::COLLECTION);
                Some(ExprKind::Bottom)
            }
            A::Range(low, high) => {
                let int = self.integers(slot);
                Some(ExprKind::Range(self.boxed(low, int), self.boxed(high, int)))
            }
            A::Set(elements, qualifiers) => Some(self.set(elements, qualifiers, slot)),
            A::Map(rules) => Some(self.map(None, rules, slot)),
            A::Update(map, rules) => Some(self.map(Some(map), rules, slot)),
            A::MapComprehension(entries, qualifiers) => {
                Some(self.map_comprehension(entries, qualifiers, slot))
            }
            A::Mapping(function, set) => Some(self.mapping(function, set, slot)),
            A::Lookup(side, path, index) => self.lookup(*side, path, index, slot),
            A::Constraint(left, rights) => self.constraints(left, rights, slot),
            A::Bound(binder) => self.bound_here(binder, slot),
            A::Temporal(quantifier, modality, binders) => {
                self.temporal(*quantifier, *modality, binders, slot)
            }
        };
        slot.expr(kind.unwrap_or(ExprKind::Top))
    }

    /// Checks an expression with no expected type, and so with no cast. Also gives its type.
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> (Box<Expr>, Var) {
        let ty = self.unknown_type(expr.span);
        (Box::new(self.form(expr, Slot::exact(ty, expr.span))), ty)
    }

    pub(super) fn constant(&mut self, constant: &Constant, slot: Slot) -> ExprKind {
        match constant {
            Constant::Int(_) => self.constrain_to(slot, Type::Int),
            Constant::Bool(_) => self.constrain_to(slot, Type::Bool),
            Constant::Text(_) => self.overloaded(slot, Classes::TEXT),
            Constant::Top | Constant::Bottom => self.overloaded(slot, Classes::LATTICE),
        }
        match constant {
            Constant::Int(number) => ExprKind::Int(*number),
            Constant::Bool(truth) => ExprKind::Bool(*truth),
            Constant::Text(text) => ExprKind::Text(text.clone()),
            Constant::Top => ExprKind::Top,
            Constant::Bottom => ExprKind::Bottom,
        }
    }

    /// States that the text in `slot` has one meaning for each type in `classes`.
    pub(super) fn overloaded(&mut self, slot: Slot, classes: Classes) {
        self.constrain_to_classes(slot, classes);
        self.unit.inference.mark(slot.own, Meaning::Value, slot.span);
    }

    pub(super) fn name(&mut self, path: &Path, slot: Slot) -> Option<ExprKind> {
        let name = path.name.text.as_str();
        if path.analysis.is_none() {
            match self.use_variable(name) {
                Some(VariableId::Local(id)) => {
                    let ty = self.var(self.world.spec.locals[id].ty, slot.span);
                    self.constrain(slot, ty);
                    return Some(ExprKind::Local(id));
                }
                Some(VariableId::Host(_)) => {
                    return self
                        .escape(&ast::Escape { text: name.to_owned(), span: path.span() }, slot);
                }
                None if self.is_bottom(name) => {
                    return Some(self.constant(&Constant::Bottom, slot));
                }
                None if name == "size" && !self.is_declared(name) => {
                    return Some(self.size_function(slot));
                }
                None => {}
            }
        }
        let is_domain =
            |env: &super::Env| env.values.get(name).is_none() && env.domains.get(name).is_some();
        if matches!(name, "int" | "bool") && !self.is_declared(name)
            || self.env_of(path).is_some_and(is_domain)
        {
            return self.set_name(path, slot);
        }
        match self.binding(path)? {
            Binding::Family(family) => self.solution(family, path, None, slot),
            Binding::Query(query) => self.query_as_value(query, path, slot),
            binding => {
                let (kind, ty) = self.item(binding, slot.span)?;
                self.constrain(slot, ty);
                Some(kind)
            }
        }
    }

    /// A top-level name as an expression, with its type. A query or a constraint variable is none.
    pub(super) fn item(&mut self, binding: Binding, span: Span) -> Option<(ExprKind, Var)> {
        let (kind, parameter, ty) = self.item_type(binding)?;
        let ty = self.var(ty, span);
        let Some(parameter) = parameter else { return Some((kind, ty)) };
        let parameter = self.var(parameter, span);
        Some((kind, self.shape(Head::Function, &[parameter, ty], span)))
    }

    /// A name as an expression, with its parameter if it is declared with one, and its result.
    pub(super) fn item_type(&self, binding: Binding) -> Option<(ExprKind, Option<TypeId>, TypeId)> {
        let spec = &self.world.spec;
        Some(match binding {
            Binding::Element(ty, position) => (ExprKind::Element(position), None, ty),
            Binding::Value(id) => (ExprKind::Value(id), None, spec.values[id].ty),
            Binding::Function(id) => (
                ExprKind::Function(id),
                Some(spec.functions[id].parameter),
                spec.functions[id].result,
            ),
            Binding::Equation(id) => {
                let parameter = match spec.equations[id].definition {
                    Definition::Constant(_) => None,
                    Definition::Function { parameter, .. } => Some(parameter),
                };
                (ExprKind::Equation(id), parameter, spec.equations[id].result)
            }
            Binding::Query(_) | Binding::Family(_) => return None,
        })
    }

    /// The qualified name that `expr` is, if it is one rather than a projection.
    pub(super) fn path_of(&self, expr: &ast::Expr) -> Option<Path> {
        let is_analysis = |name: &Ident, member: &Ident| {
            let is_value = self.variable(&name.text).is_some()
                || self.unit.env.values.get(&name.text).is_some();
            let is_module = self.modules.analyses.get(&name.text).is_some();
            !is_value || is_module && self.unit.env.domains.get(&member.text).is_none()
        };
        expr.to_path()
            .filter(|path| path.analysis.as_ref().is_none_or(|it| is_analysis(it, &path.name)))
    }

    fn dot(
        &mut self,
        whole: &ast::Expr,
        left: &ast::Expr,
        name: &Ident,
        slot: Slot,
    ) -> Option<ExprKind> {
        if let Some(path) = self.path_of(whole) {
            return self.name(&path, slot);
        }
        let (tuple, analysis) = match &left.kind {
            A::Dot(tuple, analysis)
                if self.modules.analyses.get(&analysis.text).is_some()
                    && self.unit.env.domains.get(&analysis.text).is_none() =>
            {
                (&**tuple, Some(analysis.clone()))
            }
            _ => (left, None),
        };
        let (tuple, _) = self.infer(tuple);
        let component = self.domain_named(&Path { analysis, name: name.clone() })?.ty;
        let ty = self.var(component, name.span);
        self.constrain(slot, ty);
        Some(ExprKind::Cast(self.defer(Pending::Component(name.clone())), tuple))
    }

    fn projected(&mut self, pair: &ast::Expr, position: usize, slot: Slot) -> Box<Expr> {
        let parts = [self.unknown_type(pair.span), self.unknown_type(pair.span)];
        let ty = self.shape(Head::Pair, &parts, slot.span);
        let pair = self.boxed(pair, ty);
        self.constrain(slot, parts[position]);
        pair
    }

    /// States that `slot` holds a pair, and gives the types of its parts.
    pub(super) fn pair(&mut self, slot: Slot, spans: [Span; 2]) -> [Var; 2] {
        let parts = spans.map(|span| self.unknown_type(span));
        let pair = self.shape(Head::Pair, &parts, slot.span);
        self.constrain(slot, pair);
        parts
    }

    pub(super) fn tuple(&mut self, parts: &[ast::Expr], slot: Slot) -> ExprKind {
        let first = &parts[0];
        let rest = &parts[1..];
        let rest_span = rest[0].span.to(rest[rest.len() - 1].span);
        let [first_ty, rest_ty] = self.pair(slot, [first.span, rest_span]);
        ExprKind::Pair(self.boxed(first, first_ty), Box::new(self.components(rest, rest_ty)))
    }

    /// One expression, or the tuple of several.
    pub(super) fn components(&mut self, parts: &[ast::Expr], wanted: Var) -> Expr {
        if let [only] = parts {
            return self.expr(only, wanted);
        }
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        let site = self.site(wanted, span, None, Role::Written);
        cast_at(site, site.0.expr(self.tuple(parts, site.0)))
    }

    fn binary(
        &mut self,
        operator: Op,
        at: Span,
        left: &ast::Expr,
        right: &ast::Expr,
        slot: Slot,
    ) -> ExprKind {
        let arithmetic = match operator {
            Op::Plus => Operator::Plus,
            Op::Times => Operator::Times,
            Op::Minus => Operator::Minus,
            Op::And | Op::Or | Op::Implies | Op::Equivalent => {
                return self.connective(operator, at, left, right, slot);
            }
            _ => {
                self.constrain_to(slot, Type::Bool);
                return self.relation(operator, at, |checker, ty| checker.expr(left, ty), right);
            }
        };
        let ty = self.fresh(Classes::ARITHMETIC, at);
        self.constrain(slot, ty);
        self.unit.inference.mark(ty, Meaning::Operator, at);
        for operand in [left, right] {
            if matches!(operand.kind, A::Name(_)) && self.summand_of(operand).is_none() {
                self.unit.unannotated.operands.insert(operand.span);
            }
        }
        ExprKind::Binary(arithmetic, self.boxed(left, ty), self.boxed(right, ty))
    }

    fn connective(
        &mut self,
        operator: Op,
        at: Span,
        left: &ast::Expr,
        right: &ast::Expr,
        slot: Slot,
    ) -> ExprKind {
        self.constrain_to(slot, Type::Bool);
        let left = self.guard(left);
        let right = self.guard(right);
        match operator {
            Op::And => ExprKind::And(left, right),
            Op::Or => ExprKind::Or(left, right),
            Op::Implies => {
                let negated =
                    Expr { ty: left.ty, span: left.span.to(at), kind: ExprKind::Not(left) };
                ExprKind::Or(Box::new(negated), right)
            }
            _ => ExprKind::Compare(Comparison::Equal, left, right),
        }
    }

    /// A comparison or an `in`. `left` makes its left operand, of the given type.
    pub(super) fn relation(
        &mut self,
        operator: Op,
        at: Span,
        left: impl FnOnce(&mut Self, Var) -> Expr,
        right: &ast::Expr,
    ) -> ExprKind {
        let ty = match operator {
            Op::Less | Op::AtMost | Op::Greater | Op::AtLeast => {
                let ty = self.fresh(Classes::ORDERED, at);
                self.unit.inference.mark(ty, Meaning::Order, at);
                ty
            }
            _ => self.fresh(Classes::DATA, at),
        };
        let left = Box::new(left(self, ty));
        let right_ty =
            if operator == Op::In { self.shape(Head::Power, &[ty], left.span) } else { ty };
        let right = self.boxed(right, right_ty);
        let comparison = match operator {
            Op::In => return ExprKind::In(left, right),
            Op::Less => Comparison::Less,
            Op::AtMost => Comparison::AtMost,
            Op::Greater => Comparison::Greater,
            Op::AtLeast => Comparison::AtLeast,
            Op::Unequal => Comparison::Unequal,
            Op::Equal => Comparison::Equal,
            _ => unreachable!("no other operator is a relation"),
        };
        ExprKind::Compare(comparison, left, right)
    }

    fn apply(&mut self, callee: &ast::Expr, argument: &ast::Expr, slot: Slot) -> Option<ExprKind> {
        if let Some(path) = self.path_of(callee) {
            if let Some(Binding::Query(query)) = self.peek(&path)
                && self.unit.query.is_some()
            {
                return self.apply_query(query, &path, argument, slot);
            }
            if path.analysis.is_none() && path.name.text == "size" && !self.is_declared("size") {
                self.constrain_to(slot, Type::Int);
                let collection = self.fresh(Classes::COLLECTION, callee.span);
                return Some(ExprKind::Size(Box::new(
                    self.form(argument, Slot::exact(collection, argument.span)),
                )));
            }
        }
        let (callee, parameter, result) = self.callee(callee, argument.span, slot.span);
        self.constrain(slot, result);
        Some(ExprKind::Apply(callee, self.boxed(argument, parameter)))
    }

    /// A function or a map, with the types of its argument and its result.
    pub(super) fn callee(
        &mut self,
        callee: &ast::Expr,
        argument: Span,
        result: Span,
    ) -> (Box<Expr>, Var, Var) {
        let (expr, ty) = self.infer(callee);
        if let Some((Head::Function, &[argument, result])) = self.unit.inference.terms.structure(ty)
        {
            return (expr, argument, result);
        }
        let argument = self.unknown_type(argument);
        let result = self.unknown_type(result);
        if self.add_goal(GoalKind::Apply { callee: ty, argument, result }, callee.span).is_err() {
            let found = self.describe(ty);
            let error = Diagnostic::error(
                codes::MISMATCH,
                format!("expected a function or a map, found {found}"),
            );
            self.report_mismatch(error.at(callee.span, "this is applied to what follows it"));
        }
        (expr, argument, result)
    }

    fn lambda(&mut self, clauses: &[ast::Clause], slot: Slot) -> ExprKind {
        let (parameter, result) = self.function_type(clauses);
        let ty = self.shape(Head::Function, &[parameter, result], slot.span);
        self.constrain(slot, ty);
        ExprKind::Lambda(self.clauses(clauses, parameter, result))
    }

    /// Unknown types for the parameter and the result of a match.
    pub(super) fn function_type(&mut self, clauses: &[ast::Clause]) -> (Var, Var) {
        (self.unknown_type(clauses[0].pattern.span), self.unknown_type(clauses[0].body.span))
    }

    pub(super) fn clauses(
        &mut self,
        clauses: &[ast::Clause],
        parameter: Var,
        result: Var,
    ) -> Match {
        let parts: Vec<_> = clauses.iter().map(|clause| (&clause.pattern, &clause.body)).collect();
        self.matching(&parts, clauses[0].span, parameter, result)
    }

    pub(super) fn matching(
        &mut self,
        clauses: &[(&ast::Pattern, &ast::Expr)],
        span: Span,
        parameter: Var,
        result: Var,
    ) -> Match {
        let start = self.unit.scope.len();
        let clause = |&(pattern, body): &(&ast::Pattern, &ast::Expr)| {
            // The clauses of a top-level function are as independent as declarations are.
            self.unit.has_mismatch &= start > 0;
            let pattern =
                self.pattern(pattern, parameter, &mut Binder::in_match(start, clauses.len()));
            let body = self.expr(body, result);
            self.leave(start);
            (pattern, body)
        };
        Match { clauses: clauses.iter().map(clause).collect(), span }
    }
}

/// Wraps an expression in the placeholder for its pending cast, if it has one.
fn cast_at((slot, cast): (Slot, Option<usize>), expr: Expr) -> Expr {
    match cast {
        Some(cast) => {
            Slot::exact(slot.wanted, slot.span).expr(ExprKind::Cast(cast, Box::new(expr)))
        }
        None => expr,
    }
}
