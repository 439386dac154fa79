//! Bad input, limits, and never losing or half-writing a file.

use fastrand::Rng;

use crate::oracle::random::cases;
use crate::support::{HARD, Lab, project_text};

const HEAD: &str = "module M env boolean p; sys boolean r;\n";

fn chain(count: usize, link: impl Fn(usize) -> String) -> String {
    (0..count).map(link).collect()
}

#[test]
fn input_past_a_limit_is_refused_with_the_reason() {
    let lab = Lab::new();
    for (body, reason) in [
        (
            format!("gar {}r{};", "(".repeat(100_000), ")".repeat(100_000)),
            "brackets nest more than 1000 deep",
        ),
        (
            format!("gar {}r;", "!".repeat(100_000)),
            "operators nest more than 1000 deep",
        ),
        (
            format!("gar {}r;", "p -> ".repeat(5_000)),
            "operators nest more than 1000 deep",
        ),
        (
            format!(
                "define {} d5000 := p; gar d0;",
                chain(5_000, |i| format!("d{i} := !d{};", i + 1))
            ),
            "definitions nest more than",
        ),
        (
            "define a := b; b := !a; gar a;".to_owned(),
            "defined in terms of itself",
        ),
        (
            "predicate f(boolean x): f(x); gar f(p);".to_owned(),
            "defined in terms of itself",
        ),
        (
            "type A = B; type B = A; env A v;".to_owned(),
            "defined in terms of itself",
        ),
        (
            "regexp a := a a; gar trig a |=> a;".to_owned(),
            "defined in terms of itself",
        ),
        (
            "env boolean[1000][1000] v;".to_owned(),
            "an array must have 1 to 16000 elements",
        ),
        (
            "env Int(0..99999999999) n;".to_owned(),
            "2^30 values at most",
        ),
        (
            "gar 99999999999999999999 = 1;".to_owned(),
            "larger than 2^60",
        ),
        (
            "gar forall i in Int(0..999999). r;".to_owned(),
            "at most 100000 values",
        ),
        (
            "gar forall i in Int(0..9999). forall j in Int(0..9999). i < j -> r;".to_owned(),
            "unrolls to over",
        ),
        (
            "gar trig [p]{100000} |=> [r];".to_owned(),
            "more than 4096 states",
        ),
        (
            "gar trig [true]*[p][true]{40}[r] |=> [r];".to_owned(),
            "more than 4096 states",
        ),
        (" ".repeat(33 << 20), "larger than the limit of 32 MiB"),
        ("\0\0\0\0\x7fELF".to_owned(), "binary file"),
    ] {
        lab.write("s", format!("{HEAD}{body}"))
            .run("check s")
            .says(2, reason);
    }
    lab.run("check .").says(2, "directory");
    lab.run("check missing").says(2, "missing: cannot read it");
    lab.write("t", "holds_at(pump,99999999999,t).")
        .run("check minepump.spectra t")
        .says(2, "steps");
    lab.write("t", "[".repeat(100_000))
        .run("check minepump.spectra t")
        .says(2, "invalid JSON");
    lab.write("t", "$scope module m $end ".repeat(100_000))
        .run("check minepump.spectra t")
        .says(2, "scopes nest");
}

#[test]
fn large_but_plain_input_works() {
    let lab = Lab::new();
    for body in [
        format!("gar alw r{};", " & (p | r)".repeat(10_000)),
        format!(
            "{}gar alw r{};",
            chain(10_000, |i| format!("sys boolean v{i};")),
            chain(10_000, |i| format!(" & v{i}"))
        ),
        format!("gar {}r{};", "(p | ".repeat(900), ")".repeat(900)),
        format!(
            "define {} d80 := r; gar d0;",
            chain(80, |i| format!("d{i} := d{0} & (p | d{0});", i + 1))
        ),
        format!(
            "{} predicate f80(boolean x): x; gar f0(r);",
            chain(80, |i| format!(
                "predicate f{i}(boolean x): f{0}(x) & (p | f{0}(x));",
                i + 1
            ))
        ),
    ] {
        lab.write("s", format!("{HEAD}{body}"))
            .run("check s")
            .says(0, "realisable");
    }
    lab.write("a", "import \"b\" module A sys boolean r; gar G on(r);")
        .write("b", "import \"a\" module B predicate on(boolean x): x;");
    lab.run("check a").says(0, "realisable");
    lab.write(
        "t",
        "highwater,methane\n".to_owned() + &"0,0\n".repeat(100_000) + "1,1\n",
    )
    .run("adapt minepump.spectra t")
    .says(0, "at step 100000");
}

