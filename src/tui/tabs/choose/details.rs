//! The panes that show one solution each: its formulas, or its controller at work on the incident.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::marks::MarkedPair;
use crate::record::{NodeId, ROOT};
use crate::tui::canvas::{Canvas, Pane, text_width};
use crate::tui::engine::{Query, QueryResult};
use crate::tui::session::Session;
use crate::tui::theme::{FAINT, STRONG};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{caveat_lines, change_lines, line, replay_lines, uncovered_run_lines};

/// A pane lower than this shows how two solutions differ before it shows the formulas, so that the
/// difference is in sight.
const ROOMY_HEIGHT: u16 = 16;

/// What the panes show of a solution.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Details {
    #[default]
    Formulas,
    Replay,
}

/// The solution in a pane, and the one that it is compared with.
#[derive(Clone, Copy)]
pub struct Subject {
    solution: NodeId,
    rival: Option<NodeId>,
}

impl Subject {
    pub fn alone(solution: NodeId) -> Self {
        Self {
            solution,
            rival: None,
        }
    }

    pub fn against(solution: NodeId, rival: NodeId) -> Self {
        Self {
            solution,
            rival: Some(rival),
        }
    }
}

impl Details {
    pub fn toggle_replay(&mut self) {
        *self = match self {
            Self::Formulas => Self::Replay,
            Self::Replay => Self::Formulas,
        };
    }

    /// What is needed to show the `marked` solutions, or else the selected one.
    pub fn queries(self, session: &Session, marked: Option<MarkedPair>) -> Vec<Query> {
        let mut queries = Vec::new();
        if let Some(MarkedPair { first, second }) = marked {
            if self == Self::Replay {
                queries.push(Query::Replay(first));
                queries.push(Query::Replay(second));
            }
            queries.push(Query::Witness(first, second));
            queries.push(Query::Witness(second, first));
        } else if self == Self::Replay && session.is_solution(session.selected) {
            queries.push(Query::Replay(session.selected));
        }
        queries
    }

    pub fn draw(
        self,
        session: &Session,
        canvas: &mut Canvas,
        pane: Pane,
        area: Rect,
        subject: Subject,
    ) {
        let Subject { solution, rival } = subject;
        let lines = match (self, rival) {
            (Self::Replay, _) => replay(session, solution, text_width(area)),
            (Self::Formulas, None) => {
                let uncovered =
                    uncovered_run_lines(&session.exploration, solution, text_width(area));
                [formulas(session, solution), uncovered].concat()
            }
            (Self::Formulas, Some(rival)) => {
                let formulas = formulas(session, solution);
                let witness = witness(session, solution, rival, text_width(area));
                if area.height < ROOMY_HEIGHT {
                    [witness, formulas].concat()
                } else {
                    [formulas, witness].concat()
                }
            }
        };
        let cost = session.exploration.cost_with_reach(solution);
        let title = format!("{}: {cost}", session.label(solution));
        canvas.draw_text(pane, area, &title, &lines);
    }
}

/// How a solution differs from the original, with the warnings and notes on it.
fn formulas(session: &Session, solution: NodeId) -> Vec<Line<'static>> {
    let mut lines = caveat_lines(&session.exploration, solution);
    lines.extend(change_lines(&session.exploration, ROOT, solution));
    let labels = session.exploration.labels(solution);
    lines.push(line(format!("Labels: {labels}."), FAINT));
    if let Some(note) = session.new_outputs_note(solution) {
        lines.push(line(note, FAINT));
    }
    if let Some(sentence) = session.exploration.resumability(solution) {
        lines.push(line(sentence, FAINT));
    }
    lines
}

fn replay(session: &Session, solution: NodeId, width: usize) -> Vec<Line<'static>> {
    match session.query_result(&Query::Replay(solution)) {
        Ok(QueryResult::Replay(Some(replay))) => replay_lines(&session.exploration, replay, width),
        Ok(_) => vec![line("There is no incident to replay.", FAINT)],
        Err(placeholder) => vec![line(placeholder, FAINT)],
    }
}

/// A run that `solution` allows and `rival` forbids.
fn witness(session: &Session, solution: NodeId, rival: NodeId, width: usize) -> Vec<Line<'static>> {
    let rival_label = session.label(rival);
    let witness = match session.query_result(&Query::Witness(solution, rival)) {
        Ok(QueryResult::Witness(Some(witness))) => witness,
        Ok(_) => {
            let sentence = format!("Allows no run that {rival_label} forbids.");
            return vec![line(sentence, STRONG)];
        }
        Err(placeholder) => return vec![line(placeholder, FAINT)],
    };
    let heading = format!(
        "Allows this; {rival_label} forbids it ({}):",
        witness.breaks
    );
    let waveform = Waveform {
        shown: Some(&witness.variables),
        ..Waveform::new(session.exploration.problem.spec.variables(), &witness.run)
    };
    let mut lines = vec![line(heading, STRONG)];
    lines.extend(waveform.lines(width));
    lines
}
