//! How the rest of the program refers to a node of the graph.

/// Nodes are numbered as they are made, and never removed.
pub type NodeId = usize;

/// The original specification.
pub const ROOT: NodeId = 0;
