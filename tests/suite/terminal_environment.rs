//! What `TERM`, the colour variables and the locale do on a terminal.
#![cfg(unix)]

use vt100::Color;

use crate::pty::{SIZE, Terminal};
use crate::support::assert_contains;
use crate::workspace::Workspace;

fn has_colour(terminal: &Terminal) -> bool {
    for row in 0..SIZE.rows {
        for column in 0..SIZE.columns {
            let cell = terminal.screen().cell(row, column).unwrap();
            if cell.fgcolor() != Color::Default || cell.bgcolor() != Color::Default {
                return true;
            }
        }
    }
    false
}

#[test]
fn a_dumb_terminal_is_refused_and_told_of_batch() {
    let workspace = Workspace::new();
    for arguments in ["", "odd_even"] {
        let script = format!("TERM=dumb castscope {arguments}; echo status $?");
        let mut terminal = Terminal::open(&workspace, &script, SIZE);
        terminal.wait_for("status 2");
        assert_contains(&terminal.text(), "--batch");
        assert!(!terminal.raw_output().contains(&0x1b));
    }

    let batch = "TERM=dumb castscope odd_even --batch -x step; echo status $?";
    Terminal::open(&workspace, batch, SIZE).wait_for("status 0");
}

#[test]
fn the_screen_and_diagnostics_follow_the_colour_variables() {
    let workspace = Workspace::new().with_file("bad.grad", "1 +");
    for (command, is_coloured) in [
        ("castscope", true),
        ("CLICOLOR=1 castscope", true),
        ("CLICOLOR=0 castscope", false),
        ("CLICOLOR=1 NO_COLOR=1 castscope", false),
        ("CLICOLOR=0 castscope --color always", true),
    ] {
        let mut screen = Terminal::open(&workspace, &format!("{command} odd_even"), SIZE);
        screen.wait_for("q quit");
        assert_eq!(has_colour(&screen), is_coloured, "{command}");

        let script = format!("{command} bad.grad; echo status $?");
        let mut diagnostic = Terminal::open(&workspace, &script, SIZE);
        diagnostic.wait_for("status");
        assert_eq!(has_colour(&diagnostic), is_coloured, "{command}");
    }
}

#[test]
fn the_first_locale_variable_that_is_set_chooses_the_characters() {
    let workspace = Workspace::new().with_file("p.grad", "(* é漢z *) 1");
    for (variables, is_ascii) in [
        ("LC_ALL=C LC_CTYPE=C.UTF-8 LANG=C.UTF-8", true),
        ("LC_ALL= LC_CTYPE=POSIX LANG=C.UTF-8", true),
        ("LANG=de_DE.ISO-8859-1", true),
        ("LC_ALL=en_GB.utf8 LC_CTYPE=C LANG=C", false),
        ("LC_CTYPE=UTF-8 LANG=C", false),
        ("", false),
    ] {
        let script = format!("unset LANG; {variables} castscope p.grad");
        let mut terminal = Terminal::open(&workspace, &script, SIZE);
        terminal.wait_for("q quit");

        assert_eq!(terminal.raw_output().is_ascii(), is_ascii, "{variables}");
        let comment = if is_ascii {
            "(* ?? z *)"
        } else {
            "(* é漢z *)"
        };
        assert_contains(&terminal.text(), comment);
        let hint = if is_ascii { "-> step" } else { "→ step" };
        assert_contains(&terminal.text(), hint);
    }
}

#[test]
fn the_locale_does_not_change_what_a_batch_prints() {
    let workspace = Workspace::new();
    let script = "LC_ALL=C castscope odd_even --batch -x merge";
    Terminal::open(&workspace, script, SIZE).wait_for("⟨");
}
