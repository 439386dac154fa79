//! Explores a controller against every environment that keeps the assumptions.

use std::collections::HashMap;
use std::hash::Hash;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::explicit::{Formula, INPUTS, World, side};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Safety,
    Goal,
}

/// The letters of a run so far.
#[derive(Default)]
pub struct History<'a> {
    /// Those that were another specification's business,
    pub excused: &'a [usize],
    /// and those that follow.
    pub owed: &'a [usize],
}

/// What a controller breaks, if anything, in `history` or in any run that goes on from it.
/// It is then in `start`, and `answer` gives the letter that it makes of some inputs, and where it is next.
pub fn model_check<Memory: Clone + Eq + Hash>(
    formulas: &[Formula],
    history: History,
    start: Memory,
    answer: impl Fn(&Memory, usize) -> Option<(usize, Memory)>,
) -> Option<Fault> {
    let world = World::new(formulas);
    let (env, sys) = (
        world.duty(&side(formulas, true)),
        world.duty(&side(formulas, false)),
    );
    let entered = |state: Option<usize>, letter: usize| match state {
        Some(state) => sys.step[state][letter].then(|| world.after(state, letter)),
        None => sys.initial[letter].then_some(letter),
    };
    let before = history
        .excused
        .iter()
        .copied()
        .reduce(|state, letter| world.after(state, letter));
    let Some(state) = history
        .owed
        .iter()
        .try_fold(before, |state, &letter| entered(state, letter).map(Some))
    else {
        return Some(Fault::Safety);
    };
    let (mut nodes, mut graph) = (vec![(state, start)], DiGraphMap::<usize, ()>::new());
    let (mut known, mut from) = (HashMap::new(), 0);
    while let Some((state, memory)) = nodes.get(from).cloned() {
        let is_assumed =
            |&inputs: &usize| state.map_or(env.initial[inputs], |state| env.step[state][inputs]);
        for inputs in (0..1 << INPUTS).filter(is_assumed) {
            let legal = answer(&memory, inputs)
                .and_then(|(letter, memory)| Some((Some(entered(state, letter)?), memory)));
            let Some(node) = legal else {
                return Some(Fault::Safety);
            };
            let to = *known.entry(node.clone()).or_insert(nodes.len());
            nodes.extend((to == nodes.len()).then_some(node));
            graph.add_edge(from, to, ());
        }
        from += 1;
    }
    let meets = |goal: &[bool], node: usize| nodes[node].0.is_some_and(|state| goal[state]);
    let is_starved = |goal: &Vec<bool>| {
        let edges = graph.all_edges().map(|(from, to, ())| (from, to));
        let unmet: DiGraphMap<usize, ()> = edges
            .filter(|&(from, to)| !meets(goal, from) && !meets(goal, to))
            .collect();
        let is_cycle = |part: &Vec<usize>| part.len() > 1 || unmet.contains_edge(part[0], part[0]);
        let mut cycles = tarjan_scc(&unmet).into_iter().filter(is_cycle);
        cycles.any(|cycle| {
            env.goals
                .iter()
                .all(|fair| cycle.iter().any(|&node| meets(fair, node)))
        })
    };
    sys.goals.iter().any(is_starved).then_some(Fault::Goal)
}
