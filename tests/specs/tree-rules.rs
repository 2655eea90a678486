//! A tree of calls, for rules with host patterns.

pub enum Term {
    Use(&'static str),
    Function(&'static str, Box<Term>),
    Call(Box<Term>, Box<Term>),
}

/// `(fn f => f (fn a => a)) (fn g => g)`
pub fn sample() -> &'static Term {
    let function = |name, body| Box::new(Term::Function(name, body));
    let identity = |name| function(name, Box::new(Term::Use(name)));
    let body = Box::new(Term::Call(Box::new(Term::Use("f")), identity("a")));
    Box::leak(Box::new(Term::Call(function("f", body), identity("g"))))
}
