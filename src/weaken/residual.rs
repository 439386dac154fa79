//! Minimises the clauses of one constraint, and groups them into the formulas that will be printed.
//!
//! This is the first stage of the paper's merge. Clauses of one timing become one formula, and a
//! clause is left out if the others cover its steps. The result is irredundant, but need not be the
//! shortest possible.

use std::cmp::Reverse;

use itertools::Itertools;

use super::candidate::{Candidate, GuardedClause};
use super::coverage::{CaseCover, Timing};
use super::literal::Literal;
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ConstraintId;

/// An excuse lengthens a clause as much as this many guards do.
const EXCUSE_LENGTH: usize = 2;

/// One case of a formula, demanded wherever any of `clauses` is. With none, it is demanded whole.
pub struct GuardedCase {
    pub case: usize,
    pub clauses: Vec<GuardedClause>,
}

/// What is left of a constraint in one timing. It is printed as one formula.
pub struct ResidualFormula {
    pub timing: Timing,
    /// Those that are still demanded in some step. There is at least one.
    pub cases: Vec<GuardedCase>,
}

impl ResidualFormula {
    fn guard_count(&self) -> usize {
        let clauses = self.cases.iter().flat_map(|case| &case.clauses);
        clauses.map(|clause| clause.guards.len()).sum()
    }
}

/// The order in which redundant clauses are left out: long ones first, and then narrow ones.
///
/// So the guard `level != 3` outlasts `level = 1` and `level = 2`, and the exception reads
/// `level = 3` with no list of the other values.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RemovalOrder {
    length: Reverse<usize>,
    first_guard: Option<Breadth>,
}

/// How many of its variable's values a literal allows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Breadth {
    OneValue,
    Interval,
    AllButOne,
}

impl RemovalOrder {
    fn of(clause: &GuardedClause) -> Self {
        let mut length = clause.guards.len();
        if clause.excuse.is_some() {
            length += EXCUSE_LENGTH;
        }
        Self {
            length: Reverse(length),
            first_guard: clause.guards.first().map(Breadth::of),
        }
    }
}

impl Breadth {
    fn of(literal: &Literal) -> Self {
        if literal.is_bound {
            Self::Interval
        } else if literal.is_positive {
            Self::OneValue
        } else {
            Self::AllButOne
        }
    }
}

impl Weakener {
    /// What `clauses` demand in each timing, without the clauses that change nothing.
    pub fn residual_formulas(
        &mut self,
        constraint: ConstraintId,
        clauses: &[GuardedClause],
    ) -> Vec<ResidualFormula> {
        let cover = self.cover(constraint, clauses);
        let mut residuals = Vec::new();
        for timing in Timing::ALL {
            let mut cases = Vec::new();
            for (case, case_cover) in cover.cases.iter().enumerate() {
                let group = clauses
                    .iter()
                    .filter(|clause| clause.case == case && Timing::of(clause) == timing)
                    .sorted_by_key(|clause| RemovalOrder::of(clause))
                    .collect_vec();
                cases.extend(self.minimised_case(constraint, &group, case_cover));
            }
            if !cases.is_empty() {
                residuals.push(ResidualFormula { timing, cases });
            }
        }
        residuals
    }

    /// Minimises `clauses`, which share a case and a timing and come in [`RemovalOrder`].
    ///
    /// `case_cover` is what the case's clauses of every timing cover. The result is `None` if these
    /// add nothing to the others.
    fn minimised_case(
        &mut self,
        constraint: ConstraintId,
        clauses: &[&GuardedClause],
        case_cover: &CaseCover,
    ) -> Option<GuardedCase> {
        let first = clauses.first()?;
        let case = first.case;
        let timing = Timing::of(first);
        let care_set = self.care_set(constraint, case, timing);
        let demanded = clauses
            .iter()
            .map(|clause| self.demanded_steps(&care_set, constraint, clause))
            .collect_vec();
        let unions_from = suffix_unions(&demanded, self.store.empty_set());
        let covered = &unions_from[0];

        let adds_nothing = match timing {
            // A case with no open step cannot break, and is kept whole.
            Timing::AtOnce => covered.is_empty() && !care_set.is_empty(),
            Timing::Eventually => covered.is_subset(&case_cover[Timing::AtOnce]),
            Timing::EventuallyOrExcused => {
                covered.is_empty()
                    || case_cover[Timing::Eventually] == self.open_steps(constraint)[case]
            }
        };

        // If the whole care set is covered, the case is demanded whole and needs no clause.
        let mut needed = Vec::new();
        if *covered != care_set {
            let mut covered_by_needed = self.store.empty_set();
            for (position, steps) in demanded.iter().enumerate() {
                let covered_by_later = &unions_from[position + 1];
                if !steps.is_subset(&(&covered_by_needed | covered_by_later)) {
                    covered_by_needed |= steps;
                    needed.push(clauses[position].clone());
                }
            }
            needed.sort();
        }

        if adds_nothing {
            return None;
        }
        Some(GuardedCase {
            case,
            clauses: needed,
        })
    }

    /// The most guards that `candidate` adds to any one printed formula.
    pub fn longest_exception(&mut self, candidate: &Candidate) -> usize {
        let mut longest = 0;
        for (&constraint, clauses) in &candidate.weakened {
            for residual in self.residual_formulas(constraint, clauses) {
                longest = longest.max(residual.guard_count());
            }
        }
        longest
    }
}

/// For each `i` up to and including `sets.len()`, the union of `sets[i..]`.
fn suffix_unions(sets: &[Set], empty: Set) -> Vec<Set> {
    let mut unions = vec![empty];
    for set in sets.iter().rev() {
        let union = &unions[unions.len() - 1] | set;
        unions.push(union);
    }
    unions.reverse();
    unions
}
