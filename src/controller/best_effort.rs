//! What a controller needs to *do its best*: to keep of its original what it can, beyond what the
//! adaptation promises. `choice` has the preferences that follow, and `stage` says when each holds.

use itertools::Itertools;

use super::original::StoredOriginal;
use super::phase::{ClusteredRules, Phase};
use super::strategy::{ControllerState, SymbolicController, primed_y_iterates};
use crate::base::Stop;
use crate::bdd::{Set, next, now};
use crate::game::{Concessions, CpreEvaluator, Observer, SolvedGame, solve_faithful_games};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore, Layout};

/// Whether a running system is waiting for the controller.
#[derive(Clone, Copy)]
pub enum Occasion {
    BeforeRun,
    HandOver,
}

impl Occasion {
    /// The BDD steps that solving the faithful game may take. Reading off its strategy may take as
    /// many again. `work_so_far` is what it took to get the controller.
    fn most_work(self, work_so_far: u64) -> u64 {
        match self {
            Self::BeforeRun => 100_000_000 + 8 * work_so_far,
            Self::HandOver => 4_000_000 + work_so_far,
        }
    }
}

pub struct BestEffort {
    /// The adapted game's bits, and those of the original and the faithful game.
    pub layout: Layout,
    /// The original's generated bits that the adapted game lacks.
    original_bits: Vec<Bit>,
    /// The adapted game's rules for the system, and those that set the original's generated bits.
    pub sys_rules: ClusteredRules,
    /// Only the latter.
    pub tracking: ClusteredRules,
    /// The adapted game's winning region, over next variables.
    pub winning: Set,
    /// All the original's guarantees, the most important first.
    guarantees: Vec<OriginalGuarantee>,
    /// `None` if no faithful game is won, or none is needed.
    pub faithful: Option<FaithfulStrategy>,
    /// The limit that cut the work on the faithful game short, if one did.
    cut_short_by: Option<Stop>,
}

struct OriginalGuarantee {
    id: ConstraintId,
    steps_keeping: ClusteredRules,
    /// Whether the adaptation has changed or dropped it.
    is_conceded: bool,
}

/// The winning strategy of the faithful game. Its sets of states are over next variables.
pub struct FaithfulStrategy {
    layout: Layout,
    /// The inputs that are no fault.
    pub env_rules: ClusteredRules,
    pub sys_rules: ClusteredRules,
    /// The goals of the adapted game, and then those that only the original has. Unlike the other
    /// sets, they are over current variables.
    pub goals: Vec<Set>,
    /// For each goal, the guarantee that it comes from.
    pub goal_formulas: Vec<FormulaId>,
    /// For each goal, its Y iterates, smallest first.
    pub y_iterates: Vec<Vec<Set>>,
    pub winning: Set,
    /// The states from which the original's assumptions can go on holding.
    pub env_live_states: Set,
}

impl FaithfulStrategy {
    fn new(store: &mut FormulaStore, solved: &SolvedGame) -> Self {
        let game = &solved.game;
        let goals = &game.structure.sys_goals;
        let mut cpre = CpreEvaluator::new(&game.structure);
        let assumptions = store.on_side(&game.formulas, Side::Assumption);
        Self {
            layout: game.layout.clone(),
            env_rules: ClusteredRules::of_environment(game),
            sys_rules: ClusteredRules::new(&game.manager, game.sys.rules.iter()),
            goals: goals.clone(),
            goal_formulas: game.goal_formulas(),
            y_iterates: primed_y_iterates(&mut cpre, goals, solved.winning_region()),
            winning: solved.winning_region().primed(),
            env_live_states: store.language(&assumptions).live_states().primed(),
        }
    }
}

/// Lets a limit on work apply to a store that nothing else owns.
struct Borrowed<'a>(&'a mut FormulaStore);

impl AsRef<FormulaStore> for Borrowed<'_> {
    fn as_ref(&self) -> &FormulaStore {
        self.0
    }
}

fn within<T>(
    store: &mut FormulaStore,
    steps: u64,
    work: impl FnOnce(&mut FormulaStore) -> T,
) -> Result<T, Stop> {
    FormulaStore::with_work_limit(&mut Borrowed(store), Some(steps), |Borrowed(store)| {
        work(store)
    })
}

fn concessions(
    store: &FormulaStore,
    adapted: &SolvedGame,
    original: &StoredOriginal,
) -> Concessions {
    let is_conceded = |id: &_| !adapted.game.formulas.contains(id);
    let assumptions = store.on_side(&original.formulas, Side::Assumption);
    let guarantees = original.ranked.iter().map(|&id| original.formulas[id]);
    Concessions {
        assumptions: assumptions.into_iter().filter(is_conceded).collect(),
        guarantees: guarantees.filter(is_conceded).unique().collect(),
    }
}

