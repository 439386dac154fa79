//! Follows formulas that are no part of a game, and tells which steps keep them.
//!
//! Their generators need bits that the game lacks. A run may break those formulas, and a generator
//! may then have no way to go on, so its own rules would restrict the game. Here a generator
//! follows its rules for as long as they leave it *live*: able to go on for ever and meet its goals.
//! When they do not, it is *stuck*, and starts afresh as soon as it can.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::compile::Game;
use super::rules::{Rule, RuleOrigin};
use crate::bdd::{Manager, Set, Var, is_next, next, now};
use crate::spec::circuit::{Bit, Generator, GeneratorId};
use crate::symbolic::{FormulaId, FormulaStore, Relation, fixed_point, sorted_vars};

pub struct Observer {
    /// The generated bits of the observed formulas that the game lacks.
    pub bits: Vec<Bit>,
    /// Sets those bits. It allows some values for them after any step of the game.
    pub tracking: Rule,
    /// For each generator of the observed formulas, the steps in which it does not get stuck.
    not_stuck: FxHashMap<GeneratorId, Rule>,
}

/// The rules of one generator, made so that they never block a run.
struct RestartingRules {
    tracking: Rule,
    not_stuck: Rule,
}

/// The states from which some run of `step`s meets each of `goals` infinitely often.
fn live_states(step: &Set, goals: &[Set], next_vars: &[Var]) -> Set {
    let predecessors = |states: &Set| step.and_exists(&states.primed(), next_vars);
    fixed_point(step.manager().constant(true), |candidates| {
        let mut live = predecessors(candidates);
        for goal in goals {
            live = fixed_point(&live & goal, |reached| {
                reached | (&live & predecessors(reached))
            });
        }
        live
    })
}

fn generated_rule(initial: Set, step: Set) -> Rule {
    Rule {
        origin: RuleOrigin::Generated,
        initial: vec![initial],
        step: vec![step],
    }
}

impl RestartingRules {
    fn new(store: &mut FormulaStore, generator: &Generator) -> Self {
        let manager = store.manager.clone();
        let initial = manager.all(&store.compile_conjuncts(&generator.initial));
        let step = manager.all(&store.compile_conjuncts(&generator.step));
        let goals = store.compile_all(&generator.justice);
        let all_next = sorted_vars(0..store.circuit.bit_count(), next);
        let live = live_states(&step, &goals, &all_next);

        let own_bits = generator.bits.iter().copied();
        let starts = initial & &live;
        let can_start = starts.exists(&sorted_vars(own_bits.clone(), now));
        let starts_if_possible = starts | !&can_start;
        let continues = step & live.primed();
        let can_continue = continues.exists(&sorted_vars(own_bits, next));
        let continues_or_restarts = continues | (starts_if_possible.primed() - &can_continue);
        // A step out of a state that is not live is no second breach, if it is a fresh start.
        let not_stuck = can_continue | (can_start.primed() - &live);
        Self {
            tracking: generated_rule(starts_if_possible, continues_or_restarts),
            not_stuck: generated_rule(can_start, not_stuck),
        }
    }
}

/// `conjuncts`, which leave `vars` free wherever no values of those satisfy them all. That takes
/// monitors which read each other.
fn where_possible(manager: &Manager, conjuncts: Vec<Set>, vars: &[Var]) -> Vec<Set> {
    let is_possible = Relation::new(manager, &conjuncts, vars).product(&manager.constant(true));
    if is_possible.is_full() {
        return conjuncts;
    }
    let is_impossible = !is_possible;
    conjuncts.iter().map(|set| set | &is_impossible).collect()
}

impl Observer {
    pub fn new(store: &mut FormulaStore, game: &Game, observed: &[FormulaId]) -> Self {
        let in_game = store.generators_of(&game.formulas);
        let mut bits = Vec::new();
        let mut initial = Vec::new();
        let mut step = Vec::new();
        let mut not_stuck = FxHashMap::default();
        for id in store.generators_of(observed) {
            let generator = store.circuit.generators[id].clone();
            let rules = RestartingRules::new(store, &generator);
            not_stuck.insert(id, rules.not_stuck);
            if !in_game.contains(&id) {
                bits.extend(generator.bits);
                initial.extend(rules.tracking.initial);
                step.extend(rules.tracking.step);
            }
        }
        let now_vars = sorted_vars(bits.iter().copied(), now);
        let next_vars = sorted_vars(bits.iter().copied(), next);
        let tracking = Rule {
            origin: RuleOrigin::Generated,
            initial: where_possible(&store.manager, initial, &now_vars),
            step: where_possible(&store.manager, step, &next_vars),
        };
        Self {
            bits,
            tracking,
            not_stuck,
        }
    }

    /// The steps in which no generator of the observed formula `id` gets stuck.
    pub(super) fn not_stuck(&self, store: &FormulaStore, id: FormulaId) -> Rule {
        let generators = &store.meaning(id).generators;
        let rules = generators.iter().map(|id| &self.not_stuck[id]);
        let rules = rules.collect_vec();
        Rule {
            origin: RuleOrigin::Generated,
            initial: rules.iter().flat_map(|rule| rule.initial.clone()).collect(),
            step: rules.iter().flat_map(|rule| rule.step.clone()).collect(),
        }
    }

    /// The steps that keep the observed formula `id`. A game tests `G p` on leaving a state, but
    /// here each condition is judged in the last step that it reads.
    pub fn steps_keeping(&self, store: &mut FormulaStore, id: FormulaId) -> Rule {
        let meaning = store.meaning(id).clone();
        let mut rule = self.not_stuck(store, id);
        rule.initial
            .extend(store.compile_conjuncts(&[meaning.initial]));
        for conjunct in store.compile_conjuncts(&[meaning.step]) {
            if conjunct.support().iter().any(|&var| is_next(var)) {
                rule.step.push(conjunct);
            } else {
                rule.step.push(conjunct.primed());
                rule.initial.push(conjunct);
            }
        }
        rule
    }
}
