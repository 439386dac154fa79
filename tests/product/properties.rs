//! Seeded random problems, checked against the explicit-state oracle.

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::explicit::{
    Body, Expr, Formula, INPUTS, LETTERS, NAMES, World, admits, implies, is_realisable, replies,
    side,
};
use crate::oracle::random::*;
use crate::support::{Lab, families, items, strings};

/// The environment keeps its assumptions, the system its guarantees for as long as it can, and the system loses.
fn assert_defeats(formulas: &[Formula], play: &Value, context: &str) {
    let ((letters, loop_start), world) = (run_of(play), World::new(formulas));
    let guarantees = side(formulas, false);
    if loop_start.is_some() {
        let is_safety =
            |formula: &&Formula| !matches!(formula.body, Body::Justice(_) | Body::Response(..));
        let kept: Vec<Formula> = formulas
            .iter()
            .filter(|formula| formula.is_assumed || is_safety(formula))
            .cloned()
            .collect();
        let starved: Vec<Formula> = guarantees
            .into_iter()
            .filter(|formula| play["starved"] == *formula.name)
            .collect();
        return assert!(
            admits(&kept, &letters, loop_start) && !admits(&starved, &letters, loop_start),
            "{context}"
        );
    }
    let (env, sys, mut state) = (
        world.duty(&side(formulas, true)),
        world.duty(&guarantees),
        None,
    );
    let allows = |duty: &crate::oracle::explicit::Duty, state: Option<usize>, letter: usize| {
        state.map_or(duty.initial[letter], |state| duty.step[state][letter])
    };
    let (&last, played) = letters.split_last().unwrap();
    for &letter in played {
        assert!(
            allows(&env, state, letter) && allows(&sys, state, letter),
            "{context}"
        );
        state = Some(state.map_or(letter, |state| world.after(state, letter)));
    }
    assert!(allows(&env, state, last), "{context}");
    let broken = |reply| {
        guarantees
            .iter()
            .filter(|g| !allows(&world.duty([*g]), state, reply))
            .map(|g| g.name.clone())
            .collect::<Vec<_>>()
    };
    let all: Vec<Vec<String>> = replies(last).map(broken).collect();
    let mut minimal: Vec<_> = all
        .iter()
        .filter(|set| {
            !all.iter()
                .any(|other| other.len() < set.len() && other.iter().all(|g| set.contains(g)))
        })
        .cloned()
        .collect();
    let mut listed: Vec<_> = items(&play["replies"])
        .iter()
        .inspect(|reply| assert_eq!(broken(letter(&reply["values"])), strings(&reply["breaks"])))
        .map(|reply| strings(&reply["breaks"]))
        .collect();
    minimal.sort();
    minimal.dedup();
    listed.sort();
    assert!(
        listed == minimal && !minimal.contains(&Vec::new()),
        "{context}"
    );
}

#[test]
fn verdicts_cores_and_plays_agree_with_the_oracle() {
    let (lab, mut seen) = (Lab::new(), [0; 3]);
    for seed in cases(200) {
        let mut random = Rng::with_seed(seed);
        let lines = random_spec(&mut random, seed as usize % 4, 2 + seed as usize % 3);
        let (formulas, context) = (parsed(&lines), text_of(&lines));
        let result = lab.write("s", &context).seeded_json(seed, "check s");
        assert_eq!(
            result["verdict"] == "realisable",
            is_realisable(&formulas, false),
            "{context}"
        );
        if result["verdict"] == "realisable" {
            seen[0] += 1;
            continue;
        }
        let names = strings(&result["core"]["guarantees"]);
        let core: Vec<Formula> = formulas
            .into_iter()
            .filter(|formula| formula.is_assumed || names.contains(&formula.name))
            .collect();
        assert!(!is_realisable(&core, false), "{context}");
        assert!(
            names
                .chunks(1)
                .all(|name| is_realisable(&without(&core, name), false)),
            "{context}"
        );
        assert_defeats(&core, &result["core"]["play"], &context);
        seen[if result["core"]["play"]["loop"].is_null() {
            1
        } else {
            2
        }] += 1;
    }
    assert!(
        seen.iter().all(|&count| count >= 10),
        "realisable, dead ends, loops: {seen:?}"
    );
}

