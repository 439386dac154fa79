//! Synthesising the controller of a specification, for the commands that need one.

use super::check::explanation_text;
use super::console::note;
use super::progress::Progress;
use crate::analysis::{Checker, Effort};
use crate::base::{Budget, Error};
use crate::controller::SymbolicController;
use crate::game::Game;
use crate::spec::Spec;
use crate::symbolic::FormulaStore;
use crate::weaken::{Options, Problem};

/// A controller, with the store that holds its formulas.
pub struct Synthesis {
    pub controller: SymbolicController,
    pub store: FormulaStore,
}

/// `None` if `spec` is unrealisable, which is then explained on standard error.
pub fn synthesise(spec: &Spec, budget: &Budget) -> Result<Option<Synthesis>, Error> {
    let (mut store, formulas) = FormulaStore::new(spec, budget.clone());
    let solved = Progress::during(budget, "solving the game", || {
        Game::new(&mut store, &formulas).solve()
    });
    if !solved.is_realisable {
        explain_unrealisable(spec, budget)?;
        return Ok(None);
    }
    let controller = SymbolicController::new(&mut store, solved.into());
    warn_if_unfair(&controller);
    Ok(Some(Synthesis { controller, store }))
}

/// Says on standard error why `spec` has no controller. Returns the names of the guarantees in its
/// core, or none if a limit stopped the search for one.
pub fn explain_unrealisable(spec: &Spec, budget: &Budget) -> Result<Vec<String>, Error> {
    let problem = Problem::new(spec.clone(), Vec::new(), Options::default())?;
    let explanation = Checker::new(problem.into(), budget.clone(), Effort::Bounded).explain();
    let text = format!(
        "The specification is unrealisable, so it has no controller.\n{}",
        explanation_text(spec, &explanation)
    );
    note(text.trim_end());
    match explanation {
        Ok(Some(explanation)) => Ok(spec.constraint_names(&explanation.core.guarantees)),
        _ => Ok(Vec::new()),
    }
}

pub fn warn_if_unfair(controller: &SymbolicController) {
    if !controller.is_fair {
        note(
            "warning: the controller does not play fair: \
             none can win without making an assumption fail",
        );
    }
}
