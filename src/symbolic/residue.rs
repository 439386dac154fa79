//! What is left of a condition on a step once the known values are put in, numbered so that each is worked out once.

use rustc_hash::FxHashMap;

use crate::bdd::{Set, Var};
use crate::trace::{Cell, UNKNOWN};

pub struct Conjunct {
    set: Set,
    support: Vec<Var>,
}

impl Conjunct {
    pub fn new(set: Set) -> Self {
        Self {
            support: set.support().to_vec(),
            set,
        }
    }
}

#[derive(Default)]
pub struct Memory {
    pub sets: Vec<Set>,
    numbers: FxHashMap<u64, usize>,
    residues: FxHashMap<Vec<usize>, usize>,
    key: Vec<usize>,
    pub successors: FxHashMap<Vec<usize>, usize>,
}

impl Memory {
    pub fn number(&mut self, set: Set) -> usize {
        match self.numbers.get(&set.fingerprint()) {
            Some(&number) if self.sets[number] == set => number,
            _ => {
                self.numbers.insert(set.fingerprint(), self.sets.len());
                self.sets.push(set);
                self.sets.len() - 1
            }
        }
    }

    pub fn size(&self) -> usize {
        self.residues.len() + self.successors.len()
    }

    /// `label` tells `conjunct` from all others that this memory sees.
    pub fn residue(&mut self, label: usize, conjunct: &Conjunct, window: &Window) -> Residue {
        if let Some(holds) = conjunct.set.evaluate(|var| window.value(var)) {
            return Residue::Decided(holds);
        }
        self.key.clear();
        self.key.extend(
            [label].into_iter().chain(
                conjunct
                    .support
                    .iter()
                    .map(|&var| window.value(var).map_or(2, usize::from)),
            ),
        );
        Residue::Open(self.residues.get(&self.key).copied().unwrap_or_else(|| {
            let known: Vec<_> = conjunct
                .support
                .iter()
                .filter_map(|&var| Some((var, window.value(var)?)))
                .collect();
            let number = self.number(conjunct.set.given(&known));
            *self.residues.entry(self.key.clone()).or_insert(number)
        }))
    }
}

/// The known values of two steps in a row.
pub struct Window<'a> {
    /// For each bit of a declared variable, the variable and the bit's place.
    pub places: &'a [Option<(usize, usize)>],
    pub steps: [&'a [Cell]; 2],
}

impl Window<'_> {
    fn value(&self, var: Var) -> Option<bool> {
        let (index, place) = (*self.places.get(var / 2)?)?;
        let cell = self.steps[var % 2]
            .get(index)
            .filter(|&&cell| cell != UNKNOWN)?;
        Some(cell >> place & 1 == 1)
    }
}

pub enum Residue {
    Decided(bool),
    /// By its number in the memory.
    Open(usize),
}
