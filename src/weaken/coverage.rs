//! Tells when one weakening implies another from the steps that each covers, without solving anything.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::shape::Mode;
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ast::Side;

/// For each case, the steps in which it is still demanded in each [`Timing`], of those that trigger it without meeting it.
/// A reply can be excused in any step, so for that manner all steps count.
pub type Cover = Vec<[Set; 3]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    AtOnce,
    Eventually,
    EventuallyOrExcused,
}

impl Timing {
    pub const ALL: [Self; 3] = [Self::AtOnce, Self::Eventually, Self::EventuallyOrExcused];

    pub fn of(clause: &GuardedClause) -> Self {
        match (clause.is_eventual, &clause.excuse) {
            (false, _) => Self::AtOnce,
            (true, None) => Self::Eventually,
            (true, Some(_)) => Self::EventuallyOrExcused,
        }
    }
}

/// What is left of one constraint. Lists of clauses with the same cover share one version.
pub type Version = usize;

/// The version with no clauses, which needs no analysis of the formula.
const DROPPED: Version = Version::MAX;

/// The version of each constraint that gives way.
pub type Signature = BTreeMap<usize, Version>;

#[derive(Default)]
pub struct Versions {
    covers: Vec<Cover>,
    of_clauses: FxHashMap<(usize, Vec<GuardedClause>), Version>,
    covering: FxHashMap<(usize, Vec<u64>), Version>,
    implications: FxHashMap<(Version, Version), bool>,
}

impl Weakener {
    /// The steps that matter to a clause.
    pub fn ground(&mut self, constraint: usize, case: usize, manner: Timing) -> Set {
        if manner == Timing::EventuallyOrExcused {
            self.store.in_range()
        } else {
            self.open_steps(constraint)[case].clone()
        }
    }

    pub fn cover(&mut self, constraint: usize, clauses: &[GuardedClause]) -> Cover {
        let open = self.open_steps(constraint);
        let mut cover: Cover = open
            .iter()
            .map(|_| Timing::ALL.map(|_| self.store.nothing()))
            .collect();
        for clause in clauses {
            let (manner, sets) = (Timing::of(clause), &mut cover[clause.case]);
            let ground = self.ground(constraint, clause.case, manner);
            let demanded = self.guarded(&ground, constraint, clause);
            // What is demanded at once is demanded eventually too.
            let implied = if manner == Timing::AtOnce { 2 } else { 1 };
            sets[manner as usize..][..implied]
                .iter_mut()
                .for_each(|set| *set = &*set | &demanded);
        }
        if self.shape(constraint).mode == Mode::Liveness {
            let whole = cover
                .iter_mut()
                .zip(&*open)
                .filter(|(sets, open)| sets[Timing::Eventually as usize] == **open);
            whole.for_each(|(sets, _)| {
                sets[Timing::EventuallyOrExcused as usize] = self.store.in_range()
            });
        }
        cover
    }

    /// The steps that matter to a weakening, and in which `clauses` do not demand it.
    fn lacking(
        &mut self,
        clauses: &[GuardedClause],
        Weakening { constraint, clause }: &Weakening,
    ) -> Set {
        let (version, manner) = (self.version(*constraint, clauses), Timing::of(clause));
        &self.ground(*constraint, clause.case, manner)
            - &self.versions.covers[version][clause.case][manner as usize]
    }

    fn version(&mut self, constraint: usize, clauses: &[GuardedClause]) -> Version {
        let key = (constraint, clauses.to_vec());
        if let Some(&known) = self.versions.of_clauses.get(&key) {
            return known;
        }
        let cover = self.cover(constraint, clauses);
        let fingerprint = cover.iter().flatten().map(Set::fingerprint).collect();
        let alike = self
            .versions
            .covering
            .entry((constraint, fingerprint))
            .or_insert(self.versions.covers.len());
        if self.versions.covers.get(*alike) != Some(&cover) {
            *alike = self.versions.covers.len();
            self.versions.covers.push(cover);
        }
        let version = *alike;
        *self.versions.of_clauses.entry(key).or_insert(version)
    }

    /// Whether `clauses` add up to the whole constraint.
    pub fn is_whole(&mut self, constraint: usize, clauses: &[GuardedClause]) -> bool {
        if clauses.is_empty() {
            return false;
        }
        let whole: Vec<GuardedClause> = self.shape(constraint).clauses().collect();
        self.version(constraint, clauses) == self.version(constraint, &whole)
    }

    /// `candidate`, with each constraint that has become whole again no longer counted as lost.
    pub fn normalised(&mut self, mut candidate: Candidate) -> Candidate {
        candidate
            .weakened
            .retain(|&constraint, clauses| !self.is_whole(constraint, clauses));
        candidate
    }

    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        let weakened = self.normalised(candidate.clone()).weakened;
        let version = |(constraint, clauses): (usize, Vec<GuardedClause>)| {
            (
                constraint,
                if clauses.is_empty() {
                    DROPPED
                } else {
                    self.version(constraint, &clauses)
                },
            )
        };
        weakened.into_iter().map(version).collect()
    }

    fn implies(&mut self, strong: Version, weak: Version) -> bool {
        if strong == weak || weak == DROPPED || strong == DROPPED {
            return strong == weak || weak == DROPPED;
        }
        let sets = self.versions.covers[strong]
            .iter()
            .flatten()
            .zip(self.versions.covers[weak].iter().flatten());
        *self
            .versions
            .implications
            .entry((strong, weak))
            .or_insert_with(|| sets.into_iter().all(|(more, less)| less.is_subset(more)))
    }

    /// Whether the two have the same assumptions, and `strong` plainly asks at least as much of the system.
    pub fn asks_as_much(&mut self, strong: &Signature, weak: &Signature) -> bool {
        let is_covered = |(&constraint, &version): (&usize, &Version)| match (
            weak.get(&constraint),
            self.side_of(constraint),
        ) {
            (Some(&other), Side::Guarantee) => self.implies(version, other),
            (other, _) => other == Some(&version),
        };
        let loses_no_more = strong.len() <= weak.len()
            && strong
                .keys()
                .all(|constraint| weak.contains_key(constraint));
        loses_no_more
            && strong.iter().all(is_covered)
            && weak.keys().all(|constraint| {
                self.side_of(*constraint) == Side::Guarantee || strong.contains_key(constraint)
            })
    }

    /// Whether `candidate` plainly demands `weakening` already.
    pub fn demands(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        let Some(clauses) = candidate.weakened.get(&weakening.constraint) else {
            return true;
        };
        let lacking = self.lacking(clauses, weakening);
        self.guarded(&lacking, weakening.constraint, &weakening.clause)
            .is_empty()
    }

    /// Whether `weakening` is all that one of its cases lacks in `candidate`.
    pub fn completes(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        let Some(clauses) = candidate.weakened.get(&weakening.constraint) else {
            return false;
        };
        let lacking = self.lacking(clauses, weakening);
        self.guarded(&lacking, weakening.constraint, &weakening.clause) == lacking
    }

    /// The share of the open steps in which the guarantees no longer demand anything, summed over them.
    pub fn loss(&mut self, candidate: &Candidate) -> u64 {
        let mut loss = 0.0;
        for (&constraint, clauses) in &candidate.weakened {
            let (open, cover) = (self.open_steps(constraint), self.cover(constraint, clauses));
            let lost = open
                .iter()
                .zip(&cover)
                .flat_map(|(open, kept)| kept[..2].iter().map(move |kept| (open - kept).density()));
            loss += if self.side_of(constraint) == Side::Guarantee {
                lost.sum()
            } else {
                0.0
            };
        }
        (loss * 1e9) as u64
    }
}
