//! Host items whose names or shapes could trip generated code.

use std::borrow::Cow;
use std::rc::Rc;

pub struct Context(pub i32);
pub struct Inputs(pub i32);
pub type Result<T> = std::result::Result<T, String>;

pub mod rt {
    pub const SEVEN: i32 = 7;
}

pub fn cx() -> i32 {
    1
}

pub fn state() -> i32 {
    2
}

pub const LIMIT: i32 = 3;
pub const TITLE: &str = "two words";

pub trait Shape {
    fn sides(&self) -> u8;
}

impl Shape for u8 {
    fn sides(&self) -> u8 {
        *self
    }
}

pub struct Token<'s> {
    pub text: &'s str,
    pub next: Option<&'s Token<'s>>,
}

pub struct Document {
    pub title: String,
    pub size: i32,
    pub shapes: Vec<Box<dyn Shape>>,
    pub token: &'static Token<'static>,
    pub blocks: Vec<Vec<u8>>,
    pub texts: (Cow<'static, str>, Rc<str>),
    pub nested: Option<Result<Box<(u8, u8)>>>,
}

impl std::str::FromStr for Document {
    type Err = String;

    fn from_str(title: &str) -> Result<Self> {
        Ok(Self {
            title: title.trim().into(),
            size: 3,
            shapes: vec![Box::new(3), Box::new(3), Box::new(4)],
            token: &Token { text: "a", next: Some(&Token { text: "b", next: None }) },
            blocks: vec![vec![], vec![]],
            texts: ("cow".into(), "rc".into()),
            nested: Some(Ok(Box::new((2, 3)))),
        })
    }
}
