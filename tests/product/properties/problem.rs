//! A random adaptation problem, and what every method's solutions to it must satisfy.

use std::slice;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::formula::{Formula, LETTERS, NAMES, assumptions, bit, guarantees, without};
use crate::oracle::game::{is_realisable, is_realisable_by_fair_play};
use crate::oracle::json::{applied, items};
use crate::oracle::language::{Word, admits, implies};
use crate::oracle::random::RandomSpec;
use crate::support::Lab;

pub struct Problem {
    spec: RandomSpec,
    pub original: Vec<Formula>,
    pub trace: Word,
    pub violated: Vec<String>,
}

impl Problem {
    /// A realisable specification that needs its assumptions, and a trace that breaks some of
    /// them, each on its own.
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        loop {
            let problem = Self::draw(&mut random);
            let rest = problem.without_violated();
            if admits(&assumptions(&rest), &problem.trace)
                && !is_realisable(&rest)
                && is_realisable(&problem.original)
            {
                return problem;
            }
        }
    }

    fn draw(random: &mut Rng) -> Self {
        let assumption_count = random.usize(1..3);
        let guarantee_count = random.usize(2..5);
        let spec = RandomSpec::new(random, assumption_count, guarantee_count);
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
            .filter(|formula| !admits(slice::from_ref(formula), &trace))
            .map(|formula| formula.name)
            .collect();
        Self {
            spec,
            original,
            trace,
            violated,
        }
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
        self.spec.text() + &self.trace_as_csv()
    }

    /// The solutions of `result`. Each is checked to be an adaptation with the right labels, and
    /// tight ones together to be as good as every trivial solution.
    pub fn checked_solutions(&self, result: &Value) -> Vec<Vec<Formula>> {
        let mut solutions = Vec::new();
        for printed in items(&result["solutions"]) {
            let solution = applied(&self.original, printed);
            self.assert_is_labelled_adaptation(&solution, printed);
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
        assert!(admits(&assumptions(solution), &self.trace), "{context}");
        assert!(is_as_preferred(&self.original, solution), "{context}");
        assert!(is_realisable(solution), "{context}");

        let is_fair = is_realisable_by_fair_play(solution);
        assert_eq!(printed["fair_play"], is_fair, "{context}");
        let premises = [assumptions(&self.original), guarantees(solution)].concat();
        let is_conservative = implies(&premises, &guarantees(&self.original));
        assert_eq!(printed["conservative"], is_conservative, "{context}");
    }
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
