//! On small random specs, the inferred casts are as few as trying every typing finds.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use rabbit_types::ir::{self, Action, Node};

use crate::{Outcome, analysis};

const DOMAINS: &str = "set Err = {oops} set Res = int + Err set Bit = bool + int
lattice L = flat int lattice R = flat Res lattice Up = lift L\n";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ty {
    Int,
    Bool,
    Err,
    Res,
    Bit,
    L,
    R,
    Up,
}

const TYPES: [Ty; 8] = [Ty::Int, Ty::Bool, Ty::Err, Ty::Res, Ty::Bit, Ty::L, Ty::R, Ty::Up];

/// The steps of the cast from one type into another.
fn steps(from: Ty, to: Ty) -> Option<u32> {
    use Ty::*;
    match (from, to) {
        _ if from == to => Some(0),
        (Int | Err, Res) | (Int | Bool, Bit) | (Int, L) | (Res, R) | (L, Up) => Some(1),
        (Int | Err, R) | (Int, Up) => Some(2),
        _ => None,
    }
}

/// A narrowed pattern costs more than all the casts of a spec.
const NARROWED: u32 = 1_000;

/// The least cost of a typing, and how many have it. `None` if there is no typing.
type Best = Option<(u32, u64)>;

const FREE: Best = Some((0, 1));

fn both(a: Best, b: impl FnOnce() -> Best) -> Best {
    let a = a?;
    let b = b()?;
    Some((a.0 + b.0, a.1.saturating_mul(b.1)))
}

/// The best over every type.
fn any(mut typing: impl FnMut(Ty) -> Best) -> Best {
    TYPES.into_iter().filter_map(&mut typing).reduce(|a, b| match a.0 == b.0 {
        true => (a.0, a.1.saturating_add(b.1)),
        false => a.min(b),
    })
}

fn cast(from: Ty, to: Ty) -> Best {
    steps(from, to).map(|steps| (steps, 1))
}

fn when(condition: bool) -> Best {
    FREE.filter(|_| condition)
}

/// A variable is a position among those in scope. A function takes two, and is named by the first.
enum Expr {
    Literal(Ty),
    Top,
    Variable(usize),
    Call(usize, Box<Expr>),
    Annotated(Box<Expr>, Ty),
    Plus(Box<[Expr; 2]>),
    Fold(Box<[Expr; 2]>),
    Equal(Box<[Expr; 2]>),
    If(Box<[Expr; 2]>),
    First(Box<Expr>),
    Case(Box<Expr>, Vec<(Pattern, Expr)>),
}

enum Pattern {
    Constant(Expr),
    Bind(usize, Option<Ty>),
}

enum Declaration {
    Val(usize, Expr),
    Fun(usize, Vec<(Pattern, Expr)>),
}

/// The best typing of an expression at each type.
#[derive(Clone, Copy)]
struct Typings([Best; 8]);

impl Typings {
    fn at(&self, ty: Ty) -> Best {
        self.0[ty as usize]
    }
}

impl Expr {
    fn typings(&self, scope: &[Ty]) -> Typings {
        let is_lattice = |ty| matches!(ty, Ty::L | Ty::R | Ty::Up);
        let operands = |operands: &[Self; 2]| {
            let [a, b] = operands.each_ref().map(|it| it.typings(scope));
            move |ty| both(a.at(ty), || b.at(ty))
        };
        let only = |ty: Ty, best: Best| TYPES.map(|own| best.filter(|_| own == ty));
        let own = match self {
            Self::Literal(ty) => only(*ty, FREE),
            Self::Top => TYPES.map(|ty| when(is_lattice(ty))),
            Self::Variable(variable) => only(scope[*variable], FREE),
            Self::Call(f, argument) => only(scope[f + 1], argument.typings(scope).at(scope[*f])),
            Self::Annotated(inner, ty) => only(*ty, inner.typings(scope).at(*ty)),
            Self::Plus(parts) | Self::Fold(parts) => {
                let at = operands(parts);
                TYPES.map(|ty| at(ty).filter(|_| ty == Ty::Int || is_lattice(ty)))
            }
            Self::Equal(parts) => only(Ty::Bool, any(operands(parts))),
            Self::If(branches) => TYPES.map(operands(branches)),
            Self::First(inner) => inner.typings(scope).0,
            Self::Case(scrutinee, clauses) => {
                let scrutinee = scrutinee.typings(scope);
                let body = matching(clauses, scope);
                TYPES.map(|result| any(|ty| both(scrutinee.at(ty), || body(ty, result))))
            }
        };
        Typings(TYPES.map(|wanted| any(|ty| both(own[ty as usize], || cast(ty, wanted)))))
    }
}

