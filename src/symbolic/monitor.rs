//! Follows a trace through safety conditions, one step at a time.
//!
//! A trace may leave cells unknown, and never gives the generated bits. So the monitor keeps the
//! set of values that those *hidden* variables can have: a subset construction, done as needed. A
//! conjunct whose variables are all known is just evaluated. The others leave residues, and the set
//! that a list of residues leads to is cached. So once the cache is warm, a step takes no BDD
//! operation.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::language::{Language, Safety};
use super::layout::{BitPlace, KnownValues, Layout, sorted_vars};
use super::relation::Relation;
use super::residue::{Residue, ResidueCache, SetId};
use super::store::{FormulaId, FormulaStore};
use crate::bdd::{Manager, Set, now};
use crate::trace::{Cell, Excerpt, Trace};

/// Where a [`TraceMonitor`] is in a run, to go on from there later.
#[derive(Clone)]
pub struct Checkpoint {
    /// The values that the unknown and generated variables can have in the last step.
    pub hidden: Set,
    /// The cells of the last step. Empty before the first.
    pub previous: Vec<Cell>,
}

/// Which conditions a step is held to.
#[derive(Clone, Copy)]
pub(super) enum Enforce {
    All,
    HardOnly,
}

/// The conjuncts for the first step, or for each later one. They read the step being taken through
/// the next-state variables.
struct Conditions {
    /// The hard ones, and then the soft ones.
    conjuncts: Vec<Set>,
    hard_count: usize,
    /// The label of the first conjunct in the residue cache. The others follow on.
    first_label: usize,
}

impl Conditions {
    fn enforced(&self, enforce: Enforce) -> &[Set] {
        match enforce {
            Enforce::All => &self.conjuncts,
            Enforce::HardOnly => &self.conjuncts[..self.hard_count],
        }
    }
}

/// All that decides the values of the hidden variables after a step.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Transition {
    /// Their values before it.
    from: SetId,
    residues: Vec<SetId>,
}

/// Checks a run against *hard* and *soft* conditions. A step that breaks a hard one is never taken,
/// but the caller may force a step that breaks only soft ones.
pub struct TraceMonitor {
    first_step: Conditions,
    later_steps: Conditions,
    layout: Layout,
    places: Vec<Option<BitPlace>>,

    /// The cells of the last step. Empty before the first.
    previous: Vec<Cell>,
    /// The values that the hidden variables can have in the last step.
    hidden: Set,
    /// The id of `hidden` in `cache`, if it has been looked up.
    hidden_id: Option<SetId>,

    cache: ResidueCache,
    /// The set in `cache` that each transition leads to.
    successors: FxHashMap<Transition, SetId>,
    max_cache_entries: usize,
    /// The step being taken. It is kept between steps, so that a cached one allocates nothing.
    transition: Transition,
}

impl TraceMonitor {
    fn new(language: &Language, hard: &Safety, soft: &Safety) -> Self {
        let initial = hard.initial.iter().chain(&soft.initial);
        let first_step = Conditions {
            conjuncts: initial.map(Set::primed).collect(),
            hard_count: hard.initial.len(),
            first_label: 0,
        };
        let later_steps = Conditions {
            conjuncts: hard.steps.iter().chain(&soft.steps).cloned().collect(),
            hard_count: hard.steps.len(),
            first_label: first_step.conjuncts.len(),
        };
        let manager = language.initial.manager();
        Self {
            first_step,
            later_steps,
            layout: language.layout.clone(),
            places: language.layout.bit_places(),
            previous: Vec::new(),
            hidden: manager.constant(true),
            hidden_id: None,
            cache: ResidueCache::default(),
            successors: FxHashMap::default(),
            max_cache_entries: manager.tuning().max_monitor_cache,
            transition: Transition::default(),
        }
    }

    fn manager(&self) -> &Manager {
        self.hidden.manager()
    }

    /// Takes a step if all conditions allow it, and says whether they do. If not, nothing changes.
    pub fn advance(&mut self, step: &[Cell]) -> bool {
        self.advance_enforcing(step, Enforce::All)
    }

    /// Like [`Self::advance`], for the step `time` of `trace`. If the trace is an excerpt from a
    /// longer run, the monitor's first step is accepted without a check.
    pub fn advance_in_trace(&mut self, trace: &Trace, time: usize) -> bool {
        if let Some(excerpt) = &trace.excerpt
            && self.previous.is_empty()
        {
            self.start_in(excerpt, trace.step(time));
            return true;
        }
        self.advance(trace.step(time))
    }

