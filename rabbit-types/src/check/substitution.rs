//! Replaces a template's parameters by the arguments of one application.

use rabbit_syntax::Span;
use rustc_hash::FxHashMap;

use super::names::{Binding, Env, Extent};
use crate::ir::*;
use crate::rewrite::{Entity, Renaming, Visit, Visitor};
use crate::world::Fact;

/// What the parts of a template are in one application.
#[derive(Default)]
pub struct Substitution {
    pub types: FxHashMap<TypeId, TypeId>,
    pub entities: Renaming,
    pub values: FxHashMap<ValueId, Expr>,
    pub equations: FxHashMap<EquationId, View>,
    /// The signature's queries that are matched by queries without points.
    pub plain_queries: Calls,
    pub bindings: FxHashMap<Binding, Binding>,
    /// The places that need the nodes of an equation whose signature gives only its index.
    pub needs_nodes: Vec<Span>,
}

/// An argument's equation, as a signature's equation sees it.
#[derive(Clone)]
pub struct View {
    pub equation: EquationId,
    /// The equation as a function of the argument that the signature gives. `None` if `by_index`.
    pub callee: Option<Expr>,
    /// Whether the signature knows only its `index`, though it also has a `syntree`.
    pub by_index: bool,
}

impl Visitor for Substitution {
    fn ty(&mut self, ty: TypeId) -> TypeId {
        self.types.get(&ty).copied().unwrap_or(ty)
    }

    fn entity(&mut self, entity: Entity) -> Entity {
        self.entities.entity(entity)
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Value(id) => {
                if let Some(value) = self.values.get(id) {
                    expr.kind = value.kind.clone();
                }
            }
            ExprKind::Equation(id) => match self.equations.get(id) {
                Some(View { callee: Some(callee), .. }) => expr.kind = callee.kind.clone(),
                Some(_) => self.needs_nodes.push(expr.span),
                None => {}
            },
            ExprKind::ApplyQuery(..) => self.plain_queries.expr(expr),
            ExprKind::Lookup(_, id, coordinate, _) => {
                if let Some(view) = self.equations.get(id) {
                    *id = view.equation;
                    *coordinate = if view.by_index { Coordinate::Index } else { *coordinate };
                }
            }
            _ => {}
        }
    }
}

impl Substitution {
    /// The equation whose points a query or a `flow` at `span` is about.
    pub fn points_of(&mut self, equation: &mut EquationId, span: Span) {
        if let Some(view) = self.equations.get(equation) {
            *equation = view.equation;
            self.needs_nodes.extend(view.by_index.then_some(span));
        }
    }

    pub fn env(&mut self, env: &Env) -> Env {
        let mut env = env.clone();
        for binding in env.values.meanings_mut().flatten() {
            match (self.bindings.get(binding), &mut *binding) {
                (Some(&argument), _) => *binding = argument,
                (_, Binding::Element(ty, _)) => ty.visit(self),
                (_, Binding::Value(id)) => id.visit(self),
                (_, Binding::Function(id)) => id.visit(self),
                (_, Binding::Equation(id)) => id.visit(self),
                (_, Binding::Query(id)) => id.visit(self),
                (_, Binding::Family(id)) => id.visit(self),
            }
        }
        for domain in env.domains.meanings_mut().flatten() {
            domain.ty.visit(self);
            domain.constraints.visit(self);
            if let Extent::Listed(elements) = &mut domain.extent {
                elements.visit(self);
            }
        }
        env.constructors.meanings_mut().for_each(|id| id.visit(self));
        env
    }

    pub fn fact(&mut self, fact: &Fact) -> Fact {
        match fact {
            Fact::Declared(ty) => Fact::Declared(self.ty(*ty)),
            Fact::Named(ty, name) => Fact::Named(self.ty(*ty), name.clone()),
            Fact::Part(ty, name, path) => Fact::Part(self.ty(*ty), name.clone(), path.clone()),
            Fact::Keys(ty, keys) => Fact::Keys(self.ty(*ty), keys.visited(self)),
        }
    }
}

/// Turns the applications of some queries into calls of these functions.
#[derive(Default)]
pub struct Calls(pub FxHashMap<QueryId, Expr>);

impl Visitor for Calls {
    fn expr(&mut self, expr: &mut Expr) {
        if let ExprKind::ApplyQuery(id, argument) = &expr.kind
            && let Some(function) = self.0.get(id)
        {
            expr.kind = ExprKind::Apply(Box::new(function.clone()), argument.clone());
        }
    }
}
