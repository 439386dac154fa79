//! A caller of `run` that waits for the answer to each line.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::Value;

use crate::support::Lab;

pub struct Client {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Client {
    pub fn start(lab: &Lab, arguments: &str) -> Self {
        let mut command = lab.command(arguments);
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self { child, answers }
    }

    pub fn send(&mut self, line: impl AsRef<[u8]>) {
        let input = self.child.stdin.as_mut().unwrap();
        input.write_all(&[line.as_ref(), b"\n"].concat()).unwrap();
    }

    /// `None` once the process has ended.
    fn receive(&mut self) -> Option<Value> {
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        serde_json::from_str(&line).ok()
    }

    pub fn ask(&mut self, line: impl AsRef<[u8]>) -> Value {
        self.send(line);
        self.receive().expect("the controller has stopped")
    }

    /// Gives the answer that was under way, if there was one.
    #[cfg(target_os = "linux")]
    pub fn kill(&mut self) -> Option<Value> {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
        self.receive()
    }

    /// From now on, no file of the process can grow beyond `bytes`, as on a full disk.
    #[cfg(target_os = "linux")]
    pub fn limit_files(&self, bytes: Option<u64>) {
        use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};
        let maximum = getrlimit(Resource::Fsize).maximum;
        let limit = Rlimit {
            current: bytes.or(maximum),
            maximum,
        };
        prlimit(Some(Pid::from_child(&self.child)), Resource::Fsize, limit).unwrap();
    }

    /// Ends the input, after which nothing more may be printed.
    pub fn finish(mut self) {
        drop(self.child.stdin.take());
        assert_eq!(self.receive(), None);
        assert!(self.child.wait().unwrap().success());
    }
}
