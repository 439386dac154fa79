//! A client of `relent run`, which times each answer.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};
use std::time::Instant;

use crate::relent;

pub struct Client {
    child: Child,
    inputs: ChildStdin,
    answers: BufReader<ChildStdout>,
}

pub struct Answer {
    pub seconds: f64,
    pub is_hand_over: bool,
    pub is_from_stand_in: bool,
}

impl Client {
    pub fn start(spec: &Path, flags: &[&str], header: &str, scratch: &Path) -> io::Result<Self> {
        let mut child = relent(&["run", "--out"], &[scratch, spec])
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let mut inputs = child.stdin.take().expect("it is piped");
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        writeln!(inputs, "{header}")?;
        Ok(Self {
            child,
            inputs,
            answers,
        })
    }

    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    pub fn step(&mut self, row: &str) -> io::Result<Answer> {
        let started = Instant::now();
        self.inputs.write_all(format!("{row}\n").as_bytes())?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        if !answer.contains("\"outputs\"") {
            return Err(io::Error::other(format!("a step has no answer: {answer}")));
        }
        Ok(Answer {
            seconds: started.elapsed().as_secs_f64(),
            is_hand_over: answer.contains("\"adapted\""),
            is_from_stand_in: answer.contains("\"deadline_reached\""),
        })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}

/// What a command prints.
pub fn output(arguments: &[&str], spec: &Path) -> io::Result<String> {
    let printed = relent(arguments, &[spec]).output()?.stdout;
    Ok(String::from_utf8_lossy(&printed).into_owned())
}
