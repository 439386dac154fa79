//! The real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, HARD, Lab};

/// Only a hung program waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn read_on_a_thread(mut reader: Box<dyn Read + Send>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut chunk = [0; 4096];
        while let Ok(length @ 1..) = reader.read(&mut chunk) {
            if sender.send(chunk[..length].to_vec()).is_err() {
                break;
            }
        }
    });
    receiver
}

struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Terminal {
    fn start(lab: &Lab, arguments: &str) -> Self {
        Self::start_in(lab, "", arguments)
    }

    fn start_in(lab: &Lab, folder: &str, arguments: &str) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments.split_whitespace());
        command.cwd(lab.path(folder));
        command.env("XDG_STATE_HOME", lab.path(".state"));
        command.env("TERM", "xterm-256color");
        let child = pair.slave.spawn_command(command).unwrap();
        let output = read_on_a_thread(pair.master.try_clone_reader().unwrap());
        let mut terminal = Self {
            child,
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            output,
            screen: vt100::Parser::default(),
        };
        terminal.press("", "q quit");
        terminal
    }

    /// Whether the screen has `words`, on one line or wrapped.
    fn shows(&self, words: &str) -> bool {
        let contents = self.screen.screen().contents();
        let shown: Vec<&str> = contents.split_whitespace().collect();
        shown.join(" ").contains(words)
    }

    /// Types `keys`, and waits until the screen shows `words`.
    #[track_caller]
    fn press(&mut self, keys: &str, words: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        while !self.shows(words) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("no {words:?} in:\n{}", self.screen.screen().contents())
            };
            self.screen.process(&bytes);
        }
        self
    }

    /// Waits for the end, and checks that the terminal is as it was.
    fn ends_cleanly(&mut self) {
        while let Ok(bytes) = self.output.recv_timeout(PATIENCE) {
            self.screen.process(&bytes);
        }
        let screen = self.screen.screen();
        assert!(
            self.child.wait().unwrap().success()
                && !screen.alternate_screen()
                && !screen.hide_cursor()
        );
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON"));
    }

    fn signal(&mut self, lab: &Lab, name: &str) -> &mut Self {
        lab.shell(&format!(
            "kill -{name} {}",
            self.child.process_id().unwrap()
        ));
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

const TIGHT_MINEPUMP: &str = "explore minepump.spectra minepump.csv --form tight";

#[test]
fn a_newcomer_goes_from_the_start_to_a_written_solution() {
    let lab = Lab::new();
    lab.write("mine/pump.spectra", lab.read("minepump.spectra"))
        .write("mine/monday.csv", lab.read("minepump.csv"));
    let mut terminal = Terminal::start_in(&lab, "mine", "");
    terminal
        .press("\r", "Which log")
        .press("\r", "assumption2 breaks at step 1")
        .press(" ", "Weakened assumption2")
        .press(" ", "Queue (3)")
        .press("r", "Done");
    terminal
        .press("4", "[original]")
        .press("j\r", "Chose S2")
        .press("w", "solution-2.spectra")
        .press("\r", "Wrote")
        .press("q", "")
        .ends_cleanly();
    assert_eq!(
        lab.names("mine"),
        ["monday.csv", "pump.spectra", "solution-2.spectra"]
    );
    assert!(
        lab.read("mine/solution-2.spectra")
            .contains("alw (methane -> next(!pump) | assumption2_broken)")
    );
    lab.run("verify minepump.spectra minepump.csv mine/solution-2.spectra")
        .says(0, "an adaptation");
}

#[test]
fn solutions_are_plain_unless_the_arguments_say_otherwise() {
    let lab = Lab::new();
    for (flags, is_plain) in [
        ("", true),
        ("--patience 9", true),
        ("--form tight", false),
        ("--method trivial", false),
        ("--profile paper", false),
        ("--profile paper --form plain", true),
    ] {
        let arguments = format!("explore minepump.spectra minepump.csv {flags}");
        let mut terminal = Terminal::start(&lab, &arguments);
        terminal.press("r", "Done");
        assert_eq!(
            terminal.shows("minepump.spectra, plain"),
            is_plain,
            "{flags}"
        );
    }
}

#[test]
fn a_saved_exploration_keeps_its_form() {
    let lab = Lab::new();
    lab.run("adapt minepump.spectra minepump.csv --save tight.json")
        .says(0, "4 solutions");
    let mut terminal = Terminal::start(&lab, "explore tight.json");
    terminal.press("", "4 solutions");
    assert!(!terminal.shows(", plain"));

    lab.run("adapt minepump.spectra minepump.csv --form plain --save plain.json")
        .says(0, "Solution 1");
    lab.run("explore plain.json --form tight")
        .says(2, "has its own form");
}

#[test]
fn pruning_is_undone_and_redone() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, TIGHT_MINEPUMP);
    terminal
        .press("  ", "Queue (2)")
        .press("jx", "Queue (1)")
        .press("r", "2 solutions in 1 family")
        .press("", "incomplete: pruned");
    terminal
        .press("u", "Undid: prune #2")
        .press("U", "Redid")
        .press("ur", "4 solutions in 2 families")
        .press("\x03", "")
        .ends_cleanly();
}

