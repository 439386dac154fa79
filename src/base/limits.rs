//! The largest input that Relent reads. `docs/limits.md` lists the same figures.

/// One specification file.
pub const SPEC_BYTES: usize = 32 << 20;
/// One trace file.
pub const TRACE_BYTES: usize = 1 << 30;
/// One line or record of a trace.
pub const LINE_BYTES: usize = 16 << 20;
/// Distinct names in a trace that are not those of variables.
pub const FOREIGN_NAMES: usize = 200_000;
/// One record of a bag, such as a message, once it is decompressed.
pub const BAG_RECORD_BYTES: usize = 256 << 20;
/// One chunk of a bag, both as stored and decompressed.
pub const BAG_CHUNK_BYTES: usize = 1 << 30;
/// A bag's `metadata.yaml`.
pub const BAG_METADATA_BYTES: usize = 16 << 20;
/// Distinct channels of a bag, and likewise its schemas.
pub const BAG_CHANNELS: usize = 10_000;
/// All distinct message definitions of a bag together.
pub const BAG_DEFINITION_BYTES: usize = 32 << 20;
/// The name of a topic, a type or an encoding, and the path of a field in its message.
pub const BAG_NAME_BYTES: usize = 512;
/// Message types inside one another.
pub const BAG_NESTING: usize = 32;
/// Fields of a message type with those of its inner types. An array counts as one element.
pub const BAG_TYPE_FIELDS: usize = 10_000;
/// Fields and array elements of a bag that are considered for use.
pub const BAG_PATHS: usize = 20_000_000;
/// Those of them that are used.
pub const BAG_USED_PATHS: usize = 100_000;
/// The used values of a bag that are held back to put them in order of time.
pub const BAG_SORTING_BYTES: usize = 128 << 20;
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
