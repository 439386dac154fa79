//! The four tabs. Each file has one tab's state, keys and drawing.

mod choose;
mod plays;
mod problem;
mod search;
mod walk;

pub use self::choose::ChooseView;
pub use self::plays::PlaysView;
pub use self::problem::ProblemView;
pub use self::search::SearchView;
pub use self::walk::WalkState;
use super::canvas::Pane;
use super::keys::{Action, Scope};

/// From this many columns on, panes stand side by side.
const WIDE: u16 = 130;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Problem,
    Search,
    Plays,
    Choose,
}

impl Tab {
    pub const ALL: [Self; 4] = [Self::Problem, Self::Search, Self::Plays, Self::Choose];

    pub fn scope(self) -> Scope {
        [Scope::Problem, Scope::Search, Scope::Plays, Scope::Choose][self as usize]
    }

    pub fn action(self) -> Action {
        [Action::ProblemTab, Action::SearchTab, Action::PlaysTab, Action::ChooseTab][self as usize]
    }

    /// The first has the focus when the tab opens.
    pub fn panes(self) -> &'static [Pane] {
        match self {
            Self::Problem => &[Pane::Checklist, Pane::Spec, Pane::Trace],
            Self::Search => &[Pane::Graph, Pane::Node, Pane::Queue],
            Self::Plays => &[Pane::PlayList, Pane::Wave, Pane::Moment],
            Self::Choose => &[Pane::Matrix, Pane::Order, Pane::Solution],
        }
    }
}
