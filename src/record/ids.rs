//! How the rest of the program refers to a node of the graph.

use crate::base::define_id;

define_id! {
    /// Nodes are numbered as they are made, and never removed.
    NodeId
}

/// The original specification.
pub const ROOT: NodeId = NodeId::new(0);
