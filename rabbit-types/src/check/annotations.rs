//! The types in annotations, and their kinds (rules 2.105 to 2.116).

use rabbit_syntax::ast::{self, Kind, TypeKind as A};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::domains::misplaced;
use super::names::Extent;
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::world::Classes;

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
        let span = written.span;
        let ty = match &written.kind {
            A::Power(element) => {
                return self.input_type(element).and_then(|it| self.make(Type::Power(it), span));
            }
            A::Product(first, second) => {
                let (first, second) = self.input_type(first).zip(self.input_type(second))?;
                return self.product(first, second, written);
            }
            A::Kinded(inner, kind, at) => {
                return self
                    .input_type(inner)
                    .and_then(|ty| self.kinded(ty, *kind, inner.span.to(*at)));
            }
            A::Arrow(from, to) => {
                let (key, value) = self.input_type(from).zip(self.input_type(to))?;
                if self.is_written_as_lattice(from) {
                    let value = self.require_lattice(value, to.span)?;
                    self.atomic_map(key, from.span, value, span)?
                } else {
                    let key = self.require_set(key, from.span)?;
                    self.map_from((key, Extent::Whole), value, span)?
                }
            }
            A::Flat(part) => {
                let set = self.input_type(part).and_then(|it| self.require_set(it, part.span))?;
                self.make(Type::Flat(set), span)?
            }
            A::Lift(part) => {
                let lattice =
                    self.input_type(part).and_then(|it| self.require_lattice(it, part.span))?;
                self.make(Type::Lift(lattice), span)?
            }
            A::Sum(summands) => {
                let parts: Vec<_> = summands.iter().map(|it| self.input_type(it)).collect();
                let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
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

    pub(super) fn type_expr(&mut self, written: &ast::Type) -> Option<TypeId> {
        let span = written.span;
        match &written.kind {
            A::Int | A::Bool | A::Host(_) => self.simple_type(written, HostKind::Value),
            A::Name(path) => Some(self.domain_named(path)?.ty),
            A::Power(element) => {
                let ty = self.type_expr(element)?;
                if !self.world.classes(ty).contains(Classes::DATA) {
                    let error =
                        Diagnostic::error(codes::FUNCTION_AS_DATA, "a set cannot hold functions");
                    return self.fail(error.at(element.span, "in a type, `->` means a function"));
                }
                self.make(Type::Power(ty), span)
            }
            A::Product(first, second) => {
                let (first, second) = self.type_expr(first).zip(self.type_expr(second))?;
                self.product(first, second, written)
            }
            A::Arrow(from, to) => {
                let (from, to) = self.type_expr(from).zip(self.type_expr(to))?;
                self.make(Type::Function(from, to), span)
            }
            A::Flat(part) => {
                self.type_expr(part).and_then(|part| self.declared(vec![Type::Flat(part)], span))
            }
            A::Lift(part) => {
                self.type_expr(part).and_then(|part| self.declared(vec![Type::Lift(part)], span))
            }
            A::Sum(summands) => {
                let parts: Vec<_> = summands.iter().map(|it| self.type_expr(it)).collect();
                let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
                self.declared(vec![Type::LatticeSum(parts.clone()), Type::Sum(parts)], span)
            }
            A::Kinded(inner, kind, at) => {
                self.type_expr(inner).and_then(|ty| self.kinded(ty, *kind, inner.span.to(*at)))
            }
            _ => self.fail(misplaced(written)),
        }
    }

    /// The first of the candidates that is a declared domain or a part of one.
    fn declared(&mut self, candidates: Vec<Type>, span: Span) -> Option<TypeId> {
        let candidates: Vec<_> = candidates.into_iter().map(|ty| self.world.intern(ty)).collect();
        let found = candidates.into_iter().find(|&ty| self.world.is_declared(ty, self.world.now()));
        if found.is_some() || self.unit.lacks_domain {
            return found.or_else(|| self.follow_on());
        }
        let error = Diagnostic::error(
            codes::UNDECLARED_DOMAIN,
            "this type is not a declared domain",
        )
        .at(span, "not declared")
        .help("a sum, a `flat` or a `lift` must first appear in a `set` or `lattice` declaration");
        self.fail(error)
    }

    fn kinded(&mut self, ty: TypeId, kind: Kind, span: Span) -> Option<TypeId> {
        let is_aired = matches!(kind, Kind::Index | Kind::Syntree);
        if !self.has_kind(ty, kind) {
            let message =
                format!("`{}` is not of the kind `{}`", self.world.show(ty), kind_name(kind));
            let label = if is_aired { "expected a set" } else { "the kind does not fit" };
            return self.fail(Diagnostic::error(codes::WRONG_KIND, message).at(span, label));
        }
        if kind == Kind::Syntree {
            self.world.air_syntree(ty);
        }
        self.unit.aired.extend(is_aired.then_some((kind, ty, span)));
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

/// The domain name that a type is written as, if it is just that.
pub fn written_name(written: &ast::Type) -> Option<String> {
    match &written.kind {
        A::Name(path) => Some(path.name.text.clone()),
        A::Int => Some("int".to_owned()),
        A::Bool => Some("bool".to_owned()),
        A::Kinded(inner, ..) => written_name(inner),
        _ => None,
    }
}

pub fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Syntree => "syntree",
        Kind::Index => "index",
        Kind::Integer => "integer",
        Kind::Power => "power",
        Kind::Sum => "sum",
        Kind::Product => "product",
        Kind::Arrow => "arrow",
    }
}
