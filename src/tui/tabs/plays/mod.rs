//! Tab 3: how the environment wins, step by step. The person can also play a node's game here.

mod play;
mod walk;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use self::play::PlayView;
use self::walk::WalkState;
use super::{Tab, is_wide, side_pane_width};
use crate::controller::WalkView;
use crate::record::NodeId;
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::engine::{EngineRequest, Query, WalkCommand};
use crate::tui::keys::{Action, Scope};
use crate::tui::session::Session;
use crate::tui::theme::{FAINT, PLAIN};
use crate::tui::widgets::line;

const PLAY_LIST: Pane = Pane("play_list");
const WAVE: Pane = Pane("wave");
const MOMENT: Pane = Pane("moment");

/// A step that drawing pulls back to the last of any play. Keys can add to it without overflow.
const BEYOND_LAST_STEP: usize = usize::MAX / 2;

#[derive(Default)]
pub struct PlaysTab {
    /// The nodes that have a play, in ascending order.
    nodes: Vec<NodeId>,
    /// Whether the variables that do not matter to the play are shown too.
    shows_all_variables: bool,
    /// The node whose play was drawn last, and so the one that the step cursor belongs to.
    last_drawn: Option<NodeId>,
    /// The game that the person is playing, which takes the place of the plays.
    walk: Option<WalkState>,
}

impl Tab for PlaysTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "A counter-play shows how the environment, within its assumptions, defeats every \
         controller. If you doubt it, play the system yourself."
    }

    fn scope(&self) -> Scope {
        match self.walk {
            Some(_) => WalkState::SCOPE,
            None => Scope(Self::NAME),
        }
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        match self.walk {
            Some(_) => WalkState::PANES,
            None => &[PLAY_LIST, WAVE, MOMENT],
        }
    }

    fn refresh(&mut self, session: &Session) {
        let nodes = session.exploration.record.node_ids();
        self.nodes = nodes.filter(|&id| session.has_play(id)).collect();
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        match self.shown_node(session) {
            Some(id) => Vec::from_iter(session.explanation_query(id)),
            None => Vec::new(),
        }
    }

    fn receive_text(&mut self, condition: String, session: &mut Session) {
        session.submit(EngineRequest::Walk(WalkCommand::Until(condition)));
    }

    fn receive_walk(&mut self, view: &WalkView, command: &WalkCommand, session: &mut Session) {
        let walk = if let WalkCommand::Start(node) = command {
            session.show_tab(Self::NAME);
            WalkState::start(*node, view.clone())
        } else if let Some(earlier) = &self.walk {
            WalkState::new(earlier.node, view.clone())
        } else {
            return;
        };
        session.say(walk.instructions());
        self.walk = Some(walk);
    }

    fn node_at(&self, pane: Pane, _: &Session, cursors: &Cursors) -> Option<NodeId> {
        match pane {
            PLAY_LIST => self.nodes.get(cursors.get(pane).row).copied(),
            _ => None,
        }
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        match (&mut self.walk, action) {
            (Some(_), Action::Back) => {
                self.walk = None;
                session.say("Stopped playing.");
            }
            (Some(walk), _) => return walk.act(session, action, cursors),
            // These move in time whichever pane has the focus.
            (None, Action::Left | Action::Right) => return cursors.try_move(WAVE, action),
            (None, Action::Hide) => self.shows_all_variables = !self.shows_all_variables,
            (None, Action::Walk) => {
                let node = self.shown_node(session).unwrap_or(session.selected);
                session.submit(EngineRequest::Walk(WalkCommand::Start(node)));
            }
            (None, _) => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        if let Some(walk) = &mut self.walk {
            walk.draw(session, canvas, area);
            return;
        }
        let Some(id) = self.shown_node(session) else {
            draw_no_play(canvas, area);
            return;
        };
        // A play opens at its end, which says why the system loses.
        if self.last_drawn != Some(id) {
            self.last_drawn = Some(id);
            canvas.cursors.get_mut(WAVE).column = BEYOND_LAST_STEP;
        }
        let areas = Areas::split(area);
        self.draw_list(session, canvas, areas.list, id);
        match PlayView::look_up(session, id) {
            Ok(mut play) => {
                if self.shows_all_variables {
                    play.show_all_variables();
                }
                play.draw(canvas, areas.wave, areas.moment);
            }
            Err(placeholder) => {
                canvas.draw_text(WAVE, areas.wave, "Play", &[line(placeholder, FAINT)])
            }
        }
    }
}

impl PlaysTab {
    pub const NAME: &str = "Plays";

    /// The node whose play is in sight: the selected one if it has a play, or else the one that
    /// shows why the kept guarantees cannot hold, or else the first.
    fn shown_node(&self, session: &Session) -> Option<NodeId> {
        if self.nodes.binary_search(&session.selected).is_ok() {
            return Some(session.selected);
        }
        self.node_with_kept_core(session)
            .or(self.nodes.first().copied())
    }

    /// The first node with the core that lies within the kept guarantees, if one does.
    fn node_with_kept_core(&self, session: &Session) -> Option<NodeId> {
        let core = session.view.kept_core?;
        let record = &session.exploration.record;
        let mut nodes = self.nodes.iter().copied();
        nodes.find(|&id| record.node(id).core == Some(core))
    }

    fn draw_list(&self, session: &Session, canvas: &mut Canvas, area: Rect, shown: NodeId) {
        canvas.cursors.get_mut(PLAY_LIST).row = self.nodes.binary_search(&shown).unwrap_or(0);
        canvas.draw_list(PLAY_LIST, area, "Plays", &[], self.nodes.len(), |index| {
            session.node_line(self.nodes[index])
        });
    }
}

struct Areas {
    list: Rect,
    wave: Rect,
    moment: Rect,
}

impl Areas {
    fn split(area: Rect) -> Self {
        if is_wide(area) {
            let [list, right] = Layout::horizontal([Fill(1), Fill(2)]).areas(area);
            let [wave, moment] = Layout::vertical([Fill(1), Fill(1)]).areas(right);
            Self { list, wave, moment }
        } else {
            let [top, moment] = Layout::vertical([Fill(1), Fill(1)]).areas(area);
            let [list, wave] =
                Layout::horizontal([Length(side_pane_width(area)), Fill(1)]).areas(top);
            Self { list, wave, moment }
        }
    }
}

fn draw_no_play(canvas: &mut Canvas, area: Rect) {
    let paragraphs = [
        "No counter-play yet.",
        "",
        "When a candidate is unrealisable, the environment has a way to win. This tab shows it \
         step by step.",
        "Space takes a step of the search. Enter lets you play the selected node's game yourself.",
    ];
    let lines = paragraphs.map(|text| line(text, PLAIN));
    canvas.draw_text(PLAY_LIST, area, "Plays", &lines);
}
