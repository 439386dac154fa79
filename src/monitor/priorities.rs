//! Reads the user's priorities where there are two specifications: the one that is played, and its
//! original.

use std::slice;

use crate::base::{Budget, Error};
use crate::controller::{Original, Priorities, StandIn, ranked_guarantees};
use crate::record::Exploration;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec};
use crate::weaken::{Options, Problem};

fn guarantees_named(spec: &Spec, names: &[String]) -> Result<Vec<ConstraintId>, Error> {
    let problem = Problem::new(spec.clone(), Vec::new(), Options::default())?;
    problem.constraints_named(Side::Guarantee, names)
}

/// `original` as that of `adapted`. Its guarantees rank in this order: those marked as never to be
/// weakened, those with these `names`, and the rest.
pub fn ranked_original(
    original: Spec,
    adapted: &Spec,
    names: &[String],
) -> Result<Original, Error> {
    let mut preferred: Vec<_> = original.constraints_on(Side::Guarantee).collect();
    preferred.retain(|&guarantee| original.is_fixed(guarantee));
    preferred.extend(guarantees_named(&original, names)?);
    Original::new(original, adapted, &preferred)
}

/// The stand-in for a run of `problem`, which keeps and ranks guarantees as the options say.
pub fn stand_in_for(
    problem: &Problem,
    original: Option<&Original>,
    budget: &Budget,
) -> Result<StandIn, Error> {
    let exploration = Exploration::new(problem.clone())?;
    let decisions = exploration.decisions();
    let priorities = Priorities {
        kept: decisions.keep.iter().copied().collect(),
        ranked: ranked_guarantees(&problem.spec, &decisions.prefer),
    };
    Ok(StandIn::new(&problem.spec, &priorities, original, budget))
}

/// The problem of adapting `adapted` further, and its ranked original. Each name that `options`
/// keep or prefer counts in whichever of the two specifications have it.
pub fn problem_with_original(
    adapted: Spec,
    original: Option<Spec>,
    mut options: Options,
) -> Result<(Problem, Option<Original>), Error> {
    let Some(original) = original else {
        return Ok((Problem::new(adapted, Vec::new(), options)?, None));
    };
    let mut ranked_names = [&options.keep[..], &options.prefer].concat();
    // A name that neither has stays, and is refused with the names of the original.
    ranked_names.retain(|name| has_guarantee(&original, name) || !has_guarantee(&adapted, name));
    options.keep = names_in_adaptation(&options.keep, &adapted, &original);
    options.prefer = names_in_adaptation(&options.prefer, &adapted, &original);
    let original = ranked_original(original, &adapted, &ranked_names)?;
    Ok((Problem::new(adapted, Vec::new(), options)?, Some(original)))
}

fn has_guarantee(spec: &Spec, name: &String) -> bool {
    guarantees_named(spec, slice::from_ref(name)).is_ok()
}

/// What `adapted` calls the guarantees with these `names`. Those that it lacks are left out.
fn names_in_adaptation(names: &[String], adapted: &Spec, original: &Spec) -> Vec<String> {
    let mut translated = Vec::new();
    for name in names {
        // A name such as `gar@14` tells a line, on which the other file may have another guarantee.
        if name.contains('@')
            && let Ok(guarantees) = guarantees_named(original, slice::from_ref(name))
        {
            for own_name in original.constraint_names(&guarantees) {
                translated.extend(adapted.corresponding_name(original, &own_name));
            }
        } else if has_guarantee(adapted, name) {
            translated.push(name.clone());
        }
    }
    translated
}
