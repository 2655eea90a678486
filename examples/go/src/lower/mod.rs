//! From a syntax tree to a control-flow graph for each function.

mod body;
mod calls;
mod control;
mod expressions;
mod scopes;
mod statements;
mod syntax;
mod values;

use gosyn::ast::{self, BlockStmt, Declaration, FieldList, FuncDecl, FuncLit, FuncType};

use self::body::Body;
use self::scopes::{Binding, Scopes};
use self::values::{Signal, Value};
use crate::graph::{File, Function, Op};
use crate::terms::Term;

/// Room for this many nodes at most is set aside by the length of a function's text.
const MOST_RESERVED: usize = 1024;

/// The built-in names that mean something to a check.
const BUILTINS: [&str; 8] = ["append", "close", "false", "make", "nil", "panic", "recover", "true"];

/// What the meaning of a file depends on, outside it.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The built-in names that other files of its package declare anew.
    pub shadowed: &'a [&'static str],
    /// Whether all passes of a loop share its variables, as they do before Go 1.22.
    pub shares_loop_variables: bool,
}

/// The built-in names that a file declares anew for its whole package.
pub fn shadowed_builtins(tree: &ast::File) -> Vec<&'static str> {
    let scopes = Scopes::of(tree);
    BUILTINS.into_iter().filter(|name| matches!(scopes.find(name), Some(Binding::Other))).collect()
}

/// The graphs of all functions in `tree`.
pub fn lower<'a>(tree: &'a ast::File, surroundings: Surroundings<'_>) -> File<'a> {
    let mut scopes = Scopes::of(tree);
    for name in surroundings.shadowed {
        scopes.bind(name, Binding::Other);
    }
    let mut lowerer = Lowerer {
        file: File::default(),
        scopes,
        body: Body::default(),
        shares_loop_variables: surroundings.shares_loop_variables,
    };
    for declaration in &tree.decl {
        match declaration {
            Declaration::Function(function) => lowerer.declaration(function, &tree.pkg_name.name),
            Declaration::Variable(variables) => {
                for spec in &variables.specs {
                    lowerer.body = Body::outside(&spec.name[0].name);
                    lowerer.expressions(&spec.values);
                }
            }
            Declaration::Type(_) | Declaration::Const(_) => {}
        }
    }
    lowerer.file
}

struct Lowerer<'a> {
    file: File<'a>,
    scopes: Scopes<'a>,
    /// The function being lowered.
    body: Body<'a>,
    shares_loop_variables: bool,
}

/// A function that has been lowered.
struct Lowered {
    number: usize,
    /// Whether it calls `recover`.
    recovers: bool,
    /// The variables of enclosing functions that it mentions.
    captured: Vec<Term>,
}

impl<'a> Lowerer<'a> {
    fn declaration(&mut self, function: &'a FuncDecl, package: &str) {
        let Some(block) = &function.body else { return };
        let receiver = function.recv.as_ref();
        let home = receiver.and_then(|fields| self.home(&fields.list.first()?.typ));
        let name = function.name.name.as_str();
        let title = home.map_or_else(|| name.to_owned(), |home| format!("{home}.{name}"));
        let number = self.function(title, receiver, &function.typ, block).number;
        let graph = &mut self.file.functions[number];
        graph.is_main = (package, home, name) == ("main", None, "main");
        graph.is_locker =
            home.is_some() && matches!(name, "Lock" | "RLock" | "TryLock" | "TryRLock");
        graph.acquires = suggests_locking(name);
        self.file.declared.insert((home.unwrap_or_default(), name), number);
    }

    /// Lowers a literal as a function of its own. Here, it captures variables.
    fn literal(&mut self, literal: &'a FuncLit) -> Lowered {
        self.body.literals += 1;
        let name = format!("{}.func{}", self.body.graph.name, self.body.literals);
        let inner = self.function(name, None, &literal.typ, &literal.body);
        for &variable in &inner.captured {
            self.mention(variable, true);
        }
        self.adopt_unlocks(inner.number, literal.typ.pos);
        inner
    }

    /// Adds a function's graph to the file.
    fn function(
        &mut self,
        name: String,
        receiver: Option<&'a FieldList>,
        signature: &'a FuncType,
        block: &'a BlockStmt,
    ) -> Lowered {
        let number = self.file.functions.len();
        self.file.functions.push(Function::default());
        let outer = std::mem::replace(&mut self.body, Body::new(number, name, signature.pos));
        self.body.graph.nodes.reserve(MOST_RESERVED.min(4 + (block.pos.1 - signature.pos) / 16));
        self.body.signal = Signal::of(&signature.result);
        self.scoped(|this| {
            for fields in receiver.into_iter().chain([&signature.params]) {
                this.parameters(fields);
            }
            this.body.graph.results = this.parameters(&signature.result);
            this.statements(&block.list);
        });
        if self.body.falls_through() {
            self.body.leave(Op::Return { succeeds: None }, block.pos.1);
        }
        self.body.finish(block.pos.1, &self.file.functions);
        let Body { graph, recovers, captured, .. } = std::mem::replace(&mut self.body, outer);
        self.file.functions[number] = graph;
        Lowered { number, recovers, captured }
    }

    fn parameters(&mut self, fields: &'a FieldList) -> Vec<Term> {
        let mut variables = Vec::new();
        for field in &fields.list {
            let home = self.home(&field.typ);
            for name in &field.name {
                variables.extend(self.declare(name, home, Value::DEFAULT.of_type(&field.typ)));
            }
        }
        variables
    }

    fn scoped(&mut self, lower: impl FnOnce(&mut Self)) {
        let outer = self.scopes.open();
        lower(self);
        self.scopes.close(outer);
    }

    /// Records a read of a local variable: of this function's, or of one around it.
    fn mention(&mut self, variable: Term, escapes: bool) {
        if self.owns(variable) {
            self.body.read(variable, escapes);
        } else {
            self.body.captured.push(variable);
        }
    }

    fn owns(&self, term: Term) -> bool {
        self.file.terms.local(term).is_some_and(|local| local.owner == self.body.graph.number)
    }

    fn variable(&self, name: &str) -> Option<Term> {
        match self.scopes.find(name) {
            Some(Binding::Variable(variable)) => Some(variable),
            _ => None,
        }
    }
}

/// `lockAll` and `tryAcquire` do. By Go's custom, `getLocked` is called with the lock held.
fn suggests_locking(name: &str) -> bool {
    let words = ["lock", "rlock", "acquire"];
    let has_word = words.iter().any(|word| name.starts_with(word))
        || name.contains("Lock")
        || name.contains("Acquire");
    has_word && !name.contains("ocked")
}
