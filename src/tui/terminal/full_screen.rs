//! Entering and leaving *full-screen mode*: raw input, the alternate screen, mouse reports and
//! bracketed paste.
//!
//! The signal thread leaves and enters it too. The lock of standard output guards each change, so
//! whoever holds that lock knows that the mode stays as it is.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute, style};

static IS_FULL_SCREEN: AtomicBool = AtomicBool::new(false);

pub fn enter() -> io::Result<()> {
    let mut stdout = io::stdout().lock();

    // crossterm does nothing if it believes the terminal to be raw, as it does after `leave` in
    // the background.
    disable_raw_mode()?;
    enable_raw_mode()?;
    IS_FULL_SCREEN.store(true, Ordering::SeqCst);

    execute!(stdout, EnterAlternateScreen, EnableMouseCapture)?;
    // Not every terminal has this, and a paste works without it.
    let _ = execute!(stdout, EnableBracketedPaste);
    Ok(())
}

/// Undoes [`enter`]. Gives whether there was anything to undo. Errors are ignored, since nothing
/// more can be done.
pub fn leave() -> bool {
    let mut stdout = io::stdout().lock();
    if !IS_FULL_SCREEN.swap(false, Ordering::SeqCst) {
        return false;
    }

    let _ = execute!(stdout, DisableBracketedPaste);
    let _ = execute!(
        stdout,
        DisableMouseCapture,
        style::ResetColor,
        LeaveAlternateScreen,
        cursor::Show
    );
    // If the shell has taken the terminal back already, the input modes are its own, and the
    // system would stop this process for setting them.
    if !is_in_background() {
        let _ = disable_raw_mode();
    }
    true
}

/// Gives the terminal back as it was found for as long as `action` runs. Afterwards the screen is
/// blank, and must be drawn anew.
pub fn hand_over<T>(action: impl FnOnce() -> T) -> io::Result<T> {
    let was_full_screen = leave();
    let result = action();
    if was_full_screen {
        enter()?;
    }
    Ok(result)
}

/// Makes a panic leave full-screen mode first, so that its message stays in sight.
pub fn leave_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        leave();
        report(panic);
    }));
}

#[cfg(unix)]
fn is_in_background() -> bool {
    use nix::unistd::{getpgrp, tcgetpgrp};

    tcgetpgrp(io::stdout()).is_ok_and(|foreground| foreground != getpgrp())
}

#[cfg(not(unix))]
fn is_in_background() -> bool {
    false
}

/// Standard output in full-screen mode. At other times it discards what is written: ratatui writes
/// when it is dropped, and panics if the terminal has closed by then.
pub struct FrameOutput;

impl Write for FrameOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut stdout = io::stdout().lock();
        if IS_FULL_SCREEN.load(Ordering::SeqCst) {
            stdout.write(bytes)
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut stdout = io::stdout().lock();
        if IS_FULL_SCREEN.load(Ordering::SeqCst) {
            stdout.flush()?;
        }
        Ok(())
    }
}
