//! Within a family, finds the maximal realisable sets of weakenings, one at a time.
//!
//! A node insists on some parts, and grows them greedily to a solution. Any other solution has a part that this one
//! lacks, so each such part makes a child; a child leaves its elder siblings' parts to them (Lawler's partition).

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::piece::{Candidate, Literal, Part, Piece};
use super::record::{Edge, KnownCore, NodeId, Task};
use super::search::Search;
use crate::game::Stop;
use crate::limits;
use crate::spectra::ast::Side;
use crate::text::counted;

/// How many of a family's hopeless weakenings are shown as nodes.
const SHOWN_REFUTATIONS: usize = 4;
const LARGE_POOL: usize = 64;

impl Search {
    /// The one-step weakenings that admit a counter-play in which `guarantee` is the only one of `base`'s lost ones at fault.
    fn excuses(&mut self, base: &Candidate, guarantee: usize) -> Vec<Part> {
        let (problem, mut excuses) = (self.problem(), Vec::new());
        let explains = |known: &&Arc<KnownCore>| {
            problem.same_assumptions(&self.record().node(known.under).candidate, base)
                && known.core.guarantees.iter().filter(|other| base.lost.contains_key(other)).eq([&guarantee])
        };
        let completions =
            self.record().cores.iter().find(explains).map(|known| known.core.play.completions()).unwrap_or_default();
        let workshop = &mut self.oracle.workshop;
        for clause in workshop.shape(guarantee).clauses().map(|clause| (guarantee, clause)) {
            if let Some(broken) =
                completions.chunks(1).find(|completion| !workshop.piece_admits(&clause, &[], completion))
            {
                excuses.extend(workshop.excusing(&clause, &[], broken, 1).into_iter().map(|piece| (guarantee, piece)));
            }
        }
        excuses
    }

    /// Every weakening of the family's lost guarantees that says something new, the likeliest to be conservative first.
    fn all_parts(&mut self, base: &Candidate) -> Vec<Part> {
        let excuses: BTreeSet<Part> =
            self.problem().lost_on(base, Side::Guarantee).flat_map(|guarantee| self.excuses(base, guarantee)).collect();
        let (problem, workshop, mut parts) = (self.problem(), &mut self.oracle.workshop, Vec::new());
        for guarantee in problem.lost_on(base, Side::Guarantee) {
            let shape = workshop.shape(guarantee);
            let mut layer: BTreeSet<Piece> = shape.clauses().collect();
            for depth in 0..=problem.options.depth {
                parts.extend(layer.iter().map(|piece| (depth, (guarantee, piece.clone()))));
                layer = layer
                    .iter()
                    .filter(|_| depth < problem.options.depth)
                    .flat_map(|piece| shape.weakenings(piece))
                    .collect();
                if parts.len() + layer.len() > limits::POOL {
                    Stop::MemoryLimit.raise();
                }
            }
        }
        let variables = problem.spec.variables();
        parts.sort_by_key(|(depth, (guarantee, piece))| {
            let reads_outputs = piece.guards.iter().any(|guard| !variables[guard.variable].is_input);
            let rank = self.exploration.history.current.prefer.iter().position(|ranked| ranked == guarantee);
            // Of parts that say the same the first is kept, and the guard `v != c` makes the plainest exception.
            let is_plain =
                |guard: &Literal| !guard.is_bound && (!guard.holds || variables[guard.variable].domain.size() == 2);
            // Those that admit the counter-play come first: they tend to hold together, so they are won back in bulk.
            let contradicts_play = !excuses.contains(&(*guarantee, piece.clone()));
            // Initial formulas are kept together, since changing only them needs no new fixed point.
            (
                *depth,
                reads_outputs,
                workshop.arena.is_initial(workshop.originals[*guarantee]),
                contradicts_play,
                piece.guards.iter().map(|guard| guard.when).max(),
                rank.unwrap_or(usize::MAX),
                !piece.guards.iter().all(is_plain),
            )
        });
        let mut seen = BTreeSet::new();
        let parts = parts.into_iter().map(|pair| pair.1);
        parts
            .filter(|part| !workshop.demands(base, part) && seen.insert(workshop.signature(&base.with([part]))))
            .collect()
    }

