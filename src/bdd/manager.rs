//! The variable order, the register of live sets, and the meter on time and memory.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;

use super::kernel::{Operation, Quantified, Watchdog, run_operation};
use super::order::{Order, Samples, Schedule};
use super::set::{Handle, Set};
use super::table::{Edge, FALSE, TRUE, Table};
use super::{Bdd, Bit, Var, edge_of};
use crate::base::{Budget, Stop, Tuning, stoppable};

/// What an operation costs besides its steps.
const STEPS_PER_CALL: u64 = 16;
/// No list of games that is shared out is longer.
const MOST_THREADS: usize = 64;
const MOST_QUANTIFIERS: usize = 1 << 12;

#[derive(Clone)]
pub struct Manager(pub(super) Rc<Shared>);

pub(super) struct Shared {
    pub order: RefCell<Order>,
    table: RefCell<Table>,
    /// The size at which the table is next collected.
    pub room: Cell<usize>,
    pub quantifiers: RefCell<FxHashMap<Vec<Var>, Quantified>>,
    fixed: RefCell<Fixed>,
    pub samples: RefCell<Samples>,
    pub resting_nodes: Cell<usize>,
    pub handles: RefCell<Vec<Weak<Handle>>>,
    /// As of the last collection.
    pub live_nodes: Cell<usize>,
    pub work: Cell<u64>,
    calls: Cell<u32>,
    work_limit: Cell<u64>,
    pub schedule: Cell<Option<Schedule>>,
    budget: RefCell<Budget>,
    threads: RefCell<Option<Rc<ThreadPool>>>,
}

/// A result, and the steps that it took.
pub struct Metered<T> {
    pub result: T,
    pub cost: u64,
}

/// A set on its way to another thread.
#[derive(Clone)]
pub struct SerialisedBdd(pub(super) Arc<Bdd>);

