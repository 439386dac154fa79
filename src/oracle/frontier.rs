//! The verdicts that follow from earlier ones by monotonicity.
//!
//! A realisable candidate settles every weaker one, and an unrealisable candidate every stronger
//! one. So only the strongest of the former and the weakest of the latter need to be kept. Weaker
//! means by [`Weakener::asks_as_much`], and never by language, since formulas with the same
//! language can make different games.

use std::collections::BTreeMap;

use crate::weaken::{ConstraintSet, Signature, Weakener};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Realisable,
    Unrealisable,
}

impl Verdict {
    pub fn of(is_realisable: bool) -> Self {
        if is_realisable {
            Self::Realisable
        } else {
            Self::Unrealisable
        }
    }

    /// Whether this verdict on `known` holds for `other` too.
    fn carries_over(self, weakener: &mut Weakener, known: &Signature, other: &Signature) -> bool {
        match self {
            Self::Realisable => weakener.asks_as_much(known, other),
            Self::Unrealisable => weakener.asks_as_much(other, known),
        }
    }

    /// What [`Self::carries_over`] needs of the constraints that give way in the two candidates.
    fn may_carry_over(self, known: &ConstraintSet, other: &ConstraintSet) -> bool {
        match self {
            Self::Realisable => known.is_subset(other),
            Self::Unrealisable => other.is_subset(known),
        }
    }
}

/// Candidates that have one verdict, of which none settles another.
pub struct Frontier {
    verdict: Verdict,
    /// Grouped by the constraints that give way, so that one test passes over a whole group.
    groups: BTreeMap<ConstraintSet, Vec<Signature>>,
}

impl Frontier {
    pub fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            groups: BTreeMap::new(),
        }
    }

    /// Whether some member shows that `signature` has the frontier's verdict.
    pub fn settles(&self, weakener: &mut Weakener, signature: &Signature) -> bool {
        self.groups
            .iter()
            .filter(|(weakened, _)| self.verdict.may_carry_over(weakened, signature.weakened()))
            .flat_map(|(_, members)| members)
            .any(|member| self.verdict.carries_over(weakener, member, signature))
    }

    /// Adds a candidate that no member settles, and removes the members that it settles.
    pub fn insert(&mut self, weakener: &mut Weakener, signature: Signature) {
        for (weakened, members) in &mut self.groups {
            if self.verdict.may_carry_over(signature.weakened(), weakened) {
                members.retain(|member| !self.verdict.carries_over(weakener, &signature, member));
            }
        }
        self.groups.retain(|_, members| !members.is_empty());
        let group = self.groups.entry(signature.weakened().clone()).or_default();
        group.push(signature);
    }
}
