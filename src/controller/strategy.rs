//! The one controller that the walker, a simulation, a run and every export step.
//!
//! Of its legal replies it takes those nearest to the goal in hand, then those that spare the assumptions, then those
//! that change the fewest outputs, and of these the least in the order of declaration.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;

use crate::bdd::{Manager, Set, Var, next, now};
use crate::game::{Game, Origin, Rule, Solved, Solver, fair_game};
use crate::spec::ast::Side;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaStore, Relation, Valuation, contains, entered};
use crate::trace::{Cell, UNKNOWN};

/// Where a controller is after a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// Every bit, as current variables.
    pub values: Valuation,
    /// The goal that it sought in that step.
    pub goal: usize,
}

/// Conditions on the next variables: for the first step, and for each later one.
pub struct Phased(pub [Vec<Set>; 2]);

pub struct Controller {
    pub solved: Rc<Solved>,
    /// Whether it plays fair; if not, no controller can.
    pub is_fair: bool,
    pub assumed: Phased,
    /// The guarantees' own rules. The board may have the assumptions mixed in, and so no reply to a fault.
    pub owed: Phased,
    /// Those of them that only keep variables in range and monitors in step.
    pub bookkeeping: Phased,
    /// The next states from which the assumptions can go on holding.
    pub spared: Set,
    /// For each goal, the growing sets of next states from which it is reached.
    pub rings: Vec<Vec<Set>>,
    /// The steps that change no output, at most one, at most two, and so on.
    pub changing: Vec<Set>,
    pub outputs: Vec<Var>,
}

impl Phased {
    pub fn new<'a>(manager: &Manager, rules: impl Iterator<Item = &'a Rule> + Clone) -> Self {
        let first = rules
            .clone()
            .flat_map(|rule| &rule.initial)
            .map(Set::primed)
            .collect_vec();
        let clustered = |sets: Vec<&Set>| {
            Relation::new(manager, sets, &[])
                .clusters()
                .cloned()
                .collect()
        };
        Self([
            clustered(first.iter().collect()),
            clustered(rules.flat_map(|rule| &rule.step).collect()),
        ])
    }

    pub fn given(&self, state: Option<&State>, known: &Valuation) -> Set {
        let sets = self.0[usize::from(state.is_some())]
            .iter()
            .map(|set| set.given(known));
        sets.reduce(|all, set| &all & &set)
            .expect("a relation has a cluster")
    }
}

fn changing(game: &Game) -> Vec<Set> {
    let manager = &game.manager;
    let differs =
        |bit: &Bit| &manager.cube(&[(now(*bit), true)]) ^ &manager.cube(&[(next(*bit), true)]);
    let outputs = game
        .layout
        .variables
        .iter()
        .filter(|encoded| !encoded.variable.is_input && !encoded.bits.is_empty());
    // From the bottom of the order up, each variable adds only to the top of what there is.
    let outputs = outputs.sorted_by_key(|encoded| Reverse(manager.level_of(now(encoded.bits[0]))));
    outputs.fold(vec![manager.constant(true)], |at_most, encoded| {
        let same = manager.all(&encoded.bits.iter().map(|bit| !&differs(bit)).collect_vec());
        let fewer = [manager.constant(false)]
            .into_iter()
            .chain(at_most.iter().cloned());
        let counted = at_most
            .iter()
            .zip(fewer)
            .map(|(as_many, fewer)| &(&same & as_many) | &fewer);
        counted
            .take(MOST_COUNTED_CHANGES)
            .chain([manager.constant(true)])
            .collect()
    })
}

/// Replies that change more outputs than this are not told apart by how many.
const MOST_COUNTED_CHANGES: usize = 64;

impl Controller {
    /// `solved` is realisable. The controller plays fair if that is possible.
    pub fn new(store: &mut FormulaStore, solved: Rc<Solved>) -> Self {
        match fair_game(store, &solved.game).map(|fair| fair.solve_after(&solved)) {
            Some(fair) if fair.is_realisable => Self::of(store, fair.into(), true),
            fair => Self::of(store, solved, fair.is_none()),
        }
    }

