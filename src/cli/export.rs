//! `relent export`: prints a specification, or its controller, for another tool.

use std::path::{Path, PathBuf};

use super::args::{ExportArgs, Format};
use super::console::{note, print, print_verbatim};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::synthesis::{read_ranked_original, sources_of, synthesise};
use super::{Exit, Outcome};
use crate::base::{Budget, Error};
use crate::controller::{
    AigerEncoding, CProgram, Extraction, NetlistOutputs, Synthesis, TieBreaks, to_aiger, to_c,
    to_slugs_json,
};
use crate::files;
use crate::present::tables;
use crate::spec::Spec;
use crate::spec::ast::Dialect;
use crate::syntax::convert;

pub fn run(args: &ExportArgs) -> Outcome {
    check_flags(args)?;
    let spec = args.spec.read()?;
    match args.format {
        Format::Slugs => print_spec(&spec, Dialect::Slugsin),
        Format::Structuredslugs => print_spec(&spec, Dialect::StructuredSlugs),
        Format::Spectra => print_spec(&spec, Dialect::Spectra),
        Format::Aiger => export_controller(args, &spec, print_aiger),
        Format::C => export_controller(args, &spec, write_c),
        Format::SlugsJson => export_controller(args, &spec, print_slugs_json),
    }
}

fn check_flags(args: &ExportArgs) -> Result<(), Error> {
    let is_circuit = matches!(args.format, Format::Aiger | Format::C);
    let is_controller = is_circuit || args.format == Format::SlugsJson;
    let misuse = if args.format != Format::Aiger && (args.binary || args.monitors.is_some()) {
        "`--monitors` and `--binary` go with `--format aiger`"
    } else if args.format != Format::Aiger && args.assumption_output {
        "`--assumption-output` goes with `--format aiger`"
    } else if args.format != Format::C && args.out.is_some() {
        "`--out` goes with `--format c`; the other formats go to standard output"
    } else if !is_circuit && args.smallest {
        "`--smallest` goes with `--format c` or `aiger`"
    } else if !is_controller && args.original.path.is_some() {
        "`--original` goes with a controller: `--format c`, `aiger` or `slugs-json`"
    } else {
        return Ok(());
    };
    Err(Error::new(misuse))
}

fn print_spec(spec: &Spec, dialect: Dialect) -> Outcome {
    let conversion = convert(spec, dialect)?;
    print(&conversion.text)?;
    for text in &conversion.notes {
        note(&format!("note: {text}"));
    }
    Ok(Exit::Yes)
}

/// A controller that is to be written.
struct Export<'a> {
    args: &'a ExportArgs,
    spec: &'a Spec,
    /// The files that it was made from.
    sources: Vec<PathBuf>,
    synthesis: Synthesis,
    budget: Budget,
}

impl Export<'_> {
    fn with_circuit<T>(&self, finish: impl FnOnce(Extraction) -> T) -> T {
        let tie_breaks = if self.args.smallest {
            TieBreaks::GivenUp
        } else {
            TieBreaks::Kept
        };
        Progress::during(&self.budget, "writing the controller", || {
            finish(Extraction::new(&self.synthesis.controller, tie_breaks))
        })
    }
}

fn export_controller(
    args: &ExportArgs,
    spec: &Spec,
    write: fn(Export) -> Result<(), Error>,
) -> Outcome {
    let original =
        read_ranked_original(args.original.path.as_deref(), spec, &args.original.prefer)?;
    if let Some(folder) = &args.out {
        files::check_writable(folder)?;
    }
    let budget = begin_work_within(&args.limits);
    let Some(synthesis) = synthesise(spec, original.as_ref(), &budget)? else {
        return Ok(Exit::No);
    };
    write(Export {
        args,
        spec,
        sources: sources_of(spec, original.as_ref()),
        synthesis,
        budget,
    })?;
    Ok(Exit::Yes)
}

fn print_aiger(export: Export) -> Result<(), Error> {
    let args = export.args;
    let outputs = match args.monitors {
        Some(claim) => NetlistOutputs::Monitors(claim),
        None if args.assumption_output => NetlistOutputs::RepliesAndFaultFlag,
        None => NetlistOutputs::Replies,
    };
    let encoding = if args.binary {
        AigerEncoding::Binary
    } else {
        AigerEncoding::Ascii
    };
    let store = &export.synthesis.store;
    let netlist = export.with_circuit(|circuit| circuit.into_netlist(store, outputs));
    print_verbatim(&to_aiger(&netlist, encoding))?;
    Ok(())
}

fn write_c(export: Export) -> Result<(), Error> {
    let name = match &export.spec.document().module {
        Some(module) => module.clone(),
        None => files::stem_of(export.spec),
    };
    let circuit = export.with_circuit(|circuit| circuit.into_guarded_circuit());
    let program = to_c(&circuit, export.spec, &name);
    match &export.args.out {
        Some(folder) => write_c_files(&export, &program, folder),
        None => print_verbatim(program.single_file().as_bytes()).map(drop),
    }
}

fn write_c_files(export: &Export, program: &CProgram, folder: &Path) -> Result<(), Error> {
    let if_exists = export.args.if_exists();
    let header = folder.join(format!("{}.h", program.name));
    let source = folder.join(format!("{}.c", program.name));
    files::check_outputs(&[&header, &source], &export.sources, if_exists)?;
    files::write(&header, &program.header, if_exists)?;
    files::write(&source, &program.source_file(), if_exists)?;
    let header = tables::path(&header);
    let source = tables::path(&source);
    print(&format!("Written to {header} and {source}.\n"))?;
    Ok(())
}

fn print_slugs_json(mut export: Export) -> Result<(), Error> {
    let strategy = Progress::during(&export.budget, "writing the controller", || {
        to_slugs_json(&mut export.synthesis)
    })?;
    if !strategy.has_every_start {
        note(
            "note: the strategy has only the controller's own starts, \
             since with the others it would be too large",
        );
    }
    print_verbatim(format!("{}\n", strategy.json).as_bytes())?;
    Ok(())
}
