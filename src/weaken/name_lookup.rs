//! Finds the variables and constraints that a person names in the options.
//!
//! A name without an index stands for all of its elements: `request` finds `request[0]` and
//! `request[1]`.

use itertools::Itertools;

use crate::base::{Error, closest_spelling, listed, quoted};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec, VariableId};

/// How many of the valid names an error lists.
const MOST_LISTED_NAMES: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Named<'a, T> {
    name: &'a str,
    id: T,
}

pub fn variables_named(spec: &Spec, names: &[String]) -> Result<Vec<VariableId>, Error> {
    let known = spec
        .variable_ids()
        .map(|id| Named {
            name: &spec.variables()[id].name,
            id,
        })
        .collect_vec();
    look_up(names, &known, "variable")
}

/// A constraint answers to its own name, and to the name of its place in the file if it has one.
pub fn constraints_named(
    spec: &Spec,
    side: Side,
    names: &[String],
) -> Result<Vec<ConstraintId>, Error> {
    let mut known = Vec::new();
    for id in spec.constraints_on(side) {
        let name = &spec.constraints()[id].name;
        known.push(Named { name, id });
    }
    for id in spec.constraints_on(side) {
        if let Some(name) = &spec.statement(id).place_name {
            known.push(Named { name, id });
        }
    }
    let known = known.into_iter().unique().collect_vec();
    look_up(names, &known, &side.to_string())
}

/// What each of `names` stands for, in their order. `noun` says what is sought, for the error.
fn look_up<T: Copy + PartialEq>(
    names: &[String],
    known: &[Named<T>],
    noun: &str,
) -> Result<Vec<T>, Error> {
    let mut found = Vec::new();
    for name in names {
        let mut matches = known
            .iter()
            .filter(|known| stands_for(name, known.name))
            .map(|known| known.id)
            .collect_vec();
        if matches.is_empty() {
            return Err(unknown_name(name, known, noun));
        }
        matches.retain(|id| !found.contains(id));
        found.extend(matches);
    }
    Ok(found)
}

fn stands_for(name: &str, full_name: &str) -> bool {
    full_name
        .strip_prefix(name)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
}

fn unknown_name<T>(name: &str, known: &[Named<T>], noun: &str) -> Error {
    let valid_names = known.iter().map(|known| known.name);
    let examples = listed(valid_names.clone().take(MOST_LISTED_NAMES));
    Error::new(format!("there is no {noun} {}", quoted(name)))
        .with_help(format!("the {noun}s include {examples}"))
        .suggesting(closest_spelling(name, valid_names))
}
