//! Entering a solution in the record: its last check, its labels, and its place in the preference
//! order.

use std::collections::BTreeSet;

use super::{Child, Context, Verdict};
use crate::controller::can_resume;
use crate::oracle::{Coverage, Idling};
use crate::record::{Adaptation, NodeId, Title};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Form, Operator, Profile};

/// Where a solution stands in the graph.
pub struct ReachedSolution {
    pub node: NodeId,
    /// False if it was a solution already, unless it is the node that is being expanded.
    pub is_new: bool,
}

impl Context<'_> {
    /// Settles the realisable node `id`, and makes it a solution of `family`. If its text fails
    /// the last check, it is withheld instead.
    pub fn enter_solution(&mut self, id: NodeId, family: NodeId) {
        self.settle(id, Verdict::Realisable);
        let candidate = self.candidate(id);
        let solved = self.oracle.solve(&candidate);
        let text = self.weakener().rewritten_text(&candidate);
        let certifier = &mut self.caches.certifier;
        if let Err(rejection) =
            certifier.check(&mut self.oracle.weakener, &text, solved.winning_region())
        {
            self.node_mut(id).rejected = Some(rejection);
            return;
        }
        let names = self.weakener().formula_names(&candidate);
        let foul = self.oracle.foul_play(&solved, &names);
        if foul.is_some() {
            self.record_whether_original_fouls();
        }
        let problem = self.problem();
        let broken: Vec<ConstraintId> = problem.weakened_on(&candidate, Side::Assumption).collect();
        let formulas = &solved.game.formulas;
        let patience = candidate.patience().or(problem.options.patience);
        let conservative = self.oracle.conservative(formulas, &broken, patience);
        let mut coverage = Coverage::Unchecked;
        let mut idling = Idling::Unchecked;
        if problem.options.profile != Profile::Paper || problem.options.form == Form::Plain {
            coverage = self.oracle.coverage(formulas, &broken);
            idling = self.oracle.idling(&solved);
        }
        let slack = self.oracle.slack(&candidate);
        let loss = self.weakener().loss(&candidate);
        let matched_by = self.place_among_solutions(id, &candidate);
        let longest_exception = self.weakener().longest_exception(&candidate);
        let traces = &self.exploration.problem.traces;
        let is_resumable = can_resume(self.oracle.store_mut(), &solved, traces);
        self.node_mut(id).adaptation = Some(Adaptation {
            text,
            family,
            foul,
            conservative,
            coverage,
            idling,
            slack,
            loss,
            longest_exception,
            is_resumable,
            matched_by,
        });
    }

    /// Records that node `id` leads to the realisable `candidate`, as a solution of `family`.
    ///
    /// The solution's node is a known one that means the same; failing that, `id` itself if it has
    /// this candidate; and otherwise a new child of `id`.
    pub fn reach_solution(
        &mut self,
        id: NodeId,
        family: NodeId,
        candidate: Candidate,
    ) -> ReachedSolution {
        if let Some(known) = self.known_solution(&candidate) {
            self.link(id, known, Operator::Merge);
            return ReachedSolution {
                node: known,
                is_new: known == id,
            };
        }
        let node = if candidate == self.record().node(id).candidate {
            id
        } else {
            self.add_solution_node(id, candidate)
        };
        self.enter_solution(node, family);
        ReachedSolution { node, is_new: true }
    }

    fn known_solution(&mut self, candidate: &Candidate) -> Option<NodeId> {
        let signature = self.oracle.signature(candidate);
        for (id, node) in self.exploration.record.solutions() {
            if self.oracle.signature(&node.candidate) == signature {
                return Some(id);
            }
        }
        None
    }

    fn add_solution_node(&mut self, parent: NodeId, candidate: Candidate) -> NodeId {
        let gives_way = self.exploration.problem.gives_way(&candidate);
        let title = if gives_way.is_empty() {
            Title::Costs(gives_way)
        } else {
            Title::Weakened(gives_way)
        };
        let child = Child {
            operator: Operator::Merge,
            candidate,
            title,
        };
        self.add_idle_child(parent, child)
    }

    /// Tells each earlier solution if the new one is at least as preferred. Returns those that are
    /// at least as preferred as the new one.
    fn place_among_solutions(&mut self, id: NodeId, candidate: &Candidate) -> BTreeSet<NodeId> {
        let earlier: Vec<NodeId> = self.record().solutions().map(|(other, _)| other).collect();
        let mut at_least_as_preferred = BTreeSet::new();
        for other in earlier {
            let rival = self.candidate(other);
            if self.weakener().is_as_preferred(&rival, candidate) {
                at_least_as_preferred.insert(other);
            }
            if self.weakener().is_as_preferred(candidate, &rival)
                && let Some(adaptation) = &mut self.node_mut(other).adaptation
            {
                adaptation.matched_by.insert(id);
            }
        }
        at_least_as_preferred
    }

    /// A warning of foul play says whether the original had the same fault.
    fn record_whether_original_fouls(&mut self) {
        if self.record().original_fouls.is_some() {
            return;
        }
        let original = Candidate::default();
        let solved = self.oracle.solve(&original);
        let names = self.weakener().formula_names(&original);
        let fouls = solved.is_realisable && self.oracle.foul_play(&solved, &names).is_some();
        self.exploration.record.original_fouls = Some(fouls);
    }
}
