//! What happens between two operations: idle sets are evicted, garbage is collected, and the
//! variables are reordered.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::edge::Edge;
use super::forest::Forest;
use super::handle::Handle;
use super::manager::Manager;
use super::samples::Samples;
use super::schedule::{Schedule, SizeChange};
use super::set::Set;
use super::sift::Sifter;

/// The next collection waits at least until the table has this many times the live nodes.
const GROWTH_BEFORE_COLLECTION: usize = 3;
/// However few nodes are live, the threshold doubles with each collection until it is this. A
/// larger table outgrows the processor's caches, which costs more than its cached results save.
const ROOMY_TABLE: usize = 1 << 17;
/// `ROOMY_TABLE` is lowered to at most this many times `Tuning::few_nodes`.
const ROOMY_TABLE_PER_FEW_NODES: usize = 64;
/// `ROOMY_TABLE` is also lowered to at most one node for this many bytes of the memory limit.
const BYTES_PER_ROOMY_NODE: usize = 128;
/// A collection is charged one step for this many nodes, and one for each set.
const COLLECTED_NODES_PER_STEP: usize = 4;
/// Sifting holds two more copies of all nodes, and then the new diagrams.
const SIFTING_BYTES_PER_NODE: usize = 80;
/// One reordering may take this many steps plus twice the work so far. With thousands of bits, a
/// whole pass would cost far more than it could save.
const BASE_SIFTING_ALLOWANCE: u64 = 25_000_000;

/// What the manager knows in order to decide when upkeep is due.
pub struct Upkeep {
    /// Garbage is collected when the table has more nodes than this.
    collection_threshold: Cell<usize>,
    /// The nodes in the table after the last collection or reordering.
    live_nodes: Cell<usize>,
    /// The nodes in the serialised forms of sets at that time.
    serialised_nodes: Cell<usize>,
    /// `None` while reordering is off.
    pub schedule: Cell<Option<Schedule>>,
    samples: RefCell<Samples>,
}

impl Upkeep {
    pub fn new(schedule: Option<Schedule>) -> Self {
        Self {
            collection_threshold: Cell::new(0),
            live_nodes: Cell::new(0),
            serialised_nodes: Cell::new(0),
            schedule: Cell::new(schedule),
            samples: RefCell::default(),
        }
    }

    pub fn serialised_nodes(&self) -> usize {
        self.serialised_nodes.get()
    }

    /// The edges that keep nodes alive: those of the samples, and of the sets that are not evicted.
    fn roots(&self, handles: &[Rc<Handle>]) -> Vec<Edge> {
        let samples = self.samples.borrow();
        let of_sets = handles.iter().filter_map(|handle| handle.loaded_edge());
        samples.edges().chain(of_sets).collect()
    }

    /// Gives the samples and sets their new edges, listed as by [`Self::roots`].
    fn update_roots(&self, handles: &[Rc<Handle>], roots: Vec<Edge>) {
        let mut roots = roots.into_iter();
        for (edge, root) in self.samples.borrow_mut().edges_mut().zip(&mut roots) {
            *edge = root;
        }
        let loaded = handles
            .iter()
            .filter(|handle| handle.loaded_edge().is_some());
        for (handle, root) in loaded.zip(roots) {
            handle.move_to(root);
        }
    }
}

impl Manager {
    fn upkeep(&self) -> &Upkeep {
        &self.shared.upkeep
    }

    /// Offers sifting the intermediate results of a computation that took `cost` steps, so that the
    /// order suits them too. The task that it was part of began when the work was
    /// `task_started_at`.
    pub fn offer_sample(&self, sets: &[Set], cost: u64, task_started_at: u64) {
        if self.upkeep().schedule.get().is_none() {
            return;
        }
        let edges = sets.iter().map(Set::edge).collect();
        self.upkeep()
            .samples
            .borrow_mut()
            .offer(edges, cost, task_started_at);
    }

    /// Keeps the current order for good. It is for when only small operations remain, which must
    /// not pause for sifting.
    pub fn stop_reordering(&self) {
        self.upkeep().schedule.set(None);
    }

    /// Fits the order to the sets in use, whether or not that is due.
    pub fn sift_now(&self) {
        if self.order().bit_count() > 1 {
            self.collect_garbage();
            self.sift();
        }
    }

    pub(super) fn is_collection_due(&self) -> bool {
        let threshold = self.upkeep().collection_threshold.get();
        self.table().size() > threshold.max(self.tuning().few_nodes)
    }

