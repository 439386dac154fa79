//! What the state bits of a circuit belong to: declared variables, and generators.

use super::{Bit, Wire};
use crate::spec::variable::Variable;

/// A declared variable, with the bits that hold the code of its value.
#[derive(Clone, Debug)]
pub struct EncodedVariable {
    pub variable: Variable,
    /// Least significant first.
    pub bits: Vec<Bit>,
    /// Holds when the bits are the code of some value, and not a spare code.
    pub in_range: Wire,
}

/// A position in [`Circuit::generators`](super::Circuit::generators).
pub type GeneratorId = usize;

/// The hidden state of a past operator, pattern instance, monitor, counter or trigger: some system
/// bits, and the rules that set them. The rules bind the system even where an assumption uses the
/// generator, and they join a game only if one of its formulas does use it.
#[derive(Clone, Debug, Default)]
pub struct Generator {
    pub bits: Vec<Bit>,
    /// Conjuncts of `sys_init`.
    pub initial: Vec<Wire>,
    /// Conjuncts of `sys_trans`.
    pub step: Vec<Wire>,
    /// Goals, which go to whichever side uses the generator.
    pub justice: Vec<Wire>,
    /// The generators that its rules read directly, in ascending order.
    pub uses: Vec<GeneratorId>,
    /// Whether it is a hidden variable with no rules, which the system sets as it likes.
    pub is_choice: bool,
    /// For a counter that does not wrap round.
    pub upward_count: Option<UpwardCount>,
}

/// Conditions on the current state of a counter.
#[derive(Clone, Copy, Debug)]
pub struct UpwardCount {
    /// The counter must be one higher in the next state. That cannot go on for ever.
    pub is_counting: Wire,
    pub is_at_upper_bound: Wire,
}

/// What determines a generator's rules. Formulas that ask for equal keys share one generator, even
/// if they come from different specifications.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::spec) enum GeneratorKey {
    /// A bit with no rules.
    Spare(usize),
    Past(Recurrence),
    Pattern {
        fingerprint: String,
        arguments: Vec<Wire>,
    },
    Monitor {
        fingerprint: String,
    },
    Trigger {
        fingerprint: String,
    },
}

/// The rules of the one bit `b` that a past operator needs:
///
/// ```text
/// b = initial    at the start
/// b' = set ∨ (hold ∧ b)    in every step
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::spec) struct Recurrence {
    pub initial: Wire,
    pub set: Wire,
    pub hold: Wire,
}
