//! Explains the steps of a game, and draws the counter-play.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::board::{Duties, Game, Origin};
use super::play::{Aims, Ending, Foul, Moment, Obligation, Play, Reply, ValueOrigin};
use super::solve::Solved;
use super::strategy::{Aim, Position, Ranks};
use crate::bdd::{Set, next};
use crate::symbolic::{Valuation, contains, entered};
use crate::trace::UNKNOWN;

/// A dead end lists this many replies at most.
const MOST_REPLIES: usize = 16;

/// Names a game's rules. `names` has one name for each of its formulas.
pub struct Narrator<'a> {
    pub game: &'a Game,
    pub names: &'a [String],
}

impl Narrator<'_> {
    pub fn name(&self, origin: Origin) -> Obligation {
        match origin {
            Origin::Formula(position) => Obligation::Formula(self.names[position].clone()),
            Origin::Types => Obligation::Ranges,
            Origin::Generated | Origin::Denial => Obligation::Generated,
            Origin::FairPlay => Obligation::FairPlay,
        }
    }

    pub fn goal_name(&self, duties: &Duties, goal: usize) -> Option<&String> {
        duties.goals.get(goal).map(|goal| &self.names[goal.0])
    }

    /// Says why each of one player's variables has its value. `best` are the moves that its strategy allows.
    pub fn explain(
        &self,
        moment: &mut Moment,
        inputs: bool,
        rules: &[(Origin, Set)],
        best: Option<&Set>,
    ) {
        let (legal, supports) = (
            self.game.legal(rules),
            rules
                .iter()
                .map(|rule| rule.1.support())
                .collect::<Vec<_>>(),
        );
        let variables = self.game.layout.variables.iter().enumerate();
        for (index, encoded) in variables.filter(|(_, encoded)| encoded.variable.is_input == inputs)
        {
            let bits = encoded
                .bits
                .iter()
                .enumerate()
                .map(|(place, &bit)| (next(bit), moment.values[index] >> place & 1 == 1));
            let otherwise = !&self.game.manager.cube(&bits.collect::<Vec<_>>());
            let types = rules.iter().find(|rule| rule.0 == Origin::Types);
            let otherwise = types.map_or_else(|| otherwise.clone(), |types| &otherwise & &types.1);
            let reads = |support: &[usize]| {
                encoded
                    .bits
                    .iter()
                    .any(|&bit| support.binary_search(&next(bit)).is_ok())
            };
            moment.causes[index] = if !legal.intersects(&otherwise) {
                let forcing = rules
                    .iter()
                    .zip(&supports)
                    .find(|(rule, support)| reads(support) && !rule.1.intersects(&otherwise));
                forcing.map_or(ValueOrigin::Several, |(rule, _)| {
                    ValueOrigin::Forced(self.name(rule.0))
                })
            } else {
                best.map_or(ValueOrigin::Chosen, |best| {
                    if best.intersects(&otherwise) {
                        ValueOrigin::Free
                    } else {
                        ValueOrigin::Strategy
                    }
                })
            };
        }
    }

    /// A step with these values, still to be explained.
    pub fn moment(&self, chosen: &Valuation) -> Moment {
        let values = self.game.layout.decode(chosen);
        let state = entered(chosen);
        let goals = self
            .game
            .env
            .goals
            .iter()
            .chain(&self.game.sys.goals)
            .filter(|_| !values.contains(&UNKNOWN));
        let mut waiting: Vec<String> = goals
            .filter(|goal| !contains(&goal.1, &state))
            .map(|goal| self.names[goal.0].clone())
            .collect();
        waiting.dedup();

        Moment {
            causes: vec![ValueOrigin::Free; values.len()],
            values,
            waiting,
            aims: Aims::Routine,
        }
    }

    pub fn state_aim(&self, moment: &mut Moment, aim: Aim) {
        moment.aims = match aim {
            Aim::Corner => Aims::Corner,
            Aim::Starve { starved, fair } => Aims::Starve {
                starved: self
                    .goal_name(&self.game.sys, starved)
                    .cloned()
                    .unwrap_or_default(),
                own: self.goal_name(&self.game.env, fair).cloned(),
            },
        };
    }

    /// One reply for each minimal set of `rules` that a reply breaks.
    pub fn dead_end(&self, inputs: &Valuation, rules: &[(Origin, Set)]) -> Ending {
        let (types, rules): (Vec<_>, Vec<_>) = rules
            .iter()
            .cloned()
            .partition(|rule| rule.0 == Origin::Types);
        let mut unexplored = self.game.legal(&types);
        // Generated variables follow their rules wherever they can.
        for rule in rules
            .iter()
            .filter(|rule| matches!(rule.0, Origin::Generated | Origin::Denial))
        {
            unexplored = if unexplored.intersects(&rule.1) {
                &unexplored & &rule.1
            } else {
                unexplored
            };
        }
        let mut replies = Vec::new();
        while !unexplored.is_empty() && replies.len() < MOST_REPLIES {
            let (mut best, mut broken) = (unexplored.clone(), Vec::new());
            for rule in &rules {
                if best.intersects(&rule.1) {
                    best = &best & &rule.1
                } else {
                    broken.push(rule)
                }
            }
            unexplored = &unexplored
                - &self
                    .game
                    .manager
                    .all(&broken.iter().map(|rule| !&rule.1).collect::<Vec<_>>());
            let values = self
                .game
                .layout
                .decode(&[&inputs[..], &self.game.choose(&best, false)].concat());
            replies.push(Reply {
                values,
                breaks: broken.iter().map(|rule| self.name(rule.0)).collect(),
            });
        }
        replies.reverse();
        Ending::DeadEnd {
            replies,
            is_cut: !unexplored.is_empty(),
        }
    }
}

