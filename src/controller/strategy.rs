//! The system's winning strategy. The explorer, simulations, live runs and exports all use it.
//!
//! It is read off the Y iterates of the GR(1) fixed point (see `game::solve`). Besides the last step
//! it remembers the system goal that it pursues, and it moves on to the next goal when that one is
//! met. If it has an original, it also remembers a stage (see `stage`). Among its legal replies it
//! prefers, in this order:
//!
//! 1. those that `choice` describes, which are what makes it win;
//! 2. those that change the fewest outputs;
//! 3. the least in the order of declaration, so that runs repeat.
//!
//! [`SymbolicController::reply`] makes this choice for one state, and `circuit::replies` for all
//! states at once. The two must agree.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;

use super::best_effort::{BestEffort, FaithfulStrategy};
use super::choice::{Choice, PendingReply, Preference};
use super::phase::{ClusteredRules, Phase};
use super::stage::{ReplyKind, Stage};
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
    /// Its stage after that step. With no original, it is always the first.
    pub(super) stage: Stage,
}

impl ControllerState {
    /// A state in the first stage.
    pub(super) fn new(values: Valuation, goal: usize) -> Self {
        Self {
            values,
            goal,
            stage: Stage::FIRST,
        }
    }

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
    /// `None` if it has no original.
    pub(super) best_effort: Option<BestEffort>,
}

/// The goal in hand, and the stage on the way to it.
#[derive(Clone, Copy)]
struct Pursuit {
    goal: usize,
    stage: Stage,
}

