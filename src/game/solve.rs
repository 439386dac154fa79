//! The GR(1) fixed point of Bloem, Jobstmann, Piterman, Pnueli and Sa'ar (2012).
//!
//! The system's winning region is
//!
//! ```text
//! νZ. ⋀_j μY. ⋁_i νX. (sys_goal_j ∧ cpre Z) ∨ cpre Y ∨ (¬env_goal_i ∧ cpre X)
//! ```
//!
//! where `cpre S`, the controllable predecessor, holds the states from which the system can force
//! the next state into `S`.
//!
//! | Set | The states from which the system can...                      | Function          |
//! |-----|--------------------------------------------------------------|-------------------|
//! | Z   | win                                                          | [`z_fixed_point`] |
//! | Y   | reach goal `j`, or keep some environment goal unmet for ever | [`y_fixed_point`] |
//! | X   | keep environment goal `i` unmet until the play enters Y      | [`x_fixed_point`] |
//!
//! We depart from the formula in these ways, all for speed.
//!
//! 1. Z is replaced by Y after each goal, and Y and X are kept within Z. A goal whose Y is all of Z
//!    is *confirmed*, until Z next shrinks. Z is stable once all goals are confirmed.
//! 2. Before each goal, Z shrinks to `νZ. Z ∧ cpre Z` ([`safety_fixed_point`]), which is cheap and
//!    refutes many games alone.
//! 3. Solving stops as soon as there are first inputs against which the system cannot start in Z.
//!    The last Z of an unrealisable game may therefore be larger than its winning region.
//! 4. Z may start from any set, and with any goal (see `solved`). The result is then the region in
//!    which the system wins without leaving that set.
//! 5. Y grows by `cpre Y` alone for as long as it can. Only then is an X computed, for one
//!    environment goal after another, and the first X that is larger than Y becomes the next Y.
//! 6. X starts from `Y ∨ (Z ∧ ¬env_goal_i ∧ cpre Z)` and not from all states. It is given up once
//!    it has shrunk to Y.
//! 7. Once Y contains a confirmed goal, Y is taken to be all of Z (see [`ConfirmedGoals`]).
//! 8. After a goal is confirmed, other threads may confirm those that follow it (see `parallel`).
//!    Only rounds that would change nothing are skipped, so the Z iterates are the same.
//! 9. Where only the final Y is wanted, it skips ahead along long counters (see
//!    `symbolic::counters`).
//!
//! Besides, `cpre` is right only for states whose variables are in range (see `definitions`), and
//! so are all of these sets.

use itertools::Itertools;

use super::parallel::confirm_goals_on_threads;
use super::predecessor::CpreEvaluator;
use crate::bdd::Set;
use crate::symbolic::{CounterSkipping, LongCounter};

/// How many confirmed goals are kept. Each costs a test of inclusion for every Y iterate.
const MOST_CONFIRMED_GOALS: usize = 2;

/// One value of Z on its way down.
pub struct ZIterate {
    pub states: Set,
    /// The system goal whose Y this is. `None` for the first iterate, and for a round of safety.
    pub goal: Option<usize>,
}

/// The values that Z has had, largest first. There is always at least one. They are all that is
/// stored of the environment's strategy, which `counter_strategy` reads off them.
pub struct ZIterates(Vec<ZIterate>);

impl ZIterates {
    pub fn starting_from(states: Set) -> Self {
        Self(vec![ZIterate { states, goal: None }])
    }

    pub fn all(&self) -> &[ZIterate] {
        &self.0
    }

    pub fn latest(&self) -> &Set {
        &self.0[self.0.len() - 1].states
    }

    pub fn keep_only_latest(&mut self) {
        self.0.drain(..self.0.len() - 1);
    }

    fn push(&mut self, states: Set, goal: Option<usize>) {
        self.0.push(ZIterate { states, goal });
    }
}

/// Why Z stopped shrinking.
#[derive(Clone, Copy, PartialEq)]
pub enum ZOutcome {
    /// It is a fixed point, and the system can start in it.
    Stable,
    /// There are first inputs against which the system cannot start in it.
    StartLost,
}

/// The latest few confirmed goals, each cut down to Z. From all of Z the system can reach any of
/// them or keep an environment goal unmet, so a Y that contains one would grow to all of Z.
#[derive(Default)]
pub struct ConfirmedGoals(Vec<Set>);

impl ConfirmedGoals {
    pub fn add(&mut self, goal: &Set, z: &Set) {
        let goal_within_z = goal & z;
        self.0.truncate(MOST_CONFIRMED_GOALS - 1);
        self.0.insert(0, goal_within_z);
    }

    fn has_one_within(&self, y: &Set) -> bool {
        self.0.iter().any(|goal| goal.is_subset(y))
    }
}

