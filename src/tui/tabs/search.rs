//! Tab 2: the queue, the graph and the selected node.

use std::collections::BTreeSet;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::{Tab, WIDE};
use crate::adapt::{Decisions, NodeId, ROOT, Status};
use crate::text::listed;
use crate::tui::canvas::{Canvas, Pane, inside};
use crate::tui::engine::Request;
use crate::tui::explorer::Explorer;
use crate::tui::keys::Action;
use crate::tui::prompt::Purpose;
use crate::tui::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, STRONG, glyph, span};
use crate::tui::widgets::{formula, graph, line};

/// What the graph shows: its name, and the statuses whose nodes it keeps, with the routes to them.
const FILTERS: [(&str, &[Status]); 4] = [
    ("Graph", &Status::ALL),
    (
        "Graph: live nodes",
        &[Status::Solution, Status::Realisable, Status::Unrealisable, Status::Queued, Status::Unknown],
    ),
    ("Graph: routes to solutions", &[Status::Solution]),
    ("Graph: routes to the queue", &[Status::Queued, Status::Unknown]),
];

pub struct SearchView {
    pub rows: Vec<graph::Row>,
    pub follows: bool,
    /// Whether the cursors have yet to move to the selected node.
    pub is_cursor_stale: bool,
    folded: BTreeSet<NodeId>,
    filter: usize,
    needle: String,
    against_original: bool,
}

impl Default for SearchView {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            follows: true,
            is_cursor_stale: true,
            folded: BTreeSet::new(),
            filter: 0,
            needle: String::new(),
            against_original: false,
        }
    }
}

impl Explorer {
    pub fn lay_out_graph(&mut self) {
        let (record, statuses) = (&self.exploration.record, &self.outlook.statuses);
        let mut shown: Vec<bool> =
            statuses.iter().map(|status| FILTERS[self.search.filter].1.contains(status)).collect();
        let mut pending: Vec<NodeId> = (0..shown.len()).filter(|&id| shown[id] && self.search.filter > 0).collect();
        while let Some(id) = pending.pop() {
            let parents = record
                .parents(id)
                .into_iter()
                .map(|parent| parent.0)
                .filter(|&parent| statuses[parent] != Status::Pruned);
            pending.extend(parents.filter(|&parent| !std::mem::replace(&mut shown[parent], true)));
        }
        self.search.rows = graph::layout(record, |id| shown[id], |id| self.search.folded.contains(&id));
        self.search.is_cursor_stale = true;
    }

    pub fn find(&mut self, needle: Option<String>, backwards: bool) {
        self.search.needle = needle.unwrap_or_else(|| self.search.needle.clone());
        let (rows, needle) = (&self.search.rows, self.search.needle.to_lowercase());
        let here = rows.iter().position(|row| row.node == self.selected).unwrap_or(0);
        let is_match = |&id: &NodeId| match needle.trim_start_matches('#').parse::<NodeId>() {
            Ok(number) => number == id,
            Err(_) => {
                self.outlook.statuses[id].word() == needle
                    || self.exploration.record.node(id).title.to_lowercase().contains(&needle)
            }
        };
        let mut around = (1..=rows.len())
            .map(|distance| rows[(here + if backwards { rows.len() - distance } else { distance }) % rows.len()].node);
        match around.find(is_match) {
            Some(id) => {
                self.select(id);
                self.say(format!("Found #{id}; n and N go to the next and the previous match."));
            }
            None => self.say(format!("No node in sight matches \"{}\".", self.search.needle)),
        }
    }

    pub fn prune(&mut self, id: NodeId) {
        match self.outlook.statuses[id] {
            _ if id == ROOT => self.say("The original cannot be pruned; select a node under it."),
            Status::Pruned if self.exploration.decisions().pruned.contains(&id) => {
                self.decide(format!("restore #{id}"), format!("Restored #{id}."), |decisions| {
                    _ = decisions.pruned.remove(&id)
                });
            }
            Status::Pruned => self.say(format!("#{id} is cut off already.")),
            _ => self.decide(
                format!("prune #{id}"),
                format!("Pruned #{id}, with all that only it reaches. u undoes this."),
                |decisions| {
                    decisions.pruned.insert(id);
                },
            ),
        }
    }

