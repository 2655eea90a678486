//! Questions about an expression that need no scope.

use gosyn::ast::{Call, Expression, Ident};

use crate::graph::Pos;

pub fn unparenthesised(mut expression: &Expression) -> &Expression {
    while let Expression::Paren(inner) = expression {
        expression = &inner.expr;
    }
    expression
}

pub fn as_name(expression: &Expression) -> Option<&Ident> {
    match unparenthesised(expression) {
        Expression::Ident(name) => Some(name),
        _ => None,
    }
}

pub fn as_call(expression: &Expression) -> Option<&Call> {
    match unparenthesised(expression) {
        Expression::Call(call) => Some(call),
        _ => None,
    }
}

/// The `x` and the `name` of `x.name`.
pub fn as_selector(expression: &Expression) -> Option<(&Expression, &str)> {
    match unparenthesised(expression) {
        Expression::Selector(selector) => Some((&selector.x, &selector.sel.name)),
        _ => None,
    }
}

/// The position of an expression's first token.
pub fn start(mut expression: &Expression) -> Pos {
    loop {
        expression = match expression {
            Expression::Call(call) => &call.func,
            Expression::Index(index) => &index.left,
            Expression::IndexList(index) => &index.left,
            Expression::Slice(slice) => &slice.left,
            Expression::Selector(selector) => &selector.x,
            Expression::TypeAssert(assertion) => &assertion.left,
            Expression::CompositeLit(literal) => &literal.typ,
            Expression::Operation(operation) if operation.y.is_some() => &operation.x,
            Expression::Operation(operation) => return operation.pos,
            Expression::List(list) => return list.first().map_or(0, start),
            _ => return expression.pos(),
        };
    }
}
