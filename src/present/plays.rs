//! Counter-plays in words.

use std::fmt;

use crate::base::listed;
use crate::game::{Aims, DeadEndReply, DoomingReply, Ending, Foul, Obligation, Play, ValueOrigin};
use crate::spec::{Variable, VariableId};

/// The summary of a dead end names what this many replies break.
const MOST_REPLIES_NAMED: usize = 4;

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Formula(name) => name,
            Self::Ranges => "a variable's range",
            Self::Generated => "the rules of a monitor, counter or pattern",
            Self::FairPlay => "fair play",
        })
    }
}

/// What each player is trying to do in a step, as a phrase that begins with a verb.
pub struct AimsInWords {
    pub environment: String,
    pub system: String,
}

impl Aims {
    pub fn describe(&self) -> AimsInWords {
        let environment = match self {
            Self::Routine | Self::Seek(_) => "stay within the assumptions".to_owned(),
            Self::Corner => "corner the system".to_owned(),
            Self::Starve { starved, own: None } => format!("keep {starved} unmet"),
            Self::Starve {
                starved,
                own: Some(own),
            } => format!("meet {own}, and keep {starved} unmet"),
            Self::Saved { env, .. } => env.clone(),
        };
        let system = match self {
            Self::Routine | Self::Corner => "keep every guarantee".to_owned(),
            Self::Seek(goal) | Self::Starve { starved: goal, .. } => format!("meet {goal}"),
            Self::Saved { sys, .. } => sys.clone(),
        };
        AimsInWords {
            environment,
            system,
        }
    }
}

impl DeadEndReply {
    /// The outputs in which this reply differs from any of `all`.
    fn describe(&self, variables: &[Variable], all: &[Self]) -> String {
        let mut assignments = Vec::new();
        for id in (0..variables.len()).map(VariableId::new) {
            let value = self.values[id];
            if all.iter().any(|other| other.values[id] != value) {
                assignments.push(variables[id].assignment(value));
            }
        }
        if assignments.is_empty() {
            "the best reply".to_owned()
        } else {
            assignments.join(", ")
        }
    }

    /// What sets this reply apart among `all` those of a dead end, and what it breaks.
    pub fn with_what_it_breaks(&self, variables: &[Variable], all: &[Self]) -> String {
        let outputs = self.describe(variables, all);
        format!("{outputs}: breaks {}", listed(&self.breaks))
    }
}

impl Play {
    /// A sentence for each step at which fair play alone forces a value, because any other would
    /// make the assumptions fail.
    pub fn forced_by_fair_play(&self, variables: &[Variable]) -> Vec<String> {
        let mut sentences = Vec::new();
        for (time, moment) in self.moments.iter().enumerate() {
            let forced: Vec<String> = (0..variables.len())
                .map(VariableId::new)
                .filter(|&id| moment.origins[id] == ValueOrigin::Forced(Obligation::FairPlay))
                .map(|id| variables[id].assignment(moment.values[id]))
                .collect();
            if !forced.is_empty() {
                sentences.push(format!(
                    "At step {time}, fair play forces {}: anything else dooms the assumptions.",
                    forced.join(", ")
                ));
            }
        }
        sentences
    }

    /// Warns that a controller can escape this play only by making an assumption fail, and says
    /// how. `original_fouls` is whether the original specification has the same fault.
    pub fn foul_warning(&self, variables: &[Variable], original_fouls: bool) -> String {
        let mut sentences = vec![
            "The controller can win only by making the assumptions fail, which frees it from all \
             duty."
                .to_owned(),
        ];
        if let Some(foul) = &self.foul {
            sentences.push(self.describe_foul(foul, variables));
        }
        if original_fouls {
            sentences.push("The original has this fault already.".to_owned());
        }
        sentences.join(" ")
    }

    fn describe_foul(&self, foul: &Foul, variables: &[Variable]) -> String {
        let victims = if foul.victims.is_empty() {
            "the assumptions".to_owned()
        } else {
            listed(&foul.victims)
        };
        let Some(DoomingReply {
            time,
            values: foul_values,
        }) = &foul.reply
        else {
            return format!("It would keep {victims} unmet for ever.");
        };
        let fair_moment = self.moments.get(*time);
        let changed_outputs = (0..variables.len())
            .map(VariableId::new)
            .filter(|&id| !variables[id].is_input)
            .filter(|&id| fair_moment.is_none_or(|fair| fair.values[id] != foul_values[id]))
            .map(|id| variables[id].assignment(foul_values[id]));
        format!(
            "At step {time} it would set {}, after which {victims} cannot hold.",
            listed(changed_outputs)
        )
    }

    /// How the environment wins, in one sentence.
    pub fn summary(&self) -> String {
        match &self.ending {
            Ending::Loop { start, starved } => {
                format!("From step {start} the run repeats for ever, and {starved} is never met.")
            }
            Ending::DeadEnd { replies, .. } => {
                let mut broken: Vec<String> = replies
                    .iter()
                    .take(MOST_REPLIES_NAMED)
                    .map(|reply| listed(&reply.breaks))
                    .collect();
                if replies.len() > MOST_REPLIES_NAMED {
                    broken.push("others".to_owned());
                }
                let last = self.moments.len() - 1;
                format!(
                    "At step {last}, every reply breaks {}.",
                    broken.join(" or ")
                )
            }
        }
    }
}
