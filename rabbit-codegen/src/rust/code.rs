//! Rust expressions that know how they hold their value, so that it is cloned only when it must be.

use proc_macro2::{Delimiter, Group, Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};

#[derive(Clone, Debug)]
pub enum Code {
    /// A temporary, or a variable at its only use.
    Value(TokenStream),
    /// Something of a `Copy` type.
    Copy(TokenStream),
    /// A place that cannot be moved from.
    Place(TokenStream),
    /// A reference.
    Ref(TokenStream),
    /// A pair that has not been put together.
    Pair(Box<Code>, Box<Code>),
}

impl Code {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new(first), Box::new(second))
    }

    /// The value itself.
    pub fn owned(&self) -> TokenStream {
        match self {
            Self::Place(_) | Self::Ref(_) => {
                let source = self.receiver();
                quote!(#source.clone())
            }
            _ => self.receiver(),
        }
    }

    /// A reference to the value.
    pub fn borrowed(&self) -> TokenStream {
        let value = self.receiver();
        if matches!(self, Self::Ref(_)) { value } else { grouped(quote!(&#value)) }
    }

    /// The value as an operand of `==`, which does not move it.
    pub fn place(&self) -> TokenStream {
        let value = self.receiver();
        if matches!(self, Self::Ref(_)) { grouped(quote!(*#value)) } else { value }
    }

    /// What stands before `.method()` or `.0`.
    pub fn receiver(&self) -> TokenStream {
        match self {
            Self::Value(tokens) | Self::Copy(tokens) | Self::Place(tokens) | Self::Ref(tokens) => {
                grouped(tokens.clone())
            }
            Self::Pair(first, second) => tuple([first.owned(), second.owned()]),
        }
    }

    /// Whether it is just a name or a literal.
    pub fn is_atom(&self) -> bool {
        let mut tokens = self.receiver().into_iter();
        matches!(
            (tokens.next(), tokens.next()),
            (Some(TokenTree::Ident(_) | TokenTree::Literal(_)), None)
        )
    }

    /// Whether it is a block, which reads badly as an operand.
    pub fn is_block(&self) -> bool {
        let mut tokens = self.receiver().into_iter();
        matches!(
            (tokens.next(), tokens.next()),
            (Some(TokenTree::Group(group)), None) if group.delimiter() == Delimiter::Brace
        )
    }

    /// Whether writing it twice costs nothing and does nothing twice.
    pub fn is_trivial(&self) -> bool {
        fn trivial(tokens: TokenStream) -> bool {
            tokens.into_iter().all(|token| match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                    trivial(group.stream())
                }
                TokenTree::Group(group) => group.stream().is_empty(),
                TokenTree::Punct(punct) => matches!(punct.as_char(), '.' | ':' | '*' | '&'),
                TokenTree::Ident(_) | TokenTree::Literal(_) => true,
            })
        }
        match self {
            Self::Pair(first, second) => first.is_trivial() && second.is_trivial(),
            Self::Value(_) => self.is_atom(),
            _ => trivial(self.receiver()),
        }
    }
}

/// `tokens` as one operand. The printer puts parentheses round it where they are needed.
pub fn grouped(tokens: TokenStream) -> TokenStream {
    if tokens.clone().into_iter().nth(1).is_none() {
        return tokens;
    }
    Group::new(Delimiter::None, tokens).into_token_stream()
}

/// A tuple of expressions, patterns or types; or just the one, if there is one.
pub fn tuple<T: ToTokens>(parts: impl IntoIterator<Item = T>) -> TokenStream {
    match Vec::from_iter(parts).as_slice() {
        [part] => part.to_token_stream(),
        parts => quote!((#(#parts),*)),
    }
}

/// A literal without a suffix.
pub fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}
