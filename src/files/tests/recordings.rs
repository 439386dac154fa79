//! One random run as a recording: measurements at their own times, in every layout that has times.

use fastrand::Rng;
use itertools::Itertools;

use super::{have_right_types, mutate, read_in_pieces, seeds};
use crate::files::Settings;
use crate::spec::Spec;
use crate::trace::{Cell, Pace, ReadOptions};

const SPEC: &str = "env boolean hot; env Int(2..5) fill; env {IDLE, BUSY} mode; sys boolean fan;";
const SETTINGS: &str = r#"period = "250ms"
[signals]
hot = { from = "temp", above = 30 }
fill = { from = "litres", bands = [10, 20.5, 30] }
mode = { from = "state", values = { resting = "IDLE", working = "BUSY" } }
"#;
const PERIOD_MS: u64 = 250;
const NAMES: [&str; 4] = ["temp", "litres", "state", "fan"];
const FOREIGN_NAME: &str = "rssi";

struct Reading {
    milliseconds: u64,
    name: &'static str,
    value: String,
}

struct Recording {
    /// What a reader must make of it.
    cells: Vec<Cell>,
    readings: Vec<Reading>,
}

/// A measurement that gives the variable at `position` the value `cell`.
fn measurement(position: usize, cell: Cell, random: &mut Rng) -> String {
    let tenths = f64::from(random.u8(..80)) / 10.0;
    match position {
        0 => format!("{:.1}", [22.0, 30.1][cell as usize] + tenths),
        1 => format!("{:.1}", [0.0, 10.0, 20.5, 30.0][cell as usize] + tenths),
        2 => ["resting", "working"][cell as usize].to_owned(),
        _ => cell.to_string(),
    }
}

impl Recording {
    /// A signal is read when it changes, and now and then besides.
    fn random(spec: &Spec, random: &mut Rng) -> Self {
        let start = 1_000 + random.u64(..5_000);
        let mut cells: Vec<Cell> = Vec::new();
        let mut readings = Vec::new();
        let step_count = random.u64(2..9);
        for step in 0..step_count {
            let time = start + step * PERIOD_MS;
            for (position, variable) in spec.variables().iter().enumerate() {
                let cell = random.u32(..variable.domain.size());
                let before = cells.len().checked_sub(NAMES.len()).map(|at| cells[at]);
                cells.push(cell);
                if before != Some(cell) || step + 1 == step_count || random.bool() {
                    readings.push(Reading {
                        milliseconds: time + random.u64(..PERIOD_MS / 2),
                        name: NAMES[position],
                        value: measurement(position, cell, random),
                    });
                }
            }
            readings.push(Reading {
                milliseconds: time - 600 + random.u64(..1_200),
                name: FOREIGN_NAME,
                value: "-71".to_owned(),
            });
        }
        readings.sort_by_key(|reading| reading.milliseconds);
        // A dump says that its values last until its end, so the end must be the run's.
        while readings.pop_if(|last| last.name == FOREIGN_NAME).is_some() {}
        Self { cells, readings }
    }

    /// `write` is given the seconds, the name and the value.
    fn lines(&self, header: &str, write: impl Fn(&str, &str, &str) -> String) -> String {
        let mut text = header.to_owned();
        for reading in &self.readings {
            let time = reading.milliseconds;
            let seconds = format!("{}.{:03}", time / 1_000, time % 1_000);
            text += &write(&seconds, reading.name, &reading.value);
            text.push('\n');
        }
        text
    }

    fn in_every_layout(&self) -> Vec<String> {
        let columns = NAMES.into_iter().chain([FOREIGN_NAME]);
        let header = format!("time,{}\n", columns.clone().join(","));
        let declarations = columns
            .clone()
            .map(|name| format!("$var string 1 {name} {name} $end"));
        let vcd_head = format!(
            "$timescale 1ms $end {} $enddefinitions $end\n",
            { declarations }.join(" ")
        );
        let of_day = |seconds: &str| format!("2026-03-01 08:15:{seconds:0>6}");
        vec![
            self.lines(&header, |time, name, value| {
                let cells = columns
                    .clone()
                    .map(|own| if own == name { value } else { "" });
                format!("{time},{}", { cells }.join(","))
            }),
            self.lines("Time [ms];Tag;Value\n", |time, name, value| {
                format!(
                    "{};{name};{}",
                    time.replace('.', ""),
                    value.replace('.', ",")
                )
            }),
            self.lines("what,timestamp,reading\n", |time, name, value| {
                format!("{name},{},{value}", of_day(time))
            }),
            self.lines("", |time, name, value| {
                format!(r#"{{"time": {time}, "{name}": "{value}"}}"#)
            }),
            self.lines("", |time, name, value| {
                format!(r#"{{"topic": "/{name}", "msg": {{"data": "{value}"}}, "t": {time}}}"#)
            }),
            self.lines("", |time, name, value| {
                format!("{} INFO {{'{name}': '{value}'}}", of_day(time))
            }),
            self.lines("", |time, name, value| {
                format!("[INFO] [{time}] [node]: {name}={value}")
            }),
            self.lines("", |time, name, value| {
                let (seconds, milliseconds) = time.split_once('.').unwrap();
                let stamp = format!("stamp:\n  sec: {seconds}\n  nanosec: {milliseconds}000000");
                format!("{stamp}\n{name}: {value}\n---")
            }),
            self.lines(&vcd_head, |time, name, value| {
                format!("#{} s{value} {name}", time.replace('.', ""))
            }),
        ]
    }
}

fn options() -> ReadOptions {
    ReadOptions {
        period: "250ms".parse().ok(),
        signals: Settings::parse("settings", SETTINGS).unwrap().signals,
        ..ReadOptions::default()
    }
}

#[test]
fn a_recording_gives_the_same_steps_in_every_layout_from_a_file_and_a_stream() {
    let spec = Spec::parse("s", SPEC).unwrap();
    for mut random in seeds(60).map(Rng::with_seed) {
        let recording = Recording::random(&spec, &mut random);
        for text in recording.in_every_layout() {
            for pace in [Pace::Whole, Pace::Live] {
                let cells = read_in_pieces(&spec, text.as_bytes(), &options(), pace, &mut random);
                assert_eq!(cells.as_ref(), Ok(&recording.cells), "{text}");
            }
        }
    }
}

#[test]
fn mutated_settings_and_recordings_give_values_of_the_right_types_or_an_error() {
    let spec = Spec::parse("s", SPEC).unwrap();
    let mut read = 0;
    let mut refused = 0;
    for mut random in seeds(300).map(Rng::with_seed) {
        for text in Recording::random(&spec, &mut random).in_every_layout() {
            let mut settings = SETTINGS.as_bytes().to_vec();
            let mut log = text.into_bytes();
            for _ in 0..random.usize(1..4) {
                mutate(
                    if random.bool() {
                        &mut settings
                    } else {
                        &mut log
                    },
                    &mut random,
                );
            }
            let settings = Settings::parse("settings", &String::from_utf8_lossy(&settings));
            let outcome = settings.and_then(|Settings { signals, .. }| {
                let options = ReadOptions {
                    signals,
                    ..options()
                };
                let pace = [Pace::Whole, Pace::Live, Pace::Lockstep][random.usize(..3)];
                read_in_pieces(&spec, &log, &options, pace, &mut random)
            });
            let Ok(cells) = outcome else {
                refused += 1;
                continue;
            };
            assert!(have_right_types(&spec, &cells));
            read += 1;
        }
    }
    assert!(
        read > 100 && refused > 100,
        "{read} read, {refused} refused"
    );
}
