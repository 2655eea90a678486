//! Equations, solved by evaluating every unknown of a group until none changes.

use std::collections::BTreeSet;
use std::mem;

use rabbit_types::ir::{
    Definition, EquationId, Expr, GroupId, Layout, Operator, Pivot, Side, TypeId,
};

use super::value::{Env, Val};
use super::{NoResult, Oracle, Result};

/// An equation, with its point or argument if it has one.
pub type Key = (EquationId, Option<Val>);

/// The calls whose results occur in a value. `None` is the state of the body's own point.
pub type Feeds = BTreeSet<Option<Key>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unknown {
    pub pre: Option<Val>,
    pub post: Option<Val>,
    pub called_from_outside: bool,
    /// Of its latest evaluation.
    pub trace: Trace,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// What feeds the expression that is being evaluated, and in the end the result.
    pub feeds: Feeds,
    /// Each call within the group, and what feeds its state.
    pub calls: Vec<(Key, Feeds)>,
}

impl<'s> Oracle<'s> {
    /// Keeps what feeds some work apart from what feeds the expression around it.
    pub(super) fn apart<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Feeds)> {
        let outer = mem::take(&mut self.trace.feeds);
        let result = work(self)?;
        Ok((result, mem::replace(&mut self.trace.feeds, outer)))
    }

    pub(super) fn pivot(&self, equation: EquationId) -> Option<&'s Pivot> {
        match &self.spec.equations[equation].definition {
            Definition::Function { pivot, .. } => pivot.as_ref(),
            Definition::Constant(_) => None,
        }
    }

    pub(super) fn solve_constants(&mut self, group: GroupId) -> Result<()> {
        let is_constant = |&&id: &&EquationId| {
            matches!(self.spec.equations[id].definition, Definition::Constant(_))
        };
        let constants: Vec<_> =
            self.spec.groups[group].equations.iter().filter(is_constant).collect();
        for &&equation in &constants {
            self.demand((equation, None), None, Feeds::new())?;
        }
        for &equation in constants {
            let value = self.demand((equation, None), None, Feeds::new())?;
            self.constants.insert(equation, value);
        }
        Ok(())
    }

    pub(super) fn mention(&mut self, equation: EquationId) -> Result<Val> {
        match (&self.spec.equations[equation].definition, self.constants.get(&equation)) {
            (Definition::Function { .. }, _) => Ok(Val::Equation(equation)),
            (_, Some(value)) => Ok(value.clone()),
            (_, None) => self.demand((equation, None), None, Feeds::new()),
        }
    }

    pub(super) fn call_equation(
        &mut self,
        id: EquationId,
        argument: &'s Expr,
        env: &Env,
    ) -> Result<Val> {
        let inside = self.solving.last() == Some(&self.spec.equations[id].group);
        let (argument, parts) = self.in_parts(argument, env)?;
        let (point, state, feeds) = match self.position_of_point(id)? {
            None => (argument, None, Feeds::new()),
            Some((position, count)) => {
                let mut state = argument.components(count);
                let point = state.remove(position);
                let is_state = |&(at, _): &(usize, _)| {
                    at != position || parts.len() == position + 1 && position + 1 < count
                };
                let feeds = parts.iter().enumerate().filter(is_state).flat_map(|part| part.1);
                (point, Some(Val::tuple(state)), feeds.cloned().collect())
            }
        };
        if !inside {
            self.trace.feeds.extend(parts.into_iter().flatten());
        }
        self.demand((id, Some(point)), state, feeds)
    }

    /// If an equation has a state: which component of its argument is the point, and of how many.
    fn position_of_point(&self, equation: EquationId) -> Result<Option<(usize, usize)>> {
        let Some(pivot) = self.pivot(equation).filter(|pivot| pivot.state.is_some()) else {
            return Ok(None);
        };
        let mut components = Vec::new();
        let mut rest = &pivot.layout;
        while let Layout::Pair(first, others) = rest {
            components.push(&**first);
            rest = others;
        }
        components.push(rest);
        let position = components.iter().position(|layout| **layout == Layout::Index);
        Ok(Some((position.ok_or(NoResult::Unknown("a nested point"))?, components.len())))
    }

    pub(super) fn look_up(&mut self, side: Side, equation: EquationId, point: Val) -> Result<Val> {
        let key = (equation, Some(point));
        let Some(state) = self.pivot(equation).and_then(|pivot| pivot.state) else {
            return self.demand(key, None, Feeds::new());
        };
        let unknown = self.unknowns.get(&key).cloned();
        let (value, ty) = match side {
            Side::Pre => (unknown.and_then(|unknown| unknown.pre), state),
            Side::Post => (unknown.and_then(|u| u.post), self.spec.equations[equation].result),
        };
        value.map_or_else(|| self.start(equation, ty), Ok)
    }

    /// The points of an indexed equation. One without a state is solved at all of them first.
    pub(super) fn points(&mut self, equation: EquationId) -> Result<Vec<Val>> {
        let total = self.pivot(equation).filter(|pivot| pivot.state.is_none());
        for point in total.and_then(|pivot| self.elements(pivot.point, true)).unwrap_or_default() {
            self.look_up(Side::Post, equation, point)?;
        }
        let keys = self.unknowns.keys().filter(|key| key.0 == equation);
        Ok(keys.filter_map(|key| key.1.clone()).collect())
    }

    fn demand(&mut self, key: Key, state: Option<Val>, feeds: Feeds) -> Result<Val> {
        let equation = &self.spec.equations[key.0];
        let inside = self.solving.contains(&equation.group);
        let old = self.unknowns.get(&key).cloned();
        let mut unknown = old.clone().unwrap_or_default();
        if let Some((state, ty)) = state.zip(self.pivot(key.0).and_then(|pivot| pivot.state)) {
            unknown.pre = Some(self.merge(key.0, ty, unknown.pre, state)?);
        }
        let moved = old.is_none_or(|old| old.pre != unknown.pre);
        unknown.called_from_outside |= !inside;
        self.unknowns.insert(key.clone(), unknown);
        if inside {
            self.trace.calls.push((key.clone(), feeds));
            self.trace.feeds.insert(Some(key.clone()));
        } else if moved {
            self.solve(equation.group)?;
        }
        self.unknowns[&key].post.clone().map_or_else(|| self.start(key.0, equation.result), Ok)
    }

    fn start(&mut self, equation: EquationId, ty: TypeId) -> Result<Val> {
        if !self.spec.is_lattice(ty) {
            return Err(NoResult::Unknown(
                "a result that is no lattice is needed before it is known",
            ));
        }
        self.extreme(ty, self.spec.groups[self.spec.equations[equation].group].greatest)
    }

    fn merge(
        &mut self,
        equation: EquationId,
        ty: TypeId,
        old: Option<Val>,
        new: Val,
    ) -> Result<Val> {
        let greatest = self.spec.groups[self.spec.equations[equation].group].greatest;
        let op = if greatest { Operator::Times } else { Operator::Plus };
        match old {
            Some(old) if self.spec.is_lattice(ty) => self.operate(op, ty, &old, &new),
            _ => Ok(new),
        }
    }

    pub(super) fn solve(&mut self, group: GroupId) -> Result<()> {
        self.solving.push(group);
        let outer = mem::take(&mut self.trace);
        loop {
            let before = self.unknowns.clone();
            self.spend(10 * before.len() as u64)?;
            for key in before.keys().filter(|key| self.spec.equations[key.0].group == group) {
                let Unknown { pre, post, .. } = self.unknowns[key].clone();
                let result = self.body(key, pre)?;
                let post = self.merge(key.0, self.spec.equations[key.0].result, post, result)?;
                let unknown = self.unknowns.get_mut(key).expect("unknowns are never removed");
                unknown.post = Some(post);
                unknown.trace = mem::take(&mut self.trace);
            }
            if before == self.unknowns {
                break;
            }
        }
        self.trace = outer;
        self.solving.pop();
        Ok(())
    }

    fn body(&mut self, (equation, point): &Key, pre: Option<Val>) -> Result<Val> {
        let body = match &self.spec.equations[*equation].definition {
            Definition::Constant(body) => return self.eval(body, &Env::default()),
            Definition::Function { body, .. } => body,
        };
        let point = point.clone().expect("a function's unknown has an argument");
        let (argument, feeds) = match self.position_of_point(*equation)?.zip(pre) {
            Some(((position, count), pre)) => {
                let mut components = pre.components(count - 1);
                components.insert(position, point);
                let feeds = (0..count).map(|at| Feeds::from_iter((at != position).then_some(None)));
                (Val::tuple(components), feeds.collect())
            }
            None => (point, Vec::new()),
        };
        self.select(body, &argument, &feeds, &Env::default())
    }
}
