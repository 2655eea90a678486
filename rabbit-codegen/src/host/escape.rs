//! Rust expressions in a spec.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rabbit_plan::ir::*;

use super::import::Origin;
use crate::rust::{Code, block, from_parent, tuple};
use crate::writer::Writer;

impl<'p> Writer<'p> {
    pub fn escape(&mut self, escape: &'p Escape, ty: TypeId) -> Code {
        self.scoped(|this| {
            let mut statements = TokenStream::new();
            if this.names.vocabulary.names_an_enum(&escape.rust) {
                // A host item hides a generated enum of the same name.
                statements.extend(quote!(
                    use super::*;
                ));
            }
            let mut via = this.via(escape, ty);
            let mut names = Vec::new();
            let mut values = Vec::new();
            for lent in &escape.uses {
                let code = this.expr(&lent.value);
                let value = this.lend(&code, lent.value.ty, escape.place, &mut statements);
                if value.to_string() != lent.name {
                    names.push(format_ident!("{}", lent.name));
                    values.push(value);
                }
            }
            if !names.is_empty() {
                if this.has_nodes(ty) {
                    // The escape's own names may hide the variables that `via` reads.
                    let name = this.hidden_name("via");
                    statements.extend(quote!(let #name = #via;));
                    via = quote!(#name);
                }
                let names = tuple(names);
                let values = tuple(values);
                statements.extend(quote!(let #names = #values;));
            }
            escape.uses.iter().for_each(|lent| this.scope.names.take(&lent.name));
            let operand = this.operand(&escape.rust, ty, escape.place);
            let origin =
                Origin { at: this.at(escape.place).clone(), via, escape: Some(escape.place) };
            block(&statements, this.import(quote!(#operand), ty, &origin))
        })
    }

    /// The way by which an escape of type `ty` reaches the nodes that it gives.
    fn via(&mut self, escape: &'p Escape, ty: TypeId) -> TokenStream {
        let number = Literal::u32_unsuffixed(self.plan.places[escape.place].span.start);
        let mut via = quote!(rt::host::Via::escape(#number));
        for lent in &escape.uses {
            let source = lent.origin.as_ref().unwrap_or(&lent.value);
            let info = self.plan.types.info(source.ty);
            if source.ty == ty && self.host_kind(&info.ty) == Some(HostKind::Node) {
                let node = self.expr(source).owned();
                via.extend(quote!(.starting_at(#node)));
            } else if info.is_copy && !info.is_lattice {
                let step = self.expr(source).owned();
                via.extend(quote!(.and(#step)));
            }
        }
        via
    }

    /// The escape `rust`, in a form that `&` can go before and `.method()` after.
    pub fn operand(&mut self, rust: &str, ty: TypeId, place: PlaceId) -> Ident {
        use syn::Expr as E;
        let expr: E = syn::parse_str(rust).expect("the checker has parsed it");
        let is_as_written = ["\n", "//", "super", "self"].iter().all(|it| !rust.contains(it));
        let text = if is_as_written {
            rust.trim().to_owned()
        } else {
            from_parent(expr.to_token_stream()).to_string()
        };
        let text = match (expr, &self.plan.types[ty]) {
            (E::Field(_) | E::Index(_), Type::Set(..) | Type::Map(..)) => format!("{text}.iter()"),
            (E::Field(_) | E::Index(_), Type::Pair(..)) => format!("(&{text})"),
            (
                E::Path(_)
                | E::Field(_)
                | E::Index(_)
                | E::Call(_)
                | E::MethodCall(_)
                | E::Macro(_),
                _,
            ) => text,
            (E::Paren(_) | E::Tuple(_) | E::Array(_) | E::Lit(_), _) => text,
            _ => format!("({text})"),
        };
        self.mark(text, place)
    }

    /// `value`, as an escape sees it.
    fn lend(
        &mut self,
        value: &Code,
        ty: TypeId,
        place: PlaceId,
        statements: &mut TokenStream,
    ) -> TokenStream {
        match self.plan.types[ty] {
            Type::Host(_) => self.host_reference(value, ty),
            Type::Pair(..) => {
                let parts = self.components(value, ty, statements);
                tuple(Vec::from_iter(
                    parts.iter().map(|(part, ty)| self.lend(part, *ty, place, statements)),
                ))
            }
            _ => self.export(value, ty, self.at(place)).owned(),
        }
    }
}
