//! Solutions in words.

use itertools::Itertools;

use crate::analysis::Item;
use crate::base::{counted, listed};
use crate::record::{Completion, Exploration, NodeId};
use crate::weaken::{Form, Method, Reach};

impl Exploration {
    /// `guarantee2 gives way`, for the guarantees of a family.
    pub fn cost_of(&self, lost: &[usize]) -> String {
        match lost.len() {
            0 => "all guarantees kept".to_owned(),
            count => format!(
                "{} give{} way",
                listed(self.problem.spec.names(lost)),
                if count == 1 { "s" } else { "" }
            ),
        }
    }

    /// The cost of a solution, with how long it lasts if that is the same for all that gives way.
    pub fn cost_with_reach(&self, id: NodeId) -> String {
        let (candidate, gives_way) = (&self.record.node(id).candidate, self.gives_way(id));
        let reaches = gives_way.iter().map(|&guarantee| {
            candidate
                .excuse_of(guarantee)
                .map(|excuse| excuse.reach.in_words())
        });
        match reaches.dedup().exactly_one() {
            Ok(Some(words)) if self.problem.options.form == Form::Plain => {
                format!("{} {words}", self.cost_of(&gives_way))
            }
            _ => self.cost_of(&gives_way),
        }
    }

    /// Whether the search is complete, and if it is, in what.
    pub fn completeness(&self, completion: Completion) -> String {
        let is_by_family = completion == Completion::Complete
            && self.problem.options.method != Method::BreadthFirst;
        completion.explanation()
            + if is_by_family {
                " Every minimal family is covered."
            } else {
                ""
            }
    }

    /// The two labels of a solution.
    pub fn labels(&self, id: NodeId) -> String {
        let Some(adaptation) = self.record.adaptation(id) else {
            return String::new();
        };
        let not = |holds: bool| if holds { "" } else { "not " };
        format!(
            "{}fair play, {}conservative",
            not(adaptation.foul.is_none()),
            not(adaptation.is_conservative)
        )
    }

    /// slugs has no past operators, so a solution may change the controller's interface.
    pub fn new_outputs_note(&self, id: NodeId) -> Option<String> {
        let outputs = self
            .problem
            .spec
            .added_outputs(&self.record.adaptation(id)?.text);
        let noun = if outputs.len() == 1 {
            "output"
        } else {
            "outputs"
        };
        (!outputs.is_empty()).then(|| {
            format!(
                "The file remembers in the new {noun} {}, which nothing need be wired to.",
                listed(outputs)
            )
        })
    }

    /// Whether a solution's controller can take over where the trace ends, if that is known.
    pub fn resumability(&self, id: NodeId) -> Option<&'static str> {
        Some(match self.record.adaptation(id)?.is_resumable? {
            true => "Resumable: its controller can take over at the last step of the trace.",
            false => {
                "Not resumable: its controller wins from the start, but not from the last step of the trace."
            }
        })
    }

    /// The warning for a solution that fails fair play.
    pub fn foul_warning(&self, id: NodeId) -> Option<String> {
        let play = self.record.adaptation(id)?.foul.as_ref()?;
        Some(play.foul_warning(
            self.problem.spec.variables(),
            self.record.original_fouls == Some(true),
        ))
    }
}

impl Completion {
    pub(crate) fn explanation(self) -> String {
        match self {
            Self::Complete => "The search is complete.".to_owned(),
            Self::Unfinished => "The search is not finished.".to_owned(),
            Self::Pruned => "The result is incomplete: a branch was pruned.".to_owned(),
            Self::Variants => {
                "The result may be incomplete: a family reached the limit of --variants.".to_owned()
            }
            Self::MaxSolutions => {
                "The result may be incomplete: it reached the limit of --max-solutions.".to_owned()
            }
            Self::Withheld => {
                "The result is incomplete: a candidate failed the last check from its text."
                    .to_owned()
            }
            Self::Stopped(stop) => format!("The search is incomplete: {stop}."),
        }
    }
}

impl Item {
    /// `original`, `S1` for a solution or `T1` for a trivial degradation.
    pub fn label(&self) -> String {
        match self {
            Self::Original => "original".to_owned(),
            Self::Solution { number, .. } => format!("S{number}"),
            Self::Trivial { number, .. } => format!("T{number}"),
        }
    }

    pub fn description(&self, exploration: &Exploration) -> String {
        match self {
            Self::Original => "the original".to_owned(),
            Self::Solution { node, .. } => exploration.cost_of(&exploration.gives_way(*node)),
            Self::Trivial { dropped, .. } => {
                format!("trivial: drops {}", exploration.named(dropped))
            }
        }
    }
}

impl Reach {
    pub fn in_words(self) -> String {
        match self {
            Self::Step | Self::Entering => "in the faulty step alone".to_owned(),
            Self::Within(0) => "on both sides of the faulty step".to_owned(),
            Self::Within(steps) => format!("within {} of a fault", counted(steps, "step")),
            Self::Ever => "from the first fault on".to_owned(),
        }
    }
}
