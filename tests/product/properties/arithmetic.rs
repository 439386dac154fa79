//! Integer expressions have the values that Rust gives them.

use fastrand::Rng;

use crate::oracle::random::cases;
use crate::support::Lab;

struct Term {
    text: String,
    value: i64,
}

/// The values of the two variables.
#[derive(Clone, Copy)]
struct Values {
    m: i64,
    n: i64,
}

fn random_leaf(random: &mut Rng, values: Values) -> Term {
    let constant = random.i64(0..20);
    let term = |text, value| Term { text, value };
    match random.usize(..3) {
        0 => term("m".to_owned(), values.m),
        1 => term("n".to_owned(), values.n),
        _ => term(constant.to_string(), constant),
    }
}

fn random_term(random: &mut Rng, depth: u8, values: Values) -> Term {
    if depth == 0 {
        return random_leaf(random, values);
    }
    let right_depth = random.u8(..depth);
    let Term { text: a, value: x } = random_term(random, depth - 1, values);
    let Term { text: b, value: y } = random_term(random, right_depth, values);
    let term = |text, value| Term { text, value };
    match random.u8(..6) {
        0 => term(format!("({a} + {b})"), x + y),
        1 => term(format!("({a} - {b})"), x - y),
        2 => term(format!("({a} * {b})"), x * y),
        3 => term(format!("(-{a})"), -x),
        4 => term(format!("({a} mod n)"), x.rem_euclid(values.n)),
        _ => term(format!("({a} mod 7)"), x.rem_euclid(7)),
    }
}

#[test]
fn arithmetic_is_exact() {
    let lab = Lab::new();
    for seed in cases(20) {
        let mut random = Rng::with_seed(seed);
        let m = random.i64(0..=9);
        let n = random.i64(3..=13);
        let mut spec = String::from("module M sys Int(0..9) m; sys Int(3..13) n;\n");
        spec += &format!("gar m = {m} & n = {n};\n");
        for _ in 0..10 {
            let Term { text, value } = random_term(&mut random, 3, Values { m, n });
            spec += &format!(
                "gar {text} + 0 = 0 + ({value}) & {text} <= ({value}) \
                 & !({text} < ({value})) & {text} > ({value}) - 1;\n"
            );
        }
        lab.write("s", &spec);
        assert_eq!(lab.run("check s").code, 0, "{spec}");
    }
}
