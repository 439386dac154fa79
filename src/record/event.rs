//! What happened in a search, as data. `present` puts it into words.
//!
//! A saved file holds only the words, so each type here has a `Saved` variant for them.

use super::ids::NodeId;
use crate::base::{Error, Stop};
use crate::spec::ConstraintId;
use crate::weaken::{Operator, Reach, Weakening};

/// How a node differs from its parent.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Title {
    #[default]
    Original,
    /// A child of the root in which no assumption had to give way.
    SameAssumptions,
    /// These assumptions are dropped.
    Without(Vec<ConstraintId>),
    /// These assumptions are weakened just enough to admit the traces.
    Admits(Vec<ConstraintId>),
    /// Of these assumptions, no more is left than the promise that their faults end.
    FaultEnds(Vec<ConstraintId>),
    /// The numbers in some of these assumptions have moved, and the rest are dropped.
    LooserNumber(Vec<ConstraintId>),
    /// The merge of the weakenings of these assumptions.
    AllWeakenings(Vec<ConstraintId>),
    /// One member of the parent's core gives way.
    GivesWay {
        guarantee: ConstraintId,
        /// Whether another guarantee had given way before it.
        is_further: bool,
    },
    /// These guarantees give way, and no others.
    Costs(Vec<ConstraintId>),
    /// These guarantees give way, but a part of them may be left.
    Weakened(Vec<ConstraintId>),
    /// One more weakening is demanded.
    Demands {
        weakening: Weakening,
        operator: Operator,
        /// Whether the constraint has several cases, so that the title must say which.
        has_cases: bool,
    },
    /// A guarantee gives way only this near to a fault.
    Excused {
        guarantee: ConstraintId,
        reach: Reach,
    },
    /// The assumptions are excused only where their likely causes hold.
    LikelyCause,
    /// The clauses that broke are dropped, since no weakening of them would do.
    BrokenDropped,
    /// The final merge of the breadth-first method.
    MostPreferred,
    Saved(String),
}

/// What one step found out about its node.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// The step was abandoned.
    Stopped(Stop),
    Redundant(Redundancy),
    /// There is no trace, and the original is unrealisable.
    MustDegrade,
    /// The root got its children, in which these assumptions give way.
    AssumptionsGaveWay {
        assumptions: Vec<ConstraintId>,
        operator: Operator,
        /// Whether other assumptions could have given way instead.
        has_offers: bool,
    },
    /// It is unrealisable, and each member of the core gives way in a child.
    Conflict {
        core: Vec<ConstraintId>,
    },
    /// It is realisable only by a foul, and each member of the core that forces that gives way in a
    /// child.
    OnlyByFoul {
        core: Vec<ConstraintId>,
    },
    /// It is realisable, and none of the guarantees that give way can come back whole.
    Family {
        gives_way: Vec<ConstraintId>,
        /// Whether it was taken as a solution as it stands.
        is_solution: bool,
    },
    /// Its one weakening or excuse already makes the family unrealisable.
    TooStrongAlone,
    /// It is realisable with its guarantees dropped, but not if they must hold until the fault.
    NeedsMoreAfterFault,
    /// It led to a new plain solution.
    Phrased {
        solution: NodeId,
    },
    /// The weakenings that it demands are unrealisable together.
    AsksTooMuch,
    /// It led to a solution that was known already.
    LeadsTo(NodeId),
    /// It is a new solution as it stands.
    NothingToWinBack,
    /// It grew into a new solution.
    WonBack {
        solution: NodeId,
        /// How many weakenings there were to try.
        tried: usize,
    },
    /// One weakening of the assumptions was checked.
    Checked {
        is_realisable: bool,
    },
    MergedAssumptions {
        is_realisable: bool,
    },
    /// It is realisable, and waits for the final merge.
    KeptForMerge,
    /// It is unrealisable, and its children admit its counter-play.
    Learned {
        /// The guarantees that the counter-play breaks.
        broken: Vec<ConstraintId>,
        /// How many of the children are new.
        queued: usize,
    },
    /// The final merge failed, because the guarantees to keep cannot hold together.
    KeptConflict,
    /// The final merge was made, of the `preferred` best of `learned` realisable candidates.
    MergedGuarantees {
        preferred: usize,
        learned: usize,
    },
    Saved(String),
}

/// Why a node adds nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Redundancy {
    /// The original needs no change. `traces` is how many it was given.
    NothingToAdapt {
        traces: usize,
    },
    /// That node is realisable too, and gives up less.
    SmallerFamily(NodeId),
    WeakerThanRealisable,
    Saved(String),
}

/// Why the text of a candidate failed its last check.
#[derive(Clone, Debug, PartialEq)]
pub enum Rejection {
    Unreadable(Error),
    /// Relent reads it, but the tool whose language it is in would refuse or misread it.
    Illegal(Error),
    RulesOutTrace,
    NotWeaker,
    Unrealisable,
    Saved(String),
}
