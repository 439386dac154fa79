//! Questions about one specification. The verdict comes first; what explains it is bounded, so it never holds it up.

use std::sync::Arc;

use crate::base::{Budget, Stop, stoppable};
use crate::game::Separation;
use crate::oracle::{Core, Oracle};
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::weaken::{Candidate, Diagnosis, Problem, Weakener, diagnose};

/// BDD steps that a core may take, besides as many as the verdict took: about half a second.
const CORE_EFFORT: u64 = 15_000_000;
/// BDD steps that each warning may take, besides a quarter of what the verdict took.
const WARNING_EFFORT: u64 = 2_000_000;

/// How much work a [`Checker`] may spend on what comes after the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// An amount that is in proportion to what the verdict took.
    Bounded,
    /// As much as is needed.
    Thorough,
}

pub struct Checker {
    oracle: Oracle,
    effort: Effort,
    verdict_work: u64,
}

pub struct Explanation {
    pub core: Core,
    /// Why the core may hold more guarantees than it needs.
    pub cut: Option<Stop>,
    /// The assumptions that the play has broken by its end, though the game has not yet seen it.
    pub broken: Vec<usize>,
}

impl Checker {
    #[deprecated(note = "use `Checker::with_effort`")]
    pub fn new(problem: Arc<Problem>, budget: Budget, is_thorough: bool) -> Self {
        let effort = if is_thorough {
            Effort::Thorough
        } else {
            Effort::Bounded
        };
        Self::with_effort(problem, budget, effort)
    }

    pub fn with_effort(problem: Arc<Problem>, budget: Budget, effort: Effort) -> Self {
        Self {
            oracle: Oracle::new(Weakener::new(problem, budget)),
            effort,
            verdict_work: 0,
        }
    }

    pub fn is_realisable(&mut self) -> Result<bool, Stop> {
        let verdict = stoppable(|| {
            self.oracle
                .solved(&Candidate::default(), true)
                .is_realisable
        });
        self.verdict_work = self.oracle.weakener.store.work();
        verdict
    }

    pub fn diagnose(&mut self) -> Result<Diagnosis, Stop> {
        stoppable(|| diagnose(&mut self.oracle.weakener))
    }

    fn bounded<T>(&mut self, steps: u64, work: impl FnOnce(&mut Oracle) -> T) -> Result<T, Stop> {
        FormulaStore::with_effort(
            &mut self.oracle,
            (self.effort == Effort::Bounded).then_some(steps),
            work,
        )
    }

    /// A core and its play, or `None` if the specification is realisable.
    pub fn explain(&mut self) -> Result<Option<Explanation>, Stop> {
        let (original, effort) = (Candidate::default(), CORE_EFFORT + self.verdict_work);
        let Some(play) = self.bounded(4 * effort, |oracle| oracle.counter_play(&original))? else {
            return Ok(None);
        };
        let mut guarantees: Vec<usize> = self
            .oracle
            .weakener
            .problem
            .spec
            .side(Side::Guarantee)
            .collect();
        let shrunk = self.bounded(effort, |oracle| {
            oracle.shrink_core(&original, &play, &mut guarantees);
            oracle.counter_play(&oracle.only(&original, &guarantees))
        });
        let cut = shrunk.as_ref().err().copied();
        let core =
            self.oracle
                .explained(&original, guarantees, shrunk.ok().flatten().unwrap_or(play));
        let broken = self.bounded(effort, |Oracle { weakener, .. }| {
            let (run, assumptions) = (
                [core.play.run()],
                weakener.problem.spec.side(Side::Assumption),
            );
            let is_broken = |&index: &usize| {
                let id = weakener.originals[index];
                weakener.store.meaning(id).justice.is_empty() && !weakener.store.admits(&[id], &run)
            };
            assumptions.filter(is_broken).collect()
        });
        Ok(Some(Explanation {
            core,
            cut,
            broken: broken.unwrap_or_default(),
        }))
    }

    pub fn has_satisfiable_assumptions(&mut self) -> Result<bool, Stop> {
        self.bounded(WARNING_EFFORT + self.verdict_work / 4, |oracle| {
            let assumptions = oracle
                .weakener
                .ids_on(&Candidate::default(), Side::Assumption);
            oracle.weakener.store.is_satisfiable(&assumptions)
        })
    }

    pub fn separation(&mut self) -> Result<Separation, Stop> {
        self.bounded(WARNING_EFFORT + self.verdict_work / 4, |oracle| {
            oracle.solved(&Candidate::default(), true).game.separation()
        })
    }

    pub fn games(&self) -> usize {
        self.oracle.games
    }
}
