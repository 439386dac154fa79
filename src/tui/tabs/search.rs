//! Tab 2: the queue, the graph and the selected node.

use std::collections::BTreeSet;

use itertools::Itertools;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::plays::PlaysTab;
use super::{Tab, WIDE};
use crate::base::{counted, listed};
use crate::present::graph_dot;
use crate::record::{Decisions, NodeId, ROOT, Rejection, Status, Title};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Query, Request};
use crate::tui::keys::Action;
use crate::tui::popups::{Content, Prompt};
use crate::tui::session::{Intent, Session};
use crate::tui::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{formula, graph, line};

const QUEUE: Pane = Pane("queue");
const GRAPH: Pane = Pane("graph");
const NODE: Pane = Pane("node");

/// What the graph shows: its name, and the statuses whose nodes it keeps, with the routes to them.
const FILTERS: [(&str, &[Status]); 5] = [
    ("Graph", &Status::ALL),
    (
        "Graph: live nodes",
        &[
            Status::Solution,
            Status::Realisable,
            Status::Unrealisable,
            Status::Queued,
            Status::Unknown,
        ],
    ),
    ("Graph: routes to solutions", &[Status::Solution]),
    (
        "Graph: routes to the queue",
        &[Status::Queued, Status::Unknown],
    ),
    ("Graph: every node", &Status::ALL),
];

#[derive(Default)]
pub struct SearchTab {
    rows: Vec<graph::Row>,
    /// The node that the cursors were last put on, unless the rows have changed since.
    pointed_at: Option<NodeId>,
    folded: BTreeSet<NodeId>,
    /// The nodes whose dead ends the person has asked to see, and how many each other node hides.
    opened: BTreeSet<NodeId>,
    hidden: Vec<usize>,
    filter: usize,
    needle: String,
    against_original: bool,
}

/// A settled node that leads nowhere: an attempt that failed, or that another has made needless.
fn is_filler(session: &Session, id: NodeId) -> bool {
    let record = &session.exploration.record;
    let is_attempt = matches!(
        record.node(id).title,
        Title::Demands { .. } | Title::Excused { .. } | Title::MostPreferred | Title::Saved(_)
    );
    let is_dead_end = match session.view.statuses[id] {
        Status::Redundant => true,
        Status::Unrealisable | Status::Realisable => is_attempt,
        _ => false,
    };
    is_dead_end && id != ROOT && !session.view.is_waiting[id] && record.children(id).is_empty()
}

impl SearchTab {
    pub const NAME: &str = "Search";

    fn lay_out_graph(&mut self, session: &Session) {
        let (record, statuses) = (&session.exploration.record, &session.view.statuses);
        let wanted = FILTERS[self.filter].1;
        let is_wanted = |id: NodeId| {
            wanted.contains(&statuses[id])
                || session.view.is_waiting[id] && wanted.contains(&Status::Queued)
        };
        let mut shown: Vec<bool> = (0..statuses.len()).map(is_wanted).collect();
        let mut pending: Vec<NodeId> = (0..shown.len())
            .filter(|&id| shown[id] && self.filter > 0)
            .collect();
        while let Some(id) = pending.pop() {
            let parents = record
                .parents(id)
                .into_iter()
                .map(|parent| parent.0)
                .filter(|&parent| statuses[parent] != Status::Pruned);
            pending.extend(parents.filter(|&parent| !std::mem::replace(&mut shown[parent], true)));
        }
        self.hidden = vec![0; shown.len()];
        for id in (0..shown.len()).filter(|&id| self.filter == 0 && is_filler(session, id)) {
            let parent = self.parent(session, id);
            if !self.opened.contains(&parent) {
                (shown[id], self.hidden[parent]) = (false, self.hidden[parent] + 1);
            }
        }
        self.rows = graph::layout(record, |id| shown[id], |id| self.folded.contains(&id));
        self.pointed_at = None;
    }

