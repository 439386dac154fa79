//! Is a candidate realisable? If not, which guarantees are at fault, and how much of them can stay?
//!
//! This is the verifier of the paper's oracle-guided loop. Games are its whole cost, so it solves
//! as few as it can. It rests on monotonicity: under the same assumptions, a candidate that asks
//! less of the system than a realisable one is realisable, and has all of that one's winning
//! states.

mod cores;
mod excuses;
mod fair_play;
mod frontier;
mod grow;
mod labels;
mod recent;
mod screen;
mod slack;
mod verdicts;
mod waiting_goals;

pub use self::cores::Core;
pub use self::excuses::{RefutedExcuse, with_widest_excuses};
pub use self::fair_play::RequiredFairness;
pub use self::frontier::Verdict;
pub use self::labels::{Conservative, Coverage, Idling, UncoveredRun};
pub use self::slack::Slack;
pub use self::verdicts::Oracle;
