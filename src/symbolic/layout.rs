//! Which bits make up a state, and conversions between their values and the cells of a trace.

use std::rc::Rc;

use crate::bdd::{Set, Var, bit_of, is_next, now};
use crate::spec::VariableId;
use crate::spec::ast::Side;
use crate::spec::circuit::{Bit, EncodedVariable};
use crate::trace::{Cell, UNKNOWN};

/// The bits that make up a state of one game or automaton.
#[derive(Clone)]
pub struct Layout {
    /// The declared variables.
    pub variables: Rc<[EncodedVariable]>,
    /// The bits of past operators, patterns, monitors and the like. The system sets them.
    pub generated: Vec<Bit>,
}

/// Values for some BDD variables.
pub type Valuation = Vec<(Var, bool)>;

/// Where a bit stands in the code of a declared variable.
#[derive(Clone, Copy)]
pub struct BitPlace {
    variable: VariableId,
    /// Counted from the least significant bit.
    digit: usize,
}

impl Layout {
    /// The bits that one player sets: the environment for `Side::Assumption`, and else the system.
    ///
    /// They come in the order in which a canonical choice weighs them: variables as declared, each
    /// from its most significant bit, and then the generated bits.
    pub fn bits_of(&self, side: Side) -> impl Iterator<Item = Bit> {
        let is_env = side == Side::Assumption;
        let generated: &[Bit] = if is_env { &[] } else { &self.generated };
        self.variables
            .iter()
            .filter(move |encoded| encoded.variable.is_input == is_env)
            .flat_map(|encoded| encoded.bits.iter().rev())
            .chain(generated)
            .copied()
    }

    pub fn env_bits(&self) -> impl Iterator<Item = Bit> {
        self.bits_of(Side::Assumption)
    }

    /// The bits of the outputs, and the generated bits.
    pub fn sys_bits(&self) -> impl Iterator<Item = Bit> {
        self.bits_of(Side::Guarantee)
    }

    pub fn all_bits(&self) -> impl Iterator<Item = Bit> {
        self.env_bits().chain(self.sys_bits())
    }

    /// The place of each bit, indexed by the bit. A generated bit has none.
    pub fn bit_places(&self) -> Vec<Option<BitPlace>> {
        let bit_count = self.all_bits().max().map_or(0, |last| last + 1);
        let mut places = vec![None; bit_count];
        for (position, encoded) in self.variables.iter().enumerate() {
            let variable = VariableId::new(position);
            for (digit, &bit) in encoded.bits.iter().enumerate() {
                places[bit] = Some(BitPlace { variable, digit });
            }
        }
        places
    }

    /// A cell for each declared variable. It is unknown if `valuation` leaves out one of its bits.
    pub fn decode(&self, valuation: &[(Var, bool)]) -> Vec<Cell> {
        let last_bit = valuation.iter().map(|&(var, _)| bit_of(var)).max();
        let mut bit_values = vec![None; last_bit.map_or(0, |last| last + 1)];
        for &(var, value) in valuation {
            bit_values[bit_of(var)] = Some(value);
        }
        self.variables
            .iter()
            .map(|encoded| code_of(&encoded.bits, &bit_values))
            .collect()
    }

    /// The values of the bits of the known cells. `var_of` is `now` or `next`.
    pub fn encode(&self, cells: &[Cell], var_of: fn(Bit) -> Var) -> Valuation {
        let mut valuation = Valuation::new();
        for (encoded, &cell) in self.variables.iter().zip(cells) {
            if cell == UNKNOWN {
                continue;
            }
            for (digit, &bit) in encoded.bits.iter().enumerate() {
                valuation.push((var_of(bit), has_digit(cell, digit)));
            }
        }
        valuation
    }
}

/// The number that `bits` spell, least significant first, or `UNKNOWN` if one has no value.
fn code_of(bits: &[Bit], bit_values: &[Option<bool>]) -> Cell {
    let mut code = 0;
    for &bit in bits.iter().rev() {
        let Some(&Some(value)) = bit_values.get(bit) else {
            return UNKNOWN;
        };
        code = 2 * code + Cell::from(value);
    }
    code
}

fn has_digit(cell: Cell, digit: usize) -> bool {
    (cell >> digit) & 1 == 1
}

/// What two consecutive steps of a trace say about the BDD variables.
pub struct KnownValues<'a> {
    /// From [`Layout::bit_places`].
    pub places: &'a [Option<BitPlace>],
    /// The cells of the current step. Empty if there is no such step.
    pub now: &'a [Cell],
    /// The cells of the next step. Empty if there is no such step.
    pub next: &'a [Cell],
}

impl KnownValues<'_> {
    /// `None` for a generated bit, an unknown cell or a missing step.
    pub fn value(&self, var: Var) -> Option<bool> {
        let place = self.places.get(bit_of(var))?.as_ref()?;
        let step = if is_next(var) { self.next } else { self.now };
        let cell = *step.get(place.variable.index())?;
        if cell == UNKNOWN {
            return None;
        }
        Some(has_digit(cell, place.digit))
    }
}

/// The BDD variables of `bits`, in ascending order. `var_of` is `now` or `next`.
pub fn sorted_vars(bits: impl Iterator<Item = Bit>, var_of: fn(Bit) -> Var) -> Vec<Var> {
    let mut vars: Vec<Var> = bits.map(var_of).collect();
    vars.sort_unstable();
    vars
}

/// Values of next-state variables, as values of the current-state variables of the same bits.
pub fn as_current_state(valuation: &[(Var, bool)]) -> Valuation {
    valuation
        .iter()
        .map(|&(var, value)| (now(bit_of(var)), value))
        .collect()
}

/// Whether `state` is in `set`. False also if the answer needs a variable that `state` leaves out.
pub fn contains(set: &Set, state: &Valuation) -> bool {
    set.evaluate(|var| value_in(state, var)) == Some(true)
}

fn value_in(state: &Valuation, wanted: Var) -> Option<bool> {
    let &(_, value) = state.iter().find(|&&(var, _)| var == wanted)?;
    Some(value)
}
