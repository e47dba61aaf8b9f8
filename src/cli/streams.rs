//! Standard input, output and error, for everything but the screen.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::process;

use indicatif::ProgressStyle;

use super::status::Status;
use crate::source::{MAX_SOURCE_BYTES, visible_lines};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Writes to standard output. If nobody reads it any more, as after `| head`, the process ends
/// without a word. Any other failure ends it with an error.
pub fn print(text: &str) {
    let Err(error) = write_to_stdout(text) else {
        return;
    };
    if error.kind() == io::ErrorKind::BrokenPipe {
        process::exit(Status::Done as i32);
    }
    let reason = error.kind();
    print_diagnostic(&format!("error: cannot write to standard output: {reason}"));
    process::exit(Status::CannotRun as i32);
}

/// On a terminal, control characters are made visible. A pipe or a file gets them as they are.
fn write_to_stdout(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    if stdout.is_terminal() {
        stdout.write_all(visible_lines(text).as_bytes())?;
    } else {
        stdout.write_all(text.as_bytes())?;
    }
    stdout.flush()
}

pub fn print_line(text: &str) {
    print(&format!("{text}\n"));
}

/// Writes a line to standard error. The caller has made its control characters visible.
pub fn print_diagnostic(text: &str) {
    // If this fails, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{text}");
}

/// The next line of standard input, or a long piece of one. An error counts as the end.
pub fn read_line() -> Option<String> {
    let mut bytes = Vec::new();
    let mut stdin = io::stdin().lock().take(MAX_SOURCE_BYTES);
    let length = stdin.read_until(b'\n', &mut bytes).ok()?;
    if length == 0 {
        return None;
    }
    let line = String::from_utf8_lossy(&bytes);
    Some(line.trim_start_matches(BYTE_ORDER_MARK).to_owned())
}

/// The look of a progress bar on standard error. `template` is in indicatif's notation.
pub fn progress_style(template: &str) -> ProgressStyle {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    style.progress_chars("#>-")
}
