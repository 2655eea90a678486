//! The types in annotations, and their kinds (rules 2.105 to 2.116).

use rabbit_syntax::ast::{self, Kind, TypeKind as A};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::convert::kind_name;
use super::errors::misplaced;
use super::names::Extent;
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::world::Classes;

/// `index` or `syntree` in an annotation.
pub struct Mark {
    pub kind: Kind,
    /// The type before it, and then each larger type that ends there, such as `S` and `power S`.
    pub types: Vec<TypeId>,
    pub span: Span,
}

/// The kinds at the right end of a type. Each is about the smallest type before it that fits.
#[derive(Default)]
struct Trailing {
    /// Those that no type has fitted yet, each with its error.
    unfitted: Vec<(Kind, Diagnostic)>,
    /// The position of the last mark among the unit's.
    mark: Option<usize>,
}

/// Reads one form of type, by the rules of an annotation or by those of an input.
type Form<C> = fn(&mut C, &ast::Type, &mut Trailing) -> Option<TypeId>;

impl Checker<'_> {
    /// The type that an annotation gives, or an unknown one if it has an error.
    pub(super) fn annotation(&mut self, written: &ast::Type) -> Var {
        let ty = self.type_expr(written);
        self.known_unless_broken(ty, written.span)
    }

    pub(super) fn known_unless_broken(&mut self, ty: Option<TypeId>, span: Span) -> Var {
        self.unit.has_mismatch |= ty.is_none();
        match ty {
            Some(ty) => self.var(ty, span),
            None => self.unknown_type(span),
        }
    }

    /// An input is never a function, so an arrow in its type is a map. Its maps, sums, `flat`s and
    /// `lift`s are declared by being written there.
    pub(super) fn input_type(&mut self, written: &ast::Type) -> Option<TypeId> {
        self.whole_type(written, Self::input_form)
    }

    pub(super) fn type_expr(&mut self, written: &ast::Type) -> Option<TypeId> {
        self.whole_type(written, Self::type_form)
    }

    /// A type that is not the right end of a larger one, so that its kinds must fit within it.
    fn whole_type(&mut self, written: &ast::Type, form: Form<Self>) -> Option<TypeId> {
        let mut trailing = Trailing::default();
        let ty = self.last_part(written, form, &mut trailing);
        match trailing.unfitted.into_iter().next() {
            Some((_, error)) if ty.is_some() => self.fail(error),
            _ => ty,
        }
    }

    /// A type, or the right end of one. It takes those of the kinds at its end that fit it.
    fn last_part(
        &mut self,
        written: &ast::Type,
        form: Form<Self>,
        trailing: &mut Trailing,
    ) -> Option<TypeId> {
        let ty = match &written.kind {
            A::Kinded(inner, kind, at) => {
                let ty = self.last_part(inner, form, trailing)?;
                return self.kinded(ty, *kind, inner.span.to(*at), trailing);
            }
            _ => form(self, written, trailing)?,
        };
        trailing.unfitted.retain(|&(kind, _)| !self.has_kind(ty, kind));
        if let Some(mark) = trailing.mark.filter(|_| self.world.is_set(ty)) {
            self.unit.marks[mark].types.push(ty);
        }
        Some(ty)
    }

    /// The summands of a sum, of which the last is its right end.
    fn summand_types(
        &mut self,
        summands: &[ast::Type],
        form: Form<Self>,
        trailing: &mut Trailing,
    ) -> Option<Vec<TypeId>> {
        let (last, others) = summands.split_last()?;
        let mut parts: Vec<_> = others.iter().map(|it| self.whole_type(it, form)).collect();
        parts.push(self.last_part(last, form, trailing));
        parts.into_iter().collect()
    }

    fn input_form(&mut self, written: &ast::Type, trailing: &mut Trailing) -> Option<TypeId> {
        let span = written.span;
        let mut last =
            |checker: &mut Self, part| checker.last_part(part, Self::input_form, trailing);
        let ty = match &written.kind {
            A::Power(element) => {
                return last(self, element).and_then(|it| self.make(Type::Power(it), span));
            }
            A::Product(first, second) => {
                let (first, second) = self.input_type(first).zip(last(self, second))?;
                return self.product(first, second, written);
            }
            A::Arrow(from, to) => {
                let (key, value) = self.input_type(from).zip(last(self, to))?;
                if self.is_written_as_lattice(from) {
                    let value = self.require_lattice(value, to.span)?;
                    self.atomic_map(key, from.span, value, span)?
                } else {
                    let key = self.require_set(key, from.span)?;
                    self.map_from((key, Extent::Whole), value, span)?
                }
            }
            A::Flat(part) => {
                let set = last(self, part).and_then(|it| self.require_set(it, part.span))?;
                self.make(Type::Flat(set), span)?
            }
            A::Lift(part) => {
                let lattice =
                    last(self, part).and_then(|it| self.require_lattice(it, part.span))?;
                self.make(Type::Lift(lattice), span)?
            }
            A::Sum(summands) => {
                let parts = self.summand_types(summands, Self::input_form, trailing)?;
                if parts.iter().all(|&part| self.world.is_lattice(part)) {
                    self.sum(Type::LatticeSum(parts), summands, span)?
                } else {
                    self.sum(Type::Sum(parts), summands, span)
                        .and_then(|it| self.require_set(it, span))?
                }
            }
            _ => return self.type_expr(written),
        };
        self.world.declare(ty);
        Some(ty)
    }

    fn type_form(&mut self, written: &ast::Type, trailing: &mut Trailing) -> Option<TypeId> {
        let span = written.span;
        let mut last =
            |checker: &mut Self, part| checker.last_part(part, Self::type_form, trailing);
        match &written.kind {
            A::Int | A::Bool | A::Host(_) => self.simple_type(written, HostKind::Value),
            A::Name(path) => Some(self.domain_named(path)?.ty),
            A::Power(element) => {
                let ty = last(self, element)?;
                if !self.world.classes(ty).contains(Classes::DATA) {
                    let error =
                        Diagnostic::error(codes::FUNCTION_AS_DATA, "a set cannot hold functions");
                    return self.fail(error.at(element.span, "in a type, `->` means a function"));
                }
                self.make(Type::Power(ty), span)
            }
            A::Product(first, second) => {
                let (first, second) = self.type_expr(first).zip(last(self, second))?;
                self.product(first, second, written)
            }
            A::Arrow(from, to) => {
                let (from, to) = self.type_expr(from).zip(last(self, to))?;
                self.make(Type::Function(from, to), span)
            }
            A::Flat(part) => {
                last(self, part).and_then(|part| self.declared(vec![Type::Flat(part)], span))
            }
            A::Lift(part) => {
                last(self, part).and_then(|part| self.declared(vec![Type::Lift(part)], span))
            }
            A::Sum(summands) => {
                let parts = self.summand_types(summands, Self::type_form, trailing)?;
                self.declared(vec![Type::LatticeSum(parts.clone()), Type::Sum(parts)], span)
            }
            _ => self.fail(misplaced(written)),
        }
    }

    /// The first of the candidates that is a declared domain or a part of one.
    fn declared(&mut self, candidates: Vec<Type>, span: Span) -> Option<TypeId> {
        let candidates: Vec<_> = candidates.into_iter().map(|ty| self.world.intern(ty)).collect();
        let found = candidates.into_iter().find(|&ty| self.world.is_declared(ty, self.world.now()));
        if found.is_some() || self.unit.lacks_domain {
            return found.or_else(|| self.fail_silently());
        }
        let error = Diagnostic::error(
            codes::UNDECLARED_DOMAIN,
            "this type is not a declared domain",
        )
        .at(span, "not declared")
        .help("a sum, a `flat` or a `lift` must first appear in a `set` or `lattice` declaration");
        self.fail(error)
    }

    fn kinded(
        &mut self,
        ty: TypeId,
        kind: Kind,
        span: Span,
        trailing: &mut Trailing,
    ) -> Option<TypeId> {
        let is_mark = matches!(kind, Kind::Index | Kind::Syntree);
        if !self.has_kind(ty, kind) {
            let message =
                format!("`{}` is not of the kind `{}`", self.world.show(ty), kind_name(kind));
            let error = Diagnostic::error(codes::WRONG_KIND, message);
            if is_mark {
                return self.fail(error.at(span, "expected a set"));
            }
            trailing.unfitted.push((kind, error.at(span, "the kind does not fit")));
        }
        if kind == Kind::Syntree {
            self.world.mark_syntree(ty);
        }
        if is_mark {
            trailing.mark = (kind == Kind::Index).then_some(self.unit.marks.len());
            self.unit.marks.push(Mark { kind, types: vec![ty], span });
        }
        Some(ty)
    }

    pub(super) fn has_kind(&self, ty: TypeId, kind: Kind) -> bool {
        match (kind, self.world.ty(ty)) {
            (Kind::Index | Kind::Syntree, _) => self.world.is_set(ty),
            (_, Type::Host(_)) => self.abstract_kinds.get(&ty) == Some(&kind),
            (Kind::Integer, ty) => *ty == Type::Int,
            (Kind::Power, ty) => matches!(ty, Type::Power(_)),
            (Kind::Product, ty) => matches!(ty, Type::Pair(..)),
            (Kind::Sum, ty) => matches!(ty, Type::Sum(_) | Type::LatticeSum(_)),
            (Kind::Arrow, ty) => matches!(ty, Type::Map(..) | Type::Function(..)),
        }
    }
}