    /// Starts at `step`, with what `excerpt` knows of the generated bits.
    fn start_in(&mut self, excerpt: &Excerpt, step: &[Cell]) {
        let generated = excerpt
            .memory
            .iter()
            .filter(|(bit, _)| self.layout.generated.contains(bit))
            .map(|&(bit, value)| (now(bit), value))
            .collect_vec();
        self.restore(Checkpoint {
            hidden: self.manager().cube(&generated),
            previous: step.to_vec(),
        });
    }

    /// Takes a step unless it breaks a hard condition. Returns true if it breaks any condition,
    /// which is the opposite of what [`Self::advance`] returns.
    pub fn advance_and_report_violation(&mut self, step: &[Cell]) -> bool {
        if self.advance(step) {
            return false;
        }
        self.advance_enforcing(step, Enforce::HardOnly);
        true
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            hidden: self.hidden.clone(),
            previous: self.previous.clone(),
        }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.previous = checkpoint.previous;
        self.hidden = checkpoint.hidden;
        self.hidden_id = None;
    }

    /// The states that the steps so far can have led to.
    pub fn states(&self) -> Set {
        let known = self.layout.encode(&self.previous, now);
        &self.hidden & self.manager().cube(&known)
    }

    /// Takes a step if the enforced conditions allow it, and says whether they do.
    pub(super) fn advance_enforcing(&mut self, step: &[Cell], enforce: Enforce) -> bool {
        self.clear_cache_if_full();
        let may_hold = self.prepare_transition(step, enforce);
        if !may_hold {
            return false;
        }
        let id = self.successor();
        let hidden = &self.cache.sets[id];
        if hidden.is_empty() {
            return false;
        }
        self.hidden = hidden.clone();
        self.hidden_id = Some(id);
        step.clone_into(&mut self.previous);
        true
    }

    fn clear_cache_if_full(&mut self) {
        if self.cache.entry_count() + self.successors.len() > self.max_cache_entries {
            self.cache = ResidueCache::default();
            self.successors = FxHashMap::default();
            self.hidden_id = None;
        }
    }

    /// Fills in `self.transition` for `step`. Returns false if the known values alone break a
    /// conjunct.
    fn prepare_transition(&mut self, step: &[Cell], enforce: Enforce) -> bool {
        self.transition.from = *self
            .hidden_id
            .get_or_insert_with(|| self.cache.sets.intern(self.hidden.clone()));
        self.transition.residues.clear();

        let conditions = if self.previous.is_empty() {
            &self.first_step
        } else {
            &self.later_steps
        };
        let known = KnownValues {
            places: &self.places,
            now: &self.previous,
            next: step,
        };
        for (position, conjunct) in conditions.enforced(enforce).iter().enumerate() {
            let label = conditions.first_label + position;
            match self.cache.residue(label, conjunct, &known) {
                Residue::Decided(true) => {}
                Residue::Decided(false) => return false,
                Residue::Open(id) => self.transition.residues.push(id),
            }
        }
        true
    }

    /// The values of the hidden variables after `self.transition`: the image of their values
    /// before.
    fn successor(&mut self) -> SetId {
        if let Some(&id) = self.successors.get(&self.transition) {
            return id;
        }
        let residues = self
            .transition
            .residues
            .iter()
            .map(|&id| &self.cache.sets[id]);
        let now_vars = sorted_vars(self.layout.all_bits(), now);
        let forward = Relation::new(self.manager(), residues, &now_vars);
        let image = forward.product(&self.hidden).unprimed();
        let id = self.cache.sets.intern(image);
        self.successors.insert(self.transition.clone(), id);
        id
    }
}

impl FormulaStore {
    /// A monitor that refuses the first step after which no run can satisfy `formulas`. Their
    /// safety conditions are hard, and staying in their live states is soft.
    pub fn trace_monitor(&mut self, formulas: &[FormulaId]) -> TraceMonitor {
        let language = self.language(formulas);
        let stays_live = Safety::staying_in(language.live_states());
        TraceMonitor::new(&language, &language.safety, &stays_live)
    }

    /// A monitor for finding each step that breaks the formula `id`. Its safety conditions are
    /// soft. Those of `context` are hard, and so is staying in the live states of `context`.
    pub fn violation_monitor(&mut self, context: &[FormulaId], id: FormulaId) -> TraceMonitor {
        let language = self.observed_language(context, &[id]);
        let mut hard = language.safety.clone();
        hard.add(Safety::staying_in(self.language(context).live_states()));
        TraceMonitor::new(&language, &hard, &self.safety_of(id))
    }

    /// A monitor that enforces the safety conditions of `formulas`, and also keeps track of the
    /// generated bits of `observed`.
    pub fn observing_monitor(
        &mut self,
        formulas: &[FormulaId],
        observed: &[FormulaId],
    ) -> TraceMonitor {
        let language = self.observed_language(formulas, observed);
        TraceMonitor::new(&language, &language.safety, &Safety::default())
    }
}
