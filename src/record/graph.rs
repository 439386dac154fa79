//! All that a search has found, as a graph of candidates.
//!
//! It is plain data with no BDDs, so it can be shown, saved and resumed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use petgraph::Direction;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::event::{Event, Redundancy, Rejection, Title};
use super::ids::NodeId;
use crate::base::Stop;
use crate::game::Play;
use crate::oracle::{Conservative, Core, Coverage, Idling, Slack};
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, Diagnosis, Operator, Waiver, Weakening, Wording};

/// What expanding a node will do.
#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    /// Check it; if it is unrealisable, let each guarantee of a core give way in turn.
    FindFamily,
    /// Win back as much as possible of the guarantees that give way in `family`. Solutions that
    /// have one of the `excluded` weakenings are left to other nodes.
    WinBack {
        family: NodeId,
        excluded: Vec<Weakening>,
    },
    /// Like `FindFamily`, where guarantees give way only from the first fault on.
    FindExcused,
    /// Like `FindFamily`, where a family must play fair.
    FindFair,
    /// Turn a family into a plain solution: narrow its excuses, and widen its assumptions. A tight
    /// search takes the family as it stands.
    Phrase {
        /// Whether the solution will not be conservative or not be fair, and so waits for the other
        /// families.
        is_last_resort: bool,
    },
    /// Check one weakening of the assumptions. In a plain search it is the variant for the likely
    /// cause, and is entered as a solution.
    Check,
    /// Conjoin the weakenings of the assumptions.
    MergeAssumptions,
    /// Check it; if it is unrealisable, weaken what its counter-play breaks.
    Learn,
    /// Conjoin the most preferred of what was learned.
    MergeGuarantees,
}

/// Marks a node as a family: a minimal set of guarantees whose loss makes the candidate
/// realisable. The family's solutions each win back a part of those guarantees.
#[derive(Clone, Debug, PartialEq)]
pub struct Family {
    /// How many games had been solved when it was identified.
    pub games: usize,
    /// The weakenings that may be won back. `None` stands for all of them.
    pub pool: Option<Vec<Weakening>>,
}

/// What is known of a solution that has passed the check of its own text.
#[derive(Clone, Debug, PartialEq)]
pub struct Adaptation {
    /// The user's file, with the changed formulas rewritten.
    pub text: String,
    pub family: NodeId,
    /// A play that the system can win only by dooming the assumptions. Without one it plays fair.
    pub foul: Option<Play>,
    pub conservative: Conservative,
    pub coverage: Coverage,
    pub idling: Idling,
    /// If the numbers of an assumption have moved, how far they could with every guarantee kept.
    pub slack: Option<Slack>,
    /// How many steps its guarantees newly allow, in billionths of all steps.
    pub loss: u64,
    /// The most conditions that it adds to one formula.
    pub longest_exception: usize,
    /// Whether its controller can take over at the last step of the traces, if they have one.
    pub is_resumable: Option<bool>,
    /// The other solutions that are at least as preferred.
    pub matched_by: BTreeSet<NodeId>,
}

/// A candidate specification, and what is known of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub candidate: Candidate,
    pub title: Title,
    /// What stands in place of each constraint that gives way.
    pub formulas: BTreeMap<ConstraintId, Vec<Wording>>,
    pub is_realisable: Option<bool>,
    /// The work that is left to do on it.
    pub task: Option<Task>,
    /// Whether it is an alternative that is explored only if a person asks.
    pub is_offered: bool,
    /// Why its task was abandoned.
    pub stopped: Option<Stop>,
    /// Why it adds nothing.
    pub redundant: Option<Redundancy>,
    /// Why it failed the check of its text. Only generated variables that can get stuck should
    /// cause that.
    pub rejected: Option<Rejection>,
    /// The position in [`Record::cores`] of the core that makes it unrealisable.
    pub core: Option<usize>,
    pub family: Option<Family>,
    /// Present if the node is a solution.
    pub adaptation: Option<Adaptation>,
    /// What the step that expanded it found.
    pub event: Option<Event>,
}

/// How a child was made from its parent.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub operator: Operator,
    /// On an edge from the root: it counts only while exactly these conditions are waived.
    pub waived: Option<BTreeSet<Waiver>>,
}

/// An edge with its two ends.
#[derive(Clone, Copy, Debug)]
pub struct Link<'a> {
    pub parent: NodeId,
    pub child: NodeId,
    pub edge: &'a Edge,
}

/// A core of the original guarantees, under the assumptions of the node `under`.
#[derive(Clone, Debug, PartialEq)]
pub struct KnownCore {
    pub under: NodeId,
    pub core: Core,
}

/// The graph, and the facts that belong to no one node.
///
/// Its large parts are behind `Arc`s, because it is cloned before every step.
#[derive(Clone, Debug, Default)]
pub struct Record {
    graph: DiGraph<Arc<Node>, Edge>,
    pub cores: Vec<Arc<KnownCore>>,
    /// What the traces break, once that has been worked out.
    pub diagnosis: Option<Arc<Diagnosis>>,
    /// Whether the original wins only by dooming its assumptions. It is worked out once some
    /// solution is seen to do so.
    pub original_fouls: Option<bool>,
    /// How many games the search has solved.
    pub games: usize,
    /// How many steps the search has taken, the abandoned ones included.
    pub steps: usize,
}

