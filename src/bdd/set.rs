//! A set, and all that can be asked of one.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::BuildHasher;
use std::ops::{self, Not};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::manager::{Manager, Request};
use super::table::{Edge, FALSE, TRUE, Table};
use super::{Bdd, Var, diagram_of, edge_of};

/// A Boolean function of the variables. Cloning is cheap, and `==` compares functions.
#[derive(Clone)]
pub struct Set(pub(super) Rc<Handle>);

pub struct Handle {
    /// Its edge in the table, unless it is resting.
    pub edge: Cell<Option<Edge>>,
    /// The set as the crate has it, in the present order. A resting set has one.
    pub diagram: RefCell<Option<Arc<Bdd>>>,
    /// Its number of nodes in the present order, once they have been counted.
    pub size: Cell<Option<usize>>,
    /// How many collections have passed since it was last used.
    pub idleness: Cell<u8>,
    pub support: OnceCell<Vec<Var>>,
    pub manager: Manager,
}

impl Handle {
    pub fn new(manager: Manager, edge: Edge) -> Self {
        let (diagram, size, idleness, support) = Default::default();
        Self {
            edge: Some(edge).into(),
            diagram,
            size,
            idleness,
            support,
            manager,
        }
    }

    pub fn diagram(&self, table: &Table) -> Arc<Bdd> {
        let copied = || {
            diagram_of(
                table,
                self.edge.get().expect("a set without a diagram is awake"),
            )
            .into()
        };
        self.diagram.borrow_mut().get_or_insert_with(copied).clone()
    }

    pub fn rest(&self, table: &Table) {
        self.diagram(table);
        self.edge.set(None);
    }

    pub fn wake(&self, table: &mut Table) -> Edge {
        let edge = self.edge.get().unwrap_or_else(|| {
            let diagram = self.diagram(table);
            edge_of(table, &diagram)
        });
        self.edge.set(Some(edge));
        edge
    }
}

impl Set {
    pub fn manager(&self) -> &Manager {
        &self.0.manager
    }

    /// Good until the next operation.
    pub(super) fn edge(&self) -> Edge {
        self.0.idleness.set(0);
        self.0
            .edge
            .get()
            .unwrap_or_else(|| self.0.wake(&mut self.manager().table()))
    }

    pub fn size(&self) -> usize {
        self.0.size.get().unwrap_or_else(|| {
            let edge = self.edge();
            let size = 2 + self.manager().table().reachable(&[edge]).len();
            self.0.size.set(Some(size));
            size
        })
    }

    pub fn is_empty(&self) -> bool {
        self.edge() == FALSE
    }

    pub fn is_full(&self) -> bool {
        self.edge() == TRUE
    }

    #[deprecated(note = "use `fold_diagram(if_false, if_true, join, negate)`")]
    pub fn fold<T: Copy>(
        &self,
        [if_false, if_true]: [T; 2],
        join: impl FnMut(Var, T, T) -> T,
        negate: impl Fn(T) -> T,
    ) -> T {
        self.fold_diagram(if_false, if_true, join, negate)
    }

    /// Works out a value from the bottom up: `join` is given a variable, and the values where it is false and true.
    pub fn fold_diagram<T: Copy>(
        &self,
        if_false: T,
        if_true: T,
        mut join: impl FnMut(Var, T, T) -> T,
        negate: impl Fn(T) -> T,
    ) -> T {
        let (edge, order) = (self.edge(), self.manager().order());
        self.manager().table().fold(
            &[edge],
            [if_false, if_true],
            |level, low, high| join(order.var_at(level), low, high),
            negate,
        )[0]
    }

    /// Equal for equal sets, in any order: the function's polynomial at a fixed point, modulo a prime.
    pub fn fingerprint(&self) -> u64 {
        const PRIME: u128 = (1 << 61) - 1;
        let join = |var: Var, low: u128, high: u128| {
            let weight =
                u128::from(rustc_hash::FxBuildHasher.hash_one((var as u64 + 7).pow(3))) % PRIME;
            (low * (PRIME + 1 - weight) + high * weight) % PRIME
        };
        self.fold([0, 1], join, |value| (PRIME + 1 - value) % PRIME) as u64
    }

    /// `exists vars. self & other`, without building the conjunction.
    pub fn and_exists(&self, other: &Self, vars: &[Var]) -> Self {
        self.manager().apply(
            if vars.is_empty() {
                Request::And
            } else {
                Request::AndExists(vars)
            },
            self,
            other,
        )
    }

    pub fn exists(&self, vars: &[Var]) -> Self {
        self.and_exists(self, vars)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.manager()
            .apply(Request::Intersects, self, other)
            .is_full()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.is_empty() || !self.intersects(&!other)
    }

    /// This set where the variables have the given values, as a function of the rest.
    pub fn given(&self, values: &[(Var, bool)]) -> Self {
        self.manager().apply(Request::Given(values), self, self)
    }

