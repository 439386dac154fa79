//! How soon the controller is ready, and how long a step takes, as a client of `relent run` sees it.

use std::io;
use std::path::{Path, PathBuf};

use crate::client::{Client, output};
use crate::measure::{measure, peak_mib};
use crate::{LIMIT, relent};

const STEPS: usize = 1_000_000;

/// A run in which the environment keeps its assumptions, as CSV.
struct HealthyRun<'a> {
    header: &'a str,
    rows: &'a [&'a str],
}

fn report_steps(spec: &Path, run: &HealthyRun, scratch: &Path) -> io::Result<()> {
    let check = measure(&mut relent(&["check", "--verdict-only"], &[spec]), LIMIT)?.seconds;
    let mut client = Client::start(spec, &[], run.header, scratch)?;
    let ready = client.step(run.rows[0])?.seconds;
    let mut microseconds = Vec::new();
    let mut memory = Vec::new();
    for quarter in run.rows[1..].chunks(STEPS / 4) {
        for row in quarter {
            microseconds.push(client.step(row)?.seconds * 1e6);
        }
        if let Some(peak) = peak_mib(client.process_id()) {
            memory.push(peak.round());
        }
    }
    microseconds.sort_by(f64::total_cmp);
    println!(
        "  ready in {ready:.3} s, {:.1} times check --verdict-only",
        ready / check
    );
    println!(
        "  a step: {:.0} µs in the median, {:.0} µs at the 99th percentile",
        microseconds[microseconds.len() / 2],
        microseconds[microseconds.len() * 99 / 100]
    );
    println!("  peak MiB after each quarter of {STEPS} steps: {memory:?}");
    Ok(())
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    for spec in specs {
        println!("{}", spec.display());
        let trace = output(&["simulate", "--steps", &STEPS.to_string()], spec)?;
        let lines: Vec<&str> = trace.lines().collect();
        if lines.len() <= STEPS {
            println!("  there is no healthy run of {STEPS} steps");
            continue;
        }
        let run = HealthyRun {
            header: lines[0],
            rows: &lines[1..],
        };
        report_steps(spec, &run, scratch)?;
    }
    Ok(())
}
