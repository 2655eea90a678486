//! Go lets a semicolon be left out before `)` or `}`. The parser wants one there after an import,
//! a `defer` and an `else` block, as in `go func() { defer wg.Done() }()`.

use gosyn::token::{Keyword, Operator, Token};

use crate::graph::Pos;

/// `text` with those semicolons, and their positions in it. `None` if it lacks none.
pub fn spell_out(text: &str) -> Option<(String, Vec<Pos>)> {
    let tokens = std::panic::catch_unwind(|| gosyn::tokenize_source(text).ok()).ok()??;
    let characters = Vec::from_iter(text.chars());
    // For each open bracket, whether it is an import group or has one of those statements in it.
    let mut open: Vec<bool> = Vec::new();
    let (mut repaired, mut added, mut copied) = (String::new(), Vec::new(), 0);
    let code = Vec::from_iter(tokens.iter().filter(|it| !matches!(it.token, Token::Comment(_))));
    for pair in code.windows(2) {
        let (last, this) = (pair[0], pair[1]);
        match this.token {
            Token::Operator(Operator::ParenLeft | Operator::BraceLeft) => {
                open.push(last.token == Token::Keyword(Keyword::Import));
            }
            Token::Keyword(Keyword::Defer | Keyword::Else) => *open.last_mut()? = true,
            Token::Operator(Operator::ParenRight | Operator::BraceRight) => {
                let has_end = last.token == Token::Operator(Operator::SemiColon)
                    || characters[last.end..this.start].contains(&'\n');
                if open.pop()? && !has_end && last.token != Token::Operator(Operator::ParenLeft) {
                    repaired.extend(&characters[copied..this.start]);
                    repaired.push(';');
                    added.push(this.start + added.len());
                    copied = this.start;
                }
            }
            _ => {}
        }
    }
    repaired.extend(&characters[copied..]);
    (!added.is_empty()).then_some((repaired, added))
}
