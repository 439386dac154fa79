//! Counter-plays as plain data, with the reason for every value and no BDD.

use crate::spec::VariableId;
use crate::trace::{Cell, Trace, UNKNOWN};

/// The name of a trace that is made from a play.
const TRACE_NAME: &str = "play";

/// A run in which the environment defeats the system.
#[derive(Clone, Debug, PartialEq)]
pub struct Play {
    pub moments: Vec<Moment>,
    pub ending: Ending,
    /// How a system that need not play fair would escape this defeat.
    pub foul: Option<Foul>,
}

/// A breach of fair play: the system wins by making assumptions fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Foul {
    /// The names of the assumptions that would fail. It is empty if they fail only together.
    pub victims: Vec<String>,
    /// `None` if the system would keep them unmet for ever, and doom them in no one step.
    pub reply: Option<DoomingReply>,
}

/// The step after which assumptions could no longer hold.
#[derive(Clone, Debug, PartialEq)]
pub struct DoomingReply {
    pub time: usize,
    pub values: Vec<Cell>,
}

/// One step of a play, with its explanation.
#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    /// A cell for each variable. In the last step of a dead end, the outputs are unknown.
    pub values: Vec<Cell>,
    /// Why each variable has its value.
    pub origins: Vec<ValueOrigin>,
    /// The names of the liveness formulas that this step does not meet.
    pub waiting: Vec<String>,
    pub aims: Aims,
}

/// What the players are trying to do in a step.
#[derive(Clone, Debug, PartialEq)]
pub enum Aims {
    /// Each only keeps its own rules.
    Routine,
    /// The system pursues the goal with this name.
    Seek(String),
    /// The environment leaves the system ever fewer options.
    Corner,
    /// The environment keeps the system's goal `starved` unmet, and pursues its `own`, if any.
    Starve {
        starved: String,
        own: Option<String>,
    },
    /// The environment's aim and the system's, in the words of a saved file.
    Saved { env: String, sys: String },
}

/// A rule that binds a player, as users know it.
#[derive(Clone, Debug, PartialEq)]
pub enum Obligation {
    /// The constraint with this name.
    Formula(String),
    /// Variables stay in range.
    Ranges,
    /// Generated variables follow their definitions.
    Generated,
    FairPlay,
}

impl Obligation {
    /// The name of the constraint, if it is one.
    pub fn formula(&self) -> Option<&String> {
        match self {
            Self::Formula(name) => Some(name),
            Self::Ranges | Self::Generated | Self::FairPlay => None,
        }
    }
}

/// Why a variable has its value.
#[derive(Clone, Debug, PartialEq)]
pub enum ValueOrigin {
    /// Another value would have done as well.
    Free,
    Forced(Obligation),
    /// No single rule forces it, but several together do.
    Several,
    /// Another value is legal, but the player's strategy needs this one.
    Strategy,
    /// A person set it.
    Chosen,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// Every reply breaks something. There is one here for each minimal set of broken obligations,
    /// unless the list `is_cut` short.
    DeadEnd {
        replies: Vec<DeadEndReply>,
        is_cut: bool,
    },
    /// The steps from `start` repeat for ever. They meet every assumption, and never the guarantee
    /// that is named `starved`.
    Loop { start: usize, starved: String },
}

/// A last step that the system could try at a dead end, and what that would break.
#[derive(Clone, Debug, PartialEq)]
pub struct DeadEndReply {
    pub values: Vec<Cell>,
    pub breaks: Vec<Obligation>,
}

impl Play {
    fn steps(&self) -> Vec<Vec<Cell>> {
        self.moments
            .iter()
            .map(|moment| moment.values.clone())
            .collect()
    }

    /// The play as a trace. At a dead end, the last outputs are unknown.
    pub fn to_trace(&self) -> Trace {
        let loop_start = match self.ending {
            Ending::Loop { start, .. } => Some(start),
            Ending::DeadEnd { .. } => None,
        };
        Trace::from_steps(TRACE_NAME, &self.steps(), loop_start)
    }

    /// The play as traces with no unknown value: the lasso, or one for each reply at the dead end.
    pub fn completions(&self) -> Vec<Trace> {
        let Ending::DeadEnd { replies, .. } = &self.ending else {
            return vec![self.to_trace()];
        };
        let mut steps = self.steps();
        let mut traces = Vec::new();
        for reply in replies {
            steps.pop();
            steps.push(reply.values.clone());
            traces.push(Trace::from_steps(TRACE_NAME, &steps, None));
        }
        traces
    }

    /// The variables that change during the play, or that a strategy or fair play decides.
    pub fn relevant_variables(&self) -> impl Iterator<Item = VariableId> {
        let variables = (0..self.moments[0].values.len()).map(VariableId::new);
        variables.filter(|&variable| self.is_relevant(variable))
    }

    fn is_relevant(&self, variable: VariableId) -> bool {
        let first_value = self.moments[0].values[variable];
        self.moments.iter().any(|moment| {
            let value = moment.values[variable];
            let has_changed = value != first_value && value != UNKNOWN;
            has_changed
                || matches!(
                    moment.origins[variable],
                    ValueOrigin::Strategy | ValueOrigin::Forced(Obligation::FairPlay)
                )
        })
    }

    /// The names of the guarantees that the ending breaks or leaves unmet.
    pub fn failed_guarantees(&self) -> Vec<&String> {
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
