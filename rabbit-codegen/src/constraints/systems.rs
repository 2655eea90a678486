//! Closing a system: its constraints, its rules and its images.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{EquationId, ImageId, SystemId, Type, TypeId};

use crate::emit::Emitter;
use crate::plan::first_system;
use crate::plan::syntax::types_within;
use crate::rust::{Code, Step, Steps, nest, snake, tuple};

impl Emitter<'_> {
    /// Statements that close `system`. An equation without an argument is in the slot of its
    /// `plan.snapshots`.
    pub fn close(&mut self, id: SystemId) -> TokenStream {
        let (spec, system) = (self.spec, &self.spec.systems[id]);
        let own = system.equations.iter().filter(|&&it| first_system(spec, it) == Some(id));
        let solve = Vec::from_iter(own.filter_map(|&equation| self.solve_everywhere(equation)));
        let stating = Vec::from_iter(system.equations.iter().map(|&it| self.stating(it)));
        let mut parts = Vec::from_iter(system.rules.iter().map(|&rule| self.rule(rule)));
        for &image in &system.images {
            let set = spec.constructors[spec.images[image].constructor].set;
            parts.extend(system.solved.contains(&set).then(|| self.image(image)));
        }
        let name = &spec.constraint_sets[system.sets[0]].name;
        let (text, at, store) = (&name.text, self.place(name.span), self.constraint_store());
        let (closure, slot) = (self.scope.names.fresh("closure"), &self.constraints.systems[id]);
        quote! {
            #(#solve)*
            let mut #closure = rt::closure::Closure::new(#text, #at, &#store, &self.options);
            #(#closure.state(&self.#stating()?)?;)*
            #(self.#parts(&mut #closure);)*
            self.#slot.set(#closure.close()?);
        }
    }

    /// The method that gives the constraints in the values of `id`.
    fn stating(&mut self, id: EquationId) -> Ident {
        if let Some(known) = self.constraints.equations.get(&id) {
            return known.clone();
        }
        let equation = &self.spec.equations[id];
        let title = format!("{}_constraints", snake(&equation.name.text));
        let body = self.detached(&[], |this| {
            let (gathered, at) = (this.scope.names.fresh("stated"), this.place(equation.name.span));
            let new = quote!(let mut #gathered = rt::closure::Gathered::default(););
            if let Some(&value) = this.plan.snapshots.get(&id) {
                let slot = this.slot(value);
                let value = this.reference(quote!(self.#slot.get()), equation.result);
                let gather = this.gather_constraints(value, equation.result, &gathered, &at);
                return quote!(#new #gather Ok(#gathered.finish()));
            }
            // Calls that come after the first system has been closed add nothing to a later one.
            let kept = this.field(&title, quote!(::std::cell::OnceCell<rt::closure::Constraints>));
            let [point, value] = ["point", "value"].map(|name| this.scope.names.fresh(name));
            let marker = this.equation(id).marker;
            let output = quote!(rt::solve::post::<#marker, _>(self, #point)?);
            let output = this.result_of(id, output, equation.name.span);
            let stored = this.stored(quote!(#value), equation.result);
            let gather = this.gather_constraints(stored, equation.result, &gathered, &at);
            quote! {
                #new
                if self.#kept.get().is_none() {
                    for #point in rt::solve::points::<#marker, _>(self).as_slice() {
                        let #value = #output;
                        #gather
                    }
                }
                Ok(self.#kept.get_or_init(|| #gathered.finish()).clone())
            }
        });
        let name = self.members.fresh(&title);
        self.methods
            .push(quote!(fn #name(&self) -> rt::Result<rt::closure::Constraints> { #body }));
        self.constraints.equations.entry(id).or_insert(name).clone()
    }

    /// Statements that add every constraint within the trivial `value` to `gathered`.
    fn gather_constraints(
        &mut self,
        value: Code,
        ty: TypeId,
        gathered: &Ident,
        at: &Ident,
    ) -> TokenStream {
        let (types, parts) = (&self.spec.types, self.spec.parts(ty));
        if !types_within(self.spec, ty).into_iter().any(|part| types[part] == Type::Constraint) {
            return TokenStream::new();
        }
        let (whole, borrowed) = (value.receiver(), value.borrowed());
        let names = Vec::from_iter(parts.iter().map(|_| self.scope.names.fresh("part")));
        let binder = tuple(&names);
        let step = match types[ty] {
            Type::Constraint => return quote!(#gathered.insert(#whole);),
            Type::Power(element) if types[element] == Type::Constraint => {
                return quote!(#gathered.add(#borrowed, #at)?;);
            }
            Type::Pair(..) => Step::Do(quote!(let #binder = #whole.clone();)),
            Type::Power(_) => Step::For(binder, quote!(#whole.each(self, #at)?)),
            Type::Map(..) => Step::For(binder, quote!(#whole.entries(self, #at)?)),
            // A function holds none yet, and no declared domain can name their type.
            _ => return TokenStream::new(),
        };
        let within = |(name, part): (&Ident, TypeId)| {
            self.gather_constraints(self.stored(quote!(#name), part), part, gathered, at)
        };
        nest(&[step], names.iter().zip(parts).map(within).collect())
    }

    /// The method that adds the image `id` to a closure.
    fn image(&mut self, id: ImageId) -> Ident {
        if let Some(known) = self.constraints.images.get(&id) {
            return known.clone();
        }
        let image = &self.spec.images[id];
        let constructor = &self.spec.constructors[image.constructor];
        let name = self.members.fresh(&format!("add_{}_image", snake(&constructor.name.text)));
        let method = self.detached(&[], |this| {
            let [closure, system, argument] =
                ["closure", "system", "argument"].map(|name| this.scope.names.fresh(name));
            let (mut steps, mut reads) = (Steps::new(), Vec::new());
            if let Some((parameter, ty)) = image.parameter.zip(constructor.argument) {
                let solved = this.solved(quote!(#argument), ty, &system, &mut reads);
                this.bind(parameter, solved, &mut steps);
            }
            let value = this.expr(&image.body).owned();
            let (body, at) = (nest(&steps, quote!(Ok(#value))), this.place(image.body.span));
            let constructor = &this.constraints.constructors[image.constructor];
            quote! {
                fn #name<'c>(&'c self, #closure: &mut rt::closure::Closure<'c>) {
                    #closure.image(
                        #constructor,
                        #at,
                        |#argument| [#(#reads),*].into(),
                        move |#system, #argument| { #body },
                    );
                }
            }
        });
        self.methods.push(method);
        self.constraints.images.entry(id).or_insert(name).clone()
    }

    /// The `ty` at `place`, with its solution for each variable. Adds the variables to `reads`.
    fn solved(
        &mut self,
        place: TokenStream,
        ty: TypeId,
        system: &Ident,
        reads: &mut Vec<TokenStream>,
    ) -> Code {
        match self.spec.types[ty] {
            Type::Variable(set) => {
                let ty = self.ty(self.spec.constraint_sets[set].ty);
                reads.push(place.clone());
                Code::Value(quote!(#system.solution::<#ty>(#place)))
            }
            Type::Pair(first, second) => Code::pair(
                self.solved(quote!(#place.0), first, system, reads),
                self.solved(quote!(#place.1), second, system, reads),
            ),
            _ => self.stored(place, ty),
        }
    }
}
