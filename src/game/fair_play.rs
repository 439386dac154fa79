//! The game of fair play, in which the system may not win by making an assumption fail.
//!
//! It differs from the ordinary game in two ways.
//!
//! - The system may not *doom* the assumptions, that is, enter a state from which no run satisfies
//!   them, while it has a reply that does not.
//! - It gains nothing by keeping an environment goal unmet. A step that *denies* the environment a
//!   goal sets a generated bit, and that bit counts as meeting the goal.

use super::compile::Game;
use super::predecessor::CpreEvaluator;
use super::rules::{Rule, RuleOrigin};
use super::structure::GameStructure;
use crate::bdd::{Set, now};
use crate::spec::ast::Side;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaStore, Language, Layout, fixed_point};

/// The rule against dooming the `assumptions`. `None` if it would forbid nothing.
fn rule_against_dooming(game: &Game, assumptions: &Language) -> Option<Rule> {
    let GameStructure {
        sys_init, sys_vars, ..
    } = &game.structure;
    let env_live_states = assumptions.live_states();
    let live_starts = env_live_states & &assumptions.initial;
    let enters_live = env_live_states.primed();
    let fair_starts = &live_starts | !&sys_init.and_exists(&live_starts, sys_vars);
    let can_stay_live = game.with_some_reply(&enters_live);
    let can_doom = game.with_some_reply(&!&enters_live);
    let forbids_nothing = sys_init.is_subset(&fair_starts)
        && game
            .with_some_inputs(&(&can_stay_live & &can_doom))
            .is_empty();
    if forbids_nothing {
        return None;
    }
    Some(Rule {
        origin: RuleOrigin::FairPlay,
        initial: vec![fair_starts],
        step: vec![&enters_live | !&can_stay_live],
    })
}

/// The steps that deny the environment `goal`, or `None` if there are none. Such a step enters a
/// state from which the system can keep the goal unmet for ever, although it had a reply from which
/// it could have forced the play out of those states.
fn denying_steps(game: &Game, env_live_states: &Set, goal: &Set) -> Option<Set> {
    let mut cpre = CpreEvaluator::new(&game.structure);
    let can_keep_unmet = fixed_point(env_live_states - goal, |states| {
        states & cpre.controllable_predecessor(states)
    });
    if can_keep_unmet.is_empty() {
        return None;
    }
    let can_leave = fixed_point(env_live_states - &can_keep_unmet, |states| {
        states | (env_live_states & cpre.controllable_predecessor(states))
    });
    let denying = can_keep_unmet.primed() & game.with_some_reply(&can_leave.primed());
    if denying.is_empty() {
        return None;
    }
    Some(denying)
}

/// The first spare bit from the number `first` on that `layout` lacks. A game that is built on one
/// of fair play has some already.
fn unused_spare_bit(store: &mut FormulaStore, layout: &Layout, first: usize) -> Bit {
    (first..)
        .map(|number| store.spare_bit(number))
        .find(|bit| !layout.generated.contains(bit))
        .expect("a layout has finitely many bits")
}

/// `game` with fair play. `None` if that is the same game.
pub fn fair_game(store: &mut FormulaStore, game: &Game) -> Option<Game> {
    let assumptions = store.language(&store.on_side(&game.formulas, Side::Assumption));
    let mut sys = game.sys.clone();
    let mut layout = game.layout.clone();
    let mut env_goals = game.structure.env_goals.clone();
    if let Some(rule) = rule_against_dooming(game, &assumptions) {
        sys.rules.push(rule);
    }
    for (position, goal) in env_goals.iter_mut().enumerate() {
        let Some(denying) = denying_steps(game, assumptions.live_states(), goal) else {
            continue;
        };
        let bit = unused_spare_bit(store, &layout, position);
        let was_denied = store.manager.cube(&[(now(bit), true)]);
        sys.rules.push(Rule {
            origin: RuleOrigin::Denial,
            initial: vec![!&was_denied],
            step: vec![!(was_denied.primed() ^ &denying)],
        });
        layout.generated.push(bit);
        *goal |= was_denied;
    }
    if sys.rules.len() == game.sys.rules.len() {
        return None;
    }
    let mut fair = game.with_sys_rules(sys, layout, game.formulas.clone());
    fair.structure.env_goals = env_goals;
    Some(fair)
}
