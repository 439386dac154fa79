//! Counter-plays as plain data, with the reason for every value.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::arena::{Valuation, entered};
use super::bdd::{Set, next};
use super::board::{Duties, Game, Origin};
use super::solve::Solved;
use super::strategy::{Aim, Position, Ranks, contains};
use crate::spectra::Variable;
use crate::trace::{Cell, Trace, UNKNOWN};

/// A dead end lists this many replies at most.
const MOST_REPLIES: usize = 16;
const FAIR_PLAY: &str = "fair play";

/// A run in which the environment defeats the system.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Play {
    pub moments: Vec<Moment>,
    pub ending: Ending,
}

/// One step. In a dead end, the outputs of the last step are unknown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub values: Vec<Cell>,
    pub causes: Vec<Cause>,
    /// The liveness formulas that are waiting to be met.
    pub waiting: Vec<String>,
    pub env_goal: String,
    pub sys_goal: String,
}

/// Why a variable has its value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Free,
    Formula(String),
    /// No single formula forces it, but several together do.
    Several,
    Strategy,
    /// A person set it.
    Chosen,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// Every reply breaks something: here is one for each minimal set of things broken.
    DeadEnd { replies: Vec<Reply>, is_cut: bool },
    /// The steps from `start` repeat for ever, with every assumption met and the guarantee `starved` never.
    Loop { start: usize, starved: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reply {
    pub values: Vec<Cell>,
    pub breaks: Vec<String>,
}

impl Reply {
    /// The outputs in which this reply differs from any of `all`.
    pub fn describe(&self, variables: &[Variable], all: &[Self]) -> String {
        let differs = |&index: &usize| all.iter().any(|other| other.values[index] != self.values[index]);
        let value = |index: usize| variables[index].assignment(self.values[index]);
        let values: Vec<String> = (0..variables.len()).filter(differs).map(value).collect();
        if values.is_empty() { "the best reply".to_owned() } else { values.join(", ") }
    }
}

impl Play {
    /// The play as traces: the lasso, or one for each reply at the dead end.
    pub fn completions(&self) -> Vec<Trace> {
        let steps: Vec<Vec<Cell>> = self.moments.iter().map(|moment| moment.values.clone()).collect();
        let with = |reply: &Reply| [&steps[..steps.len() - 1], std::slice::from_ref(&reply.values)].concat();
        match &self.ending {
            Ending::Loop { start, .. } => vec![Trace::of_steps("play", &steps, Some(*start))],
            Ending::DeadEnd { replies, .. } => {
                replies.iter().map(|reply| Trace::of_steps("play", &with(reply), None)).collect()
            }
        }
    }

    /// The play as it ran, with the outputs of a dead end unknown.
    pub fn run(&self) -> Trace {
        let steps: Vec<Vec<Cell>> = self.moments.iter().map(|moment| moment.values.clone()).collect();
        Trace::of_steps("play", &steps, if let Ending::Loop { start, .. } = self.ending { Some(start) } else { None })
    }

    /// The variables that either strategy or fair play cares about, or that change.
    pub fn steered(&self) -> impl Iterator<Item = usize> {
        let first = &self.moments[0].values;
        let matters = move |moment: &Moment, index: usize| {
            ![first[index], UNKNOWN].contains(&moment.values[index])
                || moment.causes[index] == Cause::Strategy
                || matches!(&moment.causes[index], Cause::Formula(name) if name == FAIR_PLAY)
        };
        (0..first.len()).filter(move |&index| self.moments.iter().any(|moment| matters(moment, index)))
    }

    /// The guarantees that the ending breaks or starves.
    pub fn culprits(&self) -> Vec<&String> {
        match &self.ending {
            Ending::Loop { starved, .. } => vec![starved],
            Ending::DeadEnd { replies, .. } => replies.iter().flat_map(|reply| &reply.breaks).collect(),
        }
    }

    /// The values that only fair play forces: where the system would rather doom the assumptions.
    pub fn temptations(&self, variables: &[Variable]) -> Vec<String> {
        let tempted = |(time, moment): (usize, &Moment)| {
            let forced = (0..variables.len())
                .filter(|&index| matches!(&moment.causes[index], Cause::Formula(name) if name == FAIR_PLAY));
            let values: Vec<String> = forced.map(|index| variables[index].assignment(moment.values[index])).collect();
            (!values.is_empty()).then(|| {
                format!("At step {time}, fair play forces {}: anything else dooms the assumptions.", values.join(", "))
            })
        };
        self.moments.iter().enumerate().filter_map(tempted).collect()
    }

    /// How the environment wins, in one sentence.
    pub fn summary(&self) -> String {
        match &self.ending {
            Ending::Loop { start, starved } => {
                format!("From step {start} the run repeats for ever, and {starved} is never met.")
            }
            Ending::DeadEnd { replies, .. } => {
                let options: Vec<String> =
                    replies.iter().take(4).map(|reply| crate::text::listed(&reply.breaks)).collect();
                let more = if replies.len() > options.len() { " or others" } else { "" };
                format!("At step {}, every reply breaks {}{more}.", self.moments.len() - 1, options.join(" or "))
            }
        }
    }
}

/// Puts a game's rules into words. `names` has one name for each of its formulas.
pub struct Narrator<'a> {
    pub game: &'a Game,
    pub names: &'a [String],
}

