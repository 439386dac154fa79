//! Builds the game of a list of formulas, from nothing or by adding guarantees to another game.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use itertools::Itertools;

use super::definitions::SplitSysTrans;
use super::moves::MoveRelations;
use super::rules::{Goal, PlayerRules, Rule, RuleOrigin, initial_conjuncts, step_conjuncts};
use super::structure::GameStructure;
use super::transitions::TransitionRelation;
use crate::bdd::{Manager, Set, now};
use crate::spec::ast::Side;
use crate::spec::circuit::{GeneratorId, Wire};
use crate::symbolic::{FormulaId, FormulaStore, Layout, Plan, sorted_vars};

/// A game structure, with the formulas and rules that it was made from.
#[derive(Clone)]
pub struct Game {
    pub structure: GameStructure,
    pub env: PlayerRules,
    pub sys: PlayerRules,
    /// The step conjuncts of `sys`, split as the transition relation has them.
    pub(super) sys_trans: SplitSysTrans,
    /// Made on first use, since solving does not need them.
    pub(super) move_relations: Rc<OnceCell<MoveRelations>>,
    pub layout: Layout,
    pub manager: Manager,
    pub formulas: Vec<FormulaId>,
    /// The best way so far to cluster a transition relation. All games of one store share it.
    pub(super) plan: Rc<Cell<Plan>>,
    /// The manager's work when plans were last compared, which they share too.
    pub(super) planned_at: Rc<Cell<u64>>,
}

/// The definitions of some generated variables.
#[derive(Default)]
struct GeneratorWires {
    initial: Vec<Wire>,
    step: Vec<Wire>,
}

impl GeneratorWires {
    /// Those of `generators` that are not among `known`.
    fn new(store: &FormulaStore, generators: &[GeneratorId], known: &[GeneratorId]) -> Self {
        let mut wires = Self::default();
        for &id in generators.iter().filter(|id| !known.contains(id)) {
            let generator = &store.circuit.generators[id];
            wires.initial.extend(&generator.initial);
            wires.step.extend(&generator.step);
        }
        wires
    }

    fn to_rule(&self, store: &mut FormulaStore) -> Rule {
        Rule {
            origin: RuleOrigin::Generated,
            initial: store.compile_conjuncts(&self.initial),
            step: store.compile_conjuncts(&self.step),
        }
    }
}

/// Fills the store's cache in one pass, so that a subformula which several rules share is compiled
/// only once.
fn precompile(store: &mut FormulaStore, formulas: &[FormulaId], generated: &GeneratorWires) {
    let mut wires = Vec::new();
    for &id in formulas {
        let meaning = store.meaning(id);
        wires.extend([meaning.initial, meaning.step]);
    }
    wires.extend(&generated.step);
    store.compile_conjuncts(&wires);
}

/// Gives `player` the rule and the goals of the formula `id`, which is at `position` in the game.
pub(super) fn add_formula(
    store: &mut FormulaStore,
    player: &mut PlayerRules,
    id: FormulaId,
    position: usize,
) {
    let meaning = store.meaning(id).clone();
    player.rules.push(Rule {
        origin: RuleOrigin::Formula(position),
        initial: store.compile_conjuncts(&[meaning.initial]),
        step: store.compile_conjuncts(&[meaning.step]),
    });
    for states in store.compile_all(&meaning.justice) {
        player.goals.push(Goal {
            formula: position,
            states,
        });
    }
}

/// Finds the defined outputs in `new_rules`, which are those of `sys` that `earlier` has not split.
fn split_rules(
    manager: &Manager,
    layout: &Layout,
    env: &PlayerRules,
    sys: &PlayerRules,
    new_rules: &[Rule],
    earlier: &SplitSysTrans,
) -> SplitSysTrans {
    let care_set = step_conjuncts(&env.rules)
        .chain(env.ranges())
        .chain(sys.ranges())
        .chain(&earlier.without_choice)
        .collect();
    let outputs = earlier.chosen_vars(layout);
    let conjuncts = step_conjuncts(new_rules);
    SplitSysTrans::new(manager, layout, conjuncts, &outputs, care_set)
}

impl Game {
    /// The game of `formulas`, which are assumptions and guarantees in any order.
    pub fn new(store: &mut FormulaStore, formulas: &[FormulaId]) -> Self {
        let generators = store.generators_of(formulas);
        let generated = GeneratorWires::new(store, &generators, &[]);
        precompile(store, formulas, &generated);

        let mut env =
            PlayerRules::within(store.range_conjuncts(|encoded| encoded.variable.is_input));
        let mut sys =
            PlayerRules::within(store.range_conjuncts(|encoded| !encoded.variable.is_input));
        // The starts are the same in every game of a store. Were they taken from the guarantees at
        // hand, leaving one out would add starts, and could make the game harder.
        if let Some(starts) = store.circuit.required_starts {
            sys.rules.push(Rule {
                origin: RuleOrigin::Ranges,
                initial: store.compile_conjuncts(&[starts]),
                step: Vec::new(),
            });
        }
        sys.rules.push(generated.to_rule(store));
        for (position, &id) in formulas.iter().enumerate() {
            let player = match store.meaning(id).side {
                Side::Assumption => &mut env,
                Side::Guarantee => &mut sys,
            };
            add_formula(store, player, id, position);
        }
        let layout = store.layout(&generators);
        let mut game = Self::from_rules(store, env, sys, layout, formulas.to_vec());
        game.structure.long_counters = store.long_counters(&generators);
        game
    }

