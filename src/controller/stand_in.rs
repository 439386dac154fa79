//! Replies to any inputs at once, for a run whose own controller is not ready in time.
//!
//! It pursues no goal. Of the replies that keep the kept guarantees in this step, it prefers:
//!
//! 1. those that keep every guarantee, spare the assumptions, and enter the winning region;
//! 2. those that leave the kept guarantees, goals included, the best prospects;
//! 3. those that keep each other guarantee in this step, by rank;
//! 4. those that enter the winning region, and then those that change the fewest outputs.

use itertools::Itertools;

use super::choice::{Choice, PendingReply, Preference};
use super::original::Original;
use super::phase::{ClusteredRules, Phase};
use super::strategy::{input_values, least_changing, steps_by_changes};
use crate::base::Budget;
use crate::bdd::{Set, Var, next, now};
use crate::game::{Game, Observer};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec};
use crate::symbolic::{FormulaId, FormulaStore, Layout, Valuation, as_current_state};
use crate::trace::Cell;

/// Sets of states are over next variables.
pub struct StandIn {
    layout: Layout,
    outputs: Vec<Var>,
    /// They keep the outputs in range and set the generated bits, and never block a run.
    tracking: ClusteredRules,
    /// `tracking`, and the steps that keep the kept guarantees.
    rules: ClusteredRules,
    /// The steps that keep every guarantee, spare the assumptions, and enter the winning region.
    faultless: ClusteredRules,
    /// See [`prospects_of_kept`].
    prospects_of_kept: Vec<Set>,
    /// The most important first.
    guarantees: Vec<ClusteredRules>,
    /// Those of the original, or else of the specification itself.
    reported: Vec<NamedGuarantee>,
    winning: Set,
    steps_by_changes: Vec<Set>,
    /// The last step, as current variables.
    state: Option<Valuation>,
}

struct NamedGuarantee {
    name: String,
    steps_keeping: ClusteredRules,
}

pub struct StandInReply {
    /// The inputs and the outputs.
    pub cells: Vec<Cell>,
    /// The names of the guarantees that it breaks.
    pub gave_way: Vec<String>,
}

/// The guarantees of a specification, by what they mean to the user.
pub struct Priorities {
    pub kept: Vec<ConstraintId>,
    /// All of them, the most important first.
    pub ranked: Vec<ConstraintId>,
}

impl StandIn {
    pub fn new(
        spec: &Spec,
        priorities: &Priorities,
        original: Option<&Original>,
        budget: &Budget,
    ) -> Self {
        let (mut store, formulas) = FormulaStore::new(spec, budget.clone());
        let mut reported_spec = spec;
        let mut reported_formulas = formulas.clone();
        if let Some(original) = original {
            reported_spec = &original.spec;
            reported_formulas = original.add_to(&mut store).formulas;
        }
        let kept = priorities.kept.iter().map(|&id| formulas[id]).collect_vec();
        let winning = winning_region(&mut store, &formulas);
        let assumptions = store.on_side(&formulas, Side::Assumption);
        let prospects_of_kept = prospects_of_kept(&mut store, &kept, &assumptions);
        let env_live_states = store.language(&assumptions).live_states().primed();

        let free_game = Game::new(&mut store, &[]);
        let observed = [&formulas[..], &reported_formulas].concat();
        let observer = Observer::new(&mut store, &free_game, &observed);
        let manager = store.manager.clone();
        let mut keeping = |id: FormulaId| observer.steps_keeping(&mut store, id);
        let tracking = free_game.sys.rules.iter().chain([&observer.tracking]);
        let kept_rules = kept.iter().map(|&id| keeping(id)).collect_vec();
        let ranked_rules = priorities
            .ranked
            .iter()
            .map(|&id| keeping(formulas[id]))
            .collect_vec();
        let mut reported = Vec::new();
        for id in reported_spec.constraints_on(Side::Guarantee) {
            reported.push(NamedGuarantee {
                name: reported_spec.constraints()[id].name.clone(),
                steps_keeping: ClusteredRules::of_rule(&manager, &keeping(reported_formulas[id])),
            });
        }

        let mut layout = free_game.layout.clone();
        layout.generated.extend(&observer.bits);
        let stand_in = Self {
            outputs: layout.sys_bits().map(next).collect(),
            layout,
            tracking: ClusteredRules::new(&manager, tracking.clone()),
            rules: ClusteredRules::new(&manager, tracking.chain(&kept_rules)),
            faultless: ClusteredRules::new(&manager, ranked_rules.iter())
                .entering(&(&winning & env_live_states)),
            prospects_of_kept,
            guarantees: ranked_rules
                .iter()
                .map(|rule| ClusteredRules::of_rule(&manager, rule))
                .collect(),
            reported,
            winning,
            steps_by_changes: steps_by_changes(&free_game),
            state: None,
        };
        manager.set_budget(budget.for_finishing());
        manager.stop_reordering();
        stand_in
    }