impl Narrator<'_> {
    pub fn name(&self, origin: Origin) -> String {
        match origin {
            Origin::Formula(position) => self.names[position].clone(),
            Origin::Types => "a variable's range".to_owned(),
            Origin::Generated => "the rules of a monitor, counter or pattern".to_owned(),
            Origin::FairPlay => FAIR_PLAY.to_owned(),
        }
    }

    pub fn goal_name(&self, duties: &Duties, goal: usize) -> Option<&String> {
        duties.goals.get(goal).map(|goal| &self.names[goal.0])
    }

    /// Says why each of one player's variables has its value. `best` are the moves that its strategy allows.
    pub fn explain(&self, moment: &mut Moment, inputs: bool, rules: &[(Origin, Set)], best: Option<&Set>) {
        let (legal, supports) = (self.game.legal(rules), rules.iter().map(|rule| rule.1.support()).collect::<Vec<_>>());
        let variables = self.game.layout.variables.iter().enumerate();
        for (index, encoded) in variables.filter(|(_, encoded)| encoded.variable.is_input == inputs) {
            let bits = encoded
                .bits
                .iter()
                .enumerate()
                .map(|(place, &bit)| (next(bit), moment.values[index] >> place & 1 == 1));
            let otherwise = !&self.game.manager.cube(&bits.collect::<Vec<_>>());
            let types = rules.iter().find(|rule| rule.0 == Origin::Types);
            let otherwise = types.map_or_else(|| otherwise.clone(), |types| &otherwise & &types.1);
            let reads = |support: &[usize]| encoded.bits.iter().any(|&bit| support.binary_search(&next(bit)).is_ok());
            moment.causes[index] = if !legal.intersects(&otherwise) {
                let forcing = rules
                    .iter()
                    .zip(&supports)
                    .find(|(rule, support)| reads(support) && !rule.1.intersects(&otherwise));
                forcing.map_or(Cause::Several, |(rule, _)| Cause::Formula(self.name(rule.0)))
            } else {
                best.map_or(
                    Cause::Chosen,
                    |best| if best.intersects(&otherwise) { Cause::Free } else { Cause::Strategy },
                )
            };
        }
    }

    /// A step with these values, still to be explained.
    pub fn moment(&self, chosen: &Valuation) -> Moment {
        let values = self.game.layout.decode(chosen);
        let state = entered(chosen);
        let goals = self.game.env.goals.iter().chain(&self.game.sys.goals).filter(|_| !values.contains(&UNKNOWN));
        let mut waiting: Vec<String> =
            goals.filter(|goal| !contains(&goal.1, &state)).map(|goal| self.names[goal.0].clone()).collect();
        waiting.dedup();
        let (env_goal, sys_goal) = ("stay within the assumptions".to_owned(), "keep every guarantee".to_owned());
        Moment { causes: vec![Cause::Free; values.len()], values, waiting, env_goal, sys_goal }
    }

    pub fn state_aim(&self, moment: &mut Moment, aim: Aim) {
        let Aim::Starve { starved, fair } = aim else {
            "corner the system".clone_into(&mut moment.env_goal);
            return;
        };
        let starved = self.goal_name(&self.game.sys, starved).cloned().unwrap_or_default();
        let own = self.goal_name(&self.game.env, fair).map(|name| format!("meet {name}, and ")).unwrap_or_default();
        (moment.env_goal, moment.sys_goal) = (format!("{own}keep {starved} unmet"), format!("meet {starved}"));
    }

    /// One reply for each minimal set of `rules` that a reply breaks.
    pub fn dead_end(&self, inputs: &Valuation, rules: &[(Origin, Set)]) -> Ending {
        let (types, rules): (Vec<_>, Vec<_>) = rules.iter().cloned().partition(|rule| rule.0 == Origin::Types);
        let mut unexplored = self.game.legal(&types);
        // Generated variables follow their rules wherever they can.
        for rule in rules.iter().filter(|rule| rule.0 == Origin::Generated) {
            unexplored = if unexplored.intersects(&rule.1) { &unexplored & &rule.1 } else { unexplored };
        }
        let mut replies = Vec::new();
        while !unexplored.is_empty() && replies.len() < MOST_REPLIES {
            let (mut best, mut broken) = (unexplored.clone(), Vec::new());
            for rule in &rules {
                if best.intersects(&rule.1) { best = &best & &rule.1 } else { broken.push(rule) }
            }
            unexplored = &unexplored - &self.game.manager.all(&broken.iter().map(|rule| !&rule.1).collect::<Vec<_>>());
            let values = self.game.layout.decode(&[&inputs[..], &self.game.choose(&best, false)].concat());
            replies.push(Reply { values, breaks: broken.iter().map(|rule| self.name(rule.0)).collect() });
        }
        replies.reverse();
        Ending::DeadEnd { replies, is_cut: !unexplored.is_empty() }
    }
}

