//! Finds the `+`, `*` and `-` that look like arithmetic, but are the operations of a lattice.
//!
//! The sign of one is an operand that is a plain integer: it is cast into the lattice, and no
//! annotation says so.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::ir::*;
use crate::world::World;

/// What the text says and the core no longer shows.
#[derive(Default)]
pub struct Unannotated {
    /// The integers that are cast.
    pub casts: FxHashSet<Span>,
    /// The operands that are variables, and whose binding has no annotation.
    pub operands: FxHashSet<Span>,
}

/// The warnings about `exprs`, which are all the expressions of one analysis.
pub fn joined_integers(
    world: &World,
    exprs: &[&Expr],
    plain: &Unannotated,
    spell: &dyn Fn(TypeId) -> String,
) -> Vec<Diagnostic> {
    if plain.casts.is_empty() {
        return Vec::new();
    }
    let is_integer =
        |expr: &Expr| matches!(expr.kind, ExprKind::Cast(..)) && plain.casts.contains(&expr.span);

    // For each parameter, the first integer that it is passed, unless it is passed anything else.
    let mut passed = FxHashMap::<LocalId, Option<Span>>::default();
    for expr in exprs {
        for (parameter, argument) in arguments(&world.spec, expr) {
            let integer = argument.filter(|it| is_integer(it)).map(|it| it.span);
            let first = passed.entry(parameter).or_insert(integer);
            *first = first.filter(|_| integer.is_some());
        }
    }

    let mut warnings = Vec::new();
    for expr in exprs {
        let ExprKind::Binary(operator, left, right) = &expr.kind else { continue };
        if !world.is_lattice(expr.ty) {
            continue;
        }
        let integer_in = |operand: &Expr| match operand.kind {
            ExprKind::Local(id) if plain.operands.contains(&operand.span) => *passed.get(&id)?,
            _ => is_integer(operand).then_some(operand.span),
        };
        let found = [left, right].into_iter().find_map(|it| Some((it.span, integer_in(it)?)));
        if let Some((operand, integer)) = found {
            warnings.push(warning(&spell(expr.ty), *operator, operand, integer));
        }
    }
    warnings
}

/// If `call` applies a function or an equation, each of its parameters with what is passed for it.
/// That is `None` where the argument is not written as a tuple of its parts.
fn arguments<'a>(spec: &'a Spec, call: &'a Expr) -> Vec<(LocalId, Option<&'a Expr>)> {
    let ExprKind::Apply(callee, argument) = &call.kind else { return Vec::new() };
    let body = match callee.kind {
        ExprKind::Function(id) => &spec.functions[id].body,
        ExprKind::Equation(id) => match &spec.equations[id].definition {
            Definition::Function { body, .. } => body,
            Definition::Constant(_) => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    let mut found = Vec::new();
    let mut pending: Vec<_> = body.clauses.iter().map(|it| (&it.0, Some(&**argument))).collect();
    while let Some((pattern, value)) = pending.pop() {
        match (&pattern.kind, value.map(|it| &it.kind)) {
            (PatternKind::Bind(id), _) => found.push((*id, value)),
            (PatternKind::Pair(a, b), Some(ExprKind::Pair(first, second))) => {
                pending.extend([(&**a, Some(&**first)), (&**b, Some(&**second))]);
            }
            (PatternKind::Pair(a, b), _) => pending.extend([(&**a, None), (&**b, None)]),
            _ => {}
        }
    }
    found
}

fn warning(lattice: &str, operator: Operator, operand: Span, integer: Span) -> Diagnostic {
    let (sign, meaning) = match operator {
        Operator::Plus => ('+', "join"),
        Operator::Times => ('*', "meet"),
        Operator::Minus => ('-', "difference"),
    };
    let message = format!("this `{sign}` is the {meaning} of `{lattice}`, not arithmetic");
    let label = format!("this is cast into `{lattice}`");
    let warning = Diagnostic::warning(codes::INTEGER_JOINED, message).help(format!(
        "to compute, match with `(n : int)` first; to keep the {meaning}, write `(… : {lattice})`"
    ));
    if operand == integer {
        warning.at(operand, label)
    } else {
        warning.at(operand, "this is only ever passed plain integers").also(integer, label)
    }
}
