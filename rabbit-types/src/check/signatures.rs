//! Signatures (rules 2.8 to 2.22).
//!
//! A signature is kept as text, and described anew for each parameter, so that two parameters of
//! one signature have different abstract types.

use std::rc::Rc;

use rabbit_syntax::ast::{self, DescriptionKind as D, Ident, Kind, Sort};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::convert::{kind_name, name};
use super::kinds::marks_in_function_type;
use super::modules::{Modules, Signature};
use super::names::{Binding, Domain, Env, Extent};
use crate::codes;
use crate::ir::*;
use crate::rewrite::{Watermark, pivot};
use crate::world::{Fact, Head};

impl<'a> Checker<'a> {
    pub(super) fn declare_signature(&mut self, name: &Ident, written: &'a ast::Signature) {
        let error_count = self.error_count;
        let signature = self.signature(written);
        self.hypothetically(|checker| {
            signature.as_ref().map(|it| checker.describe_parameter(name, it))
        });
        self.modules.signatures.insert(name, signature.filter(|_| self.error_count == error_count));
    }

    pub(super) fn signature(&mut self, written: &'a ast::Signature) -> Option<Rc<Signature<'a>>> {
        match written {
            ast::Signature::Name(name) => {
                self.module(name, "a signature", |modules| &modules.signatures)
            }
            ast::Signature::Body(descriptions) => {
                let scope =
                    Modules { analyses: self.modules.analyses.clone(), ..Modules::default() };
                Some(Rc::new(Signature { descriptions, scope }))
            }
        }
    }

    /// Runs `check`, and then undoes its declarations, as a template or a signature needs. Also
    /// gives the facts that were undone.
    pub(super) fn hypothetically<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Fact>) {
        let start = Watermark::of(&self.world.spec);
        let time = self.world.now();
        let modules = self.modules.clone();
        let result = check(self);
        self.modules = modules;
        self.events.clear();
        self.dead.extend(start.since(&self.world.spec));
        (result, self.world.retract(time))
    }

    /// The names of a parameter, as items that have types but no definitions.
    pub(super) fn describe_parameter(
        &mut self,
        parameter: &Ident,
        signature: &Signature<'a>,
    ) -> Rc<Env> {
        let outer = std::mem::replace(&mut self.modules, signature.scope.clone());
        let first_event = self.events.len();
        let env = self.in_unit(|checker| {
            signature.descriptions.iter().for_each(|it| checker.description(it))
        });
        self.events.truncate(first_event);
        self.modules = outer;
        self.world.begin_analysis();
        for (name, domain) in env.domains.iter() {
            self.world.record(Fact::Named(domain.ty, format!("{}.{}", parameter.text, name.text)));
        }
        env
    }

    fn description(&mut self, description: &ast::Description) {
        self.unit.has_mismatch = false;
        let name = &description.name;
        let described = match &description.kind {
            D::Abstract(sort, kind) => {
                let domain = self.abstract_domain(*sort, name, *kind);
                return self.define_domain(name, domain);
            }
            D::Domain(sort, written) => return self.declare_domain(*sort, name, "", written),
            D::Val(written) => {
                self.type_expr(written).map(|ty| _ = self.define_value(name, "", ty, None))
            }
            D::Eqn(written) => self.described_equation(name, written),
            D::Query(written) => self.described_query(name, written),
        };
        if described.is_none() {
            self.unit.env.values.insert(name, None);
        }
    }

    fn abstract_domain(
        &mut self,
        sort: Sort,
        name: &Ident,
        kind: Option<(Kind, Span)>,
    ) -> Option<Domain> {
        let mut unknown = |sort, suffix| {
            let kind = if sort == Sort::Set { HostKind::Value } else { HostKind::Lattice };
            self.world.abstract_type(format!("{}{suffix}", name.text), kind, name.span)
        };
        let ty = match kind {
            None => unknown(sort, ""),
            Some((Kind::Integer, _)) if sort == Sort::Set => self.world.intern(Type::Int),
            Some((Kind::Power, _)) => {
                let element = unknown(Sort::Set, ".element");
                self.world.intern(Type::Power(element))
            }
            Some((Kind::Product, _)) => {
                let pair = Type::Pair(unknown(sort, ".1"), unknown(sort, ".2"));
                self.world.intern(pair)
            }
            Some((kind @ (Kind::Sum | Kind::Arrow), _)) => {
                let ty = unknown(sort, "");
                self.abstract_kinds.insert(ty, kind);
                ty
            }
            Some((kind, span)) => {
                let noun = if sort == Sort::Set { "set" } else { "lattice" };
                let message =
                    format!("a signature's {noun} cannot be of the kind `{}`", kind_name(kind));
                let help = "`integer` describes a set, and `index` and `syntree` \
                    belong in the type of an `eqn`";
                return self.fail(
                    Diagnostic::error(codes::WRONG_KIND, message)
                        .at(span, "no domain could match")
                        .help(help),
                );
            }
        };
        let extent = if sort == Sort::Set { self.argument_extent(name, ty) } else { Extent::Whole };
        Some(Domain { sort, ty, extent, constraints: None })
    }

    /// Only a template's argument knows the bounds of its set. So a hidden value stands for the
    /// elements, and each application replaces it.
    fn argument_extent(&mut self, set: &Ident, ty: TypeId) -> Extent {
        let ty = self.world.intern(Type::Power(ty));
        let value = self.world.spec.values.push(Value { name: name(set, ""), ty });
        Extent::Listed(Expr { kind: ExprKind::Value(value), ty, span: set.span })
    }

    fn described_equation(&mut self, name: &Ident, written: &ast::Type) -> Option<()> {
        let known = self.type_expr(written)?;
        let ty = self.var(known, written.span);
        let mut marks = Vec::new();
        marks_in_function_type(written, &mut marks);
        let Some((Head::Function, &[parameter, result])) = self.unit.inference.terms.structure(ty)
        else {
            // Once it is solved, an equation without an argument is just a value.
            self.define_value(name, "", known, None);
            return Some(());
        };
        self.require_data(parameter, "argument", written.span);
        self.require_data(result, "result", written.span);
        let group = self.new_group(false);
        let id = self.new_equation((name, ""), group, Some((parameter, marks)), result);
        if let Some(state) = pivot(&self.world.spec, id).and_then(|pivot| pivot.state) {
            self.require_state(state, &name.text, written.span);
        }
        Some(())
    }

    fn described_query(&mut self, ident: &Ident, written: &ast::Type) -> Option<()> {
        let ty = self.type_expr(written)?;
        let bool = self.world.intern(Type::Bool);
        let parameter = match *self.world.ty(ty) {
            Type::Function(parameter, result) if result == bool => parameter,
            _ => {
                let message = format!("expected `_ -> bool`, found `{}`", self.world.show(ty));
                return self.fail(
                    Diagnostic::error(codes::MISMATCH, message)
                        .at(written.span, "a query is true or false of a value"),
                );
            }
        };
        let body = Expr { kind: ExprKind::Bool(true), ty: bool, span: ident.span };
        let binder = self.local("value", parameter);
        let equation = EquationId::new(u32::MAX as usize);
        let query = Query {
            name: name(ident, ""),
            equation,
            flow: None,
            binder,
            source: body.clone(),
            body,
        };
        let id = self.world.spec.queries.push(query);
        self.opaque_queries.insert(id);
        self.unit.env.values.insert(ident, Some(Binding::Query(id)));
        Some(())
    }
}
