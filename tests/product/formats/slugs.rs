//! Specifications in the two formats of slugs.

use fastrand::Rng;

use crate::oracle::formula::{Body, Connective, Expr, Formula, NAMES, Side};
use crate::oracle::game::is_realisable;
use crate::oracle::random::{RandomSpec, cases};
use crate::support::{Lab, families, formulas, violated};

const HEAD: &str = "[INPUT]\na\nb\n[OUTPUT]\nx\ny\n";

const MINEPUMP: &str = "[INPUT]
highwater
methane

[OUTPUT]
pump

[ENV_INIT]
!highwater & !methane

[SYS_INIT]
!pump

[ENV_TRANS]
# never together
!highwater' | !methane'

[SYS_TRANS]
# water rule
highwater -> pump'
methane -> !pump'
";

#[derive(Clone, Copy)]
enum Notation {
    Prefix,
    Infix,
}

/// `expr` as slugs writes it, with `prime` after each variable. Slugs has no past operators.
fn written(expr: &Expr, notation: Notation, prime: &str) -> Option<String> {
    let text = match expr {
        Expr::Var(index) => format!("{}{prime}", NAMES[*index]),
        Expr::Not(inner) => format!("! {}", written(inner, notation, prime)?),
        Expr::Next(inner) => written(inner, notation, "'")?,
        Expr::Binary(connective, left, right) => {
            let left = written(left, notation, prime)?;
            let right = written(right, notation, prime)?;
            let operator = operator(*connective, notation);
            match notation {
                Notation::Prefix => format!("{operator} {left} {right}"),
                Notation::Infix => format!("({left} {operator} {right})"),
            }
        }
        Expr::Const(_) | Expr::Prev(_) | Expr::Once(_) => return None,
    };
    Some(text)
}

fn operator(connective: Connective, notation: Notation) -> &'static str {
    match (connective, notation) {
        (Connective::And, _) => "&",
        (Connective::Or, _) => "|",
        (Connective::Implies, Notation::Prefix) => "| !",
        (Connective::Implies, Notation::Infix) => "->",
        (Connective::Iff, Notation::Prefix) => "! ^",
        (Connective::Iff, Notation::Infix) => "<->",
    }
}

struct Translation {
    /// A section of a slugs file, with one line.
    section: String,
    /// What that line means.
    meaning: Formula,
}

/// A response becomes a goal on a transition.
fn translated(formula: &Formula, notation: Notation) -> Option<Translation> {
    let player = match formula.side {
        Side::Assumption => "ENV",
        Side::Guarantee => "SYS",
    };
    let translation = |kind: &str, expr: &Expr, meaning: Body| {
        Some(Translation {
            section: format!("[{player}_{kind}]\n{}\n", written(expr, notation, "")?),
            meaning: formula.with_body(meaning),
        })
    };
    match &formula.body {
        Body::Initial(expr) => translation("INIT", expr, formula.body.clone()),
        Body::Trans(expr) | Body::Always(expr) => {
            translation("TRANS", expr, Body::Trans(expr.clone()))
        }
        Body::Justice(expr) => translation("LIVENESS", expr, formula.body.clone()),
        Body::Response { trigger, reply } => {
            let next_reply = Expr::Next(reply.clone().into());
            let step = Expr::binary(Connective::And, trigger.clone(), next_reply);
            let was_taken = Expr::Prev(step.clone().into());
            translation("LIVENESS", &step, Body::Justice(was_taken))
        }
    }
}

