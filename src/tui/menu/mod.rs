//! The lists that an exploration is picked from.

mod entries;
mod home;
mod stress_table;

use ratatui::layout::Rect;

pub use self::home::{Home, PickOutcome, plain_options};
pub use self::stress_table::StressTable;
use super::canvas::Canvas;
use super::keys::Scope;

pub enum Menu {
    Home(Box<Home>),
    Stress(Box<StressTable>),
}

impl Menu {
    pub fn scope(&self) -> Scope {
        match self {
            Self::Home(_) => Scope::START,
            Self::Stress(_) => Scope::STRESS,
        }
    }

    /// The sentence under the list, which says what to do with it.
    pub fn hint(&self) -> &'static str {
        match self {
            Self::Home(home) => home.hint(),
            Self::Stress(_) => {
                "Each assumption is broken in turn, to see what that costs. \
                 Enter explores the selected one."
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        match self {
            Self::Home(home) => home.draw(canvas, area),
            Self::Stress(table) => table.draw(canvas, area),
        }
    }
}
