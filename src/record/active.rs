//! The part of the record that the decisions leave in play.

use super::decisions::Decisions;
use super::exploration::Exploration;
use super::graph::{Edge, Node, Record};
use super::ids::{NodeId, ROOT};
use crate::weaken::{Form, Problem, Profile};

/// The record, with each node marked as active or not.
///
/// A node is active if the root reaches it under the present waivers, without passing a node that
/// is pruned or that weakens a kept guarantee.
pub struct ActiveGraph<'a> {
    pub problem: &'a Problem,
    pub record: &'a Record,
    pub decisions: &'a Decisions,
    /// Indexed by node.
    is_active: Vec<bool>,
    /// Whether pruning has cut off anything that could matter.
    pub is_pruned: bool,
    /// The root has no task. It is expanded once for each set of waivers.
    is_root_waiting: bool,
}

impl<'a> ActiveGraph<'a> {
    pub fn new(exploration: &'a Exploration) -> Self {
        let record = &exploration.record;
        let decisions = exploration.decisions();
        let is_root_expanded = record
            .links_from(ROOT)
            .iter()
            .any(|link| link.edge.waived.as_ref() == Some(&decisions.waived));
        let mut graph = Self {
            problem: &exploration.problem,
            record,
            decisions,
            is_active: vec![false; record.len()],
            is_pruned: false,
            is_root_waiting: !is_root_expanded && record.node(ROOT).redundant.is_none(),
        };
        graph.mark_active_nodes();
        graph
    }

    fn mark_active_nodes(&mut self) {
        let mut pending = vec![ROOT];
        while let Some(id) = pending.pop() {
            if self.is_active[id] || self.weakens_kept_guarantee(id) {
                continue;
            }
            if self.decisions.pruned.contains(&id) {
                self.is_pruned |= self.may_lead_to_solution(id);
                continue;
            }
            self.is_active[id] = true;
            for link in self.record.links_from(id) {
                if self.fits_waivers(link.edge) {
                    pending.push(link.child);
                }
            }
        }
    }

    fn weakens_kept_guarantee(&self, id: NodeId) -> bool {
        let weakened = &self.record.node(id).candidate.weakened;
        let keep = &self.decisions.keep;
        keep.iter().any(|kept| weakened.contains_key(kept))
    }

    fn may_lead_to_solution(&self, id: NodeId) -> bool {
        let node = self.record.node(id);
        let would_be_queued = node.task.is_some() && !node.is_offered;
        would_be_queued || node.adaptation.is_some() || !self.record.links_from(id).is_empty()
    }

    fn fits_waivers(&self, edge: &Edge) -> bool {
        edge.waived
            .as_ref()
            .is_none_or(|waived| *waived == self.decisions.waived)
    }

    pub fn is_active(&self, id: NodeId) -> bool {
        self.is_active[id]
    }

    /// The active nodes, in the order made.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &'a Node)> {
        self.record.nodes().filter(|(id, _)| self.is_active(*id))
    }

    /// Whether there is work to do on a node, active or not.
    pub fn is_waiting(&self, id: NodeId) -> bool {
        if id == ROOT {
            self.is_root_waiting
        } else {
            self.record.node(id).task.is_some()
        }
    }

    /// Whether a node is a solution that some active solution makes needless.
    pub fn is_displaced(&self, id: NodeId) -> bool {
        let Some(adaptation) = self.record.adaptation(id) else {
            return false;
        };
        adaptation
            .matched_by
            .iter()
            .any(|&rival| self.is_active(rival) && self.displaces(rival, id))
    }

    /// Whether `rival_id`, which is at least as preferred as `solution_id`, makes it needless.
    fn displaces(&self, rival_id: NodeId, solution_id: NodeId) -> bool {
        let Some(rival) = self.record.adaptation(rival_id) else {
            return false;
        };
        let Some(solution) = self.record.adaptation(solution_id) else {
            return false;
        };
        let options = &self.problem.options;
        let rival_fouls = rival.foul.is_some();
        let solution_fouls = solution.foul.is_some();
        if rival_fouls && !solution_fouls && options.profile != Profile::Paper {
            return false;
        }
        if rival.may_idle() && !solution.may_idle() && self.problem.goes_beyond_paper() {
            return false;
        }
        let are_equivalent = rival.matched_by.contains(&solution_id);
        if !are_equivalent {
            // A plain solution assumes little on purpose, so one that assumes more is no better.
            return options.form == Form::Tight;
        }
        // Of two equivalent solutions the one that plays fair stays, then the one that cannot idle,
        // and failing that the earlier.
        if rival_fouls != solution_fouls {
            return solution_fouls;
        }
        if rival.may_idle() != solution.may_idle() && self.problem.goes_beyond_paper() {
            return solution.may_idle();
        }
        rival_id < solution_id
    }
}
