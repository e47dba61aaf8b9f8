//! Every error message has a snapshot.
//!
//! Each file `tests/errors/GROUP.txt` is a list of shell commands, which run in order in one empty
//! folder and may call the functions of `tests/errors/prelude.sh`. What they print is compared with
//! `tests/errors/snapshots/GROUP.snap`. A line starts with its kind:
//!
//! | line | meaning |
//! |---|---|
//! | `$ COMMAND` | must fail with an error message |
//! | `? COMMAND` | reports a problem and carries on, so it must print something and succeed |
//! | `% COMMAND` | prepares files for later lines, and must succeed |
//! | `# TEXT` | a heading, which is copied to the snapshot |
//!
//! After changing a message, run `INSTA_UPDATE=always cargo test errors`, and read the difference.
#![cfg(unix)]

use std::fmt::Write;
use std::fs;

use crate::pty::{Size, Terminal};
use crate::support::{files_in, project_path};
use crate::workspace::Workspace;

/// Runs the commands of a group, and returns them with their output and exit status.
fn transcript(commands: &str) -> String {
    let prelude = fs::read_to_string(project_path("tests/errors/prelude.sh")).unwrap();
    let workspace = Workspace::new();
    let mut transcript = String::new();

    for line in commands.lines().filter(|line| !line.is_empty()) {
        let (kind, command) = line.split_once(' ').unwrap_or((line, ""));
        if kind == "#" {
            writeln!(transcript, "{line}\n").unwrap();
            continue;
        }

        let finished = workspace.shell(&format!("exec 2>&1\n{prelude}\n{command}"));
        let output = finished.stdout.trim_end();
        let status = finished.status.expect("no signal ends the shell");
        let is_as_expected = match kind {
            "$" => (1..=3).contains(&status) && output.contains("error"),
            "?" => status == 0 && !output.is_empty(),
            "%" => status == 0,
            _ => panic!("a line of an unknown kind: {line}"),
        };
        assert!(
            is_as_expected,
            "{line}\nends with status {status}, and prints:\n{output}"
        );

        if kind == "%" {
            writeln!(transcript, "{line}\n").unwrap();
        } else {
            writeln!(transcript, "{line}\n{output}\n[status {status}]\n").unwrap();
        }
    }

    let folder = workspace.path("");
    let folder_name = folder.file_name().unwrap().to_str().unwrap();
    assert!(
        !transcript.contains(folder_name),
        "a message has an absolute path:\n{transcript}"
    );
    transcript
}

fn assert_snapshot(name: &str, text: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(project_path("tests/errors/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}

fn check_group(group: &str) {
    let commands = fs::read_to_string(project_path(&format!("tests/errors/{group}.txt"))).unwrap();
    assert_snapshot(group, &transcript(&commands));
}

/// Makes a test of each group, and lists them all in `GROUPS`.
macro_rules! groups {
    ($($(#[$attribute:meta])* $group:ident,)*) => {
        const GROUPS: &[&str] = &[$(stringify!($group)),*];
        $(
            #[test]
            $(#[$attribute])*
            fn $group() {
                check_group(stringify!($group));
            }
        )*
    };
}

groups! {
    blame,
    command_line,
    debugger,
    files,
    #[cfg_attr(not(target_os = "linux"), ignore = "needs /dev/full")]
    full_disk,
    grift_syntax,
    limits,
    ml_syntax,
    run_time,
    stored_code,
    themes,
    traces,
    type_checking,
    type_queries,
    unsupported,
}

#[test]
fn every_group_has_a_test() {
    for file in files_in("tests/errors") {
        if let Some(group) = file.name.strip_suffix(".txt") {
            assert!(GROUPS.contains(&group), "add `{group}` to `groups!`");
        }
    }
}

/// Opens the debugger on `p.grad`, on a screen wide enough for any message.
fn open_screen(workspace: &Workspace, options: &str) -> Terminal {
    let size = Size {
        columns: 400,
        rows: 30,
    };
    let mut terminal = Terminal::open(workspace, &format!("castscope p.grad {options}"), size);
    terminal.wait_for("Bytecode");
    terminal
}

/// Waits for a message that starts with `start`, and returns the rest of its line too.
fn message_on_screen(terminal: &mut Terminal, start: &str) -> String {
    let text = terminal.wait_for(start).settle().text();
    let line = text[text.find(start).unwrap()..].lines().next().unwrap();
    line.trim_end().to_owned()
}

/// The messages that only the screen gives.
#[test]
fn screen() {
    let workspace = Workspace::new().with_file("p.grad", "1 + 1");
    let mut messages = Vec::new();

    let mut terminal = open_screen(&workspace, "--color never");
    messages.push(message_on_screen(
        terminal.send(":theme dark\r"),
        "colour is off",
    ));
    fs::write(workspace.path("p.grad"), "1 +").unwrap();
    messages.push(message_on_screen(
        terminal.send(":reload\r"),
        "not reloaded",
    ));
    fs::write(workspace.path("p.grad"), "1 + 1").unwrap();

    // Setting a breakpoint writes the file that the later messages are about.
    terminal
        .send(":break 1\r")
        .wait_for("breakpoint 1")
        .settle();
    drop(terminal);
    let folder = workspace.path("state/castscope/breakpoints");
    let file = fs::read_dir(&folder)
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let remembered = fs::read_to_string(&file).unwrap();

    for damaged in [
        remembered.replace("version: 2", "version: 99"),
        "nonsense(".to_owned(),
    ] {
        fs::write(&file, damaged).unwrap();
        let mut terminal = open_screen(&workspace, "");
        messages.push(message_on_screen(
            &mut terminal,
            "breakpoints are not remembered",
        ));
    }

    // A file takes the place of the folder while the debugger is open.
    fs::remove_dir_all(&folder).unwrap();
    let mut terminal = open_screen(&workspace, "");
    fs::write(&folder, "").unwrap();
    messages.push(message_on_screen(
        terminal.send(":break 1\r"),
        "cannot remember",
    ));

    assert_snapshot(
        "screen",
        &messages.join("\n").replace(file.to_str().unwrap(), "FILE"),
    );
}
