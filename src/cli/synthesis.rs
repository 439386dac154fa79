//! Synthesising the controller of a specification, for the commands that need one.

use std::path::{Path, PathBuf};

use super::args::StartSemantics;
use super::check::explanation_text;
use super::console::note;
use super::inputs::read_spec;
use super::progress::Progress;
use crate::analysis::{Checker, Effort};
use crate::base::{Budget, Error};
use crate::controller::{Original, SymbolicController, Synthesis};
use crate::files;
use crate::monitor::ranked_original;
use crate::spec::Spec;
use crate::weaken::{Options, Problem};

/// Reads the file of `--original`. How it treats starts does not matter, as it is never played.
pub fn read_original(path: &Path) -> Result<Spec, Error> {
    read_spec(path, StartSemantics { every_start: false })
}

/// The original of `spec` that is in the file at `path`, with the `preferred` guarantees first.
pub fn read_ranked_original(
    path: Option<&Path>,
    spec: &Spec,
    preferred: &[String],
) -> Result<Option<Original>, Error> {
    let Some(path) = path else {
        return Ok(None);
    };
    ranked_original(read_original(path)?, spec, preferred).map(Some)
}

/// The files that no output may replace.
pub fn sources_of(spec: &Spec, original: Option<&Original>) -> Vec<PathBuf> {
    let mut sources = files::sources_of(spec);
    if let Some(original) = original {
        sources.extend(files::sources_of(&original.spec));
    }
    sources
}

/// `None` if `spec` is unrealisable, which is then explained on standard error.
pub fn synthesise(
    spec: &Spec,
    original: Option<&Original>,
    budget: &Budget,
) -> Result<Option<Synthesis>, Error> {
    let synthesis = Progress::during(budget, "solving the game", || {
        Synthesis::new(spec, original, budget)
    });
    let Some(synthesis) = synthesis else {
        explain_unrealisable(spec, budget)?;
        return Ok(None);
    };
    warn_of_shortcomings(&synthesis.controller);
    Ok(Some(synthesis))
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

pub fn warn_of_shortcomings(controller: &SymbolicController) {
    if !controller.is_fair {
        note(
            "warning: the controller does not play fair: \
             none can win without making an assumption fail",
        );
    }
    if let Some(stop) = controller.best_effort_cut_short_by() {
        note(&format!(
            "warning: the controller may neither plan ahead for the original's guarantees \
             nor seek its goals: {stop}"
        ));
    }
}
