use itertools::Itertools;

use super::{Rule, check_rewritten, objections};
use crate::spec::Spec;
use crate::spec::ast::Dialect;
use crate::syntax::convert;

const HEAD: &str = "module M env boolean p; env boolean[2] v; env Int(2..5) n; \
    sys boolean r; sys Int(0..1) a; sys Int(0..1) y0; sys Int(0..1) y1; sys Int(0..3)[2] w;\n";

fn parsed(body: &str) -> Spec {
    Spec::parse("s", &format!("{HEAD}{body}")).unwrap()
}

fn broken_rules(spec: &Spec) -> Vec<Rule> {
    let rules = objections(spec).into_iter().map(|objection| objection.rule);
    rules.dedup().collect()
}

#[test]
fn what_the_tool_reads_alike_has_no_objection() {
    for body in [
        "gar GF p & next(!p);",
        "gar GF !(p & next(r));",
        "define rises := !r & next(r); gar GF PREV(rises); gar G next(PREV(rises));",
        "gar G (PREV(next(p)) SINCE r);",
        "gar alw n <= 9 & n + 0 <= 1 & n = 5;",
        "gar alw (n in {2, 4-5}) -> v.any;",
        "define all := forall i in Int(0..1). v[i]; gar alw !all;",
        "gar alw v[a]; gar G PREV(a = 1 & y0 = 0) -> PREV(a = 1 & y0 = 0);",
    ] {
        assert_eq!(broken_rules(&parsed(body)), [], "{body}");
    }
}

#[test]
fn each_broken_rule_is_found_and_then_mended() {
    for (body, rule, mended) in [
        ("gar alw !PREV(p);", Rule::Spelling, "!(PREV(p))"),
        ("gar G (p -> F r);", Rule::Eventually, "pRespondsToS(p, r)"),
        (
            "gar pRespondsToS(p, r);",
            Rule::UndefinedPattern,
            "pattern pRespondsToS",
        ),
        (
            "gar GF PREV(next(r) & p);",
            Rule::NextInGoal,
            "GF (in_last_step_1)",
        ),
        (
            "gar G next(PREV(next(p)));",
            Rule::NestedNext,
            "next(in_last_step_1)",
        ),
        ("gar GF n <= 1;", Rule::OutsideRange, "n + 0 <= 1"),
        (
            "gar G 6 != next(n);",
            Rule::OutsideRange,
            "6 != next(n) + 0",
        ),
        (
            "define low := 1; m := n; gar alw low >= m;",
            Rule::OutsideRange,
            "low >= m + 0",
        ),
        (
            "gar each{Int(0..3) i}: GF n <= i;",
            Rule::OutsideRange,
            "n + 0 <= i",
        ),
        (
            "counter c(1..2) { inc: p; } gar GF c != 3;",
            Rule::OutsideRange,
            "c + 0 != 3",
        ),
        (
            "gar alw r | !(forall i in Int(0..1). v[i]);",
            Rule::MisplacedQuantifier,
            "(exists i in Int(0..1). !v[i])",
        ),
        (
            "gar G next(exists i in Int(0..1). v[i]);",
            Rule::MisplacedQuantifier,
            "next(v[0] | v[1])",
        ),
        (
            "define d := n not in {2, 4-5}; gar GF d;",
            Rule::MisplacedMembership,
            "d := n != 2 & (n < 4 | n > 5)",
        ),
        (
            "monitor boolean m { G next(m) = (w.sum = 2); } gar GF m;",
            Rule::MisplacedReduction,
            "w[0] + w[1] = 2",
        ),
        (
            "gar trig [true]*[v.all] |=> [r];",
            Rule::MisplacedReduction,
            "[v[0] & v[1]]",
        ),
        (
            "gar G PREV(a = 1 & y0 = 0) -> PREV(a = 0 & y1 = 0);",
            Rule::SharedPastBit,
            "PREV(a = 0 & y1 = 0 & true)",
        ),
    ] {
        let spec = parsed(body);
        assert_eq!(broken_rules(&spec), [rule], "{body}");
        let export = convert(&spec, Dialect::Spectra).unwrap();
        assert!(export.text.contains(mended), "{}", export.text);
        assert_eq!(export.notes, [""; 0], "{body}");
    }
}

#[test]
fn what_has_no_legal_form_is_left_with_a_note() {
    for (body, rule) in [
        ("gar alw w.max = 2;", Rule::Extremum),
        ("asm G next(p | r);", Rule::UnchosenValue),
        ("define d := v[a]; gar GF d;", Rule::VariableIndexInDefine),
        (
            "monitor {ON, OFF} m { m = ON; } gar GF m = ON;",
            Rule::AnonymousEnumMonitor,
        ),
    ] {
        let notes = convert(&parsed(body), Dialect::Spectra).unwrap().notes;
        assert_eq!(notes.len(), 1, "{body}");
        assert!(notes[0].ends_with(&rule.to_string()), "{notes:?}");
    }
}

#[test]
fn only_the_rules_that_the_user_keeps_bind_a_rewritten_file() {
    let original = parsed("gar alw w.max = 2; gar alw !PREV(p);");
    let check = |body| check_rewritten(&original, &parsed(body));
    assert_eq!(check("gar alw w.max = 2 | p;"), Ok(()));
    assert!(check("gar alw !PREV(p);").is_err());
    let error = check("gar alw w.max = 2;\ngar GF n <= 1;").unwrap_err();
    assert_eq!(error.line(), Some(3));
    assert_eq!(error.message(), Rule::OutsideRange.to_string());
}
