//! Rust escapes, as expressions and as patterns (rules 2.75 and 2.123).

use rabbit_syntax::ast::{self, Ident};
use rabbit_syntax::{Diagnostic, Span, escape};

use super::Checker;
use super::binder::{Binder, Known};
use super::names::{Binding, VariableId};
use super::slots::Slot;
use crate::codes;
use crate::ir::*;
use crate::world::Classes;

impl Checker<'_> {
    pub(super) fn escape(&mut self, escape: &ast::Escape, slot: Slot) -> Option<ExprKind> {
        let translated = escape::expr(escape, &|name| {
            self.variable(name).is_some() || self.escapable(name).is_some()
        });
        self.overloaded(slot, Classes::ESCAPE);
        let translated = self.accept(translated)?;
        let mut uses = Vec::new();
        for variable in &translated.variables {
            let (kind, ty) = match self.use_variable(&variable.name) {
                Some(VariableId::Host(id)) => {
                    uses.push((variable.rust.clone(), Used::Host(id)));
                    continue;
                }
                Some(VariableId::Local(id)) => {
                    (ExprKind::Local(id), self.var(self.world.spec.locals[id].ty, slot.span))
                }
                None => self.item(self.escapable(&variable.name)?, slot.span)?,
            };
            self.require(ty, Classes::DATA, escape.span, |ty| {
                Diagnostic::error(
                    codes::FUNCTION_AS_DATA,
                    format!("an escape cannot use `{}`, a function", variable.name),
                )
                .at(escape.span, format!("`{}` is {ty}", variable.name))
            });
            if translated.as_variable().is_some() {
                self.unit.likely.push((slot.own, ty));
            }
            uses.push((
                variable.rust.clone(),
                Used::Rabbit(Slot::exact(ty, escape.span).expr(kind)),
            ));
        }
        Some(ExprKind::Escape(Escape { rust: translated.rust, uses }))
    }

    /// The top-level name that an escape sees as a variable.
    fn escapable(&self, name: &str) -> Option<Binding> {
        self.unit.env.values.get(name)?.meaning.filter(|binding| match *binding {
            Binding::Value(_) => true,
            Binding::Equation(id) => {
                matches!(self.world.spec.equations[id].definition, Definition::Constant(_))
            }
            _ => false,
        })
    }

    pub(super) fn host_pattern(
        &mut self,
        escape: &ast::Escape,
        slot: Slot,
        binder: &mut Binder,
    ) -> Option<PatternKind> {
        let translated = self.accept(escape::pattern(escape))?;
        let ident =
            |name: &str| Ident { text: name.to_owned(), span: self.span_in_escape(escape, name) };
        if let Some(variable) = translated.as_variable() {
            let name = ident(&variable.name);
            if binder.known == Known::Variables && self.variable(&name.text).is_some() {
                return Some(self.equal_to(ast::ExprKind::Name(name), slot));
            }
            return Some(PatternKind::Bind(self.bind_local(&name, slot, binder)));
        }
        let names: Vec<_> = translated.variables.iter().map(|it| ident(&it.name)).collect();
        self.overloaded(slot, Classes::HOST);
        let bind = |(variable, name): (&escape::Variable, &Ident)| {
            (variable.rust.clone(), self.bind_host(name, binder))
        };
        let binds = translated.variables.iter().zip(&names).map(bind).collect();
        Some(PatternKind::Host(HostPattern { rust: translated.rust, binds }))
    }

    /// Where `name` first stands in an escape as a whole word, or else the escape.
    fn span_in_escape(&self, escape: &ast::Escape, name: &str) -> Span {
        let text = self.sources.text(escape.span);
        let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
        let is_word = |&at: &usize| {
            !text[..at].ends_with(is_part) && !text[at + name.len()..].starts_with(is_part)
        };
        text.match_indices(name).map(|(at, _)| at).find(is_word).map_or(escape.span, |at| {
            let start = escape.span.start + at as u32;
            Span { start, end: start + name.len() as u32 }
        })
    }
}
