//! The game structure: all that the fixed point needs of a game, and no more.

use super::transitions::TransitionRelation;
use crate::bdd::{Manager, Set, Var};
use crate::symbolic::LongCounter;

/// `S` is [`Set`], except while the structure travels to another thread in serialised form.
#[derive(Clone)]
pub struct GameStructure<S = Set> {
    /// The legal first inputs, over current variables.
    pub env_init: S,
    pub env_goals: Vec<S>,
    /// The legal first replies, over current variables.
    pub sys_init: S,
    pub sys_goals: Vec<S>,
    /// The current variables that the system sets, in ascending order.
    pub sys_vars: Vec<Var>,
    pub transitions: TransitionRelation<S>,
    pub long_counters: Vec<LongCounter<S>>,
    /// Whether the system has to win from every start in `sys_init`, and not just from one.
    pub from_every_start: bool,
}

impl<S> GameStructure<S> {
    pub(super) fn map<T>(&self, convert: impl Fn(&S) -> T) -> GameStructure<T> {
        GameStructure {
            env_init: convert(&self.env_init),
            env_goals: self.env_goals.iter().map(&convert).collect(),
            sys_init: convert(&self.sys_init),
            sys_goals: self.sys_goals.iter().map(&convert).collect(),
            sys_vars: self.sys_vars.clone(),
            transitions: self.transitions.map(&convert),
            long_counters: self
                .long_counters
                .iter()
                .map(|counter| counter.map(&convert))
                .collect(),
            from_every_start: self.from_every_start,
        }
    }
}

impl GameStructure {
    pub(super) fn manager(&self) -> &Manager {
        self.env_init.manager()
    }

    /// The first inputs against which the system cannot start in `winning`. The game is realisable
    /// if there are none for its winning region.
    pub(super) fn lost_starts(&self, winning: &Set) -> Set {
        if self.from_every_start {
            let losing = !winning;
            let may_start_outside = self.sys_init.and_exists(&losing, &self.sys_vars);
            &self.env_init & may_start_outside
        } else {
            let can_start_inside = self.sys_init.and_exists(winning, &self.sys_vars);
            &self.env_init - can_start_inside
        }
    }
}
