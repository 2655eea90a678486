//! Escapes and host patterns, which only the compiled engine can run.

use rabbit_syntax::Span;
use rabbit_types::ir as typed;

use super::state::{HostBinding, Lowering};
use crate::ir::*;
use crate::roots::roots;
use crate::syntax::expressions;

impl Lowering<'_> {
    pub fn escape(&mut self, escape: &typed::Escape, span: Span) -> ExprKind {
        let lend = |(name, used): &(String, typed::Used)| match used {
            typed::Used::Host(variable) => {
                let HostBinding { value, origin } = self.frame.host_variables[variable].clone();
                Lent { name: name.clone(), value, origin: Some(origin) }
            }
            typed::Used::Rabbit(variable) => {
                let value = self.expr(variable);
                Lent { name: name.clone(), value: self.settle(value, name), origin: None }
            }
        };
        let uses = escape.uses.iter().map(lend).collect();
        ExprKind::Escape(Box::new(Escape {
            rust: escape.rust.clone(),
            uses,
            place: self.place_of_rust(span),
        }))
    }

    pub fn host_pattern(&mut self, host: &typed::HostPattern, span: Span, value: Expr) {
        let subject = self.settle(value, "subject");
        let foreign = self.intern(Type::Foreign);
        let mut binds = Vec::new();
        for (name, variable) in &host.binds {
            let (binder, value) = self.binder(name, foreign, Holding::Owned);
            self.frame
                .host_variables
                .insert(*variable, HostBinding { value, origin: subject.clone() });
            binds.push((name.clone(), binder));
        }
        let place = self.place_of_rust(span);
        self.when(Test::Host(HostTest { subject, rust: host.rust.clone(), binds, place }));
    }

    /// Brings a captured host variable back into scope, by matching its `origin` again.
    pub fn rematch(&mut self, variable: typed::HostVariableId, origin: Expr) {
        let others = self.frame.host_variables.clone();
        let foreign = self.intern(Type::Foreign);
        let value = self.computed(&self.spec.host_variables[variable], foreign, |this, label| {
            for pattern in &this.analysis.host_patterns[&variable] {
                this.scope(|this| {
                    this.pattern(pattern, origin.clone());
                    let found = this.frame.host_variables[&variable].value.clone();
                    this.push(Statement::Leave(label, Some(found)));
                });
            }
            this.push(Statement::Fail(Failure::Rematch));
        });
        self.frame.host_variables = others;
        self.frame.host_variables.insert(variable, HostBinding { value, origin });
    }

    /// The first escape, host type or `with` function of the spec.
    pub fn first_rust(&mut self) -> Option<PlaceId> {
        let spec = self.spec;
        let exprs = expressions(roots(spec).into_iter().map(|(_, root)| root));
        let escapes = exprs.filter(|expr| matches!(expr.kind, typed::ExprKind::Escape(_)));
        let readers = spec.steps.iter().filter_map(|step| match &step.action {
            typed::Action::Input { reader, .. } => reader.as_ref().map(|(_, span)| *span),
            _ => None,
        });
        let hosts = spec.hosts.values().map(|host| host.span);
        let first = escapes.map(|escape| escape.span).chain(readers).chain(hosts).min()?;
        Some(self.place_of_rust(first))
    }
}