/// The best typing of a match, by its parameter and its result.
fn matching(clauses: &[(Pattern, Expr)], scope: &[Ty]) -> impl Fn(Ty, Ty) -> Best + use<> {
    let may_narrow = clauses.len() > 1;
    let clause = |(pattern, body): &(Pattern, Expr)| match pattern {
        Pattern::Constant(constant) => {
            let pattern = constant.typings(scope);
            let body = body.typings(scope);
            TYPES.map(|from| Typings(TYPES.map(|to| both(pattern.at(from), || body.at(to)))))
        }
        Pattern::Bind(_, annotation) => {
            let bodies = TYPES.map(|ty| body.typings(&[scope, &[ty]].concat()));
            let pattern = |own: Ty, from: Ty| match annotation {
                Some(ty) => both(when(own == *ty), || cast(own, from)),
                None if own == from => FREE,
                None => both(cast(own, from), || may_narrow.then_some((NARROWED, 1))),
            };
            let best =
                |from, to| any(|own| both(pattern(own, from), || bodies[own as usize].at(to)));
            TYPES.map(|from| Typings(TYPES.map(|to| best(from, to))))
        }
    };
    let clauses: Vec<_> = clauses.iter().map(clause).collect();
    move |from, to| clauses.iter().fold(FREE, |all, it| both(all, || it[from as usize].at(to)))
}

/// Tries every type for every declared name.
fn brute_force(declarations: &[Declaration], scope: &[Ty]) -> Best {
    let Some((first, rest)) = declarations.split_first() else { return FREE };
    let then = |types: &[Ty]| brute_force(rest, &[scope, types].concat());
    match first {
        Declaration::Val(_, value) => {
            let value = value.typings(scope);
            any(|ty| both(value.at(ty), || then(&[ty])))
        }
        Declaration::Fun(_, clauses) => {
            // Its own two positions are in scope, though its body does not use them.
            let body = matching(clauses, &[scope, &[Ty::Int; 2]].concat());
            any(|from| any(|to| both(body(from, to), || then(&[from, to]))))
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Value,
    Function,
    Hidden,
}

struct Generator(Rng);

impl Generator {
    fn constant(&mut self) -> Expr {
        match self.0.u8(..12) {
            0..=7 => Expr::Literal(Ty::Int),
            8 | 9 => Expr::Literal(Ty::Err),
            10 => Expr::Literal(Ty::Bool),
            _ => Expr::Top,
        }
    }

    fn pick(&mut self, scope: &[Slot], slot: Slot) -> Option<usize> {
        self.0.choice((0..scope.len()).filter(|&it| scope[it] == slot).collect::<Vec<_>>())
    }

    fn expr(&mut self, scope: &[Slot], depth: u32) -> Expr {
        if depth == 0 {
            let variable = self.pick(scope, Slot::Value).filter(|_| self.0.u8(..3) > 0);
            return variable.map_or_else(|| self.constant(), Expr::Variable);
        }
        let function = self.pick(scope, Slot::Function);
        let form = self.0.u8(..13);
        let ty = TYPES[self.0.usize(3..8)];
        let mut inner = || {
            let depth = self.0.u32(..depth);
            self.expr(scope, depth)
        };
        match (form, function) {
            (0..=3, Some(function)) => Expr::Call(function, inner().into()),
            (0 | 4 | 5, _) => Expr::Annotated(inner().into(), ty),
            (1 | 6 | 7, _) => Expr::Plus([inner(), inner()].into()),
            (8, _) => Expr::Fold([inner(), inner()].into()),
            (9, _) => Expr::Equal([inner(), inner()].into()),
            (10, _) => Expr::First(inner().into()),
            (11, _) => Expr::Case(inner().into(), self.clauses(scope, 0)),
            _ => Expr::If([inner(), inner()].into()),
        }
    }

    fn clauses(&mut self, scope: &[Slot], depth: u32) -> Vec<(Pattern, Expr)> {
        let count = self.0.usize(1..=3);
        let clause = |position| {
            if position + 1 < count && self.0.bool() {
                return (Pattern::Constant(self.constant()), self.expr(scope, depth));
            }
            let annotation =
                self.0.choice([None, None, None, Some(Ty::Int), Some(Ty::Res)]).flatten();
            (
                Pattern::Bind(scope.len(), annotation),
                self.expr(&[scope, &[Slot::Value]].concat(), depth),
            )
        };
        (0..count).map(clause).collect()
    }

    fn spec(&mut self) -> Vec<Declaration> {
        let mut scope = Vec::new();
        let count = self.0.usize(2..=3);
        let function = self.0.usize(..count);
        let declaration = |position| {
            let name = scope.len();
            if position == function && position + 1 < count {
                scope.extend([Slot::Hidden; 2]);
                let clauses = self.clauses(&scope, 1);
                scope[name] = Slot::Function;
                return Declaration::Fun(name, clauses);
            }
            let value = self.expr(&scope, 2);
            scope.push(Slot::Value);
            Declaration::Val(name, value)
        };
        (0..count).map(declaration).collect()
    }
}

impl Display for Ty {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => f.write_str("int"),
            Self::Bool => f.write_str("bool"),
            _ => write!(f, "{self:?}"),
        }
    }
}

