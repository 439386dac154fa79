//! Runs the binary in a scratch folder, and reads what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub use crate::oracle::json::{items, strings};

pub const BINARY: &str = env!("CARGO_BIN_EXE_relent");

/// A game that takes far longer than any test waits: the system must factor each input.
pub const HARD: &str = "module Hard env Int(0..1000000000) n; \
    sys Int(0..65535) p; sys Int(0..65535) q; asm small: alw n != 7; gar alw p * q = n;";

/// A process that has ended, and has not panicked.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let out = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        assert!(!err.contains("panicked"), "{err}");
        let Some(code) = output.status.code() else {
            panic!("killed by a signal: {err}");
        };
        Self { code, out, err }
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }

    /// The answers of `run`, or the events of `watch`.
    pub fn json_lines(&self) -> Vec<Value> {
        let lines = self.out.lines();
        lines
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Asserts the exit status, and that one of the two streams has `words`.
    #[track_caller]
    pub fn says(&self, code: i32, words: &str) -> &Self {
        assert!(
            self.code == code && (self.out.contains(words) || self.err.contains(words)),
            "expected {code} and {words:?}: {self:?}"
        );
        self
    }
}

/// A scratch folder that holds the examples, and in which the binary runs.
pub struct Lab {
    folder: tempfile::TempDir,
}

impl Lab {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in project("specs").read_dir().unwrap().flatten() {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self { folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in `folder`, sorted; none if it does not exist.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let Ok(entries) = self.path(folder).read_dir() else {
            return Vec::new();
        };
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The files of the examples' specifications.
    pub fn example_specs(&self) -> Vec<String> {
        let mut names = self.names("");
        names.retain(|name| name.ends_with(".spectra") || name.ends_with("slugs"));
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split(' ').filter(|word| !word.is_empty()))
            .current_dir(self.folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.feed(arguments, "")
    }

    /// Runs with `input` on standard input.
    pub fn feed(&self, arguments: &str, input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // The child may end before it has read everything.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }

    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    /// Puts every threshold at its minimum, so that small problems meet threads, sifting and
    /// re-planning.
    pub fn json_with_minimal_tuning(&self, arguments: &str) -> Value {
        let mut command = self.command(&format!("{arguments} --json"));
        command.env("RELENT_TUNING", "minimal");
        Run::from(command.output().unwrap()).json()
    }

    /// Odd seeds run with the minimal tuning.
    pub fn seeded_json(&self, seed: u64, arguments: &str) -> Value {
        if seed % 2 == 1 {
            self.json_with_minimal_tuning(arguments)
        } else {
            self.json(arguments)
        }
    }

    /// Runs a shell line in which `relent` is the binary.
    pub fn shell(&self, line: &str) -> Run {
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let usual_path = std::env::var("PATH").unwrap();
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .env("PATH", format!("{binaries}:{usual_path}"))
            .current_dir(self.folder.path());
        shell.output().unwrap().into()
    }
}

pub fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn project_text(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// The contents of each block of `language` in a Markdown page.
pub fn code_blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

/// The guarantees that give way in each family, joined by `+`.
pub fn families(result: &Value) -> Vec<String> {
    items(&result["families"])
        .iter()
        .map(|family| strings(&family["gives_way"]).join("+"))
        .collect()
}

/// Every new formula of a solution.
pub fn formulas(solution: &Value) -> Vec<String> {
    items(&solution["changes"])
        .iter()
        .flat_map(|change| strings(&change["after"]))
        .collect()
}

pub fn violated(result: &Value) -> Vec<String> {
    items(&result["violated_assumptions"])
        .iter()
        .map(|violation| violation["name"].as_str().unwrap().to_owned())
        .collect()
}

/// Writes `s`, with `count` independent conflicts between `on{i}` and `off{i}`, and a trace `t`
/// that sets them all off.
pub fn write_conflicts(lab: &Lab, count: usize) {
    let mut spec = String::from("module Conflicts\n");
    let mut columns = Vec::new();
    for i in 0..count {
        spec += &format!(
            "env boolean a{i}; env boolean b{i}; sys boolean y{i}; \
             asm apart{i}: alw !(a{i} & b{i}); \
             gar on{i}: alw a{i} -> next(y{i}); gar off{i}: alw b{i} -> next(!y{i});\n"
        );
        columns.push(format!("a{i},b{i}"));
    }
    let header = columns.join(",");
    let all_true = vec!["1,1"; count].join(",");
    let all_false = vec!["0,0"; count].join(",");
    lab.write("s", spec);
    lab.write("t", format!("{header}\n{all_true}\n{all_false}\n"));
}
