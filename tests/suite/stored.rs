//! Files that a release has stored keep opening. Those in `tests/stored` stay as they are, for good.
#![cfg(unix)]

use std::fs;

use castscope::Console;

use crate::pty::{SIZE, Terminal};
use crate::support::{ask, assert_contains, project_path};
use crate::workspace::Workspace;

fn stored(name: &str) -> String {
    fs::read_to_string(project_path("tests/stored").join(name)).unwrap()
}

fn workspace_with_program() -> Workspace {
    Workspace::new().with_file("countdown.grad", stored("countdown.grad"))
}

/// What `breakpoints` shows on the screen, if this file is the one remembered for the program.
fn listed_after_remembering(name: &str) -> String {
    // The file's name depends on the program's path, so castscope is left to make it.
    let workspace = workspace_with_program();
    Terminal::open(&workspace, "castscope countdown.grad; echo ended", SIZE)
        .wait_for("Bytecode")
        .send(":break 6\r")
        .wait_for("breakpoint 1")
        .send("q")
        .wait_for("ended");
    let mut files = fs::read_dir(workspace.path("state/castscope/breakpoints")).unwrap();
    fs::write(files.next().unwrap().unwrap().path(), stored(name)).unwrap();

    Terminal::open(&workspace, "castscope countdown.grad", SIZE)
        .wait_for("Bytecode")
        .send(":breakpoints\r")
        .wait_for("Breakpoints")
        .settle()
        .text()
}

#[test]
fn remembered_breakpoints_of_version_1_open_whole() {
    let listed = listed_after_remembering("v1-breakpoints.ron");
    assert_contains(&listed, "breakpoint 1 at 3 if n < 5 after 1");
    assert_contains(&listed, "breakpoint 2 at merge (disabled)");
    assert_contains(&listed, "breakpoint 3 at op:ret");
}

#[test]
fn remembered_breakpoints_of_version_2_open_whole() {
    let listed = listed_after_remembering("v2-breakpoints.ron");
    assert_contains(&listed, "breakpoint 1 at 3 if n < 5 after 1");
    assert_contains(&listed, "breakpoint 2 at merge (disabled)");
    assert_contains(&listed, "breakpoint 3 at down if n = 7, in down 3:6 (once)");
    assert_contains(&listed, "breakpoint 4 at 4 log n * 2");
    assert_contains(&listed, "watch 5: !ticks > 7");
}

#[test]
fn a_trace_of_version_2_opens_with_its_breakpoints_and_watches() {
    let text = fs::read_to_string(project_path("tests/traces/v2-countdown.ron")).unwrap();
    let (mut console, _) = Console::replay(&text).unwrap();
    assert_eq!(console.step(), 42);

    let listed = ask(&mut console, "breakpoints");
    assert_contains(&listed, "at 3 if n = 1, in down 3:6 (once)");
    assert_contains(&listed, "at 4 log n");
    assert_contains(&ask(&mut console, "continue"), "has changed from 9 to 10");
}

#[test]
fn a_trace_of_a_corrected_result_opens_and_says_where_it_departs() {
    for (name, step, today) in [
        ("v1-corrected-eager.ron", 926, "a cast failed"),
        ("v1-corrected-narrowing.ron", 13, "the value (tuple 1 2)"),
        ("v1-corrected-character.ron", 777, "the value"),
        ("v1-corrected-equality.ron", 20, "the value true"),
    ] {
        let workspace = Workspace::new().with_file(name, stored(name));
        let verified = workspace.run(&["replay", name, "--verify"]);
        assert_eq!(verified.status, Some(0), "{}", verified.stderr);
        assert_contains(
            &verified.stdout,
            &format!("departs from it at step {step};"),
        );
        assert_contains(&verified.stdout, today);

        let opened = workspace.run(&[
            "replay",
            name,
            "--batch",
            "-x",
            "breakpoints",
            "-x",
            "goto early",
        ]);
        assert_contains(&opened.stderr, "a rule has been corrected");
        assert_contains(&opened.stdout, "breakpoint 1 at op:ret");
        assert_contains(&opened.stdout, "step 2 ");
    }
}

#[test]
fn a_theme_of_version_1_colours_the_screen() {
    let workspace = workspace_with_program().with_file("theme.ron", stored("v1-theme.ron"));
    let script = "castscope countdown.grad --theme theme.ron";
    let mut terminal = Terminal::open(&workspace, script, SIZE);
    terminal.wait_for("Bytecode");

    let corner = terminal.screen().cell(0, 0).unwrap();
    assert_eq!(corner.bgcolor(), vt100::Color::Rgb(0xfb, 0xfb, 0xf8));
}