impl Solved {
    /// The canonical play of an unrealisable game that was solved afresh, with the system resisting for as long as it can.
    pub fn counter_play(&self, names: &[String]) -> Play {
        let (game, narrator) = (&self.game, Narrator { game: &self.game, names });
        let (mut ranks, mut fair, mut moments) = (Ranks::default(), 0, Vec::new());
        let mut state: Option<Valuation> = None;
        let mut visited = FxHashMap::default();
        loop {
            let position: Position = state.as_ref();
            let first_visit = *visited.entry((state.clone(), fair)).or_insert(moments.len());
            let (attacks, aim) = self.attack(&mut ranks, position, &mut fair);
            if let (Aim::Starve { starved, .. }, true) = (aim, first_visit < moments.len()) {
                // The loop's first step is explained as it comes round again, and not as it was first entered.
                moments.swap_remove(first_visit - 1);
                let starved = narrator.goal_name(&game.sys, starved).cloned().unwrap_or_default();
                return Play { moments, ending: Ending::Loop { start: first_visit - 1, starved } };
            }
            let inputs = game.choose(&attacks, true);
            let rules = game.rules_at(&game.sys, position, &inputs);
            let replies = game.legal(&rules);
            let best = (!replies.is_empty()).then(|| self.resist(&replies, &inputs));
            let chosen = [inputs.clone(), best.iter().flat_map(|best| game.choose(best, false)).collect()].concat();
            let mut moment = narrator.moment(&chosen);
            narrator.state_aim(&mut moment, aim);
            narrator.explain(&mut moment, true, &game.rules_at(&game.env, position, &[]), Some(&attacks));
            if best.is_none() {
                moments.push(moment);
                return Play { moments, ending: narrator.dead_end(&inputs, &rules) };
            }
            narrator.explain(&mut moment, false, &rules, best.as_ref());
            moments.push(moment);
            state = Some(entered(&chosen));
        }
    }
}
