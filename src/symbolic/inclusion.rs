//! Exact inclusion of languages, and a shortest run that tells two apart.

use std::rc::Rc;

use itertools::Itertools;

use super::language::Language;
use super::layout::{Valuation, contains, entered};
use super::store::{FormulaId, FormulaStore};
use crate::bdd::{Set, next, now};
use crate::trace::{Cell, Trace};

/// A run that one list of formulas allows and another forbids.
pub struct DistinguishingRun {
    pub run: Trace,
    /// The position, in the forbidding list, of the formula that the run breaks.
    pub broken: usize,
}

/// A way for a run of one language to break a formula.
struct Breach {
    language: Rc<Language>,
    /// The states that are 0, at most 1, at most 2, .. steps from where it begins. The last holds a first state.
    rings: Vec<Set>,
    start: Set,
    end: End,
}

enum End {
    /// The first state breaks it.
    Here,
    /// One more step, from this set, breaks it.
    Step(Set),
    /// The run can stay in the innermost ring for ever, which starves a goal.
    Loop,
}

impl Language {
    /// Rings that grow backwards from `target` within `region`, until one meets `start`.
    fn rings(&self, target: Set, region: &Set, start: &Set) -> Option<Vec<Set>> {
        let mut rings = vec![target];
        loop {
            let last = &rings[rings.len() - 1];
            if last.intersects(start) {
                return Some(rings);
            }
            let wider = last | &(region & &self.before(last));
            if wider == *last {
                return None;
            }
            rings.push(wider);
        }
    }

    fn successors(&self, state: &Valuation) -> Set {
        self.initial.manager().all(
            &self
                .safety
                .steps
                .iter()
                .map(|step| step.given(state))
                .collect::<Vec<_>>(),
        )
    }

    fn step_into(&self, run: &mut Vec<Valuation>, steps: &Set) {
        let state = &run[run.len() - 1];
        let options = &self.successors(state) & &steps.given(state);
        run.push(entered(
            &options.least(&self.layout.all_bits().map(next).collect::<Vec<_>>()),
        ));
    }

    /// Takes one or more steps inside `region` to `target`, as few as possible. False if there is no way.
    fn extend_to(&self, run: &mut Vec<Valuation>, target: &Set, region: &Set) -> bool {
        let rings = self.rings(
            target & region,
            region,
            &self.successors(&run[run.len() - 1]).unprimed(),
        );
        rings
            .iter()
            .flatten()
            .rev()
            .for_each(|ring| self.step_into(run, &ring.primed()));
        rings.is_some()
    }

    /// Closes the run with a loop inside `region` that meets every goal, and gives the loop's start.
    fn close_loop(&self, run: &mut Vec<Valuation>, region: &Set) -> usize {
        loop {
            let start = run.len() - 1;
            for goal in &self.goals {
                if !run[start..].iter().any(|state| contains(goal, state)) {
                    self.extend_to(run, goal, region);
                }
            }
            let home = region.manager().cube(&run[start]);
            if self.extend_to(run, &home, region) {
                run.pop();
                return start;
            }
            // No way back: try again further on, in a later component.
            if run.len() - 1 == start {
                self.step_into(run, &region.primed());
            }
        }
    }
}

impl Breach {
    fn run(&self) -> Trace {
        let language = &self.language;
        let (outermost, inner) = self.rings.split_last().expect("there is a ring");
        let mut run = vec![
            (outermost & &self.start)
                .least(&language.layout.all_bits().map(now).collect::<Vec<_>>()),
        ];
        inner
            .iter()
            .rev()
            .for_each(|ring| language.step_into(&mut run, &ring.primed()));
        let mut loop_start = None;
        match &self.end {
            End::Here => {}
            End::Step(steps) => language.step_into(&mut run, steps),
            End::Loop => loop_start = Some(language.close_loop(&mut run, &self.rings[0])),
        }
        Trace::of_steps(
            "run",
            &run.iter()
                .map(|state| language.layout.decode(state))
                .collect::<Vec<_>>(),
            loop_start,
        )
    }
}

impl FormulaStore {
    /// Whether one of `strong` forbids every first state and every step that the safety formula `weak` forbids.
    fn plainly_implies(&mut self, strong: &[FormulaId], weak: FormulaId) -> bool {
        let weak_meaning = self.meaning(weak).clone();
        strong.contains(&weak)
            || weak_meaning.justice.is_empty()
                && strong.iter().any(|&id| {
                    let meaning = self.meaning(id);
                    let is_comparable = weak_meaning
                        .generators
                        .iter()
                        .all(|generator| meaning.generators.contains(generator));
                    let sets = self.sets(&[
                        meaning.initial,
                        weak_meaning.initial,
                        meaning.step,
                        weak_meaning.step,
                    ]);
                    is_comparable && sets[0].is_subset(&sets[1]) && sets[2].is_subset(&sets[3])
                })
    }

