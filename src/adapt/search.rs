//! The step machine that both the batch commands and the explorer drive.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnosis::Diagnosis;
use super::exploration::Exploration;
use super::oracle::Oracle;
use super::outlook::Completion;
use super::piece::{Candidate, Part};
use super::problem::{Method, Options, Problem};
use super::record::{Edge, Node, NodeId, ROOT, Record, Task};
use super::workshop::{Signature, Workshop};
use crate::error::Error;
use crate::game::{Budget, FormulaId, Stop, stoppable};
use crate::spectra::Spec;
use crate::text::listed;
use crate::trace::Trace;

/// A search for adaptations, taken one step at a time.
pub struct Search {
    pub(crate) exploration: Exploration,
    pub(super) oracle: Oracle,
    /// Each family's parts that may still be won back.
    pub(super) pools: FxHashMap<NodeId, Rc<[Part]>>,
    /// Assumptions that are known to admit the traces.
    pub(super) admitting: FxHashSet<Vec<FormulaId>>,
    /// The trivial degradations that stand beside the solutions in the order.
    pub(super) trivial: Option<Vec<Candidate>>,
    /// The nodes that may be reached by several routes, and how many nodes have been looked at for it.
    shared: (FxHashMap<Signature, NodeId>, usize),
}

/// What one step did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What happened and why, in plain words.
    pub sentence: String,
    /// The limit that cut the step short, if one did. Its candidate is then unknown.
    pub stopped: Option<Stop>,
    pub(crate) node: NodeId,
}

/// An adapted specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The user's file with the changed formulas rewritten.
    pub text: String,
    /// The names of the guarantees that give way.
    pub gives_way: Vec<String>,
    /// Whether it is realisable without the controller dooming the assumptions.
    pub fair_play: bool,
    /// Whether its guarantees imply the old ones while the old assumptions hold.
    pub conservative: bool,
}

impl Search {
    /// Prepares a search; no game is solved yet. It fails if `options` names something that `spec` lacks.
    pub fn new(spec: Spec, traces: Vec<Trace>, options: Options) -> Result<Self, Error> {
        Ok(Self::resume(Exploration::new(Problem::new(spec, traces, options)?)?))
    }

    pub(crate) fn resume(exploration: Exploration) -> Self {
        let mut oracle = Oracle::new(Workshop::new(exploration.problem.clone(), Budget::default()));
        oracle.games = exploration.record.games;
        Self {
            exploration,
            oracle,
            pools: FxHashMap::default(),
            trivial: None,
            admitting: FxHashSet::default(),
            shared: Default::default(),
        }
    }

    /// Sets the limits for all later steps.
    pub fn set_budget(&mut self, budget: Budget) {
        self.oracle.workshop.arena.set_budget(budget);
    }

    /// Expands the first candidate in the queue. `None` once there is none, or the solutions are at their limit.
    pub fn step(&mut self) -> Option<Step> {
        self.exploration.outlook().next().map(|node| self.expand(node))
    }

    /// Steps until nothing is left or a limit is reached.
    pub fn run(&mut self) -> Completion {
        while self.step().is_some_and(|step| step.stopped.is_none()) {}
        self.completion()
    }

    /// Whether the solutions so far are all that there are.
    pub fn completion(&self) -> Completion {
        self.exploration.outlook().completion
    }

    /// The solutions so far, each family's best first.
    pub fn solutions(&self) -> Vec<Solution> {
        let Exploration { problem, record, .. } = &self.exploration;
        let solution = |id: NodeId| {
            let adaptation = record.adaptation(id)?;
            Some(Solution {
                text: adaptation.text.clone(),
                gives_way: problem.spec.names(&self.exploration.gives_way(id)),
                fair_play: adaptation.foul.is_none(),
                conservative: adaptation.is_conservative,
            })
        };
        self.exploration.outlook().solutions().into_iter().filter_map(solution).collect()
    }

    /// How many solutions have been found, displaced ones included.
    pub(crate) fn solution_count(&self) -> usize {
        self.record().nodes().filter(|(_, node)| node.adaptation.is_some()).count()
    }

    /// How many games have been solved.
    pub fn games(&self) -> usize {
        self.exploration.record.games
    }

    /// Does a node's task now. An abandoned task stays with its node, and can be started again.
    pub(crate) fn expand(&mut self, id: NodeId) -> Step {
        let outcome = stoppable(|| match self.record().node(id).task.clone() {
            None if id == ROOT => self.weaken_assumptions(),
            None => self.record().node(id).story.clone(),
            Some(Task::Relax) => self.relax(id),
            Some(Task::Recover { family, excluded }) => self.recover(id, family, &excluded),
            Some(Task::Check) => self.check_hypothesis(id),
            Some(Task::MergeAssumptions) => self.merge_assumptions(id),
            Some(Task::Learn) => self.learn(id),
            Some(Task::MergeGuarantees) => self.merge_guarantees(id),
        });
        let stopped = outcome.as_ref().err().copied();
        let sentence = outcome.unwrap_or_else(|stop| format!("#{id} stays unknown: {stop}."));
        let record = &mut self.exploration.record;
        (record.games, record.steps) = (self.oracle.games, record.steps + 1);
        let node = record.node_mut(id);
        (node.stopped, node.story) = (stopped, sentence.clone());
        node.is_offered = false;
        Step { sentence, stopped, node: id }
    }

    pub(super) fn record(&self) -> &Record {
        &self.exploration.record
    }