fn show(clauses: &[(Pattern, Expr)]) -> String {
    let clause = |(pattern, body): &(Pattern, Expr)| match pattern {
        Pattern::Constant(constant) => format!("{constant} => {body}"),
        Pattern::Bind(name, None) => format!("x{name} => {body}"),
        Pattern::Bind(name, Some(ty)) => format!("(x{name} : {ty}) => {body}"),
    };
    clauses.iter().map(clause).collect::<Vec<_>>().join(" | ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(Ty::Int) => write!(f, "1"),
            Self::Literal(Ty::Bool) => write!(f, "true"),
            Self::Literal(_) => write!(f, "oops"),
            Self::Top => write!(f, "top"),
            Self::Variable(name) => write!(f, "x{name}"),
            Self::Call(name, argument) => write!(f, "(x{name} {argument})"),
            Self::Annotated(inner, ty) => write!(f, "({inner} : {ty})"),
            Self::Plus(parts) => write!(f, "({} + {})", parts[0], parts[1]),
            Self::Fold(parts) => write!(f, "(+{{{}, {}}})", parts[0], parts[1]),
            Self::Equal(parts) => write!(f, "({} in {{{}}})", parts[0], parts[1]),
            Self::If(parts) => write!(f, "(if true then {} else {})", parts[0], parts[1]),
            Self::First(inner) => write!(f, "(({inner}, 0).1)"),
            Self::Case(scrutinee, clauses) => write!(f, "(case {scrutinee} of {})", show(clauses)),
        }
    }
}

fn casts_in(spec: &ir::Spec) -> u32 {
    let values = spec.steps.iter().filter_map(|step| match &step.action {
        Action::Val { expr, .. } => Some(Node::Expr(expr)),
        _ => None,
    });
    let functions = spec.functions.values().flat_map(|it| Node::of_match(&it.body));
    let is_cast = |node: &Node<'_>| match node {
        Node::Expr(expr) => matches!(expr.kind, ir::ExprKind::Cast(..)),
        Node::Pattern(pattern) => matches!(pattern.kind, ir::PatternKind::Cast(..)),
    };
    values.chain(functions).flat_map(Node::descendants).filter(is_cast).count() as u32
}

#[test]
fn the_inferred_casts_are_the_fewest() {
    let mut with_casts = 0;
    let mut narrowed = 0;
    let mut rejected = 0;
    let mut tied = 0;
    for seed in 0..crate::rounds(600) {
        let declarations = Generator(Rng::with_seed(seed)).spec();
        let line = |declaration: &Declaration| match declaration {
            Declaration::Val(name, value) => format!("val x{name} = {value}\n"),
            Declaration::Fun(name, clauses) => format!("val x{name} = fn {}\n", show(clauses)),
        };
        let text =
            analysis(&(DOMAINS.to_owned() + &declarations.iter().map(line).collect::<String>()));
        let outcome = Outcome::of(&text);
        let best = brute_force(&declarations, &[]);
        let context = format!("seed {seed}: {best:?}, {:?}\n{text}", outcome.codes());
        match (&outcome.checked, best) {
            (Some(checked), Some((cost, _))) => {
                assert_eq!(casts_in(&checked.spec), cost % NARROWED, "{context}");
                with_casts += u64::from(cost > 0);
                narrowed += u64::from(cost >= NARROWED);
            }
            (None, Some((_, ways))) => {
                let is_tie = |code: &&str| matches!(*code, "R0302" | "R0303");
                assert!(ways > 1 && outcome.codes().iter().all(is_tie), "{context}");
                tied += 1;
            }
            (checked, None) => {
                assert!(checked.is_none() && outcome.codes().contains(&"R0301"), "{context}");
                rejected += 1;
            }
        }
    }
    let counts = [with_casts, narrowed, rejected, tied];
    assert!(with_casts > 100 && counts.iter().all(|&count| count > 0), "{counts:?}");
}
