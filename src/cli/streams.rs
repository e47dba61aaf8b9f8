//! Standard input, output and error, for everything but the screen.

use std::io::{self, BufReader, IsTerminal, Stdin, Write};
use std::process;
use std::sync::{LazyLock, Mutex};

use indicatif::ProgressStyle;

use super::status::Status;
use crate::source::{InputLines, visible_lines};

/// There is one for the process, since the encoding that the first line shows holds for the rest.
static STANDARD_INPUT: LazyLock<Mutex<InputLines<BufReader<Stdin>>>> =
    LazyLock::new(|| Mutex::new(InputLines::new(BufReader::new(io::stdin()))));

/// Makes a write past the limit of `ulimit -f` fail, as one to a full disk does. By default a signal
/// would end the process, with a debugger's state unsaved and a temporary file left behind.
#[cfg(unix)]
pub fn survive_file_size_limit() {
    let unread_flag = std::sync::Arc::default();
    // If the handler cannot be set, the default stays.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, unread_flag);
}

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
    let mut lines = STANDARD_INPUT.lock().ok()?;
    lines.next_line().ok()?
}

/// The look of a progress bar on standard error. `template` is in indicatif's notation.
pub fn progress_style(template: &str) -> ProgressStyle {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    style.progress_chars("#>-")
}
