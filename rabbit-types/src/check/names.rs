//! What names stand for, and the errors of looking them up.

use std::rc::Rc;

use rabbit_syntax::ast::{Ident, Path, Sort};
use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::codes;
use crate::ir::*;

/// The names that an analysis or a signature declares.
#[derive(Clone, Default)]
pub struct Env {
    pub values: Namespace<Binding>,
    pub domains: Namespace<Domain>,
    pub constructors: Namespace<ConstructorId>,
}

/// Names in order of declaration. A later one hides an earlier one.
#[derive(Clone)]
pub struct Namespace<T> {
    entries: Vec<Entry<T>>,
    positions: FxHashMap<String, usize>,
}

#[derive(Clone)]
pub struct Entry<T> {
    pub name: Ident,
    /// `None` if its declaration has an error.
    pub meaning: Option<T>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<T> Namespace<T> {
    pub fn insert(&mut self, name: &Ident, meaning: Option<T>) {
        self.positions.insert(name.text.clone(), self.entries.len());
        self.entries.push(Entry { name: name.clone(), meaning });
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, name: &str) -> Option<&Entry<T>> {
        self.positions.get(name).map(|&position| &self.entries[position])
    }

    /// The names that are neither hidden nor broken.
    pub fn iter(&self) -> impl Iterator<Item = (&Ident, &T)> {
        let entries = self.entries.iter().enumerate();
        let visible =
            entries.filter(|(position, entry)| self.positions[&entry.name.text] == *position);
        visible.filter_map(|(_, entry)| Some((&entry.name, entry.meaning.as_ref()?)))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.text.as_str())
    }

    pub fn meanings_mut(&mut self) -> impl Iterator<Item = &mut Option<T>> {
        self.entries.iter_mut().map(|entry| &mut entry.meaning)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Element(TypeId, usize),
    Value(ValueId),
    Function(FunctionId),
    Equation(EquationId),
    Query(QueryId),
    Family(FamilyId),
}

impl Binding {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Element(..) => "an element",
            Self::Value(_) => "a value",
            Self::Function(_) => "a function",
            Self::Equation(_) => "an equation",
            Self::Query(_) => "a query",
            Self::Family(_) => "a constraint variable",
        }
    }
}

/// A set or a lattice.
#[derive(Clone)]
pub struct Domain {
    pub sort: Sort,
    pub ty: TypeId,
    pub extent: Extent,
    pub constraints: Option<ConstraintSetId>,
}

/// Which values of its type a set has. It matters where the elements are listed.
#[derive(Clone)]
pub enum Extent {
    /// Every value of its type.
    Whole,
    /// Those of this expression, because the set has an interval in it.
    Listed(Expr),
    /// It has an interval under a `power` or in a table, and cannot be listed.
    Unlisted,
}

/// A name that a declaration of the current analysis binds, whether or not that has been reached.
pub struct Upcoming {
    pub span: Span,
    /// The declaration's keyword, if the bindings that `and` joins to it see each other.
    pub recursive_keyword: Option<&'static str>,
}

/// A local variable in scope.
#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    pub id: VariableId,
    /// The domain name that it was annotated with.
    pub summand: Option<String>,
    pub is_used: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VariableId {
    Local(LocalId),
    Host(HostVariableId),
}

