//! What hardening gives.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::choices::Choice;
use super::plan::Plan;
use super::request::HardeningRequest;
use crate::base::Stop;
use crate::oracle::{Conservative, Core};
use crate::record::{Change, Rejection};
use crate::spec::ConstraintId;
use crate::weaken::Wording;

/// A hardened specification, which has been checked from its text.
pub struct Hardening {
    pub request: HardeningRequest,
    pub plan: Plan,
    /// The user's file, rewritten.
    pub text: String,
    /// Of each constraint that changes.
    pub rewordings: BTreeMap<ConstraintId, Rewording>,
    /// Whether no cell can go down a rung alone. It is unknown, and so false, after a limit.
    pub is_minimal: bool,
    /// The limit that cut some of the work short.
    pub stopped: Option<Stop>,
    /// `None` if a limit came first.
    pub conservative: Option<Conservative>,
    /// `None` if a limit came first.
    pub plays_fair: Option<bool>,

    pub choices: Vec<Choice>,
    pub games: usize,
}

pub struct Rewording {
    pub before: Wording,
    /// Empty for an assumption that is dropped.
    pub after: Vec<Wording>,
}

impl Hardening {
    /// How it differs from the original, guarantees first.
    pub fn changes(&self) -> Vec<Change<'_>> {
        let mut changes = Vec::new();
        for (&constraint, rewording) in &self.rewordings {
            changes.push(Change {
                constraint: &self.request.spec().constraints()[constraint],
                before: rewording.before.clone(),
                after: &rewording.after,
            });
        }
        changes.sort_by_key(|change| Reverse(change.constraint.side));
        changes
    }
}

pub enum HardeningFailure {
    /// The original is unrealisable.
    Unrealisable(Box<Core>),
    /// Some guarantees that the user keeps cannot hold under the faults.
    KeptConflict(Box<Core>),
    /// A limit came before any realisable plan.
    Stopped(Stop),
    /// The text failed its last check.
    Withheld(Rejection),
}

impl HardeningFailure {
    pub fn core(&self) -> Option<&Core> {
        match self {
            Self::Unrealisable(core) | Self::KeptConflict(core) => Some(core),
            Self::Stopped(_) | Self::Withheld(_) => None,
        }
    }
}
