//! Times a whole process, and samples its peak memory where `/proc` tells it.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// Stands for a field that was not printed.
pub const NO_VALUE: &str = "-";

const SHORTEST_PAUSE: Duration = Duration::from_micros(100);
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

pub struct Measured {
    pub seconds: f64,
    pub peak_mib: f64,
    /// Both streams; `None` if the process was killed at the limit.
    pub output: Option<String>,
}

impl Measured {
    /// The first value of a field in the JSON that Relent printed.
    pub fn field(&self, name: &str) -> &str {
        let output = self.output.as_deref().unwrap_or_default();
        let Some((_, rest)) = output.split_once(&format!("\"{name}\": ")) else {
            return NO_VALUE;
        };
        let value = rest.split([',', '\n']).next().unwrap_or_default();
        value.trim_matches('"')
    }
}

pub fn peak_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let (_, rest) = status.split_once("VmHWM:")?;
    let kib: f64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}

fn once(command: &mut Command, input: Option<&Path>, limit: Duration) -> io::Result<Measured> {
    if let Some(input) = input {
        command.stdin(std::fs::File::open(input)?);
    }
    let mut log = tempfile::tempfile()?;
    command.stdout(log.try_clone()?).stderr(log.try_clone()?);
    let mut peak = 0.0;
    let started = Instant::now();
    let mut child = command.spawn()?;
    while child.try_wait()?.is_none() {
        if started.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            return Ok(Measured {
                seconds: limit.as_secs_f64(),
                peak_mib: peak,
                output: None,
            });
        }
        peak = peak_mib(child.id()).unwrap_or(peak);
        // The pause grows with the run, so that it adds about 1% to the time.
        std::thread::sleep((started.elapsed() / 100).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
    }
    let seconds = started.elapsed().as_secs_f64();
    let mut output = String::new();
    log.rewind()?;
    log.read_to_string(&mut output)?;
    Ok(Measured {
        seconds,
        peak_mib: peak,
        output: Some(output),
    })
}

/// One run, or the best of three if it takes under a second.
pub fn measure(command: &mut Command, limit: Duration) -> io::Result<Measured> {
    measure_fed(command, None, limit)
}

/// Like [`measure`], with a file on standard input.
pub fn measure_fed(
    command: &mut Command,
    input: Option<&Path>,
    limit: Duration,
) -> io::Result<Measured> {
    let mut best = once(command, input, limit)?;
    if best.seconds >= 1.0 {
        return Ok(best);
    }
    for _ in 0..2 {
        let again = once(command, input, limit)?;
        if again.seconds < best.seconds {
            best = again;
        }
    }
    Ok(best)
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    let sum_of_logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (sum_of_logarithms / ratios.len() as f64).exp()
}

pub fn least(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(f64::INFINITY, f64::min)
}
