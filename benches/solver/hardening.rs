//! The time of `harden`, against that of one game.

use std::io;
use std::path::PathBuf;

use crate::measure::measure;
use crate::{LIMIT, relent};

pub fn report(specs: &[PathBuf]) -> io::Result<()> {
    println!(
        "{:>8} {:>8} {:>6} {:>6}  harden",
        "check, s", "seconds", "ratio", "games"
    );
    for spec in specs {
        let check = measure(&mut relent(&["check", "--verdict-only"], &[spec]), LIMIT)?;
        let harden = measure(&mut relent(&["harden", "--json"], &[spec]), LIMIT)?;
        println!(
            "{:>8.3} {:>8.3} {:>6.1} {:>6}  {}",
            check.seconds,
            harden.seconds,
            harden.seconds / check.seconds,
            harden.field("games"),
            spec.display()
        );
    }
    Ok(())
}
