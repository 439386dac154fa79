//! Finds the guarantees that give way only because others were kept first.

use super::games::{PlanGames, WonPlan};
use super::narrowing::is_kept_by_priorities;
use super::plan::Plan;
use super::request::HardeningRequest;
use crate::base::take_by_halves;
use crate::spec::ConstraintId;
use crate::weaken::ExcuseScope;

/// Each choice takes some games to explain, so no more than this many are looked for.
const MOST_CHOICES: usize = 3;

/// A guarantee that gives way, and could be kept at the cost of others.
#[derive(Clone, Debug)]
pub struct Choice {
    pub guarantee: ConstraintId,
    /// Those that would have to give way, or to give way further.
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
    let mut finder = ChoiceFinder {
        games,
        request,
        plan,
    };
    for guarantee in request.ranked_guarantees() {
        if choices.len() == MOST_CHOICES {
            return;
        }
        if plan.table.contains_key(&guarantee) && !request.prefer.contains(&guarantee) {
            let choice = finder.choice_about(guarantee, choices.last());
            choices.extend(choice);
        }
    }
}

struct ChoiceFinder<'a> {
    games: &'a mut PlanGames,
    request: &'a HardeningRequest,
    plan: &'a Plan,
}

impl ChoiceFinder<'_> {
    fn choice_about(&mut self, guarantee: ConstraintId, last: Option<&Choice>) -> Option<Choice> {
        // Definitions and ranked guarantees come first anyway, so they are no part of a choice.
        let mut others = self.request.ordinary_guarantees();
        others.retain(|&other| other != guarantee);
        // One rival often explains several choices, and short excuses make the cheapest games.
        let mut last_rivals = others.clone();
        last_rivals.retain(|other| last.is_some_and(|choice| choice.rivals.contains(other)));
        let faulty_step = ExcuseScope::up_to(0);
        let won = self
            .keeping(guarantee, &last_rivals, faulty_step)
            .or_else(|| self.keeping(guarantee, &others, faulty_step))
            .or_else(|| self.keeping(guarantee, &others, ExcuseScope::Lost))?;

        let rivals = self.rivals_in(won, others);
        if rivals.is_empty() {
            return None;
        }
        Some(Choice {
            guarantee,
            rivals,
            insistence: self.insistence_for(guarantee),
        })
    }

    /// The plan in which `guarantee` is kept, and every fault excuses `others` for at least `scope`,
    /// if that is won.
    fn keeping(
        &mut self,
        guarantee: ConstraintId,
        others: &[ConstraintId],
        scope: ExcuseScope,
    ) -> Option<WonPlan> {
        if others.is_empty() {
            return None;
        }
        let widest = self.games.widest_plan(self.plan.fates.clone(), others);
        let excusing = self.games.narrowed(&widest, &widest.cells(), Some(scope));
        let mut plan = self.plan.clone();
        plan.table.remove(&guarantee);
        for cell in excusing.cells() {
            plan.set_scope(cell, plan.scope(cell).max(excusing.scope(cell)));
        }
        self.games.try_plan(plan)
    }

    /// Those of `others` that cannot go back from their cells in `won` to the ones that they had.
    fn rivals_in(&mut self, mut won: WonPlan, mut others: Vec<ConstraintId>) -> Vec<ConstraintId> {
        others.retain(|other| won.plan.table.get(other) != self.plan.table.get(other));
        let mut rivals = Vec::new();
        take_by_halves(vec![others], |others| {
            let mut restored = won.plan.clone();
            for cell in won.plan.cells_of(others) {
                restored.set_scope(cell, self.plan.scope(cell));
            }
            let Some(narrower) = self.games.try_narrower(&won, restored) else {
                if let [rival] = others[..] {
                    rivals.push(rival);
                }
                return false;
            };
            won = narrower;
            true
        });
        rivals
    }

    fn insistence_for(&mut self, guarantee: ConstraintId) -> Insistence {
        let mut preferring = self.request.clone();
        preferring.prefer.push(guarantee);
        if is_kept_by_priorities(self.games, &preferring, self.plan, guarantee) {
            Insistence::Prefer
        } else {
            Insistence::Keep
        }
    }
}
