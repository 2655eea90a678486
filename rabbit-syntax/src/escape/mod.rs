//! Turns the text of an escape into valid Rust.
//!
//! An escape may differ from Rust in three ways: its names may end in primes, its variables may be
//! Rust keywords, and it may be in the manual's nML notation. Each reading of the text is spelled
//! out token by token, and the first that syn accepts is the translation.

pub(crate) mod lexer;
mod nml;
mod spelling;
mod variables;

use syn::parse::{Parse, ParseStream, Parser};

use crate::ast::Escape;
use crate::{Diagnostic, limits};
use lexer::{Kind, Lexer, Token};
use spelling::Spelled;

/// A name of the spec, and its identifier in Rust.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the spec writes it, primes and all.
    pub name: String,
    /// As this translation writes it, which is with `r#` if the escape has that.
    pub rust: String,
}

/// A translated pattern or expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Translation {
    /// Valid Rust.
    pub rust: String,
    /// The variables that a pattern binds, or those of the spec that an expression uses. Each is
    /// listed once, in order of appearance.
    pub variables: Vec<Variable>,
}

impl Translation {
    /// The variable that is the whole escape, as in `/x/`.
    pub fn as_variable(&self) -> Option<&Variable> {
        self.variables.first().filter(|variable| variable.rust == self.rust)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Type,
    Pattern,
    Expression,
}

/// Translates a type. Types with equal tokens give equal strings.
pub fn ty(escape: &Escape) -> Result<String, Diagnostic> {
    let finish = |_: syn::Type, spelled: Spelled| spelling::compact(&spelled.rust);
    translate(escape, Form::Type, &|_| false, syn::Type::parse, finish)
}

/// Translates a pattern. A name in it that starts with a capital is not a variable.
pub fn pattern(escape: &Escape) -> Result<Translation, Diagnostic> {
    let finish = |pattern, spelled: Spelled| spelled.with(variables::bound(&pattern), &|_| true);
    translate(escape, Form::Pattern, &|_| false, syn::Pat::parse_multi_with_leading_vert, finish)
}

/// Translates an expression, or the path of an input's reader. `is_variable` tells the names that
/// are in scope as variables, those that host patterns bind included.
pub fn expr(
    escape: &Escape,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Translation, Diagnostic> {
    let finish = |expr, spelled: Spelled| spelled.with(variables::free(&expr), is_variable);
    translate(escape, Form::Expression, is_variable, syn::Expr::parse, finish)
}

fn translate<Tree, T>(
    escape: &Escape,
    form: Form,
    is_variable: &dyn Fn(&str) -> bool,
    parse: fn(ParseStream) -> syn::Result<Tree>,
    finish: impl FnOnce(Tree, Spelled) -> T,
) -> Result<T, Diagnostic> {
    let tokens: Vec<_> = Lexer::new(&escape.text).map(without_comment).collect();
    let size = tokens.iter().filter(|token| token.kind != Kind::Space).count();
    if size > limits::ESCAPE_TOKENS {
        let message = format!("this escape has more than {} tokens", limits::ESCAPE_TOKENS);
        return Err(Diagnostic::error("R0002", message)
            .at(escape.span, "")
            .help("move the code into a function of the host module"));
    }
    limits::with_stack(|| {
        let mut refusal = None;
        for spelled in readings(&tokens, form, is_variable) {
            match parse.parse_str(&spelled.rust) {
                Ok(tree) => return Ok(finish(tree, spelled)),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        Err(not_rust(escape, form, refusal))
    })
}

fn without_comment(token: Token) -> Token {
    if token.kind == Kind::Space { Token { text: " ", ..token } } else { token }
}

/// The possible translations of the tokens into Rust, the likeliest first.
fn readings<'a>(
    tokens: &'a [Token],
    form: Form,
    is_variable: &'a dyn Fn(&str) -> bool,
) -> impl Iterator<Item = Spelled> {
    let as_rust = (!nml::starts_with_module(tokens, is_variable)).then(|| tokens.to_vec());
    let as_nml = std::iter::once_with(move || nml::translate(tokens, form, is_variable));
    as_rust.into_iter().chain(as_nml).flat_map(move |tokens| {
        // A keyword that names a variable is taken for that variable if the whole then parses.
        [true, false].into_iter().map(move |keywords| {
            spelling::spell(&tokens, &|word| match form {
                Form::Pattern => {
                    keywords && !matches!(word, "ref" | "mut" | "true" | "false" | "as" | "if")
                }
                Form::Type | Form::Expression => keywords && is_variable(word),
            })
        })
    })
}

fn not_rust(escape: &Escape, form: Form, refusal: Option<syn::Error>) -> Diagnostic {
    let form = match form {
        Form::Type => "type",
        Form::Pattern => "pattern",
        Form::Expression => "expression",
    };
    Diagnostic::error("R0009", format!("this escape is not a Rust {form}"))
        .at(escape.span, refusal.map(|error| error.to_string()).unwrap_or_default())
        .help("an escape ends at the first slash outside brackets; to divide, write `/(a / b)/`")
}
