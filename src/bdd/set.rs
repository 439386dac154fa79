//! A set of states or steps, and the operations on it other than the Boolean operators.

use std::hash::BuildHasher;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Var;
use super::dispatch::Request;
use super::edge::{Cofactors, Edge};
use super::handle::Handle;
use super::manager::Manager;
use super::order::Time;

/// A Boolean function of the variables. Cloning is cheap, and `==` compares functions.
#[derive(Clone)]
pub struct Set {
    pub(super) handle: Rc<Handle>,
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}

impl Set {
    pub fn manager(&self) -> &Manager {
        &self.handle.manager
    }

    /// The set's edge in the unique table. It is valid only until the next operation, which may
    /// collect garbage or reorder.
    pub(super) fn edge(&self) -> Edge {
        self.handle.use_edge()
    }

    /// The number of nodes in the current order, with two for the constants.
    pub fn size(&self) -> usize {
        if let Some(size) = self.handle.size.get() {
            return size;
        }
        let edge = self.edge();
        let size = 2 + self.manager().table().reachable(&[edge]).len();
        self.handle.size.set(Some(size));
        size
    }

    pub fn is_empty(&self) -> bool {
        self.edge() == Edge::FALSE
    }

    /// Whether the set holds every valuation.
    pub fn is_full(&self) -> bool {
        self.edge() == Edge::TRUE
    }

    /// The relational product `∃ vars. self ∧ other`, computed without building the conjunction.
    pub fn and_exists(&self, other: &Self, vars: &[Var]) -> Self {
        let request = if vars.is_empty() {
            Request::And
        } else {
            Request::AndExists(vars)
        };
        self.manager().apply(request, self, other)
    }

    pub fn exists(&self, vars: &[Var]) -> Self {
        self.and_exists(self, vars)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        let answer = self.manager().apply(Request::Intersects, self, other);
        answer.is_full()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.is_empty() || !self.intersects(&!other)
    }

    /// The cofactor: this set with `values` put in, as a function of the other variables.
    pub fn restrict(&self, values: &[(Var, bool)]) -> Self {
        self.manager().apply(Request::Restrict(values), self, self)
    }

    /// A set with a small diagram that holds this one, and nothing of `other`. The two must be
    /// disjoint. Which set it is depends on the variable order.
    pub fn apart_from(&self, other: &Self) -> Self {
        self.manager().apply(Request::Separate, self, other)
    }

    /// The first variable that the diagram tests. `None` for a constant.
    pub fn top_var(&self) -> Option<Var> {
        let edge = self.edge();
        if edge.is_constant() {
            return None;
        }
        let level = self.manager().table().level(edge);
        Some(self.manager().order().var_at(level))
    }

    /// A set of current states as a set of next states.
    pub fn primed(&self) -> Self {
        self.manager().apply(Request::Shift(Time::Next), self, self)
    }

    /// A set of next states as a set of current states.
    pub fn unprimed(&self) -> Self {
        self.manager().apply(Request::Shift(Time::Now), self, self)
    }

    /// Computes a value from the bottom of the diagram up, visiting each node once.
    ///
    /// `join` gets a node's variable and the values for where it is false and where it is true.
    /// `negate` gives the value of a function's negation. Neither may use a set of this manager.
    pub fn fold_diagram<T: Copy>(
        &self,
        if_false: T,
        if_true: T,
        mut join: impl FnMut(Var, T, T) -> T,
        negate: impl Fn(T) -> T,
    ) -> T {
        let edge = self.edge();
        let order = self.manager().order();
        let values = self.manager().table().fold(
            &[edge],
            if_false,
            if_true,
            |level, low, high| join(order.var_at(level), low, high),
            negate,
        );
        values[0]
    }

    /// A hash that is equal for equal sets, whatever the order: the value of the function's
    /// multilinear polynomial at one pseudo-random point, modulo a prime.
    pub fn fingerprint(&self) -> u64 {
        self.fold_diagram(0, 1, polynomial::interpolate, polynomial::one_minus) as u64
    }

    /// The variables that the set depends on, in ascending order. They are found only once.
    pub fn support(&self) -> &[Var] {
        self.handle.support.get_or_init(|| {
            let mut vars = FxHashSet::default();
            let visit = |var, (), ()| {
                vars.insert(var);
            };
            self.fold_diagram((), (), visit, |()| ());
            vars.into_iter().sorted_unstable().collect()
        })
    }

    /// The share of all valuations that the set holds.
    pub fn density(&self) -> f64 {
        let shares = self.fold_diagram(
            Shares::EMPTY,
            Shares::EMPTY.complement(),
            |_, low, high| Shares::mean(low, high),
            Shares::complement,
        );
        shares.inside
    }

