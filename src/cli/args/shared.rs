//! The groups of arguments that several commands take.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::values::{at_least_one, memory_size, number_in, one_of, seconds};
use crate::base::{Budget, Tuning};
use crate::files::Sampling;
use crate::weaken::{Form, LONGEST_PATIENCE, Method, Options, Profile};

const PROFILES: [(&str, Profile); 2] = [("default", Profile::Default), ("paper", Profile::Paper)];
const FORMS: [(&str, Form); 2] = [("tight", Form::Tight), ("plain", Form::Plain)];
const GREATEST_DEPTH: u64 = 16;

#[derive(Args)]
pub struct SpecFile {
    /// A specification for Spectra or slugs, known by its content
    #[arg(id = "spec", value_name = "SPEC")]
    pub path: PathBuf,
    #[command(flatten)]
    pub starts: StartSemantics,
}

#[derive(Args, Clone, Copy)]
pub struct StartSemantics {
    /// For a slugs file: win from every start that it allows, and not only from one
    #[arg(long = "sysInitRoboticsSemantics", visible_alias = "every-start")]
    pub every_start: bool,
}

#[derive(Args)]
pub struct Inputs {
    #[command(flatten)]
    pub spec: SpecFile,
    /// Traces: tables, JSON, VCD, ROS 2 bags, controller logs and more, known by their content; `-` is standard
    /// input
    #[arg(value_name = "TRACE")]
    pub traces: Vec<PathBuf>,
    #[command(flatten)]
    pub sampling: Sampling,
}

#[derive(Args, Clone, Copy)]
pub struct Patience {
    /// Count a liveness assumption as broken once it has waited this many steps in a row. The
    /// goals that need it then wait no longer
    #[arg(long = "patience", value_name = "N", value_parser = number_in(1..=LONGEST_PATIENCE as u64))]
    steps: Option<usize>,
}

impl Patience {
    /// The default options, with this patience.
    pub fn options(self) -> Options {
        Options {
            patience: self.steps,
            ..Options::default()
        }
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up after this long, with whatever was found
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Give up when the decision diagrams need more than this
    #[arg(long, value_name = "MIB", value_parser = memory_size, default_value = "4096")]
    pub memory_limit: usize,
    /// Threads for independent games; verdicts are the same for any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    pub jobs: Option<usize>,
}

impl Limits {
    /// Puts these limits on `budget`. The time counts from this call.
    pub fn apply_to(&self, budget: Budget) -> Budget {
        let mut budget = budget.with_memory_limit(self.memory_limit);
        if std::env::var_os("RELENT_TUNING").is_some_and(|tuning| tuning == "minimal") {
            budget.tuning = Tuning::MINIMAL;
        }
        if let Some(jobs) = self.jobs {
            budget = budget.with_jobs(jobs);
        }
        if let Some(time_limit) = self.time_limit {
            budget = budget.with_time_limit(time_limit);
        }
        budget
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// How to search [default: guided; for `evaluate`, breadth-first]
    #[arg(long, value_parser = one_of(&Method::NAMED))]
    method: Option<Method>,
    /// What an assumption's exception may mention: inputs, or as in the paper outputs too [default:
    /// default; for `evaluate`, paper]
    #[arg(long, value_parser = one_of(&PROFILES))]
    profile: Option<Profile>,
    /// Tight solutions excuse only what was seen; plain ones expect the whole fault, as a person
    /// would [default: tight; for `explore` and `run`, plain]
    #[arg(long, value_parser = one_of(&FORMS))]
    pub form: Option<Form>,
    /// Weaken one conjunct by up to this many steps
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = number_in(1..=GREATEST_DEPTH)
    )]
    depth: usize,
    /// Let exceptions look one step back, with PREV
    #[arg(long)]
    history: bool,
    /// Keep these variables out of exceptions
    #[arg(long, value_name = "VAR,...", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Never weaken these guarantees
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    keep: Vec<String>,
    /// Rank guarantees, the most important first
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    prefer: Vec<String>,
    /// The most solutions in one family [default: --max-solutions; for `stress`, `watch` and `run`,
    /// 1]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    variants: Option<usize>,
    /// The most solutions in all [default: 20]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    max_solutions: Option<usize>,
}

impl SearchArgs {
    /// The options that these arguments give. What they leave open comes from `defaults`.
    pub fn options(&self, defaults: Options) -> Options {
        // Only the guided method has plain solutions, so either choice can settle the other.
        let method = match self.method {
            Some(method) => method,
            None if self.form == Some(Form::Plain) => Method::Guided,
            None => defaults.method,
        };
        let form = match self.form {
            Some(form) => form,
            None if method == Method::Guided => defaults.form,
            None => Form::Tight,
        };
        Options {
            method,
            form,
            profile: self.profile.unwrap_or(defaults.profile),
            depth: self.depth,
            history: self.history,
            ignore: self.ignore.clone(),
            keep: self.keep.clone(),
            prefer: self.prefer.clone(),
            variants: self.variants.unwrap_or(defaults.variants),
            max_solutions: self.max_solutions.unwrap_or(defaults.max_solutions),
            patience: defaults.patience,
            whole_fault_only: false,
        }
    }
}
