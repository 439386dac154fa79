//! How far the numbers in an assumption can move before some guarantee must give way.

use super::verdicts::Oracle;
use crate::base::least_passing;

use crate::weaken::{Candidate, Shift};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slack {
    /// The numbers can move by this much, which may be 0, and no further.
    AtMost(usize),
    Unlimited,
}

impl Oracle {
    /// The slack of the numbers that have moved in `candidate`, if they all move equally far and
    /// every guarantee is kept. `None` if none has moved.
    pub fn slack(&mut self, candidate: &Candidate) -> Option<Slack> {
        let problem = self.weakener.problem.clone();
        let mut all_kept = candidate.clone();
        for guarantee in problem.gives_way(candidate) {
            all_kept = all_kept.restoring(guarantee);
        }
        let loosened = candidate.loosened();
        let distances = loosened
            .iter()
            .map(|&assumption| self.weakener.longest_shift(assumption));
        let end = distances.max()? + 1;

        let too_far = least_passing(1..end, |distance| {
            let mut moved = all_kept.clone();
            for &assumption in &loosened {
                let shifts = candidate.shifts_of(assumption).iter();
                let shifts: Vec<Shift> = shifts.map(|shift| shift.by(distance)).collect();
                moved = self.weakener.with_shifts(&moved, assumption, &shifts);
            }
            !self.is_realisable(&moved)
        });
        if too_far == end {
            Some(Slack::Unlimited)
        } else {
            Some(Slack::AtMost(too_far - 1))
        }
    }
}
