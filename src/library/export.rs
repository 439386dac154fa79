//! A controller as source code or a circuit, for a build script or another tool.

use super::refusal::{Refusal, refusing_at_limits};
use super::verdict::core_names;
use crate::base::{Budget, Error};
use crate::controller::{
    Original, Synthesis, extract_circuit, to_ascii_aiger, to_binary_aiger, to_c,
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
            let circuit = extract_circuit(&synthesis.store, &synthesis.controller, None);
            Ok(match format {
                ExportFormat::C { name } => to_c(&circuit, name).into_bytes(),
                ExportFormat::AsciiAiger => to_ascii_aiger(&circuit),
                ExportFormat::BinaryAiger => to_binary_aiger(&circuit),
            })
        })
    }
}

impl ExportOptions {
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
