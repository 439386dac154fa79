//! Finds the families: the minimal sets of guarantees that must give way. Cores branch, and routes merge.

use super::piece::Candidate;
use super::problem::Method;
use super::record::{Edge, Family, KnownCore, NodeId, ROOT, Task};
use super::search::Search;
use crate::spectra::ast::Side;
use crate::text::listed;

impl Search {
    fn lost_guarantees(&self, candidate: &Candidate) -> Vec<usize> {
        self.exploration.problem.lost_on(candidate, Side::Guarantee).collect()
    }

    /// A core of node `id`, by its position in the record. It lies within the kept guarantees if any does.
    fn find_core(&mut self, id: NodeId) -> Option<usize> {
        let (problem, candidate) = (self.problem(), self.candidate(id));
        let keep: Vec<usize> = self.exploration.decisions().keep.iter().copied().collect();
        let kept_alone = Some(self.oracle.only(&candidate, &keep)).filter(|_| !keep.is_empty());
        let suspect = kept_alone.filter(|alone| !self.oracle.is_realisable(alone)).unwrap_or(candidate);
        let applies = |known: &KnownCore| {
            problem.same_assumptions(&self.record().node(known.under).candidate, &suspect)
                && !known.core.guarantees.iter().any(|guarantee| suspect.lost.contains_key(guarantee))
        };
        self.record().cores.iter().position(|known| applies(known)).or_else(|| {
            let core = self.oracle.core(&suspect)?;
            self.exploration.record.cores.push(KnownCore { under: id, core }.into());
            Some(self.record().cores.len() - 1)
        })
    }

    /// Tells the oracle the cores that a saved record holds.
    pub(super) fn recall_cores(&mut self) {
        for known in self.record().cores.clone() {
            self.oracle.learn(&self.oracle.only(&self.candidate(known.under), &known.core.guarantees), false);
        }
    }

    pub(super) fn relax(&mut self, id: NodeId) -> String {
        let (problem, candidate) = (self.problem(), self.candidate(id));
        let is_smaller_family = |other: &Candidate| {
            problem.same_assumptions(other, &candidate)
                && other.lost.keys().all(|lost| candidate.lost.contains_key(lost))
        };
        let smaller = self
            .record()
            .nodes()
            .find(|(other, node)| *other != id && node.family.is_some() && is_smaller_family(&node.candidate));
        if let Some((smaller, _)) = smaller {
            return self.give_up_for(id, smaller);
        }
        self.recall_cores();
        let Some(position) = self.find_core(id) else { return self.found_family(id) };
        self.original_is_realisable();
        let core = self.record().cores[position].core.guarantees.clone();
        let too = if self.lost_guarantees(&candidate).is_empty() { "" } else { " too" };
        for &guarantee in &core {
            let title = format!("{} gives way{too}", problem.spec.constraints()[guarantee].name);
            self.reach(id, Edge::new("drop"), candidate.without([guarantee]), title, Task::Relax);
        }
        self.node_mut(id).core = Some(position);
        self.settle(id, false);
        match (listed(problem.spec.names(&core)), core.len()) {
            (_, 0) => {
                format!("#{id} is unrealisable even with no guarantees: a monitor, counter or pattern gets stuck.")
            }
            (name, 1) => format!("#{id} is unrealisable: the environment can defeat {name}, so it must give way."),
            (names, _) => format!("#{id} is unrealisable: {names} cannot hold together, so one must give way."),
        }
    }

    fn give_up_for(&mut self, id: NodeId, smaller: NodeId) -> String {
        self.settle(id, true);
        self.node_mut(id).redundant = Some(format!("#{smaller} is realisable too, and gives up less."));
        format!("Skipped #{id}: #{smaller} is realisable too, and gives up less.")
    }

    /// Node `id` is realisable: it is a family unless one of its lost guarantees can come back.
    fn found_family(&mut self, id: NodeId) -> String {
        let mut minimal = self.candidate(id);
        let mut lost = self.lost_guarantees(&minimal);
        let prefer = &self.exploration.decisions().prefer;
        lost.sort_by_key(|guarantee| prefer.iter().position(|ranked| ranked == guarantee).unwrap_or(usize::MAX));
        for &guarantee in &lost {
            if self.oracle.is_realisable(&minimal.restoring(guarantee)) {
                minimal = minimal.restoring(guarantee);
            }
        }
        let cost = self.exploration.cost_of(&self.lost_guarantees(&minimal));
        if minimal != self.candidate(id) {
            let smaller = self.reach(id, Edge::new("restore"), minimal, cost, Task::Relax);
            return self.give_up_for(id, smaller);
        }
        let family = Family { games: self.oracle.games, pool: None };
        if lost.is_empty() {
            // Stronger assumptions never hurt, so the original needs no game of its own.
            self.node_mut(ROOT).is_realisable = Some(true);
        }
        let is_final = lost.is_empty() || self.problem().options.method == Method::Trivial;
        if is_final {
            self.certify(id, id);
        }
        self.settle(id, true);
        let node = self.node_mut(id);
        (node.family, node.task) =
            (Some(family), (!is_final).then(|| Task::Recover { family: id, excluded: Vec::new() }));
        match (is_final, lost.is_empty()) {
            (_, true) => format!("#{id} is realisable with every guarantee kept: a solution."),
            (true, _) => format!("#{id} is realisable if {cost}: a solution."),
            _ => format!("#{id} is realisable if {cost}; next, win back as much of that as possible."),
        }
    }
}
