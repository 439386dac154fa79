//! The paper's algorithm: one operator at a time, first in first out, and a merge at the end.

use std::collections::BTreeSet;

use super::machine::SearchMachine;
use super::solutions::enter_solution;
use super::strategy::{Seed, Strategy};
use super::win_back::win_back;
use crate::record::{
    Event, Family, KnownCore, Node, NodeId, ROOT, Redundancy, Status, Task, Title,
};
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Operator, Weakening};

pub struct BreadthFirst;

impl Strategy for BreadthFirst {
    fn seed(&self, search: &mut SearchMachine, dropped: &Candidate, is_offer: bool) -> Vec<Seed> {
        let mut seeds = if is_offer || dropped.weakened.is_empty() {
            Vec::new()
        } else {
            hypotheses(search, dropped)
        };
        seeds.push(Seed::new(
            search,
            dropped.clone(),
            Operator::Merge,
            Title::AllWeakenings,
            Task::MergeAssumptions,
        ));
        seeds
    }

    fn expand(&self, search: &mut SearchMachine, id: NodeId, task: Task) -> Event {
        match task {
            Task::Check => check_hypothesis(search, id),
            Task::MergeAssumptions => merge_assumptions(search, id),

            Task::MergeGuarantees => merge_guarantees(search, id),
            Task::WinBack { family, excluded } => win_back(search, id, family, &excluded),
            _ => learn(search, id),
        }
    }
}

/// One choice from each list that has any, so that every option occurs in some selection.
fn selections(options: &[Vec<Weakening>]) -> Vec<Vec<Weakening>> {
    let rounds = options.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let choose = |round: usize| {
        options
            .iter()
            .filter(|list| !list.is_empty())
            .map(move |list| list[round % list.len()].clone())
    };
    (0..rounds).map(|round| choose(round).collect()).collect()
}

/// The operator and the formula of the first weakened weakening in `selection`.
fn describe(search: &mut SearchMachine, selection: &[Weakening]) -> (Operator, Title) {
    let mut described = selection.iter().map(|weakening| search.describe(weakening));
    described
        .find(|(operator, _)| *operator != Operator::Clause)
        .unwrap_or((Operator::Drop, Title::BrokenDropped))
}

/// The one-step weakenings of the assumptions that `dropped` lacks, each admitting the traces.
fn hypotheses(search: &mut SearchMachine, dropped: &Candidate) -> Vec<Seed> {
    let options = search
        .oracle
        .weakener
        .assumption_options(dropped, &search.exploration.history.current.waived);
    let (mut nodes, mut seen) = (Vec::new(), Vec::new());
    for selection in selections(&options) {
        let candidate = search
            .oracle
            .weakener
            .with_admitted(dropped.clone(), &selection);
        let formulas = search.oracle.weakener.ids(&candidate);
        if !seen.contains(&formulas) {
            seen.push(formulas);
            let (operator, title) = describe(search, &selection);
            nodes.push(Seed {
                operator,
                node: search.draft(candidate, title, Some(Task::Check)),
            });
        }
    }
    nodes
}

fn check_hypothesis(search: &mut SearchMachine, id: NodeId) -> Event {
    let is_realisable = search.oracle.is_realisable(&search.candidate(id));
    search.settle(id, is_realisable);
    Event::Checked { is_realisable }
}

fn replace_candidate(
    search: &mut SearchMachine,
    id: NodeId,
    candidate: Candidate,
    sources: &[NodeId],
) {
    let formulas = search.oracle.weakener.wordings(&candidate);
    (search.node_mut(id).candidate, search.node_mut(id).formulas) = (candidate, formulas);
    sources.iter().for_each(|&source| {
        search
            .exploration
            .record
            .link(source, id, Operator::Merge.into())
    });
}

fn merge_assumptions(search: &mut SearchMachine, id: NodeId) -> Event {
    let (statuses, node) = (search.exploration.view().statuses, search.record().node(id));
    let dropped = Candidate::default().without(node.candidate.weakened.keys().copied());
    let is_hypothesis =
        |&other: &NodeId| other < id && statuses[other] != Status::Pruned && !node.is_offered;
    let sources: Vec<NodeId> = search
        .record()
        .children(ROOT)
        .into_iter()
        .map(|child| child.0)
        .filter(is_hypothesis)
        .collect();
    let weakenings: Vec<Weakening> = sources
        .iter()
        .flat_map(|&source| search.record().node(source).candidate.weakenings())
        .collect();
    let weakener = &mut search.oracle.weakener;
    let merged = match sources.is_empty() {
        true => weakener.merged_assumptions(&dropped, &search.exploration.history.current.waived),
        false => weakener.with_admitted(dropped, &weakenings),
    };
    let merged = weakener.tidied(&merged, Side::Assumption);
    let is_realisable = search.oracle.solved(&merged, true).is_realisable;
    replace_candidate(search, id, merged.clone(), &sources);
    if is_realisable {
        enter_solution(search, id, id);
        search.node_mut(ROOT).is_realisable = Some(true);
        return Event::MergedAssumptions { is_realisable };
    }
    search.original_is_realisable();
    let last = search.draft(merged, Title::MostPreferred, Some(Task::MergeGuarantees));
    search.attach(id, Operator::Merge.into(), last);
    (search.node_mut(id).is_realisable, search.node_mut(id).task) =
        (Some(false), Some(Task::Learn));
    Event::MergedAssumptions { is_realisable }
}

