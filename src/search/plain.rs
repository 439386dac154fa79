//! Solutions as a person would write them: the assumption as wide as is free, and guarantees excused near the fault.

use itertools::Itertools;

use super::families::find_family;
use super::guided::Guided;
use super::machine::SearchMachine;
use super::solutions::{enter_solution, reach_solution};
use super::strategy::{Seed, Strategy};
use crate::base::take_by_halves;
use crate::oracle::{Excused, Oracle, RequiredFairness, narrowest, widest};
use crate::record::{Event, Family, Node, NodeId, ROOT, Redundancy, Task, Title};
use crate::spec::ast::{Expr, Kind, Side};
use crate::weaken::{Candidate, GuardedClause, Mode, Operator, Reach};

/// How many excuses that are too narrow are shown as nodes.
const SHOWN_REFUTATIONS: usize = 3;
/// Eventual forms repeat their formulas, so they are kept only while all of them mention this few variables.
const EVENTUAL_MENTIONS: usize = 4;
/// An exception this long is worth trading for the promise that the fault ends.
const LONG_EXCEPTION: usize = 3;

pub struct Plain;

impl Strategy for Plain {
    fn seed(&self, search: &mut SearchMachine, dropped: &Candidate, is_offer: bool) -> Vec<Seed> {
        // Very often the assumption was never needed.
        match search.oracle.is_fair(dropped) {
            true => vec![Seed::new(
                search,
                dropped.clone(),
                Operator::Drop,
                Title::Without,
                Task::FindFamily,
            )],
            false => Guided.seed(search, dropped, is_offer),
        }
    }

    fn expand(&self, search: &mut SearchMachine, id: NodeId, task: Task) -> Event {
        match task {
            Task::FindFamily => {
                find_family(search, id).unwrap_or_else(|| excuse_family(search, id))
            }
            Task::FindExcused => find_excused(search, id),
            Task::Phrase { .. } => phrase(search, id),
            _ => check_cause(search, id),
        }
    }
}

fn queue_phrasing(search: &mut SearchMachine, id: NodeId, is_last_resort: bool) -> Event {
    let games = search.oracle.games;
    let node = search.node_mut(id);
    (node.is_realisable, node.task) = (Some(true), Some(Task::Phrase { is_last_resort }));
    node.family.get_or_insert(Family { games, pool: None });
    Event::Family {
        gives_way: search.exploration.gives_way(id),
        is_solution: false,
    }
}

/// Node `id` is realisable with its guarantees dropped. If they are owed up to the fault, more may have to give way.
fn excuse_family(search: &mut SearchMachine, id: NodeId) -> Event {
    let (family, gives_way) = (search.candidate(id), search.exploration.gives_way(id));
    if gives_way.is_empty() {
        search.node_mut(ROOT).is_realisable = Some(true);
        return phrase(search, id);
    }
    let everything = search.problem().spec.side(Side::Guarantee).collect_vec();
    let [excused, all_excused] =
        [&gives_way, &everything].map(|guarantees| widest(search.weakener(), &family, guarantees));
    if search.oracle.is_realisable(&excused) || !search.oracle.is_realisable(&all_excused) {
        return queue_phrasing(search, id, false);
    }
    search.reach(
        id,
        Operator::Excuse,
        excused,
        Title::Weakened(gives_way),
        Task::FindExcused,
    );
    queue_phrasing(search, id, true);
    Event::NeedsMoreAfterFault
}

fn find_excused(search: &mut SearchMachine, id: NodeId) -> Event {
    let (candidate, gives_way) = (search.candidate(id), search.exploration.gives_way(id));
    if search.oracle.is_realisable(&candidate) {
        let needless = gives_way
            .iter()
            .find(|&&guarantee| search.oracle.is_realisable(&candidate.restoring(guarantee)));
        let Some(smaller) = needless.map(|&guarantee| candidate.restoring(guarantee)) else {
            return queue_phrasing(search, id, false);
        };
        let title = Title::Costs(search.problem().gives_way(&smaller));
        let smaller = search.reach(id, Operator::Restore, smaller, title, Task::FindExcused);
        return search.skip(id, Redundancy::SmallerFamily(smaller));
    }
    let mut core = search
        .problem()
        .spec
        .side(Side::Guarantee)
        .filter(|guarantee| !gives_way.contains(guarantee))
        .collect_vec();
    let mut lost = candidate.clone();
    take_by_halves(vec![core.clone()], |innocent| {
        let easier = widest(search.weakener(), &lost, innocent);
        let is_lost = !search.oracle.is_realisable(&easier);
        core.retain(|guarantee| !is_lost || !innocent.contains(guarantee));
        is_lost.then(|| lost = easier).is_some()
    });
    for &guarantee in &core {
        let child = widest(search.weakener(), &candidate, &[guarantee]);
        search.reach(
            id,
            Operator::Excuse,
            child,
            Title::GivesWay {
                guarantee,
                is_further: true,
            },
            Task::FindExcused,
        );
    }
    search.settle(id, false);
    Event::Conflict { core }
}

