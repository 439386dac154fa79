//! One random run in every layout, read from arbitrary pieces.

mod recordings;

use std::ops::Range;

use fastrand::Rng;
use itertools::Itertools;

use super::decode::Decoder;
use crate::base::Error;
use crate::spec::Spec;
use crate::trace::{Cell, Pace, ReadOptions, Reader, Trace, UNKNOWN};

const SPEC: &str = "env boolean[2] req; env Int(2..9) level; sys {IDLE, BUSY, OFF} mode;";

/// A variable's value in one step, as a log writes it.
#[derive(Clone, PartialEq)]
struct Entry {
    name: String,
    value: String,
}

struct Run {
    /// What a reader must make of it.
    cells: Vec<Cell>,
    steps: Vec<Vec<Entry>>,
}

impl Run {
    fn random(spec: &Spec, random: &mut Rng) -> Self {
        let mut cells = Vec::new();
        let mut steps = Vec::new();
        for _ in 0..random.usize(1..7) {
            let mut step = Vec::new();
            for variable in spec.variables() {
                let cell = random.u32(..variable.domain.size());
                cells.push(cell);
                step.push(Entry {
                    name: variable.name.clone(),
                    value: variable.show(cell),
                });
            }
            steps.push(step);
        }
        Self { cells, steps }
    }

    /// What `write` makes of each time and step, with a line end after each.
    fn lines(&self, write: impl Fn(usize, &[Entry]) -> String) -> String {
        let steps = self.steps.iter().enumerate();
        steps.map(|(time, step)| write(time, step) + "\n").collect()
    }

    fn table(&self, separator: &str) -> String {
        let header = self.steps[0]
            .iter()
            .map(|entry| &entry.name)
            .join(separator);
        let rows = self.lines(|_, step| step.iter().map(|entry| &entry.value).join(separator));
        format!("{header}\n{rows}")
    }

    fn long_table(&self) -> String {
        let rows = self.lines(|time, step| {
            let row = |Entry { name, value }: &Entry| format!("{time},{name},{value}");
            step.iter().map(row).join("\n")
        });
        format!("time,tag,value\n{rows}")
    }

    /// NuSMV lists only what has changed.
    fn smv(&self) -> String {
        self.lines(|time, step| {
            let mut changes = step.to_vec();
            if time > 0 {
                changes.retain(|entry| !self.steps[time - 1].contains(entry));
            }
            format!(
                "-> State: 1.{time} <-\n  {}",
                pairs(&changes, " = ", "\n  ")
            )
        })
    }

    fn yaml(&self) -> String {
        self.lines(|_, step| {
            let first = &step[0].value;
            let second = &step[1].value;
            let rest = pairs(&step[2..], ": ", "\n  ");
            format!("req:\n- {first}\n- {second}\nbody:\n  {rest}\n---")
        })
    }

    fn vcd(&self) -> String {
        let head = "$scope module m $end $var wire 1 0 req [0] $end $var wire 1 1 req [1] $end \
            $var real 1 2 level $end $var string 1 3 mode $end $upscope $end $enddefinitions $end";
        let changes = self.lines(|time, step| {
            let first = u8::from(step[0].value == "true");
            let second = u8::from(step[1].value == "true");
            let level = &step[2].value;
            let mode = &step[3].value;
            format!("#{time} {first}0 {second}1 r{level} 2 s{mode} 3")
        });
        format!("{head}\n{changes}")
    }

    fn in_every_layout(&self) -> Vec<String> {
        let objects = self.steps.iter().map(|step| json_object(step)).join(", ");
        vec![
            format!("é title\n{}", self.table(";")),
            self.table("  "),
            self.long_table(),
            self.lines(|_, step| format!("<{}>", pairs(step, ":", ", "))),
            self.lines(|_, step| format!("{{{}}}", pairs(step, "=", ", "))),
            self.lines(|_, step| format!("INFO {}", pairs(step, " = ", " "))),
            self.lines(|_, step| json_object(step).replace('\n', " ")),
            format!("[{objects}]"),
            format!("{{\"#meta\": {{}}, \"vars\": [],\n\"states\": [{objects}]}}"),
            self.smv(),
            self.yaml(),
            self.vcd(),
        ]
    }
}

