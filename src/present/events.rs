//! The steps of a search in words: a sentence for each [`Event`].

use super::node_tag;
use crate::base::counted;
use crate::record::{Event, Exploration, NodeId, Redundancy};
use crate::spec::ConstraintId;
use crate::weaken::{Form, Operator};

impl Exploration {
    /// What the step that expanded a node found, and why. It is empty if there was no such step.
    pub fn event_sentence(&self, id: NodeId) -> String {
        match &self.record.node(id).event {
            Some(event) => self.describe_event(&node_tag(id), event),
            None => String::new(),
        }
    }

    /// `node` is the tag of the node that `event` is about.
    fn describe_event(&self, node: &str, event: &Event) -> String {
        match event {
            Event::Stopped(stop) => format!("{node} stays unknown: {stop}."),
            Event::Redundant(reason) => redundant(node, reason),
            Event::MustDegrade => {
                "The specification is unrealisable, so guarantees must give way.".to_owned()
            }
            Event::AssumptionsGaveWay {
                assumptions,
                operator,
                has_offers,
            } => self.assumptions_gave_way(assumptions, *operator, *has_offers),
            Event::Conflict { core } => self.conflict(node, core),
            Event::OnlyByFoul { core } => format!(
                "{node} is realisable only by a foul: to play fair, one of {} must give way.",
                self.listed_names(core)
            ),
            Event::Family {
                gives_way,
                is_solution,
            } => self.family_found(node, gives_way, *is_solution),
            Event::TooStrongAlone => {
                format!("{node} is unrealisable: this weakening alone is still too strong.")
            }
            Event::NeedsMoreAfterFault => format!(
                "{node} is realisable, but not if its guarantees are owed until the fault: then \
                 more must give way."
            ),
            Event::Phrased { solution } => self.phrased(*solution),
            Event::AsksTooMuch => format!("{node} is unrealisable: it asks for too much back."),
            Event::LeadsTo(solution) => leads_to(node, *solution),
            Event::NothingToWinBack => {
                format!("Nothing more can be won back in {node}: it is a solution.")
            }
            Event::WonBack { solution, tried } => won_back(*solution, *tried),
            Event::Checked { is_realisable } => checked(node, *is_realisable),
            Event::MergedAssumptions { is_realisable } => merged_assumptions(node, *is_realisable),
            Event::KeptForMerge => {
                format!("{node} is realisable, and is kept for the final merge.")
            }
            Event::Learned { broken, queued } => self.learned(node, broken, *queued),
            Event::KeptConflict => "The guarantees to keep cannot hold together.".to_owned(),
            Event::MergedGuarantees { preferred, learned } => {
                merged_guarantees(*preferred, *learned)
            }
            Event::Saved(words) => words.clone(),
        }
    }

    fn assumptions_gave_way(
        &self,
        assumptions: &[ConstraintId],
        operator: Operator,
        has_offers: bool,
    ) -> String {
        let names = self.listed_names(assumptions);
        let mut words = match operator {
            Operator::Drop => format!("Dropped {names}, which the trace breaks."),
            Operator::Eventually if self.problem.options.form == Form::Plain => {
                format!("Weakened {names} to the promise that its fault ends.")
            }
            _ => format!("Weakened {names} just enough to admit the trace."),
        };
        if has_offers {
            words += " Other ways to settle the conflict are offered in the graph.";
        }
        words
    }

    fn conflict(&self, node: &str, core: &[ConstraintId]) -> String {
        let names = self.listed_names(core);
        match core.len() {
            0 => format!(
                "{node} is unrealisable even with no guarantees: a monitor, counter or pattern \
                 gets stuck."
            ),
            1 => format!(
                "{node} is unrealisable: the environment can defeat {names}, so it must give way."
            ),
            _ => format!(
                "{node} is unrealisable: {names} cannot hold together, so one must give way."
            ),
        }
    }

    fn family_found(&self, node: &str, gives_way: &[ConstraintId], is_solution: bool) -> String {
        if gives_way.is_empty() {
            return format!("{node} is realisable with every guarantee kept: a solution.");
        }
        let cost = self.cost_of(gives_way);
        if is_solution {
            format!("{node} is realisable if {cost}: a solution.")
        } else {
            format!("{node} is realisable if {cost}; next, win back as much of that as possible.")
        }
    }

    fn phrased(&self, solution: NodeId) -> String {
        let cost = self.cost_with_reach(solution);
        format!("{} is a solution: {cost}.", node_tag(solution))
    }

    fn learned(&self, node: &str, broken: &[ConstraintId], queued: usize) -> String {
        let names = self.listed_names(broken);
        let queued = counted(queued, "new weakening");
        format!(
            "{node} is unrealisable: a counter-play breaks {names}. Queued {queued} that would \
             admit it."
        )
    }
}

fn redundant(node: &str, reason: &Redundancy) -> String {
    match reason {
        Redundancy::WeakerThanRealisable => {
            format!("Skipped {node}: it is weaker than a realisable specification found earlier.")
        }
        Redundancy::SmallerFamily(_) => format!("Skipped {node}: {reason}"),
        Redundancy::NothingToAdapt { .. } | Redundancy::Saved(_) => reason.to_string(),
    }
}

fn leads_to(node: &str, solution: NodeId) -> String {
    let solution = node_tag(solution);
    format!("{node} is realisable, and leads to the known solution {solution}.")
}

fn won_back(solution: NodeId, tried: usize) -> String {
    let solution = node_tag(solution);
    let tried = counted(tried, "promising weakening");
    format!("Won back all that can hold together, out of {tried}: {solution} is a solution.")
}

fn checked(node: &str, is_realisable: bool) -> String {
    let verdict = if is_realisable {
        "realisable"
    } else {
        "unrealisable"
    };
    format!("{node} admits the trace, and is {verdict}.")
}

fn merged_assumptions(node: &str, is_realisable: bool) -> String {
    let verdict = if is_realisable {
        "realisable with every guarantee kept, so it is a solution"
    } else {
        "unrealisable, so guarantees must be weakened"
    };
    format!("Merged the weakened assumptions: {node} is {verdict}.")
}

fn merged_guarantees(preferred: usize, learned: usize) -> String {
    let learned = counted(learned, "realisable specification");
    format!(
        "Merged the {preferred} most preferred of {learned}; next, keep as much of the merge as \
         can hold."
    )
}
