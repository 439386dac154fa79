//! Decides exactly whether some formulas imply others, as inclusion of their languages.
//!
//! `strong` fails to imply a formula `weak` if a run through the live states of `strong` can
//!
//! 1. start in a state that `weak` forbids,
//! 2. reach a step that `weak` forbids, or
//! 3. reach a state from which it can satisfy `strong` and avoid a goal of `weak` for ever.
//!
//! The cases are tried in that order, the last two by a breadth-first search backwards. No
//! automaton is complemented: the generated bits of `weak` just follow their rules alongside the
//! run.
//!
//! The exception to "exactly" is a hidden choice that only `weak` has, such as the bit that says
//! that a system is recovering. It is held at its lowest value. A yes is then right, but after a
//! no, some other values of it may still satisfy `weak`.

use std::rc::Rc;

use itertools::Itertools;

use super::language::Language;
use super::store::{FormulaId, FormulaStore};
use super::witness::{Ending, RUN_NAME, Violation};
use crate::bdd::{Set, is_next};
use crate::spec::Meaning;
use crate::spec::ast::Side;
use crate::trace::{Cell, Trace};

/// The claim that every run of `strong` satisfies `weak`.
#[derive(PartialEq, Eq, Hash)]
pub struct Implication {
    strong: Vec<FormulaId>,
    weak: FormulaId,
}

/// A run that one list of formulas allows and another forbids.
pub struct DistinguishingRun {
    pub run: Trace,
    /// The position, in the forbidding list, of the formula that the run breaks.
    pub broken: usize,
}

/// Orders runs by how easy they are to read: finite ones first, and then by length.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RunSize {
    is_lasso: bool,
    steps: usize,
}

impl RunSize {
    fn of(run: &Trace) -> Self {
        Self {
            is_lasso: run.loop_start.is_some(),
            steps: run.len(),
        }
    }
}

impl FormulaStore {
    /// Whether every run of `strong` satisfies all of `weak`.
    pub fn implies(&mut self, strong: &[FormulaId], weak: &[FormulaId]) -> bool {
        weak.iter()
            .all(|&id| strong.contains(&id) || self.implies_one(strong, id))
    }

    /// Whether the `old` assumptions imply the `new` ones, and the guarantees likewise.
    pub fn is_no_stronger(&mut self, new: &[FormulaId], old: &[FormulaId]) -> bool {
        [Side::Assumption, Side::Guarantee].into_iter().all(|side| {
            let old = self.on_side(old, side);
            let mut replaced = old.clone();
            replaced.retain(|id| !new.contains(id));
            let mut added = self.on_side(new, side);
            added.retain(|id| !old.contains(id));
            // The replaced formulas nearly always suffice, and make a far smaller automaton.
            added
                .into_iter()
                .all(|id| self.implies(&replaced, &[id]) || self.implies(&old, &[id]))
        })
    }

    fn implies_one(&mut self, strong: &[FormulaId], weak: FormulaId) -> bool {
        let implication = Implication {
            strong: strong.to_vec(),
            weak,
        };
        if let Some(&holds) = self.implications.get(&implication) {
            return holds;
        }
        let holds = self.find_violation(strong, weak, None).is_none();
        self.implications.insert(implication, holds);
        holds
    }

    /// A shortest run that `strong` allows and `weak` forbids. A finite run is preferred to a
    /// lasso; it can be continued within `strong`.
    pub fn distinguishing_run(
        &mut self,
        strong: &[FormulaId],
        weak: &[FormulaId],
    ) -> Option<DistinguishingRun> {
        weak.iter()
            .enumerate()
            .filter_map(|(broken, &id)| {
                let run = self.find_violation(strong, id, None)?.to_trace();
                Some(DistinguishingRun { run, broken })
            })
            .min_by_key(|found| RunSize::of(&found.run))
    }

    /// A shortest finite run that can be continued within `strong`, and cannot within `weak`.
    pub fn prefix_ruled_out(&mut self, strong: &[FormulaId], weak: &[FormulaId]) -> Option<Trace> {
        if weak.iter().all(|id| strong.contains(id)) {
            return None;
        }
        let weak_language = self.language(weak);
        let weak_live = weak_language.live_states();
        let live = self.language(strong).live_states().clone();
        let language = Rc::new(self.observed_language(strong, weak));
        let search = BackwardSearch {
            start: language.initial.clone(),
            language,
            live,
        };

        let bad_starts = &search.live - (&weak_language.initial & weak_live);
        if bad_starts.intersects(&search.start) {
            return Some(
                search
                    .violation(vec![bad_starts], Ending::InTarget)
                    .to_trace(),
            );
        }
        let mut allowed_steps = weak_live.primed();
        for &id in weak.iter().filter(|id| !strong.contains(id)) {
            let safety = self.safety_of(id);
            allowed_steps &= self.manager.all(&safety.steps);
        }
        let bad_steps = search.live.primed() - allowed_steps;
        let rings = search.rings_to(search.language.sources(&bad_steps))?;
        Some(search.violation(rings, Ending::Step(bad_steps)).to_trace())
    }

