//! The paper's algorithm: one operator at a time, first in first out, and a merge at the end.

use super::outlook::Status;
use super::piece::{Candidate, Part};
use super::record::{Edge, Family, Node, NodeId, ROOT, Task};
use super::search::Search;
use crate::spectra::ast::Side;
use crate::text::{counted, listed};

/// One choice from each list that has any, so that every option occurs in some selection.
fn selections(options: &[Vec<Part>]) -> Vec<Vec<Part>> {
    let rounds = options.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let choose =
        |round: usize| options.iter().filter(|list| !list.is_empty()).map(move |list| list[round % list.len()].clone());
    (0..rounds).map(|round| choose(round).collect()).collect()
}

impl Search {
    /// The operator and the formula of the first weakened part in `selection`.
    fn describe(&mut self, selection: &[Part]) -> (&'static str, String) {
        let mut described = selection.iter().map(|part| self.oracle.workshop.describe(part));
        described.find(|(operator, _)| *operator != "clause").unwrap_or(("drop", "what broke is dropped".to_owned()))
    }

    /// The one-step weakenings of the assumptions that `dropped` lacks, each admitting the traces.
    pub(super) fn hypotheses(&mut self, dropped: &Candidate) -> Vec<(&'static str, Node)> {
        let options = self.oracle.workshop.assumption_options(dropped, &self.exploration.history.current.waived);
        let (mut nodes, mut seen) = (Vec::new(), Vec::new());
        for selection in selections(&options) {
            let candidate = self.oracle.workshop.with_admitted(dropped.clone(), &selection);
            let formulas = self.oracle.workshop.ids(&candidate);
            if !seen.contains(&formulas) {
                seen.push(formulas);
                let (operator, title) = self.describe(&selection);
                nodes.push((operator, self.draft(candidate, title, Some(Task::Check))));
            }
        }
        nodes
    }

    pub(super) fn check_hypothesis(&mut self, id: NodeId) -> String {
        let is_realisable = self.oracle.is_realisable(&self.candidate(id));
        self.settle(id, is_realisable);
        format!("#{id} admits the trace, and is {}realisable.", if is_realisable { "" } else { "un" })
    }

    fn replace_candidate(&mut self, id: NodeId, candidate: Candidate, sources: &[NodeId]) {
        let formulas = self.oracle.workshop.wordings(&candidate);
        (self.node_mut(id).candidate, self.node_mut(id).formulas) = (candidate, formulas);
        sources.iter().for_each(|&source| self.exploration.record.link(source, id, Edge::new("merge")));
    }

    pub(super) fn merge_assumptions(&mut self, id: NodeId) -> String {
        let (statuses, node) = (self.exploration.outlook().statuses, self.record().node(id));
        let dropped = Candidate::default().without(node.candidate.lost.keys().copied());
        let is_hypothesis = |&other: &NodeId| other < id && statuses[other] != Status::Pruned && !node.is_offered;
        let sources: Vec<NodeId> =
            self.record().children(ROOT).into_iter().map(|child| child.0).filter(is_hypothesis).collect();
        let parts: Vec<Part> =
            sources.iter().flat_map(|&source| self.record().node(source).candidate.parts()).collect();
        let workshop = &mut self.oracle.workshop;
        let merged = match sources.is_empty() {
            true => workshop.merged_assumptions(&dropped, &self.exploration.history.current.waived),
            false => workshop.with_admitted(dropped, &parts),
        };
        let merged = workshop.tidied(&merged, Side::Assumption);
        let is_realisable = self.oracle.solved(&merged, true).is_realisable;
        self.replace_candidate(id, merged.clone(), &sources);
        if is_realisable {
            self.certify(id, id);
            self.node_mut(ROOT).is_realisable = Some(true);
            self.settle(id, true);
            return format!(
                "Merged the weakened assumptions: #{id} is realisable with every guarantee kept, so it is a solution."
            );
        }
        self.original_is_realisable();
        let last = self.draft(merged, "all that is most preferred".to_owned(), Some(Task::MergeGuarantees));
        self.attach(id, Edge::new("merge"), last);
        (self.node_mut(id).is_realisable, self.node_mut(id).task) = (Some(false), Some(Task::Learn));
        format!("Merged the weakened assumptions: #{id} is unrealisable, so guarantees must be weakened.")
    }

    /// The guarantees of `candidate`, piece by piece.
    fn guarantee_parts(&mut self, candidate: &Candidate) -> Vec<Part> {
        let mut parts = Vec::new();
        for guarantee in self.problem().spec.side(Side::Guarantee) {
            let pieces = candidate
                .lost
                .get(&guarantee)
                .cloned()
                .unwrap_or_else(|| self.oracle.workshop.shape(guarantee).clauses().collect());
            parts.extend(pieces.into_iter().map(|piece| (guarantee, piece)));
        }
        parts
    }