    pub fn act_on_search(&mut self, action: Action) -> bool {
        let (id, status) = (self.selected, self.outlook.statuses[self.selected]);
        let is_waiting = matches!(status, Status::Queued | Status::Unknown);
        match action {
            Action::Prune => self.prune(id),
            Action::Select | Action::Expand if is_waiting => self.commands.push_back(Request::Expand(id)),
            Action::Select if status == Status::Solution => self.choose(id),
            Action::Select if self.plays.nodes.contains(&id) => self.show(Tab::Plays),
            Action::Select => self.say(format!("#{id} is no solution; solutions are marked ★, and listed on tab 4.")),
            Action::Raise | Action::Lower if status == Status::Queued => {
                let (verb, end, change): (_, _, fn(&mut Decisions, NodeId)) = if action == Action::Raise {
                    ("promote", "front", Decisions::promote)
                } else {
                    ("defer", "back", Decisions::defer)
                };
                self.decide(format!("{verb} #{id}"), format!("Moved #{id} to the {end} of the queue."), |decisions| {
                    change(decisions, id)
                });
            }
            Action::Expand | Action::Raise | Action::Lower => self.say(format!("#{id} is not in the queue.")),
            Action::Fold => {
                let _ = self.search.folded.remove(&id) || self.search.folded.insert(id);
                self.lay_out_graph();
            }
            Action::Filter => {
                self.search.filter = (self.search.filter + 1) % FILTERS.len();
                self.lay_out_graph();
            }
            Action::Find => self.prompt(Purpose::Find),
            Action::FindNext | Action::FindPrevious => self.find(None, action == Action::FindPrevious),
            Action::Parent => self.select(self.parent(id)),
            Action::Follow => {
                self.search.follows ^= true;
                self.say(if self.search.follows {
                    "The selection follows the search."
                } else {
                    "The selection stays where you put it."
                });
            }
            Action::Baseline => self.search.against_original ^= true,
            Action::ExportDot => self.prompt(Purpose::GraphDot),
            _ => return false,
        }
        true
    }

    fn parent(&self, id: NodeId) -> NodeId {
        self.exploration.record.parents(id).first().map_or(ROOT, |parent| parent.0)
    }

