//! Weakenings as data. A formula that gives way is replaced by the clauses of it that are still demanded.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::fault::Excuse;
use crate::spec::ast::{Binary, Expr, Unary};
use crate::spec::{Domain, Variable};
use crate::trace::{Cell, Trace, UNKNOWN};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum When {
    Now,
    Next,
    Before,
}

/// `variable = value` or `variable <= value`, or the opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub when: When,
    pub variable: usize,
    pub is_bound: bool,
    pub value: Cell,
    pub holds: bool,
}

/// One clause of a formula, demanded only where all the guards hold, at once or only eventually.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GuardedClause {
    /// Which disjunct of the antecedent.
    pub case: usize,
    pub is_eventual: bool,
    pub guards: Vec<Literal>,
    /// The faults near which it is not demanded.
    pub excuse: Option<Excuse>,
}

/// What is still demanded of one constraint that gives way.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Weakening {
    pub constraint: usize,
    pub clause: GuardedClause,
}

/// A specification, as its difference from the original: the constraints that give way, and what is left of each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Candidate {
    pub weakened: BTreeMap<usize, Vec<GuardedClause>>,
}

impl Literal {
    pub fn negated(self) -> Self {
        Self {
            holds: !self.holds,
            ..self
        }
    }

    pub fn expr(self, variables: &[Variable]) -> Expr {
        let Variable { domain, .. } = &variables[self.variable];
        let (subject, value) = (variables[self.variable].expr(), domain.constant(self.value));
        let test = |holds: bool| match (domain, self.is_bound, holds) {
            (Domain::Boolean, ..) => domain.test(subject, holds.into()),
            (Domain::Enum(values), _, false) if values.len() == 2 => {
                domain.test(subject, 1 - self.value)
            }
            (_, false, _) => {
                Expr::binary(if holds { Binary::Eq } else { Binary::Ne }, subject, value)
            }
            (_, true, _) => {
                Expr::binary(if holds { Binary::Le } else { Binary::Gt }, subject, value)
            }
        };
        match (self.when, self.holds) {
            (When::Now, holds) => test(holds),
            (When::Next, holds) => Expr::unary(Unary::Next, test(holds)),
            (When::Before, true) => Expr::unary(Unary::Prev, test(true)),
            (When::Before, false) => Expr::unary(Unary::Not, Expr::unary(Unary::Prev, test(true))),
        }
    }

    /// Its truth when step `time` is now, if that was observed.
    pub fn observed(self, trace: &Trace, time: usize) -> Option<bool> {
        let time = match self.when {
            When::Now => time,
            When::Next => trace.after(time)?,
            When::Before if time == 0 => return trace.excerpt.is_none().then_some(!self.holds),
            When::Before => time - 1,
        };
        let cell = Some(trace.step(time)[self.variable]).filter(|&cell| cell != UNKNOWN)?;
        Some(
            self.holds
                == if self.is_bound {
                    cell <= self.value
                } else {
                    cell == self.value
                },
        )
    }
}

impl GuardedClause {
    pub fn whole(case: usize, is_eventual: bool) -> Self {
        Self {
            case,
            is_eventual,
            guards: Vec::new(),
            excuse: None,
        }
    }

    pub fn of(self, constraint: usize) -> Weakening {
        Weakening {
            constraint,
            clause: self,
        }
    }

    /// How many operators it is away from a whole clause that is demanded at once.
    pub fn distance(&self) -> usize {
        self.guards.len() + usize::from(self.is_eventual) + usize::from(self.excuse.is_some())
    }

    /// The same clause, demanded only eventually.
    pub fn eventual(self) -> Self {
        Self {
            is_eventual: true,
            ..self
        }
    }

    pub fn guarded(&self, literal: Literal) -> Self {
        let mut clause = self.clone();
        clause.guards.push(literal);
        clause.guards.sort_unstable();
        clause
    }
}

impl Candidate {
    /// With these constraints dropped altogether.
    pub fn without(&self, constraints: impl IntoIterator<Item = usize>) -> Self {
        let mut candidate = self.clone();
        candidate.weakened.extend(
            constraints
                .into_iter()
                .map(|constraint| (constraint, Vec::new())),
        );
        candidate
    }

    /// With `constraint` as the original has it.
    pub fn restoring(&self, constraint: usize) -> Self {
        let mut candidate = self.clone();
        candidate.weakened.remove(&constraint);
        candidate
    }

    /// With `clauses` as all that is left of `constraint`.
    pub fn replacing(
        &self,
        constraint: usize,
        clauses: impl IntoIterator<Item = GuardedClause>,
    ) -> Self {
        let mut candidate = self.clone();
        candidate
            .weakened
            .insert(constraint, clauses.into_iter().sorted().collect());
        candidate
    }

    /// Near which faults `guarantee` gives way, if that is known.
    pub fn excuse_of(&self, guarantee: usize) -> Option<&Excuse> {
        self.weakened
            .get(&guarantee)?
            .iter()
            .find_map(|clause| clause.excuse.as_ref())
    }

    /// With these clauses demanded too.
    pub fn with<'a>(&self, weakenings: impl IntoIterator<Item = &'a Weakening>) -> Self {
        let mut candidate = self.clone();
        for Weakening { constraint, clause } in weakenings {
            if let Some(clauses) = candidate.weakened.get_mut(constraint)
                && let Err(place) = clauses.binary_search(clause)
            {
                clauses.insert(place, clause.clone());
            }
        }
        candidate
    }

    pub fn weakenings(&self) -> impl Iterator<Item = Weakening> {
        self.weakened.iter().flat_map(|(&constraint, clauses)| {
            clauses
                .iter()
                .map(move |clause| clause.clone().of(constraint))
        })
    }
}

/// A step from one candidate to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    Antecedent,
    AsIs,
    /// A whole clause is demanded.
    Clause,
    Consequent,
    Drop,
    Eventually,
    Exception,
    /// A guarantee gives way near a fault.
    Excuse,
    Merge,
    Restore,
}
