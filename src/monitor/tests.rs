//! Model-checks each hand-over. This needs the controller's own state, which no outside test can see.

#[allow(dead_code, reason = "the tests of the whole product use the rest")]
#[path = "../../tests/product/oracle/mod.rs"]
mod oracle;

use fastrand::Rng;

use self::oracle::explicit::{INPUTS, NAMES, is_realisable, side};
use self::oracle::model_check::{History, model_check};
use self::oracle::random::{applied, cases, parsed, random_spec, spec_with_goals, text_of};
use super::{HandedOver, Runner};
use crate::base::{Budget, Tuning};
use crate::controller::State;
use crate::present::json;
use crate::spec::Spec;
use crate::trace::{Cell, UNKNOWN};
use crate::weaken::{Form, Options, Problem};

const LONGEST_RUN: usize = 12;

fn cells_of(inputs: usize) -> Vec<Cell> {
    (0..NAMES.len())
        .map(|place| {
            if place < INPUTS {
                (inputs >> place & 1) as Cell
            } else {
                UNKNOWN
            }
        })
        .collect()
}

fn letter_of(cells: &[Cell]) -> usize {
    cells
        .iter()
        .enumerate()
        .map(|(place, &cell)| (cell as usize) << place)
        .sum()
}

#[test]
fn every_run_that_goes_on_from_a_hand_over_meets_the_adaptation() {
    let (mut checked, mut degraded, mut repeated) = (0, 0, 0);
    for seed in cases(700) {
        let mut random = Rng::with_seed(seed);
        let lines = if seed % 3 == 0 {
            spec_with_goals(&mut random)
        } else {
            random_spec(&mut random, 2, 3)
        };
        let original = parsed(&lines);
        if !is_realisable(&original, false) || is_realisable(&side(&original, false), false) {
            continue;
        }
        for form in [Form::Plain, Form::Tight].repeat(2) {
            let options = Options {
                form,
                variants: 1,
                ..Options::default()
            };
            let problem = Problem::new(
                Spec::parse("s", &text_of(&lines)).unwrap(),
                Vec::new(),
                options,
            )
            .unwrap();
            let mut runner = Runner::new(problem, &Budget::default()).unwrap();
            let mut budget = Budget::default();
            budget.tuning = if random.bool() {
                Tuning::MINIMAL
            } else {
                Tuning::USUAL
            };
            let (mut history, mut is_adapted) = (Vec::new(), false);
            while history.len() < LONGEST_RUN {
                let answered = runner.step(&cells_of(random.usize(..1 << INPUTS)), || {
                    Some(budget.clone())
                });
                let Ok(answered) = answered else {
                    panic!("no answer after {history:?}\n{}", text_of(&lines))
                };
                history.push(letter_of(&answered.cells));
                let Some(HandedOver {
                    exploration,
                    solution,
                }) = answered.handed_over
                else {
                    continue;
                };
                let (change, controller) = (
                    json::solution(&exploration, solution, None),
                    runner.controller(),
                );
                let answer = |state: &State, inputs| {
                    let entered =
                        controller.reply(Some(state), &controller.inputs(&cells_of(inputs)))?;
                    Some((letter_of(&controller.cells(&entered)), entered))
                };
                // The steps under an earlier adaptation may have broken what this one keeps.
                let (excused, owed) =
                    history.split_at(if is_adapted { history.len() - 1 } else { 0 });
                let fault = model_check(
                    &applied(&original, &change),
                    History { excused, owed },
                    runner.state.clone().unwrap(),
                    answer,
                );
                assert_eq!(fault, None, "{history:?}\n{}{change:#}", text_of(&lines));
                checked += 1;
                degraded += usize::from(!exploration.gives_way(solution).is_empty());
                repeated += usize::from(std::mem::replace(&mut is_adapted, true));
            }
        }
    }
    assert!(
        checked > 100 && degraded > 30 && repeated > 10,
        "{checked} {degraded} {repeated}"
    );
}
