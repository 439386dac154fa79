//! Which nodes of the record count, given the decisions.

use super::decisions::Decisions;
use super::exploration::Exploration;
use super::graph::{Node, Record};
use super::ids::{NodeId, ROOT};
use crate::weaken::{Form, Problem, Profile};

pub struct Scene<'a> {
    pub problem: &'a Problem,
    pub record: &'a Record,
    pub decisions: &'a Decisions,
    pub reached: Vec<bool>,
    /// Whether pruning has cut off anything that could matter.
    pub is_cut: bool,
    is_root_due: bool,
}

impl<'a> Scene<'a> {
    pub fn new(exploration: &'a Exploration) -> Self {
        let (record, decisions) = (&exploration.record, exploration.decisions());
        let has_started = record
            .children(ROOT)
            .iter()
            .any(|(_, edge)| edge.waived.as_ref() == Some(&decisions.waived));
        let is_root_due = !has_started && record.node(ROOT).redundant.is_none();
        let mut scene = Self {
            problem: &exploration.problem,
            record,
            decisions,
            reached: Vec::new(),
            is_cut: false,
            is_root_due,
        };
        (scene.reached, scene.is_cut) = scene.reached();
        scene
    }

    /// The nodes that the root reaches without passing a pruned one, and whether a pruned one was in the way.
    fn reached(&self) -> (Vec<bool>, bool) {
        let (mut reached, mut pending, mut is_cut) =
            (vec![false; self.record.len()], vec![ROOT], false);
        while let Some(id) = pending.pop() {
            let node = self.record.node(id);
            if reached[id]
                || self
                    .decisions
                    .keep
                    .iter()
                    .any(|kept| node.candidate.weakened.contains_key(kept))
            {
                continue;
            }
            if self.decisions.pruned.contains(&id) {
                is_cut |= node.task.is_some() && !node.is_offered
                    || node.adaptation.is_some()
                    || !self.record.children(id).is_empty();
                continue;
            }
            reached[id] = true;
            let counts = |waived: &Option<_>| {
                waived
                    .as_ref()
                    .is_none_or(|waived| *waived == self.decisions.waived)
            };
            pending.extend(
                self.record
                    .children(id)
                    .into_iter()
                    .filter(|(_, edge)| counts(&edge.waived))
                    .map(|child| child.0),
            );
        }
        (reached, is_cut)
    }

    pub fn counted(&self) -> impl Iterator<Item = (NodeId, &'a Node)> {
        self.record.nodes().filter(|(id, _)| self.reached[*id])
    }

    pub fn is_waiting(&self, id: NodeId) -> bool {
        if id == ROOT {
            self.is_root_due
        } else {
            self.record.node(id).task.is_some()
        }
    }

    fn displaces(&self, a: NodeId, b: NodeId) -> bool {
        let (Some(better), Some(worse)) = (self.record.adaptation(a), self.record.adaptation(b))
        else {
            return false;
        };
        let may = self.problem.options.profile == Profile::Paper
            || better.foul.is_none()
            || worse.foul.is_some();
        let wins_tie = (better.foul.is_some(), a) < (worse.foul.is_some(), b);
        // A plain solution assumes little on purpose, so one that assumes more does not displace it.
        let is_rival = self.problem.options.form == Form::Tight || better.matched_by.contains(&b);
        may && is_rival
            && worse.matched_by.contains(&a)
            && (wins_tie || !better.matched_by.contains(&b))
    }

    /// Whether it is a solution that another makes needless.
    pub fn is_displaced(&self, id: NodeId) -> bool {
        let mut rivals = self
            .record
            .adaptation(id)
            .into_iter()
            .flat_map(|adaptation| &adaptation.matched_by);
        rivals.any(|&rival| self.reached[rival] && self.displaces(rival, id))
    }
}
