//! How long hand-overs take when one kind of fault follows another, and how late an answer can be
//! under a deadline.
//!
//! A run starts healthy. Then each step changes one value of the step before at random, which now and
//! then breaks an assumption that has not broken yet.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::client::{Answer, Client, output};

const RUNS: u64 = 3;
const HAND_OVERS: usize = 8;
const HEALTHY_STEPS: usize = 20;
const MOST_RANDOM_STEPS: usize = 5_000;
const LONGEST_RUN: Duration = Duration::from_secs(40);
const DEADLINE: &str = "0.05";

/// The answers to the random steps of one run, up to its last hand-over.
fn faulty_run(spec: &Path, flags: &[&str], seed: u64, scratch: &Path) -> io::Result<Vec<Answer>> {
    let healthy = output(&["simulate", "--steps", "200"], spec)?;
    let lines: Vec<&str> = healthy.lines().collect();
    let Some((header, rows)) = lines.split_first() else {
        return Ok(Vec::new());
    };
    let mut client = Client::start(spec, flags, header, scratch)?;
    let mut values = Vec::new();
    for row in rows.iter().take(HEALTHY_STEPS) {
        client.step(row)?;
        values = row.split(',').collect();
    }

    let mut random = Rng::with_seed(seed);
    let mut answers = Vec::new();
    let mut hand_overs = 0;
    let started = Instant::now();
    while hand_overs < HAND_OVERS
        && answers.len() < MOST_RANDOM_STEPS
        && started.elapsed() < LONGEST_RUN
    {
        let other_row: Vec<&str> = rows[random.usize(..rows.len())].split(',').collect();
        let column = random.usize(..values.len());
        values[column] = other_row[column];
        let answer = client.step(&values.join(","))?;
        if answer.is_hand_over {
            hand_overs += 1;
        }
        answers.push(answer);
    }
    Ok(answers)
}

fn report_hand_overs(spec: &Path, scratch: &Path) -> io::Result<()> {
    for seed in 1..=RUNS {
        let mut answers = faulty_run(spec, &[], seed, scratch)?;
        answers.retain(|answer| answer.is_hand_over);
        let (Some(first), Some(last)) = (answers.first(), answers.last()) else {
            continue;
        };
        let times: Vec<String> = answers
            .iter()
            .map(|answer| format!("{:.2}", answer.seconds))
            .collect();
        println!(
            "  hand-overs, in seconds: {}; the last over the first: {:.1}",
            times.join(" "),
            last.seconds / first.seconds
        );
    }
    Ok(())
}

fn report_deadline(spec: &Path, scratch: &Path) -> io::Result<()> {
    let answers = faulty_run(spec, &["--deadline", DEADLINE], 1, scratch)?;
    let slowest = answers
        .iter()
        .map(|answer| answer.seconds)
        .fold(0.0, f64::max);
    let late = answers.iter().filter(|answer| answer.is_from_stand_in);
    let hand_overs = answers.iter().filter(|answer| answer.is_hand_over);
    println!(
        "  with --deadline {DEADLINE}: the slowest of {} answers took {slowest:.3} s; \
         {} came from the stand-in, through {} hand-overs",
        answers.len(),
        late.count(),
        hand_overs.count()
    );
    Ok(())
}

pub fn report(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    for spec in specs {
        println!("{}", spec.display());
        report_hand_overs(spec, scratch)?;
        report_deadline(spec, scratch)?;
    }
    Ok(())
}