/// The moves that a [`Choice`] leaves, and the stage that follows them.
struct PreferredMoves {
    moves: Set,
    stage: Stage,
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

/// For each system goal, its Y iterates over next variables, smallest first.
pub(super) fn primed_y_iterates(
    cpre: &mut CpreEvaluator,
    goals: &[Set],
    winning: &Set,
) -> Vec<Vec<Set>> {
    let mut by_goal = Vec::new();
    for goal in goals {
        let mut iterates = Vec::new();
        y_fixed_point(cpre, goal, winning, |y| iterates.push(y.primed()));
        by_goal.push(iterates);
    }
    by_goal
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
pub(super) fn steps_by_changes(game: &Game) -> Vec<Set> {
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

/// The least values of `outputs` among the `moves` that change the fewest. `known` has the values of
/// the last step and the inputs.
pub(super) fn least_changing(
    moves: &Set,
    known: &Valuation,
    steps_by_changes: &[Set],
    outputs: &[Var],
) -> Option<Valuation> {
    let replies = moves.restrict(known);
    let fewest_changes = steps_by_changes
        .iter()
        .map(|steps| steps.restrict(known))
        .find(|steps| replies.intersects(steps))?;
    Some((replies & fewest_changes).least(outputs))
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
        let env_rules = ClusteredRules::of_environment(game);
        let y_iterates = primed_y_iterates(
            &mut cpre,
            &game.structure.sys_goals,
            solved.winning_region(),
        );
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
            best_effort: None,
        }
    }

    pub fn game(&self) -> &Game {
        &self.solved.game
    }

    /// All the bits of its states. With an original, they may be more than those of its game.
    pub(super) fn layout(&self) -> &Layout {
        match &self.best_effort {
            Some(best_effort) => &best_effort.layout,
            None => &self.game().layout,
        }
    }

    /// The rules that every reply obeys. They set all the bits of its layout.
    pub(super) fn rules_of_replies(&self) -> &ClusteredRules {
        match &self.best_effort {
            Some(best_effort) => &best_effort.sys_rules,
            None => &self.sys_rules,
        }
    }

    pub(super) fn faithful_strategy(&self) -> Option<&FaithfulStrategy> {
        self.best_effort.as_ref()?.faithful.as_ref()
    }

    /// The goals that it pursues in turn: those of its game, and then any that only its original has.
    pub(super) fn goals(&self) -> &[Set] {
        match self.faithful_strategy() {
            Some(faithful) => &faithful.goals,
            None => &self.game().structure.sys_goals,
        }
    }

    /// Whether its game demands `goal`. Any other is passed over once a reply cannot be faithful.
    pub(super) fn is_promised(&self, goal: usize) -> bool {
        goal < self.game().sys.goals.len()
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

    /// What to pursue in the step after `state`.
    fn pursuit_after(&self, state: Option<&ControllerState>) -> Pursuit {
        let Some(&ControllerState {
            ref values,
            goal,
            stage,
        }) = state
        else {
            return Pursuit {
                goal: 0,
                stage: Stage::FIRST,
            };
        };
        let goals = self.goals();
        let is_passed_over = !self.is_promised(goal) && stage != Stage::FIRST;
        if is_passed_over || contains(&goals[goal], values) {
            Pursuit {
                goal: (goal + 1) % goals.len(),
                stage: Stage::FIRST,
            }
        } else {
            Pursuit { goal, stage }
        }
    }

    /// The outputs of the legal replies that come nearest to the goal, for a controller with no
    /// original. `None` if no reply wins.
    pub(super) fn replies_nearest_goal(
        &self,
        state: Option<&ControllerState>,
        inputs: &Valuation,
    ) -> Option<Set> {
        let step = PendingReply::new(self, state, inputs);
        let moves = step.preferred_moves(&Choice {
            rules: &self.sys_rules,
            targets: &self.y_iterates[self.pursuit_after(state).goal],
            preferences: Vec::new(),
        })?;
        Some(moves.restrict(inputs))
    }

    /// The preferred moves of the kind that is due. `None` if none of them wins.
    fn preferred_moves(&self, step: &PendingReply, pursuit: Pursuit) -> Option<PreferredMoves> {
        let Pursuit { goal, stage } = pursuit;
        let moves_of = |kind| step.preferred_moves(&self.choice(kind, goal)?);
        if self.best_effort.is_none() {
            let moves = moves_of(ReplyKind::Progress)?;
            return Some(PreferredMoves { moves, stage });
        }
        if let Some(faithful) = self.faithful_strategy()
            && let Some(stage) = stage.after_faithful_reply()
            && faithful.env_rules.allow(step.phase, &step.known)
            && let Some(moves) = moves_of(ReplyKind::Faithful)
        {
            return Some(PreferredMoves { moves, stage });
        }
        Some(PreferredMoves {
            moves: moves_of(stage.fallback())?,
            stage: stage.after_fallback(),
        })
    }

    /// The state after answering `inputs`. `None` if no reply wins, which takes illegal inputs.
    pub fn reply(
        &self,
        state: Option<&ControllerState>,
        inputs: &Valuation,
    ) -> Option<ControllerState> {
        let step = PendingReply::new(self, state, inputs);
        let pursuit = self.pursuit_after(state);
        let PreferredMoves { moves, stage } = self.preferred_moves(&step, pursuit)?;
        let outputs = least_changing(&moves, &step.known, &self.steps_by_changes, &self.outputs)?;
        Some(ControllerState {
            values: as_current_state(&[&inputs[..], &outputs].concat()),
            goal: pursuit.goal,
            stage,
        })
    }

    /// The state after a step whose inputs and outputs are `cells`, whoever chose those. It need not
    /// be a winning one, and then a later step may have no reply.
    pub fn state_after(&self, state: Option<&ControllerState>, cells: &[Cell]) -> ControllerState {
        let mut values = self.layout().encode(cells, next);
        let step = PendingReply::new(self, state, &values);
        let pursuit = self.pursuit_after(state);
        let PreferredMoves { moves, stage } = match self.preferred_moves(&step, pursuit) {
            Some(preferred) => preferred,
            None => PreferredMoves {
                moves: self.bookkeeping_moves(&step),
                stage: pursuit.stage,
            },
        };
        let generated = self.layout().generated.iter().copied().map(next);
        values.extend(moves.restrict(&step.known).least(&generated.collect_vec()));
        ControllerState {
            values: as_current_state(&values),
            goal: pursuit.goal,
            stage,
        }
    }

    /// The moves in which the generated bits follow their rules, as far as they can.
    fn bookkeeping_moves(&self, step: &PendingReply) -> Set {
        let winning = self.solved.winning_region().primed();
        let mut preferences = vec![Preference::Obeying(&self.bookkeeping_rules)];
        if let Some(best_effort) = &self.best_effort {
            preferences.push(Preference::Obeying(&best_effort.tracking));
        }
        preferences.push(Preference::entering(&winning));
        step.narrowed(step.with_inputs.clone(), &preferences)
    }
}
