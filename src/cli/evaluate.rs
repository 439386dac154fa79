//! `relent evaluate`: the paper's three result tables, for its case studies or a user's problem.

use serde_json::{Value, json};

use super::args::EvaluateArgs;
use super::console::{print, print_json};
use super::inputs::{read_problem, read_spec};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::analysis::{Evaluation, Matchup, OrderItem, Strength, evaluate};
use crate::base::{Error, listed};
use crate::files::{EXAMPLES, PAPER_CASES, stem_of};
use crate::present::tables;
use crate::record::{Completion, Exploration, ROOT};
use crate::search::SearchMachine;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::weaken::{Method, Options, Problem, Profile};

struct Case {
    name: String,
    problem: Problem,
}

struct CaseResult {
    name: String,
    spec: Spec,
    evaluation: Evaluation,
}

pub fn run(args: &EvaluateArgs) -> Outcome {
    let cases = read_cases(args)?;
    let budget = begin_work_within(&args.limits);
    let mut results = Vec::new();
    for Case { name, problem } in cases {
        let mut search = SearchMachine::resume(Exploration::new(problem)?);
        search.set_budget(budget.clone());
        let evaluation = Progress::during(&budget, &name, || evaluate(&mut search));

        // A redundant root means that the problem needs no adaptation.
        if let Some(reason) = &search.exploration.record.node(ROOT).redundant {
            if args.json {
                print_json(&json!({ "cases": [] }))?;
            } else {
                print(&format!("{reason}\n"))?;
            }
            return Ok(Exit::No);
        }
        results.push(CaseResult {
            name,
            spec: search.problem().spec.clone(),
            evaluation,
        });
    }

    if args.json {
        let cases: Vec<Value> = results.iter().map(result_json).collect();
        print_json(&json!({ "cases": cases }))?;
    } else {
        print(&results_text(&results))?;
    }
    Ok(Exit::Yes)
}

/// The user's problem, or else the paper's case studies.
fn read_cases(args: &EvaluateArgs) -> Result<Vec<Case>, Error> {
    let options = args.search.options(Options {
        method: Method::BreadthFirst,
        profile: Profile::Paper,
        ..Options::default()
    });
    if options.method == Method::Trivial {
        let error = Error::new("`evaluate` sets a learning method against the trivial one");
        return Err(error.with_help("use guided or breadth-first"));
    }
    if let Some(path) = &args.spec {
        let spec = read_spec(path, args.starts)?;
        let name = stem_of(&spec);
        let problem = read_problem(spec, &args.traces, &args.sampling, options)?;
        return Ok(vec![Case { name, problem }]);
    }
    let mut cases = Vec::new();
    for example in &EXAMPLES[..PAPER_CASES] {
        let (spec, traces) = example.load()?;
        cases.push(Case {
            name: example.title.to_owned(),
            problem: Problem::new(spec, traces, options.clone())?,
        });
    }
    Ok(cases)
}

fn result_json(result: &CaseResult) -> Value {
    let mut case = json!(result.evaluation);
    case["name"] = json!(result.name);
    for (position, matchup) in result.evaluation.trivial.iter().enumerate() {
        let trivial = &mut case["trivial"][position];
        trivial["description"] = json!(describe_trivial(&result.spec, matchup));
        trivial["solution"] = json!(matchup.solution.as_ref().map(OrderItem::label));
    }
    case
}

fn describe_trivial(spec: &Spec, matchup: &Matchup) -> String {
    format!("drops {}", listed(spec.constraint_names(&matchup.dropped)))
}

fn results_text(results: &[CaseResult]) -> String {
    format!(
        "Solutions\n{}\nOrder (< is stronger, || is incomparable)\n{}\nSpecifications explored\n{}",
        solutions_table(results),
        order_table(results),
        explored_table(results)
    )
}

fn header(titles: &[&str]) -> Vec<String> {
    titles.iter().map(|&title| title.to_owned()).collect()
}

/// How many trivial and learned solutions each case has, and whether the learned ones are better.
fn solutions_table(results: &[CaseResult]) -> String {
    let mut rows = vec![header(&["case", "trivial", "learned", "outcome"])];
    for result in results {
        let evaluation = &result.evaluation;
        rows.push(vec![
            result.name.clone(),
            evaluation.trivial.len().to_string(),
            evaluation.learned.to_string(),
            outcome_in_words(evaluation),
        ]);
    }
    tables::table(&rows)
}

fn outcome_in_words(evaluation: &Evaluation) -> String {
    let outcome = if evaluation.meets_criterion {
        "each trivial one has a preferred learned one"
    } else if evaluation.trivial.is_empty() {
        "there is nothing to compare"
    } else {
        "some trivial one has no preferred learned one"
    };
    if evaluation.completion == Completion::Complete {
        outcome.to_owned()
    } else {
        format!("{outcome} (search cut short)")
    }
}

/// Each trivial degradation against the learned one that does best against it.
fn order_table(results: &[CaseResult]) -> String {
    let mut rows = vec![header(&[
        "case",
        "trivial degradation",
        "assumptions",
        "guarantees",
        "preferred",
    ])];
    for result in results {
        for matchup in &result.evaluation.trivial {
            let preferred = match matchup.preference {
                Strength::Stronger => "learned",
                Strength::Weaker => "trivial",
                Strength::Equivalent | Strength::Incomparable => "neither",
            };
            rows.push(vec![
                result.name.clone(),
                describe_trivial(&result.spec, matchup),
                order_on_side(matchup, Side::Assumption),
                order_on_side(matchup, Side::Guarantee),
                preferred.to_owned(),
            ]);
        }
    }
    tables::table(&rows)
}

/// Such as `original < learned = trivial`.
fn order_on_side(matchup: &Matchup, side: Side) -> String {
    let first = order_sign(matchup.original_against_learned.on(side));
    let second = order_sign(matchup.learned_against_trivial.on(side));
    format!("original {first} learned {second} trivial")
}

fn order_sign(strength: Strength) -> &'static str {
    match strength {
        Strength::Equivalent => "=",
        Strength::Stronger => "<",
        Strength::Weaker => ">",
        Strength::Incomparable => "||",
    }
}

/// How much of the space of specifications each search went through.
fn explored_table(results: &[CaseResult]) -> String {
    let mut rows = vec![header(&[
        "case",
        "explored unrealisable",
        "explored realisable",
        "unique",
        "preferred",
        "final",
        "trivial",
        "games",
    ])];
    for result in results {
        let evaluation = &result.evaluation;
        rows.push(vec![
            result.name.clone(),
            evaluation.explored_unrealisable.to_string(),
            evaluation.explored_realisable.to_string(),
            evaluation.unique.to_string(),
            evaluation.preferred.to_string(),
            evaluation.learned.to_string(),
            evaluation.trivial.len().to_string(),
            evaluation.games.to_string(),
        ]);
    }
    tables::table(&rows)
}
