//! A number on each node that a traversal has visited. All are cleared at once in constant time.

use super::edge::Edge;

#[derive(Clone, Copy, Default)]
struct Mark {
    epoch: u32,
    value: u32,
}

#[derive(Default)]
pub struct Marks {
    /// Indexed by node. Only a mark from the current epoch counts.
    marks: Vec<Mark>,
    epoch: u32,
}

impl Marks {
    pub fn bytes(&self) -> usize {
        size_of::<Mark>() * self.marks.len()
    }

    /// Changes whenever the marks are cleared, so that a user can tell if its own are still there.
    pub fn epoch(&self) -> u32 {
        self.epoch
    }

    /// Starts a new epoch. A traversal must do so before it reads or sets a mark.
    pub fn clear(&mut self) {
        if self.epoch == u32::MAX {
            self.marks.clear();
            self.epoch = 0;
        }
        self.epoch += 1;
    }

    /// The mark on the node of `edge`.
    #[inline(always)]
    pub fn get(&self, edge: Edge) -> Option<u32> {
        match self.marks.get(edge.node()) {
            Some(mark) if mark.epoch == self.epoch => Some(mark.value),
            _ => None,
        }
    }

    /// Marks the node of `edge`, which is one of `node_count` nodes.
    #[inline(always)]
    pub fn set(&mut self, edge: Edge, value: u32, node_count: usize) {
        if edge.node() >= self.marks.len() {
            self.marks.resize(node_count, Mark::default());
        }
        self.marks[edge.node()] = Mark {
            epoch: self.epoch,
            value,
        };
    }
}
