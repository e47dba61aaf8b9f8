//! The terminal: frames go out and events come in. It is restored on every way out, be it a
//! return, a panic or a signal.
//!
//! To *hand over* the terminal is to restore it for a while: to the shell on Ctrl-Z, or to a child
//! process.

pub mod capabilities;
mod full_screen;
#[cfg_attr(unix, path = "jobs_unix.rs")]
#[cfg_attr(not(unix), path = "jobs_other.rs")]
mod jobs;
#[cfg(all(test, unix))]
mod tests;

use std::io::{self, IsTerminal};
use std::process::{Command, ExitStatus};
use std::sync::Once;
use std::time::Duration;

use crossterm::event::{self, Event};
use crossterm::style;
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use self::full_screen::FrameOutput;
pub use self::jobs::suspend;

/// Large enough that a frame reaches the terminal in one write.
const OUTPUT_BUFFER_BYTES: usize = 1 << 20;

/// The longest wait for an event. crossterm takes a closed terminal for a silent one, and reads it
/// at full speed until the wait is over.
const MAX_WAIT: Duration = Duration::from_secs(1);

/// Added to every wait, since crossterm reads nothing when it is given no time.
const MIN_WAIT: Duration = Duration::from_micros(100);

/// Makes a panic or a signal restore the terminal first.
fn install_handlers() {
    full_screen::leave_on_panic();
    // The debugger is still of use where signals cannot be watched.
    let _ = jobs::watch_signals();
}

/// Puts `?` for whatever is not ASCII. The canvas spells castscope's own symbols in ASCII, so this
/// is left for the text of programs and their output.
fn replace_non_ascii(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if !cell.symbol().is_ascii() {
            cell.set_char('?');
        }
    }
}

/// The terminal in full-screen mode. Dropping it restores the terminal.
pub struct Screen {
    terminal: Terminal<CrosstermBackend<io::BufWriter<FrameOutput>>>,
    /// What is showing.
    last_frame: Buffer,
    shows_unicode: bool,
    /// Whether the keys come from standard input. If not, crossterm opens the terminal itself.
    reads_stdin: bool,
}

impl Screen {
    pub fn open() -> io::Result<Screen> {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(install_handlers);

        // Under NO_COLOR crossterm would cancel reverse video too. The theme leaves out colour
        // instead.
        style::force_color_output(true);

        let output = io::BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, FrameOutput);
        let terminal = Terminal::new(CrosstermBackend::new(output))?;
        let mut screen = Screen {
            terminal,
            last_frame: Buffer::default(),
            shows_unicode: capabilities::shows_unicode(),
            reads_stdin: io::stdin().is_terminal(),
        };
        full_screen::enter()?;
        screen.invalidate()?;
        Ok(screen)
    }

    /// Shows a frame. `draw` fills it, and gives where the cursor is to be, if anywhere.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        // The signal thread must not restore the terminal in the middle of a frame.
        let _lock = io::stdout().lock();
        let frame = self.terminal.draw(|frame| {
            if let Some(cursor) = draw(frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
            if !self.shows_unicode {
                replace_non_ascii(frame.buffer_mut());
            }
        })?;
        self.last_frame.clone_from(frame.buffer);
        Ok(())
    }

    /// Draws on top of what is showing.
    pub fn draw_over(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let last = self.last_frame.clone();
        self.draw(|buffer| {
            if last.area == buffer.area {
                *buffer = last;
            }
            draw(buffer);
            None
        })
    }

    /// Makes the next frame draw every cell.
    pub fn invalidate(&mut self) -> io::Result<()> {
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }

    /// Waits for an event, for `timeout` or [`MAX_WAIT`], whichever is shorter. It is an error if
    /// the terminal has closed.
    pub fn read_event(&self, timeout: Duration) -> io::Result<Option<Event>> {
        // crossterm sleeps for the whole milliseconds of a wait, and spins for the rest.
        let milliseconds = timeout.min(MAX_WAIT).as_micros().div_ceil(1000) as u64;
        if event::poll(Duration::from_millis(milliseconds) + MIN_WAIT)? {
            return event::read().map(Some);
        }
        if self.has_closed() {
            return Err(io::Error::other("it has closed"));
        }
        Ok(None)
    }

    /// A stream whose terminal has closed is no terminal any more.
    fn has_closed(&self) -> bool {
        !io::stdout().is_terminal() || (self.reads_stdin && !io::stdin().is_terminal())
    }

    /// Hands the terminal to `command`, such as an editor, and takes it back when that has ended or
    /// has failed to start. The next frame draws every cell.
    pub fn run_child(&mut self, command: &mut Command) -> io::Result<ExitStatus> {
        let status = full_screen::hand_over(|| jobs::run_child(command))?;
        self.invalidate()?;
        status
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        full_screen::leave();
    }
}
