//! Says why a part of a file does not fit the grammar.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};

use super::reader::Reader;
use super::scan::{Brackets, DAMAGED, first_token, is_symbol, is_word_part};
use super::{Grammar, Pair, Rule};
use crate::Diagnostic;

impl Reader<'_> {
    /// Reports what keeps a part that was skipped from matching the rule `lone`.
    pub fn explain_broken(&mut self, broken: &Pair, lone: Rule) {
        if self.has_enough_errors() || broken.as_str().contains(DAMAGED) {
            return;
        }
        let start = broken.as_span().start();
        let error = match Grammar::parse(lone, &self.scanned.blanked[start..]) {
            Err(error) => self.unexpected(start, &error),
            Ok(_) => Diagnostic::error("R0005", "this cannot be read").at(self.span(broken), ""),
        };
        self.report(error);
    }

    /// Rewords an error of pest's, which parsed from `start`.
    pub fn unexpected(&self, start: usize, error: &Error<Rule>) -> Diagnostic {
        let text = self.scanned.blanked.as_str();
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let position = text.len() - text[start + offset..].trim_start().len();
        let rules = match &error.variant {
            ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
            ErrorVariant::CustomError { .. } => &[],
        };
        let expected = expectations(rules);
        let token = first_token(&text[position..]);
        let message = match expected.split_last() {
            None => format!("did not expect {}", describe_token(token)),
            Some((only, [])) => format!("expected {only}, found {}", describe_token(token)),
            Some((last, rest)) => {
                format!("expected {} or {last}, found {}", rest.join(", "), describe_token(token))
            }
        };

        // If the parser ran into the next declaration, the error is shown at the end of this one.
        let end = start + text[start..position].trim_end().len();
        let cut_short = end > start && matches(Rule::boundary, &text[position..]);
        let stops = cut_short && (token.is_empty() || self.text[end..position].contains('\n'));
        let mut error = Diagnostic::error("R0005", message);
        error = if stops {
            error.at(self.span_at(end, 0), "the declaration stops here")
        } else {
            error.at(self.span_at(position, token.len()), "")
        };
        if let Some((offset, opener)) = unclosed(text, start..position, &expected) {
            error = error.also(self.span_at(offset, opener.len()), "this is still open");
        }
        match advice(&text[start..position], if stops { "" } else { token }, &expected) {
            Some(help) => error.help(help),
            None => error,
        }
    }
}

fn matches(rule: Rule, text: &str) -> bool {
    Grammar::parse(rule, text).is_ok()
}

fn describe_token(token: &str) -> String {
    match token.chars().next() {
        None => "the end of the file".to_owned(),
        Some('/') => "an escape".to_owned(),
        Some('"') => "a string".to_owned(),
        Some(c) if !c.is_ascii_graphic() && !is_word_part(c) => {
            format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c))
        }
        Some(_) => format!("`{}`", &token[..token.floor_char_boundary(60)]),
    }
}

/// What to tell the user was expected. The operators that could extend a complete expression are
/// left out.
fn expectations(rules: &[Rule]) -> Vec<String> {
    let has = |rule| rules.contains(&rule);
    let after_phrase = has(Rule::infix) || has(Rule::head_infix);
    let in_type = has(Rule::ty_prefix) && has(Rule::INT);
    let in_phrase = has(Rule::constant);
    let mut expected = Vec::new();
    for &rule in rules {
        let description = match rule {
            Rule::name if in_type && has(Rule::boundary) => continue,
            Rule::name if in_type => "a type",
            Rule::name if in_phrase && after_phrase => continue,
            Rule::name if in_phrase => "an expression",
            Rule::OPEN | Rule::OPEN_BRACE | Rule::escape | Rule::INT | Rule::LET | Rule::VAR
                if in_type || in_phrase =>
            {
                continue;
            }
            Rule::DOT | Rule::COLON if after_phrase || has(Rule::ty_infix) => continue,
            Rule::AT | Rule::OPEN_BRACKET | Rule::REC | Rule::GREATEST | Rule::CONSTRAINT => {
                continue;
            }
            Rule::DOTS | Rule::MAPS_TO | Rule::FROM if has(Rule::CLOSE_BRACE) => continue,
            Rule::AND | Rule::BAR if has(Rule::boundary) => continue,
            _ => match describe(rule) {
                Some(description) => description,
                None => {
                    expected.extend(keyword(rule));
                    continue;
                }
            },
        };
        expected.push(description.to_owned());
    }
    expected.sort();
    expected.dedup();
    expected
}

