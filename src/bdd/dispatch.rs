//! Runs an operation on sets: does the upkeep that is due, translates variables into levels, calls
//! the kernel, and tries again if it was abandoned for a reason that upkeep can remove.

use rustc_hash::FxHashMap;

use super::Var;
use super::edge::Edge;
use super::kernel::{Operation, QuantifiedLevels, Watchdog, run_operation};
use super::manager::Manager;
use super::order::{Order, Time};
use super::set::Set;
use super::table::Table;
use crate::base::Stop;

/// What an operation is charged besides its steps.
const STEPS_PER_CALL: u64 = 16;
/// An operation that has taken more steps than this may be abandoned to find a better order.
const RUNAWAY_STEPS: u64 = 1 << 18;
/// At this many sets of quantified variables, all are forgotten.
const MAX_QUANTIFIED_SETS: usize = 1 << 12;
/// The kernel recurses once for each level, so the stack that it needs grows with the bits.
const STACK_BYTES_PER_BIT: usize = 1 << 10;
const BASE_STACK_BYTES: usize = 64 << 10;

/// An [`Operation`] in terms of variables, which unlike levels stay valid through a reordering.
#[derive(Clone, Copy)]
pub enum Request<'a> {
    And,
    Xor,
    AndExists(&'a [Var]),
    Intersects,
    Separate,
    Shift(Time),
    Restrict(&'a [(Var, bool)]),
}

impl Manager {
    /// Carries out `request`, or unwinds if a limit stops it. A unary one ignores `right`.
    pub(super) fn apply(&self, request: Request, left: &Set, right: &Set) -> Set {
        // Each remedy is tried at most once, so the loop ends.
        let mut may_sift = true;
        let mut may_retry_for_memory = true;
        loop {
            self.check_limits_before_operation();
            if self.is_collection_due() || (may_sift && self.is_sifting_due(0)) {
                self.collect_garbage();
                // Only a collection tells how many nodes are live, so ask again.
                if may_sift && self.is_sifting_due(0) {
                    self.sift();
                    may_sift = false;
                }
            }

            let mut stop = None;
            let mut watchdog = |steps, bytes| {
                stop = stop.or(self.reason_to_stop(steps, bytes));
                if stop.is_some() {
                    return false;
                }
                let needs_better_order =
                    may_sift && steps > RUNAWAY_STEPS && self.is_sifting_due(steps);
                !needs_better_order
            };
            if let Some(result) = self.attempt(request, left.edge(), right.edge(), &mut watchdog) {
                return self.set_of(result);
            }

            if stop.is_none() && self.table().is_out_of_memory() {
                stop = Some(Stop::MemoryLimit);
            }
            match stop {
                // No limit was reached, so the watchdog asked for a better order.
                None => {
                    self.collect_garbage();
                    self.sift();
                    may_sift = false;
                }
                Some(Stop::MemoryLimit) => {
                    self.collect_garbage();
                    if !may_retry_for_memory {
                        Stop::MemoryLimit.raise();
                    }
                    may_retry_for_memory = false;
                }
                Some(stop) => stop.raise(),
            }
        }
    }

    /// Runs the kernel once. `None` if the watchdog stopped it, or memory ran out.
    fn attempt(&self, request: Request, f: Edge, g: Edge, watchdog: Watchdog) -> Option<Edge> {
        let mut arguments = self.shared.arguments.borrow_mut();
        let mut table = self.table();
        let order = self.order();
        let operation = match request {
            Request::And => Operation::And,
            Request::Xor => Operation::Xor,
            Request::Intersects => Operation::Intersects,
            Request::Separate => Operation::Separate,
            Request::Shift(time) => Operation::Shift(time),
            Request::AndExists(vars) => {
                Operation::AndExists(arguments.prepare_quantification(vars, &order, &mut table))
            }
            Request::Restrict(values) => {
                Operation::Restrict(arguments.prepare_restriction(values, &order, &mut table))
            }
        };
        let stack_bytes = BASE_STACK_BYTES + STACK_BYTES_PER_BIT * order.bit_count();
        let outcome = stacker::maybe_grow(stack_bytes, 2 * stack_bytes, || {
            run_operation(&mut table, operation, f, g, watchdog)
        });
        self.add_work(outcome.steps + STEPS_PER_CALL);
        outcome.result
    }
}

/// The arguments of earlier requests, by level. A request that repeats an argument saves the
/// translation, and finds the results of the earlier ones.
#[derive(Default)]
pub struct PreparedArguments {
    quantified: FxHashMap<Vec<Var>, QuantifiedLevels>,
    last_restriction: Restriction,
}

#[derive(Default)]
struct Restriction {
    values: Vec<(Var, bool)>,
    by_level: Vec<Option<bool>>,
    /// The epoch of the table's marks that hold the results for these values.
    marks_epoch: Option<u32>,
}

impl PreparedArguments {
    /// Forgets all, as a new order demands. The computed cache must be cleared too.
    pub fn clear(&mut self) {
        self.quantified.clear();
        self.last_restriction.marks_epoch = None;
    }

    fn prepare_quantification(
        &mut self,
        vars: &[Var],
        order: &Order,
        table: &mut Table,
    ) -> &QuantifiedLevels {
        if !self.quantified.contains_key(vars) {
            if self.quantified.len() >= MAX_QUANTIFIED_SETS {
                // The ids will be used again, so the results under them must go.
                self.quantified.clear();
                table.cache.clear();
            }
            let mut is_quantified = vec![false; levels_spanned(vars.iter().copied(), order)];
            for &var in vars {
                is_quantified[order.level_of(var) as usize] = true;
            }
            let id = self.quantified.len() as u32;
            self.quantified
                .insert(vars.to_vec(), QuantifiedLevels { id, is_quantified });
        }
        &self.quantified[vars]
    }

    fn prepare_restriction(
        &mut self,
        values: &[(Var, bool)],
        order: &Order,
        table: &mut Table,
    ) -> &[Option<bool>] {
        let last = &self.last_restriction;
        let is_reusable = last.marks_epoch == Some(table.marks.epoch()) && last.values == values;
        if !is_reusable {
            let vars = values.iter().map(|&(var, _)| var);
            let mut by_level = vec![None; levels_spanned(vars, order)];
            for &(var, value) in values {
                by_level[order.level_of(var) as usize] = Some(value);
            }
            table.marks.clear();
            self.last_restriction = Restriction {
                values: values.to_vec(),
                by_level,
                marks_epoch: Some(table.marks.epoch()),
            };
        }
        &self.last_restriction.by_level
    }
}

/// The number of levels from the top down to the deepest of `vars`, which is included.
fn levels_spanned(vars: impl Iterator<Item = Var>, order: &Order) -> usize {
    let deepest = vars.map(|var| order.level_of(var)).max();
    deepest.map_or(0, |level| level as usize + 1)
}
