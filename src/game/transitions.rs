//! The transition relation of a game, arranged for computing the controllable predecessor.
//!
//! With `x` for the inputs and `y` for the outputs, the usual definition is
//!
//! ```text
//! cpre(S) = ∀x'. env_trans → ∃y'. sys_trans ∧ S'
//! ```
//!
//! We part `y` into the outputs `c` that the system chooses and the outputs `d` that the guarantees
//! define (see `definitions`). Since `d'` has at most one legal value, it can be quantified late,
//! together with the inputs, once the states where it may have none are set aside:
//!
//! ```text
//! sys_deadlocks = ∃x'. env_trans ∧ ¬∃d'. without_choice
//! answerable    = ∃c'. with_choice ∧ S'
//! cpre(S)       = ¬(sys_deadlocks ∨ ∃x' d'. env_trans ∧ definitions ∧ ¬answerable)
//! ```

use itertools::Itertools;

use super::definitions::SplitSysTrans;
use crate::bdd::{Manager, Set, Var, next};
use crate::symbolic::{Layout, Plan, Relation, sorted_vars};

#[derive(Clone)]
pub struct TransitionRelation<S = Set> {
    /// Quantifies the chosen outputs. A plan may mix `env_trans` into it, so it is right only where
    /// the environment's move is legal.
    sys_choices: Relation<S>,
    /// Quantifies the inputs and the defined outputs.
    env_moves: Relation<S>,
    /// The states with a legal input that breaks `sys_trans` whatever the system chooses.
    sys_deadlocks: S,
}

/// The next inputs and the next defined outputs, in ascending order.
fn unchosen_vars(layout: &Layout, sys_trans: &SplitSysTrans) -> Vec<Var> {
    let inputs = sorted_vars(layout.env_bits(), next);
    let defined = sys_trans.defined_vars.iter().copied();
    inputs.into_iter().merge(defined).collect()
}

/// The states and next inputs for which the conjuncts without a choice cannot hold.
fn deadlocking_inputs(manager: &Manager, sys_trans: &SplitSysTrans, plan: Plan) -> Set {
    let conjuncts = &sys_trans.without_choice;
    let relation = Relation::with_plan(manager, conjuncts, &sys_trans.defined_vars, plan);
    !relation.product(&manager.constant(true))
}

impl TransitionRelation {
    pub fn new(
        manager: &Manager,
        layout: &Layout,
        env_trans: &[&Set],
        sys_trans: &SplitSysTrans,
        plan: Plan,
    ) -> Self {
        let inputs = sorted_vars(layout.env_bits(), next);
        let legal_inputs = Relation::with_plan(manager, env_trans.iter().copied(), &inputs, plan);
        let deadlocking = deadlocking_inputs(manager, sys_trans, plan);
        let sys_deadlocks = legal_inputs.product(&deadlocking);
        Self::clustered(sys_deadlocks, layout, env_trans, sys_trans, plan)
    }

    /// The same relation under another plan. `env_trans` and `sys_trans` are what it was made from.
    pub fn replanned(
        &self,
        layout: &Layout,
        env_trans: &[&Set],
        sys_trans: &SplitSysTrans,
        plan: Plan,
    ) -> Self {
        let sys_deadlocks = self.sys_deadlocks.clone();
        Self::clustered(sys_deadlocks, layout, env_trans, sys_trans, plan)
    }

    fn clustered(
        sys_deadlocks: Set,
        layout: &Layout,
        env_trans: &[&Set],
        sys_trans: &SplitSysTrans,
        plan: Plan,
    ) -> Self {
        let manager = sys_deadlocks.manager();
        let mut sys_conjuncts = sys_trans.with_choice.iter().collect_vec();
        if plan.includes_env_trans {
            sys_conjuncts.extend(env_trans);
        }
        let chosen = sys_trans.chosen_vars(layout);
        let sys_choices = Relation::with_plan(manager, sys_conjuncts, &chosen, plan);

        let env_conjuncts = env_trans.iter().copied().chain(sys_trans.definitions());
        let unchosen = unchosen_vars(layout, sys_trans);
        let env_moves = Relation::with_plan(manager, env_conjuncts, &unchosen, plan);
        Self {
            sys_choices,
            env_moves,
            sys_deadlocks,
        }
    }

    /// This relation with the conjuncts `added`, which together with its own make up `sys_trans`.
    /// It starts from the clusters that there are, and not from single conjuncts.
    pub fn extended(
        &self,
        layout: &Layout,
        added: &SplitSysTrans,
        sys_trans: &SplitSysTrans,
        plan: Plan,
    ) -> Self {
        let manager = self.sys_deadlocks.manager();
        let env_moves = if added.defined_vars.is_empty() {
            self.env_moves.clone()
        } else {
            let conjuncts = self.env_moves.clusters().chain(added.definitions());
            Relation::with_plan(manager, conjuncts, &unchosen_vars(layout, sys_trans), plan)
        };
        let conjuncts = self.sys_choices.clusters().chain(&added.with_choice);
        let sys_choices =
            Relation::with_plan(manager, conjuncts, &sys_trans.chosen_vars(layout), plan);
        let deadlocking = deadlocking_inputs(manager, added, plan);
        let added_deadlocks = self.env_moves.product(&deadlocking);
        Self {
            sys_choices,
            env_moves,
            sys_deadlocks: &self.sys_deadlocks | added_deadlocks,
        }
    }

    pub fn cluster_count(&self) -> usize {
        self.sys_choices.clusters().len() + self.env_moves.clusters().len()
    }

    /// The states from which the system can force the next state into `target`.
    /// `on_partial` sees the partial product after each cluster.
    pub fn controllable_predecessor(&self, target: &Set, mut on_partial: impl FnMut(&Set)) -> Set {
        let answerable = self
            .sys_choices
            .product_showing_partials(&target.primed(), &mut on_partial);
        let misses_target = !&answerable;
        let env_escapes = self
            .env_moves
            .product_showing_partials(&misses_target, on_partial);
        !(env_escapes | &self.sys_deadlocks)
    }
}

impl<S> TransitionRelation<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> TransitionRelation<T> {
        TransitionRelation {
            sys_choices: self.sys_choices.map(&convert),
            env_moves: self.env_moves.map(&convert),
            sys_deadlocks: convert(&self.sys_deadlocks),
        }
    }
}
