//! Constraint sets, and constraints as expressions (rules 2.42, 2.53 to 2.62, 2.78 and 2.79).

use rabbit_syntax::ast::{self, Alternative, Argument, Path, RightSide};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::convert::name;
use super::domains::Owner;
use super::errors::{not_a_variable, too_large};
use super::names::{Binding, Domain, declared_twice, misused};
use super::slots::Slot;
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::passes::{Event, Systems};
use crate::rewrite::Entity;

/// The right side of a constraint, with its names resolved and its shape checked.
pub enum Right<'a, T> {
    Variable(FamilyId, Option<(&'a T, TypeId)>),
    Term(ConstructorId, Option<(&'a T, TypeId)>),
}

impl Checker<'_> {
    /// Declares the variables and constructors of `owner`, whose set is `domain`.
    pub(super) fn declare_constraints(
        &mut self,
        owner: Owner<'_>,
        domain: Option<Domain>,
        span: Span,
        written: &ast::Constraints,
    ) {
        let owner = Owner { may_enumerate: false, ..owner };
        let set = domain.and_then(|domain| self.constraint_set(owner, domain.ty, span));
        let index = match &written.index {
            Some(index) => self.part_of_constraints(index, owner).map(Some),
            None => Some(None),
        };
        for variable in &written.variables {
            let earlier = self.unit.env.values.get(&variable.text);
            if let Some(first) = earlier.filter(|it| matches!(it.meaning, Some(Binding::Family(_))))
            {
                self.report(declared_twice(variable, first.name.span));
            }
            let family =
                set.zip(index).map(|(set, index)| Family { name: name(variable, ""), set, index });
            let family =
                family.map(|family| Binding::Family(self.world.spec.families.push(family)));
            self.unit.env.values.insert(variable, family);
        }
        for alternative in &written.alternatives {
            match alternative {
                Alternative::Variable(other, span) => {
                    set.into_iter().for_each(|set| self.allow_variables(set, other.as_ref(), *span))
                }
                Alternative::Constructor { name: ident, argument, atomic } => {
                    let variable = written.variables.iter().find(|it| it.text == ident.text);
                    if let Some(first) =
                        self.unit.env.constructors.get(&ident.text).map(|it| &it.name).or(variable)
                    {
                        self.report(declared_twice(ident, first.span));
                        self.unit.env.constructors.insert(ident, None);
                        continue;
                    }
                    let constructor = set.and_then(|set| {
                        self.constructor(set, owner, ident, argument.as_ref(), *atomic)
                    });
                    self.unit.env.constructors.insert(ident, constructor);
                }
            }
        }
    }

    fn constraint_set(
        &mut self,
        owner: Owner<'_>,
        ty: TypeId,
        span: Span,
    ) -> Option<ConstraintSetId> {
        if !matches!(self.world.ty(ty), Type::Power(_)) {
            let error =
                Diagnostic::error(codes::CONSTRAINT_NOT_ON_POWER, "constraints need a power set")
                    .at(span, "this is not a `power`")
                    .help(
                        "the solution of a variable is a set, so write `power` \
                    before the set of its elements",
                    );
            return self.fail(error);
        }
        let set = self
            .world
            .spec
            .constraint_sets
            .push(ConstraintSet { name: name(owner.name, owner.doc), ty });
        let domain =
            self.unit.env.domains.get(&owner.name.text).and_then(|entry| entry.meaning.clone());
        self.unit
            .env
            .domains
            .insert(owner.name, domain.map(|it| Domain { constraints: Some(set), ..it }));
        self.events.push(Event::Item(Entity::ConstraintSet(set)));
        Some(set)
    }

    /// An index set or a constructor's argument, which casts can go into like any declared set.
    fn part_of_constraints(&mut self, written: &ast::Type, owner: Owner<'_>) -> Option<TypeId> {
        let (ty, _) = self.set_expr(written, owner)?;
        self.world.declare(ty);
        Some(ty)
    }

    /// The set that `var` or `var S` means in the declaration of `set`.
    fn set_of_var(
        &mut self,
        set: ConstraintSetId,
        other: Option<&Path>,
    ) -> Option<ConstraintSetId> {
        let Some(path) = other else { return Some(set) };
        let other = self.domain_named(path)?.constraints;
        other.or_else(|| {
            self.fail(misused(path, "a domain without constraints", "a constraint set"))
        })
    }

    fn allow_variables(&mut self, set: ConstraintSetId, other: Option<&Path>, span: Span) {
        let Some(other) = self.set_of_var(set, other) else { return };
        let [ours, theirs] = [set, other].map(|set| self.world.spec.constraint_sets[set].ty);
        if ours != theirs {
            let [ours, theirs] = [ours, theirs].map(|ty| self.world.spelled_out(ty).text);
            let error = Diagnostic::error(
                codes::MISMATCH,
                format!("expected variables of `{ours}`, found those of `{theirs}`"),
            );
            self.report(error.at(span, "one variable can only contain another of the same type"));
        }
        self.scheduler.systems.right_sides.entry(set).or_default().push(other);
    }

    fn constructor(
        &mut self,
        set: ConstraintSetId,
        owner: Owner<'_>,
        ident: &ast::Ident,
        argument: Option<&Argument>,
        atomic: bool,
    ) -> Option<ConstructorId> {
        let argument = match argument {
            Some(argument) => Some(self.argument_type(set, owner, argument)?),
            None => None,
        };
        if argument.is_some_and(|ty| self.world.is_too_large(ty)) {
            return self.fail(too_large(ident.span));
        }
        Some(self.world.spec.constructors.push(Constructor {
            name: name(ident, ""),
            set,
            argument,
            atomic,
        }))
    }

    fn argument_type(
        &mut self,
        set: ConstraintSetId,
        owner: Owner<'_>,
        argument: &Argument,
    ) -> Option<TypeId> {
        match argument {
            Argument::Variable(other, _) => {
                let set = self.set_of_var(set, other.as_ref())?;
                Some(self.world.intern(Type::Variable(set)))
            }
            Argument::Set(written) => self.part_of_constraints(written, owner),
            Argument::Tuple(parts) => {
                let parts: Option<Vec<_>> =
                    parts.iter().map(|it| self.argument_type(set, owner, it)).collect();
                parts?
                    .into_iter()
                    .rev()
                    .reduce(|rest, first| self.world.intern(Type::Pair(first, rest)))
            }
        }
    }

    pub(super) fn has_variables(&self, ty: TypeId) -> bool {
        self.world.mentions(ty, &|ty| matches!(ty, Type::Variable(_)))
    }

    pub(super) fn family_named(&mut self, path: &Path) -> Option<FamilyId> {
        match self.binding(path)? {
            Binding::Family(family) => Some(family),
            other => self.fail(misused(path, other.noun(), "a constraint variable")),
        }
    }

    /// Pairs the index that is written with the type that is declared, if both or neither are
    /// there.
    pub(super) fn index_of<'t, T>(
        &mut self,
        family: FamilyId,
        index: Option<&'t T>,
        span: Span,
    ) -> Option<Option<(&'t T, TypeId)>> {
        let Family { name, index: declared, .. } = self.world.spec.families[family].clone();
        self.operand(&name, "index", index, declared, span)
    }

    pub(super) fn argument_of<'t, T>(
        &mut self,
        id: ConstructorId,
        argument: Option<&'t T>,
        span: Span,
    ) -> Option<Option<(&'t T, TypeId)>> {
        let Constructor { name, argument: declared, .. } = self.world.spec.constructors[id].clone();
        self.operand(&name, "argument", argument, declared, span)
    }

    fn operand<'t, T>(
        &mut self,
        name: &Name,
        noun: &str,
        written: Option<&'t T>,
        declared: Option<TypeId>,
        span: Span,
    ) -> Option<Option<(&'t T, TypeId)>> {
        let message = match (written, declared) {
            (Some(_), None) => format!("`{}` takes no {noun}", name.text),
            (None, Some(ty)) => {
                format!("`{}` needs an {noun} of type `{}`", name.text, self.world.show(ty))
            }
            _ => return Some(written.zip(declared)),
        };
        self.fail(
            Diagnostic::error(codes::MALFORMED_CONSTRAINT, message)
                .at(span, "")
                .also(name.span, "declared here"),
        )
    }

    /// Resolves what follows `<-`, and checks that the `rhs` of `set` lists it.
    pub(super) fn right_side<'t, T>(
        &mut self,
        set: ConstraintSetId,
        written: &'t RightSide<T>,
    ) -> Option<Right<'t, T>> {
        let (path, operand, is_variable) = match written {
            RightSide::Name(path) => {
                let is_constructor = self
                    .env_of(path)
                    .is_some_and(|env| env.constructors.get(&path.name.text).is_some());
                let is_value =
                    self.env_of(path).is_some_and(|env| env.values.get(&path.name.text).is_some());
                (path, None, is_value && !is_constructor)
            }
            RightSide::Indexed(path, index) => (path, Some(index), true),
            RightSide::Term(path, argument) => (path, Some(argument), false),
        };
        let (right, missing) = if is_variable {
            let family = self.family_named(path)?;
            let other = self.world.spec.families[family].set;
            let is_listed =
                self.scheduler.systems.right_sides.get(&set).is_some_and(|it| it.contains(&other));
            let other_name = &self.world.spec.constraint_sets[other].name.text;
            let form = if other == set { "var".to_owned() } else { format!("var {other_name}") };
            (
                Right::Variable(family, self.index_of(family, operand, path.span())?),
                (!is_listed).then_some(form),
            )
        } else {
            let id = self.constructor_named(path)?;
            let is_listed = self.world.spec.constructors[id].set == set;
            (
                Right::Term(id, self.argument_of(id, operand, path.span())?),
                (!is_listed).then(|| path.to_string()),
            )
        };
        if let Some(form) = missing {
            let name = &self.world.spec.constraint_sets[set].name;
            let error = Diagnostic::error(
                codes::FORBIDDEN_RIGHT_SIDE,
                format!("the `rhs` of `{}` does not list `{form}`", name.text),
            )
            .at(path.span(), "not allowed on the right")
            .also(name.span, "the left side is a variable of this set");
            self.report(error);
        }
        Some(right)
    }

    /// `left <- a`, or the set of constraints that `left <- a + b` stands for.
    pub(super) fn constraints(
        &mut self,
        left: &ast::Expr,
        rights: &[RightSide<ast::Expr>],
        slot: Slot,
    ) -> Option<ExprKind> {
        let ty = self.world.intern(Type::Constraint);
        self.constrain_to(slot, if rights.len() == 1 { Type::Constraint } else { Type::Power(ty) });
        let (family, left) = self.variable_expr(left)?;
        let set = self.world.spec.families[family].set;
        let constraint = |right| {
            let right = match self.right_side(set, right)? {
                Right::Variable(family, index) => {
                    Rhs::Variable(Box::new(self.family_expr(family, index, slot.span)))
                }
                Right::Term(id, None) => Rhs::Term(id, None),
                Right::Term(id, Some((argument, ty))) => Rhs::Term(
                    id,
                    Some(Box::new(self.argument_expr(std::slice::from_ref(argument), ty)?)),
                ),
            };
            Some(Expr {
                kind: ExprKind::Constraint(Box::new(left.clone()), right),
                ty,
                span: slot.span,
            })
        };
        let mut all: Vec<_> = rights.iter().map(constraint).collect::<Option<_>>()?;
        Some(if all.len() == 1 { all.remove(0).kind } else { ExprKind::Set(all, Vec::new()) })
    }

    fn variable_expr(&mut self, written: &ast::Expr) -> Option<(FamilyId, Expr)> {
        let (path, index) = match (&written.kind, written.to_path()) {
            (ast::ExprKind::Lookup(None, path, index), _) => (path.clone(), Some(&**index)),
            (_, Some(path)) => (path, None),
            _ => return self.fail(not_a_variable(written.span)),
        };
        let family = self.family_named(&path)?;
        let index = self.index_of(family, index, written.span)?;
        Some((family, self.family_expr(family, index, written.span)))
    }

    fn family_expr(
        &mut self,
        family: FamilyId,
        index: Option<(&ast::Expr, TypeId)>,
        span: Span,
    ) -> Expr {
        let kind = ExprKind::Variable(family, self.index_expr(family, index));
        Expr { kind, ty: self.variable_type(family), span }
    }

    fn index_expr(
        &mut self,
        family: FamilyId,
        index: Option<(&ast::Expr, TypeId)>,
    ) -> Option<Box<Expr>> {
        let (index, ty) = index?;
        let ty = self.index_type(family, ty);
        Some(self.boxed(index, ty))
    }

    pub(super) fn index_type(&mut self, family: FamilyId, ty: TypeId) -> Var {
        self.var(ty, self.world.spec.families[family].name.span)
    }

    pub(super) fn variable_type(&mut self, family: FamilyId) -> TypeId {
        self.world.intern(Type::Variable(self.world.spec.families[family].set))
    }

    /// The argument of a constructor, written as one expression or as the components of a tuple.
    fn argument_expr(&mut self, parts: &[ast::Expr], ty: TypeId) -> Option<Expr> {
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        let wanted = self.var(ty, span);
        match (parts, self.world.ty(ty).clone()) {
            _ if !self.has_variables(ty) => Some(self.components(parts, wanted)),
            ([ast::Expr { kind: ast::ExprKind::Tuple(parts), .. }], _) => {
                self.argument_expr(parts, ty)
            }
            ([only], Type::Variable(_)) => {
                let (_, variable) = self.variable_expr(only)?;
                let found = self.var(variable.ty, span);
                self.constrain(Slot::exact(wanted, span), found);
                Some(variable)
            }
            ([_, _, ..], Type::Pair(first, rest)) => {
                let (first, rest) = self
                    .argument_expr(&parts[..1], first)
                    .zip(self.argument_expr(&parts[1..], rest))?;
                Some(Expr { kind: ExprKind::Pair(Box::new(first), Box::new(rest)), ty, span })
            }
            _ => self.fail(self.wrong_arguments(ty, span)),
        }
    }

    pub(super) fn wrong_arguments(&self, ty: TypeId, span: Span) -> Diagnostic {
        Diagnostic::error(
            codes::MALFORMED_CONSTRAINT,
            "the constructor has the wrong number of arguments",
        )
        .at(span, format!("expected `{}`", self.world.show(ty)))
    }

    /// `X @ index` or `X`, as a value.
    pub(super) fn solution(
        &mut self,
        family: FamilyId,
        path: &Path,
        index: Option<&ast::Expr>,
        slot: Slot,
    ) -> Option<ExprKind> {
        let set = self.world.spec.families[family].set;
        let ty = self.var(self.world.spec.constraint_sets[set].ty, path.span());
        self.constrain(slot, ty);
        let index = self.index_of(family, index, path.span())?;
        Some(ExprKind::Solution(Systems::unassigned(), family, self.index_expr(family, index)))
    }
}
