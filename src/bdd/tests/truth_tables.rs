//! Seeded random operations against truth tables, under the minimal tuning.

use fastrand::Rng;
use itertools::Itertools;

use super::manager_of;
use crate::base::{Budget, Tuning};
use crate::bdd::edge::Edge;
use crate::bdd::kernel::POLL_INTERVAL;
use crate::bdd::order::Level;
use crate::bdd::{Manager, Set, Var, bit_of, next, now};

/// A function of `vars`. Bit `i` of a row's number is the value of `vars[i]` in that row.
#[derive(Clone, PartialEq)]
struct TruthTable {
    vars: Vec<Var>,
    rows: Vec<bool>,
}

impl TruthTable {
    fn from_fn(vars: &[Var], value_in_row: impl FnMut(usize) -> bool) -> Self {
        Self {
            vars: vars.to_vec(),
            rows: (0..1 << vars.len()).map(value_in_row).collect(),
        }
    }

    /// The bit for `var` in a row's number.
    fn mask(&self, var: Var) -> usize {
        1 << self.vars.iter().position(|&own| own == var).unwrap()
    }

    fn combine(&self, other: &Self, operator: fn(bool, bool) -> bool) -> Self {
        Self::from_fn(&self.vars, |row| operator(self.rows[row], other.rows[row]))
    }

    fn restrict(&self, values: &[(Var, bool)]) -> Self {
        let mut result = self.clone();
        for &(var, value) in values {
            let mask = self.mask(var);
            result = Self::from_fn(&self.vars, |row| result.rows[row_with(row, mask, value)]);
        }
        result
    }

    fn exists(&self, vars: &[Var]) -> Self {
        let mut result = self.clone();
        for &var in vars {
            let mask = self.mask(var);
            result = Self::from_fn(&self.vars, |row| {
                result.rows[row] || result.rows[row ^ mask]
            });
        }
        result
    }

    /// The function with each variable replaced by `var_of` its bit.
    fn shift(&self, var_of: fn(usize) -> Var) -> Self {
        Self::from_fn(&self.vars, |row| {
            let mut source = row;
            for &var in &self.vars {
                let value = row & self.mask(var_of(bit_of(var))) != 0;
                source = row_with(source, self.mask(var), value);
            }
            self.rows[source]
        })
    }

    /// The member whose list of missed preferences is lexicographically least.
    fn nearest(&self, preferences: &[(Var, bool)]) -> Option<Vec<(Var, bool)>> {
        let members = self.rows.iter().positions(|&is_member| is_member);
        let best = members.min_by_key(|row| {
            preferences
                .iter()
                .map(|&(var, preferred)| (row & self.mask(var) != 0) != preferred)
                .collect_vec()
        })?;
        let values = preferences
            .iter()
            .map(|&(var, _)| (var, best & self.mask(var) != 0));
        Some(values.collect())
    }

    /// Builds the diagram node by node, with no operation of the kernel.
    fn to_set(&self, manager: &Manager) -> Set {
        let columns = self
            .vars
            .iter()
            .map(|&var| (manager.level_of(var), self.mask(var)))
            .sorted()
            .collect_vec();
        manager.set_of(self.build(manager, &columns, 0))
    }

    /// The function of the remaining `columns`, each a level and a mask, with the others as in
    /// `row`.
    fn build(&self, manager: &Manager, columns: &[(Level, usize)], row: usize) -> Edge {
        let Some((&(level, mask), below)) = columns.split_first() else {
            return Edge::constant(self.rows[row]);
        };
        let low = self.build(manager, below, row);
        let high = self.build(manager, below, row | mask);
        manager.table().make_node(level, low, high)
    }

    #[track_caller]
    fn assert_is(&self, set: &Set) {
        let mut masks = vec![None; self.vars.iter().max().unwrap() + 1];
        for &var in &self.vars {
            masks[var] = Some(self.mask(var));
        }
        for (row, &expected) in self.rows.iter().enumerate() {
            let actual = set.evaluate(|var| Some(row & masks[var]? != 0));
            assert_eq!(actual, Some(expected), "row {row:b}");
        }
    }
}

fn row_with(row: usize, mask: usize, value: bool) -> usize {
    if value { row | mask } else { row & !mask }
}

