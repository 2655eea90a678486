//! Follows calls into the functions that they may reach.

use rabbit_types::ir::{
    Definition, Expr, ExprKind, LocalId, MapKind, Match, Node, Type, TypeId, ValueId,
};

use super::judge::{Judge, OpenCall};
use super::trend::{Closure, Trend, Trends};
use crate::syntax::{expressions, types_within};

/// Calls are followed this deep. What lies beyond is not known to be monotone.
const DEEPEST_CALL: usize = 64;

impl<'s> Judge<'s> {
    /// The function with this `body`, made where the judge now is.
    pub fn function(&mut self, body: &'s Match, siblings: &'s [(LocalId, Match)]) -> Trends<'s> {
        let bodies = siblings.iter().map(|(_, body)| body).chain([body]);
        let mut captured = Vec::new();
        let mut moves = false;
        for expr in expressions(Vec::from_iter(bodies.flat_map(Node::of_match))) {
            match expr.kind {
                ExprKind::Local(local) if siblings.iter().all(|(own, _)| *own != local) => {
                    let Some(trends) = self.locals.get(&local) else { continue };
                    moves |= !trends.whole().is_fixed();
                    captured.push((local, trends.clone()));
                }
                ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => {
                    moves |= self.cycle.contains(&id);
                }
                // What an escape makes of the variables that it mentions is not known.
                ExprKind::Escape(_) => moves = true,
                _ => {}
            }
        }
        let closure = Closure { body, captured: captured.into(), siblings };
        let trend =
            if moves { self.call(&closure, &Trends::fixed()).whole() } else { Trend::default() };
        Trends::Functions(vec![closure], trend)
    }

    /// The functions that are in a top-level value.
    pub fn value(&mut self, id: ValueId, ty: TypeId) -> Trends<'s> {
        let Some(&val) = self.text.vals.get(&id).filter(|_| self.has_function(ty)) else {
            return Trends::fixed();
        };
        if !self.spend() {
            return Trends::fixed();
        }
        let trends = self.trends(val.expr);
        self.pattern(val.pattern, &trends);
        self.locals.get(&val.local).cloned().unwrap_or_else(Trends::fixed)
    }

    pub fn application(&mut self, ty: TypeId, callee: &'s Expr, argument: &'s Expr) -> Trends<'s> {
        let function = self.trends(callee);
        let argument = self.trends(argument);
        let unknown = function.whole().and(argument.whole().obscured());
        if unknown.is_fixed() && !self.has_function(ty) {
            return Trends::fixed();
        }
        if let Trends::Functions(closures, _) = &function {
            let results = closures.iter().map(|closure| self.call(closure, &argument));
            return results.reduce(|a, b| a.or(&b)).unwrap_or(unknown.into());
        }
        if matches!(callee.kind, ExprKind::Equation(id) if self.cycle.contains(&id)) {
            return function.whole().and(argument.whole().obscured().passed_on()).into();
        }
        // An earlier equation is much like a function, but it may be widened or have a state.
        if let ExprKind::Equation(id) = callee.kind
            && !self.cycle.contains(&id)
            && let Definition::Function { body, .. } = &self.spec.equations[id].definition
        {
            let result = self.call(&Closure::top_level(body), &argument);
            return result.map(&|trend| Trend { is_obscure: true, ..trend });
        }
        match self.spec.types[callee.ty] {
            Type::Map(MapKind::Table, ..) => unknown.obscured().into(),
            _ => unknown.into(),
        }
    }

    /// The result of a recursive call is first taken not to move. The body is then judged again
    /// until that assumption covers it, which ends because a value can move in only three ways.
    fn call(&mut self, closure: &Closure<'s>, argument: &Trends<'s>) -> Trends<'s> {
        let is_same =
            |open: &&mut OpenCall| open.closure.is_like(closure) && open.argument.is_like(argument);
        if let Some(open) = self.calls.iter_mut().find(is_same) {
            return open.assumed.get_or_insert_with(Trends::fixed).clone();
        }
        let mut assumed = None;
        while self.calls.len() < DEEPEST_CALL && self.spend() {
            let open = OpenCall { closure: closure.clone(), argument: argument.clone(), assumed };
            self.calls.push(open);
            let result = self.enter(closure, argument);
            let Some(before) = self.calls.pop().and_then(|open| open.assumed) else {
                return result;
            };
            let after = before.or(&result);
            if after.is_like(&before) {
                return after;
            }
            assumed = Some(after);
        }
        Trend { is_obscure: true, ..Trend::default() }.into()
    }

    /// Judges the body of a function once, with only its own variables in scope.
    fn enter(&mut self, closure: &Closure<'s>, argument: &Trends<'s>) -> Trends<'s> {
        let scope = closure.captured.iter().cloned().collect();
        let outer = std::mem::replace(&mut self.locals, scope);
        // How a sibling moves is found by calling it, so it is left as not understood.
        let unknown = Trend { is_obscure: true, ..Trend::default() };
        for (local, body) in closure.siblings {
            let sibling = Closure { body, ..closure.clone() };
            self.locals.insert(*local, Trends::Functions(vec![sibling], unknown));
        }
        let result = self.clauses(closure.body, argument);
        self.locals = outer;
        result
    }

    fn has_function(&self, ty: TypeId) -> bool {
        let parts = types_within(self.spec, ty);
        parts.into_iter().any(|part| matches!(self.spec.types[part], Type::Function(..)))
    }
}
