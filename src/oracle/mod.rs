//! Is a candidate realisable? If not, which guarantees are at fault, and how much of them can stay?

mod cores;
mod excuses;
mod grow;
mod verdicts;

pub use self::cores::Core;
pub use self::excuses::{Excused, RequiredFairness, narrowest, widest};
pub use self::verdicts::Oracle;
