//! Functions. A local one becomes a procedure that takes what it captures as more parameters.

use rabbit_syntax::Span;
use rabbit_types::ir as typed;

use super::builder::Heading;
use super::control::Exit;
use super::state::{Callee, Lowering, Pending, ty};
use crate::dependencies::Vertex;
use crate::ir::*;
use crate::syntax::{Var, Vars, free};

impl Lowering<'_> {
    pub fn callee(&mut self, id: typed::FunctionId) -> Callee {
        if !self.lowered.functions.contains_key(&id) {
            let callee = self.reserve_callee(&self.spec.functions[id].body, Vec::new());
            self.lowered.functions.insert(id, callee);
            self.pending.push_back(Pending::Function(id));
        }
        self.lowered.functions[&id].clone()
    }

    fn reserve_callee(&mut self, body: &typed::Match, captures: Vec<Var>) -> Callee {
        let arity = body.clauses.iter().map(|(pattern, _)| spine(pattern).len()).max().unwrap_or(1);
        Callee { procedure: self.reserve(), captures, arity }
    }

    pub fn define_function(&mut self, id: typed::FunctionId) {
        let function = &self.spec.functions[id];
        let is_recursive = self.analysis.dependencies.is_recursive(Vertex::Function(id));
        let callee = self.callee(id);
        self.define(
            &callee,
            &function.name.text,
            &function.body,
            is_recursive.then_some(function.name.span),
        );
    }

    /// Makes procedures of the local `functions`, which may call each other.
    pub fn lift_functions(&mut self, functions: &[(typed::LocalId, typed::Match)]) {
        let mut free = free(Vec::from_iter(
            functions.iter().flat_map(|(_, body)| typed::Node::of_match(body)),
        ));
        let mut is_recursive = false;
        for (local, _) in functions {
            is_recursive |= free.remove(&Var::Local(*local));
        }
        let captures = self.captures(free);
        for (local, body) in functions {
            let callee = self.reserve_callee(body, captures.clone());
            self.lowered.local_functions.insert(*local, callee);
        }
        for (local, body) in functions {
            let callee = self.lowered.local_functions[local].clone();
            self.define(
                &callee,
                &self.locals[*local].name.clone(),
                body,
                is_recursive.then_some(body.span),
            );
        }
    }

    /// Builds the procedure of `callee`. If it is `recursive_at` a place, it cannot go on for ever.
    fn define(
        &mut self,
        callee: &Callee,
        name: &str,
        body: &typed::Match,
        recursive_at: Option<Span>,
    ) {
        let (first_pattern, first_result) = &body.clauses[0];
        let heading =
            Heading::new(name, Outcome::Value(ty(first_result.ty))).at(self.place(body.span));
        self.plan.procedures[callee.procedure] = self.build(heading, |this| {
            this.receive(&callee.captures);
            let hints = if body.clauses.len() == 1 { spine(first_pattern) } else { Vec::new() };
            let mut parts = Vec::new();
            let mut rest = ty(first_pattern.ty);
            for position in 0..callee.arity {
                let mut part = rest;
                if position + 1 < callee.arity {
                    (part, rest) = this.plan.types.halves(rest);
                }
                let name =
                    hints.get(position).map_or_else(|| this.noun(part), |hint| this.hint(hint));
                parts.push(this.parameter(&name, part));
            }
            if let Some(span) = recursive_at {
                let sets =
                    parts.iter().filter(|part| matches!(this.plan.types[part.ty], Type::Set(..)));
                let weighed = sets.filter_map(Expr::root).collect();
                this.frame.recursion =
                    Some(Recursion { name: name.to_owned(), place: this.place(span), weighed });
            }
            let argument = this.tuple(parts);
            this.clauses(argument, body, Exit::Return);
        });
    }

    /// What another procedure must be passed if it uses the variables `free`.
    pub fn captures(&self, free: Vars) -> Vec<Var> {
        let needed = free.into_iter().flat_map(|var| match var {
            Var::Local(local) if let Some(callee) = self.lowered.local_functions.get(&local) => {
                callee.captures.clone()
            }
            _ => vec![var],
        });
        Vec::from_iter(Vars::from_iter(needed))
    }

    /// The name and the type of the value that stands for `var` when it is captured. Only rustc
    /// knows the type of a host variable, so the value that its pattern matched stands for it.
    pub fn describe_capture(&self, var: Var) -> (String, TypeId) {
        match var {
            Var::Local(local) => (self.locals[local].name.clone(), ty(self.locals[local].ty)),
            Var::Host(variable) => {
                let origin = self.analysis.host_patterns[&variable][0].ty;
                (format!("{} origin", self.spec.host_variables[variable]), ty(origin))
            }
        }
    }

    /// The arguments for the parameters that [`Self::receive`] makes.
    pub fn pass(&self, captures: &[Var]) -> Vec<Expr> {
        let stand_in = |var: &Var| match var {
            Var::Local(local) => self.frame.locals[local].clone(),
            Var::Host(variable) => self.frame.host_variables[variable].origin.clone(),
        };
        captures.iter().map(stand_in).collect()
    }

    /// Adds a parameter for each of `captures`, and brings them into scope.
    pub fn receive(&mut self, captures: &[Var]) {
        for &var in captures {
            let (name, ty) = self.describe_capture(var);
            let value = self.parameter(&name, ty);
            match var {
                Var::Local(local) => drop(self.frame.locals.insert(local, value)),
                Var::Host(variable) => self.rematch(variable, value),
            }
        }
    }

    /// A call to a new procedure, which `write` builds with the variables `free` in scope.
    pub fn outlined(
        &mut self,
        heading: Heading,
        free: Vars,
        write: impl FnOnce(&mut Self),
    ) -> Call {
        let captures = self.captures(free);
        let procedure = self.procedure(heading, |this| {
            this.receive(&captures);
            write(this);
        });
        Call { procedure, arguments: self.pass(&captures) }
    }

    pub fn call(&mut self, callee: &Callee, argument: Expr, result: TypeId) -> Expr {
        let mut arguments = self.pass(&callee.captures);
        arguments.extend(self.spread(argument, callee.arity));
        ExprKind::Call(Call { procedure: callee.procedure, arguments }).of(result)
    }

    pub fn call_function(&mut self, id: typed::FunctionId, argument: Expr) -> Expr {
        let callee = self.callee(id);
        self.call(&callee, argument, ty(self.spec.functions[id].result))
    }

    pub fn application(
        &mut self,
        function: &typed::Expr,
        argument: &typed::Expr,
        whole: &typed::Expr,
    ) -> Expr {
        match function.kind {
            _ if matches!(self.spec.types[function.ty], typed::Type::Map(..)) => {
                self.map_at(function, argument, whole)
            }
            typed::ExprKind::Function(id) => {
                let argument = self.expr(argument);
                self.call_function(id, argument)
            }
            typed::ExprKind::Equation(id) if !self.analysis.snapshots.contains_key(&id) => {
                let argument = self.expr(argument);
                self.call_equation(id, argument, function.span)
            }
            typed::ExprKind::Local(local)
                if let Some(callee) = self.lowered.local_functions.get(&local).cloned() =>
            {
                let argument = self.expr(argument);
                self.call(&callee, argument, ty(whole.ty))
            }
            _ => {
                let place = self.place(function.span);
                let [function, argument] = self.operands([function, argument]);
                ExprKind::Apply(function, argument, place).of(ty(whole.ty))
            }
        }
    }

    /// The value of a variable, which may be a local function.
    pub fn local(&mut self, local: typed::LocalId) -> Expr {
        match self.lowered.local_functions.get(&local).cloned() {
            Some(callee) => {
                self.closure(&callee, &self.locals[local].name.clone(), ty(self.locals[local].ty))
            }
            None => self.frame.locals[&local].clone(),
        }
    }

    /// The value of a `fn`, or of the name of a function or function equation.
    pub fn function_value(&mut self, expr: &typed::Expr) -> Expr {
        let function = ty(expr.ty);
        let (callee, name) = match &expr.kind {
            typed::ExprKind::Function(id) => {
                (self.callee(*id), self.spec.functions[*id].name.text.as_str())
            }
            typed::ExprKind::Lambda(body) => {
                let callee =
                    self.reserve_callee(body, self.captures(free([typed::Node::Expr(expr)])));
                self.define(&callee, "lambda", body, None);
                (callee, "lambda")
            }
            typed::ExprKind::Equation(id) => {
                let name = &self.spec.equations[*id].name;
                let procedure =
                    self.of_one_argument(&name.text, function, &[], |this, argument| {
                        this.call_equation(*id, argument, name.span)
                    });
                (Callee { procedure, captures: Vec::new(), arity: 1 }, name.text.as_str())
            }
            _ => unreachable!("only these name a function"),
        };
        self.closure(&callee, name, function)
    }

    fn closure(&mut self, callee: &Callee, name: &str, function: TypeId) -> Expr {
        if !self.lowered.function_values.contains_key(&callee.procedure) {
            let (_, result) = self.plan.types.halves(function);
            let procedure = match callee.arity {
                1 => callee.procedure,
                _ => self.of_one_argument(name, function, &callee.captures, |this, argument| {
                    this.call(callee, argument, result)
                }),
            };
            let closure = self.plan.closures.push(Closure { ty: function, procedure });
            self.lowered.function_values.insert(callee.procedure, closure);
        }
        ExprKind::Closure(
            self.lowered.function_values[&callee.procedure],
            self.pass(&callee.captures),
        )
        .of(function)
    }

    /// A procedure that takes `captures` and the whole argument of a `function`, for `apply`.
    fn of_one_argument(
        &mut self,
        name: &str,
        function: TypeId,
        captures: &[Var],
        apply: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> ProcedureId {
        let (parameter, result) = self.plan.types.halves(function);
        self.procedure(Heading::new(format!("apply {name}"), Outcome::Value(result)), |this| {
            this.receive(captures);
            let argument = this.parameter("argument", parameter);
            let result = apply(this, argument);
            this.push(Statement::Return(result));
        })
    }
}

/// The components of a tuple pattern.
fn spine(pattern: &typed::Pattern) -> Vec<&typed::Pattern> {
    match &pattern.kind {
        typed::PatternKind::Pair(first, rest) => [vec![&**first], spine(rest)].concat(),
        typed::PatternKind::Guard(inner, _) => spine(inner),
        _ => vec![pattern],
    }
}
