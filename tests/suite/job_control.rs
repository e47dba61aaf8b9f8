//! The screen as a job: suspended, resumed, killed, and left without its terminal.
#![cfg(unix)]

use std::fs;
use std::io::{Read, Write};

use portable_pty::native_pty_system;

use crate::pty::{SIZE, Terminal, shell_command, wait_until};
use crate::workspace::Workspace;

const CONTROL_Z: &str = "\u{1a}";

/// Starts the debugger, and leaves its process id in the file `pid`.
const DEBUGGER: &str = "sh -c 'echo $$ > pid; exec castscope odd_even'";

/// Types `command` at a shell with job control, and waits for the debugger.
fn start_job(workspace: &Workspace, command: &str) -> Terminal {
    let mut terminal = Terminal::open(workspace, "PS1='ready> ' ENV= exec sh -i", SIZE);
    terminal
        .wait_for("ready>")
        .send(command)
        .send("\n")
        .wait_for("Bytecode");
    terminal
}

#[track_caller]
fn assert_resumes(terminal: &mut Terminal) {
    terminal.send("fg\n").wait_for("Bytecode");
    terminal.send("s").wait_for("step 1");
}

#[test]
fn control_z_suspends_the_whole_job() {
    for command in [
        "castscope odd_even",
        "sh -c 'castscope odd_even; echo done'",
        "castscope examples odd_even | castscope debug - --lang grad",
    ] {
        let workspace = Workspace::new();
        let mut terminal = start_job(&workspace, command);
        terminal.send(CONTROL_Z).wait_for("Stopped");
        assert!(!terminal.screen().alternate_screen());
        assert_resumes(&mut terminal);
    }
}

#[test]
fn control_z_suspends_a_long_motion() {
    let workspace = Workspace::new().with_file("p.grad", "let rec loop n = loop n ;; loop 0");
    let mut terminal = start_job(&workspace, "castscope p.grad");
    terminal.send("c").wait_for("running:");
    terminal.send(CONTROL_Z).wait_for("Stopped");
    terminal
        .send("fg\n")
        .wait_for("running:")
        .wait_for("Bytecode");
    terminal.send("\u{3}").wait_for("interrupted");
}

#[test]
fn control_z_does_nothing_where_no_shell_could_resume() {
    let workspace = Workspace::new();
    let mut terminal = Terminal::open(&workspace, "castscope odd_even; echo done", SIZE);
    terminal.wait_for("Bytecode").settle();
    terminal
        .send(CONTROL_Z)
        .settle()
        .send("s")
        .wait_for("step 1");
}

#[test]
fn a_signal_from_outside_suspends_and_restores() {
    let workspace = Workspace::new();
    let mut terminal = start_job(&workspace, DEBUGGER);
    workspace.shell("kill -TSTP $(cat pid)");
    terminal.wait_for("Stopped");
    assert!(!terminal.screen().alternate_screen());
    assert_resumes(&mut terminal);
}

#[test]
fn the_screen_comes_back_after_a_stop_that_cannot_be_caught() {
    let workspace = Workspace::new();
    let mut terminal = start_job(&workspace, DEBUGGER);
    workspace.shell("kill -STOP $(cat pid)");
    terminal
        .wait_for("Stopped")
        .send("stty sane; printf '\\033[2J'\n");
    terminal.wait_until("a blank screen", |terminal| {
        !terminal.text().contains("Bytecode")
    });
    assert_resumes(&mut terminal);
}

#[test]
fn a_suspended_job_can_be_killed() {
    for before in ["true", "bg"] {
        let workspace = Workspace::new();
        let mut terminal = start_job(&workspace, DEBUGGER);
        terminal.send(CONTROL_Z).wait_for("Stopped");
        terminal.send(before).send("\n").settle();

        // This is what `kill %1` sends in bash and zsh.
        workspace.shell("kill -TERM $(cat pid); kill -CONT $(cat pid)");
        wait_until("the end of the job", || {
            // The shell collects the job when it next runs a command.
            terminal.send("jobs\n");
            workspace.shell("kill -0 $(cat pid)").status != Some(0)
        });
        assert!(!terminal.settle().screen().alternate_screen());
    }
}

#[test]
fn it_ends_when_the_terminal_closes_without_a_signal() {
    // While it waits, while it runs, and while it animates.
    for (keys, awaited) in [("", "q quit"), ("c", "running:"), (" ", "playing:")] {
        let workspace = Workspace::new().with_file("p.grad", "let rec loop n = loop n ;; loop 0");
        // Only the shell gets the signal, and it lives on.
        let script = "trap '' HUP; castscope p.grad; echo $? > status";
        let pty = native_pty_system().openpty(SIZE.into()).unwrap();
        let mut shell = pty
            .slave
            .spawn_command(shell_command(&workspace, script))
            .unwrap();
        drop(pty.slave);

        // A `Terminal` cannot close, since the thread that reads holds it open.
        let mut output = pty.master.try_clone_reader().unwrap();
        let mut keyboard = pty.master.take_writer().unwrap();
        let mut emulator = vt100::Parser::new(SIZE.rows, SIZE.columns, 0);
        read_until(&mut output, &mut emulator, "q quit");
        keyboard.write_all(keys.as_bytes()).unwrap();
        read_until(&mut output, &mut emulator, awaited);
        drop((output, keyboard, pty.master));

        let status = || fs::read_to_string(workspace.path("status")).unwrap_or_default();
        wait_until("the end of castscope", || !status().is_empty());
        assert_eq!(status(), "2\n", "after {keys:?}");
        shell.wait().unwrap();
    }
}

/// Reads until the screen shows `text`.
fn read_until(output: &mut dyn Read, emulator: &mut vt100::Parser, text: &str) {
    let mut buffer = [0; 1 << 12];
    while !emulator.screen().contents().contains(text) {
        let count = output.read(&mut buffer).unwrap();
        assert_ne!(count, 0, "`{text}` never came");
        emulator.process(&buffer[..count]);
    }
}