impl Checker<'_> {
    pub(super) fn variable(&self, name: &str) -> Option<&Variable> {
        self.unit.scope.iter().rev().find(|variable| variable.name.text == name)
    }

    pub(super) fn use_variable(&mut self, name: &str) -> Option<VariableId> {
        let variable = self.unit.scope.iter_mut().rev().find(|it| it.name.text == name)?;
        variable.is_used = true;
        Some(variable.id)
    }

    /// Ends the scope of the variables from `start` on, and warns of those that were not used.
    pub(super) fn leave(&mut self, start: usize) {
        for variable in self.take_unused(start) {
            let name = &variable.name.text;
            let warning = Diagnostic::warning(codes::UNUSED, format!("`{name}` is never used"))
                .at(variable.name.span, "a new variable");
            let is_value = |it: &Entry<Binding>| matches!(it.meaning, Some(Binding::Value(_)));
            let hides_a_value = self.variable(name).is_some()
                || self.unit.env.values.get(name).is_some_and(is_value);
            let help = if hides_a_value {
                format!("it hides the earlier `{name}`; to compare with that, write `(_ = {name})`")
            } else if let Some(element) = self.similar_element(name) {
                format!("did you mean the element `{element}`?")
            } else {
                format!("if that is intended, name it `_{name}`")
            };
            self.report(warning.help(help));
        }
    }

    /// Ends the scope of the variables from `start` on, and returns those that were not used.
    pub(super) fn take_unused(&mut self, start: usize) -> Vec<Variable> {
        let is_unused = |it: &Variable| !it.is_used && !it.name.text.starts_with('_');
        self.unit.scope.drain(start..).filter(is_unused).collect()
    }

    pub(super) fn similar_element(&self, name: &str) -> Option<String> {
        let is_element = |(_, binding): &(_, &Binding)| matches!(binding, Binding::Element(..));
        let elements = self.unit.env.values.iter().filter(is_element);
        // The search is linear, so it is only made for the first few warnings.
        let is_worthwhile = name.chars().count() > 2 && self.diagnostics.len() < SUGGESTIONS;
        is_worthwhile.then(|| similar(name, elements.map(|(name, _)| name.text.as_str())))?
    }

    /// The names that `path` is looked up among: those of its analysis, or `None` for the current.
    fn qualifier(&mut self, path: &Path) -> Option<Option<Rc<Env>>> {
        match &path.analysis {
            Some(analysis) => self.analysis_named(analysis).map(Some),
            None => Some(None),
        }
    }

    fn resolve<T: Clone>(
        &mut self,
        path: &Path,
        noun: &str,
        namespace: fn(&Env) -> &Namespace<T>,
    ) -> Option<T> {
        let qualifier = self.qualifier(path)?;
        let env = qualifier.as_deref().unwrap_or(&self.unit.env);
        match namespace(env).get(&path.name.text) {
            Some(entry) => entry.meaning.clone().or_else(|| self.fail_silently()),
            None => self.fail(self.unknown(path, noun, env, namespace(env).names().collect())),
        }
    }

    fn unknown<'e>(
        &'e self,
        path: &Path,
        noun: &str,
        env: &'e Env,
        mut candidates: Vec<&'e str>,
    ) -> Diagnostic {
        let name = &path.name.text;
        let value =
            env.values.get(name).and_then(|entry| Some((entry.meaning?.noun(), &entry.name)));
        let domain = env.domains.get(name).map(|entry| ("a domain", &entry.name));
        let constructor = env.constructors.get(name).map(|entry| ("a constructor", &entry.name));
        if let Some((actual, declared)) = value.or(domain).or(constructor) {
            return misused(path, actual, &format!("a {noun}"))
                .also(declared.span, "declared here");
        }
        if noun == "value" {
            candidates.extend(env.domains.names());
            if path.analysis.is_none() {
                candidates
                    .extend(self.unit.scope.iter().map(|variable| variable.name.text.as_str()));
            }
        }
        let message = match &path.analysis {
            Some(analysis) => format!("`{}` has no {noun} named `{name}`", analysis.text),
            None => format!("no {noun} is named `{name}`"),
        };
        let error =
            Diagnostic::error(codes::UNKNOWN_NAME, message).at(path.name.span, "not declared");
        if let Some(upcoming) = self.unit.upcoming.get(name).filter(|_| path.analysis.is_none()) {
            let is_current = upcoming.span < path.name.span;
            let label = if is_current { "being declared here" } else { "declared later, here" };
            let help = match upcoming.recursive_keyword {
                _ if self.unit.in_plain_query => {
                    "a query without points sees only what is above it"
                }
                _ if is_current && noun == "domain" => "no domain is recursive",
                _ if is_current => "only `fun`, `val rec`, `eqn` and `query` are recursive",
                keyword @ Some(_) if keyword == self.unit.recursive_keyword => {
                    "move it up, or join the two declarations with `and`"
                }
                _ => "move it up",
            };
            return error
                .at(path.name.span, "not declared yet")
                .also(upcoming.span, label)
                .help(help);
        }
        if path.analysis.is_none() && self.unit.last_quantified.contains(name) {
            return error
                .help("a comma ends the body of `!` and `?`; for several guards write `(a, b)`");
        }
        if self.diagnostics.len() >= SUGGESTIONS {
            return error;
        }
        let elsewhere =
            || self.modules.declaring(name).map(|analysis| format!("{analysis}.{name}"));
        suggest(error, elsewhere().or_else(|| similar(name, candidates)))
    }

    pub(super) fn binding(&mut self, path: &Path) -> Option<Binding> {
        self.resolve(path, "value", |env| &env.values)
    }

    pub(super) fn domain_named(&mut self, path: &Path) -> Option<Domain> {
        self.resolve(path, "domain", |env| &env.domains).inspect(|it| self.world.mention(it.ty))
    }

    pub(super) fn constructor_named(&mut self, path: &Path) -> Option<ConstructorId> {
        self.resolve(path, "constructor", |env| &env.constructors)
    }

    /// The names that `path` is looked up among, if its analysis is known. Reports nothing.
    pub(super) fn env_of(&self, path: &Path) -> Option<&Env> {
        match &path.analysis {
            Some(analysis) => self.modules.analyses.get(&analysis.text)?.meaning.as_deref(),
            None => Some(&self.unit.env),
        }
    }

    /// What `path` stands for, unless a local variable hides it. Reports nothing.
    pub(super) fn peek(&self, path: &Path) -> Option<Binding> {
        if path.analysis.is_none() && self.variable(&path.name.text).is_some() {
            return None;
        }
        self.env_of(path)?.values.get(&path.name.text)?.meaning
    }

    /// Whether an unqualified name stands for anything in an expression.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        let env = &self.unit.env;
        self.variable(name).is_some()
            || env.values.get(name).is_some()
            || env.domains.get(name).is_some()
    }

    /// Whether `name` is one of the other spellings of `bottom`, and has not been declared.
    pub(super) fn is_bottom(&self, name: &str) -> bool {
        matches!(name, "bot" | "--") && !self.is_declared(name)
    }

    /// Reports the names that come a second time among the bindings of one declaration.
    pub(super) fn require_distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Ident>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.report(declared_twice(name, first));
            }
        }
    }
}

