//! `cargo bench --bench solver [-- FOLDER...]`: whole processes, beside a `slugs` on the PATH if there is one.
//! With folders, it times every specification under them in place of the built-in set. With `RELENT_BASELINE` set to
//! another build, it compares with that: verdicts, or with `--adapt` searches.
//! `--controller` times the controllers of the folders' specifications.

mod controller;
mod families;
mod logs;
mod measure;
mod release;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fs, io};

use measure::measure;

const GRID_SIDE: usize = 32;
const LIMIT: Duration = Duration::from_secs(30);

fn relent(arguments: &[&str], files: &[&Path]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relent"));
    command.args(arguments).args(files);
    command
}

fn specifications(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(specifications(&path)?);
        } else if path.extension().is_some_and(|extension| {
            ["spectra", "structuredslugs", "slugsin"]
                .iter()
                .any(|known| extension == *known)
        }) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn beside_slugs(specs: &[PathBuf], scratch: &Path) -> io::Result<()> {
    println!(
        "{:<44} {:>4} {:>13} {:>8} {:>6} {:>5} {:>8} {:>8}",
        "check", "bits", "verdict", "seconds", "games", "MiB", "slugs", "ratio"
    );
    let (mut ratios, game) = (Vec::new(), scratch.join("game.slugsin"));
    for spec in specs {
        let exported = relent(&["export", "--format", "slugs"], &[spec]).output()?;
        let bits = String::from_utf8_lossy(&exported.stdout)
            .lines()
            .take_while(|line| *line != "[ENV_INIT]")
            .filter(|line| !line.is_empty())
            .count();
        fs::write(&game, &exported.stdout)?;
        let ours = measure(&mut relent(&["check", "--json"], &[spec]), LIMIT)?;
        let (name, verdict) = (
            spec.file_stem().unwrap_or_default().to_string_lossy(),
            ours.field("verdict"),
        );
        print!(
            "{name:<44.44} {:>4} {verdict:>13} {:>8.3} {:>6} {:>5.0}",
            bits.saturating_sub(2),
            ours.seconds,
            ours.field("games"),
            ours.peak_mib
        );
        if let (true, Ok(theirs)) = (
            exported.status.success(),
            measure(Command::new("slugs").arg(&game), LIMIT),
        ) {
            let their_verdict = theirs.output.as_ref().map(|output| {
                if output.contains("is realizable") {
                    "realisable"
                } else {
                    "unrealisable"
                }
            });
            assert!(
                verdict == "-" || their_verdict.is_none_or(|theirs| theirs == verdict),
                "slugs disagrees on {}",
                spec.display()
            );
            ratios.push(theirs.seconds / ours.seconds);
            print!(
                " {:>8.3} {:>8.1}{}",
                theirs.seconds,
                theirs.seconds / ours.seconds,
                if their_verdict.is_none() { "+" } else { "" }
            );
        }
        println!();
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    match ratios.iter().copied().reduce(f64::min) {
        Some(least) => println!(
            "slugs / relent: geometric mean {mean:.1}, least {least:.1} (+ marks slugs stopped at {} s)",
            LIMIT.as_secs()
        ),
        None => println!("There is no slugs on the PATH to compare with."),
    }
    Ok(())
}

fn searches(scratch: &Path) -> io::Result<()> {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs");
    println!(
        "\n{:<44} {:>8} {:>6} {:>5}",
        "adapt", "seconds", "games", "MiB"
    );
    let run = |name: &str, method: &str, files: [&Path; 2]| {
        let found = measure(
            &mut relent(&["adapt", "--json", "--method", method], &files),
            LIMIT,
        )?;
        println!(
            "{:<44} {:>8.3} {:>6} {:>5.0}",
            format!("{name}, {method}"),
            found.seconds,
            found.field("games"),
            found.peak_mib
        );
        io::Result::Ok(found)
    };
    for spec in specifications(&examples)? {
        run(
            &spec.file_stem().unwrap_or_default().to_string_lossy(),
            "guided",
            [&spec, &spec.with_extension("csv")],
        )?;
    }
    let (minepump, log) = (examples.join("minepump.spectra"), scratch.join("long.csv"));
    run(
        "minepump",
        "breadth-first",
        [&minepump, &minepump.with_extension("csv")],
    )?;
    let [short, long] = [100_000, 1_000_000].map(|steps| {
        fs::write(
            &log,
            format!(
                "highwater,methane,pump\n{}1,1,0\n",
                "0,0,0\n1,0,0\n0,0,1\n0,1,0\n".repeat(steps / 4)
            ),
        )?;
        run(
            &format!("minepump with {steps} steps"),
            "guided",
            [&minepump, &log],
        )
    });
    let (short, long) = (short?, long?);
    println!(
        "Ten times the steps: {:.1} times the time, {:.1} times the memory",
        long.seconds / short.seconds,
        long.peak_mib / short.peak_mib
    );
    Ok(())
}

fn main() -> io::Result<()> {
    let scratch = tempfile::tempdir()?;
    let folders: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    if !folders.is_empty() {
        let specs = folders
            .iter()
            .map(|folder| specifications(Path::new(folder)))
            .collect::<io::Result<Vec<_>>>()?;
        let has_flag = |flag: &str| std::env::args().any(|argument| argument == flag);
        return match release::baseline() {
            _ if has_flag("--controller") => controller::report(&specs.concat(), scratch.path()),
            Some(baseline) if has_flag("--adapt") => {
                release::searches_beside(&baseline, &specs.concat())
            }
            Some(baseline) => release::beside(&baseline, &specs.concat()),
            None => beside_slugs(&specs.concat(), scratch.path()),
        };
    }
    let arbiters = [2, 3, 4, 5].map(|masters| {
        (
            format!("bus-arbiter-{masters}"),
            families::bus_arbiter(masters),
        )
    });
    let buffers = [3, 6, 10, 15, 20]
        .map(|senders| (format!("buffer-{senders:02}"), families::buffer(senders)));
    for (name, text) in arbiters.into_iter().chain(buffers) {
        fs::write(scratch.path().join(name).with_extension("spectra"), text)?;
    }
    if let Some(baseline) = release::baseline() {
        fs::write(
            scratch.path().join("buffer-100.spectra"),
            families::buffer(100),
        )?;
        return release::beside(&baseline, &specifications(scratch.path())?);
    }
    fs::write(
        scratch.path().join("grid-world.structuredslugs"),
        families::grid_world(GRID_SIDE),
    )?;
    beside_slugs(&specifications(scratch.path())?, scratch.path())?;
    searches(scratch.path())?;
    logs::report(scratch.path())
}
