//! The environment's winning strategy in an unrealisable game, one state at a time.
//!
//! It is read off the Z iterates (see `solve`). A lost state has a first iterate that lacks it, and
//! the earlier that is, the sooner the system loses. The environment forces the play out of an
//! earlier iterate whenever it can. If it cannot, the state was lost to a system goal. The
//! environment then keeps that goal unmet, and follows the X iterates to each of its own goals in
//! turn. Its only memory is which of its own goals comes next.

use rustc_hash::FxHashMap;

use super::compile::Game;
use super::predecessor::CpreEvaluator;
use super::solve::{ZIterate, next_x_iterate};
use super::solved::SolvedGame;
use crate::bdd::{Set, now};
use crate::symbolic::{Valuation, contains, sorted_vars};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EnvObjective {
    /// To leave the system with fewer options, and in the end with no legal reply.
    Corner,
    /// To meet its own goal while the system's goal stays unmet.
    Starve { sys_goal: usize },
}

/// What the counter-strategy does in one state.
pub struct WinningInputs {
    /// Any of these wins.
    pub inputs: Set,
    pub objective: EnvObjective,
    /// The goal that the environment pursues from here on.
    pub env_goal: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct XIterateKey {
    z_position: usize,
    env_goal: usize,
}

/// The X iterates of one solved game, largest first. Solving does not keep them, so they are
/// computed again on demand.
#[derive(Default)]
pub struct XIterateCache(FxHashMap<XIterateKey, Vec<Set>>);

/// The legal inputs from `state` after which no legal reply enters `avoided`.
fn inputs_avoiding(game: &Game, state: &Valuation, avoided: &Set) -> Set {
    let can_enter = game.with_some_reply(&(avoided.primed() & game.manager.cube(state)));
    let current_vars = sorted_vars(game.layout.all_bits(), now);
    game.legal_inputs(Some(state)) - can_enter.exists(&current_vars)
}

/// The X iterates for `env_goal`, from `z` down to `y`, which is a finished Y fixed point in `z`.
fn x_iterates(game: &Game, z: &Set, y: &Set, env_goal: &Set) -> Vec<Set> {
    let mut cpre = CpreEvaluator::new(&game.structure);
    let mut x = z.clone();
    let mut iterates = vec![x.clone()];
    while x != *y {
        x = next_x_iterate(&mut cpre, y, env_goal, &x);
        iterates.push(x.clone());
    }
    iterates
}

impl SolvedGame {
    /// The environment's move from a `state` that the system has lost, or its first move if there
    /// is no state yet. `env_goal` is the goal that it has been pursuing.
    ///
    /// The game must be unrealisable and solved afresh, and `state` must be outside its last Z.
    pub fn winning_inputs(
        &self,
        cache: &mut XIterateCache,
        state: Option<&Valuation>,
        env_goal: usize,
    ) -> WinningInputs {
        let game = &self.game;
        let cornering = |inputs| WinningInputs {
            inputs,
            objective: EnvObjective::Corner,
            env_goal,
        };
        let Some(state) = state else {
            return cornering(game.structure.lost_starts(self.winning_region()).primed());
        };
        let z_iterates = self.z_iterates.all();
        let z_position = z_iterates.partition_point(|iterate| contains(&iterate.states, state));
        let last_with_state = &z_iterates[z_position - 1].states;
        let first_without_state = &z_iterates[z_position];
        let to_earlier_loss = inputs_avoiding(game, state, last_with_state);
        let sys_goal = match first_without_state.goal {
            Some(sys_goal) if to_earlier_loss.is_empty() => sys_goal,
            _ => return cornering(to_earlier_loss),
        };

        let objective = EnvObjective::Starve { sys_goal };
        let y = &first_without_state.states;
        let env_goals = &game.structure.env_goals;
        if contains(&env_goals[env_goal], state) {
            return WinningInputs {
                inputs: inputs_avoiding(game, state, y),
                objective,
                env_goal: (env_goal + 1) % env_goals.len(),
            };
        }
        let x_iterates = cache
            .0
            .entry(XIterateKey {
                z_position,
                env_goal,
            })
            .or_insert_with(|| x_iterates(game, last_with_state, y, &env_goals[env_goal]));
        // Each X iterate that the play leaves brings the environment a step nearer to its goal.
        let x_position = x_iterates.partition_point(|x| contains(x, state));
        WinningInputs {
            inputs: inputs_avoiding(game, state, &x_iterates[x_position - 1]),
            objective,
            env_goal,
        }
    }

    /// Those of `replies` to winning `inputs` that lose. That is all of them, unless the system has
    /// to win from every start: then a first reply may win, and the game be lost by another.
    pub fn losing_replies(&self, replies: &Set, inputs: &Valuation) -> Set {
        if self.game.structure.from_every_start {
            replies - self.winning_region().primed().restrict(inputs)
        } else {
            replies.clone()
        }
    }

    /// Those losing `replies` with which the system holds out longest, by staying within the most
    /// Z iterates.
    pub(super) fn most_resistant_replies(&self, replies: &Set, inputs: &Valuation) -> Set {
        let losing = self.losing_replies(replies, inputs);
        let replies_into = |iterate: &ZIterate| &losing & iterate.states.primed().restrict(inputs);
        let z_iterates = self.z_iterates.all();
        let enterable = z_iterates.partition_point(|iterate| !replies_into(iterate).is_empty());
        replies_into(&z_iterates[enterable.saturating_sub(1)])
    }
}
