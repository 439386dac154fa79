//! What a person has decided. Decisions never change the record, so undoing one is only going back to the last value.

use std::collections::{BTreeMap, BTreeSet};

use super::ids::NodeId;
use crate::trace::Trace;
use crate::weaken::Waiver;

/// A short run to ask a person about.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub run: Trace,
    /// The variables that matter in it.
    pub variables: Vec<usize>,
    pub english: String,
    /// For each solution looked at, whether it allows the run.
    pub allowed: BTreeMap<NodeId, bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub scenario: Scenario,
    pub is_acceptable: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decisions {
    pub pruned: BTreeSet<NodeId>,
    /// Promoted nodes have negative places and deferred ones positive; the others have 0.
    pub places: BTreeMap<NodeId, i64>,
    pub keep: BTreeSet<usize>,
    pub prefer: Vec<usize>,
    pub waived: BTreeSet<Waiver>,
    pub variants: usize,
    pub max_solutions: usize,
    pub answers: Vec<Answer>,
    pub chosen: Option<NodeId>,
}

impl Decisions {
    pub fn promote(&mut self, node: NodeId) {
        self.places.insert(
            node,
            self.places
                .values()
                .copied()
                .fold(0, i64::min)
                .saturating_sub(1),
        );
    }

    pub fn defer(&mut self, node: NodeId) {
        self.places.insert(
            node,
            self.places
                .values()
                .copied()
                .fold(0, i64::max)
                .saturating_add(1),
        );
    }

    /// For each ranked guarantee, the most important first, whether it gives way.
    pub fn ranked_losses(&self, gives_way: &[usize]) -> Vec<bool> {
        self.prefer
            .iter()
            .map(|guarantee| gives_way.contains(guarantee))
            .collect()
    }

    /// Whether a solution treats every scenario as the person asked.
    pub fn agrees_with(&self, solution: NodeId) -> bool {
        self.answers.iter().all(|answer| {
            answer
                .scenario
                .allowed
                .get(&solution)
                .is_none_or(|&allows| allows == answer.is_acceptable)
        })
    }
}

/// The current decisions, with those that can be undone and redone, each beside the words for the change.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    pub current: Decisions,
    pub done: Vec<(String, Decisions)>,
    pub undone: Vec<(String, Decisions)>,
}

impl History {
    pub fn decide(&mut self, words: String, change: impl FnOnce(&mut Decisions)) {
        self.done.push((words, self.current.clone()));
        self.undone.clear();
        change(&mut self.current);
    }

    pub fn undo(&mut self) -> Option<String> {
        Self::shift(&mut self.current, &mut self.done, &mut self.undone)
    }

    pub fn redo(&mut self) -> Option<String> {
        Self::shift(&mut self.current, &mut self.undone, &mut self.done)
    }

    fn shift(
        current: &mut Decisions,
        from: &mut Vec<(String, Decisions)>,
        to: &mut Vec<(String, Decisions)>,
    ) -> Option<String> {
        let (words, other) = from.pop()?;
        to.push((words.clone(), std::mem::replace(current, other)));
        Some(words)
    }
}
