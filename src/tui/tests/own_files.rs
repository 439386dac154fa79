//! The explorer on a user's own files, and one story on every tab.

use std::fs;

use super::*;

/// The start screen of a folder with Minepump, a log of its incident, and a log with a misspelt name.
fn at_home(size: (u16, u16)) -> Visit {
    // An error shows the path, whose length decides where its lines wrap.
    let folder = tempfile::tempdir_in("/tmp")
        .or_else(|_| tempfile::tempdir())
        .unwrap();
    let logs = [
        ("a.csv", EXAMPLES[MINEPUMP].trace),
        ("b.csv", "highwatr,methane,pump\n0,0,0\n0,1,0\n1,1,0\n"),
    ];
    for (name, text) in [("pump.spectra", EXAMPLES[MINEPUMP].spec)]
        .into_iter()
        .chain(logs)
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut rig = Rig::new(Start::Home, Display::default(), folder.path(), size);
    rig.send(&Event::FocusGained);
    Visit { rig, folder }
}

impl Visit {
    fn type_line(&mut self, text: &str) -> &mut Self {
        text.chars()
            .for_each(|c| self.rig.send(&Event::Key(KeyCode::Char(c).into())));
        self.press("Enter")
    }

    fn kept(&self) -> Vec<String> {
        self.state().exploration.with_priorities().options.keep
    }
}

#[test]
fn each_view_of_the_start_at_both_sizes() {
    for (name, keys) in [
        ("files", ""),
        ("logs", "Enter"),
        ("refused", "Enter j Enter"),
        ("reading", "Enter o"),
    ] {
        for size in [SMALL, (160, 48)] {
            let mut visit = at_home(size);
            let screen = visit.press(keys).screen();
            // The scratch folder's name differs from run to run.
            let rows: Vec<&str> = screen
                .lines()
                .filter(|row| !row.contains("-->") && !row.contains(".tmp"))
                .collect();
            insta::assert_snapshot!(format!("{name}_{}x{}", size.0, size.1), rows.join("\n"));
        }
    }
}

#[test]
fn a_refused_log_is_read_once_its_option_is_set() {
    let mut visit = at_home(SMALL);
    visit
        .press("Enter j Enter")
        .shows("unknown variable `highwatr`")
        .press("o")
        .type_line("--colum x")
        .shows("unexpected argument");
    visit
        .press("o Ctrl-u")
        .type_line("--column 'highwatr=highwater'")
        .shows("assumption2 breaks at step 2");
}

#[test]
fn a_further_trace_and_a_changed_file_keep_the_priorities() {
    let mut visit = at_home(SMALL);
    visit
        .press("j Enter p j Space Esc A Esc r")
        .shows("2 solutions")
        .press("A Enter")
        .shows("Trace 1 of 2");
    assert_eq!(visit.kept(), ["guarantee1"]);
    let (path, grown) = (
        visit.folder.path().join("pump.spectra"),
        EXAMPLES[MINEPUMP].spec.replace(
            "sys boolean",
            "sys boolean lamp; gar lit: alw lamp;\nsys boolean",
        ),
    );
    fs::write(&path, grown.clone() + "gar").unwrap();
    visit.press("Tab").rig.send(&Event::FocusGained);
    visit.press("L").shows("Not loaded");
    fs::write(&path, grown).unwrap();
    visit.rig.send(&Event::FocusGained);
    visit
        .shows("has changed on disk")
        .press("L r")
        .shows("guarantee2 gives way");
    assert_eq!(
        (
            visit.kept(),
            visit.state().exploration.problem.spec.variables().len()
        ),
        (vec!["guarantee1".to_owned()], 4)
    );
}

#[test]
fn a_column_that_a_changed_file_no_longer_has_gets_a_note() {
    let mut visit = at_home((160, 48));
    visit.press("j Enter");
    fs::write(
        visit.folder.path().join("pump.spectra"),
        EXAMPLES[MINEPUMP].spec.replace("pump", "drain"),
    )
    .unwrap();
    visit.press("L 1").shows("`pump`");
}

#[test]
fn automatic_saves_are_bounded_and_old_ones_beside_the_files_are_offered() {
    let mut visit = at_home(SMALL);
    let state = visit.folder.path().join(".state");
    fs::create_dir(&state).unwrap();
    (0..40).for_each(|number| {
        fs::write(state.join(format!("old-autosave-{number}.json")), "").unwrap()
    });
    visit.press("j Enter p Space");
    assert_eq!(
        (
            files::autosaves(&state).len(),
            files::autosaves(visit.folder.path()).len()
        ),
        (30, 0)
    );
    fs::write(
        visit.folder.path().join("pump-autosave.json"),
        include_str!("../../../tests/fixtures/exploration-v1.json"),
    )
    .unwrap();
    visit
        .press("Esc Esc")
        .shows("saved   pump-autosave.json")
        .press("g j Enter")
        .shows("Resumed after");
}

#[test]
fn any_pane_can_be_searched() {
    let mut visit = Visit::new(ROVER);
    visit.press("p /").type_line("REVERS").press("Space");
    assert_eq!(visit.kept(), ["never_reverses"]);
    visit
        .press("/")
        .type_line("zebra")
        .shows("Nothing in this pane matches");
}

#[test]
fn names_and_statuses_are_the_same_on_every_tab() {
    let mut visit = Visit::on(
        example(MINEPUMP, Options::default()),
        (200, 80),
        Display::default(),
    );
    while visit.press("Space").state().view.next().is_some() {
        let (view, record) = (
            visit.state().view.clone(),
            visit.state().exploration.record.clone(),
        );
        let screens = [visit.press("3").screen(), visit.press("2").screen()].concat();
        for (id, node) in record.nodes() {
            assert!(
                view.statuses[id] != Status::Queued || node.is_realisable.is_none(),
                "#{id}"
            );
            let others = Status::ALL
                .into_iter()
                .filter(|status| *status != view.statuses[id]);
            for other in others {
                let words = [
                    format!("{} #{id} ", crate::tui::theme::glyph(other)),
                    format!(" #{id} {},", other.word()),
                ];
                assert!(
                    words.iter().all(|words| !screens.contains(words)),
                    "{words:?} in {screens}"
                );
            }
        }
    }
    for (row, number) in [(0, 1), (1, 3), (2, 2), (3, 4)] {
        let id = visit.state().view.solutions()[number - 1];
        visit
            .press(if row == 0 { "4 G z g z" } else { "4 j" })
            .press("Enter")
            .shows(&format!("Chose S{number} "));
        assert_eq!(visit.state().exploration.decisions().chosen, Some(id));
        visit
            .shows(&format!("[S{number}]"))
            .press("w")
            .shows(&format!("solution-{number}.spectra"));
        let graph = visit.press("Esc 2").screen();
        assert!(
            graph
                .lines()
                .any(|row| row.contains(&format!("#{id} ["))
                    && row.contains(&format!("] S{number}: "))),
            "{graph}"
        );
    }
}

#[test]
fn dead_ends_are_folded_until_they_are_asked_for() {
    let mut visit = Visit::new(ROVER);
    assert!(
        !visit
            .press("r g j j")
            .shows("▸ 3 dead")
            .screen()
            .contains("#5 ")
    );
    visit.press("z").shows("#5 [antecedent]");
}
