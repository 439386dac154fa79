//! The controller of a realisable game: stepping it, taking over a run with it, playing against it,
//! and writing it out. Start at `strategy`.

mod attractor;
mod best_effort;
mod choice;
mod circuit;
mod emit;
mod original;
mod phase;
mod progress;
mod resume;
mod simulate;
mod stage;
mod stand_in;
mod starts;
mod strategy;
mod synthesis;
mod walk;

pub use self::best_effort::Occasion;
pub use self::circuit::{Claim, Extraction, NetlistOutputs, TieBreaks};
pub use self::emit::{AigerEncoding, CProgram, to_aiger, to_c, to_slugs_json};
pub use self::original::{Original, ranked_guarantees};
pub use self::resume::{PendingStep, Resumption, Takeover, can_resume};
pub use self::simulate::Simulation;
pub use self::stand_in::{Priorities, StandIn};
pub use self::strategy::{ControllerState, SymbolicController};
pub use self::synthesis::Synthesis;
pub use self::walk::{Walk, WalkRole, WalkView};