    /// A set of current states as a set of next states.
    pub fn primed(&self) -> Self {
        self.manager()
            .apply(Request::Shift { is_next: true }, self, self)
    }

    pub fn unprimed(&self) -> Self {
        self.manager()
            .apply(Request::Shift { is_next: false }, self, self)
    }

    /// The variables that the set depends on, in ascending order.
    pub fn support(&self) -> &[Var] {
        self.0.support.get_or_init(|| {
            let mut vars = FxHashSet::default();
            self.fold([(); 2], |var, (), ()| _ = vars.insert(var), |()| ());
            vars.into_iter().sorted_unstable().collect()
        })
    }

    /// The share of all valuations that the set holds.
    pub fn density(&self) -> f64 {
        // The share that it lacks is kept too, since subtracting from 1 would lose a small one.
        let mean =
            |_, low: [f64; 2], high: [f64; 2]| [0, 1].map(|side| (low[side] + high[side]) / 2.0);
        self.fold([[0.0, 1.0], [1.0, 0.0]], mean, |[held, lacked]| {
            [lacked, held]
        })[0]
    }

    /// The function's value, unless it depends on a variable that `value` leaves open.
    pub fn evaluate(&self, value: impl Fn(Var) -> Option<bool>) -> Option<bool> {
        let mut edge = self.edge();
        let (table, order) = (self.manager().table(), self.manager().order());
        while edge > TRUE {
            let (level, low, high) = table.branches(edge);
            edge = if value(order.var_at(level))? {
                high
            } else {
                low
            };
        }
        Some(edge == TRUE)
    }

    /// Puts into `forced` the values that lead the diagram and leave no choice. False if a choice follows them.
    fn leading_values(&self, forced: &mut FxHashMap<Var, bool>) -> bool {
        let mut edge = self.edge();
        let (table, order) = (self.manager().table(), self.manager().order());
        while let (level, low, high) = table.branches(edge)
            && edge > TRUE
            && low.min(high) == FALSE
        {
            forced.insert(order.var_at(level), low == FALSE);
            edge = low.max(high);
        }
        edge <= TRUE
    }

    /// The member of a set that is not empty which keeps most closely to `wishes`; the first weighs most.
    /// It does not depend on the diagram's order, so runs repeat exactly.
    pub fn nearest(&self, wishes: impl IntoIterator<Item = (Var, bool)>) -> Vec<(Var, bool)> {
        let (mut rest, mut forced) = (self.clone(), FxHashMap::default());
        let mut is_settled = rest.leading_values(&mut forced);
        let grant = |(var, wish): (Var, bool)| {
            if let Some(value) = forced.get(&var).copied().or(is_settled.then_some(wish)) {
                return (var, value);
            }
            let granted = &rest & &self.manager().cube(&[(var, wish)]);
            if granted.is_empty() {
                return (var, !wish);
            }
            (is_settled, rest) = (granted.leading_values(&mut forced), granted);
            (var, wish)
        };
        wishes.into_iter().map(grant).collect()
    }

    /// The least valuation of `vars` in a set that is not empty.
    pub fn least(&self, vars: &[Var]) -> Vec<(Var, bool)> {
        self.nearest(vars.iter().map(|&var| (var, false)))
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        self.manager().adopt(self.edge() ^ 1)
    }
}

/// Implements a binary operator for borrowed and owned sets, and its assigning form.
macro_rules! operator {
    ($trait:ident::$method:ident, $assign_trait:ident::$assign:ident, $function:ident) => {
        impl<Right: std::borrow::Borrow<Set>> ops::$trait<Right> for &Set {
            type Output = Set;

            fn $method(self, right: Right) -> Set {
                $function(self, right.borrow())
            }
        }

        impl<Right: std::borrow::Borrow<Set>> ops::$trait<Right> for Set {
            type Output = Set;

            fn $method(self, right: Right) -> Set {
                $function(&self, right.borrow())
            }
        }

        impl<Right: std::borrow::Borrow<Set>> ops::$assign_trait<Right> for Set {
            fn $assign(&mut self, right: Right) {
                *self = $function(self, right.borrow());
            }
        }
    };
}

operator!(BitAnd::bitand, BitAndAssign::bitand_assign, intersection);
operator!(BitOr::bitor, BitOrAssign::bitor_assign, union);
operator!(
    BitXor::bitxor,
    BitXorAssign::bitxor_assign,
    symmetric_difference
);
operator!(Sub::sub, SubAssign::sub_assign, difference);

impl Not for Set {
    type Output = Set;

    fn not(self) -> Set {
        !&self
    }
}

fn intersection(left: &Set, right: &Set) -> Set {
    left.manager().apply(Request::And, left, right)
}

fn union(left: &Set, right: &Set) -> Set {
    !intersection(&!left, &!right)
}

fn symmetric_difference(left: &Set, right: &Set) -> Set {
    left.manager().apply(Request::Xor, left, right)
}

fn difference(left: &Set, right: &Set) -> Set {
    intersection(left, &!right)
}
