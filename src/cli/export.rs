//! `relent export`.

use super::args::{Export, Format};
use super::check::controller_of;
use super::console::{Progress, print, print_verbatim};
use super::{Exit, Outcome, read_spec};
use crate::base::Error;
use crate::controller::{extract, to_aiger, to_c, to_slugs_json};
use crate::files;
use crate::spec::Spec;
use crate::syntax::{printed, to_slugs, to_structured_slugs};

pub fn run(args: &Export) -> Outcome {
    if args.format != Format::Aiger && (args.binary || args.monitors.is_some()) {
        return Err(Error::new(
            "`--monitors` and `--binary` go with `--format aiger`",
        ));
    }
    let spec = read_spec(&args.spec)?;
    match args.format {
        Format::Slugs => print(&to_slugs(&spec)?)?,
        Format::Structuredslugs => print(&to_structured_slugs(&spec)?)?,
        Format::Spectra => print(&printed(&spec))?,
        _ => return export_controller(args, &spec),
    }
    Ok(Exit::Yes)
}

fn export_controller(args: &Export, spec: &Spec) -> Outcome {
    let budget = args.limits.start();
    let Some((store, controller)) = controller_of(spec, &budget)? else {
        return Ok(Exit::No);
    };
    let machine = || extract(&store, &controller, args.monitors);
    let name = spec
        .scope
        .main
        .document
        .module
        .clone()
        .unwrap_or_else(|| files::stem_of(spec));
    let bytes = Progress::during(&budget, "writing the controller", || match args.format {
        Format::Aiger => Ok(to_aiger(&machine(), args.binary)),
        Format::C => Ok(to_c(&machine(), &name).into_bytes()),
        _ => to_slugs_json(&controller).map(|strategy| format!("{strategy}\n").into_bytes()),
    })?;
    print_verbatim(&bytes).map(|()| Exit::Yes)
}
