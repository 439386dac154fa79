//! The search as programs see it: the engine's outcomes, with their words.

use crate::base::{Budget, Error, Stop};
use crate::record::{Completion, Exploration, NodeId};
use crate::search::SearchMachine;
use crate::spec::Spec;
use crate::trace::Trace;
use crate::weaken::{Options, Problem};

/// A search for adaptations, taken one step at a time.
pub struct Search {
    machine: SearchMachine,
}

/// What one step did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What happened and why, in plain words.
    pub sentence: String,
    /// The limit that cut the step short, if one did. Its candidate is then unknown.
    pub stopped: Option<Stop>,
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
    /// If it is not conservative outright, a number of steps such that nothing changes as long as
    /// no wait of a broken liveness assumption lasts that long.
    pub conservative_within: Option<usize>,
    /// Whether its assumptions admit the same fault in any circumstances; `None` if there is no
    /// trace, and in the paper's profile.
    pub covers: Option<bool>,
    /// Whether a controller could satisfy it and never do what some weakened guarantee asks; `None`
    /// if that guarantee is a pattern or a trigger, and in the paper's profile.
    pub may_idle: Option<bool>,
    /// Whether its controller can take over at the last step of the traces; `None` if they have no
    /// end.
    pub resumable: Option<bool>,
}

impl Search {
    /// Prepares a search; no game is solved yet. It fails if `options` names something that `spec`
    /// lacks.
    pub fn new(spec: Spec, traces: Vec<Trace>, options: Options) -> Result<Self, Error> {
        let problem = Problem::new(spec, traces, options)?;
        let machine = SearchMachine::new(problem)?;
        Ok(Self { machine })
    }

    /// Sets the limits for all later steps. Steps that earlier limits cut short are tried again.
    pub fn set_budget(&mut self, budget: Budget) {
        self.machine.set_budget(budget);
        self.machine.exploration.record.requeue_stopped();
    }

    /// Expands the first candidate in the queue. `None` once there is none, or the solutions are at
    /// their limit.
    pub fn step(&mut self) -> Option<Step> {
        let expansion = self.machine.step()?;
        Some(Step {
            sentence: self.machine.exploration.event_sentence(expansion.node),
            stopped: expansion.stopped,
        })
    }

    /// Steps until nothing is left or a limit is reached.
    pub fn run(&mut self) -> Completion {
        self.machine.run()
    }

    /// Whether the solutions so far are all that there are.
    pub fn completion(&self) -> Completion {
        self.machine.exploration.view().completion
    }

    /// The solutions so far, each family's best first.
    pub fn solutions(&self) -> Vec<Solution> {
        let exploration = &self.machine.exploration;
        exploration
            .view()
            .solutions()
            .into_iter()
            .filter_map(|id| solution_at(exploration, id))
            .collect()
    }

    /// How many games have been solved.
    pub fn games(&self) -> usize {
        self.machine.exploration.record.games
    }
}

/// `None` if the node is no solution.
pub fn solution_at(exploration: &Exploration, id: NodeId) -> Option<Solution> {
    let adaptation = exploration.record.adaptation(id)?;
    Some(Solution {
        text: adaptation.text.clone(),
        gives_way: exploration
            .problem
            .spec
            .constraint_names(&exploration.gives_way(id)),
        fair_play: adaptation.foul.is_none(),
        conservative: adaptation.is_conservative(),
        conservative_within: adaptation.conservative.within_steps(),
        covers: adaptation.coverage.covers(),
        may_idle: adaptation.idling.may_idle(),
        resumable: adaptation.is_resumable,
    })
}
