//! Finds host sets that need no table of values.

use std::collections::BTreeMap;

use rabbit_types::ir::{Action, ExprKind, HostKind, Spec, Type, TypeId};

use crate::roots::roots;
use crate::syntax::{expressions, types_within};

/// A host set whose only element is one input becomes a set of nodes. With one element, identity
/// is equality; and the input then needs no traits, is not cloned, and can lend its parts as nodes.
pub fn borrow_inputs(spec: &mut Spec) {
    let makers = expressions(roots(spec).into_iter().map(|(_, root)| root))
        .filter(|expr| matches!(expr.kind, ExprKind::Escape(_) | ExprKind::Text(_)));
    let made: Vec<TypeId> = makers.map(|expr| expr.ty).collect();
    let inputs: Vec<TypeId> = spec
        .steps
        .iter()
        .filter_map(|step| match step.action {
            Action::Input { value, .. } => Some(spec.values[value].ty),
            _ => None,
        })
        .collect();

    let mut sources = BTreeMap::<TypeId, usize>::new();
    for ty in made.iter().chain(&inputs).flat_map(|&ty| types_within(spec, ty)) {
        *sources.entry(ty).or_default() += 1;
    }
    for input in inputs {
        if let Type::Host(host) = spec.types[input]
            && spec.hosts[host].kind == HostKind::Value
            && sources[&input] == 1
        {
            spec.hosts[host].kind = HostKind::Node;
        }
    }
}
