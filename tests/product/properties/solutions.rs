//! What each method and form promises of its solutions.

use std::slice;

use serde_json::Value;

use super::problem::{Problem, is_as_preferred, minimal_corrections};
use crate::oracle::formula::{
    Body, Connective, Expr, Formula, INPUTS, LETTERS, NAMES, Side, assumptions, guarantees,
    matching, of_side, without,
};
use crate::oracle::game::{is_realisable, is_realisable_by_fair_play};
use crate::oracle::json::{applied, items, strings, word};
use crate::oracle::language::{Word, admits, implies};
use crate::oracle::random::cases;
use crate::support::{Lab, families};

/// The literals that may guard a formula of `side`.
fn guards(side: Side) -> Vec<Expr> {
    let variables = match side {
        Side::Assumption => INPUTS,
        Side::Guarantee => NAMES.len(),
    };
    (0..variables)
        .map(Expr::Var)
        .flat_map(|variable| [Expr::Not(variable.clone().into()), variable])
        .collect()
}

fn guarded(body: &Body, guard: Expr) -> Body {
    match body.clone() {
        Body::Initial(expr) => Body::Initial(Expr::binary(Connective::Implies, guard, expr)),
        Body::Trans(expr) => Body::Trans(Expr::binary(Connective::Implies, guard, expr)),
        Body::Always(expr) => Body::Always(Expr::binary(Connective::Implies, guard, expr)),
        Body::Justice(reply) => Body::Response {
            trigger: guard,
            reply,
        },
        Body::Response { trigger, reply } => Body::Response {
            trigger: Expr::binary(Connective::And, guard, trigger),
            reply,
        },
    }
}

fn eventual_form(safety: &Expr) -> Body {
    match safety.clone() {
        Expr::Binary(Connective::Implies, trigger, reply) => Body::Response {
            trigger: *trigger,
            reply: *reply,
        },
        reply => Body::Response {
            trigger: Expr::Const(true),
            reply,
        },
    }
}

/// The formula itself, the formula under each literal of its window, and its eventual form.
fn one_step_weakenings(formula: &Formula) -> Vec<Formula> {
    let mut bodies = vec![formula.body.clone()];
    for guard in guards(formula.side) {
        bodies.push(guarded(&formula.body, guard));
    }
    if let Body::Trans(expr) | Body::Always(expr) = &formula.body {
        if expr.uses_next() {
            for guard in guards(formula.side) {
                bodies.push(guarded(&formula.body, Expr::Next(guard.into())));
            }
        }
        bodies.push(eventual_form(expr));
    }
    let with_body = |body| formula.with_body(body);
    bodies.into_iter().map(with_body).collect()
}

/// Whether `stronger` rules out a step after the end of `trace`, whose last step breaks `lost`.
/// That step was never observed, so a solution is right not to constrain it.
fn constrains_unobserved_step(
    trace: &Word,
    lost: &Formula,
    solution: &[Formula],
    stronger: &[Formula],
) -> bool {
    if trace.loop_start.is_some() {
        return false;
    }
    let finite = |letters| Word {
        letters,
        loop_start: None,
    };
    let is_ruled_out = |letter| {
        let longer = finite([&trace.letters[..], &[letter]].concat());
        admits(&assumptions(solution), &longer) && !admits(&assumptions(stronger), &longer)
    };
    let last_step = finite(vec![*trace.letters.last().unwrap()]);
    (0..LETTERS).any(is_ruled_out) && !admits(slice::from_ref(lost), &last_step)
}

fn is_won_only_by_new_foul(problem: &Problem, formulas: &[Formula]) -> bool {
    is_realisable(formulas)
        && !is_realisable_by_fair_play(formulas)
        && is_realisable_by_fair_play(&problem.original)
}

