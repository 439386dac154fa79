//! One turn of a game, laid out for the controllable predecessor.

use itertools::Itertools;

use super::definitions::Split;
use crate::bdd::{Manager, Set, Var, next};
use crate::symbolic::{Layout, Plan, Relation, vars};

#[derive(Clone)]
pub struct Turn<S = Set> {
    /// Quantifies the outputs that the system chooses. It is right wherever the environment's move is legal.
    choices: Relation<S>,
    /// Quantifies the inputs, and the outputs that follow from them.
    moves: Relation<S>,
    /// The states with a legal move after which the settled rules cannot hold.
    stuck: S,
}

/// The next outputs that `split` leaves to the system.
pub fn chosen(layout: &Layout, split: &Split) -> Vec<Var> {
    vars(layout.bits(false), next)
        .into_iter()
        .filter(|var| split.defined.binary_search(var).is_err())
        .collect()
}

fn given(layout: &Layout, split: &Split) -> Vec<Var> {
    vars(layout.bits(true), next)
        .into_iter()
        .merge(split.defined.iter().copied())
        .collect()
}

/// The steps after which the settled rules of `split` cannot hold.
fn unanswerable(manager: &Manager, split: &Split, plan: Plan) -> Set {
    !&Relation::planned(manager, &split.settled, &split.defined, plan)
        .product(&manager.constant(true))
}

impl Turn {
    /// The turn for the system's rules `split` and the environment's rules `assumed`.
    pub fn new(
        manager: &Manager,
        layout: &Layout,
        assumed: &[&Set],
        split: &Split,
        plan: Plan,
    ) -> Self {
        let inputs = Relation::planned(
            manager,
            assumed.iter().copied(),
            &vars(layout.bits(true), next),
            plan,
        );
        Self::around(
            inputs.product(&unanswerable(manager, split, plan)),
            layout,
            assumed,
            split,
            plan,
        )
    }

    fn around(stuck: Set, layout: &Layout, assumed: &[&Set], split: &Split, plan: Plan) -> Self {
        let (manager, assumed) = (stuck.manager(), assumed.iter().copied());
        let known = assumed.clone().filter(|_| plan.knows_assumptions);
        Self {
            choices: Relation::planned(
                manager,
                split.open.iter().chain(known),
                &chosen(layout, split),
                plan,
            ),
            moves: Relation::planned(
                manager,
                assumed.chain(split.definitions()),
                &given(layout, split),
                plan,
            ),
            stuck,
        }
    }

    pub fn replanned(&self, layout: &Layout, assumed: &[&Set], split: &Split, plan: Plan) -> Self {
        Self::around(self.stuck.clone(), layout, assumed, split, plan)
    }

    /// This turn with the rules `more` too, which makes `all`. It keeps its clusters.
    pub fn extended(&self, layout: &Layout, more: &Split, all: &Split, plan: Plan) -> Self {
        let manager = self.stuck.manager();
        let moves = match more.defined.is_empty() {
            true => self.moves.clone(),
            false => Relation::planned(
                manager,
                self.moves.clusters().chain(more.definitions()),
                &given(layout, all),
                plan,
            ),
        };
        let choices = Relation::planned(
            manager,
            self.choices.clusters().chain(&more.open),
            &chosen(layout, all),
            plan,
        );
        Self {
            choices,
            moves,
            stuck: &self.stuck | &self.moves.product(&unanswerable(manager, more, plan)),
        }
    }

    pub fn clusters(&self) -> usize {
        self.choices.clusters().len() + self.moves.clusters().len()
    }

    /// The states from which the system can force the next state into `target`. `on_partial` sees each partial product.
    pub fn controllable_predecessor(&self, target: &Set, mut on_partial: impl FnMut(&Set)) -> Set {
        let answerable = self.choices.product_with(&target.primed(), &mut on_partial);
        !&(&self.moves.product_with(&!&answerable, on_partial) | &self.stuck)
    }
}

impl<S> Turn<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Turn<T> {
        Turn {
            choices: self.choices.map(&convert),
            moves: self.moves.map(&convert),
            stuck: convert(&self.stuck),
        }
    }
}
