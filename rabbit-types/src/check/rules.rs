//! Closure rules and images (rules 2.161 to 2.178).

use rabbit_syntax::ast::{self, Phrase};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::binder::{Binder, Known};
use super::constraints::Right;
use super::errors::not_a_variable;
use super::slots::Slot;
use crate::codes;
use crate::ir::*;
use crate::passes::Event;
use crate::rewrite::Entity;

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &ast::Rule) {
        self.unit.has_mismatch = false;
        let premises: Option<Vec<_>> = {
            let premises = rule.premises.iter().zip(1..);
            premises.map(|(it, next)| self.premise(it, &rule.premises[next..])).collect()
        };
        // A premise with an error may have left variables unbound.
        if let Some(premises) = premises {
            let constraint = self.known(Type::Constraint, rule.span);
            let conclusions = rule.conclusions.iter().map(|it| self.expr(it, constraint)).collect();
            let id = self.world.spec.rules.push(Rule { premises, conclusions, span: rule.span });
            self.events.push(Event::Item(Entity::Rule(id)));
        }
        self.leave(0);
    }

    fn premise(&mut self, premise: &ast::Premise, later: &[ast::Premise]) -> Option<Premise> {
        let qualifier = match premise {
            ast::Premise::Constraint(left, right) => {
                let binder = &mut Binder::joining(&self.unit.scope, names_in(later));
                return self.constraint_premise(left, right, binder);
            }
            ast::Premise::Guard(guard) => Qualifier::Guard(*self.guard(guard)),
            ast::Premise::In(Phrase::Pattern(pattern), set) => self.premise_generator(pattern, set),
            ast::Premise::In(Phrase::Expr(element), set) => match element.to_pattern() {
                Some(pattern) if self.has_new_variable(&pattern, Known::Variables) => {
                    self.premise_generator(&pattern, set)
                }
                _ => {
                    let span = element.span.to(set.span);
                    let kind = self.relation(
                        ast::Operator::In,
                        span,
                        |checker, ty| checker.expr(element, ty),
                        set,
                    );
                    Qualifier::Guard(Expr { kind, ty: self.world.intern(Type::Bool), span })
                }
            },
        };
        Some(Premise::Qualifier(qualifier))
    }

    fn premise_generator(&mut self, pattern: &ast::Pattern, set: &ast::Expr) -> Qualifier {
        self.generator(
            pattern,
            set,
            &mut Binder::comparing(self.unit.scope.len(), Known::Variables),
        )
    }

    fn constraint_premise(
        &mut self,
        left: &ast::Pattern,
        right: &ast::RightSide<ast::Pattern>,
        binder: &mut Binder,
    ) -> Option<Premise> {
        let (family, left) = self.variable_pattern(left, binder)?;
        let right = match self.right_side(self.world.spec.families[family].set, right)? {
            Right::Variable(family, index) => {
                let span = index.map_or(left.span, |(index, _)| index.span);
                Rhs::Variable(self.family_pattern(family, index, span, binder))
            }
            Right::Term(id, None) => Rhs::Term(id, None),
            Right::Term(id, Some((argument, ty))) => Rhs::Term(
                id,
                Some(self.argument_pattern(std::slice::from_ref(argument), ty, binder)?),
            ),
        };
        Some(Premise::Constraint(left, right))
    }

    fn variable_pattern(
        &mut self,
        written: &ast::Pattern,
        binder: &mut Binder,
    ) -> Option<(FamilyId, Pattern)> {
        let (path, index) = match &written.kind {
            ast::PatternKind::Name(path) => (path, None),
            ast::PatternKind::Indexed(path, index) => (path, Some(&**index)),
            _ => return self.fail(not_a_variable(written.span)),
        };
        let family = self.family_named(path)?;
        let index = self.index_of(family, index, written.span)?;
        Some((family, self.family_pattern(family, index, written.span, binder)))
    }

    fn family_pattern(
        &mut self,
        family: FamilyId,
        index: Option<(&ast::Pattern, TypeId)>,
        span: Span,
        binder: &mut Binder,
    ) -> Pattern {
        let index = index.map(|(index, ty)| {
            let ty = self.index_type(family, ty);
            Box::new(self.pattern(index, ty, binder))
        });
        Pattern { kind: PatternKind::Variable(family, index), ty: self.variable_type(family), span }
    }

    /// The argument of a constructor, written as one pattern or as the components of a tuple.
    fn argument_pattern(
        &mut self,
        parts: &[ast::Pattern],
        ty: TypeId,
        binder: &mut Binder,
    ) -> Option<Pattern> {
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        let wanted = self.var(ty, span);
        match (parts, &parts[0].kind, self.world.ty(ty).clone()) {
            _ if !self.has_variables(ty) => Some(self.component_patterns(parts, wanted, binder)),
            ([_], ast::PatternKind::Wildcard, _) => {
                Some(Pattern { kind: PatternKind::Wildcard, ty, span })
            }
            ([_], ast::PatternKind::Tuple(parts), _) => self.argument_pattern(parts, ty, binder),
            ([_], ast::PatternKind::Name(path), _)
                if path.analysis.is_none() && !self.is_declared(&path.name.text) =>
            {
                let help = "a `var` argument is matched by a variable such as `X @ i`, or by `_`";
                self.fail(not_a_variable(span).help(help))
            }
            ([only], _, Type::Variable(_)) => {
                let (_, variable) = self.variable_pattern(only, binder)?;
                let found = self.var(variable.ty, span);
                self.constrain(Slot::exact(wanted, span), found);
                Some(variable)
            }
            ([_, _, ..], _, Type::Pair(first, rest)) => {
                let first = self.argument_pattern(&parts[..1], first, binder)?;
                let rest = self.argument_pattern(&parts[1..], rest, binder)?;
                Some(Pattern { kind: PatternKind::Pair(Box::new(first), Box::new(rest)), ty, span })
            }
            _ => self.fail(self.wrong_arguments(ty, span)),
        }
    }

    pub(super) fn images(&mut self, images: &[ast::Image]) {
        let mut by_constructor: Vec<(ConstructorId, Vec<&ast::Image>)> = Vec::new();
        for image in images {
            let Some(id) = self.constructor_named(&image.constructor) else { continue };
            if self.argument_of(id, image.pattern.as_ref(), image.constructor.span()).is_none() {
                continue;
            }
            match by_constructor.iter_mut().find(|(other, _)| *other == id) {
                Some((_, clauses)) if image.pattern.is_some() => clauses.push(image),
                _ => by_constructor.push((id, vec![image])),
            }
        }
        for (constructor, clauses) in by_constructor {
            let name = &clauses[0].constructor;
            if let Some(first) = self.unit.images.insert(constructor, name.span()) {
                let error =
                    Diagnostic::error(codes::DECLARED_TWICE, format!("`{name}` has two images"))
                        .at(name.span(), "the second")
                        .also(first, "the first")
                        .help("give all its clauses in one `cim`");
                self.report(error);
            }
            let image = self.image(constructor, &clauses);
            let id = self.world.spec.images.push(image);
            self.events.push(Event::Item(Entity::Image(id)));
        }
    }

    fn image(&mut self, constructor: ConstructorId, clauses: &[&ast::Image]) -> Image {
        self.unit.has_mismatch = false;
        let Constructor { set, argument, name: Name { span: declared, .. }, .. } =
            self.world.spec.constructors[constructor];
        let set = &self.world.spec.constraint_sets[set];
        let result = self.var(set.ty, set.name.span);
        let Some(argument) = argument else {
            return Image {
                constructor,
                parameter: None,
                body: self.expr(&clauses[0].value, result),
            };
        };
        let span = clauses[0].span;
        let argument = self.solved(argument);
        let local = self.local("argument", argument);
        let parameter = self.var(argument, declared);
        let clauses: Vec<_> =
            clauses.iter().filter_map(|it| Some((it.pattern.as_ref()?, &it.value))).collect();
        let matching = self.matching(&clauses, span, parameter, result);
        let scrutinee = Box::new(Slot::exact(parameter, span).expr(ExprKind::Local(local)));
        let body = Slot::exact(result, span).expr(ExprKind::Case(scrutinee, matching));
        Image { constructor, parameter: Some(local), body }
    }

    /// A constructor's argument, with each variable replaced by its solution.
    fn solved(&mut self, ty: TypeId) -> TypeId {
        match *self.world.ty(ty) {
            Type::Variable(set) => self.world.spec.constraint_sets[set].ty,
            Type::Pair(first, second) => {
                let pair = Type::Pair(self.solved(first), self.solved(second));
                self.world.intern(pair)
            }
            _ => ty,
        }
    }
}

/// The names that stand as indexes and arguments in the constraints among these premises.
fn names_in(premises: &[ast::Premise]) -> Vec<String> {
    use ast::{PatternKind as P, RightSide as R};
    let mut names = Vec::new();
    let mut pending = Vec::new();
    for premise in premises {
        match premise {
            ast::Premise::Constraint(left, R::Name(_)) => pending.push(left),
            ast::Premise::Constraint(left, R::Indexed(_, part) | R::Term(_, part)) => {
                pending.extend([left, part]);
            }
            ast::Premise::In(..) | ast::Premise::Guard(_) => {}
        }
    }
    while let Some(pattern) = pending.pop() {
        match &pattern.kind {
            P::Name(path) => names.push(path.name.text.clone()),
            P::Tuple(parts) => pending.extend(parts),
            P::Indexed(_, inner) | P::Annotated(inner, _) => pending.push(inner),
            _ => {}
        }
    }
    names
}
