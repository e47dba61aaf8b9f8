//! What a question to the debugger costs: its time, over that of a plain run of the same program.

use castscope::{Console, Options, Program};

use crate::table::milliseconds;
use crate::timing::{bench_path, best_of_rounds, seconds};

/// No run is shorter, so that the time to start and to warm the JIT does not count.
const MIN_STEPS: u64 = 100_000_000;

/// A file in `benches/`, and the number that it reads.
type Subject = (&'static str, u64);

const FIB: Subject = ("programs/fib.grad", 36);
const ODD_EVEN: Subject = ("programs/odd_even.grad", 30_000_000);
const TREES: Subject = ("programs/trees.grad", 300);
const TALLY: Subject = ("programs/tally.grad", 20_000_000);
const TAK: Subject = ("programs/tak.grift", 10);
const QUICKSORT: Subject = ("programs/quicksort.grift", 500_000);
const NBODY: Subject = ("programs/nbody.grift", 100_000);
const SIEVE: Subject = ("programs/sieve.grad", 3_000);
const CAST_ACC: Subject = ("programs/cast_acc.grad", 20_000_000);

/// Programs that fail at the end of a long run, each with `script`.
const fn at_failures(script: &str) -> [(Subject, &str); 5] {
    [
        (("failures/early_cast.grad", 36), script),
        (("failures/held_in_list.grad", 20_000_000), script),
        (("failures/passed_function.grad", 10_000_000), script),
        (("failures/swapped_in_cells.grift", 10_000_000), script),
        (("failures/tail_casts.grad", 30_000_000), script),
    ]
}

/// Sizes at which those programs fail after about a million steps.
const SHORT_FAILURES: [Subject; 5] = [
    ("failures/early_cast.grad", 23),
    ("failures/held_in_list.grad", 50_000),
    ("failures/passed_function.grad", 26_000),
    ("failures/swapped_in_cells.grift", 31_000),
    ("failures/tail_casts.grad", 71_000),
];

/// One row of the table.
struct Question {
    name: &'static str,
    /// Each subject, with the commands to give. They are separated by semicolons, and those before
    /// a `|` lead up to the question, and are not timed.
    scripts: &'static [(Subject, &'static str)],
}

const QUESTIONS: [Question; 11] = [
    Question {
        name: "`why` at a failure, beyond reaching it",
        scripts: &at_failures("continue | why"),
    },
    Question {
        name: "`suspects` at a failure, beyond reaching it",
        scripts: &at_failures("continue | suspects"),
    },
    Question {
        name: "a condition on the hottest function",
        scripts: &[
            (FIB, "break fib if n = 50; continue"),
            (ODD_EVEN, "break odd if n = 5; continue"),
            (QUICKSORT, "break swap! if (and (= i 7) (< j 0)); continue"),
            (TAK, "break tak if (> (+ x y) 100); continue"),
        ],
    },
    Question {
        name: "`after` on the hottest function",
        scripts: &[
            (FIB, "break fib after 48000000; continue"),
            (ODD_EVEN, "break odd after 14900000; continue"),
            (QUICKSORT, "break swap! after 90000000; continue"),
        ],
    },
    Question {
        name: "a watch on a cell that does not change",
        scripts: &[
            (TALLY, "watch !stride; continue"),
            (
                NBODY,
                "watch (vector-ref (vector-ref bodies 0) 6); continue",
            ),
        ],
    },
    Question {
        name: "`line`",
        scripts: &[(FIB, "until fib; line"), (TAK, "until tak; line")],
    },
    Question {
        name: "`over`",
        scripts: &[
            (FIB, "until 3; over"),
            (ODD_EVEN, "until 4; over"),
            (QUICKSORT, "until 29; over"),
        ],
    },
    Question {
        name: "`finish`",
        scripts: &[
            (FIB, "until fib; finish"),
            (ODD_EVEN, "until even; finish"),
            (QUICKSORT, "until sort!; finish"),
        ],
    },
    Question {
        name: "`until`",
        scripts: &[(QUICKSORT, "until 30"), (NBODY, "until 38")],
    },
    Question {
        name: "`continue` past `dump>100`",
        scripts: &[
            (
                ("programs/odd_even.grad", 10_000_000),
                "break dump>100; continue",
            ),
            (TREES, "break dump>100; continue"),
        ],
    },
    Question {
        name: "`profile`",
        scripts: &[
            (FIB, "profile"),
            (ODD_EVEN, "profile"),
            (CAST_ACC, "profile"),
            (SIEVE, "profile"),
            (("programs/quicksort_dyn.grift", 500_000), "profile"),
        ],
    },
];

pub fn report() {
    println!("| question | against `run` |\n|---|---|");
    for Question { name, scripts } in QUESTIONS {
        let mut figures = Vec::new();
        for &(subject, script) in scripts {
            let (file, _) = subject;
            let program = file.rsplit('/').next().unwrap_or(file);
            figures.push(format!("`{program}` {:.1}×", slowdown(subject, script)));
        }
        println!("| {name} | {} |", figures.join(", "));
    }

    println!("\n| failure | steps | `suspects` |\n|---|--:|--:|");
    for (file, size) in SHORT_FAILURES {
        let program = Program::open(bench_path(file), &Options::default()).expect("it loads");
        let mut steps = 0;
        let [time] = best_of_rounds(|| {
            let mut console = program.debug(&size.to_string());
            give(&mut console, "continue");
            steps = console.step();
            [seconds(|| give(&mut console, "suspects"))]
        });
        println!("| `{file}` | {steps} | {} |", milliseconds(time));
    }
}

fn slowdown((file, size): Subject, script: &str) -> f64 {
    let program = Program::open(bench_path(file), &Options::default()).expect("it loads");
    let input = size.to_string();
    let (lead_up, question) = script.split_once('|').unwrap_or(("", script));

    let [run_time, question_time] = best_of_rounds(|| {
        let mut steps = 0;
        let run_time = seconds(|| steps = program.run(&input).stats.steps);
        assert!(steps >= MIN_STEPS, "{file} takes only {steps} steps");

        let mut console = program.debug(&input);
        give(&mut console, lead_up);
        let question_time = seconds(|| give(&mut console, question));
        let has_crossed_the_run = console.step() >= steps / 10 * 9 || question == "profile";
        assert!(has_crossed_the_run, "`{script}` stops early in {file}");
        [run_time, question_time]
    });
    question_time / run_time
}

fn give(console: &mut Console, commands: &str) {
    for command in commands.split_terminator(';') {
        let reply = console.execute(command.trim());
        reply.unwrap_or_else(|error| panic!("`{command}`: {error}"));
    }
}