fn minimal_budget() -> Budget {
    let mut budget = Budget::default();
    budget.tuning = Tuning::MINIMAL;
    budget
}

/// A set, and the function that it should be.
#[derive(Clone)]
struct Case {
    set: Set,
    table: TruthTable,
}

/// A pool of sets over a few bits, in which results of random operations replace older sets.
struct Pool {
    manager: Manager,
    random: Rng,
    vars: Vec<Var>,
    cases: Vec<Case>,
}

impl Pool {
    const BITS: usize = 4;
    const SIZE: usize = 6;

    fn new(seed: u64) -> Self {
        let mut pool = Self {
            manager: manager_of(Self::BITS, minimal_budget()),
            random: Rng::with_seed(seed),
            vars: (0..2 * Self::BITS).collect(),
            cases: Vec::new(),
        };
        pool.cases = (0..Self::SIZE).map(|_| pool.fresh_case()).collect();
        pool
    }

    /// A random function of some of the variables, so that some orders are better than others.
    fn fresh_case(&mut self) -> Case {
        let dense = TruthTable::from_fn(&self.vars, |_| self.random.bool());
        let table = dense.restrict(&self.some_values());
        Case {
            set: table.to_set(&self.manager),
            table,
        }
    }

    fn any_case(&mut self) -> Case {
        self.cases[self.random.usize(..Self::SIZE)].clone()
    }

    /// Random values for all variables, in random order.
    fn all_values(&mut self) -> Vec<(Var, bool)> {
        let mut values = self
            .vars
            .iter()
            .map(|&var| (var, self.random.bool()))
            .collect_vec();
        self.random.shuffle(&mut values);
        values
    }

    fn some_values(&mut self) -> Vec<(Var, bool)> {
        let mut values = self.all_values();
        values.truncate(self.random.usize(..=Self::BITS));
        values
    }

    fn random_result(&mut self) -> Case {
        let a = self.any_case();
        let b = self.any_case();
        let values = self.some_values();
        let vars = values.iter().map(|&(var, _)| var).collect_vec();
        let now_vars = (0..Self::BITS).map(now).collect_vec();
        let next_vars = (0..Self::BITS).map(next).collect_vec();
        let both = a.table.combine(&b.table, |x, y| x && y);
        let (set, table) = match self.random.usize(..13) {
            0 => (a.set & b.set, both),
            1 => (a.set | b.set, a.table.combine(&b.table, |x, y| x || y)),
            2 => (a.set ^ b.set, a.table.combine(&b.table, |x, y| x != y)),
            3 => (a.set - b.set, a.table.combine(&b.table, |x, y| x && !y)),
            4 => (!a.set, a.table.combine(&a.table, |x, _| !x)),
            5 => (a.set.exists(&vars), a.table.exists(&vars)),
            6 => (a.set.and_exists(&b.set, &vars), both.exists(&vars)),
            7 => (a.set.restrict(&values), a.table.restrict(&values)),
            8 => {
                let values = next_vars.iter().map(|&var| (var, true)).collect_vec();
                (
                    a.set.restrict(&values).primed(),
                    a.table.restrict(&values).shift(next),
                )
            }
            9 => {
                let values = now_vars.iter().map(|&var| (var, false)).collect_vec();
                (
                    a.set.restrict(&values).unprimed(),
                    a.table.restrict(&values).shift(now),
                )
            }
            _ => return self.fresh_case(),
        };
        Case { set, table }
    }

    /// Checks all that can be asked of `case`, alone and beside another set.
    fn check(&mut self, case: &Case) {
        let Case { set, table } = case;
        table.assert_is(set);
        assert!(
            *set == table.to_set(&self.manager),
            "a function has two edges"
        );

        let members = table.rows.iter().filter(|&&is_member| is_member).count();
        assert_eq!(set.density(), members as f64 / table.rows.len() as f64);
        let support = self
            .vars
            .iter()
            .copied()
            .filter(|&var| table.exists(&[var]) != *table);
        assert_eq!(set.support(), support.collect_vec());

        let preferences = self.all_values();
        match table.nearest(&preferences) {
            Some(nearest) => assert_eq!(set.nearest(preferences), nearest),
            None => assert!(set.is_empty()),
        }

        let other = self.any_case();
        let both = table.combine(&other.table, |x, y| x && y);
        assert_eq!(set.intersects(&other.set), both.rows.contains(&true));
        assert_eq!(set.is_subset(&other.set), both == *table);

        let outside = &other.set - set;
        let separator = set.apart_from(&outside);
        assert!(set.is_subset(&separator) && !separator.intersects(&outside));
    }

