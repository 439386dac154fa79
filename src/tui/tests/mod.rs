mod own_files;

use std::path::Path;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::style::{Color, Modifier};
use serde_json::{Value, json};

use super::Start;
use super::keys::BINDINGS;
use super::rig::Rig;
use super::session::Session;
use super::theme::Display;
use crate::files;
use crate::files::EXAMPLES;
use crate::record::{Completion, Exploration, Status};
use crate::saved::{from_saved, to_saved};
use crate::spec::Spec;
use crate::trace::Trace;
use crate::weaken::{Method, Options, Problem, Profile};

#[rustfmt::skip]
use crate::saved::sealed;

const SMALL: (u16, u16) = (80, 24);
const MINEPUMP: usize = 0;
const ARBITER: usize = 1;
const ROVER: usize = 5;
const COURIER: usize = 7;

fn key(name: &str) -> Event {
    let named = [
        KeyCode::Enter,
        KeyCode::Esc,
        KeyCode::Tab,
        KeyCode::Backspace,
        KeyCode::Up,
        KeyCode::Down,
        KeyCode::Left,
        KeyCode::Right,
        KeyCode::PageUp,
        KeyCode::PageDown,
        KeyCode::Home,
        KeyCode::End,
    ];
    let letter = KeyCode::Char(name.chars().last().unwrap());
    Event::Key(match name {
        "Space" => KeyCode::Char(' ').into(),
        "Shift-Tab" => KeyCode::BackTab.into(),
        _ if name.starts_with("Ctrl-") => KeyEvent::new(letter, KeyModifiers::CONTROL),
        _ => named
            .into_iter()
            .find(|code| format!("{code:?}") == name)
            .unwrap_or(letter)
            .into(),
    })
}

fn exploring(spec: Spec, traces: Vec<Trace>, options: Options) -> Start {
    Start::New(
        Exploration::new(Problem::new(spec, traces, options).unwrap())
            .unwrap()
            .into(),
        Vec::new(),
    )
}

fn example(index: usize, options: Options) -> Start {
    let (spec, traces) = EXAMPLES[index].load().unwrap();
    exploring(spec, traces, options)
}

fn stress_table(index: usize) -> Start {
    exploring(
        EXAMPLES[index].load().unwrap().0,
        Vec::new(),
        Options::default(),
    )
}

struct Visit {
    rig: Rig,
    folder: tempfile::TempDir,
}

