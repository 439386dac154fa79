//! What sets one method apart from another, and the first step, which they all share.

use itertools::Itertools;

use super::breadth_first::BreadthFirst;
use super::guided::Guided;
use super::machine::SearchMachine;
use super::plain::Plain;
use super::trivial::Trivial;
use crate::record::{Edge, Event, Node, NodeId, ROOT, Redundancy, Task, Title};
use crate::weaken::{Candidate, Form, Method, Operator, Options};

/// A child of the root, with the operator that leads to it.
pub struct Seed {
    pub operator: Operator,
    pub node: Node,
}

pub trait Strategy {
    /// The first candidates, given the assumptions that must give way. `is_offer` marks a second way to settle a conflict.
    fn seed(&self, search: &mut SearchMachine, dropped: &Candidate, is_offer: bool) -> Vec<Seed>;

    fn expand(&self, search: &mut SearchMachine, id: NodeId, task: Task) -> Event;
}

pub fn strategy_of(options: &Options) -> &'static dyn Strategy {
    match options.method {
        Method::Guided if options.form == Form::Plain => &Plain,
        Method::Guided => &Guided,
        Method::Trivial => &Trivial,
        Method::BreadthFirst => &BreadthFirst,
    }
}

impl Seed {
    /// `candidate` has the weakened assumptions; `title` is given those, and is not used if there are none.
    pub fn new(
        search: &mut SearchMachine,
        candidate: Candidate,
        operator: Operator,
        title: fn(Vec<usize>) -> Title,
        task: Task,
    ) -> Self {
        let (operator, title) = match candidate.weakened.keys().copied().collect_vec() {
            weakened if weakened.is_empty() => (Operator::AsIs, Title::SameAssumptions),
            weakened => (operator, title(weakened)),
        };
        Self {
            operator,
            node: search.draft(candidate, title, Some(task)),
        }
    }
}

pub fn weaken_assumptions(search: &mut SearchMachine, strategy: &dyn Strategy) -> Event {
    let (problem, diagnosis) = (search.problem(), search.diagnosis());
    if diagnosis.admits(&problem) && (search.original_is_realisable() || !problem.traces.is_empty())
    {
        let reason = Redundancy::NothingToAdapt {
            traces: problem.traces.len(),
        };
        return Event::Redundant(search.node_mut(ROOT).redundant.insert(reason).clone());
    }
    let droppings = search.weakener().droppings(&diagnosis.violated(&problem));
    let mut first_operator = None;
    for (position, dropped) in droppings.iter().enumerate() {
        for seed in strategy.seed(search, dropped, position > 0) {
            first_operator.get_or_insert(seed.operator);
            plant(search, seed, position > 0);
        }
    }
    match (droppings.first(), first_operator) {
        (Some(dropped), Some(operator)) if !problem.traces.is_empty() => {
            let assumptions = dropped.weakened.keys().copied().collect();
            Event::AssumptionsGaveWay {
                assumptions,
                operator,
                has_offers: droppings.len() > 1,
            }
        }
        _ => Event::MustDegrade,
    }
}

/// A search for families that other waivers have begun from the same candidate goes on.
fn plant(search: &mut SearchMachine, Seed { operator, node }: Seed, is_offered: bool) {
    let edge = Edge {
        operator,
        waived: Some(search.exploration.decisions().waived.clone()),
    };
    let is_same = |&id: &NodeId| {
        node.task == Some(Task::FindFamily) && search.record().node(id).candidate == node.candidate
    };
    match search
        .record()
        .children(ROOT)
        .into_iter()
        .map(|child| child.0)
        .find(is_same)
    {
        Some(id) => search.exploration.record.link(ROOT, id, edge),
        None => drop(search.attach(ROOT, edge, Node { is_offered, ..node })),
    }
}
