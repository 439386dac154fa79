//! A game that a person plays step by step: as the system against the counter-strategy if it is
//! unrealisable, and otherwise as the environment against the controller.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::attractor::attractor_iterates;
use super::strategy::{ControllerState, SymbolicController};
use crate::bdd::{Set, next};
use crate::game::{
    Aims, CpreEvaluator, Ending, EnvObjective, Explainer, Moment, MoveRule, Obligation, RuleOrigin,
    SolvedGame, WinningInputs, XIterateCache, impose_where_possible,
};
use crate::spec::ast::Side;
use crate::symbolic::{FormulaStore, Valuation, as_current_state, contains, sorted_vars};
use crate::trace::Cell;

/// How many legal moves a view lists.
const LISTED_MOVES: usize = 12;
/// How many steps `run_until` plays at most.
const LONGEST_RUN: usize = 200;

/// The part that the person takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WalkRole {
    System,
    Environment,
}

impl WalkRole {
    fn side(self) -> Side {
        match self {
            Self::System => Side::Guarantee,
            Self::Environment => Side::Assumption,
        }
    }
}

struct PlayedStep {
    /// The values of the step, and the goal that the opponent pursued in it. If the person is the
    /// system, that is one of the environment's goals.
    state: ControllerState,
    moment: Moment,
}

/// The next step, as far as it is settled before the person moves.
struct OpenStep {
    /// The counter-strategy's move, if the person is the system.
    env_move: Option<WinningInputs>,
    /// The inputs that it has picked. There are none if the person is the environment.
    inputs: Valuation,
    /// The rules that bind the person, and the moves that they allow.
    rules: Vec<MoveRule>,
    legal_moves: Set,
    opponent_goal: usize,
}

pub struct Walk {
    solved: Rc<SolvedGame>,
    /// The opponent, if the game is realisable.
    controller: Option<SymbolicController>,
    names: Vec<String>,
    x_iterates: XIterateCache,
    played: Vec<PlayedStep>,
}

/// A walk as plain data, for showing.
#[derive(Clone, Debug)]
pub struct WalkView {
    pub role: WalkRole,
    /// The steps played so far.
    pub moments: Vec<Moment>,
    /// The step to come. It has the opponent's inputs if the person is the system.
    pub next: Moment,
    /// The first few of the person's legal moves, and how many there are in all.
    pub moves: Vec<Vec<Cell>>,
    pub move_count: f64,
    /// How the person has lost as the system. After a loop, the walk may go on.
    pub defeat: Option<Ending>,
}

/// Distances to the target of `run_until`, as attractor iterates.
struct Distances {
    /// From these the environment can force a play there, against any winning replies. There are
    /// none if the person is the system.
    forced: Vec<Set>,
    /// From these the two players together can get there.
    cooperative: Vec<Set>,
}

impl Distances {
    fn new(solved: &SolvedGame, target: &Set) -> Self {
        let game = &solved.game;
        let cooperative = attractor_iterates(target.clone(), |states| {
            game.cooperative_predecessor(&states.primed())
        });
        let cooperative = cooperative.take(LONGEST_RUN).collect();
        let mut forced = Vec::new();
        if solved.is_realisable {
            let winning = solved.winning_region();
            let mut cpre = CpreEvaluator::new(&game.structure);
            let iterates = attractor_iterates(target.clone(), |states| {
                winning - cpre.controllable_predecessor(&(winning - states))
            });
            forced.extend(iterates.take(LONGEST_RUN));
        }
        Self {
            forced,
            cooperative,
        }
    }
}

impl Walk {
    /// `solved` must have been solved afresh. `names` has a name for each of its formulas.
    pub fn new(store: &mut FormulaStore, solved: SolvedGame, names: Vec<String>) -> Self {
        let mut walk = Self {
            solved: Rc::new(solved),
            controller: None,
            names,
            x_iterates: XIterateCache::default(),
            played: Vec::new(),
        };
        if walk.solved.is_realisable {
            let controller = SymbolicController::new(store, walk.solved.clone());
            // The controller's game may have the rules of fair play too.
            walk.solved = controller.solved.clone();
            walk.controller = Some(controller);
        }
        walk
    }

    fn role(&self) -> WalkRole {
        if self.solved.is_realisable {
            WalkRole::Environment
        } else {
            WalkRole::System
        }
    }

