//! Windows over the tabs: priorities, choosing by example, and the preview.

use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::canvas::{Canvas, Cursors, Pane, inside};
use super::engine::{Query, Reply};
use super::explorer::Explorer;
use super::keys::{Action, Scope};
use super::prompt::Prompt;
use super::theme::{ACCENT, FAINT, GOOD, PLAIN, STRONG, span};
use super::widgets::waveform::Waveform;
use super::widgets::{formula, line, wrap};
use crate::adapt::{Answer, NodeId};
use crate::spectra::ast::Side;
use crate::text::{counted, listed};

pub enum Popup {
    Priorities,
    Question,
    Preview(NodeId),
    Prompt(Prompt),
}

impl Popup {
    pub fn scopes(&self) -> Vec<Scope> {
        match self {
            Self::Priorities => vec![Scope::Priorities, Scope::Popup, Scope::Everywhere],
            Self::Question => vec![Scope::Question, Scope::Popup, Scope::Everywhere],
            Self::Preview(_) => vec![Scope::Popup, Scope::Everywhere],
            Self::Prompt(_) => Vec::new(),
        }
    }

    pub fn pane(&self) -> Pane {
        if let Self::Priorities = self { Pane::Priorities } else { Pane::Popup }
    }
}

/// The place of a window that would like `rows` rows.
pub fn window(area: Rect, rows: usize) -> Rect {
    area.centered(Length(area.width.min(100)), Length((rows + 2).min(area.height.into()) as u16))
}

