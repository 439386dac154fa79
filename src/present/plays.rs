//! Counter-plays in words.

use std::fmt;

use crate::base::listed;
use crate::game::{Aims, Ending, Foul, Moment, Obligation, Play, Reply, ValueOrigin};
use crate::spec::Variable;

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

impl Aims {
    /// The environment's goal and the system's.
    pub fn in_words(&self) -> [String; 2] {
        let (stay, keep) = (
            "stay within the assumptions".to_owned(),
            "keep every guarantee".to_owned(),
        );
        match self {
            Self::Routine => [stay, keep],
            Self::Seek(goal) => [stay, format!("meet {goal}")],
            Self::Corner => ["corner the system".to_owned(), keep],
            Self::Starve { starved, own } => {
                let own = own
                    .as_ref()
                    .map(|name| format!("meet {name}, and "))
                    .unwrap_or_default();
                [
                    format!("{own}keep {starved} unmet"),
                    format!("meet {starved}"),
                ]
            }
            Self::Saved(words) => words.clone(),
        }
    }
}

impl Reply {
    /// The outputs in which this reply differs from any of `all`.
    pub fn describe(&self, variables: &[Variable], all: &[Self]) -> String {
        let differs = |&index: &usize| {
            all.iter()
                .any(|other| other.values[index] != self.values[index])
        };
        let value = |index: usize| variables[index].assignment(self.values[index]);
        let values: Vec<String> = (0..variables.len()).filter(differs).map(value).collect();
        if values.is_empty() {
            "the best reply".to_owned()
        } else {
            values.join(", ")
        }
    }
}

impl Play {
    /// The values that only fair play forces: where the system would rather doom the assumptions.
    pub fn temptations(&self, variables: &[Variable]) -> Vec<String> {
        let tempted = |(time, moment): (usize, &Moment)| {
            let forced = (0..variables.len())
                .filter(|&index| moment.causes[index] == ValueOrigin::Forced(Obligation::FairPlay));
            let values: Vec<String> = forced
                .map(|index| variables[index].assignment(moment.values[index]))
                .collect();
            (!values.is_empty()).then(|| {
                format!(
                    "At step {time}, fair play forces {}: anything else dooms the assumptions.",
                    values.join(", ")
                )
            })
        };
        self.moments
            .iter()
            .enumerate()
            .filter_map(tempted)
            .collect()
    }

    /// What a controller would do to get out of this play, and to which assumption.
    pub fn foul_warning(&self, variables: &[Variable], original_fouls: bool) -> String {
        let deed = self.foul.as_ref().map(|Foul { victims, reply }| {
            let victims = if victims.is_empty() {
                "the assumptions".to_owned()
            } else {
                listed(victims)
            };
            let Some((time, values)) = reply else {
                return format!(" It would keep {victims} unmet for ever.");
            };
            let fair = self.moments.get(*time).map(|moment| &moment.values);
            let differs = |&index: &usize| {
                !variables[index].is_input && fair.is_none_or(|fair| fair[index] != values[index])
            };
            let outputs = listed(
                (0..variables.len())
                    .filter(differs)
                    .map(|index| variables[index].assignment(values[index])),
            );
            format!(" At step {time} it would set {outputs}, after which {victims} cannot hold.")
        });
        let origin = if original_fouls {
            " The original has this fault already."
        } else {
            ""
        };
        format!(
            "The controller can win only by making the assumptions fail, which frees it from all duty.{}{origin}",
            deed.unwrap_or_default()
        )
    }

    /// How the environment wins, in one sentence.
    pub fn summary(&self) -> String {
        match &self.ending {
            Ending::Loop { start, starved } => {
                format!("From step {start} the run repeats for ever, and {starved} is never met.")
            }
            Ending::DeadEnd { replies, .. } => {
                let options: Vec<String> = replies
                    .iter()
                    .take(4)
                    .map(|reply| listed(&reply.breaks))
                    .collect();
                let more = if replies.len() > options.len() {
                    " or others"
                } else {
                    ""
                };
                format!(
                    "At step {}, every reply breaks {}{more}.",
                    self.moments.len() - 1,
                    options.join(" or ")
                )
            }
        }
    }
}
