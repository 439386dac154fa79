//! The infinite runs that satisfy a list of formulas, as a symbolic generalised Büchi automaton.
//!
//! A state is *live* if some run from it keeps to the safety conditions and meets every goal `J`
//! infinitely often. With `pre` for the predecessors, the live states are the usual nested fixed
//! point:
//!
//! ```text
//! νZ. pre Z ∧ ⋀_J μY. Z ∧ (J ∨ pre Y)
//! ```
//!
//! Each round first removes all dead ends, and narrows `Z` after each goal instead of after the
//! last.

use std::cell::OnceCell;
use std::rc::Rc;

use super::counters::{CounterSkipping, LongCounter};
use super::layout::{Layout, sorted_vars};
use super::relation::Relation;
use super::store::{FormulaId, FormulaStore};
use crate::bdd::{Set, next, now};
use crate::spec::ast::Side;
use crate::spec::circuit::GeneratorId;

/// Conjuncts that must hold in the first state and on each step.
#[derive(Clone, Default)]
pub struct Safety {
    pub initial: Vec<Set>,
    pub steps: Vec<Set>,
}

impl Safety {
    /// Says that every state is in `states`.
    pub(super) fn staying_in(states: &Set) -> Self {
        Self {
            initial: vec![states.clone()],
            steps: vec![states.primed()],
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.initial.extend(other.initial);
        self.steps.extend(other.steps);
    }
}

/// The automaton for a list of formulas. Its runs keep to `safety`, and meet each of `goals`
/// infinitely often.
pub struct Language {
    /// The conjunction of `safety.initial`.
    pub initial: Set,
    pub safety: Safety,
    pub goals: Vec<Set>,
    pub layout: Layout,
    /// `safety.steps`, ready for quantifying the next state.
    backward: Relation,
    counters: Vec<LongCounter>,
    live: OnceCell<Set>,
}

impl Language {
    /// The states that have an allowed step in `steps`, a set over current and next variables.
    pub fn sources(&self, steps: &Set) -> Set {
        self.backward.product(steps)
    }

    /// The states that have an allowed step into `states`.
    fn predecessors(&self, states: &Set) -> Set {
        self.sources(&states.primed())
    }

    /// `states`, and their predecessors in `region`.
    pub(super) fn widen_backwards(&self, states: &Set, region: &Set) -> Set {
        let predecessors = self.predecessors(states);
        let in_region = region & &predecessors;
        states | &in_region
    }

    /// The states from which some run satisfies the formulas.
    pub fn live_states(&self) -> &Set {
        self.live
            .get_or_init(|| self.live_within(self.initial.manager().constant(true)))
    }

    /// The states from which some run satisfies the formulas without leaving `region`.
    pub(super) fn live_within(&self, region: Set) -> Set {
        fixed_point(region, |candidates| {
            let mut candidates = self.without_dead_ends(candidates);
            for goal in &self.goals {
                candidates = self.able_to_reach(goal, &candidates);
            }
            candidates
        })
    }

    /// The states from which a run can stay in `region` for ever.
    fn without_dead_ends(&self, region: &Set) -> Set {
        fixed_point(region.clone(), |states| states & self.predecessors(states))
    }

    /// The states from which a run can reach `goal` without leaving `region`.
    fn able_to_reach(&self, goal: &Set, region: &Set) -> Set {
        let mut skipping = CounterSkipping::new(&self.counters);
        fixed_point(region & goal, |reached| {
            if reached == region {
                // Nothing is left to add, so there is no need to compute predecessors.
                return reached.clone();
            }
            let wider = self.widen_backwards(reached, region);
            skipping.after_round(wider, region, |states| self.predecessors(states))
        })
    }
}

/// Applies `update`, starting from `set`, until that changes nothing.
pub fn fixed_point(mut set: Set, mut update: impl FnMut(&Set) -> Set) -> Set {
    loop {
        let updated = update(&set);
        if updated == set {
            return set;
        }
        set = updated;
    }
}

/// A generator's rules, as two parts that together allow the same infinite runs.
struct SplitRules {
    /// Sets the generator's bits, and never blocks a run.
    total: Safety,
    /// Says that the rules can be followed. It is empty unless a monitor, counter or pattern can
    /// get stuck.
    not_stuck: Safety,
}

impl FormulaStore {
    fn split_rules(&mut self, id: GeneratorId) -> SplitRules {
        let generator = self.circuit.generators[id].clone();
        let rules = Safety {
            initial: self.compile_conjuncts(&generator.initial),
            steps: self.compile_conjuncts(&generator.step),
        };
        let initial = self.manager.all(&rules.initial);
        let step = self.manager.all(&rules.steps);
        let own_now = sorted_vars(generator.bits.iter().copied(), now);
        let own_next = sorted_vars(generator.bits.iter().copied(), next);
        if step.exists(&own_next).is_full() && initial.exists(&own_now).is_full() {
            return SplitRules {
                total: rules,
                not_stuck: Safety::default(),
            };
        }

        // Only values with which the rules can go on for ever count. Then `G m <-> x` fixes `m` on
        // entering a state, and does not allow a wrong `m` that gets stuck one step later.
        let all_next = sorted_vars(0..self.circuit.is_input.len(), next);
        let viable = fixed_point(self.manager.constant(true), |viable| {
            step.and_exists(&viable.primed(), &all_next)
        });
        let viable_initial = &initial & &viable;
        let viable_step = &step & viable.primed();
        let can_start = viable_initial.exists(&own_now);
        let can_step = viable_step.exists(&own_next);
        // Where the rules are stuck, the total ones leave the generator's bits free.
        let cannot_start = !&can_start;
        let total_initial = &viable_initial | &cannot_start;
        let cannot_step = !&can_step;
        let total_step = &viable_step | &cannot_step;
        SplitRules {
            total: Safety {
                initial: vec![total_initial],
                steps: vec![total_step],
            },
            not_stuck: Safety {
                initial: vec![can_start],
                steps: vec![can_step],
            },
        }
    }

