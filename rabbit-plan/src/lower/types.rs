//! Types and their representations, and the tables that the plan takes over whole.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Lowering, declared, ty};
use crate::ir::*;
use crate::syntax::{is_id, is_id_pair};

impl Lowering<'_> {
    /// Takes over the spec's types and values, each under the id that it has there.
    pub fn declare_types(&mut self) {
        let spec = self.spec;
        self.plan.enumerations = spec.enumerations.clone();
        for host in spec.hosts.values() {
            let place = self.place_of_rust(host.span);
            self.plan.hosts.push(Host { rust: host.rust.clone(), kind: host.kind, place });
        }
        for (id, _) in spec.types.iter() {
            let lowered = self.represent(id);
            let info = TypeInfo {
                name: spec.types.name(id).map(str::to_owned),
                title: self.title(id),
                is_copy: self.is_copy(&lowered),
                is_lattice: spec.is_lattice(id),
                ty: lowered,
            };
            let has_table = matches!(info.ty, Type::Symbol | Type::Host(_)) && !info.is_lattice;
            let id = self.plan.types.push(info);
            self.plan.tables.extend(has_table.then(|| Table { ty: id, literals: Vec::new() }));
        }
        for value in spec.values.values() {
            self.plan.slots.push(Slot { name: value.name.text.clone(), ty: ty(value.ty) });
        }
        for order in spec.orders.values() {
            let [join, meet] = [order.join, order.meet]
                .map(|function| Some(self.operation(function?, ty(order.base))));
            let place = self.place(order.span);
            self.plan.orders.push(Order { join, meet, place, proved: order.proved });
        }
        if let Some(last) = spec.analyses.values().next_back() {
            self.plan.title = declared(&last.name);
        }
    }

    fn represent(&self, id: typed::TypeId) -> Type {
        use typed::Type as T;
        let all = |parts: &[typed::TypeId]| parts.iter().copied().map(ty).collect();
        match self.spec.types[id] {
            T::Int => Type::Int,
            T::Bool => Type::Bool,
            T::Enum(id) => Type::Enum(id),
            T::Symbol(_) => Type::Symbol,
            T::Host(id) => Type::Host(id),
            T::Pair(first, second) => Type::Pair(ty(first), ty(second)),
            T::Sum(ref summands) => Type::Sum(all(summands)),
            T::LatticeSum(ref summands) => Type::LatticeSum(all(summands)),
            T::Power(element) => Type::Set(self.storage(element), ty(element)),
            T::Flat(base) => Type::Flat(ty(base)),
            T::Lift(base) => Type::Lift(ty(base)),
            T::Order(id) => Type::Order(id, ty(self.spec.orders[id].base)),
            T::Map(kind, key, value) => Type::Map(kind, ty(key), ty(value)),
            T::Function(parameter, result) => Type::Function(ty(parameter), ty(result)),
            T::Constraint => Type::Constraint,
            T::Variable(_) => Type::Variable,
        }
    }

    pub fn storage(&self, element: typed::TypeId) -> Storage {
        match self.spec.types[element] {
            typed::Type::Int => Storage::Ranges,
            typed::Type::Constraint => Storage::Trie,
            _ if is_id_pair(self.spec, element) => Storage::Rows,
            _ if is_id(self.spec, element) => Storage::Bits,
            _ => Storage::Sorted,
        }
    }

    fn is_copy(&self, ty: &Type) -> bool {
        match ty {
            Type::Host(host) => self.plan.hosts[*host].kind != HostKind::Lattice,
            Type::Pair(..) | Type::Sum(_) | Type::Flat(_) => {
                ty.parts().into_iter().all(|part| self.plan.types.info(part).is_copy)
            }
            Type::LatticeSum(_) | Type::Set(..) | Type::Lift(_) | Type::Order(..) => false,
            Type::Map(..) | Type::Function(..) => false,
            Type::Unit | Type::Int | Type::Bool | Type::Enum(_) | Type::Symbol => true,
            Type::Constraint | Type::Variable | Type::Side | Type::Foreign => true,
        }
    }

    /// The declared name of a type, or else words that describe it.
    fn title(&self, id: typed::TypeId) -> String {
        let spec = self.spec;
        match (&spec.types[id], spec.types.name(id)) {
            (typed::Type::Int | typed::Type::Bool, _) => describe(&self.represent(id)).to_owned(),
            (_, Some(name)) => name.to_owned(),
            (typed::Type::Enum(id), _) => match spec.enumerations[*id].elements.as_slice() {
                [only] => only.clone(),
                _ => format!("{} element", spec.enumerations[*id].declared_in),
            },
            (typed::Type::Symbol(id), _) => spec.symbol_sets[*id].name.clone(),
            (typed::Type::Host(id), _) => {
                let path = spec.hosts[*id].rust.split('<').next().unwrap_or_default();
                let last = path.rsplit([':', ' ']).find(|word| word.contains(char::is_alphabetic));
                format!(
                    "{}{}",
                    last.unwrap_or("Host"),
                    if path.contains('[') { " slice" } else { "" }
                )
            }
            _ => describe(&self.represent(id)).to_owned(),
        }
    }

    /// The `join` or `meet` of an `order`, as a procedure of two elements of its `base`.
    fn operation(&mut self, function: typed::FunctionId, base: TypeId) -> ProcedureId {
        let callee = self.callee(function);
        if callee.arity == 2 {
            return callee.procedure;
        }
        let name = format!("{} of two", self.spec.functions[function].name.text);
        self.procedure(Heading::new(name, Outcome::Value(base)), |this| {
            let [a, b] = ["a", "b"].map(|name| this.parameter(name, base));
            let both = this.pair(a, b);
            let result = this.call(&callee, both, base);
            this.push(Statement::Return(result));
        })
    }

    /// The id of a type that the spec may not have.
    pub fn intern(&mut self, ty: Type) -> TypeId {
        self.plan.types.find(&ty).unwrap_or_else(|| {
            let is_lattice = match ty {
                Type::Pair(..) => {
                    ty.parts().iter().all(|&part| self.plan.types.info(part).is_lattice)
                }
                _ => matches!(ty, Type::Set(..) | Type::Flat(_)),
            };
            let title = describe(&ty).to_owned();
            self.plan.types.push(TypeInfo {
                name: None,
                title,
                is_copy: self.is_copy(&ty),
                is_lattice,
                ty,
            })
        })
    }

    /// A type of the spec, or `Unit` for none.
    pub fn or_unit(&mut self, given: Option<typed::TypeId>) -> TypeId {
        given.map_or_else(|| self.intern(Type::Unit), ty)
    }

    pub fn unit(&mut self) -> Expr {
        ExprKind::Unit.of(self.intern(Type::Unit))
    }

    pub fn truth(&self, truth: bool) -> Expr {
        self.boolean(ExprKind::Bool(truth))
    }

    pub fn boolean(&self, kind: ExprKind) -> Expr {
        kind.of(ty(self.analysis.bool))
    }

    pub fn pair(&mut self, first: Expr, second: Expr) -> Expr {
        let ty = self.intern(Type::Pair(first.ty, second.ty));
        ExprKind::Pair(first.into(), second.into()).of(ty)
    }

    /// The tuple of `parts`: the part itself if there is one, and `Unit` if there is none.
    pub fn tuple(&mut self, parts: Vec<Expr>) -> Expr {
        let tuple = parts.into_iter().rev().reduce(|rest, part| self.pair(part, rest));
        tuple.unwrap_or_else(|| self.unit())
    }

    /// A name for a variable that holds a `ty`.
    pub fn noun(&self, ty: TypeId) -> String {
        self.plan.types.info(ty).title.clone()
    }

    /// The id of a string literal. Literals are the first to get ids.
    pub fn literal(&mut self, text: &str, ty: TypeId) -> u32 {
        *self.lowered.literals.entry((ty, text.to_owned())).or_insert_with(|| {
            let table = self.plan.tables.iter_mut().find(|table| table.ty == ty);
            let literals = &mut table.expect("a literal is a symbol or a host string").literals;
            literals.push(text.to_owned());
            literals.len() as u32 - 1
        })
    }
}

fn describe(ty: &Type) -> &'static str {
    match ty {
        Type::Unit => "Unit",
        Type::Int => "Int",
        Type::Bool => "Bool",
        Type::Enum(_) => "Element",
        Type::Symbol => "Symbol",
        Type::Host(_) | Type::Foreign => "Host",
        Type::Pair(..) => "Tuple",
        Type::Sum(_) | Type::LatticeSum(_) => "Sum",
        Type::Set(..) => "Set",
        Type::Flat(_) => "Flat",
        Type::Lift(_) => "Lifted",
        Type::Order(..) => "Order",
        Type::Map(..) => "Map",
        Type::Function(..) => "Closure",
        Type::Constraint => "Constraint",
        Type::Variable => "Variable",
        Type::Side => "Side",
    }
}
