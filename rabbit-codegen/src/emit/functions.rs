//! Functions, each of which is a method of the context.
//!
//! A local function takes the variables that it captures as extra parameters. A function value is
//! an enum with a variant for each function of its type, so it is plain data like any other value.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_syntax::Span;
use rabbit_types::ir::{
    EquationId, Expr, ExprKind, FunctionId, LocalId, Match, Node, Pattern, PatternKind, Type,
    TypeId,
};

use super::Emitter;
use crate::plan::Thing;
use crate::plan::syntax::Var;
use crate::rust::{Code, Steps, block, camel, nest, snake};

/// A function, as far as its callers need to know it.
#[derive(Clone, Debug)]
pub(crate) struct Callee {
    method: Ident,
    captures: Vec<Var>,
    parameter: TypeId,
    /// How many Rust parameters the components of `parameter` are spread over.
    arity: usize,
}

/// The values of one function type.
#[derive(Debug)]
pub(crate) struct Closures {
    name: Ident,
    apply: Ident,
    variants: Vec<(Ident, Target)>,
}

#[derive(Clone, Debug)]
enum Target {
    Function(Callee),
    Equation(EquationId),
}

impl Emitter<'_> {
    fn callee(&mut self, name: &str, body: &Match, captures: Vec<Var>) -> Callee {
        let arity = body.clauses.iter().map(|clause| spine(&clause.0).len()).max().unwrap_or(1);
        let parameter = body.clauses[0].0.ty;
        Callee { method: self.members.fresh(&snake(name)), captures, parameter, arity }
    }

    fn top_level(&mut self, id: FunctionId) -> Callee {
        if !self.functions.contains_key(&id) {
            let function = &self.spec.functions[id];
            let callee = self.callee(&function.name.text, &function.body, Vec::new());
            self.functions.insert(id, callee);
        }
        self.functions[&id].clone()
    }

    pub fn define_functions(&mut self) {
        for (id, function) in self.spec.functions.iter() {
            let callee = self.top_level(id);
            let recursive = self.plan.graph.is_recursive(Thing::Function(id));
            let guard = recursive.then_some((function.name.text.as_str(), function.name.span));
            self.define(&callee, &function.body, guard);
        }
    }

    /// Makes methods of the local `functions`, which may call each other.
    pub fn lift_functions(&mut self, functions: &[(LocalId, Match)]) {
        let nodes =
            Vec::from_iter(functions.iter().flat_map(|function| Node::of_match(&function.1)));
        let own = Vec::from_iter(functions.iter().map(|function| Var::Local(function.0)));
        let mut free = crate::plan::syntax::free(nodes);
        let recursive = own.iter().filter(|var| free.remove(var)).count() > 0;
        let captures = self.captures(free);
        for (local, body) in functions {
            let callee = self.callee(&self.spec.locals[*local].name, body, captures.clone());
            self.lifted.insert(*local, callee);
        }
        for (local, body) in functions {
            let guard = recursive.then_some((self.spec.locals[*local].name.as_str(), body.span));
            self.define(&self.lifted[local].clone(), body, guard);
        }
    }

    /// What a local function captures, if `local` is one.
    pub fn captures_of(&self, local: LocalId) -> Option<&[Var]> {
        self.lifted.get(&local).map(|callee| callee.captures.as_slice())
    }

    /// Emits the method of `callee`. With a `guard`, it grows the stack and cannot recurse for ever.
    fn define(&mut self, callee: &Callee, body: &Match, guard: Option<(&str, Span)>) {
        let method = self.detached(&[], |this| {
            let (mut parameters, prologue) = this.receive(&callee.captures);
            let hints = spine(&body.clauses[0].0);
            let (mut parts, mut sets) = (Vec::new(), Vec::new());
            for (position, ty) in
                this.spread(callee.parameter, callee.arity).into_iter().enumerate()
            {
                let hint =
                    hints.get(position).filter(|hint| hint.ty == ty && body.clauses.len() == 1);
                let wanted = hint.map_or_else(|| snake(&this.title(ty)), |hint| this.hint(hint));
                let (name, rust) = (this.scope.names.fresh(&wanted), this.parameter_type(ty));
                parameters.push(quote!(#name: #rust));
                parts.push(this.parameter(&name, ty));
                sets.extend(matches!(this.spec.types[ty], Type::Power(_)).then_some(name));
            }
            let mut arms = nest(&prologue, this.match_body(&joined(parts), body));
            if let Some((name, span)) = guard {
                let at = this.place(span);
                arms = match sets.as_slice() {
                    [] => quote!(self.solver.meter().recurse(#name, #at, || { #arms })),
                    [first, others @ ..] => quote! {
                        self.solver.meter().recurse_holding(#name, #at, #first.weight()#(.max(#others.weight()))*, || { #arms })
                    },
                };
            }
            let (name, result) = (&callee.method, this.ty(body.clauses[0].1.ty));
            let origin = this.origin(body.span);
            quote!(#origin fn #name(&self, #(#parameters),*) -> rt::Result<#result> { #arms })
        });
        self.methods.push(method);
    }

    /// The body of a function that matches `subject` against the clauses of `body`.
    pub fn match_body(&mut self, subject: &Code, body: &Match) -> TokenStream {
        self.clauses(
            subject,
            body,
            &|result| quote!(return Ok(#result);),
            &|result| quote!(Ok(#result)),
        )
    }

    /// The types of the `arity` parts of `ty`.
    fn spread(&self, ty: TypeId, arity: usize) -> Vec<TypeId> {
        if arity == 1 {
            return vec![ty];
        }
        let (first, rest) = self.parts_of(ty);
        [vec![first], self.spread(rest, arity - 1)].concat()
    }

    /// Calls `function` as a method of `context`. The result is a `Result`.
    pub fn call_on(
        &mut self,
        context: TokenStream,
        function: FunctionId,
        argument: Code,
    ) -> TokenStream {
        let callee = self.top_level(function);
        self.invoke(context, &callee, Vec::new(), argument)
    }

    pub fn call(&mut self, function: FunctionId, argument: Code) -> TokenStream {
        let call = crate::rust::grouped(self.call_on(quote!(self), function, argument));
        quote!(#call?)
    }

    fn invoke(
        &mut self,
        context: TokenStream,
        callee: &Callee,
        mut arguments: Vec<TokenStream>,
        argument: Code,
    ) -> TokenStream {
        let (mut steps, mut rest, mut ty) = (Steps::new(), argument, callee.parameter);
        for _ in 1..callee.arity {
            let (first_type, rest_type) = self.parts_of(ty);
            let (first, others) =
                self.halves(rest, ty, ["first".into(), "rest".into()], &mut steps);
            arguments.push(self.argument(&first, first_type));
            (rest, ty) = (others, rest_type);
        }
        arguments.push(self.argument(&rest, ty));
        let method = &callee.method;
        block(&steps, quote!(#context.#method(#(#arguments),*)))
    }

    pub fn apply(&mut self, function: &Expr, argument: &Expr) -> TokenStream {
        match function.kind {
            ExprKind::Function(id) => {
                let argument = self.expr(argument);
                self.call(id, argument)
            }
            ExprKind::Equation(id) if !self.plan.snapshots.contains_key(&id) => {
                self.apply_equation(id, argument, function.span)
            }
            ExprKind::Local(local) if let Some(callee) = self.lifted.get(&local).cloned() => {
                let (captured, argument) = (self.pass(&callee.captures), self.expr(argument));
                let call =
                    crate::rust::grouped(self.invoke(quote!(self), &callee, captured, argument));
                quote!(#call?)
            }
            _ => {
                self.ty(function.ty);
                let (apply, at) =
                    (self.closures[&function.ty].apply.clone(), self.place(function.span));
                let (closure, code) = (self.expr(function).borrowed(), self.expr(argument));
                let argument = self.argument(&code, argument.ty);
                quote!(self.#apply(#closure, #argument, #at)?)
            }
        }
    }

    /// The value of the local function `local`, or of any other variable.
    pub fn local(&mut self, local: LocalId) -> Code {
        match self.lifted.get(&local).cloned() {
            Some(callee) => {
                Code::Value(self.closure_of(Target::Function(callee), self.spec.locals[local].ty))
            }
            None => self.scope.locals[&local].clone(),
        }
    }

    /// The value of a `fn`, or of the name of a function or function equation.
    pub fn closure(&mut self, expr: &Expr) -> TokenStream {
        let target = match &expr.kind {
            ExprKind::Function(id) => Target::Function(self.top_level(*id)),
            ExprKind::Equation(id) => Target::Equation(*id),
            ExprKind::Lambda(body) => {
                let captures = self.captures(crate::plan::syntax::free([Node::Expr(expr)]));
                let callee = self.callee("lambda", body, captures);
                self.define(&callee, body, None);
                Target::Function(callee)
            }
            _ => unreachable!("only these name a function"),
        };
        self.closure_of(target, expr.ty)
    }

    fn closure_of(&mut self, target: Target, ty: TypeId) -> TokenStream {
        let path = self.ty(ty);
        let (source, captures) = match &target {
            Target::Function(callee) => {
                (format!("Call {}", callee.method), callee.captures.clone())
            }
            Target::Equation(id) => (format!("Solve {}", self.equation(*id).marker), Vec::new()),
        };
        let variants = &mut self.closures.get_mut(&ty).expect("`ty` has declared it").variants;
        let known =
            variants.iter().find(|(_, other)| target.is(other)).map(|variant| variant.0.clone());
        let variant = known.unwrap_or_else(|| {
            let name = quote::format_ident!("{}No{}", camel(&source), variants.len());
            variants.push((name.clone(), target));
            name
        });
        if captures.is_empty() {
            return quote!(#path::#variant);
        }
        let values = Vec::from_iter(captures.iter().map(|&var| self.captured(var).0.owned()));
        quote!(#path::#variant(::std::sync::Arc::new((#(#values,)*))))
    }

    pub fn closure_type(&mut self, ty: TypeId) -> Ident {
        let name = self.items.fresh("Closure");
        let closures = Closures {
            name: name.clone(),
            apply: self.members.fresh("apply"),
            variants: Vec::new(),
        };
        self.closures.insert(ty, closures);
        name
    }

    /// Declares the function types, once all their values are known.
    pub fn define_closures(&mut self) {
        let mut done = std::collections::BTreeSet::new();
        while let Some(&ty) = self.closures.keys().find(|ty| !done.contains(*ty)) {
            done.insert(ty);
            self.detached(&["closure", "argument", "at", "captured"], |this| {
                this.define_closure_type(ty)
            });
        }
    }

    fn define_closure_type(&mut self, ty: TypeId) {
        let Closures { name, apply, variants } = &self.closures[&ty];
        let (name, apply, variants) = (name.clone(), apply.clone(), variants.clone());
        let (parameter, result) = self.parts_of(ty);
        let argument = self.parameter(&quote::format_ident!("argument"), parameter);
        let (mut declarations, mut arms) = (Vec::new(), Vec::new());
        for (variant, target) in variants {
            let (types, call) = match target {
                Target::Function(callee) => self.resume(&callee, argument.clone()),
                Target::Equation(id) => {
                    let call =
                        self.call_equation(id, argument.clone(), self.spec.equations[id].name.span);
                    (Vec::new(), quote!(Ok(#call)))
                }
            };
            let payload = (!types.is_empty()).then(|| quote!((::std::sync::Arc<(#(#types,)*)>)));
            let binder = payload.as_ref().map(|_| quote!((ref captured)));
            declarations.push(quote!(#variant #payload));
            arms.push(quote!(#name::#variant #binder => #call,));
        }
        let allow = super::allow_spec_lints();
        self.declare(quote! {
            #allow
            #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            enum #name { #(#declarations),* }
        });
        self.declare(quote!(impl rt::Value for #name {}));
        self.declare(quote! {
            impl<'a> rt::Show<Context<'a>> for #name {
                fn view<'c>(&self, _: rt::report::Form, _: &'c Context<'a>) -> rt::Result<rt::View<'c>> {
                    Ok(rt::View::Word(0, "fn".into()))
                }
            }
        });
        let (parameter, result) = (self.parameter_type(parameter), self.ty(result));
        self.methods.push(quote! {
            fn #apply(&self, closure: &#name, argument: #parameter, at: &rt::Place) -> rt::Result<#result> {
                self.solver.meter().recurse("fn", at, || match *closure { #(#arms)* })
            }
        });
    }

    /// The types of what `callee` captures, and a call to it with the values in `captured`.
    fn resume(&mut self, callee: &Callee, argument: Code) -> (Vec<TokenStream>, TokenStream) {
        let (mut types, mut arguments) = (Vec::new(), Vec::new());
        for (position, &var) in callee.captures.iter().enumerate() {
            let (ty, field) = (self.capture_type(var), crate::rust::number(position));
            types.push(self.ty(ty));
            arguments.push(self.argument(&self.stored(quote!(captured.#field), ty), ty));
        }
        (types, self.invoke(quote!(self), callee, arguments, argument))
    }
}

impl Target {
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Function(a), Self::Function(b)) => a.method == b.method,
            (Self::Equation(a), Self::Equation(b)) => a == b,
            _ => false,
        }
    }
}

/// The components of a tuple pattern.
fn spine(pattern: &Pattern) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Pair(first, rest) => [vec![&**first], spine(rest)].concat(),
        PatternKind::Guard(inner, _) => spine(inner),
        _ => vec![pattern],
    }
}

/// The tuple of `parts`, of which there is at least one.
pub(crate) fn joined(parts: Vec<Code>) -> Code {
    parts.into_iter().rev().reduce(|rest, part| Code::pair(part, rest)).expect("a tuple has parts")
}
