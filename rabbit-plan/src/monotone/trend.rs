//! How a value moves when the unknowns of a cycle rise. A truth value rises from false to true.

use rabbit_syntax::Span;
use rabbit_types::ir::EquationId;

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reversal {
    /// `not`, or the right side of `-`.
    Negation,
    /// `=` or `<>`.
    Equality,
    /// The low side of a comparison.
    Bound,
    /// The range of a meet or of `!`.
    Universal,
    /// The condition of an `if` whose first branch is below its second.
    Choice,
}

impl Trend {
    pub fn is_fixed(self) -> bool {
        self.rises.is_none() && self.is_monotone()
    }

    pub fn is_monotone(self) -> bool {
        self.falls.is_none() && !self.is_obscure
    }

    /// That of a monotone function of both.
    pub fn and(self, other: Self) -> Self {
        Self {
            rises: self.rises.or(other.rises),
            falls: self.falls.or(other.falls),
            is_obscure: self.is_obscure || other.is_obscure,
        }
    }

    /// That of the antitone operation at `span`.
    pub fn reversed(self, span: Span, reversal: Reversal) -> Self {
        Self {
            rises: self.falls.map(|fall| fall.read),
            falls: self.rises.map(|read| Fall { read, span, reversal }),
            is_obscure: self.is_obscure,
        }
    }

    /// That of an operation of which nothing is known.
    pub fn obscured(self) -> Self {
        Self { is_obscure: !self.is_fixed(), ..self }
    }

    /// The same, where what encloses it may make up for a fall that is not an outright negation.
    pub fn excused(self) -> Self {
        let falls = self.falls.filter(|fall| fall.reversal == Reversal::Negation);
        Self { falls, is_obscure: !self.is_monotone(), ..self }
    }
}

/// The trend of each part of a tuple.
#[derive(Clone, Debug)]
pub enum Trends {
    Whole(Trend),
    Pair(Box<Trends>, Box<Trends>),
}

impl Trends {
    pub fn whole(&self) -> Trend {
        match self {
            Self::Whole(trend) => *trend,
            Self::Pair(first, second) => first.whole().and(second.whole()),
        }
    }

    pub fn halves(&self) -> (&Self, &Self) {
        match self {
            Self::Whole(_) => (self, self),
            Self::Pair(first, second) => (first, second),
        }
    }

    /// That of a value which is one of the two, by a fixed choice.
    pub fn or(&self, other: &Self) -> Self {
        if let (Self::Whole(a), Self::Whole(b)) = (self, other) {
            return Self::Whole(a.and(*b));
        }
        let (a, b) = self.halves();
        let (c, d) = other.halves();
        Self::Pair(a.or(c).into(), b.or(d).into())
    }

    /// Tells apart the trends that a function treats differently.
    pub fn signature(&self) -> Vec<Option<[bool; 3]>> {
        match self {
            Self::Whole(it) => vec![Some([it.rises.is_some(), it.falls.is_some(), it.is_obscure])],
            Self::Pair(first, second) => {
                [vec![None], first.signature(), second.signature()].concat()
            }
        }
    }
}

impl From<Trend> for Trends {
    fn from(trend: Trend) -> Self {
        Self::Whole(trend)
    }
}
