//! How a value moves when the unknowns of a cycle rise. A truth value rises from false to true.

use std::iter::zip;
use std::rc::Rc;

use rabbit_syntax::Span;
use rabbit_types::ir::{EquationId, LocalId, Match};

/// A value that may be any of more functions than this is taken to be an unknown one.
const MOST_FUNCTIONS: usize = 8;

/// The default does not move at all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trend {
    /// A read with which it can rise.
    pub rises: Option<Read>,
    pub falls: Option<Fall>,
    /// Whether it can also move in a way that is not understood.
    pub is_obscure: bool,
}

/// A place where an unknown is read.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub equation: EquationId,
    pub span: Span,
}

/// A read, and the operation that turns its rise into a fall.
#[derive(Clone, Copy, Debug)]
pub struct Fall {
    pub read: Read,
    pub span: Span,
    pub reversal: Reversal,
    /// Whether what falls is passed to an equation of the cycle.
    pub is_passed_on: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reversal {
    /// `not`, or the right side of `-`.
    Negation,
    /// `=`, `<>`, or a pattern that only one value or size matches.
    Equality,
    /// The low side of a comparison.
    Bound,
    /// The range of a meet or of `!`.
    Universal,
    /// A test that leads to a smaller branch when it turns true.
    Choice,
}

impl Trend {
    pub fn is_fixed(self) -> bool {
        self.rises.is_none() && self.is_monotone()
    }

    pub fn is_monotone(self) -> bool {
        self.falls.is_none() && !self.is_obscure
    }

    /// Whether it can rise, fall, and move otherwise.
    fn ways(self) -> [bool; 3] {
        [self.rises.is_some(), self.falls.is_some(), self.is_obscure]
    }

    /// That of a monotone function of both.
    pub fn and(self, other: Self) -> Self {
        let falls = self.falls.into_iter().chain(other.falls);
        Self {
            rises: self.rises.or(other.rises),
            falls: falls.min_by_key(|fall| !fall.is_passed_on),
            is_obscure: self.is_obscure || other.is_obscure,
        }
    }

    /// That of the antitone operation at `span`.
    pub fn reversed(self, span: Span, reversal: Reversal) -> Self {
        Self {
            rises: self.falls.map(|fall| fall.read),
            falls: self.rises.map(|read| Fall { read, span, reversal, is_passed_on: false }),
            is_obscure: self.is_obscure,
        }
    }

    /// That of an operation of which nothing is known.
    pub fn obscured(self) -> Self {
        Self { is_obscure: !self.is_fixed(), ..self }
    }

    /// That of an argument of an equation of the cycle.
    pub fn passed_on(self) -> Self {
        Self { falls: self.falls.map(|fall| Fall { is_passed_on: true, ..fall }), ..self }
    }

    /// That of a value which moves when this one does, in no known direction.
    pub fn unexplained(self) -> Self {
        Self { is_obscure: !self.is_fixed(), ..Self::default() }
    }

    /// The same, where what encloses it may make up for a fall that is not an outright negation.
    pub fn excused(self) -> Self {
        let falls = self.falls.filter(|fall| fall.reversal == Reversal::Negation);
        Self { falls, is_obscure: !self.is_monotone(), ..self }
    }
}

/// The trend of each part of a value.
#[derive(Clone, Debug)]
pub enum Trends<'s> {
    Whole(Trend),
    Pair(Rc<[Self; 2]>),
    /// A function that is known to be one of these, and how it moves through what it captures.
    Functions(Vec<Closure<'s>>, Trend),
}

/// A function, with the trends of the variables that it captures.
#[derive(Clone, Debug)]
pub struct Closure<'s> {
    pub body: &'s Match,
    pub captured: Rc<[(LocalId, Trends<'s>)]>,
    /// The local functions that are declared with it, and so may be called by it.
    pub siblings: &'s [(LocalId, Match)],
}

impl<'s> Trends<'s> {
    pub fn fixed() -> Self {
        Self::Whole(Trend::default())
    }

    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new([first, second]))
    }

    pub fn whole(&self) -> Trend {
        match self {
            Self::Whole(trend) | Self::Functions(_, trend) => *trend,
            Self::Pair(halves) => halves[0].whole().and(halves[1].whole()),
        }
    }

    pub fn halves(&self) -> [&Self; 2] {
        match self {
            Self::Pair(halves) => halves.each_ref(),
            Self::Whole(_) | Self::Functions(..) => [self, self],
        }
    }

    /// Changes the trend of each part of a tuple. It forgets which functions are in it.
    pub fn map(&self, change: &impl Fn(Trend) -> Trend) -> Self {
        match self {
            Self::Pair(halves) => Self::pair(halves[0].map(change), halves[1].map(change)),
            Self::Whole(_) | Self::Functions(..) => change(self.whole()).into(),
        }
    }

    /// That of a value which is one of the two, by a fixed choice.
    pub fn or(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Pair(_), _) | (_, Self::Pair(_)) => {
                let [a, b] = self.halves();
                let [c, d] = other.halves();
                Self::pair(a.or(c), b.or(d))
            }
            (Self::Functions(these, a), Self::Functions(those, b))
                if these.len() + those.len() <= MOST_FUNCTIONS =>
            {
                Self::Functions([&these[..], those].concat(), a.and(*b))
            }
            _ => self.whole().and(other.whole()).into(),
        }
    }

    /// Whether both move in the same ways, whatever reads make them.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pair(_), _) | (_, Self::Pair(_)) => {
                zip(self.halves(), other.halves()).all(|(a, b)| a.is_like(b))
            }
            (Self::Whole(a), Self::Whole(b)) => a.ways() == b.ways(),
            (Self::Functions(these, a), Self::Functions(those, b)) => {
                a.ways() == b.ways()
                    && these.len() == those.len()
                    && zip(these, those).all(|(a, b)| a.is_like(b))
            }
            _ => false,
        }
    }
}

impl<'s> Closure<'s> {
    /// A function that captures nothing.
    pub fn top_level(body: &'s Match) -> Self {
        Self { body, captured: Rc::new([]), siblings: &[] }
    }

    /// Whether both have one body, and what they capture moves in the same ways.
    pub fn is_like(&self, other: &Self) -> bool {
        std::ptr::eq(self.body, other.body)
            && (Rc::ptr_eq(&self.captured, &other.captured)
                || self.captured.len() == other.captured.len()
                    && zip(&*self.captured, &*other.captured).all(|(a, b)| a.1.is_like(&b.1)))
    }
}

impl From<Trend> for Trends<'_> {
    fn from(trend: Trend) -> Self {
        Self::Whole(trend)
    }
}
