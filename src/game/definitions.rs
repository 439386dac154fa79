//! Finds the outputs that the guarantees define, such as the bits of monitors and counters.
//!
//! An output is *defined* if the state and the next inputs leave it at most one legal value. The
//! system has no choice there, so the controllable predecessor can quantify it last, which keeps
//! the partial products far smaller (see `transitions`).
//!
//! The search goes in rounds, because one definition may read another. Each round tries the small
//! groups of outputs that some conjunct reads together. To miss a definition costs only speed.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{Manager, Set, Var, next};
use crate::symbolic::{Layout, sorted_vars};

/// At most this many bits are tried as one group.
const LARGEST_GROUP: usize = 6;
/// A group counts as not defined if the test takes more BDD steps than this.
const STEPS_PER_GROUP: u64 = 20_000;

/// The conjuncts of `sys_trans`, split by whether they leave the system a choice.
#[derive(Clone, Default)]
pub struct SplitSysTrans {
    /// The next variables of the defined outputs, in ascending order.
    pub defined_vars: Vec<Var>,
    /// The conjuncts that read no next output except defined ones.
    pub without_choice: Vec<Set>,
    pub with_choice: Vec<Set>,
}

impl SplitSysTrans {
    /// Splits `conjuncts`, looking for definitions among `outputs`, which are in ascending order.
    /// A definition has to hold only on the steps that satisfy every conjunct of `care_set`.
    pub fn new<'a>(
        manager: &Manager,
        layout: &Layout,
        conjuncts: impl Iterator<Item = &'a Set>,
        outputs: &[Var],
        care_set: Vec<&'a Set>,
    ) -> Self {
        let mut search = DefinitionSearch {
            manager,
            siblings: siblings(layout),
            care_set,
            pending: conjuncts
                .filter(|set| !set.is_full())
                .map(|set| Conjunct::new(set, outputs))
                .collect(),
            tried: FxHashSet::default(),
            split: Self::default(),
        };
        loop {
            search.set_aside_conjuncts_without_choice();
            let found = search.find_defined_vars();
            if found.is_empty() {
                return search.finish();
            }
            search.record_defined(found);
            manager.check_limits();
        }
    }

    pub fn is_defined(&self, var: Var) -> bool {
        self.defined_vars.binary_search(&var).is_ok()
    }

    /// The next outputs that are left for the system to choose, in ascending order.
    pub fn chosen_vars(&self, layout: &Layout) -> Vec<Var> {
        let mut outputs = sorted_vars(layout.sys_bits(), next);
        outputs.retain(|&var| !self.is_defined(var));
        outputs
    }

    /// Those conjuncts without a choice that read a defined output.
    pub fn definitions(&self) -> impl Iterator<Item = &Set> {
        self.without_choice
            .iter()
            .filter(|set| set.support().iter().any(|&var| self.is_defined(var)))
    }

    /// The split of these conjuncts and those of `added` together.
    pub fn and(&self, added: &Self) -> Self {
        let defined_vars = self.defined_vars.iter().merge(&added.defined_vars);
        Self {
            defined_vars: defined_vars.copied().collect(),
            without_choice: [&self.without_choice[..], &added.without_choice].concat(),
            with_choice: [&self.with_choice[..], &added.with_choice].concat(),
        }
    }
}

struct Conjunct<'a> {
    set: &'a Set,
    /// The next outputs that it reads and that are not known to be defined, in ascending order.
    undefined: Vec<Var>,
}

impl<'a> Conjunct<'a> {
    fn new(set: &'a Set, outputs: &[Var]) -> Self {
        let mut undefined = set.support().to_vec();
        undefined.retain(|var| outputs.binary_search(var).is_ok());
        Self { set, undefined }
    }
}

/// A test of a group. It is worth repeating only when more conjuncts bear on the group.
#[derive(PartialEq, Eq, Hash)]
struct Attempt {
    group: Vec<Var>,
    conjunct_count: usize,
}

struct DefinitionSearch<'a, 'm> {
    manager: &'m Manager,
    siblings: FxHashMap<Var, Vec<Var>>,
    care_set: Vec<&'a Set>,
    /// The conjuncts that may still leave a choice.
    pending: Vec<Conjunct<'a>>,
    tried: FxHashSet<Attempt>,
    split: SplitSysTrans,
}

impl DefinitionSearch<'_, '_> {
    /// Moves the conjuncts that read no undefined output from `pending` to the split. They also
    /// join the care set, since a step that breaks one is lost anyway.
    fn set_aside_conjuncts_without_choice(&mut self) {
        let finished = self
            .pending
            .extract_if(.., |conjunct| conjunct.undefined.is_empty());
        for conjunct in finished {
            self.split.without_choice.push(conjunct.set.clone());
            self.care_set.push(conjunct.set);
        }
    }

    /// The undefined outputs of `conjunct`, with the other undefined bits of the same variables.
    fn group_of(&self, conjunct: &Conjunct) -> Vec<Var> {
        let mut group = Vec::new();
        for &var in &conjunct.undefined {
            match self.siblings.get(&var) {
                Some(siblings) => group.extend(siblings),
                None => group.push(var),
            }
        }
        group.retain(|&var| !self.split.is_defined(var));
        group.sort_unstable();
        group.dedup();
        group
    }

