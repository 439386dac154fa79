//! What `lib.rs` exports of the engine.

mod control;
mod search;
pub use self::control::{Controller, Refusal, Reply, Value};
pub use self::search::{Search, Solution, Step};
