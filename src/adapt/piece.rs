//! Weakenings as data. A formula that gives way is replaced by the pieces of it that are still demanded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::spectra::ast::{Binary, Expr, Unary};
use crate::spectra::{Domain, Variable};
use crate::trace::{Cell, Trace, UNKNOWN};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum When {
    Now,
    Next,
    Before,
}

/// `variable = value` or `variable <= value`, or the opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Literal {
    pub when: When,
    pub variable: usize,
    pub is_bound: bool,
    pub value: Cell,
    pub holds: bool,
}

/// One clause of a formula, demanded only where all the guards hold, at once or only eventually.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Piece {
    /// Which disjunct of the antecedent.
    pub clause: usize,
    pub is_eventual: bool,
    pub guards: Vec<Literal>,
}

/// A piece, with the position of its constraint.
pub type Part = (usize, Piece);

/// A specification, as its difference from the original: the constraints that give way, and what is left of each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Candidate {
    pub lost: BTreeMap<usize, Vec<Piece>>,
}

impl Literal {
    pub fn negated(self) -> Self {
        Self { holds: !self.holds, ..self }
    }

    pub fn expr(self, variables: &[Variable]) -> Expr {
        let Variable { domain, .. } = &variables[self.variable];
        let (subject, value) = (variables[self.variable].expr(), domain.constant(self.value));
        let test = |holds: bool| match (domain, self.is_bound, holds) {
            (Domain::Boolean, ..) => domain.test(subject, holds.into()),
            (Domain::Enum(values), _, false) if values.len() == 2 => domain.test(subject, 1 - self.value),
            (_, false, _) => Expr::binary(if holds { Binary::Eq } else { Binary::Ne }, subject, value),
            (_, true, _) => Expr::binary(if holds { Binary::Le } else { Binary::Gt }, subject, value),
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
            When::Before if time == 0 => return Some(!self.holds),
            When::Before => time - 1,
        };
        let cell = Some(trace.step(time)[self.variable]).filter(|&cell| cell != UNKNOWN)?;
        Some(self.holds == if self.is_bound { cell <= self.value } else { cell == self.value })
    }
}

impl Piece {
    pub fn whole(clause: usize, is_eventual: bool) -> Self {
        Self { clause, is_eventual, guards: Vec::new() }
    }

    pub fn guarded(&self, literal: Literal) -> Self {
        let mut piece = self.clone();
        piece.guards.push(literal);
        piece.guards.sort_unstable();
        piece
    }
}

impl Candidate {
    /// With these constraints dropped altogether.
    pub fn without(&self, constraints: impl IntoIterator<Item = usize>) -> Self {
        let mut candidate = self.clone();
        candidate.lost.extend(constraints.into_iter().map(|constraint| (constraint, Vec::new())));
        candidate
    }

    /// With `constraint` as the original has it.
    pub fn restoring(&self, constraint: usize) -> Self {
        let mut candidate = self.clone();
        candidate.lost.remove(&constraint);
        candidate
    }

    /// With these pieces demanded too.
    pub fn with<'a>(&self, parts: impl IntoIterator<Item = &'a Part>) -> Self {
        let mut candidate = self.clone();
        for (constraint, piece) in parts {
            if let Some(pieces) = candidate.lost.get_mut(constraint)
                && let Err(place) = pieces.binary_search(piece)
            {
                pieces.insert(place, piece.clone());
            }
        }
        candidate
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.lost.iter().flat_map(|(&constraint, pieces)| pieces.iter().map(move |piece| (constraint, piece.clone())))
    }
}
