//! The typed API: a struct of inputs, and a solution with a method for each result.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_types::ir::{
    Action, Coordinate, EquationId, FunctionId, Item, MapKind, Name, Side, Type, TypeId, ValueId,
};

use super::convert::Source;
use super::functions::joined;
use super::steps::Task;
use super::{Emitter, allow_spec_lints};
use crate::plan::pivot;
use crate::rust::{Code, Names, camel, docs, identifiers, snake, tuple};

#[derive(Debug, Default)]
pub(crate) struct Api {
    /// The solution's type.
    name: Option<Ident>,
    method_names: Names,
    methods: Vec<TokenStream>,
}

impl Emitter<'_> {
    pub(super) fn name_api(&mut self) {
        let last = self.spec.analyses.values().next_back().expect("a spec has an analysis");
        self.api.name = Some(self.type_name(&camel(&last.name.text), "Analysis"));
        self.api.method_names = Names::new(Default::default(), &["solve", "solve_with"]);
    }

    pub(super) fn typed_api(&mut self, tasks: &[Task]) -> Vec<TokenStream> {
        // The last analysis has first choice of names, and needs no prefix.
        for (position, analysis) in self.spec.analyses.values().rev().enumerate() {
            for (name, item) in &analysis.exports {
                let name = if position == 0 {
                    name.clone()
                } else {
                    format!("{} {name}", analysis.name.text)
                };
                match *item {
                    Item::Value(value) => self.value_api(&name, value),
                    Item::Function(function) => self.function_api(&name, function),
                    Item::Equation(equation) => self.equation_api(&name, equation),
                    Item::Query(query) => self.query_api(&name, query),
                    Item::Family(system, family) => self.family_api(&name, system, family),
                }
            }
        }
        let (inputs, parameter, admit) = self.inputs_api();
        let argument = parameter.as_ref().map(|_| quote!(inputs,));
        let last = &self.spec.analyses.values().next_back().expect("a spec has an analysis").name;
        let docs =
            docs(&format!("The solution of the analysis {}.", code_span(&last.text)), &last.doc);
        let (name, methods, allow) = (&self.api.name, &self.api.methods, allow_spec_lints());
        let steps = tasks.iter().map(|task| &task.method);
        let solution = quote! {
            #docs
            pub struct #name<'a> {
                cx: Context<'a>,
            }
        };
        let implementation = quote! {
            #allow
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
                    cx.verify()?;
                    Ok(Self { cx })
                }

                #(#methods)*
            }
        };
        vec![inputs, solution, implementation]
    }

    /// The spec's inputs, in order.
    pub(super) fn inputs(&self) -> Vec<(ValueId, Option<&'_ (String, rabbit_syntax::Span)>)> {
        let actions = self.spec.steps.iter().map(|step| &step.action);
        actions
            .filter_map(|action| match action {
                Action::Input { value, reader } => Some((*value, reader.as_ref())),
                _ => None,
            })
            .collect()
    }

    /// The struct of inputs, the parameter that takes it, and the statement that stores them.
    fn inputs_api(&mut self) -> (TokenStream, Option<TokenStream>, TokenStream) {
        let values = Vec::from_iter(self.inputs().into_iter().map(|input| input.0));
        if values.is_empty() {
            return Default::default();
        }
        let (mut names, mut fields, mut stores) = (Names::default(), Vec::new(), Vec::new());
        let mut borrows = false;
        for value in values {
            let rabbit_types::ir::Value { name, ty } = &self.spec.values[value];
            let field = names.fresh(&snake(&name.text));
            let (rust, code) = self.detached(&["inputs", "rows", "key", "element"], |this| {
                this.input_value(quote!(inputs.#field), *ty, name)
            });
            let docs = docs(&format!("The input {}.", code_span(&name.text)), &name.doc);
            borrows |= self.borrows(*ty);
            fields.push(quote!(#docs pub #field: #rust));
            stores.push(self.store(value, code));
        }
        let (lifetime, allow) = (borrows.then(|| quote!(<'a>)), allow_spec_lints());
        let method = self.members.fresh("admit");
        self.methods.push(quote! {
            #[inline]
            fn #method(&self, inputs: Inputs #lifetime) -> rt::Result<()> { #(#stores)* Ok(()) }
        });
        let declaration = quote! {
            /// What the analysis is run on. A map to sets is given as rows of a key and an element.
            #allow
            pub struct Inputs #lifetime { #(#fields,)* }
        };
        (declaration, Some(quote!(inputs: Inputs #lifetime,)), quote!(cx.#method(inputs)?;))
    }

    /// Whether the plain type of `ty` has a lifetime.
    fn borrows(&self, ty: TypeId) -> bool {
        crate::plan::syntax::types_within(self.spec, ty).into_iter().any(|part| {
            match self.spec.types[part] {
                Type::Symbol(_) | Type::Host(_) => !self.spec.is_lattice(part),
                _ => false,
            }
        })
    }

    /// The type of an input's field, and the value of that `field`.
    fn input_value(
        &mut self,
        field: TokenStream,
        ty: TypeId,
        name: &Name,
    ) -> (TokenStream, TokenStream) {
        let (lifetime, source) = (quote!('a), Source::plain(name.span));
        if let Type::Map(MapKind::Pointwise, key, set) = self.spec.types[ty]
            && let Type::Power(element) = self.spec.types[set]
        {
            let row = tuple([key, element].map(|part| self.plain_type(part, &lifetime)));
            let (key, element) = (
                self.import(quote!(key), key, &source),
                self.import(quote!(element), element, &source),
            );
            let map = self.associated(ty, quote!(from_rows(rows)));
            let rows = quote!({
                let mut rows = Vec::with_capacity(#field.len());
                for (key, element) in #field {
                    rows.push((#key, #element));
                }
                #map
            });
            return (quote!(Vec<#row>), rows);
        }
        (self.plain_type(ty, &lifetime), self.import(field, ty, &source))
    }

    /// Adds a method to the solution, unless one of its types has no plain form.
    ///
    /// It takes the components of an `argument`. `body` gets that, and gives the method's plain
    /// result type and an expression of that type, in which `self` is the context.
    pub fn api_method(
        &mut self,
        (name, summary): (&str, &str),
        declared: &Name,
        argument: Option<TypeId>,
        body: impl FnOnce(&mut Self, Option<Code>) -> Option<(TokenStream, TokenStream)>,
    ) {
        if argument.is_some_and(|ty| !self.has_plain_type(ty, true)) {
            return;
        }
        let written = self.detached(&[], |this| {
            let (mut parameters, mut imports, mut parts) = (Vec::new(), Vec::new(), Vec::new());
            let types = argument.map(|ty| this.components(ty)).unwrap_or_default();
            let names = Vec::from_iter(
                types.iter().map(|&ty| this.scope.names.fresh(&snake(&this.title(ty)))),
            );
            for (name, ty) in names.into_iter().zip(types) {
                let (plain, value) = (
                    this.plain_type(ty, &quote!()),
                    this.import(quote!(#name), ty, &Source::plain(declared.span)),
                );
                parameters.push(quote!(#name: #plain));
                imports.push(quote!(let #name = #value;));
                parts.push(this.stored(quote!(#name), ty));
            }
            let (result, value) = body(this, argument.map(|_| joined(parts)))?;
            Some((parameters, result, quote!(#(#imports)* Ok(#value))))
        });
        let Some((parameters, result, body)) = written else { return };
        let body =
            identifiers(body, &mut |name| if name == "self" { format_ident!("cx") } else { name });
        let docs = docs(&summary.replace("{}", &code_span(&declared.text)), &declared.doc);
        let name = self.api.method_names.fresh(&snake(name));
        self.api.methods.push(quote! {
            #docs
            #[inline]
            pub fn #name(&self, #(#parameters),*) -> rt::Result<#result> {
                let cx = &self.cx;
                #body
            }
        });
    }

    /// The plain type of `ty`, and `value` as one: a result for [`Self::api_method`].
    pub fn api_result(
        &mut self,
        value: Code,
        ty: TypeId,
        declared: &Name,
    ) -> Option<(TokenStream, TokenStream)> {
        self.has_plain_type(ty, false)
            .then(|| (self.plain_type(ty, &quote!()), self.export(value, ty, declared.span)))
    }

    fn value_api(&mut self, name: &str, value: ValueId) {
        let rabbit_types::ir::Value { name: declared, ty } = &self.spec.values[value];
        self.api_method((name, "The value of {}."), declared, None, |this, _| {
            let slot = this.slot(value);
            this.api_result(this.reference(quote!(self.#slot.get()), *ty), *ty, declared)
        });
    }

    fn function_api(&mut self, name: &str, id: FunctionId) {
        let function = &self.spec.functions[id];
        self.api_method(
            (name, "Calls the function {}."),
            &function.name,
            Some(function.parameter),
            |this, argument| {
                let result = this.call(id, argument?);
                this.api_result(this.made(result, function.result), function.result, &function.name)
            },
        );
    }

    fn equation_api(&mut self, name: &str, id: EquationId) {
        let equation = &self.spec.equations[id];
        let rabbit_types::ir::Definition::Function { parameter, .. } = equation.definition else {
            return self.value_api(name, self.plan.snapshots[&id]);
        };
        let (declared, span) = (&equation.name, equation.name.span);
        let summary = "Calls the equation {}, and solves it as far as this argument needs.";
        self.api_method((name, summary), declared, Some(parameter), |this, argument| {
            let result = this.call_equation(id, argument?, span);
            this.api_result(this.made(result, equation.result), equation.result, declared)
        });
        let Some(pivot) = pivot(self.spec, id) else { return };
        let sides = [
            (
                Side::Pre,
                "pre",
                "The join of the states that {} was called with at a point.",
                pivot.state,
            ),
            (
                Side::Post,
                "post",
                "The result of {} at a point.",
                pivot.state.map(|_| equation.result),
            ),
        ];
        for (side, suffix, summary, ty) in sides {
            self.api_method(
                (&format!("{name} {suffix}"), summary),
                declared,
                Some(pivot.point),
                |this, point| {
                    let (ty, found) = (ty?, this.lookup(side, id, Coordinate::Point, point?, span));
                    this.api_result(this.made(found, ty), ty, declared)
                },
            );
        }
        self.api_method(
            (&format!("{name} points"), "The points of {}, in printing order."),
            declared,
            None,
            |this, _| {
                let [point, points] = ["point", "points"].map(|name| this.scope.names.fresh(name));
                let (ty, plain) = this.api_result(
                    this.reference(quote!(#point), pivot.point),
                    pivot.point,
                    declared,
                )?;
                let (solve, marker) = (this.solve_everywhere(id), this.equation(id).marker);
                let list = quote!({
                    #solve
                    let mut #points = Vec::new();
                    for #point in rt::solve::sorted_points::<#marker, _>(self)?.as_slice() {
                        #points.push(#plain);
                    }
                    #points
                });
                Some((quote!(Vec<#ty>), list))
            },
        );
    }
}

/// `name` as code in Markdown. A symbolic name may have a backquote in it.
fn code_span(name: &str) -> String {
    format!("`{}`", name.replace('`', "'"))
}
