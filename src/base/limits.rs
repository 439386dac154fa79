//! The largest input that Relent reads. `docs/limits.md` lists the same figures.

/// One specification file.
pub const SPEC_BYTES: usize = 32 << 20;
/// One trace file.
pub const TRACE_BYTES: usize = 1 << 30;
/// One line or record of a trace.
pub const LINE_BYTES: usize = 16 << 20;
/// Distinct names in a trace that are not those of variables.
pub const FOREIGN_NAMES: usize = 200_000;
/// One saved exploration.
pub const SAVED_BYTES: usize = 1 << 30;
/// Brackets and operators inside one another, in one formula.
pub const NESTING: usize = 1_000;
/// The same, once defines and predicates are expanded.
pub const EXPANDED_NESTING: usize = 4_000;
/// Bits of state, generated ones included.
pub const BITS: usize = 16_000;
/// Values of one integer type.
pub const INTEGER_VALUES: i64 = 1 << 30;
/// Magnitude of any intermediate integer.
pub const INTEGER_MAGNITUDE: i64 = 1 << 60;
/// Instances of one quantifier or parameterised constraint.
pub const INSTANCES: usize = 100_000;
/// Operators in a specification once everything is unrolled.
pub const UNROLLED: usize = 2_000_000;
/// States of a trigger's automaton, and the count in `{n,m}`.
pub const REGEX_STATES: usize = 4_096;
/// Steps in one log, unless it is read as a stream.
pub const TRACE_STEPS: usize = 10_000_000;
/// Values in such a log: its steps times the variables.
pub const TRACE_CELLS: usize = 250_000_000;
/// Weakenings that a search may have to choose from at once.
pub const WEAKENINGS: usize = 50_000;
/// Transitions of a strategy that is written out state by state.
pub const EXPLICIT_MOVES: usize = 2_000_000;
