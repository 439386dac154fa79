//! Playing a node's game yourself, on the Plays tab.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::WIDE;
use crate::controller::{Role, WalkView};
use crate::game::Ending;
use crate::record::NodeId;
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Move, Request};
use crate::tui::keys::{Action, Scope};
use crate::tui::popups::{Content, Prompt};
use crate::tui::session::Session;
use crate::tui::theme::{FAINT, PLAIN, STRONG};
use crate::tui::widgets::waveform::{Waveform, inputs_first};
use crate::tui::widgets::{ending_lines, line, moment_lines};

const WALK: Pane = Pane("walk");
const MOVES: Pane = Pane("moves");

pub struct WalkState {
    pub node: NodeId,
    view: WalkView,
    /// The next step as the person has set it.
    draft: Vec<Cell>,
    is_cursor_stale: bool,
}

impl WalkState {
    pub const SCOPE: Scope = Scope("Playing yourself");
    pub const PANES: &[Pane] = &[WALK, MOVES];

    pub fn new(node: NodeId, view: WalkView, is_new: bool, session: &mut Session) -> Self {
        session.say(match (&view.defeat, view.role) {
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
        let draft = view.moves.first().unwrap_or(&view.next.values).clone();
        Self {
            node,
            view,
            draft,
            is_cursor_stale: is_new,
        }
    }

    fn steps(&self) -> Vec<Vec<Cell>> {
        self.view
            .moments
            .iter()
            .map(|moment| moment.values.clone())
            .collect()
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

    pub fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        let problem = session.exploration.problem.clone();
        let index = inputs_first(problem.spec.variables(), None)
            .get(cursors.get(WALK).row)
            .copied()
            .unwrap_or(0);
        let variable = &problem.spec.variables()[index];
        match action {
            Action::Raise | Action::Lower
                if variable.is_input != (self.view.role == Role::Environment) =>
            {
                session.say(format!("{} is your opponent's to set.", variable.name));
            }
            Action::Raise | Action::Lower => {
                let (size, value) = (variable.domain.size(), self.draft[index]);
                self.draft[index] = if value == UNKNOWN {
                    0
                } else {
                    (value + if action == Action::Raise { 1 } else { size - 1 }) % size
                };
            }
            Action::NextMove if !self.view.moves.is_empty() => {
                let next = self
                    .view
                    .moves
                    .iter()
                    .position(|legal| *legal == self.draft)
                    .map_or(0, |at| (at + 1) % self.view.moves.len());
                self.draft = self.view.moves[next].clone();
            }
            Action::Select => session
                .commands
                .push_back(Request::Walk(Move::Play(self.draft.clone()))),
            Action::StepBack => session.commands.push_back(Request::Walk(Move::Back)),
            Action::RunUntil => session.open(Prompt::line("Run until this expression holds")),
            Action::Write => match self
                .trace()
                .map(|trace| Content::Text(trace.to_csv(problem.spec.variables())))
            {
                Some(trace) => session.open(Prompt::file(
                    session,
                    "Save the walk to",
                    "walk",
                    "csv",
                    trace,
                )),
                None => session.say("Play a step first."),
            },

            _ => return false,
        }
        true
    }

    pub fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let variables = session.exploration.problem.spec.variables();
        let rows = inputs_first(variables, None);
        let (view, is_env) = (&self.view, self.view.role == Role::Environment);
        let is_own = |index: &usize| variables[*index].is_input == is_env;
        if std::mem::take(&mut self.is_cursor_stale) {
            canvas.cursors.of(WALK).row = rows.iter().position(is_own).unwrap_or(0);
        }
        let [wave, side] = if area.width >= WIDE {
            Layout::horizontal([Fill(3), Fill(2)])
        } else {
            Layout::vertical([Fill(1), Fill(1)])
        }
        .areas(area);
        let run = Trace::of_steps(
            "walk",
            &[self.steps(), vec![self.draft.clone()]].concat(),
            None,
        );
        let drawn = Waveform {
            variables,
            run: &run,
            shown: None,
            marked: &[],
            time: Some(run.len() - 1),
        }
        .lay_out(inside(wave).width.into());
        let title = format!(
            "#{}: you are the {}",
            self.node,
            if is_env { "environment" } else { "system" }
        );
        canvas.list(
            WALK,
            wave,
            &title,
            &drawn.header,
            drawn.rows.len(),
            |index| drawn.rows[index].clone(),
        );

        let mut lines: Vec<_> = view
            .defeat
            .iter()
            .flat_map(|ending| ending_lines(variables, ending))
            .collect();
        if !view.moves.is_empty() {
            let count = if view.move_count < 1e9 {
                view.move_count.to_string()
            } else {
                format!("{:.1e}", view.move_count)
            };
            lines.push(line(
                format!("Legal moves: {count} (m fills in the next)"),
                STRONG,
            ));
            let varies = |index: &usize| {
                is_own(index)
                    && (view.moves.len() == 1
                        || view
                            .moves
                            .iter()
                            .any(|legal| legal[*index] != view.moves[0][*index]))
            };
            for legal in &view.moves {
                let values = rows
                    .iter()
                    .copied()
                    .filter(varies)
                    .map(|index| variables[index].assignment(legal[index]));
                let is_drafted = *legal == self.draft;
                lines.push(line(
                    format!(
                        "{} {}",
                        if is_drafted { '▸' } else { ' ' },
                        values.collect::<Vec<_>>().join(", ")
                    ),
                    if is_drafted { PLAIN } else { FAINT },
                ));
            }
        }
        let explained = [
            (view.moments.len(), Some(&view.next).filter(|_| !is_env)),
            (view.moments.len().saturating_sub(1), view.moments.last()),
        ];
        for (time, moment) in explained
            .into_iter()
            .filter_map(|(time, moment)| Some((time, moment?)))
        {
            lines.push(line(format!("Step {time}"), STRONG.underlined()));
            lines.extend(moment_lines(variables, moment, &rows));
        }
        canvas.text(
            MOVES,
            side,
            &format!("Your move in step {}", view.moments.len()),
            &lines,
        );
    }
}
