//! A small language, and a program in it.

pub enum Expr {
    Number(i64),
    Variable(String),
    Add(Box<Expr>, Box<Expr>),
}

pub enum Stmt {
    /// `name := value`
    Assign(String, Expr),
    /// `while name < limit { body }`
    While(String, i64, Vec<Stmt>),
    /// Reads the element at `index` of an array that has `length` of them.
    Read { index: Expr, length: i64 },
}

/// `i := 0; while i < 10 { read a[i]; i := i + 1 }; read a[i]`, where `a` has 10 elements.
pub fn example() -> Vec<Stmt> {
    let i = || Expr::Variable("i".into());
    let read = || Stmt::Read { index: i(), length: 10 };
    let step = Stmt::Assign("i".into(), Expr::Add(i().into(), Expr::Number(1).into()));
    vec![
        Stmt::Assign("i".into(), Expr::Number(0)),
        Stmt::While("i".into(), 10, vec![read(), step]),
        read(),
    ]
}