    pub(super) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        self.exploration.record.node_mut(id)
    }

    pub(super) fn problem(&self) -> Arc<Problem> {
        self.exploration.problem.clone()
    }

    pub(super) fn candidate(&self, id: NodeId) -> Candidate {
        self.record().node(id).candidate.clone()
    }

    /// Ends a node's task with its verdict.
    pub(super) fn settle(&mut self, id: NodeId, is_realisable: bool) {
        let node = self.node_mut(id);
        (node.is_realisable, node.task) = (Some(is_realisable), None);
    }

    /// A node for `candidate`, not yet in the graph.
    pub(super) fn draft(&mut self, candidate: Candidate, title: String, task: Option<Task>) -> Node {
        Node { formulas: self.oracle.workshop.wordings(&candidate), candidate, title, task, ..Node::default() }
    }

    pub(super) fn attach(&mut self, parent: NodeId, edge: Edge, node: Node) -> NodeId {
        let id = self.exploration.record.add(node);
        self.exploration.record.link(parent, id, edge);
        id
    }

    /// Links `parent` to the node for `candidate`, which is made if no route has reached it yet.
    pub(super) fn reach(
        &mut self,
        parent: NodeId,
        edge: Edge,
        candidate: Candidate,
        title: String,
        task: Task,
    ) -> NodeId {
        for id in self.shared.1.max(1)..self.record().len() {
            let node = self.exploration.record.node(id);
            let is_merge = matches!(node.task, Some(Task::MergeAssumptions | Task::MergeGuarantees));
            if !is_merge {
                self.shared.0.insert(self.oracle.workshop.signature(&node.candidate), id);
            }
            self.shared.1 = id + 1;
        }
        match self.shared.0.get(&self.oracle.workshop.signature(&candidate)).copied() {
            Some(known) => {
                self.exploration.record.link(parent, known, edge);
                known
            }
            None => {
                let node = self.draft(candidate, title, Some(task));
                self.attach(parent, edge, node)
            }
        }
    }

    /// What the traces break; worked out once.
    pub(crate) fn diagnosis(&mut self) -> Arc<Diagnosis> {
        let known = self.record().diagnosis.clone().unwrap_or_else(|| self.oracle.workshop.diagnose().into());
        self.exploration.record.diagnosis.insert(known).clone()
    }

    /// The original's verdict; worked out once.
    pub(super) fn original_is_realisable(&mut self) -> bool {
        let known = self.record().node(ROOT).is_realisable;
        let verdict = known.unwrap_or_else(|| self.oracle.is_realisable(&Candidate::default()));
        *self.node_mut(ROOT).is_realisable.insert(verdict)
    }

    fn weaken_assumptions(&mut self) -> String {
        let (problem, diagnosis) = (self.problem(), self.diagnosis());
        let waived = self.exploration.decisions().waived.clone();
        let edge = |operator: &str| Edge { operator: operator.to_owned(), waived: Some(waived.clone()) };
        if diagnosis.admits(&problem) && (self.original_is_realisable() || !problem.traces.is_empty()) {
            let reason = match problem.traces.len() {
                0 => "the specification is realisable, and there is no trace to admit",
                1 => "the trace violates no assumption",
                _ => "the traces violate no assumption",
            };
            return self.node_mut(ROOT).redundant.insert(format!("Nothing to adapt: {reason}.")).clone();
        }
        // Everything is worked out before the first edge is made, since that edge marks the root as expanded.
        let droppings = self.oracle.workshop.droppings(&diagnosis.violated(&problem));
        let mut nodes = Vec::new();
        for (position, dropped) in droppings.iter().enumerate() {
            let names = listed(problem.spec.names(dropped.lost.keys()));
            let (operator, mut node) = match problem.options.method {
                _ if dropped.lost.is_empty() => {
                    let task = if problem.options.method == Method::BreadthFirst {
                        Task::MergeAssumptions
                    } else {
                        Task::Relax
                    };
                    ("as is", self.draft(dropped.clone(), "the same assumptions".to_owned(), Some(task)))
                }
                Method::Trivial => ("drop", self.draft(dropped.clone(), format!("without {names}"), Some(Task::Relax))),
                Method::Guided => {
                    let merged = self.oracle.workshop.merged_assumptions(dropped, &waived);
                    ("exception", self.draft(merged, format!("{names} admits the trace"), Some(Task::Relax)))
                }
                Method::BreadthFirst => {
                    nodes.extend(if position == 0 { self.hypotheses(dropped) } else { Vec::new() });
                    (
                        "merge",
                        self.draft(dropped.clone(), format!("all weakenings of {names}"), Some(Task::MergeAssumptions)),
                    )
                }
            };
            node.is_offered = position > 0;
            nodes.push((operator, node));
        }
        for (operator, node) in nodes {
            let known = self.record().children(ROOT).into_iter().map(|child| child.0).find(|&id| {
                problem.options.method != Method::BreadthFirst && self.record().node(id).candidate == node.candidate
            });
            match known {
                Some(id) => self.exploration.record.link(ROOT, id, edge(operator)),
                None => drop(self.attach(ROOT, edge(operator), node)),
            }
        }
        let names = listed(problem.spec.names(droppings.iter().take(1).flat_map(|dropped| dropped.lost.keys())));
        let offers =
            if droppings.len() > 1 { " Other ways to settle the conflict are offered in the graph." } else { "" };
        match problem.options.method {
            _ if problem.traces.is_empty() => {
                "The specification is unrealisable, so guarantees must give way.".to_owned()
            }
            Method::Trivial => format!("Dropped {names}, which the trace breaks.{offers}"),
            _ => format!("Weakened {names} just enough to admit the trace.{offers}"),
        }
    }
}
