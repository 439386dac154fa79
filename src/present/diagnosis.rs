//! What a trace breaks, in words.

use itertools::Itertools;

use crate::base::{counted, listed, quoted};
use crate::monitor::Unanswered;
use crate::record::Exploration;
use crate::spec::ast::{Expr, Side};
use crate::spec::{Spec, Variable};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::weaken::{Diagnosis, LikelyCause, Problem, Violation};

impl Diagnosis {
    /// One sentence for each finding.
    pub fn sentences(&self, problem: &Problem) -> Vec<String> {
        let describe = |side| {
            let violations = self.on(problem, side).collect_vec();
            let groups = violations
                .chunk_by(|a, b| a.constraint == b.constraint)
                .collect_vec();
            let untold = groups
                .iter()
                .skip(MOST_TOLD)
                .map(|group| &group[0].constraint)
                .collect_vec();
            let rest = (!untold.is_empty())
                .then(|| format!("Broken too: {}.", listed(problem.spec.names(untold))));
            groups
                .iter()
                .take(MOST_TOLD)
                .map(|group| sentence(problem, group))
                .chain(rest)
                .collect_vec()
                .into_iter()
        };
        let causes = self.causes.iter().map(|cause| cause.sentence(problem));
        let conflict = (!self.conflict.is_empty()).then(|| {
            format!(
                "The assumptions {} rule the trace out only together.",
                listed(problem.spec.names(&self.conflict))
            )
        });
        let excuse = (!self.admits(problem) && describe(Side::Guarantee).next().is_some()).then(|| {
            "A controller owes nothing once an assumption breaks, so broken guarantees do not bind the result."
                .to_owned()
        });
        describe(Side::Assumption)
            .chain(causes)
            .chain(conflict)
            .chain(describe(Side::Guarantee))
            .chain(excuse)
            .collect()
    }
}

/// Further broken formulas of one side are only named.
const MOST_TOLD: usize = 6;

/// `group` has the violations of one formula, in the order of the traces.
fn sentence(problem: &Problem, group: &[&Violation]) -> String {
    let (first, last) = (group[0], group[group.len() - 1]);
    let (constraint, trace) = (
        &problem.spec.constraints()[first.constraint],
        &problem.traces[first.trace],
    );
    let place = |trace: &Trace| {
        if problem.traces.iter().all(|other| other.name == trace.name) {
            String::new()
        } else {
            format!(" of {}", trace.name)
        }
    };
    let subject = format!("The {} {}", constraint.side, constraint.name);
    let Some(step) = first.step else {
        return format!(
            "{subject} breaks as the loop{} repeats for ever.",
            place(trace)
        );
    };
    let values = first.cells.chunk_by(|a, b| a.0 == b.0).map(|cells| {
        let values = cells
            .iter()
            .map(|&(time, index)| {
                problem.spec.variables()[index].assignment(trace.step(time)[index])
            })
            .join(", ");
        if cells[0].0 == step {
            values
        } else {
            format!("{values} at step {}", trace.number(cells[0].0))
        }
    });
    let values = values.collect_vec().join(", then ");
    let (repeats, last_trace) = (
        group.iter().map(|found| found.repeats + 1).sum::<usize>() - 1,
        &problem.traces[last.trace],
    );
    let latest = last.last_step.or(last.step).map(|time| {
        format!(
            ", last at step {}{}",
            last_trace.number(time),
            place(last_trace)
        )
    });
    let again = if repeats == 0 {
        String::new()
    } else {
        format!(
            " (and {}{})",
            counted(repeats, "more time"),
            latest.unwrap_or_default()
        )
    };
    format!(
        "{subject} breaks at step {}{}{}{values}{again}.",
        trace.number(step),
        place(trace),
        if values.is_empty() { "" } else { ": " }
    )
}

impl LikelyCause {
    pub fn sentence(&self, problem: &Problem) -> String {
        let (spec, share) = (
            &problem.spec,
            (200 * self.others_alike / self.others.max(1)).div_ceil(2),
        );
        let condition = Expr::all(
            self.literals
                .iter()
                .map(|literal| literal.expr(spec.variables())),
        );
        let name = &spec.constraints()[self.assumption].name;
        format!(
            "Likely cause: all {} breaks of {name} had `{condition}`; {share}% of the other steps did.",
            self.breaks
        )
    }
}

/// Which assumptions a log cannot be held to in full, given the variables that it has values for.
pub fn unchecked_sentence(spec: &Spec, seen: &[bool]) -> Option<String> {
    let unchecked = spec.unchecked(seen);
    let variables = unchecked
        .iter()
        .flat_map(|&index| spec.variables_of(index))
        .filter(|&index| !seen[index])
        .unique();
    let some = |names: Vec<String>| {
        if names.len() > MOST_TOLD {
            format!(
                "{} and {} more",
                names[..MOST_TOLD].join(", "),
                names.len() - MOST_TOLD
            )
        } else {
            listed(names)
        }
    };
    let variables = some(
        variables
            .map(|index| spec.variables()[index].name.clone())
            .collect(),
    );
    let is_blind = spec.side(Side::Assumption).all(|index| {
        spec.variables_of(index)
            .iter()
            .all(|&variable| !seen[variable])
    });
    let subject = if is_blind {
        "no assumption can be monitored".to_owned()
    } else {
        format!("{} cannot be checked in full", some(spec.names(&unchecked)))
    };
    (!unchecked.is_empty()).then(|| format!("{subject}: there are no values for {variables}."))
}

impl Unanswered {
    pub fn sentence(&self) -> String {
        let broken = |Exploration {
                          problem, record, ..
                      }: &Exploration| {
            let assumptions = record
                .diagnosis
                .iter()
                .flat_map(|diagnosis| {
                    [diagnosis.violated(problem), diagnosis.conflict.clone()].concat()
                })
                .collect_vec();
            if assumptions.is_empty() {
                "the assumptions".to_owned()
            } else {
                listed(problem.spec.names(&assumptions))
            }
        };
        match self {
            Self::Broken(exploration) => format!("the inputs break {}", broken(exploration)),
            Self::Refused(exploration) => {
                let kept = exploration.decisions().keep.iter().copied().collect_vec();
                let keeping = if kept.is_empty() {
                    String::new()
                } else {
                    format!(" that keeps {}", exploration.named(&kept))
                };
                format!(
                    "the inputs break {}, and no adaptation{keeping} can go on from here",
                    broken(exploration)
                )
            }
            Self::Stopped(stop) => format!("no answer was found: {stop}"),
            Self::Failed(error) => error.message().to_owned(),
        }
    }
}

/// Why a controller cannot answer `cells`, if an input has no value there.
pub fn missing_input(variables: &[Variable], cells: &[Cell]) -> Option<String> {
    let missing = variables
        .iter()
        .zip(cells)
        .filter(|(variable, cell)| variable.is_input && **cell == UNKNOWN)
        .collect_vec();
    (!missing.is_empty()).then(|| {
        format!(
            "there is no value for the input {}",
            listed(missing.iter().map(|pair| quoted(&pair.0.name)))
        )
    })
}
