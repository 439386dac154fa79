//! Residues: what is left of a condition on a step once a trace's known values are put in.
//!
//! A residue is a set over the unknown and the generated variables. Even a long trace leaves only a
//! few different ones, so each is computed once and then known by an id.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::layout::KnownValues;
use crate::bdd::Set;

/// A set in a [`SetInterner`]. Unlike the set, it can be hashed and compared at no cost.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SetId(usize);

/// Gives equal sets the same id, unless fingerprints collide, which only costs some sharing.
#[derive(Default)]
pub struct SetInterner {
    sets: Vec<Set>,
    by_fingerprint: FxHashMap<u64, SetId>,
}

impl SetInterner {
    pub fn intern(&mut self, set: Set) -> SetId {
        let fingerprint = set.fingerprint();
        if let Some(&id) = self.by_fingerprint.get(&fingerprint)
            && self[id] == set
        {
            return id;
        }
        let id = SetId(self.sets.len());
        self.sets.push(set);
        self.by_fingerprint.insert(fingerprint, id);
        id
    }
}

impl Index<SetId> for SetInterner {
    type Output = Set;

    fn index(&self, id: SetId) -> &Set {
        &self.sets[id.0]
    }
}

pub enum Residue {
    /// The known values alone decide whether the condition holds.
    Decided(bool),
    Open(SetId),
}

/// All that a residue depends on.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct ResidueKey {
    label: usize,
    /// The value, if it is known, of each variable in the condition's support.
    values: Vec<Option<bool>>,
}

#[derive(Default)]
pub struct ResidueCache {
    pub sets: SetInterner,
    residues: FxHashMap<ResidueKey, SetId>,
    /// Kept between lookups, so that a hit allocates nothing.
    key: ResidueKey,
}

impl ResidueCache {
    pub fn entry_count(&self) -> usize {
        self.residues.len()
    }

    /// `label` must tell `condition` from all others that this cache is asked about.
    pub fn residue(&mut self, label: usize, condition: &Set, known: &KnownValues) -> Residue {
        if let Some(holds) = condition.evaluate(|var| known.value(var)) {
            return Residue::Decided(holds);
        }
        let support = condition.support();
        self.key.label = label;
        self.key.values.clear();
        self.key
            .values
            .extend(support.iter().map(|&var| known.value(var)));
        if let Some(&id) = self.residues.get(&self.key) {
            return Residue::Open(id);
        }

        let values: Vec<_> = support
            .iter()
            .filter_map(|&var| Some((var, known.value(var)?)))
            .collect();
        let id = self.sets.intern(condition.restrict(&values));
        self.residues.insert(self.key.clone(), id);
        Residue::Open(id)
    }
}
