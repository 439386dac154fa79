//! Finds the weakenings of a formula that admit given traces.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::piece::{Candidate, Part, Piece};
use super::shape::Form;
use super::workshop::Workshop;
use crate::game::{FormulaId, Stop};
use crate::limits;
use crate::spectra::ast::Side;
use crate::trace::Trace;

/// How many ways to settle a conflict among assumptions are offered.
const MOST_OFFERS: usize = 8;

/// A condition of an assumption's weakening: an exception's use of a variable, or with `None` the eventual form.
pub type Condition = (usize, Option<usize>);

impl Workshop {
    fn piece_ids(&mut self, constraint: usize, piece: &Piece) -> Vec<FormulaId> {
        self.render(constraint, std::slice::from_ref(piece)).iter().map(|formula| formula.1).collect()
    }

    pub fn piece_admits(&mut self, (constraint, piece): &Part, context: &[FormulaId], traces: &[Trace]) -> bool {
        let ids = [context, &self.piece_ids(*constraint, piece)].concat();
        self.arena.admits(&ids, traces)
    }

    /// The steps at which the formulas break, one for each distinct neighbourhood.
    fn windows<'t>(
        &mut self,
        ids: &[FormulaId],
        context: &[FormulaId],
        traces: &'t [Trace],
    ) -> Vec<(&'t Trace, usize)> {
        let (mut windows, mut seen) = (Vec::new(), FxHashSet::default());
        for (&id, trace) in ids.iter().flat_map(|id| traces.iter().map(move |trace| (id, trace))) {
            let around = |time: usize| {
                [time.checked_sub(1), Some(time), trace.after(time)].map(|time| time.map(|time| trace.step(time)))
            };
            let steps = self.arena.violated_steps(context, id, trace);
            windows.extend(steps.into_iter().filter(|&time| seen.insert(around(time))).map(|time| (trace, time)));
        }
        windows
    }

    /// The weakenings of a violated piece, by at most `depth` steps, that admit the traces while `context` holds.
    /// A guard counts only if it was observed to be false wherever the piece broke.
    pub fn excusing(
        &mut self,
        (constraint, violated): &Part,
        context: &[FormulaId],
        traces: &[Trace],
        depth: usize,
    ) -> Vec<Piece> {
        let shape = self.shape(*constraint);
        let ids = if violated.is_eventual || shape.form == Form::Opaque {
            Vec::new()
        } else {
            self.piece_ids(*constraint, violated)
        };
        // The context matters only to a piece that does not break on its own.
        let mut all_windows = [&[], context].into_iter().map(|context| self.windows(&ids, context, traces));
        let windows = all_windows.find(|windows| !windows.is_empty()).unwrap_or_default();
        let (mut found, mut frontier) = (Vec::<Piece>::new(), BTreeSet::from([violated.clone()]));
        for _ in 0..depth {
            let is_within = |piece: &Piece, other: &Piece| {
                other.is_eventual <= piece.is_eventual && other.guards.iter().all(|guard| piece.guards.contains(guard))
            };
            let mut weaker: BTreeSet<Piece> = frontier.iter().flat_map(|piece| shape.weakenings(piece)).collect();
            weaker.retain(|piece| !found.iter().any(|other| is_within(piece, other)));
            frontier.clear();
            for piece in weaker {
                self.arena.check_limits();
                let guards = || piece.guards.iter().filter(|guard| !violated.guards.contains(guard));
                let admits = if piece.is_eventual {
                    let is_observed = |trace: &Trace| {
                        guards().all(|guard| (0..trace.len()).all(|time| guard.observed(trace, time).is_some()))
                    };
                    traces.iter().all(is_observed) && self.piece_admits(&(*constraint, piece.clone()), context, traces)
                } else {
                    !windows.is_empty()
                        && windows
                            .iter()
                            .all(|&(trace, time)| guards().any(|guard| guard.observed(trace, time) == Some(false)))
                };
                if admits {
                    found.push(piece)
                } else {
                    frontier.insert(piece);
                }
            }
            if frontier.len() > limits::POOL {
                Stop::MemoryLimit.raise();
            }
        }
        found
    }

    fn assumptions_admit(&mut self, candidate: &Candidate) -> bool {
        let ids = self.ids_on(candidate, Side::Assumption);
        self.arena.admits(&ids, &self.problem.traces)
    }

    /// `candidate` with as many of `parts` as still admit the traces, earlier ones first.
    pub fn with_admitted(&mut self, mut candidate: Candidate, parts: &[Part]) -> Candidate {
        let mut chunks = vec![parts];
        while let Some(chunk) = chunks.pop() {
            let larger = candidate.with(chunk);
            if self.assumptions_admit(&larger) {
                candidate = larger;
            } else if chunk.len() > 1 {
                let (earlier, later) = chunk.split_at(chunk.len() / 2);
                chunks.extend([later, earlier]);
            }
        }
        candidate
    }

    /// A minimal set of the assumptions of `candidate` that rule the traces out together; empty if they admit them.
    pub fn conflict(&mut self, candidate: &Candidate) -> Vec<usize> {
        if self.assumptions_admit(candidate) {
            return Vec::new();
        }
        let (mut rest, mut needed) = (candidate.clone(), Vec::new());
        for assumption in
            self.problem.clone().spec.side(Side::Assumption).filter(|index| !candidate.lost.contains_key(index))
        {
            let smaller = rest.without([assumption]);
            if self.assumptions_admit(&smaller) { needed.push(assumption) } else { rest = smaller }
        }
        needed
    }

    /// The ways to drop `violated` and a minimal set of further assumptions so that the rest admit the traces.
    /// The first keeps the assumptions that stand earliest in the file.
    pub fn droppings(&mut self, violated: &[usize]) -> Vec<Candidate> {
        let (mut found, mut pending) = (Vec::new(), vec![Candidate::default().without(violated.iter().copied())]);
        for _ in 0..MOST_OFFERS * self.originals.len() {
            let Some(mut candidate) = pending.pop().filter(|_| found.len() < MOST_OFFERS) else { break };
            let conflict = self.conflict(&candidate);
            pending.extend(conflict.iter().map(|&assumption| candidate.without([assumption])));
            if conflict.is_empty() {
                for assumption in candidate.lost.clone().into_keys().filter(|index| !violated.contains(index)) {
                    if self.assumptions_admit(&candidate.restoring(assumption)) {
                        candidate = candidate.restoring(assumption);
                    }
                }
                if !found.contains(&candidate) {
                    found.push(candidate);
                }
            }
        }
        found
    }

    /// For each clause of the assumptions that `dropped` lacks: itself if it admits the traces, else its weakenings that do.
    pub fn assumption_options(&mut self, dropped: &Candidate, waived: &BTreeSet<Condition>) -> Vec<Vec<Part>> {
        let (problem, mut options) = (self.problem.clone(), Vec::new());
        let mut intact = dropped.clone();
        for &constraint in dropped.lost.keys() {
            for clause in self.shape(constraint).clauses() {
                let (part, context) = ((constraint, clause), self.ids_on(&intact, Side::Assumption));
                if self.piece_admits(&part, &context, &problem.traces) {
                    intact = intact.with([&part]);
                    options.push(vec![part]);
                    continue;
                }
                let is_waived = |piece: &Piece| {
                    piece.guards.iter().any(|guard| waived.contains(&(constraint, Some(guard.variable))))
                        || piece.is_eventual && waived.contains(&(constraint, None))
                };
                let pieces = self.excusing(&part, &context, &problem.traces, problem.options.depth);
                options.push(
                    pieces.into_iter().filter(|piece| !is_waived(piece)).map(|piece| (constraint, piece)).collect(),
                );
            }
        }
        options
    }

    /// `dropped` with every weakening that admits the traces conjoined again.
    pub fn merged_assumptions(&mut self, dropped: &Candidate, waived: &BTreeSet<Condition>) -> Candidate {
        let mut parts = self.assumption_options(dropped, waived).concat();
        parts.sort_by_key(|(_, piece)| (piece.guards.len() + usize::from(piece.is_eventual)).min(1));
        let merged = self.with_admitted(dropped.clone(), &parts);
        self.tidied(&merged, Side::Assumption)
    }
}