/// For a guarantee that no fault excuses, the first single condition that makes the solution conservative.
fn guard_conservatively(
    oracle: &mut Oracle,
    standard: RequiredFairness,
    candidate: Candidate,
    guarantee: usize,
) -> Candidate {
    let (shape, problem) = (
        oracle.weakener.shape(guarantee),
        oracle.weakener.problem.clone(),
    );
    let assumed = oracle
        .weakener
        .store
        .on_side(&oracle.weakener.originals, Side::Assumption);
    for &literal in shape
        .literals
        .iter()
        .filter(|literal| problem.spec.variables()[literal.variable].is_input)
    {
        let guarded = candidate.replacing(
            guarantee,
            shape.clauses().map(|clause| clause.guarded(literal)),
        );
        let weakener = &mut oracle.weakener;
        let own = weakener
            .render(guarantee, &guarded.weakened[&guarantee])
            .iter()
            .map(|formula| formula.1)
            .collect_vec();
        if weakener.store.implies(
            &[&assumed[..], &own].concat(),
            &[weakener.originals[guarantee]],
        ) && standard.is_met(oracle, &guarded)
        {
            return guarded;
        }
    }
    candidate
}

/// `candidate` with as few as possible of the clauses of `assumption`, giving up those that `order` puts first sooner.
fn widened<K: Ord>(
    oracle: &mut Oracle,
    standard: RequiredFairness,
    candidate: &Candidate,
    assumption: usize,
    order: impl Fn(&GuardedClause) -> K,
) -> Candidate {
    let mut widest = candidate.clone();
    take_by_halves(
        vec![
            candidate.weakened[&assumption]
                .iter()
                .cloned()
                .sorted_by_key(order)
                .collect(),
        ],
        |needless| {
            let wider = widest.replacing(
                assumption,
                widest.weakened[&assumption]
                    .iter()
                    .filter(|clause| !needless.contains(clause))
                    .cloned(),
            );
            standard
                .is_met(oracle, &wider)
                .then(|| widest = wider)
                .is_some()
        },
    );
    widest
}

fn widen_assumption(
    search: &mut SearchMachine,
    standard: RequiredFairness,
    candidate: &Candidate,
    assumption: usize,
) -> Candidate {
    let diagnosis = search.diagnosis();
    let causes = diagnosis
        .causes
        .iter()
        .filter(|cause| cause.assumption == assumption)
        .flat_map(|cause| &cause.literals)
        .collect_vec();
    // What the exception says is on, and what looks like the cause, are the likeliest to be meant.
    let meaning = |clause: &GuardedClause| {
        let is_cause = clause
            .guards
            .iter()
            .any(|guard| causes.contains(&&guard.negated()));
        (
            clause.guards.is_empty(),
            is_cause,
            clause
                .guards
                .iter()
                .any(|guard| guard.is_bound || !guard.holds),
        )
    };
    let mut conditions = widened(
        &mut search.oracle,
        standard,
        candidate,
        assumption,
        |clause| (!clause.is_eventual, meaning(clause)),
    );
    let own_length = |search: &mut SearchMachine, wider: &Candidate| {
        search.weakener().longest_exception(
            &Candidate::default().replacing(assumption, wider.weakened[&assumption].clone()),
        )
    };
    let length = own_length(search, &conditions);
    if length >= LONG_EXCEPTION {
        let promise = widened(
            &mut search.oracle,
            standard,
            candidate,
            assumption,
            |clause| (clause.is_eventual, meaning(clause)),
        );
        conditions = if own_length(search, &promise) < length {
            promise
        } else {
            conditions
        };
    }
    conditions
}

