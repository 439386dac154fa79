//! `relent man` and `relent completions`, which are derived from the arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Cli;
use super::console::print_verbatim;
use super::{Exit, Outcome};
use crate::base::Error;

pub fn print_completions(shell: Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "relent", &mut script);
    print_verbatim(&script)?;
    Ok(Exit::Yes)
}

pub fn print_man_page() -> Outcome {
    let page = man_page().map_err(|cause| Error::new(cause.to_string()))?;
    print_verbatim(&page)?;
    Ok(Exit::Yes)
}

/// One page in roff, with a section for each subcommand.
fn man_page() -> io::Result<Vec<u8>> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name().to_uppercase();
        writeln!(page, ".SH \"RELENT {name}\"")?;
        page.extend(subsections(subcommand)?.bytes());
    }
    Ok(page)
}

/// What would be the page of `subcommand`, with its sections turned into subsections.
fn subsections(subcommand: &clap::Command) -> io::Result<String> {
    let manual = Man::new(subcommand.clone());
    let mut sections = Vec::new();
    manual.render_synopsis_section(&mut sections)?;
    manual.render_description_section(&mut sections)?;
    manual.render_options_section(&mut sections)?;
    manual.render_extra_section(&mut sections)?;
    Ok(String::from_utf8_lossy(&sections)
        .replace(".SH ", ".SS ")
        .replace(".SS EXTRA\nExample:", ".SS EXAMPLE"))
}