#[test]
fn a_limit_gives_unknown_and_never_a_verdict() {
    let lab = Lab::new();
    lab.write("s", HARD).write("t", "n\n7\n");
    lab.run("check s --time-limit 0.2")
        .says(3, "unknown: the time limit");
    lab.run("check s --memory-limit 2")
        .says(3, "unknown: the memory limit");
    lab.run("adapt s t --time-limit 0.2 --out out")
        .says(3, "incomplete: the time limit");
    lab.run("verify s t s --time-limit 0.2").says(3, "unknown");
    assert!(lab.names("out").is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn limits_of_the_system_end_in_a_message_and_leave_no_draft() {
    let lab = Lab::new();
    lab.write("deep", format!("{HEAD}gar {}r;", "(".repeat(100_000)))
        .write("out/solution-1.spectra", "mine");
    lab.shell("ulimit -v 300000; relent check deep")
        .says(2, "brackets nest");
    lab.shell("ulimit -v 300000; relent adapt minepump.spectra minepump.csv")
        .says(0, "4 solutions");
    lab.shell("ulimit -f 0; relent adapt minepump.spectra minepump.csv --out out --force")
        .says(2, "cannot write it");
    assert_eq!(lab.names("out").len(), 1);
    assert_eq!(lab.read("out/solution-1.spectra"), "mine");
    lab.shell("relent check minepump.spectra > /dev/full")
        .says(2, "standard output");
    lab.run("adapt minepump.spectra minepump.csv --out /proc/relent")
        .says(2, "cannot write it");
}

#[test]
fn a_closed_pipe_loses_no_file() {
    let lab = Lab::new();
    let mut child = lab
        .command("adapt minepump.spectra minepump.csv --out out")
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    drop(child.stderr.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(lab.names("out").len(), 4);
}

#[test]
#[cfg(unix)]
fn a_signal_ends_the_search_and_what_was_found_is_written() {
    use std::io::{BufRead, BufReader};
    let lab = Lab::new();
    crate::support::write_conflicts(&lab, 12);
    // Tests may be started ignoring these, which a child would inherit. It inherits no handler.
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGHUP] {
        signal_hook::flag::register_conditional_default(signal, std::sync::Arc::new(true.into()))
            .unwrap();
    }
    for signal in ["INT", "TERM", "HUP"] {
        let mut child = lab
            .command(&format!(
                "adapt s t --method trivial --max-solutions 9999 --out {signal}"
            ))
            .spawn()
            .unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map(Result::unwrap);
        progress
            .find(|line| line.contains("so far") && !line.contains(" 0 solutions"))
            .unwrap();
        lab.shell(&format!("kill -{signal} {}", child.id()));
        crate::support::Run::from(child.wait_with_output().unwrap())
            .says(0, "incomplete: it was cancelled");
        assert!(
            !lab.names(signal).is_empty()
                && lab
                    .names(signal)
                    .iter()
                    .all(|name| name.starts_with("solution-"))
        );
    }
}

#[test]
fn nothing_is_overwritten_unasked() {
    let lab = Lab::new();
    let original = lab.read("minepump.spectra");
    lab.write("out/solution-9.spectra", "old")
        .write("out/notes.txt", "mine");
    lab.run("adapt minepump.spectra minepump.csv --out out")
        .says(2, "--force");
    lab.run("adapt minepump.spectra minepump.csv --report minepump.spectra")
        .says(2, "--force");
    lab.run("adapt minepump.spectra minepump.csv --report minepump.spectra --force")
        .says(2, "is an input");
    assert_eq!(lab.names("out").len(), 2);
    assert_eq!(lab.read("minepump.spectra"), original);
    lab.run("adapt minepump.spectra minepump.csv --out out --force --variants 1")
        .says(0, "2 solutions");
    assert_eq!(
        lab.names("out"),
        ["notes.txt", "solution-1.spectra", "solution-2.spectra"]
    );
}

#[test]
fn a_damaged_or_newer_saved_file_is_refused_and_left_alone() {
    let lab = Lab::new();
    let saved = project_text("tests/fixtures/exploration-v1.json");
    lab.write("f", &saved)
        .run("explore f")
        .says(2, "use `relent adapt");
    for (text, reason) in [
        (saved[..saved.len() / 2].to_owned(), "damaged"),
        (
            saved.replacen("guarantee1", "guarantee9", 1),
            "do not match its checksum",
        ),
        (
            saved.replacen("\"version\": 1", "\"version\": 9", 1),
            "a newer Relent",
        ),
        (
            "{}".to_owned(),
            "neither a specification nor a saved exploration",
        ),
    ] {
        lab.write("f", &text).run("explore f").says(2, reason);
        assert_eq!(lab.read("f"), text);
    }
}

#[test]
fn users_text_cannot_act_on_any_output() {
    let lab = Lab::new();
    let evil = "\x1b[2J\u{9b}\u{202e}\"<img>*/";
    let spec = lab.read("minepump.spectra").replace(
        "alw (!highwater | !methane)",
        &format!("alw (!highwater // {evil}\n| !methane)"),
    );
    let name = format!("s{}", evil.replace('/', ""));
    lab.write(&name, &spec).write(
        "t",
        format!(
            "highwater,methane,x{}\n0,0,0\n1,1,0\n",
            evil.replace('"', "")
        ),
    );
    lab.write("bad", format!("{HEAD}gar {evil};"))
        .write("cell", format!("highwater\n{evil}\n"));
    let commands = [
        format!("adapt {name} t --out o{name} --report r.md --dot g.dot"),
        format!("check {name} t --json"),
        "check bad".to_owned(),
        format!("check {name} cell --json"),
    ];
    let shown = commands
        .map(|command| lab.run(&command))
        .map(|run| run.out + &run.err)
        .concat()
        + &lab.read("r.md")
        + &lab.read("g.dot");
    assert!(
        !shown.contains(['\x1b', '\u{9b}', '\u{202e}']) && !lab.read("r.md").contains("<img>"),
        "{shown}"
    );
    lab.run(&format!("verify {name} t o{name}/solution-1.spectra"))
        .says(0, "an adaptation");
}

/// Uses most of the language.
const RICH_SPEC: &str = "module M type K = {A, B}; env K[2] k; env Int(1..5) n; sys boolean r;
    define d := n * 2 mod 3 = 1; predicate f(K x): x = A;
    monitor boolean m { !m; G next(m) = d; } counter c(0..2) { c = 0; inc: m; overflow: keep; }
    regexp e := [r]+ | ~[d];
    asm a{Int(0..1) i}: alw f(k[i]) -> (n in {1, 3-4}); gar trig [true]*[c = 2] |=> e{1,2};
    gar G(d S m -> F r); gar exists i in K. k[0] = i | PREV(r);";

/// Commands, each with a sound file `f`.
const SAMPLES: [(&str, &str); 7] = [
    (
        "adapt f rover.csv --time-limit 2",
        include_str!("../../specs/rover.spectra"),
    ),
    ("stress f --time-limit 2", RICH_SPEC),
    (
        "adapt rover.spectra f",
        "step,battery,corridor,horn\n0,5,CLEAR,no\nloop\n1,1,\"BLOCKED\",?\n",
    ),
    (
        "adapt minepump.spectra f",
        "holds_at(methane,0,a).\nnot_holds_at(pump,1,a). loop(0,a).\nholds_at(pump,0,b).\n",
    ),
    (
        "check rover.spectra f",
        r#"{"steps": [{"battery": 5, "in": {"horn": [true]}}, {"motor": "FWD"}], "loop": 1}"#,
    ),
    (
        "check rover.spectra f --clock c",
        "$scope module t $end $var wire 3 b battery [2:0] $end $var wire 1 k c $end \
         $upscope $end $enddefinitions $end #0 b101 b 0k #1 1k\n",
    ),
    (
        "check rover.spectra f",
        "<battery:5, motor:STOP, Zn:0>\nloop\n<battery:0, horn:true>\n",
    ),
];

/// Inserts, deletes or overwrites a few bytes, and always leaves one.
fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..bytes.len());
    let from = random.usize(..bytes.len());
    let to = bytes.len().min(from + random.usize(1..12));
    let piece = bytes[from..to].to_vec();
    match random.u8(..4) {
        0 => {
            bytes.splice(at..at, piece);
        }
        1 => {
            let end = (at + piece.len()).min(bytes.len() - 1);
            bytes.drain(at..end);
        }
        2 => bytes[at] = random.choice(*b"0129-!&|(){}[];,.\"\n").unwrap(),
        _ => bytes[at] = random.u8(..),
    }
}