/// Keeps "sooner or later" of each safety rule that gives way, where that holds and is short.
fn with_eventual_forms(
    oracle: &mut Oracle,
    standard: RequiredFairness,
    mut candidate: Candidate,
) -> Candidate {
    let (problem, mut mentions) = (oracle.weakener.problem.clone(), 0);
    for guarantee in problem.gives_way(&candidate) {
        let shape = oracle.weakener.shape(guarantee);
        let eventual = shape
            .clauses()
            .map(|clause| {
                GuardedClause {
                    is_eventual: true,
                    ..clause
                }
                .of(guarantee)
            })
            .collect_vec();
        let parts = problem.spec.constraints()[guarantee]
            .formula
            .expressions()
            .into_iter()
            .flat_map(Expr::walk);
        let length = parts
            .filter(|part| matches!(&part.kind, Kind::Name(name) if problem.spec.declares(name)))
            .count();
        let is_short =
            matches!(shape.mode, Mode::Invariant(_)) && mentions + length <= EVENTUAL_MENTIONS;
        if is_short && standard.is_met(oracle, &candidate.with(&eventual)) {
            (candidate, mentions) = (candidate.with(&eventual), mentions + length);
        }
    }
    oracle.weakener.tidied(&candidate, Side::Guarantee)
}

fn phrase(search: &mut SearchMachine, id: NodeId) -> Event {
    let (problem, family) = (search.problem(), search.candidate(id));
    let Excused {
        mut candidate,
        too_narrow,
    } = narrowest(&mut search.oracle, &family);
    for (guarantee, refuted) in too_narrow.into_iter().take(SHOWN_REFUTATIONS) {
        let reach = refuted
            .excuse_of(guarantee)
            .map_or(Reach::Step, |excuse| excuse.reach);
        let node = search.draft(refuted, Title::Excused { guarantee, reach }, None);
        search.attach(
            id,
            Operator::Excuse.into(),
            Node {
                is_realisable: Some(false),
                story: Some(Event::TooStrongAlone),
                ..node
            },
        );
    }
    let standard = RequiredFairness::of(&mut search.oracle, &candidate);
    for guarantee in problem.gives_way(&family) {
        if candidate.excuse_of(guarantee).is_none() {
            candidate = guard_conservatively(&mut search.oracle, standard, candidate, guarantee);
        }
    }
    for assumption in problem.weakened_on(&family, Side::Assumption) {
        candidate = widen_assumption(search, standard, &candidate, assumption);
    }
    let candidate = with_eventual_forms(&mut search.oracle, standard, candidate);
    search.settle(id, true);
    let (solution, is_new) = reach_solution(search, id, id, candidate);
    if is_new && search.exploration.decisions().variants > 1 {
        offer_cause(search, solution);
    }
    if is_new {
        Event::Phrased { solution }
    } else {
        Event::LeadsTo(solution)
    }
}

/// Queues a variant of `solution` whose assumptions are excused only where their likely causes hold.
fn offer_cause(search: &mut SearchMachine, solution: NodeId) {
    let (general, mut particular) = (search.candidate(solution), search.candidate(solution));
    for cause in search
        .diagnosis()
        .causes
        .iter()
        .filter(|cause| general.weakened.contains_key(&cause.assumption))
    {
        let clauses = search
            .weakener()
            .shape(cause.assumption)
            .clauses()
            .cartesian_product(&cause.literals);
        particular = particular.with(
            &clauses
                .map(|(clause, literal)| clause.guarded(literal.negated()).of(cause.assumption))
                .collect_vec(),
        );
    }
    let (weakener, traces) = (
        &mut search.oracle.weakener,
        &search.exploration.problem.traces,
    );
    let assumed = weakener.ids_on(&particular, Side::Assumption);
    if weakener.signature(&particular) != weakener.signature(&general)
        && weakener.store.admits(&assumed, traces)
    {
        search.reach(
            solution,
            Operator::Exception,
            particular,
            Title::LikelyCause,
            Task::Check,
        );
    }
}

fn check_cause(search: &mut SearchMachine, id: NodeId) -> Event {
    let general = search
        .record()
        .parents(id)
        .first()
        .and_then(|parent| search.record().adaptation(parent.0));
    enter_solution(search, id, general.map_or(id, |general| general.family));
    Event::Phrased { solution: id }
}
