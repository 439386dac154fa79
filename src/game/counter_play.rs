//! Plays the counter-strategy against a system that holds out as long as it can, until the system
//! has no legal reply or the play repeats itself.

use rustc_hash::FxHashMap;

use super::compile::Game;
use super::counter_strategy::{EnvObjective, XIterateCache};
use super::explain::Explainer;
use super::moves::MoveRule;
use super::play::{DoomingReply, Ending, Foul, Play};
use super::rules::RuleOrigin;
use super::solved::SolvedGame;
use crate::bdd::Set;
use crate::spec::ast::Side;
use crate::symbolic::{Valuation, as_current_state};

/// All that the rest of a counter-play depends on.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Configuration {
    /// `None` before the first step.
    state: Option<Valuation>,
    env_goal: usize,
}

/// A reply to `inputs` that only fair play forbids, as a foul in step `time`.
fn dooming_reply(
    game: &Game,
    sys_rules: &[MoveRule],
    legal_replies: &Set,
    inputs: &Valuation,
    time: usize,
) -> Option<Foul> {
    let is_fair_play = |rule: &MoveRule| rule.origin == RuleOrigin::FairPlay;
    if !sys_rules.iter().any(is_fair_play) {
        return None;
    }
    let other_rules = sys_rules.iter().filter(|rule| !is_fair_play(rule));
    let dooming = game.legal_moves(other_rules) - legal_replies;
    if dooming.is_empty() {
        return None;
    }
    let step = [inputs.clone(), game.choose_outputs(&dooming)].concat();
    Some(Foul {
        victims: Vec::new(),
        reply: Some(DoomingReply {
            time,
            values: game.layout.decode(&step),
        }),
    })
}

impl SolvedGame {
    /// The counter-play of an unrealisable game that was solved afresh. It is the same on every
    /// run. `names` has a name for each of the game's formulas.
    pub fn counter_play(&self, names: &[String]) -> Play {
        let game = &self.game;
        let explainer = Explainer { game, names };
        let mut cache = XIterateCache::default();
        let mut current = Configuration::default();
        let mut first_visits = FxHashMap::default();
        let mut moments = Vec::new();
        let mut foul = None;
        let ending = loop {
            let time = moments.len();
            let first_visit = *first_visits.entry(current.clone()).or_insert(time);
            let state = current.state.as_ref();
            let env_move = self.winning_inputs(&mut cache, state, current.env_goal);
            if let EnvObjective::Starve { sys_goal } = env_move.objective
                && first_visit < time
            {
                // The last step has the same values as the loop's first. It takes that one's place,
                // so that the explanation is the one that holds on every later round.
                let start = first_visit - 1;
                moments.swap_remove(start);
                let starved = explainer.sys_goal_name(sys_goal).unwrap_or_default();
                break Ending::Loop { start, starved };
            }

            let inputs = game.choose_inputs(&env_move.inputs);
            let sys_rules = game.sys_rules_at(state, &inputs);
            let replies = game.legal_moves(&sys_rules);
            if foul.is_none() {
                foul = dooming_reply(game, &sys_rules, &replies, &inputs, time);
            }
            if replies.is_empty() {
                moments.push(explainer.counter_strategy_moment(state, &env_move, &inputs));
                break explainer.dead_end(&inputs, &sys_rules);
            }

            let best_replies = self.most_resistant_replies(&replies, &inputs);
            let step = [inputs, game.choose_outputs(&best_replies)].concat();
            let mut moment = explainer.counter_strategy_moment(state, &env_move, &step);
            explainer.explain(
                &mut moment,
                Side::Guarantee,
                &sys_rules,
                Some(&best_replies),
            );
            moments.push(moment);
            current = Configuration {
                state: Some(as_current_state(&step)),
                env_goal: env_move.env_goal,
            };
        };
        Play {
            moments,
            ending,
            foul,
        }
    }
}