#[test]
fn mutated_files_never_crash_the_readers() {
    let lab = Lab::new();
    let mut random = Rng::with_seed(7);
    let mut refused = 0;
    let rounds = cases(40).count();
    for (command, sample) in SAMPLES.repeat(rounds) {
        let mut bytes = sample.as_bytes().to_vec();
        for _ in 0..random.usize(1..3) {
            mutate(&mut bytes, &mut random);
        }
        lab.write("f", &bytes);
        let output = lab.command(command).output().unwrap();
        assert!(
            matches!(output.status.code(), Some(0..=3)),
            "{command}: {}\n{}",
            String::from_utf8_lossy(&bytes),
            String::from_utf8_lossy(&output.stderr)
        );
        if output.status.code() == Some(2) {
            refused += 1;
        }
    }
    assert!(refused > rounds && refused < rounds * SAMPLES.len());
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let lab = Lab::new();
    let original = lab.read("minepump.spectra");
    lab.write("o/solution-1.spectra", &original)
        .write("lib", "module L")
        .write("s", format!("import \"lib\"\n{original}"));
    lab.run("adapt o/solution-1.spectra minepump.csv --out o --force")
        .says(2, "is an input");
    lab.run("adapt s minepump.csv --report ./lib --force")
        .says(2, "is an input");
    lab.run("adapt s minepump.csv --report x --dot o/../x")
        .says(2, "two outputs");
    lab.run("adapt s minepump.csv --out new --save new/solution-2.spectra")
        .says(2, "two outputs");
    lab.feed("watch s --out lib/inside", "")
        .says(2, "not a folder");
    assert_eq!(lab.read("o/solution-1.spectra"), original);
    assert_eq!(lab.read("lib"), "module L");
}