    /// The parts worth trying in a family. The first call screens them, and records a few that fail on their own.
    fn pool(&mut self, family: NodeId) -> Rc<[Part]> {
        if let Some(known) = self.pools.get(&family) {
            return known.clone();
        }
        let base = self.candidate(family);
        self.recall_cores();
        let given = self.record().node(family).family.as_ref().and_then(|family| family.pool.clone());
        let mut parts = given.unwrap_or_else(|| self.all_parts(&base));
        // Whole clauses that can stay make their own weakenings needless for now.
        let clauses: Vec<Part> =
            parts.iter().filter(|part| part.1.guards.is_empty() && !part.1.is_eventual).cloned().collect();
        let with_clauses = self.oracle.grow(base.clone(), &[clauses]);
        let is_doubtful = |part: &&Part| {
            !part.1.is_eventual && part.1.guards.len() == 1 && !self.oracle.workshop.demands(&with_clauses, part)
        };
        let doubtful: Vec<Part> = parts.iter().filter(is_doubtful).cloned().collect();
        // In a large pool, a guard whose opposite survives is rarely wanted: the two together are the whole clause.
        let (first, second) = doubtful.split_at(if doubtful.len() > LARGE_POOL { 0 } else { doubtful.len() });
        self.oracle.screen(&base, first);
        let opposite = |(guarantee, piece): &Part| {
            (*guarantee, Piece { guards: vec![piece.guards[0].negated()], ..piece.clone() })
        };
        let (mut leading, mut trailing): (Vec<Part>, Vec<Part>) = second
            .iter()
            .cloned()
            .partition(|part| second.iter().find(|other| *other == part || **other == opposite(part)) == Some(part));
        leading.retain(|(guarantee, piece)| self.precedent(*guarantee).is_none_or(|kept| !kept.contains(piece)));
        self.oracle.screen(&base, &leading);
        trailing.retain(|part| self.oracle.inferred(&base.with([&opposite(part)])) == Some(false));
        self.oracle.screen(&base, &trailing);
        parts.retain(|part| self.oracle.inferred(&base.with([part])) != Some(false));
        if self.record().children(family).is_empty() {
            for part in doubtful.iter().filter(|part| !parts.contains(part)).take(SHOWN_REFUTATIONS) {
                let id = self.insist(family, part, None);
                self.settle(id, false);
                self.node_mut(id).story = format!("#{id} is unrealisable: this weakening alone is still too strong.");
            }
        }
        self.pools.entry(family).or_insert(parts.into()).clone()
    }

    /// A child of `parent` that demands `part` too.
    fn insist(&mut self, parent: NodeId, part: &Part, task: Option<Task>) -> NodeId {
        let workshop = &mut self.oracle.workshop;
        let (operator, title) = workshop.describe(part);
        let candidate = workshop.normalised(self.exploration.record.node(parent).candidate.with([part]));
        let node = self.draft(candidate, title, task);
        self.attach(parent, Edge::new(operator), node)
    }

    /// What the last solution that weakened `guarantee` kept of it.
    fn precedent(&self, guarantee: usize) -> Option<&Vec<Piece>> {
        let solutions = self.record().nodes().filter(|(_, node)| node.adaptation.is_some());
        solutions.filter_map(|(_, node)| node.candidate.lost.get(&guarantee)).last()
    }

