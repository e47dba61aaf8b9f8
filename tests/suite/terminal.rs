//! The real binary in a pseudo-terminal.
#![cfg(unix)]

use vt100::{Color, MouseProtocolMode};

use crate::pty::Terminal;
use crate::support::{Desk, assert_has};

const SIZE: (u16, u16) = (120, 32);

/// Runs the debugger, and then says whether the terminal's modes are as they were.
fn guarded(desk: &Desk, command: &str) -> Terminal {
    let script = format!(
        "before=$(stty -g); {command}; echo \"status $?\"; [ \"$before\" = \"$(stty -g)\" ] && echo restored"
    );
    Terminal::open(desk, &script, SIZE)
}

#[track_caller]
fn assert_restored(terminal: &mut Terminal) {
    let screen = terminal.wait_for("restored").parser.screen();
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), MouseProtocolMode::None);
}

#[test]
fn break_on_an_instruction_see_the_merge_and_quit() {
    let desk = Desk::new();
    let mut terminal = guarded(&desk, "castscope tail_casts -b op:tca");
    terminal
        .wait_for("Bytecode")
        .send("c")
        .wait_for("step 12")
        .send("c")
        .wait_for("step 20")
        .send("s")
        .wait_for("⟨Bool ∧ ?⟩")
        .send("q");
    assert_restored(&mut terminal);
    assert_has(&terminal.text(), "status 0");
}

#[test]
fn signals_restore_the_terminal() {
    for signal in ["TERM", "HUP"] {
        let desk = Desk::new();
        let mut terminal = guarded(&desk, "sh -c 'echo $$ > pid; exec castscope odd_even'");
        terminal.wait_for("Bytecode");
        assert!(
            desk.command("sh")
                .args(["-c", &format!("kill -{signal} $(cat pid)")])
                .status()
                .unwrap()
                .success()
        );
        assert_restored(&mut terminal);
    }
}

#[test]
fn control_z_suspends_and_resumes() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(&desk, "PS1='ready> ' ENV= exec sh -i", SIZE);
    terminal
        .wait_for("ready>")
        .send("castscope odd_even\n")
        .wait_for("Bytecode")
        .send("\u{1a}")
        .wait_for("Stopped");
    assert!(!terminal.parser.screen().alternate_screen());
    terminal
        .send("fg\n")
        .wait_for("Bytecode")
        .send("s")
        .wait_for("step 1");
}

#[test]
fn a_program_from_standard_input_can_be_debugged() {
    let desk = Desk::new();
    Terminal::open(&desk, "echo '40 + 2' | castscope debug - --lang grad", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("42");
}

#[test]
fn an_endless_run_can_be_interrupted() {
    let desk = Desk::new().with("p.grad", "let rec f (n : Int) : Int = f n ;; f 0");
    Terminal::open(&desk, "castscope p.grad", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("Esc")
        .send("\u{3}")
        .wait_for("nterrupted");
}

#[test]
fn the_picker_a_paste_a_resize_and_the_input_prompt() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(&desk, "castscope", SIZE);
    terminal
        .wait_for("odd_even")
        .send("\r")
        .wait_for("Bytecode");
    terminal
        .send(":\u{1b}[200~print 6 * 7 + 1000\u{1b}[201~\r")
        .wait_for("1042");
    terminal
        .resize((1, 1))
        .settle()
        .resize((200, 50))
        .wait_for("Environment");
    Terminal::open(&desk, "castscope average", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("input")
        .send("2 1.0 2.0\r")
        .wait_for("1.50");
}

#[test]
fn escape_sequences_are_shown_and_never_obeyed() {
    let desk = Desk::new().with(
        "p\u{1b}]0;name\u{7}.grad",
        "(* \u{1b}]0;source\u{7} *) print \"\u{1b}]0;output\u{7}\"; 1",
    );
    let mut terminal = Terminal::open(&desk, "castscope p*.grad", SIZE);
    terminal
        .wait_for("]0;source")
        .send("c")
        .wait_for("Output")
        .settle();
    assert!(!terminal.written.windows(2).any(|pair| pair == b"\x1b]"));
}

#[test]
fn no_color_and_ascii_keep_the_place_plain_to_see() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(
        &desk,
        "NO_COLOR=1 castscope odd_even --ascii -x merge",
        SIZE,
    );
    terminal.wait_for("merges with").settle();
    let screen = terminal.parser.screen();
    let cells: Vec<_> = (0..SIZE.1)
        .flat_map(|row| (0..SIZE.0).map(move |column| screen.cell(row, column).unwrap()))
        .collect();
    assert!(cells.iter().all(|cell| (cell.fgcolor(), cell.bgcolor())
        == (Color::Default, Color::Default)
        && cell.contents().is_ascii()));
    assert!(cells.iter().any(|cell| cell.inverse() || cell.underline()));
}

#[test]
fn breakpoints_are_remembered_for_a_file_except_in_batch() {
    let desk = Desk::new().with(
        "p.grad",
        "let rec f (n : Int) : Int =\n  if n = 0 then 0 else f (n - 1)\n;; f 9",
    );
    assert_restored(
        guarded(&desk, "castscope p.grad")
            .wait_for("Bytecode")
            .send(":break 2 if n = 4\r")
            .wait_for("reakpoint")
            .send("q"),
    );
    Terminal::open(&desk, "castscope p.grad", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("n = 4");
    assert!(
        !desk
            .run(&["debug", "p.grad", "--batch", "-x", "continue"])
            .out
            .contains("reakpoint")
    );
}