#[test]
fn a_killed_exploration_resumes_to_the_same_result() {
    let lab = Lab::new();
    lab.run("adapt minepump.spectra minepump.csv --prefer guarantee1 --out batch")
        .says(0, "4 solutions");
    let mut terminal = Terminal::start(&lab, TIGHT_MINEPUMP);
    terminal
        .press("  ", "Queue (2)")
        .press("s", "minepump-exploration.json")
        .press("\r", "Saved")
        .press("pj+", "first: guarantee1")
        .signal(&lab, "KILL");
    std::fs::remove_file(lab.path("minepump.spectra")).unwrap();
    let mut terminal = Terminal::start(&lab, "explore minepump-exploration.json");
    terminal
        .press("", "Queue (2)")
        .press("r", "4 solutions in 2 families")
        .press("4\r", "Chose S1 (guarantee2 gives way)")
        .press("wbest\r", "Wrote best");
    assert_eq!(lab.read("best"), lab.read("batch/solution-1.spectra"));
}

#[test]
fn signals_restore_the_terminal_and_lose_no_decision() {
    for signal in ["TERM", "HUP"] {
        let lab = Lab::new();
        Terminal::start(&lab, TIGHT_MINEPUMP)
            .press("  ", "Queue (2)")
            .press("jx", "Pruned #2")
            .signal(&lab, signal)
            .ends_cleanly();
        Terminal::start_in(&lab, ".state", "")
            .press("", "recent minepump")
            .press("\r", "incomplete: pruned")
            .press("u", "Undid: prune #2");
    }
}

#[test]
fn the_counter_strategy_wins_and_the_walk_is_saved() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, TIGHT_MINEPUMP);
    terminal
        .press("  ", "Queue (2)")
        .press("3\r", "You are the system")
        .press(" \r", "it breaks initial_guarantee")
        .press(" \r", "move in step 1");
    terminal
        .press("\r", "You lost")
        .press("", "pump = true: breaks guarantee2")
        .press("w\r", "Wrote minepump-walk.csv");
    assert_eq!(
        lab.read("minepump-walk.csv"),
        "highwater,methane,pump\nfalse,false,false\ntrue,true,false\nfalse,false,?\n"
    );
}

#[test]
fn keys_answer_during_a_long_game_which_can_be_cancelled() {
    let lab = Lab::new();
    lab.write(
        "s",
        HARD.replace(
            "gar alw p * q = n;",
            "pattern ever(a) { GF a; } gar GF p * q = n;",
        ),
    )
    .write("t", "n\n7\n");
    let mut terminal = Terminal::start(&lab, "explore s t --memory-limit 900");
    terminal
        .press("", "c cancels")
        .press("?", "Help")
        .press("?2", "Graph")
        .press("c", "cancelled")
        .press("q", "")
        .ends_cleanly();
}

#[test]
fn the_screen_follows_a_resize_and_a_click() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, &format!("{TIGHT_MINEPUMP} --ascii"));
    terminal.press("\x1b[<0;23;1M", "Queue (1)");
    assert!(terminal.screen.screen().contents().is_ascii());
    terminal
        .master
        .resize(PtySize {
            rows: 10,
            cols: 50,
            ..PtySize::default()
        })
        .unwrap();
    terminal.press("", "needs 60x16");
}

#[test]
fn a_suspended_explorer_gives_the_terminal_back_and_then_answers_keys() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, TIGHT_MINEPUMP);
    for (keys, tab, words) in [("\x1a", "2", "Queue"), ("", "3", "No counter-play yet")] {
        if keys.is_empty() {
            terminal.signal(&lab, "TSTP");
        }
        terminal.press(keys, "");
        while terminal.screen.screen().alternate_screen() {
            terminal
                .screen
                .process(&terminal.output.recv_timeout(PATIENCE).unwrap());
        }
        let waiting = format!(
            "until ps -o stat= -p {0} | grep -q T \
             || grep -q stopped /proc/{0}/status; do sleep 0.01; done",
            terminal.child.process_id().unwrap()
        );
        lab.shell(&waiting);
        assert!(
            format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON")
        );
        terminal
            .signal(&lab, "CONT")
            .press("", "q quit")
            .press(tab, words);
    }
    terminal.press("q", "").ends_cleanly();
}
