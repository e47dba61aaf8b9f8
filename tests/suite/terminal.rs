//! The real binary in a pseudo-terminal.
#![cfg(unix)]

use vt100::{Color, MouseProtocolMode};

use crate::pty::{SIZE, Size, Terminal};
use crate::support::assert_contains;
use crate::workspace::Workspace;

/// Runs `command`, prints its status, and prints `restored` if the terminal's modes are as before.
fn open_checking_modes(workspace: &Workspace, command: &str) -> Terminal {
    let script = format!(
        "before=$(stty -g); {command}; echo \"status $?\"; \
         [ \"$before\" = \"$(stty -g)\" ] && echo restored"
    );
    Terminal::open(workspace, &script, SIZE)
}

#[track_caller]
fn assert_restored(terminal: &mut Terminal) {
    let screen = terminal.wait_for("restored").screen();
    assert!(!screen.alternate_screen());
    assert!(!screen.hide_cursor());
    assert!(!screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), MouseProtocolMode::None);
}

#[test]
fn break_on_an_instruction_see_the_merge_and_quit() {
    let workspace = Workspace::new();
    let mut terminal = open_checking_modes(&workspace, "castscope tail_casts -b op:tca");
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
    assert_contains(&terminal.text(), "status 0");
}

#[test]
fn signals_restore_the_terminal() {
    for signal in ["TERM", "HUP", "INT"] {
        let workspace = Workspace::new();
        let mut terminal =
            open_checking_modes(&workspace, "sh -c 'echo $$ > pid; exec castscope odd_even'");
        terminal.wait_for("Bytecode");

        let kill = workspace.shell(&format!("kill -{signal} $(cat pid)"));
        assert_eq!(kill.status, Some(0));
        assert_restored(&mut terminal);
    }
}

#[test]
fn a_program_from_standard_input_can_be_debugged() {
    let workspace = Workspace::new();
    Terminal::open(
        &workspace,
        "echo '40 + 2' | castscope debug - --lang grad",
        SIZE,
    )
    .wait_for("Bytecode")
    .send("c")
    .wait_for("42");
}

