//! The system's winning strategy. The explorer, simulations, live runs and exports all use it.
//!
//! It is read off the Y iterates of the GR(1) fixed point (see `game::solve`). Its only memory
//! besides the last step is the system goal that it pursues, and it moves on to the next goal when
//! that one is met. Among its legal replies it prefers, in this order:
//!
//! 1. those in the smallest Y iterate of its goal, which is what makes it win;
//! 2. those after which the assumptions can still hold;
//! 3. those that change the fewest outputs;
//! 4. the least in the order of declaration, so that runs repeat.
//!
//! [`SymbolicController::reply`] makes this choice for one state, and `circuit::extract` for all
//! states at once. The two must agree.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;

use super::phase::{ClusteredRules, Phase};
use crate::bdd::{Manager, Set, Var, bit_of, next, now};
use crate::game::{CpreEvaluator, Game, RuleOrigin, SolvedGame, fair_game, y_fixed_point};
use crate::spec::ast::Side;
use crate::spec::circuit::EncodedVariable;
use crate::symbolic::{FormulaStore, Layout, Valuation, as_current_state, contains};
use crate::trace::{Cell, UNKNOWN};

/// Replies that change this many outputs or more are not told apart by how many.
const MOST_COUNTED_CHANGES: usize = 64;

/// Where a controller is after a step. Functions take `None` for the time before the first step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ControllerState {
    /// The value of every bit in that step, as current variables.
    pub values: Valuation,
    /// The system goal that it pursued in that step.
    pub goal: usize,
}

impl ControllerState {
    /// The values as next variables, which is the move that entered this state.
    pub(super) fn primed_values(&self) -> Valuation {
        self.values
            .iter()
            .map(|&(var, value)| (next(bit_of(var)), value))
            .collect()
    }
}

/// The strategy as BDDs. It does not change as it runs: the caller keeps the [`ControllerState`].
pub struct SymbolicController {
    /// The game that it wins, which is the game of fair play if it plays fair.
    pub(super) solved: Rc<SolvedGame>,
    /// Whether it plays fair. If it does not, no controller can from where this one started.
    pub is_fair: bool,
    /// `env_init` and `env_trans`.
    pub(super) env_rules: ClusteredRules,
    /// `sys_init` and `sys_trans`. The game's transition relation will not do, since it may have
    /// the assumptions mixed in, and then allows no reply to inputs that break them.
    pub(super) sys_rules: ClusteredRules,
    /// Those of `sys_rules` that only keep outputs in range and define the generated variables.
    pub(super) bookkeeping_rules: ClusteredRules,
    /// The states from which the assumptions can go on holding, over next variables.
    pub(super) env_live_states: Set,
    /// For each system goal, its Y iterates over next variables, smallest first.
    pub(super) y_iterates: Vec<Vec<Set>>,
    /// At position `k`, the steps that change at most `k` outputs. The last has all steps.
    pub(super) steps_by_changes: Vec<Set>,
    /// The system's next variables, in the order of declaration.
    pub(super) outputs: Vec<Var>,
}

/// The values of the inputs among `cells`, as next variables.
pub fn input_values(layout: &Layout, cells: &[Cell]) -> Valuation {
    let mut input_cells = Vec::with_capacity(cells.len());
    for (encoded, &cell) in layout.variables.iter().zip(cells) {
        input_cells.push(if encoded.variable.is_input {
            cell
        } else {
            UNKNOWN
        });
    }
    layout.encode(&input_cells, next)
}

fn primed_y_iterates(cpre: &mut CpreEvaluator, goal: &Set, winning: &Set) -> Vec<Set> {
    let mut iterates = Vec::new();
    y_fixed_point(cpre, goal, winning, |y| iterates.push(y.primed()));
    iterates
}

/// The steps in which a variable keeps its value.
fn unchanged(manager: &Manager, encoded: &EncodedVariable) -> Set {
    let mut unchanged_bits = Vec::new();
    for &bit in &encoded.bits {
        let differs = manager.cube(&[(now(bit), true)]) ^ manager.cube(&[(next(bit), true)]);
        unchanged_bits.push(!differs);
    }
    manager.all(&unchanged_bits)
}

