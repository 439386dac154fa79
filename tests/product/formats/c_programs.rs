//! The exported C, as a part of other people's programs.

use serde_json::json;

use crate::support::{Lab, code_blocks, items, project_text};

const WARNINGS: &str = "-Wall -Wextra -Wconversion -Wshadow -pedantic -Werror";

/// Its names mean something else to C++, or to a standard header.
const OVEN: &str = "module Oven
    env boolean EDOM; env Int(2..9) class; env {LOW, HIGH} new; sys boolean I; sys Int(3..12) bitand;
    asm rises_slowly: alw next(class) <= class + 1;
    gar alw I <-> EDOM; gar alw bitand = class + 1;";

const CALLER: &str = r#"#include <errno.h>
#include <stdio.h>
#include "Oven.h"
#include "Oven.h"
int main(void)
{
    Oven_state state;
    Oven_inputs in;
    Oven_outputs out;
    long levels[] = {2, 5, 10, 3};
    Oven_reset(&state);
    in.EDOM_ = true;
    in.new_ = Oven_new_HIGH;
    for (int step = 0; step < 4; step++) {
        in.class_ = levels[step];
        const int fault = Oven_find_fault(&state, &in);
        if (Oven_step(&state, &in, &out) == 0) {
            printf("%d %ld\n", out.I_, out.bitand_);
        } else {
            printf("%d %s\n", fault == Oven_fault_rises_slowly, Oven_fault_name(fault));
        }
    }
    return 0;
}
"#;

#[test]
fn a_header_and_a_source_file_serve_c_and_cpp() {
    let lab = Lab::new();
    lab.write("an oven*.spectra", OVEN).write("main.c", CALLER);
    let export = "relent export an*.spectra --format c --out .";
    lab.shell(export).says(0, "Oven.h");
    lab.shell(export).says(2, "exists already");
    let origin = format!("Relent {} from an oven_.spectra", env!("CARGO_PKG_VERSION"));
    assert!(lab.read("Oven.h").contains(&origin) && lab.read("Oven.c").contains(&origin));

    let expected = "1 3\n1 rises_slowly\n0 class is out of range\n1 4\n";
    for build in [
        format!("cc -std=c99 {WARNINGS} main.c Oven.c"),
        format!("c++ -x c++ {WARNINGS} main.c Oven.c"),
        format!("cc -c Oven.c && c++ {WARNINGS} Oven.o -x c++ main.c"),
    ] {
        let run = lab.shell(&format!("{build} && ./a.out"));
        assert_eq!(run.out, expected, "{build}: {}", run.err);
    }
}

#[test]
fn a_program_in_c_can_go_on_using_the_plain_names() {
    let lab = Lab::new();
    lab.write("s", OVEN);
    let program = r#"#include "controller.c"
        int main(void) {
            Oven_state state; Oven_outputs out;
            Oven_inputs in = {.EDOM = 1, .class = 2, .new = Oven_new_LOW};
            Oven_reset(&state);
            return Oven_step(&state, &in, &out) + out.I + (int)out.bitand;
        }"#;
    lab.write("main.c", program);
    let build = format!("cc -std=c99 {WARNINGS} main.c");
    let line = format!("relent export s --format c > controller.c && {build} && ./a.out");
    lab.shell(&line).says(4, "");
}

#[test]
#[ignore = "needs gcc-arm-none-eabi"]
fn the_examples_link_for_a_cortex_m0_with_no_library() {
    let lab = Lab::new();
    for spec in &lab.example_specs() {
        let target = "-mcpu=cortex-m0 -mthumb -Os -ffreestanding -nostdlib -Wl,--entry=0";
        let build = format!("arm-none-eabi-gcc -std=c99 {WARNINGS} {target} c.c");
        lab.shell(&format!("relent export {spec} --format c > c.c && {build}"))
            .says(0, "");
    }
}

#[test]
fn the_manuals_main_runs() {
    let lab = Lab::new();
    let page = project_text("docs/exports.md");
    lab.write("main.c", code_blocks(&page, "c")[0]);
    let transcript = code_blocks(&page, "console")[0];
    let commands = transcript
        .lines()
        .filter_map(|line| line.strip_prefix("$ "));
    let printed = transcript.lines().filter(|line| !line.starts_with("$ "));
    let run = lab.shell(&commands.collect::<Vec<_>>().join(" && "));
    assert!(run.says(0, "").out.lines().eq(printed), "{run:?}");
}

/// A trolley that may start at any stop but the last, and must come home.
const TROLLEY: &str = "[INPUT]\nbell\n[OUTPUT]\nstop:0...4\n[ENV_INIT]\n!bell\n[SYS_INIT]\nstop < 4\n\
    [SYS_TRANS]\nstop' <= stop + 1\nstop <= stop' + 1\n[SYS_LIVENESS]\nstop = 3\nstop = 0\n";

#[test]
fn a_system_that_may_start_anywhere_starts_where_it_is_told() {
    let lab = Lab::new();
    lab.write("trolley.structuredslugs", TROLLEY);
    let inputs = "bell=0 stop=4\nbell=0 stop=3\nbell=1 stop=0\nbell=0\n";
    for flags in ["", "--deadline 5"] {
        let command = format!("run trolley.structuredslugs --every-start {flags}");
        let answers = lab.feed(&command, inputs).json_lines();
        let message = &answers[0]["error"]["message"];
        assert_eq!(message, "no run may start with these outputs");
        let stops = answers[1..].iter().map(|answer| &answer["outputs"]["stop"]);
        assert!(stops.eq(&[json!(3), json!(2), json!(1)]), "{answers:?}");
    }

    let program = r#"#include "trolley.h"
        int main(void) {
            trolley_state state; trolley_inputs in = {false}; trolley_outputs out = {4};
            if (trolley_start(&state, &in, &out) == 0) { return 9; }
            out.stop = 3;
            if (trolley_start(&state, &in, &out) || trolley_step(&state, &in, &out)) { return 8; }
            return (int)out.stop;
        }"#;
    lab.write("main.c", program);
    lab.run("export trolley.structuredslugs --every-start --format c --out .")
        .says(0, "");
    lab.shell(&format!(
        "cc -std=c99 {WARNINGS} main.c trolley.c && ./a.out"
    ))
    .says(2, "");
}

#[test]
fn an_explicit_strategy_has_a_node_for_every_winning_start() {
    let lab = Lab::new();
    let parked = TROLLEY.replace("stop = 3\nstop = 0\n", "stop = 0\n");
    lab.write("s.structuredslugs", parked);
    for flags in ["", "--every-start"] {
        let command = format!("export s.structuredslugs --format slugs-json {flags}");
        let strategy = lab.run(&command).json();
        let starts = (0..4).map(|node| items(&strategy["nodes"][node.to_string()]["state"]));
        let mut stops: Vec<u64> = starts
            .map(|bits| bits[1].as_u64().unwrap() + 2 * bits[2].as_u64().unwrap())
            .collect();
        stops.sort_unstable();
        assert_eq!(stops, [0, 1, 2, 3]);
    }
}