    /// Continues `prefix`, a finite run of `strong`, by as few steps as it takes to break one of
    /// `weak`.
    pub fn continue_to_violation(
        &mut self,
        prefix: &Trace,
        strong: &[FormulaId],
        weak: &[FormulaId],
    ) -> Option<Trace> {
        weak.iter()
            .filter_map(|&id| self.continue_to_break(prefix, strong, id))
            .min_by_key(RunSize::of)
    }

    fn continue_to_break(
        &mut self,
        prefix: &Trace,
        strong: &[FormulaId],
        weak: FormulaId,
    ) -> Option<Trace> {
        let mut monitor = self.observing_monitor(strong, &[weak]);
        for step in prefix.steps() {
            if !monitor.advance(step) {
                return None;
            }
        }
        let reached = monitor.states();
        let rest = self
            .find_violation(strong, weak, Some(&reached))?
            .to_trace();
        // The rest begins with the prefix's last step.
        let rest_start = prefix.len() - 1;
        let steps = prefix
            .steps()
            .take(rest_start)
            .chain(rest.steps())
            .map(<[Cell]>::to_vec)
            .collect_vec();
        let loop_start = rest.loop_start.map(|start| rest_start + start);
        Some(Trace::from_steps(RUN_NAME, &steps, loop_start))
    }

    /// A quick test that needs no fixed point: whether `weak` is among `strong`, or has no goals
    /// and is implied step by step by a single one of them.
    fn implies_stepwise(&mut self, strong: &[FormulaId], weak: FormulaId) -> bool {
        if strong.contains(&weak) {
            return true;
        }
        let weak = self.meaning(weak).clone();
        weak.justice.is_empty() && strong.iter().any(|&id| self.allows_no_more_than(id, &weak))
    }

    /// Whether the formula `id` has all generators of `weak`, and allows no first state and no step
    /// that `weak` forbids.
    fn allows_no_more_than(&mut self, id: FormulaId, weak: &Meaning) -> bool {
        let strong = self.meaning(id);
        let has_its_generators = weak
            .generators
            .iter()
            .all(|generator| strong.generators.contains(generator));
        let sets = self.compile_all(&[strong.initial, weak.initial, strong.step, weak.step]);
        let [strong_initial, weak_initial, strong_step, weak_step] = &sets[..] else {
            unreachable!("there is a set for each wire");
        };
        has_its_generators
            && strong_initial.is_subset(weak_initial)
            && strong_step.is_subset(weak_step)
    }

    /// The quickest way for a run of `strong` to break `weak`, and a finite one if there is any.
    /// The run continues from one of the states `resume_from` if they are given, and else starts
    /// afresh.
    fn find_violation(
        &mut self,
        strong: &[FormulaId],
        weak: FormulaId,
        resume_from: Option<&Set>,
    ) -> Option<Violation> {
        if self.implies_stepwise(strong, weak) {
            return None;
        }
        let unobserved = self.language(strong);
        let live = unobserved.live_states().clone();
        let needs_more_generators =
            self.generators_of(strong) != self.generators_of(&[strong, &[weak]].concat());
        let language = if needs_more_generators {
            Rc::new(self.observed_language(strong, &[weak]))
        } else {
            unobserved
        };
        let start = resume_from.unwrap_or(&language.initial).clone();
        let search = BackwardSearch {
            language,
            live,
            start,
        };

        let safety = self.safety_of(weak);
        let bad_starts = &search.live - self.manager.all(&safety.initial);
        if resume_from.is_none() && bad_starts.intersects(&search.start) {
            return Some(search.violation(vec![bad_starts], Ending::InTarget));
        }

        let allowed_steps = self.manager.all(&safety.steps);
        let bad_steps = search.live.primed() - &allowed_steps;
        if let Some(rings) = search.rings_to(search.language.sources(&bad_steps)) {
            let reads_next_state = allowed_steps.support().iter().any(|&var| is_next(var));
            let ending = if reads_next_state {
                Ending::Step(bad_steps)
            } else {
                Ending::InTarget
            };
            return Some(search.violation(rings, ending));
        }

        let goals = self.goals_of(weak);
        goals.iter().find_map(|goal| search.avoided_goal(goal))
    }
}

/// A search for a run of `language` that begins in `start` and stays in `live`.
struct BackwardSearch {
    language: Rc<Language>,
    live: Set,
    start: Set,
}

impl BackwardSearch {
    /// A run that from some point on never meets `goal`.
    fn avoided_goal(&self, goal: &Set) -> Option<Violation> {
        let avoiding = self.language.live_within(&self.live - goal);
        let rings = self.rings_to(avoiding)?;
        Some(self.violation(rings, Ending::Loop))
    }

    /// The live states at most 0, 1, 2, ... steps from `target`, until they meet `start`. `None` if
    /// they never do.
    fn rings_to(&self, target: Set) -> Option<Vec<Set>> {
        self.language.rings(target, &self.live, &self.start)
    }

    fn violation(&self, rings: Vec<Set>, ending: Ending) -> Violation {
        Violation {
            language: self.language.clone(),
            start: self.start.clone(),
            rings,
            ending,
        }
    }
}
