//! The labels that say how far a solution can be trusted, beside fair play.
//!
//! They are defined under "Labels" in `docs/method.md`, and are not in the paper. They work on
//! formulas, so that they serve a candidate of the search and a user's own file alike.

use itertools::Itertools;

use super::verdicts::Oracle;
use crate::base::least_passing;
use crate::game::SolvedGame;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};
use crate::symbolic::FormulaId;
use crate::trace::Trace;
use crate::weaken::{Candidate, LONGEST_CHAIN};

/// Whether the new guarantees imply the old ones while the old assumptions hold. Smaller is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conservative {
    Yes,
    /// They do as long as no liveness assumption that gives way waits for this many steps in a row.
    Within(usize),
    /// They do not, or only because no run satisfies them together with the old assumptions.
    No,
}

/// Whether the new assumptions admit the same fault in any circumstances.
#[derive(Clone, Debug, PartialEq)]
pub enum Coverage {
    /// No assumption broke, or the label was not worked out.
    Unchecked,
    Whole,
    Partial(UncoveredRun),
}

/// A shortest run that breaks only what the traces broke, and that the new assumptions rule out.
#[derive(Clone, Debug, PartialEq)]
pub struct UncoveredRun {
    pub run: Trace,
    /// Those that the old and the new assumptions read, in ascending order.
    pub variables: Vec<VariableId>,
}

/// Whether a controller could satisfy the solution and never do what a weakened guarantee asked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Idling {
    /// The label was not worked out, or the guarantee is a pattern or a trigger.
    Unchecked,
    No,
    /// This is the first such guarantee.
    May(ConstraintId),
}

impl Conservative {
    pub fn within_steps(self) -> Option<usize> {
        match self {
            Self::Within(steps) => Some(steps),
            Self::Yes | Self::No => None,
        }
    }
}

impl Coverage {
    pub fn covers(&self) -> Option<bool> {
        match self {
            Self::Unchecked => None,
            Self::Whole => Some(true),
            Self::Partial(_) => Some(false),
        }
    }

    pub fn uncovered(&self) -> Option<&UncoveredRun> {
        match self {
            Self::Partial(uncovered) => Some(uncovered),
            Self::Unchecked | Self::Whole => None,
        }
    }
}

impl Idling {
    pub fn may_idle(self) -> Option<bool> {
        match self {
            Self::Unchecked => None,
            Self::No => Some(false),
            Self::May(_) => Some(true),
        }
    }
}

impl Oracle {
    /// `solution` has all formulas of an adaptation in which the assumptions `broken` give way.
    /// `patience` is the longest wait to try if it is not conservative outright.
    pub fn conservative(
        &mut self,
        solution: &[FormulaId],
        broken: &[ConstraintId],
        patience: Option<usize>,
    ) -> Conservative {
        let mut premises = self.weakener.original_ids_on(Side::Assumption);
        premises.extend(self.store().on_side(solution, Side::Guarantee));
        let old_guarantees = self.weakener.original_ids_on(Side::Guarantee);
        let store = self.store_mut();
        if store.implies(&premises, &old_guarantees) {
            let is_unchanged = old_guarantees.iter().all(|id| solution.contains(id));
            if is_unchanged
                || store.is_satisfiable(&premises)
                || self.follows_from_changes_alone(solution, broken)
            {
                return Conservative::Yes;
            }
            return Conservative::No;
        }
        let Some(patience) = patience else {
            return Conservative::No;
        };

        let mut steps = patience;
        if !self.is_unchanged_within(patience, &premises, broken) {
            let too_long = least_passing(1..patience, |steps| {
                !self.is_unchanged_within(steps, &premises, broken)
            });
            steps = too_long - 1;
        }
        if steps == 0 {
            return Conservative::No;
        }
        // A run with short waits is quicker to find, and is one with no long wait.
        for longest in [steps.min(LONGEST_CHAIN), steps] {
            let never_overdue = self.weakener.never_overdue(broken, longest);
            if self
                .store_mut()
                .is_satisfiable(&[premises.as_slice(), &never_overdue].concat())
            {
                return Conservative::Within(steps);
            }
        }
        Conservative::No
    }

