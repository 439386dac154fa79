//! The *faithful game*: the game of an adaptation, with as much of its original as can be won too.
//!
//! - The environment is also held to the original's initial and safety assumptions. It gets no
//!   further goal, so wherever the system waits for it, it could wait in the adapted game as well.
//! - The system is also held to the original's guarantees. If it cannot win from the start with all
//!   of them, the least important are left out.
//! - It is solved within the winning region of the adapted game.
//!
//! So a winning reply in the faithful game is a winning reply in the adapted game. The goals of the
//! adapted game come first among its goals, in their order.

use super::compile::{Game, add_formula};
use super::fair_play::fair_game;
use super::observer::Observer;
use super::rules::{Rule, RuleOrigin, initial_conjuncts, step_conjuncts};
use super::solved::SolvedGame;
use crate::base::take_by_halves;
use crate::bdd::{next, now};
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore, Relation, sorted_vars};

/// What an adaptation has changed or dropped of its original.
pub struct Concessions {
    pub assumptions: Vec<FormulaId>,
    /// The most important first.
    pub guarantees: Vec<FormulaId>,
}

/// Solves the faithful game with ever more guarantees, and shows each game that is won to `on_win`.
/// The last is the best, and the others serve if a limit comes first. `observer` must follow all
/// the `concessions`.
pub fn solve_faithful_games(
    store: &mut FormulaStore,
    adapted: &SolvedGame,
    observer: &Observer,
    concessions: &Concessions,
    mut on_win: impl FnMut(SolvedGame),
) {
    let base = with_assumptions(store, &adapted.game, observer, &concessions.assumptions);
    // A foul is for an original that needs one, and does not make up for a liveness assumption.
    let may_foul = concessions
        .assumptions
        .iter()
        .all(|&id| store.meaning(id).justice.is_empty());
    let mut taken = Vec::new();
    take_by_halves(vec![concessions.guarantees.clone()], |batch| {
        let guarantees = [&taken[..], batch].concat();
        let solved = with_guarantees(store, &base, observer, &guarantees).solve_after(adapted);
        if !solved.is_realisable {
            return false;
        }
        let fair = fair_game(store, &solved.game).map(|fair| fair.solve_after(&solved));
        match fair {
            Some(fair) if fair.is_realisable => on_win(fair),
            Some(_) if !may_foul => return false,
            _ => on_win(solved),
        }
        taken = guarantees;
        true
    });
}

/// `adapted` with the bits of `observer`, and the initial and safety conditions of `assumptions`.
fn with_assumptions(
    store: &mut FormulaStore,
    adapted: &Game,
    observer: &Observer,
    assumptions: &[FormulaId],
) -> Game {
    let formulas = [&adapted.formulas, assumptions].concat();
    let mut layout = adapted.layout.clone();
    layout.generated.extend(&observer.bits);
    let mut sys = adapted.sys.clone();
    sys.rules.push(observer.tracking.clone());

    let mut env = adapted.env.clone();
    for (position, &id) in (adapted.formulas.len()..).zip(assumptions) {
        add_formula(store, &mut env, id, position);
    }
    env.goals.clone_from(&adapted.env.goals);

    // Inputs are a fault too if the assumptions cannot go on holding after them, whatever the
    // outputs are.
    let language = store.language(&store.on_side(&formulas, Side::Assumption));
    let live_states = language.live_states();
    let mut rules = sys.rules.clone();
    rules.retain(|rule| matches!(rule.origin, RuleOrigin::Ranges | RuleOrigin::Generated));
    rules.extend(assumptions.iter().map(|&id| observer.not_stuck(store, id)));
    let first_outputs = sorted_vars(layout.sys_bits(), now);
    let starts = Relation::new(&store.manager, initial_conjuncts(&rules), &first_outputs);
    let next_outputs = sorted_vars(layout.sys_bits(), next);
    let steps = Relation::new(&store.manager, step_conjuncts(&rules), &next_outputs);
    env.rules.push(Rule {
        origin: RuleOrigin::Ranges,
        initial: vec![starts.product(live_states)],
        step: vec![steps.product(&live_states.primed())],
    });

    let mut game = Game::from_rules(store, env, sys, layout, formulas);
    let structure = &mut game.structure;
    // In a game of fair play, these are more than the goals of `env`.
    structure.env_goals.clone_from(&adapted.structure.env_goals);
    structure
        .long_counters
        .clone_from(&adapted.structure.long_counters);
    // The controller picks its own start.
    structure.from_every_start = false;
    game
}

fn with_guarantees(
    store: &mut FormulaStore,
    base: &Game,
    observer: &Observer,
    guarantees: &[FormulaId],
) -> Game {
    let mut sys = base.sys.clone();
    for (position, &id) in (base.formulas.len()..).zip(guarantees) {
        add_formula(store, &mut sys, id, position);
        sys.rules.push(observer.not_stuck(store, id));
    }
    let formulas = [&base.formulas, guarantees].concat();
    base.with_sys_rules(sys, base.layout.clone(), formulas)
}
