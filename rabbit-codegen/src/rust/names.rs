//! Rust names for the names of a spec.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Ident, Span};
use syn::Lifetime;

/// Words that Rust keeps for itself in some edition.
const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for gen if impl in let loop macro match mod move mut override \
    priv pub ref return self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

/// One of Rust's namespaces. It never gives a name twice.
#[derive(Clone, Debug, Default)]
pub struct Names {
    avoided: Rc<HashSet<String>>,
    /// Each name that is taken, and the last number that was tried after it.
    taken: HashMap<String, usize>,
}

impl Names {
    /// A namespace that never gives one of the `avoided` names, or of those already `taken`.
    pub fn new(avoided: Rc<HashSet<String>>, taken: &[&str]) -> Self {
        Self { avoided, taken: taken.iter().map(|&name| (name.to_owned(), 1)).collect() }
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.avoided.contains(name) && !self.taken.contains_key(name)
    }

    pub fn take(&mut self, name: &str) {
        self.taken.entry(name.to_owned()).or_insert(1);
    }

    /// The identifier `wanted`, with a number after it if that is not free.
    pub fn fresh(&mut self, wanted: &str) -> Ident {
        let camel = wanted.starts_with(char::is_uppercase) && !wanted.contains('_');
        let mut name = wanted.to_owned();
        if KEYWORDS.split(' ').any(|keyword| keyword == wanted) {
            name.push_str(if camel { "Name" } else { "_" });
        }
        let mut number = self.taken.get(wanted).copied().unwrap_or(1);
        while !self.is_free(&name) {
            number += 1;
            name = format!("{wanted}{}{number}", if camel { "" } else { "_" });
        }
        self.taken.insert(wanted.to_owned(), number);
        self.take(&name);
        Ident::new(&name, Span::call_site())
    }

    /// The same, but `suffix` is tried before a number is.
    pub fn fresh_or(&mut self, wanted: &str, suffix: &str) -> Ident {
        if self.is_free(wanted) {
            self.fresh(wanted)
        } else {
            self.fresh(&format!("{wanted}{suffix}"))
        }
    }

    pub fn label(&mut self, wanted: &str) -> Lifetime {
        Lifetime::new(&format!("'{}", self.fresh(wanted)), Span::call_site())
    }
}

/// `name` as a variable, field or method.
pub fn snake(name: &str) -> String {
    words(name).join("_")
}

/// `name` as a constant.
pub fn shout(name: &str) -> String {
    snake(name).to_uppercase()
}

/// `name` as a type or variant.
pub fn camel(name: &str) -> String {
    let capitalised = |word: &String| -> String {
        let mut letters = word.chars();
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
    };
    words(name).iter().map(capitalised).collect()
}

/// The lower-case words of `name`. There is at least one, and the first starts with a letter.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut after_lower = false;
    for c in name.chars() {
        if c.is_ascii_alphanumeric() || ('가'..='힣').contains(&c) {
            if c.is_ascii_uppercase() && after_lower {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.push(c.to_ascii_lowercase()));
        } else {
            words.extend([spelling(c).to_owned(), String::new()]);
        }
        after_lower = c.is_ascii_lowercase() || c.is_ascii_digit();
    }
    words.retain(|word| !word.is_empty());
    if words.first().is_none_or(|first| first.starts_with(|c: char| c.is_ascii_digit())) {
        words.insert(0, "name".to_owned());
    }
    words
}

fn spelling(symbol: char) -> &'static str {
    match symbol {
        '\'' => "prime",
        '+' => "plus",
        '-' => "minus",
        '*' => "times",
        '<' => "less",
        '>' => "greater",
        '=' => "equal",
        '!' => "bang",
        '?' => "query",
        '&' => "and",
        '|' => "or",
        '%' => "percent",
        '$' => "dollar",
        '#' => "hash",
        '@' => "at",
        '^' => "caret",
        '~' => "tilde",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        assert_eq!(snake("SatelliteInvariant"), "satellite_invariant");
        assert_eq!(snake("x'"), "x_prime");
        assert_eq!(camel("++"), "PlusPlus");
        assert_eq!(camel("heap_1"), "Heap1");
        assert_eq!(shout("1 값"), "NAME_1_값");
        assert_eq!(snake("::"), "name");
    }

    #[test]
    fn names_that_fall_together_stay_apart() {
        let mut names = Names::new(Rc::new(HashSet::from(["x".to_owned()])), &["Context"]);
        let wanted = ["x", "x", "x_2", "type", "type", "Self", "Context", "gen"];
        let given = wanted.map(|name| names.fresh(name).to_string());
        assert_eq!(
            given,
            ["x_2", "x_3", "x_2_2", "type_", "type_2", "SelfName", "Context2", "gen_"]
        );
    }
}
