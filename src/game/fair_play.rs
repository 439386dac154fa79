//! The game in which the system may not win by making an assumption fail.

use super::board::{Game, Origin, Rule};
use super::predecessor::Solver;
use crate::bdd::{Set, now};
use crate::spec::ast::Side;
use crate::symbolic::{FormulaStore, Language, fixed_point};

/// The system may not doom the assumptions while it has a reply that does not. `None` if that forbids nothing.
fn against_dooming(game: &Game, language: &Language) -> Option<Rule> {
    let (live, sys) = (language.live(), &game.board.sys);
    let (starts, entered) = (live & &language.initial, live.primed());
    let initial = &starts | &!&sys.initial.and_exists(&starts, &sys.own_now);
    let could_spare = game.with_some_reply(&entered);
    let could_doom = game.with_some_reply(&!&entered);
    let is_tempted = !sys.initial.is_subset(&initial)
        || !game
            .with_some_move(&(&could_spare & &could_doom))
            .is_empty();
    is_tempted.then(|| Rule {
        origin: Origin::FairPlay,
        initial: vec![initial],
        step: vec![&entered | &!&could_spare],
    })
}

/// The steps into a state where the system can keep `goal` unmet for ever, taken although it could have made for
/// one where it cannot. `None` if there are none.
fn denials(game: &Game, live: &Set, goal: &Set) -> Option<Set> {
    let mut solver = Solver::new(&game.board);
    let starving = fixed_point(live - goal, |states| {
        states & &solver.controllable_predecessor(states)
    });
    if starving.is_empty() {
        return None;
    }
    let relenting = fixed_point(live - &starving, |states| {
        states | &(live & &solver.controllable_predecessor(states))
    });
    let denials = &starving.primed() & &game.with_some_reply(&relenting.primed());
    (!denials.is_empty()).then_some(denials)
}

/// `game`, where the system may not doom the assumptions, and gains nothing by starving one: a step that denies
/// the environment a goal counts as meeting it. `None` if that changes nothing.
pub fn fair_game(store: &mut FormulaStore, game: &Game) -> Option<Game> {
    let language = store.language(&store.on_side(&game.formulas, Side::Assumption));
    let (mut duties, mut layout, mut goals) = (
        game.sys.clone(),
        game.layout.clone(),
        game.board.env.goals.clone(),
    );
    duties.rules.extend(against_dooming(game, &language));
    for (number, goal) in goals.iter_mut().enumerate() {
        let Some(denials) = denials(game, language.live(), goal) else {
            continue;
        };
        let bit = store.spare_bit(number);
        let denied = store.manager.cube(&[(now(bit), true)]);
        duties.rules.push(Rule {
            origin: Origin::Denial,
            initial: vec![!&denied],
            step: vec![!&(&denied.primed() ^ &denials)],
        });
        layout.generated.push(bit);
        *goal = &*goal | &denied;
    }
    (duties.rules.len() > game.sys.rules.len()).then(|| {
        let mut fair = game.with_duties(duties, layout, game.formulas.clone());
        fair.board.env.goals = goals;
        fair
    })
}
