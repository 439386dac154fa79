//! The search as programs see it: the engine's outcomes, with their words.

use std::fmt;

use super::refusal::Refusal;
use super::solution::{Solution, solution_at};
use super::worker::Worker;
use crate::base::{Budget, Error, Stop};
use crate::record::Completion;
use crate::search::SearchMachine;
use crate::spec::Spec;
use crate::trace::Trace;
use crate::weaken::{Options, Problem};

/// A search for adaptations, taken one step at a time.
///
/// It is `Send` and `Sync`. Its work is done on a thread of its own, which each call waits for, and
/// which ends when it is dropped.
pub struct Search {
    /// What messages call the specification.
    name: String,
    machine: Worker<SearchMachine>,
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

impl Search {
    /// Prepares a search; no game is solved yet. It fails if `options` names something that `spec`
    /// lacks.
    pub fn new(spec: Spec, traces: Vec<Trace>, options: Options) -> Result<Self, Error> {
        let name = spec.source().name.clone();
        let problem = Problem::new(spec, traces, options)?;
        match Worker::start(|| SearchMachine::new(problem).map_err(Refusal::BadInput)) {
            Ok(machine) => Ok(Self { name, machine }),
            Err(Refusal::BadInput(error)) => Err(error),
            Err(refusal) => Err(Error::new(refusal.to_string())),
        }
    }

    /// Sets the limits for all later steps. Steps that earlier limits cut short are tried again.
    pub fn set_budget(&mut self, budget: Budget) {
        self.machine.call(|machine| {
            machine.set_budget(budget);
            machine.exploration.record.requeue_stopped();
        });
    }

    /// Expands the first candidate in the queue. `None` once there is none, or the solutions are at
    /// their limit.
    pub fn step(&mut self) -> Option<Step> {
        self.machine.call(|machine| {
            let expansion = machine.step()?;
            Some(Step {
                sentence: machine.exploration.event_sentence(expansion.node),
                stopped: expansion.stopped,
            })
        })
    }

    /// Steps until nothing is left or a limit is reached.
    pub fn run(&mut self) -> Completion {
        self.machine.call(SearchMachine::run)
    }

    /// Whether the solutions so far are all that there are.
    pub fn completion(&self) -> Completion {
        self.machine
            .call(|machine| machine.exploration.view().completion)
    }

    /// The solutions so far, each family's best first.
    pub fn solutions(&self) -> Vec<Solution> {
        self.machine.call(|machine| {
            let exploration = &machine.exploration;
            exploration
                .view()
                .solutions()
                .into_iter()
                .filter_map(|id| solution_at(exploration, id))
                .collect()
        })
    }

    /// How many games have been solved.
    pub fn games(&self) -> usize {
        self.machine.call(|machine| machine.record().games)
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Search")
            .field("spec", &self.name)
            .field("games", &self.games())
            .field("completion", &self.completion())
            .finish_non_exhaustive()
    }
}
