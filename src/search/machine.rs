//! The step machine that both the batch commands and the explorer drive.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::certify::Certifier;
use super::pool::Pool;
use super::strategy::{strategy_of, weaken_assumptions};
use crate::base::{Budget, Error, Stop, stoppable};
use crate::oracle::Oracle;
use crate::record::{
    Completion, Edge, Event, Exploration, Node, NodeId, ROOT, Record, Redundancy, Task, Title,
};
use crate::weaken::{
    Candidate, Diagnosis, Operator, Problem, Signature, Weakener, Weakening, diagnose,
};

/// The nodes that may be reached by several routes.
#[derive(Default)]
struct Shared {
    nodes: FxHashMap<Signature, NodeId>,
    /// How many nodes of the record have been looked at for this.
    indexed: usize,
}

pub struct SearchMachine {
    pub exploration: Exploration,
    pub oracle: Oracle,
    pub(super) pools: FxHashMap<NodeId, Rc<Pool>>,
    pub(super) certifier: Certifier,
    /// The trivial degradations that stand beside the solutions in the preference order.
    pub trivial: Option<Vec<Candidate>>,
    shared: Shared,
}

#[derive(Clone, Copy, Debug)]
pub struct Expansion {
    /// The node that was expanded; its story says what was found.
    pub node: NodeId,
    pub stopped: Option<Stop>,
}

