//! The fixed facts about an equation, which pick its solver and tune it.

use crate::{Error, ErrorKind, Place};

/// The fixed facts about an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Info {
    pub(crate) name: &'static str,
    pub(crate) place: Place,
    pub(super) group: u32,
    pub(super) component: u32,
    pub(super) general: bool,
    pub(super) has_state: bool,
    pub(super) greatest: bool,
    pub(super) recursive: bool,
    pub(super) tail_calls: bool,
    pub(super) order_sensitive: bool,
    pub(super) dense: bool,
    pub(super) finite_points: bool,
    pub(super) finite_height: bool,
}

impl Info {
    /// An equation without state that is solved on demand. Groups are numbered from 0.
    pub const fn new(name: &'static str, place: Place, group: u32) -> Self {
        Self {
            name,
            place,
            group,
            component: group,
            general: false,
            has_state: false,
            greatest: false,
            recursive: true,
            tail_calls: false,
            order_sensitive: false,
            dense: false,
            finite_points: false,
            finite_height: false,
        }
    }

    /// Uses the general solver. An equation needs it if it has a hook or a universe size, or if it
    /// calls or looks up an equation that uses it, however indirectly.
    pub const fn general(mut self) -> Self {
        self.general = true;
        self
    }

    /// The equation has a state. This implies [`Info::general`].
    pub const fn with_state(mut self) -> Self {
        self.has_state = true;
        self.general()
    }

    /// Takes the greatest solution: unknowns start at the top, and fall by meets.
    pub const fn greatest(mut self) -> Self {
        self.greatest = true;
        self
    }

    /// Numbers, from 0, the equation's strongly connected component in the graph of which equation
    /// calls which. The default is its group. The general solver brings another component to a
    /// fixpoint before a call to it returns, so that the caller may use the result in any way.
    pub const fn component(mut self, component: u32) -> Self {
        self.component = component;
        self
    }

    /// The equation cannot reach itself, and is alone in its component. Its outputs are never
    /// joined.
    pub const fn not_recursive(mut self) -> Self {
        self.recursive = false;
        self
    }

    /// No result of a call within the component decides a call or its state, as when each node of
    /// a graph calls its successors. States are then solved before outputs, and each loop before
    /// what follows it. This holds for all equations of a component, or for none.
    pub const fn tail_calls(mut self) -> Self {
        self.tail_calls = true;
        self
    }

    /// The solution may depend on the order of the calls, as that of a cycle which is not monotone
    /// does.
    pub const fn order_sensitive(mut self) -> Self {
        self.order_sensitive = true;
        self
    }

    /// Points are [`Id`](crate::Id)s, and are found by index rather than by hash.
    pub const fn dense(mut self) -> Self {
        self.dense = true;
        self
    }

    /// Only finitely many points can be called, so the default limit does not count them.
    pub const fn finite_points(mut self) -> Self {
        self.finite_points = true;
        self
    }

    /// States and outputs can rise only finitely often, so the default limit does not count that.
    pub const fn finite_height(mut self) -> Self {
        self.finite_height = true;
        self
    }
}

/// The error for an equation whose solution does not cover one more evaluation.
pub(super) fn unstable(info: &Info) -> Error {
    Error::new(ErrorKind::Unverified, format!("the solution of `{}` is not stable", info.name))
        .at(&info.place)
        .with_help("check that its lattices keep their laws, and that its escapes are pure")
}
