//! A walk: the person plays one side of a node's game, and the engine plays the other.

use itertools::Itertools;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use crate::controller::{WalkRole, WalkView};
use crate::game::{Ending, Moment};
use crate::present::node_tag;
use crate::record::NodeId;
use crate::spec::{Variable, VariableId};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::tui::canvas::{Canvas, Cursors, Pane, text_width};
use crate::tui::engine::{EngineRequest, WalkCommand};
use crate::tui::keys::{Action, Scope};
use crate::tui::popups::{FileContent, FileOffer, ask_for_text, offer_file};
use crate::tui::session::Session;
use crate::tui::tabs::is_wide;
use crate::tui::theme::{FAINT, PLAIN, STRONG};
use crate::tui::widgets::waveform::{Waveform, inputs_first};
use crate::tui::widgets::{ending_lines, line, moment_lines};

const WALK: Pane = Pane("walk");
const MOVES: Pane = Pane("moves");

/// From here on, the number of legal moves is given in scientific notation.
const HUGE_MOVE_COUNT: f64 = 1e9;

pub struct WalkState {
    pub node: NodeId,
    view: WalkView,
    /// The next step as the person has set it.
    draft: Vec<Cell>,
    /// Whether the cursor has yet to be put on the person's first variable.
    needs_cursor: bool,
}

#[derive(Clone, Copy)]
enum ValueChange {
    Next,
    Previous,
}

impl WalkState {
    pub const SCOPE: Scope = Scope("Playing yourself");
    pub const PANES: &[Pane] = &[WALK, MOVES];

    /// The first legal move is drafted.
    pub fn new(node: NodeId, view: WalkView) -> Self {
        let draft = view.moves.first().unwrap_or(&view.next.values).clone();
        Self {
            node,
            view,
            draft,
            needs_cursor: false,
        }
    }

    /// Like [`Self::new`], for a walk that has just begun.
    pub fn start(node: NodeId, view: WalkView) -> Self {
        Self {
            needs_cursor: true,
            ..Self::new(node, view)
        }
    }

    /// How the game stands, and what the person can do next.
    pub fn instructions(&self) -> String {
        let sentence = match (&self.view.defeat, self.view.role) {
            (Some(Ending::Loop { starved, .. }), _) => &format!(
                "You lost: the play goes round, and {starved} is never met. You may try on."
            ),
            (Some(Ending::DeadEnd { .. }), _) => {
                "You lost: every reply breaks a guarantee. Backspace takes a step back."
            }
            (None, _) if self.view.moves.is_empty() => {
                "The assumptions leave you no move, so the controller has won."
            }
            (None, WalkRole::System) => {
                "You are the system. Set the outputs in the last column, and press Enter."
            }
            (None, WalkRole::Environment) => {
                "You are the environment. Set the inputs in the last column; the controller \
                 replies."
            }
        };
        sentence.to_owned()
    }

    /// Does `action`. Returns false to leave it to the explorer.
    pub fn act(&mut self, session: &mut Session, action: Action, cursors: &Cursors) -> bool {
        let row = cursors.get(WALK).row;
        match action {
            Action::Raise => self.change_value(session, row, ValueChange::Next),
            Action::Lower => self.change_value(session, row, ValueChange::Previous),
            Action::NextMove if !self.view.moves.is_empty() => self.draft_next_legal_move(),
            Action::Select => {
                session.submit(EngineRequest::Walk(WalkCommand::Play(self.draft.clone())))
            }
            Action::StepBack => session.submit(EngineRequest::Walk(WalkCommand::Back)),
            Action::RunUntil => ask_for_text(session, "Run until this expression holds"),
            Action::Write => self.offer_to_save(session),
            _ => return false,
        }
        true
    }