/// Builds [`SymbolicController::steps_by_changes`], counting in one output after another.
fn steps_by_changes(game: &Game) -> Vec<Set> {
    let manager = &game.manager;
    // Going up the variable order, each output only adds nodes on top of those that there are.
    let outputs = game
        .layout
        .variables
        .iter()
        .filter(|encoded| !encoded.variable.is_input && !encoded.bits.is_empty())
        .sorted_by_key(|encoded| Reverse(manager.level_of(now(encoded.bits[0]))));
    let mut at_most = vec![manager.constant(true)];
    for encoded in outputs {
        let is_unchanged = unchanged(manager, encoded);
        let mut with_this_output = Vec::new();
        // At most `k` outputs change if this one stays and at most `k` of the earlier ones change,
        // or if at most `k - 1` of those do.
        let mut one_fewer = manager.constant(false);
        for as_many in at_most.iter().take(MOST_COUNTED_CHANGES) {
            with_this_output.push((&is_unchanged & as_many) | &one_fewer);
            one_fewer = as_many.clone();
        }
        with_this_output.push(manager.constant(true));
        at_most = with_this_output;
    }
    at_most
}

impl SymbolicController {
    /// The controller of `solved`, which must be realisable. It plays fair if that is possible.
    pub fn new(store: &mut FormulaStore, solved: Rc<SolvedGame>) -> Self {
        let Some(fair) = fair_game(store, &solved.game) else {
            return Self::fair(store, solved);
        };
        let fair = fair.solve_after(&solved);
        if fair.is_realisable {
            Self::fair(store, Rc::new(fair))
        } else {
            Self::ignoring_fair_play(store, solved)
        }
    }

    /// The controller of a game in which every winning strategy plays fair.
    fn fair(store: &mut FormulaStore, solved: Rc<SolvedGame>) -> Self {
        Self {
            is_fair: true,
            ..Self::ignoring_fair_play(store, solved)
        }
    }

    /// The controller of `solved` just as it is.
    pub(super) fn ignoring_fair_play(store: &mut FormulaStore, solved: Rc<SolvedGame>) -> Self {
        let game = &solved.game;
        let manager = &game.manager;
        let mut cpre = CpreEvaluator::new(&game.structure);
        let mut env_rules = ClusteredRules::new(manager, game.env.rules.iter());
        // Unlike the rules themselves, `env_init` mentions no output.
        env_rules.initial = vec![game.structure.env_init.primed()];
        let mut y_iterates = Vec::new();
        for goal in &game.structure.sys_goals {
            y_iterates.push(primed_y_iterates(&mut cpre, goal, solved.winning_region()));
        }
        let bookkeeping = game
            .sys
            .rules
            .iter()
            .filter(|rule| matches!(rule.origin, RuleOrigin::Ranges | RuleOrigin::Generated));
        let assumptions = store.on_side(&game.formulas, Side::Assumption);
        Self {
            solved: solved.clone(),
            is_fair: false,
            env_rules,
            sys_rules: ClusteredRules::new(manager, game.sys.rules.iter()),
            bookkeeping_rules: ClusteredRules::new(manager, bookkeeping),
            env_live_states: store.language(&assumptions).live_states().primed(),
            y_iterates,
            steps_by_changes: steps_by_changes(game),
            outputs: game.layout.sys_bits().map(next).collect(),
        }
    }

    pub fn game(&self) -> &Game {
        &self.solved.game
    }

    /// The values of the inputs among `cells`, as next variables.
    pub fn encode_inputs(&self, cells: &[Cell]) -> Valuation {
        input_values(&self.game().layout, cells)
    }

    /// The inputs and outputs of the step that led to `state`.
    pub fn cells(&self, state: &ControllerState) -> Vec<Cell> {
        self.game().layout.decode(&state.values)
    }

