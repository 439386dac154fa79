//! From a controller to its circuit.
//!
//! To care only about the states that runs reach gives smaller functions, but the set of those states
//! may itself be large, and make all work on it slow. So it is used where it is seen to help.

use super::builder::CircuitBuilder;
use super::effort::Effort;
use super::minimise::PartialFunction;
use super::replies::{
    Mode, ReplyRelations, TieBreaks, faithful_situations, legal_situations, possible_states,
};
use super::transitions::Transitions;
use crate::bdd::Set;
use crate::controller::phase::PerPhase;
use crate::controller::strategy::SymbolicController;

/// In BDD steps. If the replies in all states take more, only those in possible states are found.
const EFFORT_FOR_REPLIES_IN_ALL_STATES: u64 = 50_000_000;
/// While a circuit has taken fewer BDD steps than this, further ways to build it are tried.
const MOST_EFFORT_FOR_ANOTHER_TRY: u64 = 5_000_000;
/// A set of states or steps that has this many nodes is no burden.
const FEW_NODES: usize = 20_000;

/// A controller's circuit, to which tests and monitors can still be added.
pub struct Extraction<'a> {
    pub(super) controller: &'a SymbolicController,
    pub(super) builder: CircuitBuilder,
    /// The latches hold one of these states after any legal step.
    pub(super) states: Set,
    pub(super) effort: Effort,
}

struct Strategy {
    modes: Vec<Mode>,
    /// `None` for a controller with no original.
    can_be_faithful: Option<PerPhase<PartialFunction>>,
}

impl Strategy {
    fn within(states: &Set, controller: &SymbolicController, tie_breaks: TieBreaks) -> Self {
        let situations = legal_situations(controller, states);
        let faithful = faithful_situations(controller, &situations);
        let relations = ReplyRelations {
            controller,
            tie_breaks,
            situations: &situations,
            faithful_situations: &faithful,
        };
        let can_be_faithful = controller.best_effort.as_ref().map(|_| {
            PerPhase::from_fn(|phase| {
                PartialFunction::within(faithful.at(phase), situations.at(phase))
            })
        });
        Self {
            modes: relations.modes(),
            can_be_faithful,
        }
    }
}

impl<'a> Extraction<'a> {
    pub fn new(controller: &'a SymbolicController, tie_breaks: TieBreaks) -> Self {
        let mut effort = Effort::default();
        let mut states = possible_states(controller, &mut effort);
        let mut builders = circuits(controller, tie_breaks, &states, &mut effort);
        // Free choices are made greedily, and the controller's own sometimes do better.
        if tie_breaks == TieBreaks::GivenUp && effort.spent() < MOST_EFFORT_FOR_ANOTHER_TRY {
            builders.extend(circuits(controller, TieBreaks::Kept, &states, &mut effort));
        }
        if states.size() > FEW_NODES {
            states = states.manager().constant(true);
        }
        let smallest = builders.into_iter().min_by_key(CircuitBuilder::size);
        Self {
            controller,
            builder: smallest.expect("one is always built"),
            states,
            effort,
        }
    }
}

/// One circuit or more, each of which is right.
fn circuits(
    controller: &SymbolicController,
    tie_breaks: TieBreaks,
    possible_states: &Set,
    effort: &mut Effort,
) -> Vec<CircuitBuilder> {
    let game = controller.game();
    let all_states = game.manager.constant(true);
    let in_all_states =
        effort.attempt_with_reordering(&game.manager, EFFORT_FOR_REPLIES_IN_ALL_STATES, || {
            Strategy::within(&all_states, controller, tie_breaks)
        });
    let strategy =
        in_all_states.unwrap_or_else(|| Strategy::within(possible_states, controller, tie_breaks));

    let given_starts = if game.structure.from_every_start {
        controller.starts()
    } else {
        game.manager.constant(false)
    };
    let transitions = Transitions::new(controller, strategy.modes, &given_starts);
    let build = |steps, effort: &mut Effort| {
        let can_be_faithful = strategy.can_be_faithful.as_ref();
        CircuitBuilder::new(
            controller,
            &transitions.control,
            steps,
            can_be_faithful,
            effort,
        )
    };
    let mut builders = Vec::new();
    if let Some(reachable) = transitions.reachable_steps(controller, effort)
        && reachable.size() <= FEW_NODES + 2 * transitions.steps.size()
    {
        builders.push(build(reachable, effort));
    }
    if builders.is_empty() || effort.spent() < MOST_EFFORT_FOR_ANOTHER_TRY {
        builders.push(build(transitions.steps.clone(), effort));
    }
    builders
}