impl BestEffort {
    fn new(
        store: &mut FormulaStore,
        adapted: &SolvedGame,
        original: &StoredOriginal,
        occasion: Occasion,
    ) -> Self {
        let game = &adapted.game;
        let observer = Observer::new(store, game, &original.formulas);
        let concessions = concessions(store, adapted, original);
        let mut guarantees = Vec::new();
        for &id in &original.ranked {
            let formula = original.formulas[id];
            let rule = observer.steps_keeping(store, formula);
            guarantees.push(OriginalGuarantee {
                id,
                steps_keeping: ClusteredRules::of_rule(&game.manager, &rule),
                is_conceded: concessions.guarantees.contains(&formula),
            });
        }
        let mut layout = game.layout.clone();
        layout.generated.extend(&observer.bits);
        let sys_rules = game.sys.rules.iter().chain([&observer.tracking]);
        let mut best_effort = Self {
            layout,
            original_bits: observer.bits.clone(),
            sys_rules: ClusteredRules::new(&game.manager, sys_rules),
            tracking: ClusteredRules::of_rule(&game.manager, &observer.tracking),
            winning: adapted.winning_region().primed(),
            guarantees,
            faithful: None,
            cut_short_by: None,
        };
        if !concessions.guarantees.is_empty() {
            let most_work = occasion.most_work(store.work());
            best_effort.add_faithful_strategy(store, adapted, &observer, &concessions, most_work);
        }
        best_effort
    }

    /// The controller is sound without this strategy, so a limit only ends the attempt.
    fn add_faithful_strategy(
        &mut self,
        store: &mut FormulaStore,
        adapted: &SolvedGame,
        observer: &Observer,
        concessions: &Concessions,
        most_work: u64,
    ) {
        let mut best = None;
        let solving = within(store, most_work, |store| {
            solve_faithful_games(store, adapted, observer, concessions, |won| {
                best = Some(won)
            });
        });
        self.cut_short_by = solving.err();
        let Some(solved) = best else {
            return;
        };
        match within(store, most_work, |store| {
            FaithfulStrategy::new(store, &solved)
        }) {
            Ok(faithful) => {
                self.layout = faithful.layout.clone();
                self.faithful = Some(faithful);
            }
            Err(stop) => self.cut_short_by = Some(stop),
        }
    }

    /// The steps that keep each guarantee which the adaptation has changed or dropped, by rank.
    pub fn conceded_guarantees(&self) -> impl Iterator<Item = &ClusteredRules> {
        let conceded = self.guarantees.iter().filter(|own| own.is_conceded);
        conceded.map(|guarantee| &guarantee.steps_keeping)
    }
}

impl SymbolicController {
    /// Makes this controller, whose game is that of an adaptation of `original`, do its best.
    pub fn do_best_for(
        &mut self,
        store: &mut FormulaStore,
        original: &StoredOriginal,
        occasion: Occasion,
    ) {
        let best_effort = BestEffort::new(store, &self.solved, original, occasion);
        self.outputs = best_effort.layout.sys_bits().map(next).collect();
        self.best_effort = Some(best_effort);
    }

    /// The limit, if any, for which it may seek fewer of the original's goals than it could.
    pub fn best_effort_cut_short_by(&self) -> Option<Stop> {
        self.best_effort.as_ref()?.cut_short_by
    }

    /// Completes `state`, which has the bits of the adapted game, with the original's generated
    /// bits. `earlier` is the same step as the controller that was in charge had it.
    pub fn inherit_original_bits(&self, state: &mut ControllerState, earlier: &ControllerState) {
        let Some(best_effort) = &self.best_effort else {
            return;
        };
        let added_bits = &best_effort.layout.generated[self.game().layout.generated.len()..];
        for &bit in added_bits {
            let is_original = best_effort.original_bits.contains(&bit);
            let is_set = is_original && earlier.values.contains(&(now(bit), true));
            state.values.push((now(bit), is_set));
        }
    }

    /// The original's guarantees that the step from `previous` to `state` breaks, in the order of
    /// the file. `None` if it has no original.
    pub fn guarantees_giving_way(
        &self,
        previous: Option<&ControllerState>,
        state: &ControllerState,
    ) -> Option<Vec<ConstraintId>> {
        let guarantees = &self.best_effort.as_ref()?.guarantees;
        let phase = Phase::after(previous);
        let step = self.known_values(previous, &state.primed_values());
        let broken = guarantees
            .iter()
            .filter(|guarantee| !guarantee.steps_keeping.allow(phase, &step));
        Some(broken.map(|guarantee| guarantee.id).sorted().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::controller::Original;
    use crate::game::Game;
    use crate::spec::Spec;
    use crate::trace::UNKNOWN;

    #[test]
    fn a_faithful_game_that_is_too_dear_leaves_the_preferences() {
        let text = "sys Int(0..1000000) n; sys boolean on; gar G next(n) <= n + 1;";
        let adapted = Spec::parse("adapted", text).unwrap();
        let text = format!("{text} gar alw on; gar GF n = 1000000;");
        let original = Spec::parse("original", &text).unwrap();
        let (mut store, formulas) = FormulaStore::new(&adapted, Budget::default());
        let original = Original::new(original, &adapted, &[]).unwrap();
        let original = original.add_to(&mut store);
        let solved = Game::new(&mut store, &formulas).solve();
        let mut controller = SymbolicController::new(&mut store, solved.into());

        controller.do_best_for(&mut store, &original, Occasion::HandOver);
        let stop = controller.best_effort_cut_short_by();
        assert_eq!(stop, Some(Stop::EffortLimit));
        let no_inputs = controller.encode_inputs(&[UNKNOWN, UNKNOWN]);
        let state = controller.reply(None, &no_inputs).unwrap();
        assert_eq!(controller.cells(&state), [0, 1]);
    }
}
