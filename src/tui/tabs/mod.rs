//! The tabs. Each file has one tab's state, keys and drawing.

mod choose;
mod plays;
mod problem;
mod search;
mod walk;

use ratatui::layout::Rect;

use self::choose::ChooseTab;
use self::plays::PlaysTab;
pub use self::problem::ProblemTab;
pub use self::search::SearchTab;
use super::canvas::{Canvas, Cursors, Pane};
use super::engine::{Move, Query};
use super::keys::{Action, Scope};
use super::session::Session;
use crate::controller::WalkView;
use crate::record::NodeId;

/// From this many columns on, panes stand side by side.
pub const WIDE: u16 = 130;

pub trait Tab {
    fn name(&self) -> &'static str;

    /// What the help says of it.
    fn about(&self) -> &'static str;

    fn scope(&self) -> Scope {
        Scope(self.name())
    }

    /// The first has the focus when the tab opens.
    fn panes(&self, session: &Session) -> &'static [Pane];

    /// Lays out what follows from the record and the decisions, so that drawing need not.
    fn refresh(&mut self, _: &Session) {}

    /// What the engine must answer for the tab to be drawn.
    fn queries(&self, session: &Session) -> Vec<Query>;

    /// False if the tab has no use for `action`.
    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool;

    /// Takes the line of text that the tab asked for.
    fn enter(&mut self, _: String, _: &mut Session) {}

    /// Takes the walk as it stands after `step`.
    fn walked(&mut self, _: &WalkView, _step: &Move, _: &mut Session) {}

    /// The node under the cursor of `pane`, if it lists nodes.
    fn node_at(&self, _: Pane, _: &Session, _: &Cursors) -> Option<NodeId> {
        None
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect);
}

/// `notes` say how the files were read.
pub fn all_tabs(notes: Vec<String>) -> Vec<Box<dyn Tab>> {
    vec![
        Box::new(ProblemTab::new(notes)),
        Box::<SearchTab>::default(),
        Box::<PlaysTab>::default(),
        Box::<ChooseTab>::default(),
    ]
}
