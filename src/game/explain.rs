//! Explains the steps of a play in terms of the specification: why each variable has its value,
//! what the players are aiming at, and what each reply at a dead end would break.

use itertools::Itertools;

use super::compile::Game;
use super::counter_strategy::{EnvObjective, WinningInputs};
use super::moves::{MoveRule, impose_where_possible};
use super::play::{Aims, DeadEndReply, Ending, Moment, Obligation, ValueOrigin};
use super::rules::{PlayerRules, RuleOrigin};
use crate::bdd::{Set, next};
use crate::spec::VariableId;
use crate::spec::ast::Side;
use crate::spec::circuit::EncodedVariable;
use crate::symbolic::{Valuation, as_current_state, contains};
use crate::trace::{Cell, UNKNOWN};

/// A dead end lists this many replies at most.
const MOST_REPLIES: usize = 16;

pub struct Explainer<'a> {
    pub game: &'a Game,
    /// A name for each of the game's formulas.
    pub names: &'a [String],
}

fn reads(rule: &MoveRule, encoded: &EncodedVariable) -> bool {
    let support = rule.allowed.support();
    encoded
        .bits
        .iter()
        .any(|&bit| support.binary_search(&next(bit)).is_ok())
}

impl Explainer<'_> {
    pub fn obligation(&self, rule: &MoveRule) -> Obligation {
        match rule.origin {
            RuleOrigin::Formula(position) => Obligation::Formula(self.names[position].clone()),
            RuleOrigin::Ranges => Obligation::Ranges,
            RuleOrigin::Generated | RuleOrigin::Denial => Obligation::Generated,
            RuleOrigin::FairPlay => Obligation::FairPlay,
        }
    }

    /// `None` for the goal `true` that a system with no goal is given.
    pub fn sys_goal_name(&self, goal: usize) -> Option<String> {
        self.goal_name(&self.game.sys, goal)
    }

    fn goal_name(&self, player: &PlayerRules, goal: usize) -> Option<String> {
        let goal = player.goals.get(goal)?;
        Some(self.names[goal.formula].clone())
    }

    /// The moment of `step`, a valuation of next variables, with no value explained yet.
    pub fn moment(&self, step: &Valuation) -> Moment {
        let values = self.game.layout.decode(step);
        let waiting = if values.contains(&UNKNOWN) {
            Vec::new()
        } else {
            self.unmet_goal_names(&as_current_state(step))
        };
        Moment {
            origins: vec![ValueOrigin::Free; values.len()],
            values,
            waiting,
            aims: Aims::Routine,
        }
    }

    fn unmet_goal_names(&self, state: &Valuation) -> Vec<String> {
        let goals = self.game.env.goals.iter().chain(&self.game.sys.goals);
        goals
            .filter(|goal| !contains(&goal.states, state))
            .map(|goal| self.names[goal.formula].clone())
            .dedup()
            .collect()
    }

    /// The moment of a `step` from `state` whose inputs come from `env_move`, with those explained.
    pub fn counter_strategy_moment(
        &self,
        state: Option<&Valuation>,
        env_move: &WinningInputs,
        step: &Valuation,
    ) -> Moment {
        let mut moment = self.moment(step);
        moment.aims = self.aims_of(env_move);
        let env_rules = self.game.env_rules_at(state);
        self.explain(
            &mut moment,
            Side::Assumption,
            &env_rules,
            Some(&env_move.inputs),
        );
        moment
    }

    pub fn aims_of(&self, env_move: &WinningInputs) -> Aims {
        match env_move.objective {
            EnvObjective::Corner => Aims::Corner,
            EnvObjective::Starve { sys_goal } => Aims::Starve {
                starved: self.sys_goal_name(sys_goal).unwrap_or_default(),
                own: self.goal_name(&self.game.env, env_move.env_goal),
            },
        }
    }

    /// Records in `moment` why each variable of one player has its value. `strategy_moves` are the
    /// moves that the player's strategy allows, or `None` if a person is playing.
    pub fn explain(
        &self,
        moment: &mut Moment,
        player: Side,
        rules: &[MoveRule],
        strategy_moves: Option<&Set>,
    ) {
        let legal = self.game.legal_moves(rules);
        for (position, encoded) in self.game.layout.variables.iter().enumerate() {
            if encoded.variable.is_input != (player == Side::Assumption) {
                continue;
            }
            let variable = VariableId::new(position);
            let alternatives = self.other_values(encoded, moment.values[variable], rules);
            moment.origins[variable] = if legal.intersects(&alternatives) {
                match strategy_moves {
                    None => ValueOrigin::Chosen,
                    Some(moves) if moves.intersects(&alternatives) => ValueOrigin::Free,
                    Some(_) => ValueOrigin::Strategy,
                }
            } else {
                self.origin_of_forced(encoded, &alternatives, rules)
            };
        }
    }

    /// The moves in range that give a variable some other value than `value`.
    fn other_values(&self, encoded: &EncodedVariable, value: Cell, rules: &[MoveRule]) -> Set {
        let mut literals = Valuation::new();
        for (digit, &bit) in encoded.bits.iter().enumerate() {
            literals.push((next(bit), (value >> digit) & 1 == 1));
        }
        let mut others = !self.game.manager.cube(&literals);
        if let Some(ranges) = rules.iter().find(|rule| rule.origin == RuleOrigin::Ranges) {
            others &= &ranges.allowed;
        }
        others
    }

    /// Names the first rule that forbids all of a variable's `alternatives` by itself, if one does.
    fn origin_of_forced(
        &self,
        encoded: &EncodedVariable,
        alternatives: &Set,
        rules: &[MoveRule],
    ) -> ValueOrigin {
        for rule in rules {
            if reads(rule, encoded) && !rule.allowed.intersects(alternatives) {
                return ValueOrigin::Forced(self.obligation(rule));
            }
        }
        ValueOrigin::Several
    }

    /// The ending for `inputs` that have no legal reply. It lists a reply for each minimal set of
    /// `sys_rules` that can be broken.
    pub fn dead_end(&self, inputs: &Valuation, sys_rules: &[MoveRule]) -> Ending {
        let game = self.game;
        let (range_rules, other_rules): (Vec<&MoveRule>, Vec<&MoveRule>) = sys_rules
            .iter()
            .partition(|rule| rule.origin == RuleOrigin::Ranges);
        let mut unlisted = game.legal_moves(range_rules);
        // A reply that merely miscomputes a generated variable would explain nothing.
        let generated_rules = sys_rules
            .iter()
            .filter(|rule| matches!(rule.origin, RuleOrigin::Generated | RuleOrigin::Denial));
        impose_where_possible(&mut unlisted, generated_rules);

        let mut replies = Vec::new();
        while !unlisted.is_empty() && replies.len() < MOST_REPLIES {
            let mut best = unlisted.clone();
            let broken = impose_where_possible(&mut best, other_rules.iter().copied());
            // No reply that breaks all of these, and perhaps more, needs listing again.
            let violations = broken.iter().map(|rule| !&rule.allowed).collect_vec();
            unlisted -= game.manager.all(&violations);
            let step = [inputs.clone(), game.choose_outputs(&best)].concat();
            replies.push(DeadEndReply {
                values: game.layout.decode(&step),
                breaks: broken.iter().map(|rule| self.obligation(rule)).collect(),
            });
        }
        // The replies that keep the earliest rules were found first, and are shown last.
        replies.reverse();
        Ending::DeadEnd {
            replies,
            is_cut: !unlisted.is_empty(),
        }
    }
}