#[test]
fn goals_that_are_confirmed_on_threads_give_the_oracles_verdict() {
    let (lab, mut verdicts) = (Lab::new(), [0; 2]);
    for seed in cases(150) {
        let lines = spec_with_goals(&mut Rng::with_seed(seed));
        let expected = is_realisable(&parsed(&lines), false);
        let result = lab
            .write("s", text_of(&lines))
            .strained_json("check s --verdict-only --jobs 3");
        assert_eq!(
            result["verdict"] == "realisable",
            expected,
            "{}",
            text_of(&lines)
        );
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
}

#[test]
fn inclusion_and_its_witnesses_agree_with_the_oracle() {
    let (lab, mut orders) = (Lab::new(), std::collections::BTreeSet::new());
    for seed in cases(150) {
        let mut random = Rng::with_seed(seed);
        let first = random_spec(&mut random, 2, 3);
        let mut second = first.clone();
        second
            .iter_mut()
            .filter(|_| random.u8(..3) == 0)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|line| line.2 = random_formula(&mut random, line.1));
        second.retain(|_| random.u8(..5) > 0);
        let context = text_of(&first) + &text_of(&second);
        let result = lab
            .write("a", text_of(&first))
            .write("b", text_of(&second))
            .seeded_json(seed, "compare a b");
        for (key, is_assumed) in [("assumptions", true), ("guarantees", false)] {
            let [a, b] = [&first, &second].map(|lines| side(&parsed(lines), is_assumed));
            for (witness, allowing, forbidding) in [
                (&result[key]["only_a"], &a, &b),
                (&result[key]["only_b"], &b, &a),
            ] {
                assert_eq!(
                    witness.is_null(),
                    implies(allowing, forbidding),
                    "{context}"
                );
                if !witness.is_null() {
                    let (letters, loop_start) = run_of(&witness["run"]);
                    assert!(
                        admits(allowing, &letters, loop_start)
                            && !admits(forbidding, &letters, loop_start),
                        "{context}{witness}"
                    );
                }
            }
            orders.insert(result[key]["order"].to_string());
        }
    }
    assert_eq!(orders.len(), 4);
}

/// The formula under one literal of its window, and its eventual form.
fn one_step_weakenings(formula: &Formula) -> Vec<Formula> {
    let variables = (0..if formula.is_assumed {
        INPUTS
    } else {
        NAMES.len()
    })
        .map(Expr::Var);
    let now: Vec<Expr> = variables
        .flat_map(|variable| [Expr::Not(variable.clone().into()), variable])
        .collect();
    let guard = |literal: &Expr, operator, expr: &Expr| {
        Expr::Binary(operator, literal.clone().into(), expr.clone().into())
    };
    let bodies: Vec<Body> = match &formula.body {
        Body::Response(trigger, reply) => now
            .iter()
            .map(|literal| Body::Response(guard(literal, '&', trigger), reply.clone()))
            .collect(),
        Body::Justice(goal) => now
            .iter()
            .map(|literal| Body::Response(literal.clone(), goal.clone()))
            .collect(),
        Body::Initial(expr) => now
            .iter()
            .map(|literal| Body::Initial(guard(literal, '>', expr)))
            .collect(),
        Body::Trans(expr) | Body::Always(expr) => {
            let next: Vec<Expr> = now
                .iter()
                .filter(|_| expr.uses_next())
                .map(|literal| Expr::Next(literal.clone().into()))
                .collect();
            let wrap = if let Body::Trans(_) = formula.body {
                Body::Trans
            } else {
                Body::Always
            };
            let eventual = match expr {
                Expr::Binary('>', trigger, reply) => {
                    Body::Response((**trigger).clone(), (**reply).clone())
                }
                _ => Body::Response(Expr::Const(true), expr.clone()),
            };
            now.iter()
                .chain(&next)
                .map(|literal| wrap(guard(literal, '>', expr)))
                .chain([eventual])
                .collect()
        }
    };
    bodies
        .into_iter()
        .map(|body| Formula {
            body,
            ..formula.clone()
        })
        .collect()
}

