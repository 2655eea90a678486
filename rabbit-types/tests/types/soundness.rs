//! Types the core again, locally: each node must fit the types of its children.

use rabbit_types::ir::{ExprKind as E, PatternKind as P, *};

pub fn assert_well_typed(spec: &Spec) {
    let mut roots = Vec::new();
    let function = |body: &'_ Match, from, to| assert!(fits(body, from, to), "{body:?}");
    for it in spec.functions.values() {
        function(&it.body, it.parameter, it.result);
        roots.extend(Node::of_match(&it.body));
    }
    for equation in spec.equations.values() {
        match &equation.definition {
            Definition::Constant(expr) => {
                assert_eq!(expr.ty, equation.result);
                roots.push(Node::Expr(expr));
            }
            Definition::Function { parameter, body, pivot } => {
                function(body, *parameter, equation.result);
                assert!(pivot.iter().filter_map(|it| it.state).all(|it| spec.is_lattice(it)));
                roots.extend(Node::of_match(body));
            }
        }
    }
    for step in &spec.steps {
        if let Action::Val { pattern, expr, .. } = &step.action {
            assert_eq!(pattern.ty, expr.ty);
            roots.extend([Node::Pattern(pattern), Node::Expr(expr)]);
        }
    }
    roots.extend(spec.queries.values().flat_map(|it| [&it.source, &it.body]).map(Node::Expr));
    roots.extend(spec.images.values().map(|it| Node::Expr(&it.body)));
    roots.extend(spec.rules.values().flat_map(|it| &it.conclusions).map(Node::Expr));
    for node in roots.into_iter().flat_map(Node::descendants) {
        let is_sound = match node {
            Node::Expr(expr) => expr_fits(spec, expr),
            Node::Pattern(pattern) => pattern_fits(spec, pattern),
        };
        assert!(is_sound, "ill typed: {node:?}");
    }
}

fn fits(body: &Match, from: TypeId, to: TypeId) -> bool {
    !body.clauses.is_empty() && body.clauses.iter().all(|(p, e)| p.ty == from && e.ty == to)
}

fn casts_into(spec: &Spec, from: TypeId, position: usize, to: TypeId) -> bool {
    use Type::{Flat, LatticeSum, Lift, Order, Sum};
    matches!(spec.types[to], Sum(_) | LatticeSum(_) | Flat(_) | Lift(_) | Order(_))
        && spec.parts(to).get(position) == Some(&from)
}

