//! Patterns (rules 2.123 to 2.139).

use rabbit_syntax::ast::{self, Constant, Ident, Path, PatternKind as A};
use rabbit_syntax::{Diagnostic, Span, escape};

use super::Checker;
use super::binder::{Binder, Known};
use super::convert::written_name;
use super::names::{Binding, Variable, VariableId, misused};
use super::slots::{Role, Slot};
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::world::Classes;

impl Checker<'_> {
    /// A pattern that matches values of type `wanted`, perhaps by undoing a cast.
    pub(super) fn pattern(
        &mut self,
        pattern: &ast::Pattern,
        wanted: Var,
        binder: &mut Binder,
    ) -> Pattern {
        let is_bare = self.is_bare(pattern, binder);
        let may_narrow = match &pattern.kind {
            A::Wildcard => false,
            A::Escape(_) => true,
            A::Name(path) if binder.joins.contains(&path.name.text) => true,
            _ => binder.may_narrow,
        };
        if is_bare && !may_narrow {
            return self.pattern_form(pattern, Slot::exact(wanted, pattern.span), binder);
        }
        let summand = match &pattern.kind {
            A::Annotated(_, ty) => written_name(ty),
            _ => None,
        };
        let role = if is_bare { Role::Narrowing } else { Role::Written };
        let (slot, cast) = self.site(wanted, pattern.span, summand, role);
        uncast(cast, wanted, self.pattern_form(pattern, slot, binder))
    }

    /// Whether a pattern says nothing about its type.
    fn is_bare(&self, pattern: &ast::Pattern, binder: &Binder) -> bool {
        match &pattern.kind {
            A::Wildcard => true,
            A::Name(path) => self.binds(path, binder),
            A::Escape(escape) => {
                binder.known != Known::All
                    && escape::pattern(escape).is_ok_and(|it| it.as_variable().is_some())
            }
            A::With(inner, _) | A::Relation(_, inner, _) | A::As(_, inner) => {
                self.is_bare(inner, binder)
            }
            A::Or(left, right) => self.is_bare(left, binder) && self.is_bare(right, binder),
            _ => false,
        }
    }

    fn binds(&self, path: &Path, binder: &Binder) -> bool {
        self.is_new_variable(path, binder.known)
            || binder.declares && path.analysis.is_none() && self.is_bottom(&path.name.text)
    }

    fn is_new_variable(&self, path: &Path, known: Known) -> bool {
        let name = &path.name.text;
        let is_known = match known {
            Known::All => self.is_declared(name) || matches!(name.as_str(), "int" | "bool"),
            Known::Variables if self.variable(name).is_some() => true,
            _ => self
                .unit
                .env
                .values
                .get(name)
                .is_some_and(|it| matches!(it.meaning, Some(Binding::Element(..)))),
        };
        path.analysis.is_none() && !is_known && !self.is_bottom(name)
    }

    /// Whether a pattern that could be read as an expression binds anything.
    pub(super) fn has_new_variable(&self, pattern: &ast::Pattern, known: Known) -> bool {
        let has = |pattern| self.has_new_variable(pattern, known);
        match &pattern.kind {
            A::Wildcard | A::As(..) => true,
            A::Constant(_) => false,
            A::Name(path) => {
                self.is_new_variable(path, known)
                    && !(known == Known::Variables && self.is_declared(&path.name.text))
            }
            A::Escape(escape) => {
                let is_new = |it: &escape::Variable| !self.is_declared(&it.name);
                known != Known::All
                    && escape::pattern(escape).is_ok_and(|it| it.variables.iter().any(is_new))
            }
            A::Tuple(parts) | A::Set { elements: parts, .. } => parts.iter().any(has),
            A::Map { entries, .. } => {
                // In a key, `_ => v` is the default of a map literal.
                let is_default =
                    |key: &ast::Pattern| known == Known::All && matches!(key.kind, A::Wildcard);
                entries.iter().any(|(key, value)| (has(key) && !is_default(key)) || has(value))
            }
            A::Range(a, b) | A::Or(a, b) => has(a) || has(b),
            A::With(a, _) | A::Relation(_, a, _) | A::Annotated(a, _) | A::Indexed(_, a) => has(a),
        }
    }

    /// Checks the pattern inside an `as`, an `or`, a relation or an annotation. If it is a bare
    /// variable, it gets the outer type with no cast.
    fn inner_pattern(&mut self, pattern: &ast::Pattern, ty: Var, binder: &mut Binder) -> Pattern {
        if self.is_bare(pattern, binder) {
            self.pattern_form(pattern, Slot::exact(ty, pattern.span), binder)
        } else {
            self.pattern(pattern, ty, binder)
        }
    }

    fn pattern_form(&mut self, pattern: &ast::Pattern, slot: Slot, binder: &mut Binder) -> Pattern {
        let kind = match &pattern.kind {
            A::Annotated(inner, ty) => return self.annotated_pattern(inner, ty, slot, binder),
            A::Wildcard => Some(PatternKind::Wildcard),
            A::Constant(constant) => Some(self.constant_pattern(constant, slot)),
            A::Name(path) => self.name_pattern(path, slot, binder),
            A::Escape(escape) if binder.known == Known::All => {
                Some(self.equal_to(ast::ExprKind::Escape(escape.clone()), slot))
            }
            A::Escape(escape) => self.host_pattern(escape, slot, binder),
            A::Tuple(parts) => Some(self.tuple_pattern(parts, slot, binder)),
            A::Set { elements, open } if elements.is_empty() => {
                self.constrain_to_classes(slot, Classes::COLLECTION);
                Some(PatternKind::Set { elements: Vec::new(), open: *open })
            }
            A::Set { elements, open } => {
                let ty = self.elements(slot);
                let elements = elements.iter().map(|it| self.pattern(it, ty, binder)).collect();
                Some(PatternKind::Set { elements, open: *open })
            }
            A::Range(low, high) => {
                let int = self.integers(slot);
                let [low, high] = [low, high].map(|end| Box::new(self.pattern(end, int, binder)));
                Some(PatternKind::Range(low, high))
            }
            A::Map { entries, open } => {
                let (key, value) = self.entries(slot);
                let entry = |it: &(_, _)| {
                    (self.pattern(&it.0, key, binder), self.pattern(&it.1, value, binder))
                };
                Some(PatternKind::Map { entries: entries.iter().map(entry).collect(), open: *open })
            }
            A::With(inner, guard) => {
                let inner = self.pattern_form(inner, Slot { span: inner.span, ..slot }, binder);
                Some(PatternKind::Guard(Box::new(inner), self.guard(guard)))
            }
            A::Relation(operator, inner, operand) => {
                let inner = self.inner_pattern(inner, slot.own, binder);
                Some(self.related(inner, *operator, operand, slot))
            }
            A::Or(left, right) => Some(self.alternatives(left, right, slot, binder)),
            A::As(name, inner) => {
                let local = self.bind_local(name, slot, binder);
                Some(PatternKind::As(local, Box::new(self.inner_pattern(inner, slot.own, binder))))
            }
            A::Indexed(_, index) => {
                let ty = self.unknown_type(index.span);
                self.pattern(index, ty, binder);
                let error = Diagnostic::error(
                    codes::MALFORMED_CONSTRAINT,
                    "a constraint variable cannot stand here",
                );
                self.fail(error.at(slot.span, "expected a pattern for a value"))
            }
        };
        slot.pattern(kind.unwrap_or(PatternKind::Wildcard))
    }

    fn annotated_pattern(
        &mut self,
        inner: &ast::Pattern,
        ty: &ast::Type,
        slot: Slot,
        binder: &mut Binder,
    ) -> Pattern {
        let annotated = self.annotation(ty);
        self.constrain(slot, annotated);
        self.unit.annotated = Some(inner.span);
        let before = self.unit.scope.len();
        let pattern = self.inner_pattern(inner, annotated, binder);
        if let (PatternKind::Bind(_), Some(variable)) =
            (&pattern.kind, self.unit.scope.get_mut(before))
        {
            variable.summand = written_name(ty);
        }
        pattern
    }

    fn constant_pattern(&mut self, constant: &Constant, slot: Slot) -> PatternKind {
        PatternKind::Constant(Box::new(slot.expr(self.constant(constant, slot))))
    }

    fn name_pattern(
        &mut self,
        path: &Path,
        slot: Slot,
        binder: &mut Binder,
    ) -> Option<PatternKind> {
        if self.binds(path, binder) {
            return Some(PatternKind::Bind(self.bind_local(&path.name, slot, binder)));
        }
        if path.analysis.is_none() && self.is_bottom(&path.name.text) {
            return Some(self.constant_pattern(&Constant::Bottom, slot));
        }
        if binder.known != Known::Elements && !matches!(self.peek(path), Some(Binding::Element(..)))
        {
            let name = |name: &Ident| ast::Expr {
                kind: ast::ExprKind::Name(name.clone()),
                span: name.span,
            };
            let value = match &path.analysis {
                Some(analysis) => ast::ExprKind::Dot(Box::new(name(analysis)), path.name.clone()),
                None => name(&path.name).kind,
            };
            return Some(self.equal_to(value, slot));
        }
        match self.binding(path)? {
            Binding::Element(ty, position) => {
                let ty = self.var(ty, slot.span);
                self.constrain(slot, ty);
                Some(PatternKind::Constant(Box::new(slot.expr(ExprKind::Element(position)))))
            }
            other => self.fail(
                misused(path, other.noun(), "an element")
                    .help(format!("to compare with it, write `(_ = {path})`")),
            ),
        }
    }

    /// A pattern that matches the value of an expression.
    pub(super) fn equal_to(&mut self, value: ast::ExprKind, slot: Slot) -> PatternKind {
        let local = self.local("value", slot.own.placeholder());
        let value = self.form(&ast::Expr { kind: value, span: slot.span }, slot);
        let test = ExprKind::Compare(
            Comparison::Equal,
            Box::new(slot.expr(ExprKind::Local(local))),
            Box::new(value),
        );
        self.guarded(slot.pattern(PatternKind::Bind(local)), test)
    }

    /// `pattern < operand` and the like.
    fn related(
        &mut self,
        pattern: Pattern,
        operator: ast::Operator,
        operand: &ast::Expr,
        slot: Slot,
    ) -> PatternKind {
        let span = pattern.span;
        let (local, pattern) = match pattern.kind {
            PatternKind::Bind(local) => {
                let bound =
                    self.unit.scope.iter_mut().rfind(|it| it.id == VariableId::Local(local));
                bound.into_iter().for_each(|variable| variable.is_used = true);
                (local, pattern)
            }
            _ => {
                let local = self.local("value", slot.own.placeholder());
                (local, slot.pattern(PatternKind::As(local, Box::new(pattern))))
            }
        };
        let matched =
            |checker: &mut Self, ty| checker.implied(ExprKind::Local(local), slot.own, ty, span);
        let test = self.relation(operator, slot.span, matched, operand);
        self.guarded(pattern, test)
    }

    fn guarded(&mut self, pattern: Pattern, test: ExprKind) -> PatternKind {
        let test = Expr { kind: test, ty: self.world.intern(Type::Bool), span: pattern.span };
        PatternKind::Guard(Box::new(pattern), Box::new(test))
    }

    fn tuple_pattern(
        &mut self,
        parts: &[ast::Pattern],
        slot: Slot,
        binder: &mut Binder,
    ) -> PatternKind {
        let first = &parts[0];
        let rest = &parts[1..];
        let [first_ty, rest_ty] =
            self.pair(slot, [first.span, rest[0].span.to(rest[rest.len() - 1].span)]);
        let first = self.pattern(first, first_ty, binder);
        PatternKind::Pair(Box::new(first), Box::new(self.component_patterns(rest, rest_ty, binder)))
    }

    /// One pattern, or the tuple of several.
    pub(super) fn component_patterns(
        &mut self,
        parts: &[ast::Pattern],
        wanted: Var,
        binder: &mut Binder,
    ) -> Pattern {
        if let [only] = parts {
            return self.pattern(only, wanted, binder);
        }
        let (slot, cast) =
            self.site(wanted, parts[0].span.to(parts[parts.len() - 1].span), None, Role::Written);
        uncast(cast, wanted, slot.pattern(self.tuple_pattern(parts, slot, binder)))
    }

    fn alternatives(
        &mut self,
        left: &ast::Pattern,
        right: &ast::Pattern,
        slot: Slot,
        binder: &mut Binder,
    ) -> PatternKind {
        let start = self.unit.scope.len();
        let shared = binder.shared.len();
        let first = self.inner_pattern(left, slot.own, binder);
        binder.shared.extend(self.unit.scope.drain(start..));
        let second = self.inner_pattern(right, slot.own, binder);
        let on_left = binder.shared.split_off(shared);
        let on_right = self.unit.scope.split_off(start);
        let only_in = |these: &[Variable], those: &[Variable]| -> Vec<Variable> {
            these
                .iter()
                .filter(|it| those.iter().all(|other| other.name.text != it.name.text))
                .cloned()
                .collect()
        };
        let only_left = only_in(&on_left, &on_right);
        let only_right = only_in(&on_right, &on_left);
        let missing = only_left
            .first()
            .map(|it| (it, right.span))
            .or(only_right.first().map(|it| (it, left.span)));
        if let Some((variable, other)) = missing {
            let message =
                format!("`{}` is bound on only one side of this `or`", variable.name.text);
            let error = Diagnostic::error(codes::UNEVEN_ALTERNATIVES, message)
                .at(variable.name.span, "bound here");
            let error = error.also(other, "but not here");
            self.report(super::names::suggest(error, self.similar_element(&variable.name.text)));
        }
        self.unit.scope.extend(on_right.into_iter().chain(only_left));
        PatternKind::Or(Box::new(first), Box::new(second))
    }

    pub(super) fn bind_local(&mut self, name: &Ident, slot: Slot, binder: &Binder) -> LocalId {
        let shared = binder.shared.iter().rfind(|it| it.name.text == name.text);
        let local = match shared.map(|it| (it.id, it.name.span)) {
            Some((VariableId::Local(local), _)) => {
                let ty = self.var(self.world.spec.locals[local].ty, name.span);
                self.constrain(Slot { span: name.span, ..slot }, ty);
                local
            }
            other => {
                other.into_iter().for_each(|(_, first)| self.report(unshareable(name, first)));
                self.local(&name.text, slot.own.placeholder())
            }
        };
        self.enter(name, VariableId::Local(local), binder);
        local
    }

    pub(super) fn bind_host(&mut self, name: &Ident, binder: &Binder) -> HostVariableId {
        let in_premise =
            self.unit.scope[..binder.start].iter().filter(|_| binder.known == Known::Variables);
        let shared = in_premise.chain(&binder.shared).rfind(|it| it.name.text == name.text);
        let is_alternative = |id| self.unit.scope.iter().all(|it| it.id != id);
        let id = match shared.map(|it| (it.id, it.name.span)) {
            Some((id @ VariableId::Host(host), _)) if is_alternative(id) => host,
            other => {
                other.into_iter().for_each(|(_, first)| self.report(unshareable(name, first)));
                self.world.spec.host_variables.push(name.text.clone())
            }
        };
        self.enter(name, VariableId::Host(id), binder);
        id
    }

    /// Brings a variable into scope.
    pub(super) fn enter(&mut self, name: &Ident, id: VariableId, binder: &Binder) {
        if let Some(first) =
            self.unit.scope[binder.start..].iter().find(|it| it.name.text == name.text)
        {
            // A variable that is in use already has been tested by a guard.
            let help = if first.is_used {
                "to ask for equal values, use two names; for several guards write `with (a, b)`"
            } else {
                "to ask for equal values, use two names and compare them in a guard"
            };
            let error =
                Diagnostic::error(codes::BOUND_TWICE, format!("`{}` is bound twice", name.text))
                    .at(name.span, "bound again here")
                    .also(first.name.span, "first bound here")
                    .help(help);
            self.report(error);
        }
        // A variable that joins two premises counts as used.
        let mut joins = false;
        if !binder.shared.is_empty() {
            for earlier in self.unit.scope[..binder.start].iter_mut().filter(|it| it.id == id) {
                earlier.is_used = true;
                joins = true;
            }
        }
        let is_used = joins || binder.shared.iter().any(|it| it.id == id && it.is_used);
        self.unit.scope.push(Variable { name: name.clone(), id, summand: None, is_used });
    }
}

fn uncast(cast: Option<usize>, wanted: Var, pattern: Pattern) -> Pattern {
    match cast {
        Some(cast) => {
            Slot::exact(wanted, pattern.span).pattern(PatternKind::Cast(cast, Box::new(pattern)))
        }
        None => pattern,
    }
}

fn unshareable(name: &Ident, first: Span) -> Diagnostic {
    Diagnostic::error(
        codes::BOUND_TWICE,
        format!("`{}` is bound twice, once inside a host pattern", name.text),
    )
    .at(name.span, "bound again here")
    .also(first, "first bound here")
    .help("use two names, and compare them in a guard")
}
