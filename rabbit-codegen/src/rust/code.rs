//! Rust expressions that know how they hold their value, so that it is cloned only when it must be.

use proc_macro2::{Delimiter, Group, Literal, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone, Debug)]
pub enum Code {
    /// A temporary, or a variable at its last use.
    Value(TokenStream),
    /// A `Result` of one.
    Tried(TokenStream),
    /// A place that cannot be moved from.
    Place(TokenStream),
    /// A place of a `Copy` type.
    CopyPlace(TokenStream),
    /// A reference.
    Ref(TokenStream),
    /// A reference to a `Copy` type.
    CopyRef(TokenStream),
    /// The same, into a temporary, so that it lasts only as long as its statement.
    BriefCopyRef(TokenStream),
}

impl Code {
    /// The value itself.
    pub fn owned(&self) -> TokenStream {
        let receiver = self.receiver();
        match self {
            Self::Place(_) | Self::Ref(_) => quote!(#receiver.clone()),
            Self::Value(_)
            | Self::Tried(_)
            | Self::CopyPlace(_)
            | Self::CopyRef(_)
            | Self::BriefCopyRef(_) => self.place(),
        }
    }

    /// A `Result` of the value.
    pub fn result(&self) -> TokenStream {
        let value = self.owned();
        if let Self::Tried(result) = self { result.clone() } else { quote!(Ok(#value)) }
    }

    /// A reference to the value.
    pub fn borrowed(&self) -> TokenStream {
        let receiver = self.receiver();
        if self.is_reference() { receiver } else { grouped(quote!(&#receiver)) }
    }

    /// The value as an operand of `==`, which does not move it.
    pub fn place(&self) -> TokenStream {
        let receiver = self.receiver();
        if self.is_reference() { grouped(quote!(*#receiver)) } else { receiver }
    }

    /// What stands before `.method()` or `.0`.
    pub fn receiver(&self) -> TokenStream {
        match self {
            Self::Tried(result) => {
                let result = grouped(result.clone());
                quote!(#result?)
            }
            Self::Value(tokens) | Self::Place(tokens) | Self::CopyPlace(tokens) => {
                grouped(tokens.clone())
            }
            Self::Ref(tokens) | Self::CopyRef(tokens) | Self::BriefCopyRef(tokens) => {
                grouped(tokens.clone())
            }
        }
    }

    /// Whether the value is held somewhere, so that it can be mentioned any number of times.
    pub fn is_stored(&self) -> bool {
        !matches!(self, Self::Value(_) | Self::Tried(_) | Self::BriefCopyRef(_))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Self::Ref(_) | Self::CopyRef(_) | Self::BriefCopyRef(_))
    }
}

/// `tokens` as one operand. The printer puts parentheses round it where they are needed.
pub fn grouped(tokens: TokenStream) -> TokenStream {
    if tokens.clone().into_iter().nth(1).is_none() {
        return tokens;
    }
    Group::new(Delimiter::None, tokens).into_token_stream()
}

/// The expression `value`, after `statements`.
pub fn block(statements: &TokenStream, value: Code) -> Code {
    if statements.is_empty() {
        return value;
    }
    let value = value.owned();
    Code::Value(quote!({ #statements #value }))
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
