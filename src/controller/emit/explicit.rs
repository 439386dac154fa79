//! Writes a controller as the explicit strategy of slugs, in JSON: a node for each reachable state,
//! with a successor for each legal input. Nodes are numbered breadth first.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::integer_range;
use crate::base::{Error, limits};
use crate::bdd::now;
use crate::controller::strategy::{ControllerState, SymbolicController};
use crate::spec::circuit::Bit;
use crate::spec::{Domain, Variable};
use crate::symbolic::Layout;

/// One state's count of moves is capped at this, far over the limit, so that no sum overflows.
const MOST_COUNTED_MOVES: f64 = 1e15;

struct NamedBit {
    name: String,
    bit: Bit,
}

/// The name that slugs gives a bit. The first bit of an integer or an enum carries the range.
fn bit_name(variable: &Variable, digit: usize) -> String {
    let name = variable.name.replace('[', ".").replace(']', "");
    if variable.domain == Domain::Boolean {
        return name;
    }
    if digit > 0 {
        return format!("{name}@{digit}");
    }
    let (low, high) = integer_range(&variable.domain).into_inner();
    format!("{name}@0.{low}.{high}")
}

/// The bits of the declared variables, inputs first.
fn named_bits(layout: &Layout) -> Vec<NamedBit> {
    let variables = layout.variables.iter();
    let mut named = Vec::new();
    for encoded in variables.sorted_by_key(|encoded| !encoded.variable.is_input) {
        for (digit, &bit) in encoded.bits.iter().enumerate() {
            let name = bit_name(&encoded.variable, digit);
            named.push(NamedBit { name, bit });
        }
    }
    named
}

/// The states of a controller that have been found so far.
struct StateEnumeration<'a> {
    controller: &'a SymbolicController,
    states: Vec<ControllerState>,
    /// The position of each state in `states`.
    numbers: FxHashMap<ControllerState, usize>,
    move_count: usize,
}

impl StateEnumeration<'_> {
    /// The numbers of the states after `state`, one for each legal input. New states are added.
    fn expand(&mut self, state: Option<&ControllerState>) -> Result<Vec<usize>, Error> {
        let game = self.controller.game();
        let mut untried = self.controller.legal_inputs(state);
        let input_count = 2f64.powi(game.layout.env_bits().count() as i32);
        self.move_count += (untried.density() * input_count).min(MOST_COUNTED_MOVES) as usize;
        if self.move_count > limits::EXPLICIT_MOVES {
            return Err(too_many_moves());
        }
        let mut successors = Vec::new();
        while !untried.is_empty() {
            let inputs = game.choose_inputs(&untried);
            untried -= game.manager.cube(&inputs);
            if let Some(successor) = self.controller.reply(state, &inputs) {
                successors.push(self.add(successor));
            }
        }
        Ok(successors)
    }

    /// Gives the number of `state`, which is the next one if it is new.
    fn add(&mut self, state: ControllerState) -> usize {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }
}

fn too_many_moves() -> Error {
    let limit = limits::EXPLICIT_MOVES;
    Error::new(format!(
        "an explicit strategy may have {limit} moves at most"
    ))
    .with_help("`--format c` and `--format aiger` have no such limit")
}

/// The strategy, or an error if it has more moves than an explicit one may.
pub fn to_slugs_json(controller: &SymbolicController) -> Result<Value, Error> {
    let bits = named_bits(&controller.game().layout);
    let mut enumeration = StateEnumeration {
        controller,
        states: Vec::new(),
        numbers: FxHashMap::default(),
        move_count: 0,
    };
    // The initial states get the first numbers. The format does not list them.
    enumeration.expand(None)?;
    let mut nodes = serde_json::Map::new();
    while let Some(state) = enumeration.states.get(nodes.len()).cloned() {
        let successors = enumeration.expand(Some(&state))?;
        let values = bits
            .iter()
            .map(|named| u8::from(state.values.contains(&(now(named.bit), true))))
            .collect_vec();
        let node = json!({ "rank": state.goal, "state": values, "trans": successors });
        nodes.insert(nodes.len().to_string(), node);
    }
    let names = bits.iter().map(|named| &named.name).collect_vec();
    Ok(json!({ "version": 0, "variables": names, "nodes": nodes }))
}
