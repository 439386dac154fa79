//! How soon the controller is ready, and how long a step and a hand-over take, as a client of `relent run` sees them.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};
use std::time::Instant;

use crate::measure::{measure, peak_mib};
use crate::{LIMIT, relent};

const STEPS: usize = 1_000_000;
const RUNS: usize = 5;

struct Client {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Client {
    fn start(spec: &Path, header: &str, scratch: &Path) -> io::Result<Self> {
        let mut child = relent(&["run", "--out"], &[scratch, spec])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        writeln!(child.stdin.as_ref().expect("it is piped"), "{header}")?;
        Ok(Self { child, answers })
    }

    /// The seconds until the answer, and whether an adaptation gave it.
    fn step(&mut self, row: &str) -> io::Result<(f64, bool)> {
        let (started, mut answer) = (Instant::now(), String::new());
        self.child
            .stdin
            .as_ref()
            .expect("it is piped")
            .write_all(format!("{row}\n").as_bytes())?;
        self.answers.read_line(&mut answer)?;
        Ok((
            started.elapsed().as_secs_f64(),
            answer.contains("\"adapted\""),
        ))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn output(arguments: &[&str], spec: &Path) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&relent(arguments, &[spec]).output()?.stdout).into_owned())
}

/// The time of each hand-over that comes when random inputs break into a healthy run.
fn hand_overs(spec: &Path, rows: &[&str], scratch: &Path) -> io::Result<Vec<String>> {
    let mut times = Vec::new();
    for run in 1..=RUNS {
        let (mut client, mut random) = (
            Client::start(spec, rows[0], scratch)?,
            fastrand::Rng::with_seed(run as u64),
        );
        let healthy = rows[1..=20 * run].iter().copied();
        for row in
            healthy.chain(std::iter::repeat_with(|| rows[random.usize(1..rows.len())]).take(100))
        {
            if let (seconds, true) = client.step(row)? {
                times.push(format!("{seconds:.2}"));
                break;
            }
        }
    }
    Ok(times)
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    for spec in specs {
        let check = measure(&mut relent(&["check", "--verdict-only"], &[spec]), LIMIT)?.seconds;
        let trace = output(&["simulate", "--steps", &STEPS.to_string()], spec)?;
        let rows: Vec<&str> = trace.lines().collect();
        if rows.len() <= STEPS {
            println!(
                "{}: there is no healthy run of {STEPS} steps",
                spec.display()
            );
            continue;
        }
        let mut client = Client::start(spec, rows[0], scratch)?;
        let (ready, mut times, mut memory) = (client.step(rows[1])?.0, Vec::new(), Vec::new());
        for part in rows[2..].chunks(STEPS / 4) {
            part.iter()
                .try_for_each(|row| client.step(row).map(|answer| times.push(answer.0 * 1e6)))?;
            memory.extend(peak_mib(client.child.id()).map(f64::round));
        }
        times.sort_by(f64::total_cmp);
        println!(
            "{}\n  ready in {ready:.3} s, {:.1} times check --verdict-only",
            spec.display(),
            ready / check
        );
        println!(
            "  a step: {:.0} µs in the median, {:.0} µs at the 99th percentile",
            times[times.len() / 2],
            times[times.len() * 99 / 100]
        );
        println!("  peak MiB after each quarter of {STEPS} steps: {memory:?}");
        println!(
            "  hand-overs, in seconds: {}",
            hand_overs(spec, &rows, scratch)?.join(" ")
        );
        let circuit = output(&["export", "--format", "aiger", "--time-limit", "30"], spec)?;
        println!(
            "  circuit (nodes, inputs, latches, outputs, gates): {}",
            circuit.lines().next().unwrap_or("none in 30 s")
        );
    }
    Ok(())
}
