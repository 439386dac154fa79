//! What a trace breaks, in words.

use itertools::Itertools;

use crate::base::{counted, inert, listed};
use crate::record::Exploration;
use crate::spec::Spec;
use crate::spec::ast::{Expr, Side};
use crate::trace::Trace;
use crate::weaken::{Diagnosis, LikelyCause, LongWait, Problem, Violation};

/// This many broken constraints of each side get a sentence of their own. The rest are only named.
const MOST_DESCRIBED: usize = 6;
/// The sentence on unchecked assumptions gives this many names in a list, and counts the rest.
const MOST_NAMED: usize = 6;

impl Exploration {
    /// The sentences of the diagnosis; none if it has not been made yet.
    pub(super) fn diagnosis_sentences(&self) -> Vec<String> {
        match &self.record.diagnosis {
            Some(diagnosis) => diagnosis.sentences(&self.problem),
            None => Vec::new(),
        }
    }
}

impl Diagnosis {
    /// One sentence for each finding.
    pub fn sentences(&self, problem: &Problem) -> Vec<String> {
        let mut sentences = self.sentences_on(problem, Side::Assumption);
        sentences.extend(self.causes.iter().map(|cause| cause.sentence(problem)));
        sentences.extend(self.long_waits.iter().map(|wait| wait.sentence(problem)));
        if !self.conflict.is_empty() {
            sentences.push(format!(
                "The assumptions {} rule the trace out only together.",
                listed(problem.spec.constraint_names(&self.conflict))
            ));
        }
        let on_guarantees = self.sentences_on(problem, Side::Guarantee);
        let breaks_both_sides = !on_guarantees.is_empty() && !self.admits(problem);
        sentences.extend(on_guarantees);
        if breaks_both_sides {
            sentences.push(
                "A controller owes nothing once an assumption breaks, so broken guarantees do not \
                 bind the result."
                    .to_owned(),
            );
        }
        sentences
    }

    /// The sentences on the broken constraints of one side.
    fn sentences_on(&self, problem: &Problem, side: Side) -> Vec<String> {
        let violations = self.violations_on(problem, side).collect_vec();
        let mut sentences = Vec::new();
        let mut undescribed = Vec::new();
        for group in violations.chunk_by(|a, b| a.constraint == b.constraint) {
            if sentences.len() < MOST_DESCRIBED {
                sentences.push(violation_sentence(problem, group));
            } else {
                undescribed.push(group[0].constraint);
            }
        }
        if !undescribed.is_empty() {
            let names = listed(problem.spec.constraint_names(&undescribed));
            sentences.push(format!("Broken too: {names}."));
        }
        sentences
    }
}

/// Where a constraint first breaks, with what values, and how often again. `violations` are those
/// of that one constraint, in the order of the traces.
fn violation_sentence(problem: &Problem, violations: &[&Violation]) -> String {
    let first = violations[0];
    let constraint = &problem.spec.constraints()[first.constraint];
    let subject = format!("The {} {}", constraint.side, constraint.name);
    let trace = &problem.traces[first.trace];
    let Some(step) = first.step else {
        let of_trace = of_trace(problem, trace);
        return format!("{subject} breaks as the loop{of_trace} repeats for ever.");
    };

    let mut sentence = format!("{subject} breaks at {}", step_name(problem, trace, step));
    if let Some(waited) = first.waited {
        return format!("{sentence}: it has waited for {}.", counted(waited, "step"));
    }
    if let Some(time) = trace.clock_time(step) {
        sentence += &format!(", {}", inert(time));
    }
    let values = values_read(problem, first);
    if !values.is_empty() {
        sentence += &format!(": {values}");
    }
    if let Some(repeats) = later_breaks(problem, violations) {
        sentence += &format!(" (and {repeats})");
    }
    sentence + "."
}

/// ` of NAME`, or nothing if the traces all have one name.
fn of_trace(problem: &Problem, trace: &Trace) -> String {
    if problem.traces.iter().all(|other| other.name == trace.name) {
        String::new()
    } else {
        format!(" of {}", trace.name)
    }
}

fn step_name(problem: &Problem, trace: &Trace, time: usize) -> String {
    format!(
        "step {}{}",
        trace.step_number(time),
        of_trace(problem, trace)
    )
}

