//! The strategy's choices for all states and inputs at once, as relations.
//!
//! Each relation holds only for the situations that a legal run can be in. Elsewhere the circuit may
//! do anything, which is what lets it be small.

use itertools::Itertools;

use super::effort::Effort;
use crate::bdd::{Set, Var, next, now};
use crate::controller::choice::{Choice, Preference};
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::stage::ReplyKind;
use crate::controller::strategy::SymbolicController;
use crate::symbolic::{Relation, fixed_point, sorted_vars};

/// In BDD steps.
const EFFORT_FOR_REACHABLE_STATES: u64 = 20_000_000;

/// What decides between replies that keep all that is promised.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TieBreaks {
    /// The controller's own, so that the circuit gives its very replies.
    #[default]
    Kept,
    /// Whatever takes the fewest gates.
    GivenUp,
}

/// The replies of one kind, in one phase, while one goal is pursued.
pub struct Mode {
    pub phase: Phase,
    pub goal: usize,
    pub kind: ReplyKind,
    pub replies: Set,
}

/// The states that a legal run can be in, and maybe more.
pub fn possible_states(controller: &SymbolicController, effort: &mut Effort) -> Set {
    let manager = &controller.game().manager;
    let winning = controller.solved.winning_region();
    let sys_rules = controller.rules_of_replies();
    let rules_at = |phase| [&controller.env_rules, sys_rules].map(|rules| &rules.at(phase)[..]);
    let reachable = effort.attempt(manager, EFFORT_FOR_REACHABLE_STATES, || {
        let starts = manager.all(&rules_at(Phase::Initial).concat()).unprimed();
        let state_vars = sorted_vars(controller.layout().all_bits(), now);
        let steps = Relation::new(manager, &rules_at(Phase::Step).concat(), &state_vars);
        fixed_point(starts & winning, |states| {
            states | (steps.product(states).unprimed() & winning)
        })
    });
    reachable.unwrap_or_else(|| winning.clone())
}

/// The states and legal inputs that a step can begin with.
pub fn legal_situations(controller: &SymbolicController, states: &Set) -> PerPhase<Set> {
    let manager = &controller.game().manager;
    PerPhase::from_fn(|phase| {
        let previous = match phase {
            Phase::Initial => manager.cube(&controller.known_values(None, &[])),
            Phase::Step => states.clone(),
        };
        previous & manager.all(controller.env_rules.at(phase))
    })
}

/// Those of `situations` whose inputs are no fault, and in which some reply wins the faithful game.
pub fn faithful_situations(
    controller: &SymbolicController,
    situations: &PerPhase<Set>,
) -> PerPhase<Set> {
    let manager = &controller.game().manager;
    let outputs = sorted_vars(controller.layout().sys_bits(), next);
    PerPhase::from_fn(|phase| {
        let Some(faithful) = controller.faithful_strategy() else {
            return manager.constant(false);
        };
        let replies = Relation::new(manager, faithful.sys_rules.at(phase), &outputs);
        let is_no_fault = manager.all(faithful.env_rules.at(phase));
        situations.at(phase) & is_no_fault & replies.product(&faithful.winning)
    })
}

pub struct ReplyRelations<'a> {
    pub controller: &'a SymbolicController,
    pub tie_breaks: TieBreaks,
    pub situations: &'a PerPhase<Set>,
    pub faithful_situations: &'a PerPhase<Set>,
}