    /// Evicts idle sets, and frees the nodes that the others do not need.
    pub(super) fn collect_garbage(&self) {
        let upkeep = self.upkeep();
        let handles = self.shared.register.borrow().live();
        let mut table = self.table();
        for handle in &handles {
            handle.age(&table);
        }
        self.add_work((table.size() / COLLECTED_NODES_PER_STEP + handles.len()) as u64);

        let mut roots = upkeep.roots(&handles);
        table.collect_garbage(&mut roots);
        upkeep.update_roots(&handles, roots);

        let serialised_nodes = handles.iter().map(|handle| handle.serialised_size()).sum();
        upkeep.serialised_nodes.set(serialised_nodes);
        upkeep.live_nodes.set(table.size());
        upkeep
            .collection_threshold
            .set(self.next_collection_threshold());
    }

    fn next_collection_threshold(&self) -> usize {
        let upkeep = self.upkeep();
        let few_nodes = self.tuning().few_nodes;
        let roomy = ROOMY_TABLE
            .min(ROOMY_TABLE_PER_FEW_NODES * few_nodes)
            .min(self.budget().memory_bytes / BYTES_PER_ROOMY_NODE);
        let doubled = 2 * upkeep.collection_threshold.get().max(few_nodes);
        let least = GROWTH_BEFORE_COLLECTION * upkeep.live_nodes.get();
        doubled.min(roomy).max(least)
    }

    /// Whether sifting is due, counting `more_steps` of an operation in progress.
    pub(super) fn is_sifting_due(&self, more_steps: u64) -> bool {
        let Some(schedule) = self.upkeep().schedule.get() else {
            return false;
        };
        schedule.is_due(
            self.upkeep().live_nodes.get(),
            self.order().bit_count(),
            self.work() + more_steps,
            self.tuning(),
        )
    }

    /// Reorders if there is memory for it, and schedules the next time. Garbage must have been
    /// collected just before.
    pub(super) fn sift(&self) {
        let upkeep = self.upkeep();
        let Some(mut schedule) = upkeep.schedule.get() else {
            return;
        };
        let change = if self.can_afford_sifting() {
            self.reorder(&mut schedule)
        } else {
            SizeChange {
                before: upkeep.live_nodes.get(),
                after: upkeep.live_nodes.get(),
            }
        };
        schedule.record_sifting(change, self.work(), self.tuning());
        upkeep.schedule.set(Some(schedule));
    }

    /// Whether the budget allows sifting, and the system would grant its memory.
    fn can_afford_sifting(&self) -> bool {
        let nodes = self.upkeep().live_nodes.get() + self.upkeep().serialised_nodes.get();
        let bytes = SIFTING_BYTES_PER_NODE * nodes;
        self.reason_to_stop(0, bytes).is_none() && Vec::<u8>::new().try_reserve(bytes).is_ok()
    }

    /// Copies all sets into a forest, sifts that, and rebuilds the table in the new order.
    fn reorder(&self, schedule: &mut Schedule) -> SizeChange {
        let upkeep = self.upkeep();
        let handles = self.shared.register.borrow().live();
        let mut table = self.table();
        for handle in &handles {
            handle.prepare_for_reordering(&mut table);
        }
        let forest = Forest::new(
            &mut table,
            &upkeep.roots(&handles),
            self.order().bit_count(),
        );
        let before = forest.size();

        let allowance = BASE_SIFTING_ALLOWANCE + 2 * self.work();
        let watchdog = |work| work < allowance && self.budget().reason_to_stop().is_none();
        let mut sifter = Sifter::new(forest, &watchdog);
        self.run_sifter(&mut sifter, schedule);
        let order = sifter.order();
        let forest = sifter.into_forest();

        table.collect_garbage(&mut []);
        table.cache.clear();
        self.shared.arguments.borrow_mut().clear();
        let reordered = forest.write_back(&order, &mut table);
        self.shared
            .order
            .borrow_mut()
            .rearrange(&reordered.old_positions);
        upkeep.update_roots(&handles, reordered.roots);

        let after = table.size();
        upkeep.live_nodes.set(after);
        upkeep.serialised_nodes.set(0);
        SizeChange { before, after }
    }

    /// Sifts, goes on to group sifting as far as `schedule` allows, and charges the work.
    fn run_sifter(&self, sifter: &mut Sifter, schedule: &mut Schedule) {
        sifter.sift(|upper, lower| self.order().are_in_one_variable(upper, lower));

        let before = sifter.size();
        let allowance = schedule.group_sifting_allowance(self.work(), self.tuning());
        let passes = sifter.sift_groups(allowance, schedule.group_passes);
        if passes > 0 {
            let after = sifter.size();
            let task_started_at = self.upkeep().samples.borrow().latest_task_start();
            schedule.group_passes += passes;
            schedule.record_group_sifting(SizeChange { before, after }, task_started_at);
        }
        self.add_work(sifter.work());
    }
}