/// Every minimal set of guarantees without which `formulas` are realisable, joined by `+`.
fn corrections(formulas: &[Formula]) -> Vec<String> {
    let names: Vec<String> = side(formulas, false)
        .into_iter()
        .map(|formula| formula.name)
        .collect();
    let subset = |mask: usize| {
        (0..names.len())
            .filter(|index| mask >> index & 1 == 1)
            .map(|index| names[index].clone())
            .collect::<Vec<_>>()
    };
    let mut found: Vec<usize> = Vec::new();
    for mask in 0..1 << names.len() {
        if found.iter().all(|known| known & !mask != 0)
            && is_realisable(&without(formulas, &subset(mask)), false)
        {
            found.push(mask);
        }
    }
    found
        .into_iter()
        .map(|mask| subset(mask).join("+"))
        .collect()
}

struct Problem {
    lines: Vec<Line>,
    letters: Vec<usize>,
    loop_start: Option<usize>,
    violated: Vec<String>,
}

/// A realisable specification that needs its assumptions, and a trace that breaks some of them, each on its own.
fn random_problem(random: &mut Rng) -> Problem {
    loop {
        let (assumptions, guarantees) = (random.usize(1..3), random.usize(2..5));
        let (lines, letters) = (
            random_spec(random, assumptions, guarantees),
            (0..random.usize(2..6))
                .map(|_| random.usize(..LETTERS))
                .collect::<Vec<_>>(),
        );
        let (formulas, loop_start) = (
            parsed(&lines),
            (random.u8(..4) == 0).then(|| random.usize(..letters.len())),
        );
        let is_broken =
            |formula: &Formula| !admits(std::slice::from_ref(formula), &letters, loop_start);
        let violated: Vec<String> = side(&formulas, true)
            .into_iter()
            .filter(is_broken)
            .map(|formula| formula.name)
            .collect();
        let rest = without(&formulas, &violated);
        if admits(&side(&rest, true), &letters, loop_start)
            && !is_realisable(&rest, false)
            && is_realisable(&formulas, false)
        {
            return Problem {
                lines,
                letters,
                loop_start,
                violated,
            };
        }
    }
}

impl Problem {
    fn write(&self, lab: &Lab) -> String {
        let row = |(time, letter): (usize, &usize)| {
            let cells: Vec<String> = (0..NAMES.len())
                .map(|index| (letter >> index & 1).to_string())
                .collect();
            format!(
                "{}{}\n",
                if self.loop_start == Some(time) {
                    "loop\n"
                } else {
                    ""
                },
                cells.join(",")
            )
        };
        let trace =
            "a,b,x,y\n".to_owned() + &self.letters.iter().enumerate().map(row).collect::<String>();
        lab.write("s", text_of(&self.lines)).write("t", &trace);
        text_of(&self.lines) + &trace
    }

    fn is_admitted_by(&self, assumptions: &[Formula]) -> bool {
        admits(assumptions, &self.letters, self.loop_start)
    }

    /// The solutions of `result`, each checked to be an adaptation with the right labels, and together to match every trivial one.
    fn checked(&self, result: &Value, context: &str) -> Vec<Vec<Formula>> {
        let original = parsed(&self.lines);
        let solutions: Vec<Vec<Formula>> = items(&result["solutions"])
            .iter()
            .map(|solution| applied(&original, solution))
            .collect();
        for (solution, labels) in solutions.iter().zip(items(&result["solutions"])) {
            assert!(
                self.is_admitted_by(&side(solution, true))
                    && is_as_preferred(&original, solution)
                    && is_realisable(solution, false),
                "{context}{labels}"
            );
            assert_eq!(
                labels["fair_play"],
                is_realisable(solution, true),
                "{context}{labels}"
            );
            let premises = [side(&original, true), side(solution, false)].concat();
            assert_eq!(
                labels["conservative"],
                implies(&premises, &side(&original, false)),
                "{context}{labels}"
            );
        }
        let reduced = without(&original, &self.violated);
        for dropped in corrections(&reduced)
            .into_iter()
            .filter(|_| result["form"] == "tight")
        {
            let trivial = without(
                &reduced,
                &dropped.split('+').map(String::from).collect::<Vec<_>>(),
            );
            assert!(
                solutions
                    .iter()
                    .any(|solution| is_as_preferred(solution, &trivial)),
                "{context}{dropped}"
            );
        }
        solutions
    }
}