    fn take_step(&mut self) {
        let case = self.random_result();
        self.check(&case);
        self.cases[self.random.usize(..Self::SIZE)] = case;
    }

    /// Moves all sets to a fork of the manager.
    fn fork(&mut self) {
        self.manager = self.manager.fork();
        for case in &mut self.cases {
            case.set = self.manager.deserialise(&Manager::serialise(&case.set));
        }
    }

    fn levels(&self) -> Vec<Level> {
        self.vars
            .iter()
            .map(|&var| self.manager.level_of(var))
            .collect()
    }

    /// Takes `steps` steps, and returns how many of them changed the order.
    fn run(&mut self, steps: usize) -> usize {
        let mut reorderings = 0;
        for _ in 0..steps {
            let levels = self.levels();
            self.take_step();
            if self.levels() != levels {
                reorderings += 1;
            }
            for case in &self.cases {
                case.table.assert_is(&case.set);
            }
        }
        reorderings
    }
}

#[test]
fn operations_agree_with_truth_tables_through_reordering_and_forks() {
    let mut reorderings_in_forks = 0;
    for seed in 0..8 {
        let mut pool = Pool::new(seed);
        let reorderings = pool.run(60);
        assert!(reorderings > 0, "seed {seed} never changed the order");
        pool.fork();
        reorderings_in_forks += pool.run(60);
    }
    // A fork is slow to sift, so not every one does.
    assert!(reorderings_in_forks > 0, "no fork changed its order");
}

/// Has the kernel abandon `operation` midway, and then runs it to its end.
///
/// Neither run reorders, so the second meets whatever the first left in the cache and the marks.
#[track_caller]
fn abandon_and_repeat<T>(manager: &Manager, operation: impl Fn() -> T) -> T {
    manager.collect_garbage();
    manager.clear_cache();
    let start = manager.work();
    assert!(
        manager.try_within(1, &operation).is_none(),
        "it was not abandoned"
    );
    assert!(
        manager.work() - start >= POLL_INTERVAL,
        "it was stopped before it began"
    );
    manager
        .try_within(u64::from(u32::MAX), &operation)
        .unwrap()
        .result
}

#[test]
fn an_abandoned_operation_leaves_no_wrong_result_behind() {
    // A random function of 17 variables has about twice as many nodes as there are steps in a poll.
    const BITS: usize = 17;
    let manager = manager_of(BITS + 1, minimal_budget());
    let vars = (0..BITS).map(now).collect_vec();
    let mut random = Rng::with_seed(1);
    let mut f = TruthTable::from_fn(&vars, |_| random.bool());
    let g = TruthTable::from_fn(&vars, |_| random.bool());
    // `h` meets `f` only in the last row, which a search for a common member reaches last.
    let mut h = g.combine(&f, |x, y| x && !y);
    *f.rows.last_mut().unwrap() = true;
    *h.rows.last_mut().unwrap() = true;
    let a = f.to_set(&manager);
    let b = g.to_set(&manager);
    let c = h.to_set(&manager);

    assert!(abandon_and_repeat(&manager, || a.intersects(&c)));

    let both = f.combine(&g, |x, y| x && y);
    both.assert_is(&abandon_and_repeat(&manager, || &a & &b));

    let differing = f.combine(&g, |x, y| x != y);
    differing.assert_is(&abandon_and_repeat(&manager, || &a ^ &b));

    let quantified = [now(3), now(BITS - 1)];
    let product = abandon_and_repeat(&manager, || a.and_exists(&b, &quantified));
    both.exists(&quantified).assert_is(&product);

    let values = [(now(BITS - 1), true)];
    let restricted = abandon_and_repeat(&manager, || a.restrict(&values));
    f.restrict(&values).assert_is(&restricted);

    let primed = abandon_and_repeat(&manager, || a.primed());
    f.vars = (0..BITS).map(next).collect();
    f.assert_is(&primed);
}
