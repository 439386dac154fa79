//! Checks an opened exploration before the engine sees it.
//!
//! A file can hold anything under a correct checksum. The engine indexes by positions and adds to
//! counts without checking them, so each one is checked here. Verdicts are taken on trust.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::Budget;
use crate::game::{Ending, Foul, Moment, Play};
use crate::oracle::{Core, Idling};
use crate::record::{
    Adaptation, Decisions, Exploration, History, KnownCore, Node, NodeId, ROOT, Record, Scenario,
    Task,
};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};
use crate::trace::{Cell, Trace};
use crate::weaken::{
    Diagnosis, Excuse, GuardedClause, LONGEST_PATIENCE, LikelyCause, Problem, Reach, Shift,
    Violation, Weakener, Weakening, has_faulty_step,
};

/// No real search has a `depth` as great as this.
const DEPTH_LIMIT: usize = 1 << 16;
/// Counting on from a figure as large as this could overflow.
const COUNT_LIMIT: usize = usize::MAX / 2;
/// A count is multiplied by 200 when it is rounded to a percentage.
const PERCENTAGE_COUNT_LIMIT: usize = COUNT_LIMIT / 200;

/// The file has a word that no release wrote, or a position that leads nowhere.
pub struct Incoherent;

pub fn is_coherent(exploration: &Exploration) -> bool {
    let Exploration {
        problem,
        record,
        history,
    } = exploration;
    let mut checker = Checker {
        problem,
        record,
        weakener: Weakener::new(Arc::clone(problem), Budget::default()),
    };
    is_valid_problem(problem) && checker.is_valid_record() && checker.is_valid_history(history)
}

fn is_valid_problem(problem: &Problem) -> bool {
    problem.options.depth < DEPTH_LIMIT && problem.traces.iter().all(has_valid_excerpt)
}

fn has_valid_excerpt(trace: &Trace) -> bool {
    let Some(excerpt) = &trace.excerpt else {
        return true;
    };
    let mut known_bits = excerpt.memory.iter().map(|&(bit, _)| bit);
    excerpt.first_step < COUNT_LIMIT
        && known_bits.all_unique()
        && excerpt.overdue.values().all(|&time| time < trace.len())
}

struct Checker<'a> {
    problem: &'a Problem,
    record: &'a Record,
    /// It tells which clauses a constraint can have. Asking fills its caches, hence `&mut self`.
    weakener: Weakener,
}

