//! What happens between two operations: idle sets are put to rest, nodes are freed, and the order is improved.

use std::rc::{Rc, Weak};

use super::forest::Forest;
use super::manager::Manager;
use super::order::Schedule;
use super::set::Handle;
use super::sift::Sifter;
use super::table::Edge;

/// The table is collected at this size at least, once it has been collected a few times. A larger one outgrows the
/// processor's caches, which costs more than the results that it would keep.
const ROOMY_TABLE: usize = 1 << 17;
/// A set that no operation has used through this many collections leaves the table.
const MOST_IDLENESS: u8 = 4;
/// Sifting holds two more copies of all nodes, and then the new diagrams.
const SIFTING_BYTES_PER_NODE: usize = 80;

impl Manager {
    pub(super) fn is_sifting_due(&self, steps: u64) -> bool {
        let (nodes, bits) = (self.0.live_nodes.get(), self.order().len());
        self.0.schedule.get().is_some_and(|schedule| {
            schedule.is_due(nodes, bits, self.work() + steps, self.tuning())
        })
    }

    fn handles(&self) -> Vec<Rc<Handle>> {
        self.0
            .handles
            .borrow()
            .iter()
            .filter_map(Weak::upgrade)
            .collect()
    }

    /// Gives `change` the edges of the samples and of all sets that are awake, and takes them back as it leaves them.
    fn with_roots<T>(&self, handles: &[Rc<Handle>], change: impl FnOnce(&mut Vec<Edge>) -> T) -> T {
        let (mut samples, awake) = (
            self.0.samples.borrow_mut(),
            handles.iter().filter(|handle| handle.edge.get().is_some()),
        );
        let mut roots = samples
            .edges()
            .map(|edge| *edge)
            .chain(awake.clone().filter_map(|handle| handle.edge.get()))
            .collect();
        let result = change(&mut roots);
        let mut roots = roots.into_iter();
        samples
            .edges()
            .zip(&mut roots)
            .for_each(|(edge, root)| *edge = root);
        awake
            .zip(roots)
            .for_each(|(handle, root)| handle.edge.set(Some(root)));
        result
    }

    /// Puts idle sets to rest, and frees the nodes that the others do not need.
    pub(super) fn collect(&self) {
        let (handles, mut table) = (self.handles(), self.table());
        for handle in handles.iter().filter(|handle| handle.edge.get().is_some()) {
            handle
                .idleness
                .update(|idleness| idleness.saturating_add(1));
            if handle.idleness.get() > MOST_IDLENESS {
                handle.rest(&table);
            }
        }
        self.0
            .work
            .update(|work| work + (table.size() / 4 + handles.len()) as u64);
        self.with_roots(&handles, |roots| table.collect(roots));
        self.0.resting_nodes.set(
            handles
                .iter()
                .filter_map(|handle| Some(handle.diagram.borrow().as_ref()?.size()))
                .sum(),
        );
        self.0.live_nodes.set(table.size());
        let roomy = ROOMY_TABLE
            .min(64 * self.tuning().few_nodes)
            .min(self.budget().memory_bytes / 128);
        self.0.room.update(|room| {
            (3 * table.size()).max((2 * room.max(self.tuning().few_nodes)).min(roomy))
        });
    }

    pub(super) fn sift(&self) {
        let Some(mut schedule) = self.0.schedule.get() else {
            return;
        };
        let bytes = SIFTING_BYTES_PER_NODE * (self.0.live_nodes.get() + self.0.resting_nodes.get());
        let has_room =
            self.reason_to_stop(0, bytes).is_none() && Vec::<u8>::new().try_reserve(bytes).is_ok();
        let before = if has_room {
            self.reorder(&mut schedule)
        } else {
            self.0.live_nodes.get()
        };
        self.0.schedule.set(Some(schedule.following(
            before,
            self.0.live_nodes.get(),
            self.work(),
            self.tuning(),
        )));
    }

    /// Sifts, and gives the number of nodes that there were.
    fn reorder(&self, schedule: &mut Schedule) -> usize {
        let (handles, mut table) = (self.handles(), self.table());
        for handle in &handles {
            handle.wake(&mut table);
            handle.diagram.take();
            handle.size.take();
        }
        let task = self.0.samples.borrow().latest_task();
        let before = self.with_roots(&handles, |roots| {
            let forest = Forest::new(&mut table, roots, self.order().len());
            let (before, (forest, order)) = (forest.size(), self.improved(forest, schedule, task));
            table.collect(&mut []);
            table.forget();
            let old_positions;
            (old_positions, *roots) = forest.finish(&order, &mut table);
            self.0.order.borrow_mut().rearrange(&old_positions);
            before
        });
        self.0.quantifiers.borrow_mut().clear();
        self.0.live_nodes.set(table.size());
        self.0.resting_nodes.set(0);
        before
    }

    /// `forest` in a better order, and that order.
    fn improved(&self, forest: Forest, schedule: &mut Schedule, task: u64) -> (Forest, Vec<u32>) {
        // With thousands of bits, a whole pass would cost far more than the work that it is meant to save.
        let allowance = 25_000_000 + 2 * self.work();
        let may_go_on = |work| work < allowance && self.budget().exhausted().is_none();
        let mut sifter = Sifter::new(forest, &may_go_on);
        sifter.sift(|position| self.order().variable_at(position));
        let (sifted, shakes) = (sifter.forest.size(), schedule.shakes);
        sifter.shake(
            schedule.shaking_effort(self.work(), self.tuning()),
            &mut schedule.shakes,
        );
        if schedule.shakes > shakes {
            schedule.note_shaking(sifted, sifter.forest.size(), task);
        }
        self.0.work.update(|work| work + sifter.work());
        let order = sifter.order();
        (sifter.forest, order)
    }
}
