//! The figures of the paper's three result tables, for one problem.

use serde::Serialize;

use super::compare::Strength;
use super::preference::{Item, order_with};
use crate::record::{Completion, ROOT};
use crate::search::Search;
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
    /// Of assumptions and of guarantees.
    pub original_to_learned: [Strength; 2],
    pub learned_to_trivial: [Strength; 2],
    pub preference: Strength,
}

pub fn evaluate(search: &mut Search) -> Evaluation {
    search.run_or_stop();
    let order = order_with(search, MOST_TRIVIAL);
    let (learned, trivial): (Vec<usize>, Vec<usize>) =
        (1..order.items.len()).partition(|&item| order.items[item].solution().is_some());
    let matchup = |&item: &usize| {
        let preference = |solution| Strength::combined(order.sides(solution, item));
        let best = learned.iter().copied().min_by_key(|&solution| {
            (
                preference(solution) != Strength::Stronger,
                !preference(solution).is_at_least(),
            )
        });
        let sides = |a: Option<usize>, b: Option<usize>| {
            a.zip(b)
                .map_or([Strength::Incomparable; 2], |(a, b)| order.sides(a, b))
        };
        Matchup {
            dropped: if let Item::Trivial { dropped, .. } = &order.items[item] {
                dropped.clone()
            } else {
                Vec::new()
            },
            solution: best.map(|best| order.items[best].clone()),
            original_to_learned: sides(Some(0), best),
            learned_to_trivial: sides(best, Some(item)),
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
