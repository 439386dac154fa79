//! Priorities, `stress`, `watch` and the report.

use serde_json::{Value, json};

use crate::support::{Lab, families, items, strings, violated, write_conflicts};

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
    let lab = Lab::new();
    write_conflicts(&lab, 10);
    let mut winners = Vec::new();
    let mut losers = Vec::new();
    let mut interleaved = Vec::new();
    let mut ignored = Vec::new();
    for i in 0..10 {
        let mut rivals = [format!("on{i}"), format!("off{i}")];
        if i % 3 != 0 {
            rivals.reverse();
        }
        interleaved.extend(rivals.clone());
        let [winner, loser] = rivals;
        winners.push(winner);
        losers.push(loser);
        ignored.push(format!("a{i},b{i},y{i}"));
    }
    let ignored = ignored.join(",");
    for ranking in [winners.join(","), interleaved.join(",")] {
        let result = lab.json(&format!(
            "adapt s t --prefer {ranking} --max-solutions 1 --ignore {ignored}"
        ));
        let best = &result["families"][0];
        assert_eq!(strings(&best["gives_way"]), losers);
        assert!(
            best["identified_after_games"].as_u64().unwrap() < 50,
            "{best}"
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
    let spec = "module M env boolean p; sys boolean r;
        asm plain: alw p | !p; asm live: GF p; asm first: p; gar goal: GF p & r;";
    lab.write("s", spec);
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

const LOG: &str = "highwater,methane,pump\n1,0,0\n1,0,1\n1,0,1\n1,0,1\n0,0,0\n1,1,0\n0,0,0\n";

#[test]
fn watch_adapts_at_each_violation_and_admits_the_whole_log() {
    let lab = Lab::new();
    lab.write("log.csv", LOG);
    let run = lab.feed("watch minepump.spectra --out live --prefer guarantee2", LOG);
    assert_eq!(run.code, 0);
    let events = run.json_lines();
    let breaks = [
        (0, "initial_assumption"),
        (3, "assumption1"),
        (5, "assumption2"),
    ];
    for (event, (step, name)) in events.iter().zip(breaks) {
        assert_eq!(event["step"], step);
        assert_eq!(violated(&event["adaptation"]).last().unwrap(), name);
    }
    assert_eq!(
        events[3],
        json!({ "event": "end", "steps": 7, "adaptations": 3 })
    );
    let last = &events[2];
    assert_eq!(families(&last["adaptation"])[0], "guarantee1");
    assert_eq!(last["choice"], false);
    let file = last["file"].as_str().unwrap();
    lab.run(&format!("verify minepump.spectra log.csv {file}"))
        .says(0, "an adaptation");
}

#[test]
fn watch_saves_a_real_choice_and_stops_at_a_refusal() {
    let lab = Lab::new();
    let log = "{\"highwater\": 0, \"methane\": 0}\n<highwater:true, methane:true>\n";
    let event = &lab.feed("watch minepump.spectra", log).json_lines()[0];
    assert_eq!(event["choice"], true);
    assert_eq!(event["exploration"], "./minepump-choice-1.json");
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
    let spec = "module M env boolean p; env boolean q; sys boolean r;
        asm !p;
        asm alw !(p & q);
        gar alw p -> r;
        gar alw q -> !r;";
    lab.write("s", spec);
    let events = lab
        .feed("watch s --keep gar@5", "p,q\n1,0\n1,1\n")
        .json_lines();
    let changes = &events[1]["adaptation"]["solutions"][0]["changes"];
    assert_eq!(families(&events[1]["adaptation"]).len(), 1);
    assert_eq!(changes[2]["before"], "alw (p -> r)");
}

#[test]
fn the_report_and_the_graphs_are_written() {
    let lab = Lab::new();
    let command = "adapt minepump.spectra minepump.csv --variants 1 --prefer guarantee1 \
        --report r.md --dot g.dot --order-dot o.dot";
    lab.run(command).says(0, "2 solutions");
    insta::assert_snapshot!(lab.read("r.md") + &lab.read("o.dot"));
    assert!(
        lab.read("g.dot")
            .contains("n0 -> n1 [label=\"exception\"];")
    );
}