/// The guarantees of `candidate`, clause by clause.
fn guarantee_weakenings(search: &mut SearchMachine, candidate: &Candidate) -> Vec<Weakening> {
    let mut weakenings = Vec::new();
    for guarantee in search.problem().spec.side(Side::Guarantee) {
        let clauses = candidate
            .weakened
            .get(&guarantee)
            .cloned()
            .unwrap_or_else(|| search.oracle.weakener.shape(guarantee).clauses().collect());
        weakenings.extend(clauses.into_iter().map(|clause| clause.of(guarantee)));
    }
    weakenings
}

fn learn(search: &mut SearchMachine, id: NodeId) -> Event {
    let candidate = search.candidate(id);
    if search.oracle.inferred(&candidate) == Some(true) {
        return search.skip(id, Redundancy::WeakerThanRealisable);
    }
    let Some(play) = search.oracle.counter_play(&candidate) else {
        search.settle(id, true);
        return Event::KeptForMerge;
    };
    let (weakenings, nodes_before) = (
        guarantee_weakenings(search, &candidate),
        search.record().len(),
    );
    let mut culprits = BTreeSet::new();
    for completion in play.completions() {
        let (weakener, completion) = (&mut search.oracle.weakener, [completion]);
        let (mut kept, mut broken): (Vec<Weakening>, Vec<Weakening>) = weakenings
            .iter()
            .cloned()
            .partition(|weakening| weakener.clause_admits(weakening, &[], &completion));
        if broken.is_empty() {
            // Only generated variables are stuck, which no exception can mend.
            let core = search
                .oracle
                .core(&candidate)
                .map(|core| core.guarantees)
                .unwrap_or_default();
            (broken, kept) = kept
                .into_iter()
                .partition(|weakening| core.first() == Some(&weakening.constraint));
        }
        let mut excuses = |weakening: &Weakening| {
            search
                .oracle
                .weakener
                .excusing(weakening, &[], &completion, 1)
                .into_iter()
                .map(|clause| clause.of(weakening.constraint))
                .collect()
        };
        let options: Vec<Vec<Weakening>> = broken.iter().map(&mut excuses).collect();
        let rest = candidate
            .without(broken.iter().map(|weakening| weakening.constraint))
            .with(&kept);
        culprits.extend(broken.iter().map(|weakening| weakening.constraint));
        for selection in selections(&options) {
            let (operator, title) = describe(search, &selection);
            search.reach(id, operator, rest.with(&selection), title, Task::Learn);
        }
    }
    search.settle(id, false);
    Event::Learned {
        broken: culprits.into_iter().collect(),
        queued: search.record().len() - nodes_before,
    }
}

/// The paper's `filterPreferred`: those that no other is preferred to, and one of each that are equivalent.
fn most_preferred(search: &mut SearchMachine, nodes: &[NodeId]) -> Vec<NodeId> {
    let mut best: Vec<NodeId> = Vec::new();
    for &id in nodes {
        let candidate = search.candidate(id);
        if !best.iter().any(|&other| {
            search
                .oracle
                .weakener
                .is_as_preferred(&search.exploration.record.node(other).candidate, &candidate)
        }) {
            best.retain(|&other| {
                !search
                    .oracle
                    .weakener
                    .is_as_preferred(&candidate, &search.exploration.record.node(other).candidate)
            });
            best.push(id);
        }
    }
    best
}

fn merge_guarantees(search: &mut SearchMachine, id: NodeId) -> Event {
    let (problem, statuses) = (search.problem(), search.exploration.view().statuses);
    let start = search
        .record()
        .parents(id)
        .first()
        .map_or(ROOT, |parent| parent.0);
    let assumptions = search.candidate(start);
    let is_learned = |(other, node): &(NodeId, &Node)| {
        *other > id
            && statuses[*other] == Status::Realisable
            && problem.same_assumptions(&node.candidate, &assumptions)
    };
    let learned: Vec<NodeId> = search
        .record()
        .nodes()
        .filter(is_learned)
        .map(|pair| pair.0)
        .collect();
    let preferred = most_preferred(search, &learned);
    // The merge has every original guarantee, so it is unrealisable; its trivial degradations are the result.
    let keep = &search.exploration.decisions().keep;
    let base = assumptions.without(
        problem
            .spec
            .side(Side::Guarantee)
            .filter(|guarantee| !keep.contains(guarantee)),
    );
    let mut pool = guarantee_weakenings(search, &assumptions);
    for weakening in preferred
        .iter()
        .flat_map(|&source| search.record().node(source).candidate.weakenings())
    {
        if !pool.contains(&weakening) && !assumptions.weakened.contains_key(&weakening.constraint) {
            pool.push(weakening);
        }
    }
    if let Some(core) = search.oracle.core(&base) {
        search
            .exploration
            .record
            .cores
            .push(KnownCore { under: id, core }.into());
        search.node_mut(id).core = Some(search.record().cores.len() - 1);
        search.settle(id, false);
        return Event::KeptConflict;
    }
    replace_candidate(search, id, base, &preferred);
    let family = Family {
        games: search.oracle.games,
        pool: Some(pool),
    };
    (search.node_mut(id).family, search.node_mut(id).task) = (
        Some(family),
        Some(Task::WinBack {
            family: id,
            excluded: Vec::new(),
        }),
    );
    Event::MergedGuarantees {
        preferred: preferred.len(),
        learned: learned.len(),
    }
}
