//! What is written as Spectra means the same, and keeps to the rules of the Spectra tool.

use fastrand::Rng;

use crate::oracle::random::cases;
use crate::support::Lab;

const SPECTRA_HEAD: &str = "module M env boolean[2] v; env Int(2..4) n; sys boolean r;\n";
const SLUGS_HEAD: &str = "[INPUT]\na\nm:1...3\n[OUTPUT]\nx\nn:2...4\n";

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// A condition with no `next` outside a `PREV`, in the forms that the tool takes only in places.
fn spectra_condition(random: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let atoms = [
            "r",
            "v.any",
            "v.all",
            "(n <= 1)",
            "(n in {2, 4})",
            "(n not in {3-4})",
            "(forall i in Int(0..1). v[i] | r)",
            "(exists i in Int(0..1). v[i] & n > i)",
            "PREV(next(n) != 5 & next(v[0]))",
        ];
        return pick(random, &atoms).to_owned();
    }
    let left = spectra_condition(random, depth - 1);
    if random.u8(..3) == 0 {
        return format!("({}({left}))", pick(random, &["!", "PREV"]));
    }
    let right = spectra_condition(random, depth - 1);
    format!(
        "({left} {} {right})",
        pick(random, &["&", "|", "->", "<->"])
    )
}

#[test]
fn corrected_spectra_is_equivalent_and_has_no_objection() {
    let lab = Lab::new();
    for seed in cases(60) {
        let mut random = Rng::with_seed(seed);
        let first = spectra_condition(&mut random, 2);
        let second = spectra_condition(&mut random, 1);
        let body = match seed % 5 {
            0 => format!("gar alw {first} | {second};"),
            1 => format!("gar G {first} -> next({second});"),
            2 => format!("define d := {first}; gar GF d;"),
            3 => format!("gar pRespondsToS({first}, {second});"),
            _ => format!("gar GF PREV({first});"),
        };
        lab.write("s", format!("{SPECTRA_HEAD}{body}"));
        let export = lab.run("export s --format spectra");
        assert_eq!(export.err, "", "{body}");
        assert!(!export.out.contains("n <= 1"), "{}", export.out);
        let comparison = lab.write("e", &export.out).json("compare s e");
        assert_eq!(
            comparison["preference"], "equivalent",
            "{body}\n{}",
            export.out
        );
    }
}

/// A formula over both steps, with numbers in and out of range.
fn slugs_condition(random: &mut Rng, depth: usize) -> String {
    if depth > 0 {
        let left = slugs_condition(random, depth - 1);
        let right = slugs_condition(random, depth - 1);
        let negation = pick(random, &["", "", "!"]);
        let connective = pick(random, &["&", "|", "->", "<->"]);
        return format!("{negation}({left} {connective} {right})");
    }
    if random.bool() {
        return pick(random, &["a", "!a'", "x", "x'", "!x'"]).to_owned();
    }
    let subject = pick(random, &["m", "n", "n'"]);
    let operator = pick(random, &["=", "!=", "<=", ">"]);
    let other = pick(random, &["0", "1", "3", "5", "m'", "n + 1"]);
    format!("({subject} {operator} {other})")
}

/// Whether `text` has a test of `n` alone against 0 or 1, or an equation with 5.
fn compares_out_of_range(text: &str) -> bool {
    let tests = ["= 0", "= 1", "!= 0", "!= 1", "<= 0", "<= 1", "= 5", "!= 5"];
    let has = |test| text.contains(&format!("n {test}")) || text.contains(&format!("n) {test}"));
    tests.into_iter().any(has)
}

#[test]
fn slugs_as_spectra_keeps_its_verdict_and_the_tools_rules() {
    let lab = Lab::new();
    let mut statuses = Vec::new();
    for seed in cases(60) {
        let mut random = Rng::with_seed(seed);
        let mut text = SLUGS_HEAD.to_owned();
        for section in ["ENV_LIVENESS", "SYS_TRANS", "SYS_LIVENESS", "SYS_LIVENESS"] {
            let depth = random.usize(1..3);
            text += &format!("[{section}]\n{}\n", slugs_condition(&mut random, depth));
        }
        let status = lab.write("s", &text).run("check s --verdict-only").code;
        statuses.push(status);

        let export = lab.run("export s --format spectra");
        assert_eq!(export.err, "", "{text}");
        let mut goals = export.out.lines().filter(|line| line.contains("GF"));
        assert!(goals.all(|goal| !goal.contains("next")), "{}", export.out);
        assert!(!compares_out_of_range(&export.out), "{}", export.out);
        let result = lab.write("e", &export.out).run("check e --verdict-only");
        assert_eq!(result.code, status, "{text}{}", export.out);
    }
    assert!(statuses.contains(&0) && statuses.contains(&1) && !statuses.contains(&2));
}
