//! Finds the best adaptation that can answer the very step which broke an assumption.
//!
//! A solution of the search is realisable from the start of a run, but may not be resumable from
//! where this run has got to (see `controller::resume`). Its guarantees are then excused for longer.
//!
//! The running system waits meanwhile. So once the search has cost a fixed amount of BDD work, it
//! ends as soon as its best solution is *sound*: as fair as the original, conservative, and not one
//! on which the controller may idle. Any other solution has to wait for the end of the search.
//!
//! `greedy` adds solutions that cost few games. After an earlier hand-over it goes first, since
//! the search would work out all the earlier incidents again.

mod greedy;
mod pending;

use std::collections::BTreeMap;

use self::greedy::{admitting_the_run, extended, last_resort, widenings};
use self::pending::{is_resumable, resume};
use crate::base::{Stop, stoppable};
use crate::controller::Resumption;
use crate::oracle::Conservative;
use crate::record::{NodeId, ROOT};
use crate::search::SearchMachine;
use crate::weaken::Candidate;

/// A change of controller in the middle of a run.
pub struct HandOver {
    /// The adaptation, as a node of the search.
    pub solution: NodeId,
    pub resumption: Resumption,
}

/// `search` is over the run so far, whose last step has only inputs. `earlier` is the adaptation in
/// force. `None` if the guarantees that are to be kept cannot go on from there.
pub fn hand_over(search: &mut SearchMachine, earlier: &Candidate) -> Option<HandOver> {
    let mut chooser = Chooser {
        search,
        earlier,
        resumable_versions: BTreeMap::new(),
    };
    let solution = match stoppable(|| chooser.search_for_sound_solution()) {
        Ok(Some(solution)) => solution,
        Ok(None) => chooser.best_or_last_resort()?,
        Err(stop) => chooser.best_after(stop)?,
    };
    let resumption = resume(search, &search.candidate(solution))?;
    Some(HandOver {
        solution,
        resumption,
    })
}

struct Chooser<'a> {
    search: &'a mut SearchMachine,
    earlier: &'a Candidate,
    /// For each solution that has been tried: itself, or a solution that excuses the same guarantees
    /// for longer, if either is resumable.
    resumable_versions: BTreeMap<NodeId, Option<NodeId>>,
}

impl Chooser<'_> {
    /// `None` if the search ends first.
    fn search_for_sound_solution(&mut self) -> Option<NodeId> {
        let tuning = self.search.oracle.tuning();
        let mut has_tried_greedy = false;
        if *self.earlier != Candidate::default() {
            has_tried_greedy = true;
            // No solution is better than one that gives up nothing more.
            if let Some(solution) = self.add_greedy_solution()
                && self.costs_nothing_more(solution)
                && self.is_sound(solution)
            {
                return Some(solution);
            }
        }
        loop {
            let work = self.search.oracle.store().work();
            // While it is cheap, the search goes on, since a better solution may yet come.
            if work > tuning.wait_for_better
                && let Some(solution) = self.best_if_sound()
            {
                return Some(solution);
            }
            if !has_tried_greedy && work > tuning.wait_for_resumable {
                has_tried_greedy = true;
                self.add_greedy_solution();
                continue;
            }
            let expansion = self.search.step()?;
            if let Some(stop) = expansion.stopped {
                stop.raise();
            }
        }
    }

    fn add_greedy_solution(&mut self) -> Option<NodeId> {
        let mut candidate = admitting_the_run(self.search, self.earlier)?;
        if !is_resumable(self.search, &candidate) {
            candidate = extended(self.search, self.earlier, &candidate)?;
        }
        let solution = self.search.adopt_solution(ROOT, candidate)?;
        self.resumable_versions.insert(solution, Some(solution));
        Some(solution)
    }

    fn costs_nothing_more(&self, solution: NodeId) -> bool {
        let weakened = &self.search.record().node(solution).candidate.weakened;
        let gives_way = self.search.exploration.gives_way(solution);
        gives_way
            .iter()
            .all(|guarantee| weakened.get(guarantee) == self.earlier.weakened.get(guarantee))
    }

    fn is_sound(&self, solution: NodeId) -> bool {
        let record = self.search.record();
        record.adaptation(solution).is_some_and(|adaptation| {
            let is_as_fair = adaptation.foul.is_none() || record.original_fouls == Some(true);
            is_as_fair && adaptation.conservative != Conservative::No && !adaptation.may_idle()
        })
    }

    fn best_if_sound(&mut self) -> Option<NodeId> {
        let first = *self.search.exploration.view().solutions().first()?;
        // To try a solution takes games, which would be wasted on one that cannot be taken yet.
        if !self.is_sound(first) {
            return None;
        }
        let best = self.best_resumable()?;
        if self.is_sound(best) {
            Some(best)
        } else {
            None
        }
    }

    /// The first solution in the ranking that is resumable. One that is not is given longer excuses,
    /// and that version takes its own place in the ranking.
    fn best_resumable(&mut self) -> Option<NodeId> {
        'rank: loop {
            for solution in self.search.exploration.view().solutions() {
                match self.resumable_versions.get(&solution) {
                    Some(&version) if version == Some(solution) => return version,
                    Some(_) => {}
                    None => {
                        self.find_resumable_version(solution);
                        continue 'rank;
                    }
                }
            }
            // The ranking leaves out a tight solution if it has a stronger one.
            return self
                .resumable_versions
                .values()
                .find_map(|&version| version);
        }
    }

    fn find_resumable_version(&mut self, solution: NodeId) {
        let candidate = self.search.candidate(solution);
        let mut version = None;
        for wider in widenings(self.search.weakener(), candidate) {
            if is_resumable(self.search, &wider) {
                version = self.search.adopt_solution(solution, wider);
                break;
            }
        }
        self.resumable_versions.insert(solution, version);
        if let Some(version) = version {
            self.resumable_versions.insert(version, Some(version));
        }
    }

    fn best_or_last_resort(&mut self) -> Option<NodeId> {
        if let Some(best) = self.best_resumable() {
            return Some(best);
        }
        let candidate = last_resort(self.search)?;
        self.search.adopt_solution(ROOT, candidate)
    }

    /// A limit that comes while a better solution is sought leaves the best so far to be taken.
    fn best_after(&mut self, stop: Stop) -> Option<NodeId> {
        let has_solution = self.search.record().solutions().next().is_some();
        if stop == Stop::Cancelled || !has_solution {
            stop.raise();
        }
        let budget = self.search.oracle.store().budget();
        self.search.set_budget(budget.without_deadline());
        self.best_or_last_resort()
    }
}
