//! Sets, maps and comprehensions (rules 2.76, 2.86 to 2.91 and 2.140 to 2.143).

use rabbit_syntax::ast::{self, Path, Phrase, Sort};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::binder::{Binder, Known};
use super::convert::quantifier;
use super::errors::all_integers;
use super::names::{Extent, misused};
use super::slots::Slot;
use crate::codes;
use crate::infer::{GoalKind, Meaning, Var};
use crate::ir::*;
use crate::world::{Classes, Head};

impl Checker<'_> {
    /// States that `slot` holds a set of integers, and gives `int`.
    pub(super) fn integers(&mut self, slot: Slot) -> Var {
        let int = self.known(Type::Int, slot.span);
        let set = self.shape(Head::Power, &[int], slot.span);
        self.constrain(slot, set);
        int
    }

    /// States that `slot` holds a set, and gives the type of its elements.
    pub(super) fn elements(&mut self, slot: Slot) -> Var {
        let (set, element) = self.power(Classes::NONE, slot.span);
        self.constrain(slot, set);
        element
    }

    /// States that `slot` holds a declared map, and gives the types of its keys and values.
    pub(super) fn entries(&mut self, slot: Slot) -> (Var, Var) {
        self.overloaded(slot, Classes::MAP);
        let key = self.unknown_type(slot.span);
        let value = self.unknown_type(slot.span);
        let goal = GoalKind::Apply { callee: slot.own, argument: key, result: value };
        if self.add_goal(goal, slot.span).is_err() {
            let error =
                Diagnostic::error(codes::UNDECLARED_MAP, "this map belongs to no declared domain")
                    .at(slot.span, "a map")
                    .help("declare its domain first, as in `lattice Env = Var -> Value`");
            self.report_mismatch(error);
        }
        (key, value)
    }

    pub(super) fn set_name(&mut self, path: &Path, slot: Slot) -> Option<ExprKind> {
        let (ty, extent) = match path.name.text.as_str() {
            "int" => (self.world.intern(Type::Int), Extent::Whole),
            "bool" => (self.world.intern(Type::Bool), Extent::Whole),
            _ => match self.domain_named(path)? {
                domain if domain.sort == Sort::Set => (domain.ty, domain.extent),
                _ => {
                    let help = format!("its greatest element is `top : {path}`");
                    return self.fail(misused(path, "a lattice", "a set").help(help));
                }
            },
        };
        self.constrain_to(slot, Type::Power(ty));
        let Some(elements) = self.listing(ty, &extent, slot.span) else {
            let error = Diagnostic::error(
                codes::NOT_ENUMERABLE,
                format!("the elements of `{path}` cannot be listed"),
            );
            return self
                .fail(error.at(slot.span, "it has an interval under a `power` or an arrow"));
        };
        Some(elements.kind)
    }

    /// The set of all the elements in an extent.
    pub(super) fn listing(&mut self, ty: TypeId, extent: &Extent, span: Span) -> Option<Expr> {
        let kind = match extent {
            Extent::Listed(elements) => return Some(elements.clone()),
            Extent::Unlisted => return None,
            Extent::Whole if self.world.mentions(ty, &|ty| *ty == Type::Int) => ExprKind::Top,
            Extent::Whole => ExprKind::Universe,
        };
        Some(Expr { kind, ty: self.world.intern(Type::Power(ty)), span })
    }

    pub(super) fn set(
        &mut self,
        elements: &[ast::Expr],
        qualifiers: &[ast::Qualifier],
        slot: Slot,
    ) -> ExprKind {
        let element = self.elements(slot);
        let (qualifiers, elements) = self.qualified(qualifiers, |checker| {
            elements.iter().map(|expr| checker.expr(expr, element)).collect()
        });
        ExprKind::Set(elements, qualifiers)
    }

    pub(super) fn fold(&mut self, operator: Operator, set: &ast::Expr, slot: Slot) -> ExprKind {
        let sign = Span { start: slot.span.start, end: set.span.start };
        let (set_ty, element) = self.power(Classes::ARITHMETIC, sign);
        self.constrain(slot, element);
        self.unit.inference.mark(element, Meaning::Fold, slot.span);
        ExprKind::Fold(operator, self.boxed(set, set_ty))
    }

    pub(super) fn quantified(
        &mut self,
        sign: ast::Quantifier,
        qualifiers: &[ast::Qualifier],
        body: &ast::Expr,
        slot: Slot,
    ) -> ExprKind {
        self.constrain_to(slot, Type::Bool);
        let start = self.unit.scope.len();
        let (qualifiers, body) = self.qualified(qualifiers, |checker| {
            let body = checker.guard(body);
            let variables = &checker.unit.scope[start..];
            checker.unit.last_quantified =
                variables.iter().map(|it| it.name.text.clone()).collect();
            body
        });
        ExprKind::Quantified(quantifier(sign), qualifiers, body)
    }

    /// `map f s`, which is `{ f x | x from s }`, casts and all.
    pub(super) fn mapping(
        &mut self,
        function: &ast::Expr,
        set: &ast::Expr,
        slot: Slot,
    ) -> ExprKind {
        let image = self.elements(slot);
        let (callee, parameter, result) = self.callee(function, set.span, function.span);
        let (set_ty, element) = self.power(Classes::NONE, set.span);
        let source = self.expr(set, set_ty);
        let local = self.local("element", element.placeholder());
        let argument = self.implied(ExprKind::Local(local), element, parameter, set.span);
        let call = ExprKind::Apply(callee, Box::new(argument));
        let call = self.implied(call, result, image, function.span);
        let each = Slot::exact(element, set.span).pattern(PatternKind::Bind(local));
        ExprKind::Set(vec![call], vec![Qualifier::Each(each, source)])
    }

    /// `size` where it is not applied, which is `fn c => size c`.
    pub(super) fn size_function(&mut self, slot: Slot) -> ExprKind {
        let argument = self.fresh(Classes::COLLECTION, slot.span);
        let int = self.known(Type::Int, slot.span);
        let ty = self.shape(Head::Function, &[argument, int], slot.span);
        self.constrain(slot, ty);
        let local = self.local("collection", argument.placeholder());
        let argument = Slot::exact(argument, slot.span);
        let result = Slot::exact(int, slot.span);
        let size = result.expr(ExprKind::Size(Box::new(argument.expr(ExprKind::Local(local)))));
        let clauses = vec![(argument.pattern(PatternKind::Bind(local)), size)];
        ExprKind::Lambda(Match { clauses, span: slot.span })
    }

    /// Checks `body` in the scope of the qualifiers.
    fn qualified<T>(
        &mut self,
        qualifiers: &[ast::Qualifier],
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Qualifier>, T) {
        let start = self.unit.scope.len();
        let qualifier = |qualifier: &ast::Qualifier| match qualifier {
            ast::Qualifier::Each(pattern, set) => {
                self.generator(pattern, set, &mut Binder::new(start))
            }
            ast::Qualifier::Entry(key, value, map) => {
                let (expr, ty) = self.infer(map);
                let (key_ty, value_ty) = self.entries(Slot::exact(ty, map.span));
                let binder = &mut Binder::new(start);
                Qualifier::Entry(
                    self.pattern(key, key_ty, binder),
                    self.pattern(value, value_ty, binder),
                    *expr,
                )
            }
            ast::Qualifier::Guard(guard) => Qualifier::Guard(*self.guard(guard)),
        };
        let qualifiers = qualifiers.iter().map(qualifier).collect();
        let body = body(self);
        self.leave(start);
        (qualifiers, body)
    }

    pub(super) fn generator(
        &mut self,
        pattern: &ast::Pattern,
        set: &ast::Expr,
        binder: &mut Binder,
    ) -> Qualifier {
        let (set_ty, element) = self.power(Classes::NONE, pattern.span);
        let source = self.expr(set, set_ty);
        if matches!(source.kind, ExprKind::Top)
            && self.path_of(set).is_some_and(|path| self.is_set_of_integers(&path))
        {
            self.report(all_integers(set.span));
        }
        Qualifier::Each(self.pattern(pattern, element, binder), source)
    }

    fn is_set_of_integers(&self, path: &Path) -> bool {
        let domain = self.env_of(path).and_then(|env| env.domains.get(&path.name.text));
        path.name.text == "int"
            || domain
                .and_then(|entry| entry.meaning.as_ref())
                .is_some_and(|it| it.sort == Sort::Set)
    }

    /// A map literal, or an update of `base`.
    pub(super) fn map(
        &mut self,
        base: Option<&ast::Expr>,
        rules: &[ast::MapRule],
        slot: Slot,
    ) -> ExprKind {
        let (key, value) = self.entries(slot);
        let base = base.map(|base| Box::new(self.form(base, Slot { span: base.span, ..slot })));
        ExprKind::Map(base, rules.iter().map(|rule| self.map_rule(rule, key, value)).collect())
    }

    fn map_rule(&mut self, rule: &ast::MapRule, key_ty: Var, value_ty: Var) -> MapRule {
        let pattern = match &rule.key {
            Phrase::Pattern(ast::Pattern { kind: ast::PatternKind::Wildcard, .. }) => {
                return MapRule::Otherwise(self.expr(&rule.value, value_ty));
            }
            Phrase::Pattern(pattern) => pattern.clone(),
            Phrase::Expr(key) => match key
                .to_pattern()
                .filter(|it| self.has_new_variable(it, Known::All))
            {
                Some(pattern) => pattern,
                None => {
                    return MapRule::Key(self.expr(key, key_ty), self.expr(&rule.value, value_ty));
                }
            },
        };
        let start = self.unit.scope.len();
        let key = self.pattern(&pattern, key_ty, &mut Binder::comparing(start, Known::All));
        let value = self.expr(&rule.value, value_ty);
        for variable in self.take_unused(start) {
            let name = variable.name.text;
            let warning = Diagnostic::warning(
                codes::UNUSED_KEY,
                format!("`{name}` is a new variable, so this rule is for every key"),
            )
            .at(variable.name.span, "not declared, and never used");
            let similar =
                self.similar_element(&name).map(|element| format!("did you mean `{element}`?"));
            self.report(
                warning.help(similar.unwrap_or_else(|| "if that is intended, write `_`".into())),
            );
        }
        let keys = self.shape(Head::Power, &[key_ty], pattern.span);
        MapRule::Pattern {
            key,
            keys: Slot::exact(keys, pattern.span).expr(ExprKind::Universe),
            value,
        }
    }

    pub(super) fn map_comprehension(
        &mut self,
        entries: &[(ast::Expr, ast::Expr)],
        qualifiers: &[ast::Qualifier],
        slot: Slot,
    ) -> ExprKind {
        let (key, value) = self.entries(slot);
        let (qualifiers, entries) = self.qualified(qualifiers, |checker| {
            entries
                .iter()
                .map(|entry| (checker.expr(&entry.0, key), checker.expr(&entry.1, value)))
                .collect()
        });
        ExprKind::MapComprehension(entries, qualifiers)
    }
}
