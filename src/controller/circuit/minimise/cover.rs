//! An irredundant sum of products, by the method of Minato and Morreale.

use crate::bdd::{Set, Var};

/// A conjunction of literals.
pub type Cube = Vec<(Var, bool)>;

/// Cubes that together hold all of `on` and nothing of `off`. None can be left out, or lose a
/// literal. `None` if that takes more than `most_cubes`.
pub fn irredundant_cover(on: &Set, off: &Set, most_cubes: usize) -> Option<Vec<Cube>> {
    let mut search = CoverSearch {
        cubes: Vec::new(),
        prefix: Cube::new(),
        most_cubes,
    };
    search.cover(on, off)?;
    Some(search.cubes)
}

struct CoverSearch {
    cubes: Vec<Cube>,
    /// The literals that every cube of the present branch has.
    prefix: Cube,
    most_cubes: usize,
}

impl CoverSearch {
    /// Adds cubes for `on`, and gives their sum without the prefix.
    fn cover(&mut self, on: &Set, off: &Set) -> Option<Set> {
        let manager = on.manager();
        if on.is_empty() {
            return Some(manager.constant(false));
        }
        if off.is_empty() {
            if self.cubes.len() == self.most_cubes {
                return None;
            }
            self.cubes.push(self.prefix.clone());
            return Some(manager.constant(true));
        }
        let tops = on.top_var().into_iter().chain(off.top_var());
        let var = tops.min_by_key(|&var| manager.level_of(var))?;

        let mut sum = manager.constant(false);
        let mut uncovered = manager.constant(false);
        for value in [false, true] {
            let on_here = on.restrict(&[(var, value)]);
            // These points need the literal, since they are forbidden with its opposite.
            let needing_literal = &on_here & off.restrict(&[(var, !value)]);
            self.prefix.push((var, value));
            let covered = self.cover(&needing_literal, &off.restrict(&[(var, value)]))?;
            self.prefix.pop();
            uncovered |= on_here - &covered;
            sum |= covered & manager.cube(&[(var, value)]);
        }
        Some(sum | self.cover(&uncovered, &off.exists(&[var]))?)
    }
}
