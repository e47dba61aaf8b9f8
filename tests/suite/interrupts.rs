//! Interrupting an endless run on the screen, whatever else is typed around the interrupt.
#![cfg(unix)]

use crate::pty::{SIZE, Terminal};
use crate::workspace::Workspace;

const ESCAPE: &str = "\u{1b}";
const CONTROL_C: &str = "\u{3}";

fn endless_program() -> Workspace {
    Workspace::new().with_file("p.grad", "let rec loop n = loop n ;; loop 0")
}

/// The debugger in the middle of a `continue`.
fn running(workspace: &Workspace) -> Terminal {
    let mut terminal = Terminal::open(workspace, "castscope p.grad; echo status $?", SIZE);
    terminal.wait_for("Bytecode").send("c").wait_for("running:");
    terminal
}

/// The debugger answers a command only if no run is going on.
#[track_caller]
fn assert_idle(terminal: &mut Terminal) {
    terminal.send(":print 4000 + 321\r").wait_for("4321");
}

#[test]
fn escape_and_control_c_discard_the_motions_typed_before() {
    let workspace = endless_program();
    for interrupt in [ESCAPE, CONTROL_C] {
        for typed_before in ["", "c", "scG", ":continue\r", ":cont"] {
            let mut terminal = running(&workspace);
            terminal
                .send(typed_before)
                .send(interrupt)
                .wait_for("interrupted");
            assert_idle(&mut terminal);
        }
    }
}

#[test]
fn q_quits_whatever_was_typed_before() {
    let workspace = endless_program();
    for keys in [
        "q",
        "sq",
        "ccq",
        "?q",
        ":continue\rq",
        "\u{3}ccq",
        "\u{1b}cq",
        ":quit\r",
    ] {
        running(&workspace).send(keys).wait_for("status 0");
    }
}

#[test]
fn an_escape_that_is_read_together_with_the_next_key_interrupts() {
    let workspace = endless_program();
    running(&workspace)
        .send("c\u{1b}:print 4000 + 321\r")
        .wait_for("4321");
}

#[test]
fn a_q_within_a_command_interrupts_and_stays_a_letter() {
    let workspace = endless_program();
    running(&workspace)
        .send("c:print let q = 4000 in q + 321\r")
        .wait_for("4321");
}

#[test]
fn one_interrupt_stops_every_motion_of_the_command_line() {
    let workspace = endless_program();
    let mut terminal = Terminal::open(&workspace, "castscope p.grad -x continue -x continue", SIZE);
    terminal
        .wait_for("running:")
        .send(CONTROL_C)
        .wait_for("interrupted");
    assert_idle(&mut terminal);
}

#[test]
fn keys_are_read_during_the_fastest_animation() {
    let workspace = endless_program();
    Terminal::open(&workspace, "castscope p.grad; echo status $?", SIZE)
        .wait_for("Bytecode")
        .send("++++++++ ")
        .wait_for("playing")
        .send("q")
        .wait_for("status 0");
}
