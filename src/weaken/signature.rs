//! Compares candidates by the steps that their clauses cover, without solving anything.
//!
//! The comparisons are sound but not complete. A yes means that one candidate implies the other,
//! constraint by constraint. After a no it may still do so, for a reason that spans several steps
//! or several constraints.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::coverage::{Cover, Timing};
use super::weakener::{ClauseList, Weakener};
use crate::bdd::Set;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;

/// What is left of one constraint, as a position in [`Versions::covers`]. Lists of clauses that
/// have the same cover share a version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Version(usize);

impl Version {
    /// Nothing is left. It has no cover, so a constraint that is only dropped is never analysed.
    const DROPPED: Self = Self(usize::MAX);
}

/// Constraints in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintSet(Vec<ConstraintId>);

impl ConstraintSet {
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.iter().all(|constraint| other.contains(constraint))
    }

    fn contains(&self, constraint: ConstraintId) -> bool {
        self.position(constraint).is_some()
    }

    fn position(&self, constraint: ConstraintId) -> Option<usize> {
        self.0.binary_search(&constraint).ok()
    }

    fn iter(&self) -> impl Iterator<Item = ConstraintId> {
        self.0.iter().copied()
    }
}

/// A candidate up to the choice of clauses: two with the same covers have the same signature.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    weakened: ConstraintSet,
    /// One for each of `weakened`.
    versions: Vec<Version>,
}

impl Signature {
    /// The constraints that give way.
    pub fn weakened(&self) -> &ConstraintSet {
        &self.weakened
    }

    fn version_of(&self, constraint: ConstraintId) -> Option<Version> {
        Some(self.versions[self.weakened.position(constraint)?])
    }
}

#[derive(PartialEq, Eq, Hash)]
struct CoverKey {
    constraint: ConstraintId,
    fingerprint: Vec<u64>,
}

/// Every cover met so far, and what is known about them.
#[derive(Default)]
pub struct Versions {
    covers: Vec<Cover>,
    by_clauses: FxHashMap<ClauseList, Version>,
    by_cover: FxHashMap<CoverKey, Version>,
    /// Whether the first of two versions implies the second.
    implications: FxHashMap<(Version, Version), bool>,
}

impl Versions {
    fn intern(&mut self, constraint: ConstraintId, cover: Cover) -> Version {
        let key = CoverKey {
            constraint,
            fingerprint: cover.fingerprint(),
        };
        // Different covers could share a fingerprint, so the sets are compared too.
        if let Some(&known) = self.by_cover.get(&key)
            && *self.cover(known) == cover
        {
            return known;
        }
        let version = Version(self.covers.len());
        self.covers.push(cover);
        self.by_cover.insert(key, version);
        version
    }

    fn cover(&self, Version(position): Version) -> &Cover {
        &self.covers[position]
    }

    /// Both must be versions of the same constraint.
    fn implies(&mut self, strong: Version, weak: Version) -> bool {
        if strong == weak || weak == Version::DROPPED {
            return true;
        }
        if strong == Version::DROPPED {
            return false;
        }
        if let Some(&known) = self.implications.get(&(strong, weak)) {
            return known;
        }
        let implies = self.cover(strong).contains(self.cover(weak));
        self.implications.insert((strong, weak), implies);
        implies
    }
}

impl Weakener {
    fn version(&mut self, constraint: ConstraintId, clauses: &[GuardedClause]) -> Version {
        let key = ClauseList {
            constraint,
            clauses: clauses.to_vec(),
        };
        if let Some(&known) = self.versions.by_clauses.get(&key) {
            return known;
        }
        let cover = self.cover(constraint, clauses);
        let version = self.versions.intern(constraint, cover);
        self.versions.by_clauses.insert(key, version);
        version
    }

    /// Whether `clauses` add up to the whole constraint.
    pub(super) fn is_whole(&mut self, constraint: ConstraintId, clauses: &[GuardedClause]) -> bool {
        if clauses.is_empty() {
            return false;
        }
        let whole = self.shape(constraint).whole_clauses().collect_vec();
        self.version(constraint, clauses) == self.version(constraint, &whole)
    }

    /// `candidate`, in which a constraint whose clauses add up to the whole no longer gives way.
    pub fn normalised(&mut self, mut candidate: Candidate) -> Candidate {
        candidate
            .weakened
            .retain(|&constraint, clauses| !self.is_whole(constraint, clauses));
        candidate
    }

    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        let mut weakened = Vec::with_capacity(candidate.weakened.len());
        for (&constraint, clauses) in &candidate.weakened {
            if !self.is_whole(constraint, clauses) {
                weakened.push(constraint);
            }
        }
        let mut versions = Vec::with_capacity(weakened.len());
        for &constraint in &weakened {
            let clauses = &candidate.weakened[&constraint];
            if clauses.is_empty() {
                versions.push(Version::DROPPED);
            } else {
                versions.push(self.version(constraint, clauses));
            }
        }
        Signature {
            weakened: ConstraintSet(weakened),
            versions,
        }
    }

    /// Whether the two have the same assumptions, and each guarantee of `strong` covers all that it
    /// does in `weak`. If so, `weak` is realisable whenever `strong` is.
    pub fn asks_as_much(&mut self, strong: &Signature, weak: &Signature) -> bool {
        if !strong.weakened.is_subset(&weak.weakened) {
            return false;
        }
        for (constraint, &strong_version) in strong.weakened.iter().zip(&strong.versions) {
            let weak_version = weak.version_of(constraint).expect("it gives way in both");
            let is_as_strong = match self.side_of(constraint) {
                Side::Assumption => strong_version == weak_version,
                Side::Guarantee => self.versions.implies(strong_version, weak_version),
            };
            if !is_as_strong {
                return false;
            }
        }
        weak.weakened
            .iter()
            .filter(|&constraint| self.side_of(constraint) == Side::Assumption)
            .all(|assumption| strong.weakened.contains(assumption))
    }

    /// Whether `candidate` already covers every step that `weakening` does.
    pub fn demands(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        let Weakening { constraint, clause } = weakening;
        let Some(clauses) = candidate.weakened.get(constraint) else {
            return true;
        };
        let uncovered = self.uncovered_steps(clauses, weakening);
        self.demanded_steps(&uncovered, *constraint, clause)
            .is_empty()
    }

    /// Whether `weakening` covers all that its case still lacks in `candidate`.
    pub fn completes(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        let Weakening { constraint, clause } = weakening;
        let Some(clauses) = candidate.weakened.get(constraint) else {
            return false;
        };
        let uncovered = self.uncovered_steps(clauses, weakening);
        self.demanded_steps(&uncovered, *constraint, clause) == uncovered
    }

    /// The part of the care set of `weakening` that `clauses` do not cover in its timing.
    fn uncovered_steps(&mut self, clauses: &[GuardedClause], weakening: &Weakening) -> Set {
        let Weakening { constraint, clause } = weakening;
        let version = self.version(*constraint, clauses);
        let timing = Timing::of(clause);
        let care_set = self.care_set(*constraint, clause.case, timing);
        care_set - &self.versions.cover(version).cases[clause.case][timing]
    }
}
