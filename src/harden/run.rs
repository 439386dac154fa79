//! Hardening from start to end: the search, the last check, the labels and the choices.

use std::collections::BTreeMap;

use super::certify::certify;
use super::choices::find_choices;
use super::games::{PlanGames, WonPlan};
use super::narrowing::find_narrowest;
use super::outcome::{Hardening, HardeningFailure, Rewording};
use super::plan::Plan;
use super::request::HardeningRequest;

use crate::base::{Budget, stoppable};
use crate::oracle::RequiredFairness;
use crate::spec::{ConstraintId, Replacement};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::weaken::{Candidate, Weakener, Wording};

/// After a limit, the labels may still take this many BDD steps.
const STEPS_FOR_LATE_LABELS: u64 = 10_000_000;

/// If a limit stops the search, the best plan so far is still checked, which takes about one game.
pub fn harden(request: &HardeningRequest, budget: &Budget) -> Result<Hardening, HardeningFailure> {
    let mut games =
        stoppable(|| PlanGames::new(request, budget.clone())).map_err(HardeningFailure::Stopped)?;
    let mut best = None;
    let stopped = match stoppable(|| search(&mut games, request, &mut best)) {
        Ok(outcome) => {
            outcome?;
            None
        }
        Err(stop) if best.is_some() => Some(stop),
        Err(stop) => return Err(HardeningFailure::Stopped(stop)),
    };
    let won = best.expect("a search that ends has a plan");

    games.oracle.store().set_budget(budget.for_finishing());
    let checked = stoppable(|| write_and_check(&mut games, request, &won));
    let Checked {
        mut hardening,
        formulas,
    } = checked.map_err(HardeningFailure::Stopped)??;
    hardening.is_minimal = stopped.is_none();
    hardening.stopped = stopped;

    if stopped.is_some() {
        // The labels stay unknown if they take long.
        let _ = FormulaStore::with_work_limit(&mut games, Some(STEPS_FOR_LATE_LABELS), |games| {
            add_labels(games, &won, &formulas, &mut hardening);
        });
    } else {
        games.oracle.store().set_budget(budget.clone());
        let finished = stoppable(|| {
            add_labels(&mut games, &won, &formulas, &mut hardening);
            find_choices(&mut games, request, &won.plan, &mut hardening.choices);
        });
        hardening.stopped = finished.err();
    }
    hardening.games = games.oracle.games_solved;
    Ok(hardening)
}

/// Fair play takes further games and seldom fails, so it is demanded only once it has failed.
fn search(
    games: &mut PlanGames,
    request: &HardeningRequest,
    best: &mut Option<WonPlan>,
) -> Result<(), HardeningFailure> {
    find_narrowest(games, request, best)?;
    let oracle = &mut games.oracle;
    let fouls = best
        .as_ref()
        .is_some_and(|won| !oracle.is_won_fairly(&won.solved));
    if fouls && oracle.is_fair(&Candidate::default()) {
        games.fairness = RequiredFairness::FairPlay;
        find_narrowest(games, request, best)?;
    }
    Ok(())
}

struct Checked {
    /// It has no labels or choices yet.
    hardening: Hardening,
    /// Those of its text.
    formulas: Vec<FormulaId>,
}

fn write_and_check(
    games: &mut PlanGames,
    request: &HardeningRequest,
    won: &WonPlan,
) -> Result<Checked, HardeningFailure> {
    let spec = request.spec();
    let replacements = games.replacements(&won.plan);
    let text = spec.rewritten_text(&replacements);
    let weakener = &mut games.oracle.weakener;
    let formulas = certify(weakener, won, &text).map_err(HardeningFailure::Withheld)?;

    let hardening = Hardening {
        request: request.clone(),
        plan: won.plan.clone(),
        text,
        rewordings: rewordings(weakener, &won.plan, &replacements),
        is_minimal: false,
        stopped: None,
        conservative: None,
        plays_fair: None,

        choices: Vec::new(),
        games: 0,
    };
    Ok(Checked {
        hardening,
        formulas,
    })
}

fn rewordings(
    weakener: &mut Weakener,
    plan: &Plan,
    replacements: &BTreeMap<ConstraintId, Replacement>,
) -> BTreeMap<ConstraintId, Rewording> {
    let spec = weakener.spec().clone();
    let mut rewordings = BTreeMap::new();
    for (&constraint, replacement) in replacements {
        let before = weakener.wording(&spec.constraints()[constraint].formula);
        let mut after = Vec::new();
        for formula in &replacement.formulas {
            after.push(match plan.table.get(&constraint) {
                Some(excuses) => weakener.excused_wording(constraint, excuses, formula),
                None => Wording {
                    english: format!("Now a guarantee: {}", before.english),
                    ..before.clone()
                },
            });
        }
        rewordings.insert(constraint, Rewording { before, after });
    }
    rewordings
}

fn add_labels(
    games: &mut PlanGames,
    won: &WonPlan,
    formulas: &[FormulaId],
    hardening: &mut Hardening,
) {
    let oracle = &mut games.oracle;
    hardening.plays_fair = Some(oracle.is_won_fairly(&won.solved));
    let broken = won.plan.costly_faults();
    let patience = oracle.weakener.patience_for(&broken);
    hardening.conservative = Some(oracle.conservative(formulas, &broken, patience));
}
