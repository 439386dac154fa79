//! Follows a trace through formulas, in constant time per step.
//!
//! A conjunct whose variables are all known is read off its diagram. The others leave a residue over the unknown
//! and generated variables; residues and the sets of states that they lead to are numbered and remembered.

use itertools::Itertools;

use super::language::{Language, Safety};
use super::lasso::repeating;
use super::layout::{Layout, vars};
use super::relation::Relation;
use super::residue::{Conjunct, Memory, Residue, Window};
use super::store::{FormulaId, FormulaStore};
use crate::bdd::{Set, now};
use crate::trace::{Cell, Trace};

/// Generated variables get this many rounds of a loop to settle, when violations are located.
const LOOP_ROUNDS: usize = 3;
/// In a long loop, they get one round and this many steps.
const SETTLING_STEPS: usize = 1_000;

/// The conjuncts for the first step and for later ones, all over the step's variables as `next`.
type Conjuncts = [Vec<Conjunct>; 2];

fn conjuncts(safety: &Safety) -> Conjuncts {
    [
        safety
            .initial
            .iter()
            .map(Set::primed)
            .map(Conjunct::new)
            .collect(),
        safety.steps.iter().cloned().map(Conjunct::new).collect(),
    ]
}

/// A place in a run, to go on from later.
#[derive(Clone)]
pub struct Checkpoint {
    /// What the last step leaves open: its unknown and generated variables.
    pub open: Set,
    pub previous: Vec<Cell>,
}

pub struct TraceMonitor {
    /// Always enforced, then enforced where possible.
    parts: [Conjuncts; 2],
    layout: Layout,
    /// For each bit of a declared variable, the variable and the bit's place.
    places: Vec<Option<(usize, usize)>>,
    previous: Vec<Cell>,
    /// What the previous step leaves open: its unknown and generated variables.
    open: Set,
    open_number: Option<usize>,
    memory: Memory,
    most_remembered: usize,
    residues: Vec<usize>,
}

impl TraceMonitor {
    fn new(language: &Language, firm: &Safety, soft: &Safety) -> Self {
        let layout = language.layout.clone();
        let places = layout.places();
        let (parts, open) = (
            [conjuncts(firm), conjuncts(soft)],
            language.initial.manager().constant(true),
        );
        Self {
            most_remembered: open.manager().tuning().max_monitor_cache,
            parts,
            layout,
            places,
            previous: Vec::new(),
            open,
            open_number: None,
            memory: Memory::default(),
            residues: Vec::new(),
        }
    }

    /// Takes a step if the formulas can still hold after it; otherwise stays as it was.
    pub fn advance(&mut self, step: &[Cell]) -> bool {
        self.advance_within(step, 2)
    }

    /// Takes the step `time` of `trace` as `advance` does. An excerpt's first step is taken as given.
    pub fn enter(&mut self, trace: &Trace, time: usize) -> bool {
        match &trace.excerpt {
            Some(excerpt) if self.previous.is_empty() => {
                let known = excerpt
                    .memory
                    .iter()
                    .filter(|(bit, _)| self.layout.generated.contains(bit));
                let open = self
                    .open
                    .manager()
                    .cube(&known.map(|&(bit, value)| (now(bit), value)).collect_vec());
                self.restore(Checkpoint {
                    open,
                    previous: trace.step(time).to_vec(),
                });
                true
            }
            _ => self.advance(trace.step(time)),
        }
    }

    /// Takes a step even if it breaks what is enforced only where possible, and says whether it does.
    pub fn is_broken_by(&mut self, step: &[Cell]) -> bool {
        let is_broken = !self.advance(step);
        if is_broken {
            self.advance_within(step, 1);
        }
        is_broken
    }

    pub fn mark(&self) -> Checkpoint {
        Checkpoint {
            open: self.open.clone(),
            previous: self.previous.clone(),
        }
    }

    pub fn restore(&mut self, mark: Checkpoint) {
        (self.open, self.previous, self.open_number) = (mark.open, mark.previous, None);
    }

