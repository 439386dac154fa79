//! This build beside another, in one run.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::measure::{Measured, NO_VALUE, geometric_mean, least, measure};
use crate::{LIMIT, relent, stem};

/// Quicker files measure little but the start of a process.
const LEAST_SECONDS: f64 = 0.1;
const SEARCH_LIMIT: Duration = Duration::from_secs(120);

pub fn binary() -> Option<PathBuf> {
    std::env::var_os("RELENT_BASELINE").map(PathBuf::from)
}

/// One command, as each build ran it.
struct Comparison {
    old: Measured,
    new: Measured,
}

impl Comparison {
    fn run(
        baseline: &Path,
        arguments: &[&str],
        files: &[&Path],
        limit: Duration,
    ) -> io::Result<Self> {
        Ok(Self {
            old: measure(Command::new(baseline).args(arguments).args(files), limit)?,
            new: measure(&mut relent(arguments, files), limit)?,
        })
    }

    fn speed_up(&self) -> f64 {
        self.old.seconds / self.new.seconds
    }

    fn columns(&self) -> String {
        format!(
            "{:>8.2} {:>8.2} {:>6.2} {:>6.1}",
            self.old.seconds,
            self.new.seconds,
            self.speed_up(),
            self.new.peak_mib / self.old.peak_mib
        )
    }
}

pub fn report_verdicts(baseline: &Path, specs: &[PathBuf]) -> io::Result<()> {
    println!(
        "{:<60} {:>8} {:>8} {:>6} {:>6}",
        "check --verdict-only", "baseline", "seconds", "ratio", "memory"
    );
    let arguments = ["check", "--json", "--verdict-only"];
    let mut ratios = Vec::new();
    for spec in specs {
        let comparison = Comparison::run(baseline, &arguments, &[spec], LIMIT)?;
        let old_verdict = comparison.old.field("verdict");
        let new_verdict = comparison.new.field("verdict");
        assert!(
            old_verdict == new_verdict || old_verdict == NO_VALUE || new_verdict == NO_VALUE,
            "the builds disagree on {}",
            spec.display()
        );
        if comparison.old.seconds <= LEAST_SECONDS {
            continue;
        }
        println!(
            "{:<60.60} {} {new_verdict}",
            stem(spec),
            comparison.columns()
        );
        if old_verdict != NO_VALUE || new_verdict != NO_VALUE {
            ratios.push(comparison.speed_up());
        }
    }
    println!(
        "baseline / this build, on {} files: geometric mean {:.2}, least {:.2}",
        ratios.len(),
        geometric_mean(&ratios),
        least(&ratios)
    );
    Ok(())
}

/// The files in `folder` whose names start with `trace`.
fn traces_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut traces = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if stem(&path).starts_with("trace") {
            traces.push(path);
        }
    }
    traces.sort();
    Ok(traces)
}

/// Times the first solution in both forms, and then the first 20 families if there are more.
fn report_search(baseline: &Path, name: &str, files: &[&Path]) -> io::Result<()> {
    let at_most = |solutions| {
        [
            "adapt",
            "--json",
            "--variants",
            "1",
            "--max-solutions",
            solutions,
        ]
    };
    let first = Comparison::run(baseline, &at_most("1"), files, SEARCH_LIMIT)?;
    let plain = measure(
        relent(&at_most("1"), files).args(["--form", "plain"]),
        SEARCH_LIMIT,
    )?;
    let label = format!("{name}, 1 at most");
    println!("{label:<44} {} {:>8.2}", first.columns(), plain.seconds);
    if first.new.field("complete") != "true" {
        let twenty = Comparison::run(baseline, &at_most("20"), files, SEARCH_LIMIT)?;
        let label = format!("{name}, 20 at most");
        println!("{label:<44} {}", twenty.columns());
    }
    Ok(())
}

/// Searches with each trace that lies beside one of `specs`.
pub fn report_searches(baseline: &Path, specs: &[PathBuf]) -> io::Result<()> {
    println!(
        "{:<44} {:>8} {:>8} {:>6} {:>6} {:>8}",
        "adapt", "baseline", "seconds", "ratio", "memory", "plain"
    );
    for spec in specs {
        let folder = spec.parent().unwrap_or(Path::new("."));
        for trace in traces_in(folder)? {
            let name = format!("{} {}", stem(folder), stem(&trace));
            report_search(baseline, &name, &[spec, &trace])?;
        }
    }
    Ok(())
}
