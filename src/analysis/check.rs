//! Questions about one specification.
//!
//! The verdict comes first. The work on what explains it is bounded, so that it never holds the
//! verdict up for long. Bounds count BDD steps and not seconds, so that runs repeat exactly.

use std::sync::Arc;

use crate::base::{Budget, Stop, stoppable};
use crate::bdd::bit_of;
use crate::game::{Play, Separation};
use crate::oracle::{Core, Oracle};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::weaken::{Candidate, Diagnosis, Problem, Weakener, diagnose};

/// BDD steps that a core may take, besides as many as the verdict took: about half a second.
const CORE_STEPS: u64 = 15_000_000;
/// There is no explanation at all without a first counter-play, so it gets this many times more.
const FIRST_PLAY_FACTOR: u64 = 4;
/// BDD steps that each warning may take, besides a quarter of what the verdict took.
const WARNING_STEPS: u64 = 2_000_000;

/// How much work a [`Checker`] may spend on what comes after the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// An amount that grows with what the verdict took.
    Bounded,
    /// As much as is needed.
    Thorough,
}

pub struct Checker {
    oracle: Oracle,
    effort: Effort,
    /// The BDD steps that had been taken when the verdict was reached.
    verdict_steps: u64,
}

/// Why a specification is unrealisable.
pub struct Explanation {
    pub core: Core,
    /// The limit that ended the shrinking of the core, which may then not be minimal.
    pub stopped: Option<Stop>,
    /// The assumptions that the play has broken by its end, though the game has not yet seen it.
    pub broken_assumptions: Vec<ConstraintId>,
}

impl Checker {
    pub fn new(problem: Arc<Problem>, budget: Budget, effort: Effort) -> Self {
        Self {
            oracle: Oracle::for_problem(problem, budget),
            effort,
            verdict_steps: 0,
        }
    }

    /// Solves the game. What that costs sets the bounds on the later questions.
    pub fn decide_realisability(&mut self) -> Result<bool, Stop> {
        let original = Candidate::default();
        let verdict = stoppable(|| self.oracle.solve_for_play(&original).is_realisable);
        self.verdict_steps = self.oracle.store().work();
        verdict
    }

    /// What the traces break.
    pub fn diagnose(&mut self) -> Result<Diagnosis, Stop> {
        stoppable(|| diagnose(&mut self.oracle.weakener))
    }

    /// A core and its play, or `None` if the specification is realisable.
    pub fn explain(&mut self) -> Result<Option<Explanation>, Stop> {
        let original = Candidate::default();
        let steps = CORE_STEPS + self.verdict_steps;
        let first_play = self.within(FIRST_PLAY_FACTOR * steps, |oracle| {
            oracle.counter_play(&original)
        })?;
        let Some(first_play) = first_play else {
            return Ok(None);
        };

        // These are unrealisable together at every moment, so a limit leaves something to show.
        let mut guarantees = self.oracle.spec().constraints_on(Side::Guarantee).collect();
        let core_play = self.within(steps, |oracle| {
            oracle.shrink_core(&original, &first_play, &mut guarantees);
            let core_alone = oracle.with_only_guarantees(&original, &guarantees);
            oracle.counter_play(&core_alone)
        });
        let stopped = core_play.as_ref().err().copied();
        let play = core_play.ok().flatten().unwrap_or(first_play);
        let core = self.oracle.core_of_play(&original, guarantees, play);

        let broken = self.within(steps, |oracle| {
            broken_safety_assumptions(&mut oracle.weakener, &core.play)
        });
        Ok(Some(Explanation {
            core,
            stopped,
            broken_assumptions: broken.unwrap_or_default(),
        }))
    }

    pub fn has_satisfiable_assumptions(&mut self) -> Result<bool, Stop> {
        self.within(self.warning_steps(), |oracle| {
            let assumptions = oracle.weakener.original_ids_on(Side::Assumption);
            oracle.store_mut().is_satisfiable(&assumptions)
        })
    }

    /// Whether any run meets both the assumptions and the guarantees.
    pub fn is_satisfiable(&mut self) -> Result<bool, Stop> {
        self.within(self.warning_steps(), |oracle| {
            let formulas = oracle.weakener.original_ids.clone();
            oracle.store_mut().is_satisfiable(&formulas)
        })
    }

    /// Whether an assumption speaks of the system's first move. The game does not hold the system
    /// to that, so a play that the environment plays by the rules may still break the assumption.
    pub fn assumes_first_outputs(&mut self) -> Result<bool, Stop> {
        self.within(self.warning_steps(), |oracle| {
            let assumptions = oracle.weakener.original_ids_on(Side::Assumption);
            let store = oracle.store_mut();
            for id in assumptions {
                let starts = store.compile(store.meaning(id).initial);
                let is_input = &store.circuit.is_input;
                if starts.support().iter().any(|&var| !is_input[bit_of(var)]) {
                    return true;
                }
            }
            false
        })
    }

    /// Whether the system can force the environment to break its assumptions.
    pub fn separation(&mut self) -> Result<Separation, Stop> {
        self.within(self.warning_steps(), |oracle| {
            let solved = oracle.solve_for_play(&Candidate::default());
            solved.game.separation()
        })
    }

    /// How many games have been solved.
    pub fn games(&self) -> usize {
        self.oracle.games_solved
    }

    fn warning_steps(&self) -> u64 {
        WARNING_STEPS + self.verdict_steps / 4
    }

    /// Abandons `work` after `steps` BDD steps, unless the check is thorough.
    fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Oracle) -> T) -> Result<T, Stop> {
        let limit = match self.effort {
            Effort::Bounded => Some(steps),
            Effort::Thorough => None,
        };
        FormulaStore::with_work_limit(&mut self.oracle, limit, work)
    }
}

fn broken_safety_assumptions(weakener: &mut Weakener, play: &Play) -> Vec<ConstraintId> {
    let runs = [play.to_trace()];
    let mut broken = Vec::new();
    for assumption in weakener.problem.spec.constraints_on(Side::Assumption) {
        let id = weakener.original_ids[assumption];
        let is_safety = weakener.store.meaning(id).justice.is_empty();
        if is_safety && !weakener.store.admits(&[id], &runs) {
            broken.push(assumption);
        }
    }
    broken
}
