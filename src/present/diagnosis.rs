//! What a trace breaks, in words.

use crate::base::listed;
use crate::spec::ast::Side;
use crate::weaken::{Diagnosis, Problem, Violation};

impl Diagnosis {
    /// One sentence for each finding.
    pub fn sentences(&self, problem: &Problem) -> Vec<String> {
        let describe = |side| self.on(problem, side).map(|violation| violation.sentence(problem));
        let conflict = (!self.conflict.is_empty()).then(|| {
            format!("The assumptions {} rule the trace out only together.", listed(problem.spec.names(&self.conflict)))
        });
        let excuse = (!self.admits(problem) && describe(Side::Guarantee).next().is_some()).then(|| {
            "A controller owes nothing once an assumption breaks, so broken guarantees do not bind the result."
                .to_owned()
        });
        describe(Side::Assumption).chain(conflict).chain(describe(Side::Guarantee)).chain(excuse).collect()
    }
}

impl Violation {
    pub fn sentence(&self, problem: &Problem) -> String {
        let (constraint, trace) = (&problem.spec.constraints()[self.constraint], &problem.traces[self.trace]);
        let place = if problem.traces.len() > 1 { format!(" of {}", trace.name) } else { String::new() };
        let subject = format!("The {} {}", constraint.side, constraint.name);
        let Some(step) = self.step else { return format!("{subject} breaks as the loop{place} repeats for ever.") };
        let values = self.cells.chunk_by(|a, b| a.0 == b.0).map(|cells| {
            let variables =
                cells.iter().map(|&(time, index)| (&problem.spec.variables()[index], trace.step(time)[index]));
            let values: Vec<String> = variables.map(|(variable, cell)| variable.assignment(cell)).collect();
            values.join(", ") + &if cells[0].0 == step { String::new() } else { format!(" at step {}", cells[0].0) }
        });
        let values = values.collect::<Vec<_>>().join(", then ");
        format!("{subject} breaks at step {step}{place}{}{values}.", if values.is_empty() { "" } else { ": " })
    }
}
