//! The paper's preference order over the solutions, with the original and the trivial degradations
//! for reference.

use petgraph::algo::tred::{dag_to_toposorted_adjacency_list, dag_transitive_reduction_closure};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, IntoEdgeReferences};

use super::strength::{Strength, Strengths};
use crate::record::{Exploration, NodeId};
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Method, Options, Problem, Weakener};

/// How many trivial degradations are shown in the order.
const SHOWN_TRIVIAL: usize = 4;

/// Which sides of the specifications are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderBy {
    Both,
    Assumptions,
    Guarantees,
}

/// One specification in the order. Each kind is numbered from 1.
#[derive(Clone, Debug)]
pub enum OrderItem {
    Original,
    Solution {
        number: usize,
        node: NodeId,
    },
    Trivial {
        number: usize,
        dropped: Vec<ConstraintId>,
    },
}

#[derive(Clone, Debug)]
pub struct PreferenceOrder {
    /// The original, the solutions, and then the trivial degradations.
    pub items: Vec<OrderItem>,
    assumptions: Implications,
    guarantees: Implications,
}

/// Which items imply which, on one side.
#[derive(Clone, Debug)]
struct Implications {
    /// Whether the item of the row implies the item of the column.
    rows: Vec<Vec<bool>>,
}

/// The Hasse diagram of an order.
pub struct Hasse {
    /// Each holds the positions of some equivalent items. No box comes after a weaker one.
    pub boxes: Vec<Vec<usize>>,
    /// Each is the position of a box, and of a box just below it.
    pub edges: Vec<(usize, usize)>,
}

impl OrderItem {
    pub fn solution(&self) -> Option<NodeId> {
        match self {
            Self::Solution { node, .. } => Some(*node),
            Self::Original | Self::Trivial { .. } => None,
        }
    }
}

impl Implications {
    fn new(weakener: &mut Weakener, candidates: &[Candidate], side: Side) -> Self {
        let mut formulas = Vec::new();
        for candidate in candidates {
            formulas.push(weakener.formula_ids_on(candidate, side));
        }
        let mut rows = Vec::new();
        for premises in &formulas {
            let mut row = Vec::new();
            for conclusions in &formulas {
                row.push(weakener.store.implies(premises, conclusions));
            }
            rows.push(row);
        }
        Self { rows }
    }

    fn strength(&self, first: usize, second: usize) -> Strength {
        Strength::new(self.rows[first][second], self.rows[second][first])
    }
}

impl PreferenceOrder {
    /// The position of the original among the items.
    pub(super) const ORIGINAL: usize = 0;

    /// How the item at position `first` stands to the item at `second`.
    pub(super) fn strengths(&self, first: usize, second: usize) -> Strengths {
        Strengths {
            assumptions: self.assumptions.strength(first, second),
            guarantees: self.guarantees.strength(first, second),
        }
    }

    fn strength(&self, by: OrderBy, first: usize, second: usize) -> Strength {
        let strengths = self.strengths(first, second);
        match by {
            OrderBy::Both => strengths.preference(),
            OrderBy::Assumptions => strengths.assumptions,
            OrderBy::Guarantees => strengths.guarantees,
        }
    }

    pub fn hasse(&self, by: OrderBy) -> Hasse {
        let mut boxes = self.equivalence_classes(by);
        // The order is transitive, so counting what lies above sorts it topologically.
        boxes.sort_by_key(|members| self.count_stronger(by, members[0]));

        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = boxes.iter().map(|_| graph.add_node(())).collect();
        for upper in 0..boxes.len() {
            for lower in upper..boxes.len() {
                if self.strength(by, boxes[upper][0], boxes[lower][0]) == Strength::Stronger {
                    graph.add_edge(nodes[upper], nodes[lower], ());
                }
            }
        }
        let (sorted, _) = dag_to_toposorted_adjacency_list::<_, u32>(&graph, &nodes);
        let (reduction, _) = dag_transitive_reduction_closure(&sorted);
        let edges = reduction
            .edge_references()
            .map(|edge| (edge.source() as usize, edge.target() as usize))
            .collect();
        Hasse { boxes, edges }
    }

    fn equivalence_classes(&self, by: OrderBy) -> Vec<Vec<usize>> {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for item in 0..self.items.len() {
            let class = classes
                .iter_mut()
                .find(|members| self.strength(by, members[0], item) == Strength::Equivalent);
            match class {
                Some(members) => members.push(item),
                None => classes.push(vec![item]),
            }
        }
        classes
    }

    fn count_stronger(&self, by: OrderBy, item: usize) -> usize {
        (0..self.items.len())
            .filter(|&other| self.strength(by, other, item) == Strength::Stronger)
            .count()
    }
}

/// The order of the solutions so far, with a few trivial degradations.
pub fn preference_order(search: &mut SearchMachine) -> PreferenceOrder {
    order_with_trivial(search, SHOWN_TRIVIAL)
}

/// The order with at most `most_trivial` trivial degradations. They are found once for a search, so
/// later calls get those of the first, whatever limit they give.
pub(super) fn order_with_trivial(
    search: &mut SearchMachine,
    most_trivial: usize,
) -> PreferenceOrder {
    if search.trivial_degradations.is_none() {
        search.trivial_degradations = Some(find_trivial_degradations(search, most_trivial));
    }
    let mut items = vec![OrderItem::Original];
    let mut candidates = vec![Candidate::default()];
    for (number, node) in (1..).zip(search.exploration.view().solutions()) {
        items.push(OrderItem::Solution { number, node });
        candidates.push(search.candidate(node));
    }
    for (number, candidate) in (1..).zip(search.trivial_degradations.iter().flatten()) {
        let dropped = candidate.weakened.keys().copied().collect();
        items.push(OrderItem::Trivial { number, dropped });
        candidates.push(candidate.clone());
    }
    PreferenceOrder {
        items,
        assumptions: Implications::new(search.weakener(), &candidates, Side::Assumption),
        guarantees: Implications::new(search.weakener(), &candidates, Side::Guarantee),
    }
}

/// Runs the trivial method in a search of its own, so that its games are not counted in `search`.
fn find_trivial_degradations(search: &SearchMachine, most: usize) -> Vec<Candidate> {
    let mut problem = Problem::clone(&search.problem());
    if problem.options.method == Method::Trivial {
        // They are the solutions themselves.
        return Vec::new();
    }
    problem.options = Options {
        method: Method::Trivial,
        max_solutions: most,
        patience: problem.options.patience,
        keep: problem
            .spec
            .constraint_names(&search.exploration.decisions().keep),
        ..Options::default()
    };
    let Ok(mut exploration) = Exploration::new(problem) else {
        return Vec::new();
    };
    exploration.record.diagnosis = search.record().diagnosis.clone();
    let mut trivial = SearchMachine::resume(exploration);
    trivial.set_budget(search.oracle.store().budget());
    trivial.run_or_stop();
    let solutions = trivial.exploration.view().solutions();
    solutions
        .into_iter()
        .map(|id| trivial.candidate(id))
        .collect()
}
