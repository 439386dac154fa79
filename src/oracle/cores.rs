//! Minimal sets of guarantees that cannot hold together.

use super::verdicts::Oracle;
use crate::game::{Play, ValueOrigin};
use crate::spec::ast::Side;
use crate::weaken::Candidate;

/// Guarantees that cannot hold together, and how the environment defeats them.
#[derive(Clone, Debug, PartialEq)]
pub struct Core {
    pub guarantees: Vec<usize>,
    pub play: Play,
    /// The variables that matter to the play.
    pub variables: Vec<usize>,
}

impl Oracle {
    /// `candidate` with no guarantees but `kept`.
    pub fn only(&self, candidate: &Candidate, kept: &[usize]) -> Candidate {
        candidate.without(
            self.weakener
                .problem
                .spec
                .side(Side::Guarantee)
                .filter(|guarantee| !kept.contains(guarantee)),
        )
    }

    /// The guarantees of an unrealisable candidate, the likeliest members of a core first, and how many of them the play names.
    fn suspects(&mut self, candidate: &Candidate, play: &Play) -> (Vec<usize>, usize) {
        let spec = self.weakener.problem.spec.clone();
        let causes = play.moments.iter().flat_map(|moment| &moment.causes);
        let forcing: Vec<&String> = causes
            .filter_map(|cause| {
                if let ValueOrigin::Forced(obligation) = cause {
                    obligation.formula()
                } else {
                    None
                }
            })
            .collect();
        let culprits = play.culprits();
        let mut suspects: Vec<usize> = spec
            .side(Side::Guarantee)
            .filter(|g| {
                candidate
                    .weakened
                    .get(g)
                    .is_none_or(|left| !left.is_empty())
            })
            .collect();
        let is_culprit =
            |guarantee: &usize| culprits.contains(&&spec.constraints()[*guarantee].name);
        let reads = |guarantee: usize| {
            self.weakener
                .store
                .window(self.weakener.originals[guarantee])
                .concat()
        };
        let involved: Vec<usize> = suspects
            .iter()
            .copied()
            .filter(is_culprit)
            .flat_map(reads)
            .collect();
        suspects.sort_by_cached_key(|guarantee| {
            let is_near = reads(*guarantee).iter().any(|variable| {
                involved.contains(variable) && !spec.variables()[*variable].is_input
            });
            (
                !is_culprit(guarantee),
                !is_near,
                !forcing.contains(&&spec.constraints()[*guarantee].name),
            )
        });
        let named = suspects
            .iter()
            .filter(|guarantee| is_culprit(guarantee))
            .count();
        (suspects, named)
    }

    /// Shrinks `core` to a minimal set of guarantees that is unrealisable. It is such a set, if not minimal, at every moment.
    /// `play` defeats `candidate`, and tells where to look first.
    pub fn shrink_core(&mut self, candidate: &Candidate, play: &Play, core: &mut Vec<usize>) {
        let (suspects, named) = self.suspects(candidate, play);
        core.clone_from(&suspects);
        let sizes = std::iter::successors(Some(named.max(1)), |size| Some(2 * size + 1))
            .take_while(|&size| size < suspects.len());
        if let Some(size) = sizes
            .into_iter()
            .find(|&size| !self.is_realisable(&self.only(candidate, &suspects[..size])))
        {
            core.truncate(size);
        }
        // The play's own culprits are nearly always needed, so they are tried one by one and the rest in bulk.
        let mut chunks: Vec<Vec<usize>> = core[..named.min(core.len())]
            .iter()
            .map(|&guarantee| vec![guarantee])
            .collect();
        chunks.push(core[named.min(core.len())..].to_vec());
        while let Some(mut chunk) = chunks.pop() {
            let rest: Vec<usize> = core
                .iter()
                .copied()
                .filter(|guarantee| !chunk.contains(guarantee))
                .collect();
            if chunk.is_empty() || !self.is_realisable(&self.only(candidate, &rest)) {
                *core = rest;
            } else if chunk.len() > 1 {
                let later = chunk.split_off(chunk.len() / 2);
                chunks.extend([chunk, later]);
            }
        }
    }

    /// A minimal core of `candidate` with its play, or `None` if it is realisable.
    pub fn core(&mut self, candidate: &Candidate) -> Option<Core> {
        if self.infer(candidate) == Some(true) {
            return None;
        }
        let (play, mut guarantees) = (self.counter_play(candidate)?, Vec::new());
        self.shrink_core(candidate, &play, &mut guarantees);
        let play = self.counter_play(&self.only(candidate, &guarantees))?;
        Some(self.explained(candidate, guarantees, play))
    }

    pub fn explained(
        &mut self,
        candidate: &Candidate,
        mut guarantees: Vec<usize>,
        play: Play,
    ) -> Core {
        guarantees.sort_unstable();
        let formulas = self
            .weakener
            .formulas(candidate)
            .into_iter()
            .filter(|formula| guarantees.contains(&formula.0));
        let mut variables: Vec<usize> = formulas
            .flat_map(|formula| self.weakener.store.window(formula.1).concat())
            .collect();
        variables.extend(play.steered());
        variables.sort_unstable();
        variables.dedup();
        Core {
            guarantees,
            play,
            variables,
        }
    }
}