    /// Whether the old guarantees that `solution` changes follow from their new wording and the
    /// `broken` assumptions, which some run satisfies. Then the label does not rest on a
    /// contradiction elsewhere in the specification.
    fn follows_from_changes_alone(
        &mut self,
        solution: &[FormulaId],
        broken: &[ConstraintId],
    ) -> bool {
        let mut changed = self.weakener.original_ids_on(Side::Guarantee);
        changed.retain(|id| !solution.contains(id));
        let mut premises = self.store().on_side(solution, Side::Guarantee);
        premises.retain(|id| !self.weakener.original_ids.contains(id));
        for &assumption in broken {
            premises.push(self.weakener.original_ids[assumption]);
        }
        let store = self.store_mut();
        store.is_satisfiable(&premises) && store.implies(&premises, &changed)
    }

    /// Whether `premises` imply the old guarantees on runs where no wait lasts `steps` steps.
    fn is_unchanged_within(
        &mut self,
        steps: usize,
        premises: &[FormulaId],
        broken: &[ConstraintId],
    ) -> bool {
        let never_overdue = self.weakener.never_overdue(broken, steps);
        let originals = self.weakener.original_ids.clone();
        let old_guarantees = self.weakener.original_ids_on(Side::Guarantee);
        // The changed formulas nearly always suffice, and make a far smaller automaton.
        let mut changed = premises.to_vec();
        changed.retain(|id| !originals.contains(id));
        changed.extend(&never_overdue);
        let all = [premises, &never_overdue].concat();
        let store = self.store_mut();
        old_guarantees.into_iter().all(|id| {
            all.contains(&id) || store.implies(&changed, &[id]) || store.implies(&all, &[id])
        })
    }

    /// Whether the assumptions of `solution` admit every run that breaks only those in `broken`.
    /// For a safety assumption the run is finite, so a promise that the fault ends does not count
    /// against it.
    pub fn coverage(&mut self, solution: &[FormulaId], broken: &[ConstraintId]) -> Coverage {
        if broken.is_empty() {
            return Coverage::Unchecked;
        }
        let assumed = self.store().on_side(solution, Side::Assumption);
        let unbroken = self.assumptions_without(broken);
        let mut run = self.store_mut().prefix_ruled_out(&unbroken, &assumed);

        let mut liveness = broken.to_vec();
        liveness.retain(|&assumption| !self.spec().meanings()[assumption].justice.is_empty());
        if run.is_none() && !liveness.is_empty() {
            let others = self.assumptions_without(&liveness);
            let found = self.store_mut().distinguishing_run(&others, &assumed);
            run = found.map(|found| found.run);
        }
        let Some(run) = run else {
            return Coverage::Whole;
        };
        let mut changed = broken
            .iter()
            .map(|&assumption| self.weakener.original_ids[assumption])
            .collect_vec();
        changed.extend(assumed.iter().filter(|id| !unbroken.contains(id)));
        Coverage::Partial(UncoveredRun {
            run,
            variables: self.store().variables_of(&changed),
        })
    }

    fn assumptions_without(&mut self, dropped: &[ConstraintId]) -> Vec<FormulaId> {
        let candidate = Candidate::default().without(dropped.iter().copied());
        self.weakener.formula_ids_on(&candidate, Side::Assumption)
    }

    /// Takes one game for each guarantee of the original that the realisable game `solved` lacks.
    pub fn idling(&mut self, solved: &SolvedGame) -> Idling {
        let mut idling = Idling::No;
        for guarantee in self.spec().constraints_on(Side::Guarantee).collect_vec() {
            if solved
                .game
                .formulas
                .contains(&self.weakener.original_ids[guarantee])
            {
                continue;
            }
            match self.may_idle_on(solved, guarantee) {
                Some(true) => return Idling::May(guarantee),
                Some(false) => {}
                None => idling = Idling::Unchecked,
            }
        }
        idling
    }

    /// Whether the system still wins `solved` if it never does what `guarantee` asks. `None` if
    /// that cannot be put as a formula.
    pub fn may_idle_on(&mut self, solved: &SolvedGame, guarantee: ConstraintId) -> Option<bool> {
        let never = self.weakener.never_met(guarantee)?;
        let formulas = [solved.game.formulas.as_slice(), &[never]].concat();
        Some(self.is_harder_game_won(solved, &formulas))
    }
}
