use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub const BINARY: &str = env!("CARGO_BIN_EXE_castscope");
const ROUNDS: usize = 3;

pub fn in_benches(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("benches")
        .join(path)
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    std::hint::black_box(work());
    started.elapsed().as_secs_f64()
}

/// The best time of each of `count` jobs. They take turns, so that a busy spell slows them all.
pub fn best_of_each(count: usize, mut job: impl FnMut(usize)) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; count];
    for _ in 0..ROUNDS {
        (0..count).for_each(|index| best[index] = best[index].min(seconds(|| job(index))));
    }
    best
}

pub fn castscope(subcommand: &str, program: &str, flags: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command
        .arg(subcommand)
        .arg(in_benches("programs").join(program))
        .args(flags);
    command
}

pub fn output(command: &mut Command, size: u64) -> String {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("the command starts");
    writeln!(child.stdin.take().expect("it has a pipe"), "{size}").expect("it reads its size");
    let output = child.wait_with_output().expect("it ends");
    assert!(output.status.success(), "{command:?} fails");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

/// Times whole processes, which must all give the same answer.
pub fn race(commands: &mut [Command], size: u64) -> Vec<f64> {
    let mut agreed = None;
    best_of_each(commands.len(), |index| {
        let answer = output(&mut commands[index], size);
        assert_eq!(
            *agreed.get_or_insert(answer.clone()),
            answer,
            "{:?} gives another answer",
            commands[index]
        );
    })
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