    fn advance_within(&mut self, step: &[Cell], parts: usize) -> bool {
        if self.memory.size() > self.most_remembered {
            (self.memory, self.open_number) = (Memory::default(), None);
        }
        let Self {
            memory,
            places,
            previous,
            residues,
            ..
        } = self;
        let window = Window {
            places,
            steps: [previous, step],
        };
        let phase = usize::from(!previous.is_empty());
        residues.clear();
        residues.push(
            *self
                .open_number
                .get_or_insert_with(|| memory.number(self.open.clone())),
        );
        for (index, conjunct) in self.parts[..parts]
            .iter()
            .flat_map(|part| &part[phase])
            .enumerate()
        {
            match memory.residue(2 * index + phase, conjunct, &window) {
                Residue::Decided(true) => {}
                Residue::Decided(false) => return false,
                Residue::Open(number) => residues.push(number),
            }
        }
        let number = memory.successors.get(residues).copied().unwrap_or_else(|| {
            let sets = residues[1..].iter().map(|&number| &memory.sets[number]);
            let forward = Relation::new(
                self.open.manager(),
                sets,
                &vars(self.layout.all_bits(), now),
            );
            let number = memory.number(forward.product(&self.open).unprimed());
            *memory.successors.entry(residues.clone()).or_insert(number)
        });
        if memory.sets[number].is_empty() {
            return false;
        }
        (self.open, self.open_number) = (memory.sets[number].clone(), Some(number));
        step.clone_into(&mut self.previous);
        true
    }

    /// The states that the steps so far can have led to.
    pub fn states(&self) -> Set {
        &self.open
            & &self
                .open
                .manager()
                .cube(&self.layout.encode(&self.previous, now))
    }

    fn poll(&self, time: usize) {
        if time.is_multiple_of(1 << 12) {
            self.open.manager().check_limits();
        }
    }
}

impl FormulaStore {
    /// A follower that refuses the first step after which no run can satisfy `formulas`.
    pub fn follower(&mut self, formulas: &[FormulaId]) -> TraceMonitor {
        let language = self.language(formulas);
        let live = Safety {
            initial: vec![language.live().clone()],
            steps: vec![language.live().primed()],
        };
        TraceMonitor::new(&language, &language.safety, &live)
    }

    /// A follower that enforces `context`, and the safety formula `id` only where possible.
    pub fn sentinel(&mut self, context: &[FormulaId], id: FormulaId) -> TraceMonitor {
        let language = self.observed_language(context, &[id]);
        let (mut firm, live) = (
            language.safety.clone(),
            self.language(context).live().clone(),
        );
        firm.add(Safety {
            steps: vec![live.primed()],
            initial: vec![live],
        });
        TraceMonitor::new(&language, &firm, &self.demands(id))
    }

    /// A follower that enforces `formulas`, and keeps track of the generated variables of `observed`.
    pub fn observer(&mut self, formulas: &[FormulaId], observed: &[FormulaId]) -> TraceMonitor {
        let language = self.observed_language(formulas, observed);
        TraceMonitor::new(&language, &language.safety, &Safety::default())
    }

    /// The step at which `formulas` rule the trace out; its length if only its repeating for ever does.
    pub fn ruled_out_at(&mut self, formulas: &[FormulaId], trace: &Trace) -> Option<usize> {
        let mut follower = self.follower(formulas);
        let mut at_loop = None;
        for time in 0..trace.len() {
            follower.poll(time);
            if !follower.enter(trace, time) {
                return Some(time);
            }
            if trace.loop_start == Some(time) {
                at_loop = Some((follower.states(), time));
            }
        }
        let (states, start) = at_loop?;
        (!states.intersects(&repeating(&self.language(formulas), trace, start)))
            .then_some(trace.len())
    }

    /// Whether each trace is the start of a run that satisfies `formulas`, or for a lasso, is such a run.
    pub fn admits(&mut self, formulas: &[FormulaId], traces: &[Trace]) -> bool {
        traces
            .iter()
            .all(|trace| self.ruled_out_at(formulas, trace).is_none())
    }

    /// The steps at which the safety formula `id` must be excused for the trace to go on while `context` holds.
    /// Each is the step that the formula calls "now".
    pub fn violated_steps(
        &mut self,
        context: &[FormulaId],
        id: FormulaId,
        trace: &Trace,
    ) -> Vec<usize> {
        let mut follower = self.sentinel(context, id);
        let on_entry = self.meaning(id).on_entry;
        let has_memory = !self.generators_of(&[context, &[id]].concat()).is_empty();
        let again = |start: usize| {
            if has_memory {
                (LOOP_ROUNDS * (trace.len() - start)).min(trace.len() - start + SETTLING_STEPS)
            } else {
                1
            }
        };
        let length = trace.len() + trace.loop_start.map_or(0, again);
        let (mut violated, mut previous) = (Vec::new(), 0);
        for time in std::iter::successors(Some(0), |&time| trace.after(time)).take(length) {
            follower.poll(time);
            if !follower.enter(trace, time) {
                violated.push(if on_entry { time } else { previous });
                follower.advance_within(trace.step(time), 1);
            }
            previous = time;
        }
        if trace.loop_start.is_none()
            && !follower
                .states()
                .intersects(self.language(&[context, &[id]].concat()).live())
        {
            violated.push(previous);
        }
        violated.sort_unstable();
        violated.dedup();
        violated
    }
}
