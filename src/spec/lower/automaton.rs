//! The deterministic Büchi automaton of `trig cause |=> effect`, whose states are derivatives.
//!
//! From the first step it matches the cause. After the shortest match it matches the effect, and
//! after the shortest match of that it starts again. The states in which it matches the cause are
//! accepting, so a run is accepted unless some effect never ends. If the cause matches the empty
//! word, effects follow one another directly, and the state between two of them is accepting.

use rustc_hash::FxHashMap;

use super::normal_regex::{NormalRegex, Undecided};
use crate::base::limits;
use crate::spec::circuit::Wire;

/// States are numbered in the order in which they are found.
pub type StateId = usize;

pub const INITIAL_STATE: StateId = 0;

pub struct Automaton {
    states: Vec<State>,
    transitions: Vec<Transition>,
}

/// The guards of the transitions from one state are disjoint, and together cover every step.
pub struct Transition {
    pub from: StateId,
    /// Conditions that must all hold on the step.
    pub guard: Vec<Wire>,
    pub to: StateId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    phase: Phase,
    is_accepting: bool,
    /// What is still to be matched in this phase.
    remainder: NormalRegex,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Cause,
    Effect,
}

/// A transition whose target is still to be found.
struct PendingTransition {
    from: StateId,
    guard: Vec<Wire>,
}

impl Automaton {
    /// `None` if it has too many states, or takes too long to build.
    pub fn for_trigger(cause: &NormalRegex, effect: &NormalRegex) -> Option<Self> {
        let initial = State::initial(cause, effect);
        let mut states = vec![initial.clone()];
        let mut id_of_state = FxHashMap::from_iter([(initial, INITIAL_STATE)]);
        let mut transitions = Vec::new();
        let mut pending = vec![PendingTransition::unguarded(INITIAL_STATE)];
        let mut work = 0;
        while let Some(transition) = pending.pop() {
            if states.len() > limits::REGEX_STATES || work > limits::UNROLLED {
                return None;
            }
            let source = &states[transition.from];
            let remainder = match source.remainder.derivative(&transition.guard, &mut work) {
                Ok(remainder) => remainder,
                Err(Undecided(condition)) => {
                    pending.push(transition.restricted_to(condition));
                    pending.push(transition.restricted_to(!condition));
                    continue;
                }
            };
            let target = match source.phase {
                phase if !remainder.is_nullable() => State::within(phase, remainder),
                Phase::Cause => State::within(Phase::Effect, effect.clone()),
                Phase::Effect => states[INITIAL_STATE].clone(),
            };
            let to = match id_of_state.get(&target) {
                Some(&id) => id,
                None => {
                    let id = states.len();
                    states.push(target.clone());
                    id_of_state.insert(target, id);
                    pending.push(PendingTransition::unguarded(id));
                    id
                }
            };
            let PendingTransition { from, guard } = transition;
            transitions.push(Transition { from, guard, to });
        }
        Some(Self {
            states,
            transitions,
        })
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn accepting_states(&self) -> impl Iterator<Item = StateId> {
        (0..self.states.len()).filter(|&id| self.states[id].is_accepting)
    }

    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }
}

impl State {
    fn initial(cause: &NormalRegex, effect: &NormalRegex) -> Self {
        if cause.is_nullable() {
            Self {
                is_accepting: true,
                ..Self::within(Phase::Effect, effect.clone())
            }
        } else {
            Self::within(Phase::Cause, cause.clone())
        }
    }

    fn within(phase: Phase, remainder: NormalRegex) -> Self {
        Self {
            phase,
            is_accepting: phase == Phase::Cause,
            remainder,
        }
    }
}

impl PendingTransition {
    fn unguarded(from: StateId) -> Self {
        Self {
            from,
            guard: vec![Wire::TRUE],
        }
    }

    fn restricted_to(&self, condition: Wire) -> Self {
        let mut guard = self.guard.clone();
        guard.push(condition);
        Self {
            from: self.from,
            guard,
        }
    }
}