    pub(super) fn from_rules(
        store: &FormulaStore,
        env: PlayerRules,
        sys: PlayerRules,
        layout: Layout,
        formulas: Vec<FormulaId>,
    ) -> Self {
        let manager = store.manager.clone();
        let nothing_split = SplitSysTrans::default();
        let sys_trans = split_rules(&manager, &layout, &env, &sys, &sys.rules, &nothing_split);
        let env_trans = step_conjuncts(&env.rules).collect_vec();
        let plan = store.plan.get();
        let mut structure = GameStructure {
            env_init: manager.all(initial_conjuncts(&env.rules)),
            env_goals: env.goal_sets(&manager),
            sys_init: manager.all(initial_conjuncts(&sys.rules)),
            sys_goals: sys.goal_sets(&manager),
            sys_vars: sorted_vars(layout.sys_bits(), now),
            transitions: TransitionRelation::new(&manager, &layout, &env_trans, &sys_trans, plan),
            long_counters: Vec::new(),
            from_every_start: store.circuit.required_starts.is_some(),
        };
        // First inputs are legal if some outputs would satisfy the initial assumptions with them.
        structure.env_init = structure.env_init.exists(&structure.sys_vars);
        Self {
            structure,
            env,
            sys,
            sys_trans,
            move_relations: Rc::default(),
            layout,
            manager,
            formulas,
            plan: store.plan.clone(),
            planned_at: store.planned_at.clone(),
        }
    }

    /// This game with more guarantees. It is cheaper than `new`, since it reuses the clusters.
    /// The environment stays as it is, even if an assumption is passed.
    pub fn extended(&self, store: &mut FormulaStore, guarantees: &[FormulaId]) -> Self {
        let formulas = [&self.formulas, guarantees].concat();
        let known_generators = store.generators_of(&self.formulas);
        let generators = store.generators_of(&formulas);
        let generated = GeneratorWires::new(store, &generators, &known_generators);
        precompile(store, guarantees, &generated);

        let mut sys = self.sys.clone();
        sys.rules.push(generated.to_rule(store));
        for (position, &id) in (self.formulas.len()..).zip(guarantees) {
            if store.meaning(id).side == Side::Guarantee {
                add_formula(store, &mut sys, id, position);
            }
        }
        self.with_sys_rules(sys, store.layout(&generators), formulas)
    }

    /// This game with `sys` for the system, whose rules must begin with those that it has here.
    pub(super) fn with_sys_rules(
        &self,
        sys: PlayerRules,
        layout: Layout,
        formulas: Vec<FormulaId>,
    ) -> Self {
        let manager = &self.manager;
        let base = &self.structure;
        let new_rules = &sys.rules[self.sys.rules.len()..];
        let added = split_rules(
            manager,
            &layout,
            &self.env,
            &sys,
            new_rules,
            &self.sys_trans,
        );
        let sys_trans = self.sys_trans.and(&added);
        let plan = self.plan.get();
        let structure = GameStructure {
            env_init: base.env_init.clone(),
            env_goals: base.env_goals.clone(),
            sys_init: manager.all(initial_conjuncts(new_rules).chain([&base.sys_init])),
            sys_goals: sys.goal_sets(manager),
            sys_vars: sorted_vars(layout.sys_bits(), now),
            transitions: base.transitions.extended(&layout, &added, &sys_trans, plan),
            long_counters: base.long_counters.clone(),
            from_every_start: base.from_every_start,
        };
        Self {
            structure,
            env: self.env.clone(),
            sys,
            sys_trans,
            move_relations: Rc::default(),
            layout,
            manager: manager.clone(),
            formulas,
            plan: self.plan.clone(),
            planned_at: self.planned_at.clone(),
        }
    }

    /// For each of the system's goals, the guarantee that it comes from.
    pub fn goal_formulas(&self) -> Vec<FormulaId> {
        let goals = self.sys.goals.iter();
        goals.map(|goal| self.formulas[goal.formula]).collect()
    }

    /// The same transition relation, clustered afresh by `plan`.
    pub(super) fn transitions_under(&self, plan: Plan) -> TransitionRelation {
        let env_trans: Vec<&Set> = step_conjuncts(&self.env.rules).collect();
        let transitions = &self.structure.transitions;
        transitions.replanned(&self.layout, &env_trans, &self.sys_trans, plan)
    }
}
