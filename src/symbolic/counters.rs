//! Skips the rounds in which a least fixed point would creep down a long counter.
//!
//! To find the states that reach a counter's upper bound takes one round for each value. But a
//! counter that is counting cannot do so for ever. So a *greatest* fixed point may stand in:
//!
//! ```text
//! νX. counting ∧ pre(X ∨ reached)
//! ```
//!
//! Every state of X leads into `reached`, since the counter rises in each step within X. This
//! usually takes a few rounds, however long the counter is. It adds only states that the least
//! fixed point would come to anyway, so no result depends on it.

use super::layout::sorted_vars;
use super::store::FormulaStore;
use crate::bdd::{Set, Var, now};
use crate::spec::circuit::GeneratorId;

/// A least fixed point tries to skip ahead after each this many rounds.
const ROUNDS_BETWEEN_SKIPS: usize = 4;
/// A greatest fixed point that takes more rounds is creeping too, and is given up.
const MOST_ROUNDS: usize = 24;

/// `S` is [`Set`], except while it travels to another thread in serialised form.
#[derive(Clone)]
pub struct LongCounter<S = Set> {
    /// The states after which the counter must be one higher.
    counting: S,
    at_upper_bound: S,
    vars: Vec<Var>,
}

impl<S> LongCounter<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> LongCounter<T> {
        LongCounter {
            counting: convert(&self.counting),
            at_upper_bound: convert(&self.at_upper_bound),
            vars: self.vars.clone(),
        }
    }
}

impl LongCounter {
    /// Some states of `region` that lead into `reached` while the counter counts.
    fn leading_into(
        &self,
        reached: &Set,
        region: &Set,
        predecessors: &mut impl FnMut(&Set) -> Set,
    ) -> Option<Set> {
        // The guess is the states that would be reached if the counter were at its bound.
        let but_for_counter = reached.and_exists(&self.at_upper_bound, &self.vars);
        let mut x = but_for_counter & &self.counting & region;
        for _ in 0..MOST_ROUNDS {
            if x.is_subset(reached) {
                return None;
            }
            let next_x = &x & predecessors(&(&x | reached));
            if next_x == x {
                return Some(x);
            }
            x = next_x;
        }
        None
    }
}

/// Counts the rounds of one least fixed point.
pub struct CounterSkipping<'a> {
    counters: &'a [LongCounter],
    rounds: usize,
}

impl<'a> CounterSkipping<'a> {
    pub fn new(counters: &'a [LongCounter]) -> Self {
        Self {
            counters,
            rounds: 0,
        }
    }

    /// To be called with each iterate of `μY. Y ∨ (region ∧ predecessors Y)` that is larger than
    /// the last. It gives that iterate, or a larger set that is still within the fixed point.
    pub fn after_round(
        &mut self,
        mut reached: Set,
        region: &Set,
        mut predecessors: impl FnMut(&Set) -> Set,
    ) -> Set {
        self.rounds += 1;
        if !self.rounds.is_multiple_of(ROUNDS_BETWEEN_SKIPS) {
            return reached;
        }
        for counter in self.counters {
            if let Some(more) = counter.leading_into(&reached, region, &mut predecessors) {
                reached |= more;
            }
        }
        reached
    }
}

impl FormulaStore {
    /// The counters among `generators` that are long enough to be worth skipping.
    pub fn long_counters(&mut self, generators: &[GeneratorId]) -> Vec<LongCounter> {
        let mut counters = Vec::new();
        for &id in generators {
            let generator = &self.circuit.generators[id];
            let Some(count) = generator.upward_count else {
                continue;
            };
            if generator.bits.len() < self.tuning().long_counter_bits {
                continue;
            }
            counters.push(LongCounter {
                vars: sorted_vars(generator.bits.iter().copied(), now),
                counting: self.compile(count.is_counting),
                at_upper_bound: self.compile(count.is_at_upper_bound),
            });
        }
        counters
    }
}
