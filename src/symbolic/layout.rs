//! Which bits make up a state, and their values as the cells of a trace.

use std::rc::Rc;

use crate::bdd::{Set, Var, now};
use crate::spec::circuit::{Bit, Encoded};
use crate::trace::{Cell, UNKNOWN};

/// Which bits make up a state.
#[derive(Clone)]
pub struct Layout {
    pub variables: Rc<[Encoded]>,
    pub generated: Vec<Bit>,
}

/// Values for some variables.
pub type Valuation = Vec<(Var, bool)>;

impl Layout {
    /// The bits of the inputs or of all that the system sets, in the order that canonical choices weigh them.
    pub fn bits(&self, inputs: bool) -> impl Iterator<Item = Bit> {
        let declared = self
            .variables
            .iter()
            .filter(move |encoded| encoded.variable.is_input == inputs);
        declared
            .flat_map(|encoded| encoded.bits.iter().rev())
            .chain(self.generated.iter().filter(move |_| !inputs))
            .copied()
    }

    pub fn all_bits(&self) -> impl Iterator<Item = Bit> {
        self.bits(true).chain(self.bits(false))
    }

    /// For each bit of a declared variable, the variable and the bit's place in it.
    pub fn places(&self) -> Vec<Option<(usize, usize)>> {
        let mut places = vec![None; self.all_bits().max().map_or(0, |last| last + 1)];
        for (index, encoded) in self.variables.iter().enumerate() {
            encoded
                .bits
                .iter()
                .enumerate()
                .for_each(|(place, &bit)| places[bit] = Some((index, place)));
        }
        places
    }

    /// The declared variables' values; unknown where `valuation` leaves a bit out.
    pub fn decode(&self, valuation: &[(Var, bool)]) -> Vec<Cell> {
        let mut values = vec![
            None;
            valuation
                .iter()
                .map(|value| value.0 / 2 + 1)
                .max()
                .unwrap_or(0)
        ];
        valuation
            .iter()
            .for_each(|&(var, value)| values[var / 2] = Some(value));
        let code = |bits: &[Bit]| {
            bits.iter().rev().try_fold(0, |code, bit| {
                Some(2 * code + Cell::from((*values.get(*bit)?)?))
            })
        };
        self.variables
            .iter()
            .map(|encoded| code(&encoded.bits).unwrap_or(UNKNOWN))
            .collect()
    }

    /// The bits of the known cells, at the time that `var` picks.
    pub fn encode(&self, cells: &[Cell], var: fn(Bit) -> Var) -> Valuation {
        let known = self
            .variables
            .iter()
            .zip(cells)
            .filter(|(_, cell)| **cell != UNKNOWN);
        known
            .flat_map(|(encoded, &cell)| {
                encoded
                    .bits
                    .iter()
                    .enumerate()
                    .map(move |(place, &bit)| (var(bit), cell >> place & 1 == 1))
            })
            .collect()
    }
}

/// The variables of `bits` at one time, in ascending order.
pub fn vars(bits: impl Iterator<Item = Bit>, var: fn(Bit) -> Var) -> Vec<Var> {
    let mut vars: Vec<Var> = bits.map(var).collect();
    vars.sort_unstable();
    vars
}

/// A valuation of next variables as one of current variables.
pub fn entered(valuation: &[(Var, bool)]) -> Valuation {
    valuation
        .iter()
        .map(|&(var, value)| (now(var / 2), value))
        .collect()
}

pub fn contains(set: &Set, state: &Valuation) -> bool {
    set.evaluate(|var| {
        state
            .iter()
            .find(|value| value.0 == var)
            .map(|value| value.1)
    }) == Some(true)
}
