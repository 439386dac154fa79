use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub use crate::oracle::random::{items, strings};

pub const BINARY: &str = env!("CARGO_BIN_EXE_relent");

/// A scratch folder that holds the examples, and in which the binary runs.
pub struct Lab(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Self {
            code: output
                .status
                .code()
                .unwrap_or_else(|| panic!("killed by a signal: {err}")),
            out,
            err,
        }
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }

    #[track_caller]
    pub fn says(&self, code: i32, words: &str) -> &Self {
        assert!(
            self.code == code && (self.out.contains(words) || self.err.contains(words)),
            "expected {code} and {words:?}: {self:?}"
        );
        self
    }
}

impl Lab {
    pub fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        for entry in project("specs").read_dir().unwrap().flatten() {
            std::fs::copy(entry.path(), lab.0.path().join(entry.file_name())).unwrap();
        }
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = self
            .path(folder)
            .read_dir()
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split(' ').filter(|word| !word.is_empty()))
            .current_dir(self.0.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }

    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    /// The same, with every threshold at its minimum, so that small problems meet threads, sifting and re-planning.
    pub fn strained_json(&self, arguments: &str) -> Value {
        Run::from(
            self.command(&format!("{arguments} --json"))
                .env("RELENT_TUNING", "minimal")
                .output()
                .unwrap(),
        )
        .json()
    }

    /// Odd seeds run with every threshold at its minimum.
    pub fn seeded_json(&self, seed: u64, arguments: &str) -> Value {
        if seed % 2 == 1 {
            self.strained_json(arguments)
        } else {
            self.json(arguments)
        }
    }

    /// Runs a shell line in which `relent` is the binary.
    pub fn shell(&self, line: &str) -> Run {
        let path = format!(
            "{}:{}",
            PathBuf::from(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        Command::new("sh")
            .args(["-c", line])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .into()
    }
}

pub fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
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

/// Independent conflicts, each a choice between `on{i}` and `off{i}`, and a trace that sets them all off.
pub fn conflicts(count: usize) -> (String, String) {
    let each = |line: &dyn Fn(usize) -> String, joint: &str| {
        (0..count).map(line).collect::<Vec<_>>().join(joint)
    };
    let spec = each(
        &|i| {
            format!(
                "env boolean a{i}; env boolean b{i}; sys boolean y{i}; asm apart{i}: alw !(a{i} & b{i}); gar on{i}: alw a{i} -> next(y{i}); gar off{i}: alw b{i} -> next(!y{i});"
            )
        },
        "\n",
    );
    let rows = [
        each(&|i| format!("a{i},b{i}"), ","),
        each(&|_| "1,1".to_owned(), ","),
        each(&|_| "0,0".to_owned(), ","),
    ];
    let trace = format!("{}\n{}\n{}\n", rows[0], rows[1], rows[2]);
    (format!("module Conflicts\n{spec}\n"), trace)
}

/// A game that takes far longer than any test waits: the system must factor each input.
pub const HARD: &str = "module Hard env Int(0..1000000000) n; sys Int(0..65535) p; sys Int(0..65535) q; asm small: alw n != 7; gar alw p * q = n;";
