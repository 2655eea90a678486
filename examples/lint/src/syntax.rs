//! What the analysis asks of single nodes of `syn`'s tree.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprMethodCall, Item, Pat, Stmt};

/// The variable that owns a guard, or "" for a temporary, and the call that made the guard.
type Guard<'t> = (String, &'t Expr);

/// The call, if it is one that gives a guard.
fn guard_call(expr: &Expr) -> Option<&ExprMethodCall> {
    let Expr::MethodCall(call) = expr else { return None };
    let is_known = ["borrow", "borrow_mut", "lock"].iter().any(|name| call.method == name);
    (is_known && call.args.is_empty()).then_some(call)
}

/// Whether both take a guard of one cell or lock, and cannot have it together.
pub fn excludes(first: &Expr, second: &Expr) -> bool {
    let cell = |call: &ExprMethodCall| call.receiver.to_token_stream().to_string();
    guard_call(first).zip(guard_call(second)).is_some_and(|(first, second)| {
        (first.method != "borrow" || second.method != "borrow") && cell(first) == cell(second)
    })
}

/// The guard that `let pattern = value` keeps until the end of its block.
pub fn bound_by<'t>(pattern: &Pat, value: &'t Expr) -> Option<Guard<'t>> {
    match (pattern, value) {
        (Pat::Type(typed), _) => bound_by(&typed.pat, value),
        (Pat::Ident(_), Expr::Reference(reference)) => extended(&reference.expr),
        (Pat::Ident(variable), _) => Some((variable.ident.to_string(), unwrapped(value)?)),
        _ => None,
    }
}

/// The call whose guard is the value of `expr`.
fn unwrapped(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Try(attempt) => unwrapped(&attempt.expr),
        Expr::MethodCall(call) if call.method == "unwrap" || call.method == "expect" => {
            unwrapped(&call.receiver)
        }
        _ => guard_call(expr).map(|_| expr),
    }
}

/// The guard whose life a `let` extends when it binds a reference to `place`.
fn extended(place: &Expr) -> Option<Guard<'_>> {
    match place {
        Expr::Field(field) => extended(&field.base),
        Expr::Index(index) => extended(&index.expr),
        Expr::Unary(unary) => extended(&unary.expr),
        _ => Some((String::new(), unwrapped(place)?)),
    }
}

/// The guards that the subject of a `match`, `if let` or `for` keeps while the body runs.
pub fn temporaries(subject: &Expr) -> Vec<Guard<'_>> {
    match subject {
        _ if guard_call(subject).is_some() => vec![(String::new(), subject)],
        Expr::If(_) | Expr::Match(_) | Expr::Closure(_) => Vec::new(),
        _ => parts(subject).expressions.into_iter().flat_map(temporaries).collect(),
    }
}

/// The guards that a condition keeps while the first branch runs.
pub fn kept_by_if(condition: &Expr) -> Vec<Guard<'_>> {
    match condition {
        Expr::Let(binding) => temporaries(&binding.expr),
        Expr::Binary(chain) => [kept_by_if(&chain.left), kept_by_if(&chain.right)].concat(),
        _ => Vec::new(),
    }
}

/// Whether `expr` passes `variable` by value, as `drop(variable)` does.
pub fn moves(expr: &Expr, variable: &str) -> bool {
    let (Expr::Call(syn::ExprCall { args, .. }) | Expr::MethodCall(ExprMethodCall { args, .. })) =
        expr
    else {
        return false;
    };
    args.iter().any(|argument| matches!(argument, Expr::Path(it) if it.path.is_ident(variable)))
}

/// Whether control never goes on to what follows `expr`.
pub fn jumps(expr: &Expr) -> bool {
    matches!(expr, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
}

/// Whether the parts of `expr` are not run where they stand.
pub fn runs_later(expr: &Expr) -> bool {
    matches!(expr, Expr::Closure(_) | Expr::Async(_))
}

/// The expressions and blocks directly within an expression.
#[derive(Default)]
pub struct Parts<'t> {
    pub expressions: Vec<&'t Expr>,
    pub blocks: Vec<&'t [Stmt]>,
}

pub fn parts(expr: &Expr) -> Parts<'_> {
    let mut parts = Parts::default();
    visit::visit_expr(&mut parts, expr);
    parts
}

impl<'t> Visit<'t> for Parts<'t> {
    fn visit_expr(&mut self, expr: &'t Expr) {
        self.expressions.push(expr);
    }

    fn visit_block(&mut self, block: &'t Block) {
        self.blocks.push(&block.stmts);
    }
}

/// The bodies of all the functions in a file, nested ones too.
pub fn bodies(file: &syn::File) -> Vec<&[Stmt]> {
    let mut finder = Bodies::default();
    finder.visit_file(file);
    finder.found
}

#[derive(Default)]
struct Bodies<'t> {
    found: Vec<&'t [Stmt]>,
    within_body: bool,
}

impl<'t> Visit<'t> for Bodies<'t> {
    fn visit_item(&mut self, item: &'t Item) {
        let outer = std::mem::take(&mut self.within_body);
        visit::visit_item(self, item);
        self.within_body = outer;
    }

    fn visit_block(&mut self, block: &'t Block) {
        let outer = std::mem::replace(&mut self.within_body, true);
        self.found.extend((!outer).then_some(&block.stmts[..]));
        visit::visit_block(self, block);
        self.within_body = outer;
    }
}
