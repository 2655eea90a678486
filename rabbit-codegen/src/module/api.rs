//! The typed API: a solution with a method for each result.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use super::context::Context;
use crate::rust::{Code, Names, docs, identifiers, snake};
use crate::writer::Writer;

/// A method that is being written.
#[derive(Default)]
struct Method {
    parameters: Vec<TokenStream>,
    /// What comes before its result. `self` is the context.
    statements: TokenStream,
}

impl<'p> Writer<'p> {
    pub(super) fn api(&mut self, context: &mut Context) -> Vec<TokenStream> {
        let mut names = Names::new(Default::default(), &["solve", "solve_with"]);
        let methods = Vec::from_iter(
            self.plan
                .accessors
                .iter()
                .map(|accessor| self.accessor(&names.fresh(&snake(&accessor.name)), accessor)),
        );
        let (inputs, inputs_type) = self.inputs_struct(context).unzip();
        let parameter = inputs_type.as_ref().map(|ty| quote!(inputs: #ty,));
        let argument = inputs_type.as_ref().map(|_| quote!(inputs,));
        let admit = inputs_type.as_ref().map(|_| quote!(cx.admit(inputs)?;));
        let steps = self.plan.steps.iter().filter(|step| !step.is_completion);
        let steps = steps.map(|step| &self.names.procedures[step.procedure]);
        let name = &self.names.solution;
        let docs = docs(
            &format!("The solution of the analysis {}.", code_span(&self.plan.title.name)),
            &self.plan.title.doc,
        );
        let solution = quote! {
            #docs
            pub struct #name<'a> { cx: Context<'a> }
        };
        let implementation = quote! {
            impl<'a> #name<'a> {
                /// Runs every declaration of the spec.
                #[inline]
                pub fn solve(#parameter) -> rt::Result<Self> {
                    Self::solve_with(#argument &rt::Options::default())
                }

                /// Runs every declaration of the spec, with the given `options`.
                #[inline]
                pub fn solve_with(#parameter options: &rt::Options) -> rt::Result<Self> {
                    let cx = Context::new(options);
                    #admit
                    #(cx.#steps()?;)*
                    if options.verify {
                        cx.verify()?;
                    }
                    Ok(Self { cx })
                }

                #(#methods)*
            }
        };
        vec![inputs.unwrap_or_default(), solution, implementation]
    }

    fn accessor(&mut self, name: &Ident, accessor: &'p Accessor) -> TokenStream {
        let mut method = Method::default();
        let (ty, value) = self.function(&[], |this| this.access(accessor, &mut method));
        let Method { parameters, statements } = method;
        let result = value.result();
        let body = identifiers(quote!(#statements #result), &mut |name| {
            if name == "self" { format_ident!("cx") } else { name }
        });
        let docs = docs(&self.summary(accessor), &accessor.declared.doc);
        quote! {
            #docs
            #[inline]
            pub fn #name(&self, #(#parameters),*) -> rt::Result<#ty> {
                let cx = &self.cx;
                #body
            }
        }
    }

    /// The plain type and the value of a method's result.
    fn access(&mut self, accessor: &'p Accessor, method: &mut Method) -> (TokenStream, Code) {
        let names = self.names;
        let place = accessor.place;
        match accessor.access {
            Access::Evaluate(_, ref procedure) => self.evaluation(procedure, place, method),
            Access::Points { equation, is_total } => {
                let constant = &names.equations[equation].constant;
                method.statements.extend(is_total.then(|| self.solve_everywhere(equation)));
                let points = Code::Value(
                    quote!(rt::solve::sorted_points(#constant, self)?.as_slice().to_vec()),
                );
                self.list(points, self.plan.equations[equation].point, place)
            }
            Access::Satisfying(query) => {
                let marker = &names.queries[query].ty;
                self.list(
                    Code::Tried(quote!(rt::ctl::satisfying(#marker, self))),
                    self.plan.point_of(query),
                    place,
                )
            }
            Access::Witness(query) => {
                self.question(query, quote!(why), quote!(Verdict), place, method)
            }
            Access::Successors(query) => {
                self.question(query, quote!(successors), quote!(Successors), place, method)
            }
            Access::Terms(variables) => {
                let system = &names.systems[variables.system];
                let variable = self.take_variable(variables.family, place, method);
                (
                    quote!(Vec<::std::string::String>),
                    Code::Tried(quote!(self.#system.get().terms(#variable, self))),
                )
            }
            Access::Arguments(variables, constructor) => {
                let system = &names.systems[variables.system];
                let constant = &names.constructors[constructor];
                let variable = self.take_variable(variables.family, place, method);
                let arguments =
                    Code::Tried(quote!(self.#system.get().arguments(#constant, #variable, self)));
                self.list(arguments, self.plan.constructors[constructor].argument, place)
            }
            Access::Derivations(variables) => {
                let index = self.take(self.plan.families[variables.family].index, place, method);
                let report = self.variables_report(variables);
                let ty = quote!(Vec<(::std::string::String, Vec<rt::report::Link>)>);
                (ty, Code::Tried(quote!(rt::closure::derivations(&*#report, #index, self))))
            }
            Access::Indexes(Variables { system, family, .. }) => {
                let system = &names.systems[system];
                let constant = &names.families[family];
                self.list(
                    Code::Tried(quote!(self.#system.get().indexes(#constant, self))),
                    self.plan.families[family].index,
                    place,
                )
            }
        }
    }

    fn evaluation(
        &mut self,
        procedure: &'p Procedure,
        place: PlaceId,
        method: &mut Method,
    ) -> (TokenStream, Code) {
        let Some((Statement::Return(result), statements)) = procedure.body.split_last() else {
            unreachable!("an accessor ends in its result")
        };
        self.scope.procedure = Some(procedure);
        let parameters = self.parameters(procedure.parameter_types().collect(), place, method);
        self.scope.variables.extend(procedure.parameters.iter().copied().zip(parameters));
        method.statements.extend(self.statements(statements));
        let value = self.expr(result);
        (self.plain_type(result.ty, &quote!()), self.export(&value, result.ty, self.at(place)))
    }

    /// Adds parameters of the plain forms of `types`, and gives their values.
    fn parameters(&mut self, types: Vec<TypeId>, place: PlaceId, method: &mut Method) -> Vec<Code> {
        let names = Vec::from_iter(types.iter().map(|&ty| self.local_for(ty)));
        let origin = self.plain_origin(place);
        let add = |(name, ty): (Ident, TypeId)| {
            let plain = self.plain_type(ty, &quote!());
            let value = self.import(quote!(#name), ty, &origin).owned();
            method.parameters.push(quote!(#name: #plain));
            method
                .statements
                .extend((name != value.to_string()).then(|| quote!(let #name = #value;)));
            self.stored(quote!(#name), ty)
        };
        names.into_iter().zip(types).map(add).collect()
    }

    /// Adds a parameter for each component of a `ty`, and gives a reference to the whole.
    fn take(&mut self, ty: TypeId, place: PlaceId, method: &mut Method) -> TokenStream {
        let mut components = self.plan.types.components(ty);
        components.retain(|&ty| self.plan.types[ty] != Type::Unit);
        let parts =
            self.parameters(components, place, method).into_iter().map(|part| part.receiver());
        let whole =
            parts.rev().reduce(|rest, part| quote!((#part, #rest))).unwrap_or_else(|| quote!(()));
        quote!(&#whole)
    }

    /// Adds parameters for an index, and gives the variable of `family` there, if it has been made.
    fn take_variable(
        &mut self,
        family: FamilyId,
        place: PlaceId,
        method: &mut Method,
    ) -> TokenStream {
        let index = self.take(self.plan.families[family].index, place, method);
        let family = &self.names.families[family];
        quote!(self.store.find(#family, #index))
    }

    /// The vector `items` of `ty`s, as one of plain values.
    fn list(&mut self, items: Code, ty: TypeId, place: PlaceId) -> (TokenStream, Code) {
        let plain = self.plain_type(ty, &quote!());
        (quote!(Vec<#plain>), self.export_items(items, &[ty], self.at(place)))
    }

    /// The `answer` that a `function` of `rt::ctl` gives about a point.
    fn question(
        &mut self,
        query: QueryId,
        function: TokenStream,
        answer: TokenStream,
        place: PlaceId,
        method: &mut Method,
    ) -> (TokenStream, Code) {
        let marker = &self.names.queries[query].ty;
        let ty = self.plan.point_of(query);
        let asked = self.take(ty, place, method);
        let [found, point] = ["found", "point"].map(|name| self.local(name));
        let converted = self.export(&self.stored(quote!(#point), ty), ty, self.at(place));
        let plain = self.plain_type(ty, &quote!());
        let mut value = quote!(rt::ctl::#function(#marker, self, #asked));
        if !converted.is_stored() {
            let converted = converted.result();
            value.extend(quote!(?.map(|#found| #found.try_map(|#point| #converted)).transpose()));
        }
        (quote!(Option<rt::ctl::#answer<#plain>>), Code::Tried(value))
    }

    fn summary(&self, accessor: &Accessor) -> String {
        let it = code_span(&accessor.declared.name);
        match accessor.access {
            Access::Evaluate(Evaluation::Value, _) => format!("The value of {it}."),
            Access::Evaluate(Evaluation::Function, _) => format!("Calls the function {it}."),
            Access::Evaluate(Evaluation::Equation, _) => {
                format!("Calls the equation {it}, and solves it as far as this argument needs.")
            }
            Access::Evaluate(Evaluation::Pre, _) => {
                format!("The join of the states that {it} was called with at a point.")
            }
            Access::Evaluate(Evaluation::Post, _) => format!("The result of {it} at a point."),
            Access::Evaluate(Evaluation::Holds, _) => format!(
                "Whether the query {it} holds at a point. It does not at one that was never reached."
            ),
            Access::Evaluate(Evaluation::Solution, _) => {
                format!("The solution of the variable {it}.")
            }
            Access::Points { .. } => format!("The points of {it}, in printing order."),
            Access::Satisfying(_) => {
                format!("The points where the query {it} holds, in printing order.")
            }
            Access::Witness(_) => format!(
                "A path that shows why the query {it} holds at a point or does not, if the point was reached."
            ),
            Access::Successors(_) => format!(
                "Where the paths of the query {it} go from a point, if the point was reached."
            ),
            Access::Terms(_) => format!("The atomic terms of the variable {it}, as text."),
            Access::Arguments(_, constructor) => {
                let constructor = code_span(&self.plan.constructors[constructor].name);
                format!("The arguments of the {constructor} terms of the variable {it}.")
            }
            Access::Derivations(_) => format!(
                "Each element of {it} as text, with the constraints that brought it. This needs `Options::provenance`."
            ),
            Access::Indexes(_) => {
                format!("The indexes at which a term reaches {it}, in printing order.")
            }
        }
    }
}

/// `name` as code in Markdown. A symbolic name may have a backquote in it.
pub fn code_span(name: &str) -> String {
    format!("`{}`", name.replace('`', "'"))
}
