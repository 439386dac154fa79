//! `relent harden`: writes one specification that expects the faults, and prints what each costs.

use std::path::Path;

use super::args::HardenArgs;
use super::console::{print, print_json};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::files;
use crate::harden::{Hardening, HardeningFailure, HardeningOptions, HardeningRequest, harden};
use crate::spec::Spec;

pub fn run(args: &HardenArgs) -> Outcome {
    let spec = args.spec.read()?;
    let options = HardeningOptions {
        keep: args.keep.clone(),
        prefer: args.prefer.clone(),
        assume: args.assume.clone(),
        patience: args.patience.options().patience,
    };
    let request = HardeningRequest::new(spec.clone(), &options)?;
    let outputs: Vec<&Path> = [&args.out, &args.report]
        .into_iter()
        .filter_map(|path| path.as_deref())
        .collect();
    files::check_outputs(&outputs, &files::sources_of(&spec), args.if_exists())?;

    let budget = begin_work_within(&args.limits);
    match Progress::during(&budget, "hardening", || harden(&request, &budget)) {
        Ok(hardening) => report_result(args, &hardening),
        Err(failure) => report_failure(args, &spec, &failure),
    }
}

fn report_result(args: &HardenArgs, hardening: &Hardening) -> Outcome {
    let file = args.out.as_deref();
    if let Some(path) = file {
        let spec = hardening.request.spec();
        files::write_solution(spec, &hardening.text, path, args.if_exists())?;
    }
    if let Some(path) = &args.report {
        files::write(path, &hardening.to_report(), args.if_exists())?;
    }
    if args.json {
        print_json(&hardening.to_json(file))?;
    } else {
        print(&hardening.to_text(file))?;
    }
    Ok(Exit::Yes)
}

fn report_failure(args: &HardenArgs, spec: &Spec, failure: &HardeningFailure) -> Outcome {
    if args.json {
        print_json(&failure.to_json(spec))?;
    } else {
        print(&failure.to_text(spec))?;
    }
    match failure {
        HardeningFailure::Unrealisable(_) | HardeningFailure::KeptConflict(_) => Ok(Exit::No),
        HardeningFailure::Stopped(_) | HardeningFailure::Withheld(_) => Ok(Exit::Limit),
    }
}