impl Solved {
    /// The canonical play of an unrealisable game that was solved afresh, with the system resisting for as long as it can.
    pub fn counter_play(&self, names: &[String]) -> Play {
        let (game, narrator) = (
            &self.game,
            Narrator {
                game: &self.game,
                names,
            },
        );
        let (mut ranks, mut fair, mut moments) = (Ranks::default(), 0, Vec::new());
        let mut state: Option<Valuation> = None;
        let (mut visited, mut foul) = (FxHashMap::default(), None);
        loop {
            let position: Position = state.as_ref();
            let first_visit = *visited
                .entry((state.clone(), fair))
                .or_insert(moments.len());
            let (attacks, aim) = self.attack(&mut ranks, position, &mut fair);
            if let (Aim::Starve { starved, .. }, true) = (aim, first_visit < moments.len()) {
                // The loop's first step is explained as it comes round again, and not as it was first entered.
                moments.swap_remove(first_visit - 1);
                let starved = narrator
                    .goal_name(&game.sys, starved)
                    .cloned()
                    .unwrap_or_default();
                return Play {
                    moments,
                    foul,
                    ending: Ending::Loop {
                        start: first_visit - 1,
                        starved,
                    },
                };
            }
            let inputs = game.choose(&attacks, true);
            let rules = game.rules_at(&game.sys, position, &inputs);
            let replies = game.legal(&rules);
            if foul.is_none() && rules.iter().any(|rule| rule.0 == Origin::FairPlay) {
                let unfair = rules
                    .iter()
                    .filter(|rule| rule.0 != Origin::FairPlay)
                    .cloned()
                    .collect_vec();
                foul = Some(&game.legal(&unfair) - &replies)
                    .filter(|dooming| !dooming.is_empty())
                    .map(|dooming| {
                        let values = game
                            .layout
                            .decode(&[inputs.clone(), game.choose(&dooming, false)].concat());
                        Foul {
                            victims: Vec::new(),
                            reply: Some((moments.len(), values)),
                        }
                    });
            }
            let best = (!replies.is_empty()).then(|| self.resist(&replies, &inputs));
            let chosen = [
                inputs.clone(),
                best.iter()
                    .flat_map(|best| game.choose(best, false))
                    .collect(),
            ]
            .concat();
            let mut moment = narrator.moment(&chosen);
            narrator.state_aim(&mut moment, aim);
            narrator.explain(
                &mut moment,
                true,
                &game.rules_at(&game.env, position, &[]),
                Some(&attacks),
            );
            if best.is_none() {
                moments.push(moment);
                return Play {
                    moments,
                    foul,
                    ending: narrator.dead_end(&inputs, &rules),
                };
            }
            narrator.explain(&mut moment, false, &rules, best.as_ref());
            moments.push(moment);
            state = Some(entered(&chosen));
        }
    }
}
