//! Equations that the runtime's solvers solve: their definitions, calls and look-ups.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_syntax::Span;
use rabbit_types::ir::{Coordinate, Definition, EquationId, Expr, Id, Layout, Side, TypeId};

use super::functions::joined;
use super::{Emitter, allow_spec_lints};
use crate::plan::syntax::is_id;
use crate::plan::{Method, has_state, pivot};
use crate::rust::{Code, Steps, block, camel, grouped, number, snake};

/// The Rust side of an equation.
#[derive(Clone, Debug)]
pub(crate) struct Unknowns {
    /// The type that implements `rt::solve::Equation`.
    pub marker: Ident,
    /// The method that evaluates its right-hand side.
    body: Ident,
    /// `None` if it has no argument.
    pub point: Option<TypeId>,
    pub state: Option<TypeId>,
}

impl Emitter<'_> {
    pub fn equation(&mut self, id: EquationId) -> Unknowns {
        if !self.equations.contains_key(&id) {
            let equation = &self.spec.equations[id];
            let (point, state) = match &equation.definition {
                Definition::Constant(_) => (None, None),
                Definition::Function { parameter, pivot: None, .. } => (Some(*parameter), None),
                Definition::Function { pivot: Some(pivot), .. } => (Some(pivot.point), pivot.state),
            };
            let marker = self.type_name(&camel(&equation.name.text), "Equation");
            let body = self.members.fresh(&format!("{}_body", snake(&equation.name.text)));
            self.equations.insert(id, Unknowns { marker, body, point, state });
        }
        self.equations[&id].clone()
    }

    pub(super) fn define_equations(&mut self) {
        for id in self.spec.equations.ids() {
            if let Method::Solver = self.plan.components[self.plan.solving[id].component].method {
                self.detached(&[], |this| this.define_body(id));
                self.define_unknowns(id);
            }
        }
    }

    fn define_body(&mut self, id: EquationId) {
        let equation = &self.spec.equations[id];
        let (parameters, body) = match &equation.definition {
            Definition::Constant(body) => {
                let value = self.expr(body).owned();
                (Vec::new(), quote!(Ok(#value)))
            }
            Definition::Function { body, .. } => {
                let (parameters, argument) = self.equation_parameters(id);
                (parameters, self.match_body(&argument, body))
            }
        };
        let (name, result) = (self.equation(id).body, self.ty(equation.result));
        let origin = self.origin(equation.name.span);
        self.methods.push(
            quote!(#origin fn #name(&self, #(#parameters),*) -> rt::Result<#result> { #body }),
        );
    }

    /// Parameters for the point and the state of a function equation, and its whole argument.
    pub fn equation_parameters(&mut self, id: EquationId) -> (Vec<TokenStream>, Code) {
        let Unknowns { point, state, .. } = self.equation(id);
        let (mut parameters, mut codes) = (Vec::new(), Vec::new());
        for ty in point.into_iter().chain(state) {
            let (name, rust) =
                (self.scope.names.fresh(&snake(&self.title(ty))), self.parameter_type(ty));
            parameters.push(quote!(#name: #rust));
            codes.push(self.parameter(&name, ty));
        }
        let mut codes = codes.into_iter();
        let point = codes.next().expect("a function equation has a point");
        (parameters, self.argument_of(id, point, codes.next()))
    }

    /// The argument that the trivial `point` and `state` make.
    pub fn argument_of(&mut self, id: EquationId, point: Code, state: Option<Code>) -> Code {
        let Some(pivot) = pivot(self.spec, id) else { return point };
        let leaves = leaves(&pivot.layout);
        let mut spread = |mut rest: Code, mut ty: TypeId, count: usize| {
            let mut parts = Vec::new();
            for _ in 1..count {
                let (first, others) = self.halves(rest, ty, Default::default(), &mut Steps::new());
                parts.push(first);
                (rest, ty) = (others, self.parts_of(ty).1);
            }
            parts.into_iter().chain([rest]).collect::<Vec<_>>()
        };
        let states = leaves.iter().filter(|leaf| ***leaf == Layout::State).count();
        let point = spread(point, pivot.point, leaves.len() - states);
        let state = state.zip(pivot.state).map(|(state, ty)| spread(state, ty, states));
        assemble(&pivot.layout, &point, &mut state.into_iter().flatten())
    }

    /// The point and the state in `argument`.
    pub fn point_and_state(
        &mut self,
        id: EquationId,
        argument: Code,
        steps: &mut Steps,
    ) -> (Code, Option<Code>) {
        let Definition::Function { parameter, pivot: Some(pivot), .. } =
            &self.spec.equations[id].definition
        else {
            return (argument, None);
        };
        let (mut point, mut state) = (Vec::new(), Vec::new());
        let mut pending = vec![(&pivot.layout, argument, *parameter)];
        while let Some((layout, code, ty)) = pending.pop() {
            match layout {
                Layout::Node => point.insert(0, code),
                Layout::Index => point.push(code),
                Layout::State => state.push(code),
                Layout::Pair(left, right) => {
                    let (first, second) =
                        self.halves(code, ty, ["first".into(), "rest".into()], steps);
                    let (first_type, second_type) = self.parts_of(ty);
                    pending.extend([(&**right, second, second_type), (left, first, first_type)]);
                }
            }
        }
        (joined(point), (!state.is_empty()).then(|| joined(state)))
    }

    fn define_unknowns(&mut self, id: EquationId) {
        let equation = &self.spec.equations[id];
        let Unknowns { marker, body, point, state } = self.equation(id);
        let [point_type, state_type] =
            [point, state].map(|ty| ty.map_or(quote!(()), |ty| self.ty(ty)));
        let arguments = [(point, quote!(point)), (state, quote!(state))].into_iter();
        let arguments = Vec::from_iter(
            arguments.filter_map(|(ty, name)| Some(self.argument(&self.reference(name, ty?), ty?))),
        );
        let (mut output, mut evaluate) =
            (self.ty(equation.result), quote!(cx.#body(#(#arguments),*)));
        if !self.spec.is_lattice(equation.result) {
            (output, evaluate) =
                (quote!(rt::Flat<#output>), quote!(#evaluate.map(rt::Flat::Value)));
        }
        let table = quote!(rt::solve::Unknowns<#point_type, #state_type, #output>);
        let field = self.field(&format!("{}_unknowns", snake(&equation.name.text)), table.clone());
        let (info, hooks, allow) = (self.info(id), self.hooks_of(id), allow_spec_lints());
        let sizes = Vec::from_iter(
            self.plan.growing_sets(id).into_iter().map(|ty| self.table_size(quote!(cx), ty)),
        );
        let universe = (!sizes.is_empty())
            .then(|| quote!(fn universe_size(cx: &Context<'a>) -> usize { #(#sizes)+* }));
        self.declare(quote! {
            enum #marker {}
            #allow
            impl<'a> rt::solve::Equation<Context<'a>> for #marker {
                type Point = #point_type;
                type State = #state_type;
                type Output = #output;
                const INFO: rt::solve::Info = #info;
                #hooks

                fn unknowns<'c>(cx: &'c Context<'a>) -> &'c #table {
                    &cx.#field
                }

                fn body(cx: &Context<'a>, point: &#point_type, state: &#state_type) -> rt::Result<#output> {
                    #evaluate
                }

                #universe
            }
        });
        self.laws.push(quote!(rt::solve::verify::<#marker, _>(self)?;));
        self.efforts.push(quote!(rt::solve::effort::<#marker, _>(self).into()));
    }

    fn info(&mut self, id: EquationId) -> TokenStream {
        let (equation, solving) = (&self.spec.equations[id], self.plan.solving[id]);
        let Unknowns { point, state, .. } = self.equation(id);
        let is_greatest =
            self.spec.groups[equation.group].greatest && self.spec.is_lattice(equation.result);
        let facts = [
            (state.is_some(), quote!(with_state)),
            (state.is_none() && solving.general, quote!(general)),
            (is_greatest, quote!(greatest)),
            (!solving.recursive, quote!(not_recursive)),
            (solving.tail_calls, quote!(tail_calls)),
            (point.is_some_and(|point| is_id(self.spec, point)), quote!(dense)),
            (solving.finite_points, quote!(finite_points)),
            (solving.finite_height, quote!(finite_height)),
        ];
        let facts = facts.into_iter().filter_map(|(holds, fact)| holds.then_some(fact));
        let (name, at) = (&equation.name.text, self.place(equation.name.span));
        let (group, component) = (number(equation.group.index()), number(solving.component));
        quote!(rt::solve::Info::new(#name, *#at, #group).component(#component)#(.#facts())*)
    }

    /// An equation's name as an expression.
    pub(super) fn equation_value(&mut self, id: EquationId, expr: &Expr) -> TokenStream {
        match self.spec.equations[id].definition {
            Definition::Constant(_) => self.call_at(id, quote!(()), None, expr.span),
            Definition::Function { .. } => self.closure(expr),
        }
    }

    pub(super) fn apply_equation(
        &mut self,
        id: EquationId,
        argument: &Expr,
        span: Span,
    ) -> TokenStream {
        let argument = self.expr(argument);
        self.call_equation(id, argument, span)
    }

    pub fn call_equation(&mut self, id: EquationId, argument: Code, span: Span) -> TokenStream {
        let mut steps = Steps::new();
        let (point, state) = self.point_and_state(id, argument, &mut steps);
        block(&steps, self.call_at(id, point.owned(), state, span))
    }

    pub fn call_at(
        &mut self,
        id: EquationId,
        point: TokenStream,
        state: Option<Code>,
        span: Span,
    ) -> TokenStream {
        let (marker, state) =
            (self.equation(id).marker, state.map_or(quote!(()), |state| state.owned()));
        self.result_of(id, quote!(rt::solve::call::<#marker, _>(self, #point, #state)?), span)
    }

    /// The result in the `output` of an equation. The solvers hold what is no lattice as a flat one.
    pub fn result_of(&mut self, id: EquationId, output: TokenStream, span: Span) -> TokenStream {
        let equation = &self.spec.equations[id];
        if self.spec.is_lattice(equation.result) {
            return grouped(output);
        }
        let (name, at) = (&equation.name.text, self.place(span));
        quote!(rt::solve::defined(#output, #name, #at)?)
    }

    pub fn lookup(
        &mut self,
        side: Side,
        id: EquationId,
        coordinate: Coordinate,
        key: Code,
        span: Span,
    ) -> TokenStream {
        let Unknowns { marker, point, .. } = self.equation(id);
        if coordinate == Coordinate::Point && !has_state(self.spec, id) {
            return self.call_at(id, key.owned(), None, span);
        }
        let (function, key) =
            (if side == Side::Pre { quote!(pre) } else { quote!(post) }, key.borrowed());
        let found = match point.filter(|_| coordinate != Coordinate::Point) {
            None => quote!(rt::solve::#function::<#marker, _>(self, #key)?),
            Some(point) => {
                let (node, index) = self.parts_of(point);
                let (part, ty) = if coordinate == Coordinate::Node {
                    (quote!(0), node)
                } else {
                    (quote!(1), index)
                };
                let ty = self.ty(ty);
                let field = self.field("projection", quote!(rt::solve::Projection<#ty>));
                quote!(self.#field.#function::<#marker, _>(self, |point| point.#part.clone(), #key)?)
            }
        };
        if side == Side::Pre { found } else { self.result_of(id, found, span) }
    }

    /// A statement that solves `id` at every point, if that is what showing or querying it means.
    pub fn solve_everywhere(&mut self, id: EquationId) -> Option<TokenStream> {
        let marker =
            crate::plan::is_solved_everywhere(self.spec, id).then(|| self.equation(id).marker)?;
        let shared = self.share_among_threads(id);
        Some(quote!(#shared rt::solve::everywhere::<#marker, _>(self)?;))
    }
}

fn leaves(layout: &Layout) -> Vec<&Layout> {
    match layout {
        Layout::Pair(first, second) => [leaves(first), leaves(second)].concat(),
        leaf => vec![leaf],
    }
}

/// An argument of the shape `layout`. The `point` is a node, an index, or both in that order.
fn assemble(layout: &Layout, point: &[Code], state: &mut dyn Iterator<Item = Code>) -> Code {
    match layout {
        Layout::Node => point[0].clone(),
        Layout::Index => point[point.len() - 1].clone(),
        Layout::State => state.next().expect("the state has a part for each leaf"),
        Layout::Pair(first, second) => {
            Code::pair(assemble(first, point, state), assemble(second, point, state))
        }
    }
}
