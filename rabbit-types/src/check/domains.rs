//! Set and lattice expressions (rules 2.41 to 2.52 and 2.63 to 2.72).

use rabbit_syntax::ast::{self, Ident, Path, Sort, TypeKind as A};
use rabbit_syntax::{Diagnostic, Span, escape};

use super::Checker;
use super::convert::{helper_name, written_name};
use super::errors::{misplaced, too_large};
use super::names::{Binding, Domain, Extent, declared_twice};
use crate::codes;
use crate::ir::*;
use crate::passes::Event;
use crate::world::Fact;

/// The declaration that a set or lattice expression is part of.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub name: &'a Ident,
    pub doc: &'a str,
    /// Whether it may make new elements.
    pub may_enumerate: bool,
}

impl Checker<'_> {
    pub(super) fn declare_domain(
        &mut self,
        sort: Sort,
        name: &Ident,
        doc: &str,
        written: &ast::Type,
    ) {
        let owner = Owner { name, doc, may_enumerate: true };
        let (written, constraints) = match &written.kind {
            A::Constrained(set, constraints) if sort == Sort::Set => (&**set, Some(constraints)),
            _ => (written, None),
        };
        let elaborated = match sort {
            Sort::Set => self.set_expr(written, owner),
            Sort::Lattice => self.lattice_expr(written, owner).map(|ty| (ty, Extent::Whole)),
        };
        let domain = elaborated.map(|(ty, extent)| Domain { sort, ty, extent, constraints: None });
        self.define_domain(name, domain.clone());
        if let Some(constraints) = constraints {
            self.declare_constraints(owner, domain, written.span, constraints);
        }
    }

    pub(super) fn define_domain(&mut self, name: &Ident, domain: Option<Domain>) {
        if let Some(first) = self.unit.env.domains.get(&name.text) {
            self.unit.lacks_domain = true;
            return self.report(declared_twice(name, first.name.span));
        }
        match &domain {
            Some(domain) => {
                self.world.declare(domain.ty);
                self.world.record(Fact::Named(domain.ty, name.text.clone()));
            }
            None => self.unit.lacks_domain = true,
        }
        self.unit.env.domains.insert(name, domain);
    }

    pub(super) fn make(&mut self, ty: Type, span: Span) -> Option<TypeId> {
        let ty = self.world.intern(ty);
        self.within_limits(ty, span)
    }

    fn within_limits(&mut self, ty: TypeId, span: Span) -> Option<TypeId> {
        if self.world.is_too_large(ty) { self.fail(too_large(span)) } else { Some(ty) }
    }

    pub(super) fn set_expr(
        &mut self,
        written: &ast::Type,
        owner: Owner<'_>,
    ) -> Option<(TypeId, Extent)> {
        let span = written.span;
        let unlisted = |extents: &[&Extent]| {
            if extents.iter().all(|it| matches!(it, Extent::Whole)) {
                Extent::Whole
            } else {
                Extent::Unlisted
            }
        };
        let (ty, extent) = match &written.kind {
            A::Int | A::Bool | A::Host(_) => {
                (self.simple_type(written, HostKind::Value)?, Extent::Whole)
            }
            A::Name(path) => self.domain_named(path).map(|domain| (domain.ty, domain.extent))?,
            A::Symbol => {
                let id =
                    self.world.spec.symbol_sets.push(SymbolSet { name: owner.name.text.clone() });
                (self.world.intern(Type::Symbol(id)), Extent::Whole)
            }
            A::Interval(low, high) => self.interval(low, high, owner, span),
            A::Enumeration(elements) => (self.enumeration(elements, owner, span)?, Extent::Whole),
            A::Power(element) => {
                let (element, extent) = self.set_expr(element, owner)?;
                (self.make(Type::Power(element), span)?, unlisted(&[&extent]))
            }
            A::Product(first, second) => {
                let parts = [self.set_expr(first, owner), self.set_expr(second, owner)];
                let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
                let ty = self.product(parts[0].0, parts[1].0, written)?;
                (ty, self.combined_extent(ty, &parts, span))
            }
            A::Sum(summands) => {
                let parts: Vec<_> = summands.iter().map(|it| self.set_expr(it, owner)).collect();
                let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
                let ty =
                    self.sum(Type::Sum(parts.iter().map(|it| it.0).collect()), summands, span)?;
                (ty, self.combined_extent(ty, &parts, span))
            }
            A::Arrow(key, value) => {
                let key = self.set_expr(key, owner);
                let value = self.set_expr(value, owner);
                let (key, value) = key.zip(value)?;
                let extent = unlisted(&[&key.1, &value.1]);
                (self.map_from(key, value.0, span)?, extent)
            }
            A::Flat(_) | A::Lift(_) | A::Order { .. } => {
                (self.lattice_expr(written, owner)?, Extent::Whole)
            }
            A::Constrained(..) | A::Kinded(..) => return self.fail(misplaced(written)),
        };
        Some((self.require_set(ty, span)?, extent))
    }

    pub(super) fn require_set(&mut self, ty: TypeId, span: Span) -> Option<TypeId> {
        if self.world.is_set(ty) {
            return Some(ty);
        }
        let error =
            Diagnostic::error(codes::NOT_A_SET, format!("`{}` is not a set", self.world.show(ty)))
                .at(span, "expected a set")
                .help("`flat`, `lift` and `order` make lattices, which only `lattice` declares");
        self.fail(error)
    }

    fn lattice_expr(&mut self, written: &ast::Type, owner: Owner<'_>) -> Option<TypeId> {
        let span = written.span;
        let ty = match &written.kind {
            A::Host(_) => self.simple_type(written, HostKind::Lattice)?,
            A::Name(path) => self.domain_named(path)?.ty,
            A::Flat(set) => {
                let (set, _) = self.set_expr(set, owner)?;
                self.make(Type::Flat(set), span)?
            }
            A::Lift(lattice) => {
                let lattice = self.lattice_expr(lattice, owner)?;
                self.make(Type::Lift(lattice), span)?
            }
            A::Product(first, second) => {
                let (first, second) =
                    self.lattice_expr(first, owner).zip(self.lattice_expr(second, owner))?;
                self.product(first, second, written)?
            }
            A::Sum(summands) => {
                let parts: Vec<_> =
                    summands.iter().map(|it| self.lattice_expr(it, owner)).collect();
                self.sum(
                    Type::LatticeSum(parts.into_iter().collect::<Option<_>>()?),
                    summands,
                    span,
                )?
            }
            A::Arrow(key, value) if self.is_written_as_lattice(key) => {
                let (atoms, value) =
                    self.lattice_expr(key, owner).zip(self.lattice_expr(value, owner))?;
                self.atomic_map(atoms, key.span, value, span)?
            }
            A::Arrow(key, value) => {
                let (key, value) =
                    self.set_expr(key, owner).zip(self.lattice_expr(value, owner))?;
                self.map_from(key, value, span)?
            }
            A::Order { set, join, meet } => self.order(set, [join, meet], owner, span)?,
            A::Constrained(..) | A::Kinded(..) => return self.fail(misplaced(written)),
            _ => self.set_expr(written, owner)?.0,
        };
        self.require_lattice(ty, span)
    }

    pub(super) fn require_lattice(&mut self, ty: TypeId, span: Span) -> Option<TypeId> {
        if self.world.is_lattice(ty) {
            return Some(ty);
        }
        let shown = self.world.show(ty);
        let error = Diagnostic::error(codes::NOT_A_LATTICE, format!("`{shown}` is not a lattice"))
            .at(span, "expected a lattice");
        let error = match *self.world.ty(ty) {
            Type::Host(host)
                if self.world.spec.hosts[host].span != span && !self.world.is_abstract(host) =>
            {
                error.also(self.world.spec.hosts[host].span, "this first mention made it a set")
            }
            _ => error,
        };
        self.fail(error.help("`flat`, `power` and `order` each make a lattice of a set"))
    }

    pub(super) fn lattice_named(&mut self, path: &Path) -> Option<TypeId> {
        let ty = self.domain_named(path)?.ty;
        self.require_lattice(ty, path.span())
    }

    pub(super) fn is_written_as_lattice(&self, written: &ast::Type) -> bool {
        match &written.kind {
            A::Flat(_) | A::Lift(_) | A::Order { .. } => true,
            A::Name(path) => {
                let entry = self.env_of(path).and_then(|env| env.domains.get(&path.name.text));
                entry
                    .and_then(|entry| entry.meaning.as_ref())
                    .is_some_and(|it| it.sort == Sort::Lattice)
            }
            _ => false,
        }
    }

    pub(super) fn atomic_map(
        &mut self,
        key: TypeId,
        key_span: Span,
        value: TypeId,
        span: Span,
    ) -> Option<TypeId> {
        if matches!(self.world.ty(key), Type::Power(_) | Type::Flat(_)) {
            return self.make(Type::Map(MapKind::Atomic, key, value), span);
        }
        let message =
            format!("a map from the lattice `{}` is not determined by atoms", self.world.show(key));
        self.fail(
            Diagnostic::error(codes::NO_ATOMS, message)
                .at(key_span, "expected a set, or a `power` or `flat` lattice"),
        )
    }

    pub(super) fn map_from(
        &mut self,
        (key, extent): (TypeId, Extent),
        value: TypeId,
        span: Span,
    ) -> Option<TypeId> {
        let ty = self.world.map_from_set(key, value);
        if let Extent::Listed(keys) = extent {
            self.world.record(Fact::Keys(ty, keys));
        }
        self.within_limits(ty, span)
    }

    /// `int`, `bool` or a host type, which is of the given kind if this is its first mention.
    pub(super) fn simple_type(&mut self, written: &ast::Type, kind: HostKind) -> Option<TypeId> {
        let rust = match &written.kind {
            A::Host(escape) => self.accept(escape::ty(escape))?,
            A::Bool => "bool".to_owned(),
            _ => "int".to_owned(),
        };
        Some(match rust.as_str() {
            "int" | "i64" => self.world.intern(Type::Int),
            "bool" => self.world.intern(Type::Bool),
            _ => self.world.host(rust, kind, written.span),
        })
    }

    fn enumeration(&mut self, elements: &[Ident], owner: Owner<'_>, span: Span) -> Option<TypeId> {
        let id = self.world.spec.enumerations.push(Enumeration {
            elements: elements.iter().map(|element| element.text.clone()).collect(),
            declared_in: owner.name.text.clone(),
            doc: owner.doc.to_owned(),
        });
        let ty = self.world.intern(Type::Enum(id));
        for (position, element) in elements.iter().enumerate() {
            let first = self.unit.env.values.get(&element.text).map(|first| first.name.span);
            self.unit
                .env
                .values
                .insert(element, first.is_none().then_some(Binding::Element(ty, position)));
            first.into_iter().for_each(|first| self.report(declared_twice(element, first)));
        }
        if owner.may_enumerate {
            return Some(ty);
        }
        let error = Diagnostic::error(
            codes::MISPLACED_FORM,
            "a constraint declaration cannot make new elements",
        );
        self.fail(
            error
                .at(span, "an enumeration")
                .help("declare it as a set of its own, and use that name"),
        )
    }

    pub(super) fn product(
        &mut self,
        first: TypeId,
        second: TypeId,
        written: &ast::Type,
    ) -> Option<TypeId> {
        let ty = self.make(Type::Pair(first, second), written.span)?;
        let mut rest = written;
        let mut path = Vec::new();
        while let A::Product(first, second) = &rest.kind {
            self.name_part(ty, first, [&path[..], &[0]].concat());
            path.push(1);
            rest = second;
        }
        self.name_part(ty, rest, path);
        Some(ty)
    }

    pub(super) fn sum(&mut self, sum: Type, summands: &[ast::Type], span: Span) -> Option<TypeId> {
        let ty = self.make(sum, span)?;
        summands
            .iter()
            .enumerate()
            .for_each(|(position, it)| self.name_part(ty, it, vec![position]));
        Some(ty)
    }

    fn name_part(&mut self, whole: TypeId, part: &ast::Type, path: Vec<usize>) {
        if let Some(name) = written_name(part) {
            self.world.record(Fact::Part(whole, name, path));
        }
    }

    fn interval(
        &mut self,
        low: &ast::Expr,
        high: &ast::Expr,
        owner: Owner<'_>,
        span: Span,
    ) -> (TypeId, Extent) {
        let int = self.world.intern(Type::Int);
        let [low, high] = [("first", low), ("last", high)].map(|(word, bound)| {
            let wanted = self.var(int, span);
            let expr = self.expr(bound, wanted);
            let kind = match expr.kind {
                literal @ ExprKind::Int(_) => literal,
                // The bound is computed once, where it is written.
                _ => {
                    let value = self
                        .world
                        .spec
                        .values
                        .push(Value { name: helper_name(word, owner.name), ty: int });
                    let local = self.local(word, int);
                    let pattern = Pattern { kind: PatternKind::Bind(local), ty: int, span };
                    self.events.push(Event::Step(Action::Val {
                        pattern,
                        expr,
                        values: vec![(local, value)],
                    }));
                    ExprKind::Value(value)
                }
            };
            Box::new(Expr { kind, ty: int, span: bound.span })
        });
        let ty = self.world.intern(Type::Power(int));
        (int, Extent::Listed(Expr { kind: ExprKind::Range(low, high), ty, span }))
    }

    /// The extent of a product or a sum, from those of its parts.
    fn combined_extent(&mut self, ty: TypeId, parts: &[(TypeId, Extent)], span: Span) -> Extent {
        if parts.iter().all(|(_, extent)| matches!(extent, Extent::Whole)) {
            return Extent::Whole;
        }
        let mut elements = Vec::new();
        let mut generators = Vec::new();
        for (part, extent) in parts {
            let Some(source) = self.listing(*part, extent, span) else { return Extent::Unlisted };
            let local = self.local("element", *part);
            elements.push(Box::new(Expr { kind: ExprKind::Local(local), ty: *part, span }));
            generators.push(Qualifier::Each(
                Pattern { kind: PatternKind::Bind(local), ty: *part, span },
                source,
            ));
        }
        let set_ty = self.world.intern(Type::Power(ty));
        let set = |kind| Expr { kind, ty: set_ty, span };
        let comprehension =
            |kind, generators| set(ExprKind::Set(vec![Expr { kind, ty, span }], generators));
        if let Type::Pair(..) = self.world.ty(ty) {
            let pair = ExprKind::Pair(elements[0].clone(), elements[1].clone());
            return Extent::Listed(comprehension(pair, generators));
        }
        let summands = elements.into_iter().zip(generators).enumerate();
        let summands = summands
            .map(|(i, (element, each))| comprehension(ExprKind::Cast(i, element), vec![each]));
        let union =
            summands.reduce(|a, b| set(ExprKind::Binary(Operator::Plus, Box::new(a), Box::new(b))));
        union.map_or(Extent::Whole, Extent::Listed)
    }

    fn order(
        &mut self,
        set: &ast::Type,
        matches: [&Option<Vec<ast::Clause>>; 2],
        owner: Owner<'_>,
        span: Span,
    ) -> Option<TypeId> {
        let (base, extent) = self.set_expr(set, owner)?;
        self.world.declare(base);
        let [join, meet] = [("join", matches[0]), ("meet", matches[1])].map(|(word, clauses)| {
            let clauses = clauses.as_ref()?;
            let parameter = self.known(Type::Pair(base, base), set.span);
            let result = self.var(base, set.span);
            let id = self.new_function(helper_name(word, owner.name), parameter, result);
            self.define_function(id, clauses);
            Some(id)
        });
        let elements = match extent {
            Extent::Listed(elements) => Some(elements),
            Extent::Whole | Extent::Unlisted => None,
        };
        // The audit gives it its name, once the declaration has recorded that.
        let order = Order { name: String::new(), base, elements, join, meet, proved: false, span };
        let id = self.world.spec.orders.push(order);
        self.make(Type::Order(id), span)
    }
}
