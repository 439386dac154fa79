//! Model-checks each hand-over. This needs the controller's own state, which no outside test can
//! see. `oracle` here is the tests' explicit-state one, and not `crate::oracle`. It writes a step
//! as a *letter*: a number with one bit for each variable.

#[allow(dead_code, reason = "the tests of the whole product use the rest")]
#[path = "../../tests/product/oracle/mod.rs"]
mod oracle;

use fastrand::Rng;

use self::oracle::formula::{INPUTS, NAMES, guarantees};
use self::oracle::game::is_realisable;
use self::oracle::json::applied;
use self::oracle::model_check::{History, Move, model_check};
use self::oracle::random::{RandomSpec, cases};
use super::{AdoptedSolution, Runner};
use crate::base::{Budget, Tuning};
use crate::controller::ControllerState;
use crate::present::json;
use crate::spec::Spec;
use crate::trace::{Cell, UNKNOWN};
use crate::weaken::{Form, Options, Problem};

const RUN_LENGTH: usize = 12;

/// How many hand-overs were checked, to show that the random cases reach each kind.
#[derive(Debug, Default)]
struct Coverage {
    hand_overs: usize,
    with_a_guarantee_giving_way: usize,
    after_an_earlier_one: usize,
}

fn input_cells(letter: usize) -> Vec<Cell> {
    let mut cells = vec![UNKNOWN; NAMES.len()];
    for (position, cell) in cells[..INPUTS].iter_mut().enumerate() {
        *cell = ((letter >> position) & 1) as Cell;
    }
    cells
}

fn letter_of(cells: &[Cell]) -> usize {
    let bits = cells.iter().enumerate();
    bits.map(|(position, &cell)| (cell as usize) << position)
        .sum()
}

/// A runner that is fed random inputs.
struct RandomRun<'a> {
    spec_text: &'a str,
    runner: Runner,
    hand_over_budget: Budget,
    letters: Vec<usize>,
    hand_over_count: usize,
}

impl<'a> RandomRun<'a> {
    fn new(spec_text: &'a str, form: Form, random: &mut Rng) -> Self {
        let options = Options {
            form,
            variants: 1,
            ..Options::default()
        };
        let spec = Spec::parse("s", spec_text).unwrap();
        let problem = Problem::new(spec, Vec::new(), options).unwrap();
        let mut hand_over_budget = Budget::default();
        hand_over_budget.tuning = if random.bool() {
            Tuning::MINIMAL
        } else {
            Tuning::USUAL
        };
        Self {
            spec_text,
            runner: Runner::new(problem, None, &Budget::default()).unwrap(),
            hand_over_budget,
            letters: Vec::new(),
            hand_over_count: 0,
        }
    }

    /// `None` once the run has its full length. Every step must get an answer.
    fn step_until_hand_over(&mut self, random: &mut Rng) -> Option<AdoptedSolution> {
        while self.letters.len() < RUN_LENGTH {
            let inputs = input_cells(random.usize(..1 << INPUTS));
            let outcome = self
                .runner
                .step(&inputs, || Some(self.hand_over_budget.clone()));
            let Ok(answered) = outcome else {
                panic!("no answer after {:?}\n{}", self.letters, self.spec_text)
            };
            self.letters.push(letter_of(&answered.cells));
            if answered.handed_over.is_some() {
                self.hand_over_count += 1;
                return answered.handed_over;
            }
        }
        None
    }

    /// The run just after a hand-over. Steps under an earlier adaptation may have broken what the
    /// new one keeps, so they are not checked.
    fn history(&self) -> History<'_> {
        let first_checked = if self.hand_over_count > 1 {
            self.letters.len() - 1
        } else {
            0
        };
        let (unchecked, checked) = self.letters.split_at(first_checked);
        History { unchecked, checked }
    }

    /// The letter and the state that the present controller makes of `inputs` in `state`.
    fn answer(&self, state: &ControllerState, inputs: usize) -> Option<Move<ControllerState>> {
        let controller = self.runner.controller();
        let inputs = controller.encode_inputs(&input_cells(inputs));
        let next_state = controller.reply(Some(state), &inputs)?;
        Some(Move {
            letter: letter_of(&controller.cells(&next_state)),
            memory: next_state,
        })
    }
}

impl Coverage {
    fn count(&mut self, run: &RandomRun, adopted: &AdoptedSolution) {
        self.hand_overs += 1;
        if !adopted.exploration.gives_way(adopted.solution).is_empty() {
            self.with_a_guarantee_giving_way += 1;
        }
        if run.hand_over_count > 1 {
            self.after_an_earlier_one += 1;
        }
    }
}

#[test]
fn every_run_that_goes_on_from_a_hand_over_meets_the_adaptation() {
    let mut coverage = Coverage::default();
    for seed in cases(700) {
        let mut random = Rng::with_seed(seed);
        let spec = if seed % 3 == 0 {
            RandomSpec::with_goals(&mut random)
        } else {
            RandomSpec::new(&mut random, 2, 3)
        };
        let original = spec.formulas();
        // Only a controller that needs its assumptions makes a hand-over hard.
        if !is_realisable(&original) || is_realisable(&guarantees(&original)) {
            continue;
        }
        let text = spec.text();
        for form in [Form::Plain, Form::Tight].repeat(2) {
            let mut run = RandomRun::new(&text, form, &mut random);
            while let Some(adopted) = run.step_until_hand_over(&mut random) {
                let change = json::solution(&adopted.exploration, adopted.solution, None);
                let fault = model_check(
                    &applied(&original, &change),
                    run.history(),
                    run.runner.state.clone().unwrap(),
                    |state, inputs| run.answer(state, inputs),
                );
                assert_eq!(fault, None, "{:?}\n{text}{change:#}", run.letters);
                coverage.count(&run, &adopted);
            }
        }
    }
    assert!(coverage.hand_overs > 100, "{coverage:?}");
    assert!(coverage.with_a_guarantee_giving_way > 30, "{coverage:?}");
    assert!(coverage.after_an_earlier_one > 10, "{coverage:?}");
}
