//! Decides which assumptions can go, where not all can have their best fate.
//!
//! Every test excuses the guarantees as widely as it can, so an assumption stays only if no excuse
//! would make up for it.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::games::{PlanGames, WonPlan};
use super::outcome::HardeningFailure;
use super::plan::{Fate, Plan, ReasonToStay};
use super::request::HardeningRequest;
use super::roles::possible_fates;
use crate::base::take_by_halves;
use crate::oracle::{Core, Oracle};
use crate::spec::ConstraintId;
use crate::spec::ast::{Binary, Definition, Expr, Formula, Side, Temporal};

use crate::weaken::{Candidate, Excuse, Reach};

/// The fates that each assumption can have, the best first.
pub struct Prospects(BTreeMap<ConstraintId, Vec<Fate>>);

impl Prospects {
    pub fn new(games: &mut PlanGames, request: &HardeningRequest) -> Self {
        let mut fates = BTreeMap::new();
        for assumption in request.spec().constraints_on(Side::Assumption) {
            let possible = possible_fates(&mut games.oracle.weakener, request, assumption);
            fates.insert(assumption, possible);
        }
        Self(fates)
    }

    pub fn best(&self) -> BTreeMap<ConstraintId, Fate> {
        let firsts = self.0.iter().map(|(&id, fates)| (id, fates[0].clone()));
        firsts.collect()
    }

    fn all_staying(&self) -> BTreeMap<ConstraintId, Fate> {
        let lasts = self
            .0
            .iter()
            .map(|(&id, fates)| (id, fates[fates.len() - 1].clone()));
        lasts.collect()
    }

    /// The assumptions that stay in `plan`, although they might have this fate.
    fn denied(&self, plan: &Plan, fate: &Fate) -> Vec<ConstraintId> {
        let mut staying = plan.kept_assumptions();
        staying.retain(|assumption| self.0[assumption].contains(fate));
        staying
    }

    /// The widest plan in which as many assumptions go as can.
    pub fn settle(
        &self,
        games: &mut PlanGames,
        request: &HardeningRequest,
    ) -> Result<WonPlan, HardeningFailure> {
        let guarantees = request.excusable_guarantees();
        let ideal = games.widest_plan(self.best(), &guarantees);
        if let Some(won) = games.try_plan(ideal) {
            return Ok(won);
        }
        let original = games.widest_plan(self.all_staying(), &guarantees);
        let Some(mut won) = games.try_plan(original) else {
            let core = games.oracle.core(&Candidate::default());
            let core = core.expect("fair play is required only if the original plays fair");
            return Err(HardeningFailure::Unrealisable(Box::new(core)));
        };
        for fate in [Fate::Expected, Fate::Needless, Fate::Guaranteed] {
            take_by_halves(vec![self.denied(&won.plan, &fate)], |assumptions| {
                let plan = with_fate(games, &won.plan, assumptions, &fate, &guarantees);
                if plan == won.plan {
                    return true;
                }
                let Some(better) = games.try_plan(plan) else {
                    return false;
                };
                won = better;
                true
            });
        }
        for assumption in self.denied(&won.plan, &Fate::Expected) {
            let reason = reason_to_stay(games, request, &won.plan, assumption)?;
            won.plan.fates.insert(assumption, Fate::Stays(reason));
        }
        Ok(won)
    }
}

/// The widest plan for `guarantees` in which `assumptions` have `fate`, and the others that of
/// `plan`.
fn with_fate(
    games: &mut PlanGames,
    plan: &Plan,
    assumptions: &[ConstraintId],
    fate: &Fate,
    guarantees: &[ConstraintId],
) -> Plan {
    let mut fates = plan.fates.clone();
    for &assumption in assumptions {
        fates.insert(assumption, fate.clone());
    }
    games.widest_plan(fates, guarantees)
}

/// Why the fault of `assumption` cannot be added to those of `plan`. It fails if the reason is the
/// user's wish to keep some guarantees.
fn reason_to_stay(
    games: &mut PlanGames,
    request: &HardeningRequest,
    plan: &Plan,
    assumption: ConstraintId,
) -> Result<ReasonToStay, HardeningFailure> {
    let guarantees = request.excusable_guarantees();
    let lost = with_fate(games, plan, &[assumption], &Fate::Expected, &guarantees);
    let candidate = as_candidate(&mut games.oracle, &lost);
    let Some(core) = games.oracle.core(&candidate) else {
        return Ok(reason_without_core(games, plan, &lost));
    };
    let all_guarantees = request.without_keep().excusable_guarantees();
    if all_guarantees != guarantees {
        let none_kept = games.widest_plan(lost.fates, &all_guarantees);
        if games.try_plan(none_kept).is_some() {
            return Err(HardeningFailure::KeptConflict(Box::new(core)));
        }
    }
    Ok(ReasonToStay::Needed {
        stuck_monitors: stuck_monitors(&mut games.oracle, &candidate, &core),
        guarantees: core.guarantees,
    })
}

/// The original guarantees are not at fault in `lost`, so either fair play is, or the assumptions
/// that `plan` turns into guarantees.
fn reason_without_core(games: &mut PlanGames, plan: &Plan, lost: &Plan) -> ReasonToStay {
    if games.is_realisable(lost) {
        return ReasonToStay::FairPlay;
    }
    ReasonToStay::Needed {
        guarantees: plan.assumptions_with(&Fate::Guaranteed),
        stuck_monitors: Vec::new(),
    }
}

/// The widest `plan` as the oracle takes it, with no assumption turned into a guarantee.
fn as_candidate(oracle: &mut Oracle, plan: &Plan) -> Candidate {
    let staying = plan.kept_assumptions();
    let gone = plan.fates.keys().filter(|id| !staying.contains(id));
    let mut candidate = Candidate::default().without(gone.copied());
    for (&guarantee, excuses) in &plan.table {
        let shape = oracle.shape(guarantee);
        let faults = excuses.keys().copied().collect_vec();
        let excuse = Excuse {
            patience: oracle.weakener.patience_for(&faults).unwrap_or_default(),
            reach: shape.reaches().pop().unwrap_or(Reach::Ever),
            faults,
        };
        candidate = candidate.replacing(guarantee, shape.excused_clauses(&excuse));
    }
    candidate
}

/// The monitors and counters that `core` and the assumptions of `candidate` read, and whose rules
/// can leave them no legal value.
fn stuck_monitors(oracle: &mut Oracle, candidate: &Candidate, core: &Core) -> Vec<String> {
    let spec = oracle.spec().clone();
    let conflict = oracle.with_only_guarantees(candidate, &core.guarantees);
    let formulas = oracle.weakener.formula_ids(&conflict);
    let store = oracle.store_mut();

    let in_conflict = store.generators_of(&formulas);
    let mut stuck = Vec::new();
    for (name, definition) in &spec.document().definitions {
        if !matches!(definition, Definition::Monitor(..)) {
            continue;
        }
        // As a guarantee, this asks only that the monitor's rules can be followed.
        let has_value = Expr::binary(Binary::Eq, Expr::name(&name.text), Expr::name(&name.text));
        let formula = Formula::Plain(Temporal::Always, has_value);
        let Ok(id) = store.add(&spec, Side::Guarantee, &formula) else {
            continue;
        };
        let generators = store.generators_of(&[id]);
        let is_read = generators.iter().all(|own| in_conflict.contains(own));
        if is_read && !store.implies(&[], &[id]) {
            stuck.push(name.text.clone());
        }
    }
    stuck
}
