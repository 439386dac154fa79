//! The arguments of `relent harden`.

use std::path::PathBuf;

use clap::Args;

use super::if_exists;
use super::shared::{Limits, Patience, SpecFile};
use crate::files::IfExists;

#[derive(Args)]
pub struct HardenArgs {
    #[command(flatten)]
    pub spec: SpecFile,
    /// Never excuse these guarantees
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Rank guarantees, the most important first
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub prefer: Vec<String>,
    /// Go on assuming these, since they cannot break
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub assume: Vec<String>,
    #[command(flatten)]
    pub patience: Patience,
    /// Write the hardened specification here; without it none is written
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Write the table of faults against guarantees, in Markdown, for a safety review
    #[arg(long, value_name = "FILE.md")]
    pub report: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
}

impl HardenArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}
