//! The infinite runs that satisfy a list of formulas, as a symbolic automaton.

use std::cell::OnceCell;
use std::rc::Rc;

use super::layout::{Layout, vars};
use super::relation::Relation;
use super::store::{FormulaId, FormulaStore};
use crate::bdd::{Set, next, now};
use crate::spec::ast::Side;
use crate::spec::circuit::GeneratorId;

/// Conditions on the first state and on each step.
#[derive(Clone, Default)]
pub struct Safety {
    pub initial: Vec<Set>,
    pub steps: Vec<Set>,
}

impl Safety {
    pub fn add(&mut self, other: Self) {
        self.initial.extend(other.initial);
        self.steps.extend(other.steps);
    }
}

pub struct Language {
    pub initial: Set,
    pub safety: Safety,
    pub goals: Vec<Set>,
    pub layout: Layout,
    backward: Relation,
    live: OnceCell<Set>,
}

impl FormulaStore {
    /// A generator's rules, split into a part that never blocks a run and the demand that is left over.
    /// The demand is empty unless a monitor, counter or pattern can get stuck.
    fn split_rules(&mut self, id: GeneratorId) -> (Safety, Safety) {
        let generator = self.circuit.generators[id].clone();
        let rules = Safety {
            initial: self.conjuncts(&generator.initial),
            steps: self.conjuncts(&generator.step),
        };
        let (manager, own) = (&self.manager, || generator.bits.iter().copied());
        let (initial, step) = (manager.all(&rules.initial), manager.all(&rules.steps));
        if step.exists(&vars(own(), next)).is_full() && initial.exists(&vars(own(), now)).is_full()
        {
            return (rules, Safety::default());
        }
        // Only values with which the rules can go on count, so that `G m <-> x` fixes `m` in the step itself.
        let all_next = vars(0..self.circuit.is_input.len(), next);
        let viable = fixed_point(manager.constant(true), |viable| {
            step.and_exists(&viable.primed(), &all_next)
        });
        let (initial, step) = (&initial & &viable, &step & &viable.primed());
        let (can_start, can_step) = (
            initial.exists(&vars(own(), now)),
            step.exists(&vars(own(), next)),
        );
        let total = Safety {
            initial: vec![&initial | &!&can_start],
            steps: vec![&step | &!&can_step],
        };
        (
            total,
            Safety {
                initial: vec![can_start],
                steps: vec![can_step],
            },
        )
    }

    /// What a formula demands of each step. Rules that can get stuck bind the system, so only a guarantee has them.
    pub fn demands(&mut self, id: FormulaId) -> Safety {
        let meaning = self.meaning(id).clone();
        let mut safety = Safety {
            initial: self.conjuncts(&[meaning.initial]),
            steps: self.conjuncts(&[meaning.step]),
        };
        if meaning.side == Side::Guarantee {
            meaning
                .generators
                .iter()
                .for_each(|&generator| safety.add(self.split_rules(generator).1));
        }
        safety
    }

    /// The runs of `formulas`, with the generated variables of `observed` looking on.
    pub fn observed_language(
        &mut self,
        formulas: &[FormulaId],
        observed: &[FormulaId],
    ) -> Language {
        let generators = self.generators_of(&[formulas, observed].concat());
        let ranges = self.ranges(|_| true);
        let mut safety = Safety {
            steps: ranges.iter().map(Set::primed).collect(),
            initial: ranges,
        };
        generators
            .iter()
            .for_each(|&generator| safety.add(self.split_rules(generator).0));
        let mut goals = Vec::new();
        for &id in formulas {
            safety.add(self.demands(id));
            goals.extend(self.sets(&self.meaning(id).justice.clone()));
        }
        let layout = self.layout(&generators);
        let backward = Relation::new(&self.manager, &safety.steps, &vars(layout.all_bits(), next));
        Language {
            initial: self.manager.all(&safety.initial),
            safety,
            goals,
            layout,
            backward,
            live: OnceCell::new(),
        }
    }

    pub fn language(&mut self, formulas: &[FormulaId]) -> Rc<Language> {
        if let Some(known) = self.languages.get(formulas) {
            return known.clone();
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
        language.initial.intersects(language.live())
    }
}

pub fn fixed_point(mut set: Set, mut update: impl FnMut(&Set) -> Set) -> Set {
    loop {
        let following = update(&set);
        if following == set {
            return set;
        }
        set = following;
    }
}

impl Language {
    /// The states with a step in `steps`, a set over current and next variables.
    pub fn sources(&self, steps: &Set) -> Set {
        self.backward.product(steps)
    }

    pub fn before(&self, states: &Set) -> Set {
        self.sources(&states.primed())
    }

    /// The states from which some run satisfies the formulas.
    pub fn live(&self) -> &Set {
        self.live
            .get_or_init(|| self.live_within(self.initial.manager().constant(true)))
    }

    /// The states from which some run satisfies the formulas without leaving `states`.
    pub fn live_within(&self, states: Set) -> Set {
        fixed_point(states, |states| {
            let mut states = fixed_point(states.clone(), |states| states & &self.before(states));
            for goal in &self.goals {
                let reaching = |near: &Set| {
                    if *near == states {
                        near.clone()
                    } else {
                        near | &(&states & &self.before(near))
                    }
                };
                states = fixed_point(&states & goal, reaching);
            }
            states
        })
    }
}