impl SearchMachine {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        Exploration::new(problem).map(Self::resume)
    }

    pub fn resume(exploration: Exploration) -> Self {
        let mut oracle = Oracle::new(Weakener::new(
            exploration.problem.clone(),
            Budget::default(),
        ));
        oracle.games = exploration.record.games;
        let (pools, certifier, shared) = Default::default();
        Self {
            exploration,
            oracle,
            pools,
            certifier,
            trivial: None,
            shared,
        }
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.weakener().store.set_budget(budget);
    }

    /// Expands the first candidate in the queue. `None` once there is none, or the solutions are at their limit.
    pub fn step(&mut self) -> Option<Expansion> {
        self.exploration.view().next().map(|node| self.expand(node))
    }

    /// Steps until nothing is left or a limit is reached.
    pub fn run(&mut self) -> Completion {
        while self.step().is_some_and(|step| step.stopped.is_none()) {}
        self.exploration.view().completion
    }

    /// Like `run`, for work that is of no use half done.
    pub fn run_or_stop(&mut self) {
        if let Completion::Stopped(stop) = self.run() {
            stop.raise();
        }
    }

    /// Does a node's task now. One that is abandoned leaves the graph as it was, and can be started again.
    pub fn expand(&mut self, id: NodeId) -> Expansion {
        let (before, strategy) = (self.record().clone(), strategy_of(&self.problem().options));
        let outcome = stoppable(|| match self.record().node(id).task.clone() {
            None if id == ROOT => Some(weaken_assumptions(self, strategy)),
            task => task.map(|task| strategy.expand(self, id, task)),
        });
        let stopped = outcome.as_ref().err().copied();
        let record = &mut self.exploration.record;
        if stopped.is_some() {
            // The diagnosis is whole once it is there, and is worth telling.
            let diagnosis = record.diagnosis.take();
            (*record, self.shared) = (before, Shared::default());
            record.diagnosis = diagnosis;
        }
        (record.games, record.steps) = (self.oracle.games, record.steps + 1);
        let node = record.node_mut(id);
        node.story = outcome
            .unwrap_or_else(|stop| Some(Event::Stopped(stop)))
            .or(node.story.take());
        (node.stopped, node.is_offered) = (stopped, false);
        Expansion { node: id, stopped }
    }

    /// Enters a realisable candidate that was found outside the search, as a solution under
    /// `parent`. `None` if it fails the check of its text.
    pub fn adopt_solution(&mut self, parent: NodeId, candidate: Candidate) -> Option<NodeId> {
        super::solutions::enter_outside(self, parent, candidate)
    }

    pub fn record(&self) -> &Record {
        &self.exploration.record
    }

    pub fn weakener(&mut self) -> &mut Weakener {
        &mut self.oracle.weakener
    }

    pub(super) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        self.exploration.record.node_mut(id)
    }

    pub fn problem(&self) -> Arc<Problem> {
        self.exploration.problem.clone()
    }

    pub fn candidate(&self, id: NodeId) -> Candidate {
        self.record().node(id).candidate.clone()
    }

    /// Ends a node's task with its verdict.
    pub(super) fn settle(&mut self, id: NodeId, is_realisable: bool) {
        let node = self.node_mut(id);
        (node.is_realisable, node.task) = (Some(is_realisable), None);
    }

    /// Ends the task of a node that adds nothing.
    pub(super) fn skip(&mut self, id: NodeId, reason: Redundancy) -> Event {
        self.settle(id, true);
        self.node_mut(id).redundant = Some(reason.clone());
        Event::Redundant(reason)
    }

    /// A node for `candidate`, not yet in the graph.
    pub(super) fn draft(&mut self, candidate: Candidate, title: Title, task: Option<Task>) -> Node {
        Node {
            formulas: self.weakener().wordings(&candidate),
            candidate,
            title,
            task,
            ..Node::default()
        }
    }

    /// The operator that gives a weakening, and the title of a node that demands it.
    pub(super) fn describe(&mut self, weakening: &Weakening) -> (Operator, Title) {
        let shape = self.weakener().shape(weakening.constraint);
        let operator = shape.operator(&weakening.clause);
        (
            operator,
            Title::Demands {
                weakening: weakening.clone(),
                operator,
                has_cases: shape.triggers.len() > 1,
            },
        )
    }

    pub(super) fn attach(&mut self, parent: NodeId, edge: Edge, node: Node) -> NodeId {
        let id = self.exploration.record.add(node);
        self.exploration.record.link(parent, id, edge);
        id
    }

    /// Links `parent` to the node for `candidate`, which is made if no route has reached it yet.
    pub fn reach(
        &mut self,
        parent: NodeId,
        operator: Operator,
        candidate: Candidate,
        title: Title,
        task: Task,
    ) -> NodeId {
        for id in self.shared.indexed.max(1)..self.record().len() {
            let node = self.exploration.record.node(id);
            let is_merge = matches!(
                node.task,
                Some(Task::MergeAssumptions | Task::MergeGuarantees)
            );
            if !is_merge {
                self.shared
                    .nodes
                    .insert(self.oracle.weakener.signature(&node.candidate), id);
            }
            self.shared.indexed = id + 1;
        }
        match self
            .shared
            .nodes
            .get(&self.oracle.weakener.signature(&candidate))
            .copied()
        {
            Some(known) => {
                self.exploration.record.link(parent, known, operator.into());
                known
            }
            None => {
                let node = self.draft(candidate, title, Some(task));
                self.attach(parent, operator.into(), node)
            }
        }
    }

    /// What the traces break; worked out once.
    pub fn diagnosis(&mut self) -> Arc<Diagnosis> {
        let known = self
            .record()
            .diagnosis
            .clone()
            .unwrap_or_else(|| diagnose(&mut self.oracle.weakener).into());
        self.exploration.record.diagnosis.insert(known).clone()
    }

    /// The original's verdict; worked out once.
    pub fn original_is_realisable(&mut self) -> bool {
        let known = self.record().node(ROOT).is_realisable;
        let verdict = known.unwrap_or_else(|| self.oracle.is_realisable(&Candidate::default()));
        *self.node_mut(ROOT).is_realisable.insert(verdict)
    }

    /// Tells the oracle the cores that a saved record holds.
    pub(super) fn recall_cores(&mut self) {
        for known in self.record().cores.clone() {
            self.oracle.learn(
                &self
                    .oracle
                    .only(&self.candidate(known.under), &known.core.guarantees),
                false,
            );
        }
    }
}
