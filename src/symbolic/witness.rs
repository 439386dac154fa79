//! Turns a violation that was found with sets into one concrete run.
//!
//! The run descends the *rings* of a backward search: the sets of states that are at most 0, 1, 2,
//! ... steps from a target. Of the states that would do, it always takes the least, so it does not
//! depend on the variable order.

use std::rc::Rc;

use itertools::Itertools;

use super::language::Language;
use super::layout::{Valuation, as_current_state, contains};
use crate::bdd::{Set, next, now};
use crate::trace::Trace;

/// The name of a trace that is made here.
pub const RUN_NAME: &str = "run";

/// A way for a run of `language` to break some formula.
pub struct Violation {
    pub language: Rc<Language>,
    /// The states in which the run may begin.
    pub start: Set,
    /// The first ring is the target, and the last meets `start`.
    pub rings: Vec<Set>,
    pub ending: Ending,
}

/// How a run that has reached the target breaks the formula.
pub enum Ending {
    /// Its last state already does.
    InTarget,
    /// It takes one more step, which is in this set.
    Step(Set),
    /// It stays in the target for ever, and so never again meets some goal.
    Loop,
}

impl Language {
    /// The rings around `target` within `region`, up to the first that meets `start`. `None` if the
    /// target cannot be reached from there.
    pub(super) fn rings(&self, target: Set, region: &Set, start: &Set) -> Option<Vec<Set>> {
        let mut rings = vec![target];
        loop {
            let outermost = &rings[rings.len() - 1];
            if outermost.intersects(start) {
                return Some(rings);
            }
            let wider = self.widen_backwards(outermost, region);
            if wider == *outermost {
                return None;
            }
            rings.push(wider);
        }
    }
}

impl Violation {
    pub fn to_trace(&self) -> Trace {
        let (outermost, inner) = self.rings.split_last().expect("the target is a ring");
        let mut run = Run::starting_in(&self.language, &(outermost & &self.start));
        run.descend(inner);
        let loop_start = match &self.ending {
            Ending::InTarget => None,
            Ending::Step(steps) => {
                run.take_step(steps);
                None
            }
            Ending::Loop => Some(run.close_loop(&self.rings[0])),
        };
        let layout = &self.language.layout;
        let steps = run
            .states
            .iter()
            .map(|state| layout.decode(state))
            .collect_vec();
        Trace::from_steps(RUN_NAME, &steps, loop_start)
    }
}

/// A finite run of `language` that is being built.
struct Run<'a> {
    language: &'a Language,
    /// There is always at least one.
    states: Vec<Valuation>,
}

impl<'a> Run<'a> {
    fn starting_in(language: &'a Language, states: &Set) -> Self {
        let now_vars = language.layout.all_bits().map(now).collect_vec();
        Self {
            language,
            states: vec![states.least(&now_vars)],
        }
    }

    fn last_time(&self) -> usize {
        self.states.len() - 1
    }

    /// The states that may follow the last, over the next-state variables.
    fn successors(&self) -> Set {
        let state = &self.states[self.last_time()];
        let rules = &self.language.safety.steps;
        let restricted = rules.iter().map(|rule| rule.restrict(state)).collect_vec();
        self.language.initial.manager().all(&restricted)
    }

    /// Takes a step that is in `steps`. There must be one.
    fn take_step(&mut self, steps: &Set) {
        let options = self.successors() & steps.restrict(&self.states[self.last_time()]);
        let next_vars = self.language.layout.all_bits().map(next).collect_vec();
        self.states
            .push(as_current_state(&options.least(&next_vars)));
    }

    /// Takes a step into each ring, from the outermost to the target.
    fn descend(&mut self, rings: &[Set]) {
        for ring in rings.iter().rev() {
            self.take_step(&ring.primed());
        }
    }

    /// Goes to `target` within `region`, in as few steps as possible but at least one. If there is
    /// no way, it takes no step and returns false.
    fn go_to(&mut self, target: &Set, region: &Set) -> bool {
        let target = target & region;
        let successors = self.successors().unprimed();
        let Some(rings) = self.language.rings(target, region, &successors) else {
            return false;
        };
        self.descend(&rings);
        true
    }

    /// Ends the run with a loop within `region` that meets every goal of the language, and returns
    /// the time at which the loop starts. All states of `region` must be live within it.
    fn close_loop(&mut self, region: &Set) -> usize {
        loop {
            let start = self.last_time();
            for goal in &self.language.goals {
                let is_met = self.states[start..]
                    .iter()
                    .any(|state| contains(goal, state));
                if !is_met {
                    self.go_to(goal, region);
                }
            }
            let start_state = region.manager().cube(&self.states[start]);
            let has_returned = self.go_to(&start_state, region);
            if has_returned {
                // The last state repeats the one at `start`.
                self.states.pop();
                return start;
            }
            // There is no way back, so try again from a later strongly connected component.
            if self.last_time() == start {
                self.take_step(&region.primed());
            }
        }
    }
}
