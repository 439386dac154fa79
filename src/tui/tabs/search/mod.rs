//! Tab 2: the graph of the search, its queue, and the selected node.

mod details;
mod filter;
mod find;
mod graph;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use self::details::Baseline;
use self::find::Direction;
use self::graph::GraphPane;
use super::plays::PlaysTab;
use super::{Tab, is_wide, side_pane_width};
use crate::present::{graph_dot, node_tag};
use crate::record::{NodeId, ROOT, Status};
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::engine::{EngineRequest, Query};
use crate::tui::keys::Action;
use crate::tui::popups::{FileContent, FileOffer, ask_for_text, offer_file};
use crate::tui::session::Session;
use crate::tui::theme::FAINT;
use crate::tui::widgets::line;

const QUEUE: Pane = Pane("queue");
const GRAPH: Pane = Pane("graph");
const NODE: Pane = Pane("node");

#[derive(Default)]
pub struct SearchTab {
    graph: GraphPane,
    /// The node that the cursors were last put on; `None` if the rows have changed since.
    cursors_on: Option<NodeId>,
    /// What the person last asked to find among the nodes.
    find_text: String,
    baseline: Baseline,
}

impl Tab for SearchTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "Each node is a candidate specification. It is realisable if some controller can keep its \
         guarantees. If none can, a core names the guarantees at fault, and each may give way in \
         turn. Then as much as possible is won back."
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        &[GRAPH, NODE, QUEUE]
    }

    fn refresh(&mut self, session: &Session) {
        self.graph.lay_out(session);
        self.cursors_on = None;
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        if session.is_running {
            return Vec::new();
        }
        Vec::from_iter(session.explanation_query(session.selected))
    }

    fn receive_text(&mut self, find_text: String, session: &mut Session) {
        self.find_text = find_text;
        self.select_match(session, Direction::Forwards);
    }

    fn node_at(&self, pane: Pane, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        let row = cursors.get(pane).row;
        match pane {
            QUEUE => session.view.queue.get(row).copied(),
            GRAPH => self.graph.rows().get(row).map(|row| row.node),
            _ => None,
        }
    }

    fn act(&mut self, session: &mut Session, action: Action, _: &mut Cursors) -> bool {
        let id = session.selected;
        let is_queued = session.view.is_waiting[id];
        let can_expand = is_queued || session.view.statuses[id] == Status::Unknown;
        match action {
            Action::Prune => session.prune(id),
            Action::Select | Action::Expand if can_expand => {
                session.submit(EngineRequest::Expand(id))
            }
            Action::Select => open_node(session, id),
            Action::Raise if is_queued => promote(session, id),
            Action::Lower if is_queued => defer(session, id),
            Action::Expand | Action::Raise | Action::Lower => {
                session.say(format!("{} is not in the queue.", node_tag(id)));
            }
            Action::Fold => {
                self.graph.toggle_fold(id);
                self.refresh(session);
            }
            Action::Filter => {
                self.graph.cycle_filter();
                self.refresh(session);
            }
            Action::Find => ask_for_text(session, "Find a node by text, status or number"),
            Action::FindNext => self.select_match(session, Direction::Forwards),
            Action::FindPrevious => self.select_match(session, Direction::Backwards),
            Action::Parent => session.selected = parent_of(session, id),
            Action::Follow => toggle_following(session),
            Action::Baseline => self.baseline = self.baseline.other(),
            Action::ExportDot => offer_export(session),
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        if self.cursors_on != Some(session.selected) {
            self.move_cursors_to_selection(session, canvas.cursors);
        }
        let areas = Areas::split(area);
        draw_queue(session, canvas, areas.queue);
        self.graph.draw(session, canvas, areas.graph);
        details::draw(session, canvas, areas.node, self.baseline);
    }
}

impl SearchTab {
    pub const NAME: &str = "Search";

    fn select_match(&self, session: &mut Session, direction: Direction) {
        match find::next_match(session, self.graph.rows(), &self.find_text, direction) {
            Some(id) => {
                session.selected = id;
                session.say(format!(
                    "Found {}; n and N go to the next and the previous match.",
                    node_tag(id)
                ));
            }
            None => session.say(format!("No node in sight matches \"{}\".", self.find_text)),
        }
    }

    fn move_cursors_to_selection(&mut self, session: &Session, cursors: &mut Cursors) {
        let selected = session.selected;
        let place_in_queue = session.view.queue.iter().position(|&id| id == selected);
        cursors.get_mut(NODE).row = 0;
        cursors.get_mut(GRAPH).row = self.graph.nearest_row(session, selected);
        cursors.get_mut(QUEUE).row = place_in_queue.unwrap_or(0);
        self.cursors_on = Some(selected);
    }
}

struct Areas {
    queue: Rect,
    graph: Rect,
    node: Rect,
}

impl Areas {
    fn split(area: Rect) -> Self {
        if is_wide(area) {
            let [left, node] = Layout::horizontal([Fill(1), Fill(1)]).areas(area);
            let [graph, queue] = Layout::vertical([Fill(3), Fill(1)]).areas(left);
            Self { queue, graph, node }
        } else {
            let [top, node] = Layout::vertical([Fill(6), Fill(5)]).areas(area);
            let [graph, queue] =
                Layout::horizontal([Fill(1), Length(side_pane_width(area))]).areas(top);
            Self { queue, graph, node }
        }
    }
}

fn draw_queue(session: &Session, canvas: &mut Canvas, area: Rect) {
    let queue = &session.view.queue;
    let title = format!("Queue ({})", queue.len());
    let mut header = Vec::new();
    if queue.is_empty() {
        header.push(line("Nothing is waiting.", FAINT));
    }
    canvas.draw_list(QUEUE, area, &title, &header, queue.len(), |index| {
        session.node_line(queue[index])
    });
}

/// The node that `id` was made from. The root counts as its own parent.
fn parent_of(session: &Session, id: NodeId) -> NodeId {
    session.exploration.record.first_parent(id).unwrap_or(ROOT)
}

/// Chooses a solution, or shows the play of a node that has one.
fn open_node(session: &mut Session, id: NodeId) {
    if session.is_solution(id) {
        session.choose(id);
    } else if session.has_play(id) {
        session.show_tab(PlaysTab::NAME);
    } else {
        session.say(format!(
            "{} is no solution; solutions are marked ★, and listed on tab 4.",
            node_tag(id)
        ));
    }
}

fn promote(session: &mut Session, id: NodeId) {
    let node = node_tag(id);
    session.decide(
        format!("promote {node}"),
        format!("Moved {node} to the front of the queue."),
        |decisions| decisions.promote(id),
    );
}

fn defer(session: &mut Session, id: NodeId) {
    let node = node_tag(id);
    session.decide(
        format!("defer {node}"),
        format!("Moved {node} to the back of the queue."),
        |decisions| decisions.defer(id),
    );
}

fn toggle_following(session: &mut Session) {
    session.follows_search = !session.follows_search;
    session.say(if session.follows_search {
        "The selection follows the search."
    } else {
        "The selection stays where you put it."
    });
}

fn offer_export(session: &mut Session) {
    let offer = FileOffer {
        title: "Export the graph to",
        suffix: "graph",
        extension: "dot",
        content: FileContent::Text(graph_dot(&session.exploration)),
    };
    offer_file(session, offer);
}