    /// What a formula demands of the first state and of each step. A generator's rules bind the
    /// system, so only a guarantee also demands that they do not get stuck.
    pub fn safety_of(&mut self, id: FormulaId) -> Safety {
        let meaning = self.meaning(id).clone();
        let mut safety = Safety {
            initial: self.compile_conjuncts(&[meaning.initial]),
            steps: self.compile_conjuncts(&[meaning.step]),
        };
        if meaning.side == Side::Guarantee {
            for &generator in &meaning.generators {
                safety.add(self.split_rules(generator).not_stuck);
            }
        }
        safety
    }

    pub(super) fn goals_of(&mut self, id: FormulaId) -> Vec<Set> {
        let justice = self.meaning(id).justice.clone();
        self.compile_all(&justice)
    }

    /// The runs of `formulas`, over states that also have the generated bits of `observed`. Those
    /// bits follow their rules, but `observed` rules out no run. A choice that only `observed`
    /// reads has no rules, and keeps its lowest value.
    pub fn observed_language(
        &mut self,
        formulas: &[FormulaId],
        observed: &[FormulaId],
    ) -> Language {
        let generators = self.generators_of(&[formulas, observed].concat());
        let ranges = self.range_conjuncts(|_| true);
        let mut safety = Safety {
            steps: ranges.iter().map(Set::primed).collect(),
            initial: ranges,
        };
        for &generator in &generators {
            safety.add(self.split_rules(generator).total);
        }
        for values in self.unread_choices(formulas, &generators) {
            safety.add(Safety::staying_in(&values));
        }
        let mut goals = Vec::new();
        for &id in formulas {
            safety.add(self.safety_of(id));
            goals.extend(self.goals_of(id));
        }
        let layout = self.layout(&generators);
        let next_vars = sorted_vars(layout.all_bits(), next);
        let backward = Relation::new(&self.manager, &safety.steps, &next_vars);
        Language {
            initial: self.manager.all(&safety.initial),
            safety,
            goals,
            layout,
            backward,
            counters: self.long_counters(&generators),
            live: OnceCell::new(),
        }
    }

    /// For each choice among `generators` that `formulas` do not read, the states in which it has
    /// its lowest value.
    fn unread_choices(&self, formulas: &[FormulaId], generators: &[GeneratorId]) -> Vec<Set> {
        let read = self.generators_of(formulas);
        let mut lowest_values = Vec::new();
        for id in generators {
            let generator = &self.circuit.generators[*id];
            if generator.is_choice && !read.contains(id) {
                let zeros: Vec<_> = generator
                    .bits
                    .iter()
                    .map(|&bit| (now(bit), false))
                    .collect();
                lowest_values.push(self.manager.cube(&zeros));
            }
        }
        lowest_values
    }

    /// The runs of `formulas`. The most recently used languages are cached.
    pub fn language(&mut self, formulas: &[FormulaId]) -> Rc<Language> {
        if let Some(cached) = self.languages.get(formulas) {
            return cached.clone();
        }
        if self.languages.len() >= self.tuning().cached_languages {
            self.languages.pop_lru();
        }
        let language = Rc::new(self.observed_language(formulas, &[]));
        self.languages.put(formulas.to_vec(), language.clone());
        language
    }

    /// Whether any infinite run satisfies all of `formulas`.
    pub fn is_satisfiable(&mut self, formulas: &[FormulaId]) -> bool {
        let language = self.language(formulas);
        language.initial.intersects(language.live_states())
    }
}
