//! The paper's unrealisable cores: sets of guarantees that are unrealisable under the assumptions,
//! and become realisable if any one member is removed.
//!
//! A core is found by deletion, with a counter-play to say where to look:
//!
//! 1. Order the guarantees by how closely the play involves them.
//! 2. Find a short prefix of that order that is unrealisable, by doubling its length.
//! 3. Remove members in chunks, and halve a chunk whose removal makes the rest realisable.

use itertools::Itertools;

use super::verdicts::Oracle;
use crate::game::{Play, ValueOrigin};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};
use crate::weaken::Candidate;

/// Guarantees that cannot hold together, and how the environment defeats them.
#[derive(Clone, Debug, PartialEq)]
pub struct Core {
    /// In ascending order.
    pub guarantees: Vec<ConstraintId>,
    pub play: Play,
    /// The variables that matter to the play, in ascending order.
    pub variables: Vec<VariableId>,
}

/// The guarantees of an unrealisable candidate, the likeliest members of a core first.
struct Suspects {
    guarantees: Vec<ConstraintId>,
    /// How many of them the play's ending breaks or starves. Those come first.
    broken_count: usize,
}

/// How far a guarantee is from a counter-play. The least is the likeliest to be in a core.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Remoteness {
    is_unbroken: bool,
    shares_no_output_with_broken: bool,
    forces_no_value: bool,
}

impl Oracle {
    /// `candidate`, with every guarantee outside `kept` dropped.
    pub fn with_only_guarantees(&self, candidate: &Candidate, kept: &[ConstraintId]) -> Candidate {
        let guarantees = self.spec().constraints_on(Side::Guarantee);
        candidate.without(guarantees.filter(|guarantee| !kept.contains(guarantee)))
    }

    /// A minimal core of `candidate` with its play, or `None` if it is realisable.
    pub fn core(&mut self, candidate: &Candidate) -> Option<Core> {
        if self.is_known_realisable(candidate) {
            return None;
        }
        let play = self.counter_play(candidate)?;
        let mut guarantees = Vec::new();
        self.shrink_core(candidate, &play, &mut guarantees);
        let core_play = self.counter_play(&self.with_only_guarantees(candidate, &guarantees))?;
        Some(self.core_of_play(candidate, guarantees, core_play))
    }

    /// Puts into `core` a minimal unrealisable set of the guarantees of `candidate`, which `play`
    /// defeats.
    ///
    /// `core` is an unrealisable set at every moment, so it is of use even if a limit stops the
    /// work.
    pub fn shrink_core(
        &mut self,
        candidate: &Candidate,
        play: &Play,
        core: &mut Vec<ConstraintId>,
    ) {
        let suspects = self.suspects(candidate, play);
        *core = suspects.guarantees;

        let mut prefix_length = suspects.broken_count.max(1);
        while prefix_length < core.len() {
            if !self.are_realisable(candidate, &core[..prefix_length]) {
                core.truncate(prefix_length);
                break;
            }
            prefix_length = 2 * prefix_length + 1;
        }

        // The broken guarantees are nearly always needed, so they are tried singly, and last.
        // `chunks` is a stack: unlike in `take_by_halves`, the later half is tried first.
        let (broken, others) = core.split_at(suspects.broken_count);
        let mut chunks = broken
            .iter()
            .map(|&guarantee| vec![guarantee])
            .collect_vec();
        chunks.push(others.to_vec());
        while let Some(mut chunk) = chunks.pop() {
            let rest = core
                .iter()
                .copied()
                .filter(|member| !chunk.contains(member))
                .collect_vec();
            if chunk.is_empty() || !self.are_realisable(candidate, &rest) {
                *core = rest;
            } else if chunk.len() > 1 {
                let later_half = chunk.split_off(chunk.len() / 2);
                chunks.extend([chunk, later_half]);
            }
        }
    }

    /// Makes a [`Core`] of some guarantees of `candidate` and a play that defeats them.
    pub fn core_of_play(
        &mut self,
        candidate: &Candidate,
        mut guarantees: Vec<ConstraintId>,
        play: Play,
    ) -> Core {
        guarantees.sort_unstable();
        let mut variables = play.relevant_variables().collect_vec();
        for formula in self.weakener.formulas_of(candidate) {
            if guarantees.contains(&formula.constraint) {
                variables.extend(self.store().variables_read(formula.id).now_then_next());
            }
        }
        variables.sort_unstable();
        variables.dedup();
        Core {
            guarantees,
            play,
            variables,
        }
    }

    /// Whether `guarantees`, as `candidate` has them, are realisable without the others.
    fn are_realisable(&mut self, candidate: &Candidate, guarantees: &[ConstraintId]) -> bool {
        self.is_realisable(&self.with_only_guarantees(candidate, guarantees))
    }

    fn suspects(&self, candidate: &Candidate, play: &Play) -> Suspects {
        let spec = self.spec();
        let broken_names = play.failed_guarantees();
        let forcing_names = forcing_formulas(play);
        let name = |guarantee: ConstraintId| &spec.constraints()[guarantee].name;

        let mut guarantees = spec
            .constraints_on(Side::Guarantee)
            .filter(|&guarantee| !candidate.drops(guarantee))
            .collect_vec();
        let mut broken = guarantees.clone();
        broken.retain(|&guarantee| broken_names.contains(&name(guarantee)));
        let broken_outputs = broken
            .iter()
            .flat_map(|&guarantee| self.outputs_read_by(guarantee))
            .collect_vec();

        guarantees.sort_by_cached_key(|&guarantee| {
            let outputs = self.outputs_read_by(guarantee);
            Remoteness {
                is_unbroken: !broken.contains(&guarantee),
                shares_no_output_with_broken: !outputs
                    .iter()
                    .any(|output| broken_outputs.contains(output)),
                forces_no_value: !forcing_names.contains(&name(guarantee)),
            }
        });
        Suspects {
            guarantees,
            broken_count: broken.len(),
        }
    }

    /// The outputs that the original formula of `guarantee` reads.
    fn outputs_read_by(&self, guarantee: ConstraintId) -> Vec<VariableId> {
        let id = self.weakener.original_ids[guarantee];
        let mut variables = self.store().variables_read(id).now_then_next();
        variables.retain(|&variable| !self.spec().variables()[variable].is_input);
        variables
    }
}

/// The names of the constraints that force some value in `play`.
fn forcing_formulas(play: &Play) -> Vec<&String> {
    let mut names = Vec::new();
    for origin in play.moments.iter().flat_map(|moment| &moment.origins) {
        if let ValueOrigin::Forced(obligation) = origin
            && let Some(name) = obligation.formula()
        {
            names.push(name);
        }
    }
    names
}