impl ReplyRelations<'_> {
    pub fn modes(&self) -> Vec<Mode> {
        let mut modes = Vec::new();
        for kind in [ReplyKind::Progress, ReplyKind::Relaxed, ReplyKind::Faithful] {
            modes.extend(self.modes_of(kind, Phase::Initial, 1));
            modes.extend(self.modes_of(kind, Phase::Step, self.controller.goals().len()));
        }
        modes
    }

    fn modes_of(&self, kind: ReplyKind, phase: Phase, goal_count: usize) -> Vec<Mode> {
        let manager = &self.controller.game().manager;
        let mut modes = Vec::new();
        // They are the same for every goal.
        let mut legal_moves = None;
        for goal in 0..goal_count {
            let Some(choice) = self.controller.choice(kind, goal) else {
                continue;
            };
            let legal_moves = legal_moves.get_or_insert_with(|| {
                self.situations_for(kind, phase) & manager.all(choice.rules.at(phase))
            });
            modes.push(Mode {
                phase,
                goal,
                kind,
                replies: self.chosen(legal_moves, &choice, kind, phase),
            });
        }
        modes
    }

    fn situations_for(&self, kind: ReplyKind, phase: Phase) -> Set {
        let all = self.situations.at(phase);
        let faithful = self.faithful_situations.at(phase);
        match kind {
            ReplyKind::Faithful => faithful.clone(),
            ReplyKind::Relaxed => all - faithful,
            ReplyKind::Progress => all.clone(),
        }
    }

    fn chosen(&self, legal_moves: &Set, choice: &Choice, kind: ReplyKind, phase: Phase) -> Set {
        let manager = &self.controller.game().manager;
        let outputs = &self.controller.outputs;
        let is_free = self.tie_breaks == TieBreaks::GivenUp;
        let mut replies = if is_free && kind == ReplyKind::Progress {
            legal_moves & self.steps_towards(choice.targets, phase)
        } else {
            prefer(legal_moves, choice.targets, outputs)
        };
        let any = manager.constant(true);
        for preference in &choice.preferences {
            let tiers = match *preference {
                Preference::Entering(sets) => sets,
                Preference::Obeying(rules) => &[manager.all(rules.at(phase))],
            };
            replies = prefer(&replies, tiers.iter().chain([&any]), outputs);
        }
        if is_free {
            return replies;
        }
        let fewest_changes = prefer(&replies, &self.controller.steps_by_changes, outputs);
        least_replies(fewest_changes, outputs)
    }

    /// The steps that enter a smaller one of the Y `iterates`, or stay in a layer in which a goal of
    /// the environment is unmet. From the start and from the goal, any winning state will do.
    fn steps_towards(&self, iterates: &[Set], phase: Phase) -> Set {
        let winning = self.controller.solved.winning_region().primed();
        let (Phase::Step, Some(at_goal)) = (phase, iterates.first()) else {
            return winning;
        };
        let env_goals = &self.controller.game().structure.env_goals;
        let mut steps = at_goal.unprimed() & winning;
        for (smaller, larger) in iterates.iter().tuple_windows() {
            let layer = (larger - smaller).unprimed();
            let may_wait = env_goals.iter().any(|goal| !goal.intersects(&layer));
            steps |= layer & if may_wait { larger } else { smaller };
        }
        steps
    }
}

/// Keeps, for each state and input, only the `replies` in the first of `tiers` that has any.
fn prefer<'a>(replies: &Set, tiers: impl IntoIterator<Item = &'a Set>, outputs: &[Var]) -> Set {
    let mut undecided = replies.clone();
    let mut preferred = replies.manager().constant(false);
    for tier in tiers {
        let in_tier = &undecided & tier;
        if in_tier == undecided {
            return preferred | in_tier;
        }
        undecided -= in_tier.exists(outputs);
        preferred |= in_tier;
    }
    preferred
}

/// `relation` over none of `outputs`, over the first, over the first two, and so on.
pub fn projections(relation: Set, outputs: &[Var]) -> Vec<Set> {
    let mut projections = vec![relation];
    for &var in outputs.iter().rev() {
        projections.push(projections[projections.len() - 1].exists(&[var]));
    }
    projections.reverse();
    projections
}

/// Keeps, for each state and input, only the least of the `replies`.
pub fn least_replies(replies: Set, outputs: &[Var]) -> Set {
    let manager = replies.manager().clone();
    let mut least = replies.clone();
    for (&var, projection) in outputs.iter().zip(&projections(replies, outputs)[1..]) {
        let may_be_false = projection.restrict(&[(var, false)]);
        let is_needlessly_true = projection & may_be_false & manager.cube(&[(var, true)]);
        least -= is_needlessly_true;
    }
    least
}