impl Visit {
    fn on(start: Start, size: (u16, u16), display: Display) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut rig = Rig::new(start, display, folder.path(), size);
        rig.send(&Event::FocusGained);
        Self { rig, folder }
    }

    fn new(index: usize) -> Self {
        Self::on(
            example(index, Options::default()),
            SMALL,
            Display::default(),
        )
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        keys.split_whitespace()
            .for_each(|name| self.rig.send(&key(name)));
        self
    }

    fn screen(&self) -> String {
        let rows = self
            .rig
            .buffer
            .content
            .chunks(self.rig.buffer.area.width.into());
        rows.map(|row| {
            row.iter()
                .map(|cell| cell.symbol())
                .collect::<String>()
                .trim_end()
                .to_owned()
                + "\n"
        })
        .collect()
    }

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        assert!(
            self.screen().contains(words),
            "no {words:?} in:\n{}",
            self.screen()
        );
        self
    }

    fn state(&self) -> &Session {
        &self.rig.app.explorer.as_ref().unwrap().session
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

#[test]
fn each_view_at_both_sizes() {
    let usual = |index| move || example(index, Options::default());
    let views: [(&str, &dyn Fn() -> Start, &str); _] = [
        ("replay", &usual(MINEPUMP), "r 4 m j m i"),
        ("examples", &|| Start::Home, ""),
        ("slugs", &usual(COURIER), "r 4"),
        ("find", &usual(ROVER), "p / h o r n"),
        ("stress", &|| stress_table(MINEPUMP), "j j"),
        ("problem", &usual(ROVER), ""),
        ("search", &usual(MINEPUMP), "Space Space Space Space"),
        ("dead_end", &usual(MINEPUMP), "Space Space 3"),
        (
            "loop",
            &|| {
                example(
                    ARBITER,
                    Options {
                        method: Method::Trivial,
                        ..Options::default()
                    },
                )
            },
            "r 3",
        ),
        ("walk", &usual(ROVER), "r 4 P Enter m m Enter"),
        ("choose", &usual(MINEPUMP), "r 4 z j j Enter"),
        ("compare", &usual(MINEPUMP), "r 4 m j m"),
        ("question", &usual(MINEPUMP), "r 4 a"),
        ("priorities", &usual(ROVER), "p j Space j +"),
        ("preview", &usual(MINEPUMP), "r 4 v G"),
        ("help", &usual(MINEPUMP), "2 ?"),
    ];
    for (name, start, keys) in views {
        for size in [SMALL, (160, 48)] {
            insta::assert_snapshot!(
                format!("{name}_{}x{}", size.0, size.1),
                Visit::on(start(), size, Display::default())
                    .press(keys)
                    .screen()
            );
        }
    }
}

#[test]
fn the_violation_is_marked_with_and_without_colour() {
    for is_colourless in [false, true] {
        let session = Visit::on(
            example(MINEPUMP, Options::default()),
            SMALL,
            Display {
                is_ascii: true,
                is_colourless,
            },
        );
        let cells = &session.rig.buffer.content;
        let marked: Vec<_> = cells
            .iter()
            .filter(|cell| cell.symbol() == "1" && cell.modifier.contains(Modifier::REVERSED))
            .skip(2)
            .map(|cell| cell.fg)
            .collect();
        assert_eq!(
            marked,
            [if is_colourless {
                Color::Reset
            } else {
                Color::Red
            }; 2]
        );
        assert!(session.screen().is_ascii() && session.screen().contains("x asm assumption2"));
        assert_eq!(
            cells.iter().all(|cell| cell.fg == Color::Reset),
            is_colourless
        );
    }
}

#[test]
fn dropping_a_condition_shows_its_cost_and_can_be_undone() {
    let mut session = Visit::new(ARBITER);
    session
        .shows("Cost: none")
        .press("r 1 G Enter")
        .shows("[ ] only until it holds")
        .shows("✗ Cost");
    assert_ne!(
        session.press("r").state().view.families[0].gives_way,
        Vec::<usize>::new()
    );
    assert_eq!(
        session.press("u").state().view.families[0].gives_way,
        Vec::<usize>::new()
    );
}

#[test]
fn the_queue_follows_promotions_and_priorities() {
    let mut session = Visit::new(ROVER);
    assert_eq!(session.press("Space Space").state().view.queue, [2, 3, 4]);
    assert_eq!(session.press("G +").state().view.queue, [4, 2, 3]);
    assert_eq!(session.press("k k -").state().view.queue, [4, 3, 2]);
    assert_eq!(session.press("u u p j + Esc").state().view.queue, [3, 4, 2]);
    assert_eq!(session.press("p j Space Esc").state().view.queue, [4, 2]);
    session
        .press("p j Space k k Space Esc r")
        .shows("cannot hold together")
        .press("3")
        .shows("A dead end");
}

#[test]
fn pruning_spares_what_another_route_reaches() {
    let text = "module M env boolean p; sys boolean a; sys boolean b; gar one: alw a; gar two: alw !a; gar three: alw a & b; gar four: alw !b & !a;";
    let mut session = Visit::on(
        exploring(
            Spec::parse("m", text).unwrap(),
            Vec::new(),
            Options {
                method: Method::BreadthFirst,
                ..Options::default()
            },
        ),
        SMALL,
        Display::default(),
    );
    let record = session
        .press("Space Space Space Space Space Space Space Space Space Space Space Space")
        .state()
        .exploration
        .record
        .clone();
    let (shared, only) = (
        (0..record.len())
            .find(|&id| record.parents(id).len() == 2)
            .unwrap(),
        |id| record.parents(id).len() == 1,
    );
    let parent = record.parents(shared)[0].0;
    let digits: Vec<String> = parent.to_string().chars().map(String::from).collect();
    let statuses = &session
        .press(&format!("/ {} Enter x", digits.join(" ")))
        .state()
        .view
        .statuses;
    assert!(statuses[parent] == Status::Pruned && statuses[shared] != Status::Pruned);
    assert!(
        record
            .children(parent)
            .iter()
            .filter(|child| only(child.0))
            .all(|child| statuses[child.0] == Status::Pruned)
    );
}

#[test]
fn the_graph_folds_filters_and_finds() {
    let mut session = Visit::new(MINEPUMP);
    let rows = |session: &mut Visit| session.screen().matches("] ").count();
    let all = rows(session.press("r f f f f"));
    assert!(rows(session.press("f f f")) < all);
    assert_eq!(session.press("f f / g i v e s Enter").state().selected, 2);
    assert!(!session.press("z").shows("folded").screen().contains("#4 "));
    assert_eq!(session.press("n").state().selected, 3);
    assert_eq!(session.press("Backspace").state().selected, 1);
}

#[test]
fn one_answer_separates_minepumps_families_and_is_recorded() {
    for (answer, lost) in [("y", "guarantee1"), ("n", "guarantee2")] {
        let mut session = Visit::new(MINEPUMP);
        session
            .press("r 4 a")
            .shows("highwater is true and methane is true; next, pump is false.");
        session
            .press(answer)
            .shows(&format!("One family is left: {lost} gives way"))
            .press("u")
            .shows("2 families are left");
        session.press(answer).press("Enter R Enter D Enter");
        assert!(
            session
                .read("minepump-decision.md")
                .contains("next, pump is false\": ")
        );
        assert!(
            session
                .read("minepump-order.dot")
                .starts_with("digraph preference")
        );
        let saved = from_saved(
            "",
            &std::fs::read_to_string(&files::autosaves(&session.folder.path().join(".state"))[0])
                .unwrap(),
        )
        .unwrap();
        assert_eq!(
            (
                saved.decisions().answers.len(),
                saved
                    .problem
                    .spec
                    .names(&saved.gives_way(saved.decisions().chosen.unwrap()))
            ),
            (1, vec![lost.to_owned()])
        );
    }
}

#[test]
fn a_controller_answers_the_persons_inputs() {
    let mut session = Visit::new(MINEPUMP);
    session
        .press("r 4 P Space Enter")
        .shows("it breaks initial_assumption")
        .press("t p u m p & ! h i g h w a t e r Enter w Enter");
    assert!(
        session
            .read("minepump-walk.csv")
            .ends_with("true,false,false\nfalse,false,true\n"),
        "{}",
        session.read("minepump-walk.csv")
    );
    session
        .press("Backspace")
        .shows("Your move in step 2")
        .press("t z Enter")
        .shows("unknown variable `z`");
}

#[test]
fn a_file_is_replaced_only_after_a_yes() {
    let mut session = Visit::new(MINEPUMP);
    std::fs::write(session.folder.path().join("f"), "mine").unwrap();
    assert_eq!(
        session
            .press("r 4 w f Enter")
            .shows("That file exists")
            .press("Enter")
            .read("f"),
        "mine"
    );
    assert!(
        session
            .press("Enter y")
            .read("f")
            .contains("module Minepump")
    );
}

#[test]
fn a_foul_is_warned_of_and_has_its_play() {
    let mut session = Visit::on(
        example(
            MINEPUMP,
            Options {
                profile: Profile::Paper,
                ..Options::default()
            },
        ),
        SMALL,
        Display::default(),
    );
    session
        .press("r 4")
        .shows("only by making the assumptions fail")
        .press("Up 3")
        .shows("At step 1, fair play forces pump = false");
}

#[test]
fn the_stress_table_opens_an_exploration_and_takes_it_back() {
    Visit::on(stress_table(MINEPUMP), SMALL, Display::default())
        .press("G Enter r")
        .shows("2 families")
        .press("Esc")
        .shows("costs guarantee1, or guarantee2");
}

#[test]
fn a_version_1_file_opens_whole_and_goes_on() {
    let text = include_str!("../../../tests/fixtures/exploration-v1.json");
    let saved = from_saved("v1", text).unwrap();
    let decisions = saved.decisions();
    assert_eq!(
        (
            decisions.pruned.len(),
            decisions.prefer.len(),
            decisions.answers.len(),
            decisions.chosen.is_some()
        ),
        (1, 1, 1, true)
    );
    let mut session = Visit::on(
        Start::Saved(saved.into(), Path::new("v1.json").into()),
        SMALL,
        Display::default(),
    );
    let view = &session
        .shows("incomplete: pruned")
        .press("u u u u r")
        .state()
        .view;
    assert_eq!(
        (view.completion, view.families.len(), view.solutions().len()),
        (Completion::Complete, 2, 4)
    );
}

#[test]
fn a_version_2_file_opens_whole_and_goes_on() {
    let saved = from_saved(
        "v2",
        include_str!("../../../tests/fixtures/exploration-v2.json"),
    )
    .unwrap();
    assert!(saved.problem.spec.source().from_every_start && saved.decisions().chosen.is_some());
    assert_eq!(
        saved.problem.spec.names(&saved.decisions().prefer),
        ["no_turning_back"]
    );
    let mut session = Visit::on(
        Start::Saved(saved.into(), Path::new("v2.json").into()),
        SMALL,
        Display::default(),
    );
    session
        .shows("courier.structuredslugs, plain")
        .press("4")
        .shows("S1: never_behind_a_shut_door gives way in the faulty step");
    assert_eq!(
        session.press("u r").state().view.completion,
        Completion::Complete
    );
    assert_eq!(
        session
            .state()
            .exploration
            .record
            .adaptation(session.state().view.solutions()[0])
            .unwrap()
            .is_resumable,
        Some(true)
    );
}

#[test]
fn random_keys_at_random_sizes_never_panic() {
    // No key may name a path outside the session's folder.
    let names: Vec<&str> = BINDINGS
        .iter()
        .flat_map(|binding| binding.keys.split(' '))
        .chain(["Space", "r", "Enter", "4", "é"])
        .collect();
    let factor: u64 = std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut frames = 0;
    for seed in 0..24 * factor {
        let mut random = fastrand::Rng::with_seed(seed);
        let (index, method) = (
            random.usize(..EXAMPLES.len()),
            [Method::Guided, Method::Trivial, Method::BreadthFirst][random.usize(..3)],
        );
        let start = match seed % 6 {
            0 => Start::Home,
            1 => stress_table(index),
            _ => example(
                if method == Method::BreadthFirst {
                    index % 5
                } else {
                    index
                },
                Options {
                    method,
                    ..Options::default()
                },
            ),
        };
        let mut session = Visit::on(
            start,
            SMALL,
            Display {
                is_ascii: random.bool(),
                is_colourless: false,
            },
        );
        for _ in 0..300 {
            let (kinds, name) = (
                [
                    MouseEventKind::Down(MouseButton::Left),
                    MouseEventKind::ScrollDown,
                    MouseEventKind::ScrollUp,
                ],
                names[random.usize(..names.len())],
            );
            if session.rig.app.has_left_its_folder() {
                session = Visit::new(index);
            }
            let is_typing = session
                .rig
                .app
                .explorer
                .as_ref()
                .is_some_and(|explorer| explorer.scopes().is_empty());
            session.rig.send(&match random.u8(..20) {
                0 => Event::Resize(random.u16(0..200), random.u16(0..60)),
                1 => Event::Resize(random.u16(60..90), random.u16(16..26)),
                2 | 3 => Event::Mouse(MouseEvent {
                    kind: kinds[random.usize(..3)],
                    column: random.u16(..90),
                    row: random.u16(..26),
                    modifiers: KeyModifiers::NONE,
                }),
                roll if is_typing && (roll > 12 || name == "/") => key("Enter"),
                _ => key(name),
            });
            frames += usize::from(
                session
                    .rig
                    .buffer
                    .content
                    .iter()
                    .any(|cell| cell.symbol() != " "),
            );
        }
    }
    assert!(frames > 6_000);
}

/// The places of all numbers in `value`, as JSON pointers.
fn numbers(value: &Value, pointer: String) -> Vec<String> {
    match value {
        Value::Number(_) => vec![pointer],
        Value::Array(items) => items
            .iter()
            .enumerate()
            .flat_map(|(at, item)| numbers(item, format!("{pointer}/{at}")))
            .collect(),
        Value::Object(fields) => fields
            .iter()
            .flat_map(|(key, item)| numbers(item, format!("{pointer}/{key}")))
            .collect(),
        _ => Vec::new(),
    }
}

#[test]
fn a_wrong_number_under_a_right_checksum_is_refused_or_harmless() {
    let saved: Value =
        serde_json::from_str(include_str!("../../../tests/fixtures/exploration-v1.json")).unwrap();
    let (places, mut refused) = (numbers(&saved["contents"], String::new()), 0);
    for (position, place) in places.iter().enumerate() {
        let mut contents = saved["contents"].clone();
        *contents.pointer_mut(place).unwrap() = json!([2, 7, 1000][position % 3]);
        match from_saved("damaged", &sealed(contents)) {
            Ok(opened) => {
                let start = Start::Saved(opened.into(), "damaged".into());
                Visit::on(start, SMALL, Display::default())
                    .press("1 2 G 3 4 u u u u r 3 j 4 a Esc R Enter");
            }
            Err(error) => refused += usize::from(error.message().contains("damaged")),
        }
    }
    assert!(
        refused > 100 && refused < places.len(),
        "{refused} of {}",
        places.len()
    );
}

#[test]
fn each_form_keeps_its_own_search_and_both_keep_the_priorities() {
    let mut session = Visit::new(MINEPUMP);
    session
        .press("p j Space Esc r")
        .shows("2 solutions")
        .press("T")
        .shows(", plain");
    session
        .press("Space Space")
        .shows("Queue (1)")
        .press("s Enter r 4")
        .shows("in the faulty step alone");
    session
        .press("T")
        .shows("2 solutions")
        .press("T")
        .shows("1 solution");
    let saved = from_saved("", &session.read("minepump-exploration.json")).unwrap();
    assert_eq!(to_saved(&saved), to_saved(&session.state().exploration));
}

#[test]
fn long_exceptions_open_as_plain_solutions() {
    let spec = Spec::parse(
        "s",
        "module M env boolean ok; env boolean[5] v; asm fine: alw ok;",
    )
    .unwrap();
    let traces = Trace::parse(&spec, "t", "ok,v_0,v_1,v_2,v_3,v_4\n0,1,1,1,1,1\n").unwrap();
    let mut session = Visit::on(
        exploring(spec, traces, Options::default()),
        SMALL,
        Display::default(),
    );
    session
        .shows("these are plain solutions")
        .press("r 4")
        .shows("Nothing of it is demanded");
}
