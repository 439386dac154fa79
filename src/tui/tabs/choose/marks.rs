//! The solutions that the person has marked, to compare two side by side.

use itertools::Itertools;

use crate::record::NodeId;
use crate::tui::session::Session;

/// At most two nodes, in the order in which they were marked.
#[derive(Default)]
pub struct Marks(Vec<NodeId>);

#[derive(Clone, Copy)]
pub struct MarkedPair {
    pub first: NodeId,
    pub second: NodeId,
}

impl Marks {
    pub fn contains(&self, id: NodeId) -> bool {
        self.0.contains(&id)
    }

    /// The two marked nodes, if there are two and both are still solutions.
    pub fn pair(&self, session: &Session) -> Option<MarkedPair> {
        let marked = self.0.iter().copied();
        let (first, second) = marked
            .filter(|&id| session.is_solution(id))
            .collect_tuple()?;
        Some(MarkedPair { first, second })
    }

    /// Marks or unmarks `id`. A third mark pushes out the oldest.
    pub fn toggle(&mut self, session: &Session, id: NodeId) {
        let was_marked = self.contains(id);
        self.0
            .retain(|&other| other != id && session.is_solution(other));
        if !was_marked {
            self.0.push(id);
        }
        if self.0.len() > 2 {
            self.0.remove(0);
        }
    }

    /// What to tell the person after the marks have changed.
    pub fn hint(&self) -> &'static str {
        match self.0.len() {
            0 => "No solution is marked.",
            1 => "Mark one more solution with m to compare the two.",
            _ => "Side by side; m on either unmarks it.",
        }
    }
}
