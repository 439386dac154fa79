//! Recursion over formulas, which users' files may nest deeper than a thread's stack allows.

const MIN_FREE_BYTES: usize = 128 << 10;
const NEW_STACK_BYTES: usize = 2 << 20;

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
pub fn with_enough_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(MIN_FREE_BYTES, NEW_STACK_BYTES, work)
}
