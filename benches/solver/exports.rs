//! The size of exported controllers, the time to export them, and the time of a step in C.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::client::{Client, output};
use crate::measure::{NO_VALUE, measure};
use crate::relent;

const LONGEST_EXPORT: Duration = Duration::from_secs(300);
const STEPS: usize = 2_000;

/// It plays the table `steps` again and again, and prints the state's bytes and a step's nanoseconds.
const DRIVER: &str = r#"#include <stdio.h>
#include <time.h>
#include "NAME.h"
static const NAME_inputs steps[] = {STEPS};
int main(void)
{
    const int rounds = 200, count = sizeof steps / sizeof steps[0];
    NAME_state state;
    NAME_outputs outputs;
    const clock_t start = clock();
    for (int round = 0; round < rounds; round++) {
        NAME_reset(&state);
        for (int step = 0; step < count; step++) {
            if (NAME_step(&state, &steps[step], &outputs) != 0) {
                return 1;
            }
        }
    }
    printf("%zu %f\n", sizeof state, 1e9 * (clock() - start) / CLOCKS_PER_SEC / rounds / count);
    return 0;
}
"#;

fn report_circuit(label: &str, spec: &Path, flags: &[&str], check: f64) -> io::Result<()> {
    let mut command = relent(&["export", "--format", "aiger"], &[spec]);
    let export = measure(command.args(flags), LONGEST_EXPORT)?;
    let printed = export.output.unwrap_or_default();
    let header = printed.lines().find(|line| line.starts_with("aag "));
    let numbers: Vec<&str> = header.unwrap_or_default().split(' ').collect();
    let number = |position: usize| numbers.get(position).copied().unwrap_or(NO_VALUE);
    println!(
        "  {label:<20} {:>6} gates, {:>3} latches, in {:.2} s: {:.0} times check --verdict-only",
        number(5),
        number(3),
        export.seconds,
        export.seconds / check
    );
    Ok(())
}

/// What `command` prints, or an error if it fails.
fn printed_by(command: &mut Command) -> io::Result<String> {
    let outcome = command.output()?;
    if !outcome.status.success() {
        let complaint = String::from_utf8_lossy(&outcome.stderr);
        return Err(io::Error::other(format!("{command:?} failed: {complaint}")));
    }
    Ok(String::from_utf8_lossy(&outcome.stdout).into_owned())
}

/// The inputs of a trace as C initialisers. `None` unless all are Boolean.
fn initialisers(trace: &str, circuit: &str) -> Option<String> {
    let mut lines = trace.lines();
    let columns: Vec<&str> = lines.next()?.split(',').collect();
    let mut positions = Vec::new();
    for symbol in circuit.lines().filter(|line| line.starts_with('i')) {
        let (_, name) = symbol.split_once(' ')?;
        positions.push(columns.iter().position(|&column| column == name)?);
    }
    let mut text = String::new();
    for line in lines {
        let values: Vec<&str> = line.split(',').collect();
        let inputs: Vec<&str> = positions.iter().map(|&position| values[position]).collect();
        text += &format!("{{{}}},\n", inputs.join(", "));
    }
    Some(text)
}

fn median_nanoseconds_of_run(spec: &Path, trace: &str, scratch: &Path) -> io::Result<f64> {
    let mut lines = trace.lines();
    let mut client = Client::start(spec, &[], lines.next().unwrap_or_default(), scratch)?;
    let mut times = Vec::new();
    for row in lines {
        times.push(client.step(row)?.seconds * 1e9);
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

fn report_c(spec: &Path, scratch: &Path) -> io::Result<()> {
    let folder = tempfile::tempdir_in(scratch)?;
    let folder = folder.path();
    printed_by(&mut relent(
        &["export", "--format", "c", "--out"],
        &[folder, spec],
    ))?;
    let Some(file) = folder.read_dir()?.next() else {
        return Err(io::Error::other("no file was written"));
    };
    let name = crate::stem(&file?.path());
    let shell = |line: &str| printed_by(Command::new("sh").args(["-c", line]).current_dir(folder));
    let sizes = shell(&format!(
        "gcc -Os -c {name}.c -o code.o && size code.o | tail -1"
    ))?;
    let code_bytes = sizes.split_whitespace().nth(3).unwrap_or(NO_VALUE);
    println!("  C with gcc -Os: {code_bytes} bytes of code and constants");

    let trace = output(&["simulate", "--steps", &STEPS.to_string()], spec)?;
    let circuit = output(&["export", "--format", "aiger", "--smallest"], spec)?;
    let Some(steps) = initialisers(&trace, &circuit) else {
        return Ok(());
    };
    let driver = DRIVER.replace("STEPS", &steps).replace("NAME", &name);
    fs::write(folder.join("bench-driver.c"), driver)?;
    let figures = shell("gcc -Os bench-driver.c code.o && ./a.out")?;
    let (state_bytes, nanoseconds) = figures.trim().split_once(' ').unwrap_or_default();
    let nanoseconds: f64 = nanoseconds.parse().map_err(io::Error::other)?;
    let of_run = median_nanoseconds_of_run(spec, &trace, scratch)?;
    println!(
        "  {state_bytes} bytes of state; a step takes {nanoseconds:.0} ns, and {:.0} times as long in run",
        of_run / nanoseconds
    );
    Ok(())
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    for spec in specs {
        println!("{}", spec.display());
        let mut check = relent(&["check", "--verdict-only"], &[spec]);
        let check = measure(&mut check, LONGEST_EXPORT)?.seconds;
        report_circuit("as run", spec, &[], check)?;
        report_circuit("smallest", spec, &["--smallest"], check)?;
        let hardened = scratch.join("hardened");
        printed_by(&mut relent(
            &["harden", "--force", "--out"],
            &[&hardened, spec],
        ))?;
        report_circuit("hardened, as run", &hardened, &[], check)?;
        report_circuit("hardened, smallest", &hardened, &["--smallest"], check)?;
        report_c(spec, scratch)?;
    }
    Ok(())
}
