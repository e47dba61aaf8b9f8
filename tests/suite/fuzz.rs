//! Mangled input gets an answer or an error, and never a panic.

use castscope::{Console, Options, Program};
use fastrand::Rng;

use crate::support::{Desk, example, files_in};

/// Drops, repeats, swaps or replaces a few words.
fn mangled(text: &str, rng: &mut Rng) -> String {
    const ODD: [&str; 14] = [
        "(",
        ")",
        "\"",
        "(*",
        "?",
        "\u{1b}[2J",
        "é",
        "-",
        "99999999999999999999",
        "`",
        "#",
        "[",
        "0",
        "...",
    ];
    let mut words: Vec<_> = text.split_inclusive([' ', '(', ')', ',', '\n']).collect();
    for _ in 0..rng.usize(1..4) {
        let [here, there] = [0; 2].map(|_| rng.usize(..words.len()));
        match rng.u32(..4) {
            0 => words[here] = "",
            1 => words[here] = words[there],
            2 => words.swap(here, there),
            _ => words.insert(here, ODD[rng.usize(..ODD.len())]),
        }
    }
    words.concat()
}

#[test]
fn programs() {
    let (mut rng, mut options, mut ran) = (Rng::with_seed(1), Options::default(), 0);
    options.max_steps = Some(20_000);
    for (name, text) in [files_in("examples"), files_in("tests/hot")].concat() {
        for round in 0..250 {
            options.machine =
                Some(["vm", "vm", "vm", "terms", "ecd", "zinc"][round % 6].to_owned());
            let text = mangled(&text, &mut rng);
            match Program::load(&name, &text, &options) {
                Ok(program) => ran += usize::from(program.run("1 2").stats.steps > 0),
                Err(error) => assert!(
                    !error.to_string().contains('\u{1b}') && !error.message().is_empty(),
                    "{text}"
                ),
            }
        }
    }
    assert!(ran > 300, "{ran}");
}

#[test]
fn types() {
    let (mut rng, desk) = (Rng::with_seed(2), Desk::new());
    for _ in 0..200 {
        let query = mangled(
            "(Int -> ?) & (`a | 1..9) * Bool \\ (Any * true) <= (Int | Unit -> ..0)",
            &mut rng,
        );
        assert!(
            matches!(desk.run(&["type", "--", &query]).status, Some(0..=3)),
            "{query}"
        );
    }
}

#[test]
fn commands() {
    let commands = [
        "break 6 if n = 2 after 1",
        "break op:tca",
        "break dump>1",
        "print (n + 1, odd 3)",
        "watch n",
        "goto 30",
        "back 4",
        "step 7",
        "why",
        "frame 1",
        "mark here",
        "goto here",
        "next",
        "reverse-finish",
        "merge",
        "continue",
        "reverse-continue",
        "delete 1",
        "backtrace",
        "state",
        "jump 2",
        "casts lazy-d",
        "casts sets",
        "machine terms",
        "machine ecd",
        "machine vm",
        "merging off",
        "line",
        "profile",
    ];
    let (mut rng, mut accepted) = (Rng::with_seed(3), 0);
    for name in [
        "odd_even.grad",
        "higher_order.grad",
        "sort.grift",
        "second_order.gcl",
    ] {
        let mut console = example(name, "").debug("");
        for _ in 0..400 {
            let command = commands[rng.usize(..commands.len())];
            accepted += usize::from(
                console
                    .execute(&if rng.bool() {
                        mangled(command, &mut rng)
                    } else {
                        command.to_owned()
                    })
                    .is_ok(),
            );
        }
    }
    assert!(accepted > 400, "{accepted}");
}

#[test]
fn traces() {
    let mut rng = Rng::with_seed(4);
    for (name, trace) in files_in("tests/traces")
        .into_iter()
        .filter(|(_, trace)| trace.len() < 20_000)
    {
        let whole = Console::replay(&trace).unwrap().1.outcome;
        for _ in 0..400 {
            let renumbered = trace
                .char_indices()
                .filter(|(_, digit)| digit.is_ascii_digit())
                .nth(rng.usize(..700));
            let text = match renumbered.filter(|_| rng.bool()) {
                Some((at, _)) => format!("{}{}{}", &trace[..at], rng.u32(..10), &trace[at + 1..]),
                None => mangled(&trace, &mut rng),
            };
            assert!(
                Console::replay(&text)
                    .ok()
                    .is_none_or(|(_, report)| report.outcome == whole),
                "{name}"
            );
        }
    }
}
