//! Makes the cells as narrow as realisability allows.
//!
//! Each stage offers a list of changes all at once, and halves a list that is refused. That gives
//! what trying them one by one would, in far fewer games. A change only ever asks more of the
//! controller, so one that was refused stays impossible, and in the end no cell can go down a rung
//! alone. Several tables may have that property, and the order of the stages picks one.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::assumptions::Prospects;
use super::games::{PlanGames, WonPlan};
use super::outcome::HardeningFailure;
use super::plan::{CellKey, Fate, Plan};
use super::request::HardeningRequest;
use crate::base::take_by_halves;
use crate::spec::ConstraintId;
use crate::weaken::{ExcuseScope, LONGEST_WINDOW, has_faulty_step};

const KEPT: Option<ExcuseScope> = None;
const UNTIL_RECOVERY: Option<ExcuseScope> = Some(ExcuseScope::Recovery);
/// The scopes that are tried for all cells at once.
const COMMON_SCOPES: [ExcuseScope; 4] = [
    ExcuseScope::up_to(0),
    ExcuseScope::up_to(1),
    ExcuseScope::up_to(2),
    ExcuseScope::up_to(LONGEST_WINDOW),
];

/// Finds the narrowest plan. `best` is a realisable one as soon as any is known, so it is of use
/// even if a limit stops the work.
pub fn find_narrowest(
    games: &mut PlanGames,
    request: &HardeningRequest,
    best: &mut Option<WonPlan>,
) -> Result<(), HardeningFailure> {
    let prospects = Prospects::new(games, request);
    let nothing_excused = games.widest_plan(prospects.best(), &[]);
    if let Some(won) = games.try_plan(nothing_excused) {
        *best = Some(won);
        return Ok(());
    }

    let guarantees = request.excusable_guarantees();
    let usual = try_usual_plan(games, request, prospects.best());
    let has_common_scope = usual.is_some();
    let first = match usual {
        Some(won) => won,
        None => prospects.settle(games, request)?,
    };

    let mut narrowing = Narrowing {
        games,
        best: best.insert(first),
    };
    if !has_common_scope {
        narrowing.apply_priorities(request);
        narrowing.find_common_scope();
    }
    narrowing.narrow_guarantees(&guarantees, KEPT);
    narrowing.keep_under_whole_faults();
    narrowing.narrow_each_cell(&guarantees);
    let is_changed = narrowing.owe_goals_when_assumptions_are_met();
    if is_changed {
        narrowing.narrow_each_cell(&guarantees);
    }
    narrowing.trim_windows(&guarantees);
    Ok(())
}

/// The plan in which every fault excuses every ordinary guarantee in the faulty step, if it is won.
/// Most specifications need no more, and are spared the dearer games of wider plans.
fn try_usual_plan(
    games: &mut PlanGames,
    request: &HardeningRequest,
    fates: BTreeMap<ConstraintId, Fate>,
) -> Option<WonPlan> {
    let widest = games.widest_plan(fates, &request.ordinary_guarantees());
    let usual = games.narrowed(&widest, &widest.cells(), Some(COMMON_SCOPES[0]));
    games.try_plan(usual)
}

/// Whether the priorities of `request` keep `guarantee`, with the assumptions of `plan`.
pub fn is_kept_by_priorities(
    games: &mut PlanGames,
    request: &HardeningRequest,
    plan: &Plan,
    guarantee: ConstraintId,
) -> bool {
    if let Some(won) = try_usual_plan(games, request, plan.fates.clone()) {
        return !won.plan.table.contains_key(&guarantee);
    }
    let widest = games.widest_plan(plan.fates.clone(), &request.excusable_guarantees());
    let Some(mut won) = games.try_plan(widest) else {
        return false;
    };
    let best = &mut won;
    Narrowing { games, best }.apply_priorities(request);
    !won.plan.table.contains_key(&guarantee)
}

struct Narrowing<'a> {
    games: &'a mut PlanGames,
    best: &'a mut WonPlan,
}