impl Adaptation {
    pub fn is_conservative(&self) -> bool {
        self.conservative == Conservative::Yes
    }

    pub fn may_idle(&self) -> bool {
        matches!(self.idling, Idling::May(_))
    }
}

impl Node {
    /// Whether it is the final merge of the breadth-first method. That is the only family with a
    /// pool of its own, and its solutions differ in which guarantees give way.
    pub fn is_final_merge(&self) -> bool {
        self.family
            .as_ref()
            .is_some_and(|family| family.pool.is_some())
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

impl<'a> From<EdgeReference<'a, Edge>> for Link<'a> {
    fn from(reference: EdgeReference<'a, Edge>) -> Self {
        Self {
            parent: NodeId::new(reference.source().index()),
            child: NodeId::new(reference.target().index()),
            edge: reference.weight(),
        }
    }
}

fn graph_index(id: NodeId) -> NodeIndex {
    NodeIndex::new(id.index())
}

impl Record {
    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.graph.node_count()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.graph[graph_index(id)]
    }

    pub fn node_mut(&mut self, id: NodeId) -> &mut Node {
        Arc::make_mut(&mut self.graph[graph_index(id)])
    }

    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.len()).map(NodeId::new)
    }

    /// Every node, in the order made.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.node_ids().map(|id| (id, self.node(id)))
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        let index = self.graph.add_node(Arc::new(node));
        NodeId::new(index.index())
    }

    /// Adds an edge, unless it is a loop or the two are already linked under the same waivers.
    pub fn link(&mut self, parent: NodeId, child: NodeId, edge: Edge) {
        if parent == child {
            return;
        }
        let from = graph_index(parent);
        let to = graph_index(child);
        let is_known = self
            .graph
            .edges_connecting(from, to)
            .any(|known| known.weight().waived == edge.waived);
        if !is_known {
            self.graph.add_edge(from, to, edge);
        }
    }

    /// Every edge, in the order made.
    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        self.graph.edge_references().map(Link::from)
    }

    /// The edges out of a node, in the order made.
    pub fn links_from(&self, parent: NodeId) -> Vec<Link<'_>> {
        self.links_at(parent, Direction::Outgoing)
    }

    /// The edges into a node, in the order made.
    pub fn links_into(&self, child: NodeId) -> Vec<Link<'_>> {
        self.links_at(child, Direction::Incoming)
    }

    fn links_at(&self, id: NodeId, direction: Direction) -> Vec<Link<'_>> {
        let newest_first = self.graph.edges_directed(graph_index(id), direction);
        let mut links: Vec<Link> = newest_first.map(Link::from).collect();
        links.reverse();
        links
    }

    /// The child of each of [`Self::links_from`].
    pub fn child_ids(&self, parent: NodeId) -> Vec<NodeId> {
        let links = self.links_from(parent);
        links.into_iter().map(|link| link.child).collect()
    }

    /// The parent of each of [`Self::links_into`].
    pub fn parent_ids(&self, child: NodeId) -> Vec<NodeId> {
        let links = self.links_into(child);
        links.into_iter().map(|link| link.parent).collect()
    }

    /// The node whose expansion made `child`. The root has none.
    pub fn first_parent(&self, child: NodeId) -> Option<NodeId> {
        self.links_into(child).first().map(|link| link.parent)
    }

    pub fn core_of(&self, id: NodeId) -> Option<&Core> {
        let position = self.node(id).core?;
        Some(&self.cores[position].core)
    }

    pub fn adaptation(&self, id: NodeId) -> Option<&Adaptation> {
        self.node(id).adaptation.as_ref()
    }

    /// Every solution that was ever found, whatever has been decided since.
    pub fn solutions(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes().filter(|(_, node)| node.adaptation.is_some())
    }

    /// Puts the nodes whose tasks were abandoned back in the queue.
    pub fn requeue_stopped(&mut self) {
        for node in self.graph.node_weights_mut() {
            if node.stopped.is_some() {
                Arc::make_mut(node).stopped = None;
            }
        }
    }
}

#[cfg(any(test, feature = "bench"))]
impl Record {
    /// A graph of queued nodes that stand for nothing. Each edge is the positions of a parent and
    /// of its child.
    pub fn of_edges(nodes: usize, edges: &[(usize, usize)]) -> Self {
        let mut record = Self::default();
        for _ in 0..nodes {
            record.add(Node {
                title: Title::Saved("a node".to_owned()),
                task: Some(Task::Learn),
                ..Node::default()
            });
        }
        for &(parent, child) in edges {
            let edge = Edge::from(Operator::Antecedent);
            record.link(NodeId::new(parent), NodeId::new(child), edge);
        }
        record
    }
}
