//! Priorities, `stress`, `watch` and the report.

use serde_json::{Value, json};

use crate::support::{Lab, conflicts, families, items, strings, violated};

#[test]
fn a_kept_guarantee_is_never_weakened() {
    let lab = Lab::new();
    for method in ["guided", "trivial", "breadth-first"] {
        let command = format!("adapt minepump.spectra minepump.csv --method {method}");
        assert_eq!(
            families(&lab.json(&format!("{command} --keep guarantee2"))),
            ["guarantee1"]
        );
        lab.run(&format!("{command} --keep guarantee1 --keep guarantee2"))
            .says(1, "Core: guarantee1 and guarantee2")
            .says(1, "every reply breaks");
    }
    lab.run("adapt minepump.spectra minepump.csv --keep guarantee7")
        .says(2, "there is no guarantee `guarantee7`");
}

#[test]
fn preference_finds_the_best_of_a_thousand_families_in_few_games() {
    let (lab, (spec, trace)) = (Lab::new(), conflicts(10));
    let winners: Vec<String> = (0..10)
        .map(|i| format!("{}{i}", if i % 3 == 0 { "on" } else { "off" }))
        .collect();
    let losers: Vec<String> = (0..10)
        .map(|i| format!("{}{i}", if i % 3 == 0 { "off" } else { "on" }))
        .collect();
    let interleaved: Vec<&str> = winners
        .iter()
        .zip(&losers)
        .flat_map(|(winner, loser)| [winner.as_str(), loser])
        .collect();
    let ignored: Vec<String> = (0..10).map(|i| format!("a{i},b{i},y{i}")).collect();
    lab.write("s", spec).write("t", trace);
    for ranking in [winners.join(","), interleaved.join(",")] {
        let result = lab.json(&format!(
            "adapt s t --prefer {ranking} --max-solutions 1 --ignore {}",
            ignored.join(",")
        ));
        assert_eq!(strings(&result["families"][0]["gives_way"]), losers);
        assert!(
            result["families"][0]["identified_after_games"]
                .as_u64()
                .unwrap()
                < 50,
            "{}",
            result["families"]
        );
    }
}

#[test]
fn each_stress_trace_breaks_the_assumption_that_it_names() {
    let lab = Lab::new();
    for spec in lab
        .names("")
        .into_iter()
        .filter(|name| name.ends_with(".spectra"))
    {
        for row in items(&lab.json(&format!("stress {spec} --out what-if/{spec}"))["assumptions"]) {
            let trace = row["trace_file"].as_str().unwrap();
            assert!(
                violated(&lab.json(&format!("check {spec} {trace}")))
                    .contains(&row["name"].as_str().unwrap().to_owned()),
                "{row}"
            );
            lab.run(&format!(
                "verify {spec} {trace} {}",
                row["adaptation"]["solutions"][0]["file"].as_str().unwrap()
            ))
            .says(0, "an adaptation");
        }
    }
    lab.write("s", "module M env boolean p; sys boolean r; asm plain: alw p | !p; asm live: GF p; asm first: p; gar goal: GF p & r;");
    let rows = lab.json("stress s")["assumptions"].clone();
    assert_eq!(
        items(&rows)
            .iter()
            .map(|row| row["outcome"].clone())
            .collect::<Value>(),
        json!(["unbreakable", "costly", "harmless"])
    );
    assert!(!rows[1]["trace"]["loop"].is_null() && items(&rows[2]["trace"]["steps"]).len() == 1);
}

fn events(output: &str) -> Vec<Value> {
    output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

const LOG: &str = "highwater,methane,pump\n1,0,0\n1,0,1\n1,0,1\n1,0,1\n0,0,0\n1,1,0\n0,0,0\n";

#[test]
fn watch_adapts_at_each_violation_and_admits_the_whole_log() {
    let lab = Lab::new();
    let run = lab
        .write("log.csv", LOG)
        .feed("watch minepump.spectra --out live --prefer guarantee2", LOG);
    let events = events(&run.out);
    let broken: Vec<_> = events[..3]
        .iter()
        .map(|event| {
            (
                event["step"].as_u64().unwrap(),
                violated(&event["adaptation"]).pop().unwrap(),
            )
        })
        .collect();
    assert_eq!(
        broken,
        [
            (0, "initial_assumption"),
            (3, "assumption1"),
            (5, "assumption2")
        ]
        .map(|(step, name)| (step, name.to_owned()))
    );
    assert_eq!(
        (run.code, &events[3]),
        (0, &json!({ "event": "end", "steps": 7, "adaptations": 3 }))
    );
    assert_eq!(
        (
            families(&events[2]["adaptation"])[0].as_str(),
            &events[2]["choice"]
        ),
        ("guarantee1", &json!(false))
    );
    lab.run(&format!(
        "verify minepump.spectra log.csv {}",
        events[2]["file"].as_str().unwrap()
    ))
    .says(0, "an adaptation");
}

#[test]
fn watch_saves_a_real_choice_and_stops_at_a_refusal() {
    let lab = Lab::new();
    let log = "{\"highwater\": 0, \"methane\": 0}\n<highwater:true, methane:true>\n";
    let event = &events(&lab.feed("watch minepump.spectra", log).out)[0];
    assert_eq!(
        (&event["choice"], &event["exploration"]),
        (&json!(true), &json!("./minepump-choice-1.json"))
    );
    lab.run("explore minepump-choice-1.json")
        .says(2, "needs a terminal");
    lab.feed("watch minepump.spectra --keep guarantee1,guarantee2", log)
        .says(1, "\"event\":\"failed\"");
    lab.feed("watch minepump.spectra", "highwater\n0\nmaybe\n")
        .says(2, "standard input:3");
}

#[test]
fn priorities_name_the_lines_of_the_original() {
    let lab = Lab::new();
    lab.write("s", "module M env boolean p; env boolean q; sys boolean r;\nasm !p;\nasm alw !(p & q);\ngar alw p -> r;\ngar alw q -> !r;\n");
    let events = events(&lab.feed("watch s --keep gar@5", "p,q\n1,0\n1,1\n").out);
    let changes = &events[1]["adaptation"]["solutions"][0]["changes"];
    assert_eq!(
        (
            families(&events[1]["adaptation"]).len(),
            &changes[2]["before"]
        ),
        (1, &json!("alw (p -> r)"))
    );
}

#[test]
fn the_report_and_the_graphs_are_written() {
    let lab = Lab::new();
    lab.run("adapt minepump.spectra minepump.csv --variants 1 --prefer guarantee1 --report r.md --dot g.dot --order-dot o.dot").says(0, "2 solutions");
    insta::assert_snapshot!(lab.read("r.md") + &lab.read("o.dot"));
    assert!(
        lab.read("g.dot")
            .contains("n0 -> n1 [label=\"exception\"];")
    );
}
