//! The variable order, the register of live sets, and the meter on time and memory.

use std::cell::{Cell, Ref, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use super::kernel::{Abandoned, Kernel, Operation};
use super::sift::Forest;
use super::{Bdd, Bit, Handle, Set, TERMINALS, Var, diagram_of};
use crate::base::{Budget, Stop, Tuning, stoppable};

/// What an operation costs besides its steps.
const STEPS_PER_CALL: u64 = 16;
const BYTES_PER_NODE: usize = 12;
/// Sifting holds a shared copy of all nodes, a hash table over it and the new diagrams.
const SIFTING_BYTES_PER_NODE: usize = 80;

#[derive(Clone, Default)]
pub struct Order {
    bits: Vec<Bit>,
    positions: Vec<u32>,
}

impl Order {
    fn new(bits: Vec<Bit>) -> Self {
        let mut positions = vec![0; bits.len()];
        bits.iter().enumerate().for_each(|(position, &bit)| positions[bit] = position as u32);
        Self { bits, positions }
    }

    pub fn level_of(&self, var: Var) -> u32 {
        2 * self.positions[var / 2] + var as u32 % 2
    }

    pub fn var_at(&self, level: u32) -> Var {
        2 * self.bits[level as usize / 2] + level as usize % 2
    }
}

/// When sifting is next worth its cost.
#[derive(Clone, Copy)]
struct Schedule {
    /// Sift when the live nodes pass this number,
    nodes: usize,
    /// or when the work since `since` has cost this many times what a sifting would.
    patience: u64,
    since: u64,
}

#[derive(Clone)]
pub struct Manager(Rc<Shared>);

struct Shared {
    order: RefCell<Order>,
    kernel: RefCell<Kernel>,
    handles: RefCell<Vec<Weak<Handle>>>,
    live_nodes: Cell<usize>,
    work: Cell<u64>,
    calls: Cell<u32>,
    work_limit: Cell<u64>,
    schedule: Cell<Option<Schedule>>,
    budget: RefCell<Budget>,
}

/// A set on its way to another thread.
#[derive(Clone)]
pub struct Parcel(Arc<Bdd>);

impl Manager {
    /// `bits` is the first order, from top to bottom.
    pub fn new(bits: Vec<Bit>, budget: Budget) -> Self {
        Self::scheduled(Order::new(bits), budget, Some(Schedule { nodes: 0, patience: 1, since: 0 }))
    }

    fn scheduled(order: Order, budget: Budget, schedule: Option<Schedule>) -> Self {
        Self(Rc::new(Shared {
            order: order.into(),
            kernel: RefCell::default(),
            handles: RefCell::default(),
            live_nodes: 0.into(),
            work: 0.into(),
            calls: 0.into(),
            work_limit: u64::MAX.into(),
            schedule: schedule.into(),
            budget: budget.into(),
        }))
    }

    /// A manager that shares nothing with this one but its present order, so that it can open this one's parcels.
    pub fn fork(&self) -> Self {
        let schedule = self.0.schedule.get().map(|schedule| Schedule { since: 0, ..schedule });
        Self::scheduled(self.order().clone(), self.budget().clone(), schedule)
    }

    /// Makes managers for other threads, which can open the parcels packed before the next operation here.
    pub fn helpers(&self) -> impl Fn() -> Self + Sync + use<> {
        let (order, mut budget) = (self.order().clone(), self.budget().clone());
        budget.memory_bytes =
            budget.memory_bytes.saturating_sub(BYTES_PER_NODE * self.0.live_nodes.get()) / budget.jobs;
        move || Self::scheduled(order.clone(), budget.clone(), None)
    }

    pub fn pack(set: &Set) -> Parcel {
        Parcel(set.diagram())
    }

    pub fn unpack(&self, parcel: &Parcel) -> Set {
        self.adopt(parcel.0.clone())
    }

    pub(super) fn order(&self) -> Ref<'_, Order> {
        self.0.order.borrow()
    }

    pub fn level_of(&self, var: Var) -> u32 {
        self.order().level_of(var)
    }

    /// Makes room for new bits, at the bottom.
    pub fn extend_to(&self, bits: usize) {
        let mut order = self.0.order.borrow_mut();
        for bit in order.bits.len()..bits {
            order.bits.push(bit);
            order.positions.push(bit as u32);
        }
    }

    pub fn budget(&self) -> Ref<'_, Budget> {
        self.0.budget.borrow()
    }

    pub fn tuning(&self) -> Tuning {
        self.budget().tuning
    }

    pub fn set_budget(&self, budget: Budget) {
        self.0.budget.replace(budget);
    }

    /// Steps taken so far: a measure of time that is the same on every run.
    pub fn work(&self) -> u64 {
        self.0.work.get()
    }

    /// Stops whatever runs past `steps` more steps; `None` lifts the limit.
    pub fn limit_work(&self, steps: Option<u64>) {
        self.0.work_limit.set(steps.map_or(u64::MAX, |steps| self.work().saturating_add(steps)));
    }

    /// Runs `work` in the present order, and gives it up after `steps` steps. Gives its result and its cost.
    pub fn trial<T>(&self, steps: u64, work: impl FnOnce() -> T) -> Option<(T, u64)> {
        let (start, schedule, limit) = (self.work(), self.0.schedule.take(), self.0.work_limit.get());
        self.0.work_limit.set(limit.min(start + steps));
        // Any other reason to stop still holds at the next operation.
        let result = stoppable(work).ok();
        self.0.work_limit.set(limit);
        self.0.schedule.set(schedule);
        result.map(|result| (result, self.work() - start))
    }

    pub fn constant(&self, value: bool) -> Set {
        self.adopt(diagram_of(TERMINALS.into_iter().take(1 + usize::from(value))).into())
    }

    /// The conjunction of literals on distinct variables.
    pub fn cube(&self, values: &[(Var, bool)]) -> Set {
        let mut literals: Vec<(u32, bool)> = values.iter().map(|&(var, value)| (self.level_of(var), value)).collect();
        literals.sort_unstable_by(|a, b| b.cmp(a));
        let nodes = (1..)
            .zip(literals)
            .map(|(below, (level, value))| if value { [level, 0, below] } else { [level, below, 0] });
        self.adopt(diagram_of(TERMINALS.into_iter().chain(nodes)).into())
    }

    /// The conjunction, built as a balanced tree so that a long one stays cheap.
    pub fn all<'a>(&self, sets: impl IntoIterator<Item = &'a Set>) -> Set {
        let mut layer: Vec<Set> = sets.into_iter().cloned().collect();
        while layer.len() > 1 {
            layer = layer
                .chunks(2)
                .map(|pair| pair.get(1).map_or_else(|| pair[0].clone(), |other| &pair[0] & other))
                .collect();
        }
        layer.pop().unwrap_or_else(|| self.constant(true))
    }

    pub(super) fn adopt(&self, diagram: Arc<Bdd>) -> Set {
        self.0.live_nodes.update(|nodes| nodes + diagram.size());
        let handle = Rc::new(Handle { diagram: diagram.into(), manager: self.clone() });
        let mut handles = self.0.handles.borrow_mut();
        if handles.len() == handles.capacity() {
            handles.retain(|handle| handle.strong_count() > 0);
            let live = handles.len();
            handles.reserve(live + 64);
        }
        handles.push(Rc::downgrade(&handle));
        Set(handle)
    }

    pub(super) fn release(&self, nodes: usize) {
        self.0.live_nodes.update(|live| live - nodes);
    }

    fn reason_to_stop(&self, steps: u64, bytes: usize) -> Option<Stop> {
        let budget = self.budget();
        match budget.exhausted() {
            None if bytes + BYTES_PER_NODE * self.0.live_nodes.get() > budget.memory_bytes => Some(Stop::MemoryLimit),
            None if self.work() + steps > self.0.work_limit.get() => Some(Stop::EffortLimit),
            stop => stop,
        }
    }

    /// Stops here if a limit has been reached. For loops that do little BDD work.
    pub fn check_limits(&self) {
        if let Some(stop) = self.reason_to_stop(0, 0) {
            stop.raise();
        }
    }

    fn is_sifting_due(&self, steps: u64) -> bool {
        self.0.schedule.get().is_some_and(|schedule| {
            let nodes = self.0.live_nodes.get();
            let (Tuning { few_nodes, least_sifting_cost, .. }, bits) =
                (self.tuning(), self.order().bits.len().max(20) as u64);
            let cost = (nodes as u64).max(least_sifting_cost / 20) * bits;
            nodes > schedule.nodes.max(few_nodes)
                || self.work() + steps - schedule.since > schedule.patience.saturating_mul(cost)
        })
    }

    pub(super) fn apply(&self, operation: Operation, left: &Set, right: &Set) -> Set {
        match operation {
            Operation::And | Operation::AndNot if left.is_empty() => return left.clone(),
            Operation::And if left.is_full() || right.is_empty() => return right.clone(),
            Operation::And if right.is_full() => return left.clone(),
            Operation::Or | Operation::AndNot if right.is_empty() => return left.clone(),
            Operation::Or if left.is_empty() => return right.clone(),
            _ => {}
        }
        let mut may_sift = true;
        loop {
            // Reading the clock would cost as much as a small operation.
            if self.0.calls.replace(self.0.calls.get().wrapping_add(1)).is_multiple_of(16)
                || self.work() > self.0.work_limit.get()
            {
                self.check_limits();
            }
            if may_sift && self.is_sifting_due(0) {
                self.sift();
                may_sift = false;
            }
            let vars = if let Operation::AndExists(vars) = operation { vars } else { &[] };
            let levels: Vec<u32> = vars.iter().map(|&var| self.level_of(var)).collect();
            let mut stop = None;
            let mut watchdog = |steps, bytes| {
                stop = stop.or(self.reason_to_stop(steps, bytes));
                // An operation that runs away is tried again in a better order, once.
                stop.is_none() && !(may_sift && steps > 1 << 18 && self.is_sifting_due(steps))
            };
            let (operands, mut kernel) = ((&*left.diagram(), &*right.diagram()), self.0.kernel.borrow_mut());
            // The kernel recurses once for each level.
            let stack = 512 * (self.order().bits.len() + 128);
            let (result, steps) =
                stacker::maybe_grow(stack, 2 * stack, || kernel.apply(operation, &levels, operands, &mut watchdog));
            self.0.work.update(|work| work + steps + STEPS_PER_CALL);
            match (result, stop) {
                (Ok(diagram), _) => return self.adopt(diagram.into()),
                (Err(Abandoned::ByWatchdog), None) => {}
                (Err(_), stop) => {
                    if stop.is_none_or(|stop| stop == Stop::MemoryLimit) {
                        *kernel = Kernel::default();
                    }
                    stop.unwrap_or(Stop::MemoryLimit).raise();
                }
            }
        }
    }

    fn sift(&self) {
        let Some(schedule) = self.0.schedule.get() else { return };
        let bytes = SIFTING_BYTES_PER_NODE * self.0.live_nodes.get();
        let has_room = self.reason_to_stop(0, bytes).is_none() && Vec::<u8>::new().try_reserve(bytes).is_ok();
        let (before, after) = if has_room { self.reorder() } else { (1, 1) };
        let has_paid = after * 10 < before * 8;
        self.0.schedule.set(Some(Schedule {
            nodes: self.0.live_nodes.get() * if has_paid { 3 } else { 6 },
            patience: if has_paid { 1 } else { schedule.patience.saturating_mul(4) },
            since: self.work(),
        }));
    }

    /// Sifts, and gives the number of shared nodes before and after.
    fn reorder(&self) -> (usize, usize) {
        let handles: Vec<Rc<Handle>> = self.0.handles.borrow().iter().filter_map(Weak::upgrade).collect();
        let diagrams: Vec<Arc<Bdd>> = handles.iter().map(|handle| handle.diagram.borrow().clone()).collect();
        let mut forest = Forest::new(diagrams.iter().map(|diagram| &**diagram), self.order().bits.len());
        drop(diagrams);
        let before = forest.size();
        // With thousands of bits, a whole pass would cost far more than the work that it is meant to save.
        let allowance = 200_000_000 + 16 * self.work();
        forest.sift(|work| work < allowance && self.budget().exhausted().is_none());
        self.0.work.update(|work| work + forest.work / 8);
        let after = forest.size();
        let (old_positions, diagrams) = forest.finish();
        self.0.order.replace_with(|old| Order::new(old_positions.iter().map(|&position| old.bits[position]).collect()));
        for (handle, diagram) in handles.iter().zip(diagrams) {
            self.0.live_nodes.update(|nodes| nodes + diagram.size() - handle.diagram.borrow().size());
            handle.diagram.replace(diagram.into());
        }
        (before, after)
    }
}
