//! How soon the controller is ready, and how long a step and a hand-over take, as a client of
//! `relent run` sees them.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};
use std::time::Instant;

use crate::measure::{measure, peak_mib};
use crate::{LIMIT, relent};

const STEPS: usize = 1_000_000;
const HAND_OVERS: usize = 5;
/// Each run for a hand-over is healthy for this many steps more than the one before.
const HEALTHY_STEPS: usize = 20;
const MOST_RANDOM_STEPS: usize = 100;

struct Client {
    child: Child,
    inputs: ChildStdin,
    answers: BufReader<ChildStdout>,
}

struct Answer {
    seconds: f64,
    is_hand_over: bool,
}

impl Client {
    fn start(spec: &Path, header: &str, scratch: &Path) -> io::Result<Self> {
        let mut child = relent(&["run", "--out"], &[scratch, spec])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let mut inputs = child.stdin.take().expect("it is piped");
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        writeln!(inputs, "{header}")?;
        Ok(Self {
            child,
            inputs,
            answers,
        })
    }

    fn step(&mut self, row: &str) -> io::Result<Answer> {
        let started = Instant::now();
        self.inputs.write_all(format!("{row}\n").as_bytes())?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        Ok(Answer {
            seconds: started.elapsed().as_secs_f64(),
            is_hand_over: answer.contains("\"adapted\""),
        })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}

/// A run in which the environment keeps its assumptions, as CSV.
struct HealthyRun<'a> {
    header: &'a str,
    rows: &'a [&'a str],
}

fn output(arguments: &[&str], spec: &Path) -> io::Result<String> {
    let printed = relent(arguments, &[spec]).output()?.stdout;
    Ok(String::from_utf8_lossy(&printed).into_owned())
}

fn report_steps(spec: &Path, run: &HealthyRun, scratch: &Path) -> io::Result<()> {
    let check = measure(&mut relent(&["check", "--verdict-only"], &[spec]), LIMIT)?.seconds;
    let mut client = Client::start(spec, run.header, scratch)?;
    let ready = client.step(run.rows[0])?.seconds;
    let mut microseconds = Vec::new();
    let mut memory = Vec::new();
    for quarter in run.rows[1..].chunks(STEPS / 4) {
        for row in quarter {
            microseconds.push(client.step(row)?.seconds * 1e6);
        }
        if let Some(peak) = peak_mib(client.child.id()) {
            memory.push(peak.round());
        }
    }
    microseconds.sort_by(f64::total_cmp);
    println!(
        "  ready in {ready:.3} s, {:.1} times check --verdict-only",
        ready / check
    );
    println!(
        "  a step: {:.0} µs in the median, {:.0} µs at the 99th percentile",
        microseconds[microseconds.len() / 2],
        microseconds[microseconds.len() * 99 / 100]
    );
    println!("  peak MiB after each quarter of {STEPS} steps: {memory:?}");
    Ok(())
}

/// Times the hand-overs that come when random inputs break into a healthy run.
fn report_hand_overs(spec: &Path, run: &HealthyRun, scratch: &Path) -> io::Result<()> {
    let mut times = Vec::new();
    for attempt in 1..=HAND_OVERS {
        let mut random = fastrand::Rng::with_seed(attempt as u64);
        let mut rows = run.rows[..HEALTHY_STEPS * attempt].to_vec();
        for _ in 0..MOST_RANDOM_STEPS {
            rows.push(run.rows[random.usize(..run.rows.len())]);
        }
        let mut client = Client::start(spec, run.header, scratch)?;
        for row in rows {
            let answer = client.step(row)?;
            if answer.is_hand_over {
                times.push(format!("{:.2}", answer.seconds));
                break;
            }
        }
    }
    println!("  hand-overs, in seconds: {}", times.join(" "));
    Ok(())
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    for spec in specs {
        println!("{}", spec.display());
        let trace = output(&["simulate", "--steps", &STEPS.to_string()], spec)?;
        let lines: Vec<&str> = trace.lines().collect();
        if lines.len() <= STEPS {
            println!("  there is no healthy run of {STEPS} steps");
            continue;
        }
        let run = HealthyRun {
            header: lines[0],
            rows: &lines[1..],
        };
        report_steps(spec, &run, scratch)?;
        report_hand_overs(spec, &run, scratch)?;
        let circuit = output(&["export", "--format", "aiger", "--time-limit", "30"], spec)?;
        println!(
            "  circuit (nodes, inputs, latches, outputs, gates): {}",
            circuit.lines().next().unwrap_or("none in 30 s")
        );
    }
    Ok(())
}
