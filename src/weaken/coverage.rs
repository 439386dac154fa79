//! Tells when one weakening implies another from the steps that each covers, without solving anything.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ast::Side;

/// For each clause, the steps that trigger it without meeting it and in which it is still demanded: at once, and eventually.
pub type Cover = Vec<[Set; 2]>;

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
    pub fn cover(&mut self, constraint: usize, clauses: &[GuardedClause]) -> Cover {
        let open = self.open_steps(constraint);
        let mut cover: Cover = open.iter().map(|_| [self.store.nothing(), self.store.nothing()]).collect();
        for clause in clauses {
            let demanded = self.guarded(&open[clause.case], &clause.guards);
            // What is demanded at once is demanded eventually too.
            cover[clause.case][usize::from(clause.is_eventual)..].iter_mut().for_each(|set| *set = &*set | &demanded);
        }
        cover
    }

    fn version(&mut self, constraint: usize, clauses: &[GuardedClause]) -> Version {
        let key = (constraint, clauses.to_vec());
        if let Some(&known) = self.versions.of_clauses.get(&key) {
            return known;
        }
        let cover = self.cover(constraint, clauses);
        let fingerprint = cover.iter().flatten().map(Set::fingerprint).collect();
        let alike = self.versions.covering.entry((constraint, fingerprint)).or_insert(self.versions.covers.len());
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
        candidate.weakened.retain(|&constraint, clauses| !self.is_whole(constraint, clauses));
        candidate
    }

    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        let weakened = self.normalised(candidate.clone()).weakened;
        let version = |(constraint, clauses): (usize, Vec<GuardedClause>)| {
            (constraint, if clauses.is_empty() { DROPPED } else { self.version(constraint, &clauses) })
        };
        weakened.into_iter().map(version).collect()
    }

    fn implies(&mut self, strong: Version, weak: Version) -> bool {
        if strong == weak || weak == DROPPED || strong == DROPPED {
            return strong == weak || weak == DROPPED;
        }
        let sets = self.versions.covers[strong].iter().flatten().zip(self.versions.covers[weak].iter().flatten());
        *self
            .versions
            .implications
            .entry((strong, weak))
            .or_insert_with(|| sets.into_iter().all(|(more, less)| less.is_subset(more)))
    }

    /// Whether the two have the same assumptions, and `strong` plainly asks at least as much of the system.
    pub fn asks_as_much(&mut self, strong: &Signature, weak: &Signature) -> bool {
        let is_covered =
            |(&constraint, &version): (&usize, &Version)| match (weak.get(&constraint), self.side_of(constraint)) {
                (Some(&other), Side::Guarantee) => self.implies(version, other),
                (other, _) => other == Some(&version),
            };
        let loses_no_more = strong.len() <= weak.len() && strong.keys().all(|constraint| weak.contains_key(constraint));
        loses_no_more
            && strong.iter().all(is_covered)
            && weak
                .keys()
                .all(|constraint| self.side_of(*constraint) == Side::Guarantee || strong.contains_key(constraint))
    }

    /// Whether `candidate` plainly demands `weakening` already.
    pub fn demands(&mut self, candidate: &Candidate, Weakening { constraint, clause }: &Weakening) -> bool {
        let Some(clauses) = candidate.weakened.get(constraint) else { return true };
        let (version, open) = (self.version(*constraint, clauses), self.open_steps(*constraint));
        self.guarded(&open[clause.case], &clause.guards)
            .is_subset(&self.versions.covers[version][clause.case][usize::from(clause.is_eventual)])
    }

    /// Whether `weakening` is all that one of its clauses lacks in `candidate`.
    pub fn completes(&mut self, candidate: &Candidate, Weakening { constraint, clause }: &Weakening) -> bool {
        let Some(clauses) = candidate.weakened.get(constraint) else { return false };
        let (version, open) = (self.version(*constraint, clauses), self.open_steps(*constraint));
        let lacking = &open[clause.case] - &self.versions.covers[version][clause.case][usize::from(clause.is_eventual)];
        self.guarded(&lacking, &clause.guards) == lacking
    }

    /// The share of the open steps in which the guarantees no longer demand anything, summed over them.
    pub fn loss(&mut self, candidate: &Candidate) -> u64 {
        let mut loss = 0.0;
        for (&constraint, clauses) in &candidate.weakened {
            let (open, cover) = (self.open_steps(constraint), self.cover(constraint, clauses));
            let lost =
                open.iter().zip(&cover).flat_map(|(open, kept)| kept.iter().map(move |kept| (open - kept).density()));
            loss += if self.side_of(constraint) == Side::Guarantee { lost.sum() } else { 0.0 };
        }
        (loss * 1e9) as u64
    }
}
