//! What a person has decided.
//!
//! Decisions never change the record, so undoing one is only going back to the last value.

use std::collections::{BTreeMap, BTreeSet};

use super::ids::NodeId;
use crate::spec::{ConstraintId, VariableId};
use crate::trace::Trace;
use crate::weaken::Waiver;

/// A short run to ask a person about.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub run: Trace,
    /// The variables that matter in it.
    pub variables: Vec<VariableId>,
    /// The part of the run that matters, in words.
    pub english: String,
    /// For each solution looked at, whether it allows the run.
    pub allowed: BTreeMap<NodeId, bool>,
}

/// What a person said of a scenario.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub scenario: Scenario,
    pub is_acceptable: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decisions {
    /// Nodes that are out of play, with all that is reached only through them.
    pub pruned: BTreeSet<NodeId>,
    /// Places in the queue. Promoted nodes have negative ones, and deferred nodes positive ones.
    pub places: BTreeMap<NodeId, i64>,
    /// Guarantees that must not give way.
    pub keep: BTreeSet<ConstraintId>,
    /// The ranked guarantees, the most important first.
    pub prefer: Vec<ConstraintId>,
    /// Conditions to leave out of the weakened assumptions.
    pub waived: BTreeSet<Waiver>,
    /// The most solutions in one family.
    pub variants: usize,
    /// The most solutions in all.
    pub max_solutions: usize,
    pub answers: Vec<Answer>,
    /// The solution that the person has settled on.
    pub chosen: Option<NodeId>,
}

/// The place of a node that was neither promoted nor deferred.
const USUAL_PLACE: i64 = 0;

impl Decisions {
    /// Puts `node` before all others in the queue.
    pub fn promote(&mut self, node: NodeId) {
        let first = self.places.values().copied().fold(USUAL_PLACE, i64::min);
        self.places.insert(node, first.saturating_sub(1));
    }

    /// Puts `node` after all others in the queue.
    pub fn defer(&mut self, node: NodeId) {
        let last = self.places.values().copied().fold(USUAL_PLACE, i64::max);
        self.places.insert(node, last.saturating_add(1));
    }

    pub(super) fn place(&self, node: NodeId) -> i64 {
        self.places.get(&node).copied().unwrap_or(USUAL_PLACE)
    }

    pub(super) fn is_promoted(&self, node: NodeId) -> bool {
        self.place(node) < USUAL_PLACE
    }

    /// Smaller is more important. Guarantees that were not ranked all come last.
    pub fn rank_of(&self, guarantee: ConstraintId) -> usize {
        let position = self.prefer.iter().position(|&ranked| ranked == guarantee);
        position.unwrap_or(usize::MAX)
    }

    /// For each ranked guarantee, the most important first, whether it gives way.
    pub fn ranked_losses(&self, gives_way: &[ConstraintId]) -> Vec<bool> {
        self.prefer
            .iter()
            .map(|guarantee| gives_way.contains(guarantee))
            .collect()
    }

    /// Whether a solution treats every scenario as the person asked, as far as is known.
    pub fn agrees_with(&self, solution: NodeId) -> bool {
        self.answers.iter().all(|answer| {
            let is_allowed = answer.scenario.allowed.get(&solution);
            is_allowed.is_none_or(|&is_allowed| is_allowed == answer.is_acceptable)
        })
    }
}

/// The current decisions, with the changes that can be undone and redone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    pub current: Decisions,
    /// The latest change comes last.
    pub done: Vec<Revision>,
    /// The change that was undone most recently comes last.
    pub undone: Vec<Revision>,
}

/// One change in a [`History`].
#[derive(Clone, Debug, PartialEq)]
pub struct Revision {
    pub description: String,
    /// What undoing or redoing it restores.
    pub decisions: Decisions,
}

impl History {
    /// Makes a change that can be undone. What had been undone can no longer be redone.
    pub fn decide(&mut self, description: String, change: impl FnOnce(&mut Decisions)) {
        self.done.push(Revision {
            description,
            decisions: self.current.clone(),
        });
        self.undone.clear();
        change(&mut self.current);
    }

    /// Returns the description of the change that it undid, if there was one.
    pub fn undo(&mut self) -> Option<String> {
        let mut revision = self.done.pop()?;
        std::mem::swap(&mut self.current, &mut revision.decisions);
        let description = revision.description.clone();
        self.undone.push(revision);
        Some(description)
    }

    /// Returns the description of the change that it redid, if there was one.
    pub fn redo(&mut self) -> Option<String> {
        let mut revision = self.undone.pop()?;
        std::mem::swap(&mut self.current, &mut revision.decisions);
        let description = revision.description.clone();
        self.done.push(revision);
        Some(description)
    }
}
