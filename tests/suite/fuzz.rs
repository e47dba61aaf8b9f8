//! Mangled input gets an answer or an error, and never a panic.
//!
//! Each property takes valid text and makes a few random edits to it. A failure shrinks to fewer
//! edits, and prints the mangled text.

use std::fmt;

use castscope::{Console, Options, Program};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::property::check_property;
use crate::support::{example, files_in};
use crate::workspace::Workspace;

/// Words that are likely to upset a lexer or a parser.
const AWKWARD_WORDS: &[&str] = &[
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

/// A change to the words of a text.
#[derive(Clone, Debug)]
enum Edit {
    Delete(Index),
    Copy { from: Index, to: Index },
    Swap(Index, Index),
    Insert(Index, &'static str),
}

/// Text after its edits. `Debug` prints it over several lines, with control characters escaped.
#[derive(Clone)]
struct Mangled(String);

impl fmt::Debug for Mangled {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.replace('\u{1b}', "\\u{1b}"))
    }
}

/// One to three edits.
fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let index = any::<Index>;
    let edit = prop_oneof![
        index().prop_map(Edit::Delete),
        (index(), index()).prop_map(|(from, to)| Edit::Copy { from, to }),
        (index(), index()).prop_map(|(one, other)| Edit::Swap(one, other)),
        (index(), select(AWKWARD_WORDS)).prop_map(|(at, word)| Edit::Insert(at, word)),
    ];
    prop::collection::vec(edit, 1..4)
}

fn apply(edits: &[Edit], text: &str) -> Mangled {
    let mut words: Vec<_> = text.split_inclusive([' ', '(', ')', ',', '\n']).collect();
    for edit in edits {
        let count = words.len();
        match edit {
            Edit::Delete(at) => words[at.index(count)] = "",
            Edit::Copy { from, to } => words[to.index(count)] = words[from.index(count)],
            Edit::Swap(one, other) => words.swap(one.index(count), other.index(count)),
            Edit::Insert(at, word) => words.insert(at.index(count), word),
        }
    }
    Mangled(words.concat())
}

fn mangled(text: &str) -> impl Strategy<Value = Mangled> {
    edits().prop_map(move |edits| apply(&edits, text))
}

/// `text` with one of its digits changed, which keeps its syntax valid.
fn with_a_digit_changed(text: &str) -> impl Strategy<Value = Mangled> {
    let digits = text.match_indices(|character: char| character.is_ascii_digit());
    let offsets: Vec<_> = digits.map(|(offset, _)| offset).collect();
    (select(offsets), 0..10).prop_map(move |(offset, digit)| {
        Mangled(format!("{}{digit}{}", &text[..offset], &text[offset + 1..]))
    })
}

#[test]
fn a_mangled_program_runs_or_gets_a_printable_error() {
    const MACHINES: &[&str] = &["vm", "vm", "vm", "terms", "ecd", "zinc"];
    let mut programs_run = 0;

    for file in files_in("examples")
        .into_iter()
        .chain(files_in("tests/hot"))
    {
        let inputs = (mangled(&file.text), select(MACHINES));
        check_property(250, &inputs, |(source, machine)| {
            let mut options = Options::default();
            options.max_steps = Some(20_000);
            options.machine = Some(machine.to_owned());

            match Program::load(&file.name, &source.0, &options) {
                Ok(program) => programs_run += u32::from(program.run("1 2").stats.steps > 0),
                Err(error) => {
                    let has_escape = error.to_string().contains('\u{1b}');
                    prop_assert!(!has_escape, "in {}", file.name);
                    prop_assert!(!error.message().is_empty(), "in {}", file.name);
                }
            }
            Ok(())
        });
    }
    assert!(programs_run > 300, "{programs_run}");
}

#[test]
fn a_mangled_type_query_ends_with_a_known_status() {
    let workspace = Workspace::new();
    let queries = mangled("(Int -> ?) & (`a | 1..9) * Bool \\ (Any * true) <= (Int | Unit -> ..0)");
    check_property(200, &queries, |query| {
        let finished = workspace.run(&["type", "--", &query.0]);
        prop_assert!(
            matches!(finished.status, Some(0..=3)),
            "{}",
            finished.stderr
        );
        Ok(())
    });
}

const COMMANDS: &[&str] = &[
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

/// Debugger commands, of which half are mangled.
fn commands() -> impl Strategy<Value = Mangled> {
    (select(COMMANDS), prop::option::of(edits()))
        .prop_map(|(command, edits)| apply(&edits.unwrap_or_default(), command))
}

#[test]
fn any_series_of_commands_is_answered_or_refused() {
    let scripts = prop::collection::vec(commands(), 0..400);
    let mut sent = 0;
    let mut accepted = 0;

    for name in [
        "odd_even.grad",
        "higher_order.grad",
        "sort.grift",
        "second_order.gcl",
    ] {
        let program = example(name);
        check_property(3, &(Just(name), &scripts), |(_, script)| {
            let mut console = program.debug("");
            for command in script {
                sent += 1;
                accepted += u32::from(console.execute(&command.0).is_ok());
            }
            Ok(())
        });
    }
    assert!(
        accepted > 400 && accepted > sent / 4,
        "{accepted} of {sent}"
    );
}

#[test]
fn a_mangled_trace_is_refused_or_keeps_its_outcome() {
    const MAX_TRACE_BYTES: usize = 20_000;

    for file in files_in("tests/traces") {
        if file.text.len() >= MAX_TRACE_BYTES {
            continue;
        }
        let (_, original) = Console::replay(&file.text).unwrap();
        let traces = prop_oneof![mangled(&file.text), with_a_digit_changed(&file.text)];
        check_property(400, &traces, |trace| {
            if let Ok((_, report)) = Console::replay(&trace.0) {
                prop_assert_eq!(&report.outcome, &original.outcome, "in {}", file.name);
            }
            Ok(())
        });
    }
}
