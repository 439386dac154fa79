//! A file may claim anything, so every position in it is checked before anything follows one.

use itertools::Itertools;

use crate::base::Budget;
use crate::game::{Ending, Play};
use crate::oracle::Core;
use crate::record::{Decisions, Exploration, Node, ROOT, Record, Scenario, Task};
use crate::spec::ast::Side;
use crate::trace::{Cell, Trace};
use crate::weaken::{
    Diagnosis, GuardedClause, LikelyCause, Problem, Violation, Weakener, Weakening, has_fault,
};

const DEEPEST: usize = 1 << 16;
/// Counting on from a larger figure could overflow.
const LARGEST_COUNT: usize = usize::MAX / 2;

/// The file has a word that no release wrote, or a position that leads nowhere.
pub struct Incoherent;

struct Inspector<'a> {
    problem: &'a Problem,
    record: &'a Record,
    weakener: Weakener,
}

pub fn is_coherent(
    Exploration {
        problem,
        record,
        history,
    }: &Exploration,
) -> bool {
    let mut inspector = Inspector {
        problem,
        record,
        weakener: Weakener::new(problem.clone(), Budget::default()),
    };
    let mut decisions = history
        .done
        .iter()
        .chain(&history.undone)
        .map(|pair| &pair.1)
        .chain([&history.current]);
    record.len() > 0
        && record.node(ROOT).task.is_none()
        && record.games.max(record.steps) < LARGEST_COUNT
        && problem.options.depth < DEEPEST
        && problem
            .traces
            .iter()
            .flat_map(|trace| &trace.excerpt)
            .all(|excerpt| {
                excerpt.first_step < LARGEST_COUNT
                    && excerpt.memory.iter().map(|known| known.0).all_unique()
            })
        && record.nodes().all(|(_, node)| inspector.node(node))
        && record
            .cores
            .iter()
            .all(|known| known.under < record.len() && inspector.core(&known.core))
        && record
            .diagnosis
            .iter()
            .all(|diagnosis| inspector.diagnosis(diagnosis))
        && decisions.all(|decisions| inspector.decisions(decisions))
}

impl Inspector<'_> {
    fn are_on<'a>(&self, side: Side, constraints: impl IntoIterator<Item = &'a usize>) -> bool {
        constraints.into_iter().all(|&index| {
            self.problem
                .spec
                .constraints()
                .get(index)
                .is_some_and(|found| found.side == side)
        })
    }

    fn are_variables(&self, variables: &[usize]) -> bool {
        variables
            .iter()
            .all(|&index| index < self.problem.spec.variables().len())
    }

    fn is_step(&self, values: &[Cell]) -> bool {
        let variables = self.problem.spec.variables();
        values.len() == variables.len()
            && Trace::of_steps("", &[values.to_vec()], None).fits(variables)
    }

    fn weakening(&mut self, Weakening { constraint, clause }: &Weakening) -> bool {
        let faults = clause.excuse.iter().flat_map(|excuse| &excuse.faults);
        *constraint < self.problem.spec.constraints().len()
            && self.are_on(Side::Assumption, faults.clone())
            && faults
                .clone()
                .all(|&index| has_fault(&self.problem.spec, index))
            && self.weakener.shape(*constraint).can_derive(clause)
    }

    fn node(&mut self, node: &Node) -> bool {
        let (nodes, constraints) = (self.record.len(), self.problem.spec.constraints().len());
        let mut weakenings = node.candidate.weakenings().collect_vec();
        weakenings.extend(
            node.family
                .iter()
                .flat_map(|family| family.pool.iter().flatten().cloned()),
        );
        let mut others = node
            .adaptation
            .iter()
            .flat_map(|found| found.matched_by.iter().chain([&found.family]))
            .collect_vec();
        if let Some(Task::WinBack { family, excluded }) = &node.task {
            weakenings.extend(excluded.iter().cloned());
            others.push(family);
        }
        node.candidate
            .weakened
            .keys()
            .chain(node.formulas.keys())
            .all(|&index| index < constraints)
            && weakenings.iter().all(|weakening| self.weakening(weakening))
            && others.into_iter().all(|&id| id < nodes)
            && node.core.is_none_or(|core| core < self.record.cores.len())
            && node
                .adaptation
                .iter()
                .flat_map(|found| &found.foul)
                .all(|play| self.play(play))
    }

    fn core(&self, core: &Core) -> bool {
        self.are_on(Side::Guarantee, &core.guarantees)
            && self.are_variables(&core.variables)
            && self.play(&core.play)
    }

    fn play(
        &self,
        Play {
            moments,
            ending,
            foul,
        }: &Play,
    ) -> bool {
        let ends_well = match ending {
            Ending::Loop { start, .. } => *start < moments.len(),
            Ending::DeadEnd { replies, .. } => {
                !moments.is_empty() && replies.iter().all(|reply| self.is_step(&reply.values))
            }
        };
        ends_well
            && foul
                .iter()
                .flat_map(|foul| &foul.reply)
                .all(|reply| self.is_step(&reply.1))
            && moments.iter().all(|moment| {
                self.is_step(&moment.values) && moment.causes.len() == moment.values.len()
            })
    }

    fn diagnosis(&mut self, diagnosis: &Diagnosis) -> bool {
        let constraints = self.problem.spec.constraints().len();
        let mut is_sayable = |cause: &LikelyCause| {
            let clause = GuardedClause {
                guards: cause.literals.clone(),
                ..GuardedClause::whole(0)
            };
            cause.others_alike <= cause.others
                && cause.others < LARGEST_COUNT / 200
                && self.weakening(&clause.of(cause.assumption))
        };
        let has_sound_causes = diagnosis.causes.iter().all(&mut is_sayable);
        let is_located = |violation: &Violation| {
            let Some(trace) = self.problem.traces.get(violation.trace) else {
                return false;
            };
            violation.constraint < constraints
                && violation
                    .step
                    .iter()
                    .chain(&violation.last_step)
                    .all(|&step| step < trace.len())
                && violation.repeats < trace.len()
                && violation
                    .cells
                    .iter()
                    .all(|&(time, variable)| time < trace.len() && self.are_variables(&[variable]))
        };
        has_sound_causes
            && diagnosis.wordings.len() == constraints
            && self.are_on(Side::Assumption, &diagnosis.conflict)
            && diagnosis.violations.iter().all(is_located)
    }

    fn decisions(&self, decisions: &Decisions) -> bool {
        let is_shown = |scenario: &Scenario| {
            scenario.run.fits(self.problem.spec.variables())
                && self.are_variables(&scenario.variables)
        };
        self.are_on(
            Side::Guarantee,
            decisions.keep.iter().chain(&decisions.prefer),
        ) && decisions.chosen.is_none_or(|id| id < self.record.len())
            && decisions
                .answers
                .iter()
                .all(|answer| is_shown(&answer.scenario))
    }
}
