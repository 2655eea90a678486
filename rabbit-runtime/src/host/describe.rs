//! How host values print, whichever traits they have.

use std::borrow::Cow;
use std::fmt::{self, Debug, Display, Write};

use crate::View;

/// The view of the host value `$value`, whose id is `$index`: as a string if it is one, else by
/// `Display`, else by a shortened `Debug`, else as `$name#index`.
#[doc(hidden)]
#[macro_export]
macro_rules! describe {
    ($value:expr, $index:expr, $name:expr) => {{
        #[allow(unused_imports)]
        use $crate::host::{AsDebug as _, AsDisplay as _, AsNumber as _, AsText as _};
        (&&&&$crate::host::Subject { value: $value, index: $index, name: $name }).describe()
    }};
}

/// A host value to describe. Each way to do so is implemented under fewer references than the
/// one before, so that method look-up finds the best one that applies.
pub struct Subject<'c, T: ?Sized> {
    /// The value.
    pub value: &'c T,
    /// Its number, in the order that values were met.
    pub index: u32,
    /// The name of its set.
    pub name: &'static str,
}

macro_rules! ways {
    ($($(#[$doc:meta])* $way:ident;)+) => {$(
        $(#[$doc])*
        pub trait $way<'c> {
            /// The value as it is printed.
            fn describe(&self) -> View<'c>;
        }
    )+};
}

ways! {
    /// A string prints as a symbol does.
    AsText;
    /// A value prints as it displays.
    AsDisplay;
    /// A value prints as the start of its debugging text.
    AsDebug;
    /// A value prints as its set's name and its number.
    AsNumber;
}

macro_rules! strings {
    ($($ty:ty),+) => {$(
        impl<'c> AsText<'c> for &&&Subject<'c, $ty> {
            fn describe(&self) -> View<'c> {
                View::Symbol(0, self.value)
            }
        }
    )+};
}

strings!(str, &str, String, Box<str>, std::rc::Rc<str>, std::sync::Arc<str>, Cow<'_, str>);

impl<'c, T: Display + ?Sized> AsDisplay<'c> for &&Subject<'c, T> {
    fn describe(&self) -> View<'c> {
        View::Word(self.index, self.value.to_string().into())
    }
}

impl<'c, T: Debug + ?Sized> AsDebug<'c> for &Subject<'c, T> {
    fn describe(&self) -> View<'c> {
        let mut text = Clipped(String::new());
        if write!(text, "{:?}", self.value).is_err() {
            // The number keeps apart values that start alike.
            text.0 = format!("{}…#{}", text.0, self.index);
        }
        View::Word(self.index, text.0.into())
    }
}

impl<'c, T: ?Sized> AsNumber<'c> for Subject<'c, T> {
    fn describe(&self) -> View<'c> {
        View::Word(self.index, format!("{}#{}", self.name, self.index).into())
    }
}

/// Refuses text past a limit, which stops a large tree from being formatted whole.
struct Clipped(String);

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const LIMIT: usize = 48;
        let fits = text.floor_char_boundary(LIMIT - self.0.len());
        self.0.push_str(&text[..fits]);
        if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

#[cfg(test)]
mod tests {
    struct Opaque;

    #[test]
    fn the_best_way_is_taken() {
        let (long, name) = (vec![1000; 100], String::from("two words"));
        let views = [
            crate::describe!(&name, 0, "Name"),
            crate::describe!(&1.5, 1, "Real"),
            crate::describe!(&Some(1), 2, "Maybe"),
            crate::describe!(&long, 3, "List"),
            crate::describe!(&Opaque, 4, "Opaque"),
        ];
        let clipped = format!("[{}1000,…#3", "1000, ".repeat(7));
        let expected = ["\"two words\"", "1.5", "Some(1)", &clipped, "Opaque#4"];
        assert_eq!(views.map(|view| view.to_string()), expected);
    }
}
