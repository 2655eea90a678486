//! The identifiers that a Rust pattern binds, and those that a Rust expression leaves free.

use syn::visit::{self, Visit};

use super::lexer::{Kind, Lexer};
use super::spelling::stands_alone;

pub fn bound(pattern: &syn::Pat) -> Vec<String> {
    let mut scopes = Scopes::default();
    scopes.visit_pat(pattern);
    scopes.bound
}

pub fn free(expr: &syn::Expr) -> Vec<String> {
    let mut scopes = Scopes::default();
    scopes.visit_expr(expr);
    scopes.free
}

#[derive(Default)]
struct Scopes {
    bound: Vec<String>,
    free: Vec<String>,
}

impl Scopes {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    fn mention(&mut self, identifier: &str) {
        if !self.bound.iter().any(|bound| bound == identifier) {
            self.free.push(identifier.to_owned());
        }
    }

    /// Mentions the names that a format string would capture.
    fn mention_captures(&mut self, literal: &str) {
        for placeholder in literal.replace("{{", "").split('{').skip(1) {
            let Some((inside, _)) = placeholder.split_once('}') else { continue };
            let (name, options) = inside.split_once(':').unwrap_or((inside, ""));
            self.mention(name);
            for (end, _) in options.match_indices('$') {
                let width =
                    options[..end].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
                self.mention(width.unwrap_or_default().trim_start_matches('0'));
            }
        }
    }
}

impl Visit<'_> for Scopes {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let identifier = pattern.ident.to_string();
        if pattern.subpat.is_some() || !identifier.starts_with(char::is_uppercase) {
            self.bound.push(identifier);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        if let (None, Some(identifier)) = (&path.qself, path.path.get_ident()) {
            self.mention(&identifier.to_string());
        }
    }

    /// A macro's input has no known syntax, so any name in it may be a variable.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let input = call.tokens.to_string();
        let tokens: Vec<_> = Lexer::new(&input).collect();
        for (index, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::Name if stands_alone(&tokens, index) => self.mention(token.text),
                Kind::Literal => self.mention_captures(token.text),
                _ => {}
            }
        }
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|scopes| visit::visit_block(scopes, block));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|scopes| visit::visit_arm(scopes, arm));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.scoped(|scopes| visit::visit_expr_closure(scopes, closure));
    }

    fn visit_expr_while(&mut self, repeat: &syn::ExprWhile) {
        self.scoped(|scopes| visit::visit_expr_while(scopes, repeat));
    }

    fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
        self.scoped(|scopes| {
            scopes.visit_expr(&branch.cond);
            scopes.visit_block(&branch.then_branch);
        });
        if let Some((_, otherwise)) = &branch.else_branch {
            self.visit_expr(otherwise);
        }
    }

    fn visit_expr_for_loop(&mut self, repeat: &syn::ExprForLoop) {
        self.visit_expr(&repeat.expr);
        self.scoped(|scopes| {
            scopes.visit_pat(&repeat.pat);
            scopes.visit_block(&repeat.body);
        });
    }

    fn visit_expr_let(&mut self, binding: &syn::ExprLet) {
        self.visit_expr(&binding.expr);
        self.visit_pat(&binding.pat);
    }

    fn visit_local(&mut self, binding: &syn::Local) {
        if let Some(value) = &binding.init {
            self.visit_local_init(value);
        }
        self.visit_pat(&binding.pat);
    }
}
