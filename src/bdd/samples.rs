//! Intermediate results that are kept alive for sifting to see.
//!
//! Sifting runs between operations, and minimises the sets that exist then. But most time goes into
//! the partial products of an image computation, which are gone by that time. Keeping a few of them
//! makes the order suit them too.

use std::collections::VecDeque;

use super::edge::Edge;

/// How many tasks have a sample at a time.
const SAMPLED_TASKS: usize = 3;
/// A new cost has a weight of one in this many in the moving average.
const AVERAGE_WINDOW: u64 = 16;

struct Sample {
    /// The work at which the task began, which also identifies it. A task is typically one game.
    task_started_at: u64,
    edges: Vec<Edge>,
}

/// For each of the last few tasks, its latest sample that cost at least as much as the average.
#[derive(Default)]
pub struct Samples {
    /// The newest comes first.
    samples: VecDeque<Sample>,
    average_cost: u64,
}

impl Samples {
    pub fn offer(&mut self, edges: Vec<Edge>, cost: u64, task_started_at: u64) {
        self.average_cost = ((AVERAGE_WINDOW - 1) * self.average_cost + cost) / AVERAGE_WINDOW;
        if cost < self.average_cost {
            return;
        }
        self.samples
            .retain(|sample| sample.task_started_at != task_started_at);
        self.samples.push_front(Sample {
            task_started_at,
            edges,
        });
        self.samples.truncate(SAMPLED_TASKS);
    }

    /// The work at which the task of the newest sample began, or zero if there is no sample.
    pub fn latest_task_start(&self) -> u64 {
        self.samples
            .front()
            .map_or(0, |sample| sample.task_started_at)
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.samples
            .iter()
            .flat_map(|sample| &sample.edges)
            .copied()
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.samples.iter_mut().flat_map(|sample| &mut sample.edges)
    }
}
