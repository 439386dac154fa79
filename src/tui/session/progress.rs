//! Stepping and running the search, and taking in what the engine reports of it.

use super::Session;
use crate::base::counted;
use crate::record::{Completion, NodeId, ROOT, Record, Scenario, Status};
use crate::search::Expansion;
use crate::tui::engine::EngineRequest;

impl Session {
    /// Pauses the search if it is running, and asks for one step.
    pub fn request_step(&mut self) {
        self.raise_solution_limit_if_paused_at_it();
        self.is_running = false;
        self.submit(EngineRequest::Step);
    }

    pub fn run_or_pause(&mut self) {
        self.raise_solution_limit_if_paused_at_it();
        self.is_running = !self.is_running;
        if self.is_running {
            self.say("Running; r pauses.");
        } else {
            self.say("Paused.");
        }
    }

    fn raise_solution_limit_if_paused_at_it(&mut self) {
        if self.is_running || self.view.completion != Completion::MaxSolutions {
            return;
        }
        let found = self.view.solutions().len();
        let limit = &mut self.exploration.history.current.max_solutions;
        *limit = limit.saturating_mul(2).max(found + 1);
        self.refresh();
    }

    /// Takes the engine's record, and its verdicts on which solutions allow the scenarios that the
    /// person has answered.
    pub fn update_record(&mut self, record: Record, judged_scenarios: &[Scenario]) {
        self.exploration.record = record;
        for answer in &mut self.exploration.history.current.answers {
            let scenario = &mut answer.scenario;
            let judged = judged_scenarios
                .iter()
                .find(|judged| judged.run == scenario.run);
            if let Some(judged) = judged {
                scenario.allowed.extend(&judged.allowed);
            }
        }
        self.refresh();
    }

    /// Selects what a step on `node` came to: a solution under it, or else the node itself. The
    /// root tells little, so its first child stands in for it.
    pub fn select_outcome_of_step(&mut self, node: NodeId) {
        let children = self.exploration.record.child_ids(node);
        let solution = children.iter().find(|&&child| self.is_solution(child));
        self.selected = match (solution, children.first()) {
            (Some(&solution), _) => solution,
            (None, Some(&first)) if node == ROOT => first,
            (None, _) => node,
        };
    }

    /// Says what the engine's last step did, and pauses the search if it cannot go on.
    pub fn after_step(&mut self, step: Option<&Expansion>) {
        let is_queue_empty = self.view.next_node().is_none();
        let was_completed = step.is_some_and(|step| step.stopped.is_none());
        if is_queue_empty || !was_completed {
            self.is_running = false;
        }

        let mut sentences = Vec::new();
        if let Some(step) = step {
            sentences.push(self.exploration.event_sentence(step.node));
        }
        if is_queue_empty {
            sentences.extend(self.advice_at_end());
        }
        self.say(sentences.join(" "));
        self.autosave_progress();
    }

    /// What the person can do once nothing is queued.
    fn advice_at_end(&self) -> Option<String> {
        if self.view.kept_core.is_some() {
            let advice =
                "The kept guarantees cannot hold together: 3 shows the play, p changes them.";
            return Some(advice.to_owned());
        }
        if let Some(redundancy) = &self.exploration.record.node(ROOT).redundant {
            let reason = redundancy.to_string();
            let is_on_screen = reason == self.sentence;
            return if is_on_screen { None } else { Some(reason) };
        }

        let solutions = counted(self.count(Status::Solution), "solution");
        let families = counted(self.view.families.len(), "family");
        Some(match self.view.completion {
            Completion::Stopped(_) => {
                "Select a node marked ? and press e to try it again.".to_owned()
            }
            Completion::MaxSolutions => format!(
                "Paused at {solutions} in {families}: press 4 to choose, or r to look for more."
            ),
            _ if self.view.families.is_empty() => {
                "No solution is left: u undoes a decision.".to_owned()
            }
            _ => format!("Done, with {solutions} in {families}: press 4 to choose."),
        })
    }
}
