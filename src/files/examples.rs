//! The examples of `specs/`, embedded so that an installed binary needs no other file.

use crate::base::Error;
use crate::spec::Spec;
use crate::trace::Trace;

pub struct Example {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub extension: &'static str,
    pub spec: &'static str,
    pub trace: &'static str,
}

macro_rules! example {
    ($name:literal, $extension:literal, $title:literal, $summary:literal) => {
        Example {
            name: $name,
            title: $title,
            summary: $summary,
            extension: $extension,
            spec: include_str!(concat!("../../specs/", $name, ".", $extension)),
            trace: include_str!(concat!("../../specs/", $name, ".csv")),
        }
    };
}

/// The first [`PAPER_CASES`] are the paper's case studies.
pub const EXAMPLES: [Example; 8] = [
    example!(
        "minepump",
        "spectra",
        "Minepump",
        "Water and methane come together: pump, or not? Start here."
    ),
    example!(
        "arbiter",
        "spectra",
        "Arbiter",
        "A resource that was always there goes away."
    ),
    example!(
        "lift",
        "spectra",
        "Lift",
        "All three buttons light up at once."
    ),
    example!(
        "traffic_single",
        "spectra",
        "Traffic Single",
        "A car stays put at a green light."
    ),
    example!(
        "traffic_updated",
        "spectra",
        "Traffic Updated",
        "Cars leave at a red light."
    ),
    example!(
        "rover",
        "spectra",
        "Rover",
        "Blocked on a low battery: three ways out."
    ),
    example!(
        "reservoir",
        "spectra",
        "Reservoir",
        "A storm raises the level faster than foreseen."
    ),
    example!(
        "courier",
        "structuredslugs",
        "Courier (slugs)",
        "A door shuts in the face of a delivery robot."
    ),
];

pub const PAPER_CASES: usize = 5;

impl Example {
    pub fn load(&self) -> Result<(Spec, Vec<Trace>), Error> {
        let spec = Spec::parse(&format!("{}.{}", self.name, self.extension), self.spec)?;
        let traces = Trace::parse(&spec, &format!("{}.csv", self.name), self.trace)?;
        Ok((spec, traces))
    }
}
