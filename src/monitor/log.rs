//! What is kept of a run that may never end: its beginning, the steps before each new kind of
//! incident, and its latest steps.
//!
//! All but the beginning are excerpts. An excerpt records the generated variables of its first
//! step, so that formulas about the past can be followed from there.

use std::collections::{BTreeMap, VecDeque};

use crate::bdd::{Set, now};
use crate::spec::ConstraintId;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore, TraceMonitor};
use crate::trace::{Cell, Excerpt, Trace};

/// A run is kept whole until it has this many steps or cells.
const HEAD_STEPS: usize = 2_048;
const HEAD_CELLS: usize = 1 << 20;
/// An excerpt is a full block of this many steps, and the block that is being filled.
const BLOCK_STEPS: usize = 32;
const BLOCKS_PER_EXCERPT: usize = 2;
const TRACE_NAME: &str = "the log";

struct Block {
    first_step: usize,
    cells: Vec<Cell>,
    /// The values that the generated variables may have in its first step.
    generated_values: Set,
}

impl Block {
    /// The value of a generated bit in the first step, if only one is possible.
    fn known_value(&self, bit: Bit) -> Option<bool> {
        let values = &self.generated_values;
        let is_set = values.manager().cube(&[(now(bit), true)]);
        let may_be_true = values.intersects(&is_set);
        let may_be_false = values.intersects(&!is_set);
        if may_be_true == may_be_false {
            return None;
        }
        Some(may_be_true)
    }
}

pub struct Log {
    head: Trace,
    incidents: Vec<Trace>,
    /// The last is the one that is being filled.
    recent_blocks: VecDeque<Block>,
    /// Keeps track of `generated_bits`, which are those of the original specification.
    monitor: TraceMonitor,
    generated_bits: Vec<Bit>,
    /// The step of the run at which each liveness assumption became overdue.
    overdue_steps: BTreeMap<ConstraintId, usize>,
    /// The length of the whole run.
    pub step_count: usize,
}

fn start_together(a: &Trace, b: &Trace) -> bool {
    a.step_number(0) == b.step_number(0)
}

impl Log {
    /// An empty log, whose excerpts will record the generated variables of `observed`.
    pub(super) fn new(store: &mut FormulaStore, observed: &[FormulaId]) -> Self {
        Self {
            head: Trace::new(TRACE_NAME, store.variables().len()),
            incidents: Vec::new(),
            recent_blocks: VecDeque::new(),
            monitor: store.observing_monitor(&[], observed),
            generated_bits: store.layout(&store.generators_of(observed)).generated,
            overdue_steps: BTreeMap::new(),
            step_count: 0,
        }
    }

    /// Whether the head still has every step.
    fn is_whole(&self) -> bool {
        self.step_count == self.head.len()
    }

    pub(super) fn push(&mut self, step: &[Cell]) {
        if self.is_whole() && self.step_count < HEAD_STEPS && self.head.cells.len() < HEAD_CELLS {
            self.head.push(step);
        }
        if !self.generated_bits.is_empty() {
            self.monitor.advance(step);
        }
        if self.step_count.is_multiple_of(BLOCK_STEPS) {
            self.start_block();
        }
        if let Some(block) = self.recent_blocks.back_mut() {
            block.cells.extend(step);
        }
        self.step_count += 1;
    }

    fn start_block(&mut self) {
        if self.recent_blocks.len() == BLOCKS_PER_EXCERPT {
            self.recent_blocks.pop_front();
        }
        self.recent_blocks.push_back(Block {
            first_step: self.step_count,
            cells: Vec::new(),
            generated_values: self.monitor.checkpoint().hidden,
        });
    }

    /// The latest steps. `None` while the head has them.
    fn latest_excerpt(&self) -> Option<Trace> {
        if self.is_whole() {
            return None;
        }
        let first_block = self.recent_blocks.front()?;
        let mut memory = Vec::new();
        for &bit in &self.generated_bits {
            if let Some(value) = first_block.known_value(bit) {
                memory.push((bit, value));
            }
        }
        let mut overdue = BTreeMap::new();
        for (&assumption, step) in &self.overdue_steps {
            if let Some(time) = step.checked_sub(first_block.first_step) {
                overdue.insert(assumption, time);
            }
        }
        let cells = self.recent_blocks.iter().flat_map(|block| &block.cells);
        Some(Trace {
            cells: cells.copied().collect(),
            excerpt: Some(Excerpt {
                first_step: first_block.first_step,
                memory,
                overdue,
            }),
            ..Trace::new(TRACE_NAME, self.head.width)
        })
    }

    /// Notes that `assumption` is overdue at the last step, which an excerpt may be too short to
    /// show.
    pub(super) fn mark_overdue(&mut self, assumption: ConstraintId) {
        self.overdue_steps.insert(assumption, self.step_count - 1);
    }

    /// Keeps the latest steps for good. They replace an incident that they merely continue.
    pub(super) fn keep_incident(&mut self) {
        if let Some(latest) = self.latest_excerpt() {
            self.incidents.pop_if(|last| start_together(last, &latest));
            self.incidents.push(latest);
        }
    }

    /// All that is kept, in order. The last trace ends with the last step.
    pub fn traces(&self) -> Vec<Trace> {
        let mut traces = self.incidents.clone();
        if let Some(latest) = self.latest_excerpt() {
            traces.retain(|incident| !start_together(incident, &latest));
            traces.push(latest);
        }
        traces.insert(0, self.head.clone());
        traces.retain(|trace| trace.len() > 0);
        traces
    }

    /// The `traces`, as they would be if the last of them went on with `step`.
    pub(super) fn traces_followed_by(&self, step: &[Cell]) -> Vec<Trace> {
        let mut traces = self.traces();
        let mut last = traces
            .pop()
            .unwrap_or_else(|| Trace::new(TRACE_NAME, step.len()));
        last.push(step);
        traces.push(last);
        traces
    }
}
