//! From a specification to its controller.

use std::rc::Rc;

use super::best_effort::Occasion;
use super::original::Original;
use super::strategy::SymbolicController;
use crate::base::{Budget, Stop};
use crate::game::{Game, SolvedGame};
use crate::spec::Spec;
use crate::symbolic::FormulaStore;

/// A controller, with the store that holds its formulas.
pub struct Synthesis {
    pub controller: SymbolicController,
    pub store: FormulaStore,
    /// The game without fair play, which may be won from more states than the controller's.
    pub(super) ordinary_game: Rc<SolvedGame>,
}

impl Synthesis {
    /// `None` if `spec` is unrealisable. With an `original`, the controller does its best for that.
    pub fn new(spec: &Spec, original: Option<&Original>, budget: &Budget) -> Option<Self> {
        let (mut store, formulas) = FormulaStore::new(spec, budget.clone());
        let original = original.map(|original| original.add_to(&mut store));
        let solved = Game::new(&mut store, &formulas).solve();
        if !solved.is_realisable {
            return None;
        }
        let ordinary_game = Rc::new(solved);
        let mut controller = SymbolicController::new(&mut store, Rc::clone(&ordinary_game));
        if let Some(original) = &original {
            controller.do_best_for(&mut store, original, Occasion::BeforeRun);
            // Nothing is waiting, so the user's limits end the work and do not alter its result.
            if let Some(stop) = controller.best_effort_cut_short_by()
                && stop != Stop::EffortLimit
            {
                stop.raise();
            }
        }
        Some(Self {
            controller,
            store,
            ordinary_game,
        })
    }
}