fn is_as_preferred(a: &[Formula], b: &[Formula]) -> bool {
    [true, false]
        .into_iter()
        .all(|is_assumed| implies(&side(a, is_assumed), &side(b, is_assumed)))
}

#[test]
fn guided_solutions_are_tight_complete_and_undominated() {
    let (lab, mut costly) = (Lab::new(), 0);
    for seed in cases(60) {
        let problem = random_problem(&mut Rng::with_seed(seed));
        let (context, original) = (problem.write(&lab), parsed(&problem.lines));
        let result = lab.seeded_json(seed, "adapt s t --max-solutions 1000");
        let [alone, shared] = [1, 3].map(|jobs| {
            lab.strained_json(&format!("adapt s t --max-solutions 1000 --jobs {jobs}"))
        });
        assert_eq!(
            (&result["complete"], alone),
            (&Value::Bool(true), shared),
            "{context}"
        );
        let solutions = problem.checked(&result, &context);
        for (position, solution) in solutions.iter().enumerate() {
            for lost in original
                .iter()
                .filter(|formula| !solution.contains(formula))
            {
                for extra in one_step_weakenings(lost).into_iter().chain([lost.clone()]) {
                    let larger = [&solution[..], std::slice::from_ref(&extra)].concat();
                    // A guard on the step after the last was never observed, and is no fault to leave out.
                    let is_unobserved = lost.is_assumed && problem.loop_start.is_none() && {
                        let goes_on = |letter| {
                            admits(
                                &side(&larger, true),
                                &[&problem.letters[..], &[letter]].concat(),
                                None,
                            )
                        };
                        let could = |letter| {
                            admits(
                                &side(solution, true),
                                &[&problem.letters[..], &[letter]].concat(),
                                None,
                            )
                        };
                        (0..LETTERS).any(|letter| could(letter) && !goes_on(letter))
                            && !admits(
                                std::slice::from_ref(lost),
                                &problem.letters[problem.letters.len() - 1..],
                                None,
                            )
                    };
                    let could_be_added = if lost.is_assumed {
                        problem.is_admitted_by(&side(&larger, true))
                    } else {
                        is_realisable(&larger, false)
                    };
                    assert!(
                        !could_be_added
                            || is_unobserved
                            || implies(
                                &side(solution, lost.is_assumed),
                                std::slice::from_ref(&extra)
                            ),
                        "{context}{solution:?}\n{extra:?}"
                    );
                }
            }
            let is_fair = |position: usize| &result["solutions"][position]["fair_play"];
            let mut rivals = (0..solutions.len())
                .filter(|&other| other != position && is_fair(other) == is_fair(position));
            assert!(
                !rivals.any(|other| is_as_preferred(&solutions[other], solution)),
                "{context}"
            );
        }
        let weakened = [side(&solutions[0], true), side(&original, false)].concat();
        let expected = corrections(&weakened);
        assert!(
            families(&result)
                .iter()
                .all(|family| expected.contains(family)),
            "{context}"
        );
        for missing in expected
            .iter()
            .filter(|family| !families(&result).contains(family))
        {
            let base = without(
                &weakened,
                &missing.split('+').map(String::from).collect::<Vec<_>>(),
            );
            assert!(
                solutions
                    .iter()
                    .any(|solution| is_as_preferred(solution, &base)),
                "{context}{missing}"
            );
        }
        costly += u64::from(expected != [""]);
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
        let problem = random_problem(&mut Rng::with_seed(1_000_000 + seed));
        let context = problem.write(&lab);
        let trivial = lab.seeded_json(seed, "adapt s t --method trivial");
        problem.checked(&trivial, &context);
        let expected = corrections(&without(&parsed(&problem.lines), &problem.violated));
        assert!(
            families(&trivial)
                .iter()
                .all(|family| expected.contains(family)),
            "{context}"
        );
        assert!(
            families(&trivial).is_sorted_by_key(|family| family.matches('+').count()),
            "{context}"
        );
        problem.checked(
            &lab.seeded_json(seed, "adapt s t --profile paper --max-solutions 1000"),
            &context,
        );
        if problem.lines.len() <= 4 {
            problem.checked(
                &lab.seeded_json(
                    seed,
                    "adapt s t --method breadth-first --max-solutions 1000",
                ),
                &context,
            );
        }
    }
}

