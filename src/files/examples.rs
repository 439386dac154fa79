//! The examples of `specs/`, embedded so that an installed binary needs no other file.

use super::settings::{FlagValue, Settings};
use crate::base::Error;
use crate::spec::Spec;
use crate::trace::{Pace, ReadOptions, Reader, Trace};

pub struct Example {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub extension: &'static str,
    pub spec: &'static str,
    pub trace: &'static str,
    /// For a trace that is a recording, the settings that make steps of it.
    pub settings: Option<&'static str>,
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
            settings: None,
        }
    };
}

/// The first [`PAPER_CASES`] are the paper's case studies.
pub const EXAMPLES: [Example; 9] = [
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
    Example {
        settings: Some(include_str!("../../specs/greenhouse.relent.toml")),
        ..example!(
            "greenhouse",
            "spectra",
            "Greenhouse",
            "A recording of measurements shows heat in a gale."
        )
    },
];

pub const PAPER_CASES: usize = 5;

impl Example {
    pub fn load(&self) -> Result<(Spec, Vec<Trace>), Error> {
        let spec = Spec::parse(&format!("{}.{}", self.name, self.extension), self.spec)?;
        let log_name = format!("{}.csv", self.name);
        let mut reader = Reader::new(
            spec.variables(),
            &log_name,
            self.read_options()?,
            Pace::Whole,
        )?;
        reader.feed(self.trace)?;
        reader.finish()?;
        Ok((spec, reader.into_traces()))
    }

    fn read_options(&self) -> Result<ReadOptions, Error> {
        let name = format!("{}.relent.toml", self.name);
        let settings = Settings::parse(&name, self.settings.unwrap_or_default())?;
        let mut options = ReadOptions {
            signals: settings.signals,
            ..ReadOptions::default()
        };
        for flag in &settings.flags {
            if let ("period", FlagValue::Texts(texts)) = (&*flag.name, &flag.value) {
                options.period = Some(texts.concat().parse().map_err(|why| flag.error(why))?);
            }
        }
        Ok(options)
    }
}