    /// The glyph, number and title of a node.
    pub fn node_line(&self, id: NodeId) -> Line<'static> {
        let style = if matches!(self.outlook.statuses[id], Status::Pruned | Status::Redundant) { FAINT } else { PLAIN };
        Line::from(vec![
            glyph(self.outlook.statuses[id]),
            span(format!(" #{id} {}", self.exploration.record.node(id).title), style),
        ])
    }

    fn graph_line(&self, row: &graph::Row) -> Line<'static> {
        let parents = self.exploration.record.parents(row.node);
        let operators: BTreeSet<&str> = parents.iter().map(|parent| parent.1.operator.as_str()).collect();
        let mut text = self.node_line(row.node).spans;
        let (mark, title) = (text.remove(0), text.remove(0));
        let (number, words) = title.content.trim_start().split_once(' ').unwrap_or_default();
        let origin = if row.is_detached { format!(" (from #{})", self.parent(row.node)) } else { String::new() };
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
            span(if self.search.folded.contains(&row.node) { "▸ folded: " } else { "" }, STRONG),
            span(words, title.style),
        ])
    }

    /// Why a node is in the state that it is in.
    fn standing(&self, id: NodeId) -> Line<'static> {
        let (node, decisions) = (self.exploration.record.node(id), self.exploration.decisions());
        let kept: Vec<usize> =
            self.exploration.gives_way(id).into_iter().filter(|guarantee| decisions.keep.contains(guarantee)).collect();
        let text = match self.outlook.statuses[id] {
            Status::Pruned if decisions.pruned.contains(&id) => "You pruned it; x restores it.".to_owned(),
            Status::Pruned if !kept.is_empty() => {
                format!("Skipped: you keep {}.", listed(self.exploration.problem.spec.names(&kept)))
            }
            Status::Pruned => "Skipped: every route to it is pruned, or rests on other conditions.".to_owned(),
            Status::Solution => {
                return line(format!("A solution: {}. Enter chooses it.", self.exploration.labels(id)), GOOD);
            }
            Status::Redundant => match (&node.redundant, &node.adaptation) {
                (_, Some(adaptation)) => format!(
                    "Left out: {} is at least as preferred.",
                    listed(adaptation.matched_by.iter().take(1).map(|other| format!("#{other}")))
                ),
                (reason, _) => format!("Skipped: {}", reason.as_deref().unwrap_or_default()),
            },
            Status::Queued if node.is_offered => "Another way to settle the conflict; e explores it.".to_owned(),
            Status::Queued if node.story.is_empty() => "Waiting in the queue; e expands it now.".to_owned(),
            _ if id == ROOT && node.story.is_empty() => "The specification as you gave it.".to_owned(),
            _ => node.rejected.clone().unwrap_or_else(|| node.story.clone()),
        };
        line(text, PLAIN)
    }

    fn node_details(&self, width: usize) -> Vec<Line<'static>> {
        let (id, spec) = (self.selected, &self.exploration.problem.spec);
        // The step's own sentence is on the screen already.
        let mut lines: Vec<Line> = Some(self.standing(id))
            .filter(|standing| !self.sentence.starts_with(&standing.to_string()))
            .into_iter()
            .collect();
        lines.extend(
            self.exploration.foul_warning(id).map(|warning| line(format!("{warning} Tab 3 shows the play."), BAD)),
        );
        lines.extend(formula::changes(
            &self.exploration,
            if self.search.against_original { ROOT } else { self.parent(id) },
            id,
        ));
        match self.core_of(id) {
            Some(Ok(core)) => {
                lines.push(Line::from(vec![span("Core: ", STRONG), span(listed(spec.names(&core.guarantees)), PLAIN)]));
                lines.push(Line::from(vec![
                    span("Play: ", STRONG),
                    span(core.play.summary() + " Enter opens it.", PLAIN),
                ]));
                lines.extend(self.play_lines(&core.play, Some(&core.variables), width));
            }
            Some(Err(waiting)) => lines.push(line(format!("Core and play: {waiting}"), FAINT)),
            None => {}
        }
        lines
    }

    pub fn draw_search(&mut self, canvas: &mut Canvas, area: Rect) {
        if std::mem::take(&mut self.search.is_cursor_stale) {
            let row_of = |id| self.search.rows.iter().position(|row| row.node == id);
            // A node that is folded or filtered away is stood for by its nearest shown ancestor.
            let mut ancestors =
                std::iter::successors(Some(self.selected), |&id| (id != ROOT).then(|| self.parent(id).min(id - 1)));
            canvas.cursors.of(Pane::Graph).row = ancestors.find_map(row_of).unwrap_or(0);
            canvas.cursors.of(Pane::Queue).row =
                self.outlook.queue.iter().position(|&id| id == self.selected).unwrap_or(0);
        }
        let [queue, graph, node] = if area.width >= WIDE {
            let [left, node] = Layout::horizontal([Fill(1), Fill(1)]).areas(area);
            let [graph, queue] = Layout::vertical([Fill(3), Fill(1)]).areas(left);
            [queue, graph, node]
        } else {
            let [top, node] = Layout::vertical([Fill(6), Fill(5)]).areas(area);
            let [graph, queue] = Layout::horizontal([Fill(1), Length(area.width * 7 / 20)]).areas(top);
            [queue, graph, node]
        };
        let (waiting, rows) = (&self.outlook.queue, &self.search.rows);
        let empty = [line("Nothing is waiting.", FAINT)];
        let title = format!("Queue ({})", waiting.len());
        canvas.list(
            Pane::Queue,
            queue,
            &title,
            if waiting.is_empty() { &empty } else { &[] },
            waiting.len(),
            |index| self.node_line(waiting[index]),
        );
        canvas.list(Pane::Graph, graph, FILTERS[self.search.filter].0, &[], rows.len(), |index| {
            self.graph_line(&rows[index])
        });
        let baseline = if self.search.against_original {
            "the original".to_owned()
        } else {
            format!("#{}", self.parent(self.selected))
        };
        let change = if self.selected == ROOT { String::new() } else { format!(", against {baseline}") };
        let title = format!("#{} {}{change}", self.selected, self.outlook.statuses[self.selected].word());
        canvas.text(Pane::Node, node, &title, &self.node_details(inside(node).width.into()));
    }
}
