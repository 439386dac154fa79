//! Solutions in words: what they cost, what they are like, and whether all have been found.

use itertools::Itertools;

use crate::analysis::OrderItem;
use crate::base::{counted, listed};
use crate::game::Play;
use crate::record::{Completion, Exploration, NodeId};
use crate::spec::ConstraintId;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::weaken::{Excuse, Form, Method, Reach};

impl Exploration {
    /// The cost of a family, such as `guarantee2 gives way`.
    pub fn cost_of(&self, gives_way: &[ConstraintId]) -> String {
        match gives_way.len() {
            0 => "all guarantees kept".to_owned(),
            1 => format!("{} gives way", self.listed_names(gives_way)),
            _ => format!("{} give way", self.listed_names(gives_way)),
        }
    }

    /// The cost of a solution. If it is plain, and all its guarantees give way for equally long,
    /// this says for how long.
    pub fn cost_with_reach(&self, id: NodeId) -> String {
        let candidate = &self.record.node(id).candidate;
        let gives_way = self.gives_way(id);
        let cost = self.cost_of(&gives_way);
        if self.problem.options.form != Form::Plain {
            return cost;
        }
        // An excuse that holds wherever the guarantee applies leaves nothing of it.
        let is_any_dropped = self
            .changes(id)
            .into_iter()
            .any(|change| change.constraint.side == Side::Guarantee && change.after.is_empty());
        if is_any_dropped {
            return cost;
        }
        // The words are compared, because two different reaches can read the same.
        let mut reaches = gives_way.iter().map(|&guarantee| {
            let excuse = candidate.excuse_of(guarantee)?;
            Some(excuse.in_words())
        });
        match reaches.all_equal_value() {
            Ok(Some(reach)) => format!("{cost} {reach}"),
            _ => cost,
        }
    }

    /// Whether the search is complete, and what that promises.
    pub fn completeness(&self, completion: Completion) -> String {
        let mut words = completion.explanation();
        let is_by_family = self.problem.options.method != Method::BreadthFirst;
        if completion == Completion::Complete && is_by_family {
            words += " Every minimal family is covered.";
        }
        words
    }

    /// See [`new_outputs_note`].
    pub fn new_outputs_note(&self, id: NodeId) -> Option<String> {
        new_outputs_note(&self.problem.spec, &self.record.adaptation(id)?.text)
    }

    /// Whether a solution's controller can take over where the trace ends, if that is known.
    pub fn resumability(&self, id: NodeId) -> Option<&'static str> {
        let is_resumable = self.record.adaptation(id)?.is_resumable?;
        Some(if is_resumable {
            "Resumable: its controller can take over at the last step of the trace."
        } else {
            "Not resumable: its controller wins from the start, but not from the last step of the \
             trace."
        })
    }

    /// For a solution that fails fair play, the play that a fair controller would lose.
    pub fn foul_play(&self, id: NodeId) -> Option<&Play> {
        self.record.adaptation(id)?.foul.as_ref()
    }

    /// The warning for a solution that fails fair play.
    pub fn foul_warning(&self, id: NodeId) -> Option<String> {
        let play = self.foul_play(id)?;
        let original_fouls = self.record.original_fouls == Some(true);
        Some(play.foul_warning(self.problem.spec.variables(), original_fouls))
    }
}

impl Completion {
    pub(crate) fn explanation(self) -> String {
        let sentence = match self {
            Self::Complete => "The search is complete.",
            Self::Unfinished => "The search is not finished.",
            Self::Pruned => "The result is incomplete: a branch was pruned.",
            Self::Variants => {
                "The result may be incomplete: a family reached the limit of --variants."
            }
            Self::MaxSolutions => {
                "The result may be incomplete: it reached the limit of --max-solutions."
            }
            Self::Withheld => {
                "The result is incomplete: a candidate failed the last check from its text."
            }
            Self::Stopped(stop) => return format!("The search is incomplete: {stop}."),
        };
        sentence.to_owned()
    }
}

impl OrderItem {
    /// `original`, `S1` for a solution or `T1` for a trivial degradation.
    pub fn label(&self) -> String {
        match self {
            Self::Original => "original".to_owned(),
            Self::Solution { number, .. } => format!("S{number}"),
            Self::Trivial { number, .. } => format!("T{number}"),
        }
    }

    /// What the label stands for.
    pub fn description(&self, exploration: &Exploration) -> String {
        match self {
            Self::Original => "the original".to_owned(),
            Self::Solution { node, .. } => exploration.cost_of(&exploration.gives_way(*node)),
            Self::Trivial { dropped, .. } => {
                format!("trivial: drops {}", exploration.listed_names(dropped))
            }
        }
    }
}

impl Excuse {
    /// A phrase that can follow "gives way".
    pub fn in_words(&self) -> String {
        if self.patience == 0 {
            return self.reach.in_words();
        }
        let overdue = format!("once a wait has lasted {}", counted(self.patience, "step"));
        match self.reach {
            Reach::Recovery => format!("{overdue}, until recovery"),
            Reach::Ever => format!("for good {overdue}"),
            _ if self.faults.len() > 1 => format!("near a fault, or {overdue}"),
            _ => overdue,
        }
    }
}

impl Reach {
    /// A phrase that can follow "gives way".
    pub fn in_words(self) -> String {
        match self {
            Self::Waiting => "while the assumption waits".to_owned(),
            Self::Recovery => "until recovery".to_owned(),
            Self::Step | Self::Entering => "in the faulty step alone".to_owned(),
            Self::Within(0) => "on both sides of the faulty step".to_owned(),
            Self::Within(steps) => format!("within {} of a fault", counted(steps, "step")),
            Self::Ever => "from the first fault on".to_owned(),
        }
    }
}

/// Names the outputs that `text`, a version of `spec`, adds to the controller's interface, if it
/// adds any. slugs has no past operators, so a file in that language needs outputs to remember with.
pub(super) fn new_outputs_note(spec: &Spec, text: &str) -> Option<String> {
    let outputs = spec.added_outputs(text);
    let noun = match outputs.len() {
        0 => return None,
        1 => "output",
        _ => "outputs",
    };
    Some(format!(
        "The file remembers in the new {noun} {}, which nothing need be wired to.",
        listed(outputs)
    ))
}