fn pairs(step: &[Entry], equals: &str, separator: &str) -> String {
    let pair = |Entry { name, value }: &Entry| format!("{name}{equals}{value}");
    step.iter().map(pair).join(separator)
}

fn json_object(step: &[Entry]) -> String {
    let field = |Entry { name, value }: &Entry| format!("\"{name}\": \"{value}\"");
    format!("{{{}}}", step.iter().map(field).join(",\n"))
}

fn read_in_pieces(
    spec: &Spec,
    mut bytes: &[u8],
    options: &ReadOptions,
    pace: Pace,
    random: &mut Rng,
) -> Result<Vec<Cell>, Error> {
    let mut reader = Reader::new(spec.variables(), "t", options.clone(), pace)?;
    let mut decoder = Decoder::default();
    let mut cells = Vec::new();
    loop {
        let length = random.usize(1..40).min(bytes.len());
        let piece = bytes.split_off(..length).unwrap();
        reader.feed(&decoder.feed("t", piece)?)?;
        if pace == Pace::Live {
            cells.extend(reader.take_steps());
        }
        if piece.is_empty() {
            reader.finish()?;
            cells.extend(reader.take_steps());
            return Ok(cells);
        }
    }
}

fn seeds(usual: u64) -> Range<u64> {
    0..usual * std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn every_layout_reads_back_the_same_from_any_pieces() {
    let spec = Spec::parse("s", SPEC).unwrap();
    for mut random in seeds(30).map(Rng::with_seed) {
        let run = Run::random(&spec, &mut random);
        for text in run.in_every_layout() {
            let line_end = ["\n", "\r\n", "\r"][random.usize(..3)];
            let text = text.replace('\n', line_end);
            let whole = Trace::parse(&spec, "t", &text).map(|traces| traces[0].cells.clone());
            assert_eq!(whole.as_ref(), Ok(&run.cells), "{text}");

            let marked = format!("\u{feff}{text}");
            let utf16 = marked
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect_vec();
            for bytes in [text.as_bytes(), &utf16] {
                for pace in [Pace::Whole, Pace::Live] {
                    let cells =
                        read_in_pieces(&spec, bytes, &ReadOptions::default(), pace, &mut random);
                    assert_eq!(cells.as_ref(), Ok(&run.cells), "{text}");
                }
            }
        }
    }
}

fn have_right_types(spec: &Spec, cells: &[Cell]) -> bool {
    let mut typed = cells.iter().zip(spec.variables().iter().cycle());
    typed.all(|(&cell, variable)| cell == UNKNOWN || cell < variable.domain.size())
}

/// Inserts, deletes or overwrites a few bytes, and always leaves one.
fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..bytes.len());
    let from = random.usize(..bytes.len());
    let piece = bytes[from..]
        .iter()
        .copied()
        .take(random.usize(1..30))
        .collect_vec();
    match random.u8(..4) {
        0 => {
            bytes.splice(at..at, piece);
        }
        1 => {
            let end = (at + piece.len()).min(bytes.len() - 1);
            bytes.drain(at..end);
        }
        2 => bytes[at] = random.choice(*b"019-#$<>=:{}[],.\" \n").unwrap(),
        _ => bytes[at] = random.u8(..),
    }
}

#[test]
fn a_mutated_log_gives_values_of_the_right_types_or_an_error() {
    let spec = Spec::parse("s", SPEC).unwrap();
    let mut read = 0;
    let mut refused = 0;
    for mut random in seeds(400).map(Rng::with_seed) {
        for text in Run::random(&spec, &mut random).in_every_layout() {
            let mut bytes = text.into_bytes();
            for _ in 0..random.usize(1..4) {
                mutate(&mut bytes, &mut random);
            }
            let pace = [Pace::Whole, Pace::Live, Pace::Lockstep][random.usize(..3)];
            let Ok(cells) =
                read_in_pieces(&spec, &bytes, &ReadOptions::default(), pace, &mut random)
            else {
                refused += 1;
                continue;
            };
            assert!(have_right_types(&spec, &cells));
            read += 1;
        }
    }
    assert!(
        read > 400 && refused > 400,
        "{read} read, {refused} refused"
    );
}