    /// Families that share a guarantee tend to win back the same of it. In a large pool, that is tried first and in
    /// bulk, and what was left out before is tried last and singly.
    fn batches(&self, base: &Candidate, pool: &[Part]) -> Vec<Vec<Part>> {
        if pool.len() <= LARGE_POOL / 2 {
            return vec![pool.to_vec()];
        }
        let precedents: BTreeMap<usize, &Vec<Piece>> =
            base.lost.keys().filter_map(|&lost| Some((lost, self.precedent(lost)?))).collect();
        let fate_of = |part: &Part| precedents.get(&part.0).map(|kept| kept.contains(&part.1));
        let [kept, new, left_out] = [Some(true), None, Some(false)]
            .map(|fate| pool.iter().filter(|part| fate_of(part) == fate).cloned().collect::<Vec<_>>());
        let by_guarantee = |parts: &[Part]| {
            base.lost
                .keys()
                .map(|lost| parts.iter().filter(|part| part.0 == *lost).cloned().collect())
                .collect::<Vec<_>>()
        };
        by_guarantee(&kept).into_iter().chain([new]).chain(left_out.into_iter().map(|part| vec![part])).collect()
    }

    pub(super) fn recover(&mut self, id: NodeId, family: NodeId, excluded: &[Part]) -> String {
        let (pool, base) = (self.pool(family), self.candidate(id));
        if !self.oracle.is_realisable(&base) {
            self.settle(id, false);
            return format!("#{id} is unrealisable: it asks for too much back.");
        }
        let (allowed, others): (Vec<Part>, Vec<Part>) = pool.iter().cloned().partition(|part| !excluded.contains(part));
        let batches = if id == family { self.batches(&base, &pool) } else { vec![[&allowed[..], &others].concat()] };
        let best = self.oracle.grow(base.clone(), &batches);
        let (solution, is_new) = self.solution_for(id, family, &best);
        let mut excluded = excluded.to_vec();
        for part in allowed {
            if self.oracle.workshop.demands(&best, &part) {
                continue;
            }
            let child = base.with([&part]);
            let is_void = excluded.iter().any(|other| self.oracle.workshop.demands(&child, other));
            if !is_void && self.oracle.inferred(&child) != Some(false) {
                self.insist(id, &part, Some(Task::Recover { family, excluded: excluded.clone() }));
            }
            excluded.push(part);
        }
        self.settle(id, true);
        match (is_new, best == base) {
            (false, _) => format!("#{id} is realisable, and leads to the known solution #{solution}."),
            (true, true) => format!("Nothing more can be won back in #{id}: it is a solution."),
            (true, false) => {
                let tried = counted(pool.len(), "promising weakening");
                format!("Won back all that can hold together, out of {tried}: #{solution} is a solution.")
            }
        }
    }

    /// The node that holds the solution `best`, linked from `id`, and whether it is new.
    fn solution_for(&mut self, id: NodeId, family: NodeId, best: &Candidate) -> (NodeId, bool) {
        let tidy = self.oracle.workshop.tidied(best, Side::Guarantee);
        let (signature, workshop) = (self.oracle.workshop.signature(&tidy), &mut self.oracle.workshop);
        let is_same =
            |node: &super::record::Node| node.adaptation.is_some() && workshop.signature(&node.candidate) == signature;
        let known = self.exploration.record.nodes().map(|pair| pair.1).position(is_same);
        if let Some(known) = known {
            self.exploration.record.link(id, known, Edge::new("merge"));
            return (known, known == id);
        }
        if tidy == self.candidate(id) {
            self.certify(id, family);
            return (id, true);
        }
        let adaptation = self.adaptation_of(&tidy, family);
        let lost: Vec<usize> = self.problem().lost_on(&tidy, Side::Guarantee).collect();
        let title = if lost.is_empty() {
            self.exploration.cost_of(&lost)
        } else {
            format!("{} weakened", crate::text::listed(self.problem().spec.names(&lost)))
        };
        let node = self.draft(tidy, title, None);
        let solution = self.attach(id, Edge::new("merge"), node);
        self.enter(solution, adaptation);
        self.settle(solution, true);
        (solution, true)
    }
}
