//! Writes a controller as the explicit strategy of slugs, in JSON: a node for each reachable state,
//! with a successor for each input that the assumptions' rules allow.
//!
//! The nodes of the controller's own starts come first, and then one for each other winning start.
//! Like slugs, it has those too, since an executor looks up the state that its robot is in.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::base::{Error, limits};
use crate::bdd::{Set, Var, next, now};
use crate::controller::phase::Phase;
use crate::controller::starts::winning_starts;
use crate::controller::strategy::{ControllerState, SymbolicController};
use crate::controller::synthesis::Synthesis;
use crate::spec::circuit::Bit;

use crate::symbolic::Layout;

/// One state's count of moves is capped at this, far over the limit, so that no sum overflows.
const MOST_COUNTED_MOVES: f64 = 1e15;

struct NamedBit {
    name: String,
    bit: Bit,
}

/// The bits of the declared variables, inputs first.
fn named_bits(layout: &Layout) -> Vec<NamedBit> {
    let variables = layout.variables.iter();
    let mut named = Vec::new();
    for encoded in variables.sorted_by_key(|encoded| !encoded.variable.is_input) {
        for (digit, &bit) in encoded.bits.iter().enumerate() {
            let name = encoded.variable.slugs_bit_name(digit);
            named.push(NamedBit { name, bit });
        }
    }
    named
}

pub struct ExplicitStrategy {
    pub json: Value,
    /// False if the other starts would have made it too large.
    pub has_every_start: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    /// The position of the controller that it is a state of.
    owner: usize,
    state: ControllerState,
}

/// The nodes that have been found so far.
struct Enumeration<'a> {
    /// The first plays fair if it can. A second is for the starts that only a foul wins from.
    controllers: &'a [&'a SymbolicController],
    nodes: Vec<Node>,
    /// The position of each node in `nodes`.
    numbers: FxHashMap<Node, usize>,
    move_count: usize,
}

impl<'a> Enumeration<'a> {
    /// It has the starts of the first controller.
    fn new(controllers: &'a [&'a SymbolicController]) -> Result<Self, Error> {
        let mut enumeration = Self {
            controllers,
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            move_count: 0,
        };
        enumeration.expand(0, None)?;
        Ok(enumeration)
    }

    /// Counts the values of `vars` in `moves`, which reads no others.
    fn count_moves(&mut self, moves: &Set, vars: &[Var]) -> Result<(), Error> {
        let count = moves.density() * 2f64.powi(vars.len() as i32);
        self.move_count += count.min(MOST_COUNTED_MOVES) as usize;
        if self.move_count > limits::EXPLICIT_MOVES {
            return Err(too_many_moves());
        }
        Ok(())
    }

    /// The numbers of the nodes after `state`, one for each input. New nodes are added.
    fn expand(
        &mut self,
        owner: usize,
        state: Option<&ControllerState>,
    ) -> Result<Vec<usize>, Error> {
        let controller = self.controllers[owner];
        let game = controller.game();
        let known = controller.known_values(state, &[]);
        let mut untried = controller.env_rules.given(Phase::after(state), &known);
        self.count_moves(&untried, &game.layout.env_bits().map(next).collect_vec())?;
        let mut successors = Vec::new();
        while !untried.is_empty() {
            let inputs = game.choose_inputs(&untried);
            untried -= game.manager.cube(&inputs);
            if let Some(successor) = controller.reply(state, &inputs) {
                successors.push(self.add(owner, successor));
            }
        }
        Ok(successors)
    }

    /// Gives the number of the node, which is the next one if it is new.
    fn add(&mut self, owner: usize, state: ControllerState) -> usize {
        let node = Node { owner, state };
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn add_other_starts(&mut self) -> Result<(), Error> {
        let game = self.controllers[0].game();
        let layout = &game.layout;
        let declared_bits = layout.variables.iter().flat_map(|encoded| &encoded.bits);
        let declared = declared_bits.copied().map(next).collect_vec();
        let mut known_starts = game.manager.constant(false);
        for node in &self.nodes {
            let cells = layout.decode(&node.state.values);
            known_starts |= game.manager.cube(&layout.encode(&cells, next));
        }
        for (owner, controller) in self.controllers.iter().enumerate() {
            let mut untried = declared_values(&controller.starts(), controller.layout());
            untried -= &known_starts;
            known_starts |= &untried;
            self.count_moves(&untried, &declared)?;
            while !untried.is_empty() {
                let values = untried.least(&declared);
                untried -= game.manager.cube(&values);
                if let Some(state) = controller.start_at(&layout.decode(&values)) {
                    self.add(owner, state);
                }
            }
        }
        Ok(())
    }

    fn into_json(mut self) -> Result<Value, Error> {
        let bits = named_bits(&self.controllers[0].game().layout);
        let mut nodes = serde_json::Map::new();
        while let Some(Node { owner, state }) = self.nodes.get(nodes.len()).cloned() {
            let successors = self.expand(owner, Some(&state))?;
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
}

/// The values that the declared variables have in `starts`.
fn declared_values(starts: &Set, layout: &Layout) -> Set {
    starts.exists(&layout.generated.iter().copied().map(next).collect_vec())
}

fn too_many_moves() -> Error {
    let limit = limits::EXPLICIT_MOVES;
    Error::new(format!(
        "an explicit strategy may have {limit} moves at most"
    ))
    .with_help("`--format c` and `--format aiger` have no such limit")
}

/// The strategy, or an error if it has more moves than an explicit one may.
pub fn to_slugs_json(synthesis: &mut Synthesis) -> Result<ExplicitStrategy, Error> {
    let Synthesis {
        controller,
        store,
        ordinary_game,
    } = synthesis;
    let all_starts = declared_values(&winning_starts(ordinary_game), &ordinary_game.game.layout);
    let mut fouling = None;
    if !all_starts.is_subset(&declared_values(&controller.starts(), controller.layout())) {
        fouling = Some(SymbolicController::ignoring_fair_play(
            store,
            ordinary_game.clone(),
        ));
    }
    let controllers = [&*controller].into_iter().chain(&fouling).collect_vec();

    let mut enumeration = Enumeration::new(&controllers)?;
    let with_every_start = enumeration
        .add_other_starts()
        .and_then(|()| enumeration.into_json());
    if with_every_start.is_ok() || ordinary_game.game.structure.from_every_start {
        return Ok(ExplicitStrategy {
            json: with_every_start?,
            has_every_start: true,
        });
    }
    Ok(ExplicitStrategy {
        json: Enumeration::new(&controllers)?.into_json()?,
        has_every_start: false,
    })
}
