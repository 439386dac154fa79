//! What is kept of a run that may never end: its beginning, each new kind of incident, and its latest steps.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::bdd::{Set, now};
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore, TraceMonitor};
use crate::trace::{Cell, Excerpt, Trace};

/// A run is kept whole up to this length.
const HEAD_STEPS: usize = 2_048;
const HEAD_CELLS: usize = 1 << 20;
/// An excerpt has between one and two blocks of this many steps.
const BLOCK_STEPS: usize = 32;
const NAME: &str = "the log";

struct Block {
    first_step: usize,
    cells: Vec<Cell>,
    /// What the generated variables may be in its first step.
    memory: Set,
}

pub struct Log {
    head: Trace,
    incidents: Vec<Trace>,
    /// The block before the one being filled, and that one.
    recent: VecDeque<Block>,
    /// Keeps track of the original's generated variables.
    observer: TraceMonitor,
    generated: Vec<Bit>,
    pub steps: usize,
}

impl Log {
    pub fn new(store: &mut FormulaStore, observed: &[FormulaId]) -> Self {
        Self {
            head: Trace::new(NAME, store.variables().len()),
            incidents: Vec::new(),
            recent: VecDeque::new(),
            observer: store.observer(&[], observed),
            generated: store.layout(&store.generators_of(observed)).generated,
            steps: 0,
        }
    }

    fn is_whole(&self) -> bool {
        self.steps == self.head.len()
    }

    pub fn push(&mut self, step: &[Cell]) {
        if self.is_whole() && self.steps < HEAD_STEPS && self.head.cells.len() < HEAD_CELLS {
            self.head.push(step);
        }
        if !self.generated.is_empty() {
            self.observer.advance(step);
        }
        if self.steps.is_multiple_of(BLOCK_STEPS) {
            self.recent.drain(..self.recent.len().saturating_sub(1));
            self.recent.push_back(Block {
                first_step: self.steps,
                cells: Vec::new(),
                memory: self.observer.mark().open,
            });
        }
        self.recent
            .back_mut()
            .into_iter()
            .for_each(|block| block.cells.extend(step));
        self.steps += 1;
    }

    fn latest(&self) -> Option<Trace> {
        let first = self.recent.front().filter(|_| !self.is_whole())?;
        let value = |&bit: &Bit| {
            let is_possible = |value| {
                first
                    .memory
                    .intersects(&first.memory.manager().cube(&[(now(bit), value)]))
            };
            (is_possible(true) != is_possible(false)).then(|| (bit, is_possible(true)))
        };
        let excerpt = Excerpt {
            first_step: first.first_step,
            memory: self.generated.iter().filter_map(value).collect(),
        };
        let cells = self
            .recent
            .iter()
            .flat_map(|block| &block.cells)
            .copied()
            .collect();
        Some(Trace {
            cells,
            excerpt: Some(excerpt),
            ..Trace::new(NAME, self.head.width)
        })
    }

    /// Keeps the latest steps for good.
    pub fn keep_incident(&mut self) {
        let Some(latest) = self.latest() else { return };
        self.incidents
            .pop_if(|last| last.number(0) == latest.number(0));
        self.incidents.push(latest);
    }

    /// All that is kept, in order. The last trace ends with the last step.
    pub fn traces(&self) -> Vec<Trace> {
        let latest = self.latest();
        let is_apart = |trace: &&Trace| {
            latest
                .as_ref()
                .is_none_or(|latest| latest.number(0) != trace.number(0))
        };
        let earlier = [&self.head]
            .into_iter()
            .chain(self.incidents.iter().filter(is_apart))
            .cloned()
            .collect_vec();
        earlier
            .into_iter()
            .chain(latest)
            .filter(|trace| trace.len() > 0)
            .collect()
    }
}
