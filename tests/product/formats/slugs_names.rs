//! What slugs allows beyond the usual: any word as a name, square brackets, and a title.

use crate::support::Lab;

#[test]
fn any_word_is_a_name_in_every_command() {
    let lab = Lab::new();
    for name in [
        "bus[1]",
        "bus[left]",
        "arm:at",
        "cell(1,2)",
        "%full",
        "it's",
    ] {
        // The infix line makes it a structured file, in which such a name needs a prefix line.
        for last_line in ["", "go | !go\n"] {
            lab.write(
                "s",
                format!(
                    "[INPUT]\n{name}\nstop\n[OUTPUT]\ngo\n[ENV_TRANS]\n! & {name}' stop'\n\
                    [SYS_TRANS]\n| ! {name}' go'\n| ! stop' ! go'\n{last_line}"
                ),
            );
            lab.run("simulate s --steps 3 --out run --force")
                .says(0, "");
            lab.run("check s run").says(0, "admit");
            lab.write("t", format!("\"{name}\",stop\n0,0\n1,1\n"));
            for form in ["tight", "plain"] {
                let result = lab.json(&format!("adapt s t --form {form}"));
                assert_eq!(result["families"].as_array().unwrap().len(), 2, "{name}");
            }
            for format in ["spectra", "structuredslugs", "slugs"] {
                let export = lab.run(&format!("export s --format {format}"));
                assert_eq!(export.err, "");
                assert_eq!(lab.write("e", export.out).run("check e").code, 0, "{name}");
            }
        }
    }
}

#[test]
fn a_mistyped_range_is_not_taken_for_a_name() {
    Lab::new()
        .write("s", "[INPUT]\nlevel:1..4\n")
        .run("check s")
        .says(2, "expected one variable");
}

#[test]
fn square_brackets_group() {
    let lab = Lab::new();
    let head = "[INPUT]\na\n[OUTPUT]\nx\n[SYS_INIT]\n";
    for (line, status, words) in [
        ("FALSE & [x | TRUE]", 1, "unrealisable"),
        ("[FALSE & x] | [TRUE]", 0, "realisable"),
        ("x & [a | x)", 2, "expected `]`, found `)`"),
    ] {
        lab.write("s", format!("{head}{line}"))
            .run("check s")
            .says(status, words);
    }
}

#[test]
fn a_title_is_skipped_and_stays_on_top_of_a_solution() {
    let lab = Lab::new();
    let title = "[v2] Made by a planner; do not edit\n";
    lab.write(
        "s",
        format!(
            "{title}[INPUT]\na\n[OUTPUT]\nx\n[ENV_TRANS]\na -> !a'\n\
            [SYS_TRANS_HARD]\nx' <-> a\n[SYS_TRANS]\nx -> !x'\n"
        ),
    );
    lab.run("check s").says(0, "from line 1 on, is skipped");
    lab.write("t", "a\n1\n1\n")
        .run("adapt s t --form plain --out o")
        .says(0, "new output");
    assert!(lab.read("o/solution-1.structuredslugs").starts_with(title));
}

#[test]
fn a_heading_inside_spectra_does_not_make_it_slugs() {
    let lab = Lab::new();
    lab.write(
        "s",
        "module M sys boolean INPUT; gar trig\n[INPUT]\n|=> [INPUT];",
    )
    .run("check s")
    .says(0, "realisable");
    lab.write("s", "module M /* ported from\n[INPUT]\n*/ sys boolean;")
        .run("check s")
        .says(2, "syntax error");
}

#[test]
fn a_name_that_acts_on_a_terminal_is_refused() {
    let lab = Lab::new();
    for character in ['\x1b', '\x07', '\u{9b}', '\u{202e}'] {
        for text in [
            format!("[INPUT]\nri{character}ng\n"),
            format!("[OUTPUT]\nri{character}ng:0...3\n"),
            format!("module M\nenv boolean ri{character}ng;"),
        ] {
            let run = lab.write("s", text).run("export s --format aiger");
            run.says(2, "s:2:");
            assert!(
                !run.err.contains(character) && run.out.is_empty(),
                "{run:?}"
            );
        }
    }
}
