//! What programs written against a release rely on: its JSON and its exit codes.

use serde_json::Value;

use crate::support::{Lab, project};

/// Each line of the fixture has a command's arguments, and the status and JSON that the first release gave.
#[test]
#[cfg(unix)]
fn every_command_prints_the_json_of_the_first_release() {
    let (lab, recorded) = (Lab::new(), std::fs::read_to_string(project("tests/fixtures/released-json.jsonl")).unwrap());
    for line in recorded.lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let arguments = released["arguments"].as_str().unwrap();
        let run = lab.shell(&format!("relent {arguments}"));
        let printed: Value = serde_json::Deserializer::from_str(&run.out).into_iter::<Value>().flatten().collect();
        assert_eq!(run.code, released["status"], "{arguments}");
        assert_eq!(printed, released["printed"], "{arguments}");
    }
}
