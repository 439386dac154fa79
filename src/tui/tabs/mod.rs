//! The tabs. Each has a folder, whose `mod.rs` has the tab's state, keys and layout, and whose
//! other files have its panes.

mod choose;
mod plays;
mod problem;
mod search;

use ratatui::layout::Rect;

use self::choose::ChooseTab;
use self::plays::PlaysTab;
pub use self::problem::ProblemTab;
pub use self::search::SearchTab;
use super::canvas::{Canvas, Cursors, Pane};
use super::engine::{Query, WalkCommand};
use super::keys::{Action, Scope};
use super::session::Session;
use crate::controller::WalkView;
use crate::record::NodeId;

/// From this many columns on, a tab uses its wide layout.
const WIDE: u16 = 130;

/// One view of the session. A tab does no solving: it lists the queries that it needs answered, and
/// draws a placeholder until the session has the results.
pub trait Tab {
    fn name(&self) -> &'static str;

    /// The paragraph that opens the help.
    fn about(&self) -> &'static str;

    /// The part of the key table that applies.
    fn scope(&self) -> Scope {
        Scope(self.name())
    }

    /// The panes that can take the focus. The first has it when the tab opens.
    fn panes(&self, session: &Session) -> &'static [Pane];

    /// Called when the record or the decisions change. Work that grows with the record belongs
    /// here, so that a frame costs only what is in sight.
    fn refresh(&mut self, _session: &Session) {}

    /// What the engine must answer for the tab to be drawn, the most urgent first.
    fn queries(&self, session: &Session) -> Vec<Query>;

    /// Does `action`. Returns false to leave it to the explorer.
    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool;

    /// Takes what the person typed after the tab called `ask_for_text`.
    fn receive_text(&mut self, _text: String, _session: &mut Session) {}

    /// Takes the walk as it stands after `command`.
    fn receive_walk(&mut self, _view: &WalkView, _command: &WalkCommand, _session: &mut Session) {}

    /// The node under the cursor of `pane`, if that pane lists nodes.
    fn node_at(&self, _pane: Pane, _session: &Session, _cursors: &Cursors) -> Option<NodeId> {
        None
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect);
}

/// The tabs, in the order of their number keys. `notes` say how the files were read.
pub fn all_tabs(notes: Vec<String>) -> Vec<Box<dyn Tab>> {
    vec![
        Box::new(ProblemTab::new(notes)),
        Box::<SearchTab>::default(),
        Box::<PlaysTab>::default(),
        Box::<ChooseTab>::default(),
    ]
}

fn is_wide(area: Rect) -> bool {
    area.width >= WIDE
}

/// The width of the lesser of two panes that share the top of a narrow layout.
fn side_pane_width(area: Rect) -> u16 {
    area.width * 7 / 20
}
