//! A study of `suspects`: plant one mistake in a program that works, and see where its line ranks.
//!
//! `STUDY_PROGRAMS=DIRECTORY` studies other programs than those in `benches/study`, and
//! `STUDY_MISSES=1` lists each mistake that is not ranked first.

mod grad;
mod grift;
mod mistake;
mod tokens;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use castscope::{Direction, Motion, Options, Outcome, Position, Program, Suspect};

use self::mistake::{Kind, Mistake};
use crate::table::milliseconds;
use crate::timing::{bench_path, seconds};

/// How many mistakes of one kind are planted in one program, if it has room for so many.
const PER_KIND: usize = 12;
/// A faulty program that runs for longer than this is taken to loop, and is left out.
const MAX_STEPS: u64 = 20_000_000;

/// What has become of one mistake.
struct Observation {
    is_blamed: bool,
    /// The index of the first suspect on its line.
    rank: Option<usize>,
    seconds: f64,
}

pub fn report() {
    let directory =
        env::var_os("STUDY_PROGRAMS").map_or_else(|| bench_path("study"), PathBuf::from);
    let entries = fs::read_dir(directory).expect("the directory opens");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();

    let mut by_kind: BTreeMap<Kind, Vec<Observation>> = BTreeMap::new();
    for path in &paths {
        for (kind, observations) in study(path) {
            by_kind.entry(kind).or_default().extend(observations);
        }
    }

    println!(
        "| mistake | planted | blame is on its line | so is the first suspect | blamed elsewhere | \
         of those, first suspect | one of the first three |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (kind, observations) in &by_kind {
        print_row(kind.name(), observations);
    }
    let mut all: Vec<Observation> = by_kind.into_values().flatten().collect();
    print_row("**all**", &all);

    all.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
    let percentile = |percent: usize| milliseconds(all[(all.len() - 1) * percent / 100].seconds);
    println!(
        "\nIn this study `suspects` takes {} in the median, {} at the 95th percentile, and at most {}.",
        percentile(50),
        percentile(95),
        percentile(100)
    );
}

fn print_row(name: &str, observations: &[Observation]) {
    let all: Vec<&Observation> = observations.iter().collect();
    let elsewhere: Vec<&Observation> = observations.iter().filter(|one| !one.is_blamed).collect();
    let percent = |among: &[&Observation], counts: fn(&Observation) -> bool| {
        let count = among.iter().filter(|one| counts(one)).count();
        format!("{:.0}%", 100.0 * count as f64 / among.len().max(1) as f64)
    };
    let is_first = |one: &Observation| one.rank == Some(0);
    println!(
        "| {name} | {} | {} | {} | {} | {} | {} |",
        all.len(),
        percent(&all, |one| one.is_blamed),
        percent(&all, is_first),
        elsewhere.len(),
        percent(&elsewhere, is_first),
        percent(&elsewhere, |one| one.rank.is_some_and(|rank| rank < 3)),
    );
}

/// Plants a random choice of each kind of mistake, among those that make the program fail.
fn study(path: &Path) -> BTreeMap<Kind, Vec<Observation>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let source = fs::read_to_string(path).expect("the program opens");
    assert!(ends_in_value(&name, &source), "{name} does not work");
    let mut mistakes = match path.extension() {
        Some(extension) if extension == "grift" => grift::mistakes(&source),
        _ => grad::mistakes(&source),
    };
    fastrand::Rng::with_seed(0).shuffle(&mut mistakes);

    let mut by_kind: BTreeMap<Kind, Vec<Observation>> = BTreeMap::new();
    for mistake in &mistakes {
        let observations = by_kind.entry(mistake.kind).or_default();
        if observations.len() < PER_KIND {
            observations.extend(observe(mistake, &name, &source));
        }
    }
    by_kind
}

/// `None` if the faulty program is refused, or does not fail.
fn observe(mistake: &Mistake, name: &str, source: &str) -> Option<Observation> {
    let (faulty, lines) = mistake.planted_in(source);
    let program = load(name, &faulty)?;
    let blamed = match program.run("").outcome {
        Outcome::Blame { blame, .. } => blame.map(|blame| blame.position),
        Outcome::RuntimeError { .. } => None,
        _ => return None,
    };
    let mut console = program.debug("");
    let failure = console.travel(Motion::Continue, Direction::Forward);
    let is_faulty = |position: Position| lines.contains(&position.line);
    let is_blamed = is_faulty(blamed.unwrap_or(failure.place.position));

    let mut suspects = Vec::new();
    let seconds = seconds(|| suspects = console.suspects().expect("the run has failed"));
    for suspect in suspects.iter().filter(|suspect| suspect.confirmed) {
        let fixed = with_fix(&faulty, suspect);
        assert!(ends_in_value(name, &fixed), "{suspect:?} in\n{faulty}");
    }

    let rank = suspects
        .iter()
        .position(|suspect| is_faulty(suspect.position));
    if rank != Some(0) && env::var_os("STUDY_MISSES").is_some() {
        let line = faulty.lines().nth(lines[0] - 1).unwrap_or_default().trim();
        eprintln!("{name}:{}: {}: {line}", lines[0], mistake.kind.name());
        for Suspect { position, text, .. } in &suspects {
            eprintln!("    {position}: {text}");
        }
    }
    Some(Observation {
        is_blamed,
        rank,
        seconds,
    })
}

fn load(name: &str, source: &str) -> Option<Program> {
    let mut options = Options::default();
    options.max_steps = Some(MAX_STEPS);
    Program::load(name, source, &options).ok()
}

fn ends_in_value(name: &str, source: &str) -> bool {
    load(name, source)
        .is_some_and(|program| matches!(program.run("").outcome, Outcome::Value { .. }))
}

fn with_fix(source: &str, suspect: &Suspect) -> String {
    let offset = |position: Position| {
        let lines = source.split_inclusive('\n').take(position.line - 1);
        let line_start: usize = lines.map(str::len).sum();
        let before = source[line_start..].chars().take(position.column - 1);
        line_start + before.map(char::len_utf8).sum::<usize>()
    };
    let fix = suspect.fix.as_deref().unwrap_or_default();
    [
        &source[..offset(suspect.position)],
        fix,
        &source[offset(suspect.end)..],
    ]
    .concat()
}
