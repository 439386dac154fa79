//! GR(1) games: building them, solving them, and explaining how the environment wins.
//!
//! In each step the environment picks the inputs, and the system then replies with the outputs.
//! The system wins a play if the environment is the first to break a rule, or if no rule is ever
//! broken and the system meets all its goals infinitely often whenever the environment does. A
//! *goal* is a justice condition. Where a function takes a [`Side`](crate::spec::ast::Side), the
//! assumptions stand for the environment and the guarantees for the system.
//!
//! Start at `solve`, which has the fixed point. `compile` builds a [`Game`] from formulas, and
//! `solved` is how the rest of the program has one solved.

mod compile;
mod counter_play;
mod counter_strategy;
mod definitions;
mod explain;
mod fair_play;
mod faithful;
mod moves;
mod observer;
mod parallel;
mod play;
mod predecessor;
mod rules;
mod separation;
mod solve;
mod solved;
mod structure;
mod transitions;

pub use self::compile::Game;
pub use self::counter_strategy::{EnvObjective, WinningInputs, XIterateCache};
pub use self::explain::Explainer;
pub use self::fair_play::fair_game;
pub use self::faithful::{Concessions, solve_faithful_games};
pub use self::moves::{MoveRule, impose_where_possible};
pub use self::observer::Observer;
pub use self::parallel::lose_on_safety;
pub use self::play::{
    Aims, DeadEndReply, DoomingReply, Ending, Foul, Moment, Obligation, Play, ValueOrigin,
};
pub use self::predecessor::CpreEvaluator;
pub use self::rules::{Rule, RuleOrigin};
pub use self::separation::Separation;
pub use self::solve::y_fixed_point;
pub use self::solved::SolvedGame;
