//! The single lints that generated items allow.

use proc_macro2::TokenStream;

pub fn allow(item: TokenStream) -> TokenStream {
    item
}
