//! Questions about specifications and solutions that are no part of a search.
//!
//! `check`, `compare`, `verify`, `stress` and `evaluate` serve the commands of those names. The
//! other files answer the explorer's questions about a search.

mod check;
mod checklist;
mod compare;
mod evaluate;
mod inspect;
mod preference;
mod replay;
mod scenario;
mod strength;
mod stress;
mod verify;

pub use self::check::{Checker, Effort, Explanation};
pub use self::checklist::{Checklist, WaivableCondition, checklist};
pub use self::compare::{Comparison, Difference, Witness, compare};
pub use self::evaluate::{Evaluation, Matchup, evaluate};
pub use self::inspect::{explain, start_walk, states_where, witness};
pub use self::preference::{Hasse, OrderBy, OrderItem, PreferenceOrder, preference_order};
pub use self::replay::{Lapse, Replay, replay};
pub use self::scenario::{best_question, judge_new_solutions};
pub use self::strength::Strength;
pub use self::stress::{Breakage, Harm, Stress, Stressor};
pub use self::verify::{Verification, verify};