/// Similar names are only looked for while there are fewer diagnostics than this.
const SUGGESTIONS: usize = 200;

pub fn declared_twice(name: &Ident, first: Span) -> Diagnostic {
    Diagnostic::error(codes::DECLARED_TWICE, format!("`{}` is declared twice", name.text))
        .at(name.span, "declared again here")
        .also(first, "first declared here")
}

pub fn misused(path: &Path, actual: &str, wanted: &str) -> Diagnostic {
    Diagnostic::error(codes::MISUSED_NAME, format!("`{path}` is {actual}, not {wanted}"))
        .at(path.span(), format!("expected {wanted}"))
}

pub fn suggest(diagnostic: Diagnostic, name: Option<String>) -> Diagnostic {
    match name {
        Some(name) => diagnostic.help(format!("did you mean `{name}`?")),
        None => diagnostic,
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn similar<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lowered = name.to_lowercase();
    let tolerance = name.chars().count().min(12) / 3;
    let is_near =
        |other: &&str| other.len().abs_diff(name.len()) <= 4 * tolerance && name.len() < 200;
    let distance = |other: &'a str| (strsim::osa_distance(&lowered, &other.to_lowercase()), other);
    let (distance, nearest) = candidates.into_iter().filter(is_near).map(distance).min()?;
    (distance <= tolerance).then(|| nearest.to_owned())
}
