//! The declarations of an analysis.

use super::expr::{Level, split_constraints};
use super::reader::{Parts, Reader, misplaced};
use super::{Pair, Result, Rule};
use crate::ast::{
    self, Binder, Binding, Clause, Declaration, DeclarationKind, Equation, Expr, ExprKind,
    Function, Ident, Image, MapDefinition, MapRule, Operator, Phrase, Premise, Query, Sort, Values,
};
use crate::{Diagnostic, Span};

impl Reader<'_> {
    pub fn declaration(&mut self, pair: Pair) -> Result<Declaration> {
        let span = self.span(&pair);
        let doc = self.doc(&pair);
        let pair = Parts::of(pair).first();
        let mut parts = Parts::of(pair.clone());
        let kind = match pair.as_rule() {
            Rule::domain_declaration => {
                let (sort, name) = self.domain_name(&parts.first(), &parts.first())?;
                DeclarationKind::Domain(sort, name, self.ty(parts.first())?)
            }
            Rule::values => DeclarationKind::Values(self.values(pair)?),
            Rule::equations => {
                let greatest = parts.clone().any(|part| part.as_rule() == Rule::GREATEST);
                DeclarationKind::Equations {
                    greatest,
                    equations: self.joined(parts, Self::equation)?,
                }
            }
            Rule::input => {
                let name = self.ident(&parts.first());
                let ty = self.ty(parts.first())?;
                DeclarationKind::Input(name, ty, parts.next().map(|reader| self.escape(&reader)))
            }
            Rule::accelerator => {
                let widen = parts.first().as_str() == "widen";
                let kind = if widen { DeclarationKind::Widen } else { DeclarationKind::Narrow };
                kind(self.path(parts.first()), self.whole_match(parts)?)
            }
            Rule::flow => {
                DeclarationKind::Flow(self.path(parts.first()), self.expr(parts.first())?)
            }
            Rule::rules => {
                DeclarationKind::Rules(parts.map(|rule| self.rule(rule)).collect::<Result<_>>()?)
            }
            Rule::images => DeclarationKind::Images(
                parts.map(|image| self.image(image)).collect::<Result<_>>()?,
            ),
            _ => DeclarationKind::Queries(self.joined(parts, Self::query)?),
        };
        Ok(Declaration { kind, doc, span })
    }

    pub fn domain_name(&self, keyword: &Pair, name: &Pair) -> Result<(Sort, Ident)> {
        let sort = if keyword.as_str() == "set" { Sort::Set } else { Sort::Lattice };
        let name = self.ident(name);
        if name.text.starts_with(|c: char| c.is_ascii_uppercase() || c == '_' || !c.is_ascii()) {
            return Ok((sort, name));
        }
        let message = format!("the name of a {} starts with a capital letter", keyword.as_str());
        Err(misplaced(name.span, message))
    }

    /// Reads the bindings that `and` joins, each with the comment above its keyword.
    fn joined<T>(
        &mut self,
        mut parts: Parts,
        read: fn(&mut Self, Pair, String) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut bindings = Vec::new();
        while let Some(keyword) = parts.next() {
            while parts
                .next_if(|part| matches!(part.as_rule(), Rule::REC | Rule::GREATEST))
                .is_some()
            {}
            bindings.push(read(self, parts.first(), self.doc(&keyword))?);
        }
        Ok(bindings)
    }

    pub fn values(&mut self, pair: Pair) -> Result<Values> {
        let parts = Parts::of(pair);
        Ok(match parts.peek().map(Pair::as_rule) {
            Some(Rule::FUN) => Values::Fun(self.joined(parts, Self::function)?),
            Some(Rule::MAP) => Values::Map(self.joined(parts, Self::map_definition)?),
            _ => {
                let recursive = parts.clone().any(|part| part.as_rule() == Rule::REC);
                Values::Val { recursive, bindings: self.joined(parts, Self::binding)? }
            }
        })
    }

    fn binding(&mut self, pair: Pair, doc: String) -> Result<Binding> {
        let mut parts = Parts::of(pair);
        Ok(Binding { pattern: self.pattern(parts.first())?, value: self.expr(parts.first())?, doc })
    }

    fn function(&mut self, pair: Pair, doc: String) -> Result<Function> {
        let (name, clauses) = self.named_clauses(pair, |reader, head, body, span| {
            Ok(Clause { pattern: reader.pattern(head)?, body: reader.expr(body)?, span })
        })?;
        Ok(Function { name, clauses, doc })
    }

    fn map_definition(&mut self, pair: Pair, doc: String) -> Result<MapDefinition> {
        let span = self.span(&pair);
        let (name, rules) = self.named_clauses(pair, |reader, head, body, _| {
            Ok(MapRule { key: reader.phrase(head)?, value: reader.expr(body)? })
        })?;
        Ok(MapDefinition { name, value: Expr { kind: ExprKind::Map(rules), span }, doc })
    }

    /// Reads `f p = e | f q = e'`.
    fn named_clauses<T>(
        &mut self,
        pair: Pair,
        read: fn(&mut Self, Pair, Pair, Span) -> Result<T>,
    ) -> Result<(Ident, Vec<T>)> {
        let clauses = Parts::of(pair);
        let name = self.ident(&Parts::of(clauses.clone().first()).first());
        let clauses = clauses.map(|clause| {
            let span = self.span(&clause);
            let mut parts = Parts::of(clause);
            let again = self.ident(&parts.first());
            if again.text != name.text {
                let message = format!("a clause of `{}` is named `{}`", name.text, again.text);
                return Err(Diagnostic::error("R0008", message)
                    .at(again.span, format!("expected `{}`", name.text))
                    .also(name.span, "the first clause")
                    .help("`|` adds a clause; `and` starts another definition"));
            }
            read(self, parts.first(), parts.first(), span)
        });
        let clauses = clauses.collect::<Result<_>>()?;
        Ok((name, clauses))
    }

    fn equation(&mut self, pair: Pair, doc: String) -> Result<Equation> {
        if pair.as_rule() == Rule::unknown {
            let mut parts = Parts::of(pair);
            let name = self.ident(&parts.first());
            return Ok(Equation { name, body: self.expr(parts.first())?, doc });
        }
        let span = self.span(&pair);
        let Function { name, clauses, doc } = self.function(pair, doc)?;
        Ok(Equation { name, body: Expr { kind: ExprKind::Fn(clauses), span }, doc })
    }

    fn rule(&mut self, pair: Pair) -> Result<ast::Rule> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let premises =
            self.nested(span, |reader| reader.chain(Parts::of(parts.first()), Self::premise))?;
        let conclusions =
            Parts::of(parts.first()).map(|conclusion| match self.expr(conclusion)? {
                constraint @ Expr { kind: ExprKind::Constraint(..), .. } => Ok(constraint),
                other => {
                    Err(misplaced(other.span, "a conclusion is a constraint, such as `X <- Y`"))
                }
            });
        let conclusions = split_constraints(conclusions.collect::<Result<_>>()?);
        Ok(ast::Rule { premises: premises.into_iter().flatten().collect(), conclusions, span })
    }

    fn premise(&mut self, pair: Pair) -> Result<Vec<Premise>> {
        let mut steps = Parts::of(pair.clone());
        let has = |operator| steps.clone().any(|step| step.as_str() == operator);
        if has("<-") {
            return self.constraint_premises(steps);
        }
        if has("in") && super::pattern::is_pattern_only(&pair) {
            let pattern = self.tight_pattern(&mut steps)?;
            if steps.operator("in").is_some() {
                let set = self.expr_from(&mut steps, Level::Open)?;
                self.finish(steps)?;
                return Ok(vec![Premise::In(Phrase::Pattern(pattern), set)]);
            }
        }
        let guard = self.expr(pair)?;
        Ok(vec![match guard.kind {
            ExprKind::Binary(Operator::In, _, element, set) => {
                Premise::In(Phrase::Expr(*element), *set)
            }
            _ => Premise::Guard(guard),
        }])
    }

    fn image(&mut self, pair: Pair) -> Result<Image> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let constructor = self.path(parts.first());
        let pattern = parts.optional(Rule::head).map(|head| self.pattern(head)).transpose()?;
        Ok(Image { constructor, pattern, value: self.expr(parts.first())?, span })
    }

    fn query(&mut self, pair: Pair, doc: String) -> Result<Query> {
        let mut parts = Parts::of(pair);
        let name = self.ident(&parts.first());
        Ok(Query { name, binder: self.formula(parts)?, doc })
    }

    /// Reads a binder and its body, within any number of parentheses.
    pub fn formula(&mut self, mut parts: Parts) -> Result<Binder> {
        while let Some(inner) = parts.optional(Rule::whole_formula) {
            parts = Parts::of(inner);
        }
        let binders = parts.first();
        let mut body = self.expr(parts.first())?;
        // A comma between guards means `and`.
        for guard in parts {
            self.deepen(self.span(&guard))?;
            let guard = self.expr(guard)?;
            let span = body.span.to(guard.span);
            let comma = Span { start: body.span.end, end: guard.span.start };
            body = Expr {
                kind: ExprKind::Binary(Operator::And, comma, body.into(), guard.into()),
                span,
            };
        }
        self.binders(binders, body)
    }

    /// Makes each binder of a run the body of the one before it.
    pub fn binders(&mut self, run: Pair, mut body: Expr) -> Result<Binder> {
        let mut binders = Parts::of(run);
        let first = binders.first();
        for inner in Vec::from_iter(binders).into_iter().rev() {
            self.deepen(self.span(&inner))?;
            let binder = self.binder(inner, body);
            body = Expr { span: binder.span, kind: ExprKind::Bound(Box::new(binder)) };
        }
        Ok(self.binder(first, body))
    }

    fn binder(&self, pair: Pair, body: Expr) -> Binder {
        let span = self.span(&pair).to(body.span);
        let mut parts = Parts::of(pair);
        let variable = self.ident(&parts.first());
        let side = parts.optional(Rule::side).map(|side| super::expr::side(&side));
        Binder { variable, side, source: self.path(parts.first()), body, span }
    }
}
