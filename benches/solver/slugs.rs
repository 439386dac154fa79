//! Verdicts beside those of a `slugs` on the PATH.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::measure::{Measured, NO_VALUE, geometric_mean, least, measure};
use crate::{LIMIT, relent, stem};

/// How many bits a game in the slugs format declares.
fn bits_of(game: &str) -> usize {
    let declarations = game.lines().take_while(|line| *line != "[ENV_INIT]");
    let is_bit = |line: &&str| !["", "[INPUT]", "[OUTPUT]"].contains(line);
    declarations.filter(is_bit).count()
}

/// None if slugs was stopped at the limit.
fn verdict_of(slugs: &Measured) -> Option<&'static str> {
    if slugs.output.as_ref()?.contains("is realizable") {
        Some("realisable")
    } else {
        Some("unrealisable")
    }
}

/// Prints one row, and gives how many times as long slugs took, if it could be run.
fn report_file(spec: &Path, scratch: &Path) -> io::Result<Option<f64>> {
    let exported = relent(&["export", "--format", "slugs"], &[spec]).output()?;
    let ours = measure(&mut relent(&["check", "--json"], &[spec]), LIMIT)?;
    let verdict = ours.field("verdict");
    print!(
        "{:<44.44} {:>4} {verdict:>13} {:>8.3} {:>6} {:>5.0}",
        stem(spec),
        bits_of(&String::from_utf8_lossy(&exported.stdout)),
        ours.seconds,
        ours.field("games"),
        ours.peak_mib
    );
    if !exported.status.success() {
        return Ok(None);
    }
    let game = scratch.join("game.slugsin");
    fs::write(&game, &exported.stdout)?;
    let Ok(theirs) = measure(Command::new("slugs").arg(&game), LIMIT) else {
        return Ok(None);
    };
    let ratio = theirs.seconds / ours.seconds;
    print!(" {:>8.3} {ratio:>8.1}", theirs.seconds);
    match verdict_of(&theirs) {
        Some(their_verdict) => assert!(
            verdict == NO_VALUE || verdict == their_verdict,
            "slugs disagrees on {}",
            spec.display()
        ),
        None => print!("+"),
    }
    Ok(Some(ratio))
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    println!(
        "{:<44} {:>4} {:>13} {:>8} {:>6} {:>5} {:>8} {:>8}",
        "check", "bits", "verdict", "seconds", "games", "MiB", "slugs", "ratio"
    );
    let mut ratios = Vec::new();
    for spec in specs {
        if let Some(ratio) = report_file(spec, scratch)? {
            ratios.push(ratio);
        }
        println!();
    }
    if ratios.is_empty() {
        println!("There is no slugs on the PATH to compare with.");
        return Ok(());
    }
    println!(
        "slugs / relent: geometric mean {:.1}, least {:.1} (+ marks slugs stopped at {} s)",
        geometric_mean(&ratios),
        least(&ratios),
        LIMIT.as_secs()
    );
    Ok(())
}
