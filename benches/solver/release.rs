//! This build beside another, in one run.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::measure::measure;
use crate::{LIMIT, relent};

/// Quicker files measure little but the start of a process.
const LEAST_SECONDS: f64 = 0.1;
const SEARCH_LIMIT: Duration = Duration::from_secs(120);

pub fn baseline() -> Option<PathBuf> {
    std::env::var_os("RELENT_BASELINE").map(PathBuf::from)
}

pub fn beside(baseline: &Path, specs: &[PathBuf]) -> io::Result<()> {
    println!(
        "{:<60} {:>8} {:>8} {:>6} {:>6}",
        "check --verdict-only", "baseline", "seconds", "ratio", "memory"
    );
    let (arguments, mut ratios) = (["check", "--json", "--verdict-only"], Vec::new());
    for spec in specs {
        let old = measure(Command::new(baseline).args(arguments).arg(spec), LIMIT)?;
        let new = measure(&mut relent(&arguments, &[spec]), LIMIT)?;
        let verdicts = [old.field("verdict"), new.field("verdict")];
        assert!(
            verdicts[0] == verdicts[1] || verdicts.contains(&"-"),
            "the builds disagree on {}",
            spec.display()
        );
        if old.seconds > LEAST_SECONDS {
            let (name, ratio) = (
                spec.file_stem().unwrap_or_default().to_string_lossy(),
                old.seconds / new.seconds,
            );
            println!(
                "{name:<60.60} {:>8.2} {:>8.2} {ratio:>6.2} {:>6.1} {}",
                old.seconds,
                new.seconds,
                new.peak_mib / old.peak_mib,
                verdicts[1]
            );
            ratios.extend((verdicts != ["-"; 2]).then_some(ratio));
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    println!(
        "baseline / this build, on {} files: geometric mean {mean:.2}, least {least:.2}",
        ratios.len()
    );
    Ok(())
}

/// The first solution and the first 20 families, for each file beside one of `specs` whose name starts with `trace`.
pub fn searches_beside(baseline: &Path, specs: &[PathBuf]) -> io::Result<()> {
    println!(
        "{:<44} {:>8} {:>8} {:>6} {:>6} {:>8}",
        "adapt", "baseline", "seconds", "ratio", "memory", "plain"
    );
    for spec in specs {
        let folder = spec.parent().unwrap_or(Path::new("."));
        let mut traces = folder
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        traces.retain(|path| {
            path.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with("trace"))
        });
        traces.sort();
        for trace in traces {
            for most in ["1", "20"] {
                let arguments = [
                    "adapt",
                    "--json",
                    "--variants",
                    "1",
                    "--max-solutions",
                    most,
                ];
                let old = measure(
                    Command::new(baseline).args(arguments).args([spec, &trace]),
                    SEARCH_LIMIT,
                )?;
                let new = measure(&mut relent(&arguments, &[spec, &trace]), SEARCH_LIMIT)?;
                let plain = (most == "1").then(|| {
                    measure(
                        relent(&arguments, &[spec, &trace]).args(["--form", "plain"]),
                        SEARCH_LIMIT,
                    )
                });
                let plain = plain
                    .transpose()?
                    .map(|plain| format!("{:.2}", plain.seconds))
                    .unwrap_or_default();
                let [study, run] = [folder, &trace]
                    .map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
                println!(
                    "{:<44} {:>8.2} {:>8.2} {:>6.2} {:>6.1} {plain:>8}",
                    format!("{study} {run}, {most} at most"),
                    old.seconds,
                    new.seconds,
                    old.seconds / new.seconds,
                    new.peak_mib / old.peak_mib
                );
                if new.field("complete") == "true" {
                    break;
                }
            }
        }
    }
    Ok(())
}