    fn explainer(&self) -> Explainer<'_> {
        Explainer {
            game: &self.solved.game,
            names: &self.names,
        }
    }

    fn state(&self) -> Option<&ControllerState> {
        self.played.last().map(|step| &step.state)
    }

    fn values(&self) -> Option<&Valuation> {
        self.state().map(|state| &state.values)
    }

    fn open_step(&mut self) -> OpenStep {
        let game = &self.solved.game;
        let last = self.played.last();
        let values = last.map(|step| &step.state.values);
        let opponent_goal = last.map_or(0, |step| step.state.goal);
        if self.role() == WalkRole::Environment {
            return OpenStep {
                env_move: None,
                inputs: Vec::new(),
                rules: game.env_rules_at(values),
                legal_moves: game.legal_inputs(values),
                opponent_goal,
            };
        }
        let env_move = self
            .solved
            .winning_inputs(&mut self.x_iterates, values, opponent_goal);
        let inputs = game.choose_inputs(&env_move.inputs);
        let mut rules = game.sys_rules_at(values, &inputs);
        if game.structure.from_every_start && values.is_none() {
            // The system does not pick its start, so the person is held to one that loses.
            rules.push(MoveRule {
                origin: RuleOrigin::Ranges,
                allowed: self
                    .solved
                    .losing_replies(&game.manager.constant(true), &inputs),
            });
        }
        OpenStep {
            opponent_goal: env_move.env_goal,
            env_move: Some(env_move),
            inputs,
            legal_moves: game.legal_moves(&rules),
            rules,
        }
    }

    /// Plays the person's values in `cells`, or else names the obligations that they break.
    pub fn play(&mut self, cells: &[Cell]) -> Result<(), Vec<Obligation>> {
        let open = self.open_step();
        let game = &self.solved.game;
        let own_vars = sorted_vars(game.layout.bits_of(self.role().side()), next);
        let mut own_values = game.layout.encode(cells, next);
        own_values.retain(|(var, _)| own_vars.binary_search(var).is_ok());
        let mut wanted = game.manager.cube(&own_values);
        if !open.legal_moves.intersects(&wanted) {
            let broken = impose_where_possible(&mut wanted, &open.rules);
            let explainer = self.explainer();
            return Err(broken
                .iter()
                .map(|rule| explainer.obligation(rule))
                .collect());
        }
        self.play_least_of(&(&open.legal_moves & wanted), &open);
        Ok(())
    }

    fn play_least_of(&mut self, moves: &Set, open: &OpenStep) {
        let step = match &open.env_move {
            Some(env_move) => self.step_as_system(moves, open, env_move),
            None => self.step_as_environment(moves, open),
        };
        self.played.push(step);
    }

    fn step_as_system(&self, moves: &Set, open: &OpenStep, env_move: &WinningInputs) -> PlayedStep {
        let explainer = self.explainer();
        let step = [open.inputs.clone(), self.solved.game.choose_outputs(moves)].concat();
        let mut moment = explainer.counter_strategy_moment(self.values(), env_move, &step);
        explainer.explain(&mut moment, Side::Guarantee, &open.rules, None);
        let state = ControllerState::new(as_current_state(&step), open.opponent_goal);
        PlayedStep { state, moment }
    }

    fn step_as_environment(&self, moves: &Set, open: &OpenStep) -> PlayedStep {
        let game = &self.solved.game;
        let inputs = game.choose_inputs(moves);
        let sys_rules = game.sys_rules_at(self.values(), &inputs);
        let controller = self.controller.as_ref();
        let best_replies = controller
            .and_then(|controller| controller.replies_nearest_goal(self.state(), &inputs));
        let reply = controller.and_then(|controller| controller.reply(self.state(), &inputs));
        let state = reply.unwrap_or_else(|| {
            let values = as_current_state(&[inputs, game.choose_outputs(moves)].concat());
            ControllerState::new(values, open.opponent_goal)
        });

        let explainer = self.explainer();
        let mut moment = explainer.moment(&state.primed_values());
        explainer.explain(&mut moment, Side::Assumption, &open.rules, None);
        explainer.explain(
            &mut moment,
            Side::Guarantee,
            &sys_rules,
            best_replies.as_ref(),
        );
        if let Some(goal) = explainer.sys_goal_name(state.goal) {
            moment.aims = Aims::Seek(goal);
        }
        PlayedStep { state, moment }
    }

    pub fn step_back(&mut self) {
        self.played.pop();
    }

    /// Plays for the person, steering towards a state in `target`. If it gets to none, it takes its
    /// steps back and returns false.
    pub fn run_until(&mut self, target: &Set) -> bool {
        let steps_before = self.played.len();
        let distances = Distances::new(&self.solved, target);
        // The opponent is deterministic, so a move that has led round in a circle would again.
        let mut tried_moves = FxHashMap::<Option<ControllerState>, Set>::default();
        for _ in 0..LONGEST_RUN {
            let open = self.open_step();
            let game = &self.solved.game;
            let position = self
                .values()
                .map(|values| ControllerState::new(values.clone(), open.opponent_goal));
            let tried = tried_moves
                .entry(position)
                .or_insert_with(|| game.manager.constant(false));
            let Some(moves) = self.moves_towards(&distances, &open, tried) else {
                break;
            };
            let chosen = match self.role() {
                WalkRole::Environment => game.choose_inputs(&moves),
                WalkRole::System => game.choose_outputs(&moves),
            };
            *tried |= game.manager.cube(&chosen);
            self.play_least_of(&moves, &open);
            if self.values().is_some_and(|values| contains(target, values)) {
                return true;
            }
        }
        self.played.truncate(steps_before);
        false
    }

    /// The person's moves that are sure to come nearest to the target. Failing that, those not yet
    /// `tried` that come nearest if the opponent helps.
    fn moves_towards(&self, distances: &Distances, open: &OpenStep, tried: &Set) -> Option<Set> {
        let game = &self.solved.game;
        let outputs = sorted_vars(game.layout.sys_bits(), next);
        let sys_rules = game.sys_rules_at(self.values(), &open.inputs);
        let steps = &open.legal_moves & game.legal_moves(&sys_rules);
        for iterate in &distances.forced {
            let escapes = (self.solved.winning_region() - iterate).primed();
            let moves = &open.legal_moves - steps.and_exists(&escapes, &outputs);
            if !moves.is_empty() {
                return Some(moves);
            }
        }
        for iterate in &distances.cooperative {
            let moves = (&steps - tried) & iterate.primed().restrict(&open.inputs);
            if !moves.is_empty() {
                return Some(moves);
            }
        }
        None
    }

    pub fn view(&mut self) -> WalkView {
        let open = self.open_step();
        let game = &self.solved.game;
        let generated = sorted_vars(game.layout.generated.iter().copied(), next);
        let own_vars = game.layout.bits_of(self.role().side()).map(next);
        let declared_vars = own_vars
            .filter(|var| !generated.contains(var))
            .collect_vec();
        let mut unlisted = open.legal_moves.exists(&generated);
        let move_count = unlisted.density() * 2f64.powi(declared_vars.len() as i32);
        let mut moves = Vec::new();
        while !unlisted.is_empty() && moves.len() < LISTED_MOVES {
            let chosen = unlisted.least(&declared_vars);
            unlisted -= game.manager.cube(&chosen);
            moves.push(game.layout.decode(&[&open.inputs[..], &chosen].concat()));
        }

        let explainer = self.explainer();
        let next = match &open.env_move {
            Some(env_move) => {
                explainer.counter_strategy_moment(self.values(), env_move, &open.inputs)
            }
            None => explainer.moment(&open.inputs),
        };
        let defeat = match &open.env_move {
            Some(_) if moves.is_empty() => Some(explainer.dead_end(&open.inputs, &open.rules)),
            Some(env_move) => self.losing_loop(env_move.objective),
            None => None,
        };
        WalkView {
            role: self.role(),
            moments: self.played.iter().map(|step| step.moment.clone()).collect(),
            next,
            moves,
            move_count,
            defeat,
        }
    }

    /// The loop that the last step has closed, if the environment keeps a goal unmet in it.
    fn losing_loop(&self, objective: EnvObjective) -> Option<Ending> {
        let EnvObjective::Starve { sys_goal } = objective else {
            return None;
        };
        let (last, earlier) = self.played.split_last()?;
        let last_visit = earlier.iter().rposition(|step| step.state == last.state)?;
        Some(Ending::Loop {
            start: last_visit + 1,
            starved: self.explainer().sys_goal_name(sys_goal)?,
        })
    }
}
