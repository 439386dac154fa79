//! Whether the loop of a trace can repeat for ever. Its steps are sorted into kinds, of which a long loop has few.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::language::{Language, fixed_point};
use super::layout::vars;
use super::relation::Relation;
use super::residue::{Conjunct, Memory, Residue, Window};
use crate::bdd::{Set, next};
use crate::trace::Trace;

/// What a step leaves open, over the unknown and generated variables.
struct StepKind {
    moves: Relation,
    /// The goals, and last the one that always holds.
    goals: Vec<Set>,
}

/// The kinds, and the kind of each step of the loop.
fn kinds(language: &Language, trace: &Trace, start: usize) -> Option<(Vec<StepKind>, Vec<usize>)> {
    let (manager, places, rules) = (
        language.initial.manager(),
        language.layout.places(),
        language.safety.steps.len(),
    );
    let conjuncts = language
        .safety
        .steps
        .iter()
        .chain(&language.goals)
        .cloned()
        .map(Conjunct::new)
        .collect_vec();
    let (mut memory, mut numbers, mut kinds, mut order) = (
        Memory::default(),
        FxHashMap::default(),
        Vec::new(),
        Vec::new(),
    );
    let (constants, mut key) = (
        [false, true].map(|value| memory.number(manager.constant(value))),
        Vec::new(),
    );
    for time in start..trace.len() {
        let window = Window {
            places: &places,
            steps: [trace.step(time), trace.step(trace.after(time)?)],
        };
        key.clear();
        key.extend(conjuncts.iter().enumerate().map(|(label, conjunct)| {
            match memory.residue(label, conjunct, &window) {
                Residue::Decided(holds) => constants[usize::from(holds)],
                Residue::Open(number) => number,
            }
        }));
        if !numbers.contains_key(&key) {
            let sets = key
                .iter()
                .map(|&number| memory.sets[number].clone())
                .chain([manager.constant(true)])
                .collect_vec();
            let moves = Relation::new(
                manager,
                &sets[..rules],
                &vars(language.layout.all_bits(), next),
            );
            numbers.insert(key.clone(), kinds.len());
            kinds.push(StepKind {
                moves,
                goals: sets[rules..].to_vec(),
            });
        }
        order.push(numbers[&key]);
    }
    Some((kinds, order))
}

/// The states at the loop's start from which the loop can repeat for ever, meeting every goal.
pub fn repeating(language: &Language, trace: &Trace, start: usize) -> Set {
    let manager = language.initial.manager();
    let Some((kinds, order)) = kinds(language, trace, start) else {
        return manager.constant(false);
    };
    let (mut memory, mut known) = (Memory::default(), FxHashMap::default());
    // The states from which one round ends in `plain`, or meets the goal and ends in `met`.
    let mut round = |plain: &Set, met: &Set, goal: usize| {
        let mut targets = [plain, met].map(|set| memory.number(set.clone()));
        manager.check_limits();
        for &kind in order.iter().rev() {
            targets = *known.entry((kind, goal, targets)).or_insert_with(|| {
                let [plain, met] =
                    targets.map(|number| kinds[kind].moves.product(&memory.sets[number].primed()));
                [&plain | &(&met & &kinds[kind].goals[goal]), met].map(|set| memory.number(set))
            });
        }
        memory.sets[targets[0]].clone()
    };
    fixed_point(manager.constant(true), |states| {
        (0..=language.goals.len()).fold(states.clone(), |states, goal| {
            &states & &fixed_point(manager.constant(false), |near| round(near, &states, goal))
        })
    })
}