#[test]
fn verdicts_agree_with_the_oracle_and_survive_conversion() {
    let lab = Lab::new();
    let mut realisable = 0;
    for seed in cases(120) {
        let drawn = RandomSpec::new(&mut Rng::with_seed(seed), seed as usize % 3, 3);
        let notation = if seed % 2 == 0 {
            Notation::Prefix
        } else {
            Notation::Infix
        };
        let mut text = HEAD.to_owned();
        let mut meanings = Vec::new();
        for formula in drawn.formulas() {
            if let Some(translation) = translated(&formula, notation) {
                text += &translation.section;
                meanings.push(translation.meaning);
            }
        }
        let status = if is_realisable(&meanings) { 0 } else { 1 };
        lab.write("s", &text);
        assert_eq!(lab.run("check s").code, status, "{text}");

        let format = ["spectra", "structuredslugs", "slugs"][seed as usize / 3 % 3];
        lab.write("e", lab.run(&format!("export s --format {format}")).out);
        assert_eq!(lab.run("check e").code, status, "{format}: {text}");
        if status == 0 {
            realisable += 1;
        }
    }
    assert!(
        realisable > 20 && realisable < cases(100).end,
        "{realisable}"
    );
}

#[test]
fn lines_mean_what_they_do_to_slugs() {
    for (body, status) in [
        ("[SYS_INIT]\nFALSE -> x -> FALSE", 1),
        ("[SYS_INIT]\nFALSE -> (x -> FALSE)", 0),
        ("[SYS_TRANS]\nx <-> a'", 1),
        ("[SYS_TRANS]\nX x <--> () a\ny' ^ next(b)", 0),
        ("[OUTPUT]\nn:1...3\n[SYS_TRANS]\nn' = n + 1", 1),
        ("[INPUT]\nn: 1...3\n[SYS_TRANS]\nn' != 4", 0),
        ("[SYS_TRANS]\nx' <-> x\n[SYS_LIVENESS]\nx & !x'", 1),
        ("[SYS_TRANS]\n$ 3 0 a' ^ ? 1 x'", 0),
    ] {
        assert_eq!(
            Lab::new()
                .write("s", HEAD.to_owned() + body)
                .run("check s")
                .code,
            status,
            "{body}"
        );
    }
}

#[test]
fn a_bad_line_is_refused_with_its_place_and_cause() {
    let lab = Lab::new();
    for (body, cause) in [
        ("[ENV_TRANS]\nx'", "cannot read the next value of an output"),
        ("[ENV_INIT]\nx", "cannot read an output"),
        ("[SYS_INIT]\nX x", "cannot read a next value"),
        ("[SYS_TRANS]\n& x", "lacks an operand"),
        ("[SYS_TRANS]\n& x y a", "has ended before `a`"),
        ("[SYS_TRANS]\n$ 2 ? 1 x", "no buffer has a formula 1"),
        ("[SYS_TRANS]\n(x | z", "unknown variable `z`"),
        ("[SYS_TRANS]\nx''", "only one step ahead"),
        ("[SYS_TRANS]\nx + 1 = 2", "expected an integer"),
        ("[OUTPUT]\nn:5...2", "range is empty"),
        ("[OUTPUT]\nx", "declared twice"),
        ("\n[OUTPUT_F]", "another game"),
        ("\n[SYS_TRAN]", "did you mean `SYS_TRANS`"),
        (
            &format!("[SYS_TRANS]\n{}x", "(".repeat(50_000)),
            "nests more than",
        ),
    ] {
        lab.write("s", HEAD.to_owned() + body)
            .run("check s")
            .says(2, cause)
            .says(2, "s:8:");
    }
    lab.write("s", format!("{HEAD}[CHANGE_CONS]\nskill"))
        .run("check s")
        .says(0, "[CHANGE_CONS] (line 8)");
}

#[test]
fn a_very_deep_prefix_line_is_ordinary() {
    let line = "| a' & x' ".repeat(40_000) + "y'";
    Lab::new()
        .write("s", format!("{HEAD}[SYS_TRANS]\n{line}\n"))
        .run("check s --verdict-only")
        .says(0, "realisable");
}

