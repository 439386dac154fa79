//! What happened in a search, as data. `Saved` stands for what a saved file has only in words.

use super::ids::NodeId;
use crate::base::{Error, Stop};
use crate::weaken::{Operator, Reach, Weakening};

/// How a node differs from its parent.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Title {
    #[default]
    Original,
    SameAssumptions,
    Without(Vec<usize>),
    Admits(Vec<usize>),
    AllWeakenings(Vec<usize>),
    GivesWay {
        guarantee: usize,
        is_further: bool,
    },
    /// These guarantees give way, and no others.
    Costs(Vec<usize>),
    Weakened(Vec<usize>),
    Demands {
        weakening: Weakening,
        operator: Operator,
        has_cases: bool,
    },
    Excused {
        guarantee: usize,
        reach: Reach,
    },
    LikelyCause,
    BrokenDropped,
    MostPreferred,
    Saved(String),
}

/// What one step found out about its node.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Stopped(Stop),
    Redundant(Redundancy),
    /// There is no trace, and the original is unrealisable.
    MustDegrade,
    AssumptionsGaveWay {
        assumptions: Vec<usize>,
        operator: Operator,
        has_offers: bool,
    },
    Conflict {
        core: Vec<usize>,
    },
    Family {
        gives_way: Vec<usize>,
        is_solution: bool,
    },
    TooStrongAlone,
    NeedsMoreAfterFault,
    Phrased {
        solution: NodeId,
    },
    AsksTooMuch,
    LeadsTo(NodeId),
    NothingToWinBack,
    WonBack {
        solution: NodeId,
        tried: usize,
    },
    Checked {
        is_realisable: bool,
    },
    MergedAssumptions {
        is_realisable: bool,
    },
    KeptForMerge,
    Learned {
        broken: Vec<usize>,
        queued: usize,
    },
    KeptConflict,
    MergedGuarantees {
        preferred: usize,
        learned: usize,
    },
    Saved(String),
}

/// Why a node adds nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Redundancy {
    NothingToAdapt { traces: usize },
    SmallerFamily(NodeId),
    WeakerThanRealisable,
    Saved(String),
}

/// Why the text of a candidate failed its last check.
#[derive(Clone, Debug, PartialEq)]
pub enum Rejection {
    Unreadable(Error),
    RulesOutTrace,
    NotWeaker,
    Unrealisable,
    Saved(String),
}
