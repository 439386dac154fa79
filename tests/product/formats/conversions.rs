//! Specifications that are written for another tool: as Spectra, and in the formats of slugs.

use crate::support::{Lab, items, strings, violated};

const SLUGS_HEAD: &str = "[INPUT]\ncall\n[OUTPUT]\ndoor\nlevel:2...5\n";
const SLUGS_FORMATS: [&str; 2] = ["structuredslugs", "slugs"];

#[test]
fn a_slugs_line_becomes_spectra_that_the_tool_reads_alike() {
    let lab = Lab::new();
    for (body, written, status) in [
        (
            "[SYS_LIVENESS]\ndoor' & !door",
            "GF (door & PREV(!door));",
            0,
        ),
        ("[SYS_LIVENESS]\nlevel' = 3", "GF (level = 3);", 0),
        (
            "[ENV_LIVENESS]\ncall & door' & !door",
            "GF (door & PREV(call & !door));",
            0,
        ),
        (
            "[SYS_LIVENESS]\nlevel' = level + 4",
            "G (next(in_last_step_1) <-> next(level) = level + 4);",
            1,
        ),
        ("[SYS_LIVENESS]\nlevel <= 1", "GF (level + 0 <= 1);", 1),
        ("[SYS_TRANS]\nlevel' != 6", "G (next(level) + 0 != 6);", 0),
        ("[SYS_INIT]\n0 = level", "0 = level + 0;", 1),
        ("[OUTPUT]\nG\n[SYS_INIT]\nG", "sys boolean ^G;", 0),
    ] {
        lab.write("s", format!("{SLUGS_HEAD}{body}"));
        let export = lab.run("export s --format spectra");
        assert_eq!(export.says(0, written).err, "");
        lab.write("e", &export.out);
        assert_eq!(lab.run("check s").code, status, "{body}");
        assert_eq!(lab.run("check e").code, status, "{body}");
    }
}

#[test]
fn an_export_says_where_spectra_may_give_another_verdict() {
    let lab = Lab::new();
    lab.write("s", format!("{SLUGS_HEAD}[SYS_TRANS]\ndoor"))
        .run("export s --format spectra --every-start")
        .says(0, "cannot ask for a win from every start");
    lab.write("s", "module M sys Int(0..3)[2] w; gar alw w.min = 1;")
        .run("export s --format spectra")
        .says(
            0,
            "line 5 of the export is left as it is, but the Spectra tool miscomputes",
        );
}

#[test]
fn a_solution_is_legal_where_it_is_new_and_untouched_elsewhere() {
    let lab = Lab::new();
    lab.write(
        "s",
        "module M env boolean[2] up; env Int(2..5) n; sys boolean go;\n\
        asm some: alw exists i in Int(0..1). up[i];\n\
        gar safe: alw go -> up[0] | up[1];\n\
        gar busy: alw (n<=1) != go;\n\
        gar mine: GF !(n<=0);\n",
    );
    lab.write("t", "up[0],up[1],n\n0,0,2\n");
    lab.run("adapt s t --form plain --keep safe --out o")
        .says(0, "Solution 1");
    let solution = lab.read("o/solution-1.spectra");
    for part in [
        "n + 0 <= 1",
        "(forall i in Int(0..1). !up[i])",
        "gar mine: GF !(n<=0);",
    ] {
        assert!(solution.contains(part), "{solution}");
    }
    lab.run("verify s t o/solution-1.spectra")
        .says(0, "an adaptation");
}

#[test]
fn a_fault_that_no_define_can_hold_may_still_last_until_recovery() {
    let lab = Lab::new();
    lab.write(
        "s",
        "module M env boolean[2] jam; env boolean cleared; sys boolean alarm;\n\
        asm free: G exists i in Int(0..1). !next(jam[i]);\n\
        asm GF cleared;\n\
        gar raised: G next(jam[0]) & next(jam[1]) -> next(alarm);\n\
        gar held: alw alarm & !cleared -> next(alarm);\n\
        gar quiet: G !next(alarm);\n",
    );
    lab.write("t", "jam[0],jam[1],cleared\n0,0,0\n1,1,0\n");
    lab.run("adapt s t --form plain --keep raised,held --out o")
        .says(0, "Solution 1");
    lab.run("harden s --keep raised,held --out h")
        .says(0, "Written");
    for text in [lab.read("o/solution-1.spectra"), lab.read("h")] {
        assert!(text.contains("monitor boolean free_broken"), "{text}");
        assert!(text.contains("recovering"), "{text}");
    }
}

#[test]
fn a_log_breaks_an_export_where_it_breaks_the_original() {
    let lab = Lab::new();
    lab.write("t", "hot,fan\n1,1\n1,1\n1,1\n#loop\n1,0\n");
    for assumption in [
        "asm cools: G PREV(fan) & fan -> !next(hot);",
        "asm cools: G ONCE(fan) -> !next(hot);",
        "asm cools: pRespondsToS(fan, !hot);",
        "counter on(0..2) { on = 0; inc: fan; overflow: keep; } asm cools: G on = 2 -> !next(hot);",
        "asm cools: trig [true]*[fan][fan] |=> [true]*[!hot];",
    ] {
        let spec = format!("module M env boolean hot; sys boolean fan; {assumption} gar GF !hot;");
        lab.write("s", spec);
        let original = lab.json("check s t");
        assert_eq!(violated(&original), ["cools"]);
        for format in SLUGS_FORMATS {
            let export = lab.run(&format!("export s --format {format}"));
            export.says(0, "note: the export keeps its memory in");
            let result = lab.write("e", &export.out).json("check e t");
            assert_eq!(result["verdict"], original["verdict"], "{}", export.out);
            assert_eq!(violated(&result).len(), 1, "{}", export.out);
            let adapted = lab.json(&format!("adapt e t --out {format} --force"));
            assert!(!items(&adapted["solutions"]).is_empty(), "{}", export.out);
        }
    }
}

#[test]
fn the_comment_that_marks_memory_cannot_change_a_verdict() {
    let mark = "# memory that Relent added: m";
    let text = format!("[INPUT]\na\n[OUTPUT]\n{mark}\nm\n[SYS_TRANS]\n{mark}\nm' & a'\n");
    Lab::new()
        .write("s", text)
        .run("check s")
        .says(1, "unrealisable");
}

#[test]
fn an_export_has_the_bits_of_the_explicit_strategy_and_reads_the_same_logs() {
    let lab = Lab::new();
    lab.write(
        "s",
        "module M env Int(2..6) level; env boolean[2] req; sys {LOW, MID, HIGH} mode; \
        sys Int(0..1)[1] lit; asm alw level != 6; gar alw req[1] -> mode = HIGH;",
    );
    let export = lab.run("export s --format slugs").out;
    let (declarations, _) = export.split_once("[ENV_INIT]").unwrap();
    let declared: Vec<&str> = declarations
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with(['[', '#']))
        .collect();
    assert_eq!(
        declared.join(" "),
        "level@0.2.6 level@1 level@2 req.0 req.1 mode@0.0.2 mode@1 lit.0@0.0.1"
    );
    let strategy = lab.run("export s --format slugs-json").json();
    assert_eq!(strings(&strategy["variables"]), declared);

    lab.write("e", export);
    for (level, status) in [(5, 0), (6, 1), (7, 2)] {
        lab.write("t", format!("level,req[0],req[1]\n{level},0,1\n"));
        assert_eq!(lab.run("check e t").code, status, "{level}");
    }
}
