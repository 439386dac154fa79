//! The figures of the paper's three result tables, for one problem.

use serde::Serialize;

use super::preference::{Item, order_with};
use super::strength::{Strength, Strengths};
use crate::record::{Completion, ROOT};
use crate::search::SearchMachine;
use crate::weaken::Operator;

/// How many trivial degradations are compared with the learned ones.
const MOST_TRIVIAL: usize = 64;

#[derive(Serialize)]
pub struct Evaluation {
    pub completion: Completion,
    pub games: usize,
    /// Specifications generated, counting each arrival at the same one.
    pub explored_unrealisable: usize,
    pub explored_realisable: usize,
    pub unique: usize,
    pub preferred: usize,
    pub learned: usize,
    /// Whether there are trivial degradations, and each has a learned one that is strictly preferred.
    pub meets_criterion: bool,
    pub trivial: Vec<Matchup>,
}

/// A trivial degradation against the learned one that does best against it.
#[derive(Serialize)]
pub struct Matchup {
    #[serde(skip)]
    pub dropped: Vec<usize>,
    #[serde(skip)]
    pub solution: Option<Item>,
    #[serde(rename = "original_to_learned")]
    pub original_against_learned: Strengths,
    #[serde(rename = "learned_to_trivial")]
    pub learned_against_trivial: Strengths,
    #[serde(skip)]
    #[deprecated(note = "use `original_against_learned`")]
    pub original_to_learned: [Strength; 2],
    #[serde(skip)]
    #[deprecated(note = "use `learned_against_trivial`")]
    pub learned_to_trivial: [Strength; 2],
    pub preference: Strength,
}

pub fn evaluate(search: &mut SearchMachine) -> Evaluation {
    search.run_or_stop();
    let order = order_with(search, MOST_TRIVIAL);
    let (learned, trivial): (Vec<usize>, Vec<usize>) =
        (1..order.items.len()).partition(|&item| order.items[item].solution().is_some());
    let matchup = |&item: &usize| {
        let preference = |solution| order.sides(solution, item).preference();
        let best = learned.iter().copied().min_by_key(|&solution| {
            (
                preference(solution) != Strength::Stronger,
                !preference(solution).is_at_least_as_strong(),
            )
        });
        let sides = |a: Option<usize>, b: Option<usize>| {
            a.zip(b)
                .map_or(Strengths::INCOMPARABLE, |(a, b)| order.sides(a, b))
        };
        Matchup {
            dropped: if let Item::Trivial { dropped, .. } = &order.items[item] {
                dropped.clone()
            } else {
                Vec::new()
            },
            solution: best.map(|best| order.items[best].clone()),
            original_against_learned: sides(Some(0), best),
            learned_against_trivial: sides(best, Some(item)),
            original_to_learned: sides(Some(0), best).into(),
            learned_to_trivial: sides(best, Some(item)).into(),
            preference: best.map_or(Strength::Incomparable, preference),
        }
    };
    let trivial: Vec<Matchup> = trivial.iter().map(matchup).collect();
    let record = search.record();
    let with_verdict = |verdict| {
        record
            .nodes()
            .filter(move |(id, node)| *id != ROOT && node.is_realisable == Some(verdict))
    };
    let arrivals = |id| {
        record
            .parents(id)
            .iter()
            .filter(|(_, edge)| edge.operator != Operator::Merge)
            .count()
            .max(1)
    };
    let final_merge = record.nodes().find(|(_, node)| {
        node.family
            .as_ref()
            .is_some_and(|family| family.pool.is_some())
    });
    Evaluation {
        completion: search.exploration.view().completion,
        games: record.games,
        explored_unrealisable: with_verdict(false).map(|(id, _)| arrivals(id)).sum(),
        explored_realisable: with_verdict(true).map(|(id, _)| arrivals(id)).sum(),
        unique: with_verdict(true)
            .filter(|(_, node)| node.redundant.is_none())
            .count(),
        preferred: final_merge.map_or(learned.len(), |(id, _)| record.parents(id).len() - 1),
        learned: learned.len(),
        meets_criterion: !trivial.is_empty()
            && trivial
                .iter()
                .all(|matchup| matchup.preference == Strength::Stronger),
        trivial,
    }
}
