//! The explorer on a user's own files: picking them, adding a trace, and changing them on disk.

use std::fs;

use ratatui::layout::Size;

use super::harness::{Harness, LARGE, MINEPUMP, SMALL, VERSION_1_FILE};
use crate::files;
use crate::files::EXAMPLES;
use crate::tui::Start;
use crate::tui::theme::TerminalLimits;

const MISSPELT_LOG: &str = "highwatr,methane,pump\n0,0,0\n0,1,0\n1,1,0\n";

/// The start screen of a folder with Minepump, a log of its incident, and a log with a misspelt
/// name.
fn start_screen(size: Size) -> Harness {
    // An error shows the path, whose length decides where its lines wrap.
    let folder = tempfile::tempdir_in("/tmp")
        .or_else(|_| tempfile::tempdir())
        .unwrap();
    let minepump = &EXAMPLES[MINEPUMP];
    fs::write(folder.path().join("pump.spectra"), minepump.spec).unwrap();
    fs::write(folder.path().join("a.csv"), minepump.trace).unwrap();
    fs::write(folder.path().join("b.csv"), MISSPELT_LOG).unwrap();
    Harness::open(Start::Home, size, TerminalLimits::default(), folder)
}

#[test]
fn each_view_of_the_start_at_both_sizes() {
    for (name, keys) in [
        ("files", ""),
        ("logs", "Enter"),
        ("refused", "Enter j Enter"),
        ("reading", "Enter o"),
    ] {
        for size in [SMALL, LARGE] {
            let screen = start_screen(size).press(keys).screen();
            // The temporary folder's name differs from run to run.
            let rows: Vec<&str> = screen
                .lines()
                .filter(|row| !row.contains("-->") && !row.contains(".tmp"))
                .collect();
            let snapshot = format!("{name}_{}x{}", size.width, size.height);
            insta::assert_snapshot!(snapshot, rows.join("\n"));
        }
    }
}

#[test]
fn a_refused_log_is_read_once_its_option_is_set() {
    let mut harness = start_screen(SMALL);
    harness
        .press("Enter j Enter")
        .assert_shows("unknown variable `highwatr`");
    harness
        .press("o")
        .type_line("--colum x")
        .assert_shows("unexpected argument");
    harness
        .press("o Ctrl-u")
        .type_line("--column 'highwatr=highwater'")
        .assert_shows("assumption2 breaks at step 2");
}

#[test]
fn a_further_trace_and_a_changed_file_keep_the_priorities() {
    let mut harness = start_screen(SMALL);
    harness
        .press("j Enter p j Space Esc A Esc r")
        .assert_shows("1 solution in 1 family");
    harness.press("A Enter").assert_shows("Trace 1 of 2");
    assert_eq!(harness.kept_guarantees(), ["guarantee1"]);

    let with_lamp = EXAMPLES[MINEPUMP].spec.replace(
        "sys boolean",
        "sys boolean lamp; gar lit: alw lamp;\nsys boolean",
    );
    let unfinished = format!("{with_lamp}gar");
    harness.write_file("pump.spectra", &unfinished);
    harness.press("Tab").tick();
    harness.press("L").assert_shows("Not loaded");

    harness.write_file("pump.spectra", &with_lamp);
    harness.tick().assert_shows("has changed on disk");
    harness.press("L r").assert_shows("guarantee2 gives way");
    assert_eq!(harness.kept_guarantees(), ["guarantee1"]);
    let spec = &harness.session().exploration.problem.spec;
    assert_eq!(spec.variables().len(), 4);
}

#[test]
fn a_column_that_a_changed_file_no_longer_has_gets_a_note() {
    let mut harness = start_screen(LARGE);
    harness.press("j Enter");
    let without_pump = EXAMPLES[MINEPUMP].spec.replace("pump", "drain");
    harness.write_file("pump.spectra", &without_pump);
    harness.press("L 1").assert_shows("`pump`");
}

#[test]
fn automatic_saves_are_bounded_and_old_ones_beside_the_files_are_offered() {
    let mut harness = start_screen(SMALL);
    let state_folder = harness.state_folder();
    fs::create_dir(&state_folder).unwrap();
    for number in 0..40 {
        let path = state_folder.join(format!("old-autosave-{number}.json"));
        fs::write(path, "").unwrap();
    }
    harness.press("j Enter p Space");
    assert_eq!(files::autosaves(&state_folder).len(), 30);
    assert_eq!(files::autosaves(harness.folder()).len(), 0);

    harness.write_file("pump-autosave.json", VERSION_1_FILE);
    harness
        .press("Esc Esc")
        .assert_shows("saved   pump-autosave.json");
    harness.press("g j Enter").assert_shows("Resumed after");
}
