//! Which runs some formulas allow.

use super::explicit::{Conditions, State, StateSpace, States};
use super::formula::{Body, Expr, Formula, Letter, Side, bit, choices_of};

/// Monitors settle within this many rounds of a loop, so the last is like every later one.
const SETTLING_ROUNDS: usize = 16;

pub struct Word {
    pub letters: Vec<Letter>,
    /// The letters from here on repeat for ever. With none, the word is finite.
    pub loop_start: Option<usize>,
}

/// Whether a finite `word` starts a run of `formulas`, or one with a loop is such a run.
pub fn admits(formulas: &[Formula], word: &Word) -> bool {
    let space = StateSpace::new(formulas);
    let conditions = space.conditions(formulas);
    let cycle = &word.letters[word.loop_start.unwrap_or(word.letters.len())..];
    let unrolled = [word.letters.clone(), cycle.repeat(SETTLING_ROUNDS)].concat();
    let Some(states) = states_along(&space, &conditions, &unrolled) else {
        return false;
    };
    if word.loop_start.is_none() {
        let live = space.live_states(&conditions, space.all_states());
        return live[*states.last().unwrap()];
    }
    let last_round = &states[states.len() - cycle.len()..];
    let is_met = |goal: &States| last_round.iter().any(|&state| goal[state]);
    conditions.goals.iter().all(is_met)
}

/// Whether no step of `letters` breaks `formulas`, whether or not a run can go on from there.
pub fn allows_steps(formulas: &[Formula], letters: &[Letter]) -> bool {
    let space = StateSpace::new(formulas);
    states_along(&space, &space.conditions(formulas), letters).is_some()
}

/// The state after each of `letters`; none if `conditions` forbid a step.
fn states_along(
    space: &StateSpace,
    conditions: &Conditions,
    letters: &[Letter],
) -> Option<Vec<State>> {
    let mut states: Vec<State> = Vec::new();
    for &letter in letters {
        let state = states.last().copied();
        if !conditions.allows(state, letter) {
            return None;
        }
        states.push(space.entered(state, letter));
    }
    Some(states)
}

pub fn is_satisfiable(formulas: &[Formula]) -> bool {
    let space = StateSpace::new(formulas);
    let conditions = space.conditions(formulas);
    let live = space.live_states(&conditions, space.all_states());
    space
        .letters()
        .any(|start| conditions.initial[start] && live[start])
}

/// Whether every finite word that starts a run of `strong` starts a run of `weak`.
pub fn includes_prefixes(strong: &[Formula], weak: &[Formula]) -> bool {
    let space = StateSpace::new(strong.iter().chain(weak));
    let strong = space.conditions(strong);
    let weak = space.conditions(weak);
    let Some(reached) = reached_safely(&space, &strong, &weak) else {
        return false;
    };
    let live = space.live_states(&weak, space.all_states());
    !space
        .states_where(|s| reached[s] && !live[s])
        .contains(&true)
}

/// Whether every run of `strong` is a run of `weak`.
///
/// A hidden choice that only `weak` reads is held false. A yes is then still right, but after a no
/// some other values of it may satisfy `weak`.
pub fn implies(strong: &[Formula], weak: &[Formula]) -> bool {
    let unbound = choices_of(weak) & !choices_of(strong);
    let mut premises = strong.to_vec();
    for place in (0..Letter::BITS as usize).filter(|&place| bit(unbound, place)) {
        premises.push(Formula {
            name: format!("choice{place}"),
            side: Side::Guarantee,
            body: Body::Always(Expr::Var(place).negated()),
        });
    }
    weak.iter()
        .all(|formula| strong.contains(formula) || implies_one(&premises, formula))
}

fn implies_one(premises: &[Formula], conclusion: &Formula) -> bool {
    let space = StateSpace::new(premises.iter().chain([conclusion]));
    let premises = space.conditions(premises);
    let conclusion = space.conditions([conclusion]);
    let Some(reached) = reached_safely(&space, &premises, &conclusion) else {
        return false;
    };
    conclusion.goals.iter().all(|goal| {
        let unmet = space.states_where(|s| reached[s] && !goal[s]);
        !space.live_states(&premises, unmet).contains(&true)
    })
}

/// The states on the runs of `premises`; none if such a run takes a step that `conclusion` forbids.
fn reached_safely(
    space: &StateSpace,
    premises: &Conditions,
    conclusion: &Conditions,
) -> Option<States> {
    let live = space.live_states(premises, space.all_states());
    let mut reached = space.no_states();
    let mut pending = vec![None];
    while let Some(state) = pending.pop() {
        for letter in space.letters() {
            let entered = space.entered(state, letter);
            if !premises.allows(state, letter) || !live[entered] {
                continue;
            }
            if !conclusion.allows(state, letter) {
                return None;
            }
            if !reached[entered] {
                reached[entered] = true;
                pending.push(Some(entered));
            }
        }
    }
    Some(reached)
}
