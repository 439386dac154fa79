//! Finds the guarantees that give way only because others were kept first.

use itertools::Itertools;

use super::games::PlanGames;
use super::narrowing::{find_narrowest, is_kept_by_priorities};
use super::plan::Plan;
use super::request::HardeningRequest;

use crate::spec::ConstraintId;
use crate::weaken::ExcuseScope;

/// Each choice takes some games to explain, so no more than this many are looked for.
const MOST_CHOICES: usize = 3;
/// To name the rivals of a choice is to harden once more, which is done only if the first time has
/// taken fewer BDD steps than this.
const MOST_WORK_FOR_RIVALS: u64 = 3_000_000;

/// A guarantee that gives way, and could be kept at the cost of others.
#[derive(Clone, Debug)]
pub struct Choice {
    pub guarantee: ConstraintId,
    /// Those that give way, or give way further, under the other choice. It is empty if they would
    /// take long to find.
    pub rivals: Vec<ConstraintId>,
    pub insistence: Insistence,
}

/// What it takes to have a guarantee kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Insistence {
    /// Ranking it is enough.
    Prefer,
    /// It must be demanded, since a rival would be lost for good.
    Keep,
}

/// Adds the first few choices that `plan` rests on to `choices`.
pub fn find_choices(
    games: &mut PlanGames,
    request: &HardeningRequest,
    plan: &Plan,
    choices: &mut Vec<Choice>,
) {
    let is_cheap = games.oracle.store().work() < MOST_WORK_FOR_RIVALS;
    let mut finder = ChoiceFinder {
        games,
        request,
        plan,
    };
    for guarantee in request.excusable_guarantees() {
        if choices.len() == MOST_CHOICES {
            return;
        }
        if !plan.table.contains_key(&guarantee) || !finder.can_be_kept(guarantee) {
            continue;
        }
        let insistence = finder.insistence_for(guarantee);
        let mut rivals = Vec::new();
        if is_cheap {
            rivals = finder.rivals_under(&insisting(request, guarantee, insistence));
        }
        choices.push(Choice {
            guarantee,
            rivals,
            insistence,
        });
    }
}

fn insisting(
    request: &HardeningRequest,
    guarantee: ConstraintId,
    insistence: Insistence,
) -> HardeningRequest {
    let mut other = request.clone();
    match insistence {
        Insistence::Prefer => other.prefer.push(guarantee),
        Insistence::Keep => other.keep.push(guarantee),
    }
    other
}

struct ChoiceFinder<'a> {
    games: &'a mut PlanGames,
    request: &'a HardeningRequest,
    plan: &'a Plan,
}

impl ChoiceFinder<'_> {
    /// Whether `guarantee` is kept if the ordinary guarantees give way further. Definitions and
    /// ranked guarantees come first anyway, so they are no part of a choice.
    fn can_be_kept(&mut self, guarantee: ConstraintId) -> bool {
        let mut others = self.request.ordinary_guarantees();
        others.retain(|&other| other != guarantee);
        if others.is_empty() {
            return false;
        }
        // Short excuses make the cheapest games.
        [ExcuseScope::up_to(0), ExcuseScope::Lost]
            .into_iter()
            .any(|scope| self.is_kept_while_excusing(guarantee, &others, scope))
    }

    /// Whether `guarantee` can be kept if every fault excuses `others` for at least `scope`.
    fn is_kept_while_excusing(
        &mut self,
        guarantee: ConstraintId,
        others: &[ConstraintId],
        scope: ExcuseScope,
    ) -> bool {
        let widest = self.games.widest_plan(self.plan.fates.clone(), others);
        let excusing = self.games.narrowed(&widest, &widest.cells(), Some(scope));
        let mut plan = self.plan.clone();
        plan.table.remove(&guarantee);
        for cell in excusing.cells() {
            plan.set_scope(cell, plan.scope(cell).max(excusing.scope(cell)));
        }
        self.games.try_plan(plan).is_some()
    }

    fn insistence_for(&mut self, guarantee: ConstraintId) -> Insistence {
        if self.request.prefer.contains(&guarantee) {
            return Insistence::Keep;
        }
        let preferring = insisting(self.request, guarantee, Insistence::Prefer);
        if is_kept_by_priorities(self.games, &preferring, self.plan, guarantee) {
            Insistence::Prefer
        } else {
            Insistence::Keep
        }
    }

    /// The guarantees that have a wider cell if hardening follows `other_request`.
    fn rivals_under(&mut self, other_request: &HardeningRequest) -> Vec<ConstraintId> {
        let mut best = None;
        let outcome = find_narrowest(self.games, other_request, &mut best);
        let (Ok(()), Some(other)) = (outcome, best) else {
            return Vec::new();
        };
        let mut wider_cells = other.plan.cells();
        wider_cells.retain(|&cell| other.plan.scope(cell) > self.plan.scope(cell));
        let rivals = wider_cells.iter().map(|cell| cell.guarantee);
        rivals.dedup().collect()
    }
}
