//! What may become of each assumption, judged by its formula alone.
//!
//! An assumption that the controller can break at will must excuse nothing, or the controller would
//! excuse itself.

use itertools::Itertools;

use super::plan::{Fate, ReasonToStay};
use super::request::HardeningRequest;
use crate::bdd::{Set, is_next, next};
use crate::spec::ast::{Formula, Side, Temporal};
use crate::spec::{ConstraintId, Spec};
use crate::symbolic::{Relation, sorted_vars};
use crate::weaken::{Weakener, has_faulty_step, reads_only_outputs};

/// The fates that `assumption` can have, the best first. The last is always to stay.
pub fn possible_fates(
    weakener: &mut Weakener,
    request: &HardeningRequest,
    assumption: ConstraintId,
) -> Vec<Fate> {
    use Fate::{Expected, Guaranteed, Needless, Stays};
    let spec = request.spec();
    let meaning = &spec.meanings()[assumption];
    if spec.is_fixed(assumption) {
        return vec![Stays(ReasonToStay::Hard)];
    }
    if request.assume.contains(&assumption) {
        return vec![Stays(ReasonToStay::Assumed)];
    }
    if !meaning.justice.is_empty() && request.problem.options.patience.is_none() {
        return vec![Stays(ReasonToStay::Liveness)];
    }
    if weakener.fault(assumption).is_none() {
        return vec![Needless, Stays(ReasonToStay::NoFaultCondition)];
    }
    let up_to_the_controller = Stays(ReasonToStay::UpToTheController);
    if weakener.waits_for_the_system(assumption) {
        return vec![Needless, up_to_the_controller];
    }
    if has_faulty_step(spec, assumption) && !meaning.uses_next {
        let formula = &spec.constraints()[assumption].formula;
        if matches!(formula, Formula::Plain(Temporal::Initially, _)) {
            if reads_an_output(spec, assumption) {
                return vec![Needless, up_to_the_controller];
            }
        } else if can_force_fault(weakener, assumption, &request.definitions()) {
            // Dropping one about outputs alone would permit what its author took to be impossible.
            if reads_only_outputs(spec, assumption) {
                return vec![Guaranteed, up_to_the_controller];
            }
            return vec![Needless, Guaranteed, up_to_the_controller];
        }
    }
    if has_faulty_step(spec, assumption) && meaning.uses_next {
        let guarantees = spec.constraints_on(Side::Guarantee).collect_vec();
        if can_force_fault(weakener, assumption, &guarantees) {
            return vec![Needless, Stays(ReasonToStay::Forcible)];
        }
    }
    let needed = ReasonToStay::Needed {
        guarantees: Vec::new(),
        stuck_monitors: Vec::new(),
    };
    vec![Expected, Stays(needed)]
}

fn reads_an_output(spec: &Spec, assumption: ConstraintId) -> bool {
    let read = spec.variables_of(assumption);
    read.iter().any(|&id| !spec.variables()[id].is_input)
}

/// Whether, after some inputs, one reply makes the safety assumption's fault certain and another
/// does not. Only the replies that keep `guarantees` count.
fn can_force_fault(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    guarantees: &[ConstraintId],
) -> bool {
    if !reads_an_output(weakener.spec(), assumption) {
        return false;
    }
    let id = weakener.original_ids[assumption];
    let store = &mut weakener.store;
    let layout = store.layout(&store.generators_of(&[id]));
    let in_range = store.steps_in_range();
    let allowed_steps = store.compile(store.meaning(id).step);
    let can_hold = allowed_steps.and_exists(&in_range, &sorted_vars(layout.all_bits(), next));
    let enters_doom = (!can_hold).primed();
    if !enters_doom.intersects(&in_range) {
        return false;
    }

    let guarantees = guarantees
        .iter()
        .map(|&guarantee| weakener.original_ids[guarantee])
        .collect_vec();
    let store = &mut weakener.store;
    let language = store.observed_language(&guarantees, &[id]);
    let rules = language.safety.steps.iter().map(on_entry).collect_vec();
    let outputs = sorted_vars(language.layout.bits_of(Side::Guarantee), next);
    let replies = Relation::new(&store.manager, &rules, &outputs);
    let can_doom = replies.product(&enters_doom);
    let can_spare = replies.product(&!enters_doom);
    (can_doom & can_spare).intersects(&in_range)
}

/// A rule that tests the state which a step leaves, as a test of the state that it enters.
fn on_entry(rule: &Set) -> Set {
    if rule.support().iter().any(|&var| is_next(var)) {
        rule.clone()
    } else {
        rule.primed()
    }
}
