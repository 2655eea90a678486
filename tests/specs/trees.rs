//! Host types that derive as little as they can, behind every kind of pointer.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use rabbit_runtime::HostLattice;
pub use rabbit_runtime::domains::{Congruence, Interval};

pub struct Program {
    pub procedures: Vec<Procedure>,
    pub weights: BTreeMap<String, u8>,
    pub marks: (Mark, Mark),
    #[allow(clippy::redundant_allocation, reason = "patterns have to see through it")]
    pub deep: Rc<Box<Vec<Option<Arc<Exp>>>>>,
}

pub struct Procedure {
    pub name: String,
    pub body: Box<[Stmt]>,
}

pub enum Stmt {
    Add(i32),
    Call { site: usize, callee: &'static str },
    Repeat(Vec<Stmt>),
}

pub enum Exp {
    Number(u64),
    Name(String),
    Negate(Box<Exp>),
    Pair(Rc<(Exp, Exp)>),
    Flag(bool, char),
}

/// Has no size, and so no address of its own.
pub struct Mark;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Colour {
    Red,
    Mixed(u8, u8),
}

/// Has the name of a set in the spec.
pub struct Site(pub usize);

impl Program {
    pub fn body(&self, name: &str) -> &[Stmt] {
        &self.procedures.iter().find(|it| it.name == name).expect("it is defined").body
    }

    pub fn names(&self) -> BTreeSet<&str> {
        self.procedures.iter().map(|it| it.name.as_str()).collect()
    }
}

impl fmt::Display for Stmt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Add(n) => write!(f, "add{n}"),
            Self::Call { site, .. } => write!(f, "call{site}"),
            Self::Repeat(_) => f.write_str("repeat"),
        }
    }
}

pub fn example(_: &str) -> Result<Program, std::convert::Infallible> {
    let call = |site, callee| Stmt::Call { site, callee };
    let procedure = |name: &str, body: Vec<Stmt>| Procedure { name: name.into(), body: body.into() };
    let pair = Exp::Pair(Rc::new((Exp::Name("x".into()), Exp::Negate(Exp::Number(4).into()))));
    Ok(Program {
        procedures: vec![
            procedure("main", vec![call(1, "bump"), Stmt::Add(10), call(2, "bump")]),
            procedure("bump", vec![Stmt::Add(1)]),
            procedure("spin", vec![Stmt::Repeat(vec![Stmt::Add(4), Stmt::Add(2)])]),
        ],
        weights: [("a".to_owned(), 1), ("b".to_owned(), 2)].into(),
        marks: (Mark, Mark),
        deep: Rc::new(Box::new(vec![Some(pair.into()), None, Some(Exp::Flag(true, '/').into())])),
    })
}

/// The highest number so far. It jumps to a power of ten when it is widened.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Peak(pub u64);

impl HostLattice for Peak {
    fn bottom() -> Self {
        Self(0)
    }

    fn top() -> Self {
        Self(u64::MAX)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.max(other.0))
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn widen(&self, joined: &Self) -> Self {
        (0..20).map(|power| Self(10u64.pow(power))).find(|it| it >= joined).unwrap_or(Self::top())
    }
}

impl fmt::Display for Peak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
