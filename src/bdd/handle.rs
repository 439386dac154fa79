//! What a [`Set`](super::Set) points to, and the register through which the manager finds them all.
//!
//! Garbage collection and reordering change edges, so a set holds its edge in a handle that the
//! manager can update. A set that has long been unused is *evicted*: it leaves the unique table and
//! is kept in serialised form, until it is *reloaded* for its next use.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

use super::edge::Edge;
use super::manager::Manager;
use super::table::Table;
use super::{SerialisedBdd, Var};

/// A set is evicted once it has been unused through more garbage collections than this.
const MAX_IDLE_COLLECTIONS: u8 = 4;
/// The register makes room for at least this many more handles at a time.
const MIN_REGISTER_GROWTH: usize = 64;

pub struct Handle {
    pub manager: Manager,
    /// The edge in the unique table, unless the set is evicted.
    edge: Cell<Option<Edge>>,
    /// The serialised form in the current order, if it has been made. An evicted set has one.
    serialised: RefCell<Option<SerialisedBdd>>,
    /// The garbage collections since the set was last used.
    idle_collections: Cell<u8>,
    /// The number of nodes in the current order, if they have been counted.
    pub size: Cell<Option<usize>>,
    pub support: OnceCell<Vec<Var>>,
}

impl Handle {
    pub fn new(manager: Manager, edge: Edge) -> Self {
        Self {
            manager,
            edge: Cell::new(Some(edge)),
            serialised: RefCell::new(None),
            idle_collections: Cell::new(0),
            size: Cell::new(None),
            support: OnceCell::new(),
        }
    }

    /// The edge, for use in an operation. The set is reloaded if need be, and is no longer idle.
    pub fn use_edge(&self) -> Edge {
        self.idle_collections.set(0);
        match self.edge.get() {
            Some(edge) => edge,
            None => self.reload(&mut self.manager.table()),
        }
    }

    /// The edge, unless the set is evicted. This does not count as a use.
    pub fn loaded_edge(&self) -> Option<Edge> {
        self.edge.get()
    }

    /// Replaces the edge with one for the same function, after the nodes have been renumbered.
    pub fn move_to(&self, edge: Edge) {
        self.edge.set(Some(edge));
    }

    /// The serialised form, which is kept for the next call.
    pub fn serialise(&self, table: &Table) -> SerialisedBdd {
        let mut serialised = self.serialised.borrow_mut();
        let serialised = serialised.get_or_insert_with(|| {
            let edge = self.edge.get().expect("an evicted set is serialised");
            SerialisedBdd::new(table, edge)
        });
        serialised.clone()
    }

    /// The number of nodes that the set holds outside the unique table.
    pub fn serialised_size(&self) -> usize {
        self.serialised
            .borrow()
            .as_ref()
            .map_or(0, SerialisedBdd::size)
    }

    /// Counts a garbage collection, and evicts the set if it has been idle for too many.
    pub fn age(&self, table: &Table) {
        if self.edge.get().is_none() {
            return;
        }
        self.idle_collections
            .update(|count| count.saturating_add(1));
        if self.idle_collections.get() > MAX_IDLE_COLLECTIONS {
            self.serialise(table);
            self.edge.set(None);
        }
    }

    fn reload(&self, table: &mut Table) -> Edge {
        let edge = self.serialise(table).load_into(table);
        self.edge.set(Some(edge));
        edge
    }

    /// Brings the set into the table, and drops all that holds only for the current order.
    pub fn prepare_for_reordering(&self, table: &mut Table) {
        if self.edge.get().is_none() {
            self.reload(table);
        }
        self.serialised.replace(None);
        self.size.set(None);
    }
}

/// The handles of all sets that are not constants, oldest first.
#[derive(Default)]
pub struct Register {
    handles: Vec<Weak<Handle>>,
}

impl Register {
    pub fn add(&mut self, handle: &Rc<Handle>) {
        // Dropped sets are swept out only when the list is full, which is constant time on average.
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| handle.strong_count() > 0);
            self.handles
                .reserve(self.handles.len() + MIN_REGISTER_GROWTH);
        }
        self.handles.push(Rc::downgrade(handle));
    }

    /// The handles of the sets that still exist.
    pub fn live(&self) -> Vec<Rc<Handle>> {
        self.handles.iter().filter_map(Weak::upgrade).collect()
    }
}
