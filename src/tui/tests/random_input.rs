//! Seeded random keys, clicks and changes of size.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use fastrand::Rng;

use super::harness::{Harness, example, example_with, key, stress_table, with_method};
use crate::files::{EXAMPLES, PAPER_CASES};
use crate::tui::Start;
use crate::tui::keys::BINDINGS;
use crate::tui::theme::TerminalLimits;
use crate::weaken::Method;

const SEEDS: u64 = 24;
const EVENTS_PER_SEED: usize = 300;
const METHODS: [Method; 3] = [Method::Guided, Method::Trivial, Method::BreadthFirst];
const MOUSE_EVENTS: [MouseEventKind; 3] = [
    MouseEventKind::Down(MouseButton::Left),
    MouseEventKind::ScrollDown,
    MouseEventKind::ScrollUp,
];

/// Every bound key, with those that lead on to more of the explorer twice, and one that is unbound.
fn key_names() -> Vec<&'static str> {
    let bound = BINDINGS.iter().flat_map(|binding| binding.keys.split(' '));
    bound.chain(["Space", "r", "Enter", "4", "é"]).collect()
}

fn start_for(seed: u64, position: usize, method: Method) -> Start {
    match seed % 6 {
        0 => Start::Home,
        1 => stress_table(position),
        // Breadth-first search is kept to the paper's cases, which are small.
        _ if method == Method::BreadthFirst => {
            example_with(position % PAPER_CASES, with_method(method))
        }
        _ => example_with(position, with_method(method)),
    }
}

fn random_event(random: &mut Rng, key_names: &[&str], harness: &Harness) -> Event {
    let name = key_names[random.usize(..key_names.len())];
    let explorer = harness.rig.app.explorer.as_ref();
    let is_typing = explorer.is_some_and(|explorer| explorer.has_prompt());
    match random.u8(..20) {
        0 => Event::Resize(random.u16(0..200), random.u16(0..60)),
        1 => Event::Resize(random.u16(60..90), random.u16(16..26)),
        2 | 3 => Event::Mouse(MouseEvent {
            kind: MOUSE_EVENTS[random.usize(..MOUSE_EVENTS.len())],
            column: random.u16(..90),
            row: random.u16(..26),
            modifiers: KeyModifiers::NONE,
        }),
        // A prompt is soon confirmed. It gets no slash, which could name a file in another folder.
        roll if is_typing && (roll > 12 || name == "/") => key("Enter"),
        _ => key(name),
    }
}

/// Sends the events of one seed. Returns how many of the frames had something on them.
fn send_random_events(seed: u64, key_names: &[&str]) -> usize {
    let mut random = Rng::with_seed(seed);
    let position = random.usize(..EXAMPLES.len());
    let method = METHODS[random.usize(..METHODS.len())];
    let terminal_limits = TerminalLimits {
        is_ascii: random.bool(),
        is_colourless: false,
    };
    let mut harness =
        Harness::with_terminal_limits(start_for(seed, position, method), terminal_limits);

    let mut drawn_frames = 0;
    for _ in 0..EVENTS_PER_SEED {
        // The test must not open files that it did not make.
        if harness.rig.app.has_left_its_folder() {
            harness = Harness::new(example(position));
        }
        let event = random_event(&mut random, key_names, &harness);
        harness.rig.send(&event);
        let cells = &harness.rig.buffer.content;
        if cells.iter().any(|cell| cell.symbol() != " ") {
            drawn_frames += 1;
        }
    }
    drawn_frames
}

#[test]
fn random_keys_at_random_sizes_never_panic() {
    let factor: u64 = std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap());
    let key_names = key_names();
    let mut drawn_frames = 0;
    for seed in 0..SEEDS * factor {
        drawn_frames += send_random_events(seed, &key_names);
    }
    assert!(drawn_frames > 6_000);
}
