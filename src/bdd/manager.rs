//! The manager, which holds all that a group of sets shares, and the ways to make a first set.
//!
//! Its other methods are beside their subjects: `dispatch` runs operations, `meter` counts and
//! limits work, `upkeep` collects garbage and reorders, and `threads` shares work out.

use std::cell::{Ref, RefCell, RefMut};
use std::cmp::Reverse;
use std::rc::Rc;

use rayon::ThreadPool;

use super::dispatch::PreparedArguments;
use super::edge::Edge;
use super::handle::{Handle, Register};
use super::meter::Meter;
use super::order::{Level, Order};
use super::schedule::Schedule;
use super::set::Set;
use super::table::Table;
use super::upkeep::Upkeep;
use super::{Bit, SerialisedBdd, Var};
use crate::base::Budget;

/// The owner of a unique table and its order. A clone refers to the same manager. Sets of different
/// managers must not meet in an operation.
#[derive(Clone)]
pub struct Manager {
    pub(super) shared: Rc<Shared>,
}

pub(super) struct Shared {
    pub order: RefCell<Order>,
    table: RefCell<Table>,
    pub register: RefCell<Register>,
    pub arguments: RefCell<PreparedArguments>,
    pub meter: Meter,
    pub upkeep: Upkeep,
    /// Started on first use.
    pub thread_pool: RefCell<Option<Rc<ThreadPool>>>,
}

impl Manager {
    /// `variables` is the first order, from top to bottom, with the bits of each variable.
    pub fn new(variables: &[Vec<Bit>], budget: Budget) -> Self {
        Self::with_order(Order::new(variables), budget, Some(Schedule::FIRST))
    }

    /// A manager without a `schedule` never reorders.
    pub(super) fn with_order(order: Order, budget: Budget, schedule: Option<Schedule>) -> Self {
        let shared = Shared {
            order: RefCell::new(order),
            table: RefCell::default(),
            register: RefCell::default(),
            arguments: RefCell::default(),
            meter: Meter::new(budget),
            upkeep: Upkeep::new(schedule),
            thread_pool: RefCell::default(),
        };
        Self {
            shared: Rc::new(shared),
        }
    }

    /// A manager with no sets and a copy of this one's order. Until either reorders, it can
    /// deserialise this one's sets.
    pub fn fork(&self) -> Self {
        let schedule = self.shared.upkeep.schedule.get().map(Schedule::for_a_fork);
        Self::with_order(self.order().clone(), self.budget().clone(), schedule)
    }

    pub fn serialise(set: &Set) -> SerialisedBdd {
        set.handle.serialise(&set.manager().table())
    }

    /// This manager must have the order in which the set was serialised.
    pub fn deserialise(&self, serialised: &SerialisedBdd) -> Set {
        let edge = serialised.load_into(&mut self.table());
        self.set_of(edge)
    }

    pub(super) fn table(&self) -> RefMut<'_, Table> {
        self.shared.table.borrow_mut()
    }

    pub(super) fn order(&self) -> Ref<'_, Order> {
        self.shared.order.borrow()
    }

    /// The place of `var` in the current order, counted from the top.
    pub fn level_of(&self, var: Var) -> Level {
        self.order().level_of(var)
    }

    /// Adds bits at the bottom of the order until there are `bit_count`.
    pub fn extend_to(&self, bit_count: usize) {
        self.shared.order.borrow_mut().extend_to(bit_count);
    }

    /// Empties the computed cache, so that computations whose costs are compared start alike.
    pub fn clear_cache(&self) {
        self.table().cache.clear();
    }

    pub fn constant(&self, value: bool) -> Set {
        self.set_of(Edge::constant(value))
    }

    /// The conjunction of literals, whose variables must be distinct.
    pub fn cube(&self, literals: &[(Var, bool)]) -> Set {
        let mut bottom_up: Vec<(Level, bool)> = literals
            .iter()
            .map(|&(var, value)| (self.level_of(var), value))
            .collect();
        bottom_up.sort_unstable_by_key(|&literal| Reverse(literal));
        let mut cube = Edge::TRUE;
        for (level, value) in bottom_up {
            cube = if value {
                self.table().make_node(level, Edge::FALSE, cube)
            } else {
                self.table().make_node(level, cube, Edge::FALSE)
            };
        }
        self.set_of(cube)
    }

    /// The conjunction, built as a balanced tree so that a long one stays cheap.
    pub fn all<'a>(&self, sets: impl IntoIterator<Item = &'a Set>) -> Set {
        let mut layer: Vec<Set> = sets.into_iter().cloned().collect();
        while layer.len() > 1 {
            layer = layer
                .chunks(2)
                .map(|chunk| match chunk {
                    [left, right] => left & right,
                    _ => chunk[0].clone(),
                })
                .collect();
        }
        layer.pop().unwrap_or_else(|| self.constant(true))
    }

    /// Wraps `edge` in a set, which keeps its nodes alive.
    pub(super) fn set_of(&self, edge: Edge) -> Set {
        let handle = Rc::new(Handle::new(self.clone(), edge));
        // The edge of a constant never changes.
        if !edge.is_constant() {
            self.shared.register.borrow_mut().add(&handle);
        }
        Set { handle }
    }
}