    pub fn of(store: &mut FormulaStore, solved: Rc<Solved>, is_fair: bool) -> Self {
        let (game, mut solver) = (&solved.game, Solver::new(&solved.game.board));
        let rings = |goal: &Set| {
            let mut rings = Vec::new();
            solver.approach(goal, solved.winning(), |ring| rings.push(ring.primed()));
            rings
        };
        let is_bookkeeping =
            |rule: &&Rule| matches!(rule.origin, Origin::Types | Origin::Generated);
        let mut assumed = Phased::new(&game.manager, game.env.rules.iter());
        assumed.0[0] = vec![game.board.env.initial.primed()];
        Self {
            rings: game.board.sys.goals.iter().map(rings).collect(),
            assumed,
            owed: Phased::new(&game.manager, game.sys.rules.iter()),
            bookkeeping: Phased::new(&game.manager, game.sys.rules.iter().filter(is_bookkeeping)),
            spared: store
                .language(&store.on_side(&game.formulas, Side::Assumption))
                .live()
                .primed(),
            changing: changing(game),
            outputs: game.layout.bits(false).map(next).collect(),
            is_fair,
            solved: solved.clone(),
        }
    }

    pub fn game(&self) -> &Game {
        &self.solved.game
    }

    /// The inputs among `cells`, as next variables.
    pub fn inputs(&self, cells: &[Cell]) -> Valuation {
        let layout = &self.game().layout;
        let own = layout.variables.iter().zip(cells).map(|(encoded, &cell)| {
            if encoded.variable.is_input {
                cell
            } else {
                UNKNOWN
            }
        });
        layout.encode(&own.collect_vec(), next)
    }

    /// All that is known when a reply is chosen. Before the first step every bit counts as 0.
    pub fn known(&self, state: Option<&State>, inputs: &[(Var, bool)]) -> Valuation {
        let zeros = || {
            self.game()
                .layout
                .all_bits()
                .map(|bit| (now(bit), false))
                .collect()
        };
        let mut known = state.map_or_else(zeros, |state| state.values.clone());
        known.extend(inputs);
        known
    }

    /// Whether the assumptions can still hold after `inputs`.
    pub fn admits(&self, state: Option<&State>, inputs: &Valuation) -> bool {
        let known = self.known(state, inputs);
        !self.assumed.given(state, &known).is_empty()
            && (&self.bookkeeping.given(state, &known) & &self.game().manager.cube(inputs))
                .intersects(&self.spared)
    }

    /// The goal in hand for the step after `state`.
    pub fn goal_after(&self, state: Option<&State>) -> usize {
        let goals = &self.game().board.sys.goals;
        state.map_or(0, |state| {
            (state.goal + usize::from(contains(&goals[state.goal], &state.values))) % goals.len()
        })
    }

    /// The next states with these inputs that come nearest to the goal in hand; none if no reply wins.
    fn nearest(&self, state: Option<&State>, inputs: &Valuation, known: &Valuation) -> Option<Set> {
        // The rings are large. Unlike putting values into one, meeting it is remembered from step to step.
        let replies = &self.owed.given(state, known) & &self.game().manager.cube(inputs);
        let rings = &self.rings[self.goal_after(state)];
        Some(&replies & rings.get(rings.partition_point(|ring| !replies.intersects(ring)))?)
    }

    /// The same, as a set of outputs.
    pub fn best_replies(&self, state: Option<&State>, inputs: &Valuation) -> Option<Set> {
        Some(
            self.nearest(state, inputs, &self.known(state, inputs))?
                .given(inputs),
        )
    }

    pub fn reply(&self, state: Option<&State>, inputs: &Valuation) -> Option<State> {
        let known = self.known(state, inputs);
        let best = self.nearest(state, inputs, &known)?;
        let sparing = Some(&best & &self.spared)
            .filter(|sparing| !sparing.is_empty())
            .unwrap_or(best)
            .given(&known);
        let mut tiers = self.changing.iter().map(|tier| tier.given(&known));
        let outputs =
            (&sparing & &tiers.find(|tier| sparing.intersects(tier))?).least(&self.outputs);
        Some(State {
            values: entered(&[&inputs[..], &outputs].concat()),
            goal: self.goal_after(state),
        })
    }

    pub fn cells(&self, state: &State) -> Vec<Cell> {
        self.game().layout.decode(&state.values)
    }

    /// The inputs after `state` that keep the assumptions, as a set over next variables.
    pub fn legal_inputs(&self, state: Option<&State>) -> Set {
        let known = self.known(state, &[]);
        let sparing = self
            .bookkeeping
            .given(state, &known)
            .and_exists(&self.spared, &self.outputs);
        &self.assumed.given(state, &known) & &sparing
    }
}
