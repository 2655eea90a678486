//! Escapes and host patterns, which only the compiled engine can run.

use rabbit_syntax::Span;
use rabbit_types::ir as typed;

use super::state::{HostBinding, Lowering};
use crate::ir::*;
use crate::roots::roots;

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

    /// Has rustc look for missing variants in each part of `subject` that only host patterns match.
    pub fn cover(&mut self, subject: Expr, mut patterns: Vec<&typed::Pattern>, place: PlaceId) {
        use typed::PatternKind as P;
        let mut hosts = Vec::new();
        let mut firsts = Vec::new();
        let mut seconds = Vec::new();
        while let Some(pattern) = patterns.pop() {
            match &pattern.kind {
                P::As(_, inner) | P::Guard(inner, _) => patterns.push(inner),
                P::Or(first, second) => patterns.extend([&**first, second]),
                P::Host(host) => hosts.push(pattern_fragment(host)),
                P::Pair(first, second) => {
                    firsts.push(&**first);
                    seconds.push(&**second);
                }
                _ => return,
            }
        }
        if firsts.is_empty() {
            return self.push(Statement::Cover(subject, hosts, place));
        }
        let (first, second) = self.halves(subject, ["first", "rest"]);
        self.cover(first, firsts, place);
        self.cover(second, seconds, place);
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

    /// Lists the escapes, host patterns, host types and `with` functions of the spec.
    pub fn add_fragments(&mut self) {
        let spec = self.spec;
        let fragment = |rust: &str, is_expression, variables| Fragment {
            rust: rust.to_owned(),
            is_expression,
            variables,
        };
        let mut found = Vec::from_iter(
            spec.hosts.values().map(|host| (host.span, fragment(&host.rust, false, Vec::new()))),
        );
        for step in &spec.steps {
            if let typed::Action::Input { reader: Some((path, span)), .. } = &step.action {
                found.push((*span, fragment(path, false, Vec::new())));
            }
        }
        for node in roots(spec).into_iter().flat_map(|(_, root)| root.descendants()) {
            match node {
                typed::Node::Expr(expr) if let typed::ExprKind::Escape(escape) = &expr.kind => {
                    let variables = escape.uses.iter().map(|(name, _)| name.clone());
                    found.push((expr.span, fragment(&escape.rust, true, variables.collect())));
                }
                typed::Node::Pattern(pattern)
                    if let typed::PatternKind::Host(host) = &pattern.kind =>
                {
                    found.push((pattern.span, pattern_fragment(host)));
                }
                _ => {}
            }
        }
        let first = found.iter().map(|&(span, _)| span).min();
        self.plan.first_rust = first.map(|span| self.place_of_rust(span));
        self.plan.fragments = found.into_iter().map(|(_, fragment)| fragment).collect();
    }
}

fn pattern_fragment(host: &typed::HostPattern) -> Fragment {
    let variables = host.binds.iter().map(|(name, _)| name.clone()).collect();
    Fragment { rust: host.rust.clone(), is_expression: false, variables }
}
