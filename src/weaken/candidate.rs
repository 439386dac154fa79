//! Weakened specifications as plain data.
//!
//! The paper's three operators on a case `G(a -> b)` all give a [`GuardedClause`]:
//!
//! ```text
//! antecedent weakening     G(a & L -> b)     the guard L
//! consequent weakening     G(a -> b | L)     the guard !L
//! conversion to response   G(a -> F b)       is_eventual
//! ```

use std::collections::BTreeMap;

use itertools::Itertools;

use super::excuse::Excuse;
use super::literal::Literal;
use super::loosen::Shift;
use crate::spec::ConstraintId;

/// One case of a formula, demanded only in the steps where all of its guards hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GuardedClause {
    /// The position of its disjunct in the antecedent.
    pub case: usize,
    /// Whether the consequent need only hold sooner or later.
    pub is_eventual: bool,
    /// In ascending order.
    pub guards: Vec<Literal>,
    /// The faults near which it is not demanded.
    pub excuse: Option<Excuse>,
    /// How the formula's numbers have moved. All clauses of a formula have the same shifts, and if
    /// there are any, no other weakening.
    pub shifts: Vec<Shift>,
}

/// A clause, with the constraint that it is a part of.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Weakening {
    pub constraint: ConstraintId,
    pub clause: GuardedClause,
}

/// A specification, as its difference from the original. The default is the original itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Candidate {
    /// The constraints that give way, each with the sorted clauses that are still demanded of it.
    pub weakened: BTreeMap<ConstraintId, Vec<GuardedClause>>,
}

/// How one candidate is derived from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    /// The paper's antecedent weakening.
    Antecedent,
    /// Nothing changes.
    AsIs,
    /// A whole clause is demanded.
    Clause,
    /// The paper's consequent weakening.
    Consequent,
    /// Constraints are dropped altogether.
    Drop,
    /// The paper's conversion to response or justice.
    Eventually,
    /// Assumptions take the exceptions that admit the traces.
    Exception,
    /// A guarantee gives way near a fault.
    Excuse,
    /// Several weakenings are conjoined.
    Merge,
    /// A guarantee returns to what the original has.
    Restore,
}

impl GuardedClause {
    /// The case with no guard or excuse, demanded at once.
    pub fn whole(case: usize) -> Self {
        Self {
            case,
            is_eventual: false,
            guards: Vec::new(),
            excuse: None,
            shifts: Vec::new(),
        }
    }

    /// The same clause, demanded only eventually.
    pub fn eventual(self) -> Self {
        Self {
            is_eventual: true,
            ..self
        }
    }

    pub fn with_guard(&self, guard: Literal) -> Self {
        let mut clause = self.clone();
        clause.guards.push(guard);
        clause.guards.sort_unstable();
        clause
    }

    pub fn weakening_of(self, constraint: ConstraintId) -> Weakening {
        Weakening {
            constraint,
            clause: self,
        }
    }

    /// How many operators lead to it from a whole clause that is demanded at once.
    pub fn operator_count(&self) -> usize {
        let mut count = self.guards.len();
        if self.is_eventual {
            count += 1;
        }
        if self.excuse.is_some() || !self.shifts.is_empty() {
            count += 1;
        }
        count
    }
}

impl Candidate {
    /// A copy in which `constraints` are dropped altogether.
    pub fn without(&self, constraints: impl IntoIterator<Item = ConstraintId>) -> Self {
        let mut candidate = self.clone();
        for constraint in constraints {
            candidate.weakened.insert(constraint, Vec::new());
        }
        candidate
    }

    /// A copy in which `constraint` is as the original has it.
    pub fn restoring(&self, constraint: ConstraintId) -> Self {
        let mut candidate = self.clone();
        candidate.weakened.remove(&constraint);
        candidate
    }

    /// A copy in which `clauses` are all that is left of `constraint`.
    pub fn replacing(
        &self,
        constraint: ConstraintId,
        clauses: impl IntoIterator<Item = GuardedClause>,
    ) -> Self {
        let mut candidate = self.clone();
        candidate
            .weakened
            .insert(constraint, clauses.into_iter().sorted().collect());
        candidate
    }

    /// A copy that demands `weakenings` too.
    pub fn with<'a>(&self, weakenings: impl IntoIterator<Item = &'a Weakening>) -> Self {
        let mut candidate = self.clone();
        for Weakening { constraint, clause } in weakenings {
            // A constraint that does not give way implies all of its weakenings already.
            let Some(clauses) = candidate.weakened.get_mut(constraint) else {
                continue;
            };
            if let Err(position) = clauses.binary_search(clause) {
                clauses.insert(position, clause.clone());
            }
        }
        candidate
    }

    /// The first excuse among the clauses that are left of `guarantee`.
    pub fn excuse_of(&self, guarantee: ConstraintId) -> Option<&Excuse> {
        let clauses = self.weakened.get(&guarantee)?;
        let mut excuses = clauses.iter().filter_map(|clause| clause.excuse.as_ref());
        excuses.find(|excuse| !excuse.faults.is_empty())
    }

    /// How the numbers of `assumption` have moved.
    pub fn shifts_of(&self, assumption: ConstraintId) -> &[Shift] {
        match self
            .weakened
            .get(&assumption)
            .and_then(|clauses| clauses.first())
        {
            Some(clause) => &clause.shifts,
            None => &[],
        }
    }

    /// The assumptions whose numbers have moved.
    pub fn loosened(&self) -> Vec<ConstraintId> {
        let mut loosened: Vec<ConstraintId> = self.weakened.keys().copied().collect();
        loosened.retain(|&constraint| !self.shifts_of(constraint).is_empty());
        loosened
    }

    pub fn has_looser_number(&self) -> bool {
        !self.loosened().is_empty()
    }

    /// The shortest patience among its excuses, if a guarantee gives way to an overdue assumption.
    pub fn patience(&self) -> Option<usize> {
        let excuses = self
            .weakened
            .keys()
            .filter_map(|&guarantee| self.excuse_of(guarantee));
        excuses
            .map(|excuse| excuse.patience)
            .filter(|&patience| patience > 0)
            .min()
    }

    /// Whether nothing at all is left of `constraint`.
    pub fn drops(&self, constraint: ConstraintId) -> bool {
        self.weakened.get(&constraint).is_some_and(Vec::is_empty)
    }

    /// All that is still demanded of the constraints that give way.
    pub fn weakenings(&self) -> impl Iterator<Item = Weakening> {
        self.weakened.iter().flat_map(|(&constraint, clauses)| {
            clauses
                .iter()
                .map(move |clause| clause.clone().weakening_of(constraint))
        })
    }
}