impl Checker<'_> {
    fn is_node(&self, id: NodeId) -> bool {
        id.index() < self.record.len()
    }

    fn is_constraint(&self, constraint: ConstraintId) -> bool {
        constraint.index() < self.problem.spec.constraints().len()
    }

    fn is_variable(&self, variable: VariableId) -> bool {
        variable.index() < self.problem.spec.variables().len()
    }

    fn are_variables(&self, variables: &[VariableId]) -> bool {
        variables.iter().all(|&variable| self.is_variable(variable))
    }

    fn are_on<'a>(
        &self,
        side: Side,
        constraints: impl IntoIterator<Item = &'a ConstraintId>,
    ) -> bool {
        constraints.into_iter().all(|&constraint| {
            self.is_constraint(constraint) && self.weakener.side_of(constraint) == side
        })
    }

    /// Whether `values` has a value in range, or an unknown one, for each variable.
    fn is_step(&self, values: &[Cell]) -> bool {
        let variables = self.problem.spec.variables();
        values.len() == variables.len()
            && Trace::from_steps("", &[values.to_vec()], None).is_valid_for(variables)
    }

    fn is_valid_record(&mut self) -> bool {
        let record = self.record;
        self.is_node(ROOT)
            && record.node(ROOT).task.is_none()
            && record.games < COUNT_LIMIT
            && record.steps < COUNT_LIMIT
            && record.nodes().all(|(_, node)| self.is_valid_node(node))
            && record.cores.iter().all(|known| self.is_valid_core(known))
            && record
                .diagnosis
                .as_ref()
                .is_none_or(|diagnosis| self.is_valid_diagnosis(diagnosis))
    }

    fn is_valid_node(&mut self, node: &Node) -> bool {
        let mut constraints = node.candidate.weakened.keys().chain(node.formulas.keys());
        let pool = node
            .family
            .as_ref()
            .and_then(|family| family.pool.as_deref());
        constraints.all(|&constraint| self.is_constraint(constraint))
            && self.are_valid_weakenings(&node.candidate.weakenings().collect_vec())
            && self.are_valid_weakenings(pool.unwrap_or_default())
            && node
                .task
                .as_ref()
                .is_none_or(|task| self.is_valid_task(task))
            && node.core.is_none_or(|core| core < self.record.cores.len())
            && node
                .adaptation
                .as_ref()
                .is_none_or(|found| self.is_valid_adaptation(found))
    }

    fn is_valid_task(&mut self, task: &Task) -> bool {
        match task {
            Task::WinBack { family, excluded } => {
                self.are_valid_weakenings(excluded) && self.is_node(*family)
            }
            _ => true,
        }
    }

    fn is_valid_adaptation(&self, adaptation: &Adaptation) -> bool {
        self.is_node(adaptation.family)
            && self.are_valid_labels(adaptation)
            && adaptation.matched_by.iter().all(|&id| self.is_node(id))
            && adaptation
                .foul
                .as_ref()
                .is_none_or(|play| self.is_valid_play(play))
    }

    fn are_valid_weakenings(&mut self, weakenings: &[Weakening]) -> bool {
        weakenings
            .iter()
            .all(|weakening| self.is_valid_clause(weakening.constraint, &weakening.clause))
    }

    fn is_valid_clause(&mut self, constraint: ConstraintId, clause: &GuardedClause) -> bool {
        self.is_constraint(constraint)
            && clause
                .excuse
                .as_ref()
                .is_none_or(|excuse| self.is_valid_excuse(excuse))
            && self.are_valid_shifts(constraint, &clause.shifts)
            && self.weakener.shape(constraint).can_derive(clause)
    }

    fn is_valid_excuse(&mut self, excuse: &Excuse) -> bool {
        if !self.are_on(Side::Assumption, &excuse.faults) {
            return false;
        }
        let mut faults = excuse.faults.iter();
        let has_wait = faults
            .clone()
            .any(|&assumption| !has_faulty_step(&self.problem.spec, assumption));
        let needs_patience = has_wait && excuse.reach != Reach::Waiting;
        faults.all(|&assumption| self.weakener.fault(assumption).is_some())
            && excuse.patience <= LONGEST_PATIENCE
            && needs_patience == (excuse.patience > 0)
    }

    fn are_valid_shifts(&mut self, constraint: ConstraintId, shifts: &[Shift]) -> bool {
        let longest = self.weakener.longest_shift(constraint) as u64;
        shifts.is_empty()
            || (shifts
                .iter()
                .all(|shift| shift.amount.unsigned_abs() <= longest)
                && self
                    .weakener
                    .steps_allowed_after(constraint, shifts)
                    .is_some())
    }

    fn are_valid_labels(&self, adaptation: &Adaptation) -> bool {
        if let Idling::May(guarantee) = adaptation.idling
            && !self.is_constraint(guarantee)
        {
            return false;
        }
        adaptation.coverage.uncovered().is_none_or(|uncovered| {
            uncovered.run.is_valid_for(self.problem.spec.variables())
                && uncovered.run.excerpt.is_none()
                && self.are_variables(&uncovered.variables)
        })
    }

    fn is_valid_core(&self, known: &KnownCore) -> bool {
        let Core {
            guarantees,
            play,
            variables,
        } = &known.core;
        self.is_node(known.under)
            && self.are_on(Side::Guarantee, guarantees)
            && self.are_variables(variables)
            && self.is_valid_play(play)
    }

    fn is_valid_play(&self, play: &Play) -> bool {
        let has_valid_ending = match &play.ending {
            Ending::Loop { start, .. } => *start < play.moments.len(),
            Ending::DeadEnd { replies, .. } => {
                !play.moments.is_empty() && replies.iter().all(|reply| self.is_step(&reply.values))
            }
        };
        has_valid_ending
            && play
                .foul
                .as_ref()
                .is_none_or(|foul| self.is_valid_foul(foul))
            && play
                .moments
                .iter()
                .all(|moment| self.is_valid_moment(moment))
    }

    fn is_valid_foul(&self, foul: &Foul) -> bool {
        foul.reply
            .as_ref()
            .is_none_or(|reply| self.is_step(&reply.values))
    }

    fn is_valid_moment(&self, moment: &Moment) -> bool {
        self.is_step(&moment.values) && moment.origins.len() == moment.values.len()
    }

    fn is_valid_diagnosis(&mut self, diagnosis: &Diagnosis) -> bool {
        diagnosis
            .causes
            .iter()
            .all(|cause| self.is_valid_cause(cause))
            && diagnosis.wordings.len() == self.problem.spec.constraints().len()
            && self.are_on(Side::Assumption, &diagnosis.conflict)
            && diagnosis.long_waits.iter().all(|wait| {
                self.is_constraint(wait.assumption) && wait.trace < self.problem.traces.len()
            })
            && diagnosis
                .violations
                .iter()
                .all(|violation| self.is_valid_violation(violation))
    }

    fn is_valid_cause(&mut self, cause: &LikelyCause) -> bool {
        // The search may turn a cause's literals into guards of its assumption.
        let as_guards = GuardedClause {
            guards: cause.literals.clone(),
            ..GuardedClause::whole(0)
        };
        cause.other_steps_alike <= cause.other_steps
            && cause.other_steps < PERCENTAGE_COUNT_LIMIT
            && self.is_valid_clause(cause.assumption, &as_guards)
    }

    fn is_valid_violation(&self, violation: &Violation) -> bool {
        let Some(trace) = self.problem.traces.get(violation.trace) else {
            return false;
        };
        let length = trace.len();
        self.is_constraint(violation.constraint)
            && violation.step.is_none_or(|step| step < length)
            && violation.last_step.is_none_or(|step| step < length)
            && violation.repeats < length
            && violation.incidents <= length
            && violation
                .cells
                .iter()
                .all(|cell| cell.step < length && self.is_variable(cell.variable))
    }

    fn is_valid_history(&self, history: &History) -> bool {
        let mut revisions = history.done.iter().chain(&history.undone);
        revisions.all(|revision| self.are_valid_decisions(&revision.decisions))
            && self.are_valid_decisions(&history.current)
    }

    fn are_valid_decisions(&self, decisions: &Decisions) -> bool {
        self.are_on(Side::Guarantee, &decisions.keep)
            && self.are_on(Side::Guarantee, &decisions.prefer)
            && decisions.chosen.is_none_or(|id| self.is_node(id))
            && decisions
                .answers
                .iter()
                .all(|answer| self.is_valid_scenario(&answer.scenario))
    }

    fn is_valid_scenario(&self, scenario: &Scenario) -> bool {
        scenario.run.is_valid_for(self.problem.spec.variables())
            && self.are_variables(&scenario.variables)
    }
}
