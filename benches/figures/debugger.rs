//! Time travel on a long run, and how soon the screen answers.

use std::io::{Read, Write};

use castscope::{Console, Options, Program};
use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::timing::{BINARY, best_of_each, seconds};

const STEPS: u64 = 1_000_000_000;

/// Allocates and casts as it goes, beside a list of `kept` pairs. Line 4 is never reached.
fn long_run(kept: u64) -> Program {
    let text = format!(
        "let rec build (n : Int) (list : Any) : Any = if n = 0 then list else build (n - 1) (n, list)
         let rec spin (n : Int) (pair : Int * Any) : ? =
           if n < 0 then
             0
           else spin (n + 1) (n, snd pair) as Int
         ;; spin 0 (0, build {kept} ())"
    );
    let mut options = Options::default();
    options.max_steps = Some(STEPS);
    Program::load("long.grad", &text, &options).expect("it loads")
}

fn ask(console: &mut Console, command: &str) -> String {
    console.execute(command).expect("the command is taken")
}

fn row(name: &str, figure: String) {
    println!("| {name} | {figure} |");
}

fn milliseconds(times: impl IntoIterator<Item = f64>) -> String {
    format!("{:.1} ms", times.into_iter().fold(0.0, f64::max) * 1e3)
}

fn travel(kept: u64) {
    let (program, mut rng) = (long_run(kept), fastrand::Rng::with_seed(1));
    let mut console = program.debug("");
    let times = best_of_each(2, |index| {
        if index == 0 {
            program.run("");
        } else {
            console = program.debug("");
            ask(&mut console, "break 4");
            ask(&mut console, "continue");
        }
    });
    assert_eq!(console.step(), STEPS);
    let (mut gotos, mut backs) = (Vec::new(), Vec::new());
    for _ in 0..40 {
        gotos.push(seconds(|| {
            ask(&mut console, &format!("goto {}", rng.u64(..STEPS)))
        }));
        backs.extend((0..20).map(|_| seconds(|| ask(&mut console, "back"))));
    }
    let stats = ask(&mut console, "stats");
    let bytes: f64 = stats
        .split_whitespace()
        .last()
        .and_then(|bytes| bytes.parse().ok())
        .expect("stats ends with the checkpoints");
    println!("| **10⁹ steps, {kept} live pairs** | |");
    row("`run`", milliseconds([times[0]]));
    row(
        "`continue` with a breakpoint that is never reached, against `run`",
        format!("{:.2}×", times[1] / times[0]),
    );
    row("`goto`, the slowest of 40", milliseconds(gotos));
    row("`back`, the slowest of 800", milliseconds(backs));
    row(
        "checkpoints",
        format!("{:.0} MiB", bytes / f64::from(1 << 20)),
    );
    row(
        "trace",
        format!(
            "{} kB",
            program.record("").expect("it records").len() / 1_000
        ),
    );
}

/// The processor time of a process in ticks, where the system tells.
fn ticks(process: u32) -> Option<u64> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    stat.rsplit_once(')')?
        .1
        .split_whitespace()
        .skip(11)
        .take(2)
        .map(|field| field.parse::<u64>().ok())
        .sum()
}

fn screen() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    std::fs::write(
        folder.path().join("deep.grad"),
        "let rec f (n : Int) : Int = 1 + f n ;; f 0",
    )
    .expect("it is written");
    let terminal = native_pty_system()
        .openpty(PtySize {
            rows: 45,
            cols: 160,
            ..PtySize::default()
        })
        .expect("a terminal");
    let mut command = CommandBuilder::new(BINARY);
    command.arg(folder.path().join("deep.grad"));
    command.env("XDG_STATE_HOME", folder.path());
    let (mut display, mut keyboard) = (
        terminal.master.try_clone_reader().expect("it reads"),
        terminal.master.take_writer().expect("it writes"),
    );
    let (mut parser, mut buffer, mut child) = (vt100::Parser::new(45, 160, 0), [0; 1 << 16], None);
    let mut after = |keys: &str, text: &str| {
        keyboard.write_all(keys.as_bytes()).expect("the keys go in");
        while !parser.screen().contents().contains(text) {
            let count = display.read(&mut buffer).expect("the debugger is running");
            parser.process(&buffer[..count]);
        }
    };
    let start = seconds(|| {
        child = terminal.slave.spawn_command(command).ok();
        after("", "Dump");
    });
    after(":goto 4000100\r", "step 4,000,100");
    let forwards = (101..150)
        .map(|step| ("s", step))
        .chain((100..149).rev().map(|step| ("S", step)));
    let keys: Vec<_> = forwards
        .map(|(key, step)| seconds(|| after(key, &format!("step 4,000,{step}"))))
        .collect();
    let mut child = child.expect("the debugger starts");
    let before = child.process_id().and_then(ticks);
    std::thread::sleep(std::time::Duration::from_secs(2));
    println!("| **the screen, 160×45** | |");
    row("start to first frame", milliseconds([start]));
    row(
        "a key to its frame at a dump of 10⁶, the slowest of 98",
        milliseconds(keys),
    );
    if let Some((before, after)) = before.zip(child.process_id().and_then(ticks)) {
        row(
            "processor time in two idle seconds",
            format!("{} ticks", after - before),
        );
    }
    child.kill().expect("it ends");
}

pub fn report() {
    println!("| | |\n|---|--:|");
    // Starting a process takes longer once this one is large.
    screen();
    travel(1_000);
    travel(1_000_000);
}
