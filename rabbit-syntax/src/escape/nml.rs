//! The manual's nML notation: `Ast.Lam`, `Var x`, `Lam _`, `e as p`, `p as e` and `f x`.

use super::Form;
use super::lexer::{Kind, Token};
use super::spelling::is_keyword;

/// Whether the tokens start with the name of a module and a dot.
pub fn starts_with_module(tokens: &[Token], is_variable: &dyn Fn(&str) -> bool) -> bool {
    let mut solid = tokens.iter().filter(|token| token.kind != Kind::Space);
    solid.next().is_some_and(|first| is_module(first, is_variable))
        && solid.next().is_some_and(|second| second.text == ".")
}

fn is_module(token: &Token, is_variable: &dyn Fn(&str) -> bool) -> bool {
    token.kind == Kind::Name
        && token.text.starts_with(char::is_uppercase)
        && token.text.contains(char::is_lowercase)
        && !is_variable(token.text)
}

pub fn translate<'a>(
    tokens: &[Token<'a>],
    form: Form,
    is_variable: &dyn Fn(&str) -> bool,
) -> Vec<Token<'a>> {
    Translator { rest: tokens, form, is_variable }.list()
}

/// Tokens that belong together: a path, a literal, a pair of brackets or a punctuation mark.
type Piece<'a> = Vec<Token<'a>>;

struct Translator<'t, 'a> {
    rest: &'t [Token<'a>],
    form: Form,
    is_variable: &'t dyn Fn(&str) -> bool,
}

impl<'a> Translator<'_, 'a> {
    fn next_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token<'a>> {
        let (first, rest) = self.rest.split_first().filter(|(first, _)| wanted(first))?;
        self.rest = rest;
        Some(*first)
    }

    /// Translates up to a closing bracket.
    fn list(&mut self) -> Piece<'a> {
        let mut list = self.element();
        while let Some(comma) = self.next_if(|token| token.text == ",") {
            list.push(comma);
            list.extend(self.element());
        }
        list
    }

    /// Translates up to a comma or a closing bracket.
    fn element(&mut self) -> Piece<'a> {
        let mut pieces = Vec::new();
        while let Some(first) = self.next_if(|token| token.kind != Kind::Close && token.text != ",")
        {
            let piece = self.piece(first);
            pieces.push(if self.form != Form::Type && is_name(&first) {
                self.applied(piece)
            } else {
                piece
            });
        }
        match pieces.iter().position(|piece| piece[0].text == "as") {
            Some(index) if self.form == Form::Pattern => {
                bind(pieces[..index].concat(), pieces[index + 1..].concat())
            }
            _ => pieces.concat(),
        }
    }

    fn piece(&mut self, first: Token<'a>) -> Piece<'a> {
        let mut piece = vec![first];
        if first.kind == Kind::Open {
            piece.extend(self.list());
            piece.extend(self.next_if(|token| token.kind == Kind::Close));
        }
        while let Some(name) = self.next_segment(&piece[piece.len() - 1]) {
            piece.extend([mark("::"), name]);
        }
        piece
    }

    /// Takes `::name`, or `.name` if `last` is a module.
    fn next_segment(&mut self, last: &Token) -> Option<Token<'a>> {
        let mut solid = self.rest.iter().enumerate().filter(|(_, token)| token.kind != Kind::Space);
        let (_, separator) = solid.next()?;
        let (index, &name) = solid.next()?;
        let continues = match separator.text {
            "::" => last.kind == Kind::Name,
            "." => is_module(last, self.is_variable),
            _ => false,
        };
        (continues && name.kind == Kind::Name).then(|| {
            self.rest = &self.rest[index + 1..];
            name
        })
    }

    /// Adds the parentheses that nML leaves out, so that `f x` becomes `f(x)`.
    fn applied(&mut self, mut callee: Piece<'a>) -> Piece<'a> {
        let mut arguments = Vec::new();
        while let [space, first, rest @ ..] = self.rest
            && space.kind == Kind::Space
            && (first.kind == Kind::Literal
                || self.is_argument(first)
                || first.text == "(" && !arguments.is_empty())
        {
            self.rest = rest;
            arguments.push(self.piece(*first));
        }
        match arguments.as_slice() {
            [] => {}
            [only] if only[0].text == "_" => callee.extend([" {", " .. ", "}"].map(mark)),
            _ => callee
                .extend([vec![mark("(")], arguments.join(&mark(", ")), vec![mark(")")]].concat()),
        }
        callee
    }

    fn is_argument(&self, token: &Token) -> bool {
        let is_variable = self.form == Form::Pattern || (self.is_variable)(token.text);
        is_name(token)
            || token.kind == Kind::Name && is_variable && !matches!(token.text, "as" | "if")
    }
}

fn is_name(token: &Token) -> bool {
    token.kind == Kind::Name && (!is_keyword(token.text) || matches!(token.text, "true" | "false"))
}

fn mark(text: &'static str) -> Token<'static> {
    Token { kind: Kind::Punctuation, text }
}

/// `left as right`, of which either side may be the variable.
fn bind<'a>(left: Piece<'a>, right: Piece<'a>) -> Piece<'a> {
    let mut solid = left.iter().filter(|token| token.kind != Kind::Space);
    let is_variable = solid.next().is_some_and(|first| {
        first.kind == Kind::Name && !first.text.starts_with(char::is_uppercase)
    });
    let (variable, pattern) =
        if is_variable && solid.next().is_none() { (left, right) } else { (right, left) };
    [trimmed(&variable), &[mark(" @ ")], trimmed(&pattern)].concat()
}

fn trimmed<'t, 'a>(piece: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let is_solid = |token: &Token| token.kind != Kind::Space;
    let end = piece.iter().rposition(is_solid).map_or(0, |last| last + 1);
    &piece[piece.iter().position(is_solid).unwrap_or(0)..end]
}
