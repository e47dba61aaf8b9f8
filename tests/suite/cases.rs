//! The programs in `tests/programs`. A case is a line `=== NAME.EXTENSION`, a program, and lines
//! `--- SETTINGS => EXPECTED`, with settings parted by commas. What is expected is a verdict, of which
//! the start is enough for a failure, or `type T`, `says MESSAGE` or `prints TEXT`.

use castscope::Program;

use crate::support::{files_in, options, verdict};

fn observe(name: &str, text: &str, setting: &str, expected: &str) -> String {
    match Program::load(name, text, &options(setting)) {
        Err(error) => format!(
            "{} {}: {}",
            error.outcome(),
            error.position().map_or(String::new(), |at| at.to_string()),
            error.message()
        ),
        Ok(program) if expected.starts_with("type ") => format!("type {}", program.static_type()),
        Ok(program) if expected.starts_with("prints ") => {
            format!("prints {:?}", program.run("7 2.5").output)
        }
        Ok(program) if expected.starts_with("says ") => {
            format!("says {}", program.run("").outcome.text())
        }
        Ok(program) => verdict(&program.run("7 2.5")),
    }
}

#[test]
fn programs_give_what_is_written_under_them() {
    let (mut wrong, mut checked) = (Vec::new(), 0);
    for (file, contents) in files_in("tests/programs") {
        for case in contents.split("\n=== ").skip(1) {
            let mut sections = case.split("\n--- ");
            let (name, text) = sections.next().unwrap().split_once('\n').unwrap();
            let mut expectations = sections
                .map(|line| line.trim_end().split_once("=> ").unwrap())
                .peekable();
            assert!(expectations.peek().is_some(), "{name} expects nothing");
            for (settings, expected) in expectations {
                for setting in settings.split(',') {
                    let found = observe(name, text, setting, expected);
                    let is_failure = ["blame", "error", "limit", "static", "unsupported"]
                        .iter()
                        .any(|kind| expected.starts_with(kind));
                    if !(found == expected || is_failure && found.starts_with(expected)) {
                        wrong.push(format!(
                            "{file}: {name} under `{}`: {found}, not {expected}",
                            setting.trim()
                        ));
                    }
                    checked += 1;
                }
            }
        }
    }
    assert!(wrong.is_empty() && checked > 0, "{}", wrong.join("\n"));
}