/// The values that break the constraint, step by step.
fn values_read(problem: &Problem, violation: &Violation) -> String {
    let variables = problem.spec.variables();
    let trace = &problem.traces[violation.trace];
    let mut steps = Vec::new();
    for cells in violation.cells.chunk_by(|a, b| a.step == b.step) {
        let time = cells[0].step;
        let values = trace.step(time);
        let mut words = cells
            .iter()
            .map(|cell| {
                let assignment = variables[cell.variable].assignment(values[cell.variable]);
                match trace.measurement(time, cell.variable) {
                    Some(measurement) => format!("{assignment} ({})", inert(measurement)),
                    None => assignment,
                }
            })
            .join(", ");
        if violation.step != Some(time) {
            words += &format!(" at step {}", trace.step_number(time));
        }
        steps.push(words);
    }
    steps.join(", then ")
}

/// How often a constraint breaks after the first time, and where last; `None` if it breaks once.
fn later_breaks(problem: &Problem, violations: &[&Violation]) -> Option<String> {
    let last = violations.last()?;
    let breaks: usize = violations.iter().map(|each| 1 + each.repeats).sum();
    if breaks == 1 {
        return None;
    }
    let mut words = counted(breaks - 1, "more time");
    if let Some(time) = last.last_step.or(last.step) {
        let step = step_name(problem, &problem.traces[last.trace], time);
        words += &format!(", last at {step}");
    }
    Some(words)
}

impl LongWait {
    fn sentence(&self, problem: &Problem) -> String {
        let name = &problem.spec.constraints()[self.assumption].name;
        let of_trace = of_trace(problem, &problem.traces[self.trace]);
        let steps = self.steps;
        let before = match self.longest_before {
            0 => "it never had to wait before".to_owned(),
            longest => format!("its longest wait before was {}", counted(longest, "step")),
        };
        format!(
            "The assumption {name} has been waiting for the last {steps} steps{of_trace}, and {before}. \
             `--patience {steps}` counts that as a break."
        )
    }
}

impl LikelyCause {
    fn sentence(&self, problem: &Problem) -> String {
        let variables = problem.spec.variables();
        let condition = Expr::all(self.literals.iter().map(|literal| literal.expr(variables)));
        let name = &problem.spec.constraints()[self.assumption].name;
        let breaks = self.breaks;
        let share = rounded_percentage(self.other_steps_alike, self.other_steps);
        format!(
            "Likely cause: all {breaks} breaks of {name} had `{condition}`; {share}% of the other \
             steps did."
        )
    }
}

/// Rounds to the nearest whole number, and a half upwards.
fn rounded_percentage(part: usize, whole: usize) -> usize {
    let half_percents = 200 * part / whole.max(1);
    half_percents.div_ceil(2)
}

/// Says which assumptions cannot be checked in full against a log, if any. `seen` says for each
/// variable whether the log has values for it.
pub fn unchecked_sentence(spec: &Spec, seen: &[bool]) -> Option<String> {
    let unchecked = spec.uncheckable_assumptions(seen);
    if unchecked.is_empty() {
        return None;
    }
    let missing_variables = unchecked
        .iter()
        .flat_map(|&assumption| spec.variables_of(assumption))
        .filter(|&variable| !seen[variable])
        .unique()
        .map(|variable| spec.variables()[variable].name.clone())
        .collect_vec();
    let reads_a_seen_variable = spec
        .constraints_on(Side::Assumption)
        .flat_map(|assumption| spec.variables_of(assumption))
        .any(|variable| seen[variable]);
    let subject = if reads_a_seen_variable {
        let names = short_list(&spec.constraint_names(&unchecked));
        format!("{names} cannot be checked in full")
    } else {
        "no assumption can be monitored".to_owned()
    };
    let missing = short_list(&missing_variables);
    Some(format!("{subject}: there are no values for {missing}."))
}

fn short_list(names: &[String]) -> String {
    if names.len() <= MOST_NAMED {
        return listed(names);
    }
    let (first, rest) = names.split_at(MOST_NAMED);
    format!("{} and {} more", first.join(", "), rest.len())
}