#[test]
fn the_picker_a_paste_a_resize_and_the_input_prompt() {
    let workspace = Workspace::new();
    let mut terminal = Terminal::open(&workspace, "castscope", SIZE);
    terminal
        .wait_for("odd_even")
        .send("\r")
        .wait_for("Bytecode");
    terminal
        .send(":\u{1b}[200~print 6 * 7 + 1000\u{1b}[201~\r")
        .wait_for("1042");
    terminal
        .resize(Size {
            columns: 1,
            rows: 1,
        })
        .settle()
        .resize(Size {
            columns: 200,
            rows: 50,
        })
        .wait_for("Environment");
    Terminal::open(&workspace, "castscope average", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("input")
        .send("2 1.0 2.0\r")
        .wait_for("1.50");
}

#[test]
fn escape_sequences_are_shown_and_never_obeyed() {
    let workspace = Workspace::new().with_file(
        "p\u{1b}]0;name\u{7}.grad",
        "(* \u{1b}]0;source\u{7} *) print \"\u{1b}]0;output\u{7}\"; 1",
    );
    let mut terminal = Terminal::open(&workspace, "castscope p*.grad", SIZE);
    terminal
        .wait_for("]0;source")
        .send("c")
        .wait_for("Output")
        .settle();
    assert!(
        !terminal
            .raw_output()
            .windows(2)
            .any(|pair| pair == b"\x1b]")
    );
}

#[test]
fn no_color_and_ascii_keep_the_place_plain_to_see() {
    let workspace = Workspace::new();
    let mut terminal = Terminal::open(
        &workspace,
        "NO_COLOR=1 castscope odd_even --ascii -x merge",
        SIZE,
    );
    terminal.wait_for("merges with").settle();

    let mut is_any_cell_marked = false;
    for row in 0..SIZE.rows {
        for column in 0..SIZE.columns {
            let cell = terminal.screen().cell(row, column).unwrap();
            assert_eq!(cell.fgcolor(), Color::Default);
            assert_eq!(cell.bgcolor(), Color::Default);
            assert!(cell.contents().is_ascii(), "{}", cell.contents());
            is_any_cell_marked |= cell.inverse() || cell.underline();
        }
    }
    assert!(is_any_cell_marked);
}

#[test]
fn breakpoints_are_remembered_for_a_file_except_in_batch() {
    let workspace = Workspace::new().with_file(
        "p.grad",
        "let rec f (n : Int) : Int =\n  if n = 0 then 0 else f (n - 1)\n;; f 9",
    );
    assert_restored(
        open_checking_modes(&workspace, "castscope p.grad")
            .wait_for("Bytecode")
            .send(":break 2 if n = 4\r")
            .wait_for("reakpoint")
            .send("q"),
    );
    Terminal::open(&workspace, "castscope p.grad", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("n = 4");

    let batch = workspace.run(&["debug", "p.grad", "--batch", "-x", "continue"]);
    assert!(!batch.stdout.contains("reakpoint"), "{}", batch.stdout);
}

#[test]
fn long_input_needs_no_further_key() {
    let command = format!("print {}4000", "1 + ".repeat(321));
    let typed = format!(":{command}\r");
    let pasted = format!(":\u{1b}[200~{}{command}\u{1b}[201~\r", " ".repeat(20_000));

    for keys in [typed, pasted] {
        let workspace = Workspace::new();
        Terminal::open(&workspace, "castscope odd_even", SIZE)
            .wait_for("Bytecode")
            .send(&keys)
            .wait_for("4321");
    }
}

#[test]
fn characters_of_every_width_are_all_shown() {
    for comment in ["aｶﾞｷﾞｸﾞz", "aﾊﾟﾋﾟ ﾞz", "a漢字ｶなz", "ae\u{301}か\u{3099}z"]
    {
        let line = format!("(* {comment} *) 1");
        let workspace = Workspace::new().with_file("p.grad", &line);
        let mut terminal = Terminal::open(&workspace, "castscope p.grad", SIZE);
        terminal.wait_for("q quit");
        assert_contains(&terminal.text(), &line);
    }
}

#[test]
fn no_part_of_a_character_stays_when_it_is_drawn_over() {
    let workspace = Workspace::new();
    let mut terminal = Terminal::open(&workspace, "castscope odd_even", SIZE);
    terminal.wait_for("q quit").send(":ｶﾞका").wait_for(":ｶﾞका");

    // Ctrl-U erases the line.
    terminal.send("\u{15}x").wait_for(":x").settle();
    assert_eq!(terminal.text().lines().last().unwrap().trim_end(), ":x");
}

#[test]
fn the_top_row_says_when_the_file_has_changed_until_it_is_reloaded() {
    let workspace = Workspace::new().with_file("p.grad", "1 + 2");
    let mut terminal = Terminal::open(&workspace, "castscope p.grad", SIZE);
    assert!(!terminal.wait_for("Bytecode").text().contains("on disk"));

    std::fs::write(workspace.path("p.grad"), "1 + 23").unwrap();
    terminal.wait_for("changed on disk").send("r");
    assert!(
        !terminal
            .wait_for("1 + 23")
            .settle()
            .text()
            .contains("on disk")
    );
}

#[test]
fn the_editor_gets_the_terminal_and_its_text_is_loaded() {
    let editor = "echo \"type for $1\"; read -r line; echo \"$line\" > \"$2\"";
    let workspace = Workspace::new()
        .with_file("p.grad", "1 + 2")
        .with_file("editor.sh", editor);
    let mut terminal = open_checking_modes(&workspace, "VISUAL='sh editor.sh' castscope p.grad");

    terminal
        .wait_for("Bytecode")
        .send("v")
        .wait_for("type for +1");
    assert!(!terminal.screen().alternate_screen());
    terminal.send("6 * 7\r").wait_for("is at step 0");
    assert_restored(terminal.send("c").wait_for("42").send("q"));
}
