//! `relent evaluate`: the paper's three result tables.

use serde_json::{Value, json};

use super::args::Evaluate;
use super::console::{Progress, print, print_json};
use super::{Exit, Outcome, read_problem};
use crate::analysis::{Evaluation, Item, Matchup, Strength, evaluate};
use crate::base::{Error, listed};
use crate::files::{EXAMPLES, Example, PAPER_CASES, stem_of};
use crate::present::tables;
use crate::record::{Completion, Exploration, ROOT};
use crate::search::Search;
use crate::spec::Spec;
use crate::weaken::{Method, Options, Problem, Profile};

fn problems(args: &Evaluate) -> Result<Vec<(String, Problem)>, Error> {
    let options = args.steering.over(Options {
        method: Method::BreadthFirst,
        profile: Profile::Paper,
        ..Options::default()
    });
    if options.method == Method::Trivial {
        return Err(
            Error::new("`evaluate` sets a learning method against the trivial one")
                .with_help("use guided or breadth-first"),
        );
    }
    if let Some(spec) = &args.spec {
        let problem = read_problem(
            &args.starts.file(spec),
            &args.traces,
            &args.sampling,
            options,
        )?;
        return Ok(vec![(stem_of(&problem.spec), problem)]);
    }
    let load = |example: &Example| {
        let (spec, traces) = example.load()?;
        Ok((
            example.title.to_owned(),
            Problem::new(spec, traces, options.clone())?,
        ))
    };
    EXAMPLES[..PAPER_CASES].iter().map(load).collect()
}

struct Case {
    name: String,
    spec: Spec,
    found: Evaluation,
}

fn description(spec: &Spec, matchup: &Matchup) -> String {
    format!("drops {}", listed(spec.names(&matchup.dropped)))
}

fn tables(cases: &[Case]) -> String {
    let header = |names: &[&str]| {
        vec![
            names
                .iter()
                .map(|name| (*name).to_owned())
                .collect::<Vec<_>>(),
        ]
    };
    let mut counts = header(&["case", "trivial", "learned", "outcome"]);
    let mut orders = header(&[
        "case",
        "trivial degradation",
        "assumptions",
        "guarantees",
        "preferred",
    ]);
    let mut sizes = header(&[
        "case",
        "explored unrealisable",
        "explored realisable",
        "unique",
        "preferred",
        "final",
        "trivial",
        "games",
    ]);
    let sign = |strength| match strength {
        Strength::Equivalent => "=",
        Strength::Stronger => "<",
        Strength::Weaker => ">",
        Strength::Incomparable => "||",
    };
    for Case { name, spec, found } in cases {
        let outcome = if found.meets_criterion {
            "each trivial one has a preferred learned one"
        } else if found.trivial.is_empty() {
            "there is nothing to compare"
        } else {
            "some trivial one has no preferred learned one"
        };
        let cut = if found.completion == Completion::Complete {
            ""
        } else {
            " (search cut short)"
        };
        counts.push(vec![
            name.clone(),
            found.trivial.len().to_string(),
            found.learned.to_string(),
            format!("{outcome}{cut}"),
        ]);
        for matchup in &found.trivial {
            let chain = |side: usize| {
                format!(
                    "original {} learned {} trivial",
                    sign(matchup.original_to_learned[side]),
                    sign(matchup.learned_to_trivial[side])
                )
            };
            let winner = match matchup.preference {
                Strength::Stronger => "learned",
                Strength::Weaker => "trivial",
                Strength::Equivalent | Strength::Incomparable => "neither",
            };
            orders.push(vec![
                name.clone(),
                description(spec, matchup),
                chain(0),
                chain(1),
                winner.to_owned(),
            ]);
        }
        let figures = [
            found.explored_unrealisable,
            found.explored_realisable,
            found.unique,
            found.preferred,
            found.learned,
            found.trivial.len(),
            found.games,
        ];
        sizes.push(
            [name.clone()]
                .into_iter()
                .chain(figures.map(|figure| figure.to_string()))
                .collect(),
        );
    }
    let [counts, orders, sizes] = [counts, orders, sizes].map(|rows| tables::table(&rows));
    format!(
        "Solutions\n{counts}\nOrder (< is stronger, || is incomparable)\n{orders}\nSpecifications explored\n{sizes}"
    )
}

pub fn run(args: &Evaluate) -> Outcome {
    let (problems, budget, mut cases) = (problems(args)?, args.limits.start(), Vec::new());
    for (name, problem) in problems {
        let mut search = Search::resume(Exploration::new(problem)?);
        search.set_budget(budget.clone());
        let found = Progress::during(&budget, &name, || evaluate(&mut search));
        if let Some(reason) = &search.exploration.record.node(ROOT).redundant {
            if args.json {
                print_json(&json!({ "cases": [] }))?
            } else {
                print(&format!("{reason}\n"))?
            }
            return Ok(Exit::No);
        }
        cases.push(Case {
            name,
            spec: search.problem().spec.clone(),
            found,
        });
    }
    let named = |Case { name, spec, found }: &Case| {
        let mut case = json!(found);
        case["name"] = json!(name);
        for (position, matchup) in found.trivial.iter().enumerate() {
            case["trivial"][position]["description"] = json!(description(spec, matchup));
            case["trivial"][position]["solution"] =
                json!(matchup.solution.as_ref().map(Item::label));
        }
        case
    };
    if args.json {
        print_json(&json!({ "cases": cases.iter().map(named).collect::<Value>() }))?
    } else {
        print(&tables(&cases))?
    }
    Ok(Exit::Yes)
}