    /// The function's value. `None` if the path through the diagram meets a variable for which
    /// `value_of` has no value.
    pub fn evaluate(&self, value_of: impl Fn(Var) -> Option<bool>) -> Option<bool> {
        let mut edge = self.edge();
        let table = self.manager().table();
        let order = self.manager().order();
        while !edge.is_constant() {
            let value = value_of(order.var_at(table.level(edge)))?;
            edge = table.cofactors(edge).at(value);
        }
        Some(edge == Edge::TRUE)
    }

    /// The member that is lexicographically nearest to `preferences`, whose variables are distinct:
    /// each in turn gets its preferred value if some member still has it. The set must not be
    /// empty.
    ///
    /// The result does not depend on the variable order, so runs repeat exactly.
    pub fn nearest(&self, preferences: impl IntoIterator<Item = (Var, bool)>) -> Vec<(Var, bool)> {
        let mut choice = MemberChoice::new(self);
        let preferences = preferences.into_iter();
        let mut member = Vec::with_capacity(preferences.size_hint().0);
        for (var, preferred) in preferences {
            member.push((var, choice.choose(var, preferred)));
        }
        member
    }

    /// The lexicographically least valuation of `vars` in the set, which must not be empty.
    pub fn least(&self, vars: &[Var]) -> Vec<(Var, bool)> {
        self.nearest(vars.iter().map(|&var| (var, false)))
    }
}

/// The arithmetic of [`Set::fingerprint`].
mod polynomial {
    use super::{BuildHasher, FxBuildHasher, Var};

    const PRIME: u128 = (1 << 61) - 1;

    pub fn one_minus(value: u128) -> u128 {
        (PRIME + 1 - value) % PRIME
    }

    /// `(1 - x) * low + x * high`, where `x` is the point's coordinate for `var`.
    pub fn interpolate(var: Var, low: u128, high: u128) -> u128 {
        // The hasher is nearly linear, so it gets an input that is not.
        let seed = (var as u64 + 7).pow(3);
        let x = u128::from(FxBuildHasher.hash_one(seed)) % PRIME;
        (low * (PRIME + 1 - x) + high * x) % PRIME
    }
}

/// The shares of all valuations that are inside and outside a set. Both are kept, because
/// subtracting from 1 would round a small share to nothing.
#[derive(Clone, Copy)]
struct Shares {
    inside: f64,
    outside: f64,
}

impl Shares {
    const EMPTY: Self = Self {
        inside: 0.0,
        outside: 1.0,
    };

    fn complement(self) -> Self {
        Self {
            inside: self.outside,
            outside: self.inside,
        }
    }

    fn mean(a: Self, b: Self) -> Self {
        Self {
            inside: (a.inside + b.inside) / 2.0,
            outside: (a.outside + b.outside) / 2.0,
        }
    }
}

/// Picks a member of a set, one variable at a time. Where it can, it reads the answer off the top
/// of the diagram, which saves an operation.
struct MemberChoice {
    /// The members that agree with the choices so far.
    candidates: Set,
    /// Values that all candidates are known to share.
    forced: FxHashMap<Var, bool>,
    /// Whether `candidates` is a cube, so that every variable that is not forced is free.
    is_cube: bool,
}

impl MemberChoice {
    fn new(set: &Set) -> Self {
        let mut choice = Self {
            candidates: set.clone(),
            forced: FxHashMap::default(),
            is_cube: false,
        };
        choice.read_forced_values();
        choice
    }

    /// Gives `var` the value `preferred` if a candidate has it, and else the other. Returns which.
    fn choose(&mut self, var: Var, preferred: bool) -> bool {
        if let Some(&value) = self.forced.get(&var) {
            return value;
        }
        if self.is_cube {
            return preferred;
        }
        let narrowed = &self.candidates & self.candidates.manager().cube(&[(var, preferred)]);
        if narrowed.is_empty() {
            return !preferred;
        }
        self.candidates = narrowed;
        self.read_forced_values();
        preferred
    }

    /// Follows the diagram from the top for as long as one branch is empty.
    fn read_forced_values(&mut self) {
        let mut edge = self.candidates.edge();
        let table = self.candidates.manager().table();
        let order = self.candidates.manager().order();
        while !edge.is_constant() {
            let value = match table.cofactors(edge) {
                Cofactors {
                    low: Edge::FALSE, ..
                } => true,
                Cofactors {
                    high: Edge::FALSE, ..
                } => false,
                _ => break,
            };
            self.forced.insert(order.var_at(table.level(edge)), value);
            edge = table.cofactors(edge).at(value);
        }
        self.is_cube = edge.is_constant();
    }
}
