//! Warnings about constraints that are legal, but may not mean what their author thinks.

use super::ast::{Formula, Side};
use super::checked::Spec;
use super::circuit::Wire;
use super::constraint::Constraint;
use super::lower::Meaning;
use super::variable::Variable;

impl Spec {
    /// A sentence for each doubtful constraint, and then the parser's notes.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (constraint, meaning) in self.constraints().iter().zip(self.meanings()) {
            if let Some(doubt) = doubt_about(self, constraint, meaning) {
                let Constraint { name, line, .. } = constraint;
                warnings.push(format!("{name} (line {line}) {doubt}"));
            }
        }
        warnings.extend_from_slice(&self.document().notes);
        warnings
    }
}

/// The rest of a sentence whose subject is the constraint.
fn doubt_about(spec: &Spec, constraint: &Constraint, meaning: &Meaning) -> Option<String> {
    if let Formula::Existential(_) = constraint.formula {
        return Some("is a `GE` guarantee, which is not enforced".to_owned());
    }
    if meaning.reads_unchosen_values {
        let doubt = "reads next values that are not chosen yet, so it has no clear meaning in \
                     Spectra; it is taken to hold if it does for some such values";
        return Some(doubt.to_owned());
    }
    if constraint.side == Side::Assumption
        && !meaning.is_checked_on_entry
        && let Some(output) = first_output_read_by(spec, meaning.initial)
    {
        return Some(format!(
            "is an initial assumption, which does not bind the output {}; a guarantee would",
            output.name
        ));
    }
    None
}

fn first_output_read_by(spec: &Spec, wire: Wire) -> Option<&Variable> {
    spec.variables_read_by(&[wire])
        .into_iter()
        .map(|variable| &spec.variables()[variable])
        .find(|variable| !variable.is_input)
}