#[test]
fn arithmetic_is_exact() {
    fn term(random: &mut Rng, depth: u8, values: [i64; 2]) -> (String, i64) {
        if depth == 0 {
            let constant = random.i64(0..20);
            return [
                ("m".to_owned(), values[0]),
                ("n".to_owned(), values[1]),
                (constant.to_string(), constant),
            ][random.usize(..3)]
            .clone();
        }
        let [(a, x), (b, y)] =
            [depth - 1, random.u8(..depth)].map(|depth| term(random, depth, values));
        match random.u8(..6) {
            0 => (format!("({a} + {b})"), x + y),
            1 => (format!("({a} - {b})"), x - y),
            2 => (format!("({a} * {b})"), x * y),
            3 => (format!("(-{a})"), -x),
            4 => (format!("({a} mod n)"), x.rem_euclid(values[1])),
            _ => (format!("({a} mod 7)"), x.rem_euclid(7)),
        }
    }
    let lab = Lab::new();
    for seed in cases(20) {
        let mut random = Rng::with_seed(seed);
        let values = [random.i64(0..=9), random.i64(3..=13)];
        let claim = |_| {
            let (text, value) = term(&mut random, 3, values);
            format!(
                "gar {text} + 0 = 0 + ({value}) & {text} <= ({value}) & !({text} < ({value})) & {text} > ({value}) - 1;\n"
            )
        };
        let spec = format!(
            "module M sys Int(0..9) m; sys Int(3..13) n; gar m = {} & n = {};\n{}",
            values[0],
            values[1],
            (0..10).map(claim).collect::<String>()
        );
        assert_eq!(lab.write("s", &spec).run("check s").code, 0, "{spec}");
    }
}

#[test]
fn plain_solutions_are_adaptations_and_conservative_after_a_fault_of_safety() {
    let (lab, mut excused) = (Lab::new(), 0);
    for seed in cases(50) {
        let problem = random_problem(&mut Rng::with_seed(2_000_000 + seed));
        let context = problem.write(&lab);
        let result = lab.seeded_json(seed, "adapt s t --form plain");
        assert!(
            !problem.checked(&result, &context).is_empty() && result["complete"] == true,
            "{context}"
        );
        let is_liveness =
            |formula: &Formula| matches!(formula.body, Body::Justice(_) | Body::Response(..));
        if !parsed(&problem.lines)
            .iter()
            .any(|formula| problem.violated.contains(&formula.name) && is_liveness(formula))
        {
            assert!(
                items(&result["solutions"])
                    .iter()
                    .any(|solution| solution["conservative"] == true),
                "{context}"
            );
            excused += usize::from(families(&result) != [""]);
        }
    }
    assert!(excused >= 10, "{excused}");
}

#[test]
fn stress_calls_an_assumption_harmless_only_if_it_is_not_needed() {
    let (lab, mut costly) = (Lab::new(), 0);
    for seed in cases(40) {
        let problem = random_problem(&mut Rng::with_seed(3_000_000 + seed));
        let (context, formulas) = (problem.write(&lab), parsed(&problem.lines));
        let result = lab.seeded_json(
            seed,
            if seed % 4 < 2 {
                "stress s"
            } else {
                "stress s --form plain"
            },
        );
        for row in items(&result["assumptions"]) {
            let name = [row["name"].as_str().unwrap().to_owned()];
            assert_eq!(
                row["outcome"] == "costly",
                !is_realisable(&without(&formulas, &name), false),
                "{context}{row}"
            );
            if row["outcome"] == "costly" {
                let ((letters, loop_start), own) = (
                    run_of(&row["trace"]),
                    formulas.iter().find(|formula| formula.name == name[0]),
                );
                assert!(
                    !admits(&[own.unwrap().clone()], &letters, loop_start),
                    "{context}{row}"
                );
                assert!(
                    !families(&row["adaptation"]).contains(&String::new()),
                    "{context}{row}"
                );
                costly += 1;
            }
        }
    }
    assert!(costly >= 30, "{costly}");
}
