//! What the top-level names stand for: analyses, signatures and templates.

use std::ops::Range;
use std::rc::Rc;

use rabbit_syntax::{Span, ast};
use rustc_hash::FxHashSet;

use super::names::{Env, Namespace};
use crate::passes::Event;
use crate::rewrite::Entity;
use crate::world::Fact;

/// The top-level names in scope.
#[derive(Clone, Default)]
pub struct Modules<'a> {
    pub analyses: Namespace<Rc<Env>>,
    pub signatures: Namespace<Rc<Signature<'a>>>,
    pub templates: Namespace<Rc<Template>>,
}

impl Modules<'_> {
    /// What `name` is, with its article.
    pub fn noun(&self, name: &str) -> Option<&'static str> {
        (self.analyses.get(name).map(|_| "an analysis"))
            .or(self.templates.get(name).map(|_| "a template"))
            .or(self.signatures.get(name).map(|_| "a signature"))
    }

    /// An analysis that declares `name`.
    pub fn declaring(&self, name: &str) -> Option<&str> {
        let declares = |env: &Env| {
            env.values.get(name).is_some()
                || env.domains.get(name).is_some()
                || env.constructors.get(name).is_some()
        };
        self.analyses
            .iter()
            .filter(|(_, env)| declares(env))
            .last()
            .map(|(name, _)| name.text.as_str())
    }
}

pub struct Signature<'a> {
    pub descriptions: &'a [ast::Description],
    /// The analyses that its text can name.
    pub scope: Modules<'a>,
}

pub struct Template {
    pub name: Span,
    pub parameters: Vec<Rc<Env>>,
    /// The entities of its parameters.
    pub described: FxHashSet<Entity>,
    /// The entities of its body.
    pub entities: Vec<Entity>,
    /// The types that were first made while it was checked. No other type mentions its own.
    pub types: Range<usize>,
    pub facts: Vec<Fact>,
    pub events: Vec<Event>,
    pub env: Rc<Env>,
}
