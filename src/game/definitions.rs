//! Outputs that the guarantees merely define. The system has no say in them, so they can wait until its choices and the
//! environment's have been quantified, which keeps the products in between far smaller.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{Manager, Set, Var, next};
use crate::symbolic::Layout;

/// At most this many bits are tried together,
const LARGEST_GROUP: usize = 6;
/// for at most this many BDD steps.
const EFFORT: u64 = 20_000;

/// The system's rules, split by whether they leave it a choice.
#[derive(Clone, Default)]
pub struct Split {
    /// Next variables that have one legal value at most, given the state and the inputs. In ascending order.
    pub defined: Vec<Var>,
    /// The conjuncts that read no next output but these,
    pub settled: Vec<Set>,
    /// and the others.
    pub open: Vec<Set>,
}

struct Conjunct<'a> {
    set: &'a Set,
    /// The next outputs that it reads, and that are not known to be defined.
    undefined: Vec<Var>,
}

fn is_within(vars: &[Var], others: &[Var]) -> bool {
    vars.iter().all(|var| others.binary_search(var).is_ok())
}

/// Whether `rules` allow one value of `group` at most, wherever all that is `granted` holds.
fn are_defined(manager: &Manager, rules: &[&Set], group: &[Var], granted: &[&Set]) -> bool {
    let is_defined = |rule: &Set, var: Var| {
        let [if_false, if_true] =
            [false, true].map(|value| rule.and_exists(&manager.cube(&[(var, value)]), group));
        let free = &if_false & &if_true;
        let mut facts = granted
            .iter()
            .filter(|fact| is_within(fact.support(), free.support()));
        let mut left = free.clone();
        free.is_empty()
            || facts.any(|fact| {
                left = &left & *fact;
                left.is_empty()
            })
    };
    let outcome = manager.trial(EFFORT, || {
        let rule = manager.all(rules.iter().copied());
        group.iter().all(|&var| is_defined(&rule, var))
    });
    outcome.is_some_and(|(answer, _)| answer)
}

/// The bits that some conjunct reads together, with the other bits of their variables. The smallest group is first.
fn groups(
    conjuncts: &[Conjunct],
    siblings: &FxHashMap<Var, Vec<Var>>,
    defined: &[Var],
) -> Vec<Vec<Var>> {
    let whole = |vars: &Vec<Var>| {
        let bits = vars.iter().flat_map(|var| {
            siblings
                .get(var)
                .map_or(std::slice::from_ref(var), Vec::as_slice)
        });
        bits.copied()
            .filter(|var| defined.binary_search(var).is_err())
            .sorted_unstable()
            .dedup()
            .collect_vec()
    };
    let all = conjuncts.iter().map(|conjunct| whole(&conjunct.undefined));
    all.filter(|group| group.len() <= LARGEST_GROUP)
        .sorted_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
        .dedup()
        .collect()
}

impl Split {
    /// Splits `rules`, in which the system sets `outputs`. What is `granted` holds in every step that matters.
    pub fn new<'a>(
        manager: &Manager,
        layout: &Layout,
        rules: impl Iterator<Item = &'a Set>,
        outputs: &[Var],
        mut granted: Vec<&'a Set>,
    ) -> Self {
        let mut siblings = FxHashMap::default();
        for bits in layout
            .variables
            .iter()
            .map(|encoded| &encoded.bits)
            .filter(|bits| bits.len() > 1)
        {
            siblings.extend(
                bits.iter()
                    .map(|&bit| (next(bit), bits.iter().copied().map(next).collect_vec())),
            );
        }
        let conjunct = |set: &'a Set| Conjunct {
            undefined: set
                .support()
                .iter()
                .copied()
                .filter(|var| outputs.binary_search(var).is_ok())
                .collect(),
            set,
        };
        let mut open = rules
            .filter(|set| !set.is_full())
            .map(conjunct)
            .collect_vec();
        let (mut split, mut tried) = (Self::default(), FxHashSet::default());
        loop {
            // A step that breaks one of these is lost whatever the rest may be.
            for Conjunct { set, .. } in
                open.extract_if(.., |conjunct| conjunct.undefined.is_empty())
            {
                split.settled.push(set.clone());
                granted.push(set);
            }
            let (by_first, mut found) = (
                open.iter()
                    .into_group_map_by(|conjunct| conjunct.undefined[0]),
                FxHashSet::default(),
            );
            for group in groups(&open, &siblings, &split.defined) {
                let near = group.iter().filter_map(|var| by_first.get(var)).flatten();
                let own = near.filter(|conjunct| is_within(&conjunct.undefined, &group));
                let rules = own.map(|conjunct| conjunct.set).collect_vec();
                let is_new = !group.iter().any(|var| found.contains(var))
                    && tried.insert((group.clone(), rules.len()));
                if is_new && are_defined(manager, &rules, &group, &granted) {
                    found.extend(group);
                }
            }
            if found.is_empty() {
                return Self {
                    open: open
                        .into_iter()
                        .map(|conjunct| conjunct.set.clone())
                        .collect(),
                    ..split
                };
            }
            open.iter_mut()
                .for_each(|conjunct| conjunct.undefined.retain(|var| !found.contains(var)));
            split.defined.extend(found);
            split.defined.sort_unstable();
            manager.check_limits();
        }
    }

    /// The settled conjuncts that say what the defined outputs are.
    pub fn definitions(&self) -> impl Iterator<Item = &Set> {
        self.settled.iter().filter(|set| {
            set.support()
                .iter()
                .any(|var| self.defined.binary_search(var).is_ok())
        })
    }

    /// This split, with that of some more rules.
    pub fn and(&self, more: &Self) -> Self {
        Self {
            defined: self.defined.iter().merge(&more.defined).copied().collect(),
            settled: [&self.settled[..], &more.settled].concat(),
            open: [&self.open[..], &more.open].concat(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::base::Budget;
    use crate::game::Game;
    use crate::spec::Spec;
    use crate::symbolic::FormulaStore;

    #[test]
    fn an_output_is_defined_only_if_no_step_leaves_it_a_choice() {
        let text = "env boolean p; env {A, B, C} mode; sys boolean copy; sys boolean chained; sys boolean by_cases;
            sys Int(0..3) count; sys boolean partly; sys boolean follower;
            gar G next(copy) = next(p);  gar G next(chained) != next(copy);
            gar G mode = A -> next(by_cases);  gar G mode = B | mode = C -> !next(by_cases);
            gar G next(count) = (count + 1) mod 4;
            gar G p -> next(partly);  gar G next(follower) = (next(partly) & copy);";
        let (mut store, ids) =
            FormulaStore::new(&Spec::parse("s", text).unwrap(), Budget::default());
        let defined = Game::new(&mut store, &ids).split.defined;
        let own = store
            .variables()
            .iter()
            .filter(|encoded| defined.contains(&crate::bdd::next(encoded.bits[0])));
        let names: Vec<&str> = own.map(|encoded| &*encoded.variable.name).collect();
        assert_eq!(names, ["copy", "chained", "by_cases", "count"]);
    }
}