    fn find(&mut self, session: &mut Session, needle: Option<String>, backwards: bool) {
        self.needle = needle.unwrap_or_else(|| self.needle.clone());
        let (rows, needle) = (&self.rows, self.needle.to_lowercase());
        let here = rows
            .iter()
            .position(|row| row.node == session.selected)
            .unwrap_or(0);
        let is_match = |&id: &NodeId| match needle.trim_start_matches('#').parse::<NodeId>() {
            Ok(number) => number == id,
            Err(_) => {
                session.view.statuses[id].word() == needle
                    || session
                        .exploration
                        .title(id)
                        .to_lowercase()
                        .contains(&needle)
            }
        };
        let mut around = (1..=rows.len()).map(|distance| {
            rows[(here
                + if backwards {
                    rows.len() - distance
                } else {
                    distance
                })
                % rows.len()]
            .node
        });
        match around.find(is_match) {
            Some(id) => {
                session.selected = id;
                session.say(format!(
                    "Found #{id}; n and N go to the next and the previous match."
                ));
            }
            None => session.say(format!("No node in sight matches \"{}\".", self.needle)),
        }
    }

    fn parent(&self, session: &Session, id: NodeId) -> NodeId {
        session
            .exploration
            .record
            .parents(id)
            .first()
            .map_or(ROOT, |parent| parent.0)
    }

    fn graph_line(&self, session: &Session, row: &graph::Row) -> Line<'static> {
        let parents = session.exploration.record.parents(row.node);
        let operators: BTreeSet<&str> = parents
            .iter()
            .map(|parent| parent.1.operator.word())
            .collect();
        let mut text = session.node_line(row.node).spans;
        let (mark, title) = (text.remove(0), text.remove(0));
        let (number, words) = title
            .content
            .trim_start()
            .split_once(' ')
            .unwrap_or_default();
        let origin = if row.is_detached {
            format!(" (from #{})", self.parent(session, row.node))
        } else {
            String::new()
        };
        Line::from(vec![
            span(&row.lanes[0], FAINT),
            mark,
            span(format!(" {}", row.lanes[1]), FAINT),
            span(format!("{number}{origin} "), title.style),
            span(
                if operators.is_empty() {
                    String::new()
                } else {
                    format!("[{}] ", Vec::from_iter(operators).join(", "))
                },
                ACCENT,
            ),
            span(
                if self.folded.contains(&row.node) {
                    "▸ folded: "
                } else {
                    ""
                },
                STRONG,
            ),
            span(words, title.style),
            span(
                match self.hidden[row.node] {
                    0 => String::new(),
                    count => format!(" ▸ {}", counted(count, "dead end")),
                },
                FAINT,
            ),
            text.remove(0),
        ])
    }

    /// Why a node is in the state that it is in.
    fn standing(&self, session: &Session, id: NodeId) -> Line<'static> {
        let (node, decisions) = (
            session.exploration.record.node(id),
            session.exploration.decisions(),
        );
        let kept: Vec<usize> = session
            .exploration
            .gives_way(id)
            .into_iter()
            .filter(|guarantee| decisions.keep.contains(guarantee))
            .collect();
        let text = match session.view.statuses[id] {
            Status::Pruned if decisions.pruned.contains(&id) => {
                "You pruned it; x restores it.".to_owned()
            }
            Status::Pruned if !kept.is_empty() => {
                format!(
                    "Skipped: you keep {}.",
                    listed(session.exploration.problem.spec.names(&kept))
                )
            }
            Status::Pruned => {
                "Skipped: every route to it is pruned, or rests on other conditions.".to_owned()
            }
            Status::Solution => {
                return line(
                    format!(
                        "A solution: {}. Enter chooses it.",
                        session.exploration.labels(id)
                    ),
                    GOOD,
                );
            }
            Status::Redundant => match (&node.redundant, &node.adaptation) {
                (_, Some(adaptation)) => format!(
                    "Left out: {} is at least as preferred.",
                    listed(
                        adaptation
                            .matched_by
                            .iter()
                            .take(1)
                            .map(|other| format!("#{other}"))
                    )
                ),
                (reason, _) => format!("Skipped: {}", reason.iter().join("")),
            },
            Status::Queued if node.is_offered => {
                "Another way to settle the conflict; e explores it.".to_owned()
            }
            _ if session.view.is_waiting[id] && node.story.is_none() && id != ROOT => {
                "Waiting in the queue; e expands it now.".to_owned()
            }
            _ if id == ROOT && node.story.is_none() => {
                "The specification as you gave it.".to_owned()
            }
            _ => node
                .rejected
                .as_ref()
                .map_or_else(|| session.exploration.story(id), Rejection::to_string),
        };
        line(text, PLAIN)
    }

    fn node_details(&self, session: &Session, width: usize) -> Vec<Line<'static>> {
        let (id, spec) = (session.selected, &session.exploration.problem.spec);
        // The step's own sentence is on the screen already.
        let mut lines: Vec<Line> = Some(self.standing(session, id))
            .filter(|standing| !session.sentence.starts_with(&standing.to_string()))
            .into_iter()
            .collect();
        lines.extend(
            session
                .exploration
                .foul_warning(id)
                .map(|warning| line(format!("{warning} Key 3 shows the play."), BAD)),
        );
        lines.extend(formula::changes(
            &session.exploration,
            if self.against_original {
                ROOT
            } else {
                self.parent(session, id)
            },
            id,
        ));
        match session.core_of(id) {
            Some(Ok(core)) => {
                lines.push(Line::from(vec![
                    span("Core: ", STRONG),
                    span(listed(spec.names(&core.guarantees)), PLAIN),
                ]));
                lines.extend(session.glossary(&core.guarantees));
                lines.push(Line::from(vec![
                    span("Play: ", STRONG),
                    span(core.play.summary() + " Enter opens it.", PLAIN),
                ]));
                lines.extend(
                    Waveform {
                        variables: spec.variables(),
                        run: &core.play.run(),
                        shown: Some(&core.variables),
                        marked: &[],
                        time: None,
                    }
                    .lines(width),
                );
            }
            Some(Err(waiting)) => lines.push(line(format!("Core and play: {waiting}"), FAINT)),
            None => {}
        }
        lines
    }
}