    /// The values of `state` and `inputs` together. Before the first step every bit counts as 0.
    pub(super) fn known_values(
        &self,
        state: Option<&ControllerState>,
        inputs: &[(Var, bool)],
    ) -> Valuation {
        let mut known = match state {
            Some(state) => state.values.clone(),
            None => self
                .game()
                .layout
                .all_bits()
                .map(|bit| (now(bit), false))
                .collect(),
        };
        known.extend(inputs);
        known
    }

    /// The inputs after which the assumptions can still hold, as a set over next variables.
    pub fn legal_inputs(&self, state: Option<&ControllerState>) -> Set {
        let phase = Phase::after(state);
        let known = self.known_values(state, &[]);
        let can_stay_live = self
            .bookkeeping_rules
            .given(phase, &known)
            .and_exists(&self.env_live_states, &self.outputs);
        self.env_rules.given(phase, &known) & can_stay_live
    }

    /// Whether `inputs` are among the `legal_inputs`. It is cheaper than computing those.
    pub fn admits(&self, state: Option<&ControllerState>, inputs: &Valuation) -> bool {
        let phase = Phase::after(state);
        let known = self.known_values(state, inputs);
        if self.env_rules.given(phase, &known).is_empty() {
            return false;
        }
        let moves = self.bookkeeping_rules.given(phase, &known) & self.game().manager.cube(inputs);
        moves.intersects(&self.env_live_states)
    }

    /// The goal to pursue in the step after `state`.
    fn goal_after(&self, state: Option<&ControllerState>) -> usize {
        let Some(state) = state else {
            return 0;
        };
        let goals = &self.game().structure.sys_goals;
        if contains(&goals[state.goal], &state.values) {
            (state.goal + 1) % goals.len()
        } else {
            state.goal
        }
    }

    /// The legal moves with `inputs` into the smallest Y iterate that any of them enters. `None` if
    /// none of them wins.
    fn moves_nearest_goal(
        &self,
        state: Option<&ControllerState>,
        inputs: &Valuation,
        known: &Valuation,
    ) -> Option<Set> {
        // The iterates are large. Intersections with them stay in the BDD cache from step to step,
        // which substituting the inputs into them would not.
        let replies = self.sys_rules.given(Phase::after(state), known);
        let moves = replies & self.game().manager.cube(inputs);
        let y_iterates = &self.y_iterates[self.goal_after(state)];
        let smallest = y_iterates.partition_point(|y| !moves.intersects(y));
        Some(moves & y_iterates.get(smallest)?)
    }

    /// The outputs that the first preference alone leaves. `None` if no reply wins.
    pub(super) fn replies_nearest_goal(
        &self,
        state: Option<&ControllerState>,
        inputs: &Valuation,
    ) -> Option<Set> {
        let known = self.known_values(state, inputs);
        let moves = self.moves_nearest_goal(state, inputs, &known)?;
        Some(moves.restrict(inputs))
    }

    /// The state after answering `inputs`. `None` if no reply wins, which takes illegal inputs.
    pub fn reply(
        &self,
        state: Option<&ControllerState>,
        inputs: &Valuation,
    ) -> Option<ControllerState> {
        let known = self.known_values(state, inputs);
        let nearest = self.moves_nearest_goal(state, inputs, &known)?;
        let replies = self.preferring_live_states(nearest).restrict(&known);
        let fewest_changes = self
            .steps_by_changes
            .iter()
            .map(|steps| steps.restrict(&known))
            .find(|outputs| replies.intersects(outputs))?;
        let outputs = (replies & fewest_changes).least(&self.outputs);
        Some(ControllerState {
            values: as_current_state(&[&inputs[..], &outputs].concat()),
            goal: self.goal_after(state),
        })
    }

    fn preferring_live_states(&self, moves: Set) -> Set {
        let live_moves = &moves & &self.env_live_states;
        if live_moves.is_empty() {
            moves
        } else {
            live_moves
        }
    }
}
