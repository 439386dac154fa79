//! Resuming saved explorations: those of earlier releases, and damaged ones.

use serde_json::{Value, json};

use super::harness::{Harness, VERSION_1_FILE, VERSION_2_FILE, VERSION_3_FILE, resumed};
use crate::present::adaptation_text;
use crate::record::Completion;
use crate::saved::{from_saved, in_envelope};

#[test]
fn a_version_1_file_opens_whole_and_goes_on() {
    let saved = from_saved("v1", VERSION_1_FILE).unwrap();
    let decisions = saved.decisions();
    assert_eq!(decisions.pruned.len(), 1);
    assert_eq!(decisions.prefer.len(), 1);
    assert_eq!(decisions.answers.len(), 1);
    assert!(decisions.chosen.is_some());

    let mut harness = Harness::new(resumed(saved, "v1.json"));
    harness.assert_shows("incomplete: pruned");
    let view = &harness.press("u u u u r").session().view;
    assert_eq!(view.completion, Completion::Complete);
    assert_eq!(view.families.len(), 2);
    assert_eq!(view.solutions().len(), 4);
}

#[test]
fn a_version_2_file_opens_whole_and_goes_on() {
    let saved = from_saved("v2", VERSION_2_FILE).unwrap();
    let spec = &saved.problem.spec;
    assert!(spec.source().from_every_start);
    assert!(saved.decisions().chosen.is_some());
    assert_eq!(
        spec.constraint_names(&saved.decisions().prefer),
        ["no_turning_back"]
    );

    let mut harness = Harness::new(resumed(saved, "v2.json"));
    harness.assert_shows("courier.structuredslugs, plain");
    harness
        .press("4")
        .assert_shows("S1: never_behind_a_shut_door gives way in the faulty step");
    let session = harness.press("u r").session();
    assert_eq!(session.view.completion, Completion::Complete);
    let best = session.view.solutions()[0];
    let adaptation = session.exploration.record.adaptation(best).unwrap();
    assert_eq!(adaptation.is_resumable, Some(true));
}

#[test]
fn a_version_3_file_opens_whole() {
    let saved = from_saved("v3", VERSION_3_FILE).unwrap();
    assert_eq!(saved.problem.options.patience, Some(8));
    let text = adaptation_text(&saved, &saved.view(), &[]);
    for words in [
        "carts_come breaks at step 8: it has waited for 8 steps",
        "(fair play, conservative within 8 steps, covers the fault)",
        "aux boolean steady_recovering;",
        "GF (loading | carts_come_waited = 8)",
        "alw (next(heat) <= heat + 2)",
        "It does not admit this run of the same fault",
    ] {
        assert!(text.contains(words), "{words}\n{text}");
    }

    let mut harness = Harness::new(resumed(saved, "v3.json"));
    harness
        .press("4")
        .assert_shows("S1: fires and loads give way");
}

/// The JSON pointers to all numbers in `value`, which is itself at `pointer`.
fn pointers_to_numbers(value: &Value, pointer: String) -> Vec<String> {
    let mut pointers = Vec::new();
    match value {
        Value::Number(_) => pointers.push(pointer),
        Value::Array(items) => {
            for (position, item) in items.iter().enumerate() {
                pointers.extend(pointers_to_numbers(item, format!("{pointer}/{position}")));
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                pointers.extend(pointers_to_numbers(field, format!("{pointer}/{name}")));
            }
        }
        _ => {}
    }
    pointers
}

#[test]
fn a_wrong_number_under_a_right_checksum_is_refused_or_harmless() {
    let saved: Value = serde_json::from_str(VERSION_1_FILE).unwrap();
    let pointers = pointers_to_numbers(&saved["contents"], String::new());
    let wrong_numbers = [2, 7, 1000].into_iter().cycle();

    let mut refused = 0;
    for (pointer, wrong_number) in pointers.iter().zip(wrong_numbers) {
        let mut contents = saved["contents"].clone();
        *contents.pointer_mut(pointer).unwrap() = json!(wrong_number);
        match from_saved("damaged", &in_envelope(contents)) {
            Ok(exploration) => {
                let mut harness = Harness::new(resumed(exploration, "damaged"));
                harness.press("1 2 G 3 4 u u u u r 3 j 4 a Esc R Enter");
            }
            Err(error) if error.message().contains("damaged") => refused += 1,
            Err(_) => {}
        }
    }
    let total = pointers.len();
    assert!(refused > 100 && refused < total, "{refused} of {total}");
}
