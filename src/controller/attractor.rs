//! The iterates of an attractor, for steering a play towards its target.

use crate::bdd::Set;

/// The iterates of `μS. target ∨ predecessor(S)`, smallest first. The position of the first one
/// that holds a state is that state's distance from `target`.
pub fn attractor_iterates(
    target: Set,
    mut predecessor: impl FnMut(&Set) -> Set,
) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(target), move |states| {
        let wider = states | predecessor(states);
        if wider == *states { None } else { Some(wider) }
    })
}