/// Nothing of a lost formula could be added to `solution`, but what it implies already.
fn assert_is_tight(problem: &Problem, solution: &[Formula]) {
    // Where a foul would keep every guarantee, they give way only for the sake of fair play.
    let with_all_guarantees = [assumptions(solution), guarantees(&problem.original)].concat();
    let is_still_won = if is_won_only_by_new_foul(problem, &with_all_guarantees) {
        is_realisable_by_fair_play
    } else {
        is_realisable
    };
    for lost in matching(&problem.original, |formula| !solution.contains(formula)) {
        for extra in one_step_weakenings(&lost) {
            let stronger = [solution, slice::from_ref(&extra)].concat();
            let could_be_added = match lost.side {
                Side::Assumption => {
                    admits(&assumptions(&stronger), &problem.trace)
                        && !constrains_unobserved_step(&problem.trace, &lost, solution, &stronger)
                }
                Side::Guarantee => is_still_won(&stronger),
            };
            assert!(
                !could_be_added || implies(&of_side(solution, lost.side), slice::from_ref(&extra)),
                "{}{solution:?}\n{extra:?}",
                problem.context()
            );
        }
    }
}

/// No solution is as good as another that has the same label of fair play, unless only the better
/// one may idle.
fn assert_none_is_dominated(problem: &Problem, result: &Value) {
    let printed = items(&result["solutions"]);
    for (position, own) in printed.iter().enumerate() {
        for (other_position, other) in printed.iter().enumerate() {
            if other_position == position || other["fair_play"] != own["fair_play"] {
                continue;
            }
            if other["may_idle"] == true && own["may_idle"] == false {
                continue;
            }
            let other = applied(&problem.original, other);
            let own = applied(&problem.original, own);
            assert!(!is_as_preferred(&other, &own), "{}", problem.context());
        }
    }
}

fn assert_families_are_among(corrections: &[Vec<String>], result: &Value, problem: &Problem) {
    for family in families(result) {
        let is_expected = corrections.iter().any(|names| names.join("+") == family);
        assert!(is_expected, "{}{family}", problem.context());
    }
}

/// Each family is a minimal correction of `weakened`. If that keeps every guarantee only by a foul
/// which the original does not need, a family may instead be one that fair play needs all of.
fn assert_families_are_minimal(weakened: &[Formula], result: &Value, problem: &Problem) {
    let corrections = minimal_corrections(weakened);
    let is_fair_without = |names: &[String]| is_realisable_by_fair_play(&without(weakened, names));
    let seeks_fair_play = is_won_only_by_new_foul(problem, weakened);
    for family in items(&result["families"]) {
        let dropped = strings(&family["gives_way"]);
        if corrections.contains(&dropped) {
            continue;
        }
        let context = format!("{}{dropped:?}", problem.context());
        assert!(seeks_fair_play && is_fair_without(&dropped), "{context}");
        for position in 0..dropped.len() {
            let mut fewer = dropped.clone();
            fewer.remove(position);
            assert!(!is_fair_without(&fewer), "{context}");
        }
    }
}

#[test]
fn guided_solutions_are_tight_complete_and_undominated() {
    const ADAPT: &str = "adapt s t --max-solutions 1000";
    let lab = Lab::new();
    let mut costly = 0;
    for seed in cases(60) {
        let problem = Problem::random(seed);
        let context = problem.context();
        problem.write(&lab);
        let result = lab.seeded_json(seed, ADAPT);
        assert_eq!(result["complete"], true, "{context}");
        let on_one_thread = lab.json_with_minimal_tuning(&format!("{ADAPT} --jobs 1"));
        let on_three_threads = lab.json_with_minimal_tuning(&format!("{ADAPT} --jobs 3"));
        assert_eq!(on_one_thread, on_three_threads, "{context}");

        let solutions = problem.checked_solutions(&result);
        for solution in &solutions {
            assert_is_tight(&problem, solution);
        }
        assert_none_is_dominated(&problem, &result);

        // A minimal correction is missing from the families only if a solution is as good.
        let weakened = [assumptions(&solutions[0]), guarantees(&problem.original)].concat();
        assert_families_are_minimal(&weakened, &result, &problem);
        for dropped in &minimal_corrections(&weakened) {
            let base = without(&weakened, dropped);
            assert!(
                families(&result).contains(&dropped.join("+"))
                    || solutions.iter().any(|own| is_as_preferred(own, &base)),
                "{context}{dropped:?}"
            );
        }
        if !is_realisable(&weakened) {
            costly += 1;
        }
    }
    assert!(
        costly * 2 > cases(60).end,
        "only {costly} problems needed guarantees weakened"
    );
}

