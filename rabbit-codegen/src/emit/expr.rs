//! Expressions, apart from collections and functions.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use rabbit_types::ir::{
    Comparison, Expr, ExprKind, LocalId, Match, Node, Operator, PatternKind, Type, TypeId,
};

use super::Emitter;
use crate::plan::syntax::{Var, bound, is_irrefutable, mentioned};
use crate::rust::{Code, Step, Steps, block, grouped, nest, refutable};

impl Emitter<'_> {
    /// Code for `expr`, in a method of the context that returns a `Result`.
    pub fn expr(&mut self, expr: &Expr) -> Code {
        use ExprKind as E;
        let ty = expr.ty;
        let tokens = match &expr.kind {
            E::Int(value) => {
                let literal = Literal::i64_suffixed(*value);
                quote!(#literal)
            }
            E::Bool(value) => quote!(#value),
            E::Element(position) => {
                let (path, variant) = (self.ty(ty), &self.enums[&ty].variants[*position]);
                quote!(#path::#variant)
            }
            E::Text(text) => {
                let constant = self.literal(text, ty);
                quote!(#constant)
            }
            E::Top => self.associated(ty, quote!(top())),
            E::Bottom => self.associated(ty, quote!(bottom())),
            E::Local(local) => return self.local(*local),
            E::Value(value) => {
                let slot = self.slot(*value);
                return self.reference(quote!(self.#slot.get()), ty);
            }
            E::Function(_) | E::Lambda(_) => self.closure(expr),
            E::Equation(equation) => self.equation_value(*equation, expr),
            E::Escape(escape) => self.escape(escape, ty, expr.span),
            E::Cast(summand, inner) => {
                let inner = self.expr(inner).owned();
                self.cast(*summand, inner, ty)
            }
            E::Pair(first, second) => return Code::pair(self.expr(first), self.expr(second)),
            E::First(pair) | E::Second(pair) => {
                return self.projection(pair, matches!(expr.kind, E::Second(_)));
            }
            E::Binary(operator, left, right) => self.binary(expr, *operator, left, right),
            E::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            E::In(element, set) => self.membership(element, set),
            E::Not(operand) => {
                let operand = self.expr(operand).owned();
                quote!(!#operand)
            }
            E::And(..) | E::Or(..) if self.is_formula(expr) => self.query_expr(expr),
            E::And(left, right) | E::Or(left, right) => {
                let (left, right) = (self.expr(left).owned(), self.expr(right).owned());
                if matches!(expr.kind, E::And(..)) {
                    quote!(#left && #right)
                } else {
                    quote!(#left || #right)
                }
            }
            E::Quantified(quantifier, qualifiers, body) => {
                self.quantified(*quantifier, qualifiers, body)
            }
            E::If(..) => self.conditional(expr),
            E::Case(scrutinee, clauses) => self.case(scrutinee, clauses),
            E::Recursive(functions, body) => {
                self.lift_functions(functions);
                return self.expr(body);
            }
            E::Apply(map, key) if matches!(self.spec.types[map.ty], Type::Map(..)) => {
                return self.map_at(map, key, expr.span);
            }
            E::Apply(function, argument) => self.apply(function, argument),
            E::Universe | E::Range(..) | E::Set(..) => self.set(expr),
            E::Fold(operator, set) => self.fold(*operator, set, expr),
            E::Size(collection) => {
                let (collection, at) = (self.expr(collection).receiver(), self.place(expr.span));
                quote!(#collection.size(self, #at)?)
            }
            E::Map(base, rules) => self.map(base.as_deref(), rules, expr),
            E::MapComprehension(entries, qualifiers) => {
                self.map_comprehension(entries, qualifiers, expr)
            }
            E::Lookup(side, equation, coordinate, point) => {
                let point = self.expr(point);
                self.lookup(*side, *equation, *coordinate, point, expr.span)
            }
            E::Constraint(..) | E::Variable(..) | E::Solution(..) => self.constraint_expr(expr),
            E::Here | E::Temporal(..) | E::ApplyQuery(..) | E::Holds(..) => self.query_expr(expr),
            E::Trace(trace, operands) => self.trace(*trace, operands),
        };
        self.made(tokens, ty)
    }

    /// `Type::call`.
    pub fn associated(&mut self, ty: TypeId, call: TokenStream) -> TokenStream {
        let path = self.type_path(ty);
        quote!(#path::#call)
    }

    /// The value `inner`, one step up in `ty`.
    pub fn cast(&mut self, summand: usize, inner: TokenStream, ty: TypeId) -> TokenStream {
        if let Type::Order(_) = self.spec.types[ty] {
            return self.associated(ty, quote!(new(#inner, self)?));
        }
        let variant = self.variant(summand, ty);
        match self.spec.types[ty] {
            Type::LatticeSum(_) => quote!(#variant(#inner).normal()),
            _ => quote!(#variant(#inner)),
        }
    }

    /// The path of the variant that holds a summand of `ty`, or the base of a flat or lifted `ty`.
    pub fn variant(&mut self, summand: usize, ty: TypeId) -> TokenStream {
        match self.spec.types[ty] {
            Type::Flat(_) => quote!(rt::Flat::Value),
            Type::Lift(_) => quote!(rt::Lift::Value),
            _ => {
                let (path, variant) = (self.ty(ty), &self.enums[&ty].variants[summand]);
                quote!(#path::#variant)
            }
        }
    }

    fn projection(&mut self, pair: &Expr, second: bool) -> Code {
        let (first_type, second_type) = self.parts_of(pair.ty);
        let (field, ty) = if second { (quote!(1), second_type) } else { (quote!(0), first_type) };
        let code = self.expr(pair);
        let whole = code.receiver();
        match code {
            Code::Pair(first, rest) if first.is_trivial() && rest.is_trivial() => {
                if second {
                    *rest
                } else {
                    *first
                }
            }
            Code::Place(_) | Code::Ref(_) => self.stored(quote!(#whole.#field), ty),
            _ => self.made(quote!(#whole.#field), ty),
        }
    }

    fn binary(
        &mut self,
        whole: &Expr,
        operator: Operator,
        left: &Expr,
        right: &Expr,
    ) -> TokenStream {
        if self.is_gathered(whole) {
            return self.set(whole);
        }
        let (left, right) = (self.expr(left), self.expr(right));
        if self.spec.types[whole.ty] == Type::Int {
            return self.arithmetic(operator, left.owned(), right.owned(), whole);
        }
        let mut steps = Steps::new();
        let names_left = left.is_block() || (right.is_block() && !left.is_trivial());
        let left = if names_left { self.named(left, whole.ty, "left", &mut steps) } else { left };
        let left = if names_left && let Code::Place(name) = left { name } else { left.owned() };
        let right =
            if right.is_block() { self.named(right, whole.ty, "right", &mut steps) } else { right };
        let right = right.borrowed();
        let result = match operator {
            Operator::Plus => quote!(#left.plus(#right, self)?),
            Operator::Times => quote!(#left.times(#right, self)?),
            Operator::Minus => quote!(#left.minus(#right, self)?),
        };
        block(&steps, result)
    }

    pub fn arithmetic(
        &mut self,
        operator: Operator,
        left: TokenStream,
        right: TokenStream,
        whole: &Expr,
    ) -> TokenStream {
        let at = self.place(whole.span);
        match operator {
            Operator::Plus => quote!(rt::add(#left, #right, #at)?),
            Operator::Times => quote!(rt::multiply(#left, #right, #at)?),
            Operator::Minus => quote!(rt::subtract(#left, #right, #at)?),
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> TokenStream {
        use Comparison as C;
        let a = self.expr(left);
        if let C::Equal | C::Unequal = comparison {
            let test = self.equals(&a, right, comparison == C::Equal);
            return grouped(test);
        }
        let b = self.expr(right);
        if self.spec.types[left.ty] == Type::Int {
            let (a, b) = (a.owned(), b.owned());
            return match comparison {
                C::Less => quote!(#a < #b),
                C::AtMost => quote!(#a <= #b),
                C::Greater => quote!(#a > #b),
                _ => quote!(#a >= #b),
            };
        }
        let (low, high) = if let C::Less | C::AtMost = comparison { (a, b) } else { (b, a) };
        let high = high.borrowed();
        if let C::Less | C::Greater = comparison {
            let low = low.borrowed();
            return quote!(rt::less(#low, #high, self)?);
        }
        let low = low.receiver();
        quote!(#low.leq(#high, self)?)
    }

    /// Whether `value` is equal to `other`, or if not `wanted`, unequal.
    pub fn equals(&mut self, value: &Code, other: &Expr, wanted: bool) -> TokenStream {
        let (receiver, not) = (value.receiver(), (!wanted).then(|| quote!(!)));
        match other.kind {
            ExprKind::Bottom => quote!(#not #receiver.is_bottom()),
            ExprKind::Top => quote!(#not #receiver.is_top()),
            _ => {
                let (value, other) = (value.place(), self.expr(other).place());
                if wanted { quote!(#value == #other) } else { quote!(#value != #other) }
            }
        }
    }

    fn conditional(&mut self, expr: &Expr) -> TokenStream {
        let ExprKind::If(test, yes, no) = &expr.kind else {
            let value = self.expr(expr).owned();
            return quote!({ #value });
        };
        let (test, yes, no) =
            (self.expr(test).owned(), self.expr(yes).owned(), self.conditional(no));
        quote!(if #test { #yes } else #no)
    }

    fn case(&mut self, scrutinee: &Expr, clauses: &Match) -> TokenStream {
        let mut steps = Steps::new();
        let (mut scrutinee, mut clauses) = (scrutinee, clauses);
        // A run of `let val`s is one block.
        while let [(pattern, body)] = clauses.clauses.as_slice()
            && is_irrefutable(pattern)
        {
            let value = self.expr(scrutinee);
            self.pattern(pattern, value, &mut steps);
            if !matches!(pattern.kind, PatternKind::As(..)) {
                self.move_at_only_use(bound(pattern), body);
            }
            let ExprKind::Case(next_scrutinee, next_clauses) = &body.kind else {
                return block(&steps, self.expr(body).owned());
            };
            (scrutinee, clauses) = (next_scrutinee, next_clauses);
        }
        let value = self.expr(scrutinee);
        let value = self.settle(value, scrutinee.ty, "subject", &mut steps);
        let label = self.scope.names.label("case");
        let arms =
            self.clauses(&value, clauses, &|result| quote!(break #label #result;), &|last| last);
        block(&steps, quote!(#label: { #arms }))
    }

    /// Statements that try each clause on `subject`. They `leave` with the result of the first
    /// that matches, or `finish` with it if that is sure to be the last one tried.
    pub fn clauses(
        &mut self,
        subject: &Code,
        body: &Match,
        leave: &dyn Fn(TokenStream) -> TokenStream,
        finish: &dyn Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let mut arms = TokenStream::new();
        for (pattern, result) in &body.clauses {
            // What one clause binds is out of scope in the next, which can use the same names.
            let names = self.scope.names.clone();
            let mut steps = Steps::new();
            self.pattern(pattern, subject.clone(), &mut steps);
            let result = self.expr(result).owned();
            self.scope.names = names;
            if !refutable(&steps) {
                arms.extend(nest(&steps, finish(result)));
                return arms;
            }
            arms.extend(nest(&steps, leave(result)));
        }
        let (subject, at) = (subject.borrowed(), self.place(body.span));
        quote!(#arms return Err(rt::no_match(#subject, self, #at));)
    }

    /// Lets each of `vars` that owns its value give it up, if `body` uses it just once.
    fn move_at_only_use(&mut self, vars: impl IntoIterator<Item = Var>, body: &Expr) {
        for var in vars {
            if let Var::Local(local) = var
                && let Some(Code::Place(name)) = self.scope.locals.get(&local)
                && self.scope.owners.remove(&local)
                && uses(Node::Expr(body), local) == 1
            {
                self.scope.locals.insert(local, Code::Value(name.clone()));
            }
        }
    }

    /// `code` in a form that can be used any number of times, with `name` if it needs one.
    pub fn settle(&mut self, code: Code, ty: TypeId, name: &str, steps: &mut Steps) -> Code {
        match code {
            Code::Pair(first, second) => {
                let (first_type, second_type) = self.parts_of(ty);
                let first = self.settle(*first, first_type, name, steps);
                Code::pair(first, self.settle(*second, second_type, name, steps))
            }
            Code::Value(ref tokens) if code.is_trivial() => self.stored(tokens.clone(), ty),
            _ if code.is_trivial() => code,
            _ => self.named(code, ty, name, steps),
        }
    }

    /// A new variable that holds `code`, or refers to it.
    pub fn named(&mut self, code: Code, ty: TypeId, name: &str, steps: &mut Steps) -> Code {
        let name = self.scope.names.fresh(&crate::rust::snake(name));
        let (value, named) = match code {
            Code::Place(_) | Code::Ref(_) => (code.borrowed(), Code::Ref(quote!(#name))),
            _ => (code.owned(), self.stored(quote!(#name), ty)),
        };
        steps.push(Step::Do(quote!(let #name = #value;)));
        named
    }
}

/// How often `local` is used when `node` is evaluated. Any number above 1 means "maybe more".
fn uses(node: Node<'_>, local: LocalId) -> usize {
    use ExprKind as E;
    let runs_once = match node {
        Node::Expr(Expr { kind: E::Local(used), .. }) => return usize::from(*used == local),
        Node::Expr(expr) => match &expr.kind {
            E::Cast(..) | E::Pair(..) | E::Binary(..) | E::If(..) | E::Case(..) => true,
            E::Map(_, rules) => {
                rules.iter().all(|rule| matches!(rule, rabbit_types::ir::MapRule::Key(..)))
            }
            E::Apply(..) | E::Compare(..) | E::In(..) | E::Size(_) => true,
            _ => false,
        },
        Node::Pattern(_) => false,
    };
    if runs_once {
        return node.children().into_iter().map(|child| uses(child, local)).sum();
    }
    2 * usize::from(mentioned([node]).contains(&Var::Local(local)))
}