    /// The quickest way for a run of `strong` to break `weak`, from the start or `after` some states; a finite one if there is any.
    fn breach(
        &mut self,
        strong: &[FormulaId],
        weak: FormulaId,
        after: Option<&Set>,
    ) -> Option<Breach> {
        if self.plainly_implies(strong, weak) {
            return None;
        }
        let plain = self.language(strong);
        let live = plain.live().clone();
        let is_watched =
            self.generators_of(strong) == self.generators_of(&[strong, &[weak]].concat());
        let language = if is_watched {
            plain
        } else {
            Rc::new(self.observed_language(strong, &[weak]))
        };
        let demands = self.demands(weak);
        let bad_start = &live - &self.manager.all(&demands.initial);
        let start = after.unwrap_or(&language.initial).clone();
        if after.is_none() && bad_start.intersects(&start) {
            return Some(Breach {
                language,
                start,
                rings: vec![bad_start],
                end: End::Here,
            });
        }
        let allowed = self.manager.all(&demands.steps);
        let bad_steps = &live.primed() - &allowed;
        if let Some(rings) = language.rings(language.sources(&bad_steps), &live, &start) {
            let looks_ahead = allowed.support().iter().any(|var| var % 2 == 1);
            return Some(Breach {
                language,
                start,
                rings,
                end: if looks_ahead {
                    End::Step(bad_steps)
                } else {
                    End::Here
                },
            });
        }
        self.sets(&self.meaning(weak).justice.clone())
            .iter()
            .find_map(|goal| {
                let rings = language.rings(language.live_within(&live - goal), &live, &start)?;
                Some(Breach {
                    language: language.clone(),
                    start: start.clone(),
                    rings,
                    end: End::Loop,
                })
            })
    }

    /// Whether every run of `strong` satisfies all of `weak`.
    pub fn implies(&mut self, strong: &[FormulaId], weak: &[FormulaId]) -> bool {
        weak.iter().filter(|id| !strong.contains(id)).all(|&id| {
            let key = (strong.to_vec(), id);
            let holds = self
                .inclusions
                .get(&key)
                .copied()
                .unwrap_or_else(|| self.breach(strong, id, None).is_none());
            self.inclusions.insert(key, holds);
            holds
        })
    }

    /// A shortest run that `strong` allows and `weak` forbids.
    pub fn distinguishing_run(
        &mut self,
        strong: &[FormulaId],
        weak: &[FormulaId],
    ) -> Option<DistinguishingRun> {
        let (run, broken) = self.distinguish(strong, weak)?;
        Some(DistinguishingRun { run, broken })
    }

    /// A shortest run that `strong` allows and `weak` forbids, and the position in `weak` of the formula that it breaks.
    /// A finite run can go on within `strong`; it is preferred to a lasso.
    #[deprecated(note = "use `distinguishing_run`, with fields `run` and `broken`")]
    pub fn distinguish(
        &mut self,
        strong: &[FormulaId],
        weak: &[FormulaId],
    ) -> Option<(Trace, usize)> {
        let runs = weak
            .iter()
            .enumerate()
            .filter_map(|(position, &id)| Some((self.breach(strong, id, None)?.run(), position)));
        runs.min_by_key(|(run, _)| (run.loop_start.is_some(), run.len()))
    }

    /// The finite run `prefix` of `strong`, taken on by as few steps as it takes to break one of `weak`.
    pub fn prolonged(
        &mut self,
        prefix: &Trace,
        strong: &[FormulaId],
        weak: &[FormulaId],
    ) -> Option<Trace> {
        let prolong = |&id: &FormulaId| {
            let mut follower = self.observer(strong, &[id]);
            let after = prefix
                .steps()
                .all(|step| follower.advance(step))
                .then(|| follower.states())?;
            let rest = self.breach(strong, id, Some(&after))?.run();
            let joint = prefix.len() - 1;
            let steps = prefix
                .steps()
                .take(joint)
                .chain(rest.steps())
                .map(<[Cell]>::to_vec)
                .collect_vec();
            Some(Trace::of_steps(
                "run",
                &steps,
                rest.loop_start.map(|start| joint + start),
            ))
        };
        weak.iter()
            .filter_map(prolong)
            .min_by_key(|run| (run.loop_start.is_some(), run.len()))
    }
}
