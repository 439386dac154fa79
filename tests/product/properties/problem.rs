//! A random adaptation problem, and what every method's solutions to it must satisfy.

use std::slice;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::formula::{Formula, LETTERS, NAMES, assumptions, bit, guarantees, without};
use crate::oracle::game::{is_realisable, is_realisable_by_fair_play};
use crate::oracle::json::{applied, items, strings, word};
use crate::oracle::labels::{Adaptation, is_overdue};
use crate::oracle::language::{Word, admits, implies};
use crate::oracle::random::RandomSpec;
use crate::support::Lab;

pub struct Problem {
    spec: RandomSpec,
    pub original: Vec<Formula>,
    pub trace: Word,
    /// After how many steps a wait in a finite trace breaks its assumption.
    patience: Option<usize>,
    pub violated: Vec<String>,
}

impl Problem {
    /// A realisable specification that needs its assumptions, and a trace that breaks some of
    /// them, each on its own.
    pub fn random(seed: u64) -> Self {
        Self::first_drawn(seed, None, small_spec, Self::is_costly)
    }

    pub fn with_patience(seed: u64, patience: usize) -> Self {
        Self::first_drawn(seed, Some(patience), small_spec, Self::is_costly)
    }

    pub fn with_liveness_fault(seed: u64, patience: usize) -> Self {
        Self::first_drawn(seed, Some(patience), small_spec, |problem| {
            problem.has_liveness_fault() && problem.is_costly()
        })
    }

    pub fn with_latch(seed: u64, patience: usize) -> Self {
        Self::first_drawn(
            seed,
            Some(patience),
            RandomSpec::with_latch,
            Self::is_costly,
        )
    }

    /// The original plays fair, and without the violated assumptions it is won, but only by a foul.
    pub fn with_tempting_foul(seed: u64) -> Self {
        Self::first_drawn(seed, None, small_spec, |problem| {
            !problem.is_costly()
                && !is_realisable_by_fair_play(&problem.without_violated())
                && is_realisable_by_fair_play(&problem.original)
        })
    }

    fn first_drawn(
        seed: u64,
        patience: Option<usize>,
        draw_spec: fn(&mut Rng) -> RandomSpec,
        is_wanted: fn(&Self) -> bool,
    ) -> Self {
        let mut random = Rng::with_seed(seed);
        loop {
            let spec = draw_spec(&mut random);
            let problem = Self::with_random_trace(spec, &mut random, patience);
            let rest = problem.without_violated();
            if !problem.violated.is_empty()
                && admits(&assumptions(&rest), &problem.trace)
                && is_wanted(&problem)
                && is_realisable(&problem.original)
            {
                return problem;
            }
        }
    }

    fn with_random_trace(spec: RandomSpec, random: &mut Rng, patience: Option<usize>) -> Self {
        let length = random.usize(2..6);
        let mut trace = Word {
            letters: (0..length).map(|_| random.usize(..LETTERS)).collect(),
            loop_start: None,
        };
        if random.u8(..4) == 0 {
            trace.loop_start = Some(random.usize(..length));
        }
        let original = spec.formulas();
        let violated = assumptions(&original)
            .into_iter()
            .filter(|formula| !is_kept(slice::from_ref(formula), &trace, patience))
            .map(|formula| formula.name)
            .collect();
        Self {
            spec,
            original,
            trace,
            patience,
            violated,
        }
    }

    fn is_costly(&self) -> bool {
        !is_realisable(&self.without_violated())
    }

    pub fn has_liveness_fault(&self) -> bool {
        let is_violated = |formula: &Formula| self.violated.contains(&formula.name);
        self.original
            .iter()
            .any(|formula| formula.is_liveness() && is_violated(formula))
    }

    pub fn without_violated(&self) -> Vec<Formula> {
        without(&self.original, &self.violated)
    }

    fn trace_as_csv(&self) -> String {
        let mut csv = NAMES.join(",") + "\n";
        for (time, &letter) in self.trace.letters.iter().enumerate() {
            if self.trace.loop_start == Some(time) {
                csv += "loop\n";
            }
            let cells: Vec<&str> = (0..NAMES.len())
                .map(|place| if bit(letter, place) { "1" } else { "0" })
                .collect();
            csv += &(cells.join(",") + "\n");
        }
        csv
    }

    /// Writes the specification as `s`, and the trace as `t`.
    pub fn write(&self, lab: &Lab) {
        lab.write("s", self.spec.text());
        lab.write("t", self.trace_as_csv());
    }

    /// What a failed assertion shows.
    pub fn context(&self) -> String {
        let text = self.spec.text() + &self.trace_as_csv();
        match self.patience {
            Some(patience) => format!("{text}--patience {patience}\n"),
            None => text,
        }
    }