    pub(super) fn learn(&mut self, id: NodeId) -> String {
        let (problem, candidate) = (self.problem(), self.candidate(id));
        if self.oracle.inferred(&candidate) == Some(true) {
            self.settle(id, true);
            self.node_mut(id).redundant =
                Some("It is weaker than a realisable specification found earlier.".to_owned());
            return format!("Skipped #{id}: it is weaker than a realisable specification found earlier.");
        }
        let Some(play) = self.oracle.counter_play(&candidate) else {
            self.settle(id, true);
            return format!("#{id} is realisable, and is kept for the final merge.");
        };
        let (parts, nodes_before) = (self.guarantee_parts(&candidate), self.record().len());
        let mut names = Vec::new();
        for completion in play.completions() {
            let (workshop, completion) = (&mut self.oracle.workshop, [completion]);
            let (mut kept, mut broken): (Vec<Part>, Vec<Part>) =
                parts.iter().cloned().partition(|part| workshop.piece_admits(part, &[], &completion));
            if broken.is_empty() {
                // Only generated variables are stuck, which no exception can mend.
                let core = self.oracle.core(&candidate).map(|core| core.guarantees).unwrap_or_default();
                (broken, kept) = kept.into_iter().partition(|part| core.first() == Some(&part.0));
            }
            let mut excuses = |part: &Part| {
                self.oracle
                    .workshop
                    .excusing(part, &[], &completion, 1)
                    .into_iter()
                    .map(|piece| (part.0, piece))
                    .collect()
            };
            let options: Vec<Vec<Part>> = broken.iter().map(&mut excuses).collect();
            let rest = candidate.without(broken.iter().map(|part| part.0)).with(&kept);
            names.extend(problem.spec.names(broken.iter().map(|part| &part.0)));
            for selection in selections(&options) {
                let (operator, title) = self.describe(&selection);
                self.reach(id, Edge::new(operator), rest.with(&selection), title, Task::Learn);
            }
        }
        self.settle(id, false);
        names.sort_unstable();
        names.dedup();
        let queued = counted(self.record().len() - nodes_before, "new weakening");
        format!("#{id} is unrealisable: a counter-play breaks {}. Queued {queued} that would admit it.", listed(names))
    }

    /// The paper's `filterPreferred`: those that no other is preferred to, and one of each that are equivalent.
    fn most_preferred(&mut self, nodes: &[NodeId]) -> Vec<NodeId> {
        let mut best: Vec<NodeId> = Vec::new();
        for &id in nodes {
            let candidate = self.candidate(id);
            if !best.iter().any(|&other| self.is_as_preferred(&self.candidate(other), &candidate)) {
                best.retain(|&other| !self.is_as_preferred(&candidate, &self.candidate(other)));
                best.push(id);
            }
        }
        best
    }

    pub(super) fn merge_guarantees(&mut self, id: NodeId) -> String {
        let (problem, statuses) = (self.problem(), self.exploration.outlook().statuses);
        let start = self.record().parents(id).first().map_or(ROOT, |parent| parent.0);
        let assumptions = self.candidate(start);
        let is_learned = |(other, node): &(NodeId, &Node)| {
            *other > id
                && statuses[*other] == Status::Realisable
                && problem.same_assumptions(&node.candidate, &assumptions)
        };
        let learned: Vec<NodeId> = self.record().nodes().filter(is_learned).map(|pair| pair.0).collect();
        let preferred = self.most_preferred(&learned);
        // The merge has every original guarantee, so it is unrealisable; its trivial degradations are the result.
        let keep = &self.exploration.decisions().keep;
        let base =
            assumptions.without(problem.spec.side(Side::Guarantee).filter(|guarantee| !keep.contains(guarantee)));
        let mut pool = self.guarantee_parts(&assumptions);
        for part in preferred.iter().flat_map(|&source| self.record().node(source).candidate.parts()) {
            if !pool.contains(&part) && !assumptions.lost.contains_key(&part.0) {
                pool.push(part);
            }
        }
        if let Some(core) = self.oracle.core(&base) {
            self.exploration.record.cores.push(super::record::KnownCore { under: id, core }.into());
            self.node_mut(id).core = Some(self.record().cores.len() - 1);
            self.settle(id, false);
            return "The guarantees to keep cannot hold together.".to_owned();
        }
        self.replace_candidate(id, base, &preferred);
        let family = Family { games: self.oracle.games, pool: Some(pool) };
        (self.node_mut(id).family, self.node_mut(id).task) =
            (Some(family), Some(Task::Recover { family: id, excluded: Vec::new() }));
        format!(
            "Merged the {} most preferred of {}; next, keep as much of the merge as can hold.",
            preferred.len(),
            counted(learned.len(), "realisable specification")
        )
    }
}