#[test]
#[cfg(target_os = "linux")]
fn ignored_signals_stay_ignored_and_a_signal_while_reading_gives_status_3() {
    let lab = Lab::new();
    // The writer gets past the pipe's capacity only once the reader is at work.
    let signalled = |signal: &str| {
        let feed = "(echo highwater; yes 0 | head -n 200000; \
            kill -SIGNAL $(cat pid); kill -SIGNAL $(cat pid); sleep 0.3; echo 1)";
        let check = "sh -c 'trap \"\" HUP; echo $$ > pid; exec relent check minepump.spectra -'";
        lab.shell(&format!("{} | {check}", feed.replace("SIGNAL", signal)))
    };
    signalled("HUP").says(0, "admit the trace");
    signalled("TERM").says(3, "unknown: it was cancelled");
}

#[test]
#[cfg(target_os = "linux")]
fn endless_input_is_refused_or_followed_in_little_memory() {
    let lab = Lab::new();
    lab.write("s", "module M env boolean[1000] r; asm alw !r[0];");
    lab.shell("ulimit -v 500000; yes '{\"r[0]\":0}' | relent check s -")
        .says(2, "does not fit in memory");
    lab.shell("ulimit -v 500000; yes | tr -d '\\n' | relent watch s")
        .says(2, "a line is longer");
    lab.shell("ulimit -v 500000; yes '{\"r[0]\":0}' | head -n 150000 | relent watch s")
        .says(0, "\"steps\":150000");
}
