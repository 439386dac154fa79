//! Searches on the examples, and how their cost grows with the length of the trace.

use std::path::Path;
use std::{fs, io};

use crate::logs::{HEADER, calm_rows};
use crate::measure::{Measured, measure};
use crate::{LIMIT, examples_folder, relent, specifications, stem};

const WAITING_SPEC: &str = "module Track env boolean blocked; sys Int(0..31) place;
    asm GF !blocked;
    gar place = 0;
    gar alw next(place) <= place + 1 & next(place) >= place - 1;
    gar alw next(blocked) -> next(place) = place;
    gar GF place = 0; gar GF place = 31;";

fn report_search(name: &str, method: &str, spec: &Path, trace: &Path) -> io::Result<Measured> {
    let mut command = relent(&["adapt", "--json", "--method", method], &[spec, trace]);
    let measured = measure(&mut command, LIMIT)?;
    println!(
        "{:<44} {:>8.3} {:>6} {:>5.0}",
        format!("{name}, {method}"),
        measured.seconds,
        measured.field("games"),
        measured.peak_mib
    );
    Ok(measured)
}

fn report_late_fault(minepump: &Path, steps: usize, scratch: &Path) -> io::Result<Measured> {
    let log = scratch.join("long.csv");
    fs::write(&log, format!("{HEADER}{}1,1,0\n", calm_rows(steps)))?;
    report_search(
        &format!("minepump with {steps} steps"),
        "guided",
        minepump,
        &log,
    )
}

/// The time to the first plain solution for a wait that never ends, with a long patience against a
/// short one.
fn report_patience(scratch: &Path) -> io::Result<()> {
    let spec = scratch.join("waiting");
    fs::write(&spec, WAITING_SPEC)?;
    let log = scratch.join("waiting.csv");
    fs::write(&log, "blocked\nloop\n1\n")?;
    let mut seconds = Vec::new();
    for patience in ["5", "1000"] {
        let mut command = relent(
            &["adapt", "--form", "plain", "--max-solutions", "1"],
            &[&spec, &log],
        );
        command.args(["--patience", patience]);
        seconds.push(measure(&mut command, LIMIT)?.seconds);
    }
    println!(
        "A patience of 1000 and not 5: {:.1} times the time",
        seconds[1] / seconds[0]
    );
    Ok(())
}

pub fn report(scratch: &Path) -> io::Result<()> {
    println!(
        "\n{:<44} {:>8} {:>6} {:>5}",
        "adapt", "seconds", "games", "MiB"
    );
    for spec in specifications(&examples_folder())? {
        report_search(&stem(&spec), "guided", &spec, &spec.with_extension("csv"))?;
    }
    let minepump = examples_folder().join("minepump.spectra");
    let incident = minepump.with_extension("csv");
    report_search("minepump", "breadth-first", &minepump, &incident)?;

    let short = report_late_fault(&minepump, 100_000, scratch)?;
    let long = report_late_fault(&minepump, 1_000_000, scratch)?;
    println!(
        "Ten times the steps: {:.1} times the time, {:.1} times the memory",
        long.seconds / short.seconds,
        long.peak_mib / short.peak_mib
    );
    report_patience(scratch)
}
