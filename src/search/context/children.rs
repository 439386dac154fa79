//! The ways in which a strategy may add a node to the graph.

use rustc_hash::FxHashMap;

use super::{Context, Verdict};
use crate::record::{Edge, Event, Node, NodeId, ROOT, Record, Task, Title};
use crate::weaken::{Candidate, Operator, Signature, Weakener};

/// A candidate to add to the graph.
pub struct Child {
    /// How it is made from its parent.
    pub operator: Operator,
    pub candidate: Candidate,
    pub title: Title,
}

/// A child of the root that is ready to be added.
pub struct Seed {
    operator: Operator,
    node: Node,
}

/// Finds a node by the meaning of its candidate, so that several routes can lead to one node.
#[derive(Default)]
pub(super) struct NodeLookup {
    by_signature: FxHashMap<Signature, NodeId>,
    /// How many of the record's nodes have been looked at.
    seen: usize,
}

impl Seed {
    pub fn new(weakener: &mut Weakener, child: Child, task: Task) -> Self {
        let mut node = new_node(weakener, child.candidate, child.title);
        node.task = Some(task);
        Self {
            operator: child.operator,
            node,
        }
    }

    pub fn operator(&self) -> Operator {
        self.operator
    }
}

impl Context<'_> {
    /// Adds a new node with a task. Use this where the route to a node matters to its task.
    pub fn add_child(&mut self, parent: NodeId, child: Child, task: Task) -> NodeId {
        let id = self.add_idle_child(parent, child);
        self.requeue(id, task);
        id
    }

    /// Links `parent` to the node that means the same as `child`. If there is none yet, this adds
    /// one with `task`.
    pub fn reach_child(&mut self, parent: NodeId, child: Child, task: Task) -> NodeId {
        let weakener = &mut self.oracle.weakener;
        let lookup = &mut self.caches.nodes;
        match lookup.find(weakener, &self.exploration.record, &child.candidate) {
            Some(known) => {
                self.link(parent, known, child.operator);
                known
            }
            None => self.add_child(parent, child, task),
        }
    }

    /// Adds a candidate that is known to be unrealisable, only to show that it was tried.
    pub fn add_refuted_child(&mut self, parent: NodeId, child: Child) {
        let id = self.add_idle_child(parent, child);
        self.settle(id, Verdict::Unrealisable);
        self.node_mut(id).event = Some(Event::TooStrongAlone);
    }

    /// Adds a child of the root, which counts only under the present waivers. If it `is_offered`,
    /// it is explored only when a person asks.
    pub fn add_seed(&mut self, seed: Seed, is_offered: bool) {
        let edge = Edge {
            operator: seed.operator,
            waived: Some(self.decisions().waived.clone()),
        };
        let known = self.known_seed(&seed.node);
        let record = &mut self.exploration.record;
        let id = match known {
            Some(known) => known,
            None => record.add(Node {
                is_offered,
                ..seed.node
            }),
        };
        record.link(ROOT, id, edge);
    }

    /// A search for families that was begun from the same candidate under other waivers can go on.
    fn known_seed(&self, seed: &Node) -> Option<NodeId> {
        if seed.task != Some(Task::FindFamily) {
            return None;
        }
        let record = self.record();
        let seeds = record.child_ids(ROOT);
        seeds
            .into_iter()
            .find(|&id| record.node(id).candidate == seed.candidate)
    }

    /// Adds a new node with no task and no verdict.
    pub(super) fn add_idle_child(&mut self, parent: NodeId, child: Child) -> NodeId {
        let node = new_node(self.weakener(), child.candidate, child.title);
        let id = self.exploration.record.add(node);
        self.link(parent, id, child.operator);
        id
    }
}

fn new_node(weakener: &mut Weakener, candidate: Candidate, title: Title) -> Node {
    Node {
        formulas: weakener.wordings(&candidate),
        candidate,
        title,
        ..Node::default()
    }
}

impl NodeLookup {
    fn find(
        &mut self,
        weakener: &mut Weakener,
        record: &Record,
        candidate: &Candidate,
    ) -> Option<NodeId> {
        self.take_in_new_nodes(weakener, record);
        let signature = weakener.signature(candidate);
        self.by_signature.get(&signature).copied()
    }

    fn take_in_new_nodes(&mut self, weakener: &mut Weakener, record: &Record) {
        for id in record.node_ids().skip(self.seen) {
            let node = record.node(id);
            // A merge that is still to be done does not have its final candidate.
            let is_pending_merge = matches!(
                node.task,
                Some(Task::MergeAssumptions | Task::MergeGuarantees)
            );
            if id != ROOT && !is_pending_merge {
                let signature = weakener.signature(&node.candidate);
                self.by_signature.insert(signature, id);
            }
            self.seen += 1;
        }
    }
}
