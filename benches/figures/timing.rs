//! Timing closures and whole processes. Times are in seconds.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use castscope::{Options, Outcome, Program};

pub const BINARY: &str = env!("CARGO_BIN_EXE_castscope");
/// How many times each job is timed.
const ROUNDS: usize = 3;

/// A path within `benches/`.
pub fn bench_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("benches")
        .join(path)
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    std::hint::black_box(work());
    started.elapsed().as_secs_f64()
}

/// The best time of `run` on each job. The jobs take turns, so that a busy spell slows them all.
pub fn best_times<Job>(jobs: &mut [Job], mut run: impl FnMut(&mut Job)) -> Vec<f64> {
    let mut best_times = vec![f64::INFINITY; jobs.len()];
    for _ in 0..ROUNDS {
        for (job, best) in jobs.iter_mut().zip(&mut best_times) {
            *best = best.min(seconds(|| run(job)));
        }
    }
    best_times
}

/// The least of each time that `round` takes.
pub fn best_of_rounds<const N: usize>(mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut best_times = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for (best, time) in best_times.iter_mut().zip(round()) {
            *best = best.min(time);
        }
    }
    best_times
}

/// Times loading and running `.grad` programs, each of which must give a value.
pub fn time_sources(sources: &mut [String]) -> Vec<f64> {
    best_times(sources, |source| {
        let program = Program::load("generated.grad", source, &Options::default())
            .unwrap_or_else(|error| panic!("{error}"));
        let outcome = program.run("").outcome;
        assert!(matches!(outcome, Outcome::Value { .. }), "{outcome:?}");
    })
}

/// A subcommand of the binary, on a file of `benches/programs`.
pub fn castscope(subcommand: &str, program: &str, casts: &str) -> Command {
    let mut command = Command::new(BINARY);
    command
        .arg(subcommand)
        .arg(bench_path("programs").join(program))
        .args(["--casts", casts]);
    command
}

/// What a benchmark prints. Each one reads the size of its problem from standard input, except
/// in `.gcl`, which has no input.
pub fn output_at_size(command: &mut Command, size: u64) -> String {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("the command starts");
    // This fails only if the program has already ended, which its status then tells of.
    let _ = writeln!(child.stdin.take().expect("it has a pipe"), "{size}");

    let output = child.wait_with_output().expect("it ends");
    assert!(output.status.success(), "{command:?} fails");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

/// Times whole processes, which must all give the same answer.
pub fn time_commands(commands: &mut [Command], size: u64) -> Vec<f64> {
    let mut first_answer = None;
    best_times(commands, |command| {
        let answer = output_at_size(command, size);
        match &first_answer {
            Some(first) => assert_eq!(*first, answer, "{command:?} gives another answer"),
            None => first_answer = Some(answer),
        }
    })
}
