//! The states that a node and a site can be in.

/// Everything about a node that changes while the solver runs, besides its values and its budget.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Status {
    pub role: Role,
    pub activity: Activity,
    pub input: Input,
    pub reads: Reads,
    /// It has been called, and has not since been found unreachable.
    pub is_reached: bool,
    /// Its body has been evaluated at least once.
    pub is_evaluated: bool,
}

impl Status {
    /// Whether the node just follows its one site and its body.
    pub fn is_simple(self) -> bool {
        self.role == Role::Simple
    }

    pub fn is_loop_head(self) -> bool {
        matches!(self.role, Role::LoopHead | Role::LoopHeadAndJoinPoint)
    }

    pub fn is_join_point(self) -> bool {
        matches!(self.role, Role::JoinPoint | Role::LoopHeadAndJoinPoint)
    }

    pub fn is_queued(self) -> bool {
        self.activity == Activity::Queued
    }

    pub fn is_solving(self) -> bool {
        matches!(self.activity, Activity::Solving | Activity::Evaluating)
    }

    pub fn has_new_input(self) -> bool {
        self.input != Input::Unchanged
    }

    /// Whether its body has to be evaluated again because of something that it read.
    pub fn is_dirty(self) -> bool {
        self.reads != Reads::Current
    }
}

/// A node's place in the graph. It starts simple, and gains roles as sites are discovered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Simple,
    LoopHead,
    JoinPoint,
    LoopHeadAndJoinPoint,
}

impl Role {
    /// The role of a node once it has a further site of this kind.
    pub fn with_site(self, kind: Kind) -> Self {
        match (self, kind) {
            (Self::Simple | Self::LoopHead, Kind::Back) => Self::LoopHead,
            (Self::Simple | Self::JoinPoint, Kind::Forward | Kind::Watch) => Self::JoinPoint,
            _ => Self::LoopHeadAndJoinPoint,
        }
    }
}

/// What the solver is doing with a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Activity {
    #[default]
    Idle,
    /// It waits in its component's worklist.
    Queued,
    /// It is being iterated to a local fixpoint.
    Solving,
    /// It is being solved, and its body is running.
    Evaluating,
}

/// Whether the states at a node's sites have changed since its solving last began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Input {
    #[default]
    Unchanged,
    Changed,
    /// They changed while the node was still simple, and so overwrote its `pre`. It has since
    /// become a junction, and has no old `pre` to resume from.
    Overwritten,
}

/// What has become of the values that a node's last evaluation read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reads {
    #[default]
    Current,
    /// Some have risen, so the node's own values are still a lower bound.
    Risen,
    /// One has changed in another way, so the node's own values may be too high.
    Fallen,
}

impl Reads {
    /// How a value has changed, given whether the new one is above the old.
    pub fn after(rose: bool) -> Self {
        if rose { Self::Risen } else { Self::Fallen }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Forward,
    Back,
    /// A look-up, which passes no state.
    Watch,
}

/// Whether a site's caller still makes the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Liveness {
    /// Its last evaluation did not.
    Dead,
    /// Its last evaluation did, or the running one is waiting for the answer.
    Live,
    /// The running evaluation has had the answer.
    Answered,
}
