//! Prints the syntax tree as text that the Spectra tool reads, mostly through `Display`.

mod document;
mod expr;
mod formula;

/// Runs one level of a recursion over a syntax tree, on a new piece of stack if little is left.
pub(super) fn with_enough_stack<T>(work: impl FnOnce() -> T) -> T {
    const RED_ZONE_BYTES: usize = 64 << 10;
    const NEW_STACK_BYTES: usize = 1 << 20;
    stacker::maybe_grow(RED_ZONE_BYTES, NEW_STACK_BYTES, work)
}
