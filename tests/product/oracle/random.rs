//! Seeded random specifications, as text for the product and as formulas for the oracle.

use std::ops::Range;

use fastrand::Rng;

use super::formula::{Body, Formula, INPUTS, NAMES, Side};

const INPUT_VARIABLES: Range<usize> = 0..INPUTS;
const OUTPUT_VARIABLES: Range<usize> = INPUTS..NAMES.len();
const ALL_VARIABLES: Range<usize> = 0..NAMES.len();

/// The seeds of a property. `RELENT_CASES=10` runs ten times as many.
pub fn cases(usual: u64) -> Range<u64> {
    let factor = std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap());
    0..usual * factor
}

#[derive(Clone)]
pub struct Statement {
    pub name: String,
    pub side: Side,
    pub text: String,
}

#[derive(Clone)]
pub struct RandomSpec {
    pub statements: Vec<Statement>,
}

impl RandomSpec {
    pub fn new(random: &mut Rng, assumptions: usize, guarantees: usize) -> Self {
        let mut statements = Vec::new();
        for index in 0..assumptions + guarantees {
            let side = if index < assumptions {
                Side::Assumption
            } else {
                Side::Guarantee
            };
            statements.push(Statement {
                name: format!("f{index}"),
                side,
                text: random_formula(random, side),
            });
        }
        Self { statements }
    }

    /// A specification with several goals, which the system has to visit in turn.
    pub fn with_goals(random: &mut Rng) -> Self {
        let first_output = INPUTS..INPUTS + 1;
        let second_output = INPUTS + 1..INPUTS + 2;
        let mut spec = Self::new(random, 2, 1);
        for index in 0..random.usize(2..6) {
            let others = if random.u8(..5) == 0 {
                INPUT_VARIABLES
            } else {
                second_output.clone()
            };
            let first = literal(random, first_output.clone());
            let second = literal(random, others);
            spec.statements.push(Statement {
                name: format!("goal{index}"),
                side: Side::Guarantee,
                text: format!("GF ({first} & {second})"),
            });
        }
        spec
    }

    /// A specification in which a fault sets `x` until the environment next meets its goal. No
    /// fixed number of steps bounds that, so `unset` can give way only until recovery, or for good.
    pub fn with_latch(random: &mut Rng) -> Self {
        let fault = literal(random, 0..1);
        let release = literal(random, 1..INPUTS);
        let mut spec = Self::new(random, 0, 1);
        for (side, name, text) in [
            (Side::Assumption, "sound", format!("alw !({fault})")),
            (Side::Assumption, "released", format!("GF ({release})")),
            (Side::Guarantee, "set", format!("alw ({fault} -> x)")),
            (
                Side::Guarantee,
                "held",
                format!("alw (x & !({release}) -> next(x))"),
            ),
            (Side::Guarantee, "unset", "alw !x".to_owned()),
        ] {
            let name = name.to_owned();
            spec.statements.push(Statement { name, side, text });
        }
        spec
    }

    pub fn text(&self) -> String {
        let mut text = String::from("module Random\n");
        text += "env boolean a; env boolean b; sys boolean x; sys boolean y;\n";
        for statement in &self.statements {
            let keyword = match statement.side {
                Side::Assumption => "asm",
                Side::Guarantee => "gar",
            };
            text += &format!("{keyword} {}: {};\n", statement.name, statement.text);
        }
        text
    }

    pub fn formulas(&self) -> Vec<Formula> {
        self.statements
            .iter()
            .map(|statement| Formula {
                name: statement.name.clone(),
                side: statement.side,
                body: Body::parse(&statement.text),
            })
            .collect()
    }
}

fn literal(random: &mut Rng, variables: Range<usize>) -> String {
    let sign = ["", "!"][random.usize(..2)];
    let name = NAMES[random.usize(variables)];
    format!("{sign}{name}")
}

/// A formula whose effect is on the variables of its own player.
pub fn random_formula(random: &mut Rng, side: Side) -> String {
    let own = match side {
        Side::Assumption => INPUT_VARIABLES,
        Side::Guarantee => OUTPUT_VARIABLES,
    };
    let effect = literal(random, own.clone());
    let other_effect = literal(random, own);
    let first = literal(random, ALL_VARIABLES);
    let second = literal(random, ALL_VARIABLES);
    let cause = match random.u8(..8) {
        0 => format!("{first} & {second}"),
        1 => format!("{first} | {second}"),
        2 => format!("{first} & PREV({second})"),
        _ => first,
    };
    let always = ["alw", "alw", "G"][random.usize(..3)];
    match random.u8(..11) {
        0 => effect,
        1 | 2 => format!("GF ({effect})"),
        3 => format!("pRespondsToS({cause}, {effect})"),
        4 => format!("{always} ({effect} | {other_effect})"),
        5 => format!("{always} ({second} <-> next({effect}))"),
        6 | 7 => format!("{always} ({cause} -> {effect})"),
        _ => format!("{always} ({cause} -> next({effect}))"),
    }
}