#[test]
fn minepump_has_its_two_families_and_a_solution_is_the_users_own_file() {
    let lab = Lab::new();
    lab.write("m.structuredslugs", MINEPUMP.replace('\n', "\r\n"));
    for form in ["tight", "plain"] {
        let result = lab.json(&format!(
            "adapt m.structuredslugs minepump.csv --form {form} --out {form}"
        ));
        assert_eq!(families(&result), ["water_rule", "SYS_TRANS@21"]);
        lab.run(&format!(
            "verify m.structuredslugs minepump.csv {form}/solution-1.structuredslugs"
        ))
        .says(0, "an adaptation");
        let solution = lab.read(&format!("{form}/solution-1.structuredslugs"));
        assert!(
            solution.contains("# water rule\n# was: highwater -> pump'\n")
                && solution.contains("\nmethane -> !pump'\n"),
            "{solution}"
        );
    }
    for name in ["water_rule", "SYS_TRANS@20"] {
        assert_eq!(
            families(&lab.json(&format!(
                "adapt m.structuredslugs minepump.csv --keep {name}"
            ))),
            ["SYS_TRANS@21"]
        );
    }
}

#[test]
fn hard_sections_are_left_alone() {
    let lab = Lab::new();
    lab.write(
        "s",
        MINEPUMP.replace("pump'\nmethane", "pump'\n[SYS_TRANS_HARD]\nmethane"),
    );
    assert_eq!(families(&lab.json("adapt s minepump.csv")), ["water_rule"]);
    lab.write("s", MINEPUMP.replace("ENV_TRANS", "ENV_TRANS_HARD"))
        .run("adapt s minepump.csv")
        .says(2, "never_together, which is hard");
}

#[test]
fn bits_are_shown_as_their_integer_and_a_trace_may_give_either() {
    let lab = Lab::new();
    lab.write(
        "s",
        "[INPUT]\nn@0.2.5\nn@1\n[OUTPUT]\nx\n[ENV_TRANS]\n! & n@0.2.5' n@1'\n\
        [SYS_TRANS]\n| ! n@1' x'\n| ! & n@0.2.5' n@1' ! x'\n",
    );
    for trace in ["n,x\n2,0\n5,1\n", "n@0.2.5,n@1,x\n0,0,0\n1,1,1\n"] {
        let result = lab
            .write("t", trace)
            .json("adapt s t --form plain --out o --force");
        assert_eq!(violated(&result), ["ENV_TRANS@7"]);
        assert_eq!(
            result["solutions"][0]["changes"][0]["before"],
            "G (n' != 5)"
        );
        assert!(
            formulas(&result["solutions"][0])
                .iter()
                .all(|formula| !formula.contains('@'))
        );
        lab.run("verify s t o/solution-1.slugsin")
            .says(0, "an adaptation");
    }
}

#[test]
fn a_longer_excuse_adds_an_output_and_says_so() {
    let lab = Lab::new();
    lab.run("adapt courier.structuredslugs courier.csv --form plain --out o")
        .says(0, "Solution 1");
    lab.write(
        "s",
        format!("{HEAD}[ENV_TRANS]\na -> !a'\n[SYS_TRANS_HARD]\nx' <-> a\n[SYS_TRANS]\nx -> !x'\n"),
    )
    .write("t", "a\n1\n1\n");
    lab.run("adapt s t --form plain --out p")
        .says(0, "new output just_before_1");
    lab.run("verify s t p/solution-1.structuredslugs")
        .says(0, "an adaptation");
}

#[test]
fn the_other_reading_of_the_start_is_stricter_and_is_saved() {
    let lab = Lab::new();
    lab.write("s", format!("{HEAD}[SYS_TRANS]\nx\n"))
        .run("check s")
        .says(0, "realisable");
    let result = lab.json("check s --sysInitRoboticsSemantics");
    assert_eq!(result["verdict"], "unrealisable");
    assert_eq!(result["core"]["play"]["steps"][0]["x"], false);
    lab.run("adapt s --every-start --save e.json")
        .says(0, "Solution 1");
    assert!(lab.read("e.json").contains(r#""from_every_start":true"#));
    lab.run("check minepump.spectra --every-start")
        .says(2, "only a slugs file");
}
