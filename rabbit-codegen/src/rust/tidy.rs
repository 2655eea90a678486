//! Rewrites that make generated code read as if written by hand. None changes what it does.
//!
//! The emitter builds expressions from the inside out, so statements end up in blocks that are
//! arguments. These rewrites move them before the call. Escapes are stand-ins at this stage, and
//! are left as they are.

use std::mem;

use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Stmt, parse_quote};

pub struct Tidy;

impl VisitMut for Tidy {
    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        let count = block.stmts.len();
        let ends_plainly =
            matches!(block.stmts.last(), Some(Stmt::Expr(last, None)) if is_ok_unit(last));
        for (position, mut statement) in mem::take(&mut block.stmts).into_iter().enumerate() {
            let mut statements = hoist(&mut statement);
            // The variables of the last statement that uses any can hide nothing.
            let is_last = position + 1 + usize::from(ends_plainly) >= count;
            if let Stmt::Expr(Expr::Break(syn::ExprBreak { expr: Some(value), .. }), _) =
                &mut statement
                && let Expr::Block(_) = bare(value)
            {
                // rustc warns of a bare block after a label.
                **value = parse_quote!((#value));
            }
            statements.push(statement);
            if is_last || statements.len() == 1 {
                block.stmts.extend(statements);
            } else {
                block.stmts.push(parse_quote!({ #(#statements)* }));
            }
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Some(Expr::Try(attempt)) = ok_argument(expr) {
            *expr = take(&mut attempt.expr);
        } else if let Expr::Field(syn::ExprField { base, .. }) = expr
            && let Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) = bare(base)
        {
            **base = take(expr);
        }
    }
}

/// Takes the statements out of a block that `statement` evaluates before anything else.
fn hoist(statement: &mut Stmt) -> Vec<Stmt> {
    let Stmt::Expr(whole, _) = statement else { return Vec::new() };
    let (operand, receiver) = match bare(whole) {
        Expr::MethodCall(call) if call.args.len() == 1 => {
            let Some(receiver) = root(&call.receiver) else { return Vec::new() };
            match bare(&mut call.args[0]) {
                Expr::Reference(reference) => (bare(&mut reference.expr), Some(receiver)),
                argument => (argument, Some(receiver)),
            }
        }
        Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => match ok_argument(value) {
            Some(argument) => (argument, None),
            None => return Vec::new(),
        },
        Expr::Break(syn::ExprBreak { expr: Some(value), .. }) => (bare(value), None),
        other => match ok_argument(other) {
            Some(argument) => (argument, None),
            None => return Vec::new(),
        },
    };
    let Expr::Block(syn::ExprBlock { label: None, block, .. }) = operand else { return Vec::new() };
    let Some((Stmt::Expr(_, None), before)) = block.stmts.split_last() else { return Vec::new() };
    let has_item = before.iter().any(|statement| matches!(statement, Stmt::Item(_)));
    if has_item || receiver.is_some_and(|receiver| binds(before, &receiver)) {
        return Vec::new();
    }
    let mut statements = mem::take(&mut block.stmts);
    if let Some(Stmt::Expr(value, None)) = statements.pop() {
        *operand = value;
    }
    if let Stmt::Expr(whole, _) = statement {
        Tidy.visit_expr_mut(whole);
    }
    statements
}

/// `expr` without the invisible groups round it.
fn bare(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Group(group) => bare(&mut group.expr),
        other => other,
    }
}

fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, Expr::PLACEHOLDER)
}

fn ok_argument(expr: &mut Expr) -> Option<&mut Expr> {
    let Expr::Call(call) = bare(expr) else { return None };
    matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Ok"))
        .then(|| call.args.first_mut().map(bare))?
}

fn is_ok_unit(expr: &Expr) -> bool {
    let Expr::Call(call) = expr else { return false };
    matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Ok"))
        && matches!(call.args.first(), Some(Expr::Tuple(tuple)) if tuple.elems.is_empty())
}

/// The variable that `expr` is, or is a field of.
fn root(expr: &Expr) -> Option<Ident> {
    match expr {
        Expr::Path(path) => path.path.get_ident().cloned(),
        Expr::Field(field) => root(&field.base),
        Expr::Group(group) => root(&group.expr),
        _ => None,
    }
}

/// Whether one of the `statements` is a `let` of `name`.
fn binds(statements: &[Stmt], name: &Ident) -> bool {
    struct Search<'n>(&'n Ident, bool);
    impl Visit<'_> for Search<'_> {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.1 |= pattern.ident == *self.0;
            visit::visit_pat_ident(self, pattern);
        }
    }
    let mut search = Search(name, false);
    for statement in statements {
        if let Stmt::Local(local) = statement {
            search.visit_pat(&local.pat);
        }
    }
    search.1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tidied(mut block: Block) -> String {
        Tidy.visit_block_mut(&mut block);
        let text = prettyplease::unparse(&parse_quote!(fn f() #block));
        Vec::from_iter(text.split_whitespace().skip(2)).join(" ")
    }

    #[test]
    fn statements_move_out_of_arguments() {
        let block = parse_quote!({
            a.add(&{
                let b = 1;
                b
            });
            Ok({
                let c = 2;
                g(c.0)?
            })
        });
        assert_eq!(tidied(block), "{ { let b = 1; a.add(&b); } let c = 2; g(c.0) }");
    }

    #[test]
    fn a_variable_never_hides_the_receiver() {
        let block = parse_quote!({
            a.add({
                let (a, _) = p;
                a
            });
        });
        assert_eq!(tidied(block), "{ a.add({ let (a, _) = p; a }); }");
    }
}
