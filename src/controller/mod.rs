//! The controller of a realisable game: stepping it, taking over a run, playing against it, and writing it out.

mod emit;
mod extract;
mod machine;
mod resume;
mod simulate;
mod strategy;
mod walk;

pub use self::emit::{to_aiger, to_ascii_aiger, to_binary_aiger, to_c, to_slugs_json};
pub use self::extract::{Claim, extract};
pub use self::resume::{PendingStep, Takeover, resumes};
pub use self::simulate::Simulation;
pub use self::strategy::{Controller, State};
pub use self::walk::{Role, Walk, WalkView};
