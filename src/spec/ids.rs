//! How the rest of the program refers to the parts of a specification.

/// A position in [`Spec::constraints`](super::Spec::constraints).
pub type ConstraintId = usize;

/// A position in [`Spec::variables`](super::Spec::variables), and so a column of a trace.
pub type VariableId = usize;
