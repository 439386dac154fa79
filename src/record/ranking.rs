//! The order in which solutions are offered.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::graph::Adaptation;
use super::ids::NodeId;
use super::scene::Scene;
use crate::spec::Purpose;
use crate::weaken::{Form, Problem};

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
    is_radical: bool,
    sacrifice: Sacrifice,
    count: usize,
}

/// What kinds of guarantee give way. Goals go most readily.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sacrifice {
    has_definition: bool,
    has_safety_rule: bool,
}

impl Sacrifice {
    pub fn of(problem: &Problem, gives_way: &[usize]) -> Self {
        let has = |purpose| {
            problem.goes_beyond_paper()
                && gives_way
                    .iter()
                    .any(|&index| problem.spec.purpose(index) == purpose)
        };
        Self {
            has_definition: has(Purpose::Definition),
            has_safety_rule: has(Purpose::SafetyRule),
        }
    }
}

fn merit(scene: &Scene, family: &RankedFamily) -> Merit {
    let best = scene.record.adaptation(family.members[0]);
    Merit {
        ranked_losses: scene.decisions.ranked_losses(&family.gives_way),
        fouls: best.is_some_and(|best| best.foul.is_some()),
        is_radical: scene.problem.goes_beyond_paper()
            && best.is_some_and(|best| !best.is_conservative),
        sacrifice: Sacrifice::of(scene.problem, &family.gives_way),
        count: family.gives_way.len(),
    }
}

pub fn ranked_families(scene: &Scene) -> Vec<RankedFamily> {
    let mut groups = BTreeMap::<Vec<usize>, Vec<NodeId>>::new();
    for (id, node) in scene
        .counted()
        .filter(|(id, node)| node.adaptation.is_some() && !scene.is_displaced(*id))
    {
        groups
            .entry(scene.problem.gives_way(&node.candidate))
            .or_default()
            .push(id);
    }
    let family = |(gives_way, mut members): (Vec<usize>, Vec<NodeId>)| {
        // Plain variants stay as they were found: the general one, and then the one for the likely cause.
        let loss = |found: &Adaptation| {
            if scene.problem.options.form == Form::Tight {
                found.loss
            } else {
                0
            }
        };
        members.sort_by_key(|&id| {
            scene
                .record
                .adaptation(id)
                .map(|found| (found.foul.is_some(), !found.is_conservative, loss(found)))
        });
        RankedFamily { gives_way, members }
    };
    groups
        .into_iter()
        .map(family)
        .sorted_by_cached_key(|family| merit(scene, family))
        .collect()
}
