//! The examples of `specs/`, embedded so that an installed binary needs no other file.

use crate::base::Error;
use crate::spec::Spec;
use crate::trace::Trace;

pub struct Example {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub spec: &'static str,
    pub trace: &'static str,
}

macro_rules! example {
    ($name:literal, $title:literal, $summary:literal) => {
        Example {
            name: $name,
            title: $title,
            summary: $summary,
            spec: include_str!(concat!("../../specs/", $name, ".spectra")),
            trace: include_str!(concat!("../../specs/", $name, ".csv")),
        }
    };
}

/// The first [`PAPER_CASES`] are the paper's case studies.
pub const EXAMPLES: [Example; 7] = [
    example!("minepump", "Minepump", "Water and methane come together: pump, or not? Start here."),
    example!("arbiter", "Arbiter", "A resource that was always there goes away."),
    example!("lift", "Lift", "All three buttons light up at once."),
    example!("traffic_single", "Traffic Single", "A car stays put at a green light."),
    example!("traffic_updated", "Traffic Updated", "Cars leave at a red light."),
    example!("rover", "Rover", "Blocked on a low battery: three ways out."),
    example!("reservoir", "Reservoir", "A storm raises the level faster than foreseen."),
];

pub const PAPER_CASES: usize = 5;

impl Example {
    pub fn load(&self) -> Result<(Spec, Vec<Trace>), Error> {
        let spec = Spec::parse(&format!("{}.spectra", self.name), self.spec)?;
        let traces = Trace::parse(&spec, &format!("{}.csv", self.name), self.trace)?;
        Ok((spec, traces))
    }
}
