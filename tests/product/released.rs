//! What programs written against a release rely on: its JSON and its exit codes.

use serde_json::Value;

use crate::support::{Lab, project};

/// Each line of the fixture has a command's arguments, and the status and JSON that the first release gave.
#[test]
#[cfg(unix)]
fn every_command_prints_the_json_of_the_first_release() {
    let (lab, recorded) = (
        Lab::new(),
        std::fs::read_to_string(project("tests/fixtures/released-json.jsonl")).unwrap(),
    );
    for line in recorded.lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let arguments = released["arguments"].as_str().unwrap();
        let run = lab.shell(&format!("relent {arguments}"));
        let printed: Value = serde_json::Deserializer::from_str(&run.out)
            .into_iter::<Value>()
            .flatten()
            .collect();
        assert_eq!(run.code, released["status"], "{arguments}");
        assert_kept(&released["printed"], &printed, arguments, "");
    }
}

/// Fields whose values a later release may improve: wording, and how much work it took.
const IMPROVABLE: [&str; 5] = [
    "after_english",
    "finding",
    "games",
    "identified_after_games",
    "nodes",
];

/// Every released field is still there with its value. Solutions may be better, except in the paper's profile.
fn assert_kept(released: &Value, now: &Value, arguments: &str, key: &str) {
    let is_fixed = ["--profile paper", "--method", "evaluate"]
        .iter()
        .any(|words| arguments.contains(words));
    let is_free = IMPROVABLE.contains(&key)
        || !is_fixed
            && [
                "solutions",
                "families",
                "trace",
                "values",
                "only_a",
                "only_b",
                "adaptation",
            ]
            .contains(&key);
    match (released, now) {
        // The first release judged this by one run.
        _ if released == "harmless" && now == "costly" => {}
        _ if is_free => assert_same_shape(released, now, arguments),
        (Value::Object(fields), Value::Object(_)) => fields
            .iter()
            .for_each(|(key, value)| assert_kept(value, &now[key], arguments, key)),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter()
                .zip(new)
                .for_each(|(old, new)| assert_kept(old, new, arguments, key));
        }
        _ => assert_eq!(now, released, "{key} of {arguments}"),
    }
}

fn assert_same_shape(released: &Value, now: &Value, arguments: &str) {
    match (released, now) {
        (Value::Null, _) | (_, Value::Null) => {}
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                assert_same_shape(
                    value,
                    new.get(key)
                        .unwrap_or_else(|| panic!("no {key} in {arguments}")),
                    arguments,
                );
            }
        }
        (Value::Array(old), Value::Array(new)) => old
            .iter()
            .zip(new)
            .for_each(|(old, new)| assert_same_shape(old, new, arguments)),
        _ => assert_eq!(
            std::mem::discriminant(released),
            std::mem::discriminant(now),
            "{arguments}"
        ),
    }
}
