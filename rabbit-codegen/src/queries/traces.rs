//! The expressions that tell the runtime's tracer what a body does.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Expr, ExprKind, Trace};

use crate::emit::Emitter;
use crate::rust::{Steps, block, number};

impl Emitter<'_> {
    /// The context's field that holds the tracer.
    pub(super) fn tracer(&mut self) -> Ident {
        let tracer = self.queries.tracer.take();
        let tracer = tracer.unwrap_or_else(|| self.field("tracer", quote!(rt::ctl::Tracer)));
        self.queries.tracer.insert(tracer).clone()
    }

    pub fn trace(&mut self, trace: Trace, operands: &[Expr]) -> TokenStream {
        let tracer = self.tracer();
        let codes = Vec::from_iter(operands.iter().map(|operand| self.expr(operand).owned()));
        let (value, feeds) = (codes.first(), codes.iter().skip(1));
        let feeds = quote!(&[#(#feeds),*]);
        match trace {
            Trace::State => quote!(rt::ctl::Tracer::STATE),
            Trace::Nothing => quote!(rt::ctl::Tracer::NOTHING),
            Trace::Passed { position, rest } => {
                let position = number(position);
                quote!(self.#tracer.passed(#position, #rest))
            }
            Trace::Apart => quote!({ self.#tracer.open(); (#value, self.#tracer.close()) }),
            Trace::Feed => quote!({ self.#tracer.feed(#feeds); #value }),
            Trace::Pass => quote!(self.#tracer.pass(#feeds, || Ok(#value))?),
            Trace::Call => {
                let (result, callee) =
                    (self.scope.names.fresh("result"), self.callee_of(&operands[0]));
                quote!({ let #result = #value; self.#tracer.called(#callee, #feeds); #result })
            }
        }
    }

    /// The runtime's name for the unknown that `call` has called.
    fn callee_of(&mut self, call: &Expr) -> TokenStream {
        let mut steps = Steps::new();
        let (equation, point) = match &call.kind {
            ExprKind::Equation(id) => (*id, quote!(&())),
            ExprKind::Lookup(_, id, _, point) => (*id, self.expr(point).borrowed()),
            ExprKind::Apply(callee, argument) if let ExprKind::Equation(id) = callee.kind => {
                let argument = self.expr(argument);
                (id, self.point_and_state(id, argument, &mut steps).0.borrowed())
            }
            _ => unreachable!("only these call an equation"),
        };
        let marker = self.equation(equation).marker;
        block(&steps, quote!(rt::solve::find::<#marker, _>(self, #point)))
    }
}
