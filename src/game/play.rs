//! Counter-plays as plain data, with the reason for every value.

use crate::trace::{Cell, Trace, UNKNOWN};

/// A run in which the environment defeats the system.
#[derive(Clone, Debug, PartialEq)]
pub struct Play {
    pub moments: Vec<Moment>,
    pub ending: Ending,
    /// How a system that need not play fair would get out of it.
    pub foul: Option<Foul>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Foul {
    /// The assumptions that it would make fail; none if they fail only together.
    pub victims: Vec<String>,
    /// The step, and the values in it, that would doom them. Without one, it would keep them unmet for ever.
    pub reply: Option<(usize, Vec<Cell>)>,
}

/// One step. In a dead end, the outputs of the last step are unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    pub values: Vec<Cell>,
    pub causes: Vec<ValueOrigin>,
    /// The liveness formulas that are waiting to be met.
    pub waiting: Vec<String>,
    pub aims: Aims,
}

/// What the players are after in a step.
#[derive(Clone, Debug, PartialEq)]
pub enum Aims {
    /// Each keeps its own rules.
    Routine,
    /// The system seeks this goal.
    Seek(String),
    /// The environment leaves the system ever fewer options.
    Corner,
    /// The environment keeps a goal of the system's unmet, on the way to its `own`.
    Starve {
        starved: String,
        own: Option<String>,
    },
    /// As a saved file has them: the environment's, and the system's.
    Saved([String; 2]),
}

/// Something that binds a player.
#[derive(Clone, Debug, PartialEq)]
pub enum Obligation {
    /// The constraint with this name.
    Formula(String),
    Ranges,
    Generated,
    FairPlay,
}

impl Obligation {
    pub fn formula(&self) -> Option<&String> {
        if let Self::Formula(name) = self {
            Some(name)
        } else {
            None
        }
    }
}

/// Why a variable has its value.
#[derive(Clone, Debug, PartialEq)]
pub enum ValueOrigin {
    Free,
    Forced(Obligation),
    /// No single formula forces it, but several together do.
    Several,
    Strategy,
    /// A person set it.
    Chosen,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// Every reply breaks something: here is one for each minimal set of things broken.
    DeadEnd { replies: Vec<Reply>, is_cut: bool },
    /// The steps from `start` repeat for ever, with every assumption met and the guarantee `starved` never.
    Loop { start: usize, starved: String },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    pub values: Vec<Cell>,
    pub breaks: Vec<Obligation>,
}

impl Play {
    /// The play as traces: the lasso, or one for each reply at the dead end.
    pub fn completions(&self) -> Vec<Trace> {
        let steps: Vec<Vec<Cell>> = self
            .moments
            .iter()
            .map(|moment| moment.values.clone())
            .collect();
        let with = |reply: &Reply| {
            [
                &steps[..steps.len() - 1],
                std::slice::from_ref(&reply.values),
            ]
            .concat()
        };
        match &self.ending {
            Ending::Loop { start, .. } => vec![Trace::of_steps("play", &steps, Some(*start))],
            Ending::DeadEnd { replies, .. } => replies
                .iter()
                .map(|reply| Trace::of_steps("play", &with(reply), None))
                .collect(),
        }
    }

    /// The play as it ran, with the outputs of a dead end unknown.
    pub fn run(&self) -> Trace {
        let steps: Vec<Vec<Cell>> = self
            .moments
            .iter()
            .map(|moment| moment.values.clone())
            .collect();
        Trace::of_steps(
            "play",
            &steps,
            if let Ending::Loop { start, .. } = self.ending {
                Some(start)
            } else {
                None
            },
        )
    }

    /// The variables that either strategy or fair play cares about, or that change.
    pub fn steered(&self) -> impl Iterator<Item = usize> {
        let first = &self.moments[0].values;
        let matters = move |moment: &Moment, index: usize| {
            ![first[index], UNKNOWN].contains(&moment.values[index])
                || moment.causes[index] == ValueOrigin::Strategy
                || moment.causes[index] == ValueOrigin::Forced(Obligation::FairPlay)
        };
        (0..first.len())
            .filter(move |&index| self.moments.iter().any(|moment| matters(moment, index)))
    }

    /// The guarantees that the ending breaks or starves.
    pub fn culprits(&self) -> Vec<&String> {
        match &self.ending {
            Ending::Loop { starved, .. } => vec![starved],
            Ending::DeadEnd { replies, .. } => replies
                .iter()
                .flat_map(|reply| &reply.breaks)
                .filter_map(Obligation::formula)
                .collect(),
        }
    }
}
