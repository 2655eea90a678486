//! What each name means at the current place.

use gosyn::ast::{self, Declaration};
use rustc_hash::FxHashMap;

use crate::terms::Term;

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    /// A function's variable.
    Variable(Term),
    /// An imported package, by its path.
    Package(&'a str),
    /// A constant, a type, or anything that the package declares.
    Other,
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// Each visible name, with its position in `declared`.
    visible: FxHashMap<&'a str, usize>,
    declared: Vec<Declared<'a>>,
    /// Where the innermost scope starts in `declared`.
    start: usize,
}

struct Declared<'a> {
    name: &'a str,
    binding: Binding<'a>,
    hides: Option<usize>,
}

/// The scope to go back to.
pub struct Outer(usize);

impl<'a> Scopes<'a> {
    /// The scope of a file: its imports and its declarations.
    pub fn of(file: &'a ast::File) -> Self {
        let mut scopes = Self::default();
        for import in &file.imports {
            let path = import.path.value.trim_matches(['"', '`']);
            let last = path.rsplit_once('/').map_or(path, |(_, last)| last);
            let name = import.name.as_ref().map_or(last, |name| &name.name);
            scopes.bind(name, Binding::Package(path));
        }
        for declaration in &file.decl {
            match declaration {
                Declaration::Function(function) if function.recv.is_some() => {}
                Declaration::Function(function) => scopes.hide([&function.name]),
                Declaration::Type(all) => scopes.hide(all.specs.iter().map(|spec| &spec.name)),
                Declaration::Const(all) => scopes.hide(all.specs.iter().flat_map(|it| &it.name)),
                Declaration::Variable(all) => scopes.hide(all.specs.iter().flat_map(|it| &it.name)),
            }
        }
        scopes
    }

    pub fn open(&mut self) -> Outer {
        Outer(std::mem::replace(&mut self.start, self.declared.len()))
    }

    pub fn close(&mut self, outer: Outer) {
        for Declared { name, hides, .. } in self.declared.drain(self.start..).rev() {
            match hides {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(name),
            };
        }
        self.start = outer.0;
    }

    pub fn bind(&mut self, name: &'a str, binding: Binding<'a>) {
        let hides = self.visible.insert(name, self.declared.len());
        self.declared.push(Declared { name, binding, hides });
    }

    /// Declares names that are no local variables, but hide those and the built-in names.
    pub fn hide(&mut self, names: impl IntoIterator<Item = &'a ast::Ident>) {
        names.into_iter().for_each(|name| self.bind(&name.name, Binding::Other));
    }

    pub fn find(&self, name: &str) -> Option<Binding<'a>> {
        self.visible.get(name).map(|&position| self.declared[position].binding)
    }

    pub fn is_in_innermost(&self, name: &str) -> bool {
        self.visible.get(name).is_some_and(|&position| position >= self.start)
    }
}
