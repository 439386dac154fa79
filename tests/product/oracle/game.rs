//! Realisability by the GR(1) fixed point, with no shortcut:
//!
//! ```text
//! νZ. ⋀_j μY. ⋁_i νX. (sys_goal_j ∧ cpre Z) ∨ cpre Y ∨ (¬env_goal_i ∧ cpre X)
//! ```

use super::explicit::{Conditions, Letters, State, StateSpace, States, fixed_point};
use super::formula::{Formula, Letter, assumptions, guarantees, input_letters};

pub fn is_realisable(formulas: &[Formula]) -> bool {
    Game::new(formulas).is_won()
}

/// The system may not doom the assumptions while it has a reply that does not, and it gains
/// nothing by a step that denies the environment a goal.
pub fn is_realisable_by_fair_play(formulas: &[Formula]) -> bool {
    let mut game = Game::new(formulas);
    game.require_fair_play();
    game.is_won()
}

struct Game {
    space: StateSpace,
    env: Conditions,
    sys: Conditions,
    /// By environment goal and state: the letters that do not count as leaving the goal unmet,
    /// because it is the system that keeps the environment from it.
    denials: Vec<Vec<Letters>>,
}

impl Game {
    fn new(formulas: &[Formula]) -> Self {
        let space = StateSpace::new(formulas);
        let env = space.conditions(&assumptions(formulas));
        let sys = space.conditions(&guarantees(formulas));
        let no_letters = vec![false; space.letters().len()];
        let denials = vec![vec![no_letters; sys.step.len()]; env.goals.len()];
        Self {
            space,
            env,
            sys,
            denials,
        }
    }

    /// Whether some legal reply to `inputs` passes `test`.
    fn has_reply(&self, state: State, inputs: Letter, test: impl Fn(Letter) -> bool) -> bool {
        self.space
            .replies(inputs)
            .any(|letter| self.sys.step[state][letter] && test(letter))
    }

    /// Whether every legal move of the environment has a legal reply that passes `test`.
    fn can_force(&self, state: State, test: impl Fn(Letter) -> bool) -> bool {
        input_letters()
            .filter(|&inputs| self.env.step[state][inputs])
            .all(|inputs| self.has_reply(state, inputs, &test))
    }

    fn is_controllable_predecessor(&self, state: State, target: &States) -> bool {
        self.can_force(state, |letter| target[self.space.after(state, letter)])
    }

    fn is_won(&self) -> bool {
        let winning = self.winning_region();
        input_letters()
            .filter(|&inputs| self.env.initial[inputs])
            .all(|inputs| {
                self.space
                    .replies(inputs)
                    .any(|start| self.sys.initial[start] && winning[start])
            })
    }

    fn winning_region(&self) -> States {
        fixed_point(self.space.all_states(), |z| {
            let goals = self.sys.goals.iter();
            let attractors: Vec<States> = goals.map(|goal| self.attractor(goal, z)).collect();
            self.space.states_where(|s| attractors.iter().all(|y| y[s]))
        })
    }

    /// The μY fixed point.
    fn attractor(&self, sys_goal: &States, z: &States) -> States {
        fixed_point(self.space.no_states(), |y| {
            let progress = self.space.states_where(|s| {
                let meets_goal = sys_goal[s] && self.is_controllable_predecessor(s, z);
                meets_goal || self.is_controllable_predecessor(s, y)
            });
            let waiting: Vec<States> = (0..self.env.goals.len())
                .map(|env_goal| self.waiting_region(env_goal, &progress))
                .collect();
            self.space.states_where(|s| waiting.iter().any(|x| x[s]))
        })
    }

    /// The νX fixed point: the system makes progress, or the environment never meets its goal.
    fn waiting_region(&self, env_goal: usize, progress: &States) -> States {
        let is_met = &self.env.goals[env_goal];
        let can_wait = |state: State, x: &States| {
            self.can_force(state, |letter| {
                let is_denial = self.denials[env_goal][state][letter];
                let target = if is_denial { progress } else { x };
                target[self.space.after(state, letter)]
            })
        };
        fixed_point(self.space.all_states(), |x| {
            self.space
                .states_where(|s| progress[s] || (!is_met[s] && can_wait(s, x)))
        })
    }

    fn require_fair_play(&mut self) {
        let live = self.space.live_states(&self.env, self.space.all_states());
        let goals = self.env.goals.iter();
        self.denials = goals.map(|goal| self.denials_of(goal, &live)).collect();
        self.sys.initial = preferring(&self.space, &self.sys.initial, |letter| {
            live[letter] && self.env.initial[letter]
        });
        for (state, legal) in self.sys.step.iter_mut().enumerate() {
            *legal = preferring(&self.space, legal, |letter| {
                live[self.space.after(state, letter)]
            });
        }
    }

    /// The steps into states where the system can starve `goal`, although it has another reply
    /// that leads out of them.
    fn denials_of(&self, goal: &States, live: &States) -> Vec<Letters> {
        let space = &self.space;
        let starving = fixed_point(space.states_where(|s| live[s] && !goal[s]), |x| {
            space.states_where(|s| x[s] && self.is_controllable_predecessor(s, x))
        });
        let leaving = fixed_point(space.states_where(|s| live[s] && !starving[s]), |x| {
            space.states_where(|s| x[s] || (live[s] && self.is_controllable_predecessor(s, x)))
        });
        let is_denial = |state: State, letter: Letter| {
            starving[space.after(state, letter)]
                && self.has_reply(state, letter, |other| leaving[space.after(state, other)])
        };
        (0..live.len())
            .map(|state| {
                space
                    .letters()
                    .map(|letter| is_denial(state, letter))
                    .collect()
            })
            .collect()
    }
}

/// The `legal` letters, less those that are not preferred although a reply to the same inputs is.
fn preferring(
    space: &StateSpace,
    legal: &Letters,
    is_preferred: impl Fn(Letter) -> bool,
) -> Letters {
    let is_left = |letter| {
        let has_preferred = space
            .replies(letter)
            .any(|other| legal[other] && is_preferred(other));
        legal[letter] && (is_preferred(letter) || !has_preferred)
    };
    space.letters().map(is_left).collect()
}
