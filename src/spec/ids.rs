//! How the rest of the program refers to the parts of a specification.

use crate::base::define_id;

define_id! {
    /// A position in [`Spec::constraints`](super::Spec::constraints).
    ConstraintId
}

define_id! {
    /// A position in [`Spec::variables`](super::Spec::variables), and so a column of a trace.
    VariableId
}