/// Shrinks Z to the winning region, trying the system's goals in turn from `first_goal`.
pub fn z_fixed_point(
    cpre: &mut CpreEvaluator,
    z_iterates: &mut ZIterates,
    first_goal: usize,
) -> ZOutcome {
    let goals = &cpre.structure.sys_goals;
    let mut goal = first_goal % goals.len();
    // This counts all confirmed goals, of which `confirmed` holds only a few.
    let mut confirmed_count = 0;
    let mut confirmed = ConfirmedGoals::default();
    loop {
        let outcome = safety_fixed_point(cpre, z_iterates);
        if outcome == ZOutcome::StartLost {
            return ZOutcome::StartLost;
        }
        if confirmed_count == goals.len() {
            return ZOutcome::Stable;
        }
        let z = z_iterates.latest();
        let work_before = z.manager().work();
        let y = final_y(cpre, &goals[goal], z, &confirmed);
        if y == *z {
            confirmed.add(&goals[goal], z);
            confirmed_count += 1;
            let unconfirmed = (1..=goals.len() - confirmed_count)
                .map(|offset| (goal + offset) % goals.len())
                .collect_vec();
            let cost = z.manager().work() - work_before;
            let confirmed_on_threads = confirm_goals_on_threads(cpre, &unconfirmed, z, cost);
            confirmed_count += confirmed_on_threads;
            goal += confirmed_on_threads;
        } else {
            confirmed = ConfirmedGoals::default();
            confirmed_count = 0;
            z_iterates.push(y, Some(goal));
        }
        goal = (goal + 1) % goals.len();
    }
}

/// Shrinks Z to the states from which the system can stay within it for ever.
pub fn safety_fixed_point(cpre: &mut CpreEvaluator, z_iterates: &mut ZIterates) -> ZOutcome {
    loop {
        let z = z_iterates.latest();
        if !cpre.structure.lost_starts(z).is_empty() {
            return ZOutcome::StartLost;
        }
        let safe = z & cpre.controllable_predecessor(z);
        if safe == *z {
            return ZOutcome::Stable;
        }
        z_iterates.push(safe, None);
    }
}

/// The part of `z` from which the system can reach `goal`, or keep an environment goal unmet for
/// ever. `on_iterate` sees each Y iterate, smallest first. A controller follows them downwards.
pub fn y_fixed_point(
    cpre: &mut CpreEvaluator,
    goal: &Set,
    z: &Set,
    on_iterate: impl FnMut(&Set),
) -> Set {
    grow_y(cpre, goal, z, &ConfirmedGoals::default(), &[], on_iterate)
}

/// The result of [`y_fixed_point`], without its iterates.
pub fn final_y(cpre: &mut CpreEvaluator, goal: &Set, z: &Set, confirmed: &ConfirmedGoals) -> Set {
    let counters = &cpre.structure.long_counters;
    grow_y(cpre, goal, z, confirmed, counters, |_| {})
}

/// Skips iterates along `counters`, and all that remain once Y contains a `confirmed` goal.
fn grow_y(
    cpre: &mut CpreEvaluator,
    goal: &Set,
    z: &Set,
    confirmed: &ConfirmedGoals,
    counters: &[LongCounter],
    mut on_iterate: impl FnMut(&Set),
) -> Set {
    let env_goals = &cpre.structure.env_goals;
    // Each search for a larger X goes on from the environment goal after the last one tried.
    let mut env_goals_in_turn = env_goals.iter().cycle();
    let cpre_z = cpre.controllable_predecessor(z);
    let mut y = goal & z & &cpre_z;
    let mut skipping = CounterSkipping::new(counters);
    'grow: while y != *z {
        if confirmed.has_one_within(&y) {
            return z.clone();
        }
        on_iterate(&y);
        let attracted = &y | (z & cpre.controllable_predecessor(&y));
        if attracted != y {
            y = skipping.after_round(attracted, z, |states| cpre.controllable_predecessor(states));
            continue;
        }
        for env_goal in env_goals_in_turn.by_ref().take(env_goals.len()) {
            let first_x = first_x_iterate(&y, env_goal, z, &cpre_z);
            let x = x_fixed_point(cpre, &y, env_goal, first_x);
            if x != y {
                y = x;
                continue 'grow;
            }
        }
        return y;
    }
    on_iterate(&y);
    y
}

/// Shrinks `x` to the states from which the system can keep `env_goal` unmet until the play enters
/// `y`, which may be never.
fn x_fixed_point(cpre: &mut CpreEvaluator, y: &Set, env_goal: &Set, mut x: Set) -> Set {
    while x != *y {
        let next_x = next_x_iterate(cpre, y, env_goal, &x);
        if next_x == x {
            break;
        }
        x = next_x;
    }
    x
}

/// An upper bound on the X fixed point: one round from `z`, whose predecessor is known already.
fn first_x_iterate(y: &Set, env_goal: &Set, z: &Set, cpre_z: &Set) -> Set {
    let goal_unmet = z - env_goal;
    y | (&goal_unmet & cpre_z)
}

/// One round of the X fixed point:
///
/// ```text
/// Y ∨ (X ∧ ¬env_goal ∧ cpre X)
/// ```
pub fn next_x_iterate(cpre: &mut CpreEvaluator, y: &Set, env_goal: &Set, x: &Set) -> Set {
    let goal_unmet = x - env_goal;
    y | (&goal_unmet & cpre.controllable_predecessor(x))
}
