//! Solutions in words.

use crate::analysis::Item;
use crate::base::listed;
use crate::record::{Completion, Exploration, NodeId};

impl Exploration {
    /// `guarantee2 gives way`, for the guarantees of a family.
    pub fn cost_of(&self, lost: &[usize]) -> String {
        match lost.len() {
            0 => "all guarantees kept".to_owned(),
            count => format!("{} give{} way", listed(self.problem.spec.names(lost)), if count == 1 { "s" } else { "" }),
        }
    }

    /// The two labels of a solution.
    pub fn labels(&self, id: NodeId) -> String {
        let Some(adaptation) = self.record.adaptation(id) else { return String::new() };
        let not = |holds: bool| if holds { "" } else { "not " };
        format!("{}fair play, {}conservative", not(adaptation.foul.is_none()), not(adaptation.is_conservative))
    }

    /// The warning for a solution that fails fair play.
    pub fn foul_warning(&self, id: NodeId) -> Option<String> {
        self.record.adaptation(id)?.foul.as_ref().map(|_| foul_warning(self.record.original_fouls == Some(true)))
    }
}

pub fn foul_warning(original_fouls: bool) -> String {
    let origin = if original_fouls { " The original has this fault already." } else { "" };
    format!("The controller can win only by making the assumptions fail, which frees it from all duty.{origin}")
}

impl Completion {
    pub(crate) fn explanation(self) -> String {
        match self {
            Self::Complete => "The search is complete.".to_owned(),
            Self::Unfinished => "The search is not finished.".to_owned(),
            Self::Pruned => "The result is incomplete: a branch was pruned.".to_owned(),
            Self::Variants => "The result may be incomplete: a family reached the limit of --variants.".to_owned(),
            Self::MaxSolutions => "The result may be incomplete: it reached the limit of --max-solutions.".to_owned(),
            Self::Withheld => "The result is incomplete: a candidate failed the last check from its text.".to_owned(),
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
            Self::Trivial { dropped, .. } => format!("trivial: drops {}", exploration.named(dropped)),
        }
    }
}
