//! Playing a node's game yourself, on the Plays tab.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::plays::{ending_lines, moment_lines};
use super::{Tab, WIDE};
use crate::adapt::NodeId;
use crate::game::{Ending, Role, WalkView};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Move, Request};
use crate::tui::explorer::Explorer;
use crate::tui::keys::Action;
use crate::tui::prompt::Purpose;
use crate::tui::theme::{FAINT, PLAIN, STRONG};
use crate::tui::widgets::line;
use crate::tui::widgets::waveform::Waveform;

pub struct WalkState {
    node: NodeId,
    view: WalkView,
    /// The next step as the person has set it.
    draft: Vec<Cell>,
    is_cursor_stale: bool,
}

impl WalkState {
    fn steps(&self) -> Vec<Vec<Cell>> {
        self.view.moments.iter().map(|moment| moment.values.clone()).collect()
    }

    /// The steps played, with the inputs of a dead end, or as a lasso if the last step closes one.
    pub fn trace(&self) -> Option<Trace> {
        let (mut steps, mut loop_start) = (self.steps(), None);
        match self.view.defeat {
            Some(Ending::DeadEnd { .. }) => steps.push(self.view.next.values.clone()),
            Some(Ending::Loop { start, .. }) => loop_start = Some(start),
            None => {}
        }
        (!steps.is_empty()).then(|| Trace::of_steps("walk", &steps, loop_start))
    }
}

impl Explorer {
    pub fn receive_walk(&mut self, view: WalkView, complaint: Option<String>, request: &Request) {
        let node = match (request, &self.walk) {
            (Request::Walk(Move::Start(node)), _) => *node,
            (_, Some(walk)) => walk.node,
            _ => return,
        };
        if let Some(complaint) = complaint {
            return self.say(complaint);
        }
        self.say(match (&view.defeat, view.role) {
            (Some(Ending::DeadEnd { .. }), _) => {
                "You lost: every reply breaks a guarantee. Backspace takes a step back.".to_owned()
            }
            (Some(Ending::Loop { starved, .. }), _) => {
                format!("You lost: the play goes round, and {starved} is never met. You may try on.")
            }
            _ if view.moves.is_empty() => "The assumptions leave you no move, so the controller has won.".to_owned(),
            (_, Role::System) => "You are the system. Set the outputs in the last column, and press Enter.".to_owned(),
            (_, Role::Environment) => {
                "You are the environment. Set the inputs in the last column; the controller replies.".to_owned()
            }
        });
        let is_new = matches!(request, Request::Walk(Move::Start(_)));
        let draft = view.moves.first().unwrap_or(&view.next.values).clone();
        self.walk = Some(WalkState { node, view, draft, is_cursor_stale: is_new });
        if is_new {
            self.show(Tab::Plays);
        }
    }

    /// The variable on each row of the waveform.
    fn walk_rows(&self) -> Vec<usize> {
        let variables = self.exploration.problem.spec.variables();
        let mut rows: Vec<usize> = (0..variables.len()).collect();
        rows.sort_by_key(|&index| !variables[index].is_input);
        rows
    }

    pub fn act_on_walk(&mut self, action: Action, cursors: &mut Cursors) -> bool {
        let (problem, index) =
            (self.exploration.problem.clone(), self.walk_rows().get(cursors.get(Pane::Walk).row).copied().unwrap_or(0));
        let (Some(walk), variable) = (&mut self.walk, &problem.spec.variables()[index]) else { return false };
        match action {
            Action::Raise | Action::Lower if variable.is_input != (walk.view.role == Role::Environment) => {
                self.say(format!("{} is your opponent's to set.", variable.name));
            }
            Action::Raise | Action::Lower => {
                let (size, value) = (variable.domain.size(), walk.draft[index]);
                walk.draft[index] = if value == UNKNOWN {
                    0
                } else {
                    (value + if action == Action::Raise { 1 } else { size - 1 }) % size
                };
            }
            Action::NextMove if !walk.view.moves.is_empty() => {
                let next = walk
                    .view
                    .moves
                    .iter()
                    .position(|legal| *legal == walk.draft)
                    .map_or(0, |at| (at + 1) % walk.view.moves.len());
                walk.draft = walk.view.moves[next].clone();
            }
            Action::Select => self.commands.push_back(Request::Walk(Move::Play(walk.draft.clone()))),
            Action::StepBack => self.commands.push_back(Request::Walk(Move::Back)),
            Action::RunUntil => self.prompt(Purpose::RunUntil),
            Action::Write if walk.trace().is_none() => self.say("Play a step first."),
            Action::Write => self.prompt(Purpose::Walk),
            Action::Back => {
                self.walk = None;
                self.say("Stopped playing.");
            }
            _ => return false,
        }
        true
    }

    pub fn draw_walk(&mut self, canvas: &mut Canvas, area: Rect) {
        let (rows, variables) = (self.walk_rows(), self.exploration.problem.spec.variables());
        let Some(walk) = &mut self.walk else { return };
        let (view, is_env) = (&walk.view, walk.view.role == Role::Environment);
        let is_own = |index: &usize| variables[*index].is_input == is_env;
        if std::mem::take(&mut walk.is_cursor_stale) {
            canvas.cursors.of(Pane::Walk).row = rows.iter().position(is_own).unwrap_or(0);
        }
        let [wave, side] = if area.width >= WIDE {
            Layout::horizontal([Fill(3), Fill(2)])
        } else {
            Layout::vertical([Fill(1), Fill(1)])
        }
        .areas(area);
        let run = Trace::of_steps("walk", &[walk.steps(), vec![walk.draft.clone()]].concat(), None);
        let drawn = Waveform { variables, run: &run, shown: None, marked: &[], time: Some(run.len() - 1) }
            .lay_out(inside(wave).width.into());
        let title = format!("#{}: you are the {}", walk.node, if is_env { "environment" } else { "system" });
        canvas.list(Pane::Walk, wave, &title, &drawn.header, drawn.rows.len(), |index| drawn.rows[index].clone());

        let mut lines: Vec<_> = view.defeat.iter().flat_map(|ending| ending_lines(variables, ending)).collect();
        if !view.moves.is_empty() {
            let count =
                if view.move_count < 1e9 { view.move_count.to_string() } else { format!("{:.1e}", view.move_count) };
            lines.push(line(format!("Legal moves: {count} (m fills in the next)"), STRONG));
            let varies = |index: &usize| {
                is_own(index)
                    && (view.moves.len() == 1 || view.moves.iter().any(|legal| legal[*index] != view.moves[0][*index]))
            };
            for legal in &view.moves {
                let values = rows.iter().copied().filter(varies).map(|index| variables[index].assignment(legal[index]));
                let is_drafted = *legal == walk.draft;
                lines.push(line(
                    format!("{} {}", if is_drafted { '▸' } else { ' ' }, values.collect::<Vec<_>>().join(", ")),
                    if is_drafted { PLAIN } else { FAINT },
                ));
            }
        }
        let explained = [
            (view.moments.len(), Some(&view.next).filter(|_| !is_env)),
            (view.moments.len().saturating_sub(1), view.moments.last()),
        ];
        for (time, moment) in explained.into_iter().filter_map(|(time, moment)| Some((time, moment?))) {
            lines.push(line(format!("Step {time}"), STRONG.underlined()));
            lines.extend(moment_lines(variables, moment, &rows));
        }
        canvas.text(Pane::Moves, side, &format!("Your move in step {}", view.moments.len()), &lines);
    }
}
