//! Standard input, output and error, for everything but the screen.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::program::{Host, InputSupply, Progress};
use crate::runtime::IoLog;
use crate::source::{MAX_SOURCE_BYTES, visible_lines};

/// A run that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

/// Writes results. On a terminal, control characters are shown. If nobody reads any more, as after
/// `| head`, the process ends without a word.
pub fn print(text: &str) {
    let mut stdout = io::stdout().lock();
    let shown = stdout.is_terminal().then(|| visible_lines(text));
    if let Err(error) = stdout
        .write_all(shown.as_deref().unwrap_or(text).as_bytes())
        .and_then(|()| stdout.flush())
    {
        if error.kind() == io::ErrorKind::BrokenPipe {
            std::process::exit(0);
        }
        complain(&format!(
            "error: cannot write to standard output: {}",
            error.kind()
        ));
        std::process::exit(super::Status::CannotRun as i32);
    }
}

pub fn print_line(text: &str) {
    print(&format!("{text}\n"));
}

/// Writes a diagnostic, which has already been made safe to show.
pub fn complain(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// The next line of standard input, or a long piece of one.
pub fn read_line() -> Option<String> {
    let mut line = Vec::new();
    io::stdin()
        .lock()
        .take(MAX_SOURCE_BYTES)
        .read_until(b'\n', &mut line)
        .ok()
        .filter(|&length| length > 0)?;
    Some(
        String::from_utf8_lossy(&line)
            .trim_start_matches('\u{feff}')
            .to_owned(),
    )
}

pub fn progress_bar(length: Option<u64>, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    length
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style.progress_chars("#>-"))
}

/// The host of a run on the command line.
pub struct Streams {
    /// Whether output is printed as it comes. Otherwise a long run shows its progress.
    is_live: bool,
    /// Whether what has been printed stops in the middle of a line.
    is_mid_line: bool,
    started: Instant,
    progress: Option<ProgressBar>,
    interrupted: Arc<AtomicBool>,
}

impl Streams {
    pub fn quiet() -> Self {
        Streams {
            is_live: false,
            is_mid_line: false,
            started: Instant::now(),
            progress: None,
            interrupted: Arc::default(),
        }
    }

    pub fn live() -> Self {
        let mut streams = Streams::quiet();
        streams.is_live = true;
        streams
    }

    /// From now on, the first Ctrl-C stops the run and not the process.
    pub fn catch_interrupt(self) -> Self {
        use signal_hook::{consts::SIGINT, flag};
        let _ = flag::register_conditional_default(SIGINT, self.interrupted.clone())
            .and(flag::register(SIGINT, self.interrupted.clone()));
        self
    }

    pub fn emit(&mut self, output: &str) {
        if !output.is_empty() {
            self.is_mid_line = !output.ends_with('\n');
            print(output);
        }
    }

    /// Makes what is printed next start on a clean line.
    pub fn finish(&mut self) {
        self.progress.take().inspect(ProgressBar::finish_and_clear);
        self.started = Instant::now();
        self.emit(if self.is_mid_line { "\n" } else { "" });
    }
}

impl Drop for Streams {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Host for Streams {
    fn proceed(&mut self, progress: Progress) -> bool {
        if !self.is_live && self.started.elapsed() > PATIENCE {
            self.progress
                .get_or_insert_with(|| progress_bar(None, "{spinner} step {human_pos}"))
                .set_position(progress.step);
        }
        !self.interrupted.load(Ordering::Relaxed)
    }

    fn read(&mut self) -> InputSupply {
        read_line().map_or(InputSupply::End, InputSupply::Text)
    }

    fn drain(&mut self, io_log: &mut IoLog) {
        if self.is_live {
            self.emit(&io_log.drain_output());
        }
    }
}
