//! Owning the terminal, and giving it back on every way out.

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

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

fn take(stdout: &mut impl Write) -> io::Result<()> {
    enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(stdout, EnterAlternateScreen, EnableMouseCapture)?;
    // Not every terminal has this, and a paste works without it.
    let _ = execute!(stdout, EnableBracketedPaste);
    Ok(())
}

/// Gives whether it had been taken.
fn give_back(stdout: &mut impl Write) -> bool {
    let was_taken = IS_TAKEN.swap(false, Ordering::SeqCst);
    if was_taken {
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
    was_taken
}

/// Holding standard output keeps the main thread from drawing in between.
#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    use signal_hook::low_level::{emulate_default_handler, raise};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            let mut stdout = io::stdout().lock();
            let was_taken = give_back(&mut stdout);
            let _ = emulate_default_handler(signal);
            // Only a suspended process gets here, once it is resumed.
            if was_taken && take(&mut stdout).is_ok() {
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

pub struct Screen {
    terminal: Terminal<CrosstermBackend<io::BufWriter<Stdout>>>,
    /// What is showing.
    last: Buffer,
}

impl Screen {
    pub fn open() -> io::Result<Screen> {
        static GUARDS: Once = Once::new();
        GUARDS.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                give_back(&mut io::stdout());
                report(panic);
            }));
            let _ = watch_signals();
        });
        // Under NO_COLOR crossterm would cancel reverse video too. The theme leaves out colour instead.
        style::force_color_output(true);
        let terminal = Terminal::new(CrosstermBackend::new(io::BufWriter::with_capacity(
            1 << 20,
            io::stdout(),
        )))?;
        let mut screen = Screen {
            terminal,
            last: Buffer::default(),
        };
        take(&mut io::stdout())?;
        screen.forget()?;
        Ok(screen)
    }

    /// `draw` gives where the cursor is to be, if anywhere.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        let _undisturbed = io::stdout().lock();
        let frame = self.terminal.draw(|frame| {
            if let Some(cursor) = draw(frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
        })?;
        self.last.clone_from(frame.buffer);
        Ok(())
    }

    /// Draws on top of what is showing.
    pub fn draw_over(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let last = self.last.clone();
        self.draw(|buffer| {
            if last.area == buffer.area {
                *buffer = last;
            }
            draw(buffer);
            None
        })
    }

    /// Makes the next frame draw every cell.
    pub fn forget(&mut self) -> io::Result<()> {
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back(&mut io::stdout());
    }
}
