//! Runs the programs in `tests/programs`, and compares what they do with what is written under them.
//!
//! ```text
//! === a-name.grad
//! 1 + 2
//! --- vm, lazy-d ecd => 3
//! --- => type Int
//! ```
//!
//! Before `=>` come settings, separated by commas. After it comes one of these:
//!
//! | expectation | compared with |
//! |---|---|
//! | `type T` | the program's static type |
//! | `prints "TEXT"` | its output |
//! | `says MESSAGE` | the text of its outcome |
//! | anything else | its verdict, or the error that refuses it; of a failure, the start is enough |

use castscope::{Error, Program};

use crate::support::{files_in, options, verdict};

/// What a program that reads is given.
const INPUT: &str = "7 2.5";

struct Case<'a> {
    name: &'a str,
    source: &'a str,
    expectations: Vec<Expectation<'a>>,
}

struct Expectation<'a> {
    setting: &'a str,
    expected: &'a str,
}

fn parse_case(text: &str) -> Case<'_> {
    let mut sections = text.split("\n--- ");
    let (name, source) = sections.next().unwrap().split_once('\n').unwrap();

    let mut expectations = Vec::new();
    for line in sections {
        let (settings, expected) = line.trim_end().split_once("=> ").unwrap();
        for setting in settings.split(',') {
            let setting = setting.trim();
            expectations.push(Expectation { setting, expected });
        }
    }
    assert!(!expectations.is_empty(), "{name} expects nothing");
    Case {
        name,
        source,
        expectations,
    }
}

/// Such as `static-error 1:14: unbound name`.
fn describe_refusal(error: &Error) -> String {
    let position = match error.position() {
        Some(position) => position.to_string(),
        None => String::new(),
    };
    format!("{} {position}: {}", error.outcome(), error.message())
}

/// What the program does, in the form of the expectation.
fn observe(case: &Case, expectation: &Expectation) -> String {
    let program = match Program::load(case.name, case.source, &options(expectation.setting)) {
        Ok(program) => program,
        Err(error) => return describe_refusal(&error),
    };
    match expectation.expected.split_once(' ') {
        Some(("type", _)) => format!("type {}", program.static_type()),
        Some(("prints", _)) => format!("prints {:?}", program.run(INPUT).output),
        Some(("says", _)) => format!("says {}", program.run("").outcome.text()),
        _ => verdict(&program.run(INPUT)),
    }
}

fn is_as_expected(found: &str, expected: &str) -> bool {
    let failures = ["blame", "error", "limit", "static", "unsupported"];
    if failures.iter().any(|kind| expected.starts_with(kind)) {
        found.starts_with(expected)
    } else {
        found == expected
    }
}

#[test]
fn programs_give_what_is_written_under_them() {
    let mut mismatches = Vec::new();
    let mut checked = 0;

    for file in files_in("tests/programs") {
        for case in file.text.split("\n=== ").skip(1).map(parse_case) {
            for expectation in &case.expectations {
                let Expectation { setting, expected } = expectation;
                let found = observe(&case, expectation);
                if !is_as_expected(&found, expected) {
                    mismatches.push(format!(
                        "{}: {} under `{setting}`: {found}, not {expected}",
                        file.name, case.name
                    ));
                }
                checked += 1;
            }
        }
    }

    assert!(checked > 0);
    assert!(mismatches.is_empty(), "{}", mismatches.join("\n"));
}
