//! Games and languages on BDDs: solving, counter-plays, inclusion, and following a trace.

mod arena;
mod bdd;
mod board;
mod budget;
mod follow;
mod inclusion;
mod language;
mod order;
mod play;
mod predecessor;
mod relation;
mod separation;
mod slugs;
mod solve;
mod strategy;
mod walk;

pub use self::arena::{Arena, FormulaId};
pub use self::bdd::Set;
pub use self::budget::{Budget, Stop, stoppable};
pub use self::follow::Follower;
pub use self::play::{Cause, Ending, Moment, Play};
pub use self::separation::Separation;
pub use self::slugs::to_slugs;
pub use self::solve::{Solved, lose_on_safety};
pub use self::walk::{Role, Walk, WalkView};
