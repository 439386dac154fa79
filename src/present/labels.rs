//! The labels of a solution in words, and what a solution that is narrow leaves out.

use crate::base::{counted, listed};
use crate::oracle::{Conservative, Idling, Slack};
use crate::record::{Exploration, Narrowing, NodeId};
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::weaken::Form;

pub const UNCOVERED_RUN_HEADING: &str = "It does not admit this run of the same fault:";

impl Conservative {
    pub fn in_words(self) -> String {
        match self {
            Self::Yes => "conservative".to_owned(),
            Self::Within(steps) => format!("conservative within {}", counted(steps, "step")),
            Self::No => "not conservative".to_owned(),
        }
    }
}

impl Idling {
    pub fn warning(self, spec: &Spec) -> Option<String> {
        let Self::May(guarantee) = self else {
            return None;
        };
        let name = &spec.constraints()[guarantee].name;
        Some(format!(
            "A controller could satisfy this solution and never do what {name} asks."
        ))
    }
}

impl Exploration {
    /// The labels of a solution. It is empty for other nodes.
    pub fn labels(&self, id: NodeId) -> String {
        let Some(adaptation) = self.record.adaptation(id) else {
            return String::new();
        };
        let fair_play = if adaptation.foul.is_none() {
            "fair play"
        } else {
            "not fair play"
        };
        let conservative = adaptation.conservative.in_words();
        let mut labels = vec![fair_play, &conservative];
        match adaptation.coverage.covers() {
            Some(true) => labels.push("covers the fault"),
            Some(false) => labels.push("does not cover the fault"),
            None => {}
        }
        if adaptation.may_idle() {
            labels.push("may idle");
        }
        labels.join(", ")
    }

    /// The warning for a solution whose controller may idle.
    pub fn idle_warning(&self, id: NodeId) -> Option<String> {
        self.record
            .adaptation(id)?
            .idling
            .warning(&self.problem.spec)
    }

    /// What "conservative within so many steps" promises, for a solution with that label.
    pub fn patience_note(&self, id: NodeId) -> Option<String> {
        let steps = self.record.adaptation(id)?.conservative.within_steps()?;
        let steps = counted(steps, "step");
        Some(format!("Nothing changes as long as no wait lasts {steps}."))
    }

    /// What a plain solution rests on, if it does not cover the fault.
    pub fn narrowing_note(&self, id: NodeId) -> Option<String> {
        if self.problem.options.form != Form::Plain {
            return None;
        }
        let incidents = counted(self.incident_count(), "incident");
        Some(match Narrowing::of(&self.problem, &self.record, id)? {
            Narrowing::LooserNumber => {
                format!(
                    "The number has moved just as far as the trace needs. {}",
                    self.slack_sentence(id)?
                )
            }
            Narrowing::LikelyCause => format!(
                "It expects the fault only with its likely cause, on the evidence of {incidents}."
            ),
            Narrowing::Circumstances => format!(
                "It expects the fault only in these circumstances, on the evidence of {incidents}."
            ),
        })
    }

    fn slack_sentence(&self, id: NodeId) -> Option<String> {
        let loosened = self.record.node(id).candidate.loosened();
        let names = listed(self.problem.spec.constraint_names(&loosened));
        Some(match self.record.adaptation(id)?.slack? {
            Slack::AtMost(0) => format!("No looser number in {names} keeps every guarantee."),
            Slack::AtMost(distance) => format!(
                "Every guarantee can be kept if it moves by at most {distance} from the original."
            ),
            Slack::Unlimited => "Every guarantee can be kept however far it moves.".to_owned(),
        })
    }

    /// How many incidents the traces have of the assumption that broke least often.
    fn incident_count(&self) -> usize {
        let Some(diagnosis) = &self.record.diagnosis else {
            return 1;
        };
        let violations: Vec<_> = diagnosis
            .violations_on(&self.problem, Side::Assumption)
            .collect();
        let by_assumption = violations.chunk_by(|a, b| a.constraint == b.constraint);
        let counts =
            by_assumption.map(|group| group.iter().map(|violation| violation.incidents).sum());
        counts.min().unwrap_or(1)
    }
}
