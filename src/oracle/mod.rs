//! Is a candidate realisable? If not, which guarantees are at fault, and how much of them can stay?

mod cores;
mod excuses;
mod grow;
mod verdicts;

pub use self::cores::Core;
#[allow(deprecated)]
pub use self::excuses::{Excused, narrowest};
pub use self::excuses::{NarrowestExcuses, RefutedExcuse, RequiredFairness, widest};
pub use self::verdicts::Oracle;
