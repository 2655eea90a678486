//! Rust expressions in a spec.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rabbit_syntax::Span;
use rabbit_types::ir::{Escape, HostKind, Type, TypeId, Used};

use super::Emitter;
use super::convert::Source;
use super::tables::crate_paths;
use crate::rust::{Code, Step, Steps, block, tuple};

impl Emitter<'_> {
    pub fn escape(&mut self, escape: &Escape, ty: TypeId, span: Span) -> TokenStream {
        let (mut steps, mut names, mut values) = (Steps::new(), Vec::new(), Vec::new());
        let number = Literal::u32_unsuffixed(span.start);
        let mut via = quote!(rt::host::Via::escape(#number));
        for (text, used) in &escape.uses {
            let (origin, origin_type, value) = match used {
                Used::Host(variable) => {
                    let binding = self.scope.hosts[variable].clone();
                    (binding.origin, binding.origin_type, binding.name.into_token_stream())
                }
                Used::Rabbit(variable) => {
                    let code = self.expr(variable);
                    let code = self.settle(code, variable.ty, "variable", &mut steps);
                    (code.clone(), variable.ty, self.lend(code, variable.ty, span, &mut steps))
                }
            };
            if origin_type == ty
                && matches!(self.spec.types[ty], Type::Host(_))
                && self.makes_nodes(ty)
            {
                let origin = origin.owned();
                via = quote!(#via.starting_at(#origin));
            } else if self.plan.copy.contains(&origin_type) && !self.spec.is_lattice(origin_type) {
                let origin = origin.owned();
                via = quote!(#via.and(#origin));
            }
            if value.to_string() != *text {
                names.push(format_ident!("{text}"));
                values.push(value);
            }
        }
        if !names.is_empty() && self.makes_nodes(ty) {
            // The escape's own names may hide the variables that `via` reads.
            let name = self.hidden_name("via");
            steps.push(Step::Do(quote!(let #name = #via;)));
            via = quote!(#name);
        }
        if !names.is_empty() {
            let (names, values) = (tuple(names), tuple(values));
            steps.push(Step::Do(quote!(let #names = #values;)));
        }
        let operand = self.operand(&escape.rust, ty, span);
        let source = Source { span, via, is_escape: true };
        let value = self.scoped(|this| {
            escape.uses.iter().for_each(|used| this.scope.names.take(&used.0));
            this.import(operand.into_token_stream(), ty, &source)
        });
        if self.vocabulary.names_an_enum(&escape.rust) {
            // A host item hides a generated enum of the same name.
            steps.insert(
                0,
                Step::Do(quote!(
                    use super::*;
                )),
            );
        }
        block(&steps, value)
    }

    /// A name that no escape has for a variable.
    fn hidden_name(&mut self, wanted: &str) -> Ident {
        loop {
            let name = self.scope.names.fresh(wanted);
            if !self.vocabulary.has(&name.to_string()) {
                return name;
            }
        }
    }

    pub fn makes_nodes(&self, ty: TypeId) -> bool {
        crate::plan::syntax::types_within(self.spec, ty).into_iter().any(|part| {
            matches!(self.spec.types[part], Type::Host(host) if self.spec.hosts[host].kind == HostKind::Node)
        })
    }

    /// The escape `rust`, in a form that `&` can go before and `.method()` after.
    pub fn operand(&mut self, rust: &str, ty: TypeId, span: Span) -> Ident {
        use syn::Expr as E;
        let expr: E = syn::parse_str(rust).expect("the checker has parsed it");
        let tokens = crate_paths(expr.to_token_stream());
        let is_as_written = !rust.contains('\n')
            && !rust.contains("//")
            && !rust.contains("super")
            && !rust.contains("self");
        let text = if is_as_written { rust.trim().to_owned() } else { tokens.to_string() };
        let is_collection = matches!(self.spec.types[ty], Type::Power(_) | Type::Map(..));
        let text = match expr {
            E::Field(_) | E::Index(_) if is_collection => format!("{text}.iter()"),
            E::Field(_) | E::Index(_) if matches!(self.spec.types[ty], Type::Pair(..)) => {
                format!("(&{text})")
            }
            E::Path(_)
            | E::Field(_)
            | E::Index(_)
            | E::Call(_)
            | E::MethodCall(_)
            | E::Macro(_) => text,
            E::Paren(_) | E::Tuple(_) | E::Array(_) | E::Lit(_) => text,
            _ => format!("({text})"),
        };
        self.mark(text, span)
    }

    /// The trivial `value`, as an escape sees it.
    fn lend(&mut self, value: Code, ty: TypeId, span: Span, steps: &mut Steps) -> TokenStream {
        match self.spec.types[ty] {
            Type::Host(_) => self.host_reference(&value, ty),
            Type::Pair(..) => {
                let parts = self.flatten(value, ty, steps);
                tuple(Vec::from_iter(
                    parts.into_iter().map(|(part, ty)| self.lend(part, ty, span, steps)),
                ))
            }
            _ => self.export(value, ty, span),
        }
    }

    /// The value `rust` as a `sum`, in the summand that its Rust type picks.
    pub fn pick_summand(&mut self, rust: TokenStream, sum: TypeId, source: &Source) -> TokenStream {
        let method = match self.pickers.get(&sum) {
            Some(known) => known.clone(),
            None => {
                let method = self
                    .members
                    .fresh(&format!("into_rabbit_{}", crate::rust::snake(&self.title(sum))));
                self.pickers.insert(sum, method.clone());
                self.detached(&["via"], |this| {
                    this.define_pickers(&method, sum, &mut Vec::new(), sum, source.span)
                });
                method
            }
        };
        let (method, via) = (self.mark(method.to_string(), source.span), &source.via);
        quote!(#rust.#method(self, #via)?)
    }

    /// Declares a trait for each Rust type that can be cast to `sum` by way of `ty` and `path`.
    /// They have one `method` name, and method look-up sees through pointers to find the right one.
    fn define_pickers(
        &mut self,
        method: &Ident,
        sum: TypeId,
        path: &mut Vec<(usize, TypeId)>,
        ty: TypeId,
        span: Span,
    ) {
        let (rust, is_node) = match self.spec.types[ty] {
            Type::Sum(ref summands) => {
                for (position, &summand) in summands.iter().enumerate() {
                    path.push((position, ty));
                    self.define_pickers(method, sum, path, summand, span);
                    path.pop();
                }
                return;
            }
            Type::Symbol(_) => (quote!(str), false),
            _ if self.is_string(ty) => (quote!(str), false),
            Type::Host(host) => (self.host_type(host).into_token_stream(), self.makes_nodes(ty)),
            Type::Int | Type::Bool | Type::Enum(_) => (self.ty(ty), false),
            _ => return,
        };
        let source = Source { span, via: quote!(via), is_escape: false };
        let plain = self.import(quote!(cx), ty, &source);
        let value =
            path.iter().rev().fold(plain, |value, &(summand, ty)| self.cast(summand, value, ty));
        // Conversions are written for methods of the context; here `self` is the value.
        let value = crate::rust::identifiers(value, &mut |name| match name.to_string().as_str() {
            "self" => format_ident!("cx"),
            "cx" => format_ident!("self"),
            _ => name,
        });
        let (name, result) = (self.items.fresh(&format!("Into{}", self.title(sum))), self.ty(sum));
        let (lifetime, allow) = (is_node.then(|| quote!('a)), super::allow_spec_lints());
        let signature = quote!(fn #method(&#lifetime self, cx: &Context<'a>, via: rt::host::Via) -> rt::Result<#result>);
        self.declare(quote!(#allow trait #name<'a> { #signature; }));
        self.declare(quote!(#allow impl<'a> #name<'a> for #rust { #signature { Ok(#value) } }));
    }
}
