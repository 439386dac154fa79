//! Hardening as programs see it.

use super::refusal::Refusal;
use super::solution::Change;
use crate::base::Budget;
use crate::harden::{self, Hardening, HardeningFailure, HardeningOptions, HardeningRequest};
use crate::oracle::Conservative;
use crate::spec::Spec;
use crate::weaken::ExcuseScope;

/// A specification that expects the faults of its assumptions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hardened {
    /// The user's file, rewritten.
    pub text: String,
    /// Each pair of a guarantee and a fault in which the guarantee gives way. In any other pair it
    /// is kept.
    pub cells: Vec<HardenedCell>,
    /// The formulas that differ from the original, guarantees first.
    pub changes: Vec<Change>,
    /// The names of the assumptions that are still assumptions.
    pub kept_assumptions: Vec<String>,
    /// Whether its guarantees imply the old ones while the old assumptions hold; `None` if a limit
    /// came first.
    pub conservative: Option<bool>,
    /// Whether it is realisable without the controller dooming the assumptions; `None` if a limit
    /// came first.
    pub fair_play: Option<bool>,
    /// Whether no cell can be made narrower alone. It is false if a limit cut the search short.
    pub minimal: bool,
    /// The table, the reasons and the new formulas, in Markdown.
    pub report: String,
}

/// For how long one fault excuses one guarantee.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HardenedCell {
    /// The name of the guarantee.
    pub guarantee: String,
    /// The name of the assumption that breaks.
    pub fault: String,
    /// How far the excuse reaches.
    pub scope: ExcuseScope,
}

/// Drops the safety and initial assumptions of `spec`, and excuses each guarantee only for the
/// faults that force it, and only for as long as it must be.
///
/// ```
/// use relent::{Budget, ExcuseScope, HardeningOptions, Spec, harden};
///
/// let spec = Spec::parse("door", "
///     env boolean fire;  env boolean night;  sys boolean locked;
///     asm quiet: alw !(fire & night);
///     gar secure: alw night -> locked;
///     gar escape: alw fire -> !locked;
/// ")?;
/// let mut options = HardeningOptions::default();
/// options.prefer = vec!["escape".to_owned()];
/// let hardened = harden(spec, &options, &Budget::default())?;
///
/// assert_eq!(hardened.cells.len(), 1);
/// assert_eq!(hardened.cells[0].guarantee, "secure");
/// assert_eq!(hardened.cells[0].scope, ExcuseScope::Steps { first: 0, last: 0 });
/// assert!(hardened.text.contains("alw (night -> locked | quiet_broken)"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It refuses with [`Refusal::Unrealisable`] if `spec` is unrealisable, or if the guarantees to
/// keep cannot hold together under the faults.
pub fn harden(
    spec: Spec,
    options: &HardeningOptions,
    budget: &Budget,
) -> Result<Hardened, Refusal> {
    let request = HardeningRequest::new(spec, options).map_err(Refusal::BadInput)?;
    match harden::harden(&request, budget) {
        Ok(hardening) => Ok(Hardened::new(hardening)),
        Err(HardeningFailure::Unrealisable(core) | HardeningFailure::KeptConflict(core)) => Err(
            Refusal::Unrealisable(request.spec().constraint_names(&core.guarantees)),
        ),
        Err(HardeningFailure::Stopped(stop)) => Err(Refusal::Stopped(stop)),
        Err(withheld @ HardeningFailure::Withheld(_)) => {
            Err(Refusal::Withheld(withheld.sentence()))
        }
    }
}

impl Hardened {
    fn new(hardening: Hardening) -> Self {
        let spec = hardening.request.spec();
        let mut cells = Vec::new();
        for (&guarantee, excuses) in &hardening.plan.table {
            for (&fault, &scope) in excuses {
                cells.push(HardenedCell {
                    guarantee: spec.constraints()[guarantee].name.clone(),
                    fault: spec.constraints()[fault].name.clone(),
                    scope,
                });
            }
        }
        Self {
            cells,
            changes: hardening.changes().iter().map(Change::new).collect(),
            kept_assumptions: spec.constraint_names(&hardening.plan.kept_assumptions()),
            conservative: hardening
                .conservative
                .map(|label| label == Conservative::Yes),
            fair_play: hardening.plays_fair,
            minimal: hardening.is_minimal,
            report: hardening.to_report(),
            text: hardening.text,
        }
    }
}
