//! Rewrites the valid Go that the parser refuses into Go that it takes, and that means the same to
//! the checks. Text is only inserted, so each position can be traced back to the file.
//!
//! | The parser refuses | It is given |
//! | --- | --- |
//! | No semicolon between an import, a `defer` or an `else` block and a bracket | `{ defer f();}` |
//! | In a type's parameters, a constraint that starts with `[` | `type T[P interface{[]byte}]` |
//! | A constant's type in parentheses | `const c _[(int)] = 1` |

use gosyn::LexicalToken;
use gosyn::token::{Keyword, LitKind, Operator, Token};

use crate::graph::Pos;

/// The repaired text, and the position in it of each character that was added.
/// `None` if there is nothing to repair.
pub fn repair(text: &str) -> Option<(String, Vec<Pos>)> {
    let mut tokens = std::panic::catch_unwind(|| gosyn::tokenize_source(text).ok()).ok()??;
    tokens.retain(|token| !matches!(token.token, Token::Comment(_)));
    let characters = Vec::from_iter(text.chars());
    let mut scan =
        Scan { characters: &characters, open: vec![Bracket::default()], edits: Vec::new() };
    for pair in tokens.windows(2) {
        scan.step(&pair[0], &pair[1])?;
    }

    let mut repaired = String::new();
    let mut added = Vec::new();
    let mut copied = 0;
    for (pos, insertion) in scan.edits {
        repaired.extend(&characters[copied..pos]);
        repaired.push_str(insertion);
        let start = pos + added.len();
        added.extend(start..start + insertion.len());
        copied = pos;
    }
    repaired.extend(&characters[copied..]);
    (!added.is_empty()).then_some((repaired, added))
}

struct Scan<'a> {
    characters: &'a [char],
    /// The file itself, and then each bracket that is open.
    open: Vec<Bracket>,
    /// What to insert where, in order.
    edits: Vec<(Pos, &'static str)>,
}

#[derive(Default)]
struct Bracket {
    holds: Holds,
    /// How far the current item in it has come.
    progress: Progress,
    /// Whether the parser wants a semicolon before it closes.
    wants_semicolon: bool,
    /// What ends an insertion that was begun in its current item.
    unclosed: Option<&'static str>,
}

#[derive(Clone, Copy, Default)]
enum Holds {
    /// A group of declarations, such as `const ( … )`.
    Group(Declared),
    /// The parameters of a type, or else the length of an array type.
    Parameters,
    #[default]
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Declared {
    Type,
    Constant,
    Parameter,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Progress {
    BeforeName(Declared),
    AfterName(Declared),
    #[default]
    Elsewhere,
}

impl Scan<'_> {
    /// Looks at the token `this`. It fails if the brackets do not match.
    fn step(&mut self, last: &LexicalToken, this: &LexicalToken) -> Option<()> {
        let is_after = |operator| last.token == Token::Operator(operator);
        let has_line_break = self.characters[last.end..this.start].contains(&'\n');
        let has_ended = is_after(Operator::SemiColon) || (has_line_break && ends_line(&last.token));

        let bracket = self.open.last_mut()?;
        if let Holds::Group(declared) = bracket.holds
            && has_ended
        {
            bracket.progress = Progress::BeforeName(declared);
        }
        let progress = std::mem::take(&mut bracket.progress);
        match (&this.token, progress) {
            (Token::Keyword(Keyword::Type), _) => {
                bracket.progress = Progress::BeforeName(Declared::Type)
            }
            (Token::Keyword(Keyword::Const), _) => {
                bracket.progress = Progress::BeforeName(Declared::Constant);
            }
            (Token::Keyword(Keyword::Defer | Keyword::Else), _) => bracket.wants_semicolon = true,
            (Token::Literal(LitKind::Ident, _), Progress::BeforeName(declared)) => {
                bracket.progress = Progress::AfterName(declared);
            }
            (Token::Operator(Operator::Comma), Progress::AfterName(declared)) => {
                bracket.progress = Progress::BeforeName(declared);
            }
            (Token::Operator(Operator::Comma | Operator::Assign), _) => {
                self.edits.extend(bracket.unclosed.take().map(|end| (last.end, end)));
                if let Holds::Parameters = bracket.holds {
                    bracket.progress = Progress::BeforeName(Declared::Parameter);
                }
            }
            (
                Token::Operator(
                    opener @ (Operator::ParenLeft | Operator::BarackLeft | Operator::BraceLeft),
                ),
                _,
            ) => {
                let mut inner = self.begin(*opener, progress, this.start)?;
                inner.wants_semicolon = last.token == Token::Keyword(Keyword::Import);
                self.open.push(inner);
            }
            (
                Token::Operator(
                    Operator::ParenRight | Operator::BarackRight | Operator::BraceRight,
                ),
                _,
            ) => {
                let closed = self.open.pop()?;
                self.edits.extend(closed.unclosed.map(|end| (last.end, end)));
                if closed.wants_semicolon && !has_ended && !is_after(Operator::ParenLeft) {
                    self.edits.push((this.start, ";"));
                }
            }
            _ => {}
        }
        Some(())
    }

    /// The bracket that opens at `pos`. It also begins the insertion that such a bracket needs.
    fn begin(&mut self, opener: Operator, progress: Progress, pos: Pos) -> Option<Bracket> {
        let holding = |holds, first| Bracket {
            holds,
            progress: Progress::BeforeName(first),
            ..Bracket::default()
        };
        let (start, end) = match (opener, progress) {
            (
                Operator::ParenLeft,
                Progress::BeforeName(declared @ (Declared::Type | Declared::Constant)),
            ) => {
                return Some(holding(Holds::Group(declared), declared));
            }
            (Operator::BarackLeft, Progress::AfterName(Declared::Type)) => {
                return Some(holding(Holds::Parameters, Declared::Parameter));
            }
            // An index is never constant, so `type T[a[…` cannot be an array. Go decides it so too.
            (Operator::BarackLeft, Progress::AfterName(Declared::Parameter)) => {
                (" interface{", "}")
            }
            (Operator::ParenLeft, Progress::AfterName(Declared::Constant)) => (" _[", "]"),
            _ => return Some(Bracket::default()),
        };
        self.edits.push((pos, start));
        self.open.last_mut()?.unclosed = Some(end);
        Some(Bracket::default())
    }
}

/// Whether Go puts a semicolon after this token at the end of a line.
fn ends_line(token: &Token) -> bool {
    use Keyword::{Break, Continue, FallThrough, Return};
    use Operator::{BarackRight, BraceRight, Dec, Inc, ParenRight};
    matches!(
        token,
        Token::Literal(..)
            | Token::Keyword(Break | Continue | FallThrough | Return)
            | Token::Operator(BarackRight | BraceRight | ParenRight | Inc | Dec)
    )
}
