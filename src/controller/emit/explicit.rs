//! The explicit strategy of slugs, in JSON: a node for each state, with a successor for each legal input.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::base::{Error, limits};
use crate::bdd::now;
use crate::controller::strategy::{Controller, State};
use crate::spec::{Domain, Variable};

/// A bit's name as slugs has it: the first of an integer's carries its range.
pub fn slugs_bit_name(variable: &Variable, place: usize) -> String {
    let (name, low) = (
        variable.name.replace('[', ".").replace(']', ""),
        if let Domain::Int { low, .. } = variable.domain {
            low
        } else {
            0
        },
    );
    match (&variable.domain, place) {
        (Domain::Boolean, _) => name,
        (domain, 0) => format!("{name}@0.{low}.{}", low + i64::from(domain.size()) - 1),
        _ => format!("{name}@{place}"),
    }
}

pub fn to_slugs_json(controller: &Controller) -> Result<Value, Error> {
    let game = controller.game();
    let variables = game
        .layout
        .variables
        .iter()
        .sorted_by_key(|encoded| !encoded.variable.is_input);
    let bits = variables
        .flat_map(|encoded| {
            encoded
                .bits
                .iter()
                .enumerate()
                .map(|(place, &bit)| (slugs_bit_name(&encoded.variable, place), bit))
        })
        .collect_vec();
    let (mut states, mut numbers, mut nodes, mut moves) = (
        Vec::<State>::new(),
        FxHashMap::default(),
        serde_json::Map::new(),
        0,
    );
    let mut from = None;
    loop {
        let (mut legal, mut successors) = (controller.legal_inputs(from.as_ref()), Vec::new());
        moves +=
            (legal.density() * 2f64.powi(game.layout.bits(true).count() as i32)).min(1e15) as usize;
        if moves > limits::EXPLICIT_MOVES {
            return Err(Error::new(format!(
                "an explicit strategy may have {} moves at most",
                limits::EXPLICIT_MOVES
            ))
            .with_help("`--format c` and `--format aiger` have no such limit"));
        }
        while !legal.is_empty() {
            let inputs = game.choose(&legal, true);
            legal = &legal - &game.manager.cube(&inputs);
            let number = |state: State| {
                *numbers.entry(state).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() - 1
                })
            };
            successors.extend(controller.reply(from.as_ref(), &inputs).map(number));
        }
        if let Some(state) = &from {
            let values = bits
                .iter()
                .map(|(_, bit)| u8::from(state.values.contains(&(now(*bit), true))))
                .collect_vec();
            nodes.insert(
                nodes.len().to_string(),
                json!({ "rank": state.goal, "state": values, "trans": successors }),
            );
        }
        from = states.get(nodes.len()).cloned();
        if from.is_none() {
            return Ok(
                json!({ "version": 0, "variables": bits.iter().map(|bit| &bit.0).collect_vec(), "nodes": nodes }),
            );
        }
    }
}