#[test]
fn the_other_methods_give_adaptations_and_minimal_corrections() {
    let lab = Lab::new();
    for seed in cases(25) {
        let problem = Problem::random(1_000_000 + seed);
        problem.write(&lab);
        let trivial = lab.seeded_json(seed, "adapt s t --method trivial");
        problem.checked_solutions(&trivial);
        let corrections = minimal_corrections(&problem.without_violated());
        assert_families_are_among(&corrections, &trivial, &problem);
        assert!(
            families(&trivial).is_sorted_by_key(|family| family.matches('+').count()),
            "{}",
            problem.context()
        );

        let paper = lab.seeded_json(seed, "adapt s t --profile paper --max-solutions 1000");
        problem.checked_solutions(&paper);
        if problem.original.len() <= 4 {
            let command = "adapt s t --method breadth-first --max-solutions 1000";
            problem.checked_solutions(&lab.seeded_json(seed, command));
        }
    }
}

#[test]
fn plain_solutions_are_adaptations_and_conservative_after_a_fault_of_safety() {
    let lab = Lab::new();
    let mut excused = 0;
    for seed in cases(50) {
        let problem = Problem::random(2_000_000 + seed);
        let context = problem.context();
        problem.write(&lab);
        let result = lab.seeded_json(seed, "adapt s t --form plain");
        let solutions = problem.checked_solutions(&result);
        assert!(!solutions.is_empty(), "{context}");
        assert_eq!(result["complete"], true, "{context}");

        if problem.has_liveness_fault() {
            continue;
        }
        // The label is checked already. It is withheld where this holds only for want of a run.
        let changes_nothing = |solution: &Vec<Formula>| {
            let premises = [assumptions(&problem.original), guarantees(solution)].concat();
            implies(&premises, &guarantees(&problem.original))
        };
        assert!(solutions.iter().any(changes_nothing), "{context}");
        if families(&result) != [""] {
            excused += 1;
        }
    }
    assert!(excused >= 10, "{excused}");
}

#[test]
fn keeping_everything_by_foul_play_ends_no_search() {
    let lab = Lab::new();
    let mut costly = 0;
    for seed in cases(10) {
        let problem = Problem::with_tempting_foul(5_000_000 + seed);
        problem.write(&lab);
        for form in ["tight", "plain"] {
            let command = format!("adapt s t --form {form} --max-solutions 1000");
            let result = lab.seeded_json(seed, &command);
            problem.checked_solutions(&result);
            let first = &result["solutions"][0];
            assert_eq!(first["fair_play"], true, "{}{form}", problem.context());
            if !items(&first["gives_way"]).is_empty() {
                costly += 1;
            }
        }
    }
    assert!(costly >= 5, "{costly}");
}

#[test]
fn stress_calls_an_assumption_harmless_only_if_it_is_not_needed() {
    let lab = Lab::new();
    let mut costly = 0;
    for seed in cases(40) {
        let problem = Problem::random(3_000_000 + seed);
        problem.write(&lab);
        let command = if seed % 4 < 2 {
            "stress s"
        } else {
            "stress s --form plain"
        };
        for row in items(&lab.seeded_json(seed, command)["assumptions"]) {
            let context = format!("{}{row}", problem.context());
            let own = matching(&problem.original, |formula| row["name"] == *formula.name);
            let rest = matching(&problem.original, |formula| row["name"] != *formula.name);
            let is_costly = row["outcome"] == "costly";
            assert_eq!(is_costly, !is_realisable(&rest), "{context}");
            if is_costly {
                assert!(!admits(&own, &word(&row["trace"])), "{context}");
                let has_free_solution = families(&row["adaptation"]).contains(&String::new());
                assert!(!has_free_solution, "{context}");
                costly += 1;
            }
        }
    }
    assert!(costly >= 30, "{costly}");
}
