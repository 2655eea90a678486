//! How host values print, whichever traits they have.

use std::borrow::Cow;
use std::fmt::{self, Debug, Display, Write};

use crate::View;
use crate::report::Form;

/// The view of the host value `$value`, whose id is `$index`: as a string if it is one, else by
/// `Display`, else by a shortened `Debug`, else as `$name#index`.
#[doc(hidden)]
#[macro_export]
macro_rules! describe {
    ($value:expr, $index:expr, $name:expr, $form:expr) => {{
        #[allow(unused_imports)]
        use $crate::host::{AsDebug as _, AsDisplay as _, AsNumber as _, AsText as _};
        (&&&&$crate::host::Subject { value: $value, index: $index, name: $name, form: $form })
            .describe()
    }};
}

/// A host value to describe. This uses autoref specialization: each trait below is implemented for
/// one reference fewer than the one before, so method look-up finds the first that applies.
pub struct Subject<'c, T: ?Sized> {
    /// The value.
    pub value: &'c T,
    /// Its number, in the order that values were met.
    pub index: u32,
    /// The name of its set.
    pub name: &'static str,
    /// What the view is for. A comparison goes by the number, and needs no text.
    pub form: Form,
}

impl<T: ?Sized> Subject<'_, T> {
    fn word<'c>(&self, text: impl FnOnce() -> String) -> View<'c> {
        View::Word(
            self.index,
            if self.form == Form::Comparison { "".into() } else { text().into() },
        )
    }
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
        self.word(|| self.value.to_string())
    }
}

impl<'c, T: Debug + ?Sized> AsDebug<'c> for &Subject<'c, T> {
    fn describe(&self) -> View<'c> {
        self.word(|| {
            let mut text = Clipped(String::new());
            match write!(text, "{:?}", self.value) {
                Ok(()) => text.0,
                // The number keeps apart values that start alike.
                Err(_) => format!("{}…#{}", text.0, self.index),
            }
        })
    }
}

impl<'c, T: ?Sized> AsNumber<'c> for Subject<'c, T> {
    fn describe(&self) -> View<'c> {
        self.word(|| format!("{}#{}", self.name, self.index))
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
    use crate::report::Form;

    struct Opaque;

    #[test]
    fn the_best_way_is_taken() {
        let long = vec![1000; 100];
        let name = String::from("two words");
        let views = [
            crate::describe!(&name, 0, "Name", Form::Notation),
            crate::describe!(&1.5, 1, "Real", Form::Notation),
            crate::describe!(&Some(1), 2, "Maybe", Form::Notation),
            crate::describe!(&long, 3, "List", Form::Notation),
            crate::describe!(&Opaque, 4, "Opaque", Form::Notation),
        ];
        let clipped = format!("[{}1000,…#3", "1000, ".repeat(7));
        let expected = ["\"two words\"", "1.5", "Some(1)", &clipped, "Opaque#4"];
        assert_eq!(views.map(|view| view.to_string()), expected);
    }
}