    pub fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let variables = session.exploration.problem.spec.variables();
        let rows = inputs_first(variables, None);
        if self.needs_cursor {
            self.needs_cursor = false;
            let first_own = rows.iter().position(|&id| self.owns(&variables[id]));
            canvas.cursors.get_mut(WALK).row = first_own.unwrap_or(0);
        }
        let layout = if is_wide(area) {
            Layout::horizontal([Fill(3), Fill(2)])
        } else {
            Layout::vertical([Fill(1), Fill(1)])
        };
        let [wave_area, moves_area] = layout.areas(area);
        self.draw_waveform(variables, canvas, wave_area);
        self.draw_moves(variables, &rows, canvas, moves_area);
    }

    /// Whether `variable` is the person's to set.
    fn owns(&self, variable: &Variable) -> bool {
        match self.view.role {
            WalkRole::Environment => variable.is_input,
            WalkRole::System => !variable.is_input,
        }
    }

    /// Changes the drafted value of the variable on `row`, going round at the ends of its domain.
    fn change_value(&mut self, session: &mut Session, row: usize, change: ValueChange) {
        let variables = session.exploration.problem.spec.variables();
        let rows = inputs_first(variables, None);
        let id = rows.get(row).copied().unwrap_or(VariableId::new(0));
        let variable = &variables[id];
        if !self.owns(variable) {
            session.say(format!("{} is your opponent's to set.", variable.name));
            return;
        }
        let size = variable.domain.size();
        let value = self.draft[id];
        self.draft[id] = match change {
            _ if value == UNKNOWN => 0,
            ValueChange::Next => (value + 1) % size,
            ValueChange::Previous => (value + (size - 1)) % size,
        };
    }

    fn draft_next_legal_move(&mut self) {
        let moves = &self.view.moves;
        let next = match moves.iter().position(|legal| *legal == self.draft) {
            Some(position) => (position + 1) % moves.len(),
            None => 0,
        };
        self.draft = moves[next].clone();
    }

    fn offer_to_save(&self, session: &mut Session) {
        let Some(trace) = self.trace() else {
            session.say("Play a step first.");
            return;
        };
        let variables = session.exploration.problem.spec.variables();
        let offer = FileOffer {
            title: "Save the walk to",
            suffix: "walk",
            extension: "csv",
            content: FileContent::Text(trace.to_csv(variables)),
        };
        offer_file(session, offer);
    }

    fn steps_played(&self) -> Vec<Vec<Cell>> {
        let moments = self.view.moments.iter();
        moments.map(|moment| moment.values.clone()).collect()
    }

    /// The steps played, with the inputs of a dead end, or as a lasso if the last step closes one.
    fn trace(&self) -> Option<Trace> {
        let mut steps = self.steps_played();
        let mut loop_start = None;
        match self.view.defeat {
            Some(Ending::DeadEnd { .. }) => steps.push(self.view.next.values.clone()),
            Some(Ending::Loop { start, .. }) => loop_start = Some(start),
            None => {}
        }
        if steps.is_empty() {
            return None;
        }
        Some(Trace::from_steps("walk", &steps, loop_start))
    }

    /// Draws the steps played and the draft after them, as a list so that a variable is selected.
    fn draw_waveform(&self, variables: &[Variable], canvas: &mut Canvas, area: Rect) {
        let mut steps = self.steps_played();
        steps.push(self.draft.clone());
        let run = Trace::from_steps("walk", &steps, None);
        let waveform = Waveform {
            time: Some(run.len() - 1),
            ..Waveform::new(variables, &run)
        };
        let lines = waveform.lay_out(text_width(area));
        let role = match self.view.role {
            WalkRole::Environment => "environment",
            WalkRole::System => "system",
        };
        let title = format!("{}: you are the {role}", node_tag(self.node));
        canvas.draw_list(WALK, area, &title, &lines.header, lines.rows.len(), |row| {
            lines.rows[row].clone()
        });
    }

    /// Draws the defeat if there is one, the legal moves, and the reasons for the latest values.
    fn draw_moves(
        &self,
        variables: &[Variable],
        rows: &[VariableId],
        canvas: &mut Canvas,
        area: Rect,
    ) {
        let view = &self.view;
        let time = view.moments.len();
        let mut lines = Vec::new();
        if let Some(ending) = &view.defeat {
            lines.extend(ending_lines(variables, ending));
        }
        lines.extend(self.legal_move_lines(variables, rows));
        // The environment moves first, so against it the coming step has its inputs already.
        if view.role == WalkRole::System {
            lines.extend(step_lines(variables, rows, time, &view.next));
        }
        if let Some(last) = view.moments.last() {
            lines.extend(step_lines(variables, rows, time - 1, last));
        }
        canvas.draw_text(MOVES, area, &format!("Your move in step {time}"), &lines);
    }

    /// Each legal move, by those of the person's variables in which the moves differ.
    fn legal_move_lines(&self, variables: &[Variable], rows: &[VariableId]) -> Vec<Line<'static>> {
        let moves = &self.view.moves;
        let Some((first, others)) = moves.split_first() else {
            return Vec::new();
        };
        let mut listed = rows.to_vec();
        listed.retain(|&id| self.owns(&variables[id]));
        if !others.is_empty() {
            listed.retain(|&id| others.iter().any(|other| other[id] != first[id]));
        }

        let count = if self.view.move_count < HUGE_MOVE_COUNT {
            self.view.move_count.to_string()
        } else {
            format!("{:.1e}", self.view.move_count)
        };
        let heading = format!("Legal moves: {count} (m fills in the next)");
        let mut lines = vec![line(heading, STRONG)];
        for legal in moves {
            let values = listed
                .iter()
                .map(|&id| variables[id].assignment(legal[id]))
                .join(", ");
            lines.push(if *legal == self.draft {
                line(format!("▸ {values}"), PLAIN)
            } else {
                line(format!("  {values}"), FAINT)
            });
        }
        lines
    }
}

fn step_lines(
    variables: &[Variable],
    rows: &[VariableId],
    time: usize,
    moment: &Moment,
) -> Vec<Line<'static>> {
    let mut lines = vec![line(format!("Step {time}"), STRONG.underlined())];
    lines.extend(moment_lines(variables, moment, rows));
    lines
}
