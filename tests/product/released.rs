//! What programs written against a release rely on: its JSON and its exit codes.

use std::mem::discriminant;

use serde_json::{Deserializer, Value, json};

use crate::support::{Lab, project_text};

/// Fields whose values any later release may improve: wording, and how much work it took.
const WORDING_AND_EFFORT: [&str; 5] = [
    "after_english",
    "finding",
    "games",
    "identified_after_games",
    "nodes",
];

/// Fields that a better search may change, except where the paper prescribes the result.
const FOUND_BY_SEARCH: [&str; 7] = [
    "solutions",
    "families",
    "trace",
    "values",
    "only_a",
    "only_b",
    "adaptation",
];

/// Lists that a better solution may leave empty: it needs no define, or drops a formula.
const MAY_BECOME_EMPTY: [&str; 3] = ["defines", "after", "after_english"];

/// Fields that are null whenever there is no such thing.
const OPTIONAL: [&str; 3] = ["foul_play", "loop", "step"];

/// Each line of the fixture has a command's arguments, and the status and JSON that the first
/// release gave.
#[test]
#[cfg(unix)]
fn every_command_prints_the_json_of_the_first_release() {
    let lab = Lab::new();
    for line in project_text("tests/fixtures/released-json.jsonl").lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let arguments = released["arguments"].as_str().unwrap();
        let run = lab.shell(&format!("relent {arguments}"));
        let objects = Deserializer::from_str(&run.out).into_iter::<Value>();
        let printed: Value = objects.map(Result::unwrap).collect();
        assert_eq!(run.code, released["status"], "{arguments}");
        let outcome = check_kept(&released["printed"], &printed, arguments, "");
        assert_eq!(outcome, Ok(()), "{arguments}");
    }
}

#[test]
fn solutions_that_are_missing_or_lack_a_field_are_noticed() {
    let released = json!({ "solutions": [{ "gives_way": ["a"] }] });
    let check = |solutions| check_kept(&released, &json!({ "solutions": solutions }), "adapt", "");
    assert!(check(json!([{ "gives_way": ["b"] }, { "gives_way": ["a"] }])).is_ok());
    assert!(check(json!(null)).is_err());
    assert!(check(json!([])).is_err());
    assert!(check(json!([{ "gives_way": [] }])).is_err());
    assert!(check(json!([{ "gives_way": ["a"] }, {}])).is_err());
}

fn may_improve(key: &str, arguments: &str) -> bool {
    let is_prescribed = ["--profile paper", "--method", "evaluate"]
        .iter()
        .any(|words| arguments.contains(words));
    WORDING_AND_EFFORT.contains(&key) || (!is_prescribed && FOUND_BY_SEARCH.contains(&key))
}

/// Every released field is still there with its value, or where it may improve, with its shape.
fn check_kept(released: &Value, now: &Value, arguments: &str, key: &str) -> Result<(), String> {
    // The first release judged this by one run.
    if released == "harmless" && now == "costly" {
        return Ok(());
    }
    if may_improve(key, arguments) {
        return check_same_shape(released, now, key);
    }
    match (released, now) {
        (Value::Object(fields), Value::Object(_)) => {
            for (key, value) in fields {
                check_kept(value, &now[key], arguments, key)?;
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (old, new) in old.iter().zip(new) {
                check_kept(old, new, arguments, key)?;
            }
        }
        _ if released == now => {}
        _ => return Err(format!("{key} was {released}, and is {now}")),
    }
    Ok(())
}

fn check_same_shape(released: &Value, now: &Value, key: &str) -> Result<(), String> {
    match (released, now) {
        (Value::Null, _) => {}
        (_, Value::Null) if OPTIONAL.contains(&key) => {}
        // A run's values are null where they are unknown.
        (Value::Object(old), Value::Object(new)) if key == "steps" => {
            if !old.keys().eq(new.keys()) {
                return Err(format!("a step was {released}, and is {now}"));
            }
        }
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let Some(new_value) = new.get(key) else {
                    return Err(format!("{key} is gone"));
                };
                check_same_shape(value, new_value, key)?;
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            if new.is_empty() && !old.is_empty() && !MAY_BECOME_EMPTY.contains(&key) {
                return Err(format!("{key} has become empty"));
            }
            // Items beyond the released ones must have the same shape too.
            for (old, new) in old.iter().cycle().zip(new) {
                check_same_shape(old, new, key)?;
            }
        }
        _ if discriminant(released) == discriminant(now) => {}
        _ => return Err(format!("{key} was {released}, and is {now}")),
    }
    Ok(())
}
