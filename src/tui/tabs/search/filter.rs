//! Which nodes the graph shows.

use crate::record::{NodeId, ROOT, Status, Title};
use crate::tui::session::Session;

/// A filter picks nodes by their status. The routes to them are shown too.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Filter {
    /// Every node, but with the dead ends under a node folded into a count.
    #[default]
    Overview,
    Live,
    Solutions,
    Queue,
    Everything,
}

impl Filter {
    pub fn next(self) -> Self {
        match self {
            Self::Overview => Self::Live,
            Self::Live => Self::Solutions,
            Self::Solutions => Self::Queue,
            Self::Queue => Self::Everything,
            Self::Everything => Self::Overview,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Overview => "Graph",
            Self::Live => "Graph: live nodes",
            Self::Solutions => "Graph: routes to solutions",
            Self::Queue => "Graph: routes to the queue",
            Self::Everything => "Graph: every node",
        }
    }

    /// For each node, whether the filter picks it or it lies on an unpruned route to one that is
    /// picked.
    pub fn shown_nodes(self, session: &Session) -> Vec<bool> {
        let record = &session.exploration.record;
        let statuses = &session.view.statuses;
        if matches!(self, Self::Overview | Self::Everything) {
            return vec![true; record.len()];
        }
        let mut shown: Vec<bool> = record
            .node_ids()
            .map(|id| self.picks(session, id))
            .collect();
        let mut pending: Vec<NodeId> = record.node_ids().filter(|&id| shown[id]).collect();
        while let Some(id) = pending.pop() {
            for parent in record.parent_ids(id) {
                if !shown[parent] && statuses[parent] != Status::Pruned {
                    shown[parent] = true;
                    pending.push(parent);
                }
            }
        }
        shown
    }

    fn picks(self, session: &Session, id: NodeId) -> bool {
        let status = session.view.statuses[id];
        // A node that has a verdict as its status can be in the queue for further work.
        let is_queued = session.view.is_waiting[id];
        match self {
            Self::Overview | Self::Everything => true,
            Self::Live => is_queued || !matches!(status, Status::Pruned | Status::Redundant),
            Self::Solutions => status == Status::Solution,
            Self::Queue => is_queued || matches!(status, Status::Queued | Status::Unknown),
        }
    }
}

/// Whether a node is settled and leads nowhere: it is redundant, or an attempt that gave no
/// solution.
pub fn is_dead_end(session: &Session, id: NodeId) -> bool {
    let record = &session.exploration.record;
    let is_attempt = matches!(
        record.node(id).title,
        Title::Demands { .. } | Title::Excused { .. } | Title::MostPreferred | Title::Saved(_)
    );
    let adds_nothing = match session.view.statuses[id] {
        Status::Redundant => true,
        Status::Unrealisable | Status::Realisable => is_attempt,
        _ => false,
    };
    adds_nothing && id != ROOT && !session.view.is_waiting[id] && record.child_ids(id).is_empty()
}
