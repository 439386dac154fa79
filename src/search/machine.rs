//! The step machine that both the batch commands and the explorer drive.
//!
//! A step takes a node from the queue and has the strategy expand it. A step is all or nothing: one
//! that a limit cuts short leaves the graph as it was.

use std::sync::Arc;

use super::context::{Context, ContextCaches};
use super::strategies::strategy_for;
use super::strategy::Strategy;
use crate::base::{Budget, Error, Stop, stoppable};
use crate::oracle::Oracle;
use crate::record::{Completion, Event, Exploration, NodeId, ROOT, Record};
use crate::weaken::{Candidate, Diagnosis, Problem, Weakener};

/// An exploration, with all that is needed to carry it on.
pub struct SearchMachine {
    pub exploration: Exploration,
    pub oracle: Oracle,
    /// The trivial degradations that `analysis` sets beside the solutions, once it has found them.
    pub trivial_degradations: Option<Vec<Candidate>>,
    strategy: Box<dyn Strategy>,
    caches: ContextCaches,
}

/// What one step did.
#[derive(Clone, Copy, Debug)]
pub struct Expansion {
    /// The node that was expanded. Its event says what was found.
    pub node: NodeId,
    /// The limit that cut the step short, if one did.
    pub stopped: Option<Stop>,
}

impl SearchMachine {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        Exploration::new(problem).map(Self::resume)
    }

    /// Carries on from `exploration`, with no limits until a budget is set.
    pub fn resume(exploration: Exploration) -> Self {
        let mut oracle = Oracle::for_problem(exploration.problem.clone(), Budget::default());
        oracle.games_solved = exploration.record.games;
        Self {
            strategy: strategy_for(&exploration.problem.options),
            exploration,
            oracle,
            trivial_degradations: None,
            caches: ContextCaches::default(),
        }
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.oracle.store().set_budget(budget);
    }

    /// Expands the first node in the queue. `None` if there is none, or the solutions are at their
    /// limit.
    pub fn step(&mut self) -> Option<Expansion> {
        let node = self.exploration.view().next_node()?;
        Some(self.expand(node))
    }

    /// Steps until nothing is left or a limit is reached.
    pub fn run(&mut self) -> Completion {
        while let Some(expansion) = self.step() {
            if expansion.stopped.is_some() {
                break;
            }
        }
        self.exploration.view().completion
    }

    /// Like [`Self::run`], for work that is of no use half done: a limit unwinds to the caller's
    /// [`stoppable`].
    pub fn run_or_stop(&mut self) {
        if let Completion::Stopped(stop) = self.run() {
            stop.raise();
        }
    }

    /// Does a node's task, whatever its place in the queue. If a limit cuts that short, the node
    /// keeps its task and can be expanded again.
    pub fn expand(&mut self, id: NodeId) -> Expansion {
        let before = self.record().clone();
        let mut stopped = None;
        let event = match stoppable(|| self.do_task(id)) {
            Ok(event) => event,
            Err(stop) => {
                self.roll_back(before);
                stopped = Some(stop);
                Some(Event::Stopped(stop))
            }
        };
        let record = &mut self.exploration.record;
        record.games = self.oracle.games_solved;
        record.steps += 1;
        let node = record.node_mut(id);
        if event.is_some() {
            node.event = event;
        }
        node.stopped = stopped;
        node.is_offered = false;
        Expansion { node: id, stopped }
    }

    /// `None` if the node has nothing to do.
    fn do_task(&mut self, id: NodeId) -> Option<Event> {
        let task = self.record().node(id).task.clone();
        let mut context = Context::new(&mut self.exploration, &mut self.oracle, &mut self.caches);
        match task {
            Some(task) => Some(self.strategy.expand(&mut context, id, task)),
            None if id == ROOT => Some(self.strategy.start(&mut context)),
            None => None,
        }
    }

    fn roll_back(&mut self, mut before: Record) {
        // A diagnosis is recorded only when it is complete, so it can stay.
        before.diagnosis = self.exploration.record.diagnosis.take();
        self.exploration.record = before;
        self.caches.forget_nodes();
    }

    /// Enters a realisable candidate that was found outside the search, as a solution under
    /// `parent`. `None` if it fails the check of its text.
    pub fn adopt_solution(&mut self, parent: NodeId, candidate: Candidate) -> Option<NodeId> {
        let solution = self.context().reach_solution(parent, parent, candidate);
        self.record().adaptation(solution.node)?;
        Some(solution.node)
    }

    /// What the traces break. The first call works it out and records it.
    pub fn diagnosis(&mut self) -> Arc<Diagnosis> {
        self.context().diagnosis()
    }

    fn context(&mut self) -> Context<'_> {
        Context::new(&mut self.exploration, &mut self.oracle, &mut self.caches)
    }

    pub fn problem(&self) -> Arc<Problem> {
        self.exploration.problem.clone()
    }

    pub fn record(&self) -> &Record {
        &self.exploration.record
    }

    pub fn candidate(&self, id: NodeId) -> Candidate {
        self.record().node(id).candidate.clone()
    }

    pub fn weakener(&mut self) -> &mut Weakener {
        &mut self.oracle.weakener
    }
}
