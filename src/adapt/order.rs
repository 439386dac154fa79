//! The preference order over the solutions, with the original and the trivial degradations for reference.

use petgraph::algo::tred::{dag_to_toposorted_adjacency_list, dag_transitive_reduction_closure};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, IntoEdgeReferences};

use super::compare::Strength;
use super::exploration::Exploration;
use super::piece::Candidate;
use super::problem::{Method, Options, Problem};
use super::record::NodeId;
use super::search::Search;
use crate::spectra::ast::Side;

/// How many trivial degradations stand in the order.
const TRIVIAL_REFERENCES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderBy {
    Both,
    Assumptions,
    Guarantees,
}

#[derive(Clone, Debug)]
pub struct Item {
    /// `original`, `S1` for a solution or `T1` for a trivial degradation.
    pub label: String,
    pub description: String,
    pub solution: Option<NodeId>,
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
    pub fn sides(&self, a: usize, b: usize) -> [Strength; 2] {
        self.implies.each_ref().map(|implies| Strength::new(implies[a][b], implies[b][a]))
    }

    pub fn hasse(&self, by: OrderBy) -> Hasse {
        let strength = |a, b| match (by, self.sides(a, b)) {
            (OrderBy::Assumptions, [side, _]) | (OrderBy::Guarantees, [_, side]) => side,
            (OrderBy::Both, sides) => Strength::combined(sides),
        };
        let mut boxes: Vec<Vec<usize>> = Vec::new();
        for item in 0..self.items.len() {
            match boxes.iter_mut().find(|members| strength(members[0], item) == Strength::Equivalent) {
                Some(members) => members.push(item),
                None => boxes.push(vec![item]),
            }
        }
        // The order is transitive, so counting what lies above sorts it topologically.
        boxes.sort_by_key(|members| {
            (0..self.items.len()).filter(|&other| strength(other, members[0]) == Strength::Stronger).count()
        });
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = boxes.iter().map(|_| graph.add_node(())).collect();
        let pairs = (0..boxes.len()).flat_map(|upper| (upper..boxes.len()).map(move |lower| (upper, lower)));
        graph.extend_with_edges(
            pairs
                .filter(|&(a, b)| strength(boxes[a][0], boxes[b][0]) == Strength::Stronger)
                .map(|(a, b)| (nodes[a], nodes[b])),
        );
        let (reduced, _) =
            dag_transitive_reduction_closure(&dag_to_toposorted_adjacency_list::<_, u32>(&graph, &nodes).0);
        Hasse {
            boxes,
            edges: reduced.edge_references().map(|edge| (edge.source() as usize, edge.target() as usize)).collect(),
        }
    }
}

impl Search {
    /// The first trivial degradations. Their games are not counted as this search's.
    fn trivial_degradations(&self, most: usize) -> Vec<Candidate> {
        let options = Options { method: Method::Trivial, max_solutions: most, ..Options::default() };
        let Ok(mut exploration) = Exploration::new(Problem { options, ..(*self.problem()).clone() }) else {
            return Vec::new();
        };
        exploration.record.diagnosis.clone_from(&self.record().diagnosis);
        let mut search = Self::resume(exploration);
        search.set_budget(self.oracle.workshop.arena.budget());
        search.run_or_stop();
        search.exploration.outlook().solutions().into_iter().map(|id| search.candidate(id)).collect()
    }

    /// Like `run`, for work that is of no use half done.
    pub(super) fn run_or_stop(&mut self) {
        if let super::outlook::Completion::Stopped(stop) = self.run() {
            stop.raise();
        }
    }

    pub(crate) fn order(&mut self) -> Order {
        self.order_with(TRIVIAL_REFERENCES)
    }

    pub(super) fn order_with(&mut self, most_trivial: usize) -> Order {
        if self.trivial.is_none() {
            let is_trivial = self.problem().options.method == Method::Trivial;
            self.trivial = Some(if is_trivial { Vec::new() } else { self.trivial_degradations(most_trivial) });
        }
        let (problem, exploration) = (self.problem(), &self.exploration);
        let cost = |candidate| exploration.cost_of(&problem.lost_on(candidate, Side::Guarantee).collect::<Vec<_>>());
        let original = Item { label: "original".to_owned(), description: "the original".to_owned(), solution: None };
        let mut all = vec![(original, Candidate::default())];
        for (number, id) in (1..).zip(exploration.outlook().solutions()) {
            let candidate = &exploration.record.node(id).candidate;
            all.push((
                Item { label: format!("S{number}"), description: cost(candidate), solution: Some(id) },
                candidate.clone(),
            ));
        }
        for (number, candidate) in (1..).zip(self.trivial.iter().flatten()) {
            let description =
                format!("trivial: drops {}", crate::text::listed(problem.spec.names(candidate.lost.keys())));
            all.push((Item { label: format!("T{number}"), description, solution: None }, candidate.clone()));
        }
        let workshop = &mut self.oracle.workshop;
        let implies = [Side::Assumption, Side::Guarantee].map(|side| {
            let ids: Vec<_> = all.iter().map(|(_, candidate)| workshop.ids_on(candidate, side)).collect();
            ids.iter().map(|strong| ids.iter().map(|weak| workshop.arena.implies(strong, weak)).collect()).collect()
        });
        Order { items: all.into_iter().map(|pair| pair.0).collect(), implies }
    }
}
