//! How far one fault excuses one guarantee in a hardened specification, and the ladder of such
//! scopes that each kind of guarantee has.

use std::collections::BTreeMap;

use super::fault::can_break_at_start;
use super::shape::ShapeKind;
use super::weakener::Weakener;
use crate::spec::ConstraintId;

/// A guarantee that must be excused for more steps after a fault is excused until recovery.
pub const LONGEST_WINDOW: usize = 4;

/// For how long a fault excuses a guarantee in a hardened specification. Among the scopes that one
/// guarantee can have, the order runs from narrow to wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ExcuseScope {
    /// A goal is owed each time that a liveness assumption is met. It is on no ladder, since it
    /// cannot be compared with [`Self::Delayed`].
    WhenMet,
    /// A goal or a response is owed once the faults stop.
    Delayed,
    /// The fault cancels a request that is waiting for its reply.
    Forgiven,
    /// For some steps in a row. Step 0 is the one in which the fault shows, and a guarantee is judged
    /// in the last step that it reads.
    Steps {
        /// The first step in which it is excused.
        first: usize,
        /// The last.
        last: usize,
    },
    /// Until the controller says that it has recovered, which it must once the faults stop.
    Recovery,
    /// From the first fault on.
    Lost,
}

impl ExcuseScope {
    /// The faulty step, and this many after it.
    pub(crate) const fn up_to(last: usize) -> Self {
        Self::Steps { first: 0, last }
    }
}

/// The faults that excuse one guarantee, each by its assumption. Under any other it is kept.
pub type Excuses = BTreeMap<ConstraintId, ExcuseScope>;

impl Weakener {
    /// The scopes with which the fault of `assumption` can excuse `guarantee`, the narrowest first.
    pub fn ladder(
        &mut self,
        guarantee: ConstraintId,
        assumption: ConstraintId,
    ) -> Vec<ExcuseScope> {
        use ExcuseScope::{Delayed, Forgiven, Lost, Recovery};
        let shape = self.shape(guarantee);
        match shape.kind {
            ShapeKind::Opaque => Vec::new(),
            ShapeKind::Initial if can_break_at_start(self.spec(), assumption) => {
                vec![ExcuseScope::up_to(0)]
            }
            ShapeKind::Initial => Vec::new(),
            ShapeKind::Trigger => vec![Lost],
            ShapeKind::Liveness if shape.is_goal() => vec![Delayed, Lost],
            ShapeKind::Liveness => vec![Delayed, Forgiven, Recovery, Lost],
            ShapeKind::Invariant(_) | ShapeKind::Pattern => {
                let windows = (0..=LONGEST_WINDOW).map(ExcuseScope::up_to);
                windows.chain([Recovery, Lost]).collect()
            }
        }
    }
}
