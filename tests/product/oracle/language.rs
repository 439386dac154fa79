//! Which runs some formulas allow.

use super::explicit::{Conditions, State, StateSpace, States};
use super::formula::{Formula, LETTERS, Letter};

/// Monitors settle within this many rounds of a loop, so the last is like every later one.
const SETTLING_ROUNDS: usize = 4;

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
    let mut states: Vec<State> = Vec::new();
    for &letter in word.letters.iter().chain(&cycle.repeat(SETTLING_ROUNDS)) {
        let state = states.last().copied();
        if !conditions.allows(state, letter) {
            return false;
        }
        states.push(space.entered(state, letter));
    }
    if word.loop_start.is_none() {
        let live = space.live_states(&conditions, space.all_states());
        return live[*states.last().unwrap()];
    }
    let last_round = &states[states.len() - cycle.len()..];
    let is_met = |goal: &States| last_round.iter().any(|&state| goal[state]);
    conditions.goals.iter().all(is_met)
}

/// Whether every run of `strong` is a run of `weak`.
pub fn implies(strong: &[Formula], weak: &[Formula]) -> bool {
    weak.iter()
        .all(|formula| strong.contains(formula) || implies_one(strong, formula))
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
        for letter in 0..LETTERS {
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
