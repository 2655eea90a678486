//! Finds the last use of each variable, and drops the bindings that nothing reads.
//!
//! It is a backward liveness analysis. A use of a borrowed variable also uses the one that it
//! borrows from, and a loop never gives up a variable from outside it.

use std::collections::BTreeSet;
use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::*;

type Variables = BTreeSet<VariableId>;

pub fn mark_last_uses(procedure: &mut Procedure, types: &Types) {
    let mut liveness = Liveness {
        types,
        variables: &mut procedure.variables,
        after_label: FxHashMap::default(),
        pinned: Vec::new(),
        movable: None,
    };
    liveness.pin_host_subjects(&mut procedure.body);
    liveness.block(&mut procedure.body, Variables::new());
    for &weighed in procedure.recursion.iter().flat_map(|recursion| &recursion.weighed) {
        procedure.variables[weighed].is_read = true;
    }
}

struct Liveness<'p> {
    types: &'p Types,
    variables: &'p mut IdVec<VariableId, Variable>,
    /// What is live after each block that can be left.
    after_label: FxHashMap<Label, Variables>,
    /// The variables that must keep their values, though they may not be read again.
    pinned: Vec<VariableId>,
    /// Within a loop, the variables that the innermost one binds.
    movable: Option<Variables>,
}

impl Liveness<'_> {
    /// The variables of a host pattern may borrow from its subject.
    fn pin_host_subjects(&mut self, block: &mut Block) {
        for statement in block {
            if let Statement::If(Test::Host(host), ..) = statement {
                let lenders = self.with_lenders(host.subject.root());
                self.pinned.extend(lenders);
            }
            statement.blocks().into_iter().for_each(|inner| self.pin_host_subjects(inner));
        }
    }

    /// What is live before `block`, given what is `live` after it.
    fn block(&mut self, block: &mut Block, mut live: Variables) -> Variables {
        let mut kept = Block::new();
        for mut statement in mem::take(block).into_iter().rev() {
            if self.statement(&mut statement, &mut live) {
                kept.push(statement);
            }
        }
        block.extend(kept.into_iter().rev());
        live
    }

    /// Moves `live` from after `statement` to before it. Tells whether the statement is needed.
    fn statement(&mut self, statement: &mut Statement, live: &mut Variables) -> bool {
        match statement {
            Statement::Let(binder, value) => {
                define(binder, live);
                if matches!(binder, Binder::Ignored) && self.is_pure(value) {
                    return false;
                }
                // Taking a reference gives up nothing.
                if let Binder::Variable(variable) = binder
                    && let Holding::Borrowed(_) = self.variables[*variable].holding
                {
                    self.read(vec![(value, Passing::Borrowed)], live);
                    return true;
                }
            }
            Statement::Assign(variable, _) | Statement::Update(variable, ..) => {
                live.insert(*variable);
                self.variables[*variable].is_read = true;
            }
            Statement::Return(_) | Statement::Fail(_) => live.clear(),
            Statement::Leave(label, _) => live.clone_from(&self.after_label[label]),
            Statement::Scope(body) => *live = self.block(body, mem::take(live)),
            Statement::Labelled { label, result, body } => {
                result.iter_mut().for_each(|result| define(result, live));
                self.after_label.insert(*label, live.clone());
                *live = self.block(body, mem::take(live));
            }
            Statement::Collect { result, body, .. } => {
                live.remove(result);
                *live = self.block(body, mem::take(live));
            }
            Statement::If(test, then, otherwise) => {
                // A host pattern's block may run once for each alternative.
                let mut inside = match test {
                    Test::Host(host) if host.rust.contains('|') => {
                        self.repeated(then, Vec::new(), live.clone())
                    }
                    _ => self.block(then, live.clone()),
                };
                test.binders().into_iter().for_each(|binder| define(binder, &mut inside));
                *live = self.block(otherwise, mem::take(live));
                live.extend(inside);
            }
            Statement::Repeat(label, body) => {
                self.after_label.insert(*label, live.clone());
                *live = self.repeated(body, Vec::new(), mem::take(live));
            }
            Statement::For(Loop { binder, body, .. }) => {
                let mut inside = self.repeated(body, binder.variables(), live.clone());
                define(binder, &mut inside);
                live.extend(inside);
            }
            _ => {}
        }
        self.read(statement.operands(), live);
        true
    }

    /// Like [`Self::block`], for a block that may run again, with the variables `own` bound anew
    /// each time. It can give up only what it binds.
    fn repeated(&mut self, body: &mut Block, own: Vec<VariableId>, live: Variables) -> Variables {
        let mut bound = Variables::from_iter(own);
        bound_in(body, &mut bound);
        let outer = self.movable.replace(bound);
        let inside = self.block(body, live);
        self.movable = outer;
        inside
    }

    /// Notes the reads of `operands`, and marks those that can take the value of their variable.
    fn read(&mut self, mut operands: Vec<(&mut Expr, Passing)>, live: &mut Variables) {
        let direct =
            Vec::from_iter(operands.iter_mut().flat_map(|(operand, _)| mentioned(operand)));
        direct.iter().for_each(|&variable| self.variables[variable].is_read = true);
        let uses = self.with_lenders(direct);
        while let Some((operand, passing)) = operands.pop() {
            if let ExprKind::Variable(variable) = operand.kind {
                let Variable { holding, ty, .. } = self.variables[variable];
                let can_take = passing == Passing::Owned
                    && !matches!(holding, Holding::Borrowed(_))
                    && !self.types.info(ty).is_copy
                    && !live.contains(&variable)
                    && !self.pinned.contains(&variable)
                    && self.movable.as_ref().is_none_or(|movable| movable.contains(&variable))
                    && uses.iter().filter(|&&used| used == variable).count() == 1;
                if can_take {
                    operand.kind = ExprKind::Take(variable);
                }
            } else {
                operands.extend(operand.operands());
            }
        }
        live.extend(uses);
    }

    fn with_lenders(&self, variables: impl IntoIterator<Item = VariableId>) -> Vec<VariableId> {
        let lender = |variable: &VariableId| match self.variables[*variable].holding {
            Holding::Borrowed(lender) => lender,
            Holding::Owned | Holding::Mutable => None,
        };
        variables.into_iter().flat_map(|it| std::iter::successors(Some(it), lender)).collect()
    }

    /// Whether evaluating `expr` has no effect and cannot fail.
    fn is_pure(&self, expr: &mut Expr) -> bool {
        use ExprKind as E;
        let is_pure = match expr.kind {
            E::Bottom | E::Top | E::Pair(..) | E::Part(..) | E::Get(..) | E::Slice(..) => true,
            E::Compare(..) | E::IsBottom(_) | E::IsTop(_) | E::Not(_) | E::Logic(..) => true,
            E::Range(..) | E::SetOf(_) | E::Contains(..) | E::Among(..) | E::Closure(..) => true,
            E::Here | E::Cell(_) | E::Feeds(Feeds::State | Feeds::Nothing) => true,
            E::Cast(..) => !matches!(self.types[expr.ty], Type::Order(..)),
            _ => expr.is_trivial(),
        };
        is_pure && expr.operands().into_iter().all(|(operand, _)| self.is_pure(operand))
    }
}

