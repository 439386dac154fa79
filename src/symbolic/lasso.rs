//! Decides whether the loop of a trace can repeat for ever within a language.
//!
//! The unknown and generated variables may take other values in each round of the loop. So this is
//! the emptiness check of a Büchi automaton over those variables, with one whole round as its step:
//!
//! ```text
//! νZ. ⋀_J μY. (a round can end in Y) ∨ (a round can meet the goal J and end in Z)
//! ```
//!
//! A residue is what is left of a condition once a step's known values are put in. Steps that leave
//! the same residues are of one *kind*. A long loop has few kinds, and the image under each is
//! cached, so a round costs few BDD operations.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::language::{Language, fixed_point};
use super::layout::{KnownValues, sorted_vars};
use super::relation::Relation;
use super::residue::{Residue, ResidueCache, SetId, SetInterner};
use crate::bdd::{Set, next};
use crate::trace::Trace;

/// The values of the unknown and generated variables at `loop_start` from which the loop can repeat
/// for ever and meet every goal.
pub fn states_that_repeat(language: &Language, trace: &Trace, loop_start: usize) -> Set {
    let manager = language.initial.manager();
    let mut rounds = Rounds {
        steps: LoopSteps::new(language, trace, loop_start),
        sets: SetInterner::default(),
        images: FxHashMap::default(),
    };
    fixed_point(manager.constant(true), |states| {
        let mut states = states.clone();
        // The range includes the extra goal that always holds.
        for goal in 0..=language.goals.len() {
            let meeting_goal = fixed_point(manager.constant(false), |reached| {
                rounds.predecessors(reached, &states, goal)
            });
            states &= meeting_goal;
        }
        states
    })
}

/// The residues that a step leaves.
struct StepKind {
    /// Those of the language's step conditions, ready for quantifying the next state.
    backward: Relation,
    /// Those of its goals, and last a goal that always holds. With that one, a language that has no
    /// goals still needs an infinite run.
    goals: Vec<Set>,
}

impl StepKind {
    /// `ids` has the residues of the language's step conditions, and then those of its goals.
    fn new(language: &Language, ids: &[SetId], sets: &SetInterner) -> Self {
        let manager = language.initial.manager();
        let (rule_ids, goal_ids) = ids.split_at(language.safety.steps.len());
        let rules = rule_ids.iter().map(|&id| &sets[id]);
        let mut goals = goal_ids.iter().map(|&id| sets[id].clone()).collect_vec();
        goals.push(manager.constant(true));
        Self {
            backward: Relation::new(
                manager,
                rules,
                &sorted_vars(language.layout.all_bits(), next),
            ),
            goals,
        }
    }
}

/// The steps of a loop, sorted into kinds.
struct LoopSteps {
    kinds: Vec<StepKind>,
    /// For each step of the loop, its position in `kinds`.
    kind_of_step: Vec<usize>,
}

impl LoopSteps {
    fn new(language: &Language, trace: &Trace, loop_start: usize) -> Self {
        let manager = language.initial.manager();
        let places = language.layout.bit_places();
        let conditions = language
            .safety
            .steps
            .iter()
            .chain(&language.goals)
            .collect_vec();
        let mut cache = ResidueCache::default();
        let false_id = cache.sets.intern(manager.constant(false));
        let true_id = cache.sets.intern(manager.constant(true));

        let mut kinds = Vec::new();
        let mut kind_of_step = Vec::new();
        let mut kind_of_residues = FxHashMap::default();
        let mut residues = Vec::new();
        for time in loop_start..trace.len() {
            let known = KnownValues {
                places: &places,
                now: trace.step(time),
                next: trace.step(trace.time_after(time).unwrap_or(loop_start)),
            };
            residues.clear();
            for (label, condition) in conditions.iter().enumerate() {
                residues.push(match cache.residue(label, condition, &known) {
                    Residue::Decided(false) => false_id,
                    Residue::Decided(true) => true_id,
                    Residue::Open(id) => id,
                });
            }
            if !kind_of_residues.contains_key(&residues) {
                kind_of_residues.insert(residues.clone(), kinds.len());
                kinds.push(StepKind::new(language, &residues, &cache.sets));
            }
            kind_of_step.push(kind_of_residues[&residues]);
        }
        Self {
            kinds,
            kind_of_step,
        }
    }
}

/// Where a run must be at some step of a round, if the round is to end as wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Targets {
    /// For a run that has not met the goal earlier in this round.
    goal_pending: SetId,
    /// For a run that has.
    goal_met: SetId,
}

/// All that decides the targets before a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BackwardStep {
    kind: usize,
    goal: usize,
    after: Targets,
}

/// Computes predecessors over whole rounds of a loop.
struct Rounds {
    steps: LoopSteps,
    sets: SetInterner,
    images: FxHashMap<BackwardStep, Targets>,
}

impl Rounds {
    /// The states from which a round can end in `target`, or can meet the goal at position `goal`
    /// and end in `target_after_goal`.
    fn predecessors(&mut self, target: &Set, target_after_goal: &Set, goal: usize) -> Set {
        let mut targets = Targets {
            goal_pending: self.sets.intern(target.clone()),
            goal_met: self.sets.intern(target_after_goal.clone()),
        };
        target.manager().check_limits();
        for &kind in self.steps.kind_of_step.iter().rev() {
            let step = BackwardStep {
                kind,
                goal,
                after: targets,
            };
            targets = *self.images.entry(step).or_insert_with(|| {
                targets_before(&self.steps.kinds[kind], goal, targets, &mut self.sets)
            });
        }
        self.sets[targets.goal_pending].clone()
    }
}

fn targets_before(kind: &StepKind, goal: usize, after: Targets, sets: &mut SetInterner) -> Targets {
    let still_pending = kind.backward.product(&sets[after.goal_pending].primed());
    let already_met = kind.backward.product(&sets[after.goal_met].primed());
    let meeting_now = &already_met & &kind.goals[goal];
    Targets {
        goal_pending: sets.intern(&still_pending | &meeting_now),
        goal_met: sets.intern(already_met),
    }
}
