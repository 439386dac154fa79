//! Long logs, as a stream and with a loop.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use crate::measure::measure_fed;
use crate::{LIMIT, examples_folder, relent};

pub const HEADER: &str = "highwater,methane,pump\n";

/// Rows of a log that keep Minepump's assumptions.
pub fn calm_rows(steps: usize) -> String {
    "0,0,0\n1,0,0\n0,0,1\n0,1,0\n".repeat(steps / 4)
}

/// Runs `command` with `log` on its standard input, prints a row, and gives the seconds.
fn report_run(name: &str, mut command: Command, log: &Path) -> io::Result<f64> {
    let measured = measure_fed(&mut command, Some(log), LIMIT)?;
    println!(
        "{name:<44} {:>8.3} {:>12.0}",
        measured.seconds, measured.peak_mib
    );
    Ok(measured.seconds)
}

/// `watch` on a million rows, with and without time stamps, beside another build.
pub fn report_beside(baseline: &Path, scratch: &Path) -> io::Result<()> {
    let spec = examples_folder().join("minepump.spectra");
    let log = scratch.join("stream.csv");
    let rows = calm_rows(1_000_000);
    let stamped = rows.lines().enumerate();
    let stamped: String = stamped
        .map(|(time, row)| format!("{time}.25,{row}\n"))
        .collect();
    for (name, text) in [
        ("watch", format!("{HEADER}{rows}")),
        ("watch, with times", format!("time,{HEADER}{stamped}")),
    ] {
        fs::write(&log, text)?;
        let own = relent(&["watch", "--out"], &[scratch, &spec]);
        let mut other = Command::new(baseline);
        other.args(own.get_args());
        let ratio = report_run(name, own, &log)? / report_run("  the other build", other, &log)?;
        println!("  {ratio:.2} times as long");
    }
    Ok(())
}

pub fn report(scratch: &Path) -> io::Result<()> {
    let spec = examples_folder().join("minepump.spectra");
    let log = scratch.join("stream.csv");
    println!("\n{:<44} {:>8} {:>12}", "logs", "seconds", "MiB");
    for steps in [1_000_000, 10_000_000] {
        fs::write(&log, format!("{HEADER}{}", calm_rows(steps)))?;
        let watch = relent(&["watch", "--out"], &[scratch, &spec]);
        report_run(&format!("watch, {steps} steps"), watch, &log)?;
    }

    let check = || relent(&["check"], &[&spec, &log]);
    let rows = calm_rows(400_000);
    fs::write(&log, format!("{HEADER}{rows}"))?;
    let finite = report_run("check, 400000 steps", check(), &log)?;
    fs::write(&log, format!("{HEADER}loop\n{rows}"))?;
    let lasso = report_run("check, the same as a loop", check(), &log)?;
    println!("A loop takes {:.1} times as long", lasso / finite);
    Ok(())
}