fn expr_fits(spec: &Spec, expr: &Expr) -> bool {
    let own = &spec.types[expr.ty];
    let ty = |expr: &Expr| &spec.types[expr.ty];
    let is_arithmetic = *own == Type::Int || spec.is_lattice(expr.ty);
    let is_entry =
        |key: TypeId, value: &Expr| matches!(*own, Type::Map(_, k, v) if (k, v) == (key, value.ty));
    match &expr.kind {
        E::Int(_) | E::Size(_) => *own == Type::Int,
        E::Element(at) => {
            matches!(*own, Type::Enum(id) if *at < spec.enumerations[id].elements.len())
        }
        E::Top | E::Bottom => spec.is_lattice(expr.ty),
        E::Local(id) => spec.locals[*id].ty == expr.ty,
        E::Value(id) => spec.values[*id].ty == expr.ty,
        E::Function(id) => {
            *own == Type::Function(spec.functions[*id].parameter, spec.functions[*id].result)
        }
        E::Equation(id) => match spec.equations[*id] {
            Equation { definition: Definition::Function { parameter, .. }, result, .. } => {
                *own == Type::Function(parameter, result)
            }
            Equation { result, .. } => result == expr.ty,
        },
        E::Cast(position, inner) => casts_into(spec, inner.ty, *position, expr.ty),
        E::Pair(a, b) => *own == Type::Pair(a.ty, b.ty),
        E::First(pair) => matches!(*ty(pair), Type::Pair(first, _) if first == expr.ty),
        E::Second(pair) => matches!(*ty(pair), Type::Pair(_, second) if second == expr.ty),
        E::Binary(_, a, b) => is_arithmetic && a.ty == expr.ty && b.ty == expr.ty,
        E::Fold(_, set) => is_arithmetic && *ty(set) == Type::Power(expr.ty),
        E::Compare(_, a, b) => *own == Type::Bool && a.ty == b.ty,
        E::In(a, b) => *own == Type::Bool && *ty(b) == Type::Power(a.ty),
        E::Not(a) | E::Quantified(.., a) => *own == Type::Bool && a.ty == expr.ty,
        E::And(a, b) | E::Or(a, b) => *own == Type::Bool && a.ty == expr.ty && b.ty == expr.ty,
        E::If(test, a, b) => *ty(test) == Type::Bool && a.ty == expr.ty && b.ty == expr.ty,
        E::Case(scrutinee, body) => fits(body, scrutinee.ty, expr.ty),
        E::Lambda(body) => matches!(*own, Type::Function(from, to) if fits(body, from, to)),
        E::Recursive(_, body) => body.ty == expr.ty,
        E::Apply(callee, argument) => match *ty(callee) {
            Type::Function(from, to) | Type::Map(_, from, to) => {
                (from, to) == (argument.ty, expr.ty)
            }
            _ => false,
        },
        E::Universe | E::Range(..) => matches!(own, Type::Power(_)),
        E::Set(heads, _) => heads.iter().all(|head| *own == Type::Power(head.ty)),
        E::MapComprehension(entries, _) => {
            entries.iter().all(|(key, value)| is_entry(key.ty, value))
        }
        E::Map(base, rules) => {
            let rule = |rule: &MapRule| match rule {
                MapRule::Key(key, value) => is_entry(key.ty, value),
                MapRule::Pattern { key, keys, value } => {
                    is_entry(key.ty, value) && *ty(keys) == Type::Power(key.ty)
                }
                MapRule::Otherwise(value) => spec.parts(expr.ty)[1] == value.ty,
            };
            matches!(own, Type::Map(..))
                && base.iter().all(|it| it.ty == expr.ty)
                && rules.iter().all(rule)
        }
        E::Lookup(side, id, coordinate, point) => match &spec.equations[*id] {
            Equation {
                definition: Definition::Function { pivot: Some(pivot), .. },
                result,
                ..
            } => {
                let wanted = match coordinate {
                    Coordinate::Point => pivot.point,
                    Coordinate::Node => spec.parts(pivot.point)[0],
                    Coordinate::Index => spec.parts(pivot.point)[1],
                };
                point.ty == wanted
                    && Some(expr.ty) == if *side == Side::Pre { pivot.state } else { Some(*result) }
            }
            _ => false,
        },
        E::Variable(family, index) => {
            spec.families[*family].index == index.as_ref().map(|it| it.ty)
        }
        E::Solution(system, family, _) => {
            spec.systems[*system].sets.contains(&spec.families[*family].set)
        }
        E::Constraint(_, Rhs::Term(id, argument)) => {
            spec.constructors[*id].argument == argument.as_ref().map(|it| it.ty)
        }
        E::ApplyQuery(id, argument) => spec.locals[spec.queries[*id].binder].ty == argument.ty,
        E::Bool(_) | E::Temporal(..) | E::Holds(..) => *own == Type::Bool,
        _ => true,
    }
}

fn pattern_fits(spec: &Spec, pattern: &Pattern) -> bool {
    let own = &spec.types[pattern.ty];
    match &pattern.kind {
        P::Wildcard | P::Variable(..) => true,
        P::Bind(local) => spec.locals[*local].ty == pattern.ty,
        P::As(local, inner) => spec.locals[*local].ty == pattern.ty && inner.ty == pattern.ty,
        P::Constant(constant) => constant.ty == pattern.ty,
        P::Pair(a, b) => *own == Type::Pair(a.ty, b.ty),
        P::Cast(position, inner) => casts_into(spec, inner.ty, *position, pattern.ty),
        P::Set { elements, .. } => elements.iter().all(|it| *own == Type::Power(it.ty)),
        P::Range(low, high) => *own == Type::Power(low.ty) && spec.types[high.ty] == Type::Int,
        P::Map { entries, .. } => {
            entries.iter().all(|(k, v)| spec.parts(pattern.ty) == [k.ty, v.ty])
        }
        P::Guard(inner, guard) => inner.ty == pattern.ty && spec.types[guard.ty] == Type::Bool,
        P::Or(a, b) => a.ty == pattern.ty && b.ty == pattern.ty,
        P::Host(_) => matches!(own, Type::Host(_)),
    }
}
