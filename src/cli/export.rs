//! `relent export`: prints a specification, or its controller, for another tool.

use super::args::{ExportArgs, Format};
use super::console::{print, print_verbatim};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::synthesis::{read_ranked_original, synthesise};
use super::{Exit, Outcome};
use crate::base::Error;
use crate::controller::{
    Synthesis, extract_circuit, to_ascii_aiger, to_binary_aiger, to_c, to_slugs_json,
};
use crate::files;
use crate::spec::Spec;
use crate::syntax::{to_slugsin, to_spectra, to_structured_slugs};

pub fn run(args: &ExportArgs) -> Outcome {
    if args.format != Format::Aiger && (args.binary || args.monitors.is_some()) {
        return Err(Error::new(
            "`--monitors` and `--binary` go with `--format aiger`",
        ));
    }
    let is_controller = matches!(args.format, Format::Aiger | Format::C | Format::SlugsJson);
    if args.original.path.is_some() && !is_controller {
        return Err(Error::new(
            "`--original` goes with a controller: `--format c`, `aiger` or `slugs-json`",
        ));
    }
    let spec = args.spec.read()?;
    match args.format {
        Format::Slugs => print_spec(&to_slugsin(&spec)?),
        Format::Structuredslugs => print_spec(&to_structured_slugs(&spec)?),
        Format::Spectra => print_spec(&to_spectra(&spec)),
        Format::Aiger => print_controller(args, &spec, |synthesis| Ok(as_aiger(args, synthesis))),
        Format::C => print_controller(args, &spec, |synthesis| Ok(as_c(&spec, synthesis))),
        Format::SlugsJson => print_controller(args, &spec, as_slugs_json),
    }
}

fn print_spec(text: &str) -> Outcome {
    print(text)?;
    Ok(Exit::Yes)
}

/// Synthesises the controller of `spec`, and prints what `encode` makes of it.
fn print_controller(
    args: &ExportArgs,
    spec: &Spec,
    encode: impl FnOnce(&Synthesis) -> Result<Vec<u8>, Error>,
) -> Outcome {
    let original =
        read_ranked_original(args.original.path.as_deref(), spec, &args.original.prefer)?;
    let budget = begin_work_within(&args.limits);
    let Some(synthesis) = synthesise(spec, original.as_ref(), &budget)? else {
        return Ok(Exit::No);
    };
    let bytes = Progress::during(&budget, "writing the controller", || encode(&synthesis))?;
    print_verbatim(&bytes)?;
    Ok(Exit::Yes)
}

fn as_aiger(args: &ExportArgs, synthesis: &Synthesis) -> Vec<u8> {
    let machine = extract_circuit(&synthesis.store, &synthesis.controller, args.monitors);
    if args.binary {
        to_binary_aiger(&machine)
    } else {
        to_ascii_aiger(&machine)
    }
}

fn as_c(spec: &Spec, synthesis: &Synthesis) -> Vec<u8> {
    let name = match &spec.document().module {
        Some(module) => module.clone(),
        None => files::stem_of(spec),
    };
    let machine = extract_circuit(&synthesis.store, &synthesis.controller, None);
    to_c(&machine, &name).into_bytes()
}

fn as_slugs_json(synthesis: &Synthesis) -> Result<Vec<u8>, Error> {
    let strategy = to_slugs_json(&synthesis.controller)?;
    Ok(format!("{strategy}\n").into_bytes())
}