    fn pending(&self, values: &Valuation) -> PendingReply {
        let mut known = match &self.state {
            Some(state) => state.clone(),
            None => self
                .layout
                .all_bits()
                .map(|bit| (now(bit), false))
                .collect(),
        };
        known.extend(values);
        PendingReply {
            phase: Phase::after(self.state.as_ref()),
            known,
            with_inputs: self.winning.manager().cube(values),
        }
    }

    /// `None` if no reply to the inputs among `cells` keeps the kept guarantees.
    pub fn reply(&self, cells: &[Cell]) -> Option<StandInReply> {
        let inputs = input_values(&self.layout, cells);
        let step = self.pending(&inputs);
        let mut preferences = vec![Preference::Obeying(&self.faultless)];
        preferences.extend(self.prospects_of_kept.iter().map(Preference::entering));
        preferences.extend(self.guarantees.iter().map(Preference::Obeying));
        preferences.push(Preference::entering(&self.winning));
        let moves = step.preferred_moves(&Choice {
            rules: &self.rules,
            targets: &[self.winning.manager().constant(true)],
            preferences,
        })?;
        let outputs = least_changing(&moves, &step.known, &self.steps_by_changes, &self.outputs)?;

        let whole_step = [&step.known[..], &outputs].concat();
        let mut gave_way = Vec::new();
        for guarantee in &self.reported {
            if !guarantee.steps_keeping.allow(step.phase, &whole_step) {
                gave_way.push(guarantee.name.clone());
            }
        }
        Some(StandInReply {
            cells: self.layout.decode(&[inputs, outputs].concat()),
            gave_way,
        })
    }

    /// Takes a step, whoever has answered it.
    pub fn play(&mut self, cells: &[Cell]) {
        let mut values = self.layout.encode(cells, next);
        let generated = self
            .layout
            .generated
            .iter()
            .copied()
            .map(next)
            .collect_vec();
        if !generated.is_empty() {
            let step = self.pending(&values);
            values.extend(
                self.tracking
                    .given(step.phase, &step.known)
                    .least(&generated),
            );
        }
        self.state = Some(as_current_state(&values));
    }
}

fn winning_region(store: &mut FormulaStore, formulas: &[FormulaId]) -> Set {
    Game::new(store, formulas).solve().winning_region().primed()
}

/// Sets of states that are good for the `kept` guarantees, the most needed first. In them:
///
/// 1. their rules can be kept whatever the inputs are;
/// 2. some run meets them all;
/// 3. their goals can be met too, if the liveness assumptions hold;
/// 4. they can be met if all assumptions hold from then on.
///
/// If a game is lost from the start, its set may have further states.
fn prospects_of_kept(
    store: &mut FormulaStore,
    kept: &[FormulaId],
    assumptions: &[FormulaId],
) -> Vec<Set> {
    let has_goal = |id: &FormulaId| !store.meaning(*id).justice.is_empty();
    let rules = kept
        .iter()
        .copied()
        .filter(|id| !has_goal(id))
        .collect_vec();
    let liveness_assumptions = assumptions.iter().copied().filter(has_goal).collect_vec();
    let mut prospects = vec![winning_region(store, &rules)];
    if rules.len() < kept.len() {
        prospects.push(store.language(kept).live_states().primed());
        prospects.push(winning_region(
            store,
            &[kept, &liveness_assumptions].concat(),
        ));
    }
    prospects.push(winning_region(store, &[kept, assumptions].concat()));
    prospects
}
