//! All modes of the strategy as one relation, in a manager of its own.
//!
//! *Control bits* say which mode applies. With them as variables, an output is one function for all
//! goals, and reads the goal only where it must.

use std::ops::Range;

use itertools::Itertools;

use super::effort::Effort;
use super::replies::Mode;
use crate::bdd::{Set, Var, next, now};
use crate::controller::phase::Phase;
use crate::controller::stage::ReplyKind;
use crate::controller::strategy::SymbolicController;
use crate::spec::circuit::Bit;
use crate::symbolic::{Valuation, sorted_vars};

/// In BDD steps.
const EFFORT_FOR_REACHABLE_STEPS: u64 = 20_000_000;

pub struct ControlBits {
    /// Whether there has been a step.
    pub started: Bit,
    /// The goal to pursue, in binary with the least bit first.
    pub goal: Range<Bit>,
    /// Whether the pursuit of the goal ends with this step.
    pub is_goal_over: Var,
    /// The kind of this step's reply. With neither, it is progress.
    pub is_faithful: Var,
    pub is_relaxed: Var,
}

impl ControlBits {
    const BESIDES_THE_GOAL: usize = 4;

    fn new(bits: Range<Bit>) -> Self {
        Self {
            started: bits.start,
            is_faithful: next(bits.start + 1),
            is_relaxed: next(bits.start + 2),
            is_goal_over: next(bits.start + 3),
            goal: bits.start + Self::BESIDES_THE_GOAL..bits.end,
        }
    }

    fn goal_values(&self, goal: usize, var_of: fn(Bit) -> Var) -> Valuation {
        let bits = self.goal.clone().enumerate();
        bits.map(|(digit, bit)| (var_of(bit), (goal >> digit) & 1 == 1))
            .collect()
    }

    fn values_in(&self, mode: &Mode) -> Valuation {
        let mut values = self.goal_values(mode.goal, now);
        values.extend([
            (now(self.started), mode.phase == Phase::Step),
            (self.is_faithful, mode.kind == ReplyKind::Faithful),
            (self.is_relaxed, mode.kind == ReplyKind::Relaxed),
        ]);
        values
    }
}

pub struct Transitions {
    pub control: ControlBits,
    /// Over the state, the control bits, the inputs and the outputs.
    pub steps: Set,
    /// The states that a run can be started in by its caller, with any goal.
    given_starts: Set,
}

impl Transitions {
    pub fn new(controller: &SymbolicController, mut modes: Vec<Mode>, given_starts: &Set) -> Self {
        let goals = controller.goals().iter().map(Set::primed).collect_vec();
        let goal_bit_count = goals.len().next_power_of_two().ilog2() as usize;
        let source = &controller.game().manager;
        let extended = source.with_bits_on_top(ControlBits::BESIDES_THE_GOAL + goal_bit_count);
        let manager = extended.manager;
        let control = ControlBits::new(extended.new_bits);

        // All is copied before the first operation, which may change the order.
        let copy = |set: &Set| manager.copy_in_order(set, |var| var);
        let goals = goals.iter().map(copy).collect_vec();
        let given_starts = copy(given_starts);
        for mode in &mut modes {
            mode.replies = copy(&mode.replies);
        }

        let mut steps = manager.constant(false);
        for mode in modes {
            // A goal that only the original has is passed over once a reply cannot be faithful.
            let is_over = if controller.is_promised(mode.goal) || mode.kind == ReplyKind::Faithful {
                goals[mode.goal].clone()
            } else {
                manager.constant(true)
            };
            let following = (mode.goal + 1) % goals.len();
            let ends = manager.cube(&[(control.is_goal_over, true)]);
            let moves_on = (manager.cube(&control.goal_values(following, next)) & &ends) & &is_over;
            let stays = (manager.cube(&control.goal_values(mode.goal, next)) - &ends) - &is_over;
            let applies = manager.cube(&control.values_in(&mode));
            steps |= applies & mode.replies & (moves_on | stays);
        }
        Self {
            given_starts: given_starts.unprimed() & manager.cube(&[(now(control.started), true)]),
            control,
            steps,
        }
    }

    /// The steps that some legal run takes. `None` if they are too dear to find.
    pub fn reachable_steps(
        &self,
        controller: &SymbolicController,
        effort: &mut Effort,
    ) -> Option<Set> {
        let manager = self.steps.manager();
        let control = &self.control;
        let state_bits = controller.layout().all_bits().chain(control.goal.clone());
        let mut left_behind = sorted_vars(state_bits.chain([control.started]), now);
        left_behind.extend([
            control.is_faithful,
            control.is_relaxed,
            control.is_goal_over,
        ]);
        let started = manager.cube(&[(now(control.started), true)]);
        effort.attempt(manager, EFFORT_FOR_REACHABLE_STEPS, || {
            let mut reached = !&started | &self.given_starts;
            let mut frontier = reached.clone();
            while !frontier.is_empty() {
                let entered = self.steps.and_exists(&frontier, &left_behind).unprimed();
                frontier = (entered & &started) - &reached;
                reached |= &frontier;
            }
            reached & &self.steps
        })
    }
}
