//! The formulas of a plan, and its game.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{CellKey, Fate, Plan};
use super::request::HardeningRequest;
use crate::base::Budget;
use crate::game::{Game, SolvedGame};
use crate::oracle::{Oracle, RequiredFairness};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Replacement};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::weaken::{ExcuseScope, ExcusedGuarantee, LoweredFormula};

/// A plan that is realisable, and as fair as is required.
#[derive(Clone)]
pub struct WonPlan {
    pub plan: Plan,
    pub solved: Rc<SolvedGame>,
}

pub struct PlanGames {
    pub oracle: Oracle,
    pub fairness: RequiredFairness,
    lowered: FxHashMap<ExcusedGuarantee, Rc<[LoweredFormula]>>,
    /// Halving meets a refused list again once it has taken the first half.
    unrealisable_games: FxHashSet<Vec<FormulaId>>,
}

impl AsRef<FormulaStore> for PlanGames {
    fn as_ref(&self) -> &FormulaStore {
        self.oracle.store()
    }
}

impl PlanGames {
    pub fn new(request: &HardeningRequest, budget: Budget) -> Self {
        Self {
            oracle: Oracle::for_problem(request.problem.clone(), budget),
            fairness: RequiredFairness::FoulsAllowed,
            lowered: FxHashMap::default(),
            unrealisable_games: FxHashSet::default(),
        }
    }

    /// The plan in which the assumptions have these `fates`, and each of `guarantees` is excused as
    /// widely as it can be.
    pub fn widest_plan(
        &mut self,
        fates: BTreeMap<ConstraintId, Fate>,
        guarantees: &[ConstraintId],
    ) -> Plan {
        let mut plan = Plan {
            fates,
            table: BTreeMap::new(),
        };
        let faults = plan.faults();
        for &guarantee in guarantees {
            for &fault in &faults {
                let widest = self.oracle.weakener.ladder(guarantee, fault).pop();
                plan.set_scope(CellKey { guarantee, fault }, widest);
            }
        }
        plan
    }

    /// `plan`, with each of `cells` on its widest rung within `bound`. A cell that has no such rung
    /// is kept, as all are if there is no bound.
    pub fn narrowed(&mut self, plan: &Plan, cells: &[CellKey], bound: Option<ExcuseScope>) -> Plan {
        let mut narrowed = plan.clone();
        for &cell in cells {
            if plan.scope(cell) > bound {
                let ladder = self.oracle.weakener.ladder(cell.guarantee, cell.fault);
                let rung = ladder.into_iter().rfind(|&rung| Some(rung) <= bound);
                narrowed.set_scope(cell, rung);
            }
        }
        narrowed
    }

    /// The new formulas of each guarantee that gives way in `plan`.
    fn rows(&mut self, plan: &Plan) -> BTreeMap<ConstraintId, Rc<[LoweredFormula]>> {
        let weakener = &mut self.oracle.weakener;
        let mut rows = BTreeMap::new();
        for excused in plan.excused_guarantees(weakener.spec()) {
            let guarantee = excused.guarantee;
            let formulas = self
                .lowered
                .entry(excused)
                .or_insert_with_key(|excused| weakener.lower_excused(excused).into());
            rows.insert(guarantee, Rc::clone(formulas));
        }
        rows
    }

    /// The formulas of `plan`, in the order of the file and without repeats.
    fn formula_ids(&mut self, plan: &Plan) -> Vec<FormulaId> {
        let rows = self.rows(plan);
        let weakener = &mut self.oracle.weakener;
        let mut ids = Vec::new();
        for constraint in weakener.spec().constraint_ids() {
            if let Some(formulas) = rows.get(&constraint) {
                for formula in formulas.iter() {
                    if !formula.is_declared || !ids.contains(&formula.id) {
                        ids.push(formula.id);
                    }
                }
                continue;
            }
            match plan.fates.get(&constraint) {
                Some(Fate::Expected | Fate::Needless) => {}
                Some(Fate::Guaranteed) => ids.push(weakener.as_guarantee(constraint)),
                Some(Fate::Stays(_)) | None => ids.push(weakener.original_ids[constraint]),
            }
        }
        ids
    }

    /// What takes the place of each constraint that `plan` changes.
    pub fn replacements(&mut self, plan: &Plan) -> BTreeMap<ConstraintId, Replacement> {
        let mut replacements = BTreeMap::new();
        for (guarantee, formulas) in self.rows(plan) {
            let replacement = Replacement {
                side: Side::Guarantee,
                formulas: vec![formulas[0].formula.clone()],
            };
            replacements.insert(guarantee, replacement);
        }
        for (&assumption, fate) in &plan.fates {
            let replacement = match fate {
                Fate::Stays(_) => continue,
                Fate::Expected | Fate::Needless => Replacement {
                    side: Side::Assumption,
                    formulas: Vec::new(),
                },
                Fate::Guaranteed => Replacement {
                    side: Side::Guarantee,
                    formulas: vec![self.oracle.spec().constraints()[assumption].formula.clone()],
                },
            };
            replacements.insert(assumption, replacement);
        }
        replacements
    }

    /// Solves the game of `plan` afresh. `None` if it is not won.
    pub fn try_plan(&mut self, plan: Plan) -> Option<WonPlan> {
        let solved = self.solve(&plan);
        self.accept(plan, solved)
    }

    /// Whether `plan` is realisable, by fair play or not.
    pub fn is_realisable(&mut self, plan: &Plan) -> bool {
        self.solve(plan).is_realisable
    }

    fn solve(&mut self, plan: &Plan) -> SolvedGame {
        let formulas = self.formula_ids(plan);
        self.oracle.games_solved += 1;
        Game::new(self.oracle.store_mut(), &formulas).solve()
    }

    /// As [`Self::try_plan`], for a plan that differs from `wider` only by narrower cells.
    pub fn try_narrower(&mut self, wider: &WonPlan, plan: Plan) -> Option<WonPlan> {
        if plan == wider.plan {
            return Some(wider.clone());
        }
        let formulas = self.formula_ids(&plan);
        if self.unrealisable_games.contains(&formulas) {
            return None;
        }
        self.oracle.games_solved += 1;
        let solved = wider
            .solved
            .solve_harder(self.oracle.store_mut(), &formulas);
        if !solved.is_realisable {
            self.unrealisable_games.insert(formulas);
        }
        self.accept(plan, solved)
    }

    fn accept(&mut self, plan: Plan, solved: SolvedGame) -> Option<WonPlan> {
        let is_won = match self.fairness {
            RequiredFairness::FairPlay => {
                solved.is_realisable && self.oracle.is_won_fairly(&solved)
            }
            RequiredFairness::FoulsAllowed => solved.is_realisable,
        };
        if !is_won {
            return None;
        }
        let solved = Rc::new(solved);
        Some(WonPlan { plan, solved })
    }
}