/// A window of wrapped text.
pub fn draw_window(canvas: &mut Canvas, area: Rect, title: &str, lines: &[Line<'static>]) {
    let rows = wrap(lines, inside(window(area, 0)).width.into());
    canvas.rows(Pane::Popup, window(area, rows.len()), title, &[], &rows);
}

impl Explorer {
    pub fn open(&mut self, popup: Popup, cursors: &mut Cursors) {
        cursors.of(Pane::Popup).row = 0;
        self.popups.push(popup);
    }

    /// The solutions that fit the answers. A family stands or falls with its best.
    pub fn agreeing(&self) -> Vec<NodeId> {
        let decisions = self.exploration.decisions();
        let standing = |is_whole: bool| {
            let families =
                self.outlook.families.iter().filter(|family| !is_whole || decisions.agrees_with(family.1[0]));
            families.flat_map(|family| &family.1).copied().filter(|&id| decisions.agrees_with(id)).collect::<Vec<_>>()
        };
        // Answers about a family's variants may have gone against its best.
        Some(standing(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| standing(false))
    }

    /// What the next question must tell apart: the families that are left, and then the variants of the last.
    pub fn remaining(&self) -> Vec<NodeId> {
        let agreeing = self.agreeing();
        let best: Vec<NodeId> = self
            .outlook
            .families
            .iter()
            .filter_map(|family| family.1.iter().copied().find(|id| agreeing.contains(id)))
            .collect();
        if best.len() > 1 { best } else { agreeing }
    }

    fn answer(&mut self, is_acceptable: bool, cursors: &mut Cursors) {
        let Ok(Reply::Question(Some(scenario))) = self.reply(&Query::Question(self.remaining())) else { return };
        let answer = Answer { scenario: scenario.clone(), is_acceptable };
        let words =
            format!("call \"{}\" {}acceptable", answer.scenario.english, if is_acceptable { "" } else { "not " });
        self.decide(words, String::new(), |decisions| decisions.answers.push(answer));
        let agreeing = self.agreeing();
        agreeing.first().into_iter().for_each(|&best| self.point_at(best, cursors));
        self.sentence.insert_str(0, &format!("That leaves {}.", listed(agreeing.iter().map(|&id| self.label(id)))));
    }

    fn prioritise(&mut self, action: Action, guarantee: usize) {
        let (name, decisions) =
            (self.exploration.problem.spec.constraints()[guarantee].name.clone(), self.exploration.decisions());
        let (mut prefer, rank) =
            (decisions.prefer.clone(), decisions.prefer.iter().position(|&other| other == guarantee));
        match (action, rank) {
            (Action::Toggle, _) => {
                let (verb, effect) = if decisions.keep.contains(&guarantee) {
                    ("release", "may give way again")
                } else {
                    ("keep", "is never weakened")
                };
                return self.decide(format!("{verb} {name}"), format!("{name} {effect}."), |decisions| {
                    let _ = decisions.keep.remove(&guarantee) || decisions.keep.insert(guarantee);
                });
            }
            (Action::Raise, None) => prefer.push(guarantee),
            (Action::Raise, Some(rank @ 1..)) => prefer.swap(rank - 1, rank),
            (Action::Lower, Some(rank)) if rank + 1 < prefer.len() => prefer.swap(rank, rank + 1),
            (Action::Lower, Some(_)) => drop(prefer.pop()),
            _ => return,
        }
        let order = listed(self.exploration.problem.spec.names(&prefer));
        self.decide(
            format!("rank {order}"),
            format!("Most important first: {order}. The queue follows this."),
            |decisions| decisions.prefer = prefer,
        );
    }

    pub fn act_on_popup(&mut self, action: Action, cursors: &mut Cursors) -> bool {
        match (action, self.popups.last()) {
            (Action::Back, _) => drop(self.popups.pop()),
            (Action::Yes | Action::No, _) => self.answer(action == Action::Yes, cursors),
            (Action::Select, Some(Popup::Question)) => {
                self.popups.pop();
                self.agreeing().first().into_iter().for_each(|&best| self.choose(best));
            }
            (Action::Toggle | Action::Raise | Action::Lower, _) => {
                let guarantee =
                    self.exploration.problem.spec.side(Side::Guarantee).nth(cursors.get(Pane::Priorities).row);
                guarantee.into_iter().for_each(|guarantee| self.prioritise(action, guarantee));
            }
            _ => return false,
        }
        true
    }

    fn question_lines(&self, width: usize) -> Vec<Line<'static>> {
        let (remaining, exploration) = (self.remaining(), &self.exploration);
        let Some(&best) = remaining.first() else {
            return vec![line("No solution fits your answers; u takes one back.", PLAIN)];
        };
        let is_one_family = remaining.iter().all(|&id| exploration.gives_way(id) == exploration.gives_way(best));
        let mut lines = vec![match is_one_family {
            true => line(
                format!(
                    "One family is left: {}. Enter chooses {}.",
                    exploration.cost_of(&exploration.gives_way(best)),
                    self.label(best)
                ),
                GOOD,
            ),
            false => line(format!("{} are left.", counted(remaining.len(), "family")), FAINT),
        }];
        match self.reply(&Query::Question(remaining.clone())) {
            Ok(Reply::Question(Some(scenario))) => {
                let lead =
                    if is_one_family { "To tell its variants apart: may this happen?" } else { "May this happen?" };
                lines.extend([
                    line("", PLAIN),
                    line(lead, STRONG),
                    line(format!("  {}.", scenario.english), ACCENT.patch(STRONG)),
                    line("", PLAIN),
                ]);
                let (variables, shown) = (exploration.problem.spec.variables(), Some(&scenario.variables[..]));
                lines.extend(Waveform { variables, run: &scenario.run, shown, marked: &[], time: None }.lines(width));
                lines
                    .extend([line("", PLAIN), line("y: yes, that is acceptable.   n: no, it must not happen.", PLAIN)]);
            }
            Ok(_) if remaining.len() > 1 => lines.push(line("No scenario tells them apart.", PLAIN)),
            Ok(_) => {}
            Err(waiting) => lines.push(line(waiting, FAINT)),
        }
        lines
    }

    fn draw_priorities(&self, canvas: &mut Canvas, area: Rect) {
        let (spec, decisions) = (&self.exploration.problem.spec, self.exploration.decisions());
        let guarantees: Vec<usize> = spec.side(Side::Guarantee).collect();
        let header = [line("keep  rank  guarantee", FAINT)];
        canvas.list(
            Pane::Priorities,
            window(area, guarantees.len() + 1),
            "Priorities",
            &header,
            guarantees.len(),
            |row| {
                let guarantee = guarantees[row];
                let rank = decisions
                    .prefer
                    .iter()
                    .position(|&other| other == guarantee)
                    .map(|rank| (rank + 1).to_string())
                    .unwrap_or_default();
                let text = format!(
                    "[{}]   {rank:<6}{}  ",
                    if decisions.keep.contains(&guarantee) { 'x' } else { ' ' },
                    spec.constraints()[guarantee].name
                );
                Line::from(vec![span(text, PLAIN), span(self.exploration.original(guarantee).english, FAINT)])
            },
        );
    }

    pub fn draw_popup(&self, canvas: &mut Canvas, area: Rect) {
        match self.popups.last() {
            None => {}
            Some(Popup::Priorities) => self.draw_priorities(canvas, area),
            Some(Popup::Prompt(prompt)) => prompt.draw(canvas, area),
            Some(Popup::Question) => draw_window(
                canvas,
                area,
                "Choose by example",
                &self.question_lines(inside(window(area, 0)).width.into()),
            ),
            Some(Popup::Preview(id)) => {
                let text = self.exploration.record.adaptation(*id).map_or("", |adaptation| &adaptation.text);
                let lines: Vec<Line> = formula::highlighted(text).into_iter().map(Line::from).collect();
                draw_window(canvas, area, &format!("{} as it would be written", self.label(*id)), &lines);
            }
        }
    }
}
