//! From a controller to its circuit.

use super::builder::CircuitBuilder;
use super::effort::Effort;
use super::minimise::PartialFunction;
use super::replies::{
    ReplyRelations, TieBreaks, faithful_situations, legal_situations, possible_states,
};
use super::transitions::Transitions;
use crate::bdd::Set;
use crate::controller::phase::PerPhase;
use crate::controller::strategy::SymbolicController;

/// To care about fewer steps nearly always gives a smaller circuit. The other is tried as well only
/// if the first has taken fewer BDD steps than this.
const MOST_EFFORT_FOR_A_SECOND_TRY: u64 = 5_000_000;

/// A controller's circuit, to which tests and monitors can still be added.
pub struct Extraction<'a> {
    pub(super) controller: &'a SymbolicController,
    pub(super) builder: CircuitBuilder,
    /// The latches hold one of these states after any legal step.
    pub(super) states: Set,
    pub(super) effort: Effort,
}

impl<'a> Extraction<'a> {
    pub fn new(controller: &'a SymbolicController, tie_breaks: TieBreaks) -> Self {
        let game = controller.game();
        let mut effort = Effort::default();
        let states = possible_states(controller, &mut effort);
        let situations = legal_situations(controller, &states);
        let faithful = faithful_situations(controller, &situations);
        let relations = ReplyRelations {
            controller,
            tie_breaks,
            situations: &situations,
            faithful_situations: &faithful,
        };
        let given_starts = if game.structure.from_every_start {
            controller.starts()
        } else {
            game.manager.constant(false)
        };

        let transitions = Transitions::new(controller, relations.modes(), &given_starts);
        let reachable_steps = transitions.reachable_steps(controller, &mut effort);

        let can_be_faithful = controller.best_effort.as_ref().map(|_| {
            PerPhase::from_fn(|phase| {
                PartialFunction::within(faithful.at(phase), situations.at(phase))
            })
        });
        let build = |steps, effort: &mut Effort| {
            let control = &transitions.control;
            CircuitBuilder::new(controller, control, steps, can_be_faithful.as_ref(), effort)
        };
        let mut builders = Vec::new();
        builders.extend(reachable_steps.map(|steps| build(steps, &mut effort)));
        if builders.is_empty() || effort.spent() < MOST_EFFORT_FOR_A_SECOND_TRY {
            builders.push(build(transitions.steps.clone(), &mut effort));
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