/// Takes the variables of `binder` out of `live`, and ignores those that were not in it.
fn define(binder: &mut Binder, live: &mut Variables) {
    let is_read = match binder {
        Binder::Ignored => false,
        Binder::Variable(variable) => live.remove(variable),
        Binder::Pair(first, second) => {
            define(first, live);
            define(second, live);
            !matches!((&**first, &**second), (Binder::Ignored, Binder::Ignored))
        }
    };
    if !is_read {
        *binder = Binder::Ignored;
    }
}

/// Each use of a variable in `expr`.
fn mentioned(expr: &mut Expr) -> Vec<VariableId> {
    let mut uses = Vec::new();
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        if let ExprKind::Variable(variable) | ExprKind::Take(variable) = expr.kind {
            uses.push(variable);
        }
        pending.extend(expr.operands().into_iter().map(|(operand, _)| operand));
    }
    uses
}

fn bound_in(block: &mut Block, bound: &mut Variables) {
    for statement in block {
        match statement {
            Statement::Let(binder, _) | Statement::Labelled { result: Some(binder), .. } => {
                bound.extend(binder.variables())
            }
            Statement::Collect { result, .. } => bound.extend([*result]),
            Statement::If(test, ..) => {
                bound.extend(test.binders().into_iter().flat_map(|it| it.variables()))
            }
            _ => {}
        }
        statement.blocks().into_iter().for_each(|inner| bound_in(inner, bound));
    }
}
