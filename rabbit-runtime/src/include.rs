//! How a crate takes in the module that its build script has generated.

/// Declares the module that `rabbit_codegen` made of the spec `$name.rbt` in `build.rs`.
///
/// The spec's escapes see what the enclosing module sees.
#[macro_export]
macro_rules! include_spec {
    ($(#[$attribute:meta])* $name:ident) => {
        #[doc = concat!("The analysis that is generated from the spec `", stringify!($name), "`.")]
        $(#[$attribute])*
        #[allow(dead_code, reason = "a caller uses only a part of what is generated")]
        pub mod $name {
            include!(env!(
                concat!("RABBIT_SPEC_", stringify!($name)),
                concat!("build.rs compiles no spec under the name `", stringify!($name), "`"),
            ));
        }
    };
}
