//! A controller as source code or a circuit, for a build script or another tool.

use super::refusal::{Refusal, refusing_at_limits};
use super::verdict::core_names;
use crate::base::{Budget, Error};
use crate::controller::{
    AigerEncoding, Extraction, NetlistOutputs, Original, Synthesis, TieBreaks, to_aiger, to_c,
};
use crate::monitor::ranked_original;
use crate::spec::Spec;

/// What a controller is written as.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// One file of C.
    C {
        /// What the names of its types and functions start with.
        name: String,
    },
    /// A circuit in AIGER's text format, `.aag`.
    AsciiAiger,
    /// A circuit in AIGER's binary format, `.aig`.
    BinaryAiger,
}

/// Settings of an export. Start from `ExportOptions::default()` and change the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// What the specification was adapted or hardened from. Of the replies that the specification
    /// allows, the controller takes those that keep the original's guarantees.
    pub original: Option<Spec>,
    /// Guarantees of the original, the most important first.
    pub prefer: Vec<String>,
    /// Takes whichever replies make the smallest circuit. They keep every guarantee, but need not be
    /// those of a [`Controller`](crate::Controller).
    pub smallest: bool,
}

impl Spec {
    /// Synthesises a controller within `budget`, and gives the file that `relent export` prints.
    ///
    /// ```
    /// use relent::{Budget, ExportFormat, ExportOptions, Spec};
    ///
    /// let spec = Spec::parse("lamp", "env boolean dark;  sys boolean lit;  gar alw lit = dark;")?;
    /// let format = ExportFormat::C { name: "lamp".to_owned() };
    /// let file = spec.export_controller(&format, &ExportOptions::default(), &Budget::default())?;
    /// assert!(String::from_utf8(file)?.contains("lamp_step"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn export_controller(
        &self,
        format: &ExportFormat,
        options: &ExportOptions,
        budget: &Budget,
    ) -> Result<Vec<u8>, Refusal> {
        refusing_at_limits(|| {
            let original = options.original_of(self).map_err(Refusal::BadInput)?;
            let Some(synthesis) = Synthesis::new(self, original.as_ref(), budget) else {
                return Err(Refusal::Unrealisable(core_names(self, budget)));
            };
            let circuit = Extraction::new(&synthesis.controller, options.tie_breaks());
            let encoding = match format {
                ExportFormat::C { name } => {
                    let program = to_c(&circuit.into_guarded_circuit(), self, name);
                    return Ok(program.single_file().into_bytes());
                }
                ExportFormat::AsciiAiger => AigerEncoding::Ascii,
                ExportFormat::BinaryAiger => AigerEncoding::Binary,
            };
            let netlist = circuit.into_netlist(&synthesis.store, NetlistOutputs::Replies);
            Ok(to_aiger(&netlist, encoding))
        })
    }
}

impl ExportOptions {
    fn tie_breaks(&self) -> TieBreaks {
        if self.smallest {
            TieBreaks::GivenUp
        } else {
            TieBreaks::Kept
        }
    }

    fn original_of(&self, spec: &Spec) -> Result<Option<Original>, Error> {
        match &self.original {
            Some(original) => ranked_original(original.clone(), spec, &self.prefer).map(Some),
            None if self.prefer.is_empty() => Ok(None),
            None => Err(Error::new(
                "`prefer` ranks the guarantees of an original, but there is none",
            )),
        }
    }
}
