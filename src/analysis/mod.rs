//! Questions about specifications and solutions that are no part of a search.

mod check;
mod compare;
mod evaluate;
mod inspect;
mod preference;
mod replay;
mod scenario;
mod stress;

pub use self::check::{Checker, Explanation};
pub use self::compare::{Comparison, Strength, Witness, compare, verify};
pub use self::evaluate::{Evaluation, Matchup, evaluate};
pub use self::inspect::{
    Checklist, LONGEST_READABLE, checklist, explain, has_long_exceptions, start_walk, states_where,
    witness,
};
pub use self::preference::{Hasse, Item, Order, OrderBy, preference_order};
pub use self::replay::{Replay, replay};
pub use self::scenario::{judge, question};
pub use self::stress::{Breakage, Harm, Stress, Stressor};
