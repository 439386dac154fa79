//! GR(1) games: solving them, and playing either side.

mod board;
mod definitions;
mod fair_play;
mod narrator;
mod play;
mod predecessor;
mod screen;
mod separation;
mod solve;
mod strategy;
mod turn;

pub use self::board::{Game, Origin, Rule};
pub use self::fair_play::fair_game;
pub use self::narrator::Narrator;
pub use self::play::{Aims, Ending, Foul, Moment, Obligation, Play, Reply, ValueOrigin};
pub use self::predecessor::Solver;
pub use self::screen::lose_on_safety;
pub use self::separation::Separation;
pub use self::solve::Solved;
pub use self::strategy::{Aim, Ranks};
