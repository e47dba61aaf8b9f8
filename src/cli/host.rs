//! The [`Host`] of a run without the screen: it gives the program standard input, and shows its
//! output or its progress.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::streams::{print, progress_style, read_line};
use crate::program::{Host, InputSupply, Progress};
use crate::runtime::IoLog;

/// A run that ends sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(700);

/// Standard input may never end, so no more than this is read before the program asks.
const MAX_READ_AHEAD: usize = 16 << 20;

/// What becomes of the program's output.
#[derive(Clone, Copy, PartialEq)]
enum Output {
    /// It is printed as it comes.
    Printed,
    /// It stays in the run's log, and a long run shows its progress instead.
    Held,
}

/// A host on the standard streams. Dropping it [finishes](StdioHost::finish) it.
pub struct StdioHost {
    output: Output,
    /// Whether what has been printed stops in the middle of a line.
    is_mid_line: bool,
    /// When the present run began.
    started: Instant,
    spinner: Option<ProgressBar>,
    /// Set by the handler of Ctrl-C.
    is_interrupted: Arc<AtomicBool>,
}

impl StdioHost {
    fn new(output: Output) -> Self {
        StdioHost {
            output,
            is_mid_line: false,
            started: Instant::now(),
            spinner: None,
            is_interrupted: Arc::default(),
        }
    }

    pub fn printing_output() -> Self {
        StdioHost::new(Output::Printed)
    }

    pub fn holding_output() -> Self {
        StdioHost::new(Output::Held)
    }

    /// Makes the first Ctrl-C stop the run, and only a second one the process.
    pub fn catching_interrupt(self) -> Self {
        // Handlers run in order, so the first sees the flag as an earlier Ctrl-C left it. If they
        // cannot be set, Ctrl-C ends the process as usual.
        let _ = flag::register_conditional_default(SIGINT, self.is_interrupted.clone());
        let _ = flag::register(SIGINT, self.is_interrupted.clone());
        self
    }

    /// Prints some of the program's output.
    pub fn print_output(&mut self, output: &str) {
        if !output.is_empty() {
            self.is_mid_line = !output.ends_with('\n');
            print(output);
        }
    }

    /// Ends a run, so that what is printed next starts on a clean line. Another run may follow.
    pub fn finish(&mut self) {
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
        if self.is_mid_line {
            self.print_output("\n");
        }
        self.started = Instant::now();
    }
}

impl Drop for StdioHost {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Host for StdioHost {
    fn proceed(&mut self, progress: Progress) -> bool {
        if self.output == Output::Held && self.started.elapsed() > PROGRESS_DELAY {
            let spinner = self.spinner.get_or_insert_with(new_spinner);
            spinner.set_position(progress.step);
        }
        !self.is_interrupted.load(Ordering::Relaxed)
    }

    fn read(&mut self) -> InputSupply {
        match read_line() {
            Some(line) => InputSupply::Text(line),
            None => InputSupply::End,
        }
    }

    fn read_ahead(&mut self) -> InputSupply {
        if std::io::stdin().is_terminal() {
            return InputSupply::Later;
        }
        let mut rest = String::new();
        while let Some(line) = read_line() {
            rest.push_str(&line);
            if rest.len() > MAX_READ_AHEAD {
                return InputSupply::Text(rest);
            }
        }
        InputSupply::Rest(rest)
    }

    fn drain(&mut self, io_log: &mut IoLog) {
        if self.output == Output::Printed {
            self.print_output(&io_log.drain_output());
        }
    }
}

fn new_spinner() -> ProgressBar {
    ProgressBar::no_length().with_style(progress_style("{spinner} step {human_pos}"))
}
