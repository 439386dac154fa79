//! Long logs, as a stream and with a loop.

use std::path::Path;
use std::{fs, io};

use crate::measure::{Measured, measure_fed};
use crate::{LIMIT, relent};

const CALM: &str = "0,0,0\n1,0,0\n0,0,1\n0,1,0\n";

pub fn report(scratch: &Path) -> io::Result<()> {
    let (spec, log) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/minepump.spectra"),
        scratch.join("stream.csv"),
    );
    let timed = |name: &str, arguments: &[&str], files: &[&Path], rows: String| {
        fs::write(&log, format!("highwater,methane,pump\n{rows}"))?;
        let Measured {
            seconds, peak_mib, ..
        } = measure_fed(&mut relent(arguments, files), Some(&log), LIMIT)?;
        println!("{name:<44} {seconds:>8.3} {peak_mib:>12.0}");
        io::Result::Ok(seconds)
    };
    println!("\n{:<44} {:>8} {:>12}", "logs", "seconds", "MiB");
    for steps in [1_000_000, 10_000_000] {
        timed(
            &format!("watch, {steps} steps"),
            &["watch", "--out"],
            &[scratch, &spec],
            CALM.repeat(steps / 4),
        )?;
    }
    let finite = timed(
        "check, 400000 steps",
        &["check"],
        &[&spec, &log],
        CALM.repeat(100_000),
    )?;
    let lasso = timed(
        "check, the same as a loop",
        &["check"],
        &[&spec, &log],
        format!("loop\n{}", CALM.repeat(100_000)),
    )?;
    println!("A loop takes {:.1} times as long", lasso / finite);
    Ok(())
}
