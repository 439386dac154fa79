//! One random run in every layout, read from arbitrary pieces.

use std::ops::Range;

use fastrand::Rng;
use itertools::Itertools;

use super::decode::Decoder;
use crate::base::Error;
use crate::spec::Spec;
use crate::trace::{Cell, Pace, ReadOptions, Reader, Trace, UNKNOWN};

const SPEC: &str = "env boolean[2] req; env Int(2..9) level; sys {IDLE, BUSY, OFF} mode;";

/// Names and values, step by step.
type Run = Vec<Vec<(String, String)>>;

fn lines(run: &Run, step: impl Fn(usize, &[(String, String)]) -> String) -> String {
    run.iter()
        .enumerate()
        .map(|(time, values)| step(time, values) + "\n")
        .collect()
}

fn dump(run: &Run) -> String {
    let head = "$scope module m $end $var wire 1 0 req [0] $end $var wire 1 1 req [1] $end $var real 1 2 level $end $var string 1 3 mode $end";
    let change = |(code, (_, value)): (usize, &(String, String))| match code {
        0 | 1 => format!("{}{code}", u8::from(value == "true")),
        _ => format!("{}{value} {code}", ["r", "s"][code - 2]),
    };
    format!("{head} $upscope $end $enddefinitions $end\n")
        + &lines(run, |time, step| {
            format!("#{time} {}", step.iter().enumerate().map(change).join(" "))
        })
}

fn in_every_layout(run: &Run) -> Vec<String> {
    let pairs = |step: &[(String, String)], link: &str, gap: &str| {
        step.iter()
            .map(|(name, value)| format!("{name}{link}{value}"))
            .join(gap)
    };
    let object = |step: &[(String, String)]| {
        format!(
            "{{{}}}",
            step.iter()
                .map(|(name, value)| format!("\"{name}\": \"{value}\""))
                .join(",\n")
        )
    };
    let list = run.iter().map(|step| object(step)).join(", ");
    let table = |gap: &str| {
        run[0].iter().map(|pair| &pair.0).join(gap)
            + "\n"
            + &lines(run, |_, step| step.iter().map(|pair| &pair.1).join(gap))
    };
    let changes = |time: usize, step: &[(String, String)]| {
        step.iter()
            .filter(|pair| time == 0 || !run[time - 1].contains(pair))
            .cloned()
            .collect_vec()
    };
    vec![
        format!("é title\n{}", table(";")),
        table("  "),
        "time,tag,value\n".to_owned()
            + &lines(run, |time, step| {
                step.iter()
                    .map(|(name, value)| format!("{time},{name},{value}"))
                    .join("\n")
            }),
        lines(run, |_, step| format!("<{}>", pairs(step, ":", ", "))),
        lines(run, |_, step| format!("{{{}}}", pairs(step, "=", ", "))),
        lines(run, |_, step| format!("INFO {}", pairs(step, " = ", " "))),
        lines(run, |_, step| object(step).replace('\n', " ")),
        format!("[{list}]"),
        format!("{{\"#meta\": {{}}, \"vars\": [],\n\"states\": [{list}]}}"),
        lines(run, |time, step| {
            format!(
                "-> State: 1.{time} <-\n  {}",
                pairs(&changes(time, step), " = ", "\n  ")
            )
        }),
        lines(run, |_, step| {
            format!(
                "req:\n- {}\n- {}\nbody:\n  {}\n---",
                step[0].1,
                step[1].1,
                pairs(&step[2..], ": ", "\n  ")
            )
        }),
        dump(run),
    ]
}

fn read_in_pieces(
    spec: &Spec,
    mut bytes: &[u8],
    pace: Pace,
    random: &mut Rng,
) -> Result<Vec<Cell>, Error> {
    let (mut reader, mut decoder, mut cells) = (
        Reader::new(spec.variables(), "t", ReadOptions::default(), pace)?,
        Decoder::default(),
        Vec::new(),
    );
    loop {
        let piece = bytes
            .split_off(..random.usize(1..40).min(bytes.len()))
            .unwrap();
        reader.feed(&decoder.feed("t", piece)?)?;
        cells.extend(if pace == Pace::Live {
            reader.take_steps()
        } else {
            Vec::new()
        });
        if piece.is_empty() {
            reader.finish()?;
            return Ok([cells, reader.take_steps()].concat());
        }
    }
}

fn random_run(spec: &Spec, random: &mut Rng) -> (Vec<Cell>, Run) {
    let variables = || spec.variables().iter().cycle();
    let cells = variables()
        .take(4 * random.usize(1..7))
        .map(|variable| random.u32(..variable.domain.size()))
        .collect_vec();
    let named = |step: &[Cell]| {
        variables()
            .zip(step)
            .map(|(variable, &cell)| (variable.name.clone(), variable.show(cell)))
            .collect()
    };
    let run = cells.chunks(4).map(named).collect();
    (cells, run)
}

fn seeds(usual: u64) -> Range<u64> {
    0..usual * std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn every_layout_reads_back_the_same_from_any_pieces() {
    let spec = Spec::parse("s", SPEC).unwrap();
    for mut random in seeds(30).map(Rng::with_seed) {
        let (cells, run) = random_run(&spec, &mut random);
        for text in in_every_layout(&run) {
            let text = text.replace('\n', ["\n", "\r\n", "\r"][random.usize(..3)]);
            let wide = format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect_vec();
            assert_eq!(
                Trace::parse(&spec, "t", &text)
                    .map(|traces| traces[0].cells.clone())
                    .as_ref(),
                Ok(&cells),
                "{text}"
            );
            for (bytes, pace) in [text.as_bytes(), &wide]
                .into_iter()
                .cartesian_product([Pace::Whole, Pace::Live])
            {
                assert_eq!(
                    read_in_pieces(&spec, bytes, pace, &mut random).as_ref(),
                    Ok(&cells),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn a_mutated_log_gives_values_of_the_right_types_or_an_error() {
    let (spec, mut outcomes) = (Spec::parse("s", SPEC).unwrap(), [0; 2]);
    for mut random in seeds(400).map(Rng::with_seed) {
        for text in in_every_layout(&random_run(&spec, &mut random).1) {
            let mut bytes = text.into_bytes();
            for _ in 0..random.usize(1..4) {
                let [at, from] = [0; 2].map(|_| random.usize(..bytes.len()));
                let piece = bytes[from..bytes.len().min(from + random.usize(1..30))].to_vec();
                match random.u8(..4) {
                    0 => drop(bytes.splice(at..at, piece)),
                    1 => drop(bytes.drain(at..(bytes.len() - 1).min(at + piece.len()))),
                    2 => bytes[at] = random.choice(*b"019-#$<>=:{}[],.\" \n").unwrap(),
                    _ => bytes[at] = random.u8(..),
                }
            }
            let outcome = read_in_pieces(
                &spec,
                &bytes,
                [Pace::Whole, Pace::Live, Pace::Lockstep][random.usize(..3)],
                &mut random,
            );
            let cells = outcome
                .iter()
                .flatten()
                .zip(spec.variables().iter().cycle());
            assert!(
                cells
                    .into_iter()
                    .all(|(&cell, variable)| cell == UNKNOWN || cell < variable.domain.size())
            );
            outcomes[usize::from(outcome.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 400), "{outcomes:?}");
}
