//! Choosing by example.

use ratatui::text::Line;

use crate::base::{counted, listed};
use crate::record::{Answer, NodeId};
use crate::tui::engine::{Query, Reply};
use crate::tui::session::Session;
use crate::tui::theme::{ACCENT, FAINT, GOOD, PLAIN, STRONG};
use crate::tui::widgets::line;
use crate::tui::widgets::waveform::Waveform;

impl Session {
    /// The solutions that fit the answers. A family stands or falls with its best.
    // RENAME: solutions_fitting_answers
    pub fn agreeing(&self) -> Vec<NodeId> {
        let decisions = self.exploration.decisions();
        let standing = |is_whole: bool| {
            let families = self
                .view
                .families
                .iter()
                .filter(|family| !is_whole || decisions.agrees_with(family.members[0]));
            families
                .flat_map(|family| &family.members)
                .copied()
                .filter(|&id| decisions.agrees_with(id))
                .collect::<Vec<_>>()
        };
        // Answers about a family's variants may have gone against its best.
        Some(standing(true))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| standing(false))
    }

    /// What the next question must tell apart: the families that are left, and then the variants of the last.
    pub fn remaining(&self) -> Vec<NodeId> {
        let agreeing = self.agreeing();
        let best: Vec<NodeId> = self
            .view
            .families
            .iter()
            .filter_map(|family| {
                family
                    .members
                    .iter()
                    .copied()
                    .find(|id| agreeing.contains(id))
            })
            .collect();
        if best.len() > 1 { best } else { agreeing }
    }

    pub fn answer(&mut self, is_acceptable: bool) {
        let Ok(Reply::Question(Some(scenario))) = self.reply(&Query::Question(self.remaining()))
        else {
            return;
        };
        let answer = Answer {
            scenario: scenario.clone(),
            is_acceptable,
        };
        let words = format!(
            "call \"{}\" {}acceptable",
            answer.scenario.english,
            if is_acceptable { "" } else { "not " }
        );
        self.decide(words, String::new(), |decisions| {
            decisions.answers.push(answer)
        });
        let agreeing = self.agreeing();
        self.selected = agreeing.first().copied().unwrap_or(self.selected);
        self.sentence.insert_str(
            0,
            &format!(
                "That leaves {}.",
                listed(agreeing.iter().map(|&id| self.label(id)))
            ),
        );
    }

    pub fn question_lines(&self, width: usize) -> Vec<Line<'static>> {
        let (remaining, exploration) = (self.remaining(), &self.exploration);
        let Some(&best) = remaining.first() else {
            return vec![line(
                "No solution fits your answers; u takes one back.",
                PLAIN,
            )];
        };
        let is_one_family = remaining
            .iter()
            .all(|&id| exploration.gives_way(id) == exploration.gives_way(best));
        let mut lines = vec![match is_one_family {
            true => line(
                format!(
                    "One family is left: {}. Enter chooses {}.",
                    exploration.cost_of(&exploration.gives_way(best)),
                    self.label(best)
                ),
                GOOD,
            ),
            false => line(
                format!("{} are left.", counted(remaining.len(), "family")),
                FAINT,
            ),
        }];
        match self.reply(&Query::Question(remaining.clone())) {
            Ok(Reply::Question(Some(scenario))) => {
                let lead = if is_one_family {
                    "To tell its variants apart: may this happen?"
                } else {
                    "May this happen?"
                };
                lines.extend([
                    line("", PLAIN),
                    line(lead, STRONG),
                    line(format!("  {}.", scenario.english), ACCENT.patch(STRONG)),
                    line("", PLAIN),
                ]);
                let (variables, shown) = (
                    exploration.problem.spec.variables(),
                    Some(&scenario.variables[..]),
                );
                lines.extend(
                    Waveform {
                        variables,
                        run: &scenario.run,
                        shown,
                        marked: &[],
                        time: None,
                    }
                    .lines(width),
                );
                lines.extend([
                    line("", PLAIN),
                    line(
                        "y: yes, that is acceptable.   n: no, it must not happen.",
                        PLAIN,
                    ),
                ]);
            }
            Ok(_) if remaining.len() > 1 => {
                lines.push(line("No scenario tells them apart.", PLAIN))
            }
            Ok(_) => {}
            Err(waiting) => lines.push(line(waiting, FAINT)),
        }
        lines
    }
}
