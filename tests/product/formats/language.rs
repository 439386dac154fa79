//! The meaning of Spectra, its errors, and what is written back.

use crate::support::{Lab, families, formulas, violated};

const HEAD: &str = "module M env boolean p; env boolean q; sys boolean r;\n";

/// The exit statuses of `check`.
const REALISABLE: i32 = 0;
const UNREALISABLE: i32 = 1;

const VERDICTS: &[(i32, &str)] = &[
    (REALISABLE, "asm G q; gar G q;"),
    (UNREALISABLE, "asm G q; gar alw q;"),
    (REALISABLE, "asm always q; gar always q;"),
    (UNREALISABLE, "asm alw q & (r -> r); gar alw q;"),
    (UNREALISABLE, "asm GF false; gar G p;"),
    (REALISABLE, "asm trans r; gar alwEv p & !p;"),
    (UNREALISABLE, "gar PREV(!p) | PREV(p);"),
    (REALISABLE, "gar alw r <-> PREV(q); gar G next(r) = q;"),
    (REALISABLE, "gar alw (O q) | !(p S q); gar alw (H p) -> p;"),
    (UNREALISABLE, "gar alw (p T q) <-> (p S q);"),
    (REALISABLE, "gar p & !p -> q <-> r & !r;"),
    (UNREALISABLE, "gar r | !r xor q | !q xor true;"),
    (UNREALISABLE, "gar GF p & next(!p);"),
    (
        REALISABLE,
        "env {LO, MID, HI} e; gar alw e != LO -> (e in {MID, HI});",
    ),
    (UNREALISABLE, "sys Int(2..4) n; gar G next(n) > n;"),
    (REALISABLE, "sys Int(2..4) n; gar alw !(n <= 1);"),
    (REALISABLE, "sys Int(0..9) n; gar n = 8 & n mod 2 + 3 = 3;"),
    (
        REALISABLE,
        "sys Int(0..3)[3] v; gar v.min = 1 & v.max = 3 & v.sum = 6 & v.prod = 6 & v[0] = 2;",
    ),
    (
        REALISABLE,
        "env Int(0..2) i; sys boolean[3] v; gar alw v[i] & !v.all & v.any;",
    ),
    (
        REALISABLE,
        "define N := 4; t[2] := {5, 7}; sys Int(0..(N * 2))[(N / 2)] v; \
         gar forall i in Int(0..1). v[i] = t[i];",
    ),
    (
        REALISABLE,
        "type Way = {UP, DOWN}; env Way w; sys Way v; predicate same(Way a, Way b): a = b; \
         gar alw same(w, v);",
    ),
    (
        REALISABLE,
        "env {LO, HI} e; sys {LO, HI} f; define ordered := e <= f; gar alw ordered; \
         gar alw f = HI;",
    ),
    (
        UNREALISABLE,
        "sys Int(0..2) n; gar GF forall i in Int(0..2). n = i;",
    ),
    (
        REALISABLE,
        "sys Int(0..2) n; gar visit{Int(0..2) i}: GF n = i;",
    ),
    (
        REALISABLE,
        "monitor boolean seen { !seen; G next(seen) = (seen | p); } gar alw seen -> O p;",
    ),
    (
        UNREALISABLE,
        "monitor boolean stuck { G p; } gar GF stuck | true;",
    ),
    (REALISABLE, "monitor boolean stuck { G p; } gar GF r;"),
    (
        UNREALISABLE,
        "counter c(0..3) { c = 0; inc: p; } gar alw c >= 0;",
    ),
    (
        REALISABLE,
        "counter c(1..3) { c = 3; dec: p; underflow: modulo; } gar G c = 1 & p -> next(c = 3);",
    ),
    (
        REALISABLE,
        "pattern later(a) { var boolean v; G next(v) = a; GF v; } asm later(p); gar GF p;",
    ),
    (UNREALISABLE, "pattern ever(a) { G a; } asm ever(p);"),
    (REALISABLE, "gar trig [true]*[p] |=> [true]{0,2}[r][!r];"),
    (
        UNREALISABLE,
        "gar alw !r; gar trig [true]*[p][q] |=> [true]*[r];",
    ),
    (
        REALISABLE,
        "regexp both := [r] & ~[!r]; gar GF regexp(both [!r]);",
    ),
    (UNREALISABLE, "gar alw r; gar G regexp([r][!r]);"),
    (REALISABLE, "gar GE p & !p;"),
    (
        REALISABLE,
        "gar G (p -> F r); gar alw !PREV(r) | r = TRUE | !r; gar G F !r;",
    ),
    (
        REALISABLE,
        "gar G r in {true}; regexp c := [p]; e := [r]; gar trig c |=> e;",
    ),
    (
        REALISABLE,
        "pattern bare { var boolean v; GF v; } gar bare(); \
         gar pRespondsToS(p, (exists i in Int(0..1). r));",
    ),
    (REALISABLE, "env boolean exists; gar alw r = exists;"),
    (
        REALISABLE,
        "env Int(0..1) n; gar G forall i in Int(0..1). (n in {i}) -> r;",
    ),
    (
        UNREALISABLE,
        "define i := 0; env Int(0..3) n; asm alw n != 0; \
         gar G forall i in Int(0..3). (n in {i}) -> i = 0;",
    ),
];