impl Narrowing<'_> {
    /// Takes `plan` as the best if it is won, and says whether it is.
    fn offer(&mut self, plan: Plan) -> bool {
        let Some(won) = self.games.try_narrower(self.best, plan) else {
            return false;
        };
        *self.best = won;
        true
    }

    /// Brings as many of the `groups` within `bound` as it can, each whole or not at all.
    fn narrow_groups(&mut self, mut groups: Vec<Vec<CellKey>>, bound: Option<ExcuseScope>) {
        let plan = &self.best.plan;
        groups.retain(|cells| cells.iter().any(|&cell| plan.scope(cell) > bound));
        take_by_halves(vec![groups], |groups| {
            let plan = self
                .games
                .narrowed(&self.best.plan, &groups.concat(), bound);
            self.offer(plan)
        });
    }

    fn narrow_guarantees(&mut self, guarantees: &[ConstraintId], bound: Option<ExcuseScope>) {
        let rows = guarantees
            .iter()
            .map(|&guarantee| self.best.plan.cells_of(&[guarantee]));
        self.narrow_groups(rows.collect(), bound);
    }

    fn narrow_cells(&mut self, guarantees: &[ConstraintId], bound: Option<ExcuseScope>) {
        for &guarantee in guarantees {
            let cells = self.best.plan.cells_of(&[guarantee]);
            self.narrow_groups(cells.into_iter().map(|cell| vec![cell]).collect(), bound);
        }
    }

    /// Keeps the definitions if at all possible, and then loses as little as it can. The ranked
    /// guarantees are kept if that takes no more than excusing the others until recovery.
    fn apply_priorities(&mut self, request: &HardeningRequest) {
        let guarantees = request.excusable_guarantees();
        self.narrow_guarantees(&request.definitions(), KEPT);
        self.narrow_guarantees(&guarantees, UNTIL_RECOVERY);
        self.narrow_cells(&guarantees, UNTIL_RECOVERY);
        self.narrow_guarantees(&request.prefer, KEPT);
    }

    /// Gives all cells that are not lost the first common scope that will do.
    fn find_common_scope(&mut self) {
        let mut cells = self.best.plan.cells();
        cells.retain(|&cell| self.best.plan.scope(cell) != Some(ExcuseScope::Lost));
        for scope in COMMON_SCOPES {
            let plan = self.games.narrowed(&self.best.plan, &cells, Some(scope));
            let is_won = self.offer(plan);
            if is_won {
                return;
            }
        }
    }

    /// Finds the faults that cost nothing.
    fn keep_under_whole_faults(&mut self) {
        let cells = self.best.plan.cells();
        let mut columns = Vec::new();
        for fault in self.best.plan.faults() {
            let mut column = cells.clone();
            column.retain(|cell| cell.fault == fault);
            columns.push(column);
        }
        self.narrow_groups(columns, KEPT);
    }

    /// Tries each rung from the bottom up, for the cells of one guarantee after another.
    fn narrow_each_cell(&mut self, guarantees: &[ConstraintId]) {
        for &guarantee in guarantees {
            let Some(cell) = self.best.plan.cells_of(&[guarantee]).pop() else {
                continue;
            };
            self.narrow_cells(&[guarantee], KEPT);
            for rung in self.games.oracle.weakener.ladder(guarantee, cell.fault) {
                self.narrow_cells(&[guarantee], Some(rung));
            }
        }
    }

    /// A goal that one overdue assumption delays is better owed each time that the assumption is
    /// met, unless the controller may then idle. Says whether any goal has changed.
    fn owe_goals_when_assumptions_are_met(&mut self) -> bool {
        let mut is_changed = false;
        for goal in self.best.plan.table.keys().copied().collect_vec() {
            let mut waits = self.best.plan.cells_of(&[goal]);
            waits.retain(|cell| !has_faulty_step(self.games.oracle.spec(), cell.fault));
            let [cell] = waits[..] else {
                continue;
            };
            if !self.games.oracle.shape(goal).is_goal() {
                continue;
            }
            let mut plan = self.best.plan.clone();
            plan.set_scope(cell, Some(ExcuseScope::WhenMet));
            // The new plan is not narrower, so its game is solved afresh.
            if let Some(won) = self.games.try_plan(plan)
                && self.games.oracle.may_idle_on(&won.solved, goal) != Some(true)
            {
                *self.best = won;
                is_changed = true;
            }
        }
        is_changed
    }

    /// Takes the first step away from as many windows as it can, then the second, and so on.
    fn trim_windows(&mut self, guarantees: &[ConstraintId]) {
        for step in 0..LONGEST_WINDOW {
            let mut trimmed = Vec::new();
            for cell in self.best.plan.cells_of(guarantees) {
                if let Some(ExcuseScope::Steps { first, last }) = self.best.plan.scope(cell)
                    && first == step
                    && first < last
                {
                    let first = first + 1;
                    trimmed.push((cell, ExcuseScope::Steps { first, last }));
                }
            }
            take_by_halves(vec![trimmed], |trimmed| {
                let mut plan = self.best.plan.clone();
                for &(cell, scope) in trimmed.iter() {
                    plan.set_scope(cell, Some(scope));
                }
                self.offer(plan)
            });
        }
    }
}