    /// The solutions of `result`. Each is checked to be an adaptation with the right labels, and
    /// tight ones together to be as good as every trivial solution.
    pub fn checked_solutions(&self, result: &Value) -> Vec<Vec<Formula>> {
        let mut solutions = Vec::new();
        for printed in items(&result["solutions"]) {
            let solution = applied(&self.original, printed);
            self.assert_is_labelled_adaptation(&solution, printed);
            if result["profile"] != "paper" {
                self.assert_covering_and_idling(&solution, printed);
            }
            solutions.push(solution);
        }
        if result["form"] == "tight" {
            let reduced = self.without_violated();
            for dropped in minimal_corrections(&reduced) {
                let trivial = without(&reduced, &dropped);
                let is_matched = solutions.iter().any(|own| is_as_preferred(own, &trivial));
                assert!(is_matched, "{}{dropped:?}", self.context());
            }
        }
        solutions
    }

    fn assert_is_labelled_adaptation(&self, solution: &[Formula], printed: &Value) {
        let context = format!("{}{printed}", self.context());
        assert!(
            is_kept(&assumptions(solution), &self.trace, self.patience),
            "{context}"
        );
        assert!(is_as_preferred(&self.original, solution), "{context}");
        assert!(is_realisable(solution), "{context}");

        let is_fair = is_realisable_by_fair_play(solution);
        assert_eq!(printed["fair_play"], is_fair, "{context}");
        let adaptation = self.adaptation(solution);
        let is_conservative = adaptation.is_conservative();
        assert_eq!(printed["conservative"], is_conservative, "{context}");

        let within = printed["conservative_within"]
            .as_u64()
            .map(|steps| steps as usize);
        if let Some(steps) = within {
            assert!(!is_conservative, "{context}");
            assert!(adaptation.is_conservative_within(steps), "{context}");
        }
        if !is_conservative && let Some(patience) = stated_patience(printed) {
            let longest = (1..=patience).rfind(|&steps| adaptation.is_conservative_within(steps));
            assert_eq!(within, longest, "{context}");
        }
    }

    fn assert_covering_and_idling(&self, solution: &[Formula], printed: &Value) {
        let context = format!("{}{printed}", self.context());
        let adaptation = self.adaptation(solution);
        assert_eq!(printed["may_idle"], adaptation.may_idle(), "{context}");
        let covers = adaptation.covers();
        assert_eq!(printed["covers"], covers, "{context}");
        assert_eq!(printed["uncovered_run"].is_null(), covers, "{context}");
        if !covers {
            let run = word(&printed["uncovered_run"]);
            assert!(
                admits(&assumptions(&self.without_violated()), &run),
                "{context}"
            );
            assert!(!admits(&assumptions(solution), &run), "{context}");
        }
    }

    fn adaptation<'a>(&'a self, solution: &'a [Formula]) -> Adaptation<'a> {
        Adaptation {
            original: &self.original,
            violated: &self.violated,
            solution,
        }
    }
}

fn small_spec(random: &mut Rng) -> RandomSpec {
    let assumption_count = random.usize(1..3);
    let guarantee_count = random.usize(2..5);
    RandomSpec::new(random, assumption_count, guarantee_count)
}

/// Whether `assumed` admit `trace`, and none of them waits in it for as long as `patience`.
fn is_kept(assumed: &[Formula], trace: &Word, patience: Option<usize>) -> bool {
    let waits_too_long = |formula| patience.is_some_and(|steps| is_overdue(formula, trace, steps));
    admits(assumed, trace) && !assumed.iter().any(waits_too_long)
}

/// The shortest wait after which the sentences of `solution` say that a guarantee gives way.
fn stated_patience(solution: &Value) -> Option<usize> {
    let mut waits = Vec::new();
    for change in items(&solution["changes"]) {
        for sentence in strings(&change["after_english"]) {
            for rest in sentence.split("kept waiting for ").skip(1) {
                let (steps, _) = rest.split_once(' ').unwrap();
                waits.push(steps.parse().unwrap());
            }
        }
    }
    waits.into_iter().min()
}

/// Whether `a` is at least as strong as `b` on both sides.
pub fn is_as_preferred(a: &[Formula], b: &[Formula]) -> bool {
    implies(&assumptions(a), &assumptions(b)) && implies(&guarantees(a), &guarantees(b))
}

/// Every minimal set of guarantees without which `formulas` are realisable.
pub fn minimal_corrections(formulas: &[Formula]) -> Vec<Vec<String>> {
    let guarantees = guarantees(formulas);
    let mut found: Vec<Vec<String>> = Vec::new();
    // Counting upwards meets every set after its subsets.
    for mask in 0..1 << guarantees.len() {
        let dropped: Vec<String> = (0..guarantees.len())
            .filter(|&place| bit(mask, place))
            .map(|place| guarantees[place].name.clone())
            .collect();
        let is_subset = |known: &Vec<String>| known.iter().all(|name| dropped.contains(name));
        if !found.iter().any(is_subset) && is_realisable(&without(formulas, &dropped)) {
            found.push(dropped);
        }
    }
    found
}
