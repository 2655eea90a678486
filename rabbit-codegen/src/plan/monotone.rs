//! Whether the order of evaluation can show in a solution.

use rabbit_types::ir::{
    Definition, EquationId, Expr, ExprKind, IdVec, MapKind, Match, Node, Operator, Pattern,
    PatternKind, Qualifier, Spec, Type,
};

use super::Solving;
use super::syntax::{Var, Vars, expressions, mentioned};

/// Helpers are followed this deep, which also ends the search in a recursive one.
const DEEPEST: usize = 4;

/// Whether every cycle of equations is plainly monotone, so that it has one least solution in
/// whichever order it is evaluated.
pub fn is_confluent(spec: &Spec, solving: &IdVec<EquationId, Solving>) -> bool {
    spec.equations.iter().all(|(id, equation)| {
        let component = solving[id].component;
        let mut check = Check { spec, solving, component, rising: Vars::new(), depth: 0 };
        !solving[id].general
            && match &equation.definition {
                Definition::Constant(body) => check.rises(body),
                Definition::Function { body, .. } => check.clauses_rise(body),
            }
    })
}

struct Check<'s> {
    spec: &'s Spec,
    solving: &'s IdVec<EquationId, Solving>,
    component: usize,
    /// The variables whose values rise with the unknowns.
    rising: Vars,
    depth: usize,
}

impl Check<'_> {
    fn is_unknown(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) if self.solving[id].component == self.component)
    }

    fn is_fixed(&self, node: Node<'_>) -> bool {
        !expressions([node]).any(|expr| self.is_unknown(expr))
            && mentioned([node]).is_disjoint(&self.rising)
    }

    /// Whether `expr` can only rise when the unknowns do.
    fn rises(&mut self, expr: &Expr) -> bool {
        use ExprKind as E;
        let fixed = |this: &Self, expr: &Expr| this.is_fixed(Node::Expr(expr));
        match &expr.kind {
            _ if fixed(self, expr) => true,
            E::Equation(_) | E::Local(_) => true,
            E::Lookup(.., point) => fixed(self, point),
            E::Binary(Operator::Minus, a, b) => self.rises(a) && fixed(self, b),
            E::Binary(_, a, b) | E::Pair(a, b) | E::And(a, b) | E::Or(a, b) => {
                self.rises(a) && self.rises(b)
            }
            E::In(element, set) => fixed(self, element) && self.rises(set),
            E::First(pair) | E::Second(pair) => self.rises(pair),
            E::If(test, yes, no) => fixed(self, test) && self.rises(yes) && self.rises(no),
            E::Set(heads, qualifiers) => {
                heads.iter().all(|head| fixed(self, head)) && self.widen(qualifiers)
            }
            E::Fold(operator, set) if let E::Set(heads, qualifiers) = &set.kind => {
                let are_fixed =
                    qualifiers.iter().flat_map(Node::of_qualifier).all(|node| self.is_fixed(node));
                let terms_rise =
                    are_fixed || (*operator == Operator::Plus && self.widen(qualifiers));
                terms_rise
                    && self.spec.is_lattice(expr.ty)
                    && heads.iter().all(|head| self.rises(head))
            }
            E::MapComprehension(entries, qualifiers) => {
                self.widen(qualifiers)
                    && entries.iter().all(|(key, value)| fixed(self, key) && self.rises(value))
            }
            E::Case(subject, body) => self.applies(body, subject),
            E::Apply(function, argument) => match function.kind {
                E::Function(id) => {
                    self.depth < DEEPEST && self.applies(&self.spec.functions[id].body, argument)
                }
                E::Equation(_) => self.is_unknown(function) && fixed(self, argument),
                _ => {
                    matches!(self.spec.types[function.ty], Type::Map(MapKind::Pointwise, ..))
                        && self.rises(function)
                        && fixed(self, argument)
                }
            },
            _ => false,
        }
    }

    /// Whether `qualifiers` can only allow more when the unknowns rise.
    fn widen(&mut self, qualifiers: &[Qualifier]) -> bool {
        qualifiers.iter().all(|qualifier| match qualifier {
            Qualifier::Each(pattern, set) => {
                self.is_fixed(Node::Pattern(pattern)) && self.rises(set)
            }
            Qualifier::Guard(guard) => self.rises(guard),
            Qualifier::Entry(..) => {
                Node::of_qualifier(qualifier).into_iter().all(|node| self.is_fixed(node))
            }
        })
    }

    fn applies(&mut self, body: &Match, argument: &Expr) -> bool {
        self.depth += 1;
        let rises = body.clauses.iter().all(|clause| self.passes(&clause.0, argument))
            && self.clauses_rise(body);
        self.depth -= 1;
        rises
    }

    /// Whether `pattern` only names the parts of `argument` that rise.
    fn passes(&mut self, pattern: &Pattern, argument: &Expr) -> bool {
        match (&pattern.kind, &argument.kind) {
            _ if self.is_fixed(Node::Expr(argument)) => true,
            (PatternKind::Pair(p, q), ExprKind::Pair(a, b)) => {
                self.passes(p, a) && self.passes(q, b)
            }
            (PatternKind::Bind(local), _) => {
                let rises = self.rises(argument);
                self.rising.insert(Var::Local(*local));
                rises
            }
            _ => false,
        }
    }

    fn clauses_rise(&mut self, body: &Match) -> bool {
        body.clauses
            .iter()
            .all(|(pattern, result)| self.is_fixed(Node::Pattern(pattern)) && self.rises(result))
    }
}
