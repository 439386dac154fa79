//! Times a whole process, and samples its peak memory where `/proc` tells it.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

pub struct Measured {
    pub seconds: f64,
    pub peak_mib: f64,
    /// Both streams; `None` if the process was killed at the limit.
    pub output: Option<String>,
}

pub fn peak_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib: f64 = status
        .split("VmHWM:")
        .nth(1)?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kib / 1024.0)
}

fn once(command: &mut Command, input: Option<&Path>, limit: Duration) -> io::Result<Measured> {
    if let Some(input) = input {
        command.stdin(std::fs::File::open(input)?);
    }
    let (mut log, started, mut peak) = (tempfile::tempfile()?, Instant::now(), 0.0);
    let mut child = command
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?)
        .spawn()?;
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
        std::thread::sleep(
            (started.elapsed() / 100).clamp(Duration::from_micros(100), Duration::from_millis(10)),
        );
    }
    let (seconds, mut output) = (started.elapsed().as_secs_f64(), String::new());
    log.rewind()?;
    log.read_to_string(&mut output)?;
    Ok(Measured {
        seconds,
        peak_mib: peak,
        output: Some(output),
    })
}

/// One run, or the best of three if it is short.
pub fn measure(command: &mut Command, limit: Duration) -> io::Result<Measured> {
    measure_fed(command, None, limit)
}

pub fn measure_fed(
    command: &mut Command,
    input: Option<&Path>,
    limit: Duration,
) -> io::Result<Measured> {
    let mut best = once(command, input, limit)?;
    for _ in 0..if best.seconds < 1.0 { 2 } else { 0 } {
        best = std::cmp::min_by(best, once(command, input, limit)?, |a, b| {
            a.seconds.total_cmp(&b.seconds)
        });
    }
    Ok(best)
}

impl Measured {
    /// The first value of a field in the JSON that Relent printed.
    pub fn field(&self, name: &str) -> &str {
        let rest = self
            .output
            .as_deref()
            .and_then(|output| output.split(&format!("\"{name}\": ")).nth(1));
        rest.and_then(|rest| rest.split([',', '\n']).next())
            .map_or("-", |value| value.trim_matches('"'))
    }
}
