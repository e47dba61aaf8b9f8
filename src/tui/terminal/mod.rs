//! Putting the terminal in raw mode on the alternate screen, and restoring it on every way out: a
//! return, a panic or a signal. Errors in restoring it are ignored, since nothing more can be done.

use std::io::{self, Stdout, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute, style};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

/// Large enough that a frame reaches the terminal in one write.
const OUTPUT_BUFFER_BYTES: usize = 1 << 20;

/// Whether the terminal has yet to be restored. The panic hook and the signal thread read it too.
static IS_FULL_SCREEN: AtomicBool = AtomicBool::new(false);

fn enter_full_screen(stdout: &mut impl Write) -> io::Result<()> {
    enable_raw_mode()?;
    IS_FULL_SCREEN.store(true, Ordering::SeqCst);
    execute!(stdout, EnterAlternateScreen, EnableMouseCapture)?;
    // Not every terminal has this, and a paste works without it.
    let _ = execute!(stdout, EnableBracketedPaste);
    Ok(())
}

/// Undoes [`enter_full_screen`]. Gives whether there was anything to undo.
fn restore(stdout: &mut impl Write) -> bool {
    let was_full_screen = IS_FULL_SCREEN.swap(false, Ordering::SeqCst);
    if was_full_screen {
        let _ = execute!(stdout, DisableBracketedPaste);
        let _ = execute!(
            stdout,
            DisableMouseCapture,
            style::ResetColor,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = disable_raw_mode();
    }
    was_full_screen
}

/// Starts a thread that restores the terminal before a signal ends or suspends the process.
#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    use signal_hook::low_level::{emulate_default_handler, raise};

    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            // The lock keeps the main thread from drawing in between.
            let mut stdout = io::stdout().lock();
            let was_full_screen = restore(&mut stdout);
            let _ = emulate_default_handler(signal);
            // Only a suspended process gets here, once it is resumed.
            if was_full_screen && enter_full_screen(&mut stdout).is_ok() {
                // The event loop takes this for a resize, and draws everything anew.
                let _ = raise(SIGWINCH);
            }
        }
    });
    Ok(())
}

#[cfg(not(unix))]
fn watch_signals() -> io::Result<()> {
    Ok(())
}

/// Does what Ctrl-Z does when the terminal is not raw.
pub fn suspend() {
    #[cfg(unix)]
    let _ = signal_hook::low_level::raise(signal_hook::consts::SIGTSTP);
}

/// Makes a panic or a signal restore the terminal first.
fn install_handlers() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore(&mut io::stdout());
        report(panic);
    }));
    // The debugger is still of use where signals cannot be watched.
    let _ = watch_signals();
}

/// The terminal in full-screen mode. Dropping it restores the terminal.
pub struct Screen {
    terminal: Terminal<CrosstermBackend<io::BufWriter<Stdout>>>,
    /// What is showing.
    last_frame: Buffer,
}

impl Screen {
    pub fn open() -> io::Result<Screen> {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(install_handlers);

        // Under NO_COLOR crossterm would cancel reverse video too. The theme leaves out colour
        // instead.
        style::force_color_output(true);

        let output = io::BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout());
        let terminal = Terminal::new(CrosstermBackend::new(output))?;
        let mut screen = Screen {
            terminal,
            last_frame: Buffer::default(),
        };
        enter_full_screen(&mut io::stdout())?;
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
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore(&mut io::stdout());
    }
}