/// The word that a rule in capitals matches.
fn keyword(rule: Rule) -> Option<String> {
    let name = format!("{rule:?}");
    (name == name.to_uppercase()).then(|| format!("`{}`", name.to_lowercase()))
}

fn describe(rule: Rule) -> Option<&'static str> {
    use Rule::*;
    Some(match rule {
        OPEN => "`(`",
        CLOSE => "`)`",
        OPEN_BRACE | families => "`{`",
        CLOSE_BRACE => "`}`",
        CLOSE_BRACKET => "`]`",
        COMMA => "`,`",
        DOT => "`.`",
        DOTS => "`...`",
        BAR => "`|`",
        COLON => "`:`",
        EQUALS => "`=`",
        MAPS_TO => "`=>`",
        LINE => "a line of dashes",
        EOI => "the end of the file",
        name | path | source | parameter | domain_description => "a name",
        phrase | body | local_body | query_body | order_body | binder_part | entry => {
            "an expression"
        }
        pattern | head => "a pattern",
        ty | binder_ty | domain => "a type",
        declaration => "a declaration",
        description => "a description such as `val x : T`",
        boundary => "the next declaration",
        local_values => "a local declaration",
        kind => "a kind such as `index`",
        operation_name => "`join` or `meet`",
        binder | formula | whole_formula => "a binder such as `x : post E .`",
        escape => "an escape",
        _ => return None,
    })
}

/// The innermost bracket that is open at the end of `range`, if its closer was expected.
fn unclosed<'a>(
    text: &'a str,
    range: std::ops::Range<usize>,
    expected: &[String],
) -> Option<(usize, &'a str)> {
    let mut open = Brackets::default();
    let mut offset = range.start;
    while offset < range.end {
        let token = first_token(&text[offset..]);
        open.take(text, offset, token);
        offset += token.len();
    }
    let bracket = open.innermost()?;
    let wanted = expected.contains(&format!("`{}`", bracket.closer));
    wanted.then(|| (bracket.offset, first_token(&text[bracket.offset..])))
}

/// Whether `before` ends in the head of a binding that `and` has started.
fn ends_in_later_head(before: &str) -> bool {
    let mut open = Brackets::default();
    let mut offset = 0;
    let mut in_head = false;
    while offset < before.len() {
        let token = first_token(&before[offset..]);
        if open.innermost().is_none() && matches!(token, "and" | "=") {
            in_head = token == "and";
        }
        open.take(before, offset, token);
        offset += token.len();
    }
    in_head && matches!(first_token(before), "val" | "fun" | "map" | "eqn")
}

/// Advice on the mistakes that people bring from other languages.
fn advice(before: &str, token: &str, expected: &[String]) -> Option<String> {
    let wants = |what: &str| expected.iter().any(|expected| expected == what);
    let wants_name = wants("a name") || wants("a pattern");
    let advice = match token {
        _ if ends_in_later_head(before) => {
            "outside brackets `and` starts another binding; for a condition write `(a and b)`"
        }
        _ if wants_name && matches(Rule::reserved_word, token) && !wants("`(`") => {
            return Some(format!("`{token}` is reserved, and cannot be a name"));
        }
        ";" => "nothing separates declarations",
        "-" if wants("an expression") => "only a literal has a sign: write `0 - x`",
        "“" | "”" | "'" => "a string stands between plain double quotes",
        "with" | "in" | "<" | ">" | "<=" | ">=" | "<>" if wants("`=`") => {
            "before a binding's `=`, put such a pattern in parentheses"
        }
        "," if wants("`=>`") && before.contains(" with ") => {
            "put a tuple in parentheses, and also guards that commas join: `x with (a, b) => …`"
        }
        _ if wants("`=>`") => "a clause is `pattern => expression`",
        _ if token.len() > 1 && token.starts_with(is_symbol) && matches(Rule::name, token) => {
            "symbols that touch make one name: put a space between them"
        }
        _ if wants("`=`") && before.trim_end().ends_with(|c| is_word_part(c) || c == ')') => {
            let takes_arguments = before.starts_with("fun") || before.starts_with("eqn");
            (takes_arguments && token.starts_with(|c| is_word_part(c) || c == '('))
                .then_some("a function takes one pattern: write `f (a, b) = …`")?
        }
        _ if before.starts_with("query") && wants("`(`") && wants("a name") => {
            "a formula starts with a binder: `x : post E . …`"
        }
        _ if wants("`else`") => "an `if` always has an `else`",
        _ => return None,
    };
    Some(advice.to_owned())
}
