//! What sets one method of search apart from another.

use super::context::Context;
use crate::record::{Event, NodeId, Task};

/// Decides what a step does. Which node comes next is for the queue in `record` to decide.
///
/// A limit may unwind out of either method at any point, and the machine then puts the record back
/// as it was. A search may also be resumed from a saved record, with a new strategy. So a strategy
/// keeps nothing in itself but caches, and fills an entry only once it is complete.
pub trait Strategy {
    /// Expands the root, by adding seeds or by marking it redundant. It must do one or the other,
    /// or else the root stays in the queue. This is called again for each new set of waivers.
    fn start(&mut self, context: &mut Context) -> Event;

    /// Does the `task` of node `id`. It must settle the node or give it another task, or else the
    /// node stays in the queue.
    fn expand(&mut self, context: &mut Context, id: NodeId, task: Task) -> Event;
}
