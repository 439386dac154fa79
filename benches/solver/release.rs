//! This build beside another, in one run.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::measure;
use crate::{LIMIT, relent};

/// Quicker files measure little but the start of a process.
const LEAST_SECONDS: f64 = 0.1;

pub fn baseline() -> Option<PathBuf> {
    std::env::var_os("RELENT_BASELINE").map(PathBuf::from)
}

pub fn beside(baseline: &Path, specs: &[PathBuf]) -> io::Result<()> {
    println!("{:<60} {:>8} {:>8} {:>6} {:>6}", "check --verdict-only", "baseline", "seconds", "ratio", "memory");
    let (arguments, mut ratios) = (["check", "--json", "--verdict-only"], Vec::new());
    for spec in specs {
        let old = measure(Command::new(baseline).args(arguments).arg(spec), LIMIT)?;
        let new = measure(&mut relent(&arguments, &[spec]), LIMIT)?;
        let verdicts = [old.field("verdict"), new.field("verdict")];
        assert!(verdicts[0] == verdicts[1] || verdicts.contains(&"-"), "the builds disagree on {}", spec.display());
        if old.seconds > LEAST_SECONDS {
            let (name, ratio) = (spec.file_stem().unwrap_or_default().to_string_lossy(), old.seconds / new.seconds);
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
    println!("baseline / this build, on {} files: geometric mean {mean:.2}, least {least:.2}", ratios.len());
    Ok(())
}