    /// The groups to try in this round, smallest first.
    fn groups(&self) -> Vec<Vec<Var>> {
        self.pending
            .iter()
            .map(|conjunct| self.group_of(conjunct))
            .filter(|group| group.len() <= LARGEST_GROUP)
            .sorted_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)))
            .dedup()
            .collect()
    }

    /// Runs one round, and gives the variables that it shows to be defined.
    fn find_defined_vars(&mut self) -> FxHashSet<Var> {
        let by_first_output = self
            .pending
            .iter()
            .into_group_map_by(|conjunct| conjunct.undefined[0]);
        let mut found = FxHashSet::default();
        for group in self.groups() {
            if group.iter().any(|var| found.contains(var)) {
                continue;
            }
            let starting_in_group = group.iter().filter_map(|var| by_first_output.get(var));
            let conjuncts = starting_in_group
                .flatten()
                .filter(|conjunct| is_sorted_subset(&conjunct.undefined, &group))
                .map(|conjunct| conjunct.set)
                .collect_vec();
            let is_new = self.tried.insert(Attempt {
                group: group.clone(),
                conjunct_count: conjuncts.len(),
            });
            if is_new && self.is_defined_by(&group, &conjuncts) {
                found.extend(group);
            }
        }
        found
    }

    /// Whether `conjuncts` allow at most one value of `group`, on every step in the care set.
    fn is_defined_by(&self, group: &[Var], conjuncts: &[&Set]) -> bool {
        let outcome = self.manager.try_within(STEPS_PER_GROUP, || {
            let rule = self.manager.all(conjuncts.iter().copied());
            group
                .iter()
                .all(|&var| self.has_one_value(var, group, &rule))
        });
        outcome.is_some_and(|outcome| outcome.result)
    }

    /// Whether `rule` never allows both values of `var`, whatever the rest of `group` may be.
    fn has_one_value(&self, var: Var, group: &[Var], rule: &Set) -> bool {
        let allows_false = rule.and_exists(&self.manager.cube(&[(var, false)]), group);
        let allows_true = rule.and_exists(&self.manager.cube(&[(var, true)]), group);
        let allows_both = &allows_false & &allows_true;
        if allows_both.is_empty() {
            return true;
        }
        // To keep this cheap, a conjunct of the care set is used only if it brings no new variable.
        let mut in_care_set = allows_both.clone();
        for &conjunct in &self.care_set {
            if is_sorted_subset(conjunct.support(), allows_both.support()) {
                in_care_set &= conjunct;
                if in_care_set.is_empty() {
                    return true;
                }
            }
        }
        false
    }

    fn record_defined(&mut self, found: FxHashSet<Var>) {
        for conjunct in &mut self.pending {
            conjunct.undefined.retain(|var| !found.contains(var));
        }
        self.split.defined_vars.extend(found);
        self.split.defined_vars.sort_unstable();
    }

    fn finish(self) -> SplitSysTrans {
        let with_choice = self.pending.iter().map(|conjunct| conjunct.set.clone());
        SplitSysTrans {
            with_choice: with_choice.collect(),
            ..self.split
        }
    }
}

/// For each next bit of an integer or an enum, all the next bits of that variable.
fn siblings(layout: &Layout) -> FxHashMap<Var, Vec<Var>> {
    let mut siblings = FxHashMap::default();
    for encoded in layout.variables.iter() {
        if encoded.bits.len() > 1 {
            let own_vars = encoded.bits.iter().copied().map(next).collect_vec();
            for &var in &own_vars {
                siblings.insert(var, own_vars.clone());
            }
        }
    }
    siblings
}

fn is_sorted_subset(subset: &[Var], superset: &[Var]) -> bool {
    subset.iter().all(|var| superset.binary_search(var).is_ok())
}

#[cfg(test)]
mod tests {
    use crate::base::Budget;
    use crate::bdd::next;
    use crate::game::Game;
    use crate::spec::Spec;
    use crate::symbolic::FormulaStore;

    #[test]
    fn an_output_is_defined_only_if_no_step_leaves_it_a_choice() {
        let text = "
            env boolean p; env {A, B, C} mode;
            sys boolean copy; sys boolean chained; sys boolean by_cases;
            sys Int(0..3) count; sys boolean partly; sys boolean reads_partly;
            gar G next(copy) = next(p);
            gar G next(chained) != next(copy);
            gar G mode = A -> next(by_cases);
            gar G mode = B | mode = C -> !next(by_cases);
            gar G next(count) = (count + 1) mod 4;
            gar G p -> next(partly);
            gar G next(reads_partly) = (next(partly) & copy);";
        let spec = Spec::parse("s", text).unwrap();
        let (mut store, ids) = FormulaStore::new(&spec, Budget::default());
        let sys_trans = Game::new(&mut store, &ids).sys_trans;
        let defined: Vec<&str> = store
            .variables()
            .iter()
            .filter(|encoded| sys_trans.is_defined(next(encoded.bits[0])))
            .map(|encoded| encoded.variable.name.as_str())
            .collect();
        assert_eq!(defined, ["copy", "chained", "by_cases", "count"]);
    }
}
