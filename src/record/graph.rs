//! All that a search has found, as plain data: no BDDs, so it can be shown, saved and resumed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::event::{Event, Redundancy, Rejection, Title};
use crate::base::Stop;
use crate::game::Play;
use crate::oracle::Core;
use crate::weaken::{Candidate, Diagnosis, Operator, Waiver, Weakening, Wording};

/// Nodes are numbered as they are made, and never removed.
pub type NodeId = usize;

/// The original specification.
pub const ROOT: NodeId = 0;

/// What expanding a node will do.
#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    /// Check it; if it is unrealisable, let each guarantee of a core give way in turn.
    FindFamily,
    /// Win back as much as possible of the guarantees that give way in `family`.
    /// Solutions that have one of the `excluded` weakenings are other nodes' business.
    WinBack {
        family: NodeId,
        excluded: Vec<Weakening>,
    },
    /// Like `FindFamily`, where guarantees give way only from the first fault on.
    FindExcused,
    /// Narrow the excuses of a family, and widen its assumptions. One that `is_last_resort` is not conservative.
    Phrase { is_last_resort: bool },
    /// Check one weakening of the assumptions.
    Check,
    /// Conjoin the weakenings of the assumptions.
    MergeAssumptions,
    /// Check it; if it is unrealisable, weaken what its counter-play breaks.
    Learn,
    /// Conjoin the most preferred of what was learned.
    MergeGuarantees,
}

/// A realisable node whose lost guarantees are to be won back.
#[derive(Clone, Debug, PartialEq)]
pub struct Family {
    /// How many games had been solved when it was identified.
    pub games: usize,
    /// The parts to choose from, where they are not simply all weakenings.
    pub pool: Option<Vec<Weakening>>,
}

/// An adaptation, checked from its own text.
#[derive(Clone, Debug, PartialEq)]
pub struct Adaptation {
    pub text: String,
    pub family: NodeId,
    /// A play that the system can win only by dooming the assumptions. Without one it plays fair.
    pub foul: Option<Play>,
    pub is_conservative: bool,
    /// How many behaviours the guarantees lose, in billionths of all steps.
    pub loss: u64,
    /// The most conditions that it adds to one formula.
    pub longest_exception: usize,
    /// Whether its controller can take over at the last step of the traces, if they have one.
    pub is_resumable: Option<bool>,
    /// The other solutions that are at least as preferred.
    pub matched_by: BTreeSet<NodeId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub candidate: Candidate,
    pub title: Title,
    /// What stands in place of each constraint that gives way.
    pub formulas: BTreeMap<usize, Vec<Wording>>,
    pub is_realisable: Option<bool>,
    pub task: Option<Task>,
    /// An alternative that is explored only if a person asks.
    pub is_offered: bool,
    /// Why its task was abandoned.
    pub stopped: Option<Stop>,
    /// Why it adds nothing.
    pub redundant: Option<Redundancy>,
    /// Why it failed its last check, which only generated variables that can get stuck should cause.
    pub rejected: Option<Rejection>,
    /// A position in [`Record::cores`].
    pub core: Option<usize>,
    pub family: Option<Family>,
    pub adaptation: Option<Adaptation>,
    /// What the step that expanded it found.
    pub story: Option<Event>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub operator: Operator,
    /// On an edge from the root: it counts only while exactly these conditions are waived.
    pub waived: Option<BTreeSet<Waiver>>,
}

/// A core of the original guarantees, under the assumptions of the node `under`.
#[derive(Clone, Debug, PartialEq)]
pub struct KnownCore {
    pub under: NodeId,
    pub core: Core,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    graph: DiGraph<Arc<Node>, Edge>,
    pub cores: Vec<Arc<KnownCore>>,
    pub diagnosis: Option<Arc<Diagnosis>>,
    /// Whether the original wins only by dooming its assumptions; looked at once a solution does.
    pub original_fouls: Option<bool>,
    pub games: usize,
    pub steps: usize,
}

impl Record {
    pub fn len(&self) -> usize {
        self.graph.node_count()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.graph[NodeIndex::new(id)]
    }

    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.graph.node_weights().map(|node| &**node).enumerate()
    }

    pub fn node_mut(&mut self, id: NodeId) -> &mut Node {
        Arc::make_mut(&mut self.graph[NodeIndex::new(id)])
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.graph.add_node(node.into()).index()
    }

    pub fn link(&mut self, from: NodeId, to: NodeId, edge: Edge) {
        let (from, to) = (NodeIndex::new(from), NodeIndex::new(to));
        if from != to
            && !self
                .graph
                .edges_connecting(from, to)
                .any(|known| known.weight().waived == edge.waived)
        {
            self.graph.add_edge(from, to, edge);
        }
    }

    /// The edges out of a node, in the order made.
    pub fn children(&self, id: NodeId) -> Vec<(NodeId, &Edge)> {
        let edges = self
            .graph
            .edges_directed(NodeIndex::new(id), Direction::Outgoing);
        edges
            .map(|edge| (edge.target().index(), edge.weight()))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect()
    }

    /// The edges into a node, in the order made.
    pub fn parents(&self, id: NodeId) -> Vec<(NodeId, &Edge)> {
        let edges = self
            .graph
            .edges_directed(NodeIndex::new(id), Direction::Incoming);
        edges
            .map(|edge| (edge.source().index(), edge.weight()))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect()
    }

    pub fn edges(&self) -> impl Iterator<Item = (NodeId, NodeId, &Edge)> {
        self.graph
            .edge_references()
            .map(|edge| (edge.source().index(), edge.target().index(), edge.weight()))
    }

    pub fn core_of(&self, id: NodeId) -> Option<&Core> {
        self.node(id)
            .core
            .map(|position| &self.cores[position].core)
    }

    pub fn adaptation(&self, id: NodeId) -> Option<&Adaptation> {
        self.node(id).adaptation.as_ref()
    }

    pub fn solutions(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes().filter(|(_, node)| node.adaptation.is_some())
    }

    /// Puts the nodes whose tasks were abandoned back in the queue.
    pub fn requeue_stopped(&mut self) {
        for node in self
            .graph
            .node_weights_mut()
            .filter(|node| node.stopped.is_some())
        {
            Arc::make_mut(node).stopped = None;
        }
    }
}

#[cfg(any(test, feature = "bench"))]
impl Record {
    /// A graph of queued nodes that stand for nothing.
    pub fn of_edges(nodes: usize, edges: &[(NodeId, NodeId)]) -> Self {
        let mut record = Self::default();
        (0..nodes).for_each(|_| {
            _ = record.add(Node {
                title: Title::Saved("a node".to_owned()),
                task: Some(Task::Learn),
                ..Node::default()
            })
        });
        edges
            .iter()
            .for_each(|&(from, to)| record.link(from, to, Operator::Antecedent.into()));
        record
    }
}

impl From<Operator> for Edge {
    fn from(operator: Operator) -> Self {
        Self {
            operator,
            waived: None,
        }
    }
}
