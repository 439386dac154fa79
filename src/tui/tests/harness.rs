//! Drives an explorer by the names of keys, in a folder of its own, and reads its screen.

use std::path::{Path, PathBuf};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Size;
use tempfile::TempDir;

use crate::files::EXAMPLES;
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::Trace;
use crate::tui::Start;
use crate::tui::rig::Rig;
use crate::tui::session::Session;
use crate::tui::theme::TerminalLimits;
use crate::weaken::{Method, Options, Problem};

pub const SMALL: Size = Size::new(80, 24);
pub const LARGE: Size = Size::new(160, 48);

// Positions in `EXAMPLES`.
pub const MINEPUMP: usize = 0;
pub const ARBITER: usize = 1;
pub const ROVER: usize = 5;
pub const COURIER: usize = 7;

pub const VERSION_1_FILE: &str = include_str!("../../../tests/fixtures/exploration-v1.json");
pub const VERSION_2_FILE: &str = include_str!("../../../tests/fixtures/exploration-v2.json");
pub const VERSION_3_FILE: &str = include_str!("../../../tests/fixtures/exploration-v3.json");

/// The press of the key that the key table calls `name`.
pub fn key(name: &str) -> Event {
    let last_character = name.chars().last().unwrap();
    if name.starts_with("Ctrl-") {
        let code = KeyCode::Char(last_character);
        return Event::Key(KeyEvent::new(code, KeyModifiers::CONTROL));
    }
    let code = match name {
        "Space" => KeyCode::Char(' '),
        "Enter" => KeyCode::Enter,
        "Esc" => KeyCode::Esc,
        "Tab" => KeyCode::Tab,
        "Shift-Tab" => KeyCode::BackTab,
        "Backspace" => KeyCode::Backspace,
        "Up" => KeyCode::Up,
        "Down" => KeyCode::Down,
        "Left" => KeyCode::Left,
        "Right" => KeyCode::Right,
        "PageUp" => KeyCode::PageUp,
        "PageDown" => KeyCode::PageDown,
        "Home" => KeyCode::Home,
        "End" => KeyCode::End,
        _ => KeyCode::Char(last_character),
    };
    Event::Key(code.into())
}

pub fn with_method(method: Method) -> Options {
    Options {
        method,
        ..Options::default()
    }
}

pub fn new_problem(spec: Spec, traces: Vec<Trace>, options: Options) -> Start {
    let problem = Problem::new(spec, traces, options).unwrap();
    Start::New {
        exploration: Box::new(Exploration::new(problem).unwrap()),
        notes: Vec::new(),
    }
}

pub fn example(position: usize) -> Start {
    example_with(position, Options::default())
}

pub fn example_with(position: usize, options: Options) -> Start {
    let (spec, traces) = EXAMPLES[position].load().unwrap();
    new_problem(spec, traces, options)
}

/// An example without its trace, which opens on the stress table.
pub fn stress_table(position: usize) -> Start {
    let (spec, _) = EXAMPLES[position].load().unwrap();
    new_problem(spec, Vec::new(), Options::default())
}

pub fn resumed(exploration: Exploration, path: &str) -> Start {
    Start::Saved {
        exploration: Box::new(exploration),
        path: PathBuf::from(path),
    }
}

pub struct Harness {
    pub rig: Rig,
    folder: TempDir,
}

impl Harness {
    /// On a small screen.
    pub fn new(start: Start) -> Self {
        Self::with_size(start, SMALL)
    }

    pub fn with_size(start: Start, size: Size) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self::open(start, size, TerminalLimits::default(), folder)
    }

    pub fn with_terminal_limits(start: Start, terminal_limits: TerminalLimits) -> Self {
        Self::open(start, SMALL, terminal_limits, tempfile::tempdir().unwrap())
    }

    pub fn open(
        start: Start,
        size: Size,
        terminal_limits: TerminalLimits,
        folder: TempDir,
    ) -> Self {
        let rig = Rig::new(start, terminal_limits, folder.path(), size);
        let mut harness = Self { rig, folder };
        harness.tick();
        harness
    }

    /// Lets the explorer look at the disk, work and draw, with no key pressed.
    pub fn tick(&mut self) -> &mut Self {
        self.rig.send(&Event::FocusGained);
        self
    }

    /// Presses the keys with these names, which are separated by spaces.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split_whitespace() {
            self.rig.send(&key(name));
        }
        self
    }

    /// Types `text`, and presses Enter.
    pub fn type_line(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            self.rig.send(&Event::Key(KeyCode::Char(character).into()));
        }
        self.press("Enter")
    }

    pub fn screen(&self) -> String {
        let buffer = &self.rig.buffer;
        let mut screen = String::new();
        for cells in buffer.content.chunks(buffer.area.width.into()) {
            let row: String = cells.iter().map(|cell| cell.symbol()).collect();
            screen += row.trim_end();
            screen.push('\n');
        }
        screen
    }

    #[track_caller]
    pub fn assert_shows(&mut self, words: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(words), "no {words:?} in:\n{screen}");
        self
    }

    pub fn session(&self) -> &Session {
        &self.rig.app.explorer.as_ref().unwrap().session
    }

    /// The names of the guarantees that the person has decided to keep.
    pub fn kept_guarantees(&self) -> Vec<String> {
        self.session()
            .exploration
            .problem_with_priorities()
            .options
            .keep
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Where the automatic saves go.
    pub fn state_folder(&self) -> PathBuf {
        self.folder().join(".state")
    }

    pub fn read_file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder().join(name)).unwrap()
    }

    pub fn write_file(&self, name: &str, text: &str) {
        std::fs::write(self.folder().join(name), text).unwrap();
    }
}