impl Tab for SearchTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "Each node is a candidate specification. It is realisable if some controller can keep its guarantees. If \
            none can, a core names the guarantees at fault, and each may give way in turn. Then as much as possible is won back."
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        &[GRAPH, NODE, QUEUE]
    }

    fn refresh(&mut self, session: &Session) {
        self.lay_out_graph(session);
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        session
            .explanation_query(session.selected)
            .filter(|_| !session.is_running)
            .into_iter()
            .collect()
    }

    fn enter(&mut self, needle: String, session: &mut Session) {
        self.find(session, Some(needle), false);
    }

    fn node_at(&self, pane: Pane, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        match pane {
            QUEUE => session.view.queue.get(cursors.get(pane).row).copied(),
            GRAPH => self.rows.get(cursors.get(pane).row).map(|row| row.node),
            _ => None,
        }
    }

    fn act(&mut self, session: &mut Session, action: Action, _: &mut Cursors) -> bool {
        let (id, status) = (session.selected, session.view.statuses[session.selected]);
        let is_waiting = session.view.is_waiting[id] || status == Status::Unknown;
        match action {
            Action::Prune => session.prune(id),
            Action::Select | Action::Expand if is_waiting => {
                session.commands.push_back(Request::Expand(id))
            }
            Action::Select if status == Status::Solution => session.choose(id),
            Action::Select if session.has_play(id) => {
                session.intents.push(Intent::Show(PlaysTab::NAME))
            }
            Action::Select => session.say(format!(
                "#{id} is no solution; solutions are marked ★, and listed on tab 4."
            )),
            Action::Raise | Action::Lower if session.view.is_waiting[id] => {
                let (verb, end, change): (_, _, fn(&mut Decisions, NodeId)) =
                    if action == Action::Raise {
                        ("promote", "front", Decisions::promote)
                    } else {
                        ("defer", "back", Decisions::defer)
                    };
                session.decide(
                    format!("{verb} #{id}"),
                    format!("Moved #{id} to the {end} of the queue."),
                    |decisions| change(decisions, id),
                );
            }
            Action::Expand | Action::Raise | Action::Lower => {
                session.say(format!("#{id} is not in the queue."))
            }
            Action::Fold => {
                if !self.folded.remove(&id) {
                    if self.hidden[id] > 0 {
                        self.opened.insert(id);
                    } else if !self.opened.remove(&id) {
                        self.folded.insert(id);
                    }
                }
                self.lay_out_graph(session);
            }
            Action::Filter => {
                self.filter = (self.filter + 1) % FILTERS.len();
                self.lay_out_graph(session);
            }
            Action::Find => session.open(Prompt::line("Find a node by text, status or number")),
            Action::FindNext | Action::FindPrevious => {
                self.find(session, None, action == Action::FindPrevious)
            }
            Action::Parent => session.selected = self.parent(session, id),
            Action::Follow => {
                session.follows ^= true;
                session.say(if session.follows {
                    "The selection follows the search."
                } else {
                    "The selection stays where you put it."
                });
            }
            Action::Baseline => self.against_original ^= true,
            Action::ExportDot => {
                let graph = Content::Text(graph_dot(&session.exploration));
                session.open(Prompt::file(
                    session,
                    "Export the graph to",
                    "graph",
                    "dot",
                    graph,
                ));
            }
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        if self.pointed_at.replace(session.selected) != Some(session.selected) {
            canvas.cursors.of(NODE).row = 0;
            let row_of = |id| self.rows.iter().position(|row| row.node == id);
            // A node that is folded or filtered away is stood for by its nearest shown ancestor.
            let mut ancestors = std::iter::successors(Some(session.selected), |&id| {
                (id != ROOT).then(|| self.parent(session, id).min(id - 1))
            });
            canvas.cursors.of(GRAPH).row = ancestors.find_map(row_of).unwrap_or(0);
            canvas.cursors.of(QUEUE).row = session
                .view
                .queue
                .iter()
                .position(|&id| id == session.selected)
                .unwrap_or(0);
        }
        let [queue, graph, node] = if area.width >= WIDE {
            let [left, node] = Layout::horizontal([Fill(1), Fill(1)]).areas(area);
            let [graph, queue] = Layout::vertical([Fill(3), Fill(1)]).areas(left);
            [queue, graph, node]
        } else {
            let [top, node] = Layout::vertical([Fill(6), Fill(5)]).areas(area);
            let [graph, queue] =
                Layout::horizontal([Fill(1), Length(area.width * 7 / 20)]).areas(top);
            [queue, graph, node]
        };
        let (waiting, rows) = (&session.view.queue, &self.rows);
        let empty = [line("Nothing is waiting.", FAINT)];
        let title = format!("Queue ({})", waiting.len());
        canvas.list(
            QUEUE,
            queue,
            &title,
            if waiting.is_empty() { &empty } else { &[] },
            waiting.len(),
            |index| session.node_line(waiting[index]),
        );
        canvas.list(
            GRAPH,
            graph,
            FILTERS[self.filter].0,
            &[],
            rows.len(),
            |index| self.graph_line(session, &rows[index]),
        );
        let baseline = if self.against_original {
            "the original".to_owned()
        } else {
            format!("#{}", self.parent(session, session.selected))
        };
        let change = if session.selected == ROOT {
            String::new()
        } else {
            format!(", against {baseline}")
        };
        let title = format!(
            "#{} {}{change}",
            session.selected,
            session.view.statuses[session.selected].word()
        );
        canvas.text(
            NODE,
            node,
            &title,
            &self.node_details(session, inside(node).width.into()),
        );
    }
}
