//! The order in which solutions are offered, as given under "The search" in `docs/method.md`.
//!
//! The paper has only the partial preference order. This ranks the solutions that it leaves
//! incomparable.

use std::collections::BTreeMap;

use super::active::ActiveGraph;
use super::ids::NodeId;
use super::narrowing::Narrowing;
use crate::oracle::Conservative;
use crate::spec::{ConstraintId, Purpose};
use crate::weaken::{Form, Problem};

/// The solutions in which the same guarantees give way.
#[derive(Clone, Debug, PartialEq)]
pub struct RankedFamily {
    pub gives_way: Vec<ConstraintId>,
    /// The best comes first, and there is at least one.
    pub members: Vec<NodeId>,
}

/// Orders the families. Smaller is better, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FamilyRank {
    /// For each ranked guarantee, the most important first, whether it gives way.
    ranked_losses: Vec<bool>,
    best_fouls: bool,
    /// Of its best solution. A search that keeps to the paper leaves it out.
    best_trust: Option<Trust>,
    lost_kinds: LostKinds,
    lost_count: usize,
}

/// Orders the solutions of one family. Smaller is better, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MemberRank {
    fouls: bool,
    trust: Trust,
    loss: u64,
}

/// The labels that rank after fair play. Smaller is better, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Trust {
    may_idle: bool,
    /// `None` if it covers the fault.
    narrowing: Option<Narrowing>,
    conservative: Conservative,
}

impl Trust {
    fn of(graph: &ActiveGraph, id: NodeId) -> Option<Self> {
        let adaptation = graph.record.adaptation(id)?;
        let mut trust = Self {
            may_idle: false,
            narrowing: None,
            conservative: adaptation.conservative,
        };
        if graph.problem.goes_beyond_paper() {
            trust.may_idle = adaptation.may_idle();
            trust.narrowing = Narrowing::of(graph.problem, graph.record, id);
        }
        // Which patience a solution has is no reason to prefer it.
        if let Conservative::Within(_) = trust.conservative {
            trust.conservative = Conservative::Within(0);
        }
        Some(trust)
    }
}

/// What kinds of guarantee give way. Smaller is better, so it is best to lose only goals.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LostKinds {
    has_definition: bool,
    has_safety_rule: bool,
}

impl LostKinds {
    /// All kinds rank alike in a search that keeps to the paper.
    pub fn of(problem: &Problem, gives_way: &[ConstraintId]) -> Self {
        if !problem.goes_beyond_paper() {
            return Self::default();
        }
        Self {
            has_definition: any_has_purpose(problem, gives_way, Purpose::Definition),
            has_safety_rule: any_has_purpose(problem, gives_way, Purpose::SafetyRule),
        }
    }
}

fn any_has_purpose(problem: &Problem, guarantees: &[ConstraintId], purpose: Purpose) -> bool {
    guarantees
        .iter()
        .any(|&guarantee| problem.spec.purpose(guarantee) == purpose)
}

/// The active solutions that nothing displaces, in families. The best family comes first.
pub fn ranked_families(graph: &ActiveGraph) -> Vec<RankedFamily> {
    let mut groups = BTreeMap::<Vec<ConstraintId>, Vec<NodeId>>::new();
    for (id, node) in graph.nodes() {
        if node.adaptation.is_some() && !graph.is_displaced(id) {
            let gives_way = graph.problem.gives_way(&node.candidate);
            groups.entry(gives_way).or_default().push(id);
        }
    }
    let mut families = Vec::new();
    for (gives_way, mut members) in groups {
        members.sort_by_key(|&id| member_rank(graph, id));
        families.push(RankedFamily { gives_way, members });
    }
    families.sort_by_cached_key(|family| family_rank(graph, family));
    families
}

fn member_rank(graph: &ActiveGraph, id: NodeId) -> Option<MemberRank> {
    let adaptation = graph.record.adaptation(id)?;
    let loss = match graph.problem.options.form {
        Form::Tight => adaptation.loss,
        // Plain variants that rank alike stay as they were found.
        Form::Plain => 0,
    };
    Some(MemberRank {
        fouls: adaptation.foul.is_some(),
        trust: Trust::of(graph, id)?,
        loss,
    })
}

fn family_rank(graph: &ActiveGraph, family: &RankedFamily) -> FamilyRank {
    let best = graph.record.adaptation(family.members[0]);
    FamilyRank {
        ranked_losses: graph.decisions.ranked_losses(&family.gives_way),
        best_fouls: best.is_some_and(|best| best.foul.is_some()),
        best_trust: if graph.problem.goes_beyond_paper() {
            Trust::of(graph, family.members[0])
        } else {
            None
        },
        lost_kinds: LostKinds::of(graph.problem, &family.gives_way),
        lost_count: family.gives_way.len(),
    }
}
