//! Ways for a goal to give way that the controller cannot escape by its own choice.

use super::fair_play::RequiredFairness;
use super::verdicts::Oracle;
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, Excuse, GuardedClause, Reach, ShapeKind, When, has_faulty_step};

impl Oracle {
    /// `candidate`, in which `goal` is owed each time that a broken liveness assumption is met, if
    /// that will do for one of them. Unlike waiting until it is overdue, this is conservative.
    pub fn owed_when_assumption_is_met(
        &mut self,
        fairness: RequiredFairness,
        candidate: &Candidate,
        goal: ConstraintId,
    ) -> Option<Candidate> {
        let shape = self.shape(goal);
        if !shape.is_goal() {
            return None;
        }
        for assumption in self.weakener.excusing_faults(candidate) {
            if has_faulty_step(self.spec(), assumption) {
                continue;
            }
            let excuse = Excuse {
                faults: vec![assumption],
                reach: Reach::Waiting,
                patience: 0,
            };
            let owed = candidate.replacing(goal, shape.excused_clauses(&excuse));
            if self.holds_controller_to(goal, fairness, &owed) {
                return Some(owed);
            }
        }
        None
    }

    /// `candidate`, in which the goal or response `guarantee` is also met by the first literal on
    /// an input that will do: `GF(goal | jam)`.
    pub fn met_by_an_input(
        &mut self,
        fairness: RequiredFairness,
        candidate: &Candidate,
        guarantee: ConstraintId,
    ) -> Option<Candidate> {
        let shape = self.shape(guarantee);
        if shape.kind != ShapeKind::Liveness {
            return None;
        }
        let unguarded = shape.excused_clauses(&Excuse::by_guards_alone());
        for &guard in &shape.possible_guards {
            if guard.when != When::Now || !self.spec().variables()[guard.variable].is_input {
                continue;
            }
            let clauses: Vec<GuardedClause> = unguarded
                .iter()
                .map(|clause| clause.with_guard(guard))
                .collect();
            // `GF(goal | !goal)` asks nothing, and dropping the goal says so more plainly.
            if self.weakener.is_met_under(guarantee, guard) {
                continue;
            }
            let met = candidate.replacing(guarantee, clauses);
            if self.holds_controller_to(guarantee, fairness, &met) {
                return Some(met);
            }
        }
        None
    }

    /// Whether `candidate` meets `fairness`, and does not let the controller idle on `guarantee`.
    pub fn holds_controller_to(
        &mut self,
        guarantee: ConstraintId,
        fairness: RequiredFairness,
        candidate: &Candidate,
    ) -> bool {
        if !fairness.is_met(self, candidate) {
            return false;
        }
        let solved = self.solve(candidate);
        self.may_idle_on(&solved, guarantee) != Some(true)
    }
}
