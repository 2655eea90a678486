//! The body of a query, as a function of the current point. Path formulas take theirs as closures.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_types::ir::{Expr, ExprKind, Id, Modality, Node, Qualifier, Quantifier, QueryId};

use crate::emit::{Emitter, joined};
use crate::plan::Thing;
use crate::plan::syntax::{expressions, free};
use crate::rust::{Code, number, snake};

impl Emitter<'_> {
    /// The current point, a path formula, a use of a query, or a connective of such formulas.
    pub fn query_expr(&mut self, expr: &Expr) -> TokenStream {
        if let ExprKind::Holds(query, point) = &expr.kind {
            let point = self.expr(point);
            return self.holds(*query, &point);
        }
        let (checker, here) = self.current_place();
        match &expr.kind {
            ExprKind::Here => self.reference(quote!(#checker.point(#here)), expr.ty).owned(),
            ExprKind::Temporal(quantifier, modality, operands) => {
                self.temporal(*quantifier, *modality, operands)
            }
            ExprKind::ApplyQuery(query, argument) => {
                let argument = self.expr(argument);
                let truth = self.apply_query(*query, &argument);
                quote!(#truth?)
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let method =
                    if let ExprKind::And(..) = expr.kind { quote!(and) } else { quote!(or) };
                let (left, right) = (self.expr(left).owned(), self.expr(right).owned());
                quote!(#checker.#method(#left, || Ok(#right))?)
            }
            _ => unreachable!("it is no formula"),
        }
    }

    /// Whether the connective `expr` has to tell which of its operands' paths is the evidence.
    pub fn is_formula(&self, expr: &Expr) -> bool {
        self.queries.place.is_some() && is_temporal(expr)
    }

    fn current_place(&self) -> (Ident, Ident) {
        self.queries.place.clone().expect("formulas are in a query, and in no function there")
    }

    fn temporal(
        &mut self,
        quantifier: Quantifier,
        modality: Modality,
        operands: &[Expr],
    ) -> TokenStream {
        let (checker, here) = self.current_place();
        let paths = if quantifier == Quantifier::All { 'a' } else { 'e' };
        let when = match modality {
            Modality::Next => 'x',
            Modality::Finally => 'f',
            Modality::Globally => 'g',
            Modality::Until => 'u',
        };
        let (operator, site) = (format_ident!("{paths}{when}"), number(self.queries.sites));
        self.queries.sites += 1;

        let outer = self.captures(free(operands.iter().map(Node::Expr)));
        let outer = Vec::from_iter(outer.into_iter().map(|var| self.captured(var).0));
        let outer = if outer.is_empty() { quote!(&()) } else { joined(outer).borrowed() };
        let operands =
            operands.iter().map(|operand| self.scoped(|this| this.expr(operand).owned()));
        let operands = Vec::from_iter(operands);
        quote!(#checker.#operator(#checker.formula(#site, #outer), #here, #(|#here| Ok(#operands)),*)?)
    }

    /// The `Result` of `query` at the current point, with its binder set to `argument`.
    fn apply_query(&mut self, query: QueryId, argument: &Code) -> TokenStream {
        let (checker, here) = self.current_place();
        if !self.plan.graph.is_recursive(Thing::Query(query)) {
            return self.evaluate_query(query, argument);
        }
        let (least, site, argument) =
            (self.least(query), number(query.index()), argument.borrowed());
        quote!(self.#least(#checker, #here, #checker.formula(#site, #argument)))
    }

    fn evaluate_query(&mut self, query: QueryId, argument: &Code) -> TokenStream {
        let ((checker, here), body) = (self.current_place(), self.query_names(query).body);
        let argument =
            self.argument(argument, self.spec.locals[self.spec.queries[query].binder].ty);
        quote!(self.#body(#checker, #here, #argument))
    }

    /// Adds a method of the checker and a point of `query`. `write` gives its last parameter, if it
    /// has another, and its body.
    fn define_at_point(
        &mut self,
        name: &Ident,
        query: QueryId,
        write: impl FnOnce(&mut Self) -> (Option<TokenStream>, TokenStream),
    ) {
        let point = self.ty(self.point_type(self.spec.queries[query].equation));
        let method = self.detached(&[], |this| {
            let [checker, here] = ["checker", "here"].map(|name| this.scope.names.fresh(name));
            let outer = this.queries.place.replace((checker.clone(), here.clone()));
            let (parameter, body) = write(this);
            this.queries.place = outer;
            quote! {
                fn #name(&self, #checker: &rt::ctl::Scope<#point>, #here: rt::ctl::Point, #parameter) -> rt::Result<bool> {
                    #body
                }
            }
        });
        self.methods.push(method);
    }

    pub(super) fn define_formula(&mut self, id: QueryId) {
        let (query, method) = (&self.spec.queries[id], self.query_names(id).body);
        self.define_at_point(&method, id, |this| {
            let binder = &this.spec.locals[query.binder];
            let (name, rust) =
                (this.scope.names.fresh(&snake(&binder.name)), this.parameter_type(binder.ty));
            this.scope.locals.insert(query.binder, this.parameter(&name, binder.ty));
            let body = this.expr(&query.body).owned();
            (Some(quote!(#name: #rust)), quote!(Ok(#body)))
        });
    }

    /// The method that tells whether a query holds at a point.
    pub(super) fn define_truth(&mut self, id: QueryId) -> Ident {
        let query = &self.spec.queries[id];
        let method = self.members.fresh(&format!("{}_holds", snake(&query.name.text)));
        self.define_at_point(&method, id, |this| {
            let source = this.expr(&query.source);
            (None, this.apply_query(id, &source))
        });
        method
    }

    /// The method that finds the least solution of the recursive `query`, and of those on its cycle.
    fn least(&mut self, query: QueryId) -> Ident {
        let mut components = self.plan.graph.components.iter();
        let cycle =
            components.find(|things| things.contains(&Thing::Query(query))).into_iter().flatten();
        let members = Vec::from_iter(cycle.filter_map(|thing| match thing {
            Thing::Query(id) => Some(*id),
            _ => None,
        }));
        let first = members[0];
        if let Some(method) = self.queries.solvers.get(&first) {
            return method.clone();
        }
        let method =
            self.members.fresh(&format!("least_{}", snake(&self.spec.queries[first].name.text)));
        self.queries.solvers.insert(first, method.clone());
        self.define_at_point(&method, first, |this| this.solve_cycle(&members));
        method
    }

    fn solve_cycle(&mut self, members: &[QueryId]) -> (Option<TokenStream>, TokenStream) {
        let ((checker, here), applied) = (self.current_place(), self.scope.names.fresh("applied"));
        let arm = |&member: &QueryId| {
            let ty = self.spec.locals[self.spec.queries[member].binder].ty;
            let argument = self.made(quote!(#checker.outer(#applied)), ty);
            let (site, truth) = (number(member.index()), self.evaluate_query(member, &argument));
            quote!(#site => #truth,)
        };
        let arms: TokenStream = members.iter().map(arm).collect();
        let declared = &self.spec.queries[members[0]].name;
        let (group, name, at) =
            (number(members[0].index()), &declared.text, self.place(declared.span));
        let body = quote!(&|#applied, #here| match #applied.site() {
            #arms
            _ => unreachable!("no other query is in this group"),
        });
        let group = quote! {
            rt::ctl::Recursive { number: #group, name: #name, place: #at, limit: self.options.max_steps, body: #body }
        };
        (Some(quote!(#applied: rt::ctl::Formula)), quote!(#checker.least(#group, #applied, #here)))
    }
}

/// Whether a path may be part of the evidence for `formula`.
fn is_temporal(formula: &Expr) -> bool {
    expressions([Node::Expr(formula)])
        .any(|expr| matches!(expr.kind, ExprKind::Temporal(..) | ExprKind::ApplyQuery(..)))
}

/// Makes the temporal guards that end the search of a `!` or `?` one operand of an `or`. The path
/// for one element then never explains the verdict on another.
pub(crate) fn isolate_cases(search: &mut Vec<Qualifier>) {
    let mut guards = Vec::new();
    while let Some(Qualifier::Guard(guard)) = search.pop_if(|it| matches!(it, Qualifier::Guard(_)))
    {
        match guard.kind {
            ExprKind::And(left, right) => search.extend([*left, *right].map(Qualifier::Guard)),
            _ => guards.insert(0, guard),
        }
    }
    let temporal = guards.split_off(guards.iter().take_while(|it| !is_temporal(it)).count());
    let connect = |kind: fn(_, _) -> _, left: Expr, right: Expr| {
        let Expr { ty, span, .. } = right;
        Expr { kind: kind(Box::new(left), Box::new(right)), ty, span }
    };
    let case = temporal.into_iter().reduce(|left, right| connect(ExprKind::And, left, right));
    guards.extend(
        case.map(|case| connect(ExprKind::Or, Expr { kind: ExprKind::Bool(false), ..case }, case)),
    );
    search.extend(guards.into_iter().map(Qualifier::Guard));
}