#[test]
fn each_construct_has_its_verdict_before_and_after_printing() {
    let lab = Lab::new();
    for &(code, body) in VERDICTS {
        assert_eq!(
            lab.write("s", format!("{HEAD}{body}")).run("check s").code,
            code,
            "{body}"
        );
        let printed = lab.run("export s --format spectra").out;
        assert_eq!(
            lab.write("printed", &printed).run("check printed").code,
            code,
            "{printed}"
        );
        assert_eq!(
            lab.json("compare s printed")["preference"],
            "equivalent",
            "{printed}"
        );
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let lab = Lab::new();
    for (body, cause) in [
        (
            "gar alw p &;",
            "syntax error: expected a formula, found `;`",
        ),
        ("gar alw p && q;", "Spectra writes a single `&`"),
        ("env boolean water; gar alw watr;", "did you mean `water`?"),
        ("gar G next(next(r));", "`next` cannot stand inside `next`"),
        (
            "asm G p -> next(r);",
            "cannot use `next` on a system variable",
        ),
        ("asm p & r;", "cannot mention a system variable"),
        ("gar r & next(r);", "an initial formula cannot use `next`"),
        ("gar GF r | next(p);", "a `GF` formula cannot use `next`"),
        ("gar GF next(r);", "a `GF` formula cannot use `next`"),
        ("env {0, 1} gear;", "an enum of numerals"),
        ("sys Int(1..3) n; gar n = 4;", "4 is outside the range 1..3"),
        (
            "sys Int(0..3) n; gar 4 mod n = 0;",
            "the divisor could be 0",
        ),
        (
            "sys {ON, OFF} e; sys {IDLE} f; gar e = IDLE;",
            "`IDLE` is not a value of `e`",
        ),
        ("sys boolean[2] v; gar v[2];", "this index can be 2"),
        ("gar r + 1 = 2;", "expected an integer, found a Boolean"),
        ("gar q: GF r;", "`q` is declared twice"),
        ("weight cost: 3 r;", "weights are not supported"),
        ("gar G p & F(r);", "`F` is read only in the forms"),
        ("gar GF pRespondsToS(p, r);", "must be the whole constraint"),
        ("define unused := missing;", "unknown variable `missing`"),
    ] {
        lab.write("s", format!("{HEAD}{body}"))
            .run("check s")
            .says(2, cause)
            .says(2, "s:2:")
            .says(2, "^");
    }
    lab.write("s", "module M")
        .run("check s")
        .says(2, "declares no variables");
}

#[test]
fn warnings_stand_apart_from_the_verdict() {
    let lab = Lab::new();
    for (body, warning) in [
        ("gar GE r;", "not enforced"),
        ("asm alw p; asm GF !p;", "the assumptions are unsatisfiable"),
        ("asm G r -> next(p); asm G r -> next(!p);", "no legal move"),
        ("asm !r;", "does not bind the output r"),
        ("asm GF r;", "keep a liveness assumption unmet"),
        ("asm G next(p | r);", "no clear meaning"),
    ] {
        lab.write("s", format!("{HEAD}{body}"))
            .run("check s")
            .says(0, "realisable")
            .says(0, warning);
    }
    assert_eq!(lab.run("check minepump.spectra").out, "realisable\n");
}

#[test]
fn what_only_relent_reads_is_written_as_spectra() {
    let lab = Lab::new();
    let spec = "env boolean exists; env boolean q; sys boolean r;\nassumption -- calm\n\
        \tG(q = FALSE); // why\nguarantee -- live\n\tG(exists -> F(r));\n\
        gar alw !PREV(r) | r = TRUE;\n";
    lab.write("s", spec)
        .write("t", "exists,q\n0,1\n1,0\n")
        .run("adapt s t --out out")
        .says(0, "all guarantees kept");
    insta::assert_snapshot!(lab.read("out/solution-1.spectra"));
    lab.run("verify s t out/solution-1.spectra")
        .says(0, "an adaptation");
}

#[test]
fn a_response_is_never_written_with_a_pattern_that_means_something_else() {
    let lab = Lab::new();
    lab.write(
        "s",
        format!("{HEAD}pattern pRespondsToS(a, b) {{ GF a; }}\nasm calm: alw p -> q;"),
    )
    .write("t", "p,q\n1,0\n");
    assert_eq!(
        formulas(&lab.json("adapt s t --out out")["solutions"][0]),
        ["relentRespondsTo(p, q)"]
    );
    lab.run("verify s t out/solution-1.spectra")
        .says(0, "an adaptation");
}

#[test]
fn one_instance_is_weakened_without_the_rest() {
    let lab = Lab::new();
    lab.write("t", "req[0],req[1],req[2],busy\n0,1,0,1\n");
    for statement in [
        "asm idle: alw forall i in Int(0..2). !req[i];",
        "asm idle{Int(0..2) i}: alw !req[i];",
    ] {
        let result = lab
            .write(
                "s",
                format!("module M env boolean[3] req; env boolean busy;\n{statement}\n"),
            )
            .json("adapt s t --out out --force");
        assert_eq!(violated(&result), ["idle[1]"]);
        assert!(
            lab.read("out/solution-1.spectra")
                .contains("i != 1 -> !req[i]")
        );
        lab.run("verify s t out/solution-1.spectra")
            .says(0, "an adaptation");
        lab.write("other", "req[0],req[1],req[2],busy\n1,0,0,1\n")
            .run("check out/solution-1.spectra other")
            .says(1, "idle[0]");
    }
}

#[test]
fn imports_resolve_from_where_the_solution_is_written() {
    let lab = Lab::new();
    lab.write(
        "lib/rules.spectra",
        "module Rules type Level = Int(0..9); \
        predicate low(Level l): l < 4; pattern never(a) { var boolean hit; !hit; \
        G next(hit) = (hit | a); GF !hit; }",
    );
    lab.write(
        "in/s",
        "import \"../lib/rules.spectra\"\nmodule M env Level level; \
        env boolean fault;\nasm calm: alw low(level);\nasm sound: never(fault);\n",
    );
    let result = lab
        .write("t", "level,fault\n2,0\n7,1\n")
        .json("adapt in/s t --out deep/er/out");
    assert_eq!(families(&result), [""]);
    assert_eq!(
        formulas(&result["solutions"][0]),
        [
            "alw (low(level) | (level = 7 & fault))",
            "GF (low(level))",
            "never(fault & (level != 7 | !fault))"
        ]
    );
    let text = lab.read("deep/er/out/solution-1.spectra");
    assert!(
        text.starts_with("import \"../../../lib/rules.spectra\"")
            && text.contains("// was: never(fault)"),
        "{text}"
    );
    lab.run("verify in/s t deep/er/out/solution-1.spectra")
        .says(0, "an adaptation");
    lab.write("s", "import \"gone\" module M env Level level;")
        .run("check s")
        .says(2, "the imported file \"gone\" was not found");
}

#[test]
fn the_game_is_exported_for_slugs() {
    insta::assert_snapshot!(Lab::new().run("export minepump.spectra --format slugs").out);
}

#[test]
fn an_unrealisable_verdict_is_never_explained_misleadingly() {
    let lab = Lab::new();
    lab.write(
        "s",
        format!("{HEAD}asm apart: G !(p & q); gar alw p -> r; gar alw q -> !r;"),
    );
    lab.run("check s")
        .says(1, "ends in a step that breaks the assumption apart")
        .says(1, "`alw` in its place");
    let run = lab
        .write("s", format!("{HEAD}asm GF false; gar G r <-> next(p);"))
        .run("check s");
    assert!(
        !run.says(1, "safety guarantees bind")
            .out
            .contains("owes nothing")
    );
}

#[test]
fn only_what_spectras_grammar_allows_is_written() {
    let lab = Lab::new();
    let body = "pattern bare { GF true; } regexp c := [p]; gar trig c |=> c c; \
        gar pRespondsToS(p, exists i in Int(0..1). r);";
    let printed = lab
        .write("s", format!("{HEAD}{body}"))
        .run("export s --format spectra");
    printed
        .says(0, "pattern bare {")
        .says(0, "trig c |=> (c c)")
        .says(0, "pRespondsToS(p, r | r)");
    lab.write("s", format!("{HEAD}asm once: G p -> !PREV(p);"))
        .write("t", "p,q\n1,1\n1,0\n")
        .run("adapt s t")
        .says(0, "1 solution");
    let chain: String = (0..1_500)
        .map(|at| format!("d{at} := !d{};", at + 1))
        .collect();
    lab.write("s", format!("{HEAD}define {chain} d1500 := r; gar d0;"))
        .run("check s")
        .says(0, "realisable");
}
