//! What `lib.rs` exports of the engine.
//!
//! These types wrap the engine's own, so that those can change between releases.

mod control;
mod harden;
mod search;
mod value;

pub use self::control::{Controller, Refusal, Reply};
pub use self::harden::{Hardened, HardenedCell, harden};
pub use self::search::{Search, Solution, Step};
pub use self::value::Value;
