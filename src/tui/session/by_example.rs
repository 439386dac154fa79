//! Choosing by example: the person says whether scenarios are acceptable, and each answer rules
//! out the solutions that disagree.

use super::Session;
use crate::base::listed;
use crate::record::{Answer, NodeId};
use crate::tui::engine::{Query, QueryResult};

#[derive(Clone, Copy, PartialEq)]
pub enum Acceptability {
    Acceptable,
    Unacceptable,
}

impl Session {
    /// The solutions that fit the answers, best first. A family whose best member does not fit is
    /// left out whole, unless that leaves nothing.
    pub fn solutions_fitting_answers(&self) -> Vec<NodeId> {
        let decisions = self.exploration.decisions();
        let mut under_fitting_best = Vec::new();
        let mut all_fitting = Vec::new();
        for family in &self.view.families {
            let members = family.members.iter().copied();
            let fitting = members.filter(|&member| decisions.agrees_with(member));
            if decisions.agrees_with(family.members[0]) {
                under_fitting_best.extend(fitting.clone());
            }
            all_fitting.extend(fitting);
        }
        // Answers about the variants of the last family may have gone against its best member.
        if under_fitting_best.is_empty() {
            all_fitting
        } else {
            under_fitting_best
        }
    }

    /// The solutions that the next question must tell apart: the best of each family that is left,
    /// or the variants of the last one.
    pub fn solutions_to_tell_apart(&self) -> Vec<NodeId> {
        let fitting = self.solutions_fitting_answers();
        let mut best_of_each = Vec::new();
        for family in &self.view.families {
            let best = family.members.iter().find(|id| fitting.contains(id));
            best_of_each.extend(best.copied());
        }
        if best_of_each.len() > 1 {
            best_of_each
        } else {
            fitting
        }
    }

    /// Records the answer to the question on the screen, if there is one.
    pub fn answer_question(&mut self, acceptability: Acceptability) {
        let query = Query::Question(self.solutions_to_tell_apart());
        let Ok(QueryResult::Question(Some(scenario))) = self.query_result(&query) else {
            return;
        };
        let verdict = match acceptability {
            Acceptability::Acceptable => "acceptable",
            Acceptability::Unacceptable => "not acceptable",
        };
        let description = format!("call \"{}\" {verdict}", scenario.english);
        let answer = Answer {
            scenario: scenario.clone(),
            is_acceptable: acceptability == Acceptability::Acceptable,
        };
        self.decide(description, String::new(), |decisions| {
            decisions.answers.push(answer);
        });

        let fitting = self.solutions_fitting_answers();
        if let Some(&best) = fitting.first() {
            self.selected = best;
        }
        // The sentence may already say that the autosave failed, which must not be lost.
        let labels = listed(fitting.iter().map(|&id| self.label(id)));
        self.sentence
            .insert_str(0, &format!("That leaves {labels}."));
    }
}
