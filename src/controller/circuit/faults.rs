//! Gates that tell which initial or safety assumption the inputs of a step break.
//!
//! The outputs mean nothing after such inputs, so these tests read only the inputs and the latches.
//! Inputs that merely doom a liveness assumption break nothing, and are answered.

use super::aig::Signal;
use super::extract::Extraction;
use super::minimise::PartialFunction;
use crate::bdd::{Set, next, now};
use crate::controller::phase::PerPhase;
use crate::game::{Rule, RuleOrigin};
use crate::symbolic::{Relation, sorted_vars};

pub struct FaultTest {
    /// The assumption's position in the game. `None` for first inputs that each initial assumption
    /// allows, but not all of them together.
    pub assumption: Option<usize>,
    /// It means nothing unless the inputs are in range.
    pub is_broken: Signal,
}

impl Extraction<'_> {
    /// One for each assumption that a step can break, in the order of the file.
    pub(super) fn add_fault_tests(&mut self) -> Vec<FaultTest> {
        let game = self.controller.game();
        let mut tests = Vec::new();
        let mut unexplained_starts = !game.structure.env_init.primed();
        for rule in &game.env.rules {
            let RuleOrigin::Formula(position) = rule.origin else {
                continue;
            };
            let breaking = self.inputs_breaking(rule);
            unexplained_starts -= &breaking.initial;
            tests.push(FaultTest {
                assumption: Some(position),
                is_broken: self.add_test(&breaking),
            });
        }
        let breaking_together = PerPhase {
            initial: unexplained_starts,
            step: game.manager.constant(false),
        };
        tests.push(FaultTest {
            assumption: None,
            is_broken: self.add_test(&breaking_together),
        });
        tests.retain(|test| test.is_broken != Signal::FALSE);
        tests
    }

    /// Gives the signal that in this step or an earlier one, an input was out of range or broke an
    /// assumption.
    pub(super) fn add_fault_flag(&mut self) -> Signal {
        let tests = self.add_fault_tests();
        let in_range = self.inputs_in_range();
        let out_of_range = PartialFunction {
            on: !&in_range,
            off: in_range,
        };
        let gates = &mut self.builder.gates;
        let is_out_of_range = gates.add_function(out_of_range, &mut self.effort);
        let was_broken = gates.aig.add_latch("relent:assumption_broken".to_owned());
        let faults = tests.iter().map(|test| test.is_broken);
        let is_broken = gates.aig.any(faults.chain([is_out_of_range, was_broken]));
        gates.aig.set_update(was_broken, is_broken);
        is_broken
    }

    fn inputs_in_range(&self) -> Set {
        let game = self.controller.game();
        game.manager.all(game.env.ranges()).primed()
    }

    fn add_test(&mut self, breaking: &PerPhase<Set>) -> Signal {
        let in_range = self.inputs_in_range();
        let test = PerPhase {
            initial: PartialFunction::within(&breaking.initial, &in_range),
            step: PartialFunction::within(&breaking.step, &(&self.states & &in_range)),
        };
        self.builder.add_by_phase(&test, &mut self.effort)
    }

    /// A rule such as `G a` is tested on the state that a step leaves. So inputs break a rule also if
    /// it must fail in the next step, whatever the reply is.
    fn inputs_breaking(&self, rule: &Rule) -> PerPhase<Set> {
        let controller = self.controller;
        let manager = &controller.game().manager;
        let layout = controller.layout();
        let first_outputs = sorted_vars(layout.sys_bits(), now);
        let allowed = PerPhase {
            initial: manager.all(&rule.initial).exists(&first_outputs).primed(),
            step: manager.all(&rule.step),
        };
        let inputs = sorted_vars(layout.env_bits(), next);
        let can_hold = allowed.step.and_exists(&self.inputs_in_range(), &inputs);
        let outputs = sorted_vars(layout.sys_bits(), next);
        PerPhase::from_fn(|phase| {
            if can_hold.is_full() {
                return !allowed.at(phase);
            }
            let replies = Relation::new(manager, controller.bookkeeping_rules.at(phase), &outputs);
            !(replies.product(&can_hold.primed()) & allowed.at(phase))
        })
    }
}
