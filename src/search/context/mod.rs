//! All that a strategy sees of a search.
//!
//! A strategy may *ask* about the problem, the decisions and the record, and may put questions to
//! the oracle and the weakener. It may *record* only these things:
//!
//! | What | Methods | File |
//! |---|---|---|
//! | What it has learned of a node | `settle`, `requeue`, `mark_*`, `merge_into` | this one |
//! | A core | `add_core`, `settle_by_core` | this one |
//! | A new node | `add_*_child`, `add_child`, `reach_child`, `add_seed` | `children.rs` |
//! | A solution | `enter_solution`, `reach_solution` | `solutions.rs` |
//!
//! It has no other way to change the record. So it cannot remove a node, make a node whose formulas
//! differ from its candidate, or enter a solution that has not been checked from its text. Nor can
//! it change a decision or take a step.

mod certify;
mod children;
mod solutions;

use std::sync::Arc;

use self::certify::Certifier;
use self::children::NodeLookup;
pub use self::children::{Child, Seed};
use crate::oracle::{Core, Oracle, Verdict};
use crate::record::{
    Decisions, Event, Exploration, Family, KnownCore, Node, NodeId, ROOT, Record, Redundancy,
    Status, Task,
};
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, Diagnosis, Operator, Problem, Weakener, Weakening, diagnose};

/// A search, as it is lent to a strategy for one step.
pub struct Context<'a> {
    exploration: &'a mut Exploration,
    oracle: &'a mut Oracle,
    caches: &'a mut ContextCaches,
}

/// What contexts remember from one step to the next. None of it is saved.
#[derive(Default)]
pub struct ContextCaches {
    nodes: NodeLookup,
    certifier: Certifier,
}

impl ContextCaches {
    /// Must be called when the record loses nodes.
    pub fn forget_nodes(&mut self) {
        self.nodes = NodeLookup::default();
    }
}

impl<'a> Context<'a> {
    pub fn new(
        exploration: &'a mut Exploration,
        oracle: &'a mut Oracle,
        caches: &'a mut ContextCaches,
    ) -> Self {
        Self {
            exploration,
            oracle,
            caches,
        }
    }
}

/// What a strategy may ask.
impl Context<'_> {
    pub fn problem(&self) -> Arc<Problem> {
        self.exploration.problem.clone()
    }

    pub fn decisions(&self) -> &Decisions {
        self.exploration.decisions()
    }

    pub fn record(&self) -> &Record {
        &self.exploration.record
    }

    /// The status of each node. This takes a pass over the whole record.
    pub fn statuses(&self) -> Vec<Status> {
        self.exploration.view().statuses
    }

    pub fn candidate(&self, id: NodeId) -> Candidate {
        self.record().node(id).candidate.clone()
    }

    /// The guarantees that give way in a node.
    pub fn gives_way(&self, id: NodeId) -> Vec<ConstraintId> {
        self.exploration.gives_way(id)
    }

    /// Answers questions about games. It knows nothing of the record.
    pub fn oracle(&mut self) -> &mut Oracle {
        self.oracle
    }

    /// Answers questions about formulas. It knows nothing of the record.
    pub fn weakener(&mut self) -> &mut Weakener {
        &mut self.oracle.weakener
    }

    /// What the traces break. The first call works it out and records it.
    pub fn diagnosis(&mut self) -> Arc<Diagnosis> {
        if let Some(known) = &self.record().diagnosis {
            return known.clone();
        }
        let diagnosis = Arc::new(diagnose(self.weakener()));
        self.exploration.record.diagnosis = Some(diagnosis.clone());
        diagnosis
    }

    /// The original's verdict. The first call works it out and records it.
    pub fn check_original(&mut self) -> Verdict {
        let known = self.record().node(ROOT).is_realisable;
        let is_realisable =
            known.unwrap_or_else(|| self.oracle.is_realisable(&Candidate::default()));
        self.node_mut(ROOT).is_realisable = Some(is_realisable);
        Verdict::of(is_realisable)
    }
}

/// What a strategy may record of a node that is there already.
impl Context<'_> {
    /// Gives a node its verdict, and ends its task.
    pub fn settle(&mut self, id: NodeId, verdict: Verdict) {
        let node = self.node_mut(id);
        node.is_realisable = Some(verdict == Verdict::Realisable);
        node.task = None;
    }

    /// Gives a node a further task, for a later step.
    pub fn requeue(&mut self, id: NodeId, task: Task) {
        self.node_mut(id).task = Some(task);
    }

    /// Notes why a node adds nothing. Returns the event that says so.
    pub fn mark_redundant(&mut self, id: NodeId, reason: Redundancy) -> Event {
        self.node_mut(id).redundant = Some(reason.clone());
        Event::Redundant(reason)
    }

    /// Makes a node a family. Its solutions choose from `pool`, or else from all weakenings.
    pub fn mark_family(&mut self, id: NodeId, pool: Option<Vec<Weakening>>) {
        let games = self.oracle.games_solved;
        self.node_mut(id).family = Some(Family { games, pool });
    }

    /// Gives a node that stood for a merge the candidate that came of it, and links the `sources`
    /// of the merge to it.
    pub fn merge_into(&mut self, id: NodeId, merged: Candidate, sources: &[NodeId]) {
        let formulas = self.weakener().wordings(&merged);
        let node = self.node_mut(id);
        node.candidate = merged;
        node.formulas = formulas;
        for &source in sources {
            self.link(source, id, Operator::Merge);
        }
    }

    /// Records a core that was found under the assumptions of node `under`. Returns its position
    /// among the record's cores.
    pub fn add_core(&mut self, under: NodeId, core: Core) -> usize {
        let cores = &mut self.exploration.record.cores;
        cores.push(Arc::new(KnownCore { under, core }));
        cores.len() - 1
    }

    /// Settles a node as unrealisable, because of the core at this position in the record.
    pub fn settle_by_core(&mut self, id: NodeId, position: usize) {
        self.node_mut(id).core = Some(position);
        self.settle(id, Verdict::Unrealisable);
    }

    fn node_mut(&mut self, id: NodeId) -> &mut Node {
        self.exploration.record.node_mut(id)
    }

    fn link(&mut self, parent: NodeId, child: NodeId, operator: Operator) {
        self.exploration.record.link(parent, child, operator.into());
    }
}
