//! The preference order over the solutions, with the original and the trivial degradations for reference.

use petgraph::algo::tred::{dag_to_toposorted_adjacency_list, dag_transitive_reduction_closure};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, IntoEdgeReferences};

use super::strength::{Strength, Strengths};
use crate::record::{Exploration, NodeId};
use crate::search::SearchMachine;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Method, Options, Problem};

/// How many trivial degradations stand in the order.
const TRIVIAL_REFERENCES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderBy {
    Both,
    Assumptions,
    Guarantees,
}

#[derive(Clone, Debug)]
pub enum Item {
    Original,
    Solution { number: usize, node: NodeId },
    Trivial { number: usize, dropped: Vec<usize> },
}

impl Item {
    pub fn solution(&self) -> Option<NodeId> {
        if let Self::Solution { node, .. } = self {
            Some(*node)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug)]
pub struct Order {
    /// The original, the solutions, then the trivial degradations.
    pub items: Vec<Item>,
    /// For assumptions and for guarantees, whether each item implies each other.
    implies: [Vec<Vec<bool>>; 2],
}

/// Equivalent items share a box. Boxes come strongest first, and each edge leads to a box just below.
pub struct Hasse {
    pub boxes: Vec<Vec<usize>>,
    pub edges: Vec<(usize, usize)>,
}

impl Order {
    pub fn sides(&self, a: usize, b: usize) -> Strengths {
        let [assumptions, guarantees] = self
            .implies
            .each_ref()
            .map(|implies| Strength::new(implies[a][b], implies[b][a]));
        Strengths {
            assumptions,
            guarantees,
        }
    }

    pub fn hasse(&self, by: OrderBy) -> Hasse {
        let strength = |a, b| match (by, self.sides(a, b)) {
            (OrderBy::Assumptions, sides) => sides.assumptions,
            (OrderBy::Guarantees, sides) => sides.guarantees,
            (OrderBy::Both, sides) => sides.preference(),
        };
        let mut boxes: Vec<Vec<usize>> = Vec::new();
        for item in 0..self.items.len() {
            match boxes
                .iter_mut()
                .find(|members| strength(members[0], item) == Strength::Equivalent)
            {
                Some(members) => members.push(item),
                None => boxes.push(vec![item]),
            }
        }
        // The order is transitive, so counting what lies above sorts it topologically.
        boxes.sort_by_key(|members| {
            (0..self.items.len())
                .filter(|&other| strength(other, members[0]) == Strength::Stronger)
                .count()
        });
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = boxes.iter().map(|_| graph.add_node(())).collect();
        let pairs = (0..boxes.len())
            .flat_map(|upper| (upper..boxes.len()).map(move |lower| (upper, lower)));
        graph.extend_with_edges(
            pairs
                .filter(|&(a, b)| strength(boxes[a][0], boxes[b][0]) == Strength::Stronger)
                .map(|(a, b)| (nodes[a], nodes[b])),
        );
        let (reduced, _) = dag_transitive_reduction_closure(
            &dag_to_toposorted_adjacency_list::<_, u32>(&graph, &nodes).0,
        );
        Hasse {
            boxes,
            edges: reduced
                .edge_references()
                .map(|edge| (edge.source() as usize, edge.target() as usize))
                .collect(),
        }
    }
}

/// The first trivial degradations. Their games are not counted as this search's.
fn trivial_degradations(search: &SearchMachine, most: usize) -> Vec<Candidate> {
    let options = Options {
        method: Method::Trivial,
        max_solutions: most,
        keep: search
            .problem()
            .spec
            .names(&search.exploration.decisions().keep),
        ..Options::default()
    };
    let Ok(mut exploration) = Exploration::new(Problem {
        options,
        ..(*search.problem()).clone()
    }) else {
        return Vec::new();
    };
    exploration
        .record
        .diagnosis
        .clone_from(&search.record().diagnosis);
    let mut trivial = SearchMachine::resume(exploration);
    trivial.set_budget(search.oracle.weakener.store.budget());
    trivial.run_or_stop();
    trivial
        .exploration
        .view()
        .solutions()
        .into_iter()
        .map(|id| trivial.candidate(id))
        .collect()
}

pub fn preference_order(search: &mut SearchMachine) -> Order {
    order_with(search, TRIVIAL_REFERENCES)
}

pub fn order_with(search: &mut SearchMachine, most_trivial: usize) -> Order {
    if search.trivial_degradations.is_none() {
        let is_trivial = search.problem().options.method == Method::Trivial;
        search.trivial_degradations = Some(if is_trivial {
            Vec::new()
        } else {
            trivial_degradations(search, most_trivial)
        });
    }
    let mut all = vec![(Item::Original, Candidate::default())];
    for (number, node) in (1..).zip(search.exploration.view().solutions()) {
        all.push((Item::Solution { number, node }, search.candidate(node)));
    }
    for (number, candidate) in (1..).zip(search.trivial_degradations.iter().flatten()) {
        all.push((
            Item::Trivial {
                number,
                dropped: candidate.weakened.keys().copied().collect(),
            },
            candidate.clone(),
        ));
    }
    let weakener = &mut search.oracle.weakener;
    let implies = [Side::Assumption, Side::Guarantee].map(|side| {
        let ids: Vec<_> = all
            .iter()
            .map(|(_, candidate)| weakener.ids_on(candidate, side))
            .collect();
        ids.iter()
            .map(|strong| {
                ids.iter()
                    .map(|weak| weakener.store.implies(strong, weak))
                    .collect()
            })
            .collect()
    });
    Order {
        items: all.into_iter().map(|pair| pair.0).collect(),
        implies,
    }
}
