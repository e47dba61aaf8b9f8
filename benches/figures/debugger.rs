//! What time travel costs on a long run. The table starts with the rows of [`screen`].

use castscope::{Console, Options, Program};

use crate::screen;
use crate::table::{milliseconds, print_row};
use crate::timing::{best_times, seconds};

const STEPS: u64 = 1_000_000_000;

pub fn report() {
    println!("| | |\n|---|--:|");
    // The screen comes first, because starting a process takes longer once this one is large.
    screen::report();
    report_long_run(1_000);
    report_long_run(1_000_000);
}

/// Allocates and casts for [`STEPS`] steps, beside a list that stays alive. Line 4 is never reached.
fn long_run(live_pairs: u64) -> Program {
    let text = format!(
        "let rec build (n : Int) (list : Any) : Any = if n = 0 then list else build (n - 1) (n, list)
         let rec spin (n : Int) (pair : Int * Any) : ? =
           if n < 0 then
             0
           else spin (n + 1) (n, snd pair) as Int
         ;; spin 0 (0, build {live_pairs} ())"
    );
    let mut options = Options::default();
    options.max_steps = Some(STEPS);
    Program::load("long.grad", &text, &options).expect("it loads")
}

fn ask(console: &mut Console, command: &str) -> String {
    console.execute(command).expect("the command is taken")
}

fn report_long_run(live_pairs: u64) {
    println!("| **10⁹ steps, {live_pairs} live pairs** | |");
    let program = long_run(live_pairs);
    let mut console = report_running(&program);
    report_travel(&mut console);

    let stats = ask(&mut console, "stats");
    let last_word = stats.split_whitespace().last().unwrap_or_default();
    let checkpoint_bytes: f64 = last_word.parse().expect("stats ends with the checkpoints");
    print_row(
        "checkpoints",
        &format!("{:.0} MiB", checkpoint_bytes / f64::from(1 << 20)),
    );

    let trace = program.record("").expect("it records");
    print_row("trace", &format!("{} kB", trace.len() / 1_000));
}

enum Mode {
    Run,
    Debug,
}

/// Times the run without the debugger and with it. Returns the debugger, at the end of the run.
fn report_running(program: &Program) -> Console {
    let mut console = program.debug("");
    let times = best_times(&mut [Mode::Run, Mode::Debug], |mode| match mode {
        Mode::Run => {
            program.run("");
        }
        Mode::Debug => {
            console = program.debug("");
            ask(&mut console, "break 4");
            ask(&mut console, "continue");
        }
    });
    assert_eq!(console.step(), STEPS);

    print_row("`run`", &milliseconds(times[0]));
    print_row(
        "`continue` with a breakpoint that is never reached, against `run`",
        &format!("{:.2}×", times[1] / times[0]),
    );
    console
}

/// Goes to random steps, and takes some steps back from each.
fn report_travel(console: &mut Console) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut slowest_goto: f64 = 0.0;
    let mut slowest_back: f64 = 0.0;

    for _ in 0..40 {
        let goto = format!("goto {}", rng.u64(..STEPS));
        slowest_goto = slowest_goto.max(seconds(|| ask(console, &goto)));
        for _ in 0..20 {
            slowest_back = slowest_back.max(seconds(|| ask(console, "back")));
        }
    }

    print_row("`goto`, the slowest of 40", &milliseconds(slowest_goto));
    print_row("`back`, the slowest of 800", &milliseconds(slowest_back));
}
