//! What breaking an assumption costs, in words.

use crate::analysis::{Harm, Stress};
use crate::base::listed;

impl Stress {
    /// `harmless`, `costly`, `refused`, `unbreakable` or `unknown`, and the finding in words.
    pub fn summary(&self, assumption: usize) -> (Harm, String) {
        let exploration = match self {
            Self::Unbreakable { has_monitors } => {
                let reason = if *has_monitors {
                    "its past operators, patterns or monitors let every run satisfy it"
                } else {
                    "it holds on every run, whatever the values"
                };
                return (Harm::Unbreakable, format!("cannot be violated: {reason}"));
            }
            Self::Unknown(stop) => return (Harm::Unknown, format!("unknown: {stop}")),
            Self::Broken(exploration) => exploration,
        };
        let (view, problem) = (exploration.view(), &exploration.problem);
        let costs: Vec<String> = view.families.iter().map(|family| exploration.named(&family.gives_way)).collect();
        let (kind, finding) = match view.families.first() {
            None if view.refusal.is_some() => {
                (Harm::Refused, "the guarantees to keep could not hold together".to_owned())
            }
            None => (Harm::Unknown, format!("unknown. {}", view.completion.explanation())),
            Some(family) if family.gives_way.is_empty() => {
                (Harm::Harmless, "harmless: every guarantee is kept".to_owned())
            }
            Some(_) => (
                Harm::Costly,
                format!(
                    "costs {}{}",
                    costs.join(", or "),
                    if view.queue.is_empty() { "" } else { ", or perhaps others" }
                ),
            ),
        };
        let others: Vec<usize> = exploration
            .record
            .diagnosis
            .iter()
            .flat_map(|d| d.violated(problem))
            .filter(|&other| other != assumption)
            .collect();
        let company = if others.is_empty() {
            String::new()
        } else {
            format!(" (it breaks only with others, here {})", listed(problem.spec.names(&others)))
        };
        (kind, finding + &company)
    }
}
