//! The node pane: why the selected node has its status, what it changes, and its core and play.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{NODE, parent_of};
use crate::base::listed;
use crate::oracle::Core;
use crate::present::node_tag;
use crate::record::{Node, NodeId, ROOT, Status};
use crate::tui::canvas::{Canvas, text_width};
use crate::tui::session::{CoreLookup, Session};
use crate::tui::theme::{FAINT, GOOD, PLAIN, STRONG, span};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{caveat_lines, change_lines, line, uncovered_run_lines};

/// What the selected node's formulas are compared with.
#[derive(Clone, Copy, Default)]
pub enum Baseline {
    #[default]
    Parent,
    Original,
}

impl Baseline {
    pub fn other(self) -> Self {
        match self {
            Self::Parent => Self::Original,
            Self::Original => Self::Parent,
        }
    }

    fn node(self, session: &Session) -> NodeId {
        match self {
            Self::Parent => parent_of(session, session.selected),
            Self::Original => ROOT,
        }
    }

    fn in_words(self, session: &Session) -> String {
        match self {
            Self::Parent => node_tag(self.node(session)),
            Self::Original => "the original".to_owned(),
        }
    }
}

pub fn draw(session: &Session, canvas: &mut Canvas, area: Rect, baseline: Baseline) {
    let id = session.selected;
    let status = session.view.statuses[id];
    let mut title = format!("{} {}", node_tag(id), status.word());
    if id != ROOT {
        title += &format!(", against {}", baseline.in_words(session));
    }

    let mut lines = Vec::new();
    let style = if status == Status::Solution {
        GOOD
    } else {
        PLAIN
    };
    let reason = line(reason_for_status(session, id), style);
    // Just after a step, the same sentence is under the panes.
    if !session.sentence.starts_with(&reason.to_string()) {
        lines.push(reason);
    }
    lines.extend(caveat_lines(&session.exploration, id));
    lines.extend(change_lines(
        &session.exploration,
        baseline.node(session),
        id,
    ));
    let width = text_width(area);
    lines.extend(uncovered_run_lines(&session.exploration, id, width));
    match session.look_up_core(id) {
        CoreLookup::Found(core) => lines.extend(core_lines(session, core, width)),
        CoreLookup::Waiting(placeholder) => {
            lines.push(line(format!("Core and play: {placeholder}"), FAINT));
        }
        CoreLookup::Absent => {}
    }
    canvas.draw_text(NODE, area, &title, &lines);
}

fn reason_for_status(session: &Session, id: NodeId) -> String {
    let exploration = &session.exploration;
    let node = exploration.record.node(id);
    let is_unexpanded = node.event.is_none();
    match session.view.statuses[id] {
        Status::Pruned => reason_for_pruning(session, id),
        Status::Solution => format!("A solution: {}. Enter chooses it.", exploration.labels(id)),
        Status::Redundant => reason_for_redundancy(node),
        Status::Queued if node.is_offered => {
            "Another way to settle the conflict; e explores it.".to_owned()
        }
        _ if is_unexpanded && id == ROOT => "The specification as you gave it.".to_owned(),
        _ if is_unexpanded && session.view.is_waiting[id] => {
            "Waiting in the queue; e expands it now.".to_owned()
        }
        _ => match &node.rejected {
            Some(rejection) => rejection.to_string(),
            None => exploration.event_sentence(id),
        },
    }
}

fn reason_for_pruning(session: &Session, id: NodeId) -> String {
    let exploration = &session.exploration;
    let decisions = exploration.decisions();
    if decisions.pruned.contains(&id) {
        return "You pruned it; x restores it.".to_owned();
    }
    let mut kept = exploration.gives_way(id);
    kept.retain(|guarantee| decisions.keep.contains(guarantee));
    if kept.is_empty() {
        "Skipped: every route to it is pruned, or rests on other conditions.".to_owned()
    } else {
        format!("Skipped: you keep {}.", exploration.listed_names(&kept))
    }
}

fn reason_for_redundancy(node: &Node) -> String {
    if let Some(adaptation) = &node.adaptation {
        let rival = adaptation.matched_by.first().map(|&rival| node_tag(rival));
        return format!("Left out: {} is at least as preferred.", listed(rival));
    }
    match &node.redundant {
        Some(redundancy) => format!("Skipped: {redundancy}"),
        None => "Skipped: ".to_owned(),
    }
}

fn core_lines(session: &Session, core: &Core, width: usize) -> Vec<Line<'static>> {
    let mut lines = vec![Line::from(vec![
        span("Core: ", STRONG),
        span(session.exploration.listed_names(&core.guarantees), PLAIN),
    ])];
    lines.extend(session.glossary(&core.guarantees));
    lines.push(Line::from(vec![
        span("Play: ", STRONG),
        span(core.play.summary() + " Enter opens it.", PLAIN),
    ]));
    let run = core.play.to_trace();
    let waveform = Waveform {
        shown: Some(&core.variables),
        ..Waveform::new(session.exploration.problem.spec.variables(), &run)
    };
    lines.extend(waveform.lines(width));
    lines
}