#[derive(Clone, Copy)]
pub enum Request<'a> {
    And,
    Xor,
    AndExists(&'a [Var]),
    Intersects,
    Shift { is_next: bool },
    Given(&'a [(Var, bool)]),
}

/// The values that were last put in, by level too, and the table's walk that has noted the results.
#[derive(Default)]
struct Fixed {
    values: Vec<(Var, bool)>,
    by_level: Vec<Option<bool>>,
    walk: Option<u32>,
}

impl Manager {
    /// `variables` is the first order, from top to bottom, with the bits of each variable.
    pub fn new(variables: &[Vec<Bit>], budget: Budget) -> Self {
        Self::scheduled(Order::new(variables), budget, Some(Schedule::FIRST))
    }

    fn scheduled(order: Order, budget: Budget, schedule: Option<Schedule>) -> Self {
        Self(Rc::new(Shared {
            order: order.into(),
            table: RefCell::default(),
            room: 0.into(),
            quantifiers: RefCell::default(),
            fixed: RefCell::default(),
            samples: RefCell::default(),
            resting_nodes: 0.into(),
            handles: RefCell::default(),
            live_nodes: 0.into(),
            work: 0.into(),
            calls: 0.into(),
            work_limit: u64::MAX.into(),
            schedule: schedule.into(),
            budget: budget.into(),
            threads: RefCell::default(),
        }))
    }

    /// A manager that shares nothing with this one but its present order, so that it can open this one's parcels.
    pub fn fork(&self) -> Self {
        let schedule = self.0.schedule.get().map(Schedule::for_a_fork);
        Self::scheduled(self.order().clone(), self.budget().clone(), schedule)
    }

    /// As many threads as the budget allows. `None` if that is one, or the system has none to give.
    pub fn threads(&self) -> Option<Rc<ThreadPool>> {
        let (jobs, mut threads) = (
            self.budget().jobs.min(MOST_THREADS),
            self.0.threads.borrow_mut(),
        );
        threads.take_if(|threads| threads.current_num_threads() != jobs);
        if threads.is_none() && jobs > 1 {
            *threads = ThreadPoolBuilder::new()
                .num_threads(jobs)
                .build()
                .ok()
                .map(Rc::new);
        }
        threads.clone()
    }

    /// Makes managers for other threads, which can open the parcels packed before the next operation here.
    pub fn helpers(&self) -> impl Fn() -> Self + Sync + use<> {
        let (order, mut budget) = (self.order().clone(), self.budget().clone());
        budget.memory_bytes = budget.memory_bytes.saturating_sub(self.table().bytes())
            / budget.jobs.min(MOST_THREADS);
        move || Self::scheduled(order.clone(), budget.clone(), None)
    }

    pub fn pack(set: &Set) -> SerialisedBdd {
        SerialisedBdd(set.0.diagram(&set.manager().table()))
    }

    pub fn unpack(&self, parcel: &SerialisedBdd) -> Set {
        let edge = edge_of(&mut self.table(), &parcel.0);
        self.adopt(edge)
    }

    pub(super) fn table(&self) -> RefMut<'_, Table> {
        self.0.table.borrow_mut()
    }

    pub(super) fn order(&self) -> Ref<'_, Order> {
        self.0.order.borrow()
    }

    pub fn level_of(&self, var: Var) -> u32 {
        self.order().level_of(var)
    }

    /// Makes room for new bits, at the bottom.
    pub fn extend_to(&self, bits: usize) {
        self.0.order.borrow_mut().extend_to(bits);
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

    pub fn has_work_limit(&self) -> bool {
        self.0.work_limit.get() != u64::MAX
    }

    /// Stops whatever runs past `steps` more steps; `None` lifts the limit.
    pub fn limit_work(&self, steps: Option<u64>) {
        self.0
            .work_limit
            .set(steps.map_or(u64::MAX, |steps| self.work().saturating_add(steps)));
    }

    #[deprecated(note = "use `try_within`, whose `Metered` has `result` and `cost`")]
    pub fn trial<T>(&self, steps: u64, work: impl FnOnce() -> T) -> Option<(T, u64)> {
        let metered = self.try_within(steps, work)?;
        Some((metered.result, metered.cost))
    }

    /// Runs `work` with no reordering, and abandons it after `steps` steps.
    pub fn try_within<T>(&self, steps: u64, work: impl FnOnce() -> T) -> Option<Metered<T>> {
        let (start, schedule, limit) =
            (self.work(), self.0.schedule.take(), self.0.work_limit.get());
        self.0.work_limit.set(limit.min(start + steps));
        // Any other reason to stop still holds at the next operation.
        let result = stoppable(work).ok();
        self.0.work_limit.set(limit);
        self.0.schedule.set(schedule);
        result.map(|result| Metered {
            result,
            cost: self.work() - start,
        })
    }

    /// Shows sifting, which would otherwise see only what lasts, some partial results of `cost` steps of `task`.
    pub fn offer_sample(&self, sets: &[Set], cost: u64, task: u64) {
        if self.0.schedule.get().is_some() {
            self.0
                .samples
                .borrow_mut()
                .offer(sets.iter().map(Set::edge).collect(), cost, task);
        }
    }

    /// Empties the cache, so that work which is to be compared starts level.
    pub fn forget(&self) {
        self.table().forget();
    }

    /// From now on there are only small operations, which must not pause for sifting.
    pub fn settle(&self) {
        self.0.schedule.set(None);
    }

    pub fn constant(&self, value: bool) -> Set {
        self.adopt(value.into())
    }

    /// The conjunction of literals on distinct variables.
    pub fn cube(&self, values: &[(Var, bool)]) -> Set {
        let mut literals: Vec<(u32, bool)> = values
            .iter()
            .map(|&(var, value)| (self.level_of(var), value))
            .collect();
        literals.sort_unstable_by(|a, b| b.cmp(a));
        let literal = |below: Edge, (level, value)| {
            if value {
                self.table().node(level, FALSE, below)
            } else {
                self.table().node(level, below, FALSE)
            }
        };
        self.adopt(literals.into_iter().fold(TRUE, literal))
    }

    /// The conjunction, built as a balanced tree so that a long one stays cheap.
    pub fn all<'a>(&self, sets: impl IntoIterator<Item = &'a Set>) -> Set {
        let mut layer: Vec<Set> = sets.into_iter().cloned().collect();
        while layer.len() > 1 {
            layer = layer
                .chunks(2)
                .map(|pair| {
                    pair.get(1)
                        .map_or_else(|| pair[0].clone(), |other| &pair[0] & other)
                })
                .collect();
        }
        layer.pop().unwrap_or_else(|| self.constant(true))
    }

    pub(super) fn adopt(&self, edge: Edge) -> Set {
        let handle = Rc::new(Handle::new(self.clone(), edge));
        // A constant needs no upkeep.
        if edge <= TRUE {
            return Set(handle);
        }
        let mut handles = self.0.handles.borrow_mut();
        if handles.len() == handles.capacity() {
            handles.retain(|handle| handle.strong_count() > 0);
            let live = handles.len();
            handles.reserve(live + 64);
        }
        handles.push(Rc::downgrade(&handle));
        Set(handle)
    }

    pub(super) fn reason_to_stop(&self, steps: u64, bytes: usize) -> Option<Stop> {
        let budget = self.budget();
        match budget.exhausted() {
            None if bytes + 12 * self.0.resting_nodes.get() > budget.memory_bytes => {
                Some(Stop::MemoryLimit)
            }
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

    /// Runs the kernel once. `None` if the watchdog stopped it, or memory ran out.
    fn attempt(&self, request: Request, operands: [Edge; 2], watchdog: Watchdog) -> Option<Edge> {
        let (mut quantifiers, mut fixed, mut table) = (
            self.0.quantifiers.borrow_mut(),
            self.0.fixed.borrow_mut(),
            self.table(),
        );
        let order = self.order();
        let depth = |vars: &mut dyn Iterator<Item = Var>| {
            vars.map(|var| order.level_of(var) as usize + 1)
                .max()
                .unwrap_or(0)
        };
        let operation = match request {
            Request::And => Operation::And,
            Request::Xor => Operation::Xor,
            Request::Intersects => Operation::Intersects,
            Request::Shift { is_next } => Operation::Shift { is_next },
            Request::AndExists(vars) => {
                if !quantifiers.contains_key(vars) {
                    if quantifiers.len() >= MOST_QUANTIFIERS {
                        quantifiers.clear();
                        table.forget();
                    }
                    let mut quantified = Quantified {
                        number: quantifiers.len() as u32,
                        levels: vec![false; depth(&mut vars.iter().copied())],
                    };
                    vars.iter()
                        .for_each(|&var| quantified.levels[order.level_of(var) as usize] = true);
                    quantifiers.insert(vars.to_vec(), quantified);
                }
                Operation::AndExists(&quantifiers[vars])
            }
            Request::Given(values) => {
                if fixed.walk != Some(table.walk()) || fixed.values != values {
                    let mut by_level = vec![None; depth(&mut values.iter().map(|value| value.0))];
                    values.iter().for_each(|&(var, value)| {
                        by_level[order.level_of(var) as usize] = Some(value)
                    });
                    *fixed = Fixed {
                        values: values.to_vec(),
                        by_level,
                        walk: Some(table.start_walk()),
                    };
                }
                Operation::Given(&fixed.by_level)
            }
        };
        // The kernel recurses once for each level.
        let stack = 1024 * (order.len() + 64);
        let (result, steps) = stacker::maybe_grow(stack, 2 * stack, || {
            run_operation(&mut table, operation, operands, watchdog)
        });
        self.0.work.update(|work| work + steps + STEPS_PER_CALL);
        result
    }

    pub(super) fn apply(&self, request: Request, left: &Set, right: &Set) -> Set {
        let (mut may_sift, mut may_collect) = (true, true);
        loop {
            // Reading the clock would cost as much as a small operation.
            if self
                .0
                .calls
                .replace(self.0.calls.get().wrapping_add(1))
                .is_multiple_of(16)
                || self.work() > self.0.work_limit.get()
            {
                self.check_limits();
            }
            if self.table().size() > self.0.room.get().max(self.tuning().few_nodes)
                || may_sift && self.is_sifting_due(0)
            {
                self.collect();
                if may_sift && self.is_sifting_due(0) {
                    self.sift();
                    may_sift = false;
                }
            }
            let mut stop = None;
            let mut watchdog = |steps, bytes| {
                stop = stop.or(self.reason_to_stop(steps, bytes));
                // An operation that runs away is tried again in a better order, once.
                stop.is_none() && !(may_sift && steps > 1 << 18 && self.is_sifting_due(steps))
            };
            if let Some(result) = self.attempt(request, [left.edge(), right.edge()], &mut watchdog)
            {
                return self.adopt(result);
            }
            let stop = stop.or(self.table().is_full.then_some(Stop::MemoryLimit));
            if stop.is_none_or(|stop| stop == Stop::MemoryLimit) {
                self.collect();
            }
            match stop {
                None => {
                    self.sift();
                    may_sift = false;
                }
                Some(Stop::MemoryLimit) if std::mem::take(&mut may_collect) => {}
                Some(stop) => stop.raise(),
            }
        }
    }
}
