//! `relent evaluate`: the paper's three result tables.

use serde_json::{Value, json};

use super::args::Evaluate;
use super::console::{Progress, print};
use super::{Exit, Outcome, json, read_problem, show};
use crate::adapt::{
    Completion, Evaluation, Exploration, Method, Options, Problem, Profile, ROOT, Search, Strength, evaluate,
};
use crate::error::Error;
use crate::examples::{EXAMPLES, PAPER_CASES};

fn problems(args: &Evaluate) -> Result<Vec<(String, Problem)>, Error> {
    let options =
        args.steering.over(Options { method: Method::BreadthFirst, profile: Profile::Paper, ..Options::default() });
    if options.method == Method::Trivial {
        return Err(Error::new("`evaluate` sets a learning method against the trivial one")
            .with_help("use guided or breadth-first"));
    }
    if let Some(spec) = &args.spec {
        let problem = read_problem(spec, &args.traces, &args.sampling, options)?;
        return Ok(vec![(crate::files::stem_of(&problem.spec), problem)]);
    }
    let load = |example: &crate::examples::Example| {
        let (spec, traces) = example.load()?;
        Ok((example.title.to_owned(), Problem::new(spec, traces, options.clone())?))
    };
    EXAMPLES[..PAPER_CASES].iter().map(load).collect()
}

fn tables(cases: &[(String, Evaluation)]) -> String {
    let header = |names: &[&str]| vec![names.iter().map(|name| (*name).to_owned()).collect::<Vec<_>>()];
    let mut counts = header(&["case", "trivial", "learned", "outcome"]);
    let mut orders = header(&["case", "trivial degradation", "assumptions", "guarantees", "preferred"]);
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
    for (name, found) in cases {
        let outcome = if found.meets_criterion {
            "each trivial one has a preferred learned one"
        } else {
            "some trivial one has no preferred learned one"
        };
        let cut = if found.completion == Completion::Complete { "" } else { " (search cut short)" };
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
            orders.push(vec![name.clone(), matchup.description.clone(), chain(0), chain(1), winner.to_owned()]);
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
        sizes.push([name.clone()].into_iter().chain(figures.map(|figure| figure.to_string())).collect());
    }
    let [counts, orders, sizes] = [counts, orders, sizes].map(|rows| show::table(&rows));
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
                json::print(&json!({ "cases": [] }))?
            } else {
                print(&format!("{reason}\n"))?
            }
            return Ok(Exit::No);
        }
        cases.push((name, found));
    }
    let named = |(name, found): &(String, Evaluation)| {
        let mut case = json!(found);
        case["name"] = json!(name);
        case
    };
    if args.json {
        json::print(&json!({ "cases": cases.iter().map(named).collect::<Value>() }))?
    } else {
        print(&tables(&cases))?
    }
    Ok(Exit::Yes)
}
