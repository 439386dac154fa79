//! The figures of the three tables in the paper's "Experimental Results", for one problem.
//!
//! The names and the order of the fields here are those of the JSON of `relent evaluate`.

use serde::Serialize;

use super::preference::{OrderItem, PreferenceOrder, order_with_trivial};
use super::strength::{Strength, Strengths};
use crate::record::{Completion, NodeId, ROOT, Record};
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::weaken::Operator;

/// How many trivial degradations are compared with the learned ones.
const MOST_TRIVIAL: usize = 64;

#[derive(Serialize)]
pub struct Evaluation {
    pub completion: Completion,
    pub games: usize,
    /// Unrealisable specifications generated, counting each arrival at the same one.
    pub explored_unrealisable: usize,
    /// Realisable specifications generated, counted likewise.
    pub explored_realisable: usize,
    /// Distinct realisable specifications that were not skipped.
    pub unique: usize,
    /// Those that enter the final merge. If there is no such merge, the solutions.
    pub preferred: usize,
    /// The solutions.
    pub learned: usize,
    /// Whether there are trivial degradations, and some learned one is preferred to each.
    pub meets_criterion: bool,
    pub trivial: Vec<Matchup>,
}

/// A trivial degradation against the learned one that does best against it.
#[derive(Serialize)]
pub struct Matchup {
    /// What the trivial degradation drops.
    #[serde(skip)]
    pub dropped: Vec<ConstraintId>,
    /// The learned one. If there is none, all the strengths are `Incomparable`.
    #[serde(skip)]
    pub solution: Option<OrderItem>,
    #[serde(rename = "original_to_learned")]
    pub original_against_learned: Strengths,
    #[serde(rename = "learned_to_trivial")]
    pub learned_against_trivial: Strengths,
    /// `Stronger` if the learned one is preferred.
    pub preference: Strength,
}

/// How a learned specification does against a trivial one, the best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Preferred,
    Equivalent,
    Other,
}

/// Runs `search` to its end, and sets its solutions against the trivial degradations.
pub fn evaluate(search: &mut SearchMachine) -> Evaluation {
    search.run_or_stop();
    let order = order_with_trivial(search, MOST_TRIVIAL);
    let learned: Vec<usize> = (0..order.items.len())
        .filter(|&position| order.items[position].solution().is_some())
        .collect();
    let mut matchups = Vec::new();
    for (position, item) in order.items.iter().enumerate() {
        if let OrderItem::Trivial { dropped, .. } = item {
            matchups.push(matchup(&order, &learned, position, dropped));
        }
    }
    let are_all_beaten = matchups
        .iter()
        .all(|matchup| matchup.preference == Strength::Stronger);

    let record = search.record();
    let mut evaluation = Evaluation {
        completion: search.exploration.view().completion,
        games: record.games,
        explored_unrealisable: 0,
        explored_realisable: 0,
        unique: 0,
        preferred: count_merged(record).unwrap_or(learned.len()),
        learned: learned.len(),
        meets_criterion: !matchups.is_empty() && are_all_beaten,
        trivial: matchups,
    };
    for (id, node) in record.nodes().filter(|(id, _)| *id != ROOT) {
        match node.is_realisable {
            Some(false) => evaluation.explored_unrealisable += count_arrivals(record, id),
            Some(true) => {
                evaluation.explored_realisable += count_arrivals(record, id);
                if node.redundant.is_none() {
                    evaluation.unique += 1;
                }
            }
            None => {}
        }
    }
    evaluation
}

/// `learned` and `trivial` are positions among the items of `order`.
fn matchup(
    order: &PreferenceOrder,
    learned: &[usize],
    trivial: usize,
    dropped: &[ConstraintId],
) -> Matchup {
    let best = learned
        .iter()
        .copied()
        .min_by_key(|&solution| outcome(order.strengths(solution, trivial)));
    let mut original_against_learned = Strengths::INCOMPARABLE;
    let mut learned_against_trivial = Strengths::INCOMPARABLE;
    if let Some(best) = best {
        original_against_learned = order.strengths(PreferenceOrder::ORIGINAL, best);
        learned_against_trivial = order.strengths(best, trivial);
    }
    Matchup {
        dropped: dropped.to_vec(),
        solution: best.map(|best| order.items[best].clone()),
        original_against_learned,
        learned_against_trivial,
        preference: learned_against_trivial.preference(),
    }
}

fn outcome(learned_against_trivial: Strengths) -> Outcome {
    match learned_against_trivial.preference() {
        Strength::Stronger => Outcome::Preferred,
        Strength::Equivalent => Outcome::Equivalent,
        Strength::Weaker | Strength::Incomparable => Outcome::Other,
    }
}

/// How often a node was generated. A merge counts once, however many sources it has.
fn count_arrivals(record: &Record, id: NodeId) -> usize {
    let links = record.links_into(id);
    let arrivals = links
        .iter()
        .filter(|link| link.edge.operator != Operator::Merge);
    arrivals.count().max(1)
}

/// How many learned specifications went into the final merge, if there was one.
fn count_merged(record: &Record) -> Option<usize> {
    let (merge, _) = record.nodes().find(|(_, node)| node.is_final_merge())?;
    // Its first parent is the node that the loop began from.
    Some(record.links_into(merge).len() - 1)
}
