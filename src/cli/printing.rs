//! Printing castscope's own text, as `--ascii` and `--color` say. A program's output is not ours to
//! respell, and goes straight to the [streams](super::streams).

use std::io::{IsTerminal, stderr};

use super::arguments::SharedOptions;
use super::streams::{print, print_diagnostic};
use crate::program::Error;
use crate::source::{Paint, ascii, visible_lines};

impl SharedOptions {
    /// Prints to standard output, with any control characters made visible.
    pub fn print(&self, text: &str) {
        let text = visible_lines(text);
        if self.ascii {
            print(&ascii(&text));
        } else {
            print(&text);
        }
    }

    pub fn print_lines(&self, lines: &[String]) {
        self.print(&(lines.join("\n") + "\n"));
    }

    /// Whether diagnostics are coloured.
    pub fn paint(&self) -> Paint {
        if self.color.applies(stderr().is_terminal()) {
            Paint::Coloured
        } else {
            Paint::Plain
        }
    }

    /// Prints an error to standard error.
    pub fn report(&self, error: &Error) {
        print_diagnostic(&error.render(self.paint()));
    }
}
