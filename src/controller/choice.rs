//! Which replies a controller prefers. [`SymbolicController::reply`] applies this to one state, and
//! `circuit::replies` to all states at once.
//!
//! A controller with no original prefers, among its legal replies:
//!
//! 1. those in the smallest Y iterate of its goal, which is what makes it win;
//! 2. those after which the assumptions can still hold.
//!
//! One that does its best (see `best_effort`) has three kinds of reply, and weighs more before 2:
//!
//! | Kind     | First                               | Then                                        |
//! |----------|-------------------------------------|---------------------------------------------|
//! | Faithful | the faithful game's Y iterates      | the original                                |
//! | Relaxed  | the adapted game's winning region   | the original, then the adapted Y iterates   |
//! | Progress | the adapted game's Y iterates       | the original                                |
//!
//! To prefer the original is to keep each of its guarantees in this step, by rank, then to spare
//! its assumptions, and then to be where the faithful game is won.

use std::slice;

use super::best_effort::BestEffort;
use super::phase::{ClusteredRules, Phase};
use super::stage::ReplyKind;
use super::strategy::{ControllerState, SymbolicController};
use crate::bdd::Set;
use crate::symbolic::Valuation;

/// Some legal replies, and what narrows them. Sets of states are over next variables.
pub struct Choice<'a> {
    pub rules: &'a ClusteredRules,
    /// Growing sets of states. A reply must enter the smallest that any reply does.
    pub targets: &'a [Set],
    /// The strongest first.
    pub preferences: Vec<Preference<'a>>,
}

/// A preference that no reply meets is passed over.
pub enum Preference<'a> {
    /// For the replies into the smallest of these growing sets that any reply enters.
    Entering(&'a [Set]),
    Obeying(&'a ClusteredRules),
}

impl<'a> Preference<'a> {
    pub fn entering(states: &'a Set) -> Self {
        Self::Entering(slice::from_ref(states))
    }
}

/// Those of `moves` that enter the smallest of the growing `sets` that any of them does.
fn into_smallest(moves: &Set, sets: &[Set]) -> Option<Set> {
    let smallest = sets.partition_point(|states| !moves.intersects(states));
    Some(moves & sets.get(smallest)?)
}

/// A single step whose inputs are known.
pub struct PendingReply {
    pub phase: Phase,
    /// The values of the last step, and the inputs.
    pub known: Valuation,
    pub with_inputs: Set,
}

impl PendingReply {
    pub fn new(
        controller: &SymbolicController,
        state: Option<&ControllerState>,
        inputs: &Valuation,
    ) -> Self {
        Self {
            phase: Phase::after(state),
            known: controller.known_values(state, inputs),
            with_inputs: controller.game().manager.cube(inputs),
        }
    }

    /// The moves with these inputs that `choice` leaves, if it leaves any.
    pub fn preferred_moves(&self, choice: &Choice) -> Option<Set> {
        // Sets of states are large. Intersections with them stay in the BDD cache from step to
        // step, which substituting the inputs into them would not.
        let legal = choice.rules.given(self.phase, &self.known) & &self.with_inputs;
        let moves = into_smallest(&legal, choice.targets)?;
        Some(self.narrowed(moves, &choice.preferences))
    }

    /// Those of `moves` that `preferences` leave, which is at least one if there is any.
    pub fn narrowed(&self, mut moves: Set, preferences: &[Preference]) -> Set {
        for preference in preferences {
            let preferred = match *preference {
                Preference::Entering(sets) => into_smallest(&moves, sets),
                Preference::Obeying(rules) => {
                    into_smallest(&moves, &[rules.given(self.phase, &self.known)])
                }
            };
            moves = preferred.unwrap_or(moves);
        }
        moves
    }
}

fn preferences_for_original(best_effort: &BestEffort) -> Vec<Preference<'_>> {
    let guarantees = best_effort.conceded_guarantees();
    let mut preferences: Vec<_> = guarantees.map(Preference::Obeying).collect();
    if let Some(faithful) = &best_effort.faithful {
        // The system wins wherever the assumptions are doomed, so to spare them comes first.
        preferences.push(Preference::entering(&faithful.env_live_states));
        preferences.push(Preference::entering(&faithful.winning));
    }
    preferences
}

impl SymbolicController {
    /// How a reply of this `kind` is chosen while `goal` is pursued. `None` if it gives no such
    /// reply.
    pub(super) fn choice(&self, kind: ReplyKind, goal: usize) -> Option<Choice<'_>> {
        let mut choice = match &self.best_effort {
            Some(best_effort) => self.best_effort_choice(best_effort, kind, goal)?,
            None if kind == ReplyKind::Progress => Choice {
                rules: &self.sys_rules,
                targets: &self.y_iterates[goal],
                preferences: Vec::new(),
            },
            None => return None,
        };
        let spares_assumptions = Preference::entering(&self.env_live_states);
        choice.preferences.push(spares_assumptions);
        Some(choice)
    }

    fn best_effort_choice<'a>(
        &'a self,
        best_effort: &'a BestEffort,
        kind: ReplyKind,
        goal: usize,
    ) -> Option<Choice<'a>> {
        let mut rules = &best_effort.sys_rules;
        let targets = match kind {
            ReplyKind::Faithful => {
                let faithful = best_effort.faithful.as_ref()?;
                rules = &faithful.sys_rules;
                &faithful.y_iterates[goal]
            }
            ReplyKind::Relaxed => slice::from_ref(&best_effort.winning),
            ReplyKind::Progress if self.is_promised(goal) => &self.y_iterates[goal],
            ReplyKind::Progress => return None,
        };
        let mut preferences = preferences_for_original(best_effort);
        if kind == ReplyKind::Relaxed && self.is_promised(goal) {
            preferences.push(Preference::Entering(&self.y_iterates[goal]));
        }
        Some(Choice {
            rules,
            targets,
            preferences,
        })
    }
}
