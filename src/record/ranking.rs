//! The order in which solutions are offered.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::graph::NodeId;
use super::scene::Scene;

/// The solutions in which the same guarantees give way, the best first.
#[derive(Clone, Debug, PartialEq)]
pub struct RankedFamily {
    pub gives_way: Vec<usize>,
    pub members: Vec<NodeId>,
}

/// Smaller is better, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    ranked_losses: Vec<bool>,
    fouls: bool,
    count: usize,
}

fn merit(scene: &Scene, family: &RankedFamily) -> Merit {
    let best = scene.record.adaptation(family.members[0]);
    Merit {
        ranked_losses: scene.decisions.ranked_losses(&family.gives_way),
        fouls: best.is_some_and(|best| best.foul.is_some()),
        count: family.gives_way.len(),
    }
}

pub fn ranked_families(scene: &Scene) -> Vec<RankedFamily> {
    let mut groups = BTreeMap::<Vec<usize>, Vec<NodeId>>::new();
    for (id, node) in scene.counted().filter(|(id, node)| node.adaptation.is_some() && !scene.is_displaced(*id)) {
        groups.entry(scene.problem.gives_way(&node.candidate)).or_default().push(id);
    }
    let family = |(gives_way, mut members): (Vec<usize>, Vec<NodeId>)| {
        members.sort_by_key(|&id| scene.record.adaptation(id).map(|a| (a.foul.is_some(), !a.is_conservative, a.loss)));
        RankedFamily { gives_way, members }
    };
    groups.into_iter().map(family).sorted_by_cached_key(|family| merit(scene, family)).collect()
}
