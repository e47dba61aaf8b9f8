//! The examples in the README and in `docs/` work as written.
//!
//! A fenced block in one of the three languages must load. In a `console` block, each line
//! `$ COMMAND` is run, and must print the lines under it, or succeed if there are none.
#![cfg(unix)]

use castscope::{Options, Program};

use crate::support::{TextFile, files_in, project_path};
use crate::workspace::Workspace;

struct FencedBlock<'a> {
    language: &'a str,
    text: &'a str,
}

fn fenced_blocks(page: &str) -> Vec<FencedBlock<'_>> {
    let mut blocks = Vec::new();
    // Every second piece lies between an opening fence and a closing one.
    for block in page.split("\n```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap_or((block, ""));
        blocks.push(FencedBlock { language, text });
    }
    blocks
}

/// A command of a `console` block, and the lines under it.
struct ShellExample<'a> {
    command: &'a str,
    expected: Vec<&'a str>,
}

fn shell_examples(block: &str) -> Vec<ShellExample<'_>> {
    let mut examples: Vec<ShellExample> = Vec::new();
    for line in block.lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            let expected = Vec::new();
            examples.push(ShellExample { command, expected });
        } else if let Some(example) = examples.last_mut() {
            example.expected.push(line);
        }
    }

    for example in &mut examples {
        while example
            .expected
            .last()
            .is_some_and(|line| line.trim().is_empty())
        {
            example.expected.pop();
        }
    }
    examples
}

/// An expected line `...` stands for any number of lines.
fn lines_match(expected: &[&str], found: &[&str]) -> bool {
    match (expected, found) {
        (["...", rest @ ..], _) => {
            (0..=found.len()).any(|skipped| lines_match(rest, &found[skipped..]))
        }
        ([expected_line, expected_rest @ ..], [found_line, found_rest @ ..]) => {
            expected_line.trim_end() == found_line.trim_end()
                && lines_match(expected_rest, found_rest)
        }
        _ => expected.is_empty() && found.is_empty(),
    }
}

/// Fails with the command's output.
fn check_example(workspace: &Workspace, example: &ShellExample) -> Result<(), String> {
    let finished = workspace.shell(&format!("exec 2>&1; {}", example.command));
    let found: Vec<_> = finished.stdout.trim_end().lines().collect();
    let is_as_written = if example.expected.is_empty() {
        finished.status == Some(0)
    } else {
        lines_match(&example.expected, &found)
    };

    if is_as_written {
        Ok(())
    } else {
        Err(finished.stdout)
    }
}

fn workspace_with_examples() -> Workspace {
    let mut workspace = Workspace::new();
    for file in files_in("examples") {
        workspace = workspace.with_file(&format!("examples/{}", file.name), file.text);
    }
    workspace
}

#[test]
fn every_command_and_program_runs_as_written() {
    let mut pages = files_in("docs");
    pages.push(TextFile::read(&project_path("README.md")));
    let mut failures = Vec::new();
    let mut commands_run = 0;

    for page in pages {
        // A command may use the files that an earlier one on its page wrote.
        let workspace = workspace_with_examples();
        for block in fenced_blocks(&page.text) {
            match block.language {
                "grad" | "gcl" | "grift" => {
                    let name = format!("p.{}", block.language);
                    if let Err(error) = Program::load(&name, block.text, &Options::default()) {
                        failures.push(format!("{}: {error}", page.name));
                    }
                }
                "console" => {
                    for example in shell_examples(block.text) {
                        if let Err(output) = check_example(&workspace, &example) {
                            failures
                                .push(format!("{}: $ {}\n{output}", page.name, example.command));
                        }
                        commands_run += 1;
                    }
                }
                _ => {}
            }
        }
    }

    assert!(commands_run > 0);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
