//! Finds the equations that are sure to end, which the default limit on growth leaves alone.
//!
//! An equation that only moves values about meets no more of them than it is given, even if their
//! type is `int` or `String`. It can run away only by computing new ones from those it has.

use rabbit_types::ir::{HostKind, Spec, Type, TypeId};

use crate::dependencies::Vertex;
use crate::syntax::types_within;

/// What is finite while one equation is solved.
pub struct Finiteness<'s> {
    pub spec: &'s Spec,
    /// All that the equation can lead to, in order.
    pub reached: &'s [Vertex],
}

impl Finiteness<'_> {
    /// Whether it meets only finitely many values of `ty`.
    pub fn has_few(&self, ty: TypeId) -> bool {
        types_within(self.spec, ty).into_iter().all(|part| match self.spec.types[part] {
            Type::Constraint | Type::Variable(_) | Type::Function(..) => false,
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Node => true,
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Lattice => false,
            _ => self.reached.binary_search(&Vertex::Computes(part)).is_err(),
        })
    }

    /// Whether a value of the lattice `ty` can rise only finitely often.
    pub fn has_finite_height(&self, ty: TypeId) -> bool {
        match self.spec.types[ty] {
            Type::Flat(_) => true,
            Type::Map(_, key, value) => self.has_few(key) && self.has_finite_height(value),
            Type::Pair(..) | Type::LatticeSum(_) | Type::Lift(_) => {
                self.spec.parts(ty).into_iter().all(|part| self.has_finite_height(part))
            }
            _ => self.has_few(ty),
        }
    }
}
